"""How a line in service is run."""

from dataclasses import dataclass, field, replace
from typing import Literal, get_args

from ...physics import InputError
from ...physics.errors import require_positive
from ...planning.headway import HeadwaySettings, Signalling
from ..settings import Safety, SimulationSettings

Order = Literal["first_come", "timetable"]


@dataclass(frozen=True)
class ServiceSettings(SimulationSettings):
    """`safety.margin_m` holds between coupled units, and `headway.margin_m` otherwise."""

    safety: Safety = field(default_factory=lambda: Safety(margin_m=3.0))
    headway: HeadwaySettings = field(default_factory=lambda: HeadwaySettings(margin_m=30.0))
    signalling: Signalling = "coupled"
    order: Order = "first_come"
    """Who goes first at a merge."""
    patience_s: float = 60.0
    """In the timetable's order, a unit waits this long for one that is late."""
    gap_m: float = 5.0
    """Between coupled units at one platform."""
    share_platforms: bool = True
    """Whether coupled units stand at a platform together, where it is long enough."""
    dwell_spread_s: float = 8.0
    """The standard deviation of a dwell, which is lognormal around the timetable's."""
    price_kwh_per_s: float = 0.1
    """What a second of lateness at a call costs."""
    section_m: float = 2500.0
    """Each track is fed in equal sections of about this length."""
    transfer_efficiency: float = 0.9
    """The share of regenerated energy that reaches another unit in the section."""
    decision_s: float = 2.0
    """The time between a driver's decisions."""
    emergency_share: float = 0.0
    """The share of legs on which a unit makes an emergency stop, at a random moment."""

    def __post_init__(self) -> None:
        for name, known in (("signalling", Signalling), ("order", Order)):
            if getattr(self, name) not in get_args(known):
                raise InputError(
                    f"{name} is {getattr(self, name)!r}: choose from {', '.join(get_args(known))}."
                )
        for name in ("patience_s", "dwell_spread_s", "price_kwh_per_s"):
            require_positive(f"service.{name}", getattr(self, name), or_zero=True)
        for name in ("section_m", "decision_s"):
            require_positive(f"service.{name}", getattr(self, name))
        for name in ("transfer_efficiency", "emergency_share"):
            if not 0 <= (share := getattr(self, name)) <= 1:
                raise InputError(f"service.{name} is {share:g}: give a share from 0 to 1.")
        if not 0.05 <= self.cycle_s <= 1:
            raise InputError(f"cycle_s is {self.cycle_s:g}: give a service from 0.05 to 1 second.")
        if self.signalling == "coupled" and not self.gap_m >= self.safety.margin_m + 0.5:
            raise InputError(
                f"spacing.gap_m is {self.gap_m:g} m, but units need half a metre more than "
                f"safety.margin_m, {self.safety.margin_m:g} m. Change one of the two."
            )

    @property
    def margin_m(self) -> float:
        """What this signalling keeps free behind a unit, and before points."""
        return self.safety.margin_m if self.signalling == "coupled" else self.headway.margin_m

    @property
    def decision_cycles(self) -> int:
        """The cycles between decisions."""
        return max(round(self.decision_s / self.cycle_s), 1)

    @property
    def simulation(self) -> SimulationSettings:
        """With the margin of this signalling."""
        safety = replace(self.safety, margin_m=self.margin_m)
        parts = self.conditions, self.truth, self.disturbance, self.link
        return SimulationSettings(self.cycle_s, *parts, safety)
