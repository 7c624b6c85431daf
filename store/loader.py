"""The one loader of stored policies: of any task and any agent, in a run folder or shipped."""

import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from gymnasium.spaces import Box, Space, flatdim

from ..agents.learner import Network
from ..physics import InputError
from . import checkpoints
from .run_folder import RunFolder

SHIPPED = {run.parent.name: run.parent for run in Path(__file__).parent.glob("*/run.json")}
"""Each run folder beside this file, by the name that `run=` takes."""

History = dict[str, list[float]]
"""Each validation figure during a training, beside "step"."""

_USES = {
    "train": ("a leader", "give it as run={}"),
    "train_lines": ("a leader", "give it as run={}"),
    "train_follower": ("a follower", "run it with simulate.py run={}"),
    "train_drive": ("a policy for vcts/Drive-v0", "use evaluate.py env=drive run={}"),
    "train_service": ("a policy for a service", "use simulate.py scenario=service run={}"),
    "train_gap": ("a gap follower", "use evaluate.py run={}"),
}


@dataclass(frozen=True, eq=False)
class StoredPolicy:
    """A training's network and where it came from. `folder.config` has the run's settings."""

    folder: RunFolder
    checkpoint: Path
    workflow: str
    """The training that made it, such as `train_lines`."""
    name: str
    agent: str
    seed: int
    network: Network
    history: History

    def network_for(self, observations: Box, actions: Space) -> Network:
        """The network, checked to map one of these observations to finite outputs for `actions`."""
        with checkpoints.intact(self.checkpoint):
            outputs = self.network(np.zeros(observations.shape))
            if outputs.shape != (flatdim(actions),) or not np.isfinite(outputs).all():
                raise ValueError("its network does not fit this run")
        return self.network


def load_stored(run: str | Path, checkpoint: str = "best") -> StoredPolicy:
    """Open the "best" or "last" policy of any run folder, or of a shipped run. It runs no code."""
    policy = open_stored(folder := run_folder(run), checkpoint)
    if not folder.finished:
        warnings.warn(f"The training in {run} has not finished.", stacklevel=3)
    return policy


def open_stored(folder: RunFolder, checkpoint: str) -> StoredPolicy:
    """As `load_stored`, with no warning of a training that is under way."""
    if not (workflow := folder.record()["workflow"]).startswith("train"):
        raise InputError(
            f"{folder.path} holds no policy, but a run of {workflow!r}: "
            "give a folder that train.py has written."
        )
    with checkpoints.opened(file := folder.path / "checkpoints" / f"{checkpoint}.pt") as state:
        network, history = Network.from_state(state["network"]), state["history"]
    origin = folder.path.resolve().name, folder.config(str, "agent.name")
    return StoredPolicy(
        folder, file, workflow, *origin, folder.config(int, "seed"), network, history
    )


def require_trained(folder: RunFolder, wanted: str, env: str, *workflows: str) -> None:
    """Refuse a run that none of these workflows has made. `env=` trains a `wanted` one."""
    if (workflow := folder.record()["workflow"]) not in workflows:
        other = f"a run of {workflow!r}", "choose its own task by env=, scenario= or --task"
        held, use = _USES.get(workflow, other)
        raise InputError(
            f"{folder.path} holds {held}: {use.format(folder.path)}. It is no {wanted}, which "
            f"train.py env={env} writes."
        )


def run_folder(run: str | Path) -> RunFolder:
    """The folder of this name, unless it is a shipped run's."""
    return RunFolder(SHIPPED[run]) if isinstance(run, str) and run in SHIPPED else RunFolder.at(run)


def trainings_in(name: str) -> list[RunFolder]:
    """The training in a folder, or those in a sweep's folder, whether or not they have a policy."""
    folder = run_folder(name)
    jobs = [RunFolder(record.parent) for record in sorted(folder.path.glob("*/run.json"))]
    found = [folder] if folder.exists else jobs
    return [each for each in found if each.record()["workflow"].startswith("train")]


def training_runs(name: str) -> list[Path]:
    """The run in a folder, or all that have a policy in a sweep's folder."""
    if (folder := run_folder(name)).exists:
        return [folder.path]
    found = []
    for job in trainings_in(name):
        if (job.path / "checkpoints" / "best.pt").exists():
            found.append(job.path)
        else:
            warnings.warn(f"{job.path} is left out: it has no policy yet.", stacklevel=2)
    if not found:
        raise InputError(
            f"run={name} holds no trained run: give a folder that train.py has written."
        )
    return found
