"""The drivers that do not optimise: flat out, and at a steady speed."""

import math

from ...physics import Leg, Trajectory
from .course import Course, on_time
from .driver import Drive, Driver


def fastest(leg: Leg) -> Driver:
    """Full traction wherever the limits and the braking curve allow, whatever the timetable."""
    return lambda scheduled_s: Drive(leg.fastest)


def cruise(leg: Leg) -> Driver:
    """The lowest steady speed that arrives on time, as conventional ATO drives.

    It goes faster only to take a run at a ramp on which the train would otherwise stall.
    """
    course = Course.of(leg)

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        return Drive(steady_run(course, scheduled_s))

    return drive


def steady_run(course: Course, scheduled_s: float) -> Trajectory:
    mean_mps = (course.cells.edges[-1] - course.cells.edges[0]) / scheduled_s
    return on_time(lambda up: course.drive(mean_mps * math.exp(min(up, 20))), scheduled_s, 0.1)
