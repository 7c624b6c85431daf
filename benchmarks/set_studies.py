"""Sets against their optimum, with an elastic gap beside a constant one.

The variable TTOBENCH names a folder with TTOBench's tracks and trains.
"""

from collections.abc import Sequence
from pathlib import Path

from .pages import publish, table
from .studies import RESULTS, column, grouped, rows_of, study, ttobench, worst

PAGE = RESULTS / "sets.md"
_BOTH = ("spacing=constant,elastic", "analyses=[]", "hydra/launcher=basic")
_METRO = "CN_Songjiazhuang_Yizhuang"
_LEGS = {
    "CH_Stadelhofen_Altstetten": {0: 136, 1: 163, 2: 166},
    _METRO: {0: 204, 2: 170, 8: 184},
    "CH_StGallen_Wil": {0: 1249},
}
"""Each track's legs, and their timetables in seconds."""
_HEADER = [
    *("Running time (s)", "Constant gap (kWh)", "Excess (%)", "Elastic gap (kWh)", "Excess (%)"),
    *("Elastic saves (%)", "Latest (s)", "Stop (m)"),
]


def set_on_hilly() -> None:
    line = ("scenario=line", "env.track=hilly", "env.train=regional", "env.times=[910]")
    leaders = {"The set's optimum": (), "Behind `generalist`": ("run=generalist",)}
    rows = [
        [name, *_cells(study(f"sets/hilly-{at}", "simulate", *line, *words, *_BOTH))]
        for at, (name, words) in enumerate(leaders.items())
    ]
    publish(PAGE, "hilly", table(["Plan", *_HEADER], rows))


def sets_on_real_lines() -> None:
    if not (folder := ttobench()):
        return
    train = f"env.train={folder / 'NL_Intercity_VIRM6.json'}", "env.train_length_m=162"
    rows = []
    for track, times in _LEGS.items():
        line = ("scenario=line", f"env.track={folder / track}.json", "env.curve_constant_m=0")
        for leg, scheduled_s in times.items():
            words = (*line, *train, f"env.leg={leg}", f"env.times=[{scheduled_s}]", *_BOTH)
            sweep = study(f"sets/{track}-{leg}", "simulate", *words)
            rows.append([f"`{track}`, {leg}", *_cells(sweep)])
    publish(PAGE, "real-lines", table(["Leg", *_HEADER], rows))


def set_journey() -> None:
    if not (folder := ttobench()):
        return
    sweep = study(
        "sets/journey",
        "simulate",
        *("scenario=journey", f"env.track={folder / _METRO}.json", "env.times=[2000]"),
        *(f"env.train={folder / 'CN_Beijing_Subway.json'}", "link.delay=0.5", "disturbance=light"),
        *_BOTH,
    )
    stops, rows = rows_of(sweep, "stops.csv"), rows_of(sweep, "convoy.csv")
    late_s, margin_m = max(column(stops, "late_s")), min(column(rows, "min_safety_margin_m"))
    cells = [*_cells(sweep)[:-2], f"{late_s:+z.1f}", f"{worst(stops, 'stop_error_m'):.3f}"]
    publish(PAGE, "journey", table([*_HEADER, "Safety margin (m)"], [[*cells, f"{margin_m:.1f}"]]))


def _cells(sweep: Path) -> Sequence[str]:
    by_spacing = grouped(rows_of(sweep, "convoy.csv"), lambda row: row["elastic"])
    sets = by_spacing["0"], by_spacing["1"]
    rows, spent = sets[0] + sets[1], [sum(column(own, "energy_kwh")) for own in sets]
    scheduled_s, cells = float(rows[0]["scheduled_s"]), list[str]()
    for own, kwh in zip(sets, spent, strict=True):
        cells += [f"{kwh:.2f}", f"{100 * (kwh / float(own[0]['set_optimum_kwh']) - 1):z.1f}"]
    return [
        f"{scheduled_s:g}",
        *cells,
        f"{100 * (1 - spent[1] / spent[0]):z.1f}",
        f"{max(column(rows, 'time_s')) - scheduled_s:+z.1f}",
        f"{worst(rows, 'stop_error_m'):.3f}",
    ]
