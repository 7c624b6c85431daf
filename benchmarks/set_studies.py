"""Sets against their optimum, with an elastic gap beside a constant one.

The variable TTOBENCH names a folder with TTOBench's tracks and trains.
"""

from .pages import table
from .records import found, publish_from, recorded
from .studies import RESULTS, Row, column, grouped, rows_of, study, ttobench, worst

PAGE = RESULTS / "sets.md"
_BOTH = ("spacing=constant,elastic", "analyses=[]", "hydra/launcher=basic")
_SPACINGS = ("constant", "elastic")
_METRO = "CN_Songjiazhuang_Yizhuang"
_LEGS = {
    "CH_Stadelhofen_Altstetten": {0: 136, 1: 163, 2: 166},
    _METRO: {0: 204, 2: 170, 8: 184},
    "CH_StGallen_Wil": {0: 1249},
}
"""Each track's legs, and their timetables in seconds."""
_HEADER = [
    *("Running time (s)", "Constant gap (kWh)", "Excess (%)", "Elastic gap (kWh)", "Excess (%)"),
    *("Elastic saves (%)", "Latest (s)", "Stop (m)", "Safety margin (m)"),
]


def set_on_hilly() -> None:
    line = ("scenario=line", "env.track=hilly", "env.train=regional", "env.times=[910]")
    leaders = {"The set's optimum": (), "Behind `generalist`": ("run=generalist",)}
    rows = found(
        _row(f"hilly-{at}", name, *line, *words) for at, (name, words) in enumerate(leaders.items())
    )
    _publish(rows, "hilly", "Plan")


def sets_on_real_lines() -> None:
    folder, rows = ttobench(), []
    train = f"env.train={folder}/NL_Intercity_VIRM6.json", "env.train_length_m=162"
    for track, times in _LEGS.items():
        line = ("scenario=line", f"env.track={folder}/{track}.json", "env.curve_constant_m=0")
        for leg, scheduled_s in times.items():
            words = (*line, *train, f"env.leg={leg}", f"env.times=[{scheduled_s}]")
            rows.append(_row(f"{track}-{leg}", f"`{track}`, {leg}", *words, possible=bool(folder)))
    _publish(found(rows), "real-lines", "Leg")


def set_journey() -> None:
    folder = ttobench()
    row = _row(
        "journey", f"`{_METRO}`",
        "scenario=journey", f"env.track={folder}/{_METRO}.json", "env.times=[2000]",
        f"env.train={folder}/CN_Beijing_Subway.json", "link.delay=0.5", "disturbance=light",
        possible=bool(folder),
    )  # fmt: skip
    _publish(found([row]), "journey", "Line")


def _row(name: str, label: str, *words: str, possible: bool = True) -> Row | None:
    def measure() -> dict[str, object]:
        sweep = study(f"sets/{name}", "simulate", *words, *_BOTH)
        rows, stops = rows_of(sweep, "convoy.csv"), rows_of(sweep, "stops.csv")
        scheduled_s = float(rows[0]["scheduled_s"])
        measured: dict[str, object] = {"label": label, "scheduled_s": scheduled_s}
        for spacing, own in grouped(rows, lambda row: _SPACINGS[int(row["elastic"])]).items():
            measured[f"{spacing}_kwh"] = sum(column(own, "energy_kwh"))
            measured[f"{spacing}_optimum_kwh"] = float(own[0]["set_optimum_kwh"])
        late_s = column(stops, "late_s") or [x - scheduled_s for x in column(rows, "time_s")]
        return measured | {
            "late_s": max(late_s),
            "stop_m": worst(stops or rows, "stop_error_m"),
            "margin_m": min(column(rows, "min_safety_margin_m")),
        }

    return recorded("set_studies", {"study": name}, measure, possible)


def _publish(rows: list[Row], block: str, first: str) -> None:
    def cells(row: Row) -> list[str]:
        spent, texts = [float(row[f"{each}_kwh"]) for each in _SPACINGS], list[str]()
        for spacing, kwh in zip(_SPACINGS, spent, strict=True):
            excess = kwh / float(row[f"{spacing}_optimum_kwh"]) - 1
            texts += [f"{kwh:.2f}", f"{100 * excess:z.1f}"]
        forms = {"late_s": "+z.1f", "stop_m": ".3f", "margin_m": ".1f"}
        texts += [f"{100 * (1 - spent[1] / spent[0]):z.1f}"]
        texts += [format(float(row[name]), form) for name, form in forms.items()]
        return [row["label"], row["scheduled_s"], *texts]

    publish_from(rows, PAGE, block, table([first, *_HEADER], map(cells, rows)))
