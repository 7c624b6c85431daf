"""One train in each of many worlds. The environment, the drivers and the expert all step one."""

import math
from typing import Any

import numpy as np

from ....physics import CRH3C, JINAN, InputError, Leg
from ....physics.errors import require_count
from ....physics.invented import RAILWAYS, invented_leg, invented_line, invented_train
from ....physics.line import Array
from ....simulation.conditions import DRAWN
from ....simulation.simulator import Simulator
from ...leader.actions import handle_levels
from ...lines.prices import draw_supplement
from ...shells.batch import Flags, Options, Pixels, Worlds, columns
from ..guide import begin, lay_out, plan
from ..observations import Observation, observation_space
from .episode import DRIVE_INFO, pack, place
from .events import Event, draw_event
from .task import DriveTask
from .trips import FIRST_SEED, OBSERVE, TripBatch

_EPISODES_A_LEG = 6  # Generating a leg costs as much as a thousand decisions.
_DESCENTS = 0.12  # Of the legs. There a needless pull can double the energy.
_PLACEHOLDER = Leg(JINAN, CRH3C)


def generated_leg(seed: int, longest_m: float = math.inf) -> Leg:
    """A line and a train of one of the `RAILWAYS`. The train may be too weak for the line."""
    random = np.random.default_rng(seed)
    kind = list(RAILWAYS)[random.integers(len(RAILWAYS))]
    shortest, longest = (min(each, longest_m) for each in RAILWAYS[kind].leg_m)
    if random.random() < _DESCENTS:
        return invented_leg(random, kind, (shortest, longest), descent=True)
    return Leg(invented_line(random, kind, (shortest, longest)), invented_train(random, kind))


class DriveBatch(TripBatch):
    """The lone trains of a `DriveTask`. No generated leg is longer than `longest_m`."""

    task: DriveTask

    def __init__(
        self, task: DriveTask, worlds: int, recorded: bool = False, longest_m: float = math.inf
    ) -> None:
        require_count("num_envs", worlds, 1, 2**20)
        self._known, self._longest_m = task.known_legs, longest_m
        self.legs = list(self._known) or [_PLACEHOLDER] * worlds
        """By the simulator's kind: the known legs, or each world's generated one."""
        simulator = Simulator(self.legs, task.simulation(), worlds)
        super().__init__(task, simulator, observation_space(), (), recorded)
        self.events = np.zeros((worlds, len(Event._fields)))
        self._planned = np.full(worlds, -1)  # The leg whose stages and advice a world still holds.

    def seed(self, world: int, seed: int | None, generator: np.random.Generator) -> None:
        """Give a world its random state. A `seed` also restarts its count of repeats."""
        super().seed(world, seed, generator)
        if seed is not None:
            self.trips["repeats"][world] = 0

    def start(self, worlds: Worlds, options: Options) -> None:
        """Put each train at the start of a leg, drawn or named in `options`, and draw its truth."""
        if not self._known and options.keys() - {"truth_seed"}:
            raise InputError("The options 'leg' and 'scheduled_s' need your own legs or a split.")
        if "scheduled_s" in options and "leg" not in options and len(self._known) > 1:
            raise InputError("A running time belongs to one leg: give the reset option 'leg' too.")
        super().start(worlds, options)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Hold each handle until the next decision. Each result is [world]."""
        rewards = self.drive(handle_levels(actions, self.task.settings.actions, self.worlds))
        return rewards, self.trips["done"].copy(), np.zeros(self.worlds, bool)

    def drive(self, levels: Array, observed: bool = True) -> Array:
        """One decision, after which a train that has reached its event is told of it."""
        rewards = super().drive(levels, observed)
        reached = self.simulator.truth["position"][:, 0] >= self.trips["event_m"]
        for world in (reached & ~self.trips["done"]).nonzero()[0].tolist():
            rewards[world] += self._announce(world)
        return rewards

    def observe(self, worlds: Worlds) -> Observation:
        """What the cabs of these worlds show now: [world, column]."""
        self._advance(worlds, OBSERVE)
        return self.observations[worlds]

    def info(self) -> dict[str, Any]:
        """The `DRIVE_INFO` columns, the true motion and the hidden values, each [world]."""
        truth = columns(self.simulator.truth[:, 0], ("position", "speed", *DRAWN))
        motion = {"position_m": truth.pop("position"), "speed_mps": truth.pop("speed")}
        return columns(self.trips, DRIVE_INFO) | motion | truth

    def leg(self, world: int) -> Leg:
        """The line and the model train of a world's episode."""
        return self.legs[self.simulator.cabs[world, 0].kind]

    def draw(self, world: int) -> Pixels:
        """The speed so far against position, under the limits: [height, width, 3]."""
        from ...leader.rendering import draw

        return draw(self.leg(world), self.trajectory(world), self.trips[world].scheduled_s)

    def tables(self) -> dict[str, Any]:
        """For a checkpoint."""
        return super().tables() | {"events": self.events, "planned": self._planned}

    def restore_legs(self) -> None:
        """After a checkpoint has been loaded: generate again the legs that it names by seed."""
        for world, seed in enumerate(() if self._known else self.trips["leg"].tolist()):
            if seed >= 0:
                self._set_leg(world, seed)

    def _set_leg(self, world: int, seed: int) -> None:
        self.legs[world] = generated_leg(seed, self._longest_m)
        self.simulator.set_kind(world, self.legs[world])

    def _depart(self, world: int, leg: int, seed: int, scheduled_s: float | None) -> None:
        random, task, known = self.generators[world], self.task, self._known
        if repeats := int(self.trips[world].repeats):
            leg = int(self.trips[world].leg)
        fastest_s = self._stand(world, leg, seed) if known or repeats else math.inf
        while not known and fastest_s == math.inf:
            try:
                self._set_leg(world, leg := FIRST_SEED + int(random.integers(2**62)))
                fastest_s = self._stand(world, leg, seed)
            except InputError:  # Its brakes cannot hold it.
                continue
        if fastest_s == math.inf:  # The reserve leaves it no run at a ramp.
            fastest_s = 2 * self.leg(world).fastest_s
        supplement = draw_supplement(random.integers(2**63, size=1, dtype=np.uint64))
        scheduled_s = scheduled_s or (1 + supplement) * fastest_s
        cabs, key = self.simulator.state.cabs, self.simulator.truth[world, 0].key
        share = task.conditions.events if task.truth.events is None else task.truth.events
        kind, spare_s = cabs.trains[world, 0].kind, scheduled_s - fastest_s
        self.events[world] = event = draw_event(cabs, kind, self.leg(world), key, share, spare_s)
        self._set_off(
            world, 0, scheduled_s, fastest_s, self._planned[world] == leg, leg=leg, seed=seed,
            event_m=event.at_m, repeats=0 if known else (repeats or _EPISODES_A_LEG) - 1,
        )  # fmt: skip
        self._planned[world] = leg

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
        return self._advance(np.array([world]), OBSERVE)[world]
