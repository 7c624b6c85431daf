"""What a command line asks for: help, its config, a sweep or one run."""

import argparse
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml
from hydra.core.utils import env_override
from hydra.types import RunMode
from omegaconf import DictConfig, OmegaConf

from ...formats.streams import Forgiving
from ...formats.typed import plain, unknown
from ...physics import InputError
from ..tasks.table import (
    TaskKind,
    included,
    including,
    kind_of,
    kinds,
    schema,
    trained_as,
    workflows,
)
from .composition import as_input_error, checked, composed, composing, first_job, groups
from .hydra_settings import named_folder, require_supported, words_of
from .overrides import as_override, joined_mappings, named


def carry_out(command: str, parser: argparse.ArgumentParser, words: Sequence[str]) -> int | None:
    """Do what the words after a command such as "train" ask. Only a sweep returns an exit code."""
    flags, others = parser.parse_known_intermixed_args(words)
    if others:
        raise InputError(f"{others[0]} is not supported: --help lists the flags and settings.")
    with including(flags.task):
        return _carry_out(command, parser, flags)


def _carry_out(
    command: str, parser: argparse.ArgumentParser, flags: argparse.Namespace
) -> int | None:
    repeated = _kind_of_config(command, flags)
    kind = repeated or _chosen_kind(command, flags.overrides)
    name, words = kind.workflow(command), flags.overrides
    many, primary = flags.multirun or "hydra.mode=MULTIRUN" in words, flags.config_name
    overrides = [as_override(word, many) for word in joined_mappings(flags.overrides)]
    if name == "train":  # Hydra's users add this group, which we have declared already.
        overrides = [re.sub(r"^\+(?=experiment=)", "", each) for each in overrides]
    with composing(name, flags.config_dir):
        raw = composed(name, first_job(overrides) if many else overrides, primary)
        if _implies_default_env(raw):
            overrides.insert(0, f"env={workflows()[name][1].options[0]}")
            raw = composed(name, first_job(overrides), primary)
        for key in getattr(schema(name), "naming_code", ()) if repeated else ():
            if raw.get(key) and not named(words, key):
                raise InputError(f"The run's {key} names code to run: give {key}= yourself.")
        if flags.help or flags.cfg:
            with as_input_error(name, ()):
                text = _help(parser, command, name, raw) if flags.help else _config_text(raw, flags)
            return print(text, end="", file=Forgiving(sys.stdout))
        if many or raw.hydra.mode == RunMode.MULTIRUN:
            from .sweep import sweep

            return sweep(name, _workflow(command), overrides, primary)
        with as_input_error(name, ()):
            require_supported(raw, sweep=False)
            config = replace(checked(name, raw), out=named_folder(raw, sweep=False))
            variables = dict(raw.hydra.job.env_set)
    if getattr(config, "resume", None) is not None:
        config = _resumed(config, overrides)
    shares_a_schema = kind is not workflows()[name][1]
    if shares_a_schema and kind is not kind_of(command, config):
        raise InputError(kind.hint)
    with env_override(variables):
        return _workflow(command)(config)


def workflow_of(script: str, words: Sequence[str]) -> str:
    """The workflow, such as `train_lines`, that these words after a command ask for."""
    return _chosen_kind(script, words).workflow(script)


def _kind_of_config(command: str, flags: argparse.Namespace) -> TaskKind | None:
    """`-cd RUN -cn config` repeats a run, of whatever kind."""
    path = Path(flags.config_dir or ".").expanduser()
    if flags.config_name not in ("config", "config.yaml") or not (path / "run.json").is_file():
        return None
    from ...store.run_folder import RunFolder

    if (workflow := RunFolder(path).record()["workflow"]).partition("_")[0] != command:
        return None
    schema(workflow)  # Refuses a task that is not known here.
    return workflows()[workflow][1]


def _chosen_kind(command: str, words: Sequence[str]) -> TaskKind:
    """By `env=` or `scenario=`, or else by --task, or else by what trained the first `run=`."""
    key, able = "scenario" if command == "simulate" else "env", kinds(command)
    if options := named(words, key):
        if command == "simulate":
            from .scenario_files import base_of

            options = [base_of(option) for option in options]
        rows = able if command == "simulate" else [*able, *kinds("train"), *kinds("evaluate")]
        kind, *others = (next((x for x in rows if each in x.options), able[0]) for each in options)
        for each in (kind, *others):
            if each not in able:
                raise InputError(each.hint or f"{command}.py has no {key}={each.options[0]}.")
            if each is not kind:
                own = (each if kind is able[0] else kind).options[0]
                raise InputError(f"{key}={own} has settings of its own: sweep over it separately.")
        return kind
    if own := [row for row in included.values() if row in able]:
        return own[0]
    runs = [] if command == "train" else trained_as(named(words, "run")[:1])[:1]
    trained = (x for x in able if x.by_run and x.train and x.workflow("train") in runs)
    return next(trained, able[0])


def _workflow(command: str) -> Callable[[Any], None]:
    """Imported only now, so that --help and a refusal need not wait for it."""
    if command == "train":
        from ..train import train as workflow
    elif command == "evaluate":
        from ..evaluate import evaluate as workflow
    else:
        from ..simulate import simulate as workflow
    return workflow


def _help(parser: argparse.ArgumentParser, command: str, name: str, raw: DictConfig) -> str:
    lines = (line.strip().partition(" ") for row in kinds() for line in row.usage.splitlines())
    usage = "".join(f"  {words}\n" for first, _, words in lines if first == command)
    options = "".join(f"  {key}: {', '.join(each)}\n" for key, each in groups(name, raw).items())
    values = yaml.safe_dump(plain(checked(name, raw)), sort_keys=False, allow_unicode=True)
    return (
        f"{parser.format_help()}\nTasks:\n{usage}\nGroups, chosen as group=option:\n{options}\n"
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


def _implies_default_env(raw: DictConfig) -> bool:
    """Where `env` has no default, so that a run can supply its own line: whether none does."""
    keys = {each.partition("=")[0] for each in words_of(raw, "task")} - {"env.times"}
    unchosen = raw.hydra.runtime.choices.get("env", "no group") is None
    has_run = raw.get("run") or "run" in (raw.hydra.sweeper.get("params") or ())
    return unchosen and (not has_run or any(key.startswith("env.") for key in keys))


def _resumed(config: Any, overrides: Sequence[str]) -> Any:
    """A resumed run keeps its settings. Only its device can be changed."""
    from ...store.run_folder import RunFolder

    if others := [each for each in overrides if not each.startswith(("resume=", "device="))]:
        raise InputError(f"resume= goes on with the run's own settings: leave out {others[0]}.")
    folder = RunFolder.at(config.resume)
    if not folder.exists or any(each.startswith("device=") for each in overrides):
        return config
    return replace(config, device=folder.config(dict[str, Any]).get("device", config.device))
