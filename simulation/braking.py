"""Tables of the braking distance that a train may count on, anywhere on its line.

With f(v) its deceleration on level track and r(x) the least share of that which a place leaves, it
slows by at least f(v) r(x). So it can come from v at x down to u at y if

    D(v) − D(u) ≤ P(y) − P(x),  where D(v) = ∫ v dv / f(v) and P(x) = ∫ r(x) dx.

That is exact on level track, and errs on the safe side elsewhere.
"""

from typing import Annotated

import numpy as np

from ..physics import InputError, Leg
from ..physics.braking import braking_distance
from ..physics.forces import LEVEL, Model, adhesion, rated_brake, resistance
from ..physics.jit import kernel, lean_kernel
from ..physics.line import Array, section_at
from ..physics.records import Record, Records
from ..planning.separation import guaranteed_rate
from .bounds import Bounds, guaranteed_of
from .cab import BINS, LEVELS, Kind

_SHARE = 0.998  # For rounding, and for what lies between the ends of a band.
_OVERSPEED = 1.05


class BrakingSection(Record):
    """Holds from `start` until the next one starts. The arrays have a value for each level."""

    start: float
    limit: float
    slope: float
    """What the ground adds to the deceleration, in m/s²."""
    powered: bool
    share: Annotated[Array, (LEVELS,)]
    """r(x)."""
    potential: Annotated[Array, (LEVELS,)]
    """P(x) at the start."""
    ceiling: Annotated[Array, (LEVELS,)]
    """The most that D(v) + P(x) may be, for the limits of all later sections."""


def braking_table(leg: Leg, bounds: Records, kinds: Records) -> Records:
    """The `BrakingSection`s of a leg's train. It also fills in the rates of the one `Kind`."""
    track, model = leg.track, leg.train.model
    top_mps, starts = track["limit"].max(), track["start"]
    # A step that touches a neutral section has no regenerative brake at all.
    step_m, ends = top_mps * bounds["cycle"][0], np.append(starts[1:], np.inf)
    dead = starts[~track["powered"]] - step_m, ends[~track["powered"]] + step_m
    knots = np.unique(np.concatenate([starts, dead[0], dead[1][np.isfinite(dead[1])]]))
    sections = track[section_at(starts, knots)]
    table = BrakingSection.table(
        len(knots),
        start=knots,
        limit=sections["limit"],
        slope=sections["grade"] * model.weight / model.inertia,
        powered=np.searchsorted(dead[0], knots, "right")
        == np.searchsorted(dead[1], knots, "right"),
    )
    kinds["band"] = _OVERSPEED * top_mps / BINS
    _fill(table, kinds, leg.train.packed, bounds, guaranteed_of(leg.train))
    weakest = table["share"][:, 0].argmin()
    if not (kinds["rates"].min() > 0 and table["share"][weakest, 0] > 0):
        raise InputError(
            f"Line {leg.line.name!r}: at the weak end of its bounds, {leg.train.name!r} cannot be "
            f"held on the gradient of {1000 * sections['grade'][weakest]:.1f} per mille at "
            f"{knots[weakest]:.0f} m. Choose narrower conditions, or a train with stronger brakes."
        )
    return table


@lean_kernel
def level_distance(kind: Kind, level: int, speed: float) -> float:
    """D(v), in metres."""
    band = min(int(speed / kind.band), BINS - 1)
    within = braking_distance(speed, kind.rates[level, band], band * kind.band)
    return kind.distances[level, band] + within


@lean_kernel
def level_rate(kind: Kind, level: int, speed: float) -> float:
    """f(v), in m/s²."""
    return kind.rates[level, min(int(speed / kind.band), BINS - 1)]


@lean_kernel
def level_speed(kind: Kind, level: int, distance: float) -> float:
    """The inverse of `level_distance`: the speed from which a train stops within `distance`."""
    band, step = 0, BINS // 2
    while step:
        band += step * (kind.distances[level, band + step] <= distance)
        step //= 2
    rest = max(distance - kind.distances[level, band], 0.0)
    return np.sqrt((band * kind.band) ** 2 + 2 * kind.rates[level, band] * rest)


