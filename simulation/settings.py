"""What every simulation is set by."""

from dataclasses import dataclass, field

from ..physics.ranges import Checked, NonNegative, Positive
from .conditions import Conditions, Truth
from .disturbance import Disturbance
from .link import Link


@dataclass(frozen=True)
class Safety(Checked, key="safety."):
    """`enabled` switches protection. `margin_m` is the least gap, judged either way.

    A follower allows for the train ahead slowing at `ahead_brake_mps2`. Left out, it allows for
    that train's emergency brake, if its file has one. It always allows for the service brake.
    """

    enabled: bool = True
    margin_m: NonNegative = 100.0
    ahead_brake_mps2: Positive | None = None


class Settings:
    """What the simulator reads: the base of a set's settings, and of `SimulationSettings`."""

    cycle_s: float
    conditions: Conditions
    truth: Truth
    disturbance: Disturbance
    link: Link
    safety: Safety


@dataclass(frozen=True)
class SimulationSettings(Settings):
    """`cycle_s` is the time between commands, and between radio messages."""

    cycle_s: float = 0.5
    conditions: Conditions = field(default_factory=Conditions)
    truth: Truth = field(default_factory=Truth)
    disturbance: Disturbance = field(default_factory=Disturbance)
    link: Link = field(default_factory=Link)
    safety: Safety = field(default_factory=Safety)
