"""What a tracking controller is told, and what it answers."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple, Protocol

import numpy as np

from ...physics import Leg
from ...physics.line import Array
from ...planning.plan import Plan
from ...planning.spacing import Spacing
from .dynamics import Easing


@dataclass(frozen=True, eq=False)
class Task:
    """What one train knows before it leaves. Train 0 leads.

    `leg.train` is the model of this train; the true one may differ from it. If the plan has one
    for each follower, the wanted gap is the planned gap: see `neighbour_motion`.
    """

    leg: Leg
    plan: Plan
    index: int
    trains: int
    spacing: Spacing
    margin_m: float
    max_jerk_mps3: float
    lag_s: float
    """The time constant with which the wheel force follows the command."""
    ceiling: Array
    """Two rows: evenly spaced positions, and the speed from which the limits ahead can be met."""
    seed: int
    lengths_m: tuple[float, ...] = ()
    """Of each train, from the leader on. Without them, all are as long as this one."""
    leeways: tuple[Array, ...] = ()
    """For each train a row a cycle: how far it may be behind its plan, and ahead of it."""
    revisions: list[Plan] = field(default_factory=list)
    """Holds the set's plan once `Convoy.revise` has changed it."""

    def __post_init__(self) -> None:
        lengths_m = self.lengths_m or (self.leg.train.length_m,) * self.trains
        object.__setattr__(self, "plan", self.plan.for_set(self.spacing, lengths_m))

    @property
    def latest_plan(self) -> Plan:
        """The plan in force: its last revision, if it has any."""
        return self.revisions[-1] if self.revisions else self.plan

    @property
    def may_stray(self) -> bool:
        """Whether trains use their tracking tolerances. A plan that is revised is kept to."""
        return bool(self.leeways) and not self.revisions

    def length_m(self, train: int) -> float:
        """The length of the set's train with this index. The leader is 0."""
        return float(self.lengths_m[train] if self.lengths_m else self.leg.train.length_m)

    @cached_property
    def offset_m(self) -> float:
        """How far behind the leader's front this train's front stands in a set at rest."""
        return sum(self.length_m(train) + self.spacing.gap_m for train in range(self.index))

    @property
    def place_m(self) -> float:
        """Where the train's front belongs if the plan ends in a stop."""
        return self.latest_plan.reference(self.index).position_m.item(-1)

    @cached_property
    def cycle_s(self) -> float:
        """The time between two calls of the controller."""
        return self.plan.cycle_s

    @cached_property
    def max_change_n(self) -> float:
        """The most that the command may change from one cycle to the next."""
        return self.max_jerk_mps3 * self.leg.train.inertia_kg * self.cycle_s

    @cached_property
    def easing(self) -> Easing:
        """How fast the force may change, and how early it must be off before a neutral section."""
        rate_n_per_s = float(self.max_jerk_mps3 * self.leg.train.inertia_kg)
        return Easing(rate_n_per_s, float(self.cycle_s + 2 * self.lag_s))

    @cached_property
    def response(self) -> float:
        """The share of the way to the command that the wheel force goes in one cycle."""
        return self.cycle_s / (self.cycle_s + self.lag_s)


class Message(NamedTuple):
    """What a train tells both its neighbours in each cycle."""

    sent_s: float
    position_m: float
    """As measured at `sent_s`, like the speed. The safety layer relies on these two alone."""
    speed_mps: float
    forecast: Array
    """Two rows, positions and speeds, one column a cycle from `sent_s` on. At least two columns."""
    traction_share: float = 1.0
    """The share of the model's traction that the weakest train from the sender backwards has."""
    parked: bool = False


class Observation(NamedTuple):
    """What one train knows at the start of a cycle. Its state is filtered from its sensors."""

    time_s: float
    position_m: float
    speed_mps: float
    force_n: float
    """The wheel force in the last cycle."""
    command_n: float
    """The last command, after the rate limit and the safety layer."""
    min_force_n: float
    """The full brake, a negative number."""
    max_force_n: float
    """The traction that the train may use: less than it has if a train behind is weaker, or a
    neutral section is near."""
    gain: float = 1.0
    """Estimated: the train moves as the model would under `gain * force + disturbance_n`."""
    disturbance_n: float = 0.0
    permitted_mps: float = np.inf
    """The safety layer's advice: below this speed it need not brake for the train ahead."""
    ahead: Message | None = None
    """The newest message delivered from the train ahead. None for the leader."""
    behind: Message | None = None


class Command(NamedTuple):
    """A controller's answer. One that has only a force to give may return the bare number."""

    force_n: float
    forecast: Array | None = None
    """The train's own predicted motion from now on, for `Message.forecast`."""
    failed: bool = False
    """The solve failed. It is counted, and the train brakes gently instead of using `force_n`."""


class Controller(Protocol):
    """Drives one train for one run.

    It may also have a method `diagnostics()` that returns a `Diagnostics` for the report.
    """

    def __call__(self, observation: Observation, /) -> Command | float: ...


Diagnostics = dict[str, float | Array]
"""Numbers, or series with one value a call, under names that carry their units."""

ControllerFactory = Callable[[Task], Controller]
"""A controller's class, or its settings. If it has `leads = False`, `mpc` drives train 0."""


def can_lead(factory: ControllerFactory) -> bool:
    """Whether its controllers can drive with no train ahead. A car-following law cannot."""
    return getattr(factory, "leads", True)
