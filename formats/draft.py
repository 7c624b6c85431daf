"""A line while it is read. Every format passes the same checks and ends in the same form."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TypeVar

from ..physics import (
    CrossSection,
    Curve,
    Dwell,
    Gradient,
    InputError,
    Limit,
    Line,
    NeutralSection,
    Platform,
    Stop,
    Tunnel,
)
from ..physics.errors import placed
from ..physics.line import NetworkTrack
from .bounds import MAX_LINE_M
from .messages import remark, show
from .plausible import doubt_about_dwell

_ROUNDING_M = 0.5
_Row = TypeVar("_Row", Limit, Gradient, Curve, Stop)
_Stretch = TypeVar("_Stretch", Tunnel, NeutralSection)


@dataclass
class Draft:
    """Collects sections in SI units, by rising position. A `place` is where the file gave one."""

    source: str
    as_track: bool = False
    """It is a track of a network: its ends are no stops, and it may have one station or none."""
    limits: list[Limit] = field(default_factory=list)
    gradients: list[Gradient] = field(default_factory=list)
    curves: list[Curve] = field(default_factory=list)
    tunnels: list[Tunnel] = field(default_factory=list)
    stops: list[Stop] = field(default_factory=list)
    cross_sections: list[CrossSection] = field(default_factory=list)
    neutral_sections: list[NeutralSection] = field(default_factory=list)
    dwells: list[Dwell] = field(default_factory=list)
    platforms: list[Platform] = field(default_factory=list)
    doubts: dict[str, str] = field(default_factory=dict)

    def limit(self, place: object, start_m: float, speed_mps: float) -> None:
        """A limit that holds until the next one."""
        kmh = speed_mps * 3.6
        if not 0.1 <= kmh <= 1000:
            raise InputError(
                f"{place}: a speed limit of {kmh:g} km/h is impossible. Give one above zero and "
                "up to 1,000 km/h, and check its unit."
            )
        if kmh > 401 and "limit" not in self.doubts:
            self.doubts["limit"] = (
                f"{place}: a limit of {kmh:g} km/h is rare. Is the figure in km/h already?"
            )
        _append(self.limits, Limit(start_m, speed_mps), place)

    def gradient(self, place: object, start_m: float, slope: float) -> None:
        """Add one in m per m, positive uphill. Beyond 70‰ it is doubted, beyond 500‰ refused."""
        if abs(slope) > 0.07:
            found = f"{place}: a gradient of {1000 * slope:g} per mille"
            remedy = "Check the value and its unit: 1 per cent is 10 per mille."
            if abs(slope) > 0.5:
                raise InputError(f"{found} is impossible. {remedy}")
            self.doubts.setdefault("gradient", f"{found} is rare on a railway. {remedy}")
        _append(self.gradients, Gradient(start_m, slope), place)

    def curve(self, place: object, start_m: float, entry_m: float, exit_m: float) -> None:
        """Take the radii at both ends. Zero and infinity both mean straight."""
        for radius in (entry_m, exit_m):
            if 0 < abs(radius) < 10:
                raise InputError(
                    f"{place}: a curve radius of {radius:g} m is impossible. Check its unit, "
                    "and give 10 m or more."
                )
        entry, leave = (1 / radius + 0.0 if radius else 0.0 for radius in (entry_m, exit_m))
        _append(self.curves, Curve(start_m, entry, leave), place)

    def tunnel(self, place: object, start_m: float, end_m: float, area_m2: float = 0.0) -> None:
        """A stretch in a tunnel, which may go on from the last. An area of zero is unknown."""
        if start_m == end_m:
            remark(f"{place}: ignored this tunnel, which has no length.")
            return
        if area_m2:
            if not 5 <= area_m2 <= 1000:
                raise InputError(
                    f"{place}: a cross section of {area_m2:g} m² is impossible. Give the tunnel's "
                    "free area, from 5 to 1,000 m²."
                )
            self.cross_sections.append(CrossSection(start_m, end_m, area_m2))
        _extend(self.tunnels, Tunnel(start_m, end_m), place)

    def neutral_section(self, place: object, start_m: float, end_m: float) -> None:
        """Add a stretch without power. One under 2 m or over 10 km is doubted."""
        if not 2 <= end_m - start_m <= 10_000:
            self.doubts.setdefault(
                "neutral",
                f"{place}: a neutral section of {end_m - start_m:g} m is rare. Check its unit.",
            )
        _extend(self.neutral_sections, NeutralSection(start_m, end_m), place)

    def stop(
        self,
        place: object,
        position_m: float,
        name: str = "",
        dwell_s: float | None = None,
        platform_m: float = 0.0,
    ) -> None:
        """A stop, at the far end of its platform if that has a length."""
        _append(self.stops, Stop(position_m, name), place)
        if platform_m:
            self.platforms.append(Platform(round(position_m - platform_m, 6), position_m))
        if dwell_s is not None:
            if not 0 <= dwell_s <= 86_400:
                raise InputError(f"{place}: a dwell of {dwell_s:g} s is impossible. Correct it.")
            if doubt := doubt_about_dwell(dwell_s):
                self.doubts.setdefault("dwell", f"{place}: {doubt}")
            self.dwells.append(Dwell(position_m, dwell_s))

    def finish(self, name: str, end_m: float, altitude_m: float = 0.0) -> Line:
        """The line, without rows that change nothing, so that equal lines compare equal."""
        start_m = self.limits[0].start_m
        if not 0 < end_m - start_m <= MAX_LINE_M or abs(start_m) > 10 * MAX_LINE_M:
            raise InputError(
                f"{self.source}: the line runs from {show(start_m)} to {show(end_m)} m. Check the "
                f"positions and their unit: the limit on its length is {MAX_LINE_M / 1e3:,.0f} km."
            )
        for doubt in (*self.doubts.values(), *self._doubts_about_scale(end_m - start_m)):
            remark(doubt)
        with placed(self.source):
            return (NetworkTrack if self.as_track else Line)(
                name,
                end_m,
                tuple(self.stops),
                _changes(self.limits, end_m, ()),
                _changes(self.gradients, end_m, (0.0,)),
                _changes(self.curves, end_m, (0.0, 0.0)),
                tuple(self.tunnels),
                altitude_m,
                tuple(self.cross_sections),
                tuple(self.neutral_sections),
                tuple(self.dwells),
                tuple(self.platforms),
            )

    def _doubts_about_scale(self, length_m: float) -> Iterator[str]:
        """A wrong unit shows in a whole column, where each single value could be right."""
        if length_m < 100 or length_m > 1_500_000 * max(len(self.stops) - 1, 1):
            likely = "km, not m" if length_m < 100 else "m, not km"
            yield f"{self.source}: the line is {length_m:.8g} m long. Are positions in {likely}?"
        kmh = [round(3.6 * speed_mps, 3) for _, speed_mps in self.limits]
        is_round = all(x % 5 == 0 or round(x / 1.609344, 2) % 5 == 0 for x in kmh)
        if max(kmh) < (25 if is_round else 45) and length_m > 1000:
            yield f"{self.source}: no limit is above {max(kmh):g} km/h. Are the figures in m/s?"
        if 0 < (steepest := max((abs(x) for _, x in self.gradients), default=0)) <= 1e-4:
            yield (
                f"{self.source}: no gradient is steeper than {1000 * steepest:.2g} per mille. Are "
                "the figures in m/m?"
            )


def located(line: Line, at_m: float, reverse: bool, place: object) -> tuple[float, str]:
    """Where a timetable's position lies on the line as it is driven, and the stop's name there.

    One that is at a stop but for rounding, or along its platform, is that stop.
    """
    near = {end_m: start_m for start_m, end_m in line.platforms}
    at = bisect_left(line.stops, at_m - _ROUNDING_M, key=lambda stop: stop.position_m)
    stop = line.stops[min(at, len(line.stops) - 1)]
    near_m, name = near.get(stop.position_m, stop.position_m), ""
    if near_m - _ROUNDING_M <= at_m <= stop.position_m + _ROUNDING_M:
        at_m, name = near_m if reverse else stop.position_m, stop.name
    elif not line.start_m <= at_m <= line.end_m:
        raise InputError(
            f"{place}: {show(at_m)} m lies outside {line.name!r}, which runs from "
            f"{show(line.start_m)} to {show(line.end_m)} m. Check the unit, and env.track."
        )
    return line.mirrored(at_m) if reverse else at_m, name


def _append(rows: list[_Row], row: _Row, place: object) -> None:
    if rows and row[0] <= rows[-1][0]:
        raise InputError(
            f"{place}: position {show(row[0])} m follows {show(rows[-1][0])} m. "
            "Sort by rising position, and give each position once."
        )
    rows.append(row)


def _extend(rows: list[_Stretch], row: _Stretch, place: object) -> None:
    if rows and row.start_m < rows[-1].end_m:
        raise InputError(
            f"{place}: {show(row.start_m)} m lies before the end of the one above, at "
            f"{show(rows[-1].end_m)} m. Sort by rising position, and let none overlap."
        )
    if rows and row.start_m == rows[-1].end_m:
        row = row._replace(start_m=rows.pop().start_m)
    rows.append(row)


def _changes(rows: list[_Row], end_m: float, before: tuple[object, ...]) -> tuple[_Row, ...]:
    kept: list[_Row] = []
    for row in rows:
        is_transition = isinstance(row, Curve) and row.entry_per_m != row.exit_per_m
        if row[0] < end_m and (row[1:] != before or is_transition):
            kept.append(row)
            before = row[1:]
    return tuple(kept)
