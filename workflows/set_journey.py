"""`simulate.py scenario=journey`: a set drives leg after leg, and dwells between them."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property, partial

from ..conf.simulate_config import SimulateConfig
from ..controllers.tracking import ControllerFactory
from ..convoy import Convoy, ConvoyRun
from ..convoy.journey import joined_run, settings_on
from ..physics import Leg, TimingPoint, Train, Trajectory
from ..planning import drivers
from ..planning.formations import require_fit
from ..planning.journey import Journey
from ..planning.schedule import Schedule
from ..planning.sets.sharing import set_schedule, whole_cycles_s
from ..reports.convoy.energy import Baselines
from ..reports.convoy.journey import SetJourneyResult
from ..reports.convoy.marks import ConvoyMarks
from ..reports.convoy.results import ConvoyResult
from ..reports.headway import Formation
from ..reports.judge import AT_STOP_M
from ..store import Policy
from .formations import beside_joined, other_formations, units_of
from .plans import SetTrip, TripPlanner
from .progress import Progressing, part_of, progressing
from .sets import Departure

_REPLANNING_S = 0.5  # A set that leaves later than planned makes up for it in steps of this.

PlanTrip = Callable[[TripPlanner, float, tuple[TimingPoint, ...]], SetTrip]
"""The trip over a leg in so many seconds. The times of passing points count from the departure."""


@dataclass(frozen=True, eq=False)
class SetJourney:
    """A set's plan for a journey: its schedule, and a trip for each leg."""

    schedule: Schedule
    planners: Sequence[TripPlanner]
    plan_trip: PlanTrip
    trips: Sequence[SetTrip] = ()
    flat_out: bool = False
    """Whether the trips are the fastest, whatever time the schedule allows."""

    @classmethod
    def planned(
        cls, journey: Journey, planners: Sequence[TripPlanner], plan_trip: PlanTrip,
        delays_s: Mapping[int, float], progress: Progressing,
    ) -> "SetJourney":  # fmt: skip
        """Share out the slack among the legs, and plan each for a punctual departure."""
        cycle_s, objective = planners[0].settings.cycle_s, planners[0].objective
        progress("Sharing out the slack", 0.0)
        bare = cls(
            set_schedule(journey, planners, cycle_s, objective, delays_s), planners, plan_trip
        )
        trips = []
        for at in range(len(planners)):
            progress("Planning the legs", at / len(planners))
            trips.append(beside_joined(planners[at], bare._plan(at, 0.0)))
        return replace(bare, trips=trips)

    @cached_property
    def formations(self) -> dict[Formation, tuple[Trajectory, Train]]:
        """The runs of one unit and of all joined, for the capacity table."""
        return other_formations(self.schedule, self.planners[0], self.flat_out)

    def trip(self, leg: int, departure_s: float) -> SetTrip:
        """The planned one, or after a late departure a quicker one."""
        behind_s = whole_cycles_s(departure_s - self.schedule.departures_s[leg], _REPLANNING_S)
        return self._plan(leg, behind_s) if behind_s > 0 else self.trips[leg]

    def _plan(self, leg: int, behind_s: float) -> SetTrip:
        schedule, planner = self.schedule, self.planners[leg]
        allowed_s = whole_cycles_s(schedule.running_s[leg] - behind_s, planner.settings.cycle_s)
        if allowed_s <= 0 or not planner.keeps(allowed_s):
            allowed_s = planner.least_s
        passing = schedule.passing(leg, float(schedule.departures_s[leg]) + behind_s)
        return self.plan_trip(planner, allowed_s, passing)


