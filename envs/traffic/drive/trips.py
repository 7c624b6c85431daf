"""What the batches of a lone train and of a set share: trains that each make one timed trip."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np
from gymnasium.spaces import Box

from ....physics import Trajectory
from ....physics.energy import JOULES_PER_KWH
from ....physics.errors import require_count, require_positive
from ....physics.line import Array
from ....simulation.integration import Integration
from ....simulation.simulator import Simulator
from ...leader.actions import action_space, handle_levels
from ...lines.prices import likely_price
from ...shells.batch import Batch, Options, Worlds
from ..guide import guides_for, plan, set_units
from ..observations import Observation
from ..settings import TrafficSettings, TrafficWeights
from .episode import LOG, DriveRules, DriveTrip, advance, pack
from .task import Instance

Agent = Callable[[Any], Any]
"""From observations in rows to an action for each."""

FIRST_SEED = 2**40
"""The frozen splits have small seeds, so training cannot meet their legs or their trains."""
OBSERVE = np.zeros(0)
"""As the levels of a decision, it only observes."""


class TripTask(Protocol):
    """What a `TripBatch` reads of its task."""

    @property
    def settings(self) -> TrafficSettings: ...
    @property
    def times(self) -> Sequence[float]: ...
    @property
    def instances(self) -> Any: ...  # A cached property, like the next.
    @property
    def known_legs(self) -> Any: ...


def prices_of(
    weights: TrafficWeights, unit_kwh: float, scheduled_s: float, fastest_s: float
) -> tuple[float, ...]:
    """A trip's `Prices`. A late second must cost more than it saves on a tight running time."""
    percent = unit_kwh / 100
    saved = unit_kwh / fastest_s * likely_price(max(scheduled_s / fastest_s - 1, 0.02))
    second = unit_kwh / max(scheduled_s, fastest_s)
    early = 0.2 * percent
    late, comfort = early + 3 * saved, 0.05 * second * weights.comfort
    time, stop = weights.time, 2 * percent * weights.stop
    return late * time, early * time, stop, comfort, 0.05 * second * weights.protection


