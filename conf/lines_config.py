"""The settings of `train.py env=lines` and `evaluate.py env=lines`."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Annotated, Any, ClassVar

from ..agents.settings import ImitationSettings
from ..envs.lines.settings import LinesSettings
from ..envs.lines.splits import SPLITS, Exercise, frozen_split
from ..formats.typed import named_in
from ..physics.errors import InputError, require_positive
from ..physics.leg import Leg
from ..physics.ranges import NonNegative
from .evaluate_config import EvaluateConfig
from .leg_config import LegConfig, part
from .train_config import AGENTS, TrainConfig, tuned

_LONG_M = 10e3

TUNED_FILE = Path(__file__).with_name("tuned_lines_agents.yaml")


@dataclass(frozen=True)
class LinesEnvConfig(LinesSettings, LegConfig):
    """Without `track`, the legs are invented. `track` and `train` may each be a list: every train
    then drives every leg of every line, or only the one that `leg` names."""

    leg: int | None = None  # pyright: ignore[reportIncompatibleVariableOverride]
    split: Annotated[str, named_in("split", SPLITS)] = "test"
    """The frozen split that is scored: `test`, `validation`, or the descents of `hard`."""
    supplements: tuple[NonNegative, ...] = (7.0, 15.0, 25.0)
    """Without `times`, your own legs are scored at these per cent above their fastest runs."""
    first: Annotated[int, require_positive] | None = None
    """Score only this many exercises, for a quick look. In training it shortens validation too."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.supplements:
            raise InputError("supplements is empty: give per cent, such as [7,15,25].")

    def settings(self) -> LinesSettings:
        """Those of the environment alone."""
        return part(LinesSettings, self)

    def read_legs(self) -> list[Leg]:
        """The user's own, if there are any."""
        legs = every_leg(self, self.leg)
        for leg in legs:
            self.require_suited(leg.train)
        return legs

    def exercises(self, legs: Sequence[Leg]) -> Sequence[Exercise]:
        """On these legs, or without any those of the split."""
        exercises = [] if legs else frozen_split(self.split)
        for leg in legs:
            usual = [math.ceil(leg.fastest_s * (1 + each / 100)) for each in self.supplements]
            kind = "over 10 km" if leg.length_m > _LONG_M else "up to 10 km"
            for time_s in dict.fromkeys(self.times or usual):
                leg.require_feasible(time_s)
                name = f"{leg.line.name}, leg {leg.index}, {leg.train.name}, {time_s:g} s"
                exercises = [*exercises, Exercise(leg, float(time_s), kind, name)]
        return exercises[: self.first]


def every_leg(config: LegConfig, index: int | None) -> list[Leg]:
    """Each train of `config` on each of its lines: on every leg, or on the one at `index`."""
    one = replace(part(LegConfig, config), leg=index or 0, objective="traction")
    if one == LegConfig() and index is None:
        return []
    legs = []
    for track in _listed(config.track):
        for train in _listed(config.train):
            pair = replace(one, track=track, train=train)
            legs.append(pair.read_leg())
            later = range(1, len(legs[-1].line.stops) - 1) if index is None else ()
            legs += [replace(pair, leg=each).read_leg() for each in later]
    return legs


def _listed(value: Any) -> list[Any]:
    return list(value or [None]) if isinstance(value, list | tuple) else [value]


@dataclass(frozen=True)
class LinesTrainConfig(TrainConfig):
    """Validation is on invented legs. The report scores the best policy as `evaluate.py` would."""

    agents: ClassVar[Mapping[str, Any]] = {
        "imitation": ImitationSettings(),
        **AGENTS,
        **tuned(TUNED_FILE),
    }

    env: LinesEnvConfig = field(default_factory=LinesEnvConfig)  # pyright: ignore[reportIncompatibleVariableOverride]
    steps: int = 3_000_000
    validation_steps: int = 1_000_000
    followers: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.followers:
            raise InputError(
                f"followers is {self.followers}, but this training has no one line to run a set "
                "on: leave it out, and afterwards use simulate.py run=DIR scenario=line."
            )


@dataclass(frozen=True)
class LinesEvaluateConfig(EvaluateConfig):
    """Without `drivers`, the policies are compared with `hold_coast` and `full_power`.

    A saved policy keeps its own settings. Those under `env` are for `function` and the others.
    """

    naming_code: ClassVar[Sequence[str]] = ("function",)

    env: LinesEnvConfig = field(default_factory=LinesEnvConfig)  # pyright: ignore[reportIncompatibleVariableOverride]
    function: str | None = None
    """`FILE.py:NAME` or `MODULE:NAME` of your own function from an observation to an action."""
    trajectories: bool = False
    """Write each run's trajectory too."""
