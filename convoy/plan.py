"""From a set's settings to what its planners need to know."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

from ..physics import Leg, Train, Trajectory
from ..physics.forces import resistance_slope
from ..planning.plan import Plan, legs_of
from ..planning.sets import TrainSet
from ..planning.sets.profiles import rounded
from ..planning.sets.retiming import retimed_plan
from ..planning.sets.train_set import Member
from ..simulation.bounds import bounds_of, scaled, separation
from ..simulation.envelope import least_brake_share, speed_allowance_mps
from .settings import ConvoySettings


def train_set(
    leg: Leg, settings: ConvoySettings | None = None, trains: Sequence[Train] = ()
) -> TrainSet:
    """The set to plan for. Without `trains`, from the leader on, all are the leg's own."""
    settings = settings or ConvoySettings()
    disturbance, legs = settings.disturbance, legs_of(leg, settings.followers + 1, trains)
    conditions, bounds = settings.conditions, bounds_of(settings)[0]
    own = {each.train: each for each in legs}

    def worst(train: Train, resisting: bool) -> Train:
        varied = disturbance.varied(train, 1, 1 if resisting else -1)
        return scaled(varied, 1.0, conditions.resistance_factor[resisting])

    members = {x: Member(each, worst(x, True), worst(x, False)) for x, each in own.items()}
    rule = cache(lambda ahead, train: separation(own[train], own[ahead], settings))
    spare = 1 - disturbance.mass_spread  # An uncertain train needs more room for feedback.
    # Commands are limited as the model's are, so a hidden load takes its share of each.
    loaded = 1 / conditions.mass_factor[1]
    pull = loaded * conditions.traction_factor[0]
    brake = loaded * min(least_brake_share(each, settings) for each in own.values())
    top_mps, wind_mps = float(leg.track["limit"].max()), max(map(abs, conditions.wind_mps))
    wind_mps2 = max(wind_mps * resistance_slope(x.model, top_mps) / x.inertia_kg for x in own)
    return TrainSet(
        tuple(members[each.train] for each in legs),
        settings.spacing,
        tuple(rule(ahead.train, each.train) for ahead, each in pairwise(legs)),
        settings.cycle_s,
        settings.max_jerk_mps3 * min(pull, brake, 1.0),
        traction_share=pull * spare * (1 - settings.reserve.traction),
        brake_share=brake * spare * (1 - settings.reserve.brake),
        push_mps2=disturbance.push_mps2 + wind_mps2,
        lag_s=float(bounds.delay.high + bounds.lag.high),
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
