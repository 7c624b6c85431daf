"""Stable-Baselines3's DQN and PPO behind the `Learner` interface."""

from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3 import DQN, PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.vec_env import DummyVecEnv, VecEnv, VecEnvWrapper

from .learner import EpisodeReturns, Network, as_arrays
from .settings import Sb3DqnSettings, Sb3PpoSettings

_REPLAY = ("observations", "next_observations", "actions", "rewards", "dones", "timeouts")


class StableBaselines:
    """A resumed run has its networks, optimiser and replay back, but starts new episodes with new
    random numbers. So it is not the run that would have been."""

    def __init__(
        self,
        make_env: Callable[[], gymnasium.Env],
        settings: Sb3DqnSettings | Sb3PpoSettings,
        total_steps: int,
        seed: int,
        device: str = "cpu",
    ) -> None:
        self._total_steps, self._seed = total_steps, seed
        self._envs = _Scaled(DummyVecEnv([make_env] * settings.environments), settings.reward_scale)
        common: dict[str, Any] = {
            "policy": "MlpPolicy",
            "env": self._envs,
            "learning_rate": self._schedule(
                settings.learning_rate, settings.final_learning_rate, total_steps
            ),
            "gamma": settings.discount,
            "batch_size": settings.batch_size,
            "policy_kwargs": {
                "net_arch": list(settings.hidden),
                "optimizer_kwargs": {"fused": True},
            },
            "device": device,
        }
        self._model: Any
        if isinstance(settings, Sb3PpoSettings):
            self._model = PPO(
                **common,
                seed=seed,
                n_steps=settings.rollout_steps,
                n_epochs=settings.epochs,
                gae_lambda=settings.gae_lambda,
                clip_range=settings.clip_range,
                ent_coef=settings.entropy_weight,
            )
        else:
            self._model = DQN(
                **common,
                seed=seed,
                n_steps=settings.return_steps,
                buffer_size=settings.replay_capacity,
                learning_starts=settings.warmup_steps,
                train_freq=max(settings.steps_per_update // settings.environments, 1),
                gradient_steps=max(settings.environments // settings.steps_per_update, 1),
                target_update_interval=settings.target_period * settings.steps_per_update,
            )
            self._model.exploration_schedule = self._schedule(
                settings.initial_epsilon, settings.final_epsilon, settings.exploration_steps
            )
        self._model.set_logger(Logger(None, []))

    @property
    def steps(self) -> int:
        return self._model.num_timesteps

    def advance(self, until_step: int) -> None:
        steps = min(until_step, self._total_steps) - self.steps
        self._model.learn(steps, log_interval=None, reset_num_timesteps=False)

    def policy(self) -> Network:
        policy = self._model.policy
        if isinstance(self._model, DQN):
            return Network(tuple(as_arrays(policy.q_net.q_net)), "relu")
        layers = [*policy.mlp_extractor.policy_net, policy.action_net]
        return Network(tuple(as_arrays(layers)), "tanh")

    def metrics(self) -> dict[str, float]:
        logged = self._model.logger.name_to_value.items()
        losses = {f"loss/{key.split('/')[1]}": float(each) for key, each in logged if "loss" in key}
        return losses | self._envs.returns.take()

    def state_dict(self) -> dict[str, Any]:
        model = self._model
        state = {
            "steps": self.steps,
            "policy": model.policy.state_dict(),
            "optimizer": model.policy.optimizer.state_dict(),
        }
        if replay := getattr(model, "replay_buffer", None):
            state["replay"] = {name: getattr(replay, name) for name in _REPLAY}
            state["replay_position"] = [replay.pos, replay.full]
        return state

    def load_state_dict(self, state: dict[str, Any]) -> None:
        model = self._model
        model.num_timesteps = state["steps"]
        model.policy.load_state_dict(state["policy"])
        model.policy.optimizer.load_state_dict(state["optimizer"])
        model.set_random_seed(self._seed + self.steps)
        if replay := getattr(model, "replay_buffer", None):
            for name in _REPLAY:
                getattr(replay, name)[:] = np.asarray(state["replay"][name])
            replay.pos, replay.full = state["replay_position"]
            # The episodes under way end here, so no return may run on into the new ones.
            replay.timeouts[replay.pos - 1] = 1 - replay.dones[replay.pos - 1]
            replay.dones[replay.pos - 1] = 1

    def _schedule(self, first: float, last: float, span: int) -> Callable[[float], float]:
        """Over `span` steps. The library's own progress starts again with each `advance`."""

        def value(_: float) -> float:
            steps = self.steps if hasattr(self, "_model") else 0
            return first + (last - first) * min(steps / span, 1.0)

        return value


class _Scaled(VecEnvWrapper):
    """Notes the returns, then scales the rewards."""

    def __init__(self, envs: VecEnv, scale: float) -> None:
        super().__init__(envs)
        self.returns, self._scale = EpisodeReturns(envs.num_envs), scale

    def reset(self) -> Any:
        return self.venv.reset()

    def step_wait(self) -> Any:
        observations, rewards, ended, infos = self.venv.step_wait()
        self.returns.add(rewards, ended)
        return observations, rewards * self._scale, ended, infos
