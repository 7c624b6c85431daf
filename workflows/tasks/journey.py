"""A journey of one train: stored policies and other drivers, leg after leg."""

import re
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cache
from itertools import count
from typing import NamedTuple

from ...conf.evaluate_config import DRIVERS, JourneyEvaluateConfig
from ...physics import InputError, Leg, TimingPoint, Trajectory
from ...planning.drivers import Drive, optimal
from ...planning.journey import Journey
from ...planning.schedule import DriveLeg, Schedule, evenly, plan_journey
from ...reports.grouping import grouped
from ...reports.headway import headway_section, headway_table, write_headways
from ...reports.leader.journey import JourneyResult, write_stops
from ...reports.leader.journey_report import journey_section, journey_summary
from ...reports.leader.report import leader_section, leader_table
from ...reports.leader.results import write_leader
from ...store import Generalist, Policy, StoredPolicy
from ...store.run_folder import RunFolder
from ...store.saved_run import as_leader
from ..comparison import baseline, leader_task
from ..progress import progressing
from .recipe import Inputs, Job, Recipe, publish

_OPTIMA = 3  # With the delays, without them, and with an even percentage.


class _Candidate(NamedTuple):
    """A driver by its name. Only a policy has a run, an agent and a seed."""

    name: str
    drive_leg: DriveLeg
    run: str = ""
    agent: str = ""
    seed: int | None = None


def _evaluation(config: JourneyEvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    env, policies, seed = config.env, [as_leader(each) for each in stored], config.seed_for(stored)
    journeys = env.read_journeys()
    first, delays_s = journeys[0], env.delays_s(journeys[0])
    leader_task(
        env, first.legs[0], first.legs[0].fastest_s
    )  # Refuses an objective that does not suit.

    @cache
    def optimally(leg: Leg, allowed_s: float, passing: tuple[TimingPoint, ...]) -> Drive:
        return optimal(leg, env.objective, passing)(allowed_s)

    candidates = list(_candidates(config, first, policies, optimally, seed))

    def work(folder: RunFolder) -> None:
        legs = len(journeys) * len(first.legs) * (len(candidates) + _OPTIMA)
        with _warnings_summed_up(), _progress(legs) as counted:
            results = []
            for journey in journeys:
                planned = plan_journey(journey, env.objective)
                schedule = plan_journey(journey, env.objective, delays_s) if delays_s else planned
                results += _compare(config, planned, schedule, candidates, optimally, counted)
        write_leader(folder.path, results)
        write_stops(folder.path, [x.log for x in results])
        sections = [journey_section(results), leader_section(results)]
        printed: list[object] = [leader_table(results)]
        for table, findings in journey_summary(results):
            printed += [table.for_terminal(), *findings]
        if capacities := [x.capacity(config.headway) for x in results if not x.failures]:
            write_headways(folder.path, capacities)
            sections.insert(1, headway_section(capacities))
            printed.append(headway_table(capacities[:1]).for_terminal())
        publish(folder, f"A journey on {first.whole.line.name}", sections, *printed)

    return Job(replace(config, seed=seed), Inputs(first.whole), work, "journey")


def _compare(
    config: JourneyEvaluateConfig,
    planned: Schedule,
    schedule: Schedule,
    candidates: Sequence[_Candidate],
    optimally: DriveLeg,
    counted: Callable[[str, DriveLeg], DriveLeg],
) -> Iterator[JourneyResult]:
    """Every candidate on the `schedule`, which is the `planned` one after its delays."""
    journey, objective = schedule.journey, config.env.objective

    def best_run(plan: Schedule) -> Trajectory:
        return plan.drive(counted("optimal", optimally)).trajectory

    optimum, even = best_run(schedule), evenly(journey)
    undelayed, even_run = best_run(planned), even and best_run(plan_journey(even, objective))
    for name, drive_leg, run, agent, seed in candidates:
        yield JourneyResult(
            journey.whole,
            name,
            journey.scheduled_s,
            schedule.drive(counted(name, drive_leg), waits=name != "fastest"),
            optimum,
            objective,
            *(run, agent, seed),
            schedule=schedule,
            undelayed=undelayed,
            evenly=even_run,
        )


def _candidates(
    config: JourneyEvaluateConfig,
    journey: Journey,
    policies: Sequence[Policy],
    optimally: DriveLeg,
    seed: int,
) -> Iterator[_Candidate]:
    def unlearned(name: str) -> DriveLeg:
        def drive(leg: Leg, allowed_s: float, _: object) -> Drive:
            task = leader_task(config.env, leg, allowed_s)
            return baseline(name, task, seed, config.mpc.horizon_m)(allowed_s)

        return drive

    def team_of(policy: Policy) -> object:
        return policy if isinstance(policy, Generalist) else (policy.agent, policy.seed)

    for name in dict.fromkeys(config.drivers or DRIVERS):
        if name == "policy":
            for team in grouped(policies, team_of).values():
                runs = team[0].name if len(team) == 1 else f"{team[0].name} to {team[-1].name}"
                drive_leg = _in_turn(config, journey, team)
                yield _Candidate(name, drive_leg, runs, team[0].agent, team[0].seed)
        else:
            yield _Candidate(name, optimally if name == "optimal" else unlearned(name))


def _in_turn(config: JourneyEvaluateConfig, journey: Journey, team: Sequence[Policy]) -> DriveLeg:
    """A generalist on every leg, or else each policy on the one that it learned."""
    drivers = {}
    for at, leg in enumerate(journey.legs):
        able = (x for x in team if isinstance(x, Generalist) or x.task.leg == leg)
        if (policy := next(able, None)) is None:
            start, end = journey.numbers[at : at + 2]
            raise InputError(
                f"No policy of {team[0].agent} with seed {team[0].seed} has learned the leg from "
                f"stop {start} to {end} of {leg.line.name!r} with {leg.train.name!r}. Give a run "
                "for each leg, as `train.py -m env.leg=0,1,...` makes them, or use run=generalist."
            )
        drivers[leg.start_m] = policy
    objective = config.env.objective
    return lambda leg, time_s, _: drivers[leg.start_m].on(leg, (time_s,), objective)(time_s)


@contextmanager
def _progress(legs: int) -> Iterator[Callable[[str, DriveLeg], DriveLeg]]:
    """Yields what makes a driver count its legs."""
    with progressing(in_lines=True) as show:
        show("Sharing out the slack", 0.0)
        driven = count()

        def counted(name: str, drive_leg: DriveLeg) -> DriveLeg:
            def drive(leg: Leg, allowed_s: float, passing: tuple[TimingPoint, ...]) -> Drive:
                show(f"Driving the journey with {name}", next(driven) / legs)
                return drive_leg(leg, allowed_s, passing)

            return drive

        yield counted


@contextmanager
def _warnings_summed_up() -> Iterator[None]:
    """A policy may warn on every leg. Of those that differ only in figures, show the first."""
    with warnings.catch_warnings(record=True) as caught:
        yield
    texts = (str(each.message) for each in caught)
    for first, *others in grouped(texts, lambda text: re.sub(r"[\d.]+", "", text)).values():
        warnings.warn(first + f" ({len(others)} more like this.)" * bool(others), stacklevel=1)


RECIPE = Recipe(evaluation=_evaluation, same_agent=("env.leg", "env.times"))
