"""The settings of `train.py env=follower` and `env=pso_mpc_follower`."""

from dataclasses import dataclass, field, replace

from ..compat import former_method
from ..convoy import ConvoySettings, Disturbance, Link, Safety, Spacing
from ..envs import FollowerSettings
from ..envs.follower.task import require_follower
from ..physics import InputError
from .groups import group
from .leg_config import LegConfig
from .simulate_config import disturbance_options
from .train_config import AGENTS, TrainConfig


@dataclass(frozen=True)
class FollowerEnvConfig(FollowerSettings, LegConfig):
    """Without `track`, the line is that of `run`, or else `jinan`.

    `assisted` makes the environment `vcts/PsoMpcFollower-v0`.
    """

    episode_s: float | None = 60.0
    assisted: bool = False


@dataclass(frozen=True)
class BehindLeaderConfig(TrainConfig):
    """What every training of a follower has."""

    run: tuple[str, ...] = ()
    link: Link = field(default_factory=Link)
    disturbance: Disturbance = field(
        default_factory=Disturbance, metadata=group(disturbance_options())
    )
    safety: Safety = field(default_factory=Safety)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_follower(self.followers)
        if self.most_steps is not None:
            raise InputError("most_steps needs an optimum to validate against: set steps instead.")
        self.convoy(self.followers)

    def convoy(self, followers: int) -> ConvoySettings:
        """The set, or its first trains."""
        shares = self.disturbance.traction_shares
        shares = shares[: followers + 1] if followers < self.followers else shares
        return ConvoySettings(
            followers, seed=self.seed, spacing=self.spacing, link=self.link, safety=self.safety,
            disturbance=replace(self.disturbance, traction_shares=shares),
        )  # fmt: skip

    scenario = former_method("workflows.tasks.follower:scenario_of")


@dataclass(frozen=True)
class FollowerTrainConfig(BehindLeaderConfig):
    """The agent learns right behind the leader. Then it drives all the `followers` of a set.

    `run` names a trained leader, in place of the optimal one.
    """

    env: FollowerEnvConfig = field(default_factory=FollowerEnvConfig)  # pyright: ignore[reportIncompatibleVariableOverride]
    steps: int = 120_000
    validation_steps: int = 12_000
    spacing: Spacing = field(default_factory=Spacing)  # pyright: ignore[reportIncompatibleVariableOverride]

    def __post_init__(self) -> None:
        if (name := self.agent.get("name")) in AGENTS and name != "sb3_ppo":
            raise InputError(
                f"agent={name} is for a leader: a follower's continuous action is learned by PPO. "
                "Use agent=sb3_ppo, or train a leader with env=jinan."
            )
        super().__post_init__()

    task = former_method("workflows.tasks.follower:follower_task")
