"""A picture of the set's trip so far."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...convoy import ConvoyRun


def draw(run: ConvoyRun) -> NDArray[np.uint8]:
    """Speeds and spacing errors against time, as a 480 by 800 image."""
    figure = Figure(figsize=(8, 4.8), dpi=100, layout="constrained")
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


def pixels(figure: Figure) -> NDArray[np.uint8]:
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
