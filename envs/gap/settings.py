"""How the choice of a gap is posed as a decision problem."""

from dataclasses import dataclass

from ...physics.errors import require_positive
from ...planning.drivers import Objective


@dataclass(frozen=True)
class GapSettings:
    """How often the agent decides, and what its reward charges for time and energy."""

    decision_s: float = 5.0
    """The time between decisions, rounded to whole control cycles."""
    price_share: float = 0.85
    """The reward's price of time, as a share of what a second is worth to a train alone. Below 1,
    it makes up for a discount, which favours time won soon over its cost in braking later."""
    objective: Objective = "traction"
    """The energy to save: work at the wheel, or net electrical energy."""

    def __post_init__(self) -> None:
        require_positive("decision_s", self.decision_s)
        require_positive("price_share", self.price_share, or_zero=True)
