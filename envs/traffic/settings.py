"""How driving in time is posed as a decision problem."""

from dataclasses import dataclass, field, replace
from typing import Annotated

from ...physics.errors import InputError
from ...physics.ranges import Checked, NonNegative, one_of
from ...planning.drivers import Objective

CYCLE_S = 0.5
"""The time between two commands of the ATO."""


@dataclass(frozen=True)
class TrafficWeights(Checked, key="weights."):
    """Factors on the prices of the reward's terms `time`, `stop`, `comfort` and `protection`."""

    time: NonNegative = 1.0
    stop: NonNegative = 1.0
    comfort: NonNegative = 1.0
    protection: NonNegative = 1.0


@dataclass(frozen=True)
class TrafficSettings(Checked):
    """`objective` is the energy to save: `traction` at the wheel, or `net` electrical energy."""

    actions: Annotated[str, one_of("discrete", "continuous")] = "discrete"
    """`discrete` notches, or the handle's `continuous` level from -1 to 1."""
    decision_s: float = CYCLE_S
    """The time between decisions, a multiple of 0.5 s."""
    assisted_stop: bool = True
    """The ATO brakes for the stopping point, and for a set's gaps. Otherwise the agent does."""
    advice: bool = True
    """The observation holds the speed that the plan for the model train advises."""
    shaping: bool = True
    """Potential-based reward shaping, from that plan's cost to go."""
    objective: Objective = "traction"
    weights: TrafficWeights = field(default_factory=TrafficWeights)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not CYCLE_S <= self.decision_s <= 10 or self.decision_s % CYCLE_S:
            raise InputError(
                f"decision_s is {self.decision_s:g}: give a multiple of {CYCLE_S:g} s, up to 10."
            )

    @property
    def unshaped(self) -> "TrafficSettings":
        """The same without shaping, so that a return is minus the trip's cost."""
        return replace(self, shaping=False)

    @property
    def cycles(self) -> int:
        """Of the simulator, in one decision."""
        return round(self.decision_s / CYCLE_S)
