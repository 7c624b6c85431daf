"""What a train makes of its own sensors: bounds for protection, and a best guess for its driver.

The best guess is a Kalman filter's. Besides position and speed it estimates the terms in

    a = (gain + brake_gain [F < 0]) F/m + bias − (1 + resistance) R(v)/m − wind R′(v)/m − g i,

where m and R are the model's. Mass cannot be told from a weak drive, and is part of the gain.
"""

import math

import numpy as np

from ..physics import Train
from ..physics.forces import LEVEL, Ground, Model, resistance, resistance_slope
from ..physics.jit import lean_kernel, tight_kernel
from ..physics.motion import step_time
from ..physics.records import Record, Records
from ..physics.track import Track
from ..planning.separation import ground_range
from .bounds import BALISE_M, Bounds
from .braking import brake_gain, running_resistance
from .cab import LEVELS, STATES, Cab, Cabs, Estimator, Kind, track_of
from .conditions import GUST_SHARE
from .settings import Settings

POSITION, SPEED, BIAS, GAIN, BRAKE_GAIN, RESISTANCE, WIND = range(STATES)

_TYPICAL_MPS = 30.0
_UNMODELLED_MPS2 = 0.003  # What the linear terms leave out of a hidden train.
_TELLING_MPS2 = 0.15  # A weaker force says too little to tighten a bound.


class Tuning(Record):
    """The filter's noise, as variances."""

    enabled: bool
    position: float
    speed: float
    acceleration: float
    memory: float
    """The share of the bias that outlasts a cycle."""


def tuning_of(settings: Settings, enabled: bool) -> Records:
    """One `Tuning`. Unless it is `enabled`, a filter passes its measurements on."""
    disturbance, hidden = settings.disturbance, not settings.conditions.exact
    return Tuning.table(
        enabled=enabled,
        position=disturbance.position_noise_m**2 + 1e-12,
        speed=disturbance.speed_noise_mps**2 + 1e-12,
        acceleration=disturbance.acceleration_noise_mps2**2 + hidden * _UNMODELLED_MPS2**2,
        memory=math.exp(-settings.cycle_s / disturbance.gust_s) if hidden else 1.0,
    )


def priors(train: Train, settings: Settings) -> tuple[list[float], float]:
    """`Kind.unknown` and `Kind.drift`."""
    conditions, disturbance, model = settings.conditions, settings.disturbance, train.model

    def variance(name: str) -> float:
        return float(np.ptp(conditions.range_of(name))) ** 2 / 12

    drag = resistance(model, _TYPICAL_MPS, LEVEL) / model.inertia
    gust_mps = disturbance.gust_mps + GUST_SHARE * max(map(abs, conditions.wind_mps))
    gust = gust_mps * resistance_slope(model, _TYPICAL_MPS) / model.inertia
    swing = disturbance.wind_mps2 * math.tau / disturbance.wind_period_s
    unknown = [
        disturbance.position_noise_m**2 + 1e-12,
        disturbance.speed_noise_mps**2 + 1e-12,
        1e-8 + (disturbance.resistance_spread * drag) ** 2,
        disturbance.mass_spread**2 / 3 + variance("mass_factor") + variance("traction_factor"),
        variance("traction_factor") + variance("brake_factor"),
        variance("resistance_factor") + variance("mass_factor"),
        variance("wind_mps"),
    ]
    return unknown, 1e-7 + 2 * gust**2 / disturbance.gust_s + swing**2


@lean_kernel
def begin(cab: Cab, kind: Kind, bounds: Bounds) -> None:
    """Forget all but the first readings."""
    cab.origin = cab.sensed.balise
    cab.odometry.low, cab.odometry.high = bounds.odometry.low, bounds.odometry.high
    cab.least_brake, cab.level = brake_gain(bounds, 0.0), 0
    cab.most_traction = bounds.traction.high / bounds.mass.low
    _locate(cab, bounds)
    mean, covariance = cab.estimator.mean, cab.estimator.covariance
    for row in range(STATES):
        mean[row] = row == GAIN
        for column in range(STATES):
            covariance[row, column] = kind.unknown[row] if row == column else 0.0
    mean[POSITION], mean[SPEED] = cab.position, max(cab.speed, 0.0)


