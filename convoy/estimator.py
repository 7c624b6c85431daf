"""Each train's Kalman filter, on its own sensors and wheel force alone.

Besides position and speed it estimates how the train differs from the model: a gain on the wheel
force, which is the mass, and an acceleration, which is resistance and wind.
"""

import math

import numpy as np

from ..physics import Leg
from ..physics.forces import Model, max_brake, max_traction, resistance, resistance_slope
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import step_time
from ..physics.track import grade_at
from .plant import FORCE, MEASURED_POSITION, MEASURED_SPEED
from .settings import ConvoySettings

POSITION, SPEED, BIAS, GAIN = range(4)

_TYPICAL_MPS = 30.0


class Estimator:
    def __init__(self, leg: Leg, settings: ConvoySettings, sensed: Array) -> None:
        disturbance, train = settings.disturbance, leg.train
        self._model, self._track, self._cycle_s = train.model, leg.track, settings.cycle_s
        self._noise = np.square([disturbance.position_noise_m, disturbance.speed_noise_mps]) + 1e-12
        gust = disturbance.gust_mps * resistance_slope(train.model, _TYPICAL_MPS) / train.inertia_kg
        swing = disturbance.wind_mps2 * math.tau / disturbance.wind_period_s
        self._drift = settings.cycle_s * (1e-7 + 2 * gust**2 / disturbance.gust_s + swing**2)
        self._jolt = (disturbance.acceleration_noise_mps2 * settings.cycle_s) ** 2
        drag = resistance(train.model, _TYPICAL_MPS, 0.0) / train.inertia_kg
        unknown = [
            1e-8 + (disturbance.resistance_spread * drag) ** 2,
            disturbance.mass_spread**2 / 3,
        ]
        self._covariance = np.tile(np.diag([*self._noise, *unknown]), (len(sensed), 1, 1))
        self._mean = np.zeros((len(sensed), 4))
        self._mean[:, POSITION] = sensed[:, MEASURED_POSITION]
        self._mean[:, SPEED] = sensed[:, MEASURED_SPEED].clip(min=0)
        self._mean[:, GAIN] = 1.0

    def update(self, sensed: Array) -> None:
        _update(
            self._mean, self._covariance, sensed, self._model, self._track,
            self._cycle_s, self._noise, self._drift, self._jolt,
        )  # fmt: skip

    def readings(self) -> list[list[float]]:
        """A row a train: position, speed, brake, traction, gain, disturbance and highest gain."""
        return _readings(self._mean, self._covariance, self._model, self._track).tolist()


@kernel
def _update(
    means: Array, covariances: Array, sensed: Array, model: Model, track: Array,
    cycle: float, noise: Array, drift: float, jolt: float,
) -> None:  # fmt: skip
    column = np.empty(4)
    for train in range(len(means)):
        mean, covariance, force = means[train], covariances[train], sensed[train, FORCE]
        felt = mean[GAIN] * force + mean[BIAS] * model.inertia
        mean[POSITION], mean[SPEED] = step_time(
            model, track, mean[POSITION], mean[SPEED], felt, cycle
        )
        # A train that the brake holds at rest says nothing about the forces on it.
        moving = cycle if mean[SPEED] > 0 else 0.0
        _propagate(covariance, cycle, moving, force / model.inertia)
        _propagate(covariance.T, cycle, moving, force / model.inertia)
        covariance[POSITION, POSITION] += 1e-10 * cycle + jolt * cycle**2 / 4
        covariance[POSITION, SPEED] += jolt * cycle / 2
        covariance[SPEED, POSITION] += jolt * cycle / 2
        covariance[SPEED, SPEED] += 1e-8 * cycle + jolt
        covariance[BIAS, BIAS] += drift if moving else 0.0
        for state, sensor in ((SPEED, MEASURED_SPEED), (POSITION, MEASURED_POSITION)):
            surprise = sensed[train, sensor] - mean[state]
            spread = covariance[state, state] + noise[state]
            column[:] = covariance[state]
            for row in range(4):
                mean[row] += column[row] / spread * surprise
                for other in range(4):
                    covariance[row, other] -= column[row] * column[other] / spread
        for state, sensor in ((SPEED, MEASURED_SPEED), (POSITION, MEASURED_POSITION)):
            if noise[state] < 1e-11:  # An exact sensor is passed on exactly.
                mean[state] = sensed[train, sensor]
        mean[SPEED] = max(mean[SPEED], 0.0)
        mean[GAIN] = min(max(mean[GAIN], 0.4), 2.5)


@kernel
def _propagate(rows: Array, cycle: float, moving: float, pull: float) -> None:
    """Multiply by the transition matrix from the left."""
    for column in range(4):
        change = moving * (rows[BIAS, column] + pull * rows[GAIN, column])
        rows[POSITION, column] += cycle * (rows[SPEED, column] + change / 2)
        rows[SPEED, column] += change


@kernel
def _readings(means: Array, covariances: Array, model: Model, track: Array) -> Array:
    readings = np.empty((len(means), 7))
    for train in range(len(means)):
        position, speed, bias, gain = means[train]
        readings[train, 0], readings[train, 1] = position, speed
        readings[train, 2] = -max_brake(model, speed, grade_at(track, position))
        readings[train, 3] = max_traction(model, speed)
        readings[train, 4], readings[train, 5] = gain, bias * model.inertia
        readings[train, 6] = gain + 3 * math.sqrt(max(covariances[train, GAIN, GAIN], 0.0))
    return readings
