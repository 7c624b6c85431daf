"""A coupled set in each of many worlds. Each unit's episode is that of `vcts/Drive-v0`."""

import math
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from ....convoy.loop import world_seed
from ....formats.typed import typed, unknown
from ....physics import InputError, Trajectory
from ....physics.energy import JOULES_PER_KWH
from ....physics.errors import require_count, require_positive
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.records import Record, Records
from ....simulation import CONDITIONS
from ....simulation.integration import integration_of
from ....simulation.simulator import Simulator
from ....simulation.step import unpacked
from ...leader.actions import action_space, handle_levels
from ...shells.batch import Batch, Flags, Options, Pixels, Worlds, columns
from .. import observations as lone
from ..drive.batch import prices_of
from ..drive.episode import DRIVE_INFO, LOG, OVERLAP_M, DriveRules, DriveTrip, advance, pack
from ..guide import guides_for, lay_out, plan, set_units
from ..observations import BOUND, Observation, squashed
from ..settings import TrafficSettings
from .task import SetTask

AHEAD = ("near_advice", "gap_low", "gap_high", "closing", "opening")
"""The columns after those of a lone train. The leader's are zero."""
NAMES = (*lone.NAMES, *AHEAD)

_FIRST_SEED = 2**40  # The frozen splits have small seeds.
_SUPPLEMENTS = 0.1, 0.45
_WINDOW_PERCENT = 0.002  # Of a unit's usual energy, for a metre outside the window for a second.
_OBSERVE, _LONE = np.zeros(0), lone.SIZE


class Gap(Record):
    """The true gap ahead of a unit so far, in metres."""

    least_gap_m: float
    greatest_gap_m: float


class SetBatch(Batch):
    """Agent `unit_0` leads. With `recorded`, it keeps each unit's trajectory.

    The options `leg`, `scheduled_s` and `truth_seed` fix what an episode would draw.
    """

    options = ("leg", "scheduled_s", "truth_seed")

    def __init__(self, task: SetTask, worlds: int, recorded: bool = False) -> None:
        settings, units = task.settings, task.followers + 1
        names = [f"unit_{index}" for index in range(units)]
        seen = Box(-BOUND, BOUND, (len(NAMES),), np.float32)
        super().__init__(worlds, seen, action_space(settings.actions), names)
        self.task, self.decision_s = task, settings.decision_s
        self.simulator = Simulator(task.known_legs, task.simulation(), worlds, units)
        # Protection follows the planner's rule, so that the optimum is a fair yardstick.
        legs, pitch_m = (
            task.known_legs,
            task.spacing.gap_m + max(x.train.length_m for x in task.known_legs),
        )
        reach = min(x.start_m for x in legs) - units * pitch_m, max(x.end_m for x in legs) + 50
        each = [leg for leg in legs for _ in names]
        self._integration = integration_of(each, task.simulation(), reach, 0.0)
        self.guides = guides_for(worlds, units)
        self.guides.trains["net"] = settings.objective == "net"
        self.trips = DriveTrip.table(worlds * units, done=True).reshape(self.shape)
        self.gaps = Gap.table(worlds * units).reshape(self.shape)
        rules = settings.cycles, settings.assisted_stop, settings.advice, settings.shaping
        self._rules = tuple(DriveRules(*rules))
        self._recent = np.zeros((worlds * units * recorded, settings.cycles, len(LOG)))
        self._logs: list[list[Array]] = [[] for _ in self._recent]

    def start(self, worlds: Worlds, options: Options) -> None:
        for key, most in (("leg", len(self.task.known_legs) - 1), ("truth_seed", 2**53)):
            for value in np.ravel(options.get(key, ())).tolist():
                require_count(f"The reset option {key!r}", value, 0, most)
        given = {key: self.numbers(options, key, worlds) for key in options}
        for row, world in enumerate(worlds.tolist()):
            self._depart(world, {key: each[row] for key, each in given.items()})
        self._advance(worlds, _OBSERVE)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        acting = self.active()
        flat = np.reshape(actions, -1) if np.shape(actions)[:2] == self.shape else actions
        levels = handle_levels(flat, self.task.settings.actions, acting.size)
        rewards = self._advance(np.flatnonzero(acting.any(axis=1)), levels)
        for row in np.flatnonzero(acting) if self._logs else ():
            self._logs[row].append(self._recent[row, : self.trips.flat[row].cycles, :4].copy())
        return rewards * acting, acting & self.trips["done"], np.zeros(self.shape, bool)

    def active(self) -> Flags:
        return ~self.trips["done"]

    def over(self, ended: Flags) -> Flags:
        return self.trips["done"].all(axis=1)

    def info(self) -> dict[str, Any]:
        """Each is [world, agent]."""
        gaps = columns(self.gaps, Gap.layout.names or ())
        return {"active": self.active()} | columns(self.trips, DRIVE_INFO) | gaps

    def trajectory(self, world: int, unit: int) -> Trajectory:
        """The true motion of a recorded unit so far."""
        own, rows = self.simulator.truth[world, unit], self._logs[world * len(self.agents) + unit]
        now = self.trips[world, unit].time_s, own.position, own.speed, 0.0
        return Trajectory(*np.vstack([*rows, now]).T.copy())

    def draw(self, world: int) -> Pixels:
        from ...shells.rendering import canvas, pixels

        own, figure = self.simulator.truth[world], canvas(300)
        leg, axes = self.task.known_legs[self.trips[world, 0].leg], figure.subplots()
        edges, _, limits, _ = leg.cells()
        axes.stairs(limits * 3.6, edges / 1000, baseline=None, color="#D55E00")
        axes.plot(own["position"] / 1000, own["speed"] * 3.6, "s-", color="#0072B2")
        axes.set(xlabel="Position (km)", ylabel="Speed (km/h)", ylim=(0, None))
        return pixels(figure)

    def tables(self) -> dict[str, Any]:
        guides = {f"guide_{name}": table for name, table in self.guides._asdict().items()}
        return {"trips": self.trips, "gaps": self.gaps} | guides | self.simulator.tables()

    def _advance(self, worlds: Worlds, levels: Array) -> Array:
        packed, rows = (
            pack(self.simulator.state, self.guides, self._integration),
            self.observations.reshape(-1, len(NAMES)),
        )
        trips, (low, high) = self.trips.ravel(), self.task.spacing.window_m or (0.0, math.inf)
        rewards = advance(packed, trips, self._rules, worlds, levels, True, rows, self._recent)
        outside_m = _watch(packed[0], self.gaps, worlds, float(low), float(high), self.observations)
        return rewards.reshape(self.shape) - _WINDOW_PERCENT * self.decision_s * outside_m

    def _depart(self, world: int, given: dict[str, float]) -> None:
        random, task, units = self.generators[world], self.task, len(self.agents)
        kind = int(given.get("leg", random.integers(len(task.known_legs))))
        leg, frozen = task.known_legs[kind], task.instances[kind] if task.instances else None
        seed = _FIRST_SEED + int(random.integers(2**52))
        seed = int(given.get("truth_seed", frozen.seed if frozen else seed))
        behind_m = (leg.train.length_m + task.spacing.gap_m) * np.arange(units)
        places = leg.start_m - behind_m, np.zeros(units)
        self.simulator.start_set(world, world_seed(seed), [kind] * units, *places)
        cabs, guides = self.simulator.state.cabs, self.guides
        cabs.trains["stop"][world] = leg.end_m - behind_m
        cabs.trains["authority"][world] = leg.end_m - behind_m + OVERLAP_M
        flat_out_s = [lay_out(cabs, guides, world, unit) for unit in range(units)]
        flat_out_s = [each if each < math.inf else 2 * leg.fastest_s for each in flat_out_s]
        usual_s = max(flat_out_s) * (1 + random.uniform(*_SUPPLEMENTS))
        usual_s = random.choice(task.times) if task.times else usual_s
        due_s = given.get("scheduled_s", frozen.scheduled_s if frozen else usual_s)
        require_positive("The running time", due_s)
        for unit, fastest_s in enumerate(flat_out_s):
            set_units(cabs, guides, world, unit, fastest_s)
            plan(cabs, guides, world, unit)
            guide = guides.trains[world, unit]
            guide.due_s, guide.handle = due_s, 0.0
            unit_kwh = guide.usual_energy * leg.train.inertia_kg / JOULES_PER_KWH
            self.trips[world, unit] = DriveTrip.table(
                leg=kind, seed=seed, scheduled_s=due_s, unit_kwh=unit_kwh, unit_s=fastest_s,
                prices=prices_of(task.settings.weights, unit_kwh, due_s, fastest_s),
            )[0]  # fmt: skip
            if self._logs:
                self._logs[world * units + unit] = []
        self.gaps[world] = task.spacing.gap_m, task.spacing.gap_m


