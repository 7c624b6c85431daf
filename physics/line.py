"""A railway line: limits, gradients, curves, tunnels and stops along one axis, in SI units."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, require_positive

Array = NDArray[np.float64]

_STRETCHES = {
    "tunnels": "tunnel",
    "cross_sections": "tunnel",
    "neutral_sections": "neutral section",
    "platforms": "platform",
}


class Limit(NamedTuple):
    """A speed limit that holds until the next one starts."""

    start_m: float
    speed_mps: float


class Gradient(NamedTuple):
    """Rise over run until the next gradient starts. Uphill is positive; 0.01 is 10 per mille."""

    start_m: float
    slope: float


class Curve(NamedTuple):
    """Signed curvature 1/R, which varies linearly until the next curve starts or the line ends."""

    start_m: float
    entry_per_m: float
    exit_per_m: float


class Tunnel(NamedTuple):
    """The positions of its two portals."""

    start_m: float
    end_m: float


class CrossSection(NamedTuple):
    """The free area of a tunnel, which decides the drag of a train that has `tunnel_drag`."""

    start_m: float
    end_m: float
    area_m2: float


class NeutralSection(NamedTuple):
    """An electric train has no traction and no regeneration while its front is in one."""

    start_m: float
    end_m: float


class Stop(NamedTuple):
    """Where a train's front comes to rest."""

    position_m: float
    name: str = ""


class Platform(NamedTuple):
    """The stop at its far end moves to the other end when the line is reversed."""

    start_m: float
    end_m: float


class Dwell(NamedTuple):
    """How long trains usually stand at the stop that lies at `position_m`."""

    position_m: float
    duration_s: float


