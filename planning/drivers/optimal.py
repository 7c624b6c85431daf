"""The run that keeps a timetable with the least energy: the yardstick for every other driver."""

from ...physics import Leg
from .conventional import steady_run
from .course import Course, is_punctual, on_time
from .driver import Drive, Driver, Objective
from .grid import choose_knots, coarsen, refine, shifted

_GRIDS = (1.0, 0.1)  # The finer one is for a second try.


def optimal(leg: Leg, objective: Objective = "traction") -> Driver:
    """Plan on a coarse grid, then drive the plan over the leg's own cells, exactly on time."""
    from .programme import Programme  # CasADi is slow to import.

    course = Course.of(leg)
    programme = Programme(course.model, course.fastest.max(), objective)
    # IPOPT's work grows a little faster than the grid, and on a long leg each cell matters less.
    thinning = max(1.0, leg.length_m / 50e3) ** 0.25

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        guess = steady_run(course, scheduled_s).speed_mps
        for coarseness in _GRIDS:
            knots = choose_knots(course, thinning * coarseness)
            plan = programme.solve(coarsen(course.cells, knots), scheduled_s, guess[knots])
            if plan is None:
                continue
            speeds = refine(course, knots, plan.speeds_mps)
            run = on_time(lambda by, v=speeds: course.drive(shifted(v, by)), scheduled_s, 0.1)
            if is_punctual(run, scheduled_s):
                return Drive(run)
        raise RuntimeError(
            f"IPOPT found no least-energy run for {leg.train.name!r} on leg {leg.index} of "
            f"{leg.line.name!r} in {scheduled_s:g} s. Try a slightly different timetable."
        )

    return drive
