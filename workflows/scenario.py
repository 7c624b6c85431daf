"""From a scenario's settings to sets that are ready to leave. Bad input is found on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path

from ..conf.follower_config import FollowerTrainConfig
from ..conf.simulate_config import LEARNED, SimulateConfig
from ..controllers.tracking import ControllerFactory
from ..convoy import Convoy
from ..envs import LeaderSettings, LeaderTask
from ..physics import InputError, Leg, Train
from ..physics.errors import placed
from ..planning import drivers
from ..planning.formations import require_fit
from ..planning.plan import legs_of
from ..store.loader import training_runs
from ..store.run_folder import RunFolder
from ..store.saved_follower import LEADER, follower_folder, holds_follower, load_follower
from ..store.saved_run import drives_any_leg, load_policy
from .formations import beside_joined
from .plans import SetTrip, TripPlanner
from .set_journey import journey_departures
from .sets import Departure, Ready


@dataclass(frozen=True)
class _Case:
    """Checked as far as that is quick. Without `times`, the run's own hold, or there are none."""

    name: str
    config: SimulateConfig
    leg: Leg
    times: tuple[float, ...]
    trains: tuple[Train, ...]


def departures(config: SimulateConfig) -> Sequence[Ready]:
    """One for each case, timetable and controller."""
    config = with_follower(config)
    config.truth.warn_if_outside(config.conditions)
    run = _single_run(config)
    variants = {} if config.journey else config.variants()
    cases = [_checked(name, variant, run) for name, variant in variants.items()]
    policy = load_policy(run) if run else None
    follower = load_follower(config.follower_run) if config.follower_run else None
    if config.journey:
        return journey_departures(config, policy, follower)
    planner_of = cache(TripPlanner)  # Cases often share a leg, or a whole set.

    @cache
    def driver(name: str, leg: Leg, objective: drivers.Objective) -> drivers.Driver:
        if name == "optimal":
            return cache(drivers.optimal(leg, objective))
        return drivers.cruise(leg)

    def trips(case: _Case) -> list[SetTrip]:
        leg, reference, env = case.leg, case.config.reference, case.config.env
        if not reference.is_profile:
            units = case.trains or [leg.train] * (case.config.followers + 1)
            stops = leg.line.stops[leg.index : leg.index + 2]
            require_fit(leg.line, stops, units, case.config.settings().spacing.gap_m)
        leader = policy.on(leg, case.times, env.objective) if policy else None
        objective = leader.task.settings.objective if leader else env.objective
        planner = planner_of(leg, case.config.settings(), case.trains, objective)
        follow = planner.driven if reference.drivable else planner.sharp
        if reference.is_profile:
            return [planner.written(reference)]
        if not policy and reference.driver == "fastest":
            return [beside_joined(planner, follow(leg.fastest, None))]
        times = case.times
        if reference.drivable and env.times:
            for time_s in times:
                planner.require(time_s)
        elif policy and not times:
            times = tuple(policy.task.times)
            planner.warn_unless_kept(times)
        elif reference.drivable:
            planner.require_line_speed()
            times = planner.default_times(times)
        if reference.drivable and not policy and reference.driver == "optimal":
            follow = planner.optimal
        drive = leader or driver(reference.driver, leg, objective)
        runs = [drive(x if follow == planner.optimal else planner.leaders_time_s(x)) for x in times]
        pairs = zip(runs, times, strict=True)
        return [beside_joined(planner, follow(own.trajectory, x)) for own, x in pairs]

    return [
        _departure(case, trip, controller, follower)
        for case in cases
        for trip in trips(case)
        for controller in dict.fromkeys(case.config.controller)
    ]


def with_follower(config: SimulateConfig) -> SimulateConfig:
    """Add the controller "learned" for a follower's run, be it `follower_run` or `run`.

    Where nothing names a line, the follower runs to its own timetables behind its own leader.
    Given as `run`, it brings that leader along in any case.
    """
    given = [name for name in config.run if holds_follower(RunFolder.at(name))]
    followers = list(dict.fromkeys(filter(None, [config.follower_run, *given])))
    if len(followers) > 1:
        raise InputError(
            f"{followers[0]} and {followers[1]} both hold a follower: give one, or sweep over "
            "them with -m follower_run=A,B."
        )
    if not followers:
        if LEARNED in config.controller:
            raise InputError(
                f"controller={LEARNED} needs a trained follower: add follower_run=DIR, a folder "
                "that train.py env=follower has written."
            )
        return config
    folder = follower_folder(followers[0])
    learned = folder.config(FollowerTrainConfig)
    run, env = tuple(name for name in config.run if name not in given), config.env
    at_home = config.name is None and replace(env, times=()) == type(env)() and not run
    if learned.run and not run and (given or at_home):
        run = (str(folder.path / LEADER),)
    if at_home:
        env = replace(env, times=env.times or learned.env.times)
        env = env if run else replace(env, objective=learned.env.objective)
    controller = config.controller
    controller = controller if LEARNED in controller else (LEARNED, *controller)
    return replace(config, follower_run=followers[0], run=run, env=env, controller=controller)


