"""The potential of the `guided` reward: an estimate of the least energy still to be spent.

For a price λ on time, dynamic programming over stage and speed gives the least energy + λ × time to
the stop, W(λ). The least energy within a time t is then about the largest W(λ) − λ t, by Lagrangian
duality. Only the reward uses this: a policy never sees it.
"""

import numpy as np

from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.records import Records
from .layout import NOTCHES, CostToGo, DistanceGrid, LeaderTrip
from .reference import CREEP_MPS
from .supervision import drive_stage

_SPEEDS, _PRICES = 192, 56
_WIDEST = (1e-3, 1e2)  # In usual energies for the usual time.
_AROUND = (1 / 30, 20.0)  # Of the price that keeps the usual time.


def tabulate(grid: DistanceGrid) -> CostToGo:
    """The table for a grid whose `model` and `rules` are records."""
    rules = grid.rules
    # Without regeneration nothing is gained by braking before protection does.
    levels = np.array([level for level in NOTCHES if rules.net or level >= 0])
    outcomes = _outcomes(grid, LeaderTrip.table(), levels)
    unit = rules.usual_energy / rules.usual_time
    wide = unit * np.geomspace(*_WIDEST, _PRICES)
    usual = wide[np.argmax(_solve(outcomes, wide)[0, 0] - wide * rules.usual_time)]
    # On a descent time may be all but free, and yet it is dear to a train that has dawdled.
    prices = np.geomspace(_AROUND[0] * usual, max(_AROUND[1] * usual, unit), _PRICES)
    return CostToGo(prices, _solve(outcomes, prices))


@lean_kernel
def energy_to_go(grid: DistanceGrid, stage: int, speed: float, left_s: float) -> float:
    """In joules of the objective, from a decision point at `speed` with `left_s` to go."""
    prices, costs = grid.cost_to_go
    low, share = _between(grid, stage, speed)
    most = -np.inf
    for column in range(len(prices)):
        below, above = costs[stage, low, column], costs[stage, low + 1, column]
        most = max(most, below + share * (above - below) - prices[column] * left_s)
    return most


@lean_kernel
def _between(grid: DistanceGrid, stage: int, speed: float) -> tuple[int, float]:
    """The table's speed below, and the share of the way to the next in kinetic energy."""
    at = min(speed / grid.stages[stage].top_speed, 1.0) * (_SPEEDS - 1)
    low = min(int(at), _SPEEDS - 2)
    return low, (at * at - low * low) / (2 * low + 1)


@kernel
def _outcomes(grid: DistanceGrid, probes: Records, levels: Array) -> Array:
    """[stage, speed, level]: the joules, the seconds, and `_between` at the next stage."""
    stages, probe = grid.stages, probes[0]
    outcomes = np.empty((len(stages) - 1, _SPEEDS, len(levels), 4))
    for stage in range(len(stages) - 1):
        end_m = grid.cells[stages[stage + 1].first_edge].edge
        for speed in range(_SPEEDS):
            probe.stage, probe.speed_mps = stage, stages[stage].top_speed * speed / (_SPEEDS - 1)
            for notch in range(len(levels)):
                run, row = (
                    drive_stage(grid, probe, levels[notch], 1.0),
                    outcomes[stage, speed, notch],
                )
                # Where even full power stalls the train creeps on, so that the table has no cliff.
                row[0] = np.inf if run.stalled and levels[notch] < 1 else run.objective_j
                row[1] = run.duration + (end_m - run.position) / CREEP_MPS
                row[2], row[3] = _between(grid, stage + 1, run.speed)
    return outcomes


@kernel
def _solve(outcomes: Array, prices: Array) -> Array:
    """W in joules, by [stage, speed, price]."""
    costs = np.full((len(outcomes) + 1, _SPEEDS, len(prices)), np.inf)
    costs[-1] = 0.0
    for stage in range(len(outcomes) - 1, -1, -1):
        for speed in range(_SPEEDS):
            least = costs[stage, speed]
            for row in outcomes[stage, speed]:
                below, above = costs[stage + 1, int(row[2])], costs[stage + 1, int(row[2]) + 1]
                for column in range(len(prices)):
                    onward = below[column] + row[3] * (above[column] - below[column])
                    least[column] = min(least[column], row[0] + prices[column] * row[1] + onward)
    return costs
