"""What a set is set beside: one of its units, and all of them joined into one train."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from ..convoy import ConvoySettings, Emergency, Plan, Spacing, Start, drivable_plan
from ..physics import InputError, Leg, Train, Trajectory
from ..physics.errors import SolverError
from ..planning import drivers
from ..planning.formations import joined_train, shares_platforms
from ..planning.schedule import Schedule, joined
from ..reports.headway import Formation
from .plans import SetTrip, TripPlanner


def units_of(planner: TripPlanner) -> list[Train]:
    """The model of each train of the planner's set."""
    return [member.leg.train for member in planner.train_set.members]


def beside_joined(planner: TripPlanner, trip: SetTrip) -> SetTrip:
    """The trip with the least running times of its set, and of the same units as one train."""
    units, settings = units_of(planner), planner.settings
    if not (trip.drivable and shares_platforms(units, settings.spacing.gap_m)):
        return trip
    leg = replace(planner.leg, train=joined_train(units))
    times = {"least_s": planner.least_s, "joined_s": _alone(leg, leg.fastest, settings).duration_s}
    return replace(trip, baselines=trip.baselines._replace(**times))


def other_formations(
    schedule: Schedule, planner: TripPlanner, flat_out: bool
) -> dict[Formation, tuple[Trajectory, Train]]:
    """Each formation's run to the set's schedule: its optimum, or else its fastest."""
    units, found = units_of(planner), dict[Formation, tuple[Trajectory, Train]]()
    trains: Sequence[tuple[Formation, Train]] = (
        ("single", units[0]),
        ("joined", joined_train(units)),
    )
    for formation, train in trains if len(units) > 1 else ():
        try:
            found[formation] = _journey(schedule, train, planner, flat_out), train
        except (InputError, SolverError) as error:
            warnings.warn(
                f"The capacity table goes without {formation} units. {error}", stacklevel=2
            )
    return found


def _journey(schedule: Schedule, train: Train, planner: TripPlanner, flat_out: bool) -> Trajectory:
    runs, departures_s, ready_s = [], [], 0.0
    for at, own in enumerate(schedule.journey.legs):
        leg, allowed_s = replace(own, train=train), float(schedule.running_s[at])
        run = leg.fastest
        if not flat_out and allowed_s > leg.fastest_s:
            run = drivers.optimal(leg, planner.objective)(allowed_s).trajectory
        runs.append(_alone(leg, run, planner.settings).trajectory(leg))
        departures_s.append(max(float(schedule.departures_s[at]), ready_s))
        ready_s = departures_s[-1] + runs[-1].time_s[-1] + schedule.journey.dwells_s[at + 1]
    return joined(runs, departures_s)


def _alone(leg: Leg, run: Trajectory, settings: ConvoySettings) -> Plan:
    """With the set's reserve and its limit on jerk, so that like is compared with like."""
    lone = replace(
        settings, followers=0, spacing=Spacing(), start=Start(), emergency=Emergency(),
        disturbance=replace(settings.disturbance, traction_shares=()),
    )  # fmt: skip
    return drivable_plan(leg, run, lone)
