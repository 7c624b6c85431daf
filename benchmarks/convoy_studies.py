"""The followers' published figures, and those of the other papers' experiments."""

import json
import time
from collections.abc import Sequence
from dataclasses import asdict

from vcts.controllers.tracking import CONTROLLERS
from vcts.formats.atomic import write_text
from vcts.workflows.cli.composition import checked, composed, composing
from vcts.workflows.cli.overrides import as_override
from vcts.workflows.scenario import departures
from vcts.workflows.sets import Departure

from . import moth_flame, safety_campaign
from .pages import publish, table
from .studies import (
    FOLDER,
    RESULTS,
    SEEDS,
    Row,
    arrivals,
    column,
    grouped,
    rows_of,
    spend,
    study,
    worst,
)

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
    publish(PAGE, "set", table(["Running time", *_HEADER, "Excess energy of the set (%)"], lines))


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
    worst_cases = {}
    for number, (state, trial) in enumerate(safety_campaign.trials().items()):
        if not (file := FOLDER / f"safety_{number}.json").exists():
            began, worst_case = time.process_time(), trial()["all"]
            spend(time.process_time() - began)
            write_text(file, json.dumps(asdict(worst_case)))
        worst_cases[state] = safety_campaign.WorstCase(**json.loads(file.read_text()))
    header = [
        "Protection",
        "Episodes",
        "With a gap under 100 m",
        "Least gap (m)",
        "With a limit exceeded",
        "With traction in a neutral section",
    ]
    rows = [
        [
            state, each.episodes, each.gap_breaches, f"{each.min_gap_m:.1f}",
            each.speed_breaches, each.neutral_breaches,
        ]
        for state, each in worst_cases.items()
    ]  # fmt: skip
    publish(PAGE, "safety", table(header, rows))


def other_papers() -> None:
    def show(scenario: str, file: str, columns: Sequence[str], **only: str) -> None:
        rows = rows_of(study(scenario, "simulate", f"scenario={scenario}"), f"{file}.csv")
        rows = [row for row in rows if all(row[key] == value for key, value in only.items())]
        lines = [[_cell(row[name]) for name in columns] for row in rows]
        publish(PAPERS, scenario, table([f"`{name}`" for name in columns], lines))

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
    as_published = ("controller=opo_mcf_dmpc", "controllers.opo_mcf_dmpc.single_model_start=false")
    sweep = study("published_search", "simulate", "scenario=speed_change", *as_published)
    deviation_m = worst(rows_of(sweep, "speed_change.csv"), "spacing_deviation_m")
    sentence = f"With its search as published, `opo_mcf_dmpc` deviates by {deviation_m:.1f} m."
    publish(PAPERS, "published-search", sentence)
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
    lines = [[_cell(str(getattr(row, name))) for name in columns] for row in moth_flame.compare()]
    publish(PAPERS, "moth-flame", table([f"`{name}`" for name in columns], lines))


def _simulated(name: str, *words: str) -> list[Row]:
    return rows_of(study(name, "simulate", *words), "convoy.csv")


def _publish(name: str, labels: list[str], groups: dict) -> None:
    rows = [[label, *_summary(each)] for label, each in groups.items()]
    publish(PAGE, name, table([*labels, *_HEADER], rows))


def _summary(trains: list[Row]) -> list[str]:
    """The worst train of any run, in each figure."""
    extra = [100 * (float(row["energy_kwh"]) / float(row["planned_kwh"]) - 1) for row in trains]
    return [
        *(
            f"{worst(trains, name):.3f}"
            for name in ("mean_spacing_error_m", "max_spacing_error_m", "stop_error_m")
        ),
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
