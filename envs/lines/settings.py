"""How a trip on any line is posed as a decision problem."""

from dataclasses import dataclass

from ...physics.errors import InputError
from ..leader.settings import LeaderSettings


@dataclass(frozen=True)
class LinesSettings(LeaderSettings):
    """The leader's settings. Without `step_m`, a leg has 160 stages, or more if it is long."""

    supervision: str = "timed"
    priced: bool = False
    """A price on time takes the place of the timetable."""

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.observation != "full":
            raise InputError(
                f"observation is {self.observation!r}, which shows nothing of the line ahead: "
                "leave it at 'full' for vcts/Lines-v0."
            )
