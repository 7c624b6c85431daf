"""Any driver on any trips, all in one batch."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from ....physics import Trajectory
from ....physics.line import Array
from ....physics.records import Records
from ....simulation.cab import Cabs
from ...leader.actions import answered_levels
from ...shells.batch import Worlds
from ..guide import Guides
from ..observations import Observation
from .batch import DriveBatch
from .episode import LOG, DriveTrip
from .events import Event
from .task import DriveTask, Instance

_WORLDS = 256


class CabView(NamedTuple):
    """All that a driver is given. None of it holds the truth, and each decision updates it."""

    cabs: Cabs
    guides: Guides
    observe: Callable[[Worlds], Observation]


Handles = Callable[[Worlds], Array]
"""From the worlds whose trains are under way, to their handle levels."""
CabDriver = Callable[[CabView], Handles]
"""Takes over the trains of a batch, which stand at their starts."""


@dataclass(frozen=True, eq=False)
class Run:
    """What became of one `Instance`. `decision_s` is the mean processor time in its batch."""

    instance: Instance
    trip: DriveTrip
    truth: Records
    """The `TrueTrain` at the end."""
    event: Event
    log: Array
    """[cycle, `LOG`], or empty if it was not recorded."""
    intervention_share: float
    reward: float
    """The return, without shaping."""
    decision_s: float

    def column(self, name: str) -> Array:
        """One of `LOG`."""
        return self.log[:, LOG.index(name)]

    @property
    def trajectory(self) -> Trajectory:
        """The true motion."""
        return Trajectory(*self.log[:, :4].T.copy())


def agent_handles(agent: Callable[[Any], Any], actions: str, batched: bool = True) -> CabDriver:
    """A function from observations to `discrete` or `continuous` actions, as a driver.

    A `batched` one takes observations in rows, and returns an action for each.
    """

    def take_over(onboard: CabView) -> Handles:
        def handles(moving: Worlds) -> Array:
            seen = onboard.observe(moving)
            answers = agent(seen) if batched else [agent(each) for each in seen]
            return answered_levels(answers, actions, len(moving))

        return handles

    return take_over


def full_power(_: CabView) -> Handles:
    """The driver that runs flat out."""
    return lambda moving: np.ones(len(moving))


def run_trips(
    driver: CabDriver, task: DriveTask, instances: Sequence[Instance], recorded: bool = True
) -> list[Run]:
    """Drive each instance under the task's settings, conditions and truth.

    The time for a decision includes any observation that the driver asks for.
    """
    runs = []
    for first in range(0, len(instances), _WORLDS):
        runs += _run_batch(driver, task, instances[first : first + _WORLDS], recorded)
    return runs


def start_trips(task: DriveTask, instances: Sequence[Instance], recorded: bool) -> DriveBatch:
    """A batch whose worlds stand at the starts of these instances."""
    own = replace(task, legs=[each.leg for each in instances], split="train", times=())
    own = replace(own, settings=task.settings.unshaped)
    batch = DriveBatch(own, len(instances), recorded)
    batch.start_on(instances)
    return batch


def _run_batch(
    driver: CabDriver, task: DriveTask, instances: Sequence[Instance], recorded: bool
) -> list[Run]:
    batch = start_trips(task, instances, recorded)
    cabs, (levels, rewards) = batch.simulator.state.cabs, np.zeros((2, batch.worlds))
    # What is planned before the departure takes no time from a decision.
    handles, spent_s, decisions = driver(CabView(cabs, batch.guides, batch.observe)), 0.0, 0
    while len(moving := batch.moving()):
        began = time.process_time()
        levels[moving] = handles(moving)
        spent_s, decisions = spent_s + time.process_time() - began, decisions + len(moving)
        rewards += batch.drive(levels, observed=False)
    decision_s = spent_s / decisions
    shares = cabs.trains["interventions"][:, 0] / cabs.clocks["cycle"]
    return [
        Run(
            instance, batch.trips[world], batch.simulator.truth[world, 0],
            Event(*batch.events[world].tolist()),
            batch.log(world) if recorded else np.zeros((0, len(LOG))),
            float(shares[world]), float(rewards[world]), decision_s,
        )
        for world, instance in enumerate(instances)
    ]  # fmt: skip