@dataclass(frozen=True)
class JourneyDeparture:
    """A set that is ready to leave on a journey."""

    controller: str
    journey: SetJourney
    following: ControllerFactory
    leading: ControllerFactory
    marks: ConvoyMarks
    case: str = ""

    @property
    def leg(self) -> Leg:
        """The whole journey as one leg, from its first stop to its last."""
        return self.journey.schedule.journey.whole

    def run(self, progress: Progressing) -> SetJourneyResult:
        """It ends early after an emergency stop, at `duration_s`, or short of a stop."""
        schedule, settings = self.journey.schedule, self.journey.planners[0].settings
        journey, cycle_s = schedule.journey, settings.cycle_s
        legs, departures_s = list[ConvoyResult](), list[float]()
        ready_s = ended_s = 0.0
        for at, leg in enumerate(journey.legs):
            hold_s = float(schedule.holds_s[at])
            start_s = max(float(schedule.departures_s[at]), ready_s + hold_s, ended_s)
            start_s = round(cycle_s * math.ceil(start_s / cycle_s - 1e-3), 6)
            if legs and start_s >= (settings.duration_s or math.inf):
                break
            trip = self.journey.trip(at, start_s)
            own = settings_on(leg, self.leg, settings, start_s, legs[-1].run if legs else None)
            if own.duration_s and own.duration_s > trip.plan.duration_s:
                own = replace(own, duration_s=None)
            name = ", ".join(filter(None, (self.case, f"leg {at}")))
            trains = units_of(self.journey.planners[at])
            convoy = Convoy(leg, trip.plan, self.following, own, self.leading, trains)
            departure = Departure(self.controller, trip, convoy, self.marks, name)
            legs.append(departure.run(part_of(progress, at, len(journey.legs))))
            departures_s.append(start_s)
            if not _can_go_on(legs[-1]):
                break
            arrival_s = start_s + max(train.trip.time_s for train in legs[-1].figures)
            ready_s = arrival_s + journey.dwells_s[at + 1]
            ended_s = start_s + float(legs[-1].run.trains[0].trajectory.time_s[-1])
        run = joined_run(self.leg, settings, [leg.run for leg in legs], departures_s)
        return self._result(run, legs, departures_s)

    def _result(
        self, run: ConvoyRun, legs: Sequence[ConvoyResult], departures_s: Sequence[float]
    ) -> SetJourneyResult:
        schedule, trips = self.journey.schedule, self.journey.trips
        # The optima are for the schedule, and the planned energies for the legs as driven.
        planned = Baselines.total([leg.baselines for leg in legs]).planned
        return SetJourneyResult(
            self.controller,
            schedule.journey.scheduled_s,
            run,
            sum(trip.plan_kwh for trip in trips),
            self.case,
            self.marks,
            Baselines.total([trip.baselines for trip in trips])._replace(planned=planned),
            schedule=schedule,
            legs=tuple(legs),
            departures_s=tuple(departures_s),
            formations=self.journey.formations,
        )


def journey_departures(
    config: SimulateConfig, policy: Policy | None, follower: ControllerFactory | None
) -> list[JourneyDeparture]:
    """One for each case, timetable and controller."""
    planner_of, departures = cache(TripPlanner), []
    with progressing(in_lines=True) as progress:
        for case, own in config.variants().items():
            env, trains, marks = own.leaders_env, own.read_trains(), own.criteria(True)
            plan_trip = partial(_leg_trip, own.reference.driver, policy)
            for journey in env.read_unchecked():
                settings, delays_s = own.settings(), env.delays_s(journey)
                units = trains or [journey.whole.train] * settings.trains
                require_fit(journey.whole.line, journey.places, units, settings.spacing.gap_m)
                planners = [planner_of(x, settings, trains, env.objective) for x in journey.legs]
                planned = SetJourney.planned(journey, planners, plan_trip, delays_s, progress)
                planned = replace(
                    planned, flat_out=not policy and own.reference.driver == "fastest"
                )
                departures += [
                    JourneyDeparture(name, planned, *own.factories(name, follower), marks, case)
                    for name in dict.fromkeys(own.controller)
                ]
    return departures


def _leg_trip(
    driver: str, policy: Policy | None,
    planner: TripPlanner, allowed_s: float, passing: tuple[TimingPoint, ...],
) -> SetTrip:  # fmt: skip
    """Only the optimum knows of passing points."""
    leg, objective = planner.leg, planner.objective
    leaders_s = planner.leaders_time_s(allowed_s)
    if policy:
        run = policy.on(leg, (leaders_s,), objective)(leaders_s).trajectory
    elif driver == "optimal":
        run = drivers.optimal(leg, objective)(allowed_s).trajectory
        return (
            planner.through(passing, run, allowed_s) if passing else planner.optimal(run, allowed_s)
        )
    else:
        run = leg.fastest if driver == "fastest" else drivers.cruise(leg)(leaders_s).trajectory
    return planner.driven(run, allowed_s)


def _can_go_on(leg: ConvoyResult) -> bool:
    run, followers = leg.run, range(1, len(leg.figures))
    apart = all(run.gap_m(train)[-1] >= run.settings.safety.margin_m for train in followers)
    there = all(x.trip.arrived and x.trip.stop_error_m <= AT_STOP_M for x in leg.figures)
    return leg.stop_planned and apart and there
