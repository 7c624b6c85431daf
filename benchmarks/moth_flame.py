"""MSMFO against plain MFO over seeds: `python benchmarks/moth_flame.py [--seeds N]`.

As in Qian et al. 2025, Figs. 6 and 7, both choose the models for a follower's first horizon in the
scenario `coupling`, with 50 moths and 100 iterations.
"""

import argparse
import time
from collections.abc import Iterator, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from vcts.controllers.tracking import Controller, Task
from vcts.controllers.tracking.car_following.fusion import McfSettings
from vcts.controllers.tracking.car_following.horizon import Horizon
from vcts.controllers.tracking.car_following.moth_flame import SEARCHES, single_models
from vcts.controllers.tracking.car_following.prediction import Problem, cost
from vcts.convoy import Convoy
from vcts.physics.line import Array
from vcts.workflows.cli.composition import checked, composed, composing
from vcts.workflows.plans import written_trip

SEEDS = 20


class Row(NamedTuple):
    """Costs are the paper's J, over the seeds."""

    train: int
    start: str
    """`published`, or `single models` with three moths at the sequences that keep to one."""
    search: str
    mean_cost: float
    best_cost: float
    worst_cost: float
    unrefined_cost: float
    """The mean before MSMFO's greedy refinement."""
    single_model_cost: float
    """The best that one model does alone."""
    cpu_ms: float


def compare(seeds: Sequence[int] = range(SEEDS)) -> list[Row]:
    """One row for each follower, start and search."""
    rows = []
    for train, problem, theta, settings in first_horizons():
        singles = single_models(problem.steps)
        alone = min(cost(problem, theta, choices) for choices in singles)
        starts = {"published": singles[:0], "single models": singles}
        for (start, given), (name, search) in product(starts.items(), SEARCHES.items()):
            fixed = (problem, theta, given, settings.moths, settings.iterations)
            search(*fixed, np.random.default_rng(0))  # Loads the compiled code.
            began = time.process_time()
            found = [search(*fixed, np.random.default_rng(seed)) for seed in seeds]
            cpu_ms = 1000 * (time.process_time() - began) / len(seeds)
            costs = [each.cost for each in found]
            spread = (float(np.mean(costs)), min(costs), max(costs))
            unrefined = float(np.mean([each.history[-1] for each in found]))
            rows.append(Row(train, start, name, *spread, unrefined, alone, cpu_ms))
    return rows


def first_horizons() -> Iterator[tuple[int, Problem, Array, McfSettings]]:
    with composing():
        config = checked("simulate", composed("simulate", ["scenario=coupling"]))
    leg, settings, horizons = config.env.read_leg(), config.factory("mcf_dmpc"), {}

    def noting(task: Task) -> Controller:
        horizons[task.index] = Horizon(task, settings, settings.weights)
        return settings(task)

    plan = written_trip(leg, config.reference, config.settings()).plan
    convoy = Convoy(leg, plan, noting, config.settings(), "mpc")
    for train, horizon in horizons.items():
        problem = horizon.pose(convoy.observations[train])
        yield train, problem, horizon.parameters(problem), settings


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=SEEDS)
    if (seeds := parser.parse_args().seeds) < 1:
        parser.error(f"--seeds is {seeds}: give 1 or more.")
    print(*(f"{name:>17}" for name in Row._fields))
    for row in compare(range(seeds)):
        print(*(f"{cell:17.1f}" if isinstance(cell, float) else f"{cell:>17}" for cell in row))


if __name__ == "__main__":
    main()
