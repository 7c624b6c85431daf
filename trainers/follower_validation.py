"""Choosing a follower's best checkpoint, on a timetable and seeds other than those reported."""

from dataclasses import replace

import numpy as np

from ..agents.learner import Network
from ..convoy import ConvoyRun, ConvoySettings, run_convoy
from ..envs import AgentFollower, FollowerEnv, FollowerTask, PsoMpcCorrection
from ..envs.follower.rendering import draw
from ..envs.follower.rewards import TERMS

_STRETCHES = 8
_LATER = 1.01  # Within the range of timetables that a trained leader knows.


def follower_env(task: FollowerTask, assisted: bool) -> FollowerEnv | PsoMpcCorrection:
    """One follower's environment, in which the agent corrects PSO-MPC if `assisted`."""
    return PsoMpcCorrection(FollowerEnv(task)) if assisted else FollowerEnv(task)


class FollowerValidator:
    """One whole trip of a set whose followers the agent drives, and a few training episodes.

    The trip's last follower inherits the faults of those ahead, as it will in use.
    """

    def __init__(self, task: FollowerTask, convoy: ConvoySettings, assisted: bool) -> None:
        self._task = replace(task, times=[_LATER * float(np.mean(task.times))])
        self._whole = replace(self._task, convoy=replace(convoy, seed=convoy.seed + 2**31))
        self._env, self._assisted = follower_env(self._task, assisted), assisted

    def scores(self, network: Network) -> dict[str, float]:
        """The return and its terms, errors of spacing and stop in m, and a `score` to maximise."""
        run = self._trip(network)
        errors = np.abs([run.spacing_error_m(index) for index in range(1, len(run.trains))])
        stops = [train.trajectory.position_m[-1] - train.place_m for train in run.trains[1:]]
        terms = self._episodes(network)
        scores = {
            "return": sum(terms.values()),
            **terms,
            "mean_spacing_error_m": errors.mean(),
            "max_spacing_error_m": errors.max(),
            "stop_error_m": np.abs(stops).max(),
        }
        # Logarithms, so that halving any of the three counts the same.
        costs = (0.01 + errors.mean(), 0.05 + scores["stop_error_m"], 1.0 - scores["return"])
        scores["score"] = -np.log(costs).sum()
        return {name: float(value) for name, value in scores.items()}

    def summary(self, scores: dict[str, float]) -> str:
        """The mean spacing error, for the progress bar."""
        return f"best {scores['mean_spacing_error_m']:.3f} m off"

    def image(self, network: Network) -> np.ndarray:
        """The set's validation trip: [height, width, 3]."""
        return draw(self._trip(network))

    def _trip(self, network: Network) -> ConvoyRun:
        task = self._whole
        follower = AgentFollower(network, task.settings, self._assisted)
        return run_convoy(task.leg, task.plan(task.times[0]), follower, task.convoy)

    def _episodes(self, network: Network) -> dict[str, float]:
        """Each reward term's mean sum."""
        terms, count = dict.fromkeys(TERMS, 0.0), _STRETCHES if self._task.settings.episode_s else 1
        for seed in range(count):
            (observation, _), ended = self._env.reset(seed=seed), [False]
            while not any(ended):
                observation, _, *ended, info = self._env.step(network(observation))
                terms = {term: total + info[term] / count for term, total in terms.items()}
        return terms
