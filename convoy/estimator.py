"""Each train's Kalman filter, on its own sensors and wheel force alone.

Besides position and speed it estimates how the train differs from the model: a gain on the wheel
force, which is the mass, and an acceleration, which is resistance and wind.
"""

import math

import numpy as np

from ..physics import Leg
from ..physics.forces import max_brake, max_traction, resistance, resistance_slope
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import step_time
from ..physics.records import Records
from ..physics.track import grade_at
from .settings import ConvoySettings

_TYPICAL_MPS = 30.0


class Estimator:
    """Its vectors and matrices are in the order position, speed, bias, gain."""

    def __init__(self, leg: Leg, settings: ConvoySettings, sensed: Records) -> None:
        disturbance, train, cycle = settings.disturbance, leg.train, settings.cycle_s
        self._models, self._track, self._cycle_s = train.packed, leg.track, cycle
        self._noise = np.square([disturbance.position_noise_m, disturbance.speed_noise_mps]) + 1e-12
        gust = disturbance.gust_mps * resistance_slope(train.model, _TYPICAL_MPS) / train.inertia_kg
        swing = disturbance.wind_mps2 * math.tau / disturbance.wind_period_s
        drift = 1e-7 + 2 * gust**2 / disturbance.gust_s + swing**2
        jolt = disturbance.acceleration_noise_mps2 * cycle * np.array([cycle / 2, 1, 0, 0])
        # What a cycle adds to the covariance, at rest and on the move.
        self._growth = np.array(
            [np.outer(jolt, jolt) + cycle * np.diag([1e-10, 1e-8, each, 0]) for each in (0, drift)]
        )
        drag = resistance(train.model, _TYPICAL_MPS, 0.0) / train.inertia_kg
        bias, gain = (disturbance.resistance_spread * drag) ** 2, disturbance.mass_spread**2 / 3
        self._covariance = np.tile(np.diag([*self._noise, 1e-8 + bias, gain]), (len(sensed), 1, 1))
        self._mean = np.array(
            [(own.measured_position, max(own.measured_speed, 0), 0, 1) for own in sensed]
        )

    def update(self, sensed: Records) -> None:
        _update(
            self._mean, self._covariance, sensed, self._models, self._track,
            self._cycle_s, self._noise, self._growth,
        )  # fmt: skip

    def readings(self) -> list[list[float]]:
        """A row a train: position, speed, brake, traction, gain, disturbance and highest gain."""
        return _readings(self._mean, self._covariance, self._models, self._track).tolist()


@kernel
def _update(
    means: Array, covariances: Array, sensed: Records, models: Records, track: Array,
    cycle: float, noise: Array, growth: Array,
) -> None:  # fmt: skip
    for train, own in enumerate(sensed):
        model, mean, covariance = models[0], means[train], covariances[train]
        position, speed, bias, gain = mean
        felt = gain * own.force + bias * model.inertia
        position, speed = step_time(model, track, position, speed, felt, cycle)
        mean[:] = position, speed, bias, gain
        # A train that the brake holds at rest says nothing about the forces on it.
        _propagate(covariance, cycle, cycle * (speed > 0), own.force / model.inertia)
        _propagate(covariance.T, cycle, cycle * (speed > 0), own.force / model.inertia)
        covariance += growth[int(speed > 0)]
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
def _readings(means: Array, covariances: Array, models: Records, track: Array) -> Array:
    readings, model = np.empty((len(means), 7)), models[0]
    for train, (position, speed, bias, gain) in enumerate(means):
        limits = -max_brake(model, speed, grade_at(track, position)), max_traction(model, speed)
        highest = gain + 3 * math.sqrt(max(covariances[train, -1, -1], 0.0))
        readings[train] = (position, speed, *limits, gain, bias * model.inertia, highest)
    return readings
