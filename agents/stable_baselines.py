"""Stable-Baselines3's DQN, PPO and SAC behind the `Learner` interface."""

import math
from collections.abc import Callable
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box, flatdim
from gymnasium.vector import VectorEnv
from stable_baselines3 import DQN, PPO, SAC
from stable_baselines3.common.logger import Logger

from .learner import Network, as_arrays
from .settings import Sb3DqnSettings, Sb3PpoSettings, Sb3Settings
from .stable_baselines_envs import ScaledEnvs

_REPLAY = ("observations", "next_observations", "actions", "rewards", "dones", "timeouts")


class StableBaselines:
    """A resumed run has its networks, optimiser and replay back, but starts new episodes with new
    random numbers. So it is not the run that would have been."""

    def __init__(
        self,
        make_env: Callable[[], gymnasium.Env] | VectorEnv,
        settings: Sb3Settings,
        total_steps: int,
        seed: int,
        device: str = "cpu",
    ) -> None:
        """`make_env` makes one environment, or is a vector environment, which steps faster."""
        self.total_steps, self._seed = total_steps, seed
        self._envs = ScaledEnvs(make_env, settings.environments, settings.reward_scale)
        common: dict[str, Any] = {
            "policy": "MlpPolicy",
            "env": self._envs,
            "learning_rate": self._schedule(settings.learning_rate, settings.final_learning_rate),
            "gamma": settings.discount,
            "batch_size": settings.batch_size,
            "policy_kwargs": {
                "net_arch": list(settings.hidden),
                "optimizer_kwargs": {"fused": True},
            },
            "seed": seed,
            "device": device,
        }
        self._model: Any = self._make_model(settings, common)
        self._model.set_logger(Logger(None, []))

    @property
    def steps(self) -> int:
        """The environment steps taken so far."""
        return self._model.num_timesteps

    def advance(self, until_step: int) -> None:
        """Train until `steps` reaches `until_step`, or the end of the training."""
        steps = min(until_step, self.total_steps) - self.steps
        self._model.learn(steps, log_interval=None, reset_num_timesteps=False)

    def policy(self) -> Network:
        """The deterministic actor in NumPy, or DQN's Q-network."""
        policy = self._model.policy
        if isinstance(self._model, DQN):
            return Network(tuple(as_arrays(policy.q_net.q_net)), "relu")
        if isinstance(self._model, SAC):
            layers = [*policy.actor.latent_pi, policy.actor.mu]
            return Network(tuple(as_arrays(layers)), "relu", squashed=True)
        layers = [*policy.mlp_extractor.policy_net, policy.action_net]
        return Network(tuple(as_arrays(layers)), "tanh")

    def metrics(self) -> dict[str, float]:
        """The latest losses and the returns since the last call, by TensorBoard tag."""
        logged = self._model.logger.name_to_value.items()
        losses = {f"loss/{key.split('/')[1]}": float(each) for key, each in logged if "loss" in key}
        return losses | self._envs.returns.take()

    def state_dict(self) -> dict[str, Any]:
        """The networks, optimisers and any replay as tensors and arrays: nothing pickled."""
        model = self._model
        state = {name: part.state_dict() for name, part in self._parts().items()}
        if isinstance(model, SAC) and model.log_ent_coef is not None:
            state["log_temperature"] = model.log_ent_coef.detach()
        if replay := getattr(model, "replay_buffer", None):
            state["replay"] = {name: getattr(replay, name) for name in _REPLAY}
            state["replay_position"] = [replay.pos, replay.full]
        return state | {"steps": self.steps}

    def load_state_dict(self, state: dict[str, Any]) -> None:
        """Go on from a `state_dict`, with a random state seeded from its step."""
        model = self._model
        model.num_timesteps = state["steps"]
        for name, part in self._parts().items():
            part.load_state_dict(state[name])
        if isinstance(model, SAC) and model.log_ent_coef is not None:
            model.log_ent_coef.detach().copy_(state["log_temperature"])
        model.set_random_seed(self._seed + self.steps)
        replay = getattr(model, "replay_buffer", None)
        if replay and "replay" not in state:
            model.learning_starts += self.steps  # A replay that was dropped has to warm up again.
        elif replay:
            for name in _REPLAY:
                getattr(replay, name)[:] = np.asarray(state["replay"][name])
            replay.pos, replay.full = state["replay_position"]
            # The episodes under way end here, so no return may run on into the new ones.
            replay.timeouts[replay.pos - 1] = 1 - replay.dones[replay.pos - 1]
            replay.dones[replay.pos - 1] = 1

    def _make_model(self, settings: Sb3Settings, common: dict[str, Any]) -> DQN | PPO | SAC:
        if isinstance(settings, Sb3PpoSettings):
            common["policy_kwargs"]["log_std_init"] = math.log(settings.initial_spread)
            model = PPO(
                **common,
                n_steps=settings.rollout_steps,
                n_epochs=settings.epochs,
                gae_lambda=settings.gae_lambda,
                clip_range=settings.clip_range,
                ent_coef=settings.entropy_weight,
            )
            if isinstance(self._envs.action_space, Box):
                model.policy.state_dict()["action_net.bias"].fill_(settings.initial_action)
            return model
        common = common | {
            "n_steps": settings.return_steps,
            "buffer_size": settings.replay_capacity,
            "learning_starts": settings.warmup_steps,
            "train_freq": max(settings.steps_per_update // settings.environments, 1),
            "gradient_steps": max(settings.environments // settings.steps_per_update, 1),
        }
        if isinstance(settings, Sb3DqnSettings):
            period = settings.target_period * settings.steps_per_update
            model = DQN(**common, target_update_interval=period)
            model.exploration_schedule = self._schedule(
                settings.initial_epsilon, settings.final_epsilon, settings.exploration_steps
            )
            return model
        entropy = math.log(settings.target_spread * math.sqrt(2 * math.pi * math.e))
        return SAC(
            **common,
            tau=settings.target_share,
            ent_coef=f"auto_{settings.initial_temperature}",
            target_entropy=entropy * flatdim(self._envs.action_space),
        )

    def _parts(self) -> dict[str, Any]:
        model = self._model
        if not isinstance(model, SAC):
            return {"policy": model.policy, "optimizer": model.policy.optimizer}
        return {
            "policy": model.policy,
            "actor_optimizer": model.actor.optimizer,
            "critic_optimizer": model.critic.optimizer,
            "temperature_optimizer": model.ent_coef_optimizer,
        }

    def _schedule(self, first: float, last: float, span: int = 0) -> Callable[[float], float]:
        """Over `span` steps, by default all. The library's own starts again with each `advance`."""

        def value(_: float) -> float:
            steps = self.steps if hasattr(self, "_model") else 0
            return first + (last - first) * min(steps / (span or self.total_steps), 1.0)

        return value
