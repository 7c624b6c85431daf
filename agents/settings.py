"""The agents' switches and hyperparameters. Reading them needs no torch."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal

from ..physics.errors import InputError, require_positive
from ..physics.ranges import Checked, Finite, NonNegative, Positive, Share, between

_Count = Annotated[int, require_positive]
_CountOrZero = Annotated[int, between(0, math.inf)]


@dataclass(frozen=True)
class QSettings(Checked):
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

    hidden: tuple[_Count, ...] = (64, 64)
    """The widths of the hidden layers."""
    learning_rate: Positive = 2e-3
    """At the start of training."""
    final_learning_rate: NonNegative = 1e-5
    """At the end of training."""
    discount: Share = 1.0
    """The discount of each step."""
    return_steps: _Count = 5
    """The n of the n-step return."""
    reward_scale: Positive = 0.1
    """Multiplies the reward before learning."""
    huber_delta: Positive = 0.03
    """The TD error beyond which the loss is linear."""

    environments: _Count = 128
    """Episodes that run side by side."""
    steps_per_update: _Count = 32
    """Steps for each gradient update."""
    batch_size: _Count = 256
    """Transitions in each update."""
    replay_capacity: _Count = 200_000
    """Transitions that the replay buffer holds."""
    warmup_steps: _CountOrZero = 5_000
    """Steps before the first update."""
    target_period: _Count = 40
    """Updates between copies to the target network."""

    initial_epsilon: Share = 1.0
    """The chance of a random action at the start."""
    final_epsilon: Share = 0.01
    """That chance once exploration has ended."""
    exploration_share: Share = 0.05
    """The share of training over which that chance falls."""
    longest_hold: _Count = 20
    """The most steps that a random action lasts."""

    priority_exponent: Share = 0.5
    """α of prioritized replay."""
    initial_importance_exponent: Share = 0.4
    """β of prioritized replay, which rises to 1."""

    curiosity_scale: NonNegative = 0.01
    """κ: the intrinsic reward is κ times the squared error of the predicted features."""
    curiosity_period: _Count = 8
    """Updates of the Q-network for each one of the curiosity module."""
    curiosity_features: _Count = 32
    """The size of the curiosity module's feature vector."""

    streams: bool = True
    """Under `dueling`, value and advantage each get half of the last hidden layer as a stream."""
    optimizer: Literal["adam", "soap"] = "adam"
    """`soap` is Adam in the eigenbasis of each layer's gradients, and needs fewer updates."""
    value_rescaling: bool = False
    """Learns asinh Q, which tells good actions apart as finely as it does ruinous ones."""
    temperature: NonNegative = 0.0
    """Of Boltzmann exploration, in the units of the network's values. 0 is greedy."""
    averaging: Share = 0.0
    """The policy has a moving average of the weights, of which each update keeps this share."""
    gap_share: Share = 0.0
    """α of advantage learning, which widens the gaps between action values by 1 / (1 − α)."""
    curiosity_batch_share: Share = 1.0
    """The share of a batch that the curiosity module learns from."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.replay_capacity < (least := 3 * self.environments):
            raise InputError(f"replay_capacity is {self.replay_capacity}: give {least} or more.")


@dataclass(frozen=True)
class _OffPolicy(Checked):
    hidden: tuple[_Count, ...] = (64, 64)
    learning_rate: Positive = 2e-3
    final_learning_rate: NonNegative = 1e-5
    discount: Share = 0.99
    return_steps: _Count = 5
    reward_scale: Positive = 1.0

    environments: _Count = 32
    steps_per_update: _Count = 32
    batch_size: _Count = 256
    replay_capacity: _Count = 200_000
    warmup_steps: _CountOrZero = 5_000


@dataclass(frozen=True)
class Sb3DqnSettings(_OffPolicy):
    """Stable-Baselines3's DQN, under the names that `QSettings` uses."""

    target_period: _Count = 150

    initial_epsilon: Share = 1.0
    final_epsilon: Share = 0.01
    exploration_steps: _Count = 80_000
    """Steps over which the chance of a random action falls."""


