"""The agents' switches and hyperparameters. Reading them needs no torch."""

import math
from dataclasses import dataclass
from typing import Literal

from ..physics.errors import InputError, require_positive


@dataclass(frozen=True)
class QSettings:
    """With all four switches on this is ICM-PER-D3QN; with all off, DQN.

    A step is one transition of one environment. Schedules run over the share of training done.
    The defaults suit any environment. Those of `train.py` are tuned for the leader's.
    """

    curiosity: bool = True
    """Adds the reward of an intrinsic curiosity module (ICM)."""
    prioritized: bool = True
    """Prioritized experience replay (PER)."""
    dueling: bool = True
    """Separate heads for value and advantage."""
    double: bool = True
    """Double Q-learning."""

    hidden: tuple[int, ...] = (64, 64)
    """The widths of the hidden layers."""
    learning_rate: float = 2e-3
    """At the start of training."""
    final_learning_rate: float = 1e-5
    """At the end of training."""
    discount: float = 1.0
    """The discount of each step."""
    return_steps: int = 5
    """The n of the n-step return."""
    reward_scale: float = 0.1
    """Multiplies the reward before learning."""
    huber_delta: float = 0.03
    """The TD error beyond which the loss is linear."""

    environments: int = 128
    """Episodes that run side by side."""
    steps_per_update: int = 32
    """Steps for each gradient update."""
    batch_size: int = 256
    """Transitions in each update."""
    replay_capacity: int = 200_000
    """Transitions that the replay buffer holds."""
    warmup_steps: int = 5_000
    """Steps before the first update."""
    target_period: int = 40
    """Updates between copies to the target network."""

    initial_epsilon: float = 1.0
    """The chance of a random action at the start."""
    final_epsilon: float = 0.01
    """That chance once exploration has ended."""
    exploration_share: float = 0.05
    """The share of training over which that chance falls."""
    longest_hold: int = 20
    """The most steps that a random action lasts."""

    priority_exponent: float = 0.5
    """α of prioritized replay."""
    initial_importance_exponent: float = 0.4
    """β of prioritized replay, which rises to 1."""

    curiosity_scale: float = 0.01
    """κ: the intrinsic reward is κ times the squared error of the predicted features."""
    curiosity_period: int = 8
    """Updates of the Q-network for each one of the curiosity module."""
    curiosity_features: int = 32
    """The size of the curiosity module's feature vector."""

    streams: bool = True
    """Under `dueling`, value and advantage each get half of the last hidden layer as a stream."""
    optimizer: Literal["adam", "soap"] = "adam"
    """`soap` is Adam in the eigenbasis of each layer's gradients, and needs fewer updates."""
    value_rescaling: bool = False
    """Learns asinh Q, which tells good actions apart as finely as it does ruinous ones."""
    temperature: float = 0.0
    """Of Boltzmann exploration, in the units of the network's values. 0 is greedy."""
    averaging: float = 0.0
    """The policy has a moving average of the weights, of which each update keeps this share."""
    gap_share: float = 0.0
    """α of advantage learning, which widens the gaps between action values by 1 / (1 − α)."""
    curiosity_batch_share: float = 1.0
    """The share of a batch that the curiosity module learns from."""

    def __post_init__(self) -> None:
        _check(self)
        if self.optimizer not in ("adam", "soap"):
            raise InputError(f"optimizer is {self.optimizer!r}: choose adam or soap.")
        if self.replay_capacity < (least := 3 * self.environments):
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
    """Steps over which the chance of a random action falls."""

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
    """λ of generalised advantage estimation."""
    reward_scale: float = 0.1

    environments: int = 32
    rollout_steps: int = 128
    batch_size: int = 512
    epochs: int = 8
    """Passes over each rollout."""
    clip_range: float = 0.2
    """How far an update may move the ratio of probabilities from 1."""
    entropy_weight: float = 0.005
    """The weight of the entropy bonus."""

    initial_action: float = 0.0
    """The mean of a continuous action at the start."""
    initial_spread: float = 1.0
    """The standard deviation of a continuous action at the start."""

    def __post_init__(self) -> None:
        _check(self)
        if min(self.batch_size, self.rollout_steps) < 2:
            raise InputError("batch_size and rollout_steps must each be 2 or more.")


