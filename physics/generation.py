"""The kernels that generate a train and a line. `invented` turns their records into objects.

They use their own random numbers and only arithmetic that IEEE 754 rounds exactly, so a seed gives
the same leg on every platform and with every version of NumPy. Benchmarks are frozen on that.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .forces import GRAVITY, Model
from .jit import lean_kernel, tight_kernel
from .line import Array
from .records import Record, Records
from .track import CURVE_CONSTANT_M, TUNNEL_N_PER_KN_PER_M

RandomState = NDArray[np.uint64]
"""The one word of state of SplitMix64 (Steele et al. 2014). It begins as the seed."""

Range = tuple[float, float]
"""Values are drawn between the two evenly in their logarithm."""


class Railway(NamedTuple):
    """The ranges of one kind of railway."""

    leg_m: Range
    line_kmh: Range
    steepest: Range
    mass_t: Range
    tonnes_per_m: float
    starting_mps2: Range
    watts_per_kg: Range
    braking_mps2: Range
    drag_n_per_kn: Range
    """The quadratic Davis term at 100 km/h."""


RAILWAYS = {
    "metro": Railway(
        (400.0, 5e3), (50.0, 120.0), (0.005, 0.045), (100.0, 400.0), 2.2,
        (0.5, 1.5), (5.0, 24.0), (0.6, 1.3), (0.6, 8.0),
    ),
    "regional": Railway(
        (1.5e3, 100e3), (80.0, 200.0), (0.004, 0.035), (60.0, 600.0), 2.0,
        (0.35, 1.7), (3.5, 24.0), (0.35, 1.2), (1.2, 9.0),
    ),
    "freight": Railway(
        (3e3, 120e3), (60.0, 120.0), (0.003, 0.02), (500.0, 4000.0), 5.0,
        (0.1, 0.5), (1.0, 6.0), (0.2, 0.5), (1.0, 5.0),
    ),
    "high_speed": Railway(
        (10e3, 150e3), (180.0, 350.0), (0.003, 0.035), (380.0, 950.0), 2.3,
        (0.35, 0.8), (12.0, 24.0), (0.45, 1.1), (0.7, 1.8),
    ),
}  # fmt: skip
_RAILWAYS = tuple(RAILWAYS.values())

BORES_M2 = (25.0, 100.0)
_BORE_DRAGS = (1.5, 0.3)  # As multiples of the drag in the open air.
_CLEAR_OF_STOPS_M = 100.0


class TrainExtras(NamedTuple):
    """What a train has beyond its `Model`."""

    length_m: float
    top_mps: float
    narrow_drag: float
    """Its `tunnel_drag` in the narrower of `BORES_M2`, or zero if it has none."""
    wide_drag: float


class Stretch(Record):
    """A part of a line in which nothing changes. It holds until the next one starts."""

    start: float
    limit: float
    slope: float
    curvature: float
    tunnel_m: float
    """The length of the tunnel that it lies in, or zero."""
    bore_m2: float
    powered: bool


@lean_kernel
def random_word(state: RandomState) -> np.uint64:
    """The next 64 bits of SplitMix64. It advances the state."""
    state[0] += np.uint64(0x9E3779B97F4A7C15)
    word = (state[0] ^ (state[0] >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return word ^ (word >> np.uint64(31))


@tight_kernel
def uniform(state: RandomState, low: float, high: float) -> float:
    """A draw from [low, high), with 53 random bits."""
    return low + (high - low) * (float(random_word(state) >> np.uint64(11)) / 2**53)


@tight_kernel
def log_uniform(state: RandomState, low: float, high: float) -> float:
    """One of 256 values. Square roots, unlike `exp`, are the same everywhere."""
    bits, ratio, value = int(random_word(state) >> np.uint64(56)), high / low, low
    for bit in range(8):
        ratio = math.sqrt(ratio)
        value *= ratio if bits >> bit & 1 else 1.0
    return value


@lean_kernel
def chance(state: RandomState, share: float) -> bool:
    """True with the probability `share`."""
    return uniform(state, 0.0, 1.0) < share


@tight_kernel
def generate_kind(state: RandomState) -> int:
    """The place of one of the `RAILWAYS`."""
    return int(uniform(state, 0.0, float(len(_RAILWAYS))))


@tight_kernel
def generate_length(state: RandomState, kind: int) -> float:
    """A leg's length in whole metres, log-uniform in the range of this kind of railway."""
    return np.rint(log_uniform(state, *_RAILWAYS[kind].leg_m))


