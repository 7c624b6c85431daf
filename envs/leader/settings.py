"""How the leader's trip is posed as a decision problem."""

from dataclasses import KW_ONLY, dataclass, field

from ...physics.errors import InputError, require_choice, require_positive
from ...physics.train import Train
from ...planning.drivers import Objective
from ...planning.drivers.driver import require_objective

SUPERVISIONS = ("protection", "reference", "timed")


@dataclass(frozen=True)
class RewardWeights:
    """The weights of the reward's terms `stop`, `time`, `comfort` and `energy` (Lin's Eq. 7)."""

    stop: float = 1.0
    time: float = 0.5
    comfort: float = 0.2
    energy: float = 1.0

    def __post_init__(self) -> None:
        for name, weight in vars(self).items():
            require_positive(f"weights.{name}", weight, or_zero=True)


@dataclass(frozen=True)
class LeaderSettings:
    """`step_m` is the distance between decisions, by default a hundredth of the leg, and `cell_m`
    the longest integration step."""

    supervision: str = "reference"
    """The shield: `protection` (ATP), `reference` (also never late) or `timed` (nor early)."""
    objective: Objective = "traction"
    observation: str = "full"
    """`full`, or the four values of the `paper`."""
    reward: str = "dense"
    """`dense`, with potential-based reward shaping, `guided`, whose potential comes from dynamic
    programming, or the paper's `sparse` one."""
    weights: RewardWeights = field(default_factory=RewardWeights)
    step_m: float | None = None
    cell_m: float | None = None
    actions: str = "discrete"
    """`discrete` notches, or the handle's `continuous` level from -1 to 1."""
    _: KW_ONLY
    traction_phase: bool = True
    """Supervision forbids coasting until the train has reached the mean speed still needed."""
    adaptive_stages: bool = False
    """Without `step_m`, stages start at 15 m and grow to a hundredth of the leg, at most 300 m."""

    def __post_init__(self) -> None:
        for name, choices in (
            ("supervision", SUPERVISIONS),
            ("objective", ("traction", "net")),
            ("observation", ("full", "paper")),
            ("reward", ("dense", "guided", "sparse")),
            ("actions", ("discrete", "continuous")),
        ):
            require_choice(name, getattr(self, name), choices)
        if self.step_m is not None and not self.step_m >= 1:
            raise InputError(f"step_m is {self.step_m:g}: give 1 m or more.")
        if self.cell_m is not None and not 0.1 <= self.cell_m <= 25:
            raise InputError(f"cell_m is {self.cell_m:g}: give 0.1 to 25 m.")

    def require_suited(self, train: Train) -> None:
        """Refuse the net objective for a train that has no traction efficiency."""
        require_objective(self.objective, train)
