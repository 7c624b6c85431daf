"""The line as one train feels it: a table of sections, and kernels that look into it."""

import numpy as np

from .jit import kernel
from .line import Array, Line, section_at
from .train import Train

# The rows of a track table. HEAD is the integral of GRADE: the height lost to the line, in metres.
START, GRADE, HEAD, LIMIT = range(4)

TUNNEL_N_PER_KN_PER_M = 0.00013  # He et al. 2025, Eq. 3
_RAMP_PIECES = 16  # A grade that varies linearly becomes this many sections of the same total head.


def build_track(line: Line, train: Train, curve_constant_m: float, average_grade: bool) -> Array:
    """Tabulate grade and limit against the position of the train's front."""
    starts, grades = _grades(line, curve_constant_m)
    if average_grade and train.length_m > 0:
        starts, grades = _under_train(starts, grades, train.length_m)
    limit_starts, limits = _held_limits(line, train.length_m)
    knots = np.union1d(starts, limit_starts)
    grades = grades[section_at(starts, knots)]
    limits = np.minimum(limits[section_at(limit_starts, knots)], train.max_speed_mps)
    return np.array([knots, grades, _heads(knots, grades), limits])


@kernel
def grade_at(track: Array, position: float) -> float:
    """Gradient, curve and tunnel resistance as a share of the weight."""
    return track[GRADE, _section(track, position)]


@kernel
def mean_grade(track: Array, start: float, end: float) -> float:
    """The exact mean, so that a section shorter than a step still does its work."""
    first, last = _section(track, start), _section(track, end)
    if first == last or abs(end - start) < 1e-6:
        return track[GRADE, first]
    before = track[HEAD, first] + track[GRADE, first] * (start - track[START, first])
    after = track[HEAD, last] + track[GRADE, last] * (end - track[START, last])
    return (after - before) / (end - start)


def head_at(track: Array, position_m: Array) -> Array:
    """The integral of the grade from the start of the table to each position, in metres."""
    at = section_at(track[START], position_m)
    return track[HEAD, at] + track[GRADE, at] * (position_m - track[START, at])


@kernel
def _section(track: Array, position: float) -> int:
    low, high = 0, track.shape[1]
    while high - low > 1:
        middle = (low + high) // 2
        if track[START, middle] <= position:
            low = middle
        else:
            high = middle
    return low


def _heads(starts: Array, grades: Array) -> Array:
    return np.append(0.0, np.cumsum(grades[:-1] * np.diff(starts)))


def _pieces(starts: Array, ends: Array) -> Array:
    return np.linspace(starts, ends, _RAMP_PIECES, endpoint=False).ravel()


def _grades(line: Line, curve_constant_m: float) -> tuple[Array, Array]:
    slope_starts, slopes = np.array(line.gradients, dtype=float).T
    curve_starts, entries, exits = np.array(line.curves, dtype=float).T
    curve_ends = np.append(curve_starts[1:], line.end_m)
    spiral = entries != exits
    spirals = _pieces(curve_starts[spiral], curve_ends[spiral])
    portals = np.array(line.tunnels, dtype=float).reshape(-1, 2)
    starts = np.unique(np.concatenate([slope_starts, curve_starts, spirals, portals.ravel()]))
    starts = starts[starts < line.end_m]
    middles = (starts + np.append(starts[1:], line.end_m)) / 2

    at = section_at(curve_starts, middles)
    along = (middles - curve_starts[at]) / (curve_ends[at] - curve_starts[at])
    extra_n_per_kn = curve_constant_m * np.abs(entries[at] + along * (exits[at] - entries[at]))
    if line.tunnels:
        into, out = portals[section_at(portals[:, 0], middles)].T
        inside = (middles > into) & (middles < out)
        extra_n_per_kn += inside * TUNNEL_N_PER_KN_PER_M * (out - into)
    return starts, slopes[section_at(slope_starts, middles)] + extra_n_per_kn / 1000


def _under_train(starts: Array, grades: Array, length_m: float) -> tuple[Array, Array]:
    """Average over the train's length. Between two corners that average is linear."""
    corners = np.union1d(starts, starts + length_m)
    knots = np.union1d(_pieces(corners[:-1], corners[1:]), corners[-1:])
    middles = (knots + np.append(knots[1:], knots[-1])) / 2
    point = np.array([starts, grades, _heads(starts, grades)])
    return knots, (head_at(point, middles) - head_at(point, middles - length_m)) / length_m


def _held_limits(line: Line, length_m: float) -> tuple[Array, Array]:
    """A limit holds from the moment the front enters it until the rear has left it."""
    starts, speeds = np.array(line.limits, dtype=float).T
    knots = np.union1d(starts, starts[1:] + length_m)
    rear, front = section_at(starts + length_m, knots), section_at(starts, knots)
    spans = np.column_stack([rear, front + 1]).ravel()
    return knots, np.minimum.reduceat(np.append(speeds, np.inf), spans)[::2]
