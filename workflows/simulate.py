"""`simulate.py`: a scenario's sets under one or several controllers."""

from collections.abc import Sequence
from dataclasses import replace

from ..conf.simulate_config import SimulateConfig
from ..reports import Section, Table, write_report
from ..reports.analyses.names import ANALYSES
from ..reports.console import results as terminal
from ..reports.convoy.journey import SetJourneyResult, set_journey_section, write_set_stops
from ..reports.convoy.report import convoy_sections, convoy_tables
from ..reports.convoy.results import write_convoy
from ..reports.csv_files import write_rows
from ..reports.headway import headway_section, write_headways
from ..store.run_folder import RunFolder
from .emu import emu
from .scenario import departures
from .sets import run_sets


def simulate(config: SimulateConfig) -> None:
    if config.out is not None:
        RunFolder.at(config.out).require_free("simulate")
    if config.simulation == "emu":
        return emu(config)
    ready = departures(config)
    leg = ready[0].leg

    folder = RunFolder.for_output(config.out, "simulate")
    with folder.running("simulate", config, leg):
        results = run_sets(ready, in_lines=config.journey)
        write_convoy(folder.path, results)
        sections, further = convoy_sections(results), []
        if journeys := [each for each in results if isinstance(each, SetJourneyResult)]:
            write_set_stops(folder.path, journeys)
            further.append(set_journey_section(journeys))
        if capacities := [each.capacity(config.headway) for each in journeys if each.complete]:
            write_headways(folder.path, capacities)
            further.append(headway_section(capacities))
        trips = [leg for journey in journeys for leg in journey.legs] or results
        for name in dict.fromkeys(config.analyses):
            if analysis := ANALYSES[name](trips):
                further.append(analysis.section)
            if analysis and analysis.rows:
                write_rows(folder.path / f"{name}.csv", analysis.rows)
        if config.about:
            sections[0] = replace(sections[0], blocks=[config.about, *sections[0].blocks])
        named = config.name not in (None, "line", "journey", leg.line.name)
        title = f"{config.name if named else 'A coupled set'} on {leg.line.name}"
        write_report(folder.path / "report.html", title, [*sections, *further], folder.facts())
    terminal.print(*convoy_tables(results))
    _print_first_tables(further)
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def _print_first_tables(sections: Sequence[Section]) -> None:
    for section in sections:
        for table in [block for block in section.blocks if isinstance(block, Table)][:1]:
            terminal.print(table.for_terminal())
