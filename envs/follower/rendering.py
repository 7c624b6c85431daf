"""A picture of the set's trip so far."""

from ...convoy import ConvoyRun
from ..shells.batch import Pixels
from ..shells.rendering import canvas, pixels


def draw(run: ConvoyRun) -> Pixels:
    """Speeds and spacing errors against time, as a 480 by 800 image."""
    figure = canvas(480)
    speeds, errors = figure.subplots(2, sharex=True)
    plan = run.plan
    speeds.plot(plan.time_s, plan.speed_mps * 3.6, ":", color="#555555", label="plan")
    for index, train in enumerate(run.trains):
        trip, look = train.trajectory, {"marker": "o", "markevery": [-1], "color": f"C{index}"}
        label = f"follower {index}" if index else "leader"
        speeds.plot(trip.time_s, trip.speed_mps * 3.6, label=label * (index < 4), **look)
        if index:
            errors.plot(trip.time_s, run.spacing_error_m(index), **look)
    errors.axhspan(-0.1, 0.1, color="#e6e9ed", zorder=0)
    speeds.set(ylabel="Speed (km/h)")
    errors.set(xlabel="Time (s)", ylabel="Spacing error (m)")
    figure.legend(loc="outside upper center", ncols=5, frameon=False)
    return pixels(figure)
