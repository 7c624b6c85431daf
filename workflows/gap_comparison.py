"""Learned gap followers, two rules, the constant gap and the elastic optimum, behind one run."""

import warnings
from collections.abc import Sequence
from dataclasses import replace

from ..convoy import Convoy, Plan, train_set
from ..envs.gap.drivers import RULES, planned_by
from ..envs.gap.task import GapTask
from ..physics.errors import SolverError
from ..reports import write_report
from ..reports.console import results as terminal
from ..reports.convoy.energy import Yardsticks, planned_energies
from ..reports.convoy.marks import usual_marks
from ..reports.convoy.report import convoy_sections
from ..reports.convoy.results import write_convoy
from ..reports.gap.report import gap_section, gap_table
from ..reports.gap.results import CONSTANT, OPTIMUM, GapResult, write_gap
from ..store.run_folder import RunFolder
from ..store.saved_follower import GapPolicy
from .plans import SetTrip
from .sets import Departure, run_sets

_LEARNED = "learned"
_ON_TERMINAL = ("Timetable", "Driver", "Energy", "Saved", "Won", "Arrival", "Stop", "Shielded")


def compare_and_report(folder: RunFolder, task: GapTask, policies: Sequence[GapPolicy]) -> None:
    results = [each for time_s in task.times for each in compare(task, policies, time_s)]
    write_gap(folder.path, results)
    write_convoy(folder.path, [each.driven for each in results])
    learned = [each.driven for each in results if each.run]
    histories = {run.label: each.history for run, each in zip(learned, policies, strict=False)}
    sections = [gap_section(results, histories), *convoy_sections(learned)]
    title = f"A gap follower on {task.leg.line.name}"
    write_report(folder.path / "report.html", title, sections, folder.facts())
    terminal.print(gap_table(results).only(*_ON_TERMINAL).for_terminal())
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def compare(task: GapTask, policies: Sequence[GapPolicy], scheduled_s: float) -> list[GapResult]:
    """PSO-MPC drives each one's plan in the same set, under the same seed."""
    departures = [_departure(task, scheduled_s, CONSTANT, task.twin(scheduled_s))]
    notes: list[tuple[float | None, str]] = [(None, "")]
    choosers = [(name, "", rule) for name, rule in RULES.items()]
    for name, run, choose in choosers + [(_LEARNED, each.name, each) for each in policies]:
        chosen = planned_by(choose, task, scheduled_s)
        departure = _departure(task, scheduled_s, name, chosen.plan)
        departures.append(replace(departure, case=run if policies[1:] else ""))
        notes.append((chosen.shielded, run))
    if best := _optimum(task, scheduled_s):
        departures.append(_departure(task, scheduled_s, OPTIMUM, best))
        notes.append((None, ""))
    driven = run_sets(departures)
    yardsticks = driven[0], driven[-1] if best else None
    return [GapResult(each, *yardsticks, *note) for each, note in zip(driven, notes, strict=True)]


def _optimum(task: GapTask, scheduled_s: float) -> Plan | None:
    try:
        if best := task.optimum(scheduled_s):
            return best
        cause = "IPOPT found no punctual plan for the follower."
    except SolverError as error:
        cause = str(error)
    warnings.warn(f"The report has no elastic optimum at {scheduled_s:g} s. {cause}", stacklevel=2)
    return None


def _departure(task: GapTask, scheduled_s: float, name: str, plan: Plan) -> Departure:
    leg, settings = task.leg, task.convoy
    convoy = Convoy(leg, task.constant(scheduled_s), "pso_mpc", settings)
    convoy.revise(settings.followers, plan)
    planned = planned_energies(train_set(leg, settings), convoy.plan)
    yardsticks = Yardsticks(task.settings.objective, planned)
    trip = SetTrip(convoy.plan, scheduled_s, planned[0].traction_kwh, True, yardsticks)
    # A revised plan is held to the centimetre, so the energy is judged as in a rigid set.
    rigid = replace(settings, spacing=replace(settings.spacing, window_m=None))
    return Departure(name, trip, convoy, usual_marks(rigid, drivable_trip=True))
