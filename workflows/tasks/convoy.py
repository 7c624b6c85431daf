"""A coupled set under one or several controllers: on a leg, or on a journey."""

from collections.abc import Sequence
from dataclasses import replace
from typing import cast

from ...conf.simulate_config import SimulateConfig
from ...physics import Leg
from ...reports import Section, Table
from ...reports.analyses.names import ANALYSES
from ...reports.convoy.journey import SetJourneyResult, set_journey_section
from ...reports.convoy.report import convoy_sections, convoy_tables
from ...reports.convoy.results import ConvoyResult, write_convoy
from ...reports.csv_files import write_rows
from ...reports.headway import headway_section, write_headways
from ...reports.leader.journey import write_stops
from ...store.run_folder import RunFolder
from ..scenario import departures
from ..sets import run_sets
from .recipe import Inputs, Job, Recipe, publish


def _on_a_leg(config: SimulateConfig) -> Job:
    ready = departures(config)

    def work(folder: RunFolder) -> None:
        results = run_sets(ready)
        _report(config, folder, ready[0].leg, results, trips=results)

    return Job(config, Inputs(ready[0].leg), work)


def _on_a_journey(config: SimulateConfig) -> Job:
    ready = departures(config)

    def work(folder: RunFolder) -> None:
        journeys = cast(list[SetJourneyResult], run_sets(ready, in_lines=True))
        write_stops(folder.path, [log for each in journeys for log in each.logs])
        leading = [set_journey_section(journeys)]
        sound = (each for each in journeys if each.complete and not each.failures)
        if capacities := [each.capacity(config.headway) for each in sound]:
            write_headways(folder.path, capacities)
            leading.insert(0, headway_section(capacities))
        trips = [leg for journey in journeys for leg in journey.legs]
        _report(config, folder, ready[0].leg, journeys, trips, leading)

    return Job(config, Inputs(ready[0].leg), work)


def _report(
    config: SimulateConfig,
    folder: RunFolder,
    leg: Leg,
    results: Sequence[ConvoyResult],
    trips: Sequence[ConvoyResult],
    leading: Sequence[Section] = (),
) -> None:
    """The analyses are of `trips`, each over one leg. The `leading` sections open the report."""
    write_convoy(folder.path, results)
    (first, *sections), further = [*leading, *convoy_sections(results)], []
    for name in dict.fromkeys(config.analyses):
        if analysis := ANALYSES[name](trips):
            further.append(analysis.section)
            if analysis.rows:
                write_rows(folder.path / f"{name}.csv", analysis.rows)
    if config.about:
        first = replace(first, blocks=[config.about, *first.blocks])
    named = config.name not in (None, "line", "journey", leg.line.name)
    title = f"{config.name if named else 'A coupled set'} on {leg.line.name}"
    tables = (
        [x for x in section.blocks if isinstance(x, Table)] for section in (*leading, *further)
    )
    printed = [*convoy_tables(results), *(each[0].for_terminal() for each in tables if each)]
    publish(folder, title, [first, *sections, *further], *printed)


ON_A_LEG, ON_A_JOURNEY = Recipe(simulation=_on_a_leg), Recipe(simulation=_on_a_journey)
