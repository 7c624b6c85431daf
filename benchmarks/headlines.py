"""`python -m benchmarks.headlines`: the README's results, copied from the manual's tables.

Each gives one figure, its strongest baseline and its worst case, and links to its table.
"""

import textwrap

from .pages import DOCS, ROOT, published_rows, rewrite


def headlines() -> None:
    rewrite(ROOT / "README.md", "headlines", text())


def text() -> str:
    """A point for each headline whose table has been measured."""
    points = (f"- {x}" for x in (_service(), _hidden_train(), _close_running()) if x)
    return "\n".join(
        textwrap.fill(each, 120, subsequent_indent="  ", break_on_hyphens=False) for each in points
    )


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
        f"a trunk that parts again, it falls to {worst}."
    )


def _hidden_train() -> str:
    groups, trips, page = {}, "", DOCS / "results" / "drive.md"
    for row in published_rows(page, "drivers") if page.exists() else ():
        trips = row["Trips (keepable)"].partition(" (")[0] or trips
        groups.setdefault(trips, {})[row["Driver"].strip("`")] = row
    usual, hard = (groups.get(f"test, `{x}`", {}) for x in ("usual", "hard"))
    if not {"policy", "adaptive_mpc"} <= usual.keys() & hard.keys():
        return ""
    mean, worst = "Mean excess (%)", "Worst (%)"
    policy, mpc = usual["policy"], usual["adaptive_mpc"]
    return (
        "**[A hidden train](docs/results/drive.md#drivers).** Told neither the train's true mass, "
        f"resistance nor delays, a policy that imitated a planner uses {policy[mean]}% more energy "
        f"than an optimum that knows them. Adaptive MPC uses {mpc[mean]}%. Their worst trips use "
        f"{policy[worst]}% and {mpc[worst]}%, and under `hard` conditions "
        f"{hard['policy'][worst]}% and {hard['adaptive_mpc'][worst]}%."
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
        f"{stops['Least gap (m)']} m."
    )


if __name__ == "__main__":
    headlines()
