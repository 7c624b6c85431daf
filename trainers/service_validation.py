"""Choosing the best checkpoint for a service, against the rule on the same dwells."""

from functools import partial

import numpy as np

from ..agents.learner import Network
from ..envs.leader.actions import action_space
from ..envs.traffic.service.rendering import draw
from ..envs.traffic.service.runs import Contest
from ..envs.traffic.service.task import Driving
from ..envs.traffic.service.units import AgentDriver


class ServiceValidator:
    """The score is the per cent of the rule's cost that a policy saves, over all instances."""

    def __init__(self, contest: Contest, driving: Driving, price_kwh_per_s: float) -> None:
        self._contest, self._driving, self._price = contest, driving, price_kwh_per_s
        self._rule_cost = contest.run("rule", price_kwh_per_s)["cost"].mean()

    def scores(self, network: Network) -> dict[str, float]:
        """The score, and the means of `Episodes.figures`."""
        agent = partial(network.actions, space=action_space(self._driving.actions))
        figures = self._contest.run(AgentDriver(agent, self._driving), self._price)
        means = {name: float(each.mean()) for name, each in figures.items()}
        return {"score": 100 * (1 - means["cost"] / float(self._rule_cost or 1.0)), **means}

    def summary(self, scores: dict[str, float]) -> str:
        """For the progress bar."""
        return f"best {-scores['score']:+.2f}% on the rule's cost"

    def image(self, network: Network) -> np.ndarray:
        """One run of the policy that was scored last."""
        return draw(self._contest.episodes, len(self._contest.instances) - 1)
