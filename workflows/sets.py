"""Running coupled sets with a progress bar, and the set that follows a training."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from rich.markup import escape
from rich.progress import Progress

from ..convoy import Convoy, ConvoySettings
from ..physics import InputError
from ..reports import Section
from ..reports.console import bars
from ..reports.console import results as terminal
from ..reports.convoy.marks import ConvoyMarks, usual_marks
from ..reports.convoy.report import convoy_sections, convoy_tables
from ..reports.convoy.results import ConvoyResult, write_convoy
from ..store.saved_run import Policy
from .plans import Trip, driven_trip

_CYCLES_PER_UPDATE = 50


@dataclass(frozen=True)
class Departure:
    """A set that is ready to leave."""

    controller: str
    trip: Trip
    convoy: Convoy
    marks: ConvoyMarks
    case: str = ""


def run_sets(departures: Sequence[Departure]) -> list[ConvoyResult]:
    results = []
    with Progress(console=bars, transient=True, disable=not bars.is_terminal) as progress:
        bar = progress.add_task("", total=len(departures))
        for done, each in enumerate(departures):
            convoy, trip = each.convoy, each.trip
            expected_s = convoy.settings.duration_s or trip.plan.duration_s
            label = escape(f"{each.controller} {each.case} {trip.scheduled_s:g} s")
            while not convoy.done:
                share = min(convoy.time_s / expected_s, 1)
                progress.update(bar, description=label, completed=done + share)
                for _ in range(_CYCLES_PER_UPDATE):
                    if not convoy.done:
                        convoy.step()
            judged = (trip.scheduled_s, convoy.result(), trip.plan_kwh)
            results.append(ConvoyResult(each.controller, *judged, each.case, each.marks))
    return results


def follow_policy(out: Path, policy: Policy, followers: int, seed: int) -> list[Section]:
    """Run PSO-MPC along each of the policy's trips, write its files and print its table."""
    leg, settings = policy.task.leg, ConvoySettings(followers=followers, seed=seed)
    departures = []
    for scheduled_s in policy.task.times:
        try:
            trip = driven_trip(leg, policy(scheduled_s).trajectory, scheduled_s, settings)
        except InputError as error:
            warnings.warn(f"No set follows the policy at {scheduled_s:g} s. {error}", stacklevel=2)
            continue
        convoy = Convoy(leg, trip.plan, "pso_mpc", settings)
        departures.append(Departure("pso_mpc", trip, convoy, usual_marks(settings, trip.drivable)))
    if not departures:
        return []
    results = run_sets(departures)
    write_convoy(out, results)
    terminal.print(*convoy_tables(results))
    return convoy_sections(results)
