"""Any function from observation to action, as the driver of any leg, or of many at once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from ...physics import Leg
from ...physics.line import Array
from ...planning.drivers.driver import Drive, Driver
from ..leader.actions import answered_levels
from ..leader.observations import Observation
from ..leader.supervision import EXACT_S
from .batch import DRAWN, LinesBatch
from .prices import likely_price
from .settings import LinesSettings
from .task import LinesTask

Agent = Callable[[Observation], Any]

# The search is in the logarithm of a price over the likely one. Tuned on the validation split.
_FIRST, _OUTWARDS, _FURTHEST, _ROUNDS = (-0.8, 0.4), 2.0, 5.5, 6
_LEGS_AT_ONCE = 100  # More would no longer fit the processor's cache.


@dataclass(frozen=True)
class LinesAgent:
    """`act` drives from the observations of `vcts/Lines-v0` with these `settings`.

    If they are `priced`, the running time has to become a price. The agent then rolls the trip out
    at twelve prices, under `timed` supervision, and drives at the one that used least energy.

    A `batched` agent takes observations in rows, and returns an action for each.
    """

    act: Agent
    settings: LinesSettings = field(default_factory=LinesSettings)
    batched: bool = False

    def drive(self, legs: Sequence[Leg], times_s: Sequence[float]) -> list[Drive]:
        """A trip on each leg to its running time. It does not depend on the other legs."""
        for leg, scheduled_s in zip(legs, times_s, strict=True):
            leg.require_feasible(scheduled_s)
        # A function that sees a single trip from start to stop may keep a state.
        size = _LEGS_AT_ONCE if self.batched or self.settings.priced else 1
        order = sorted(range(len(legs)), key=lambda at: legs[at].length_m if size > 1 else at)
        drives = {}
        for first in range(0, len(order), size):
            part = order[first : first + size]
            trips = self._together([legs[at] for at in part], np.take(times_s, part))
            drives.update(zip(part, trips, strict=True))
        return [drives[at] for at in range(len(legs))]

    def _together(self, legs: Sequence[Leg], times_s: Array) -> list[Drive]:
        count, task = len(legs), LinesTask(legs, self.settings)
        if self.settings.priced:
            batch = LinesBatch(task, count * len(_FIRST))
            rules = batch.leg_table.legs
            rules["floored"], rules["guarded"], rules["timed"] = False, True, True
            overruled = self._search(batch, times_s)
        else:
            batch = LinesBatch(task, count)
            overruled, _ = self._roll_out(batch, np.arange(count), times_s, DRAWN)
        return [Drive(batch.trajectory(at), float(overruled[at])) for at in range(count)]

    def _search(self, batch: LinesBatch, times_s: Array) -> Array:
        """Leave the cheapest trip on leg i in world i. Returns the shares that were overruled."""
        legs, trains, handles = batch.task.legs, batch.trains, batch.state.handles
        each, fastest_s = np.arange(len(legs)), np.array([leg.fastest_s for leg in legs])
        likely = np.array([likely_price(supplement) for supplement in times_s / fastest_s - 1])
        rows, offsets = np.tile(each, len(_FIRST)), np.repeat(_FIRST, len(legs))
        tried, least = np.zeros((3, 0, len(legs))), np.full(len(legs), np.inf)
        best = trains[each], handles[each], np.zeros(len(legs))
        for _ in range(_ROUNDS):
            prices = likely[rows] * np.exp(offsets)
            bound = least[rows] if self.settings.objective == "traction" else np.inf
            overruled, hurried = self._roll_out(batch, rows, times_s[rows], prices, bound)
            newest = np.reshape([offsets, _costs(batch), hurried], (3, -1, len(legs)))
            costs, tried = newest[1], np.concatenate([tried, newest], axis=1)
            better, worlds = costs.min(axis=0) < least, costs.argmin(axis=0) * len(legs) + each
            for kept, now in zip(best, (trains, handles, overruled), strict=True):
                kept[better] = now[worlds[better]]
            least = np.minimum(least, costs.min(axis=0))
            offsets = np.transpose([_next_offsets(*tried[:, :, at]) for at in each]).ravel()
        trains[each], handles[each] = best[:2]
        return best[2]

    def _roll_out(
        self, batch: LinesBatch, legs: np.ndarray, times_s: Array, prices: Array | float,
        bound_kwh: Array | float = np.inf,
    ) -> tuple[Array, Array]:  # fmt: skip
        """Drive every world to its stop. Returns the share of each one's decisions that was
        overruled, and whether it ran out of slack and had to be hurried.

        A trip that has spent `bound_kwh` is given up, once it is hurried or can coast to the stop.
        """
        trains, asked = batch.trains, np.zeros(batch.worlds)
        batch.depart(np.arange(batch.worlds), legs, times_s, prices)
        done, level, slack, spent = (trains[x] for x in ("done", "level", "slack", "objective_kwh"))
        intervened, lateness = trains["intervened"], trains["coast_lateness"]
        overruled, hurried = np.zeros(batch.worlds), np.zeros(batch.worlds, bool)
        while len(seen := batch.observations[moving := ~done]):
            actions = self.act(seen) if self.batched else [self.act(each) for each in seen]
            asked[moving] = answered_levels(actions, self.settings.actions, len(seen))
            batch.drive(asked)
            overruled += moving * intervened
            hurried |= moving & (level > np.maximum(asked, 0)) & (slack < 1)
            done |= (spent >= bound_kwh) & (hurried | (lateness <= EXACT_S))
        return overruled / trains["stage"].clip(min=1), hurried


@dataclass(frozen=True)
class _OnLeg:
    agent: LinesAgent
    leg: Leg

    def agent_for(self, scheduled_s: float) -> LinesAgent:
        """A scorer that finds this method drives the agent itself, on many legs at once."""
        return self.agent

    def __call__(self, scheduled_s: float, /) -> Drive:
        return self.agent.drive([self.leg], [scheduled_s])[0]


def agent_driver(
    leg: Leg, agent: Agent, settings: LinesSettings | None = None, *, batched: bool = False
) -> Driver:
    """`agent` drives `leg` from the observations of `vcts/Lines-v0` with these `settings`.

    If they are `priced`, it rolls each trip out at several prices on time, and drives at the one
    that used least energy. A `batched` agent takes observations in rows.
    """
    task = LinesTask([leg], settings or LinesSettings())  # Refuses a leg that does not suit them.
    return _OnLeg(LinesAgent(agent, task.settings, batched), leg)


def _next_offsets(offsets: Array, costs: Array, hurried: Array) -> Array:
    """One lies beside the cheapest trip so far. The other closes in on the lowest price that needs
    no hurrying: a good agent does best there, in a dip too narrow for the energy to lead to."""
    offsets, order = np.unique(offsets, return_index=True)
    around = np.concatenate([offsets[:1] - _OUTWARDS, offsets, offsets[-1:] + _OUTWARDS])
    middles, widths = (around[:-1] + around[1:]) / 2, np.diff(around)
    cheapest, unhurried = costs[order].argmin(), np.append(hurried[order], False).argmin()
    beside = cheapest + (widths[cheapest + 1] >= widths[cheapest] - 1e-9)
    if beside == unhurried:
        beside = 2 * cheapest + 1 - beside  # The other side.
    return middles[[beside, unhurried]].clip(-_FURTHEST, _FURTHEST)


def _costs(batch: LinesBatch) -> Array:
    """Each trip's energy in kWh. One that misses the stop or the running time comes last."""
    trains, ends_m = batch.trains, np.array([leg.end_m for leg in batch.task.legs])
    off_s = (np.abs(trains["time_s"] - trains["scheduled_s"]) - 0.5).clip(min=0)
    short_m = (ends_m[trains["leg"]] - trains["position_m"] - 0.01).clip(min=0)
    return trains["objective_kwh"] + 1e6 * (off_s + short_m)
