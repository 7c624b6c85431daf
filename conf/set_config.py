"""The settings of `train.py env=set` and `evaluate.py env=set`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from ..agents.fine_tuning import FineTuningSettings
from ..agents.settings import MappoSettings
from ..convoy import Link, Safety, Spacing
from ..envs.traffic.drive.task import DriveTask, Instance
from ..envs.traffic.sets.task import ELASTIC, SetTask
from ..envs.traffic.settings import TrafficSettings
from ..physics import Leg
from ..simulation import Conditions, Truth
from .conditions_config import CONDITIONS_GROUP
from .drive_config import DriveEnvConfig
from .evaluate_config import BaseEvaluateConfig
from .leg_config import part
from .train_config import AGENTS, BaseTrainConfig


@dataclass(frozen=True)
class _Set:
    env: DriveEnvConfig = field(default_factory=DriveEnvConfig)
    followers: int = 2
    """The units behind the leader."""
    spacing: Spacing = ELASTIC
    safety: Safety = field(default_factory=Safety)
    link: Link = field(default_factory=Link)
    conditions: Conditions = field(default_factory=Conditions, metadata=CONDITIONS_GROUP)
    truth: Truth = field(default_factory=Truth)

    def task(self, legs: Sequence[Leg]) -> SetTask:
        """On these legs, or without any on generated ones."""
        names = "followers", "spacing", "safety", "link", "conditions", "truth"
        own = {name: getattr(self, name) for name in names}
        return SetTask(legs, part(TrafficSettings, self.env), times=self.env.times, **own)

    def instances(self, task: SetTask, split: str, seed: int) -> Sequence[Instance]:
        """On the task's own legs, with supplements on the set's least time, or on a split."""
        if task.legs:
            return self.env.instances(DriveTask(task.legs), seed, lambda x: task.planner(x).least_s)
        return replace(task, split=split).instances[: self.env.first]


@dataclass(frozen=True)
class SetTrainConfig(_Set, BaseTrainConfig):  # pyright: ignore[reportIncompatibleVariableOverride]
    """All units share one policy. Validation is on the validation split, or on your own legs."""

    agents: ClassVar[Mapping[str, Any]] = {
        "fine_tuning": FineTuningSettings(
            pairs=16, spread=1.0, learning_rate=0.3, final_learning_rate=0.1
        ),
        "mappo": MappoSettings(),
        "icm_per_d3qn": AGENTS["icm_per_d3qn"],
    }

    steps: int = 1_500_000
    validation_steps: int = 500_000
    run: str = "drive"
    """The policy, of a lone train or of a set, that `agent=fine_tuning` goes on from."""

    @staticmethod
    def dependent_defaults(_: Any, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        """MAPPO sets the handle's level, and not a notch."""
        return {"env": {"actions": "continuous"}} if chosen.get("agent") == "mappo" else {}


@dataclass(frozen=True)
class SetEvaluateConfig(_Set, BaseEvaluateConfig):  # pyright: ignore[reportIncompatibleVariableOverride]
    """Without `drivers`, the policies are compared with the planned set under `pso_mpc`.

    A lone train's policy, such as `run=drive`, sees none of the neighbours' columns.
    """

    known_drivers: ClassVar[Sequence[str]] = ("policy", "pso_mpc")
