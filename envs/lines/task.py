"""The task on any line: where its legs come from, and the settings."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from ...physics import InputError, Leg
from ...physics.errors import require_choice
from ...physics.forces import Model
from ...physics.generation import RAILWAYS
from ..leader.actions import action_space
from ..leader.grid import require_few_stages, rule_columns
from ..leader.layout import Cell
from ..leader.observations import BOUND
from .discretise import BRAKING_CELLS, EXTRA_CELLS, LEAST_STAGES, LONG_STAGE_M, lay_out, stage_count
from .layout import DecisionPoint, LegRules, LegTable
from .observations import SIZE
from .settings import LinesSettings
from .splits import SPLITS, frozen_split

STRETCHES = 512
"""The most that an invented leg may have."""


@dataclass(frozen=True)
class LinesTask:
    """Episodes draw from your own `legs`, or else from a `split`.

    The split "train" invents a new leg every time. "validation", "test" and "hard" are frozen,
    with their timetables.
    """

    legs: Sequence[Leg] = ()
    settings: LinesSettings = field(default_factory=LinesSettings)
    split: str = "train"

    def __post_init__(self) -> None:
        require_choice("split", self.split, ("train", *SPLITS))
        if self.legs and self.split != "train":
            raise InputError(f"There are both legs and the split {self.split!r}: give only one.")
        if not isinstance(self.settings, LinesSettings):
            raise InputError(f"settings is a {type(self.settings).__name__}: give LinesSettings.")
        legs = (self.legs,) if isinstance(self.legs, Leg) else tuple(self.legs)
        for leg in legs:
            leg.require_feasible(leg.fastest_s)
            self.settings.require_suited(leg.train)
        object.__setattr__(self, "legs", legs)

    @property
    def invents(self) -> bool:
        """Whether each episode has a newly generated leg, rather than one of a fixed list."""
        return not self.legs and self.split == "train"

    @cached_property
    def known_legs(self) -> Sequence[Leg]:
        """Your own, or those of a frozen split."""
        return (
            self.legs if self.split == "train" else [case.leg for case in frozen_split(self.split)]
        )

    def spaces(self) -> tuple[Box, Any]:
        """One train's observation space and action space."""
        return Box(-BOUND, BOUND, (SIZE,), np.float32), action_space(self.settings.actions)

    def atlas(self, trains: int) -> LegTable:
        """The known legs, which all trains share, or room for a leg for each train."""
        if not self.invents:
            return self._known
        settings, longest_m = self.settings, max(each.leg_m[1] for each in RAILWAYS.values())
        stages = max(LEAST_STAGES, math.ceil(longest_m / (settings.step_m or LONG_STAGE_M)))
        require_few_stages(settings.step_m, stages, longest_m)
        even = stages + longest_m / settings.cell_m if settings.cell_m else BRAKING_CELLS * stages
        cells = math.ceil(even) + 2 * STRETCHES + EXTRA_CELLS
        return self._blank([stages + 1] * trains, [cells] * trains, settings.cell_m or 0.0)

    @cached_property
    def _known(self) -> LegTable:
        legs, step_m = self.known_legs, float(self.settings.step_m or 0)
        stages = [stage_count(leg.track, leg.start_m, leg.end_m, step_m) for leg in legs]
        cell_m = [self.settings.cell_m or leg.usual_cell_m for leg in legs]
        cells = []
        for leg, count, longest_m in zip(legs, stages, cell_m, strict=True):
            require_few_stages(self.settings.step_m, count, leg.length_m)
            cells.append(count + math.ceil(leg.length_m / longest_m) + len(leg.track) + EXTRA_CELLS)
        leg_table = self._blank([count + 1 for count in stages], cells, cell_m)
        for row, leg in enumerate(legs):
            leg_table.models[row] = leg.train.model
            if not lay_out(leg_table, row, leg.track, leg.start_m, leg.end_m):
                raise InputError(
                    f"Line {leg.line.name!r}: {leg.train.name!r} all but stalls on leg "
                    f"{leg.index}. Give a shorter cell_m, or choose a stronger train."
                )
        if self.split != "train":
            leg_table.legs["scheduled_s"] = [case.scheduled_s for case in frozen_split(self.split)]
        return leg_table

    def _blank(self, stages: list[int], cells: list[int], cell_m: float | list[float]) -> LegTable:
        settings = self.settings
        rules = LegRules.table(
            len(stages),
            **rule_columns(settings),
            priced=settings.priced,
            floored=settings.priced and settings.supervision != "protection",
            step_m=settings.step_m or 0.0,
            cell_m=cell_m,
            descent_share=settings.descent_share,
            first_cell=np.cumsum(cells) - cells,
            first_stage=np.cumsum(stages) - stages,
            stages=stages,
        )
        if settings.priced:
            rules["guarded"] = rules["timed"] = False
        return LegTable(
            Model.table(len(stages)),
            rules,
            Cell.table(sum(cells)),
            DecisionPoint.table(sum(stages)),
        )