@lean_kernel
def section_from(sections: Records, at: int, position: float) -> int:
    """The section that holds a position, which is not before section `at`."""
    while at + 1 < len(sections) and sections[at + 1].start <= position:
        at += 1
    return at


@lean_kernel
def potential_at(section: BrakingSection, level: int, position: float) -> float:
    """P(x), in metres, for a position in the section."""
    return section.potential[level] + section.share[level] * (position - section.start)


@lean_kernel
def brake_gain(bounds: Bounds, level: float) -> float:
    """The deceleration that a force gives over the model's, which a level counts on."""
    low, high = bounds.brake.low / bounds.mass.high, bounds.brake.high / bounds.mass.low
    return low + (high - low) * level / LEVELS


@lean_kernel
def running_resistance(model: Model, bounds: Bounds, speed: float, most: bool) -> float:
    """The least or the most that resistance, wind and pushes slow a train, in m/s²."""
    if most:
        drag = resistance(model, speed + bounds.wind, LEVEL) / model.inertia
        return drag * bounds.resistance.high / bounds.mass.low + bounds.push
    drag = resistance(model, max(speed - bounds.wind, 0.0), LEVEL) / model.inertia
    return drag * bounds.resistance.low / bounds.mass.high - bounds.push


@kernel
def _fill(
    table: Records, kinds: Records, models: Records, every: Records, guaranteed: Array
) -> None:
    kind, model, bounds = kinds[0], models[0], every[0]
    factor, capped = min(bounds.brake.low, 1.0), model.deceleration < np.inf
    rated, counted = np.empty((2, BINS)), np.empty(BINS)
    drag, hidden = np.empty(BINS), np.empty(BINS)
    for band in range(BINS):
        # A force is held for a cycle, so it may be that of a somewhat higher speed.
        low, high = band * kind.band, (band + 1) * kind.band + 1.5 * bounds.cycle
        for powered in range(2):
            forces = rated_brake(model, low, powered > 0), rated_brake(model, high, powered > 0)
            rated[powered, band] = min(forces) / model.inertia
        rails = bounds.adhesion * adhesion(high) * model.weight / model.inertia
        promised = min(guaranteed_rate(guaranteed, low), guaranteed_rate(guaranteed, high))
        counted[band] = min(promised, rails)
        drag[band] = running_resistance(model, bounds, low, False)
        # A cap on deceleration makes up for gradient and resistance, but not for wind.
        gust = resistance(model, high, LEVEL) - resistance(model, max(high - bounds.wind, 0), LEVEL)
        hidden[band] = gust / model.inertia * bounds.resistance.high / bounds.mass.low + bounds.push

    def rate(gain: float, band: int, slope: float, powered: bool) -> float:
        ground = drag[band] + slope
        free = min(gain * rated[int(powered), band], counted[band]) + ground
        if not capped:
            return free
        return min(free, factor * max(model.deceleration - ground, 0.0) + ground - hidden[band])

    for level in range(LEVELS):
        gain, distance, integral, ceiling = brake_gain(bounds, level), 0.0, 0.0, np.inf
        for band in range(BINS):
            kind.rates[level, band] = _SHARE * rate(gain, band, 0.0, True)
            kind.distances[level, band] = distance
            low, high = band * kind.band, (band + 1) * kind.band
            distance += braking_distance(high, kind.rates[level, band], low)
        for at in range(len(table)):
            section, share = table[at], np.inf
            for band in range(min(int(section.limit / kind.band) + 1, BINS)):
                here = _SHARE * rate(gain, band, section.slope, section.powered)
                share = min(share, here / kind.rates[level, band])
            section.share[level], section.potential[level] = share, integral
            integral += share * (table[min(at + 1, len(table) - 1)].start - section.start)
        for at in range(len(table) - 1, -1, -1):
            section = table[at]
            section.ceiling[level] = ceiling
            own = section.potential[level] + level_distance(kind, level, section.limit)
            ceiling = min(ceiling, own)
