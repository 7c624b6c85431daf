"""What a plot shows. `drawing` turns it into a picture."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

from numpy.typing import ArrayLike

from ..csv_files import encodable

# Okabe and Ito's palette for colour-blind readers, without its yellow, which is lost on white.
PALETTE = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
INK, GREY = "#1b1f24", "#7d8590"

Style = Literal[
    "solid", "dashed", "dotted", "dashdot", "faint", "bar", "points", "area", "ceiling", "zone"
]
"""A `bar` is a broad pale line. An `area` is filled downwards and a `ceiling` upwards.
A `zone` shades the whole panel from each even x to the next."""

MARKERS = ("o", "s", "^", "D", "v", "P", "X")


@dataclass(frozen=True)
class Axis:
    """A quantity with its unit, and how it is scaled. An end that is None follows the data."""

    quantity: str
    unit: str
    low: float | None = None
    high: float | None = None
    log_beyond: float | None = None
    """The axis is linear up to this distance from zero, and logarithmic from there."""
    least_span: float = 0.0
    """Keeps rounding errors from filling the panel."""
    whole: bool = False
    """Ticks at whole numbers only."""
    names: Sequence[str] = ()
    """Makes a y axis a list of things, at 0, 1, 2, ... from the top. It needs no unit."""
    places: Sequence[tuple[float, str]] = ()
    """Named positions, which take the place of a y axis's ticks."""

    @property
    def label(self) -> str:
        """The quantity, with its unit in brackets unless the axis lists names."""
        return self.quantity if self.names else f"{self.quantity} ({self.unit})"


@dataclass(frozen=True, eq=False)
class Series:
    """A line or points, in the legend if it has a label. `band` shades from a low y to a high."""

    label: str
    x: ArrayLike
    y: ArrayLike
    style: Style = "solid"
    colour: str | None = None
    marker: str = "o"
    band: tuple[ArrayLike, ArrayLike] | None = None
    weight: float = 1.0
    """Scales the line's width: a thin line over a broad one shows that they coincide."""


@dataclass(frozen=True)
class Strip:
    """A low panel under a plot, on the same x axis.

    With `lanes`, each series has a lane of its own, from -1 to 1, with its label in it.
    """

    y: Axis
    series: Sequence[Series]
    lanes: bool = False
    height_px: int = 70


@dataclass(frozen=True)
class Plot:
    """`places` are named positions on the x axis. A `wide` plot takes the page's whole width."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    caption: str = ""
    strips: Sequence[Strip] = ()
    places: Sequence[tuple[float, str]] = ()
    wide: bool = False
    height_px: int | None = None

    @property
    def panels(self) -> list[Strip]:
        """The main panel and the strips, with a colour for every series."""
        height_px = self.height_px or (250 if self.wide else 220)
        if rows := len(self.y.names):
            height_px = max(min(height_px, 55 * rows), 20 * rows)
        panels = [Strip(self.y, self.series, height_px=height_px), *self.strips]
        plain = [one.label for panel in panels for one in panel.series if one.colour is None]
        order = list(dict.fromkeys(plain))

        def coloured(series: Series) -> Series:
            if series.colour is not None:
                return series
            index = order.index(series.label)
            colour, style = look(index)
            if series.style == "points":
                return replace(series, colour=colour, marker=MARKERS[index % len(MARKERS)])
            return replace(
                series, colour=colour, style=style if series.style == "solid" else series.style
            )

        return [replace(panel, series=list(map(coloured, panel.series))) for panel in panels]

    @property
    def legend(self) -> list[Series]:
        """The first series of each label."""
        first: dict[str, Series] = {}
        for panel in self.panels:
            for series in panel.series:
                if series.label and not panel.lanes:
                    first.setdefault(series.label, series)
        return list(first.values())


def look(index: int) -> tuple[str, Style]:
    """A colour and a line for the n-th of several things. Lines change when colours run out."""
    styles: tuple[Style, ...] = ("solid", "dashed", "dotted", "dashdot")
    round_, place = divmod(index, len(PALETTE))
    return PALETTE[place], styles[round_ % len(styles)]


def shortened(text: str, length: int) -> str:
    """A name as one line of at most `length` characters."""
    text = " ".join(encodable(text).split())
    return text if len(text) <= length else text[: length - 1] + "…"
