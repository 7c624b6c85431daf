"""The way to the next stop, cut into stages that are short wherever the speed changes much."""

import numpy as np

from ...physics.braking import braking_distance
from ...physics.forces import LEVEL, max_brake
from ...physics.line import Array, section_at
from ...physics.records import Records
from ...physics.track import GroundRecord, changes_of, grounds_between
from ...simulation.cab import Cab, Cabs

_LEAST_STAGES, _STAGE_S = 60, 4.0
_SPEED_RATIO = 1.13  # Between the ends of a stage beside a stop or a lower limit.
_SLOWEST_MPS, _SHORTEST_M = 1.0, 0.1


class WayStage(GroundRecord):
    """From `start` to the next stage. The last row is the stop. In metres and m/s."""

    start: float
    limit: float
    permitted: float
    """The speed at `start` above which the ATO brakes."""
    least: float
    """The speed at `start` that carries the train over the ramps and neutral sections ahead."""


def stages_ahead(cabs: Cabs, cab: Cab, most: int, fineness: float = 1.0) -> Records:
    """At most `most` `WayStage`s from a train to its stop, with their grounds and limits.

    `fineness` multiplies their number, as far as `most` allows.
    """
    kind, model, bounds = cabs.kinds[cab.kind], cabs.models[cab.kind], cabs.bounds[0]
    track, first, stop = cabs.tracks[cab.kind, : kind.sections], cab.position, cab.stop
    reaction_s = bounds.cycle + bounds.delay.high + bounds.lag.high + kind.build_up / 2
    knots, limits = _limits(track, cab, reaction_s)
    top = limits.max()
    rate = min(max_brake(model, top / 2, LEVEL), model.traction) / model.inertia
    sides = np.concatenate([[0.0], limits, [0.0]])
    slow, fast = np.minimum(sides[:-1], sides[1:]), np.maximum(sides[:-1], sides[1:])
    places = np.append(knots, stop)[:, None]
    supply = changes_of(track, "powered")
    edges = fixed = np.concatenate([places[:, 0], supply[(supply > first) & (supply < stop)]])
    for _ in range(8):
        usual_m = min((stop - first) / _LEAST_STAGES, _STAGE_S * top) / fineness
        ratio = _SPEED_RATIO ** (1 / fineness)
        steps = np.arange(1, np.log(top / _SLOWEST_MPS) / np.log(ratio) + 2)
        speeds = np.maximum(slow, _SLOWEST_MPS / ratio)[:, None] * ratio**steps
        short = braking_distance(speeds, rate, speeds / ratio) < usual_m
        beside = braking_distance(speeds, rate, slow[:, None]) * np.sign(np.diff(sides))[:, None]
        beside = (places + beside)[short & (speeds < ratio * fast[:, None])]
        even = np.linspace(first, stop, int((stop - first) / usual_m) + 1)
        edges = np.sort(np.concatenate([fixed, even, beside[(beside > first) & (beside < stop)]]))
        edges = np.append(edges[:-1][np.diff(edges) > _SHORTEST_M], stop)
        if len(edges) <= most:
            break
        fineness *= max(0.95 * most / len(edges), 0.5)
    else:
        edges = edges[np.linspace(0, len(edges) - 1, most).round().astype(int)]
    edges = np.append(first, edges[1:] if len(edges) > 1 else edges)
    stages, grounds = WayStage.table(len(edges), start=edges), grounds_between(track, edges)
    for name in grounds.dtype.names:
        stages[name][:-1] = grounds[name]
    stages["limit"][:-1] = limits[section_at(knots, edges[:-1] + _SHORTEST_M)]
    np.minimum.at(stages["limit"], section_at(edges, knots + _SHORTEST_M / 2), limits)
    return stages


def _limits(track: Records, cab: Cab, reaction_s: float) -> tuple[Array, Array]:
    """Where each limit ahead begins, and its speed. The ATO meets a lower one a reaction early."""
    first, stop = cab.position, cab.stop
    begins, ends = cab.restriction_start, cab.restriction_end

    def limit(positions: Array) -> Array:
        own = track["limit"][section_at(track["start"], positions)]
        restricted = (positions >= begins) & (positions < ends)
        return np.minimum(own, np.where(restricted, cab.restriction_speed, np.inf))

    knots = np.append(changes_of(track, "limit"), [begins, ends])
    knots = np.append(first, np.sort(knots[(knots > first) & (knots < stop)]))
    limits = limit(knots)
    knots[1:] -= (np.diff(limits) < 0) * limits[1:] * reaction_s
    knots = np.minimum.accumulate(knots[::-1])[::-1].clip(min=first)
    # Of limits that have come to begin together, the lowest holds.
    knots, firsts = np.unique(knots, return_index=True)
    return knots, np.minimum.reduceat(limits, firsts)
