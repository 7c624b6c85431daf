"""Choosing the best checkpoint for `vcts/Drive-v0`, on the validation split."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..agents.learner import Network
from ..envs.traffic.drive.runs import agent_handles
from ..envs.traffic.drive.task import DriveTask, Instance
from ..reports.drive.plots import profile_plot
from ..reports.drive.scores import DriveScore, score_handles, summarise, validation_cost


class DriveValidator:
    """The score is `validation_cost`, negated. The picture shows the first trip."""

    def __init__(self, task: DriveTask, instances: Sequence[Instance]) -> None:
        self._task, self._instances = task, instances

    def scores(self, network: Network) -> dict[str, float]:
        """Figures by name, in per cent, seconds and metres."""
        scores = self._drive(network, self._instances, recorded=False)
        whole = summarise(scores)[0]
        return {
            "score": -validation_cost(scores),
            "gap_percent": whole.mean_excess_percent,
            "worst_gap_percent": whole.worst_excess_percent,
            "on_time_percent": whole.on_time_percent,
            "arrival_error_s": max(-whole.earliest_arrival_s, whole.latest_arrival_s),
            "stop_error_m": abs(whole.worst_stop_error_m),
        }

    def summary(self, scores: dict[str, float]) -> str:
        """For the progress bar."""
        return f"best {scores['gap_percent']:+.2f}%, {scores['on_time_percent']:.0f}% on time"

    def image(self, network: Network) -> np.ndarray:
        """[height, width, 3]."""
        from ..reports.page.drawing import pixels

        return pixels(profile_plot(self._drive(network, self._instances[:1], recorded=True)), 900)

    def _drive(
        self, network: Network, instances: Sequence[Instance], recorded: bool
    ) -> list[DriveScore]:
        agent = partial(network.actions, space=self._task.spaces()[1])
        driver = agent_handles(agent, self._task.settings.actions)
        return score_handles(driver, self._task, instances, "policy", recorded)
