"""Running coupled sets with a progress bar, and the set that follows a training."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import Protocol

from ..convoy import Convoy, ConvoySettings
from ..envs import LeaderTask
from ..physics import InputError, Leg
from ..physics.errors import SolverError
from ..reports import Section
from ..reports.console import results as terminal
from ..reports.convoy.marks import ConvoyMarks, usual_marks
from ..reports.convoy.report import convoy_sections, convoy_tables
from ..reports.convoy.results import ConvoyResult, write_convoy
from ..store.saved_run import Policy
from .plans import SetTrip, TripPlanner
from .progress import Progressing, part_of, progressing

_CYCLES_PER_UPDATE = 50
_planner = lru_cache(maxsize=1)(TripPlanner)  # What is solved before a training serves after it.


@dataclass(frozen=True)
class Departure:
    """A set that is ready to leave."""

    controller: str
    trip: SetTrip
    convoy: Convoy
    marks: ConvoyMarks
    case: str = ""

    @property
    def leg(self) -> Leg:
        """The leg that the set is about to run."""
        return self.convoy.leg

    def run(self, progress: Progressing) -> ConvoyResult:
        """Step the set to its end, and pair the run with what it is judged against."""
        convoy, trip = self.convoy, self.trip
        expected_s = convoy.settings.duration_s or trip.plan.duration_s
        label = f"{self.controller} {self.case} {trip.scheduled_s:g} s"
        while not convoy.done:
            progress(label, min(convoy.time_s / expected_s, 1))
            for _ in range(_CYCLES_PER_UPDATE):
                if not convoy.done:
                    convoy.step()
        judged = (trip.scheduled_s, convoy.result(), trip.plan_kwh)
        return ConvoyResult(self.controller, *judged, self.case, self.marks, trip.baselines)


class Ready(Protocol):
    """A set that is ready for one leg or for a journey."""

    @property
    def leg(self) -> Leg:
        """The stretch of line that the run covers, with its train."""
        ...

    def run(self, progress: Progressing) -> ConvoyResult:
        """Drive to the end, and tell `progress` a label and the share done."""
        ...


def run_sets(departures: Sequence[Ready], in_lines: bool = False) -> list[ConvoyResult]:
    """Run each in turn under one progress bar, and warn of any planned trip that is late."""
    with progressing(in_lines) as show:
        results = [
            each.run(part_of(show, at, len(departures))) for at, each in enumerate(departures)
        ]
    for result in results:
        if result.baselines.planned and result.lateness:
            warnings.warn(f"{result.label}: {result.lateness}", stacklevel=2)
    return results


def times_for_set(task: LeaderTask, settings: ConvoySettings, given: bool) -> tuple[float, ...]:
    """Before a training: default timetables that the set can keep, or a warning of `given` ones.

    A leader is worth training even if no set can follow it, so nothing is refused.
    """
    try:
        planner = _planner(task.leg, settings, (), task.settings.objective)
        if not given:
            return planner.default_times(task.times)
        planner.warn_unless_kept(task.times)
    except (InputError, SolverError) as error:
        warnings.warn(f"No set may be able to follow the leader. {error}", stacklevel=2)
    return tuple(task.times)


def policy_sets(policy: Policy, settings: ConvoySettings) -> list[ConvoyResult]:
    """Run PSO-MPC along each of the policy's trips. One that no set can follow is left out."""
    leg, departures = policy.task.leg, []
    for scheduled_s in policy.task.times:
        try:
            planner = _planner(leg, settings, (), policy.task.settings.objective)
            run = policy(planner.leaders_time_s(scheduled_s)).trajectory
            trip = planner.driven(run, scheduled_s)
            convoy = Convoy(leg, trip.plan, "pso_mpc", settings)
        except (InputError, SolverError) as error:
            warnings.warn(f"No set follows the policy at {scheduled_s:g} s. {error}", stacklevel=2)
            continue
        departures.append(Departure("pso_mpc", trip, convoy, usual_marks(settings, trip.drivable)))
    return run_sets(departures)


def follow_policy(out: Path, policy: Policy, followers: int, seed: int) -> list[Section]:
    """Run rigid sets behind a policy, write their files and print their table."""
    settings = ConvoySettings(followers=followers, seed=seed)
    if not (results := policy_sets(policy, settings)):
        return []
    write_convoy(out, results)
    terminal.print(*convoy_tables(results))
    return convoy_sections(results)
