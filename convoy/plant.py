"""The true trains: their drives, the wind, their motion and their sensors."""

import math
from collections.abc import Sequence

import numpy as np

from ..physics import Leg, Trajectory
from ..physics.forces import LEVEL, Ground, Model, clip_force, max_brake, resistance
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import force_for, step_time
from ..physics.records import Record, Records
from ..physics.track import Track, ground_at, mean_ground
from .disturbance import BOUND
from .fleet import joined_tracks, track_of
from .settings import ConvoySettings

_ROW_S = 0.2  # A longer cycle is stepped and recorded in parts.


class TrueState(Record):
    """One train, and what its sensors read. `demand` is its command after the lag."""

    position: float
    speed: float
    force: float
    demand: float
    gust: float
    measured_position: float
    measured_speed: float
    slowing: float
    """In an emergency stop, the deceleration that it is held to ..."""
    emergency_brake: float
    """... or else the rate of its emergency brake."""


class Plant:
    def __init__(
        self, legs: Sequence[Leg], settings: ConvoySettings, positions_m: Array, speeds_mps: Array,
        seed: np.random.SeedSequence,
    ) -> None:  # fmt: skip
        disturbance, count = settings.disturbance, settings.trains
        *own_seeds, shared_seed = seed.spawn(count + 1)
        self.trains = tuple(
            disturbance.draw(leg.train, index, np.random.default_rng(own_seeds[index]))
            for index, leg in enumerate(legs)
        )
        self._models = np.concatenate([train.packed for train in self.trains])
        self._tracks, self._rng = joined_tracks(legs), np.random.default_rng(shared_seed)
        self._disturbance, self._cycle_s = disturbance, settings.cycle_s
        self._parts = math.ceil(settings.cycle_s / _ROW_S - 1e-9)
        self._scales = np.array(
            [disturbance.gust_mps, disturbance.position_noise_m, disturbance.speed_noise_mps]
        )
        self._noise, self._noisy = np.zeros((count, 3)), bool(self._scales.any())
        pairs = list(zip(self._models, (leg.track for leg in legs), strict=True))
        self.full_brake_n = [-_strongest_brake(*pair) for pair in pairs]
        """The command that gives each train all the brake that it has, at any speed."""

        self.state = TrueState.table(count, position=positions_m, speed=speeds_mps)
        for own, (model, track) in zip(self.state, pairs, strict=True):
            ground = ground_at(track, own.position)
            steady = force_for(model, own.speed, ground, 0.0)
            own.force = own.demand = clip_force(model, own.speed, ground, steady)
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
            self.state, self._models, *self._tracks, commands_n, cycle_s, disturbance.lag_s,
            pushes, self._log[self._rows : self._rows + self._parts],
        )  # fmt: skip
        _sense(self.state, self._draw(), self._scales, math.exp(-cycle_s / disturbance.gust_s))
        self._rows += self._parts

    def brake_hard(self, train: int, slowing_mps2: float | None) -> bool:
        """Begin an emergency stop. Returns whether it is other than the full service brake."""
        own = self.state[train]
        own.slowing = slowing_mps2 or 0.0
        own.emergency_brake = self.trains[train].emergency_brake_mps2 or 0.0
        return bool(own.slowing or own.emergency_brake)

    def trajectories(self) -> list[Trajectory]:
        now = self.state[["position", "speed", "force"]].tolist()
        log = np.concatenate([self._log[: self._rows], [now]])
        time_s = np.arange(len(log), dtype=np.float64) * (self._cycle_s / self._parts)
        return [Trajectory(time_s, *rows.copy()) for rows in log.transpose(1, 2, 0)]

    def _draw(self) -> Array:
        return self._rng.standard_normal(out=self._noise) if self._noisy else self._noise


@kernel
def _strongest_brake(model: Model, track: Track) -> float:
    steepest, speeds = (
        Ground(track["grade"].min(), 0.0, True),
        np.linspace(0, track["limit"].max(), 30),
    )
    return max([max_brake(model, speed, steepest) for speed in speeds])


@kernel
def _advance(
    state: Records, models: Records, tracks: Track, spans: Array, commands: Array,
    cycle: float, lag: float, pushes: Array, log: Array,
) -> None:  # fmt: skip
    for train, own in enumerate(state):
        model, track, step = models[train], track_of(tracks, spans, train), cycle / len(log)
        # The lag acts on the demand, so that a full brake stays full when its limit rises.
        own.demand += cycle / (cycle + lag) * (commands[train] - own.demand)
        for part in range(len(log)):
            position, speed = own.position, own.speed
            ground = mean_ground(track, position, position + speed * step)
            own.force = clip_force(model, speed, ground, own.demand)
            if own.slowing > 0:
                own.force = min(force_for(model, speed, ground, -own.slowing), 0.0)
            elif own.emergency_brake > 0:
                own.force = min(own.force, -own.emergency_brake * model.inertia)
            log[part, train] = position, speed, own.force
            airspeed = max(speed + own.gust, 0.0)
            push = resistance(model, speed, LEVEL) - resistance(model, airspeed, LEVEL)
            force = own.force + (push + pushes[train] * model.inertia)
            own.position, own.speed = step_time(model, track, position, speed, force, step)
        own.demand = min(own.demand, own.force)


@kernel
def _sense(state: Records, noise: Array, scales: Array, memory: float) -> None:
    """Let the gusts drift, as an Ornstein-Uhlenbeck process, and read the sensors."""
    gust_mps, position_m, speed_mps = scales
    for train, own in enumerate(state):
        gusting, misplaced, misread = noise[train]
        gust = memory * own.gust + math.sqrt(1 - memory**2) * gust_mps * gusting
        own.gust = min(max(gust, -BOUND * gust_mps), BOUND * gust_mps)
        own.measured_position = own.position + position_m * min(max(misplaced, -BOUND), BOUND)
        own.measured_speed = own.speed + speed_mps * min(max(misread, -BOUND), BOUND)