@tight_kernel
def estimate(cabs: Cabs, cab: Cab) -> None:
    """Take in the readings at the end of a cycle."""
    bounds, tuning, mean = cabs.bounds[0], cabs.tuning[0], cab.estimator.mean
    model, track = cabs.models[cab.kind], track_of(cabs, cab.kind)
    first, scale = cab.position - cab.position_error, cab.odometry.low + cab.odometry.high
    before = cab.speed
    _locate(cab, bounds)
    if not tuning.enabled:
        mean[POSITION], mean[SPEED] = cab.position, cab.speed
        return
    # A new scale changes the speed that is read, and not the train's.
    rescaled, doubt = scale / (cab.odometry.low + cab.odometry.high), 0.0
    mean[SPEED] *= rescaled
    if bounds.hidden:
        last = cab.position + cab.position_error + bounds.position_noise
        grounds = ground_range(track, first - bounds.position_noise, last)
        _tighten(cab, model, bounds, before * rescaled, grounds)
        doubt = (grounds[1].grade - grounds[0].grade) * model.weight / model.inertia
    variance = tuning.acceleration + doubt**2 + cab.sensed.slipping
    _predict(cab, model, track, bounds.cycle, tuning.memory, variance, cabs.kinds[cab.kind].drift)
    _correct(cab.estimator, SPEED, cab.speed, tuning.speed)
    if cab.position_error == 0:
        _correct(cab.estimator, POSITION, cab.position, tuning.position)
    # An exact sensor is passed on exactly, and so is the jump at a balise.
    if tuning.position < 1e-11 or cab.position_error > 0:
        mean[POSITION] = cab.position
    mean[SPEED] = max(cab.speed if tuning.speed < 1e-11 else mean[SPEED], 0.0)
    mean[GAIN] = min(max(mean[GAIN], 0.4), 2.5)


@lean_kernel
def force_gain(cab: Cab, force: float) -> float:
    """The estimated acceleration that a force of this sign gives, over the model's."""
    mean = cab.estimator.mean
    return max(mean[GAIN] + mean[BRAKE_GAIN] * (force < 0), 0.3)


@lean_kernel
def extra_force(cab: Cab, model: Model, speed: float) -> float:
    """The estimated force, in newtons, that the model would need besides to move as the train."""
    mean = cab.estimator.mean
    drag = mean[RESISTANCE] * resistance(model, speed, LEVEL)
    return mean[BIAS] * model.inertia - drag - mean[WIND] * resistance_slope(model, speed)


@lean_kernel
def _locate(cab: Cab, bounds: Bounds) -> None:
    """Count on from the last balise, on the scale that all the balises so far have shown."""
    sensed, scale = cab.sensed, cab.odometry
    run = sensed.balise - cab.origin
    if run > 1.0 and scale.high > scale.low:
        counted = sensed.balise_odometer - cab.origin
        low, high = (counted - BALISE_M) / run, (counted + BALISE_M) / run
        if low < scale.high and high > scale.low:  # Or the truth is outside the bounds.
            low, high = max(low, scale.low), min(high, scale.high)
        scale.low, scale.high = low, high
    middle = (scale.low + scale.high) / 2
    since, error = sensed.odometer - sensed.balise_odometer, middle / scale.low - 1
    cab.position = sensed.odometer + (sensed.balise - sensed.balise_odometer)
    cab.position += since * (1 / middle - 1)
    cab.speed = sensed.tachometer / middle
    read = BALISE_M / scale.low if bounds.odometry.high > bounds.odometry.low else 0.0
    cab.position_error, cab.speed_error = read + error * abs(since) / middle, error * abs(cab.speed)


