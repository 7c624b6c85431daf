"""Choosing a gap follower's best checkpoint, on timetables neither trained nor reported."""

import numpy as np

from ..agents.learner import Network
from ..envs.gap.drivers import Chosen, planned_by
from ..envs.gap.rendering import draw
from ..envs.gap.task import LATER, GapTask


def training_times(task: GapTask) -> tuple[float, ...]:
    """Each timetable and a slightly longer one, so that no single run is learned by heart."""
    return (*task.times, *(LATER * time_s for time_s in task.times))


class GapValidator:
    """The score is the energy saved, in per cent, on the motion that the agent asks for."""

    def __init__(self, task: GapTask) -> None:
        self._task, step = task, (LATER - 1) / 3
        self._times = ((1 + step) * min(task.times), (1 + 2 * step) * max(task.times))

    def scores(self, network: Network) -> dict[str, float]:
        """The mean saving in per cent, as the `score`, and the share of decisions shielded."""
        trips = [self._trip(network, time_s) for time_s in self._times]
        saved, shielded = np.mean([trip[1:] for trip in trips], axis=0).tolist()
        return {"score": saved, "saved_percent": saved, "shielded_share": shielded}

    def summary(self, scores: dict[str, float]) -> str:
        """The saving, for the progress bar."""
        return f"best saves {scores['saved_percent']:.2f}%"

    def image(self, network: Network) -> np.ndarray:
        """The speeds and the gap on the first validation trip: [height, width, 3]."""
        plan = self._trip(network, self._times[0]).plan
        return draw(self._task, self._times[0], plan, len(plan.time_s))

    def _trip(self, network: Network, scheduled_s: float) -> Chosen:
        return planned_by(lambda seen: network(seen).argmax(), self._task, scheduled_s)
