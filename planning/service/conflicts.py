"""What a timetable asks for and cannot have: legs that are too short, and overtakings."""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...physics.network import Network, Trip
from .timetable import RunningTimes, timetabled_path


class TightLeg(NamedTuple):
    """A leg to which `trips` of the timetable give less than the train's least running time."""

    route: int
    start: int
    end: int
    trips: int
    scheduled_s: float
    """The shortest that the timetable gives, from departure to arrival."""
    least_s: float


class Overtaking(NamedTuple):
    """By the timetable, trip `passing` gets ahead of trip `passed` on a track that they share."""

    passing: int
    passed: int
    position_m: float
    """On the route of `passed`."""
    time_s: float


def tight_legs(times: RunningTimes, trips: Sequence[Trip]) -> list[TightLeg]:
    """The legs whose times the train cannot keep, by route and in the order of travel."""
    short: dict[tuple[int, int, int], list[float]] = defaultdict(list)
    for trip in trips:
        for call, following in pairwise(trip.calls):
            leg = (trip.route, call.stop, following.stop)
            if (scheduled_s := following.arrival_s - call.departure_s) < times.least_s(*leg) - 1e-6:
                short[leg].append(scheduled_s)
    return [
        TightLeg(*leg, len(each), min(each), times.least_s(*leg))
        for leg, each in sorted(short.items())
    ]


def overtakings(network: Network, trips: Sequence[Trip]) -> list[Overtaking]:
    """Pairs of trips that come onto a stretch of track in one order and leave it in the other.

    Times between calls are interpolated by distance. Routes that part and merge again can overtake.
    """
    paths = [np.array(timetabled_path(network.routes[trip.route], trip.calls)) for trip in trips]
    order = sorted(range(len(trips)), key=lambda trip: paths[trip][1, 0])
    shared = cache(network.shared)
    found = []
    for place, one in enumerate(order):
        for other in order[place + 1 :]:
            if paths[other][1, 0] > paths[one][1, -1]:
                break
            for start_m, end_m, offset_m in shared(trips[one].route, trips[other].route):
                (own_m, own_s), (others_m, others_s) = paths[one], paths[other]
                others_m = others_m - offset_m
                # From the first departure to the last arrival that they have in common.
                low_m = max(start_m, own_m[0], others_m[0]) + 1e-3
                high_m = min(end_m, own_m[-1], others_m[-1]) - 1e-3
                if low_m >= high_m:
                    continue
                at_m = np.unique(np.r_[own_m - 1e-3, own_m + 1e-3].clip(low_m, high_m))
                when_s = np.interp(at_m, own_m, own_s)
                lead_s = np.interp(at_m, others_m, others_s) - when_s
                if lead_s[0] * lead_s[-1] < 0 and min(abs(lead_s[0]), abs(lead_s[-1])) > 0.5:
                    turn = int(np.argmax(lead_s * lead_s[0] < 0))
                    passing, passed = (other, one) if lead_s[0] > 0 else (one, other)
                    position_m = float(at_m[turn] + (offset_m if passed == other else 0))
                    found.append(Overtaking(passing, passed, position_m, float(when_s[turn])))
    return sorted(found, key=lambda each: each.time_s)
