"""The MPC's quadratic programme in command increments (Lin et al. 2025, Eqs. 21 to 26).

Force and rate limits are hard. The limits on speed and gap are soft, so a solution always exists.
"""

from functools import lru_cache
from typing import NamedTuple

import daqp
import numpy as np

from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.records import Records
from .interface import Command, Observation, Task
from .linear import ErrorModel, Weights, regulator

# On the squared worst breach of the speed limit, of standstill and of the margin, over the larger
# tracking weight. A train cannot roll back anyway, so the second only stops a wind-up.
SLACK_WEIGHTS = np.array([1e4, 300.0, 1e4])
_SLACKS = len(SLACK_WEIGHTS)
_TOLERANCE = 1e-4  # m and m/s of a soft limit that are not worth a solve
_UNBOUNDED = 1e30


class CondensedQp(NamedTuple):
    """The parts that do not change from cycle to cycle."""

    model: ErrorModel
    effect: Array
    """ψ of Eq. 23: how each increment moves each of the four errors in each cycle."""
    slope: Array
    """ψ' Q, which turns the free response into the cost's gradient."""
    inverse: Array
    hessian: Array
    rows: Array


@lru_cache(maxsize=2048)
def condense(
    model: ErrorModel, weights: Weights, horizon: int, moves: int, terminal_cost: bool
) -> CondensedQp:
    """Eliminate the states, for a prediction `horizon` and a control horizon of `moves` cycles."""
    (a, b), (q, r) = model.matrices(), model.costs(weights)
    effect = np.zeros((horizon, 4, moves))
    for step in range(horizon):
        if step > 0:
            effect[step] = a @ effect[step - 1]
        if step < moves:
            effect[step, :, step] = b[:, 0]
    weighted = q @ effect
    if terminal_cost:
        weighted[-1] = regulator(model, weights)[0] @ effect[-1]
    slope = np.ascontiguousarray(weighted.reshape(-1, moves).T)
    core = slope @ effect.reshape(-1, moves) + r[0, 0] * np.eye(moves)
    hessian = np.diag(np.append(np.zeros(moves), SLACK_WEIGHTS)) * max(
        weights.position, weights.speed
    )
    hessian[:moves, :moves] = (core + core.T) / 2
    # The command, then speed from above, speed from below and position, each with its own slack.
    limited = np.vstack([effect[:moves, 3], effect[:, 1], -effect[:, 1], effect[:, 0]])
    slacks = np.vstack([np.zeros((moves, _SLACKS)), -np.repeat(np.eye(_SLACKS), horizon, axis=0)])
    rows = np.hstack([limited, slacks])
    return CondensedQp(model, effect, slope, np.linalg.inv(core), hessian, rows)


def solve(
    programme: CondensedQp, task: Task, seen: Observation, target: Records, demand_n: float
) -> Command:
    """The best command, given the feed-forward `demand_n` of the last cycle.

    In most cycles no limit binds, and the unconstrained minimum is the answer without a solver.
    """
    model, effect, slope, inverse, hessian, rows = programme
    inertia = task.leg.train.inertia_kg / seen.gain
    free, first_n, gradient, bounds = _pose(
        target, slope, *model, inertia, task.max_change_n,
        seen.position_m, seen.speed_mps, seen.force_n, seen.command_n, demand_n,
    )  # fmt: skip
    increments, feasible = _unconstrained(inverse, gradient, rows, bounds)
    if not feasible:
        increments, _, status, _ = daqp.solve(hessian, gradient, rows, bounds[1], bounds[0])
        if status < 1:
            return Command(seen.command_n, failed=True)
    forecast = _forecast(target, free, effect, increments, seen.position_m, seen.speed_mps)
    return Command(first_n + inertia * float(increments[0]), forecast)


@kernel
def _pose(
    target: Records, slope: Array, cycle: float, response: float, drag: float,
    inertia: float, max_change: float,
    position: float, speed: float, force: float, command: float, demand: float,
) -> tuple[Array, float, Array, Array]:  # fmt: skip
    """The errors and the first command if only the feed-forward acts; the gradient; the bounds."""
    moves, horizon = slope.shape[0], slope.shape[1] // 4
    free = np.empty((horizon, 4))
    first_row = 2 * moves + _SLACKS
    bounds = np.full((2, first_row + 3 * horizon), _UNBOUNDED)
    lower, upper = bounds
    lower[:] = -_UNBOUNDED
    lead, excess, first = position - target[0].position, speed - target[0].speed, 0.0
    for step in range(horizon):
        least, most = target[step].least, target[step].most
        change = min(max(command + target[step].demand - demand, least), most) - command
        change = min(max(change, -max_change), max_change)
        command, demand = command + change, target[step].demand
        force += response * (command - force)
        surplus = (force - target[step].force) / inertia
        rate = surplus - drag * excess
        lead, excess = lead + cycle * (excess + cycle / 2 * rate), excess + cycle * rate
        free[step, 0], free[step, 1] = lead, excess
        free[step, 2], free[step, 3] = surplus, (command - demand) / inertia
        if step == 0:
            first = command
        if step < moves:
            lower[step] = max((-max_change - change) / inertia, -_UNBOUNDED)
            upper[step] = min((max_change - change) / inertia, _UNBOUNDED)
            lower[moves + _SLACKS + step] = min(least - command, 0.0) / inertia
            upper[moves + _SLACKS + step] = max(most - command, 0.0) / inertia
        row, own = first_row + step, target[step + 1].speed + excess
        room = target[step + 1].furthest - target[step + 1].position
        upper[row] = max(target[step + 1].ceiling, target[step + 1].speed) - own + _TOLERANCE
        upper[row + horizon] = own + _TOLERANCE
        upper[row + 2 * horizon] = min(max(room, 0.0) - lead + _TOLERANCE, _UNBOUNDED)
    gradient = np.zeros(moves + _SLACKS)
    for move in range(moves):
        for step in range(move, horizon):
            for state in range(4):
                gradient[move] += slope[move, 4 * step + state] * free[step, state]
    return free, first, gradient, bounds


@kernel
def _unconstrained(
    inverse: Array, gradient: Array, rows: Array, bounds: Array
) -> tuple[Array, bool]:
    moves = len(inverse)
    increments = np.zeros(len(gradient))
    for move in range(moves):
        for other in range(moves):
            increments[move] -= inverse[move, other] * gradient[other]
        if not bounds[0, move] <= increments[move] <= bounds[1, move]:
            return increments, False
    for row in range(len(rows)):
        value = 0.0
        for move in range(moves):
            value += rows[row, move] * increments[move]
        if not bounds[0, len(gradient) + row] <= value <= bounds[1, len(gradient) + row]:
            return increments, False
    return increments, True


@kernel
def _forecast(
    target: Records, free: Array, effect: Array, increments: Array, position: float, speed: float
) -> Array:
    forecast = np.empty((2, len(free) + 1))
    forecast[0, 0], forecast[1, 0] = position, speed
    for step in range(len(free)):
        lead, excess = free[step, 0], free[step, 1]
        for move in range(effect.shape[2]):
            lead += effect[step, 0, move] * increments[move]
            excess += effect[step, 1, move] * increments[move]
        forecast[0, step + 1] = max(target[step + 1].position + lead, forecast[0, step])
        forecast[1, step + 1] = max(target[step + 1].speed + excess, 0.0)
    return forecast
