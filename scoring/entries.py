"""Whatever is entered, as one function from observations to actions and what it says of itself."""

import importlib
import runpy
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ..envs.leader.actions import answered_levels
from ..envs.shells.statements import stated_settings
from ..formats.typed import flattened
from ..physics import InputError
from ..store import StoredPolicy, load_stored
from ..store.environments import interface_of
from ..store.loader import run_folder, training_runs
from ..store.onnx_files import OnnxPolicy

_NOT_LEARNED = ("seed", "out", "resume", "device", "checkpoint_")


@dataclass(frozen=True)
class Entry:
    """One policy. What it does not state is None."""

    name: str
    act: Callable[[Any], Any]
    batched: bool = True
    """`act` takes observations in rows, and returns an action for each."""
    settings: Any = None
    """Those that it was trained with: a dataclass or a mapping."""
    env_id: str | None = None
    size: int | None = None
    """Of an observation."""
    learned: bool = True
    seed: int | None = None

    def checked(self, actions: str) -> Callable[[Any], Any]:
        """`in_rows`, refusing an answer that is not one `discrete` or `continuous` action each."""

        def act(observations: Any) -> Any:
            answered_levels(answers := self.in_rows(observations), actions, len(observations))
            return np.reshape(answers, (-1,) if actions == "discrete" else (-1, 1))

        return act

    def in_rows(self, observations: Any) -> Any:
        """An action for each of the observations: [n, size]."""
        return self.act(observations) if self.batched else [self.act(x) for x in observations]


def entries_of(given: Any, batched: bool = False) -> list[Entry]:
    """The seeds of one method: a function, a model of Stable-Baselines3 or a stored policy, or the
    name of one (FILE.py:NAME, FILE.zip, FILE.onnx, a run's or a sweep's folder), or a list."""
    found = []
    for each in given if isinstance(given, list | tuple) else [given]:
        found += _named(str(each)) if isinstance(each, str | Path) else [each]
    if not found:
        raise InputError("There is nothing to score: give at least one entry.")
    _require_one_method([each for each in found if isinstance(each, StoredPolicy)])
    entries = [_entry(each, batched) for each in found]
    if isinstance(given, str | Path) and (folder := run_folder(str(given)).path).is_dir():
        return [replace(each, name=folder.resolve().name) for each in entries]
    return entries


def _named(name: str) -> list[Any]:
    path = Path(name).expanduser()
    if run_folder(name).path.is_dir():
        return [load_stored(run) for run in training_runs(name)]
    if path.suffix == ".onnx" and path.is_file():
        policy = OnnxPolicy(path)
        settings, env_id, seed = map(policy.description.get, ("settings", "environment", "seed"))
        return [Entry(path.stem, policy, True, settings, env_id, policy.size, seed=seed)]
    if path.suffix == ".zip" and path.is_file():
        from ..agents.stable_baselines_models import load_model

        return [replace(_entry(load_model(path), True), name=path.stem)]
    if ":" in name:
        return [named_function(name)]
    raise InputError(
        f"There is no entry {name!r}: give a baseline's name, a run's folder, FILE.onnx, FILE.zip "
        "or FILE.py:NAME."
    )


def named_function(name: str) -> Callable[[Any], Any]:
    """Run FILE.py:NAME or MODULE:NAME. Only the user can name one: no run folder's config does."""
    source, _, attribute = name.rpartition(":")
    if source.endswith(".py"):
        if not (file := Path(source).expanduser()).is_file():
            raise InputError(f"function={name}: there is no file {source}. Check its name.")
        found = runpy.run_path(str(file))
    else:
        try:
            found = vars(importlib.import_module(source))
        except (ImportError, ValueError, TypeError) as error:
            raise InputError(f"function={name}: {error}. Write FILE.py:NAME.") from None
    if not callable(agent := found.get(attribute)):
        raise InputError(f"function={name}: {source} has no function {attribute!r}.")
    return agent


def _entry(given: Any, batched: bool) -> Entry:
    if isinstance(given, Entry):
        return given
    if isinstance(given, StoredPolicy):
        own = interface_of(given)
        policy = own.policy(given)
        return Entry(given.agent, policy, True, own.settings, own.env_id, seed=given.seed)
    if hasattr(given, "get_vec_normalize_env"):
        from ..agents.stable_baselines_models import greedy_agent, training_task

        settings, size = getattr(training_task(given), "settings", None), given.observation_space
        name, act = type(given).__name__, greedy_agent(given)
        return Entry(name, act, True, settings, size=(size.shape or [0])[-1], seed=given.seed)
    if not callable(given):
        raise InputError(f"{given!r:.60} is no entry: give a function, a model or a file's name.")
    name, batched = getattr(given, "__name__", "agent"), getattr(given, "batched", batched)
    return Entry(name, given, batched, stated_settings(given), learned=False)


def _require_one_method(runs: Sequence[StoredPolicy]) -> None:
    configs = [flattened(run.folder.config(dict[str, Any])) for run in runs]
    for run, config in zip(runs[1:], configs[1:], strict=True):
        keys = (key for key in config | configs[0] if not key.startswith(_NOT_LEARNED))
        if differing := [key for key in keys if config.get(key) != configs[0].get(key)]:
            raise InputError(
                f"{runs[0].folder.path} and {run.folder.path} differ in {differing[0]}, so they "
                "are no seeds of one method: score them separately."
            )
