"""Driving one leg with several drivers, each judged against the same optimum."""

from collections.abc import Callable, Sequence
from functools import cache

from ..conf.env_config import EnvConfig
from ..conf.leg_config import part
from ..envs import LeaderSettings, LeaderTask
from ..envs.leader.drivers import full_power, random_notches
from ..physics import Leg
from ..physics.errors import placed
from ..planning import drivers
from ..planning.drivers.receding import HORIZON_M
from ..reports.leader.results import LeaderResult, LearningCurve
from ..store.loader import StoredPolicy
from ..store.policy import Policy


def leader_task(env: EnvConfig, leg: Leg, *times: float) -> LeaderTask:
    """The task that `env` poses on a leg, for these running times in s or else its own."""
    with placed("In env"):
        return LeaderTask(leg, times or env.times, part(LeaderSettings, env))


def planners(
    objective: drivers.Objective, horizon_m: float = HORIZON_M
) -> dict[str, Callable[[Leg], drivers.Driver]]:
    """The drivers that need no environment, by name."""
    return {
        "optimal": lambda leg: drivers.optimal(leg, objective),
        "fastest": drivers.fastest,
        "cruise": drivers.cruise,
        "mpc": lambda leg: drivers.mpc(leg, objective, horizon_m),
        "hold_coast": lambda leg: drivers.hold_coast(leg, objective),
    }


def compare(
    task: LeaderTask,
    policies: Sequence[Policy],
    names: Sequence[str],
    times: Sequence[float],
    seed: int,
    horizon_m: float = HORIZON_M,
) -> list[LeaderResult]:
    """A result for each running time in s and each named driver. "policy" is every policy."""
    leg, objective = task.leg, task.settings.objective
    optimal = cache(drivers.optimal(leg, objective))
    candidates = []
    for name in dict.fromkeys(names):
        if name == "policy":
            candidates += [(name, each, (each.name, each.agent, each.seed)) for each in policies]
        else:
            driver = optimal if name == "optimal" else baseline(name, task, seed, horizon_m)
            candidates.append((name, driver, ()))
    return [
        LeaderResult(leg, name, time, driver(time), optimal(time).trajectory, objective, *origin)
        for time in times
        for name, driver, origin in candidates
    ]


def baseline(name: str, task: LeaderTask, seed: int, horizon_m: float) -> drivers.Driver:
    """`full_power` and `random` drive under the task's supervision, as its policies do."""
    makers = planners(task.settings.objective, horizon_m) | {
        "full_power": lambda _: full_power(task),
        "random": lambda _: random_notches(task, seed),
    }
    return makers[name](task.leg)


def learning_curves(policies: Sequence[Policy | StoredPolicy]) -> list[LearningCurve]:
    """The excess energy and the arrival error at each validation of their trainings."""
    columns = ("step", "gap_percent", "arrival_error_s")
    return [LearningCurve(each.agent, *(each.history[key] for key in columns)) for each in policies]
