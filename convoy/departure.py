"""What is settled before a set leaves: where its trains stand, and what each is told."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np

from ..controllers.tracking import ControllerFactory, Message, Task, controller_named
from ..controllers.tracking.interface import can_lead
from ..physics import InputError, Leg
from ..physics.line import Array
from ..physics.records import Records
from ..planning.plan import Plan
from ..simulation.envelope import speed_allowance_mps, speed_ceiling
from .settings import ConvoySettings
from .tolerances import tracking_tolerances

Reach = tuple[float, float]
"""The first and the last position that any train may get to."""


def fitted_plan(plan: Plan, legs: Sequence[Leg], settings: ConvoySettings) -> Plan:
    """The plan, if it suits the settings. In an elastic set, each follower has its own."""
    if not math.isclose(plan.cycle_s, settings.cycle_s):
        raise InputError(
            f"The plan has a cycle of {plan.cycle_s:g} s, but cycle_s is {settings.cycle_s:g}. "
            "Make the plan with the same settings."
        )
    if len(plan.followers) not in (0, settings.followers):
        raise InputError(
            f"The plan is for {len(plan.followers)} followers, but followers is "
            f"{settings.followers}. Make the plan with the same settings."
        )
    plan = plan.for_set(settings.spacing, [leg.train.length_m for leg in legs])
    if plan.followers or not (settings.followers and settings.spacing.own_plans):
        return plan
    if settings.spacing.close:
        raise InputError(
            "Under spacing=close each train needs a plan of its own, and these followers have "
            "none. Plan the set with SetPlanner, or choose spacing=constant."
        )
    return plan.spread()


def starting_state(
    plan: Plan, legs: Sequence[Leg], settings: ConvoySettings
) -> tuple[Array, Array]:
    """Each train's position and speed."""
    start, lengths = settings.start, np.array([leg.train.length_m for leg in legs[:-1]])
    fronts, speeds = np.transpose([plan.of(train).motion[:, 0] for train in range(len(legs))])
    speeds = np.array(start.speeds_mps or speeds, dtype=float)
    wanted_m = [
        plan.wanted_gap_m(at, 0.0, speeds[at], speeds[at - 1]) for at in range(1, len(legs))
    ]
    fronts = fronts[0] - np.append(0.0, np.cumsum(np.add(start.gaps_m or wanted_m, lengths)))
    positions = np.array(start.positions_m or fronts, dtype=float)
    for follower, gap_m in enumerate(-np.diff(positions) - lengths, start=1):
        settings.require_margin(f"The starting gap ahead of train {follower}", gap_m)
    return positions, speeds


def tasks_of(
    plan: Plan, legs: Sequence[Leg], settings: ConvoySettings, reach: Reach,
    seed: np.random.SeedSequence,
) -> list[Task]:  # fmt: skip
    """What each train's controller is told, leader first, each with a seed of its own."""
    under_mps = speed_allowance_mps(settings) if settings.safety.enabled else 0.0
    share = 1 - settings.reserve.brake * 0.6
    ceiling = cache(lambda leg: speed_ceiling(leg, settings, *reach, share, under_mps))
    shared = plan.lengths_m, tracking_tolerances(plan, legs, settings), []
    return [
        Task(
            legs[index], plan, index, len(legs), plan.spacing, settings.safety.margin_m,
            settings.max_jerk_mps3, settings.lag_s, ceiling(legs[index]), own, *shared,
        )
        for index, own in enumerate(seed.generate_state(len(legs)).tolist())
    ]  # fmt: skip


def factories_of(
    controller: str | ControllerFactory, leader: str | ControllerFactory | None, trains: int
) -> list[ControllerFactory]:
    """One for each train. Unless named, the leader's is the followers', or else MPC."""

    def resolved(choice: str | ControllerFactory) -> ControllerFactory:
        return controller_named(choice) if isinstance(choice, str) else choice

    following = resolved(controller)
    if leader is None:
        leader = following if can_lead(following) else "mpc"
    return [resolved(leader), *[following] * (trains - 1)]


def first_messages(plan: Plan, cabs: Records) -> list[Message]:
    """Until it hears more, a train takes its neighbour to set off as the plan does."""
    messages = []
    for index, cab in enumerate(cabs):
        x, v, planned = cab.position, max(cab.speed, 0.0), plan.of(index).speed_mps
        after = max(v + planned[1] - planned[0], 0.0)
        forecast = np.array([(x, x + (v + after) / 2 * plan.cycle_s), (v, after)])
        messages.append(Message(0.0, cab.position, cab.speed, forecast))
    return messages
