"""What a disturbance costs a set, at a constant gap and with a window to coast in."""

from dataclasses import replace
from functools import cache

from vcts.convoy import run_convoy
from vcts.physics import Leg
from vcts.planning.drivers import optimal
from vcts.reports import figures
from vcts.reports.leader.seeds import mean_interval

from .convoy_studies import PAGE, ready_sets
from .pages import publish, table
from .studies import charged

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


@charged
def disturbed_set() -> None:
    rows = [
        [name, f"`{disturbance}`", *_cells(*words, f"disturbance={disturbance}")]
        for name, words in _CASES.items()
        for disturbance in ("light", "heavy")
    ]
    publish(PAGE, "disturbed-set", table(_HEADER, rows))


def _cells(*words: str) -> list[object]:
    (ready,) = ready_sets(*words)
    leg, trip, settings = ready.leg, ready.trip, ready.convoy.settings
    runs = [run_convoy(leg, trip.plan, "pso_mpc", replace(settings, seed=seed)) for seed in _SEEDS]
    excesses, trips = [], []
    for run in runs:
        legs = [replace(leg, train=each.train) for each in run.trains]
        pairs = zip(legs, run.trains, strict=True)
        own = [figures(true, each.trajectory, each.place_m) for true, each in pairs]
        least_kwh = sum(_least_kwh(true, trip.scheduled_s) for true in legs)
        excesses.append(100 * (sum(each.energy_kwh for each in own) / least_kwh - 1))
        trips += own
    planned_kwh = sum(each.traction_kwh for each in trip.baselines.planned)
    late_s = [each.time_s - trip.scheduled_s for each in trips]
    gaps_m = [run.gap_m(follower) for run in runs for follower in range(1, settings.trains)]
    low, high = mean_interval(excesses)
    return [
        f"{100 * (planned_kwh / settings.trains / _least_kwh(leg, trip.scheduled_s) - 1):.1f}",
        f"{sum(excesses) / len(excesses):.1f} ({low:.1f} to {high:.1f})",
        ", ".join(f"{each:.1f}" for each in excesses),
        f"{max(abs(each.stop_error_m) for each in trips):.3f}",
        f"{min(late_s):+z.1f} to {max(late_s):+z.1f}",
        f"{min(map(min, gaps_m)):.0f} to {max(map(max, gaps_m)):.0f}",
        sum(each.interventions for run in runs for each in run.trains),
    ]


@cache
def _least_kwh(leg: Leg, scheduled_s: float) -> float:
    return figures(leg, optimal(leg)(scheduled_s).trajectory).energy_kwh
