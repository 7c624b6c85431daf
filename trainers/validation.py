"""Choosing the leader's best checkpoint, on timetables other than those reported."""

from dataclasses import replace
from functools import partial

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..agents.learner import Network
from ..envs import LeaderTask
from ..envs.leader.drivers import drive
from ..envs.leader.env import LeaderVectorEnv
from ..envs.leader.layout import REWARD_TERMS
from ..planning.drivers import optimal
from ..reports.leader.plots import profile_image
from ..reports.leader.results import LeaderResult

_TIMETABLES = 64
_OPTIMA = 5


class LeaderValidator:
    """Excess energy is against an optimum interpolated between a few solved timetables."""

    def __init__(self, task: LeaderTask) -> None:
        self._task, self._envs = task, LeaderVectorEnv(_TIMETABLES, task)
        self._space = task.spaces()[1]
        shortest, longest = task.trained_range
        # The irrational offset keeps these off any timetable that a person would type.
        self._times = (
            shortest + (longest - shortest) * (np.arange(_TIMETABLES) + 2**-0.5) / _TIMETABLES
        )
        objective = task.settings.objective
        driver, knots = optimal(task.leg, objective), np.linspace(shortest, longest, _OPTIMA)
        self._optima = [
            LeaderResult(
                task.leg, "optimal", time, trip := driver(time), trip.trajectory, objective
            )
            for time in knots.tolist()
        ]
        values = [(each.objective_kwh, each.gap_base_kwh) for each in self._optima]
        self._least_kwh, self._base_kwh = PchipInterpolator(knots, values)(self._times).T

    def scores(self, network: Network) -> dict[str, float]:
        """Figures of greedy trips at the validation's running times, and a `score` to maximise."""
        observations, info = self._envs.reset(options={"scheduled_s": self._times})
        terms = {term: np.zeros(_TIMETABLES) for term in REWARD_TERMS}
        ends = {key: np.zeros(_TIMETABLES) for key in ("objective_kwh", "time_s", "position_m")}
        moving, overruled, decisions = np.ones(_TIMETABLES, bool), 0.0, 0
        while moving.any():
            actions = network.actions(observations, self._space)
            observations, _, arrived, _, info = self._envs.step(actions)
            for term, total in terms.items():
                total += moving * info[term]
            for key, end in ends.items():
                np.copyto(end, info[key], where=moving)
            overruled, decisions = overruled + info["intervened"] @ moving, decisions + moving.sum()
            moving &= ~arrived
        returns = np.sum(list(terms.values()), axis=0)
        gaps = 100 * (ends["objective_kwh"] - self._least_kwh) / self._base_kwh
        # A user drives one timetable, so a policy that fails on a few is worse than its mean.
        shortfalls = gaps * self._task.settings.weights.energy - terms["reward_time"]
        scores = {
            "score": returns.mean() - (shortfalls.max() - shortfalls.mean()) / 2,
            "return": returns.mean(),
            **{term: total.mean() for term, total in terms.items()},
            "gap_percent": gaps.mean(),
            "worst_gap_percent": gaps.max(),
            "arrival_error_s": np.abs(ends["time_s"] - self._times).max(),
            "stop_error_m": np.abs(ends["position_m"] - self._task.leg.end_m).max(),
            "intervention_share": overruled / decisions,
        }
        return {name: float(value) for name, value in scores.items()}

    def summary(self, scores: dict[str, float]) -> str:
        """The excess energy and the arrival error, for the progress bar."""
        return f"best {scores['gap_percent']:+.1f}%, {scores['arrival_error_s']:.1f} s off"

    def image(self, network: Network) -> np.ndarray:
        """The speed profile beside the optimum's, at a middle running time: [height, width, 3]."""
        optimum = self._optima[_OPTIMA // 2]
        trip = drive(self._task, partial(network.actions, space=self._space), optimum.scheduled_s)
        return profile_image([replace(optimum, driver="policy", drive=trip), optimum])
