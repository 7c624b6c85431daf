"""What the leader achieves with the defaults of `train.py`."""

import shutil
from dataclasses import replace
from statistics import mean

from vcts.conf.env_config import EnvConfig
from vcts.conf.train_config import TrainConfig
from vcts.envs.leader.drivers import full_power
from vcts.formats.atomic import write_text
from vcts.planning.drivers import hold_coast
from vcts.reports import write_plot
from vcts.reports.leader.plots import looks_of, profile_plots
from vcts.reports.leader.results import LeaderResult
from vcts.store.saved_run import PRETRAINED

from .over_seeds import HEADER, SEEDS, cells, median_seed
from .pages import DOCS, ROOT, headline, publish, table
from .studies import RESULTS, study
from .trainings import Training, configured, excess_percent, judged, task_of, trained

PAGE = RESULTS / "leader.md"
AGENT = "icm_per_d3qn"
JINAN = EnvConfig(track="jinan", train="crh3c")
HILLY = EnvConfig(track="hilly", train="regional", supervision="timed")
LINES = {"jinan": JINAN, "hilly": HILLY}

_CASES = ROOT / "tests" / "cases"
_FAST = replace(HILLY, train="crh3c")
_OTHER_LEGS = {
    "jinan_tsr": replace(JINAN, track="jinan_tsr", times=(600.0,)),
    "metro": replace(HILLY, track="metro", train="metro"),
    "valley": replace(HILLY, track="valley", train="freight"),
    "fast_level.csv": replace(_FAST, track=str(_CASES / "fast_level.csv")),
    "neutral_sections.csv": replace(
        _FAST, track=str(_CASES / "neutral_sections.csv"), times=(640.0,)
    ),
}
_RULES = ("`full_power` under `timed` (%)", "`hold_coast` (%)")

# Lin et al. 2025, Table 3: (kWh, seconds late, stop error in m) for 840, 900, 960 and 1020 s.
_TABLE_3 = {
    "ICM-PER-D3QN": (
        (77.76, -1.39, 0.09),
        (85.21, 0.2, 0.01),
        (116.81, -3.22, 0.01),
        (65.99, 1.43, 0.11),
    ),
    "DQN": ((92.6, 4.14, 0.28), (85.28, -3.58, 0.01), (117.24, -2.89, 0.21), (69.05, 4.07, 0.07)),
}


def defaults() -> None:
    trips = {name: [_default(env, seed).trips for seed in SEEDS] for name, env in LINES.items()}
    rules = {name: [excess_percent(each) for each in _rules(env)] for name, env in LINES.items()}
    rows = [
        [f"`{name}`", *cells(trips[name]), *(f"{each:.2f}" for each in rules[name])]
        for name in LINES
    ]
    publish(PAGE, "defaults", table(["Line", *HEADER, *_RULES], rows))

    jinan, hilly = ([trip for each in trips[name] for trip in each] for name in LINES)
    stop_m = max(0.001, *(abs(trip.figures.stop_error_m) for trip in jinan))
    off_s = max(0.1, *(abs(trip.arrival_error_s) for trip in jinan))
    headline(
        "leader",
        "**Learning one leg from reward.** "
        f"On the level line `jinan`, over five seeds and four timetables, the learned leader "
        f"uses {excess_percent(jinan):.1f}% more energy than the optimum, arrives within "
        f"{off_s:.1f} s and stops within {stop_m:.3f} m. Two rules that "
        f"learn nothing do no worse there: `full_power` under `timed` supervision needs "
        f"{rules['jinan'][0]:.1f}%, and `hold_coast` {rules['jinan'][1]:.1f}%. On `hilly` "
        f"learning pays, with {excess_percent(hilly):.1f}% against their "
        f"{rules['hilly'][0]:.0f}% and {rules['hilly'][1]:.0f}%.",
    )


def other_legs() -> None:
    rows = []
    for name, env in _OTHER_LEGS.items():
        (trip,) = _default(env, 0).trips
        rows.append(
            [
                f"`{name}`, `{env.train}`",
                f"{trip.leg.length_m / 1000:.1f} km in {trip.scheduled_s:g} s",
                f"{trip.gap_percent:z.2f}",
                f"{trip.arrival_error_s:+z.1f}",
                *(f"{excess_percent(each):z.2f}" for each in _rules(env)),
            ]
        )
    header = ["Line and train", "Leg", "Excess energy (%)", "Arrival (s)", *_RULES]
    publish(PAGE, "other-legs", table(header, rows))


def pretrained() -> None:
    """Seed 0 of the defaults ships in the package."""
    run = study("default_jinan", "train", "env=jinan", "seed=0") / "job"
    for name in ("leg.json", "checkpoints/best.pt"):
        shutil.copyfile(run / name, PRETRAINED / name)
    for name in ("run.json", "config.yaml"):
        write_text(PRETRAINED / name, (run / name).read_text("utf-8").replace(f"{ROOT}/", ""))


def picture() -> None:
    trips = [*median_seed([_default(HILLY, seed) for seed in SEEDS]).trips, *_rules(HILLY)[1]]
    plot = profile_plots(trips, looks_of(trip.family for trip in trips))[0]
    write_plot(DOCS / "images" / "profile.png", plot)


def paper() -> None:
    def cell(energy_kwh: float, late_s: float, stop_m: float) -> str:
        return f"{energy_kwh:.1f} kWh, {late_s:+z.1f} s, {stop_m:.2f} m"

    def measured(trips: tuple[LeaderResult, ...]) -> str:
        return cell(
            mean(trip.figures.energy_kwh for trip in trips),
            max((trip.arrival_error_s for trip in trips), key=abs),
            max(abs(trip.figures.stop_error_m) for trip in trips),
        )

    ours = [_default(JINAN, seed) for seed in SEEDS]
    rows = [
        ["The optimum", *(f"{trip.optimum_objective_kwh:.1f} kWh" for trip in ours[0].trips)],
        ["Our defaults", *map(measured, zip(*(each.trips for each in ours), strict=True))],
        *(
            [f"Their Table 3, {name}", *(cell(*each) for each in figures)]
            for name, figures in _TABLE_3.items()
        ),
    ]
    publish(PAGE, "paper", table(["", *(f"{time:g} s" for time in task_of(JINAN).times)], rows))


def _default(env: EnvConfig, seed: int) -> Training:
    return trained(configured(env, AGENT, TrainConfig.steps, seed))


def _rules(env: EnvConfig) -> list[list[LeaderResult]]:
    """The trips of the drivers in `_RULES`."""
    task = task_of(replace(env, supervision="timed"))
    drivers = {"full_power": full_power(task), "hold_coast": hold_coast(task.leg)}
    return [judged(task, name, driver) for name, driver in drivers.items()]
