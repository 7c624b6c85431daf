"""The settings of `train.py env=service` and `evaluate.py env=service`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Annotated, Any, ClassVar

from ..agents.settings import EvolutionSettings, MappoSettings, QSettings
from ..envs.traffic.service.splits import SPLITS
from ..envs.traffic.service.task import TRAINING_CYCLE_S, Driving
from ..formats.typed import named_in
from ..physics.errors import InputError, require_positive
from ..physics.ranges import NonNegative, between, whole
from ..planning.headway import Signalling
from ..simulation.service import ServiceSettings
from .evaluate_config import BaseEvaluateConfig
from .network_config import UnitConfig
from .service_config import SERVICE_DRIVERS, ServiceConfig
from .train_config import FAST_Q, BaseTrainConfig

_Q = replace(
    QSettings(**FAST_Q),
    environments=16,
    discount=0.995,
    reward_scale=10.0,
    initial_epsilon=0.1,
    learning_rate=1e-3,
    return_steps=20,
)
_STEPS = {"mappo": 2_000_000, "icm_per_d3qn": 1_000_000}


@dataclass(frozen=True, kw_only=True)
class ServiceEnvConfig(UnitConfig, Driving, key="env."):
    """The networks are generated, unless a `scenario`, `env.track` or `service.gtfs` gives one."""

    train: Any = "unit"
    correcting: bool = True
    prices: tuple[NonNegative, ...] = ()
    """In kWh a second. By default 0.1 and 0.3, or on your own line `service.price_kwh_per_s`."""
    networks: Annotated[int, whole(1, 10_000)] = 384
    """Generated ones to train on."""
    episode_units: Annotated[int, whole(1, 1000)] = 20
    """The units of a training episode. On your own line, they are consecutive trips."""
    training_cycle_s: Annotated[float, between(0.05, 1, remark=" second")] = TRAINING_CYCLE_S
    """Training is quicker with a longer `cycle_s`. Validation and the report do not use it."""
    split: Annotated[str, named_in("split", SPLITS)] = "test"
    """The frozen split that is scored: `test` or `validation`. On your own line, their dwells."""
    first: Annotated[int, require_positive] | None = None
    """Score only this many services, for a quick look. In training it shortens validation too."""

    def __post_init__(self) -> None:
        super().__post_init__()
        Driving.__post_init__(self)


@dataclass(frozen=True)
class ContestConfig(ServiceConfig):
    """The keys are those of `simulate.py scenario=service`. Only the last `signalling` is used."""

    env: ServiceEnvConfig = field(default_factory=ServiceEnvConfig)  # pyright: ignore[reportIncompatibleVariableOverride]
    signalling: tuple[Signalling, ...] = ("coupled",)
    drivers: tuple[str, ...] = ("flat_out", "timetable", "rule", "adviser")
    """Those that the policies are compared with. `rule` always is."""

    @property
    def own_line(self) -> bool:
        """Whether the user has given a network."""
        return bool(self.network.tracks or self.env.track is not None or self.service.gtfs)

    @property
    def prices(self) -> tuple[float, ...]:
        """In kWh a second. A policy is validated at the first."""
        price = self.service.price_kwh_per_s
        usual = not self.own_line and price == ServiceSettings.price_kwh_per_s
        return tuple(dict.fromkeys(self.env.prices)) or ((price, 0.3) if usual else (price,))

    def require_line(self) -> None:
        """Refuse keys that generated networks would ignore."""
        given, usual = (self.env.train, self.env.dwell_s, self.service.trips), ("unit", None, None)
        traffic = (self.service.per_hour, self.service.minutes, self.service.delays)
        plain = type(self.service)()
        changed = traffic != (plain.per_hour, plain.minutes, plain.delays)
        if not self.own_line and (given != usual or changed):
            raise InputError(
                "Generated networks have their own units and trips. For yours, give a line too: "
                "scenario=FILE, scenario=service, env.track=FILE or service.gtfs=FEED."
            )


@dataclass(frozen=True)
class ServiceTrainConfig(ContestConfig, BaseTrainConfig):  # pyright: ignore[reportIncompatibleVariableOverride]
    """With `run`, such as `run=service`, the training goes on from that policy."""

    agents: ClassVar[Mapping[str, Any]] = {
        "evolution": EvolutionSettings(
            spread=0.12, largest_difference=2.0, learning_rate=0.012, final_learning_rate=0.003
        ),
        "mappo": MappoSettings(),
        "icm_per_d3qn": _Q,
    }

    steps: int = 24_000_000
    validation_steps: int = 12_000_000

    def __post_init__(self) -> None:
        BaseTrainConfig.__post_init__(self)
        self.require_runnable()
        self.require_line()

    @staticmethod
    def dependent_defaults(_: Any, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        """The agents that learn by gradients take longer over a step, and get fewer."""
        if (steps := _STEPS.get(agent := chosen.get("agent") or "")) is None:
            return {}
        actions = "continuous" if agent == "mappo" else "discrete"
        return {"steps": steps, "validation_steps": steps // 4, "env": {"actions": actions}}


@dataclass(frozen=True)
class ServiceEvaluateConfig(ContestConfig, BaseEvaluateConfig):  # pyright: ignore[reportIncompatibleVariableOverride]
    """Each policy in `run` keeps the `Driving` of its training: its actions and adviser."""

    known_drivers: ClassVar[Sequence[str]] = SERVICE_DRIVERS

    run: tuple[str, ...] = ()  # pyright: ignore[reportIncompatibleVariableOverride]

    def __post_init__(self) -> None:
        super().__post_init__()
        self.require_line()
