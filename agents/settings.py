"""The agents' switches and hyperparameters. Reading them needs no torch."""

from dataclasses import dataclass

from ..physics.errors import InputError, require_positive


@dataclass(frozen=True)
class QSettings:
    """With all four switches on this is ICM-PER-D3QN; with all off, DQN.

    A step is one transition of one environment. Schedules run over the share of training done.
    """

    curiosity: bool = True
    prioritized: bool = True
    dueling: bool = True
    double: bool = True

    hidden: tuple[int, ...] = (64, 64)
    learning_rate: float = 2e-3
    final_learning_rate: float = 1e-5
    discount: float = 1.0
    return_steps: int = 5
    reward_scale: float = 0.1
    huber_delta: float = 0.03

    environments: int = 128
    steps_per_update: int = 32
    batch_size: int = 256
    replay_capacity: int = 200_000
    warmup_steps: int = 5_000
    target_period: int = 40

    initial_epsilon: float = 1.0
    final_epsilon: float = 0.01
    exploration_share: float = 0.05
    longest_hold: int = 20

    priority_exponent: float = 0.5
    initial_importance_exponent: float = 0.4

    curiosity_scale: float = 0.01
    curiosity_period: int = 8
    curiosity_features: int = 32

    def __post_init__(self) -> None:
        _check(self)
        if self.replay_capacity < (least := self.environments * (self.return_steps + 2)):
            raise InputError(f"replay_capacity is {self.replay_capacity}: give {least} or more.")


@dataclass(frozen=True)
class Sb3DqnSettings:
    """Stable-Baselines3's DQN, under the names that `QSettings` uses."""

    hidden: tuple[int, ...] = (64, 64)
    learning_rate: float = 2e-3
    final_learning_rate: float = 1e-5
    discount: float = 0.99
    return_steps: int = 5
    reward_scale: float = 1.0

    environments: int = 32
    steps_per_update: int = 32
    batch_size: int = 256
    replay_capacity: int = 200_000
    warmup_steps: int = 5_000
    target_period: int = 150

    initial_epsilon: float = 1.0
    final_epsilon: float = 0.01
    exploration_steps: int = 80_000

    def __post_init__(self) -> None:
        _check(self)


@dataclass(frozen=True)
class Sb3PpoSettings:
    """Stable-Baselines3's PPO. `rollout_steps` counts for each environment."""

    hidden: tuple[int, ...] = (64, 64)
    learning_rate: float = 2e-3
    final_learning_rate: float = 1e-5
    discount: float = 1.0
    gae_lambda: float = 0.9
    reward_scale: float = 0.1

    environments: int = 32
    rollout_steps: int = 128
    batch_size: int = 512
    epochs: int = 8
    clip_range: float = 0.2
    entropy_weight: float = 0.005

    def __post_init__(self) -> None:
        _check(self)
        if min(self.batch_size, self.rollout_steps) < 2:
            raise InputError("batch_size and rollout_steps must each be 2 or more.")


_SHARES = ("discount", "epsilon", "share", "exponent", "lambda")
_MAY_BE_ZERO = ("warmup_steps", "final_learning_rate", "curiosity_scale", "weight")


def _check(settings: object) -> None:
    for name, value in vars(settings).items():
        if name == "hidden":
            for width in value:
                require_positive("A width in hidden", width)
        elif not isinstance(value, bool):
            require_positive(name, value, or_zero=name.endswith(_SHARES + _MAY_BE_ZERO))
            if name.endswith(_SHARES) and value > 1:
                raise InputError(f"{name} is {value:g}: give a number from 0 to 1.")