@kernel
def _watch(
    packed: tuple, gaps: Records, chosen: Worlds, low: float, high: float, out: Observation
) -> Array:
    """Fill the columns `AHEAD`. Returns the metres by which each true gap is outside its window."""
    worlds, outside = unpacked(packed), np.zeros(gaps.shape)
    for world in chosen:
        truth = worlds.plant.trains[world]
        for unit in range(1, len(truth)):
            cab, seen, gap = worlds.cabs.trains[world, unit], out[world, unit], gaps[world, unit]
            kind = worlds.cabs.kinds[cab.kind]
            true = truth[unit - 1].position - kind.length - truth[unit].position
            gap.least_gap_m, gap.greatest_gap_m = (
                min(gap.least_gap_m, true),
                max(gap.greatest_gap_m, true),
            )
            outside[world, unit] = max(low - true, true - high, 0.0)
            heard, closing = (
                cab.heard.position - kind.length - cab.position,
                cab.speed - cab.heard.speed,
            )
            later = heard - 15 * closing
            near, far = _nearness(later - low, high - low), _nearness(high - later, high - low)
            seen[_LONE] = 2 * _nearness(cab.advice - cab.speed, 24.0)
            seen[_LONE + 1], seen[_LONE + 2] = 2 * near, 2 * far
            seen[_LONE + 3], seen[_LONE + 4] = (
                2 * near * squashed(closing),
                2 * far * squashed(closing),
            )
    return outside


@kernel
def _nearness(spare: float, span: float) -> float:
    """From 0, with an eighth of the `span` to spare, to 1 far beyond the bound."""
    return squashed(max(1 - 8 * spare / span, 0.0))


def make_batch(worlds: int, task: SetTask | None = None, **keys: Any) -> SetBatch:
    """It takes a `task`, or its fields and those of `TrafficSettings`, as plain values."""
    if task and keys:
        raise InputError(f"There are both a task and {next(iter(keys))!r}: put that in the task.")
    if isinstance(name := keys.get("conditions"), str):
        if name not in CONDITIONS:
            raise unknown("conditions", name, CONDITIONS)
        keys["conditions"] = vars(CONDITIONS[name])
    own = {key: keys.pop(key) for key in vars(TrafficSettings()) if key in keys}
    return SetBatch(task or typed(SetTask, keys | {"settings": own}), worlds)
