"""When a journey calls at its stops: the slack shared out for least energy, and after delays."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..physics import InputError, Leg, TimingPoint, Trajectory
from ..physics.errors import SolverError, require_positive
from ..physics.line import Array
from .drivers import Drive, Objective
from .drivers.optimal import plans
from .drivers.problem import RunProblem, Span
from .drivers.run_grid import PUNCTUAL_S, RunGrid
from .feasibility import require_feasible
from .journey import Journey

_ARRIVED_M = 1.0

DriveLeg = Callable[[Leg, float, tuple[TimingPoint, ...]], Drive]
"""Drives a leg in so many seconds. The times of its passing points count from the departure."""


@dataclass(frozen=True, eq=False)
class Schedule:
    """A plan for a journey, with an entry for each stop. At either end both times are the same."""

    journey: Journey
    arrivals_s: Array
    departures_s: Array
    holds_s: Array
    """How long a delay holds the train after it is ready to depart."""
    due_s: Array
    """What lateness counts from: the timetable's latest arrival, or else the first plan's."""
    points: tuple[TimingPoint, ...]
    """The timetable's, with a later time wherever a delay has put one out of reach."""

    @property
    def running_s(self) -> Array:
        """The time for each leg."""
        return self.arrivals_s[1:] - self.departures_s[:-1]

    def passing(self, leg: int, departure_s: float) -> tuple[TimingPoint, ...]:
        """A leg's passing points, with their times counted from the departure."""
        return tuple(
            x._replace(earliest_s=x.earliest_s - departure_s, latest_s=x.latest_s - departure_s)
            for x in self.points[self.journey.passing(leg)]
        )

    def drive(self, drive_leg: DriveLeg, waits: bool = True) -> "JourneyDrive":
        """Drive leg by leg, each to its planned arrival. It ends early if the train stalls.

        Without `waits` an early train leaves as soon as its dwell and the timetable allow.
        """
        journey, drives, arrivals_s, departures_s = self.journey, [], [0.0], []
        for at, leg in enumerate(journey.legs):
            ready_s = self.departures_s[at] - self.holds_s[at]
            if not waits:
                ready_s = journey.timetable.points[journey.departures[at]].earliest_s
            start_s = float(max(ready_s, arrivals_s[-1] + journey.dwells_s[at]) + self.holds_s[at])
            allowed_s = max(float(self.arrivals_s[at + 1]) - start_s, leg.fastest_s)
            drives.append(drive_leg(leg, allowed_s, self.passing(at, start_s)))
            departures_s.append(start_s)
            arrivals_s.append(start_s + float(drives[-1].trajectory.time_s[-1]))
            if leg.end_m - drives[-1].trajectory.position_m[-1] > _ARRIVED_M:
                break
        return JourneyDrive(
            joined([drive.trajectory for drive in drives], departures_s),
            float(np.mean([drive.intervention_share for drive in drives])),
            tuple(drives),
            tuple(arrivals_s),
            (*departures_s, arrivals_s[-1]),
        )


@dataclass(frozen=True)
class JourneyDrive(Drive):
    """The trajectory runs through the dwells. Each of `legs` counts its own time from zero."""

    legs: tuple[Drive, ...] = ()
    arrivals_s: tuple[float, ...] = ()
    departures_s: tuple[float, ...] = ()


def plan_journey(
    journey: Journey, objective: Objective = "traction", delays_s: Mapping[int, float] | None = None
) -> Schedule:
    """The calls that keep the timetable with the least energy.

    `delays_s` hold the train at stops, counted along the journey. Each comes unforeseen, and the
    rest is then planned again: for as little lateness as possible, then as little energy.
    """
    require_feasible(journey)
    points, arrivals, departures = journey.timetable.points, journey.arrivals, journey.departures
    earliest_s, latest_s = np.array([(x.earliest_s, x.latest_s) for x in points], dtype=float).T
    latest_s[-1] = journey.scheduled_s
    times_s = _least_energy(journey, objective, earliest_s, latest_s)

    holds_s = np.zeros(len(journey.stops))
    unbounded = [at for at in arrivals if latest_s[at] == math.inf]
    earliest_s[unbounded] = latest_s[unbounded] = times_s[unbounded]
    due_s = np.append(0.0, latest_s[arrivals])
    for stop, delay_s in sorted((delays_s or {}).items()):
        require_positive("A delay", delay_s, or_zero=True)
        if not 0 <= stop < len(departures):
            raise InputError(f"No train departs from stop {stop}: give 0 to {len(departures) - 1}.")
        holds_s[stop] = delay_s
        times_s[departures[stop]] += delay_s
        past = [*arrivals[:stop], *departures[: stop + 1]]
        earliest_s[past] = latest_s[past] = times_s[past]
        latest_s = np.maximum(latest_s, journey.soonest(earliest_s))
        times_s = _least_energy(journey, objective, earliest_s, latest_s)
    return Schedule(
        journey,
        np.append(0.0, times_s[arrivals]),
        times_s[[*departures, -1]],
        holds_s,
        due_s,
        _windows(points, earliest_s, latest_s),
    )


