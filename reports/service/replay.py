"""A service's run as a replay, with the moments that are worth watching."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ..page.network_replay import Moment, NetworkReplay, ReplayUnit
from .audit import KINDS
from .results import ServiceResult


def network_replay(result: ServiceResult) -> NetworkReplay:
    """Its events are the first fault, and a merge, a shared platform and a split in mid-run."""
    (network, trips, train), run = result.service, result.run
    units = [
        ReplayUnit(trip.name, trip.route, trajectory)
        for trip, trajectory in zip(trips, run.trajectories, strict=True)
        if len(trajectory.time_s) > 1
    ]
    faults = [
        Moment(x.time_s, f"the first of the {KINDS[x.kind][0].lower()}", trips[x.unit].route, x[2])
        for x in result.audit.findings[:1]
    ]
    usual = (_passages(result, units, merging=True), _shared(result))
    found = [sorted(each) for each in (*usual, _passages(result, units, merging=False))]
    events = [*faults, *(each[len(each) // 2] for each in found if each)]
    states = run.time_s, run.points_way, run.points_unit >= 0
    return NetworkReplay(network, train.length_m, units, *states, events)


def _passages(result: ServiceResult, units: list[ReplayUnit], merging: bool) -> list[Moment]:
    """Of the units that follow one of another way over points, the half that come soonest."""
    network, found = result.service.network, []
    for points in network.points:
        places = {place.route: place for place in points.places}
        before = {
            (way := network.routes[route]).tracks[way.starts_m.index(at_m) - merging]
            for route, at_m, _ in points.places
        }
        passed = sorted(
            (float(np.interp(place.position_m, run.position_m, run.time_s)), place)
            for _, route, run in (units if len(before) > 1 else ())
            if (place := places.get(route))
            and run.position_m[0] < place.position_m < run.position_m[-1]
        )
        found += [
            (time_s - first_s, Moment(first_s, "a merge" if merging else "a split", *place[:2]))
            for (first_s, first), (time_s, place) in pairwise(passed)
            if first.way != place.way
        ]
    return [event for _, event in sorted(found)[: len(found) // 2 + 1]]


def _shared(result: ServiceResult) -> Iterator[Moment]:
    """Units that stop behind another at a platform."""
    (network, trips, train), run = result.service, result.run
    for trip, stops_m, arrivals_s in zip(trips, run.stops_m, run.arrivals_s, strict=True):
        for call, at_m, time_s in zip(trip.calls, stops_m, arrivals_s, strict=True):
            if network.routes[trip.route].line.stops[call.stop].position_m - at_m > train.length_m:
                yield Moment(float(time_s), "a shared platform", trip.route, float(at_m))
