"""The figures of merit of one trip, computed from its trajectory alone, whoever drove."""

from dataclasses import dataclass

import numpy as np

from ..physics import Leg, Trajectory
from ..physics.energy import JOULES_PER_KWH, spent_j
from ..physics.forces import Model, wheel_force
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.motion import midway_speed
from ..physics.track import Track, mean_ground
from ..planning.drivers.driver import Objective

STANDSTILL_MPS = 0.01
AT_STOP_M = 5.0
"""A train that ends further from its stopping point has stalled, or overrun it."""


@dataclass(frozen=True)
class Figures:
    """What a trip is judged by. docs/outputs.md defines each figure."""

    time_s: float
    arrived: bool
    """False if the train stands short of its stop, or is still moving in the last row."""
    stop_error_m: float
    """Positive beyond the stopping point."""
    energy_kwh: float
    net_kwh: float | None
    """None for a train without a traction efficiency."""
    overspeed_mps: float
    mean_jerk_mps3: float
    peak_jerk_mps3: float

    def spent_kwh(self, objective: Objective) -> float:
        """The energy that `objective` counts. Traction work stands in for an unknown net one."""
        return self.net_kwh if objective == "net" and self.net_kwh is not None else self.energy_kwh


def figures(
    leg: Leg, trajectory: Trajectory, mark_m: float | None = None, cycle_s: float = 0.0
) -> Figures:
    """Judge a trip whose front should stop at `mark_m`, by default the end of the leg.

    Give `cycle_s` where one control cycle spans several rows.
    """
    time, position, speed, force = columns(trajectory)
    moving = np.flatnonzero(~(speed < STANDSTILL_MPS))
    arrival = moving[-1] + 1 if len(moving) else 0
    time_s = float(time[min(arrival, len(time) - 1)] - time[0])

    model, net_kwh = leg.train.model, None
    if leg.train.traction_efficiency is not None:
        net_kwh = spent_j(model, trajectory, leg.grounds(position)) / JOULES_PER_KWH

    # The last row's force acts for no time, so the step to it is no jerk.
    changes = np.abs(np.diff(force[:-1])) / leg.train.inertia_kg
    cycles = np.diff(time[:-1]).clip(min=cycle_s)
    error_m = float(position[-1] - (leg.end_m if mark_m is None else mark_m))
    return Figures(
        time_s=time_s,
        arrived=bool(arrival < len(time)) and error_m >= -AT_STOP_M,
        stop_error_m=error_m,
        energy_kwh=spent_j(model, trajectory) / JOULES_PER_KWH,
        net_kwh=net_kwh,
        overspeed_mps=float(np.max(speed - leg.limit(position), initial=0.0)),
        mean_jerk_mps3=float(changes.sum() / time_s) if time_s else 0.0,
        peak_jerk_mps3=float(np.max(changes[cycles > 0] / cycles[cycles > 0], initial=0.0)),
    )


def handle_levels(leg: Leg, trajectory: Trajectory) -> Array:
    """The force between each two rows as a share of what the train had, from -1 to 1."""
    _, position, speed, force = columns(trajectory)
    return _levels(leg.train.model, leg.track, position, speed, force).clip(-1, 1)


def columns(trajectory: Trajectory) -> Array:
    """Time, position, speed and force as the rows of one array."""
    return np.array(
        [trajectory.time_s, trajectory.position_m, trajectory.speed_mps, trajectory.force_n],
        dtype=float,
    )


@kernel
def _levels(model: Model, track: Track, position: Array, speed: Array, force: Array) -> Array:
    levels = np.zeros(len(speed) - 1)
    for row in range(len(levels)):
        midway = midway_speed(speed[row], speed[row + 1])
        ground = mean_ground(track, position[row], position[row + 1])
        available = abs(wheel_force(model, midway, ground, 1.0 if force[row] > 0 else -1.0))
        levels[row] = force[row] / max(available, 1.0)
    return levels
