"""A batch of one world with several agents, as a PettingZoo parallel environment."""

from copy import deepcopy
from itertools import compress
from typing import Any, Generic

import numpy as np
from gymnasium import Space
from gymnasium.spaces import Box
from pettingzoo import ParallelEnv

from ...physics import InputError
from .batch import Options
from .single import METADATA, ONLY, Family, reset_needed

ByAgent = dict[str, Any]


class ParallelShell(ParallelEnv[str, Any, Any], Generic[Family]):
    """An agent joins `agents` when it becomes active, and leaves when its episode ends.

    PettingZoo takes an empty `agents` for the end, so a step lasts until somebody can act.
    """

    metadata = METADATA

    def __init__(self, batch: Family, render_mode: str | None = None) -> None:
        self._batch, self.render_mode, self.metadata = batch, render_mode, dict(self.metadata)
        self.possible_agents, self.agents = list(batch.agents), []
        self.observation_spaces = {name: deepcopy(batch.observation_space) for name in batch.agents}
        self.action_spaces = {name: deepcopy(batch.action_space) for name in batch.agents}
        seen: Any = batch.observation_space
        low, high = (np.tile(each.ravel(), len(batch.agents)) for each in (seen.low, seen.high))
        self.state_space = Box(low, high)
        self._rows = {name: row for row, name in enumerate(batch.agents)}
        self._no_action = np.zeros(batch.action_space.shape or (), batch.action_space.dtype)

    def observation_space(self, agent: str) -> Space:
        """The same object at every call, as PettingZoo requires."""
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Space:
        """The same object at every call, so that its seed lasts."""
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Options | None = None
    ) -> tuple[ByAgent, ByAgent]:
        """Returns observations and infos. As PettingZoo asks, unknown options are let through."""
        batch, self.agents, options = self._batch, [], options or {}
        if seed is not None or not batch.begun:
            batch.seed(0, seed, np.random.default_rng(seed))
        batch.restart(ONLY, {key: options[key] for key in batch.options if key in options})
        observations, *_, infos = self._admit(self._results([]))
        for number, agent in enumerate(self.possible_agents):
            # PettingZoo's users and tests seed the spaces of the agents that are there.
            if seed is not None and agent not in self.agents:
                self.action_spaces[agent].seed(seed + number)
        return observations, infos

    def step(self, actions: ByAgent) -> tuple[ByAgent, ByAgent, ByAgent, ByAgent, ByAgent]:
        """Returns observations, rewards, terminations, truncations and infos, by agent."""
        if not self.agents:
            raise reset_needed()
        # Some libraries also act for the agents that are not there.
        if not set(self.agents) <= set(actions) <= set(self.possible_agents):
            raise InputError(
                f"The actions are for {list(actions)}: give one each to {self.agents}."
            )
        results = self._results(self.agents, self._advance(actions))
        self.agents = [x for x in self.agents if not (results[2][x] or results[3][x])]
        return results if len(self.agents) == len(self._rows) else self._admit(results)

    def state(self) -> Any:
        """All the observations in one row, for a central critic."""
        if not self._batch.begun:
            raise reset_needed()
        return self._batch.observations.flatten()

    def render(self) -> Any:
        """With `render_mode="rgb_array"`, the episode so far: [height, width, 3]."""
        return self._batch.draw(0) if self.render_mode == "rgb_array" else None

    def _advance(self, actions: ByAgent) -> list[list[Any]]:
        """Each agent's reward, termination and truncation."""
        batch = self._batch
        given = [actions.get(agent, self._no_action) for agent in batch.agents]
        rewards, terminated, truncated = batch.step([given])
        if batch.over(terminated | truncated)[0]:
            batch.running[0], truncated = False, truncated | ~terminated
        return rewards.tolist() + terminated.tolist() + truncated.tolist()

    def _admit(self, results: tuple[ByAgent, ...]) -> Any:
        """Add the agents that have entered, and wait for one if there is none."""
        batch = self._batch
        while batch.running[0]:
            active = compress(batch.agents, batch.active()[0].tolist())
            if entered := [agent for agent in active if agent not in results[0]]:
                self.agents = self.agents + entered
                for known, more in zip(results, self._results(entered), strict=True):
                    known.update(more)
            if self.agents:
                break
            self._advance({})
        return results

    def _results(self, agents: list[str], outcome: list[list[Any]] | None = None) -> Any:
        """Without an `outcome` of rewards and ends, those of agents that have not acted yet."""
        batch, rows = self._batch, self._rows
        outcome = outcome or [[each] * len(rows) for each in (0.0, False, False)]
        parts, results = (
            (batch.observations[0].copy(), *outcome, batch.infos()),
            ({}, {}, {}, {}, {}),
        )
        for agent in agents:
            for result, part in zip(results, parts, strict=True):
                result[agent] = part[rows[agent]]
        return results