@dataclass(frozen=True)
class Sb3PpoSettings(Checked):
    """Stable-Baselines3's PPO. `rollout_steps` counts for each environment."""

    hidden: tuple[_Count, ...] = (64, 64)
    learning_rate: Positive = 2e-3
    final_learning_rate: NonNegative = 1e-5
    discount: Share = 1.0
    gae_lambda: Share = 0.9
    """λ of generalised advantage estimation."""
    reward_scale: Positive = 0.1

    environments: _Count = 32
    rollout_steps: Annotated[int, between(2, math.inf)] = 128
    batch_size: Annotated[int, between(2, math.inf)] = 512
    epochs: _Count = 8
    """Passes over each rollout."""
    clip_range: Positive = 0.2
    """How far an update may move the ratio of probabilities from 1."""
    entropy_weight: NonNegative = 0.005
    """The weight of the entropy bonus."""

    initial_action: Finite = 0.0
    """The mean of a continuous action at the start."""
    initial_spread: Positive = 1.0
    """The standard deviation of a continuous action at the start."""


@dataclass(frozen=True)
class ImitationSettings(Checked):
    """Learning from an expert's regrets, which are in per cent."""

    hidden: tuple[_Count, ...] = (160, 160, 160)
    """The widths of the hidden layers."""
    learning_rate: Positive = 3e-3
    """At its peak. It falls evenly to the final one."""
    final_learning_rate: NonNegative = 1e-5
    """The least that it falls to."""
    optimizer: Literal["adam", "soap"] = "soap"
    """As for the Q-agents."""
    lesson_steps: _Count = 100_000
    """The most decisions in one DAgger batch."""
    epochs: _Count = 2
    """Passes over each DAgger batch."""
    batch_size: _Count = 1024
    """Decisions in one gradient step."""
    worst_regret: Positive = 2.0
    """A greater regret counts as this one."""
    temperature: Positive = 0.012
    """A regret of this size makes an action e times less likely in the expert's soft choice."""
    likeness_weight: NonNegative = 0.012
    """The weight of the cross-entropy to that choice, beside the expected regret."""


@dataclass(frozen=True)
class Sb3SacSettings(_OffPolicy):
    """Stable-Baselines3's SAC, for continuous actions. It adapts the weight of its entropy."""

    target_share: Share = 0.05
    """How far each update moves the target networks towards the critics."""
    initial_temperature: Positive = 0.05
    """The weight of the entropy at the start."""
    target_spread: Positive = 0.1
    """The weight adapts until the policy has the entropy of a normal law of this deviation."""


@dataclass(frozen=True)
class EvolutionSettings(Checked):
    """Evolution strategies on a network with one hidden layer."""

    width: _Count = 16
    """Of the hidden layer."""
    pairs: _Count = 16
    """Mirrored pairs of candidates in a generation."""
    spread: Positive = 0.2
    """The standard deviation of a candidate's weights around the centre."""
    largest_difference: Positive = 3.0
    """A pair counts for at most this many root mean squares, so that no freak episode steers."""
    output_scale: Positive = 0.1
    """The last layer's weights are this much smaller, and vary as much less."""
    learning_rate: Positive = 0.03
    """About how far a generation moves each weight, at the start of training."""
    final_learning_rate: NonNegative = 0.003
    """At the end of training."""


@dataclass(frozen=True)
class MappoSettings(Checked):
    """PPO for agents that share their parameters, with a critic that also sees the others."""

    hidden: tuple[_Count, ...] = (64, 64)
    """The widths of the hidden layers, of the actor and of the critic."""
    learning_rate: Positive = 1e-3
    final_learning_rate: NonNegative = 1e-5
    discount: Share = 0.995
    """Of a reward, for each decision until it comes."""
    gae_lambda: Share = 0.9
    """λ of generalised advantage estimation."""
    team_share: Share = 0.5
    """An agent learns from its own reward, and this share of each other agent's."""

    environments: _Count = 32
    """Worlds that run side by side."""
    rollout_steps: _Count = 128
    """Decisions in each world between two updates."""
    batch_size: _Count = 2048
    """Decisions in each gradient step."""
    epochs: _Count = 2
    """Passes over each rollout."""
    clip_range: Positive = 0.2
    """How far an update may move the ratio of probabilities from 1."""
    initial_spread: Positive = 0.15
    """The standard deviation of an action at the start."""


Sb3Settings = Sb3DqnSettings | Sb3PpoSettings | Sb3SacSettings