@tight_kernel
def generate_train(state: RandomState, kind: int, models: Records, row: int) -> TrainExtras:
    """Fill one row of `models`. Every train has efficiencies, so it suits both objectives."""
    railway = _RAILWAYS[kind]
    model: Model = models[row]
    mass = 1000 * np.rint(log_uniform(state, *railway.mass_t))
    top_kmh = max(log_uniform(state, *railway.line_kmh), log_uniform(state, *railway.line_kmh))
    model.weight, model.inertia = mass * GRAVITY, mass * uniform(state, 1.0, 1.12)
    model.davis_a = model.weight / 1000 * uniform(state, 0.6, 2.4)
    model.davis_b = model.weight / 1000 * 3.6 * uniform(state, 0.0, 0.015)
    model.davis_c = model.weight / 1000 * (0.036 * 0.036)
    model.davis_c *= log_uniform(state, *railway.drag_n_per_kn)
    model.traction = mass * log_uniform(state, *railway.starting_mps2)
    model.power = mass * log_uniform(state, *railway.watts_per_kg)
    model.traction_efficiency = uniform(state, 0.8, 0.92)
    capped = chance(state, 0.3)
    model.acceleration = uniform(state, 0.6, 1.0) * model.traction / mass if capped else np.inf

    # Real tables of tractive effort have steps, and fall below the power's hyperbola at speed.
    points, kept = int(uniform(state, 5.0, 20.0)) if chance(state, 0.4) else 0, 1.0
    model.traction_points, model.brake_points = points, 0
    for point in range(points):
        speed, fall = top_kmh / 3.6 * point / (points - 1), uniform(state, 0.0, 1.0)
        kept *= 1 - fall * fall * fall / points
        model.traction_curve[point, 0] = speed
        model.traction_curve[point, 1] = kept * min(model.traction, model.power / max(speed, 0.1))

    braking, eased = log_uniform(state, *railway.braking_mps2), chance(state, 0.6)
    brake = model.inertia * braking + eased * model.weight * railway.steepest[1] / 2
    regenerates = chance(state, 0.75)
    model.deceleration = braking if eased else np.inf
    model.regenerative = regenerates * min(model.traction, 0.6 * brake)
    model.regenerative_power = model.power if regenerates else np.inf
    model.regenerative_efficiency = regenerates * uniform(state, 0.5, 0.9)
    model.brake = brake - model.regenerative / 2
    drag = chance(state, 0.5) * model.davis_c
    length_m = np.rint(mass / 1000 / railway.tonnes_per_m)
    return TrainExtras(length_m, top_kmh / 3.6, _BORE_DRAGS[0] * drag, _BORE_DRAGS[1] * drag)


@tight_kernel
def generate_line(state: RandomState, kind: int, stops: Array, stretches: Records) -> int:
    """Walk the line from one change to the next. Returns the rows filled, or 0 if they run out."""
    railway, end = _RAILWAYS[kind], stops[-1]
    line_kmh = log_uniform(state, *railway.line_kmh)
    scale = min(12 * line_kmh, end / (len(stops) - 1) / 3)  # Faster lines change less often.
    steepest = chance(state, 0.92) * log_uniform(state, *railway.steepest)
    slopes_m, limits_m = (
        scale * log_uniform(state, 0.25, 6.0),
        scale * log_uniform(state, 0.7, 20.0),
    )
    longest_train_m = np.rint(railway.mass_t[1] / railway.tonnes_per_m) + 1
    next_slope = next_limit = 0.0
    next_curve = 0.0 if chance(state, 0.4) else np.inf
    next_portal = _around(state, 5 * scale) if chance(state, 0.4) else np.inf
    next_wire = _around(state, 4 * scale) if chance(state, 0.5) else np.inf
    at = limit = slope = curvature = tunnel_m = bore_m2 = 0.0
    trend, powered = uniform(state, -0.7, 0.7), True
    for row in range(len(stretches)):
        if at == next_slope:
            trend = 0.6 * trend + uniform(state, -0.6, 0.6) + uniform(state, -0.6, 0.6)
            slope = np.rint(1e4 * steepest * min(max(trend, -1.0), 1.0)) / 1e4
            slope = 0.0 if chance(state, 0.2) else slope + 0.0  # And never a negative zero.
            next_slope += _around(state, slopes_m)
        if at == next_limit:
            share = 1.0 if chance(state, 0.5) else uniform(state, 0.3, 1.0)
            limit = 5 * np.rint(share * line_kmh / 5) / 3.6
            next_limit += max(_around(state, limits_m), longest_train_m)
        if at == next_curve:
            sharpest = 1 / (0.06 * line_kmh * line_kmh)
            curvature = uniform(state, -sharpest, sharpest) if chance(state, 0.4) else 0.0
            next_curve += _around(state, scale)
        if at == next_portal:
            tunnel_m = 0.0 if tunnel_m else min(_around(state, 1.5 * scale), end - at)
            bore_m2 = np.rint(uniform(state, *BORES_M2)) if tunnel_m else 0.0
            next_portal += tunnel_m if tunnel_m else _around(state, 8 * scale)
        if at == next_wire:
            dead_m = _around(state, scale / 8)
            powered = not powered or _near_a_stop(stops, at, at + dead_m)
            next_wire += _around(state, 8 * scale) if powered else dead_m
        stretch: Stretch = stretches[row]
        stretch.start, stretch.limit, stretch.slope = at, limit, slope
        stretch.curvature, stretch.powered = curvature, powered
        stretch.tunnel_m, stretch.bore_m2 = tunnel_m, bore_m2
        at = min(next_slope, next_limit, next_curve, next_portal, next_wire)
        if at >= end:
            return row + 1
    return 0