def leg_and_run(config: SimulateConfig) -> tuple[Leg, Path | None]:
    """The leg of a scenario without cases, and the folder of its trained leader."""
    run = _single_run(config)
    return _checked("", config, run).leg, run


def _departure(
    case: _Case, trip: SetTrip, controller: str, follower: ControllerFactory | None
) -> Departure:
    config, settings = case.config, case.config.settings()
    following, leading = config.factories(controller, follower)
    convoy = Convoy(case.leg, trip.plan, following, settings, leading, case.trains)
    return Departure(controller, trip, convoy, config.criteria(trip.drivable), case.name)


def _single_run(config: SimulateConfig) -> Path | None:
    paths = list(dict.fromkeys(path for name in config.run for path in training_runs(name)))
    if len(paths) > 1:
        raise InputError(
            f"run= names {len(paths)} runs, but a set has one leader: give one, such as "
            f"run={paths[0]}, or sweep over them with -m run=A,B."
        )
    return paths[0] if paths else None


def _checked(name: str, config: SimulateConfig, run: Path | None) -> _Case:
    env, reference = config.env, config.reference
    leg, trains = _leg_and_trains(config, run)
    for follower, (ahead_m, own_m) in enumerate(pairwise(config.start.positions_m), start=1):
        gap_m = ahead_m - (trains[follower - 1] if trains else leg.train).length_m - own_m
        config.require_margin(f"In start.positions_m, the gap ahead of train {follower}", gap_m)
    if run and reference.is_profile:
        raise InputError(
            "This scenario's leader drives a written profile, not a policy: leave out run=, "
            "or choose scenario=line."
        )
    if not run and (reference.is_profile or reference.driver == "fastest"):
        if env.times:
            remedy = "" if reference.is_profile else ", or add reference.driver=optimal"
            raise InputError(
                f"This scenario's leader drives to no timetable: leave out env.times{remedy}."
            )
        return _Case(name, config, leg, (), trains)
    if run and not env.times and not drives_any_leg(run):
        return _Case(name, config, leg, (), trains)
    # A drivable trip's times are left to the planner, whose refusal names what the set needs.
    checked = () if reference.drivable else env.times
    task = LeaderTask(leg, checked, LeaderSettings(objective=env.objective))
    times = dict.fromkeys(map(float, env.times or task.times))
    return _Case(name, config, leg, tuple(times), trains)


def _leg_and_trains(config: SimulateConfig, run: Path | None) -> tuple[Leg, tuple[Train, ...]]:
    """The leader's leg, and the trains where they are named one by one."""
    run = None if run is None or drives_any_leg(run) else run
    if not config.trains:
        return _leg_of_run(config, run) if run else _own_leg(config), ()
    trains = config.read_trains()
    if run is None:
        leg = _own_leg(replace(config, env=config.leaders_env))
    elif (leg := _leg_of_run(config, run)).train != trains[0]:
        raise InputError(
            f"trains begins with {trains[0].name!r}, but the policy in run={config.run[0]} drives "
            f"{leg.train.name!r}. Name that train first, or leave out run=."
        )
    for place, own in enumerate(legs_of(leg, len(trains), trains)):
        with placed(f"In trains[{place}]"):
            own.require_feasible(own.fastest_s)
    return leg, trains


def _own_leg(config: SimulateConfig) -> Leg:
    env = config.env
    if config.name is None and env.track is None:
        if config.follower_run and replace(env, times=(), objective="traction") == type(env)():
            return RunFolder.at(config.follower_run).leg()
        env = replace(env, track="jinan", train=env.train or "crh3c")
    return env.read_leg()


def _leg_of_run(config: SimulateConfig, run: Path) -> Leg:
    folder, env = RunFolder(run), config.env
    if (workflow := folder.record()["workflow"]) != "train":
        raise InputError(
            f"run={run} is a run of {workflow!r}: give a leader that train.py has written."
        )
    learned = folder.leg()
    if replace(env, times=()) == type(env)():
        return learned
    if env.track is not None and env.read_leg() == learned:
        return learned
    asked = _described(env.read_leg()) if env.track is not None else "one with other env settings"
    if asked == _described(learned):
        asked = "one of that name with other data"
    raise InputError(
        f"run={config.run[0]} is from another line, leg or train: its policy learned "
        f"{_described(learned)}, not {asked}. To follow it on its own line, leave out scenario= "
        "and every env key but env.times."
    )


def _described(leg: Leg) -> str:
    return f"leg {leg.index} of {leg.line.name!r} with {leg.train.name!r}"
