"""Plots as SVG and as pixels. Matplotlib is slow to load, so import this module when drawing."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import FixedLocator, FuncFormatter, Locator, MaxNLocator
from numpy.typing import ArrayLike, NDArray

from ...physics.line import Array
from .fonts import families
from .plots import GREY, INK, Axis, Plot, Series, Strip, shortened

_SETTINGS = {
    "text.parse_math": False,  # A station may be called $x_1$.
    "svg.fonttype": "none",  # Real text, in the browser's fonts.
    "svg.hashsalt": "vcts",
    "path.simplify_threshold": 0.2,
    "font.size": 12,
    "text.color": INK,
    "axes.labelcolor": INK,
    "axes.edgecolor": GREY,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.xmargin": 0.02,
    "grid.color": "#e6e9ed",
    "xtick.color": GREY,
    "ytick.color": GREY,
    "xtick.labelcolor": "#454c54",
    "ytick.labelcolor": "#454c54",
    "xtick.labelsize": 11,
    "ytick.labelsize": 11,
}
_LINES: dict[str, dict[str, Any]] = {
    "solid": {"linewidth": 1.8},
    "dashed": {"linewidth": 1.5, "dashes": (4, 2)},
    "dotted": {"linewidth": 1.6, "dashes": (1, 1.4)},
    "dashdot": {"linewidth": 1.4, "dashes": (5, 1.5, 1, 1.5)},
    "faint": {"linewidth": 0.9, "alpha": 0.35, "zorder": 1.5},
    "bar": {"linewidth": 13, "alpha": 0.25, "solid_capstyle": "butt"},
    "points": {"linestyle": "none", "markersize": 7, "markeredgewidth": 0, "alpha": 0.85},
    "area": {"linewidth": 1.0, "zorder": 1},
    "ceiling": {"linewidth": 1.2, "zorder": 1},
    "zone": {"linewidth": 9, "alpha": 0.25, "solid_capstyle": "butt"},
}
_LEFT, _RIGHT, _BOTTOM, _BETWEEN, _LANE = 66, 14, 42, 16, 50  # pixels
_LANE_PITCH = 3.2  # A lane spans -1 to 1; the rest is room for its label.


def svg(plot: Plot, width_px: int) -> str:
    """The plot as an element for an HTML page. Its title and legend are left to the page."""
    text = io.StringIO()
    with _settings():
        figure = _figure(plot, width_px)
        figure.savefig(text, format="svg", transparent=True)
    body = text.getvalue().partition("</metadata>")[2]
    # Tags and attributes only: in text, Matplotlib has escaped every "<".
    body = re.sub(r'<g id="[^"]*">', "<g>", body)
    body = re.sub(r"<(?:path|use) [^>]*>", lambda tag: _coarser(tag[0]), body)
    body = re.sub(r"\n\s*<", "<", body)
    return f'<svg viewBox="0 0 {width_px} {figure.bbox.height:.0f}" aria-hidden="true">{body}'


def picture(plot: Plot, width_px: int, kind: str, zoom: int = 1) -> bytes:
    """The plot with its title and legend, as the content of a file such as a "png" or a "pdf"."""
    content, fonts = io.BytesIO(), families(repr(plot))
    with _settings(), matplotlib.rc_context({"font.family": fonts, "svg.fonttype": "path"}):
        figure = _figure(plot, width_px, above_px=24, beside_px=170 if plot.legend else 0)
        weight = "normal" if fonts[1:] else "bold"  # Matplotlib complains of a font without bold.
        figure.text(0.01, 0.99, shortened(plot.title, 80), va="top", weight=weight)
        figure.legend(
            [Line2D([], [], **_look(series)) for series in plot.legend],
            [shortened(series.label, 20) for series in plot.legend],
            loc="center right",
            frameon=False,
            fontsize=11,
        )
        figure.savefig(content, format=kind, dpi=72 * zoom)
    return content.getvalue()


def pixels(plot: Plot, width_px: int) -> NDArray[np.uint8]:
    """The picture as an RGB image."""
    rgba = np.frombuffer(picture(plot, width_px, "rgba"), dtype=np.uint8)
    return rgba.reshape(-1, width_px, 4)[..., :3]


@contextmanager
def _settings() -> Iterator[None]:
    with matplotlib.style.context(["default", _SETTINGS]), warnings.catch_warnings():
        # On a page the browser draws such text, and for a picture `families` warns once.
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield


def _figure(plot: Plot, width_px: int, above_px: int = 0, beside_px: int = 0) -> Figure:
    """Margins are fixed, which is several times faster than Matplotlib's own layout."""
    panels = plot.panels
    heights = [_LANE * len(one.series) if one.lanes else one.height_px for one in panels]
    above_px += 24 if plot.places else 8
    height_px = above_px + sum(heights) + _BETWEEN * (len(panels) - 1) + _BOTTOM
    places = [shortened(name, width_px // 40) for _, name in plot.y.places]
    left_px = max([_LEFT, *(14 + 7 * len(shortened(x, 30)) for x in (*plot.y.names, *places))])
    inner_px = width_px - left_px - _RIGHT - beside_px
    figure = Figure((width_px / 72, height_px / 72), dpi=72)
    top = height_px - above_px
    for panel, height in zip(panels, heights, strict=True):
        box = (
            left_px / width_px,
            (top - height) / height_px,
            inner_px / width_px,
            height / height_px,
        )
        axes = figure.add_axes(box, sharex=figure.axes[0] if figure.axes else None)
        top -= height + _BETWEEN
        (_draw_lanes if panel.lanes else _draw_panel)(axes, panel, inner_px)
        if panel.y.places:
            _name_heights(axes, [at for at, _ in panel.y.places], places, height)
        elif not panel.y.names:
            low = height < 170
            label = f"{panel.y.quantity}\n({panel.y.unit})" if low else panel.y.label
            axes.set_ylabel(label, verticalalignment="top", fontsize=11 if low else 12)
            axes.yaxis.set_label_coords((2 - left_px) / inner_px, 0.5)
        axes.tick_params(labelbottom=panel is panels[-1])
    bottom = figure.axes[-1]
    _scale(bottom, "x", plot.x, inner_px // 65)
    bottom.set_xlabel(plot.x.label)
    bottom.xaxis.set_label_coords(0.5, -24 / heights[-1])
    _name_places(figure.axes[0], plot, inner_px)
    return figure


def _look(series: Series) -> dict[str, Any]:
    look = {**_LINES[series.style], "color": series.colour}
    if series.style == "points" or np.size(series.x) == 1:
        return {**look, "marker": series.marker}
    return {**look, "linewidth": series.weight * look["linewidth"]}


def _draw_panel(axes: Axes, panel: Strip, width_px: int) -> None:
    filled = []
    for series in panel.series:
        if series.style == "zone":
            for ends in _floats(series.x).reshape(-1, 2):
                axes.axvspan(*ends, color=series.colour, alpha=0.25, linewidth=0.5, zorder=0.8)
            continue
        x, y = _thinned(series, width_px)
        axes.plot(x, y, **_look(series))
        if series.band is not None:
            x_all, low, high = (_floats(values) for values in (series.x, *series.band))
            alpha = 0.15 if len(panel.series) < 4 else 0.07
            axes.fill_between(x_all, low, high, color=series.colour, alpha=alpha, linewidth=0)
        if series.style in ("area", "ceiling"):
            filled.append((series, x, y))
    if names := panel.y.names:
        axes.set_yticks(range(len(names)), [shortened(name, 30) for name in names])
        axes.set_ylim(len(names) - 0.5, -0.5)
    else:
        _scale(axes, "y", panel.y, max(panel.height_px // 36, 3))
    for series, x, y in filled:
        edge = axes.get_ylim()[series.style == "ceiling"]
        _fill(axes, x, y, edge, series.colour, 0.16)
    axes.grid()


def _draw_lanes(axes: Axes, panel: Strip, width_px: int) -> None:
    middles = -_LANE_PITCH * np.arange(len(panel.series))
    for series, middle in zip(panel.series, middles, strict=True):
        x, y = _thinned(series, width_px)
        _fill(axes, x, y + middle, middle, series.colour, 0.3)
        axes.plot(x, y + middle, color=series.colour, linewidth=1)
        label = shortened(series.label, width_px // 8)
        axes.text(0.01, middle + 1.25, label, transform=axes.get_yaxis_transform(), fontsize=11)
    ticks = np.add.outer(middles, [1, -1]).ravel()
    axes.set_yticks(ticks, ["+1", "−1"] * len(middles), fontsize=9)
    axes.set_ylim(middles[-1] - 1.2, _LANE_PITCH - 1.2)
    axes.grid()


def _fill(axes: Axes, x: Array, y: Array, edge: float, colour: str | None, alpha: float) -> None:
    if len(x):
        outline = np.r_[x[0], x, x[-1]], np.r_[edge, y, edge]
        axes.fill(*outline, color=colour, alpha=alpha, linewidth=0, zorder=0.9)


def _scale(axes: Axes, which: str, axis: Axis, ticks: int) -> None:
    if axis.log_beyond:
        getattr(axes, f"set_{which}scale")("symlog", linthresh=axis.log_beyond, linscale=0.7)
        axes.autoscale_view()
    low, high = getattr(axes, f"get_{which}lim")()
    spare = max(axis.least_span - (high - low), 0) / 2
    headroom = 0 if axis.low is None or which == "x" else 0.05 * max(low - axis.low, 0)
    low = low - spare if axis.low is None else axis.low
    high = high + spare + headroom if axis.high is None else axis.high
    getattr(axes, f"set_{which}lim")(low, high if high > low else low + 1)
    drawn = axes.xaxis if which == "x" else axes.yaxis
    drawn.set_major_locator(_locator(axis, low, high, ticks))
    drawn.set_major_formatter(FuncFormatter(lambda tick, _: f"{tick:.7g}".replace("-", "−")))


def _locator(axis: Axis, low: float, high: float, ticks: int) -> Locator:
    """Logarithmic ticks, as dense as there is room for, or even ones where the range is short."""
    places = []
    if axis.log_beyond and max(-low, high) > 3 * axis.log_beyond:
        for steps in ([1, 2, 5], [1, 3], [1]):
            sizes = np.outer(10.0 ** np.arange(12), steps).ravel() * axis.log_beyond
            places = [place for place in np.r_[-sizes[::-1], 0, sizes] if low <= place <= high]
            if len(places) <= ticks + 2:
                break
    if len(places) > 2:
        return FixedLocator(places)
    return MaxNLocator(ticks, steps=[1, 2, 5, 10], integer=axis.whole, min_n_ticks=3)


def _name_heights(axes: Axes, heights: list[float], names: list[str], height_px: int) -> None:
    """A name that would run into the one below it is left out, but keeps its line."""
    least = 12 * np.ptp(axes.get_ylim()) / height_px
    rows, taken = sorted(zip(heights, names, strict=True)), -np.inf
    for row, (height, _) in enumerate(rows):
        if height - taken < least:
            rows[row] = (height, "")
        else:
            taken = height
    axes.set_yticks(*zip(*rows, strict=True))


def _name_places(axes: Axes, plot: Plot, width_px: int) -> None:
    """A name that would run into the one before it is left out."""
    low, high = axes.get_xlim()
    taken_px = -np.inf
    for position, name in sorted(plot.places):
        axes.axvline(position, color=GREY, linewidth=0.8, zorder=1)
        text = shortened(name, width_px // (9 * len(plot.places)))
        share, text_px = (position - low) / (high - low), 8 * len(text)
        left_px = np.clip(share * width_px - text_px / 2, 0, width_px - text_px)
        if left_px > taken_px:
            taken_px, middle = left_px + text_px, (left_px + text_px / 2) / width_px
            axes.text(middle, 1.025, text, transform=axes.transAxes, ha="center", weight="bold")


def _thinned(series: Series, width_px: int) -> tuple[Array, Array]:
    """Drop what the eye cannot resolve, but keep every peak: a breach must stay visible."""
    x, y = _floats(series.x), _floats(series.y)
    if series.style == "points" or len(x) < 3:
        return x, y
    level = np.r_[False, (y[1:-1] == y[:-2]) & (y[1:-1] == y[2:]), False]
    x, y = x[~level], y[~level]
    if len(x) > width_px and np.ptp(x) > 0:
        bins = np.floor((x - x[0]) / np.ptp(x) * width_px / 2)
        firsts = np.flatnonzero(np.diff(bins, prepend=np.nan))
        lasts = np.append(firsts[1:], len(x)) - 1
        by_height = np.lexsort((y, np.repeat(firsts, lasts - firsts + 1)))
        leaps = np.flatnonzero(np.abs(np.diff(bins)) > 1)
        kept = np.unique(np.r_[0, by_height[firsts], by_height[lasts], leaps, leaps + 1, lasts[-1]])
        x, y = x[kept], y[kept]
    return x, y


def _floats(values: ArrayLike) -> Array:
    return np.atleast_1d(np.asarray(values, dtype=float))


def _coarser(tag: str) -> str:
    """A tenth of a pixel is precise enough for a line."""

    def rounded(path: re.Match[str]) -> str:
        return re.sub(r"\s*([ML])\s*", r"\1", re.sub(r"(\.\d)\d+", r"\1", path[0]))

    return re.sub(r' d="[^"]*"', rounded, tag)
