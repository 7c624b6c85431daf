"""Refusing a timetable that no driver can keep, with the two points that make it so."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from ..physics import InputError, TimingPoint
from ..physics.braking import braking_curve
from .drivers.problem import cell_times
from .drivers.run_grid import RunGrid
from .journey import Journey, part_times

_ROOM_MPS = 0.2  # So that rounding refuses nothing that can be driven.


def require_feasible(journey: Journey) -> None:
    """Refuse a speed that cannot be had at a point, or too little time between two."""
    points = journey.timetable.points
    for leg, (first, last) in enumerate(zip(journey.departures, journey.arrivals, strict=True)):
        if last - first > 1:
            _require_speeds(journey, journey.stretches[leg], points[first : last + 1])
    _require_times(journey)
    if (slowed := _slowed_points(journey)) != points:
        _require_times(
            replace(journey, timetable=replace(journey.timetable, points=slowed)),
            ", as the train must all but stop to lose time between passing points",
        )


def _require_speeds(journey: Journey, grid: RunGrid, points: Sequence[TimingPoint]) -> None:
    reached = grid.fastest[grid.edges_at([point.position_m for point in points])]
    if not np.isfinite(grid.drive(math.inf).time_s[-1]) or not grid.fastest[1:-1].all():
        raise _refusal(
            journey,
            f"between {points[0]} and {points[-1]} a greatest speed is so low that the train "
            "stalls, or that its brakes cannot hold it. Raise that speed.",
        )
    for point, speed_mps in zip(points, reached, strict=True):
        if speed_mps < point.least_mps - 1e-9:
            raise _refusal(
                journey,
                f"{point} is to be passed at {3.6 * point.least_mps:g} km/h or more, but "
                f"{3.6 * speed_mps:.1f} km/h is the most there. Lower that speed.",
            )
    slowest_s = part_times(grid, points, 1e-3)
    for (start, end), longest_s in zip(pairwise(points), slowest_s, strict=True):
        if (given_s := end.earliest_s - start.latest_s) > longest_s:
            raise _refusal(
                journey,
                f"from {start} to {end}, {given_s:g} s or more are given, but at the least speeds "
                "that its windows, ramps and neutral sections allow, the train needs at most "
                f"{longest_s:.1f} s. Give less time, or lower a least speed.",
            )


def _require_times(journey: Journey, why: str = "") -> None:
    points = journey.timetable.points
    earliest_s = np.array([point.earliest_s for point in points])
    soonest_s = journey.soonest(earliest_s)
    for last, point in enumerate(points):
        if soonest_s[last] == math.inf:
            raise _refusal(
                journey,
                f"from {points[last - 1]} it stalls before {point}{why}. Allow less time there.",
            )
        if soonest_s[last] > point.latest_s + 1e-9:
            first = int(np.flatnonzero(soonest_s[:last] == earliest_s[:last])[-1])
            raise _too_short(journey, first, last, soonest_s[last] - earliest_s[first], why)


def _slowed_points(journey: Journey) -> tuple[TimingPoint, ...]:
    """With the time to stop between two passing points, a train can be fast at neither."""
    points = list(journey.timetable.points)
    for leg, grid in enumerate(journey.stretches):
        for at in range(journey.departures[leg] + 1, journey.arrivals[leg] - 1):
            start, end = points[at : at + 2]
            part = grid.between(*grid.edges_at([start.position_m, end.position_m]))
            edges, _, limits, _ = part.cells
            stopping = braking_curve(part.model, edges, part.grounds, limits, 1.0)
            starting = part.drive(math.inf).speed_mps
            for which, speeds, most_mps in (
                (at, stopping, stopping[0]),
                (at + 1, starting, starting[-1]),
            ):
                lasts_s = cell_times(np.diff(edges), speeds + 1e-9).sum()
                if lasts_s <= end.earliest_s - start.latest_s:
                    point = points[which]
                    cap_mps = max(float(most_mps) + _ROOM_MPS, point.least_mps)
                    points[which] = point._replace(greatest_mps=min(point.greatest_mps, cap_mps))
    return tuple(points)


def _too_short(journey: Journey, first: int, last: int, needed_s: float, why: str) -> InputError:
    start, end = (journey.timetable.points[at] for at in (first, last))
    cells = journey.whole.cells(breaks=[start.position_m, end.position_m])
    limits_s = np.append(0.0, np.cumsum(np.diff(cells.edges) / cells.limits))
    bare_s = np.ptp(np.interp([start.position_m, end.position_m], cells.edges, limits_s))
    stands = zip(journey.departures, journey.dwells_s, strict=False)
    dwells_s = sum(dwell_s for at, dwell_s in stands if first < at <= last)
    dwells = f", with {dwells_s:g} s of dwells" if dwells_s else ""
    return _refusal(
        journey,
        f"from {start}, at {start.earliest_s:g} s, to {end}, by {end.latest_s:g} s, "
        f"{end.latest_s - start.earliest_s:g} s are given, but {needed_s:.1f} s are needed"
        f"{dwells}{why} (the speed limits alone need {bare_s:.0f} s). "
        f"Allow at least {math.ceil(needed_s)} s.",
    )


def _refusal(journey: Journey, cause: str) -> InputError:
    train, timetable = journey.legs[0].train, journey.timetable
    return InputError(f"{train.name!r} cannot keep the timetable of {timetable.name!r}: {cause}")
