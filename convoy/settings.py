"""Everything about a run of a set but its leg, its plan and its controller."""

import math
from dataclasses import dataclass, field
from typing import Annotated

from ..physics import InputError
from ..physics.errors import require_count, require_positive
from ..physics.ranges import (
    Checked,
    Finite,
    NonNegative,
    PartShare,
    Positive,
    Share,
    between,
    whole,
)
from ..planning.spacing import Spacing
from ..simulation.conditions import Conditions, Truth
from ..simulation.disturbance import Disturbance
from ..simulation.link import Link
from ..simulation.settings import Safety, Settings

MAX_FOLLOWERS = 1000


@dataclass(frozen=True)
class Reserve(Checked, key="reserve."):
    """Shares of `traction` and `brake` that the plan leaves unused, besides the disturbance's."""

    traction: PartShare = 0.02
    brake: PartShare = 0.05


@dataclass(frozen=True)
class Start(Checked, key="start."):
    """Left empty, the set starts where and as fast as its plan does, at the wanted gaps.

    `positions_m` (fronts) and `speeds_mps` have one value for each train, from the leader on.
    `gaps_m`, one for each follower, may stand in for the positions.
    """

    positions_m: tuple[Finite, ...] = ()
    gaps_m: tuple[Finite, ...] = ()
    speeds_mps: tuple[NonNegative, ...] = ()

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.positions_m and self.gaps_m:
            raise InputError("Both start.positions_m and start.gaps_m are given: keep one of them.")


@dataclass(frozen=True)
class Emergency(Checked, key="emergency."):
    """`train` brakes fully and for good, at `time_s` or when it has covered `leg_share`.

    It slows at `brake_mps2`. Left out, it uses its file's emergency brake, or its service brake.
    """

    time_s: NonNegative | None = None
    leg_share: Share | None = None
    train: int = 0
    brake_mps2: Positive | None = None


@dataclass(frozen=True)
class ConvoySettings(Checked, Settings):
    """`max_jerk_mps3` limits the rate of every command; infinity lifts the limit.

    Without `duration_s` a run ends when the set has stopped, or with a plan that ends at speed.
    """

    followers: Annotated[int, whole(0, MAX_FOLLOWERS)] = 2
    """The trains behind the leader."""
    cycle_s: Annotated[float, between(0.001, 2, remark=" seconds")] = 0.1
    """The control cycle, which is also the interval between V2V messages."""
    max_jerk_mps3: float = 0.75
    duration_s: Positive | None = None
    seed: Annotated[int, whole(0, 2**64 - 1)] = 0
    """Seeds the true trains, noise, gusts, radio and controllers."""
    spacing: Spacing = field(default_factory=Spacing)
    link: Link = field(default_factory=Link)
    disturbance: Disturbance = field(default_factory=Disturbance)
    safety: Safety = field(default_factory=Safety)
    reserve: Reserve = field(default_factory=Reserve)
    start: Start = field(default_factory=Start)
    emergency: Emergency = field(default_factory=Emergency)
    conditions: Conditions = field(default_factory=Conditions)
    truth: Truth = field(default_factory=Truth)

    def __post_init__(self) -> None:
        super().__post_init__()
        require_count("emergency.train", self.emergency.train, 0, self.followers)
        if self.max_jerk_mps3 != math.inf:
            require_positive("max_jerk_mps3", self.max_jerk_mps3)
        for name, values in vars(self.start).items():
            wanted = self.followers + (name != "gaps_m")
            if values and len(values) != wanted:
                raise InputError(
                    f"start.{name} has {len(values)} values, but followers={self.followers} "
                    f"needs {wanted}. Change one of the two."
                )
        if len(self.disturbance.traction_shares) > self.trains:
            raise InputError(
                f"disturbance.traction_shares has {len(self.disturbance.traction_shares)} values: "
                f"give at most one for each of the {self.trains} trains."
            )
        for gap_m in self.start.gaps_m:
            self.require_margin("One of start.gaps_m", gap_m)
        if self.followers and not (
            self.start.gaps_m or self.start.positions_m or self.spacing.headway_s
        ):
            self.require_margin("The starting gap, spacing.gap_m,", self.spacing.gap_m)
        if (
            self.followers
            and (window := self.spacing.window_m)
            and window[0] < self.safety.margin_m
        ):
            raise InputError(
                f"spacing.window_m begins at {window[0]:g} m, below the fixed margin of "
                f"{self.safety.margin_m:g} m. Raise it, or lower safety.margin_m."
            )

    @property
    def trains(self) -> int:
        """The size of the set, with its leader."""
        return self.followers + 1

    @property
    def disturbed(self) -> bool:
        """Whether a train may differ from its model."""
        hidden = not self.conditions.exact or self.truth != Truth()
        return hidden or self.disturbance != Disturbance()

    @property
    def lag_s(self) -> float:
        """How late a controller expects its commands to act: the mean dead time and lag."""
        return self.disturbance.lag_s + sum(self.conditions.delay_s + self.conditions.lag_s) / 2

    @property
    def advised_m(self) -> float:
        """The room that protection advises a follower to keep in hand."""
        return self.spacing.advised_m(self.safety.margin_m)

    def require_margin(self, name: str, gap_m: float) -> None:
        """Refuse a gap below protection's fixed margin. The error calls it `name`."""
        if gap_m < self.safety.margin_m - 1e-9:
            raise InputError(
                f"{name} is {gap_m:g} m, below the fixed margin of {self.safety.margin_m:g} m. "
                "Start the trains further apart, or lower safety.margin_m."
            )
