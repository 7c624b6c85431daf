"""One policy in every cab: whole episodes for scoring, and in mirrored pairs for a search."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ....physics.line import Array
from ..drive.task import Instance
from .batch import AHEAD, SetBatch
from .task import SetTask

Agent = Callable[[Any], Any]
"""From observations in rows to an action for each."""


def run_sets(
    agent: Agent, task: SetTask, instances: Sequence[Instance], recorded: bool = False
) -> tuple[SetBatch, Array]:
    """A batch whose worlds have driven these instances, and their units' mean returns: [world]."""
    own = replace(_unshaped(task), legs=[each.leg for each in instances], times=())
    batch, worlds = SetBatch(own, len(instances), recorded), np.arange(len(instances))
    batch.generators = dict.fromkeys(worlds.tolist(), np.random.default_rng(0))
    times, seeds = zip(*((each.scheduled_s, each.seed) for each in instances), strict=True)
    batch.restart(worlds, {"leg": worlds, "scheduled_s": times, "truth_seed": seeds})
    return batch, _finish(batch, lambda acting: agent(batch.observations[acting]))[0]


class PairedSets:
    """Runs `pairs` of candidates, which differ by offsets to their observations."""

    def __init__(self, task: SetTask, pairs: int) -> None:
        self._batch = SetBatch(_unshaped(task), 2 * pairs)

    def returns(
        self, agent: Agent, offsets: Array, random: np.random.Generator
    ) -> tuple[Array, int]:
        """The mean returns [pair, 2], and the decisions made.

        `offsets` are [pair, 2, row, column]: a row for 1, and one for each of the columns `AHEAD`.
        """
        batch, offsets = self._batch, offsets.reshape(-1, *offsets.shape[2:])
        for world, seed in enumerate(random.integers(2**62, size=batch.worlds // 2).repeat(2)):
            batch.seed(world, int(seed), np.random.default_rng(seed))
        batch.restart(np.arange(batch.worlds))

        def act(acting: Any) -> Any:
            seen = batch.observations
            return agent(
                (seen + offsets[:, :1] + seen[..., -len(AHEAD) :] @ offsets[:, 1:])[acting]
            )

        returns, steps = _finish(batch, act)
        return returns.reshape(-1, 2), steps


def _unshaped(task: SetTask) -> SetTask:
    return replace(task, settings=replace(task.settings, shaping=False))


def _finish(batch: SetBatch, act: Callable[[Any], Any]) -> tuple[Array, int]:
    space, returns, steps = batch.action_space, np.zeros(batch.shape), 0
    actions = np.zeros(batch.shape + (space.shape or ()), space.dtype)
    while (acting := batch.active()).any():
        actions[acting] = act(acting)
        returns, steps = returns + batch.step(actions)[0], steps + int(acting.sum())
    return returns.mean(axis=1), steps
