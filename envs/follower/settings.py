"""How following is posed as a decision problem."""

from dataclasses import dataclass, field

from ...physics.ranges import Checked, NonNegative, Positive


@dataclass(frozen=True)
class FollowerWeights(Checked, key="weights."):
    """The weights of the terms `spacing`, `speed`, `comfort`, `energy`, `safety` and `stop`."""

    spacing: NonNegative = 1.0
    speed: NonNegative = 0.5
    comfort: NonNegative = 5.0
    energy: NonNegative = 0.1
    safety: NonNegative = 1.0
    stop: NonNegative = 5.0


@dataclass(frozen=True)
class FollowerSettings(Checked):
    """An action of 1 raises the force at `action_mps3`, or by `correction_mps3` more than PSO-MPC.

    An episode is the whole trip. With `episode_s` it is a stretch of at most that length, which the
    followers begin up to `start_error_m` from their places.
    """

    decision_s: Positive = 0.5
    """The time between decisions, rounded to whole control cycles."""
    action_mps3: Positive = 0.75
    correction_mps3: Positive = 0.1
    episode_s: Positive | None = None
    start_error_m: NonNegative = 30.0
    weights: FollowerWeights = field(default_factory=FollowerWeights)

    def full_mps3(self, assisted: bool) -> float:
        """What an action of 1 stands for."""
        return self.correction_mps3 if assisted else self.action_mps3

    def decision_cycles(self, cycle_s: float) -> int:
        """The control cycles for which an action holds: at least one."""
        return max(round(self.decision_s / cycle_s), 1)
