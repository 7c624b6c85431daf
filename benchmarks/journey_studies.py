"""Whole journeys: what sharing out the slack saves, and what coupling wins.

The variable TTOBENCH names a folder with TTOBench's tracks and trains.
"""

from functools import partial
from pathlib import Path

import numpy as np

from vcts.formats import read_line, read_train
from vcts.physics import Leg, Trajectory
from vcts.planning import HeadwaySettings, Journey, headways, plan_journey
from vcts.planning.drivers import optimal
from vcts.planning.schedule import evenly
from vcts.reports import figures

from .driver_studies import PAGE
from .pages import table
from .records import found, publish_from, recorded
from .studies import ttobench

_TRACKS = ("CN_Songjiazhuang_Yizhuang", "CH_Stadelhofen_Altstetten", "00_reference")
_TRAIN = "CH_Stadler_FLIRT_TPF"
_SUPPLEMENTS = (0.05, 0.15, 0.3)
_DWELL_S = 30.0
_CAPACITY = {
    "fixed_block_s": "Fixed block (s)",
    "moving_block_s": "Moving block (s)",
    "coupled_s": "Coupled (s)",
    "more_trains_percent": "More trains (%)",
    "median_moving_block_s": "Median place: moving block (s)",
    "median_coupled_s": "coupled (s)",
}


def journeys() -> None:
    rows = found(
        recorded(
            "journeys", {"line": name}, partial(_figures, name), name == "metro" or bool(ttobench())
        )
        for name in ("metro", *_TRACKS)
    )

    def publish(block: str, headers: dict[str, str]) -> None:
        lines = (
            [f"`{row['line']}`", *(f"{float(row[x]):.{x != 'legs':d}f}" for x in headers)]
            for row in rows
        )
        publish_from(rows, PAGE, block, table(["Line", *headers.values()], lines))

    saved = {f"saved_{x:.0%}": f"Saved with {x:.0%} (%)" for x in _SUPPLEMENTS}
    publish("slack", {"legs": "Legs", "length_km": "Length (km)", **saved})
    publish("capacity", _CAPACITY)


def _figures(name: str) -> dict[str, float]:
    folder = ttobench() if name in _TRACKS else None
    files = [Path(folder, f"{x}.json") for x in (name, _TRAIN)] if folder else [name, name]
    journey = Journey.calling_at(Leg(read_line(files[0]), read_train(files[1])), dwell_s=_DWELL_S)
    size = {"legs": len(journey.legs), "length_km": journey.whole.length_m / 1000}
    saved = {f"saved_{x:.0%}": _saved_percent(journey, x) for x in _SUPPLEMENTS}
    return size | saved | dict(zip(_CAPACITY, _capacity(journey), strict=True))


def _optimum(journey: Journey) -> Trajectory:
    return plan_journey(journey).drive(lambda leg, time_s, _: optimal(leg)(time_s)).trajectory


def _saved_percent(journey: Journey, supplement: float) -> float:
    running_s = sum(leg.fastest_s for leg in journey.legs)
    timed = journey.within(journey.fastest_s + supplement * running_s)
    shared_kwh, even_kwh = (
        figures(journey.whole, _optimum(each)).energy_kwh
        for each in (timed, evenly(timed) or timed)
    )
    return 100 * (1 - shared_kwh / even_kwh)


def _capacity(journey: Journey) -> list[float]:
    fixed, moving, coupled = headways(_optimum(journey), journey.whole.train, HeadwaySettings())
    values = [each.headway_s for each in (fixed, moving, coupled)]
    values.append(100 * (coupled.trains_per_hour / moving.trains_per_hour - 1))
    return [*values, *(float(np.median(each.along_s)) for each in (moving, coupled))]
