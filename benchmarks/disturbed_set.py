"""What a disturbance costs a set, at a constant gap and with a window to coast in."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from vcts.convoy import run_convoy
from vcts.physics import Leg
from vcts.planning.drivers import optimal
from vcts.reports import figures
from vcts.reports.leader.seeds import mean_interval

from .convoy_studies import PAGE, ready_sets
from .pages import table
from .records import publish_from, recorded_rows
from .studies import Row, column, worst

_SEEDS = range(5)
_JINAN = ("scenario=jinan", "env.times=[900]")
_HILLY = ("scenario=line", "env.track=hilly", "env.train=regional", "env.times=[950]")
_METRO = ("scenario=line", "env.track=metro", "env.train=metro", "env.times=[115]")
_CASES = {
    "`jinan`, 900 s, constant": _JINAN,
    "`jinan`, 900 s, elastic": (*_JINAN, "spacing=elastic"),
    "`hilly`, 950 s, elastic": (*_HILLY, "spacing=elastic"),
    "`metro`, 115 s, elastic": (*_METRO, "spacing=elastic"),
}
_HEADER = [
    "Set",
    "Disturbance",
    "The plan's excess (%)",
    "Excess energy (%)",
    "Each seed",
    "Stop (m)",
    "Arrival (s)",
    "Gaps (m)",
    "Interventions",
]


def disturbed_set() -> None:
    lines, every = [], []
    for name, words in _CASES.items():
        for disturbance in ("light", "heavy"):
            command = (*words, f"disturbance={disturbance}")
            key = {"command": " ".join(command)}
            rows = recorded_rows("disturbed_set", key, partial(_runs, *command))
            lines.append([name, f"`{disturbance}`", *_cells(rows)])
            every += rows
    publish_from(every, PAGE, "disturbed-set", table(_HEADER, lines))


def _cells(rows: list[Row]) -> list[object]:
    excesses = column(rows, "excess_percent")
    low, high = mean_interval(excesses)
    return [
        f"{float(rows[0]['planned_excess_percent']):.1f}",
        f"{sum(excesses) / len(excesses):.1f} ({low:.1f} to {high:.1f})",
        ", ".join(f"{each:.1f}" for each in excesses),
        f"{worst(rows, 'stop_error_m'):.3f}",
        f"{min(column(rows, 'earliest_s')):+z.1f} to {max(column(rows, 'latest_s')):+z.1f}",
        f"{min(column(rows, 'min_gap_m')):.0f} to {worst(rows, 'max_gap_m'):.0f}",
        round(sum(column(rows, "interventions"))),
    ]


def _runs(*words: str) -> Iterator[dict[str, float]]:
    (ready,) = ready_sets(*words)
    leg, trip, settings = ready.leg, ready.trip, ready.convoy.settings
    planned_kwh = sum(each.traction_kwh for each in trip.baselines.planned) / settings.trains
    for seed in _SEEDS:
        run = run_convoy(leg, trip.plan, "pso_mpc", replace(settings, seed=seed))
        legs = [replace(leg, train=each.train) for each in run.trains]
        pairs = zip(legs, run.trains, strict=True)
        own = [figures(true, each.trajectory, each.place_m) for true, each in pairs]
        least_kwh = sum(_least_kwh(true, trip.scheduled_s) for true in legs)
        gaps_m = [run.gap_m(follower) for follower in range(1, settings.trains)]
        yield {
            "seed": seed,
            "planned_excess_percent": 100 * (planned_kwh / _least_kwh(leg, trip.scheduled_s) - 1),
            "excess_percent": 100 * (sum(each.energy_kwh for each in own) / least_kwh - 1),
            "stop_error_m": max(abs(each.stop_error_m) for each in own),
            "earliest_s": min(each.time_s for each in own) - trip.scheduled_s,
            "latest_s": max(each.time_s for each in own) - trip.scheduled_s,
            "min_gap_m": min(map(min, gaps_m)),
            "max_gap_m": max(map(max, gaps_m)),
            "interventions": sum(each.interventions for each in run.trains),
        }


@cache
def _least_kwh(leg: Leg, scheduled_s: float) -> float:
    return figures(leg, optimal(leg)(scheduled_s).trajectory).energy_kwh
