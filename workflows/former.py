"""Released functions that the commands no longer call. `compat/moved.py` has their old paths."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..envs import AgentFollower
from ..store import Policy
from ..store.loader import History, open_stored
from ..store.run_folder import RunFolder
from ..store.saved_follower import GAP_WORKFLOW, LEADER, GapPolicy, as_follower, as_gap_follower
from ..store.saved_run import as_leader
from .cli.overrides import named
from .evaluate import evaluate, stored_policies
from .tasks.recipe import Inputs

LINES_WORKFLOW = "evaluate_lines"


def open_policy(folder: RunFolder, checkpoint: str) -> Policy:
    """`load_policy`, with no warning of a training that is under way."""
    return as_leader(open_stored(folder, checkpoint))


def open_follower(folder: RunFolder, checkpoint: str) -> tuple[AgentFollower, History]:
    """`load_follower` and its history, with no warning of a training that is under way."""
    return as_follower(stored := open_stored(folder, checkpoint)), stored.history


def open_gap_follower(folder: RunFolder, checkpoint: str) -> GapPolicy:
    """`load_gap_follower`, with no warning of a training that is under way."""
    return as_gap_follower(open_stored(folder, checkpoint))


def holds_gap_follower(folder: RunFolder) -> bool:
    """Whether train.py env=gap_follower has written this folder."""
    return folder.exists and folder.record()["workflow"] == GAP_WORKFLOW


def named_policies(config: Any, no_matter: tuple[str, ...] = ()) -> list[Policy]:
    """`stored_policies`, as leaders."""
    return [as_leader(each) for each in stored_policies(config, no_matter)]


def evaluate_gap(config: Any, runs: Sequence[Path]) -> None:
    """`evaluate`, of these runs."""
    evaluate(replace(config, run=tuple(map(str, runs))))


def keep_leader(folder: RunFolder, leader: Path | None) -> None:
    """Copy a trained leader into a follower's run."""
    Inputs(runs={LEADER: leader} if leader else {}).keep_in(folder)


def kept_leader(folder: RunFolder, config: Any) -> Path | None:
    """Where `keep_leader` has put it."""
    return folder.path / LEADER if config.run else None


def chosen_envs(overrides: Sequence[str]) -> set[str]:
    """The option of `env` that these words choose, or in a sweep its options."""
    return set(named(overrides, "env"))


def trains_follower(overrides: Sequence[str]) -> bool:
    """Whether these words of `train.py` ask for a follower."""
    return bool(envs := chosen_envs(overrides)) and envs <= {"follower", "pso_mpc_follower"}
