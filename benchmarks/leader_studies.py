"""The leader's published figures."""

import shutil
from dataclasses import replace
from itertools import groupby
from pathlib import Path
from statistics import mean

from vcts.conf.train_config import AGENTS
from vcts.formats.atomic import write_text
from vcts.reports import write_plot
from vcts.reports.leader.plots import learning_plots, looks_of, profile_plots
from vcts.reports.leader.seeds import bootstrap_interval, interquartile_mean
from vcts.store import load_policy
from vcts.store.saved_run import PRETRAINED
from vcts.workflows.comparison import compare, learning_curves

from .pages import DOCS, ROOT, publish, table
from .studies import RESULTS, SEEDS, Row, arrivals, column, grouped, rows_of, study, worst

PAGE = RESULTS / "leader.md"
LINES = {"jinan": ["env=jinan"], "hilly": ["env=line", "env.track=hilly", "env.train=regional"]}
EQUAL_BUDGET = ("steps=400000", "validation_steps=20000", "followers=0")
BASELINES = ("optimal", "mpc", "cruise", "full_power", "random")
_HEADER = ["Gap (%)", "95% interval", "Each seed", "Worst gap (%)", "Arrival (s)", "Worst stop (m)"]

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


def default_runs(env: str) -> Path:
    return study(f"default_{env}", "train", f"env={env}", SEEDS, "followers=0")


def defaults() -> None:
    trips = {env: _policies(default_runs(env)) for env in ("jinan", "jinan_tsr")}
    rows = [[f"`{env}`", *_summary(each)] for env, each in trips.items()]
    publish(PAGE, "defaults", table(["Environment", *_HEADER], rows))
    gaps = column(trips["jinan"], "gap_percent")
    publish(
        ROOT / "README.md",
        "leader",
        f"- On `jinan`, over five seeds and four timetables, the learned leader uses "
        f"{mean(gaps):.1f}% more energy than the optimum\n  ({max(gaps):.1f}% at worst), arrives "
        f"{arrivals(trips['jinan'])} s off its timetable and stops within "
        f"{max(worst(trips['jinan'], 'stop_error_m'), 0.001):.3f} m.",
    )


def pretrained() -> None:
    """Seed 0 of the default runs, without its replay, ships in the package."""
    run = default_runs("jinan") / "seed-0"
    for name in ("leg.json", "checkpoints/best.pt"):
        (PRETRAINED / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(run / name, PRETRAINED / name)
    for name in ("run.json", "config.yaml"):
        write_text(PRETRAINED / name, (run / name).read_text("utf-8").replace(f"{ROOT}/", ""))


def agents() -> None:
    for line, words in LINES.items():
        sweep = _agent_runs(line)
        by_agent = grouped(_policies(sweep), lambda row: row["agent"])
        others = study(f"drivers_{line}", "evaluate", *words, f"drivers=[{','.join(BASELINES)}]")
        by_driver = grouped(rows_of(others, "leader.csv"), lambda row: row["driver"])
        rows = [
            [f"`{name}`", *_summary((by_agent | by_driver)[name])] for name in (*AGENTS, *BASELINES)
        ]
        publish(PAGE, f"agents-{line}", table(["Driver", *_HEADER], rows))

        policies = [
            load_policy(run) for name in AGENTS for run in sorted(sweep.glob(f"agent-{name}_seed*"))
        ]
        energy = learning_plots(learning_curves(policies), looks_of(AGENTS))[0]
        write_plot(
            DOCS / "images" / f"learning-{line}.png", replace(energy, title=f"Learning on {line}")
        )


def supervision() -> None:
    rows = []
    for line, words in LINES.items():
        for level in ("protection", "reference", "timed"):
            if level == {"jinan": "reference", "hilly": "timed"}[line]:
                sweep = _agent_runs(line)
            else:
                sweep = study(
                    f"{level}_{line}",
                    "train",
                    *words,
                    f"env.supervision={level}",
                    SEEDS,
                    *EQUAL_BUDGET,
                )
            learned = [row for row in _policies(sweep) if row["agent"] == "icm_per_d3qn"]
            unlearned = [
                row for row in rows_of(sweep, "leader.csv") if row["driver"] == "full_power"
            ]
            full_power = f"{mean(column(unlearned, 'gap_percent')):.1f}%, {arrivals(unlearned)} s"
            rows.append([f"`{line}`", f"`{level}`", *_summary(learned), full_power])
    publish(PAGE, "supervision", table(["Line", "Supervision", *_HEADER, "`full_power`"], rows))


def paper() -> None:
    sweep = study(
        "paper", "train", "experiment=paper", "agent=icm_per_d3qn,dqn", SEEDS, "followers=0"
    )
    ours = {
        "Our defaults": _policies(default_runs("jinan")),
        **{
            f"`experiment=paper`, `{name}`": each
            for name, each in grouped(_policies(sweep), lambda row: row["agent"]).items()
        },
    }

    def cell(energy_kwh: float, late_s: float, stop_m: float) -> str:
        return f"{energy_kwh:.1f} kWh, {late_s:+z.1f} s, {stop_m:.2f} m"

    def measured(trips: list[Row]) -> str:
        late = [float(row["time_s"]) - float(row["scheduled_s"]) for row in trips]
        energy = float(interquartile_mean(column(trips, "energy_kwh")))
        return cell(energy, max(late, key=abs), worst(trips, "stop_error_m"))

    by_time = {name: grouped(trips, lambda row: row["scheduled_s"]) for name, trips in ours.items()}
    times = by_time["Our defaults"]
    rows = [
        ["The optimum", *(f"{float(each[0]['optimum_kwh']):.1f} kWh" for each in times.values())],
        *([name, *map(measured, groups.values())] for name, groups in by_time.items()),
        *(
            [f"Their Table 3, {name}", *(cell(*each) for each in cells)]
            for name, cells in _TABLE_3.items()
        ),
    ]
    publish(PAGE, "paper", table(["", *(f"{float(str(time)):g} s" for time in times)], rows))


def picture() -> None:
    """The README's: the first seed on the hilly line."""
    policy = load_policy(_agent_runs("hilly") / "agent-icm_per_d3qn_seed-0")
    trips = compare(
        policy.task, [policy], ("policy", "optimal", "full_power"), policy.task.times, 0
    )
    plot = profile_plots(trips, looks_of(trip.family for trip in trips))[0]
    write_plot(DOCS / "images" / "profile.png", plot)


def _agent_runs(line: str) -> Path:
    return study(
        f"agents_{line}", "train", *LINES[line], f"agent={','.join(AGENTS)}", SEEDS, *EQUAL_BUDGET
    )


def _policies(sweep: Path) -> list[Row]:
    return [row for row in rows_of(sweep, "leader.csv") if row["driver"] == "policy"]


def _summary(trips: list[Row]) -> list[str]:
    """Each seed counts once, with its mean over the timetables."""
    seeds = [
        mean(column(each, "gap_percent")) for _, each in groupby(trips, lambda row: row["job"])
    ]
    several = len(seeds) > 1
    return [
        f"{interquartile_mean(seeds):z.2f}",
        "{:z.2f} to {:z.2f}".format(*bootstrap_interval(seeds)) if several else "",
        ", ".join(f"{gap:z.1f}" for gap in seeds) if several else "",
        f"{max(column(trips, 'gap_percent')):z.1f}",
        arrivals(trips),
        f"{worst(trips, 'stop_error_m'):.3f}",
    ]
