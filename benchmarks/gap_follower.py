"""docs/results/gap-follower.md: learned gap followers between the constant gap and the optimum."""

from collections.abc import Iterator
from pathlib import Path
from statistics import median

from vcts.envs import GapTask
from vcts.reports import write_plot
from vcts.reports.gap.report import gap_plot
from vcts.store import load_gap_follower
from vcts.workflows.tasks.gap import compare

from .pages import DOCS, publish, table
from .studies import RESULTS, SEEDS, arrivals, column, grouped, rows_of, study, worst

_PAGE = RESULTS / "gap-follower.md"
_HEADER = ["Line", "Driver", "Energy (kWh)", "Saved (%)", "Of optimum (%)", "Each seed", "Gap (m)"]
_HEADER += ["Arrival (s)", "Worst stop (m)", "Overruled (cycles)"]
_ENV = "env=gap_follower"


def gap_follower() -> None:
    hilly = study("gap_hilly", "train", _ENV, SEEDS)
    metro = ("env.track=metro", "env.train=metro", "steps=100000")
    back = ("env.track=hilly", "env.train=regional", "env.reverse=true", f"run={hilly}")
    sweeps = {
        "`hilly`": hilly,
        "`hilly` reversed, not trained on": study("gap_reversed", "evaluate", _ENV, *back),
        "`metro`, first leg": study("gap_metro", "train", _ENV, *metro, SEEDS),
    }
    rows = [row for line, sweep in sweeps.items() for row in _rows(line, sweep)]
    publish(_PAGE, "savings", table(_HEADER, rows))
    _picture(hilly)


def _rows(line: str, sweep: Path) -> Iterator[list[object]]:
    by_driver = grouped(rows_of(sweep, "gap.csv"), lambda row: row["driver"])
    for place, (driver, rows) in enumerate(by_driver.items()):
        won = column(rows, "won_percent")
        yield [
            "" if place else line,
            f"`{driver}`",
            f"{median(column(rows, 'spent_kwh')):.2f}",
            f"{median(column(rows, 'saved_percent')):z.2f}",
            f"{median(won):z.0f}",
            ", ".join(f"{each:z.0f}" for each in won) if driver == "learned" else "",
            f"{min(column(rows, 'min_gap_m')):.0f} to {worst(rows, 'max_gap_m'):.0f}",
            arrivals(rows),
            f"{worst(rows, 'stop_error_m'):.3f}",
            f"{worst(rows, 'interventions'):.0f}",
        ]


def _picture(sweep: Path) -> None:
    """Of the median seed."""
    learned = [row for row in rows_of(sweep, "gap.csv") if row["driver"] == "learned"]
    middle = sorted(learned, key=lambda row: float(row["spent_kwh"]))[len(learned) // 2]
    task = GapTask()
    results = compare(task, [load_gap_follower(sweep / middle["job"])], task.times[0])
    write_plot(DOCS / "images" / "gap-follower.png", gap_plot(results))
