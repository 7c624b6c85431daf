"""The assumptions: bounds on the truth, which are all that protection and the estimator know."""

import math
from dataclasses import replace

import numpy as np

from ..physics import Leg, Train
from ..physics.forces import Body
from ..physics.records import Record, Records
from ..planning.separation import Allowances, Separation
from .conditions import GUST_SHARE
from .disturbance import BOUND
from .settings import Settings

BALISE_M = 0.02
"""A balise is read within this distance of its place."""
BALISE_SPACING_M = 500.0
STOP_BALISES_M = (2.0, 8.0, 20.0, 50.0, 100.0)
"""Further balises lie this far before each stopping point."""


class Interval(Record):
    """The least and the most that a hidden quantity may be, in its own unit."""

    low: float
    high: float


class Bounds(Record):
    """What `conditions` and `disturbance` allow, together. Factors are on the model's values."""

    cycle: float
    mass: Interval
    resistance: Interval
    traction: Interval
    brake: Interval
    delay: Interval
    lag: Interval
    odometry: Interval
    adhesion: float
    """The least, or infinity."""
    wind: float
    """The most airspeed that wind and gusts add or take away."""
    push: float
    """The most that anything else adds to the acceleration."""
    position_noise: float
    speed_noise: float
    hidden: bool
    """Whether `conditions` leaves anything to be learned on the way."""
    protected: bool
    margin: float
    relative: bool
    """Whether a train may count on the braking distance of the train ahead."""


def bounds_of(settings: Settings, relative: bool = True) -> Records:
    """One `Bounds`."""
    conditions, disturbance = settings.conditions, settings.disturbance
    spread, davis = disturbance.resistance_spread, disturbance.davis_factors
    masses = 1 - disturbance.mass_spread, 1 + disturbance.mass_spread
    resistances = (1 - spread) * min(davis), (1 + spread) * max(davis)
    steady_mps = max(map(abs, conditions.wind_mps))
    return Bounds.table(
        cycle=settings.cycle_s,
        mass=tuple(np.multiply(conditions.mass_factor, masses)),
        resistance=tuple(np.multiply(conditions.resistance_factor, resistances)),
        traction=conditions.traction_factor,
        brake=conditions.brake_factor,
        delay=conditions.delay_s,
        lag=tuple(np.add(conditions.lag_s, disturbance.lag_s)),
        odometry=conditions.odometry_factor,
        adhesion=conditions.least_adhesion,
        wind=steady_mps + BOUND * (disturbance.gust_mps + GUST_SHARE * steady_mps),
        push=disturbance.push_mps2,
        position_noise=BOUND * disturbance.position_noise_m,
        speed_noise=BOUND * disturbance.speed_noise_mps,
        hidden=not conditions.exact,
        protected=settings.safety.enabled,
        margin=settings.safety.margin_m,
        relative=relative,
    )


def scaled(train: Train, mass: float, resistance: float) -> Train:
    """The train with its mass and its running resistance multiplied."""
    adhesive_kg = train.adhesive_mass_kg
    return replace(
        train,
        mass_kg=mass * train.mass_kg,
        adhesive_mass_kg=adhesive_kg and mass * adhesive_kg,
        davis_a_n=resistance * train.davis_a_n,
        davis_b_ns_per_m=resistance * train.davis_b_ns_per_m,
        davis_c_ns2_per_m2=resistance * train.davis_c_ns2_per_m2,
    )


def extreme(train: Train, settings: Settings, heavy: bool, resisting: bool) -> Train:
    """The train at a corner of its bounds on mass and resistance."""
    spread = settings.disturbance.varied(train, 1 if heavy else -1, 1 if resisting else -1)
    conditions = settings.conditions
    return scaled(spread, conditions.mass_factor[heavy], conditions.resistance_factor[resisting])


def body_of(train: Train) -> Records:
    """One `Body`."""
    return Body.table(**{name: train.packed[name] for name in Body.layout.names or ()})


def separation(leg: Leg, ahead: Leg, settings: Settings) -> Separation:
    """What protection asks of `leg.train` behind `ahead.train` in a set."""
    bounds, train, hardest = bounds_of(settings)[0], leg.train, settings.safety.ahead_brake_mps2
    cases = Allowances.table(
        cycle=bounds.cycle,
        lag=bounds.delay.high + bounds.lag.high,
        build_up=train.brake_build_up_s,
        margin=bounds.margin,
        position_error=bounds.position_noise,
        speed_error=bounds.speed_noise,
        gust=bounds.wind,
        wind=bounds.push,
        ahead_length=ahead.train.length_m,
        ahead_emergency=0.0 if hardest else ahead.train.emergency_brake_mps2 or 0.0,
        ahead_hardest=hardest or 0.0,
        least_brake=bounds.brake.low,
        most_brake=bounds.brake.high,
        most_traction=bounds.traction.high,
        adhesion=bounds.adhesion,
        heavy=body_of(extreme(train, settings, heavy=True, resisting=False)),
        light=body_of(extreme(train, settings, heavy=False, resisting=False)),
        ahead=body_of(extreme(ahead.train, settings, heavy=False, resisting=True)),
    )
    age_s, models = settings.link.usual_age_s(settings.cycle_s), (train.packed, ahead.train.packed)
    return Separation(cases, leg.track, ahead.track, guaranteed_of(train), age_s, models)


def guaranteed_of(train: Train) -> Records:
    """`Train.guaranteed_brake` as an array of shape [rows, 2]."""
    return np.array(train.guaranteed_brake, dtype=float).reshape(-1, 2)


def cycles_in(duration_s: float, cycle_s: float) -> int:
    """The whole cycles that cover a duration."""
    return math.ceil(duration_s / cycle_s - 1e-9)
