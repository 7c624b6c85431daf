"""Speed ceilings for the train that brakes worst, over all the track that a set may reach."""

import math

import numpy as np

from ..physics import Leg
from ..physics.braking import braking_curve
from ..physics.forces import GRAVITY, LEVEL, adhesion, max_brake, resistance_slope
from ..physics.line import Array
from ..planning.sets.speed_bounds import lowest_limits
from .bounds import bounds_of, extreme
from .settings import Settings

_CELL_M = 2.0
_MOST_CELLS = 200_000


def speed_allowance_mps(settings: Settings) -> float:
    """How far under a limit a train must aim for protection to leave it alone."""
    bounds = bounds_of(settings)[0]
    late_s = bounds.delay.high + bounds.lag.high
    spread = max(bounds.mass.high - 1, 1 - bounds.mass.low)
    unknown_mps2 = bounds.push + spread + 0.2 * late_s
    return float(0.01 + 2 * bounds.speed_noise + (late_s + bounds.cycle) * unknown_mps2)


def least_brake_share(leg: Leg, settings: Settings) -> float:
    """The share of its brake that the heaviest train surely has, given its drive and the rails."""
    bounds, model = bounds_of(settings)[0], extreme(leg.train, settings, True, False).model
    top = float(leg.track["limit"].max())
    grips = [
        adhesion(v) * model.weight / max(max_brake(model, v, LEVEL), 1.0) for v in (top / 2, top)
    ]
    return float(min(bounds.brake.low, 1.0, bounds.adhesion * min(grips)))


def speed_ceiling(
    leg: Leg,
    settings: Settings,
    first_m: float,
    last_m: float,
    brake_share: float,
    under_mps: float,
) -> Array:
    """Evenly spaced positions, and the speeds from which a train stays `under_mps` below limits."""
    bounds, train = bounds_of(settings)[0], extreme(leg.train, settings, True, False)
    top, gust = float(leg.track["limit"].max()), bounds.wind
    push_n = gust * resistance_slope(train.model, top + gust) + bounds.push * train.inertia_kg
    brake_share *= least_brake_share(leg, settings)
    # The curve ends in a stop, so it runs on for long enough that this does not show.
    rate = max(
        min(max_brake(train.model, v, LEVEL) for v in (top / 2, top)) / train.inertia_kg, 0.05
    )
    beyond_m = 2 * top**2 / rate
    cell_m = max(_CELL_M, (last_m + beyond_m - first_m) / _MOST_CELLS)
    kept = math.ceil((last_m - first_m) / cell_m) + 2
    edges = first_m + cell_m * np.arange(kept + math.ceil(beyond_m / cell_m), dtype=np.float64)
    limits = lowest_limits(leg, edges)
    grounds = leg.grounds(edges)
    model = train.packed.copy()[0]
    # A cap on deceleration makes up for a gradient, but not for a wind that the train cannot sense.
    model.deceleration -= min(push_n / train.inertia_kg, model.deceleration / 2)
    grounds["grade"] -= push_n / (train.mass_kg * GRAVITY)
    speeds = braking_curve(
        model, edges, grounds, np.maximum(limits - under_mps, limits / 2), brake_share
    )
    return np.array([edges[:kept], speeds[:kept]])