def evenly(journey: Journey) -> Journey | None:
    """With the same percentage on each leg's fastest run, if only its total time is given."""
    between = journey.timetable.points[1:-1]
    if not between or any(x.earliest_s or x.latest_s < math.inf or not x.is_stop for x in between):
        return None
    fastest_s = np.array([leg.fastest_s for leg in journey.legs])
    running_s = journey.scheduled_s - sum(journey.dwells_s) - journey.timetable.points[0].earliest_s
    least_s = fastest_s * (running_s - 1e-6) / fastest_s.sum()
    return replace(journey.within(journey.scheduled_s), least_s=least_s.tolist())


def joined(runs: Sequence[Trajectory], departures_s: Sequence[float]) -> Trajectory:
    """Runs from rest to rest as one, in which the train stands from zero until each departure."""
    parts = [np.array([[0.0], runs[0].position_m[:1], [0.0], [0.0]])]
    for run, departure_s in zip(runs, departures_s, strict=True):
        if departure_s <= parts[-1][0, -1]:  # No dwell: the arrival's row is the departure's.
            parts[-1] = parts[-1][:, :-1]
        forces = np.append(run.force_n[:-1], 0.0)
        parts.append(np.array([run.time_s + departure_s, run.position_m, run.speed_mps, forces]))
    return Trajectory(*np.hstack(parts))


def _least_energy(
    journey: Journey, objective: Objective, earliest_s: Array, latest_s: Array
) -> Array:
    """The times at the timing points. Those at the stops are the plan."""
    arrivals, departures = journey.arrivals, journey.departures
    soonest_s, last_chance_s = journey.soonest(earliest_s), journey.last_chance(latest_s)
    points = _windows(journey.timetable.points, soonest_s, latest_s)
    # A later arrival saves energy, so legs compete only where it would delay the departure.
    wanted_s, first = last_chance_s.copy(), 0
    for leg, arrival in enumerate(arrivals):
        ready_s = last_chance_s[arrival] + journey.dwells_s[leg + 1]
        if leg + 1 < len(arrivals) and ready_s > soonest_s[arrival + 1] + PUNCTUAL_S:
            continue
        if leg > first:
            start, within = departures[first], slice(departures[first], arrival + 1)
            spans = [
                Span(a - start, b - start, least_s)
                for a, b, least_s in journey.spans
                if start <= a and b <= arrival
            ]
            due = points[arrival]._replace(latest_s=last_chance_s[arrival])
            grid = RunGrid.joined(journey.stretches[first : leg + 1])
            problem = RunProblem(grid, objective, [*points[start:arrival], due], spans)
            if (found := next(plans(problem), None)) is None:
                raise SolverError(
                    f"The solvers could not share out the slack from {points[start]} to {due}. "
                    "Try a slightly different timetable."
                )
            wanted_s[within][:-1] = np.minimum(found[1].times_s, last_chance_s[within])[:-1]
        first = leg + 1
    soonest_s[arrivals] = np.maximum(soonest_s, wanted_s)[arrivals]
    return journey.soonest(soonest_s)


def _windows(
    points: Sequence[TimingPoint], earliest_s: Array, latest_s: Array
) -> tuple[TimingPoint, ...]:
    windows = zip(points, earliest_s.tolist(), latest_s.tolist(), strict=True)
    return tuple(point._replace(earliest_s=a, latest_s=b) for point, a, b in windows)
