"""`python -m benchmarks.tune_lines`: the same search for both agents that learn from reward alone.

It completes their tables in benchmarks/tuning, and writes each one's best trial to
conf/tuned_lines_agents.yaml. Trials are scored on the validation split.
"""

from functools import partial

import yaml
from optuna.distributions import FloatDistribution, IntDistribution

from vcts.conf.lines_config import TUNED_FILE, LinesEnvConfig, LinesTrainConfig
from vcts.conf.train_config import FAST_Q, UNTUNED
from vcts.envs import RewardWeights, frozen_split
from vcts.formats.atomic import write_text
from vcts.formats.typed import plain
from vcts.trainers.lines_validation import LinesValidator
from vcts.workflows.tasks.lines import make_learner

from .search import FOLDER, Point, Search

TRIALS, STEPS, SEED = 5, 300_000, 100
_ENV = LinesEnvConfig(priced=True, weights=RewardWeights(comfort=0.0))

_real, _whole = partial(FloatDistribution, log=True), partial(IntDistribution, log=True)
_BOTH_START = {"hidden": (96, 96), "learning_rate": 0.003, "discount": 0.7}
_BOTH_SPACE = {"learning_rate": _real(0.001, 0.008), "discount": FloatDistribution(0.3, 1.0)}

# Each agent's first trial, and the ranges of the settings that the other trials vary.
PLANS = {
    "icm_per_d3qn": (
        _BOTH_START
        | FAST_Q
        | {
            "curiosity_scale": 0.003,
            "reward_scale": 4.0,
            "return_steps": 3,
            "temperature": 0.03,
        },
        _BOTH_SPACE
        | {
            "reward_scale": _real(1.0, 16.0),
            "return_steps": _whole(1, 12),
            "temperature": _real(0.01, 0.1),
        },
    ),
    "sb3_ppo": (
        _BOTH_START
        | {
            "environments": 128,
            "rollout_steps": 32,
            "epochs": 4,
            "reward_scale": 1.0,
            "gae_lambda": 0.6,
            "entropy_weight": 0.005,
        },
        _BOTH_SPACE
        | {
            "reward_scale": _real(0.1, 4.0),
            "gae_lambda": FloatDistribution(0.0, 0.9),
            "entropy_weight": _real(0.001, 0.03),
        },
    ),
}

BY_HAND = {
    "icm_per_d3qn": {
        "averaging": 0.98,
        "environments": 256,
        "gap_share": 0.6,  # At a low price, a needless brake is within the noise of the values.
        "priority_exponent": 0.25,  # The largest errors are jumps of the potential, and stay.
        "curiosity_period": 2,
        "curiosity_batch_share": 0.25,
    }
}
"""Laid over the winner. The search did not have these."""


def measure(agent: str, point: Point) -> dict[str, float]:
    """The cost is the mean excess energy, in per cent."""
    settings = {"name": agent} | plain(UNTUNED[agent]) | plain(PLANS[agent][0]) | point
    learner = make_learner(LinesTrainConfig(_ENV, settings, STEPS, seed=SEED))
    learner.advance(STEPS)
    scores = LinesValidator(_ENV.settings(), frozen_split("validation")).scores(learner.policy())
    return {"worst": scores["worst_gap_percent"], "cost": scores["gap_percent"]}


if __name__ == "__main__":
    tuned = {}
    for name, (start, space) in PLANS.items():
        search = Search(FOLDER / f"lines_{name}.csv", space, start, TRIALS)
        tuned[name] = plain(start) | search.run(partial(measure, name)) | BY_HAND.get(name, {})
    heading = (
        "# Written by `python -m benchmarks.tune_lines`: each agent's best trial, and `BY_HAND`.\n"
    )
    write_text(TUNED_FILE, heading + yaml.safe_dump(tuned, sort_keys=False))
