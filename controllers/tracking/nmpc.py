"""Nonlinear MPC: the cost and limits of `mpc` on the unlinearised physics, solved by IPOPT."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Annotated, Any

import numpy as np

from ...physics import Train
from ...physics.forces import Ground
from ...physics.interrupts import interruptible
from ...physics.ranges import whole
from .dynamics import traction_share
from .guidance import Guidance
from .interface import Command, Controller, Observation, Task
from .linear import error_model, regulator, speed_band
from .mpc import MpcSettings
from .qp import SLACK_WEIGHTS

_FAR_M = 1e4


@dataclass(frozen=True)
class NmpcSettings(MpcSettings):
    """Those of the linear MPC, and a bound on the solver's work."""

    max_iterations: Annotated[int, whole(1, 100_000)] = 100
    """IPOPT's limit, after which the solve counts as failed."""

    def __call__(self, task: Task) -> Controller:
        return Nmpc(task, self)


class Nmpc:
    """Each solve starts from the last one's commands and multipliers."""

    def __init__(self, task: Task, settings: NmpcSettings) -> None:
        self._task, self._settings = task, settings
        self._guidance = Guidance(task, settings.horizon)
        self._solver, self._predict = _programme(
            task.leg.train, task.cycle_s, task.response, settings
        )
        self._start: dict[str, Any] = {}
        self._demand_n: float | None = None

    @interruptible()
    def __call__(self, seen: Observation) -> Command:
        task, settings, horizon = self._task, self._settings, self._settings.horizon
        moves, inertia = min(settings.control_horizon, horizon), task.leg.train.inertia_kg
        target = self._guidance(seen)
        now, then = target[:horizon], target[1 : horizon + 1]
        before = seen.command_n if self._demand_n is None else self._demand_n
        self._demand_n = target["demand"].item(0)
        rate = task.max_change_n / inertia
        feed = (np.diff(now["demand"], prepend=before) / inertia).clip(-rate, rate)
        share = traction_share(
            task.leg.train.packed, task.leg.track, task.easing,
            seen.position_m, seen.speed_mps, seen.max_force_n,
        )  # fmt: skip
        final = np.zeros((4, 4))
        if settings.terminal_cost:
            model = error_model(task, speed_band(seen.speed_mps))
            final = regulator(model, settings.weights)[0] - model.costs(settings.weights)[0]
        furthest = (then["furthest"].clip(min=then["position"]) - seen.position_m).clip(max=_FAR_M)
        parameters = np.concatenate(
            [
                [seen.speed_mps, seen.force_n, seen.command_n, seen.gain, seen.disturbance_n],
                [share, now[-1].force, now[-1].demand],
                then["position"] - seen.position_m, then["speed"], feed,
                now["grade"], now["drag"], now["powered"],
                np.maximum(then["ceiling"], then["speed"]), furthest, final.ravel(),
            ]
        )  # fmt: skip
        found = self._solver(
            p=parameters,
            lbx=np.append(-rate - feed[:moves], [-np.inf] * 4),
            ubx=np.append(rate - feed[:moves], [np.inf] * 4),
            ubg=0.0,
            **self._start,
        )
        if not self._solver.stats()["success"]:
            self._start = {}
            return Command(seen.command_n, failed=True)
        solution = found["x"].full().ravel()
        shifted = np.concatenate([solution[1:moves], [0.0], solution[moves:]])
        self._start = {"x0": shifted, "lam_x0": found["lam_x"], "lam_g0": found["lam_g"]}
        ahead, speeds = self._predict(solution, parameters).full()
        forecast = np.array([seen.position_m + np.maximum.accumulate(ahead), speeds.clip(min=0)])
        return Command(seen.command_n + inertia * float(feed[0] + solution[0]), forecast)


@lru_cache(maxsize=16)
@interruptible()
def _programme(
    train: Train, cycle_s: float, response: float, settings: NmpcSettings
) -> tuple[Any, Any]:
    """The solver and its prediction: single shooting in the increments beyond the feed-forward."""
    import casadi

    from ...physics import symbolic

    symbol: Any = casadi.SX.sym
    model, inertia, horizon = train.model, train.inertia_kg, settings.horizon
    moves, weights = min(settings.control_horizon, horizon), settings.weights
    unknowns, parameters = symbol("unknowns", moves + 4), symbol("parameters", 24 + 8 * horizon)
    increments, slacks = unknowns[:moves], unknowns[moves:]
    speed, force, command, gain, disturbance, share, last_force, last_demand = (
        parameters[i] for i in range(8)
    )
    places, speeds, feed, grades, drags, powered, ceiling, furthest = (
        parameters[8 + row * horizon : 8 + (row + 1) * horizon] for row in range(8)
    )
    position: Any = 0
    cost = weights.jerk * casadi.sumsqr(gain * increments / cycle_s)
    # The last slack lets a command that starts outside the force limits come back at its rate.
    prices = casadi.DM([*SLACK_WEIGHTS, 1e6]) * max(weights.position, weights.speed)
    cost += casadi.dot(prices, slacks**2)
    limits, motion = [], [casadi.vertcat(position, speed)]
    for step in range(horizon):
        command += inertia * (feed[step] + (increments[step] if step < moves else 0))
        ground = Ground(grades[step], drags[step], powered[step])
        if step < moves:
            most = share * symbolic.available_traction(model, speed, ground)
            limits.append((command - most) / inertia - slacks[3])
            limits.append(
                (-command - symbolic.max_brake(model, speed, ground)) / inertia - slacks[3]
            )
        force += response * (command - force)
        felt = gain * force + disturbance
        position, speed = symbolic.step_time(model, position, speed, ground, felt, cycle_s)
        cost += weights.position * (position - places[step]) ** 2
        cost += weights.speed * (speed - speeds[step]) ** 2
        limits += [speed - ceiling[step] - slacks[0], -speed - slacks[1]]
        limits.append(position - furthest[step] - slacks[2])
        motion.append(casadi.vertcat(position, speed))
    surplus = gain / inertia * casadi.vertcat(force - last_force, command - last_demand)
    left = casadi.vertcat(position - places[-1], speed - speeds[-1], surplus)
    cost += left.T @ parameters[-16:].reshape((4, 4)) @ left

    options = {
        "print_level": 0,
        "sb": "yes",
        "max_iter": settings.max_iterations,
        "tol": 1e-6,
        "mu_init": 1e-5,
        "warm_start_init_point": "yes",
        "warm_start_bound_push": 1e-7,
        "warm_start_slack_bound_push": 1e-7,
        "warm_start_mult_bound_push": 1e-7,
    }
    problem = {"x": unknowns, "p": parameters, "f": cost, "g": casadi.vertcat(*limits)}
    solver = casadi.nlpsol(
        "nmpc", "ipopt", problem, {"ipopt": options, "print_time": False, "calc_lam_p": False}
    )
    return solver, casadi.Function("predict", [unknowns, parameters], [casadi.horzcat(*motion)])
