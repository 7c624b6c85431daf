"""The four reward terms of Lin et al. 2025, Eqs. 7 to 12, each times its weight.

Energy is in per cent of the leg's usual energy and comfort in m/s² of change in acceleration. In
the dense form, time is in seconds off the timetable and stop in thousandths of the leg.
"""

from ...physics.forces import LEVEL, resistance
from ...physics.jit import lean_kernel
from .cost_to_go import energy_to_go
from .layout import DistanceGrid, LeaderTrip
from .reference import coasting_speed

# The paper's tolerances, and our values for the constants that it leaves open.
_STOP_TOLERANCE_M, _TIME_TOLERANCE_S = 0.3, 5.0
_BONUS, _PENALTY = 50.0, -50.0


@lean_kernel
def mean_speed_needed(grid: DistanceGrid, train: LeaderTrip) -> float:
    """The distance left over the time left, in m/s, and at most three times the usual speed."""
    distance = grid.cells[-1].edge - train.position_m
    needed = distance / max(train.scheduled_s - train.time_s, 1e-3)
    return min(needed, 3 * grid.rules.usual_speed)


@lean_kernel
def energy_potential(grid: DistanceGrid, train: LeaderTrip) -> float:
    """A rough guess of the energy still to be spent: the cheaper of cruising at the mean speed
    still needed, and of leaping to the speed from which coasting arrives on time.

    Charging its changes leaves a trip's sum as it is, up to a constant (Ng et al. 1999). But speed
    and height then count as stored, and energy or time is charged in the step that wastes it.
    """
    if train.done:
        return 0.0
    if len(grid.cost_to_go[0]):
        return energy_to_go(grid, train.stage, train.speed_mps, train.scheduled_s - train.time_s)
    model, stage, needed = grid.model, train.stage, mean_speed_needed(grid, train)
    drag = resistance(model, needed, LEVEL) * (grid.cells[-1].edge - train.position_m)
    cruising = drag + model.weight * grid.stages[stage].rise + model.inertia * needed**2 / 2
    leaping = model.inertia * coasting_speed(grid, stage, train.scheduled_s - train.time_s) ** 2 / 2
    work = max(min(cruising, leaping) - model.inertia * train.speed_mps**2 / 2, 0.0)
    return work / (model.traction_efficiency if grid.rules.net else 1.0)


@lean_kernel
def score(
    grid: DistanceGrid, train: LeaderTrip, spent_j: float, jolt: float, potential: float
) -> float:
    """Note each term of the stage that the train has just driven, and return their sum.

    `potential` shapes the dense form, and is one such as `energy_potential`.
    """
    rules = grid.rules
    stop = time = 0.0
    if train.done:
        missed_m = abs(grid.cells[-1].edge - train.position_m)
        off_s = abs(train.time_s - train.scheduled_s)
        if rules.sparse:
            stop, time = _within(missed_m, _STOP_TOLERANCE_M), _within(off_s, _TIME_TOLERANCE_S)
        else:
            stop = -1000 * missed_m / (grid.cells[-1].edge - grid.cells[0].edge)
            # Giving up must not be a way out of being late.
            time = -max(off_s, -train.slack)
    if not rules.sparse:
        spent_j += potential - train.potential
        train.potential = potential
    train.reward_stop = rules.stop_weight * stop
    train.reward_time = rules.time_weight * time
    train.reward_comfort = rules.comfort_weight * -abs(jolt)
    train.reward_energy = rules.energy_weight * -100 * spent_j / rules.usual_energy
    return train.reward_stop + train.reward_time + train.reward_comfort + train.reward_energy


@lean_kernel
def _within(error: float, tolerance: float) -> float:
    """Eqs. 8 and 9: the full bonus within a tenth of the tolerance."""
    if error > tolerance:
        return _PENALTY
    return _BONUS * min(0.1 * tolerance / max(error, 1e-12), 1.0)
