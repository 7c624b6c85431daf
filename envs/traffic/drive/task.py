"""The task of one train: where its legs come from, how far it may be from its model, the splits."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any

from gymnasium.spaces import Box

from ....physics import InputError, Leg
from ....physics.errors import require_choice, require_positive
from ....simulation import CONDITIONS, Conditions, Truth
from ....simulation.bounds import bounds_of
from ....simulation.braking import braking_table
from ....simulation.cab import Kind
from ....simulation.settings import SimulationSettings
from ...leader.actions import action_space
from ...leader.settings import LeaderSettings
from ...lines import splits
from ..observations import observation_space
from ..settings import CYCLE_S, TrafficSettings

SPLITS = {name: splits.SPLITS[name] for name in ("test", "validation")}
"""The seeds of their legs and of their true trains."""
_RESERVE, _RESERVE_S = 0.05, 5.0  # What a split adds to the running times of an exact train.


@dataclass(frozen=True)
class Instance:
    """One trip to score a driver on. `seed` draws the true train, the weather and the events."""

    leg: Leg
    scheduled_s: float
    seed: int = 0
    kind: str = "own"
    name: str = "trip"


@cache
def drive_split(split: str) -> tuple[Instance, ...]:
    """The "test" or the "validation" split: the legs of `vcts/Lines-v0`, with more time."""
    require_choice("split", split, SPLITS)
    return tuple(
        Instance(
            each.leg, float(math.ceil((1 + _RESERVE) * each.scheduled_s + _RESERVE_S)), seed,
            each.kind, each.name,
        )
        for each, seed in zip(splits.frozen_split(split), SPLITS[split], strict=True)
    )  # fmt: skip


@dataclass(frozen=True)
class DriveTask:
    """Episodes draw from your own `legs` and running `times` in s, or else from a `split`.

    The split "train" generates legs, each for six episodes. "validation" and "test" are frozen,
    with their running times and true trains.
    """

    legs: Sequence[Leg] = ()
    settings: TrafficSettings = field(default_factory=TrafficSettings)
    conditions: Conditions = CONDITIONS["usual"]
    truth: Truth = field(default_factory=Truth)
    split: str = "train"
    times: Sequence[float] = ()

    def __post_init__(self) -> None:
        require_choice("split", self.split, ("train", *SPLITS))
        legs = (self.legs,) if isinstance(self.legs, Leg) else tuple(self.legs)
        if legs and self.split != "train":
            raise InputError(f"There are both legs and the split {self.split!r}: give only one.")
        if self.times and not legs:
            raise InputError("Running times need a line of your own: give its track and train.")
        for time_s in self.times:
            require_positive("A running time", time_s)
        for leg in legs:
            LeaderSettings(objective=self.settings.objective).require_suited(leg.train)
        object.__setattr__(self, "legs", legs)

    @cached_property
    def instances(self) -> Sequence[Instance]:
        """Those of a frozen split, less any whose brakes are too weak for the conditions."""
        every = () if self.split == "train" else drive_split(self.split)
        return [each for each in every if can_be_held(each.leg, self.simulation())]

    @property
    def known_legs(self) -> Sequence[Leg]:
        """Your own, those of a frozen split, or none."""
        return self.legs or [each.leg for each in self.instances]

    def simulation(self) -> SimulationSettings:
        """The simulator's settings."""
        return SimulationSettings(CYCLE_S, self.conditions, self.truth)

    def spaces(self) -> tuple[Box, Any]:
        """Of the observations and of the actions."""
        return observation_space(), action_space(self.settings.actions)


def can_be_held(leg: Leg, settings: SimulationSettings) -> bool:
    """Whether protection can hold the weakest train within the bounds on every descent."""
    try:
        braking_table(leg, bounds_of(settings), Kind.table())
    except InputError:
        return False
    return True
