"""The followers' published figures, and those of the other papers' experiments."""

from collections.abc import Sequence
from dataclasses import asdict

from vcts.controllers.tracking import CONTROLLERS
from vcts.workflows.cli.composition import checked, composed, composing
from vcts.workflows.cli.overrides import as_override
from vcts.workflows.scenario import departures
from vcts.workflows.sets import Departure

from . import moth_flame, safety_campaign
from .pages import table
from .records import found, publish_from, recorded, recorded_rows
from .studies import RESULTS, SEEDS, Row, arrivals, column, grouped, picked, rows_of, study, worst

PAGE, PAPERS = RESULTS / "followers.md", RESULTS / "papers.md"
_COMPARED = "controller=[pso_mpc,mpc,dmpc,nmpc,pid,lqr]"
_POOR_LINK = ("link.delay=0.5", "link.loss=0.1")
_HEADER = [
    "Mean spacing error (m)",
    "Peak spacing error (m)",
    "Stop (m)",
    "Arrival (s)",
    "Energy above the plan (%)",
    "Jerk (m/s³)",
    "Least safety margin (m)",
]
_ERRORS = ("mean_spacing_error_m", "max_spacing_error_m", "stop_error_m")
_COLUMNS = (
    *("job", "controller", "train", "scheduled_s", "time_s", *_ERRORS, "energy_kwh", "planned_kwh"),
    *("set_excess_percent", "peak_jerk_mps3", "min_safety_margin_m"),
)
_BATCH = 100
"""Episodes of the safety campaign in one recorded row."""


def ready_sets(*words: str) -> list[Departure]:
    """The sets that `simulate.py` would run for these words."""
    with composing():
        overrides = [as_override(word, sweep=False) for word in words]
        config = checked("simulate", composed("simulate", overrides))
    return [each for each in departures(config) if isinstance(each, Departure)]


def learned_set() -> None:
    rows = _simulated("set", "run=pretrained", "controller=pso_mpc")
    lines = [
        [f"{scheduled_s:g} s", *_summary(each), f"{worst(each, 'set_excess_percent'):.1f}"]
        for scheduled_s, each in grouped(rows, lambda row: float(row["scheduled_s"])).items()
    ]
    header = ["Running time", *_HEADER, "Excess energy of the set (%)"]
    publish_from(rows, PAGE, "set", table(header, lines))


def controllers() -> None:
    rows = _simulated(
        "compared", "run=pretrained", "env.times=[900]", _COMPARED, "disturbance=heavy"
    )
    _publish("compared", ["Controller"], grouped(rows, lambda row: f"`{row['controller']}`"))

    everyone = f"controller=[{','.join(CONTROLLERS)}]"
    rows = _simulated("everyone", "scenario=jinan_tsr", everyone, "disturbance=light", *_POOR_LINK)
    _publish("everyone", ["Controller"], grouped(rows, lambda row: f"`{row['controller']}`"))


def radio() -> None:
    words = ("scenario=jinan", "env.times=[900]", "disturbance=light")
    rows = _simulated("delays", *words, "link.delay=0.0,0.25,0.5,1.0")
    groups = grouped(rows, lambda row: float(row["job"].rpartition("-")[2]))
    _publish("delays", ["Delay (s)"], dict(sorted(groups.items())))

    cases = {
        "`jinan_tsr`, delay of 0 to 0.5 s, `light`": (
            "scenario=jinan_tsr",
            "link.jitter_s=0.5",
            "disturbance=light",
            SEEDS,
        ),
        "`jinan`, 10 followers, 0.5 s delay, 10% loss, `light`": (
            *words,
            "followers=10",
            *_POOR_LINK,
        ),
    }
    groups = {
        name: _simulated(f"stress_{at}", *each) for at, (name, each) in enumerate(cases.items())
    }
    _publish("stress", ["Case"], groups)


