"""`evaluate.py`: stored policies and other drivers, on any kind of task."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from ..conf.evaluate_config import BaseEvaluateConfig
from ..formats.typed import flattened
from ..store.loader import StoredPolicy, load_stored, require_trained, training_runs
from .tasks.recipe import Job, Recipe, free_kind

# These do not change what is learned. The line and the train are compared as they were read.
_SAME_AGENT = ("seed", "out", "resume", "device", "followers", "checkpoint_")
_SAME_AGENT += ("env.track", "env.train", "env.path", "env.units")


def evaluate(config: BaseEvaluateConfig) -> None:
    """Write a run folder that compares the policies in `config.run` with the task's baselines."""
    kind = free_kind("evaluate", config)
    recipe: Recipe = kind.load_recipe()
    policies = stored_policies(config, recipe.same_agent)
    if recipe.evaluation:
        job = recipe.evaluation(config, policies)
    else:
        training = recipe.training
        assert training, "A recipe needs an evaluation or a training."
        for policy in policies:
            require_trained(
                policy.folder, f"{kind.name} policy", kind.options[0], kind.workflow("train")
            )
        config = replace(config, seed=config.seed_for(policies))
        task = training.task(config, inputs := training.read(config))
        job = Job(config, inputs, partial(training.comparison, config, task, policies))
    job.run(kind.workflow("evaluate"))


def stored_policies(
    config: BaseEvaluateConfig, same_agent: Sequence[str] = ()
) -> list[StoredPolicy]:
    """The policies in `config.run`, each with a name of its own.

    Runs count as seeds of one agent only if they differ in no settings but `same_agent`.
    Otherwise the agent's name says how they differ.
    """
    paths = dict.fromkeys(path for name in config.run for path in training_runs(name))
    policies = [load_stored(path, config.checkpoint) for path in paths]
    settings = {each: flattened(each.folder.config(dict[str, Any])) for each in policies}
    names, labelled = Counter(policy.name for policy in policies), []
    for policy, own in settings.items():
        kin = {x.folder.path: each for x, each in settings.items() if x.agent == policy.agent}
        keys = [key for key in own if not key.startswith((*_SAME_AGENT, *same_agent))]
        keys = [key for key in keys if any(each.get(key) != own[key] for each in kin.values())]
        variant = [f"{key.rpartition('.')[2]}={own[key]}" for key in keys]
        if len(keys) > 2:
            alike = (x for x, each in kin.items() if all(each.get(k) == own[k] for k in keys))
            variant = ["like", str(next(alike))]
        name = policy.name if names[policy.name] == 1 else str(policy.folder.path)
        labelled.append(replace(policy, name=name, agent=" ".join([policy.agent, *variant])))
    return labelled
