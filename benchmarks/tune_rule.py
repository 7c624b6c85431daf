"""Tunes the hand-made drivers of a service, by the search and on the networks of a policy.

`python -m benchmarks.tune_rule` rewrites `tuned_rule.yaml`, with numbers for each price, and
`python -m benchmarks.tune_rule adviser` rewrites `tuned_adviser.yaml`, with one set for both. A
stored policy keeps the numbers that it was trained on.
"""

import sys
from collections.abc import Sequence
from dataclasses import asdict, astuple, replace

import numpy as np
import yaml

from vcts.agents.evolution import EvolutionSearch, Trial
from vcts.agents.settings import EvolutionSettings
from vcts.envs.traffic.service import adviser
from vcts.envs.traffic.service.task import Driving, Episodes, ServiceTask, coarse
from vcts.envs.traffic.service.units import UnitAgents
from vcts.formats.atomic import write_text
from vcts.physics.line import Array
from vcts.simulation.service.drivers import TUNED_FILE, Rule

PRICES = (0.1, 0.3)
STEPS = 20_000_000
SEARCH = EvolutionSettings(pairs=16, spread=0.7, learning_rate=0.2, final_learning_rate=0.01)
# Where each search starts, by how much it varies each number, and the least that each may be.
RULE = (
    astuple(Rule(2.0, 0.9, 1.2, 0.5, 4.0, 0.25, 0.2, 2.0, 0.0, 0.5, 2.0, 0.3)),
    astuple(Rule(3.0, 0.06, 0.3, 0.2, 1.5, 0.15, 0.12, 6.0, 6.0, 0.25, 4.0, 0.25)),
    astuple(Rule(-30.0, 0.0, 0.1, 0.0, 0.0, 0.0, 0.0, -60.0, -60.0, -1.0, -30.0, 0.0)),
)
ADVISER = (
    (1.1, 1.0, 1.0, 1.0, 0.5, 4.0, 11.0, 0.7, 0.12, 0.75),
    (0.25, 0.3, 0.4, 0.6, 1.5, 6.0, 4.0, 0.2, 0.06, 0.25),
    (0.1, 0.0, 0.0, 0.0, -30.0, -60.0, 1.0, 0.0, 0.01, 0.0),
)


def searched(trial: Trial, numbers: Sequence[Sequence[float]], steps: int = STEPS) -> list[float]:
    start, scales, least = map(np.array, numbers)

    def bounded(candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        return trial(np.maximum(candidates, least).round(3), generator)

    search = EvolutionSearch(bounded, start, scales, SEARCH, steps, 0)
    for part in range(1, 6):
        search.advance(steps * part // 5)
        print(f"{search.steps:,} steps: {search.centre.round(3).tolist()}", flush=True)
    return np.maximum(search.centre, least).round(3).tolist()


def tuned_rule(task: ServiceTask, price: float, start: Rule | None = None) -> Rule:
    episodes = Episodes(coarse(replace(task, prices=(price,))), 2 * SEARCH.pairs)

    def trial(candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        episodes.begin_pairs(generator)
        rules = [Rule(*each).packed for pair in candidates for each in pair]
        episodes.advance(np.concatenate(rules), 10**6)
        return episodes.paired_returns()

    if start:  # To go on from a tuned rule takes fewer steps.
        return Rule(*searched(trial, (astuple(start), *RULE[1:]), STEPS // 2))
    return Rule(*searched(trial, RULE))


def tuned_adviser(task: ServiceTask) -> dict[str, float]:
    episodes = Episodes(coarse(replace(task, prices=PRICES)), 2 * SEARCH.pairs)
    units = UnitAgents(episodes, Driving(correcting=True))

    def trial(candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        episodes.begin_pairs(generator)
        units.advisers[:] = [tuple(each) for pair in candidates for each in pair]
        while episodes.running.any():
            episodes.advance(episodes.rules)
            units.advise(np.flatnonzero(episodes.running))
            units.apply(np.zeros(units.shape))
        return episodes.paired_returns()

    return dict(zip(units.advisers.dtype.names, searched(trial, ADVISER), strict=True))


if __name__ == "__main__":
    if sys.argv[1:] == ["adviser"]:
        note = "# Written by `python -m benchmarks.tune_rule adviser`.\n"
        numbers = tuned_adviser(ServiceTask.generated())
        write_text(adviser.TUNED_FILE, note + yaml.safe_dump(numbers, sort_keys=False))
    else:
        task = ServiceTask.generated(units=12)
        rules = {price: asdict(tuned_rule(task, price)) for price in PRICES}
        note = "# By the price of a second in kWh. Written by `python -m benchmarks.tune_rule`.\n"
        write_text(TUNED_FILE, note + yaml.safe_dump(rules, sort_keys=False))
