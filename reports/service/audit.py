"""Whether a service was safe, from its trajectories, its network and its train alone.

It shares no code with the simulation, and gives each unit the benefit of its hardest braking. So
what it finds is unsafe whatever the protection assumed.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Literal, NamedTuple

import numpy as np

from ...physics import Leg, Train, Trajectory
from ...physics.forces import GRAVITY, Ground, max_brake, resistance
from ...physics.line import Array
from ...physics.network import Network, Shared

Kind = Literal["collision", "margin", "braking", "points", "overspeed", "deadlock"]
KINDS: dict[Kind, tuple[str, str]] = {
    "collision": ("Collisions", "m"),
    "margin": ("Breaches of the margin", "m"),
    "braking": ("Gaps too short to stop in", "m"),
    "points": ("Units on unlocked points", "s"),
    "overspeed": ("Units over a speed limit", "m/s"),
    "deadlock": ("Units that never arrived", "m"),
}
"""What each kind of finding is called, and the unit of its `amount`."""

_TOLERANCE_M, _TOLERANCE_S, _TOLERANCE_MPS = 0.01, 0.01, 0.03
_STOPPED_M = 10.0  # How near its platform a unit must end, to count as arrived.


class UnitRun(NamedTuple):
    """A unit's front on its route, from its entry until it leaves. It is empty if it never came."""

    route: int
    trajectory: Trajectory
    last_stop: int = -1
    """Where its trip ends."""


class Finding(NamedTuple):
    """The worst moment of one kind of fault. `unit` and `other` index the audited units."""

    kind: Kind
    time_s: float
    position_m: float
    amount: float
    """By how much it was wrong."""
    unit: int
    other: int | None = None


class Audit(NamedTuple):
    """`findings` are in the order of time. The least gap is infinite if no unit followed one."""

    findings: list[Finding]
    least_gap_m: float

    def count(self, kind: Kind) -> int:
        """How many findings are of this kind."""
        return sum(finding.kind == kind for finding in self.findings)


def audit(
    network: Network, train: Train, units: Sequence[UnitRun], margin_m: float, coupled: bool
) -> Audit:
    """Check units that share one clock.

    `margin_m` must stay free behind each unit. Beyond that, the one behind must be able to stop
    short of its rear or, if `coupled`, short of where that would come to rest.
    """
    legs = [Leg(route.line, train) for route in network.routes]
    rate = _hardest_mps2(train, max(float(leg.track["grade"].max()) for leg in legs))
    # A train that is lighter than its file says may have shown that it can brake harder.
    runs = (unit.trajectory for unit in units)
    rate = max(
        [rate, *(np.max(-np.diff(x.speed_mps) / np.diff(x.time_s), initial=0) for x in runs)]
    )
    ran = [index for index, unit in enumerate(units) if len(unit.trajectory.time_s)]
    findings = [*_unarrived(network, train, units), *_on_points(network, train, units, ran, rate)]
    for index in ran:
        run = units[index].trajectory
        excess = run.speed_mps - legs[units[index].route].limit(run.position_m)
        findings += _worst("overspeed", excess, _TOLERANCE_MPS, run.time_s, run.position_m, index)
    least_m = math.inf
    for behind, ahead, time_s, front_m, gap_m, speeds in _following(network, train, units, ran):
        least_m = min(least_m, float(gap_m.min()))
        needed_m = (speeds[0] ** 2 - coupled * speeds[1] ** 2) / (2 * rate)
        place = (time_s, front_m, behind, ahead)
        findings += (
            _worst("collision", -gap_m, 0.0, *place)
            or _worst("margin", margin_m - gap_m, _TOLERANCE_M, *place)
            or _worst("braking", needed_m - gap_m, _TOLERANCE_M, *place)
        )
    return Audit(sorted(findings, key=lambda finding: finding.time_s), least_m)


def _hardest_mps2(train: Train, steepest: float) -> float:
    """No unit slows faster than this, even on the steepest climb."""
    ground, speeds = Ground(max(steepest, 0.0)), np.linspace(0, train.max_speed_mps, 9)
    forces = (
        max_brake(train.model, v, ground) + resistance(train.model, v, ground) for v in speeds
    )
    emergency = (train.emergency_brake_mps2 or 0.0) + GRAVITY * ground.grade
    return max(max(forces) / train.inertia_kg, emergency)


def _worst(
    kind: Kind, amounts: Array, tolerance: float, time_s: Array, at_m: Array, *units: int
) -> list[Finding]:
    worst = int(np.argmax(amounts))  # A NaN counts as the worst.
    if amounts[worst] <= tolerance:
        return []
    return [Finding(kind, float(time_s[worst]), float(at_m[worst]), float(amounts[worst]), *units)]


