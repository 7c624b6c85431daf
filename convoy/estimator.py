"""Each train's Kalman filter, on its own sensors and wheel force alone.

Besides position and speed it estimates how the train differs from the model: a gain on the wheel
force, which is the mass, and an acceleration, which is resistance and wind.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..controllers.tracking import Task
from ..controllers.tracking.dynamics import Easing, limits_at
from ..physics import Train
from ..physics.forces import LEVEL, resistance, resistance_slope
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import step_time
from ..physics.records import Records
from ..physics.track import Track
from .fleet import joined_tracks, track_of
from .settings import ConvoySettings

_TYPICAL_MPS = 30.0


class Estimator:
    """Its vectors and matrices are in the order position, speed, bias, gain."""

    def __init__(self, tasks: Sequence[Task], settings: ConvoySettings, sensed: Records) -> None:
        disturbance, legs = settings.disturbance, [task.leg for task in tasks]
        self._trains = np.concatenate([leg.train.packed for leg in legs]), *joined_tracks(legs)
        self._easings, self._cycle_s = np.array([task.easing for task in tasks]), settings.cycle_s
        self._noise = np.square([disturbance.position_noise_m, disturbance.speed_noise_mps]) + 1e-12
        self._growth = np.array([_growth(leg.train, settings) for leg in legs])
        self._covariance = np.array(
            [np.diag([*self._noise, *_unknowns(leg.train, settings)]) for leg in legs]
        )
        self._mean = np.array(
            [(own.measured_position, max(own.measured_speed, 0), 0, 1) for own in sensed]
        )

    def update(self, sensed: Records) -> None:
        _update(
            self._mean, self._covariance, sensed, *self._trains,
            self._cycle_s, self._noise, self._growth,
        )  # fmt: skip

    def readings(self) -> list[list[float]]:
        """A row a train: position, speed, brake, traction, gain, disturbance and highest gain."""
        return _readings(self._mean, self._covariance, *self._trains, self._easings).tolist()


def _unknowns(train: Train, settings: ConvoySettings) -> tuple[float, float]:
    """The variances of bias and gain before departure."""
    disturbance = settings.disturbance
    drag = resistance(train.model, _TYPICAL_MPS, LEVEL) / train.inertia_kg
    return 1e-8 + (disturbance.resistance_spread * drag) ** 2, disturbance.mass_spread**2 / 3


def _growth(train: Train, settings: ConvoySettings) -> list[Array]:
    """What a cycle adds to the covariance, at rest and on the move."""
    disturbance, cycle = settings.disturbance, settings.cycle_s
    gust = disturbance.gust_mps * resistance_slope(train.model, _TYPICAL_MPS) / train.inertia_kg
    swing = disturbance.wind_mps2 * math.tau / disturbance.wind_period_s
    drift = 1e-7 + 2 * gust**2 / disturbance.gust_s + swing**2
    jolt = disturbance.acceleration_noise_mps2 * cycle * np.array([cycle / 2, 1, 0, 0])
    return [np.outer(jolt, jolt) + cycle * np.diag([1e-10, 1e-8, each, 0]) for each in (0, drift)]


@kernel
def _update(
    means: Array, covariances: Array, sensed: Records, models: Records, tracks: Track,
    spans: Array, cycle: float, noise: Array, growth: Array,
) -> None:  # fmt: skip
    for train, own in enumerate(sensed):
        model, mean, covariance = models[train], means[train], covariances[train]
        track = track_of(tracks, spans, train)
        position, speed, bias, gain = mean
        felt = gain * own.force + bias * model.inertia
        position, speed = step_time(model, track, position, speed, felt, cycle)
        mean[:] = position, speed, bias, gain
        # A train that the brake holds at rest says nothing about the forces on it.
        _propagate(covariance, cycle, cycle * (speed > 0), own.force / model.inertia)
        _propagate(covariance.T, cycle, cycle * (speed > 0), own.force / model.inertia)
        covariance += growth[train, int(speed > 0)]
        measured = own.measured_position, own.measured_speed
        for sensor in (1, 0):
            _correct(mean, covariance, sensor, measured[sensor], noise[sensor])
        for sensor in (1, 0):
            if noise[sensor] < 1e-11:  # An exact sensor is passed on exactly.
                mean[sensor] = measured[sensor]
        position, speed, bias, gain = mean
        mean[:] = position, max(speed, 0.0), bias, min(max(gain, 0.4), 2.5)


@kernel
def _propagate(rows: Array, cycle: float, moving: float, pull: float) -> None:
    """Multiply by the transition matrix from the left."""
    for column in rows.T:
        position, speed, bias, gain = column
        change = moving * (bias + pull * gain)
        column[:] = position + cycle * (speed + change / 2), speed + change, bias, gain


@kernel
def _correct(mean: Array, covariance: Array, sensor: int, measured: float, noise: float) -> None:
    column = covariance[sensor].copy()
    surprise, spread = measured - mean[sensor], column[sensor] + noise
    for row in range(4):
        mean[row] += column[row] / spread * surprise
        for other in range(4):
            covariance[row, other] -= column[row] * column[other] / spread


@kernel
def _readings(
    means: Array, covariances: Array, models: Records, tracks: Track, spans: Array, easings: Array
) -> Array:
    readings = np.empty((len(means), 7))
    for train, (position, speed, bias, gain) in enumerate(means):
        model, track = models[train], track_of(tracks, spans, train)
        rate, lead = easings[train]
        limits = limits_at(models[train:], track, Easing(rate, lead), position, speed)
        highest = gain + 3 * math.sqrt(max(covariances[train, -1, -1], 0.0))
        readings[train] = (position, speed, *limits, gain, bias * model.inertia, highest)
    return readings
