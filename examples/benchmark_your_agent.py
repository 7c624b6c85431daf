"""Benchmark your agent on lines that it has never seen.

An agent is any function from an observation of `vcts/Lines-v0` to a notch. This one is a rule
written for the example: it pulls while a joule saves more time than it costs. Put your own in its
place, such as `lambda observation: model.predict(observation, deterministic=True)[0]` for a model
that Stable-Baselines3 has trained on `gymnasium.make("vcts/Lines-v0", task=TASK)`.

Develop on the validation split, and report all 200 legs of the test split. This does that and
writes a report too:
`python evaluate.py env=lines env.priced=true function=examples/benchmark_your_agent.py:act`
"""

import numpy as np
import rich

from vcts.envs import LinesSettings, LinesTask, frozen_split
from vcts.planning.drivers import hold_coast
from vcts.reports.lines import lines_table, score_agent, score_driver
from vcts.store import load_policy

TASK = LinesTask(settings=LinesSettings(priced=True))  # The scorer reads the settings here.
COAST, FULL_POWER = 5, 10


def act(observation: np.ndarray) -> int:
    below_best_speed = observation[2] > 0
    pays_before_braking = observation[17] > 0
    return FULL_POWER if below_best_speed and pays_before_braking else COAST


if __name__ == "__main__":
    exercises = frozen_split("validation")[:8]  # Two each of metro, regional, freight, high speed.
    scores = [
        *score_agent(act, TASK.settings, exercises, name="mine"),
        *score_driver(hold_coast, exercises, name="hold_coast"),
        *score_driver(load_policy("generalist").on, exercises, name="generalist"),
    ]
    rich.print(lines_table(scores))
