"""`python -m benchmarks.tune_metro`: the same search for each controller of `scenario=metro`.

It completes their tables in benchmarks/tuning, and prints the best trials, which
conf/scenario/metro.yaml holds. Trials drive tuning/metro.yaml, which is not reported.

Each controller gets 150 trials of Optuna from its defaults, and each baseline 150 more without
`preview_s`. The cost is the mean over the three conditions of E_v + 0.1 E_s + 0.05 × stop error, in
m/s and m. Without preview, the best gains on position lie at the low end of their ranges.
"""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from statistics import mean

from optuna.distributions import BaseDistribution, FloatDistribution

from vcts.controllers.tracking import CONTROLLERS, ControllerFactory
from vcts.convoy import Convoy
from vcts.reports.analyses.metro import tracking_figures
from vcts.workflows.sets import Departure

from .convoy_studies import ready_sets
from .search import FOLDER, Point, Search

TRIALS = 150

_real = partial(FloatDistribution, log=True)
_PREVIEW = {"preview_s": FloatDistribution(0.0, 4.0)}
_PID = {
    "proportional_per_s2": _real(0.02, 2.0),
    "integral_per_s3": _real(1e-4, 0.1),
    "derivative_per_s": _real(0.1, 3.0),
}
_SMC = {
    "slope_per_s": _real(0.03, 2.0),
    "reaching_per_s": _real(0.03, 2.0),
    "switching_mps2": _real(0.01, 1.0),
}
_MPC = {"speed_weight": _real(0.1, 100.0), "jerk_weight": _real(0.1, 1000.0)}

# Each table's controller, with its settings in the first trial, and the ranges of those to vary.
PLANS: dict[str, tuple[ControllerFactory, dict[str, FloatDistribution]]] = {
    "mpc": (CONTROLLERS["mpc"](control_horizon=20, hold_short=True), _MPC),
    "pid": (CONTROLLERS["pid"](), _PID | _PREVIEW),
    "smc": (CONTROLLERS["smc"](), _SMC | _PREVIEW),
    "pid_no_preview": (CONTROLLERS["pid"](), _PID),
    "smc_no_preview": (CONTROLLERS["smc"](), _SMC),
}


def search(name: str) -> Search:
    first, space = PLANS[name]
    ranges: dict[str, BaseDistribution] = dict(space)
    return Search(FOLDER / f"metro_{name}.csv", ranges, vars(first), TRIALS)


def measure(cases: Sequence[Departure], first: ControllerFactory, point: Point) -> dict[str, float]:
    """Means over the cases. A metre of position error costs as much as 0.1 m/s."""
    controller, found = replace(first, **point), []  # pyright: ignore[reportArgumentType]
    for case in cases:
        convoy = Convoy(case.leg, case.trip.plan, controller, case.convoy.settings)
        found.append(tracking_figures(replace(case, convoy=convoy).run(lambda *_: None)))
    speed = mean(each.mean_speed_error_mps for each in found)
    position = mean(each.mean_position_error_m for each in found)
    stop = mean(abs(each.stop_error_m) for each in found)
    errors = {"speed_error_mps": speed, "position_error_m": position, "stop_error_m": stop}
    return {"cost": speed + 0.1 * position + 0.05 * stop, **errors}


def main() -> None:
    cases = ready_sets(f"scenario={FOLDER / 'metro.yaml'}", "controller=mpc")
    best = {
        name: search(name).run(partial(measure, cases, first)) for name, (first, _) in PLANS.items()
    }
    for name, point in best.items():
        print(f"{name}: {point}")


if __name__ == "__main__":
    main()