class TripBatch(Batch):
    """An episode draws its leg, its running time and its truth, unless the options give them.

    A row is one train of one world, counted world by world. With `recorded`, each keeps its `log`.
    """

    options = ("leg", "scheduled_s", "truth_seed")

    def __init__(
        self, task: TripTask, simulator: Simulator, observations: Box, agents: Sequence[str],
        recorded: bool,
    ) -> None:  # fmt: skip
        settings, (worlds, trains) = task.settings, simulator.cabs.shape
        super().__init__(worlds, observations, action_space(settings.actions), agents)
        self.task, self.simulator, self.decision_s = task, simulator, settings.decision_s
        self.guides = guides_for(worlds, trains)
        self.guides.trains["net"] = settings.objective == "net"
        self.trips = DriveTrip.table(worlds * trains, leg=-1, done=True).reshape(self.shape)
        self._trains = trains
        self._integration: Integration | None = None
        self._rules = tuple(
            DriveRules(settings.cycles, settings.assisted_stop, settings.advice, settings.shaping)
        )
        self._recent = np.zeros((worlds * trains * recorded, settings.cycles, len(LOG)))
        self._logs: list[list[Array]] = [[] for _ in self._recent]

    def start(self, worlds: Worlds, options: Options) -> None:
        """Put the trains at the start of a leg, drawn or named in `options`, and draw the truth."""
        given = {key: self.numbers(options, key, worlds) for key in options}
        for key, most in (("leg", len(self.task.known_legs) - 1), ("truth_seed", 2**53)):
            for value in np.ravel(options.get(key, ())).tolist():
                require_count(f"The reset option {key!r}", value, 0, most)
        for time_s in given.get("scheduled_s", ()):
            require_positive("The reset option 'scheduled_s'", time_s)
        for row, world in enumerate(worlds.tolist()):
            chosen = {key: each[row] for key, each in given.items()}
            self._depart(world, *self._drawn(world, chosen))
        self._advance(worlds, OBSERVE)

    def start_on(self, instances: Sequence[Instance]) -> None:
        """Start each world on its instance. The task's legs must be theirs, in order."""
        worlds = np.arange(self.worlds)
        self.generators = dict.fromkeys(worlds.tolist(), np.random.default_rng(0))
        times, seeds = zip(*((each.scheduled_s, each.seed) for each in instances), strict=True)
        self.restart(worlds, {"leg": worlds, "scheduled_s": times, "truth_seed": seeds})

    def start_from(self, seeds: Sequence[int]) -> None:
        """Start each world on the episode that its seed draws."""
        for world, seed in enumerate(seeds):
            self.seed(world, seed, np.random.default_rng(seed))
        self.restart(np.arange(self.worlds))

    def moving(self) -> Worlds:
        """The rows whose trips are under way."""
        return (~self.trips["done"]).ravel().nonzero()[0]

    def drive(self, levels: Array, observed: bool = True) -> Array:
        """The rewards for one decision at these handle levels: both [row]. An ended trip stays.

        Unless the trips are `observed`, they are not shown and earn no shaping.
        """
        rows = self.moving()
        worlds = rows if self._trains == 1 else np.unique(rows // self._trains)
        rewards = self._advance(worlds, levels, observed)
        if self._logs:
            counts = self.trips["cycles"].ravel()[rows].tolist()
            for row, cycles, count in zip(rows.tolist(), self._recent[rows], counts, strict=True):
                self._logs[row].append(cycles[:count])
        return rewards

    def finish(self, act: Callable[[Observation, Worlds], Any]) -> tuple[Array, int]:
        """Drive to the end by `act`, from observations and their rows to actions.

        Returns the mean return of each world's trains, [world], and the decisions made.
        """
        seen = self.observations.reshape(self.trips.size, -1)
        (returns, levels), steps = np.zeros((2, len(seen))), 0
        while len(rows := self.moving()):
            actions = act(seen[rows], rows)
            levels[rows] = handle_levels(actions, self.task.settings.actions, len(rows))
            returns, steps = returns + self.drive(levels), steps + len(rows)
        return returns.reshape(self.worlds, -1).mean(axis=1), steps

    def paired_returns(
        self, agent: Agent, offsets: Array, sources: Sequence[int], random: np.random.Generator
    ) -> tuple[Array, int]:
        """For a search: the mean returns [pair, 2] of candidates, and the decisions made.

        The two of a pair drive the same new episodes, as many as there are worlds for. A candidate
        adds to the observations its `offsets` [pair, 2, term, column]: the first term as it is,
        and each other times one of the columns `sources`.
        """
        seeds = random.integers(2**62, size=(len(offsets), 1, self.worlds // (2 * len(offsets))))
        self.start_from(seeds.repeat(2, axis=1).ravel().tolist())
        own = offsets.reshape(-1, *offsets.shape[2:])
        own = own.repeat(self.trips.size // len(own), axis=0)

        def act(seen: Observation, rows: Worlds) -> Any:
            shifts = own[rows, 0]
            if sources:
                shifts += (seen[:, None, sources] @ own[rows, 1:])[:, 0]
            return agent(seen + shifts)

        returns, steps = self.finish(act)
        return returns.reshape(len(offsets), 2, -1).mean(axis=2), steps

    def log(self, world: int, train: int = 0) -> Array:
        """A recorded trip so far: [cycle, `LOG`]. The last row is the present."""
        row, own = world * self._trains + train, self.simulator.truth[world, train]
        cycles = np.concatenate(self._logs[row] or [np.zeros((0, len(LOG)))])
        last = cycles[-1].copy() if len(cycles) else np.zeros(len(LOG))
        last[:4] = self.trips["time_s"].flat[row], own.position, own.speed, 0.0
        last[LOG.index("estimated_position_m")] = self.simulator.cabs[world, train].position
        return np.vstack([cycles, last])

    def trajectory(self, world: int, train: int = 0) -> Trajectory:
        """The true motion of a recorded trip so far, cycle by cycle."""
        return Trajectory(*self.log(world, train)[:, :4].T.copy())

    def tables(self) -> dict[str, Any]:
        """The trips, their guides and the simulator's state, for a checkpoint."""
        guides = {f"guide_{name}": table for name, table in self.guides._asdict().items()}
        return {"trips": self.trips} | guides | self.simulator.tables()

    @abstractmethod
    def _depart(self, world: int, leg: int, seed: int, scheduled_s: float | None) -> None:
        """Stand a world's trains on a leg, and `_set_off` each. The running time may be open."""

    def _drawn(self, world: int, given: dict[str, float]) -> tuple[int, int, float | None]:
        """A leg, the truth's seed, and the running time if the options or the task fix it."""
        random, task = self.generators[world], self.task
        seed = FIRST_SEED + int(random.integers(2**52))
        leg = int(given.get("leg", random.integers(len(task.known_legs) or 1)))
        scheduled_s = random.choice(task.times) if task.times else None
        if task.instances:
            seed, scheduled_s = task.instances[leg].seed, task.instances[leg].scheduled_s
        return leg, int(given.get("truth_seed", seed)), given.get("scheduled_s", scheduled_s)

    def _set_off(
        self, world: int, train: int, scheduled_s: float, fastest_s: float, planned: bool = False,
        **fields: float,
    ) -> None:  # fmt: skip
        """Begin a trip with these `fields`. Unless it is `planned`, work out its advice."""
        cabs, guide = self.simulator.state.cabs, self.guides.trains[world, train]
        set_units(cabs, self.guides, world, train, fastest_s)
        if not planned:
            plan(cabs, self.guides, world, train)
        guide.due_s, guide.handle, guide.work = scheduled_s, 0.0, 0.0
        model, row = cabs.models[cabs.trains[world, train].kind], world * self._trains + train
        unit_kwh = guide.usual_energy * model.inertia / JOULES_PER_KWH
        prices = prices_of(self.task.settings.weights, unit_kwh, scheduled_s, fastest_s)
        self.trips.ravel()[row] = DriveTrip.table(
            scheduled_s=scheduled_s, unit_kwh=unit_kwh, unit_s=fastest_s, prices=prices, **fields
        )[0]
        if self._logs:
            self._logs[row] = []

    def _advance(self, worlds: Worlds, levels: Array, observed: bool = True) -> Array:
        packed = pack(self.simulator.state, self.guides, self._integration)
        trips, out = self.trips.ravel(), self.observations.reshape(self.trips.size, -1)
        return advance(packed, trips, self._rules, worlds, levels, observed, out, self._recent)
