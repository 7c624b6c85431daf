"""The settings of `train.py env=drive` and `evaluate.py env=drive`."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from ..agents.fine_tuning import FineTuningSettings
from ..agents.settings import ImitationSettings
from ..envs.traffic.drive.baselines import BASELINES
from ..envs.traffic.drive.mpc import AdaptiveMpc
from ..envs.traffic.drive.task import SPLITS, DriveTask, Instance
from ..envs.traffic.drive.tracking import Tracking
from ..envs.traffic.settings import TrafficSettings
from ..formats.typed import named_in
from ..physics.errors import InputError, require_positive
from ..physics.leg import Leg
from ..physics.ranges import NonNegative, whole
from ..simulation import CONDITIONS, Conditions, Truth
from .conditions_config import CONDITIONS_GROUP
from .evaluate_config import BaseEvaluateConfig
from .leg_config import LegConfig, part
from .lines_config import every_leg
from .train_config import AGENTS, BaseTrainConfig, tuned

_AGENTS_FILE = Path(__file__).with_name("drive_agents.yaml")


@dataclass(frozen=True)
class DriveEnvConfig(TrafficSettings, LegConfig):
    """Without `track`, the legs are generated. `track` and `train` may each be a list. Without
    `leg`, every leg is driven, or with `times` the first."""

    leg: int | None = None  # pyright: ignore[reportIncompatibleVariableOverride]
    split: Annotated[str, named_in("split", SPLITS)] = "test"
    """The frozen split that is scored: `test` or `validation`."""
    supplements: tuple[NonNegative, ...] = (10.0, 20.0, 30.0)
    """Without `times`, your own legs are scored at these per cent above their fastest runs."""
    draws: Annotated[int, whole(1, 10_000)] = 1
    """The true trains that are drawn for each of your own legs and running times."""
    first: Annotated[int, require_positive] | None = None
    """Score only this many trips, for a quick look. In training it shortens validation too."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (self.times or self.supplements):
            raise InputError("supplements is empty: give per cent, such as [10,20,30].")

    def read_legs(self) -> list[Leg]:
        """The user's own, if there are any."""
        return every_leg(self, 0 if self.times and self.leg is None else self.leg)

    def instances(
        self, task: DriveTask, seed: int, least_s: Callable[[Leg], float] = lambda x: x.fastest_s
    ) -> Sequence[Instance]:
        """On the task's legs, with true trains drawn from `seed`, or else those of the split."""
        instances = [] if task.legs else [*replace(task, split=self.split).instances]
        for number, leg in enumerate(task.legs):
            fastest_s = 0.0 if self.times else least_s(leg)
            usual = [math.ceil(fastest_s * (1 + each / 100)) for each in self.supplements]
            name = f"{leg.line.name}, leg {leg.index}, {leg.train.name}"
            for time_s in dict.fromkeys(self.times or usual):
                for draw in range(self.draws):
                    own = (seed * len(task.legs) + number) * self.draws + draw
                    named = f"{name}, draw {draw}" if self.draws > 1 else name
                    instances.append(Instance(leg, float(time_s), own, name=named))
        return instances[: self.first]


@dataclass(frozen=True)
class _World:
    env: DriveEnvConfig = field(default_factory=DriveEnvConfig)
    conditions: Conditions = field(default=CONDITIONS["usual"], metadata=CONDITIONS_GROUP)
    truth: Truth = field(default_factory=Truth)

    def task(self, legs: Sequence[Leg]) -> DriveTask:
        """On these legs, or without any on generated ones."""
        settings = part(TrafficSettings, self.env)
        return DriveTask(legs, settings, self.conditions, self.truth, times=self.env.times)


@dataclass(frozen=True)
class DriveTrainConfig(_World, BaseTrainConfig):  # pyright: ignore[reportIncompatibleVariableOverride]
    """Validation is on the validation split. The report is that of `evaluate.py`."""

    agents: ClassVar[Mapping[str, Any]] = {
        "imitation": ImitationSettings(hidden=(96, 96), lesson_steps=64_000, batch_size=512),
        "fine_tuning": FineTuningSettings(),
        **AGENTS,
        **tuned(_AGENTS_FILE),
    }

    steps: int = 1_000_000
    validation_steps: int = 500_000
    run: tuple[str, ...] = ()
    """The trained policy that `agent=fine_tuning` goes on from."""
    also: tuple[Annotated[str, named_in("conditions", CONDITIONS)], ...] = ("hard", "hard", "exact")
    """`agent=imitation` takes 40% of each batch under one of these conditions."""
    baselines: tuple[Annotated[str, named_in("driver", BASELINES)], ...] = ("tracking",)
    """The drivers that the report compares the policy with."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.run) != isinstance(self.agent_settings(), FineTuningSettings):
            raise InputError(
                "agent=fine_tuning goes on from one trained policy, and no other agent does: "
                "give both agent=fine_tuning and run=DIR, or neither."
            )


@dataclass(frozen=True)
class DriveEvaluateConfig(_World, BaseEvaluateConfig):  # pyright: ignore[reportIncompatibleVariableOverride]
    """Without `drivers`, the policies are compared with `adaptive_mpc` and `tracking`.

    A saved policy keeps its own actions, advice and `decision_s`. `seed` draws the true trains on
    your own legs.
    """

    known_drivers: ClassVar[Sequence[str]] = ("policy", *BASELINES)
    naming_code: ClassVar[Sequence[str]] = ("function",)

    function: str | None = None
    """`FILE.py:NAME` or `MODULE:NAME` of your own function from an observation to an action."""
    trajectories: bool | None = None
    """Write each trip's trajectory. By default only on your own legs."""
    adaptive_mpc: AdaptiveMpc = field(default_factory=AdaptiveMpc)
    tracking: Tracking = field(default_factory=Tracking)
