"""The settings of `simulate.py scenario=service`: a line's traffic under several signallings."""

from dataclasses import dataclass, field, fields
from typing import ClassVar

from ..formats.typed import unknown
from ..physics import InputError
from ..physics.ranges import NonNegative
from ..planning.headway import HeadwaySettings, Signalling
from ..simulation import Conditions, Truth
from ..simulation.disturbance import Disturbance
from ..simulation.link import Link
from ..simulation.service import ServiceSettings
from ..simulation.service.drivers import DRIVERS
from ..simulation.service.settings import Operating
from ..simulation.settings import Safety
from .conditions_config import CONDITIONS_GROUP
from .groups import group
from .network_config import NetworkConfig, TrafficConfig, UnitConfig
from .simulate_config import disturbance_options
from .train_config import require_seed

SERVICE_DRIVERS = (*DRIVERS, "adviser", "policy")
_USUAL = ServiceSettings()


@dataclass(frozen=True)
class OperationConfig(Operating, TrafficConfig, key="service."):
    """`per_hour` units take the routes in turn for `minutes`, unless `trips` or `gtfs` is given."""

    held_s: NonNegative = 120.0
    """For the knock-on delay, a further run holds one unit this long. 0 leaves that run out."""
    capacity: bool = True
    """Whether to measure the capacity too."""


@dataclass(frozen=True)
class PlatformSpacing:
    """`gap_m` lies between coupled units at one platform."""

    gap_m: float = _USUAL.gap_m


@dataclass(frozen=True)
class ServiceConfig:
    """Each of `drivers` runs the same traffic under each of `signalling`, with the same `seed`.

    `safety.margin_m` holds between coupled units, and `headway.margin_m` under the other two.
    """

    replaced_whole: ClassVar[tuple[str, ...]] = ("network",)

    name: str = "service"
    """For the report's title."""
    network: NetworkConfig = field(default_factory=NetworkConfig)
    env: UnitConfig = field(default_factory=UnitConfig)
    service: OperationConfig = field(default_factory=OperationConfig)
    signalling: tuple[Signalling, ...] = ("fixed_block", "moving_block", "coupled")
    drivers: tuple[str, ...] = ("timetable",)
    run: str | None = None
    """The training of the driver `policy`: `service`, which is shipped, or a folder."""
    spacing: PlatformSpacing = field(default_factory=PlatformSpacing)
    safety: Safety = _USUAL.safety
    headway: HeadwaySettings = _USUAL.headway
    conditions: Conditions = field(default_factory=Conditions, metadata=CONDITIONS_GROUP)
    truth: Truth = field(default_factory=Truth)
    disturbance: Disturbance = field(
        default_factory=Disturbance, metadata=group(disturbance_options())
    )
    link: Link = field(default_factory=Link)
    cycle_s: float = _USUAL.cycle_s
    """The time between commands, and between radio messages."""
    seed: int = 0
    out: str | None = None
    """The run folder, by default a new one in `runs/`."""

    def __post_init__(self) -> None:
        self.require_runnable()
        if "policy" in self.drivers and not self.run:
            raise InputError("The driver 'policy' needs a run: add run=service or run=DIR.")

    def require_runnable(self) -> None:
        """Refuse a seed, a driver or a signalling that cannot be run."""
        require_seed(self.seed)
        for key in ("signalling", "drivers"):
            if not getattr(self, key):
                raise InputError(f"{key} is empty: leave it out, or name at least one.")
        for name in self.drivers:
            if name not in SERVICE_DRIVERS:
                raise unknown("driver", name, SERVICE_DRIVERS)
        for signalling in self.signalling:
            self.settings(signalling)

    def settings(self, signalling: Signalling) -> ServiceSettings:
        """Under one signalling. Each has the name of its key here, or in `service` or `spacing`."""
        given = vars(self.service) | vars(self.spacing) | vars(self)
        given["signalling"] = signalling
        known = (each.name for each in fields(ServiceSettings))
        return ServiceSettings(**{name: given[name] for name in known if name in given})