@dataclass(frozen=True)
class Line:
    """A line from its first limit to `end_m`. Beyond either end, the nearest section goes on.

    The line is level before its first gradient and straight before its first curve.
    """

    name: str
    end_m: float
    stops: tuple[Stop, ...]
    limits: tuple[Limit, ...]
    gradients: tuple[Gradient, ...] = ()
    curves: tuple[Curve, ...] = ()
    tunnels: tuple[Tunnel, ...] = ()
    altitude_m: float = 0.0
    cross_sections: tuple[CrossSection, ...] = ()
    neutral_sections: tuple[NeutralSection, ...] = ()
    dwells: tuple[Dwell, ...] = ()
    platforms: tuple[Platform, ...] = ()
    least_stops: ClassVar[int] = 2

    def __post_init__(self) -> None:
        if not self.limits or len(self.stops) < self.least_stops:
            raise InputError(f"Line {self.name!r} needs a speed limit and at least two stops.")
        require_positive(f"The length of line {self.name!r}", self.end_m - self.start_m)
        for kind in ("tunnels", "cross_sections"):  # One of no length resists with nothing.
            object.__setattr__(self, kind, tuple(x for x in getattr(self, kind) if x[0] != x[1]))
        for kind in ("limits", "gradients", "curves", "dwells", *_STRETCHES):
            self._check(kind.replace("_", " "), getattr(self, kind))
        self._check("stops", [stop[:1] for stop in self.stops])
        for limit in self.limits:
            require_positive(f"The speed limit at {limit.start_m:g} m", limit.speed_mps)
        for kind, name in _STRETCHES.items():
            for start_m, end_m, *_ in getattr(self, kind):
                require_positive(f"The length of the {name} at {start_m:g} m", end_m - start_m)
        for start_m, _, area_m2 in self.cross_sections:
            require_positive(f"The cross section of the tunnel at {start_m:g} m", area_m2)
        for position_m, duration_s in self.dwells:
            require_positive(f"The dwell at {position_m:g} m", duration_s, or_zero=True)
        # Every table starts where the line does, so that equal lines compare equal.
        for field, neutral in (
            ("gradients", Gradient(self.start_m, 0.0)),
            ("curves", Curve(self.start_m, 0.0, 0.0)),
        ):
            rows = getattr(self, field)
            if not rows or rows[0].start_m > self.start_m:
                object.__setattr__(self, field, (neutral, *rows))

    def _check(self, kind: str, rows: Sequence[tuple[float, ...]]) -> None:
        previous = -math.inf
        for row in rows:
            place = f"Line {self.name!r}, {kind} at {row[0]:g} m"
            if not all(map(math.isfinite, row)):
                raise InputError(f"{place}: {tuple(row)} must be finite numbers.")
            if not self.start_m <= row[0] <= self.end_m:
                raise InputError(f"{place}: keep within {self.start_m:g} to {self.end_m:g} m.")
            if row[0] <= previous:
                raise InputError(f"{place}: follows {previous:g} m. Sort by rising position.")
            previous = row[0]

    @property
    def start_m(self) -> float:
        """Where the first speed limit begins."""
        return self.limits[0].start_m

    def altitude(self, position_m: ArrayLike) -> Array:
        """Height in metres at each position on the line."""
        starts, slopes = np.array(self.gradients, dtype=float).T
        knots = np.append(starts, self.end_m)
        heights = self.altitude_m + np.append(0.0, np.cumsum(slopes * np.diff(knots)))
        return np.interp(np.asarray(position_m, dtype=float), knots, heights)

    def with_limit(self, start_m: float, end_m: float, speed_mps: float) -> "Line":
        """Lay a temporary limit over the line. Lower limits under it still hold."""
        require_positive("A temporary speed limit", speed_mps)
        if not (start_m < end_m and start_m < self.end_m and end_m > self.start_m):
            raise InputError(
                f"The temporary limit from {start_m:g} to {end_m:g} m covers nothing: give a "
                f"rising range on the line, which runs from {self.start_m:g} to {self.end_m:g} m."
            )
        starts, speeds = np.array(self.limits, dtype=float).T
        knots = np.union1d(starts, [x for x in (start_m, end_m) if self.start_m < x < self.end_m])
        values = speeds[section_at(starts, knots)]
        values = np.where((knots >= start_m) & (knots < end_m), values.clip(max=speed_mps), values)
        return replace(self, limits=tuple(map(Limit, knots.tolist(), values.tolist())))

    def mirrored(self, position_m: float) -> float:
        """Where a place lies on the reversed line."""
        return min(self.start_m + (self.end_m - position_m), self.end_m)

    def reversed(self) -> "Line":
        """The opposite direction. Positions are mirrored, so they rise over the same range."""
        mirror = self.mirrored

        def backwards(rows: Sequence[tuple[float, ...]]) -> list[tuple[float, ...]]:
            pairs = pairwise([*rows, (self.end_m,)])
            return [(mirror(after[0]), *row[1:]) for row, after in pairs if after[0] > row[0]][::-1]

        def turned(rows: Sequence[Any]) -> tuple[Any, ...]:
            flipped = (
                row._replace(
                    start_m=max(mirror(row.end_m), self.start_m), end_m=mirror(row.start_m)
                )
                for row in rows
                if row.start_m < self.end_m
            )
            return tuple(sorted(flipped))

        near = {end_m: start_m for start_m, end_m in self.platforms}
        return replace(
            self,
            stops=tuple(Stop(mirror(near.get(x, x)), name) for x, name in self.stops[::-1]),
            limits=tuple(Limit(x, speed) for x, speed in backwards(self.limits)),
            gradients=tuple(Gradient(x, -slope) for x, slope in backwards(self.gradients)),
            curves=tuple(Curve(x, -out, -into) for x, into, out in backwards(self.curves)),
            dwells=tuple(Dwell(mirror(near.get(x, x)), time) for x, time in self.dwells[::-1]),
            **{kind: turned(getattr(self, kind)) for kind in _STRETCHES},
            altitude_m=float(self.altitude(self.end_m)),
        )


class NetworkTrack(Line):
    """A line that is only a part of a route, and so may have one station or none."""

    least_stops: ClassVar[int] = 0


def section_at(starts: Array, position_m: Array) -> NDArray[np.intp]:
    """The index of the section that holds each position; the first one goes on backwards."""
    return np.maximum(np.searchsorted(starts, position_m, side="right") - 1, 0)
