"""`vcts/PsoMpcFollower-v0`: PSO-MPC drives the follower, and the agent corrects it."""

from typing import Any

import gymnasium
from gymnasium.utils import RecordConstructorArgs

from .env import FollowerEnv
from .observations import Features, spaces, with_proposal


class PsoMpcCorrection(gymnasium.ObservationWrapper, RecordConstructorArgs):
    """Action zero is the controller of Lin et al. 2025. The agent also sees what that asks for.

    PSO-MPC acts in every cycle, also between two decisions. So the wrapper takes the `FollowerEnv`
    over: from its next reset on, actions are corrections.
    """

    def __init__(self, env: gymnasium.Env) -> None:
        RecordConstructorArgs.__init__(self)
        super().__init__(env)
        if not isinstance(env.unwrapped, FollowerEnv):
            raise TypeError(f"PsoMpcCorrection wraps vcts/Follower-v0, not {env}.")
        self._follower = env.unwrapped
        self._follower.assisted = True
        self.observation_space = spaces(extra=1)[0]

    def observation(self, observation: Any) -> Features:
        """The follower's features, and the force that PSO-MPC proposes."""
        convoy, train = self._follower.convoy, self._follower.train
        seen = convoy.observations[train]
        return with_proposal(observation, convoy.leg, seen, convoy.proposal_n(train))
