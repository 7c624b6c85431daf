"""From a timetable, a driver's run or a written profile to the plan that a set is handed."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ..conf.reference_config import Reference
from ..convoy import ConvoySettings, Emergency, Plan, timed_plan, train_set
from ..convoy.plan import rounded_plan
from ..physics import InputError, Leg, TimingPoint, Trajectory
from ..physics.errors import SolverError
from ..planning.sets import SetPlanner
from ..planning.sets.retiming import retimed_plan, running_time_s
from ..planning.spacing import usual_window_m
from ..reports import figures
from ..reports.convoy.energy import Baselines, Energy, planned_energies
from .set_times import LATE_S, SetTimes


@dataclass(frozen=True)
class SetTrip:
    """A plan, its timetable, and the energy of the single train's run that it stands for."""

    plan: Plan
    scheduled_s: float
    plan_kwh: float
    drivable: bool
    """Whether the plan goes from stop to stop within what the whole set can do."""
    baselines: Baselines = field(default_factory=Baselines)


class TripPlanner(SetTimes):
    """The trips of one set on one leg."""

    def through(
        self, passing: Sequence[TimingPoint], alone: Trajectory, scheduled_s: float
    ) -> SetTrip:
        """The optimum whose leader meets the windows of passing points, if there is one."""
        planner = self._planner_for(scheduled_s)
        if not (plan := planner and planner.through(passing, scheduled_s)):
            warnings.warn(
                f"The set cannot meet the windows at {', '.join(map(str, passing))}, so it keeps "
                "only the times of its stops.",
                stacklevel=2,
            )
            return self.optimal(alone, scheduled_s)
        planned = planned_energies(self.train_set, plan)
        baselines = Baselines(self.objective, planned, Energy.total(planned))
        return SetTrip(plan, scheduled_s, figures(self.leg, alone).energy_kwh, True, baselines)

    def optimal(self, alone: Trajectory, scheduled_s: float) -> SetTrip:
        """The set's own optimum. `alone` is the leader's, which stands in where it has none."""
        try:
            self.require(scheduled_s)
            planner = self._planner_for(scheduled_s)
            plan = planner.optimum(scheduled_s) if planner else retimed_plan(self.train_set, alone)
        except SolverError as error:
            plan = retimed_plan(self.train_set, alone)
            if plan.duration_s > scheduled_s + LATE_S:
                raise
            warnings.warn(f"The set drives its leader's optimum, re-timed. {error}", stacklevel=2)
            baselines = Baselines(self.objective, planned_energies(self.train_set, plan))
            return SetTrip(plan, scheduled_s, figures(self.leg, alone).energy_kwh, True, baselines)
        return self._trip(plan, alone, scheduled_s)

    def best(self, alone: Trajectory, scheduled_s: float) -> SetTrip:
        """The optimum or, for a timetable out of reach, the soonest arrival."""
        return (self.optimal if self.keeps(scheduled_s) else self.driven)(alone, scheduled_s)

    def driven(self, run: Trajectory, scheduled_s: float | None = None) -> SetTrip:
        """The set behind a leader's run. Without a timetable, it is due when its plan ends."""
        train_set = self.train_set
        if self._planner and not train_set.rigid:
            plan = self._planner.along(run, scheduled_s)
        elif scheduled_s is None or not (planner := self._planner_for(scheduled_s)):
            plan = retimed_plan(train_set, run)
        else:
            # On plain line a rigid set can drive the run almost as it is, which needs no solver.
            plan = retimed_plan(train_set, run) if planner.is_plain else None
            if not plan or plan.duration_s > max(scheduled_s, running_time_s(run)) + LATE_S:
                plan = planner.along(run, scheduled_s)
        return self._trip(plan, run, scheduled_s or round(plan.duration_s, 3))

    def written(self, reference: Reference) -> SetTrip:
        """A profile that does not go from stop to stop is made drivable by rounding its corners."""
        leg, settings = self.leg, self.settings
        times, speeds = zip(*reference.points(leg), strict=True)
        plan = timed_plan(times, speeds, reference.origin_m(leg), settings.cycle_s)
        misses_m = np.abs(plan.position_m[[0, -1]] - (leg.start_m, leg.end_m))
        if reference.drivable and misses_m.max() < 1 and speeds[0] == speeds[-1] == 0:
            return self.driven(plan.trajectory(leg))
        plan = rounded_plan(plan, settings) if reference.drivable else plan
        return self._as_it_is(plan, plan.trajectory(leg), None)

    def sharp(self, run: Trajectory, scheduled_s: float | None) -> SetTrip:
        """The run with its corners, whether or not the set can drive it."""
        times, rows = np.unique(run.time_s, return_index=True)
        plan = timed_plan(times, run.speed_mps[rows], self.leg.start_m, self.settings.cycle_s)
        return self._as_it_is(plan, run, scheduled_s)

    def _as_it_is(self, plan: Plan, run: Trajectory, scheduled_s: float | None) -> SetTrip:
        if self.settings.followers and self.settings.spacing.own_plans:
            raise InputError(
                f"A set with {self.settings.spacing.kind} needs a drivable trip from stop to stop, "
                "for its followers to plan behind. Choose spacing=constant, or another reference."
            )
        scheduled_s = scheduled_s or round(plan.duration_s, 3)
        return SetTrip(plan, scheduled_s, figures(self.leg, run).energy_kwh, drivable=False)

    def _trip(self, plan: Plan, run: Trajectory, scheduled_s: float) -> SetTrip:
        baselines = Baselines(self.objective, planned_energies(self.train_set, plan))
        try:
            if self.settings.emergency == Emergency():
                baselines = self._with_optima(baselines, scheduled_s, plan.duration_s)
        except SolverError as error:
            warnings.warn(f"The report goes without the set's optimum. {error}", stacklevel=3)
        return SetTrip(plan, scheduled_s, figures(self.leg, run).energy_kwh, True, baselines)

    def _with_optima(self, baselines: Baselines, scheduled_s: float, taken_s: float) -> Baselines:
        """Where the timetable is out of reach, they are for the time that the set takes."""
        due_s = scheduled_s if self.keeps(scheduled_s) else max(scheduled_s, taken_s)
        planner, spacing = self._planner_for(due_s), self.settings.spacing
        if planner is not self._planner:
            warnings.warn(
                f"At the speeds that {due_s:g} s needs, protection asks for more than "
                f"{spacing.gap_m:g} m. The gaps will open, and the followers may be late. The set "
                f"could hold its gap in {math.ceil(self.least_s)} s.",
                stacklevel=4,
            )
        optimum, elastic = (_least_energy(each, due_s) for each in (planner, self._elastic))
        window_m = self._elastic.train_set.spacing.window_m if self._elastic else None
        return baselines._replace(optimum=optimum, elastic=elastic, window_m=window_m)

    @cached_property
    def _elastic(self) -> SetPlanner | None:
        """For saying what a constant gap costs."""
        settings, spacing = self.settings, self.settings.spacing
        if not (self.train_set.rigid and spacing.constant and settings.followers):
            return None
        if settings.duration_s:  # The run may end before its plan does.
            return None
        trains = [member.leg.train for member in self.train_set.members]
        window_m = usual_window_m(spacing.gap_m, settings.safety.margin_m)
        with warnings.catch_warnings(action="ignore"):
            try:
                elastic = train_set(self.leg, settings, trains).with_window(window_m)
                return SetPlanner(elastic, self.objective)
            except InputError:
                return None


def _least_energy(planner: SetPlanner | None, due_s: float) -> Energy | None:
    if not (planner and planner.keeps(due_s)):
        return None
    return Energy.total(planned_energies(planner.train_set, planner.optimum(due_s)))


def driven_trip(
    leg: Leg,
    run: Trajectory,
    scheduled_s: float | None,
    settings: ConvoySettings,
    drivable: bool = True,
) -> SetTrip:
    """A run re-timed for a rigid set or a lone train. It needs no solver.

    Without a timetable, the set is due when its plan ends.
    """
    if not drivable:
        return TripPlanner(leg, settings).sharp(run, scheduled_s)
    plan = retimed_plan(train_set(leg, settings), run)
    scheduled_s = scheduled_s or round(plan.duration_s, 3)
    return SetTrip(plan, scheduled_s, figures(leg, run).energy_kwh, drivable)


def written_trip(leg: Leg, reference: Reference, settings: ConvoySettings) -> SetTrip:
    """The set's plan along a speed profile that the user wrote."""
    return TripPlanner(leg, settings).written(reference)
