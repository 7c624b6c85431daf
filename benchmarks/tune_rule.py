"""Tunes the numbers of the driver `rule` for each price, as `train.py env=service` does a policy.

It has the same search and the same networks, and for each price more steps than a policy has for
both.
`python -m benchmarks.tune_rule` rewrites `tuned_rule.yaml`. A stored policy keeps the numbers
that it was trained on.
"""

from dataclasses import asdict, astuple, replace

import numpy as np
import yaml

from vcts.agents.evolution import Search
from vcts.agents.settings import EvolutionSettings
from vcts.envs.traffic.service.task import Episodes, ServiceTask, coarse
from vcts.formats.atomic import write_text
from vcts.physics.line import Array
from vcts.simulation.service.drivers import TUNED_FILE, Rule

PRICES = (0.1, 0.3)
STEPS = 20_000_000
START = Rule(2.0, 0.9, 1.2, 0.5, 4.0, 0.25, 0.2, 2.0, 0.0, 0.5, 2.0, 0.3)
SCALES = Rule(3.0, 0.06, 0.3, 0.2, 1.5, 0.15, 0.12, 6.0, 6.0, 0.25, 4.0, 0.25)
"""By how much each number is varied."""
LEAST = Rule(-30.0, 0.0, 0.1, 0.0, 0.0, 0.0, 0.0, -60.0, -60.0, -1.0, -30.0, 0.0)
SEARCH = EvolutionSettings(pairs=16, spread=0.7, learning_rate=0.2, final_learning_rate=0.01)


def rule_at(numbers: Array) -> Rule:
    return Rule(*np.maximum(numbers, astuple(LEAST)).round(3).tolist())


def tuned(task: ServiceTask, price: float, steps: int = STEPS) -> Rule:
    episodes = Episodes(coarse(replace(task, prices=(price,))), 2 * SEARCH.pairs)

    def trial(candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        episodes.begin_pairs(generator)
        rules = [rule_at(each).packed for pair in candidates for each in pair]
        episodes.advance(np.concatenate(rules), 10**6)
        return episodes.paired_returns()

    search = Search(trial, np.array(astuple(START)), np.array(astuple(SCALES)), SEARCH, steps, 0)
    for part in range(1, 6):
        search.advance(steps * part // 5)
        print(
            f"{price} kWh/s, {search.steps:,} steps: {astuple(rule_at(search.centre))}", flush=True
        )
    return rule_at(search.centre)


if __name__ == "__main__":
    rules = {price: asdict(tuned(ServiceTask.generated(), price)) for price in PRICES}
    note = "# By the price of a second in kWh. Written by `python -m benchmarks.tune_rule`.\n"
    write_text(TUNED_FILE, note + yaml.safe_dump(rules, sort_keys=False))
