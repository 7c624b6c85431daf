"""How a trip on any line is posed as a decision problem."""

from dataclasses import KW_ONLY, dataclass

from ...physics.errors import InputError
from ...physics.ranges import Share
from ..leader.settings import LeaderSettings


@dataclass(frozen=True)
class LinesSettings(LeaderSettings):
    """The leader's settings. Without `step_m`, a leg has 160 stages, or more if it is long."""

    supervision: str = "timed"
    priced: bool = False
    """A price on time takes the place of the timetable."""
    _: KW_ONLY
    descent_share: Share = 0.0
    """The share of generated legs that fall nearly all the way."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.observation != "full":
            raise InputError(
                f"observation is {self.observation!r}, which shows nothing of the line ahead: "
                "leave it at 'full' for vcts/Lines-v0."
            )
        if self.reward == "guided" or self.adaptive_stages:
            raise InputError(
                "reward=guided and adaptive_stages are for one leg: leave them out for "
                "vcts/Lines-v0, whose stages and dense reward follow each leg already."
            )