def _following(
    network: Network, train: Train, units: Sequence[UnitRun], ran: Sequence[int]
) -> Iterator[tuple[int, int, Array, Array, Array, tuple[Array, Array]]]:
    """For each unit and each one ahead on its route: times, its front, the gap and both speeds."""

    @cache
    def stretches(route: int, other: int) -> list[Shared]:
        """Where both routes start together, a rear that reaches back beyond them counts too."""
        return [
            each._replace(start_m=-math.inf) if each.start_m == each.offset_m == 0 else each
            for each in network.shared(route, other)
        ]

    order = sorted(ran, key=lambda index: units[index].trajectory.time_s[0])
    for place, first in enumerate(order):
        for second in order[place + 1 :]:
            one, two = units[first].trajectory, units[second].trajectory
            if two.time_s[0] > one.time_s[-1]:
                break
            both = two.time_s <= one.time_s[-1]
            time_s = two.time_s[both]
            fronts = {first: np.interp(time_s, one.time_s, one.position_m)}
            speeds = {first: np.interp(time_s, one.time_s, one.speed_mps)}
            fronts[second], speeds[second] = two.position_m[both], two.speed_mps[both]
            for behind, ahead in ((second, first), (first, second)):
                for start_m, end_m, offset_m in stretches(units[behind].route, units[ahead].route):
                    front_m, ahead_m = fronts[behind], fronts[ahead] - offset_m
                    rear_m = ahead_m - train.length_m
                    leads = ahead_m >= front_m if ahead == first else ahead_m > front_m
                    # A rear that is still on another branch is in the way only at the points.
                    near = leads & (rear_m <= end_m) & (np.maximum(rear_m, front_m) > start_m)
                    if near.any():
                        gap_m = (rear_m - front_m)[near]
                        pair = (speeds[behind][near], speeds[ahead][near])
                        yield behind, ahead, time_s[near], front_m[near], gap_m, pair


def _on_points(
    network: Network, train: Train, units: Sequence[UnitRun], ran: Sequence[int], rate: float
) -> Iterator[Finding]:
    """Units that came onto points, or could no longer stop, before those can have been thrown."""
    for points in network.points:
        places = {place.route: place for place in points.places}
        passages = []
        for index in ran:
            run, place = units[index].trajectory, places.get(units[index].route)
            if place and run.position_m[0] - train.length_m < place.position_m:
                reach_m = run.position_m + run.speed_mps**2 / (2 * rate)
                bound_s = _passes_s(run.time_s, reach_m, place.position_m + _TOLERANCE_M)
                cleared_s = _passes_s(run.time_s, run.position_m, place.position_m + train.length_m)
                if run.position_m[-1] > place.position_m + _TOLERANCE_M:
                    passages.append((bound_s, min(cleared_s, run.time_s[-1]), place, index))
        latest: dict[int, tuple[float, int]] = {}  # For each way: when it was cleared, and by whom.
        for bound_s, cleared_s, place, index in sorted(passages):
            others = (each for way, each in latest.items() if way != place.way)
            free_s, other = max(others, default=(-math.inf, None))
            if (early_s := free_s + network.throw_s - bound_s) > _TOLERANCE_S:
                yield Finding("points", bound_s, place.position_m, early_s, index, other)
            latest[place.way] = max((cleared_s, index), latest.get(place.way, (-math.inf, index)))


def _passes_s(time_s: Array, position_m: Array, place_m: float) -> float:
    """When a position first lies beyond `place_m`, or infinity."""
    if not (beyond := position_m > place_m).any():
        return math.inf
    first = int(beyond.argmax())
    around = slice(max(first - 1, 0), first + 1)
    return float(np.interp(place_m, position_m[around], time_s[around]))


def _unarrived(network: Network, train: Train, units: Sequence[UnitRun]) -> Iterator[Finding]:
    end_s = max((unit.trajectory.time_s[-1:].sum() for unit in units), default=0.0)
    for index, (route, run, last_stop) in enumerate(units):
        way = network.routes[route]
        stop_m = way.line.stops[last_stop].position_m
        spare_m = (way.platform_m(last_stop) or train.length_m) - train.length_m
        time_s, at_m = (run.time_s[-1], run.position_m[-1]) if len(run.time_s) else (end_s, 0.0)
        if not at_m >= stop_m - spare_m - _STOPPED_M:
            yield Finding("deadlock", float(time_s), float(at_m), float(stop_m - at_m), index)
