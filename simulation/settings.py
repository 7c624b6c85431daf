"""What every simulation is set by."""

from dataclasses import dataclass, field
from typing import Protocol

from ..physics.errors import require_positive
from .conditions import Conditions, Truth
from .disturbance import Disturbance
from .link import Link


@dataclass(frozen=True)
class Safety:
    """`enabled` switches protection. `margin_m` is the least gap, judged either way.

    A follower allows for the train ahead slowing at `ahead_brake_mps2`. Left out, it allows for
    that train's emergency brake, if its file has one. It always allows for the service brake.
    """

    enabled: bool = True
    margin_m: float = 100.0
    ahead_brake_mps2: float | None = None

    def __post_init__(self) -> None:
        require_positive("safety.margin_m", self.margin_m, or_zero=True)
        if self.ahead_brake_mps2 is not None:
            require_positive("safety.ahead_brake_mps2", self.ahead_brake_mps2)


class Settings(Protocol):
    """What the simulator reads of a set's settings, or of `SimulationSettings`."""

    @property
    def cycle_s(self) -> float:
        """The time of one control cycle."""
        ...

    @property
    def conditions(self) -> Conditions:
        """The ranges that the hidden truth is drawn from."""
        ...

    @property
    def truth(self) -> Truth:
        """Hidden values that are fixed rather than drawn."""
        ...

    @property
    def disturbance(self) -> Disturbance:
        """How the true trains and their sensors differ from the model."""
        ...

    @property
    def link(self) -> Link:
        """The radio between neighbouring trains."""
        ...

    @property
    def safety(self) -> Safety:
        """What protection assumes, and the margin that it keeps."""
        ...


@dataclass(frozen=True)
class SimulationSettings:
    """`cycle_s` is the time between commands, and between radio messages."""

    cycle_s: float = 0.5
    conditions: Conditions = field(default_factory=Conditions)
    truth: Truth = field(default_factory=Truth)
    disturbance: Disturbance = field(default_factory=Disturbance)
    link: Link = field(default_factory=Link)
    safety: Safety = field(default_factory=Safety)
