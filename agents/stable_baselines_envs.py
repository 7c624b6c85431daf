"""Gymnasium's environments as the `VecEnv` that Stable-Baselines3 trains on."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import VectorEnv
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, VecEnvWrapper

from .learner import EpisodeReturns, require_fit


class ScaledEnvs(VecEnvWrapper):
    """Notes the returns, then scales the rewards."""

    def __init__(
        self, source: Callable[[], gymnasium.Env] | VectorEnv, count: int, scale: float
    ) -> None:
        if isinstance(source, VectorEnv):
            require_fit(source, count)
            super().__init__(_Vector(source))
        else:
            super().__init__(DummyVecEnv([source] * count))
        self.returns, self._scale = EpisodeReturns(count), scale

    def reset(self) -> Any:
        return self.venv.reset()

    def step_wait(self) -> Any:
        observations, rewards, ended, infos = self.venv.step_wait()
        idle = np.False_
        if isinstance(self.venv, _Vector):
            idle = self.venv.idle
            self.returns.add_interventions(self.venv.info, ~idle)
        self.returns.add(rewards, ended & ~idle)
        return observations, rewards * self._scale, ended, infos


class _Vector(VecEnv):
    """Gymnasium spends a step on each reset, and the library cannot leave a step out.

    So that step is an episode of its own, which stays where the last one ended, earns nothing,
    and ends in the same way. No return runs through it.
    """

    def __init__(self, envs: VectorEnv) -> None:
        self._envs, self._actions = envs, np.zeros(0)
        self._endings: dict[int, dict[str, Any]] = {}
        self.idle = np.zeros(envs.num_envs, bool)
        """Which environments the last step only reset."""
        self.info: dict[str, Any] = {}
        """Of the last step, as Gymnasium gave it."""
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)

    def reset(self) -> Any:
        observations, _ = self._envs.reset(seed=self._seeds[0])
        self._reset_seeds()
        self._endings = {}
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        self._actions = actions

    def step_wait(self) -> Any:
        observations, rewards, terminated, truncated, self.info = self._envs.step(self._actions)
        infos: list[dict[str, Any]] = [{}] * self.num_envs
        self.idle = np.zeros(self.num_envs, bool)
        for index, ending in self._endings.items():
            infos[index], self.idle[index] = ending, True
        self._endings = {}
        for index in np.flatnonzero(terminated | truncated).tolist():
            infos[index] = self._endings[index] = {
                "terminal_observation": observations[index].copy(),
                "TimeLimit.truncated": not terminated[index],
            }
        return observations, rewards, terminated | truncated | self.idle, infos

    def close(self) -> None:
        self._envs.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        return [getattr(self._envs, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        setattr(self._envs, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        return [getattr(self._envs, method_name)(*args, **kwargs)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        return [False for _ in self._get_indices(indices)]
