"""How the choice of a gap is posed as a decision problem."""

from dataclasses import dataclass

from ...physics.ranges import Checked, NonNegative, Positive
from ...planning.drivers import Objective


@dataclass(frozen=True)
class GapSettings(Checked):
    """How often the agent decides, and what its reward charges for time and energy."""

    decision_s: Positive = 5.0
    """The time between decisions, rounded to whole control cycles."""
    price_share: NonNegative = 0.85
    """The reward's price of time, as a share of what a second is worth to a train alone. Below 1,
    it makes up for a discount, which favours time won soon over its cost in braking later."""
    objective: Objective = "traction"
    """The energy to save: work at the wheel, or net electrical energy."""