def safety() -> None:
    def batch(state: str, seeds: range) -> Row | None:
        key = {"protection": state, "first_seed": seeds[0]}
        return recorded("safety", key, lambda: asdict(trials[state](seeds)["all"]))

    trials, lines, every = safety_campaign.TRIALS, [], []
    for state, seeds in safety_campaign.seeds().items():
        rows = found(batch(state, seeds[at : at + _BATCH]) for at in seeds[::_BATCH])
        names = ("episodes", "gap_breaches", "speed_breaches", "neutral_breaches")
        episodes, gaps, *others = (round(sum(column(rows, name))) for name in names)
        lines.append([state, episodes, gaps, f"{min(column(rows, 'min_gap_m')):.1f}", *others])
        every += rows
    header = [
        "Protection",
        "Episodes",
        "With a gap under 100 m",
        "Least gap (m)",
        "With a limit exceeded",
        "With traction in a neutral section",
    ]
    publish_from(every, PAGE, "safety", table(header, lines))


def other_papers() -> None:
    def show(scenario: str, file: str, columns: Sequence[str], **only: str) -> None:
        def measure() -> list[dict]:
            rows = rows_of(study(scenario, "simulate", f"scenario={scenario}"), f"{file}.csv")
            return picked((row for row in rows if only.items() <= row.items()), *columns)

        _show(scenario, recorded_rows(f"paper_{scenario}", {}, measure), columns)

    errors = ("first_prediction_error_kmh", "late_prediction_error_kmh")
    show(
        "cruise",
        "cruise",
        ("case", *errors, "final_speed_kmh", "peak_jerk_mps3", "search_ms"),
        train="3",
    )
    deviations = ("controller", "train", "spacing_deviation_m", "late_spacing_deviation_m")
    show("coupling", "coupling", (*deviations, "coupled_s", "cacc_chosen_percent"))
    show("speed_change", "speed_change", deviations[:3])

    def as_published() -> list[dict]:
        words = ("controller=opo_mcf_dmpc", "controllers.opo_mcf_dmpc.single_model_start=false")
        sweep = study("published_search", "simulate", "scenario=speed_change", *words)
        return picked(rows_of(sweep, "speed_change.csv"), *deviations[:3])

    rows = recorded_rows("paper_published_search", {}, as_published)
    deviation_m = worst(rows, "spacing_deviation_m")
    sentence = f"With its search as published, `opo_mcf_dmpc` deviates by {deviation_m:.1f} m."
    publish_from(rows, PAPERS, "published-search", sentence)
    show(
        "metro",
        "metro",
        ("case", "controller", "mean_speed_error_mps", "mean_position_error_m", "stop_error_m"),
    )
    show(
        "emu",
        "variants",
        ("variant", "max_speed_error_kmh", "start_speed_error_kmh", "max_coupler_force_n"),
    )

    columns = ("train", "start", "search", "mean_cost", "best_cost", "worst_cost", "cpu_ms")
    rows = recorded_rows(
        "paper_moth_flame", {}, lambda: [x._asdict() for x in moth_flame.compare()]
    )
    _show("moth-flame", rows, columns)


def _show(block: str, rows: list[Row], columns: Sequence[str]) -> None:
    lines = [[_cell(row[name]) for name in columns] for row in rows]
    publish_from(rows, PAPERS, block, table([f"`{name}`" for name in columns], lines))


def _simulated(name: str, *words: str) -> list[Row]:
    def measure() -> list[dict]:
        return picked(rows_of(study(name, "simulate", *words), "convoy.csv"), *_COLUMNS)

    return recorded_rows("followers", {"study": name}, measure)


def _publish(name: str, labels: list[str], groups: dict) -> None:
    lines = [[label, *_summary(each)] for label, each in groups.items()]
    rows = [row for each in groups.values() for row in each]
    publish_from(rows, PAGE, name, table([*labels, *_HEADER], lines))


def _summary(trains: list[Row]) -> list[str]:
    """The worst train of any run, in each figure."""
    extra = [100 * (float(row["energy_kwh"]) / float(row["planned_kwh"]) - 1) for row in trains]
    return [
        *(f"{worst(trains, name):.3f}" for name in _ERRORS),
        arrivals(trains),
        f"{max(extra):z.1f}",
        f"{worst(trains, 'peak_jerk_mps3'):.2f}",
        f"{min(column(trains, 'min_safety_margin_m')):.1f}",
    ]


def _cell(text: str) -> str:
    try:
        value = float(text)
    except ValueError:
        return text
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{round(value, 5):z.4g}"
