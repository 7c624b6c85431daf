"""The manual's animations, and the pictures of environments that no study draws."""

import io
import math
import shutil
from collections import Counter
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import gymnasium
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image
from playwright.sync_api import sync_playwright

from vcts.formats import read_train
from vcts.formats.atomic import replacing
from vcts.formats.network import example_network
from vcts.physics.network import Service
from vcts.planning.service.timetable import RunningTimes, later, regular_trips
from vcts.simulation.service import ServiceRun, ServiceSettings, run_service

from . import commands
from .pages import DOCS

_SET = ("scenario=line", "env.track=hilly", "env.train=regional", "spacing=elastic")
_WIDTH_PX, _FRAMES, _FRAME_MS = 860, 140, 110
_PERIOD_S, _PAIRED_BY_S = 80.0, 24.0
_VIEW_M = (-1000.0, 850.0)  # From the points.
_COLOURS, _GREY = ("#0072b2", "#d55e00"), "#57606a"


def animation() -> None:
    """All of them."""
    merging_units()
    generated_leg()
    elastic_set()


def merging_units() -> None:
    """The README's: one period of a timetable whose two routes reach the trunk in pairs."""
    network, train = example_network("service"), read_train("unit")
    trips = regular_trips(RunningTimes(network, train), 2 * 3600 / _PERIOD_S, 12)
    trips = [x if x.route else replace(x, calls=later(x.calls, _PAIRED_BY_S)) for x in trips]
    service = Service(network, tuple(trips), train)
    run = run_service(service, ServiceSettings(dwell_spread_s=0.0), "timetable")
    assert run.failure is None, run.failure
    _save("service.gif", _draw(run, np.arange(5 * _PERIOD_S, 6 * _PERIOD_S, 0.5)), 60)


def generated_leg() -> None:
    """What `vcts/Lines-v0` renders after a trip at light traction."""
    env, ended = gymnasium.make("vcts.envs:vcts/Lines-v0", render_mode="rgb_array"), False
    env.reset(seed=1)
    while not ended:
        ended = env.step(8)[2]
    with replacing(DOCS / "images" / "lines.png") as file:
        Image.fromarray(np.asarray(env.render())).save(file, "PNG", optimize=True)


def elastic_set() -> None:
    """The replay of a report, filmed in Chromium."""
    if not (chromium := shutil.which("chromium") or shutil.which("chromium-browser")):
        raise SystemExit("The animation is filmed in Chromium: install it, and run this again.")
    with TemporaryDirectory() as folder:
        out = Path(folder) / "run"
        commands.run("simulate", *_SET, f"out={out}")
        _save("set.gif", _film(out / "report.html", chromium), _FRAME_MS)


def _height(route: int, x_m: np.ndarray) -> np.ndarray:
    """Of a route in the diagram. The branches bend into the trunk."""
    share = np.clip(-x_m / 400, 0, 1)
    return (1 - 2 * route) * share**2 * (3 - 2 * share)


def _draw(run: ServiceRun, times_s: np.ndarray) -> list[Image.Image]:
    """The line around its points, to scale along the track."""
    network, trips, train = run.service
    figure = Figure(figsize=(_WIDTH_PX / 100, 1.9), dpi=100)
    canvas = FigureCanvasAgg(figure)
    axes = figure.add_axes((0, 0, 1, 1), xlim=_VIEW_M, ylim=(-2.1, 2.1))
    axes.set_axis_off()
    font = {"color": _GREY, "fontsize": 9}
    platforms = {}
    for index, route in enumerate(network.routes):
        x_m = np.linspace(*_VIEW_M, 400)
        axes.plot(x_m, _height(index, x_m), color="#afb8c1", linewidth=1.5)
        for at, stop in enumerate(route.line.stops):
            end_m = np.array(stop.position_m - route.starts_m[-1])
            platforms[route.station(at)] = end_m, route.platform_m(at), _height(index, end_m)
    for name, (end_m, length_m, height) in platforms.items():
        if _VIEW_M[0] < end_m < _VIEW_M[1]:
            axes.fill_between(
                [end_m - length_m, end_m], height - 0.42, height - 0.22, color="#d0d7de"
            )
            axes.text(end_m - length_m / 2, height - 0.55, name, ha="center", va="top", **font)
    axes.text(0, -0.55, "points", ha="center", va="top", **font)
    note = f"{3600 * 2 / _PERIOD_S:.0f} units an hour, {train.length_m:.0f} m long"
    axes.text(0.99, 0.05, note, ha="right", transform=axes.transAxes, **font)
    canvas.draw()
    background = canvas.copy_from_bbox(figure.bbox)
    (body,) = axes.plot([], [], linewidth=7, solid_capstyle="butt")
    label = axes.text(0, 0, "", ha="center", fontsize=8)
    frames = []
    for time_s in times_s:
        canvas.restore_region(background)
        for trip, own in zip(trips, run.trajectories, strict=True):
            front_m = np.interp(time_s, own.time_s, own.position_m, np.nan, np.nan)
            x_m = (
                front_m
                - network.routes[trip.route].starts_m[-1]
                - np.linspace(0, train.length_m, 9)
            )
            if _VIEW_M[0] < x_m[0] and x_m[-1] < _VIEW_M[1]:
                heights, colour = _height(trip.route, x_m), _COLOURS[trip.route]
                kmh = 3.6 * np.interp(time_s, own.time_s, own.speed_mps)
                body.set(data=(x_m, heights), color=colour)
                text = f"{kmh:.0f} km/h" if kmh > 15 else ""  # Slow ones would overlap.
                label.set(position=(x_m[4], heights[4] + 0.3), text=text, color=colour)
                axes.draw_artist(body)
                axes.draw_artist(label)
        frames.append(Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB"))
    return frames


def _save(name: str, frames: list[Image.Image], frame_ms: int) -> None:
    # With one palette and no dithering, a frame stores only the pixels that changed.
    palette = _palette(frames)
    first, *rest = (frame.quantize(palette=palette, dither=Image.Dither.NONE) for frame in frames)
    with replacing(DOCS / "images" / name) as file:
        first.save(file, "GIF", save_all=True, append_images=rest, duration=frame_ms, loop=0)


def _palette(frames: list[Image.Image]) -> Image.Image:
    """The flat colours exactly, and a few of the blends at their edges."""
    counts = Counter()
    for frame in frames:
        counts.update({colour: count for count, colour in frame.getcolors(2**16)})
    kept = []
    for colour, count in counts.most_common():
        apart = 8 if count > 1000 * len(frames) else 45
        if all(math.dist(colour, other) > apart for other in kept):
            kept.append(colour)
    palette = Image.new("P", (1, 1))
    palette.putpalette(np.ravel(kept[:256]).tolist())
    return palette


def _film(report: Path, chromium: str) -> list[Image.Image]:
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        page = browser.new_page(viewport={"width": _WIDTH_PX, "height": 700})
        page.goto(report.as_uri())
        stage, slider = page.locator("[data-part=stage]"), page.get_by_label("Time", exact=True)
        frames = []
        for time_s in np.linspace(0, int(float(slider.get_attribute("max"))), _FRAMES):
            slider.fill(f"{round(time_s, 1):g}")
            slider.blur()
            frames.append(Image.open(io.BytesIO(stage.screenshot())).convert("RGB"))
    return frames
