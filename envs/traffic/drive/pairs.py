"""Episodes in mirrored pairs, for a search that compares two candidates on the same trips."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ....physics.line import Array
from ...leader.actions import handle_levels
from .batch import DriveBatch
from .task import DriveTask

_TRIPS = 2  # Of each candidate.
_LONGEST_M = 15e3  # A longer trip costs more, and tells no more.


class PairedTrips:
    """Runs `pairs` of candidates, which differ by an offset to their observations."""

    def __init__(self, task: DriveTask, pairs: int) -> None:
        unshaped = replace(task, settings=replace(task.settings, shaping=False))
        self._batch = DriveBatch(unshaped, 2 * pairs * _TRIPS, longest_m=_LONGEST_M)

    def returns(
        self, agent: Callable[[Array], Any], offsets: Array, random: np.random.Generator
    ) -> tuple[Array, int]:
        """From `offsets` [pair, 2, column]: the mean returns [pair, 2], and the decisions made."""
        batch, steps = self._batch, 0
        seeds = random.integers(2**62, size=(len(offsets), 1, _TRIPS)).repeat(2, axis=1)
        for world, seed in enumerate(seeds.ravel().tolist()):
            batch.seed(world, seed, np.random.default_rng(seed))
        batch.restart(np.arange(batch.worlds))
        shifts = offsets.reshape(2 * len(offsets), -1).repeat(_TRIPS, axis=0)
        returns, levels = np.zeros((2, batch.worlds))
        while len(moving := (~batch.trips["done"]).nonzero()[0]):
            actions = agent(batch.observations[moving] + shifts[moving])
            levels[moving] = handle_levels(actions, batch.task.settings.actions, len(moving))
            returns, steps = returns + batch.drive(levels), steps + len(moving)
        return returns.reshape(-1, 2, _TRIPS).mean(axis=2), steps
