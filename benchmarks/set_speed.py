"""What it costs to plan a set over 30 km, and to drive it."""

from vcts.convoy import ConvoySettings, Spacing, run_convoy, train_set
from vcts.planning.sets import SetPlanner

from .trials import Trial, rolling_leg, seconds, usual_s

_LENGTH_KM = 30


def running_s() -> float:
    """The usual timetable and a tenth more, which a long set can keep too."""
    return float(round(1.1 * usual_s(rolling_leg(_LENGTH_KM))))


def planning(followers: int, elastic: bool = True, driven: bool = False) -> Trial:
    """Seconds to lay out the grids and find the set's optimum, and if `driven` to drive it."""
    leg, scheduled_s = rolling_leg(_LENGTH_KM), running_s()
    settings = ConvoySettings(followers, spacing=Spacing(window_m=(150, 400) if elastic else None))

    def work() -> None:
        plan = SetPlanner(train_set(leg, settings)).optimum(scheduled_s)
        if driven:
            run_convoy(leg, plan, "pso_mpc", settings)

    return lambda _: seconds(work)
