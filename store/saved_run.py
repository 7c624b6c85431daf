"""Opening the policy that a training run has saved."""

import warnings
from pathlib import Path

from gymnasium.spaces import flatdim

from ..agents.learner import Network
from ..envs import LeaderSettings, LeaderTask
from ..envs.lines.coverage import coverage_of
from ..envs.lines.settings import LinesSettings
from ..envs.lines.task import LinesTask
from ..physics import InputError
from . import checkpoints
from .any_leg import Generalist
from .policy import Policy
from .run_folder import RunFolder

PRETRAINED = Path(__file__).parent / "pretrained"
SHIPPED = {"pretrained": PRETRAINED, "generalist": Path(__file__).parent / "generalist"}
ON_LINES = "train_lines"
"""The workflow of a run whose policy drives any leg."""
LEADERS = ("train", ON_LINES)


def load_policy(run: str | Path, checkpoint: str = "best") -> Policy:
    """Open the "best" or "last" policy of a run folder, or a shipped one.

    "pretrained" drives `jinan`, and "generalist" any leg: `load_policy("generalist").on(leg)`.
    """
    folder = _folder(run)
    if (workflow := folder.record()["workflow"]) == "train_follower":
        raise InputError(f"{run} holds a follower, not a leader: run it with simulate.py run={run}")
    if workflow == "train_gap":
        raise InputError(f"{run} holds a gap follower, not a leader: use evaluate.py run={run}")
    if workflow not in LEADERS:
        raise InputError(
            f"{run} holds no leader's policy, but a run of {workflow!r}: "
            "give a folder that train.py has written."
        )
    policy = open_policy(folder, checkpoint)
    if not folder.finished:
        warnings.warn(f"The training in {run} has not finished.", stacklevel=2)
    return policy


def open_policy(folder: RunFolder, checkpoint: str) -> Policy:
    if drives_any_leg(folder.path):
        task = LinesTask(settings=folder.config(LinesSettings, "env"))
    else:
        times = folder.config(tuple[float, ...], "env.times")
        task = LeaderTask(folder.leg(), times, folder.config(LeaderSettings, "env"))
    with checkpoints.opened(folder.path / "checkpoints" / f"{checkpoint}.pt") as state:
        network, history = Network.from_state(state["network"]), state["history"]
        observations, actions = task.spaces()
        if network(observations.low).shape != (flatdim(actions),):
            raise ValueError("its network does not fit this run")
    agent, seed = folder.config(str, "agent.name"), folder.config(int, "seed")
    name = folder.path.resolve().name
    if isinstance(task, LeaderTask):
        return Policy(task, name, agent, seed, network, history)
    jinan = LeaderTask(settings=LeaderSettings("timed", actions=task.settings.actions))
    coverage = coverage_of(folder.legs())
    return Generalist(jinan, name, agent, seed, network, history, task.settings, coverage)


def drives_any_leg(run: Path) -> bool:
    return RunFolder(run).record()["workflow"] == ON_LINES


def training_runs(name: str) -> list[Path]:
    """The run in a folder, or all that have a policy in a sweep's folder."""
    folder = _folder(name)
    if folder.exists:
        return [folder.path]
    found = []
    for record in sorted(folder.path.glob("*/run.json")):
        if (record.parent / "checkpoints" / "best.pt").exists():
            found.append(record.parent)
        elif RunFolder(record.parent).record()["workflow"] in LEADERS:
            warnings.warn(f"{record.parent} is left out: it has no policy yet.", stacklevel=2)
    if not found:
        raise InputError(
            f"run={name} holds no trained run: give a folder that train.py has written."
        )
    return found


def _folder(run: str | Path) -> RunFolder:
    return RunFolder(SHIPPED[run]) if isinstance(run, str) and run in SHIPPED else RunFolder.at(run)
