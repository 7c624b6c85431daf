"""One train in each of many worlds. The environment, the drivers and the expert all step one."""

import math
from typing import Any

import numpy as np

from ....physics import CRH3C, JINAN, InputError, Leg, Trajectory
from ....physics.energy import JOULES_PER_KWH
from ....physics.errors import require_count, require_positive
from ....physics.invented import RAILWAYS, invented_line, invented_train
from ....physics.line import Array
from ....simulation.conditions import DRAWN
from ....simulation.simulator import Simulator
from ...leader.actions import handle_levels
from ...lines.prices import draw_supplement, likely_price
from ...shells.batch import Batch, Flags, Options, Pixels, Worlds, columns
from ..guide import begin, guides_for, lay_out, plan, set_units
from ..observations import Observation
from ..settings import TrafficWeights
from .episode import DRIVE_INFO, LOG, DriveRules, DriveTrip, advance, pack, place
from .events import Event, draw_event
from .task import DriveTask

_FIRST_SEED = 2**40  # The frozen splits have small seeds, so training cannot meet their trains.
_EPISODES_A_LEG = 6  # Generating a leg costs as much as a thousand decisions.
_OBSERVE = np.zeros(0)
_PLACEHOLDER = Leg(JINAN, CRH3C)


def generated_leg(seed: int, longest_m: float = math.inf) -> Leg:
    """A line and a train of one of the `RAILWAYS`. The train may be too weak for the line."""
    random = np.random.default_rng(seed)
    kind = list(RAILWAYS)[random.integers(len(RAILWAYS))]
    shortest, longest = (min(each, longest_m) for each in RAILWAYS[kind].leg_m)
    return Leg(invented_line(random, kind, (shortest, longest)), invented_train(random, kind))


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


