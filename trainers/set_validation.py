"""Choosing the best checkpoint for the task `set`, by its return on the validation legs."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from ..agents.learner import Network
from ..envs.leader.actions import action_space
from ..envs.traffic.drive.task import Instance
from ..envs.traffic.sets.batch import SetBatch, run_sets
from ..envs.traffic.sets.task import SetTask


class SetValidator:
    """The score is the units' mean return: minus their cost, in per cent of their usual energy."""

    def __init__(self, task: SetTask, instances: Sequence[Instance]) -> None:
        self._task, self._instances = task, instances

    def scores(self, network: Network) -> dict[str, float]:
        """Figures by name, in per cent, seconds and metres."""
        batch, returns = self._drive(network, self._instances)
        return {
            "score": float(returns.mean()),
            "arrival_error_s": float(abs(batch.trips["time_s"] - batch.trips["scheduled_s"]).max()),
            "stop_error_m": float(abs(batch.trips["stop_error_m"]).max()),
            "least_gap_m": float(batch.gaps["least_gap_m"].min()),
            "greatest_gap_m": float(batch.gaps["greatest_gap_m"].max()),
        }

    def summary(self, scores: dict[str, float]) -> str:
        """For the progress bar."""
        return f"best return {scores['score']:.1f}"

    def image(self, network: Network) -> np.ndarray:
        """Where the units end the first leg: [height, width, 3]."""
        return self._drive(network, self._instances[:1])[0].draw(0)

    def _drive(
        self, network: Network, instances: Sequence[Instance]
    ) -> tuple[SetBatch, np.ndarray]:
        agent = partial(network.actions, space=action_space(self._task.settings.actions))
        return run_sets(agent, self._task, instances)
