"""The true trains: their drives, the wind, their motion and their sensors."""

import math

import numpy as np

from ..physics import Leg, Trajectory
from ..physics.forces import clip_force, max_brake, resistance
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import force_for, step_time
from ..physics.track import grade_at, mean_grade
from .disturbance import BOUND
from .settings import ConvoySettings

# The columns of the state, which has one row for each train.
POSITION, SPEED, FORCE, GUST, MEASURED_POSITION, MEASURED_SPEED, DEMAND = range(7)

_ROW_S = 0.2  # A longer cycle is stepped and recorded in parts.


class Plant:
    def __init__(
        self, leg: Leg, settings: ConvoySettings, positions_m: Array, speeds_mps: Array,
        seed: np.random.SeedSequence,
    ) -> None:  # fmt: skip
        disturbance, count = settings.disturbance, settings.trains
        *own_seeds, shared_seed = seed.spawn(count + 1)
        self.trains = tuple(
            disturbance.draw(leg.train, index, np.random.default_rng(own_seeds[index]))
            for index in range(count)
        )
        self._models = np.concatenate([train.packed for train in self.trains])
        self._track, self._rng = leg.track, np.random.default_rng(shared_seed)
        self._disturbance, self._cycle_s = disturbance, settings.cycle_s
        self._parts = math.ceil(settings.cycle_s / _ROW_S - 1e-9)
        self._scales = np.array(
            [disturbance.gust_mps, disturbance.position_noise_m, disturbance.speed_noise_mps]
        )
        self._noise, self._noisy = np.zeros((count, 3)), bool(self._scales.any())
        speeds, steepest = np.linspace(0, leg.track["limit"].max(), 30), leg.track["grade"].min()
        self.full_brake_n = [
            -max(max_brake(model, speed, steepest) for speed in speeds) for model in self._models
        ]
        """The command that gives each train all the brake that it has, at any speed."""

        self.state = np.zeros((count, 7))
        self.state[:, POSITION], self.state[:, SPEED] = positions_m, speeds_mps
        for row, model in zip(self.state, self._models, strict=True):
            grade = grade_at(leg.track, row[POSITION])
            steady = force_for(model, row[SPEED], grade, 0.0)
            row[FORCE] = row[DEMAND] = clip_force(model, row[SPEED], grade, steady)
        _sense(self.state, self._draw(), self._scales, 0.0)
        self._log, self._rows = np.empty((1024, count, 3)), 0

    def advance(self, commands_n: Array) -> None:
        """Drive one cycle."""
        disturbance, cycle_s = self._disturbance, self._cycle_s
        if self._rows + self._parts > len(self._log):
            self._log = np.concatenate([self._log, np.empty_like(self._log)])
        middle_s = (self._rows / self._parts + 0.5) * cycle_s
        wind = disturbance.wind_mps2 * math.sin(math.tau * middle_s / disturbance.wind_period_s)
        pushes = np.full(len(self.state), wind + disturbance.acceleration_bias_mps2)
        if noise := disturbance.acceleration_noise_mps2:
            pushes += noise * self._rng.standard_normal(len(pushes)).clip(-BOUND, BOUND)
        _advance(
            self.state, self._models, self._track, commands_n, cycle_s, disturbance.lag_s, pushes,
            self._log[self._rows : self._rows + self._parts],
        )  # fmt: skip
        _sense(self.state, self._draw(), self._scales, math.exp(-cycle_s / disturbance.gust_s))
        self._rows += self._parts

    def trajectories(self) -> list[Trajectory]:
        log = np.concatenate([self._log[: self._rows], self.state[None, :, :3]])
        time_s = np.arange(len(log), dtype=np.float64) * (self._cycle_s / self._parts)
        return [Trajectory(time_s, *rows.copy()) for rows in log.transpose(1, 2, 0)]

    def _draw(self) -> Array:
        return self._rng.standard_normal(out=self._noise) if self._noisy else self._noise


@kernel
def _advance(
    state: Array, models: Array, track: Array, commands: Array,
    cycle: float, lag: float, pushes: Array, log: Array,
) -> None:  # fmt: skip
    for train in range(len(state)):
        model, position, speed = models[train], state[train, POSITION], state[train, SPEED]
        # The lag acts on the demand, so that a full brake stays full when its limit rises.
        demand = state[train, DEMAND]
        force = demand = demand + cycle / (cycle + lag) * (commands[train] - demand)
        for part in range(len(log)):
            grade = mean_grade(track, position, position + speed * cycle / len(log))
            force = clip_force(model, speed, grade, demand)
            log[part, train, 0], log[part, train, 1], log[part, train, 2] = position, speed, force
            airspeed = max(speed + state[train, GUST], 0.0)
            push = resistance(model, speed, 0.0) - resistance(model, airspeed, 0.0)
            push += pushes[train] * model.inertia
            position, speed = step_time(
                model, track, position, speed, force + push, cycle / len(log)
            )
        state[train, POSITION], state[train, SPEED], state[train, FORCE] = position, speed, force
        state[train, DEMAND] = min(demand, force)


@kernel
def _sense(state: Array, noise: Array, scales: Array, memory: float) -> None:
    """Let the gusts drift, as an Ornstein-Uhlenbeck process, and read the sensors."""
    for train in range(len(state)):
        gust = memory * state[train, GUST] + math.sqrt(1 - memory**2) * scales[0] * noise[train, 0]
        state[train, GUST] = min(max(gust, -BOUND * scales[0]), BOUND * scales[0])
        for true, measured in ((POSITION, MEASURED_POSITION), (SPEED, MEASURED_SPEED)):
            error = scales[true + 1] * min(max(noise[train, true + 1], -BOUND), BOUND)
            state[train, measured] = state[train, true] + error
