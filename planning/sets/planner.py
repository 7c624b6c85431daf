"""The least energy with which a set keeps a timetable, and the least time that it needs."""

import contextlib
import math
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import get_args

import numpy as np

from ...physics import InputError, TimingPoint, Trajectory
from ...physics.errors import SolverError, require_positive
from ..drivers import Objective
from ..plan import Plan
from .close import CloseRule
from .motion import Motion
from .profiles import integrated
from .retiming import require_whole_leg, running_time_s
from .search import BREACH_M, PUNCTUAL_S, Search, Solution
from .set_grid import SetGrid, grids_of, stall_abreast_m
from .train_set import TrainSet

_GROUP = 3  # Of a long elastic set, so many trains are planned together, behind the last so many.
_SUPPLEMENT = 0.05


class SetPlanner:
    """Plans for one set on one leg, at a constant gap, within a window, or running close.

    Every plan keeps the limit on jerk, the reserve and the safety layer's rule.
    """

    def __init__(self, train_set: TrainSet, objective: Objective = "traction") -> None:
        if objective not in get_args(Objective):
            raise InputError(f"The objective is {objective!r}: choose 'traction' or 'net'.")
        if train_set.gap_depends_on_speed:
            raise InputError(
                "A gap that depends on speed is left to the controllers, and has no optimum. "
                "Leave out spacing.headway_s and spacing.braking_mps2, or use drivable_plan."
            )
        self.objective: Objective = objective
        try:
            self._lay_out(train_set)
        except InputError:
            self._lay_out(train_set.without_reserve())
            warnings.warn(
                f"Line {train_set.leg.line.name!r}: the gradients leave the set no reserve, so its "
                "plan uses all of the traction and the brake, and the gaps may open.",
                stacklevel=2,
            )
        if train_set.spacing.close:
            for grid in self._grids[1:]:
                CloseRule(grid).require_room()
        self._optima: dict[float, Plan | None] = {}

    def _lay_out(self, train_set: TrainSet) -> None:
        """Refuse a set that cannot pass. One that can at a constant gap can within any window."""
        self.train_set, self._grids = train_set, grids_of(train_set)
        for cached in ("flat_out_s", "_soonest"):
            vars(self).pop(cached, None)
        stall_m = stall_abreast_m(self._grids) if train_set.elastic else None
        if stall_m is not None and not self._soonest:
            least_m, most_m = train_set.spacing.bounds_m
            raise InputError(
                f"Line {train_set.leg.line.name!r}: with its leader near "
                f"{train_set.leg.start_m + stall_m:.0f} m, a train of the set needs its momentum "
                "while another must slow down. At one speed they stall, and no run was found with "
                f"gaps of {least_m:g} to {most_m:g} m. Widen spacing.window_m, or choose fewer "
                "followers or more traction."
            )

    def optimum(self, scheduled_s: float) -> Plan:
        """The least total energy with which every train has arrived by `scheduled_s`."""
        if not self.keeps(scheduled_s):
            raise InputError(self.refusal(scheduled_s))
        return self._optima[scheduled_s] or self.soonest

    def through(self, passing: Sequence[TimingPoint], scheduled_s: float) -> Plan | None:
        """The optimum whose leader meets the windows of these points, if the set can meet them.

        Their times count from the departure.
        """
        grids = grids_of(self.train_set, [point.position_m for point in passing])
        found = Search(grids, self.objective, scheduled_s, passing=passing).solve()
        return _sampled(grids, found.motions) if found and found.punctual else None

    def keeps(self, scheduled_s: float) -> bool:
        """Whether the set has a plan for this running time. The plan is solved and kept."""
        require_positive("The timetable", scheduled_s)
        if scheduled_s not in self._optima:
            self._optima[scheduled_s] = self._optimum(scheduled_s)
        return self._optima[scheduled_s] is not None

    def refusal(self, scheduled_s: float) -> str:
        """Why the set cannot keep this timetable, and what it can keep."""
        train_set, count = self.train_set, len(self.train_set.members)
        who = f"a set of {count} with {train_set.spacing.kind}" if count > 1 else "the train"
        remedy = ", or try spacing=elastic" * (count > 1 and train_set.rigid and not self.hindrance)
        return (
            f"The timetable of {scheduled_s:g} s is shorter than the fastest run of {who} on "
            f"{train_set.leg.line.name!r}, {self.least_s:.1f} s with its reserve and its limit on "
            f"jerk.{self.hindrance} Allow at least {math.ceil(self.least_s)} s{remedy}."
        )

    @property
    def is_plain(self) -> bool:
        """Whether all trains meet the same ground throughout, and are safe at any speed."""
        grounds = np.concatenate([grid.grounds.ravel() for grid in self._grids])
        alike = (
            not (np.ptp(grounds["grade"]) or np.ptp(grounds["drag"])) and grounds["powered"].all()
        )
        return bool(alike) and not self.is_hindered

    @property
    def is_hindered(self) -> bool:
        """Whether the safe distance keeps the set below the speeds that it could reach."""
        return any(np.isfinite(grid.paces).any() for grid in self._grids)

    @property
    def slowdown(self) -> float:
        """The factor by which the safe distance lengthens the fastest run."""
        return self.flat_out_s / max(grid.free_s for grid in self._grids)

    @property
    def hindrance(self) -> str:
        """A sentence, where it is the safe distance that makes the set slow."""
        spacing = self.train_set.spacing
        if self.slowdown < 1.02:
            return ""
        grid = min(self._grids, key=lambda grid: grid.paces.min())
        at_m = self.train_set.leg.start_m + grid.speed_bounds.edges[grid.paces.argmin()]
        key = "spacing.window_m" if spacing.window_m else "spacing.gap_m"
        return (
            f" With these brakes, {spacing.bounds_m[1]:g} m is a safe distance only up to "
            f"about {3.6 * grid.paces.min():.0f} km/h near {at_m:.0f} m: a wider {key} lets the "
            "set go faster, and so does spacing=close, which opens the gap with speed."
        )

    @cached_property
    def soonest(self) -> Plan:
        """The plan that takes the least time."""
        if found := self._soonest:
            return _sampled(self._grids, found.motions)
        return self._rigid("least time").soonest

    @property
    def least_s(self) -> float:
        """The set's minimum running time."""
        return self.soonest.duration_s

    def along(self, run: Trajectory, scheduled_s: float | None = None) -> Plan:
        """The leader keeps as near to `run` as it can, and the followers are planned behind it.

        Where they find no plan, the leader makes room for them. The set arrives with the run, or
        by `scheduled_s` if that is later. Where it cannot, it arrives as soon as it can.
        """
        leg, grids = self.train_set.leg, self._grids
        require_whole_leg(leg, run)
        due_s, wish = max(scheduled_s or 0.0, running_time_s(run)), Motion.of_run(run, leg.length_m)
        # A close follower needs time after its leader has stopped, so all are planned together.
        found = None if self._is_close else self._in_turn(due_s, 1, wish)
        if found is None and len(grids) > 1:
            found = Search(grids, self.objective, due_s, wish).solve()
        if found and found.punctual:
            return _sampled(grids, found.motions)
        return self.optimum(due_s) if self.keeps(due_s) else self.soonest

    def behind(self, follower: int, ahead: Plan) -> Plan | None:
        """One follower's least energy behind a given plan of the train ahead, ending with it.

        That plan goes from rest to rest over the leg's length. None means that it cannot keep up.
        """
        train_set = self.train_set
        if not (train_set.elastic and 1 <= follower < len(train_set.members)):
            raise InputError(
                f"Train {follower} is no follower of an elastic set: give spacing.window_m, and a "
                f"train from 1 to {len(train_set.members) - 1}."
            )
        start_m, length_m = train_set.starts_m[follower - 1], train_set.leg.length_m
        if np.abs(ahead.position_m[[0, -1]] - (start_m, start_m + length_m)).max() > 1:
            raise InputError(
                f"The plan ahead goes from {ahead.position_m[0]:.0f} to {ahead.position_m[-1]:.0f} "
                f"m: give that of train {follower - 1}, from {start_m:.0f} to "
                f"{start_m + length_m:.0f} m."
            )
        front, own = self._grids[follower - 1 : follower + 1]
        given = (front, Motion.of_run(ahead, length_m))
        found = Search([own], self.objective, ahead.duration_s, ahead=given).solve()
        if not (found and found.punctual):
            return None
        return _sampled([own], found.motions, len(ahead.speed_mps))

    def leaders_time_s(self, scheduled_s: float) -> float:
        """The running time to give a leader's driver, for the last train to keep `scheduled_s`."""
        if not self._is_close:
            return scheduled_s
        plan = self.optimum(scheduled_s) if self.keeps(scheduled_s) else self.soonest
        return min(round(plan.arrival_cycle * plan.cycle_s, 6), scheduled_s)

    @property
    def _is_close(self) -> bool:
        return self.train_set.spacing.close and not self.train_set.rigid

    def _in_turn(self, due_s: float, size: int, wish: Motion | None = None) -> Solution | None:
        """A few grids at a time, at a cost that grows evenly with the set. None if any is late."""
        grids, motions, work = self._grids, list[Motion](), 0.0
        for first in range(0, len(grids), size):
            ahead = (grids[first - 1], motions[-1]) if first else None
            found = Search(grids[first : first + size], self.objective, due_s, wish, ahead).solve()
            if not (found and found.punctual):
                return None
            motions, work = [*motions, *found.motions], work + found.work
        return Solution(motions, 0.0, work)

    def _optimum(self, scheduled_s: float) -> Plan | None:
        found = self._together(scheduled_s) if scheduled_s > self.flat_out_s else None
        if not (found and found.punctual):
            if scheduled_s < self.least_s - 1e-9:
                return None
            # From the fastest solution, the bounds between the trains admit this timetable.
            found = self._soonest and self._together(scheduled_s, self._soonest.motions)
        if found and found.punctual:
            return _sampled(self._grids, found.motions)
        if scheduled_s < self.least_s + 1:
            return self.soonest
        if plan := self._rigid(f"plan for {scheduled_s:g} s")._optimum(scheduled_s):
            return plan
        warnings.warn("A constant gap is too slow, so the set runs flat out.", stacklevel=4)
        return self.soonest

    @cached_property
    def _soonest(self) -> Solution | None:
        return self._together(self.flat_out_s)

    @cached_property
    def flat_out_s(self) -> float:
        """Less than the least time, by the jerk at least."""
        return 0.999 * max(
            grid.speed_bounds.duration_s(grid.speed_bounds.speeds(np.inf)) for grid in self._grids
        )

    def _together(self, due_s: float, start: Sequence[Motion] = ()) -> Solution | None:
        grids, search = self._grids, Search(self._grids, self.objective, due_s)
        # Trains that meet the same line have the same optimum, and need no room to differ.
        if self._is_close:
            return search.solve(start)
        if len(grids) > 1 and not start and all(grid.is_like(grids[0]) for grid in grids):
            found = replace(search, grids=grids[:1]).solve()
            if (
                found
                and search.breaches_m(motions := [*found.motions] * len(grids)).max() <= BREACH_M
            ):
                return found._replace(motions=motions)
        if len(grids) > 2 * _GROUP and not start and due_s > self.flat_out_s:
            return self._in_turn(due_s, _GROUP) or search.solve()
        return search.solve(start)

    def _rigid(self, wanted: str) -> "SetPlanner":
        """The last resort of an elastic set. For any other there is none."""
        train_set = self.train_set
        failure = (
            f"IPOPT found no {wanted} for a set of {len(train_set.members)} on leg "
            f"{train_set.leg.index} of {train_set.leg.line.name!r}."
        )
        if train_set.elastic:
            with contextlib.suppress(InputError):
                rigid = SetPlanner(train_set.with_window(None), self.objective)
                warnings.warn(f"{failure} It keeps a constant gap instead.", stacklevel=4)
                return rigid
        raise SolverError(f"{failure} Try a slightly different timetable or gap.")


def lengthened_s(least_s: float) -> float:
    """The default timetable of a set with this least time, where the usual one is out of reach."""
    return float(math.ceil(least_s * (1 + _SUPPLEMENT)))


def _sampled(grids: Sequence[SetGrid], motions: Sequence[Motion], samples: int = 0) -> Plan:
    """A sample a cycle, scaled to the exact distance."""
    train_set = grids[0].train_set
    cycle_s, end_s = train_set.cycle_s, max(motion.clock_s[-1] for motion in motions)
    samples = samples or max(math.ceil((end_s - PUNCTUAL_S) / cycle_s), 2) + 1
    # A train that is a trifle late is that much quicker, so as to be at rest in the last sample.
    time_s = np.linspace(0.0, max(end_s, (samples - 1) * cycle_s), samples)
    plans = []
    for grid, motion in zip(grids, motions, strict=True):
        speeds = grid.speeds_in_time(motion, time_s)
        speeds *= grid.distance_m[-1] / (speeds.sum() * cycle_s)
        plans.append(integrated(speeds, train_set.starts_m[grid.trains[0]], cycle_s))
    plan = replace(plans[0], followers=tuple(plans[1:]))
    return plan if grids[0].trains[0] else train_set.own(plan)
