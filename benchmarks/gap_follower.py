"""docs/results/gap-follower.md: learned gap followers between the constant gap and the optimum."""

from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median

from vcts.envs import GapTask
from vcts.reports import write_plot
from vcts.reports.gap.report import gap_plot
from vcts.store import load_gap_follower
from vcts.workflows.tasks.gap import compare

from .pages import DOCS, table
from .records import publish_from, recorded_rows
from .studies import RESULTS, SEEDS, Row, arrivals, column, grouped, picked, rows_of, study, worst

_PAGE = RESULTS / "gap-follower.md"
_HEADER = ["Line", "Driver", "Energy (kWh)", "Saved (%)", "Of optimum (%)", "Each seed", "Gap (m)"]
_HEADER += ["Arrival (s)", "Worst stop (m)", "Overruled (cycles)"]
_ENV = "env=gap_follower"
_COLUMNS = ("job", "driver", "spent_kwh", "saved_percent", "won_percent", "min_gap_m", "max_gap_m")
_COLUMNS += ("scheduled_s", "time_s", "stop_error_m", "interventions")


def gap_follower() -> None:
    def rows(name: str, sweep: Callable[[], Path]) -> list[Row]:
        return recorded_rows(
            "gap_follower", {"line": name}, lambda: picked(rows_of(sweep(), "gap.csv"), *_COLUMNS)
        )

    metro = ("env.track=metro", "env.train=metro", "steps=100000")
    back = ("env.track=hilly", "env.train=regional", "env.reverse=true")
    lines = {
        "`hilly`": rows("hilly", _hilly),
        "`hilly` reversed, not trained on": rows(
            "reversed", lambda: study("gap_reversed", "evaluate", _ENV, *back, f"run={_hilly()}")
        ),
        "`metro`, first leg": rows(
            "metro", lambda: study("gap_metro", "train", _ENV, *metro, SEEDS)
        ),
    }
    text = table(_HEADER, (each for line, own in lines.items() for each in _lines(line, own)))
    publish_from((row for own in lines.values() for row in own), _PAGE, "savings", text)


def _hilly() -> Path:
    return study("gap_hilly", "train", _ENV, SEEDS)


def _lines(line: str, every: list[Row]) -> Iterator[list[object]]:
    by_driver = grouped(every, lambda row: row["driver"])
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


def gap_picture() -> None:
    """Of the median seed."""
    sweep = _hilly()
    learned = [row for row in rows_of(sweep, "gap.csv") if row["driver"] == "learned"]
    middle = sorted(learned, key=lambda row: float(row["spent_kwh"]))[len(learned) // 2]
    task = GapTask()
    results = compare(task, [load_gap_follower(sweep / middle["job"])], task.times[0])
    write_plot(DOCS / "images" / "gap-follower.png", gap_plot(results))
