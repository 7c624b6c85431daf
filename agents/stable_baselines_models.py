"""A user's own Stable-Baselines3 model, as a function from observations to actions."""

import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from stable_baselines3 import DQN, PPO, SAC, TD3

from ..physics.errors import InputError

# By the module of the policy. A2C's policy is PPO's, and DDPG's is TD3's.
_LOADERS = {"common": PPO, "dqn": DQN, "sac": SAC, "td3": TD3}


def load_model(path: Path) -> Any:
    """Open what `model.save` wrote. The library unpickles it, so the file can run any code."""
    try:
        with zipfile.ZipFile(path) as archive:
            module = json.loads(archive.read("data"))["policy_class"]["__module__"]
        loader = _LOADERS[module.split(".")[1]]
    except (zipfile.BadZipFile, LookupError, ValueError, TypeError):
        raise InputError(
            f"{path} is no saved PPO, A2C, DQN, SAC, TD3 or DDPG of Stable-Baselines3: load it "
            "yourself, and give a function."
        ) from None
    return loader.load(path, device="cpu")


def greedy_agent(model: Any) -> Callable[[np.ndarray], np.ndarray]:
    """From raw observations [n, size] to the model's likeliest actions, through the
    `VecNormalize` that it trained behind, if it still has one."""
    normaliser = model.get_vec_normalize_env()

    def act(observations: np.ndarray) -> np.ndarray:
        seen = normaliser.normalize_obs(observations) if normaliser else observations
        return model.predict(seen, deterministic=True)[0]

    return act


def training_task(model: Any) -> Any:
    """The `task` of the model's environment, or None if it has none, as after loading."""
    try:
        return model.get_env().get_attr("task", [0])[0]
    except AttributeError:
        return None
