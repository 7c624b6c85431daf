"""The settings of `train.py env=gap_follower`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from ..agents.settings import QSettings, Sb3DqnSettings, Sb3PpoSettings
from ..envs.gap.settings import GapSettings
from ..envs.gap.task import USUAL_TRACK, USUAL_TRAIN, GapTask, with_window
from ..physics import InputError, Leg
from ..planning.drivers import Driver
from .follower_config import BehindLeaderConfig
from .leg_config import LegConfig, part
from .simulate_config import SimulateConfig
from .train_config import FAST_Q, UNTUNED

# A choice shows its worth by the next braking, and differs from the next best by very little.
_FOR_ALL = {"discount": 0.97, "reward_scale": 1.5, "environments": 32}
_FOR_Q = FAST_Q | {
    "averaging": 0.98,
    "temperature": 0.002,
    "final_epsilon": 0.05,
    "learning_rate": 0.003,
    "return_steps": 6,
    "steps_per_update": 128,
    "batch_size": 256,
    "exploration_share": 0.06,
    "longest_hold": 2,
}


@dataclass(frozen=True)
class GapEnvConfig(GapSettings, LegConfig):
    """Without `track`, the line is that of `run`, or else `hilly` with the train `regional`."""


@dataclass(frozen=True)
class GapTrainConfig(BehindLeaderConfig):
    """The agent has the last of the `followers`. Those ahead of it keep the constant gap.

    `run` names a trained leader, in place of the set's optimum.
    """

    agents: ClassVar[Mapping[str, Any]] = {
        name: replace(each, **_FOR_ALL, **(_FOR_Q if isinstance(each, QSettings) else {}))
        for name, each in UNTUNED.items()
        # These take discrete actions, and have the settings that are changed here.
        if isinstance(each, QSettings | Sb3DqnSettings | Sb3PpoSettings)
    }

    env: GapEnvConfig = field(default_factory=GapEnvConfig)  # pyright: ignore[reportIncompatibleVariableOverride]
    steps: int = 400_000
    validation_steps: int = 10_000
    followers: int = 1

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.spacing.elastic is False:
            raise InputError(
                "spacing=constant leaves a gap follower nothing to choose: leave it out. The "
                "report compares with the constant gap in any case."
            )
        with_window(self.convoy(self.followers))

    def scenario(self) -> SimulateConfig:
        """On the usual line, unless a run or `env` names another."""
        scenario = super().scenario()
        env = scenario.env
        if self.run or env.track not in (None, USUAL_TRACK):
            return scenario
        return replace(
            scenario, env=replace(env, track=USUAL_TRACK, train=env.train or USUAL_TRAIN)
        )

    def task(self, leg: Leg, times: Sequence[float], leader: Driver | None) -> GapTask:
        """At these running times in s, behind `leader` or else the set's optimum."""
        return GapTask(leg, times, leader, self.convoy(self.followers), part(GapSettings, self.env))
