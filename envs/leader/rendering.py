"""A picture of the trip so far."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from ...physics import Leg, Trajectory


def draw(leg: Leg, trip: Trajectory, scheduled_s: float) -> NDArray[np.uint8]:
    """Speed against distance, under the limits and the braking curve, as a 400 by 800 image."""
    figure = Figure(figsize=(8, 4), dpi=100, layout="constrained")
    axes = figure.subplots()
    edges, _, limits, ceiling = leg.cells()
    axes.stairs(limits * 3.6, edges / 1000, baseline=None, color="#D55E00", label="limit")
    axes.plot(edges / 1000, ceiling * 3.6, ":", color="#555555", label="braking curve")
    kilometres, speeds = trip.position_m / 1000, trip.speed_mps * 3.6
    axes.plot(kilometres, speeds, "o-", markevery=[-1], color="#0072B2", label="train")
    axes.set(xlabel="Position (km)", ylabel="Speed (km/h)", ylim=(0, limits.max() * 3.6 * 1.2))
    axes.set_title(f"{trip.time_s[-1]:.0f} s of {scheduled_s:.0f} s")
    axes.legend(loc="upper center", ncols=3, frameon=False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()
    return np.asarray(canvas.buffer_rgba())[..., :3].copy()
