"""A picture of the trip so far."""

from ...physics import Leg, Trajectory
from ..shells.batch import Pixels
from ..shells.rendering import canvas, pixels


def draw(leg: Leg, trip: Trajectory, scheduled_s: float) -> Pixels:
    """Speed against distance, under the limits and the braking curve, as a 400 by 800 image."""
    figure = canvas(400)
    axes = figure.subplots()
    edges, _, limits, ceiling = leg.cells()
    axes.stairs(limits * 3.6, edges / 1000, baseline=None, color="#D55E00", label="limit")
    axes.plot(edges / 1000, ceiling * 3.6, ":", color="#555555", label="braking curve")
    kilometres, speeds = trip.position_m / 1000, trip.speed_mps * 3.6
    axes.plot(kilometres, speeds, "o-", markevery=[-1], color="#0072B2", label="train")
    axes.set(xlabel="Position (km)", ylabel="Speed (km/h)", ylim=(0, limits.max() * 3.6 * 1.2))
    axes.set_title(f"{trip.time_s[-1]:.0f} s of {scheduled_s:.0f} s")
    axes.legend(loc="upper center", ncols=3, frameon=False)
    return pixels(figure)
