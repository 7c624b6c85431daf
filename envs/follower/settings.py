"""How following is posed as a decision problem."""

from dataclasses import dataclass, field

from ...physics.errors import require_positive


@dataclass(frozen=True)
class FollowerWeights:
    """The weights of the terms `spacing`, `speed`, `comfort`, `energy`, `safety` and `stop`."""

    spacing: float = 1.0
    speed: float = 0.5
    comfort: float = 5.0
    energy: float = 0.1
    safety: float = 1.0
    stop: float = 5.0

    def __post_init__(self) -> None:
        for name, weight in vars(self).items():
            require_positive(f"weights.{name}", weight, or_zero=True)


@dataclass(frozen=True)
class FollowerSettings:
    """An action of 1 raises the force at `action_mps3`, or by `correction_mps3` more than PSO-MPC.

    An episode is the whole trip. With `episode_s` it is a stretch of at most that length, which the
    followers begin up to `start_error_m` from their places.
    """

    decision_s: float = 0.5
    """The time between decisions, rounded to whole control cycles."""
    action_mps3: float = 0.75
    correction_mps3: float = 0.1
    episode_s: float | None = None
    start_error_m: float = 30.0
    weights: FollowerWeights = field(default_factory=FollowerWeights)

    def __post_init__(self) -> None:
        for name in ("decision_s", "action_mps3", "correction_mps3"):
            require_positive(name, getattr(self, name))
        require_positive("start_error_m", self.start_error_m, or_zero=True)
        if self.episode_s is not None:
            require_positive("episode_s", self.episode_s)

    def full_mps3(self, assisted: bool) -> float:
        """What an action of 1 stands for."""
        return self.correction_mps3 if assisted else self.action_mps3

    def decision_cycles(self, cycle_s: float) -> int:
        """The control cycles for which an action holds: at least one."""
        return max(round(self.decision_s / cycle_s), 1)
