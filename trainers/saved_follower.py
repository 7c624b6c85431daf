"""Opening the follower that a training run has saved, and putting it into a scenario."""

import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..agents.learner import Network
from ..conf.follower_config import WORKFLOW, FollowerTrainConfig
from ..conf.leg_config import LegConfig
from ..conf.simulate_config import LEARNED, SimulateConfig
from ..envs import AgentFollower
from ..envs.follower.observations import spaces
from ..physics import InputError
from . import checkpoints
from .run_folder import RunFolder

LEADER = "leader"
"""The folder in a follower's run with a copy of the trained leader that it learned behind."""


def load_follower(run: str | Path, checkpoint: str = "best") -> AgentFollower:
    """Open the "best" or "last" follower of a run folder, as a controller for `run_convoy`."""
    folder = _follower_folder(run)
    follower, _ = open_follower(folder, checkpoint)
    if not folder.finished:
        warnings.warn(f"The training in {run} has not finished.", stacklevel=2)
    return follower


def open_follower(
    folder: RunFolder, checkpoint: str
) -> tuple[AgentFollower, dict[str, list[float]]]:
    """The follower, and each validation figure during its training."""
    env = folder.config(FollowerTrainConfig).env
    with checkpoints.opened(folder.path / "checkpoints" / f"{checkpoint}.pt") as state:
        network, history = Network.from_state(state["network"]), state["history"]
        action = network(spaces(extra=env.assisted)[0].low)
        if action.shape != (1,) or not np.isfinite(action).all():
            raise ValueError("its network does not fit this run")
    return AgentFollower(network, env, env.assisted), history


def with_follower(config: SimulateConfig) -> SimulateConfig:
    """Add the controller "learned" for a follower's run, be it `follower_run` or `run`.

    Where nothing names a line, the follower runs to its own timetables behind its own leader.
    Given as `run`, it brings that leader along in any case.
    """
    given = [name for name in config.run if _holds_follower(RunFolder.at(name))]
    followers = list(dict.fromkeys(filter(None, [config.follower_run, *given])))
    if len(followers) > 1:
        raise InputError(
            f"{followers[0]} and {followers[1]} both hold a follower: give one, or sweep over "
            "them with -m follower_run=A,B."
        )
    if not followers:
        if LEARNED in config.controller:
            raise InputError(
                f"controller={LEARNED} needs a trained follower: add follower_run=DIR, a folder "
                "that train.py env=follower has written."
            )
        return config
    folder = _follower_folder(followers[0])
    learned = folder.config(FollowerTrainConfig)
    run, env = tuple(name for name in config.run if name not in given), config.env
    at_home = config.name is None and replace(env, times=()) == LegConfig() and not run
    if learned.run and not run and (given or at_home):
        run = (str(folder.path / LEADER),)
    if at_home:
        env = replace(env, times=env.times or learned.env.times)
        env = env if run else replace(env, objective=learned.env.objective)
    controller = config.controller
    controller = controller if LEARNED in controller else (LEARNED, *controller)
    return replace(config, follower_run=followers[0], run=run, env=env, controller=controller)


def _holds_follower(folder: RunFolder) -> bool:
    return folder.exists and folder.record()["workflow"] == WORKFLOW


def _follower_folder(run: str | Path) -> RunFolder:
    if not _holds_follower(folder := RunFolder.at(run)):
        raise InputError(
            f"{run} holds no trained follower: give a folder that train.py env=follower has "
            "written. A trained leader is given as run=DIR."
        )
    return folder
