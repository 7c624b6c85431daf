"""Which set drives which legs, and the frozen splits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import count, islice

from ....convoy import ConvoySettings, Link, Safety, Spacing, train_set
from ....physics import InputError, Leg
from ....physics.errors import require_choice
from ....planning.sets import SetPlanner
from ....simulation import Conditions, Truth
from ....simulation.settings import SimulationSettings
from ..drive.batch import generated_leg
from ..drive.task import Instance, can_be_held, drive_split
from ..settings import CYCLE_S, TrafficSettings

SPLITS = {"validation": 12, "test": 24}
"""The legs of each frozen split."""
ELASTIC = Spacing(200.0, window_m=(150.0, 400.0))
_LENGTHS_M = 2e3, 20e3
_RESERVE = 0.05  # What a set's running time adds to that of a lone train.
_TRAINING_LEGS, _FIRST_SEED = 48, 2**41


@cache
def set_split(split: str) -> tuple[Instance, ...]:
    """The first legs of 2 to 20 km in that split of `vcts/Drive-v0`, with 5% more time."""
    suited = (x for x in drive_split(split) if _LENGTHS_M[0] <= x.leg.length_m <= _LENGTHS_M[1])
    return tuple(
        replace(each, scheduled_s=float(math.ceil((1 + _RESERVE) * each.scheduled_s)))
        for each in islice(suited, SPLITS[split])
    )


@dataclass(frozen=True)
class SetTask:
    """Equal units start and end `spacing.gap_m` apart, are due together, and are to keep their gaps
    within `spacing.window_m`. Episodes draw from your own `legs` and `times`, or from a `split`."""

    legs: Sequence[Leg] = ()
    settings: TrafficSettings = field(default_factory=TrafficSettings)
    conditions: Conditions = field(default_factory=Conditions)
    truth: Truth = field(default_factory=Truth)
    split: str = "train"
    times: Sequence[float] = ()
    followers: int = 2
    spacing: Spacing = ELASTIC
    safety: Safety = field(default_factory=Safety)
    link: Link = field(default_factory=Link)

    def __post_init__(self) -> None:
        require_choice("split", self.split, ("train", *SPLITS))
        if self.spacing.window_m is None or not self.followers:
            raise InputError("This task needs followers, and spacing.window_m for their gaps.")
        self.convoy(0)  # Its checks hold here too.

    @property
    def window_m(self) -> tuple[float, float]:
        """The least and the greatest gap."""
        low, high = self.spacing.window_m or (0.0, math.inf)
        return float(low), float(high)

    @cached_property
    def instances(self) -> Sequence[Instance]:
        """Those of a frozen split, less any whose brakes are too weak for the conditions."""
        every = () if self.split == "train" or self.legs else set_split(self.split)
        return [each for each in every if can_be_held(each.leg, self.simulation())]

    @cached_property
    def known_legs(self) -> Sequence[Leg]:
        """Your own, those of a frozen split, or generated ones."""
        drawn = (generated_leg(_FIRST_SEED + seed, _LENGTHS_M[1] / 2) for seed in count())
        usable = (leg for leg in drawn if leg.length_m >= _LENGTHS_M[0] and self._drivable(leg))
        return self.legs or [x.leg for x in self.instances] or [*islice(usable, _TRAINING_LEGS)]

    def simulation(self) -> SimulationSettings:
        """The simulator's settings."""
        own = {"link": self.link, "safety": self.safety}
        return SimulationSettings(CYCLE_S, self.conditions, self.truth, **own)

    def convoy(self, seed: int) -> ConvoySettings:
        """The same set and the same true trains, for a planner and its controllers."""
        names = "spacing", "link", "safety", "conditions", "truth"
        return ConvoySettings(self.followers, seed=seed, **{x: getattr(self, x) for x in names})

    def planner(self, leg: Leg) -> SetPlanner:
        """That of the model trains on a leg."""
        return SetPlanner(train_set(leg, self.convoy(0)), self.settings.objective)

    def _drivable(self, leg: Leg) -> bool:
        try:
            return can_be_held(leg, self.simulation()) and leg.fastest_s > 0
        except InputError:
            return False
