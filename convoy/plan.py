"""From a set's settings to what its planners need to know."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from ..physics import Leg, Train, Trajectory
from ..planning.plan import Plan, legs_of
from ..planning.sets import TrainSet
from ..planning.sets.profiles import rounded
from ..planning.sets.retiming import retimed_plan
from ..planning.sets.train_set import Member
from ..simulation.bounds import separation
from ..simulation.envelope import speed_allowance_mps
from .settings import ConvoySettings


def train_set(
    leg: Leg, settings: ConvoySettings | None = None, trains: Sequence[Train] = ()
) -> TrainSet:
    """The set to plan for. Without `trains`, from the leader on, all are the leg's own."""
    settings = settings or ConvoySettings()
    disturbance, legs = settings.disturbance, legs_of(leg, settings.followers + 1, trains)
    own = {each.train: each for each in legs}
    members = {
        train: Member(each, disturbance.varied(train, 1, 1), disturbance.varied(train, 1, -1))
        for train, each in own.items()
    }
    rule = cache(lambda ahead, train: separation(own[train], own[ahead], settings))
    spare = 1 - disturbance.mass_spread  # An uncertain train needs more room for feedback.
    return TrainSet(
        tuple(members[each.train] for each in legs),
        settings.spacing,
        tuple(rule(ahead.train, each.train) for ahead, each in pairwise(legs)),
        settings.cycle_s,
        settings.max_jerk_mps3,
        traction_share=spare * (1 - settings.reserve.traction),
        brake_share=spare * (1 - settings.reserve.brake),
        push_mps2=disturbance.push_mps2,
        lag_s=disturbance.lag_s,
        under_mps=2 * speed_allowance_mps(settings) + 0.02,
    )


def drivable_plan(
    leg: Leg,
    run: Trajectory,
    settings: ConvoySettings | None = None,
    arrival_s: float | None = None,
) -> Plan:
    """The plan from stop to stop that is closest to `run` and arrives with it, or at `arrival_s`.

    Where the limits and the reserve do not allow that, it arrives as soon as they do.
    """
    return retimed_plan(train_set(leg, settings), run, arrival_s)


def rounded_plan(plan: Plan, settings: ConvoySettings) -> Plan:
    """The plan with corners that the set can follow."""
    return rounded(plan, settings.max_jerk_mps3)
