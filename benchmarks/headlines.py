"""`python -m benchmarks.headlines`: the README's results, copied from the manual's tables.

Each gives one figure, its strongest baseline and its worst case, and links to its table and its
raw figures.
"""

import textwrap
from pathlib import Path

from .pages import DOCS, ROOT, published_rows, rewrite


def headlines() -> None:
    rewrite(ROOT / "README.md", "headlines", text())


def text() -> str:
    points = (f"- {x}" for x in (_service(), _contest(), _hidden_train(), _close_running()))
    return "\n".join(
        textwrap.fill(each, 120, subsequent_indent="  ", break_on_hyphens=False) for each in points
    )


def _raw(*names: str) -> str:
    return f"({', '.join(f'[{x}.csv](benchmarks/results/{x}.csv)' for x in names)})"


def _groups(page: Path, block: str) -> dict[str, dict[str, dict[str, str]]]:
    """A table's rows by their first cell, which may stand only once, and then by driver."""
    groups, name = {}, ""
    for row in published_rows(page, block):
        name = next(iter(row.values())).partition(" (")[0] or name
        groups.setdefault(name, {})[row["Driver"].strip("`")] = row
    return groups


def _service() -> str:
    rows = published_rows(DOCS / "service.md", "capacity")
    own = {row["Signalling"]: row for row in rows if row["Scenario"] == "`service`"}
    coupled, moving = own["Coupled"], own["Moving block"]
    worst = min((x["With random dwells"] for x in rows if x["Signalling"] == "Coupled"), key=float)
    return (
        "**[A line in service](docs/service.md#results).** On the invented metro above, coupled "
        f"units that share platforms carry {coupled['`virtual`']} units an hour. Moving block "
        f"carries {moving['`single`']}, but {moving['`joined`']} with the units joined in pairs: "
        "coupling matches long trains while each branch keeps short ones. With random dwells and "
        f"a trunk that parts again, it falls to {worst}. {_raw('service_capacity')}"
    )


def _contest() -> str:
    own = _groups(DOCS / "results" / "service.md", "contest")["0.1, all"]
    (policy, interval), (adviser, _) = (
        own[name]["Against the rule (%)"].split(" ", 1) for name in ("evolution", "adviser")
    )
    return (
        "**[Learning in a service](docs/results/service.md).** On unseen networks, one policy "
        f"for all units changes the cost of energy and delay by {policy}% against a tuned rule "
        f"(95% interval {interval}), which still wins {own['evolution']['Rule wins (%)']}% of the "
        f"runs. The hand-made adviser that the policy corrects gets {adviser}% without any "
        f"learning. {_raw('service')}"
    )


def _hidden_train() -> str:
    groups = _groups(DOCS / "results" / "drive.md", "drivers")
    usual, hard = (groups[f"test, `{x}`"] for x in ("usual", "hard"))
    mean, worst, time = "Mean excess (%)", "Worst (%)", "Decision (µs)"
    policy, mpc = usual["policy"], usual["adaptive_mpc"]
    return (
        "**[A hidden train](docs/results/drive.md#drivers).** Told neither the train's true mass, "
        f"resistance nor delays, a policy that imitated a planner uses {policy[mean]}% more energy "
        f"than an optimum that knows them. Adaptive MPC uses {mpc[mean]}%, and takes "
        f"{mpc[time]} µs for a decision against {policy[time]}. Their worst trips use "
        f"{policy[worst]}% and {mpc[worst]}% more, and under `hard` conditions "
        f"{hard['policy'][worst]}% and {hard['adaptive_mpc'][worst]}%. {_raw('drive')}"
    )


def _close_running() -> str:
    page = DOCS / "results" / "sets.md"
    leg = published_rows(page, "close")[0]
    stops = next(row for row in published_rows(page, "hidden") if row["Run"] == "Emergency stop")
    return (
        "**[Close running](docs/results/sets.md#close-running).** Two units that start and stop "
        f"5 m apart cover {leg['Leg (m)']} m in {leg['Pair (s)']} s. One unit alone, with no "
        f"reserve or limit on jerk, takes {leg['One unit (s)']} s. In {stops['Episodes']} "
        "emergency stops in a radio blackout, with brakes inside known bounds, the least gap was "
        f"{stops['Least gap (m)']} m. {_raw('close_times', 'close_hidden')}"
    )


if __name__ == "__main__":
    headlines()
