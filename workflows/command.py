"""What a command line asks for: help, its config, a sweep or one run."""

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import yaml
from hydra.core.utils import env_override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from ..formats.streams import Forgiving
from ..formats.typed import plain, unknown
from ..physics import InputError
from .composition import as_input_error, checked, composed, composing, first_job, groups
from .hydra_settings import named_folder, require_supported, words_of
from .overrides import as_override, chosen_envs, joined_mappings, trains_follower


def carry_out(name: str, parser: argparse.ArgumentParser, words: Sequence[str]) -> int | None:
    flags, others = parser.parse_known_intermixed_args(words)
    if others:
        raise InputError(f"{others[0]} is not supported: --help lists the flags and settings.")
    name = workflow_of(name, flags.overrides)
    many, primary = flags.multirun or "hydra.mode=MULTIRUN" in words, flags.config_name
    overrides = [as_override(word, many) for word in joined_mappings(flags.overrides)]
    if name == "train":  # Hydra's users add this group, which we have declared already.
        overrides = [re.sub(r"^\+(?=experiment=)", "", each) for each in overrides]
    with composing(name, flags.config_dir):
        raw = composed(name, first_job(overrides) if many else overrides, primary)
        if name == "evaluate" and _implies_jinan(raw):
            overrides.insert(0, "env=jinan")
            raw = composed(name, first_job(overrides), primary)
        if flags.help or flags.cfg:
            with as_input_error(name, ()):
                text = _help(parser, name, raw) if flags.help else _config_text(raw, flags)
            return print(text, end="", file=Forgiving(sys.stdout))
        if many or raw.hydra.mode == RunMode.MULTIRUN:
            from .sweep import sweep

            return sweep(name, _workflow(name), overrides, primary)
        with as_input_error(name, ()):
            require_supported(raw, sweep=False)
            config = replace(checked(name, raw), out=named_folder(raw, sweep=False))
            variables = dict(raw.hydra.job.env_set)
    if getattr(config, "resume", None) is not None:
        config = _resumed(config, overrides)
    with env_override(variables):
        return _workflow(name)(config)


def workflow_of(script: str, words: Sequence[str]) -> str:
    """Some options of `env` have a workflow and a schema of their own."""
    if script == "simulate":
        return script
    if trains_follower(words):
        if script == "evaluate":
            raise InputError("evaluate.py judges leaders: run a follower with simulate.py run=DIR.")
        return "train_follower"
    envs = chosen_envs(words)
    if "gap_follower" in envs:
        if len(envs) > 1:
            raise InputError("env=gap_follower has settings of its own: sweep over it separately.")
        if script == "train":
            return "train_gap"
        if not any(word.startswith("run=") for word in words):
            raise InputError("Give run=DIR, a folder that train.py env=gap_follower has written.")
    if "journey" in envs and (script == "train" or len(envs) > 1):
        raise InputError(
            "env=journey runs by itself, in evaluate.py. A policy for it is learned with "
            "train.py env=lines, or leg by leg with env=line."
        )
    return f"{script}_{envs.pop()}" if envs in ({"lines"}, {"journey"}) else script


def _workflow(name: str) -> Callable[[Any], None]:
    """Imported only now, so that --help and a refusal need not wait for it."""
    if name == "evaluate":
        from .evaluate import evaluate as workflow
    elif name == "evaluate_lines":
        from .evaluate_lines import evaluate_lines as workflow
    elif name == "evaluate_journey":
        from .evaluate_journey import evaluate_journey as workflow
    elif name == "simulate":
        from .simulate import simulate as workflow
    else:
        from .train import train as workflow
    return workflow


def _help(parser: argparse.ArgumentParser, name: str, raw: DictConfig) -> str:
    options = "".join(f"  {key}: {', '.join(each)}\n" for key, each in groups(name, raw).items())
    values = yaml.safe_dump(plain(checked(name, raw)), sort_keys=False, allow_unicode=True)
    return (
        f"{parser.format_help()}\nGroups, chosen as group=option:\n{options}\n"
        f"Settings, changed as a.b=value:\n{values}"
    )


def _config_text(raw: DictConfig, flags: argparse.Namespace) -> str:
    keys = [str(key) for key in raw if flags.cfg in ("all", "hydra" if key == "hydra" else "job")]
    whole: Any = OmegaConf.to_container(raw, resolve=flags.resolve, enum_to_str=True)
    part = {key: whole[key] for key in keys}
    for key in flags.package.split(".") if flags.package else ():
        if not isinstance(part, dict) or key not in part:
            raise unknown("--package", key, part if isinstance(part, dict) else ())
        part = part[key]
    return yaml.safe_dump(part, sort_keys=False, allow_unicode=True).removesuffix("...\n")


def _implies_jinan(raw: DictConfig) -> bool:
    """Only a run that is given no `env` key but the timetables supplies its own line."""
    keys = {each.partition("=")[0] for each in words_of(raw, "task")} - {"env.times"}
    unchosen = raw.hydra.runtime.choices.get("env", "no group") is None
    has_run = raw.get("run") or "run" in (raw.hydra.sweeper.get("params") or ())
    return unchosen and (not has_run or any(key.startswith("env.") for key in keys))


def _resumed(config: Any, overrides: Sequence[str]) -> Any:
    """A resumed run keeps its settings. Only its device can be changed."""
    from ..store.run_folder import RunFolder

    if others := [each for each in overrides if not each.startswith(("resume=", "device="))]:
        raise InputError(f"resume= goes on with the run's own settings: leave out {others[0]}.")
    folder = RunFolder.at(config.resume)
    if not folder.exists or any(each.startswith("device=") for each in overrides):
        return config
    return replace(config, device=folder.config(dict[str, Any]).get("device", config.device))
