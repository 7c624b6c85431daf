"""Receding-horizon driving: the optimal driver's programme, on the next few kilometres only."""

import numpy as np

from ...physics import Leg, Trajectory
from ...physics.errors import require_positive
from ...physics.line import Array
from .conventional import steady_run
from .course import Course, is_punctual, on_time
from .driver import Drive, Driver, Objective
from .grid import choose_knots, coarsen, refine, shifted

_PLANS_PER_HORIZON = 10


def mpc(leg: Leg, objective: Objective = "traction", horizon_m: float = 6000.0) -> Driver:
    """Plan the horizon for least energy, drive a tenth of it, and plan again.

    Of the line beyond, it knows what a conventional ATO does: the braking curve, and when and how
    fast the steady run passes each point. Each plan must reach the horizon's end at that time and
    speed, so the last plan, continued by the steady run, is always a safe way to arrive on time.
    That is what the train drives when a solve fails.
    """
    from .programme import Programme  # CasADi is slow to import.

    require_positive("The horizon", horizon_m)
    course = Course.of(leg)
    programme = Programme(course.model, course.fastest.max(), objective)
    edges, all_knots = course.cells.edges, choose_knots(course, coarseness=3.0)
    stride_m = min(horizon_m, leg.length_m) / _PLANS_PER_HORIZON

    def knot_after(edge: int, distance_m: float) -> int:
        at = np.searchsorted(edges[all_knots], edges[edge] + distance_m)
        return int(all_knots[min(at, len(all_knots) - 1)])

    def replan(run: Trajectory, here: int, late_s: float) -> Trajectory | None:
        """A better way from edge `here` to rejoin `run`, with its times counted from there."""
        end = knot_after(here, horizon_m)
        knots = all_knots[(all_knots >= here) & (all_knots <= end)] - here
        horizon, speeds = course.between(here, end), run.speed_mps[here : end + 1]
        allowed_s = run.time_s[end] - run.time_s[here]
        cells = coarsen(horizon.cells, knots)
        plan = programme.solve(cells, allowed_s, speeds[knots], speeds[0], speeds[-1])
        if plan is None:
            return None
        planned = refine(horizon, knots, plan.speeds_mps)
        # The coarse plan misses the exit speed by a little, which can cost time further on.
        rejoin = knot_after(end, horizon_m)
        stretch, beyond = course.between(here, rejoin), run.speed_mps[end + 1 : rejoin + 1]
        allowed_s = run.time_s[rejoin] - run.time_s[here] - late_s

        def follow(shift: float) -> Trajectory:
            wanted: Array = np.append(shifted(planned, shift), beyond)
            return stretch.drive(wanted, speeds[0])

        ahead = on_time(follow, allowed_s, 0.1)
        rejoined = abs(ahead.speed_mps[-1] - run.speed_mps[rejoin]) < 1e-6
        return ahead if rejoined and is_punctual(ahead, allowed_s) else None

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        run, here, failures = steady_run(course, scheduled_s), 0, []
        while here < all_knots[-2]:  # In the last cell there is nothing left to choose.
            ahead = replan(run, here, run.time_s[-1] - scheduled_s)
            failures.append(ahead is None)
            if ahead is not None:
                _splice(run, here, ahead)
            here = knot_after(here, stride_m)
        return Drive(run, float(np.mean(failures)))

    return drive


def _splice(run: Trajectory, first: int, stretch: Trajectory) -> None:
    last = first + len(stretch.time_s) - 1
    run.time_s[last + 1 :] += run.time_s[first] + stretch.time_s[-1] - run.time_s[last]
    run.time_s[first : last + 1] = run.time_s[first] + stretch.time_s
    run.speed_mps[first : last + 1] = stretch.speed_mps
    run.force_n[first:last] = stretch.force_n[:-1]
