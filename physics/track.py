"""The line as one train feels it: a table of sections, and kernels that look into it."""

from collections.abc import Sequence

import numpy as np

from ..compat import former_offsets
from .forces import Ground
from .jit import kernel, lean_kernel
from .line import Array, CrossSection, Line, section_at
from .records import Record, Records
from .train import Train

CURVE_CONSTANT_M = 600.0
TUNNEL_N_PER_KN_PER_M = 0.00013  # He et al. 2025, Eq. 3
_RAMP_PIECES = 16  # A grade that varies linearly becomes this many sections of the same total head.


class GroundRecord(Record):
    """A `Ground` as the row of a table."""

    grade: float
    drag: float
    powered: bool


class TrackSection(GroundRecord):
    """Holds from `start` until the next one starts. The last three sum up the line before it."""

    start: float
    limit: float
    head: float
    """The integral of the grade: the height lost to the line, in metres."""
    dragged: float
    """The integral of the drag."""
    neutral: float
    """The metres without power."""


Track = Records
"""`TrackSection`s by rising position. The first goes on backwards and the last forwards."""


def build_track(line: Line, train: Train, curve_constant_m: float, average_grade: bool) -> Track:
    """Tabulate ground and limit against the position of the train's front, in SI units."""
    bores = line.cross_sections if train.tunnel_drag else ()
    starts, grades = _grades(line, curve_constant_m, bores)
    if average_grade and train.length_m > 0:
        starts, grades = _under_train(starts, grades, train.length_m)
    limit_starts, limits = _held_limits(line, train.length_m)
    dead = () if train.self_powered else line.neutral_sections
    ends = [end for row in (*bores, *dead) for end in row[:2]]
    if line.start_m in ends:  # Or the first section would carry a dead wire on backwards.
        ends.append(line.start_m - 1.0)
    knots = np.unique(np.concatenate([starts, limit_starts, ends]))
    grades, drags = grades[section_at(starts, knots)], np.zeros(len(knots))
    for bore in bores:
        drags[_within([bore], knots)] = np.interp(bore.area_m2, *np.transpose(train.tunnel_drag))
    neutral = _within(dead, knots)
    return TrackSection.table(
        len(knots),
        grade=grades,
        drag=drags,
        powered=~neutral,
        start=knots,
        limit=np.minimum(limits[section_at(limit_starts, knots)], train.max_speed_mps),
        head=_integral(knots, grades),
        dragged=_integral(knots, drags),
        neutral=_integral(knots, neutral.astype(float)),
    )


@kernel
def grade_at(track: Track, position: float) -> float:
    """Gradient, curve and tunnel resistance as a share of the weight."""
    return ground_at(track, position).grade


@kernel
def mean_grade(track: Track, start: float, end: float) -> float:
    """The gradient, in m per m, averaged while the front moves from `start` to `end`, in m."""
    return mean_ground(track, start, end).grade


@lean_kernel
def ground_at(track: Track, position: float) -> Ground:
    """The gradient, tunnel drag and supply that a train has with its front at `position`, in m."""
    section = track[section_index(track, position)]
    return Ground(section.grade, section.drag, section.powered)


@lean_kernel
def mean_ground(track: Track, start: float, end: float) -> Ground:
    """The exact mean, so that a section shorter than a step still does its work.

    A stretch has power only if all of it has.
    """
    first, last = track[section_index(track, start)], track[section_index(track, end)]
    if first.start == last.start or abs(end - start) < 1e-6:
        return Ground(first.grade, first.drag, first.powered)
    before, after = start - first.start, end - last.start
    head = (last.head + last.grade * after) - (first.head + first.grade * before)
    dragged = (last.dragged + last.drag * after) - (first.dragged + first.drag * before)
    neutral = (
        last.neutral - first.neutral + (not last.powered) * after - (not first.powered) * before
    )
    return Ground(head / (end - start), dragged / (end - start), abs(neutral) < 1e-6)


def grounds_between(track: Track, edges: Array) -> Records:
    """The `mean_ground` of each cell between rising `edges`, as `GroundRecord`s."""
    grounds = GroundRecord.table(len(edges) - 1)
    _fill_grounds(track, np.ascontiguousarray(edges, dtype=float), grounds)
    return grounds


def changes_of(track: Track, *fields: str) -> Array:
    """The positions at which any of these fields changes."""
    changed = [track[field][1:] != track[field][:-1] for field in fields]
    return track["start"][1:][np.any(changed, axis=0)]


def head_at(track: Track, position_m: Array) -> Array:
    """The integral of the grade from the start of the table to each position, in metres."""
    sections = track[section_at(track["start"], position_m)]
    return sections["head"] + sections["grade"] * (position_m - sections["start"])


@lean_kernel
def section_index(track: Track, position: float) -> int:
    """The last section that starts at or before `position`, in m, or else the first."""
    low, high = 0, len(track)
    while high - low > 1:
        middle = (low + high) // 2
        if track[middle].start <= position:
            low = middle
        else:
            high = middle
    return low


@lean_kernel
def _fill_grounds(track: Track, edges: Array, grounds: Records) -> None:
    for cell in range(len(grounds)):
        row = grounds[cell]
        row.grade, row.drag, row.powered = mean_ground(track, edges[cell], edges[cell + 1])


def _integral(starts: Array, values: Array) -> Array:
    return np.append(0.0, np.cumsum(values[:-1] * np.diff(starts)))


def _within(stretches: Sequence[tuple[float, ...]], positions: Array) -> Records:
    """Whether each position lies in any of the stretches, which may overlap."""
    starts, ends = (np.sort([row[side] for row in stretches]) for side in (0, 1))
    return np.searchsorted(starts, positions, "right") > np.searchsorted(ends, positions, "right")


def _pieces(starts: Array, ends: Array) -> Array:
    return np.linspace(starts, ends, _RAMP_PIECES, endpoint=False).ravel()


def _grades(
    line: Line, curve_constant_m: float, bores: Sequence[CrossSection]
) -> tuple[Array, Array]:
    """A tunnel resists by its length, except in `bores`, where its cross section counts."""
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
        inside = (middles > into) & (middles < out) & ~_within(bores, middles)
        extra_n_per_kn += inside * TUNNEL_N_PER_KN_PER_M * (out - into)
    return starts, slopes[section_at(slope_starts, middles)] + extra_n_per_kn / 1000


def _under_train(starts: Array, grades: Array, length_m: float) -> tuple[Array, Array]:
    """Average over the train's length. Between two corners that average is linear."""
    corners = np.union1d(starts, starts + length_m)
    knots = np.union1d(_pieces(corners[:-1], corners[1:]), corners[-1:])
    middles = (knots + np.append(knots[1:], knots[-1])) / 2
    point = TrackSection.table(
        len(starts), start=starts, grade=grades, head=_integral(starts, grades)
    )
    return knots, (head_at(point, middles) - head_at(point, middles - length_m)) / length_m


def _held_limits(line: Line, length_m: float) -> tuple[Array, Array]:
    """A limit holds from the moment the front enters it until the rear has left it."""
    starts, speeds = np.array(line.limits, dtype=float).T
    knots = np.union1d(starts, starts[1:] + length_m)
    rear, front = section_at(starts + length_m, knots), section_at(starts, knots)
    spans = np.column_stack([rear, front + 1]).ravel()
    return knots, np.minimum.reduceat(np.append(speeds, np.inf), spans)[::2]


__getattr__ = former_offsets(__name__, TrackSection)
