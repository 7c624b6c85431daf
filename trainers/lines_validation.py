"""Choosing the best checkpoint for any line, on the invented legs of the validation split."""

from collections.abc import Sequence
from functools import partial
from statistics import fmean

import numpy as np

from ..agents.learner import Network
from ..envs.leader.actions import action_space
from ..envs.lines.settings import LinesSettings
from ..envs.lines.splits import Exercise
from ..planning.drivers import optimal
from ..reports.leader.plots import profile_image
from ..reports.leader.results import LeaderResult
from ..reports.lines.scores import Score, score_agent, summarise


class LinesValidator:
    """The score is the mean excess energy, negated. The picture shows the worst run."""

    def __init__(self, settings: LinesSettings, exercises: Sequence[Exercise]) -> None:
        self._settings, self._exercises = settings, exercises
        self._worst: Score | None = None

    def scores(self, network: Network) -> dict[str, float]:
        """Figures over the validation legs. The `score` is minus the mean excess energy in %."""
        agent = partial(network.actions, space=action_space(self._settings.actions))
        scores = score_agent(agent, self._settings, self._exercises, batched=True)
        self._worst = max(scores, key=lambda score: score.gap_percent)
        whole, *kinds = summarise(scores)
        return {
            "score": -whole.mean_gap_percent,
            "gap_percent": whole.mean_gap_percent,
            "p95_gap_percent": whole.p95_gap_percent,
            "worst_gap_percent": whole.worst_gap_percent,
            "arrival_error_s": max(-whole.earliest_arrival_s, whole.latest_arrival_s),
            "stop_error_m": whole.worst_stop_error_m,
            "intervention_share": fmean(each.drive.intervention_share for each in scores),
            **{f"{each.kind}_gap_percent": each.mean_gap_percent for each in kinds},
        }

    def summary(self, scores: dict[str, float]) -> str:
        """The mean and the worst excess energy, for the progress bar."""
        return f"best {scores['gap_percent']:+.2f}%, {scores['worst_gap_percent']:+.1f}% at worst"

    def image(self, network: Network) -> np.ndarray:
        """Of the policy that was scored last."""
        worst = self._worst
        assert worst
        leg, time_s, objective = worst.exercise.leg, worst.exercise.scheduled_s, worst.objective
        best = optimal(leg, objective)(time_s).trajectory
        return profile_image([LeaderResult(leg, "policy", time_s, worst.drive, best, objective)])