class DriveBatch(Batch):
    """An episode draws its leg, its running time and its truth, unless the options give them.

    With `recorded`, it keeps each episode's `log`. No generated leg is longer than `longest_m`.
    """

    options = ("leg", "scheduled_s", "truth_seed")

    def __init__(
        self, task: DriveTask, worlds: int, recorded: bool = False, longest_m: float = math.inf
    ) -> None:
        super().__init__(worlds, *task.spaces())
        settings, self.task, self._known = task.settings, task, task.known_legs
        self._longest_m = longest_m
        self.legs = list(self._known) or [_PLACEHOLDER] * worlds
        """By the simulator's kind: the known legs, or each world's generated one."""
        self.simulator = Simulator(self.legs, task.simulation(), worlds)
        self.guides, self.trips = guides_for(worlds, 1), DriveTrip.table(worlds, leg=-1, done=True)
        self.guides.trains["net"] = settings.objective == "net"
        self.events = np.zeros((worlds, len(Event._fields)))
        self._planned = np.full(worlds, -1)  # The leg whose stages and advice a world still holds.
        self._rules = tuple(
            DriveRules(settings.cycles, settings.assisted_stop, settings.advice, settings.shaping)
        )
        self._recent = np.zeros((worlds * recorded, settings.cycles, len(LOG)))
        self._logs: list[list[Array]] = [[] for _ in self._recent]

    def seed(self, world: int, seed: int | None, generator: np.random.Generator) -> None:
        """Give a world its random state. A `seed` also restarts its count of repeats."""
        super().seed(world, seed, generator)
        if seed is not None:
            self.trips["repeats"][world] = 0

    def start(self, worlds: Worlds, options: Options) -> None:
        """Put each train at the start of a leg, drawn or named in `options`, and draw its truth."""
        given = {key: self.numbers(options, key, worlds) for key in options}
        if not self._known and given.keys() - {"truth_seed"}:
            raise InputError("The options 'leg' and 'scheduled_s' need your own legs or a split.")
        if "scheduled_s" in given and "leg" not in given and len(self._known) > 1:
            raise InputError("A running time belongs to one leg: give the reset option 'leg' too.")
        for key, most in (("leg", len(self._known) - 1), ("truth_seed", 2**53)):
            for value in np.ravel(options.get(key, ())).tolist():
                require_count(f"The reset option {key!r}", value, 0, most)
        for time_s in given.get("scheduled_s", ()):
            require_positive("The reset option 'scheduled_s'", time_s)
        for row, world in enumerate(worlds.tolist()):
            self._depart(world, {key: each[row] for key, each in given.items()})
        self._advance(worlds, _OBSERVE)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Hold each handle until the next decision. Each result is [world]."""
        rewards = self.drive(handle_levels(actions, self.task.settings.actions, self.worlds))
        return rewards, self.trips["done"].copy(), np.zeros(self.worlds, bool)

    def drive(self, levels: Array, observed: bool = True) -> Array:
        """The rewards for one decision at these handle levels: [world]. An ended trip stays.

        Unless the trips are `observed`, that is left to `observe`.
        """
        moving = (~self.trips["done"]).nonzero()[0]
        rewards = self._advance(moving, levels, observed)
        if self._logs:
            counts = self.trips["cycles"][moving].tolist()
            for world, rows, count in zip(
                moving.tolist(), self._recent[moving], counts, strict=True
            ):
                self._logs[world].append(rows[:count])
        reached = self.simulator.truth["position"][:, 0] >= self.trips["event_m"]
        for world in (reached & ~self.trips["done"]).nonzero()[0].tolist():
            rewards[world] += self._announce(world)
        return rewards

    def observe(self, worlds: Worlds) -> Observation:
        """What the cabs of these worlds show now: [world, column]."""
        self._advance(worlds, _OBSERVE)
        return self.observations[worlds]

    def info(self) -> dict[str, Any]:
        """The `DRIVE_INFO` columns, the true motion and the hidden values, each [world]."""
        truth = columns(self.simulator.truth[:, 0], ("position", "speed", *DRAWN))
        motion = {"position_m": truth.pop("position"), "speed_mps": truth.pop("speed")}
        return columns(self.trips, DRIVE_INFO) | motion | truth

    def leg(self, world: int) -> Leg:
        """The line and the model train of a world's episode."""
        return self.legs[self.simulator.cabs[world, 0].kind]

    def log(self, world: int) -> Array:
        """A recorded trip so far: [cycle, `LOG`]. The last row is the present."""
        own, trip = self.simulator.truth[world, 0], self.trips[world]
        rows = np.concatenate(self._logs[world] or [np.zeros((0, len(LOG)))])
        last = rows[-1].copy() if len(rows) else np.zeros(len(LOG))
        last[:4] = trip.time_s, own.position, own.speed, 0.0
        last[LOG.index("estimated_position_m")] = self.simulator.cabs[world, 0].position
        return np.vstack([rows, last])

    def trajectory(self, world: int) -> Trajectory:
        """The true motion of a recorded trip so far, cycle by cycle."""
        return Trajectory(*self.log(world)[:, :4].T.copy())

    def draw(self, world: int) -> Pixels:
        """The speed so far against position, under the limits: [height, width, 3]."""
        from ...leader.rendering import draw

        return draw(self.leg(world), self.trajectory(world), self.trips[world].scheduled_s)

    def tables(self) -> dict[str, Any]:
        """The trips, their guides and the simulator's state, for a checkpoint."""
        plant, _, cabs, _ = self.simulator.state
        guides = {f"guide_{name}": table for name, table in self.guides._asdict().items()}
        own = {"trips": self.trips, "events": self.events, "planned": self._planned}
        onboard = {"cabs": cabs.trains, "commands": cabs.commands, "clocks": cabs.clocks}
        return own | guides | onboard | {"truth": plant.trains, "seeds": plant.seeds}

    def restore_legs(self) -> None:
        """After a checkpoint has been loaded: generate again the legs that it names by seed."""
        for world, seed in enumerate(() if self._known else self.trips["leg"].tolist()):
            if seed >= 0:
                self._set_leg(world, seed)

    def _advance(self, worlds: Worlds, levels: Array, observed: bool = True) -> Array:
        packed = pack(self.simulator.state, self.guides)
        out = self.observations
        return advance(packed, self.trips, self._rules, worlds, levels, observed, out, self._recent)

    def _set_leg(self, world: int, seed: int) -> None:
        self.legs[world] = generated_leg(seed, self._longest_m)
        self.simulator.set_kind(world, self.legs[world])

    def _depart(self, world: int, given: dict[str, float]) -> None:
        random, task, known = self.generators[world], self.task, self._known
        seed = _FIRST_SEED + int(random.integers(2**52))
        leg = int(given.get("leg", random.integers(len(known) or 1)))
        frozen = task.instances[leg] if task.instances else None
        seed = int(given.get("truth_seed", frozen.seed if frozen else seed))
        if repeats := int(self.trips[world].repeats):
            leg = int(self.trips[world].leg)
        fastest_s = self._stand(world, leg, seed) if known or repeats else math.inf
        while not known and fastest_s == math.inf:
            try:
                self._set_leg(world, leg := _FIRST_SEED + int(random.integers(2**62)))
                fastest_s = self._stand(world, leg, seed)
            except InputError:  # Its brakes cannot hold it.
                continue
        if fastest_s == math.inf:  # The reserve leaves it no run at a ramp.
            fastest_s = 2 * self.leg(world).fastest_s
        supplement = draw_supplement(random.integers(2**63, size=1, dtype=np.uint64))
        scheduled_s = random.choice(task.times) if task.times else (1 + supplement) * fastest_s
        scheduled_s = given.get("scheduled_s", frozen.scheduled_s if frozen else scheduled_s)

        cabs, guide = self.simulator.state.cabs, self.guides.trains[world, 0]
        set_units(cabs, self.guides, world, 0, fastest_s)
        if self._planned[world] != leg:
            plan(cabs, self.guides, world, 0)
        guide.due_s, guide.handle, self._planned[world] = scheduled_s, 0.0, leg
        kind, key = cabs.trains[world, 0].kind, self.simulator.truth[world, 0].key
        share = task.conditions.events if task.truth.events is None else task.truth.events
        event = draw_event(cabs, kind, self.leg(world), key, share, scheduled_s - fastest_s)
        unit_kwh = guide.usual_energy * cabs.models[kind].inertia / JOULES_PER_KWH
        self.events[world] = event
        self.trips[world] = DriveTrip.table(
            leg=leg, seed=seed, scheduled_s=scheduled_s, event_m=event.at_m, unit_kwh=unit_kwh,
            repeats=0 if known else (repeats or _EPISODES_A_LEG) - 1, unit_s=fastest_s,
            prices=prices_of(task.settings.weights, unit_kwh, scheduled_s, fastest_s),
        )[0]  # fmt: skip
        if self._logs:
            self._logs[world] = []

    def _stand(self, world: int, leg: int, seed: int) -> float:
        """Returns the model train's time, flat out."""
        state, kind = self.simulator.state, leg if self._known else world
        ends = self.legs[kind].start_m, self.legs[kind].end_m
        place(pack(state, self.guides), world, seed, kind, *ends)
        prepare = begin if self._planned[world] == leg else lay_out
        return prepare(state.cabs, self.guides, world, 0)

    def _announce(self, world: int) -> float:
        """Tell the cab of its event. Returns what that does to the shaping."""
        event, cabs = Event(*self.events[world]), self.simulator.state.cabs
        trip, cab, guide = self.trips[world], cabs.trains[world, 0], self.guides.trains[world, 0]
        trip.event_m = math.inf
        guide.due_s = trip.scheduled_s = trip.scheduled_s + event.later_s
        if event.limit_speed < math.inf:
            cab.restriction_start, cab.restriction_end, cab.restriction_speed = event[2:]
            lay_out(cabs, self.guides, world, 0)
            plan(cabs, self.guides, world, 0)
            self._planned[world] = -1
        return self._advance(np.array([world]), _OBSERVE)[world]
