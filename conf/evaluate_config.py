"""The settings of `evaluate.py`."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, ClassVar, Literal

from ..formats.typed import unknown
from ..physics import InputError
from ..physics.ranges import Checked, Positive
from ..planning.drivers.receding import HORIZON_M
from ..planning.headway import HeadwaySettings
from .env_config import EnvConfig
from .journey_config import JourneyConfig
from .train_config import require_seed

DRIVERS = ("policy", "optimal", "fastest", "cruise", "mpc", "hold_coast", "full_power", "random")


@dataclass(frozen=True)
class MpcConfig(Checked, key="mpc."):
    """The settings of the driver `mpc`."""

    horizon_m: Positive = HORIZON_M
    """How far ahead the driver `mpc` plans."""


@dataclass(frozen=True)
class BaseEvaluateConfig:
    """`run` lists run folders or sweeps. `drivers` are compared, by default all that can drive.

    `seed` is the random driver's, by default that of the first run.
    """

    known_drivers: ClassVar[Sequence[str]] = DRIVERS
    """The names that `drivers` may list."""

    env: Any = None
    run: tuple[str, ...] = ()
    checkpoint: Literal["best", "last"] = "best"
    """Which of a run's policies drives."""
    drivers: tuple[str, ...] = ()
    seed: int | None = None
    out: str | None = None
    """The run folder, by default a new one in `runs/`."""

    def __post_init__(self) -> None:
        for driver in self.drivers:
            if driver not in self.known_drivers:
                raise unknown("driver", driver, self.known_drivers)
        if "policy" in self.drivers and not self.run:
            raise InputError("The driver 'policy' needs a run: add run=DIR or run=pretrained.")
        require_seed(self.seed or 0)

    def seed_for(self, policies: Sequence[Any]) -> int:
        """`seed`, or else that of the first of these stored policies, or else 0."""
        return self.seed if self.seed is not None else policies[0].seed if policies else 0


@dataclass(frozen=True)
class EvaluateConfig(BaseEvaluateConfig):
    """Leaders or gap followers on one leg."""

    env: EnvConfig = field(default_factory=EnvConfig)
    mpc: MpcConfig = field(default_factory=MpcConfig)


@dataclass(frozen=True)
class JourneyEnvConfig(JourneyConfig, EnvConfig):
    """A journey, and how `full_power` and `random` are supervised on each of its legs."""


@dataclass(frozen=True)
class JourneyEvaluateConfig(EvaluateConfig):
    """A journey is driven by a generalist, or by one saved policy for each of its legs."""

    env: JourneyEnvConfig = field(default_factory=JourneyEnvConfig)  # pyright: ignore[reportIncompatibleVariableOverride]
    headway: HeadwaySettings = field(default_factory=HeadwaySettings)