@lean_kernel
def _tighten(
    cab: Cab, model: Model, bounds: Bounds, before: float, grounds: tuple[Ground, Ground]
) -> None:
    """Narrow the bounds on the gains to those that can explain the last cycle."""
    pull, (low, high) = cab.sensed.force / model.inertia, grounds
    slowest, fastest = min(before, cab.speed), max(before, cab.speed)
    if abs(pull) < _TELLING_MPS2 or slowest < 0.5:
        return
    rate, error = (cab.speed - before) / bounds.cycle, cab.speed_error / cab.speed
    slack = abs(rate) * error + 2.1 * bounds.speed_noise / bounds.cycle + 1e-3
    gravity, fastest = model.weight / model.inertia, fastest * (1 + error)
    tunnel = high.drag * fastest**2 / (model.inertia * bounds.mass.low)
    least = running_resistance(model, bounds, slowest * (1 - error), False) + gravity * low.grade
    most = running_resistance(model, bounds, fastest, True) + gravity * high.grade + tunnel
    if pull < 0:
        gain = (rate + slack + most) / pull
    else:
        # A train that pulls well is light, and so brakes well too.
        gain = (rate - slack + least) / pull * bounds.brake.low / bounds.traction.high
        if not cab.sensed.slipping:
            cab.most_traction = min(cab.most_traction, max((rate + slack + most) / pull, 0.0))
    cab.least_brake = max(cab.least_brake, min(gain, brake_gain(bounds, LEVELS)))
    while cab.level < LEVELS - 1 and brake_gain(bounds, cab.level + 1) <= cab.least_brake:
        cab.level += 1


@lean_kernel
def _predict(
    cab: Cab, model: Model, track: Track, cycle: float, memory: float, variance: float,
    drift: float,
) -> None:  # fmt: skip
    mean, covariance, force = cab.estimator.mean, cab.estimator.covariance, cab.sensed.force
    speed, pull = mean[SPEED], force / model.inertia
    felt = force_gain(cab, force) * force + extra_force(cab, model, speed)
    mean[POSITION], mean[SPEED] = step_time(model, track, mean[POSITION], speed, felt, cycle)
    mean[BIAS] *= memory
    # A train that the brake holds at rest says nothing about the forces on it.
    moving = cycle * (mean[SPEED] > 0)
    drag = resistance(model, speed, LEVEL) / model.inertia
    slope = resistance_slope(model, speed) / model.inertia
    for _ in range(2):  # A P Aᵀ = A (A P)ᵀ, as P is symmetric.
        for column in range(STATES):
            change = covariance[BIAS, column] + pull * covariance[GAIN, column]
            change += min(pull, 0.0) * covariance[BRAKE_GAIN, column]
            change -= drag * covariance[RESISTANCE, column] + slope * covariance[WIND, column]
            covariance[POSITION, column] += cycle * (
                covariance[SPEED, column] + moving * change / 2
            )
            covariance[SPEED, column] += moving * change
            covariance[BIAS, column] *= memory
        for row in range(STATES):
            for column in range(row):
                mirrored = covariance[column, row]
                covariance[column, row], covariance[row, column] = covariance[row, column], mirrored
    jolt = variance * cycle * cycle
    covariance[POSITION, POSITION] += jolt * cycle * cycle / 4 + cycle * 1e-10
    covariance[POSITION, SPEED] += jolt * cycle / 2
    covariance[SPEED, POSITION] += jolt * cycle / 2
    covariance[SPEED, SPEED] += jolt + cycle * 1e-8
    covariance[BIAS, BIAS] += moving * drift


@lean_kernel
def _correct(estimator: Estimator, sensor: int, measured: float, noise: float) -> None:
    mean, covariance = estimator.mean, estimator.covariance
    surprise, spread = measured - mean[sensor], covariance[sensor, sensor] + noise
    for step in range(1, STATES + 1):  # The sensor's own row is needed until last.
        row = (sensor + step) % STATES
        gain = covariance[sensor, row] / spread
        mean[row] += gain * surprise
        for column in range(STATES):
            covariance[row, column] -= gain * covariance[sensor, column]
