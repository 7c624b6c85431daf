"""A picture of a service so far."""

import numpy as np

from ....simulation.service.layout import Phase
from ....simulation.service.loop import ServiceWorlds
from ...shells.batch import Pixels
from ...shells.rendering import canvas, pixels


def draw(worlds: ServiceWorlds, world: int) -> Pixels:
    """Each unit's calls against time, in its route's colour and over its timetable in grey."""
    traffic, figure = worlds.traffic, canvas(400)
    axes = figure.subplots()
    now_s = worlds.simulator.state.cabs.clocks[world].cycle * worlds.settings.cycle_s
    for index, unit in enumerate(traffic.units[world, : traffic.tallies[world].units]):
        calls = traffic.calls[world, unit.first_call : unit.last_call + 1]
        places_km = np.repeat(calls["position"], 2) / 1e3
        planned, made = (
            np.ravel(calls[names].tolist()) / 60
            for names in (["arrival", "departure"], ["arrived", "departed"])
        )
        axes.plot(planned, places_km, color="0.85", linewidth=0.8, zorder=0)
        points = np.column_stack([made, places_km])[np.isfinite(made)]
        if running := unit.phase in (Phase.DWELLING, Phase.RUNNING):
            points = np.vstack(
                [points, [now_s / 60, worlds.simulator.truth[world, index].position / 1e3]]
            )
        axes.plot(*points.T, "o-" if running else "-", markevery=[-1], color=f"C{unit.route % 10}")
    axes.set(xlabel="Time (min)", ylabel="Position on the route (km)")
    return pixels(figure)
