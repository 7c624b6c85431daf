"""How the leader's trip is posed as a decision problem."""

import math
from dataclasses import KW_ONLY, dataclass, field
from typing import Annotated

from ...physics.ranges import Checked, NonNegative, between, one_of
from ...physics.train import Train
from ...planning.drivers import Objective
from ...planning.drivers.driver import require_objective

SUPERVISIONS = ("protection", "reference", "timed")


@dataclass(frozen=True)
class RewardWeights(Checked, key="weights."):
    """The weights of the reward's terms `stop`, `time`, `comfort` and `energy` (Lin's Eq. 7)."""

    stop: NonNegative = 1.0
    time: NonNegative = 0.5
    comfort: NonNegative = 0.2
    energy: NonNegative = 1.0


@dataclass(frozen=True)
class LeaderSettings(Checked):
    """`step_m` is the distance between decisions, by default a hundredth of the leg, and `cell_m`
    the longest integration step."""

    supervision: Annotated[str, one_of(*SUPERVISIONS)] = "reference"
    """The shield: `protection` (ATP), `reference` (also never late) or `timed` (nor early)."""
    objective: Objective = "traction"
    observation: Annotated[str, one_of("full", "paper")] = "full"
    """`full`, or the four values of the `paper`."""
    reward: Annotated[str, one_of("dense", "guided", "sparse")] = "dense"
    """`dense`, with potential-based reward shaping, `guided`, whose potential comes from dynamic
    programming, or the paper's `sparse` one."""
    weights: RewardWeights = field(default_factory=RewardWeights)
    step_m: Annotated[float, between(1, math.inf, remark=" m")] | None = None
    cell_m: Annotated[float, between(0.1, 25, remark=" m")] | None = None
    actions: Annotated[str, one_of("discrete", "continuous")] = "discrete"
    """`discrete` notches, or the handle's `continuous` level from -1 to 1."""
    _: KW_ONLY
    traction_phase: bool = True
    """Supervision forbids coasting until the train has reached the mean speed still needed."""
    adaptive_stages: bool = False
    """Without `step_m`, stages start at 15 m and grow to a hundredth of the leg, at most 300 m."""

    def require_suited(self, train: Train) -> None:
        """Refuse the net objective for a train that has no traction efficiency."""
        require_objective(self.objective, train)
