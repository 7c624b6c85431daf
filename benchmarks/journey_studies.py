"""Whole journeys: what sharing out the slack saves, and what coupling wins.

The variable TTOBENCH names a folder with TTOBench's tracks and trains.
"""

from pathlib import Path

import numpy as np

from vcts.formats import read_line, read_train
from vcts.physics import Leg, Trajectory
from vcts.planning import HeadwaySettings, Journey, headways, plan_journey
from vcts.planning.drivers import optimal
from vcts.planning.schedule import evenly
from vcts.reports import figures

from .driver_studies import PAGE
from .pages import publish, table
from .studies import charged, ttobench

_TRACKS = ("CN_Songjiazhuang_Yizhuang", "CH_Stadelhofen_Altstetten", "00_reference")
_TRAIN = "CH_Stadler_FLIRT_TPF"
_SUPPLEMENTS = (0.05, 0.15, 0.3)
_DWELL_S = 30.0


@charged
def journeys() -> None:
    if not (folder := ttobench()):
        return
    train = read_train(Path(folder, f"{_TRAIN}.json"))
    legs = {"metro": Leg(read_line("metro"), read_train("metro"))}
    legs |= {name: Leg(read_line(Path(folder, f"{name}.json")), train) for name in _TRACKS}
    calls = {f"`{name}`": Journey.calling_at(leg, dwell_s=_DWELL_S) for name, leg in legs.items()}

    header = ["Line", "Legs", "Length (km)", *(f"Saved with {x:.0%} (%)" for x in _SUPPLEMENTS)]
    publish(PAGE, "slack", table(header, ([name, *_savings(x)] for name, x in calls.items())))
    header = ["Line", "Fixed block (s)", "Moving block (s)", "Coupled (s)", "More trains (%)"]
    header += ["Median place: moving block (s)", "coupled (s)"]
    publish(PAGE, "capacity", table(header, ([name, *_capacity(x)] for name, x in calls.items())))


def _optimum(journey: Journey) -> Trajectory:
    return plan_journey(journey).drive(lambda leg, time_s, _: optimal(leg)(time_s)).trajectory


def _savings(journey: Journey) -> list[object]:
    running_s, savings = sum(leg.fastest_s for leg in journey.legs), []
    for supplement in _SUPPLEMENTS:
        timed = journey.within(journey.fastest_s + supplement * running_s)
        shared_kwh, even_kwh = (
            figures(journey.whole, _optimum(each)).energy_kwh
            for each in (timed, evenly(timed) or timed)
        )
        savings.append(f"{100 * (1 - shared_kwh / even_kwh):.1f}")
    return [len(journey.legs), f"{journey.whole.length_m / 1000:.1f}", *savings]


def _capacity(journey: Journey) -> list[str]:
    fixed, moving, coupled = headways(_optimum(journey), journey.whole.train, HeadwaySettings())
    values = [each.headway_s for each in (fixed, moving, coupled)]
    values.append(100 * (coupled.trains_per_hour / moving.trains_per_hour - 1))
    return [f"{x:.1f}" for x in (*values, np.median(moving.along_s), np.median(coupled.along_s))]
