"""A scenario's runs side by side: their marks, their files, and their part of the report."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path

import rich.table

from ..convoy import ConvoySettings, Disturbance, Emergency, Link
from .convoy_marks import ConvoyMarks
from .convoy_report import _conditions, convoy_section, convoy_table
from .convoy_results import ConvoyResult, _row
from .csv_files import Row, TrajectoryFolder, write_rows
from .page import Block, Section


@dataclass(frozen=True)
class CaseResult(ConvoyResult):
    """One controller's run in one case of a scenario. A scenario without cases has the case ""."""

    case: str
    marks: ConvoyMarks

    @property
    def label(self) -> str:
        return ", ".join(filter(None, (self.controller, self.case)))


@dataclass(frozen=True)
class Analysis:
    """A further section of the report, and the rows of a CSV file named after the analysis."""

    section: Section
    rows: Sequence[Row] = ()


def usual_marks(settings: ConvoySettings, drivable_trip: bool) -> ConvoyMarks:
    """What a set can be held to under its link and its disturbance.

    Safety is always judged. Precision is judged only on a drivable trip from stop to stop.
    """
    safety = replace(
        ConvoyMarks(**dict.fromkeys(each.name for each in fields(ConvoyMarks))),
        min_gap_m=settings.safety.margin_m,
        min_safety_margin_m=0.0 if settings.safety.enabled else None,
        overspeed_mps=0.0,
    )
    if not drivable_trip or settings.emergency != Emergency():
        return safety
    if settings.disturbance != Disturbance():
        return replace(safety, stop_error_m=0.3)
    if settings.link != Link():
        return replace(safety, stop_error_m=0.1, mean_spacing_error_m=0.1, arrival_error_s=5.0)
    return ConvoyMarks(min_gap_m=safety.min_gap_m)


def write_cases(out: Path, results: Sequence[CaseResult]) -> None:
    """Write convoy.csv, with each row's case, and the trajectories."""
    folder, rows = TrajectoryFolder(out), []
    for result, named in zip(results, _labelled(results), strict=True):
        own = {"controller": result.controller, "case": result.case}
        rows += [{**_row(named, index, folder), **own} for index in range(len(named.figures))]
    write_rows(out / "convoy.csv", rows)


def case_sections(results: Sequence[CaseResult]) -> list[Section]:
    """Cases that are held to the same marks share a section, and so its tables."""
    groups = _by_marks(results)
    sections = []
    for marks, group in groups.items():
        section = convoy_section(_labelled(group), marks)
        section = replace(section, blocks=[_named(each, group) for each in section.blocks])
        cases = ", ".join(dict.fromkeys(result.case for result in group))
        sections.append(
            replace(section, title=f"{section.title}: {cases}") if len(groups) > 1 else section
        )
    return sections


def case_tables(results: Sequence[CaseResult]) -> list[rich.table.Table]:
    return [convoy_table(_labelled(group), marks) for marks, group in _by_marks(results).items()]


def _named(block: Block, results: Sequence[CaseResult]) -> Block:
    """A paragraph that states conditions begins with the cases that they hold for."""
    cases = dict.fromkeys(each.case for each in results if each.case and _conditions(each) == block)
    return f"{', '.join(cases)}: {block}" if cases else block


def _by_marks(results: Sequence[CaseResult]) -> dict[ConvoyMarks, list[CaseResult]]:
    groups: dict[ConvoyMarks, list[CaseResult]] = {}
    for result in results:
        groups.setdefault(result.marks, []).append(result)
    return groups


def _labelled(results: Sequence[CaseResult]) -> list[CaseResult]:
    return [replace(each, controller=each.label) if each.case else each for each in results]
