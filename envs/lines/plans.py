"""Driving a planner's run through the environment, so that it has observations and actions."""

import numpy as np

from ...physics import Trajectory
from ...physics.forces import wheel_force
from ...physics.motion import force_for, midway_speed
from .batch import LinesBatch

_AT_THE_CURVE_MPS = 0.05
_CATCH_UP_S = 100.0  # One level for a whole stage loses time, which is regained over this span.


def level_along(plan: Trajectory, batch: LinesBatch, world: int = 0) -> float:
    """The handle level that brings a train to the plan's speed at its next decision point."""
    grid, train = batch.grid(world), batch.trains[world]
    here, onward = grid.stages[train.stage], grid.stages[train.stage + 1]
    edge_m, speed = grid.cells[onward.first_edge].edge, train.speed_mps
    wanted = np.sqrt(np.interp(edge_m, plan.position_m, plan.speed_mps**2))
    late_s = train.time_s - np.interp(train.position_m, plan.position_m, plan.time_s)
    wanted = min(wanted * (1 + np.clip(late_s / _CATCH_UP_S, -0.1, 0.1)), onward.top_speed)
    midway, rate = midway_speed(speed, wanted), (wanted**2 - speed**2) / 2
    force = force_for(grid.model, midway, here, rate / (edge_m - train.position_m))
    if force < 0 and wanted > onward.top_speed - _AT_THE_CURVE_MPS:
        return 0.0  # Protection brakes, and later than a level held for the whole stage would.
    full = wheel_force(grid.model, midway, here, np.sign(force))
    return float(np.clip(force / max(abs(full), 1.0), -1, 1))