@tight_kernel
def generate_descent(state: RandomState, kind: int, stretches: Records) -> None:
    """Tilt a line so that it falls nearly all the way. Most stay level until their first change."""
    fall = _RAILWAYS[kind].steepest[1] * uniform(state, 0.25, 0.7)
    level = chance(state, 0.6)
    first = stretches[0].slope
    for stretch in stretches:
        level = level and stretch.slope == first
        stretch.slope = 0.0 if level else np.rint(1e4 * (0.3 * stretch.slope - fall)) / 1e4 + 0.0


@tight_kernel
def generate_track(stretches: Records, body: TrainExtras, track: Records) -> int:
    """What `track.build_track` would make of the stretches and the train. Returns the rows filled.

    `track` needs twice as many rows as `stretches`.
    """
    rows, held, clear = 0, np.inf, 0.0
    for index in range(len(stretches)):
        stretch = stretches[index]
        if index and stretch.limit > stretches[index - 1].limit:
            held, clear = stretches[index - 1].limit, stretch.start + body.length_m
        limit = held if stretch.start < clear else stretch.limit
        _append(track, rows, stretch, body, stretch.start, limit)
        rows += 1
        end = stretches[index + 1].start if index + 1 < len(stretches) else np.inf
        if stretch.start < clear < end:
            _append(track, rows, stretch, body, clear, stretch.limit)
            rows += 1
    return rows


@lean_kernel
def _append(
    track: Records, row: int, stretch: Stretch, body: TrainExtras, start: float, limit: float
) -> None:
    section, extra_n_per_kn = track[row], CURVE_CONSTANT_M * abs(stretch.curvature)
    section.drag = section.head = section.dragged = section.neutral = 0.0
    if stretch.tunnel_m and body.narrow_drag:
        width = (stretch.bore_m2 - BORES_M2[0]) / (BORES_M2[1] - BORES_M2[0])
        section.drag = body.narrow_drag + width * (body.wide_drag - body.narrow_drag)
    else:
        extra_n_per_kn += TUNNEL_N_PER_KN_PER_M * stretch.tunnel_m
    section.start, section.limit = start, min(limit, body.top_mps)
    section.grade, section.powered = stretch.slope + extra_n_per_kn / 1000, stretch.powered
    if row:
        before = track[row - 1]
        length = start - before.start
        section.head = before.head + before.grade * length
        section.dragged = before.dragged + before.drag * length
        section.neutral = before.neutral + (not before.powered) * length


@lean_kernel
def _around(state: RandomState, usual_m: float) -> float:
    """A length in whole metres."""
    return np.ceil(usual_m * log_uniform(state, 0.2, 3.0))


@lean_kernel
def _near_a_stop(stops: Array, start: float, end: float) -> bool:
    near = False
    for stop in stops:
        near |= start - _CLEAR_OF_STOPS_M < stop <= end
    return near
