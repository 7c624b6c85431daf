"""A policy that was trained on `vcts/Lines-v0`, and so drives any leg."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace

from ..envs.leader.task import LeaderTask
from ..envs.lines.coverage import Coverage, beyond
from ..envs.lines.drivers import LinesAgent
from ..envs.lines.prices import SUPPLEMENTS
from ..envs.lines.settings import LinesSettings
from ..physics import Leg
from ..planning.drivers import Drive, Objective
from .policy import Greedy, Policy


@dataclass(frozen=True, eq=False)
class Generalist(Policy):
    """As loaded it stands on `jinan`, and `on` puts it on any other leg.

    `act` takes an observation of `vcts/Lines-v0` made with `LinesTask(settings=self.settings)`.
    """

    settings: LinesSettings
    coverage: Coverage

    def on(
        self, leg: Leg, times: Sequence[float] = (), objective: Objective | None = None
    ) -> "Generalist":
        """Warns of a leg, a train or an objective outside its training."""
        objective, learned = objective or self.settings.objective, self.settings.objective
        task = LeaderTask(leg, times, replace(self.task.settings, objective=objective))
        if outside := beyond(self.coverage, leg):
            warnings.warn(
                f"{leg.train.name!r} on leg {leg.index} of {leg.line.name!r} is outside what "
                f"{self.name} was trained on: {'; '.join(outside)}. It may use more energy.",
                stacklevel=2,
            )
        if objective != learned:
            warnings.warn(
                f"{self.name} learned the objective {learned!r}, not {objective!r}, and drives for "
                f"that. Train one with env=lines env.objective={objective}.",
                stacklevel=2,
            )
        return replace(self, task=task)

    def __call__(self, scheduled_s: float, /) -> Drive:
        return self.agent_for(scheduled_s).drive([self.task.leg], [scheduled_s])[0]

    def agent_for(self, scheduled_s: float) -> LinesAgent:
        """What drives this leg. It warns of a running time, in s, outside its training."""
        settings, leg, (least, *_, most) = self.settings, self.task.leg, SUPPLEMENTS
        leg.require_feasible(scheduled_s)
        if not least <= (supplement := scheduled_s / leg.fastest_s - 1) <= most:
            warnings.warn(
                f"The timetable of {scheduled_s:g} s is {supplement:.1%} above the fastest run, "
                f"outside the {least:.0%} to {most:.0%} that {self.name} was trained on. "
                "It may use more energy.",
                stacklevel=3,
            )
        if leg.train.traction_efficiency is None:
            settings = replace(settings, objective="traction")
        return LinesAgent(Greedy(self.network, self._action_space), settings, batched=True)
