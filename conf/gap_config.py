"""The settings of `train.py env=gap_follower`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from ..agents.settings import QSettings, Sb3DqnSettings, Sb3PpoSettings
from ..compat import former_method
from ..envs.gap.settings import GapSettings
from ..envs.gap.task import with_window
from ..physics import InputError
from .follower_config import BehindLeaderConfig
from .leg_config import LegConfig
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

    scenario = former_method("workflows.tasks.gap:gap_scenario")
    task = former_method("workflows.tasks.gap:posed_task")
