"""Gymnasium's environments as the `VecEnv` that Stable-Baselines3 trains on."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium.vector import AutoresetMode, VectorEnv
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, VecEnvWrapper

from ..physics.errors import InputError
from .learner import EpisodeReturns, require_fit


class ScaledEnvs(VecEnvWrapper):
    """Notes the returns, then scales the rewards."""

    def __init__(
        self, source: Callable[[], gymnasium.Env] | VectorEnv, count: int, scale: float
    ) -> None:
        if isinstance(source, VectorEnv):
            require_fit(source, count)
            super().__init__(Sb3VecEnv(source))
        else:
            super().__init__(DummyVecEnv([source] * count))
        self.returns, self._scale = EpisodeReturns(count), scale

    def reset(self) -> Any:
        """The first observations, unchanged: [environment, feature]."""
        return self.venv.reset()

    def step_wait(self) -> Any:
        """The step's results with scaled rewards. The returns are tallied before scaling."""
        observations, rewards, ended, infos = self.venv.step_wait()
        idle = np.False_
        if isinstance(self.venv, Sb3VecEnv):
            idle = self.venv.idle
            self.returns.add_interventions(self.venv.info, ~idle)
        self.returns.add(rewards, ended & ~idle)
        return observations, rewards * self._scale, ended, infos


class Sb3VecEnv(VecEnv):
    """A Gymnasium vector environment for Stable-Baselines3, which steps all its worlds at once:
    `PPO("MlpPolicy", Sb3VecEnv(gymnasium.make_vec(id, 64, autoreset_mode="SameStep")))`.

    "SameStep" is the library's own way to reset. Under Gymnasium's default, a reset takes a step
    that the library cannot leave out. That step is then an episode of its own, which stays where
    the last one ended, earns nothing and ends in the same way, so no return runs through it.

    Only an episode's last step has an info: the environment's, and `episode` as `Monitor` gives it.
    """

    def __init__(self, envs: VectorEnv) -> None:
        if not isinstance(envs, VectorEnv):
            raise InputError(f"{envs} is no vector environment: make it with gymnasium.make_vec.")
        mode = AutoresetMode(envs.metadata.get("autoreset_mode", AutoresetMode.NEXT_STEP))
        if mode is AutoresetMode.DISABLED:
            raise InputError("The environments never reset: give autoreset_mode='SameStep'.")
        self._envs, self._at_once, self._actions = envs, mode is AutoresetMode.SAME_STEP, None
        self._endings: dict[int, dict[str, Any]] = {}
        self._returns, self._lengths = np.zeros(envs.num_envs), np.zeros(envs.num_envs, int)
        self.idle = np.zeros(envs.num_envs, bool)
        """Which environments the last step only reset."""
        self.info: dict[str, Any] = {}
        """Of the last step, as Gymnasium gave it."""
        super().__init__(envs.num_envs, envs.single_observation_space, envs.single_action_space)

    def reset(self) -> Any:
        """Begin an episode everywhere, with the first of `set_options` for all. [world, ...]"""
        observations, _ = self._envs.reset(seed=self._seeds[0], options=self._options[0] or None)
        self._reset_seeds()
        self._reset_options()
        self._endings, self._returns[:], self._lengths[:] = {}, 0, 0
        return observations

    def step_async(self, actions: np.ndarray) -> None:
        """Note the actions for `step_wait`: [world, ...]."""
        self._actions = actions

    def step_wait(self) -> Any:
        """Returns the observations, the rewards, which episodes have ended, and the infos."""
        observations, rewards, terminated, truncated, self.info = self._envs.step(self._actions)
        if rewards.ndim != 1:
            raise InputError("Stable-Baselines3 trains one agent a world, but these have several.")
        infos: list[dict[str, Any]] = [{} for _ in range(self.num_envs)]
        self.idle = np.zeros(self.num_envs, bool)
        for index, ending in self._endings.items():
            infos[index], self.idle[index] = ending, True
        self._endings = {}
        self._returns += rewards
        self._lengths += ~self.idle
        for index in np.flatnonzero(terminated | truncated).tolist():
            last = (self.info["final_obs"] if self._at_once else observations)[index].copy()
            ending = {"terminal_observation": last, "TimeLimit.truncated": not terminated[index]}
            infos[index] = self._last_info(index) | ending
            if not self._at_once:
                self._endings[index] = ending
        return observations, rewards, terminated | truncated | self.idle, infos

    def _last_info(self, index: int) -> dict[str, Any]:
        info = self.info.get("final_info", {}) if self._at_once else self.info
        episode = {"r": float(self._returns[index]), "l": int(self._lengths[index])}
        self._returns[index] = self._lengths[index] = 0
        shown = (key for key in info if isinstance(info[key], np.ndarray) and key[0] != "_")
        return {key: info[key][index] for key in shown} | {"episode": episode}

    def close(self) -> None:
        """Release whatever the Gymnasium environment holds."""
        self._envs.close()

    def get_attr(self, attr_name: str, indices: Any = None) -> list[Any]:
        """The vector environment's attribute, repeated for each of `indices`."""
        holder = self._envs if hasattr(self._envs, attr_name) else self._envs.unwrapped
        return [getattr(holder, attr_name) for _ in self._get_indices(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: Any = None) -> None:
        """Set it on the vector environment, and so for all, whatever the `indices`."""
        setattr(self._envs, attr_name, value)

    def env_method(self, method_name: str, *args: Any, indices: Any = None, **kwargs: Any) -> Any:
        """Call the vector environment's method once, whatever the `indices`."""
        return [getattr(self._envs, method_name)(*args, **kwargs)]

    def env_is_wrapped(self, wrapper_class: Any, indices: Any = None) -> list[bool]:
        """True only of `Monitor`, for each of `indices`."""
        return [wrapper_class is Monitor for _ in self._get_indices(indices)]
