"""`python -m benchmarks.tune_drive`: searches for `adaptive_mpc` and `tracking`.

It completes their tables in benchmarks/tuning and prints the best trials, which are the defaults.
Trials are scored on the validation split under `usual`, by the cost that also chooses the policy.
"""

import sys
from dataclasses import asdict
from functools import partial

from optuna.distributions import FloatDistribution, IntDistribution

from vcts.envs.traffic.drive.mpc import AdaptiveMpc
from vcts.envs.traffic.drive.task import DriveTask
from vcts.envs.traffic.drive.tracking import Tracking
from vcts.reports.drive.scores import score_handles, summarise, validation_cost

from .search import FOLDER, Point, Search

_ratio = partial(FloatDistribution, log=True)
DRIVERS = {"adaptive_mpc": AdaptiveMpc, "tracking": Tracking}
SEARCHES = {
    "adaptive_mpc": Search(
        FOLDER / "drive_adaptive_mpc.csv",
        {
            "replan_share": _ratio(0.05, 0.25),
            "fineness": _ratio(0.8, 1.8),
            "speeds": IntDistribution(40, 96),
            "margin_s": FloatDistribution(-0.5, 0.8),
            "response_s": _ratio(1.0, 3.0),
            "band": _ratio(0.002, 0.02),
            "tolerance_s": FloatDistribution(0.2, 2.0),
            "surplus": _ratio(0.02, 0.1),
            "grace_s": FloatDistribution(1.0, 4.0),
        },
        asdict(AdaptiveMpc(0.0817, 1.02, 85, 0.0, 1.2, 0.0135, 0.208, 0.0356, 3.5)),
        trials=10,
    ),
    "tracking": Search(
        FOLDER / "drive_tracking.csv",
        {
            "response_s": _ratio(1.5, 12.0),
            "catch_up": _ratio(0.1, 1.0),
            "coasting_band": _ratio(0.003, 0.15),
            "braking_band": _ratio(0.03, 0.5),
            "margin": FloatDistribution(0.0, 0.05),
        },
        asdict(Tracking(4.0, 0.3, 0.03, 0.1, 0.0)),
        trials=20,
    ),
}


def measure(name: str, point: Point) -> dict[str, float]:
    task = DriveTask(split="validation")
    scores = score_handles(DRIVERS[name](**point), task, task.instances, name, recorded=False)
    whole = summarise(scores)[0]
    kept = "mean_excess_percent", "on_time_percent", "decision_us"
    return {"cost": validation_cost(scores), **{key: getattr(whole, key) for key in kept}}


if __name__ == "__main__":
    for name in sys.argv[1:] or SEARCHES:
        print(name, SEARCHES[name].run(partial(measure, name)))
