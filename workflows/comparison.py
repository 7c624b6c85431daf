"""Driving one leg with several drivers, each judged against the same optimum."""

from collections.abc import Sequence
from functools import cache

from ..envs import LeaderTask
from ..envs.leader.drivers import full_power, random_notches
from ..planning import drivers
from ..planning.drivers.receding import HORIZON_M
from ..reports.leader.results import LeaderResult, LearningCurve
from ..store.saved_run import Policy


def compare(
    task: LeaderTask,
    policies: Sequence[Policy],
    names: Sequence[str],
    times: Sequence[float],
    seed: int,
    horizon_m: float = HORIZON_M,
) -> list[LeaderResult]:
    """`full_power` and `random` drive under the task's supervision, as its policies do."""
    leg, objective = task.leg, task.settings.objective
    optimal = cache(drivers.optimal(leg, objective))
    makers = {
        "optimal": lambda: optimal,
        "fastest": lambda: drivers.fastest(leg),
        "cruise": lambda: drivers.cruise(leg),
        "mpc": lambda: drivers.mpc(leg, objective, horizon_m),
        "hold_coast": lambda: drivers.hold_coast(leg, objective),
        "full_power": lambda: full_power(task),
        "random": lambda: random_notches(task, seed),
    }
    entrants = []
    for name in dict.fromkeys(names):
        if name == "policy":
            entrants += [(name, each, (each.name, each.agent, each.seed)) for each in policies]
        else:
            entrants.append((name, makers[name](), ()))
    return [
        LeaderResult(leg, name, time, driver(time), optimal(time).trajectory, objective, *origin)
        for time in times
        for name, driver, origin in entrants
    ]


def learning_curves(policies: Sequence[Policy]) -> list[LearningCurve]:
    columns = ("step", "gap_percent", "arrival_error_s")
    return [LearningCurve(each.agent, *(each.history[key] for key in columns)) for each in policies]
