"""`evaluate.py run=DIR` for gap followers: on their own line, or on another."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from ..conf.evaluate_config import EvaluateConfig
from ..conf.follower_config import part
from ..conf.gap_config import GapTrainConfig
from ..conf.leg_config import LegConfig
from ..envs.gap.settings import GapSettings
from ..physics import InputError
from ..store.run_folder import RunFolder
from ..store.saved_follower import load_gap_follower
from .gap_comparison import compare_and_report
from .train_follower import kept_leader
from .train_gap import gap_task


def evaluate_gap(config: EvaluateConfig, runs: Sequence[Path]) -> None:
    """The set, its link and its disturbance are those of the training."""
    if config.drivers:
        raise InputError(
            "drivers= is for leaders. A gap follower is always compared with the constant gap, two "
            "rules and the elastic optimum: leave it out."
        )
    policies = [load_gap_follower(run, config.checkpoint) for run in runs]
    if len({each.name for each in policies}) < len(runs):
        policies = [replace(each, name=str(run)) for each, run in zip(policies, runs, strict=True)]
    first, *others = map(RunFolder, runs)
    for other in others:
        if _posed(other) != _posed(first):
            raise InputError(
                f"The runs {first.path} and {other.path} differ in their line, their set or "
                "their env settings: evaluate them separately."
            )
    learned, asked = first.config(GapTrainConfig), part(LegConfig, config.env)
    if asked.objective not in (LegConfig().objective, learned.env.objective):
        raise InputError(
            f"The gap follower in {first.path} has learned to save {learned.env.objective} "
            "energy: leave out env.objective."
        )
    learned = learned if config.seed is None else replace(learned, seed=config.seed)
    at_home = replace(asked, times=(), objective=LegConfig().objective) == LegConfig()
    leg = first.leg() if at_home else asked.read_leg()
    if leg == first.leg():
        times, leader = asked.times or learned.env.times, kept_leader(first, learned)
    else:
        times, leader = asked.times, None
        warnings.warn(
            f"The gap follower in {first.path} has learned another leg or train. The shield keeps "
            "it safe and on time here, but it may well spend more than the constant gap.",
            stacklevel=2,
        )
    task = gap_task(learned, leg, times, leader)

    folder = RunFolder.for_output(config.out, "evaluate")
    with folder.running("evaluate", replace(config, seed=learned.seed), leg):
        compare_and_report(folder, task, policies)


def _posed(folder: RunFolder) -> tuple[object, ...]:
    """All that decides a run's task."""
    config = replace(folder.config(GapTrainConfig), seed=0)
    settings = part(GapSettings, config.env)
    return folder.leg(), config.env.times, settings, config.convoy(config.followers), config.run
