"""How a line in service is run."""

from dataclasses import dataclass, field, replace
from typing import Literal

from ...physics import InputError
from ...physics.ranges import Checked, NonNegative, Positive, Share
from ...planning.headway import HeadwaySettings, Signalling
from ..settings import Safety, SimulationSettings

Order = Literal["first_come", "timetable"]


@dataclass(frozen=True)
class Operating(Checked, key="service."):
    """How a line is run, whatever its signalling: the keys under `service`."""

    dwell_spread_s: NonNegative = 8.0
    """The standard deviation of a dwell, which is lognormal around the timetable's."""
    price_kwh_per_s: NonNegative = 0.1
    """What a second of lateness at a call costs."""
    order: Order = "first_come"
    """Who goes first at a merge."""
    patience_s: NonNegative = 60.0
    """In the timetable's order, a unit waits this long for one that is late."""
    section_m: Positive = 2500.0
    """Each track is fed in equal sections of about this length."""
    transfer_efficiency: Share = 0.9
    """The share of regenerated energy that reaches another unit in the section."""
    emergency_share: Share = 0.0
    """The share of legs on which a unit makes an emergency stop, at a random moment."""
    decision_s: Positive = 2.0
    """The time between a driver's decisions."""


@dataclass(frozen=True)
class ServiceSettings(Operating, SimulationSettings):
    """`safety.margin_m` holds between coupled units, and `headway.margin_m` otherwise."""

    safety: Safety = field(default_factory=lambda: Safety(margin_m=3.0))
    headway: HeadwaySettings = field(default_factory=lambda: HeadwaySettings(margin_m=30.0))
    signalling: Signalling = "coupled"
    gap_m: float = 5.0
    """Between coupled units at one platform."""
    share_platforms: bool = True
    """Whether coupled units stand at a platform together, where it is long enough."""

    def __post_init__(self) -> None:
        super().__post_init__()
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
