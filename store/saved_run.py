"""Opening the policy that a training run has saved."""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from gymnasium.spaces import flatdim
from numpy.typing import ArrayLike

from ..agents.learner import Network
from ..envs import LeaderSettings, LeaderTask
from ..envs.leader.drivers import drive
from ..physics import InputError
from ..planning.drivers import Drive
from . import checkpoints
from .run_folder import RunFolder

PRETRAINED = Path(__file__).parent / "pretrained"


@dataclass(frozen=True, eq=False)
class Policy:
    """A trained leader. Call it with a timetable in seconds to drive the task's leg."""

    task: LeaderTask
    name: str
    agent: str
    seed: int
    network: Network
    history: dict[str, list[float]]
    """Each validation figure during training, beside "step"."""

    def act(self, observation: ArrayLike) -> Any:
        """The action for one observation of `vcts/Leader-v0` made with `task=self.task`: the
        number of a notch, or under continuous actions an array that holds the handle's level."""
        action = self.network.actions(observation, self._action_space)
        return action if action.ndim else int(action)

    @cached_property
    def _action_space(self) -> Any:
        return self.task.spaces()[1]

    def __call__(self, scheduled_s: float, /) -> Drive:
        shortest, longest = self.task.trained_range
        if not shortest <= scheduled_s <= longest:
            warnings.warn(
                f"The timetable of {scheduled_s:g} s is outside the trained range of {self.name}, "
                f"{shortest:.1f} to {longest:.1f} s. The policy may drive it badly.",
                stacklevel=2,
            )
        return drive(self.task, self.act, scheduled_s)


def load_policy(run: str | Path, checkpoint: str = "best") -> Policy:
    """Open the "best" or "last" policy of a run folder, or "pretrained", the one for `jinan`."""
    folder = _folder(run)
    if (workflow := folder.record()["workflow"]) == "train_follower":
        raise InputError(f"{run} holds a follower, not a leader: run it with simulate.py run={run}")
    if workflow != "train":
        raise InputError(
            f"{run} holds no leader's policy, but a run of {workflow!r}: "
            "give a folder that train.py has written."
        )
    policy = open_policy(folder, checkpoint)
    if not folder.finished:
        warnings.warn(f"The training in {run} has not finished.", stacklevel=2)
    return policy


def open_policy(folder: RunFolder, checkpoint: str) -> Policy:
    times = folder.config(tuple[float, ...], "env.times")
    task = LeaderTask(folder.leg(), times, folder.config(LeaderSettings, "env"))
    with checkpoints.opened(folder.path / "checkpoints" / f"{checkpoint}.pt") as state:
        network, history = Network.from_state(state["network"]), state["history"]
        observations, actions = task.spaces()
        if network(observations.low).shape != (flatdim(actions),):
            raise ValueError("its network does not fit this run")
    agent, seed = folder.config(str, "agent.name"), folder.config(int, "seed")
    return Policy(task, folder.path.resolve().name, agent, seed, network, history)


def training_runs(name: str) -> list[Path]:
    """The run in a folder, or all that have a policy in a sweep's folder."""
    folder = _folder(name)
    if folder.exists:
        return [folder.path]
    found = []
    for record in sorted(folder.path.glob("*/run.json")):
        if (record.parent / "checkpoints" / "best.pt").exists():
            found.append(record.parent)
        elif RunFolder(record.parent).record()["workflow"] == "train":
            warnings.warn(f"{record.parent} is left out: it has no policy yet.", stacklevel=2)
    if not found:
        raise InputError(
            f"run={name} holds no trained run: give a folder that train.py has written."
        )
    return found


def _folder(run: str | Path) -> RunFolder:
    return RunFolder(PRETRAINED) if run == "pretrained" else RunFolder.at(run)