@dataclass(frozen=True)
class ImitationSettings:
    """Learning from an expert's regrets, which are in per cent."""

    hidden: tuple[int, ...] = (160, 160, 160)
    """The widths of the hidden layers."""
    learning_rate: float = 3e-3
    """At its peak. It falls evenly to the final one."""
    final_learning_rate: float = 1e-5
    """The least that it falls to."""
    optimizer: Literal["adam", "soap"] = "soap"
    """As for the Q-agents."""
    lesson_steps: int = 100_000
    """The most decisions in one DAgger batch."""
    epochs: int = 2
    """Passes over each DAgger batch."""
    batch_size: int = 1024
    """Decisions in one gradient step."""
    worst_regret: float = 2.0
    """A greater regret counts as this one."""
    temperature: float = 0.012
    """A regret of this size makes an action e times less likely in the expert's soft choice."""
    likeness_weight: float = 0.012
    """The weight of the cross-entropy to that choice, beside the expected regret."""

    def __post_init__(self) -> None:
        _check(self)


@dataclass(frozen=True)
class Sb3SacSettings:
    """Stable-Baselines3's SAC, for continuous actions. It adapts the weight of its entropy."""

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

    target_share: float = 0.05
    """How far each update moves the target networks towards the critics."""
    initial_temperature: float = 0.05
    """The weight of the entropy at the start."""
    target_spread: float = 0.1
    """The weight adapts until the policy has the entropy of a normal law of this deviation."""

    def __post_init__(self) -> None:
        _check(self)
        require_positive("initial_temperature", self.initial_temperature)


@dataclass(frozen=True)
class EvolutionSettings:
    """Evolution strategies on a network with one hidden layer."""

    width: int = 16
    """Of the hidden layer."""
    pairs: int = 16
    """Mirrored pairs of candidates in a generation."""
    spread: float = 0.2
    """The standard deviation of a candidate's weights around the centre."""
    largest_difference: float = 3.0
    """A pair counts for at most this many root mean squares, so that no freak episode steers."""
    output_scale: float = 0.1
    """The last layer's weights are this much smaller, and vary as much less."""
    learning_rate: float = 0.03
    """About how far a generation moves each weight, at the start of training."""
    final_learning_rate: float = 0.003
    """At the end of training."""

    def __post_init__(self) -> None:
        _check(self)


@dataclass(frozen=True)
class MappoSettings:
    """PPO for agents that share their parameters, with a critic that also sees the others."""

    hidden: tuple[int, ...] = (64, 64)
    """The widths of the hidden layers, of the actor and of the critic."""
    learning_rate: float = 1e-3
    final_learning_rate: float = 1e-5
    discount: float = 0.995
    """Of a reward, for each decision until it comes."""
    gae_lambda: float = 0.9
    """λ of generalised advantage estimation."""
    team_share: float = 0.5
    """An agent learns from its own reward, and this share of each other agent's."""

    environments: int = 32
    """Worlds that run side by side."""
    rollout_steps: int = 128
    """Decisions in each world between two updates."""
    batch_size: int = 2048
    """Decisions in each gradient step."""
    epochs: int = 2
    """Passes over each rollout."""
    clip_range: float = 0.2
    """How far an update may move the ratio of probabilities from 1."""
    initial_spread: float = 0.15
    """The standard deviation of an action at the start."""

    def __post_init__(self) -> None:
        _check(self)


Sb3Settings = Sb3DqnSettings | Sb3PpoSettings | Sb3SacSettings

_SHARES = ("discount", "epsilon", "share", "exponent", "lambda", "averaging")
_MAY_BE_ZERO = ("warmup_steps", "final_learning_rate", "curiosity_scale", "weight", "temperature")


def _check(settings: object) -> None:
    for name, value in vars(settings).items():
        if name == "hidden":
            for width in value:
                require_positive("A width in hidden", width)
        elif name == "initial_action":
            if not math.isfinite(value):
                raise InputError(f"{name} is {value:g}: give a finite number.")
        elif not isinstance(value, bool | str):
            require_positive(name, value, or_zero=name.endswith(_SHARES + _MAY_BE_ZERO))
            if name.endswith(_SHARES) and value > 1:
                raise InputError(f"{name} is {value:g}: give a number from 0 to 1.")
