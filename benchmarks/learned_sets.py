"""Units that drive themselves, beside the planned set: `python -m benchmarks.learned_sets`."""

from functools import cache, partial

import numpy as np

from vcts.envs.leader.actions import action_space
from vcts.envs.traffic.sets.task import SetTask
from vcts.planning.plan import Plan
from vcts.reports.convoy import learned
from vcts.reports.statistics import paired
from vcts.simulation import CONDITIONS
from vcts.store import load_stored
from vcts.workflows.tasks.coupled_set import in_every_cab

from .drive_studies import SEEDS, ship_best, trained
from .pages import DOCS, table
from .records import publish_from, recorded_rows
from .studies import Row

_DRIVERS = {"set": "`run=set`", "drive": "`run=drive`", learned.PLANNED: "`pso_mpc`"}
_KEPT = "leg", "excess_percent", "arrival_error_s", "stop_error_m", "least_gap_m", "greatest_gap_m"


def set_policy() -> None:
    """Trains from the shipped `drive`. The rows of `set` must then be measured again."""
    ship_best("set", [trained("set", seed, "env=set")[0] for seed in SEEDS], ["set"])


@cache
def _optima(conditions: str) -> tuple[SetTask, list[Plan | None]]:
    task = SetTask(conditions=CONDITIONS[conditions], split="test")
    return task, [learned.optimum_of(task, each) for each in task.instances]


def _legs(conditions: str, driver: str) -> list[dict]:
    task, optima = _optima(conditions)
    if driver == learned.PLANNED:
        scores = learned.score_planned(task, task.instances, optima)
    else:
        network, own = in_every_cab(load_stored(driver), task)
        agent = partial(network.actions, space=action_space(own.settings.actions))
        scores = learned.score_agent(driver, agent, own, task.instances, optima)
    planned = {each.name for each, plan in zip(task.instances, optima, strict=True) if plan}
    return [
        {name: getattr(each, name) for name in _KEPT}
        | {"planned": int(each.leg in planned), "failed": int(bool(each.failures))}
        for each in scores
    ]


def _cells(rows: list[Row], plans: list[Row]) -> list[object]:
    def column(name: str, chosen: list[Row]) -> np.ndarray:
        return np.array([row[name] for row in chosen], float)

    timed = [row for row in rows if row["planned"] == "1" and row["failed"] == "0"]
    by_leg = {row["leg"]: row for row in plans}
    excess, late_s = column("excess_percent", timed), column("arrival_error_s", timed)
    theirs = column("excess_percent", [by_leg[row["leg"]] for row in timed])
    return [
        f"{len(timed)} of {len(rows)}",
        int(column("failed", rows).sum()),
        f"{excess.mean():z.2f}",
        f"{excess.max():z.1f}",
        "" if rows is plans else format(paired(excess, theirs), "+z.2f"),
        f"{late_s.mean():+z.1f}, {late_s.max():+z.1f}",
        f"{column('stop_error_m', rows).max():.2f}",
        f"{column('least_gap_m', rows).min():.0f} to {column('greatest_gap_m', rows).max():.0f}",
    ]


def learned_sets() -> None:
    lines, every = [], []
    for conditions in ("exact", "usual"):
        rows = {
            x: recorded_rows(
                "learned_sets",
                {"conditions": conditions, "driver": x},
                partial(_legs, conditions, x),
            )
            for x in _DRIVERS
        }
        for driver, label in _DRIVERS.items():
            lines.append([f"`{conditions}`", label, *_cells(rows[driver], rows[learned.PLANNED])])
            every += rows[driver]
    header = (
        *("Conditions", "Driver", "Legs", "Failed", "Mean excess (%)", "Worst (%)"),
        *("Excess less the plan's", "Mean and latest arrival (s)", "Stop (m)", "Gaps (m)"),
    )
    publish_from(every, DOCS / "results" / "sets.md", "learned", table(header, lines))


if __name__ == "__main__":
    learned_sets()
