"""Tracks, trains and journeys in the JSON of TTOBench (Kouzoupis, Pendharkar and Corman 2023)."""

import math
from collections.abc import Iterator
from typing import Any

from ..physics import Line, Timetable, TimingPoint, Train
from . import units as si
from .documents import Node
from .draft import Draft, located
from .messages import listing, remark, show
from .plausible import ample_brake_n, plausible_train, rising_pairs
from .units import Unit, Units, require_unit

TRACK_KEYS = ("metadata", "altitude", "stops", "speed limits", "gradients", "curvatures", "tunnels")
TRAIN_KEYS = {
    "mass": ("mass_kg", si.MASS),
    "length": ("length_m", si.LENGTH),
    "rho": ("rotating_mass_factor", si.SHARE),
    "max speed": ("max_speed_mps", si.SPEED),
    "max traction force": ("traction_n", si.FORCE),
    "max traction power": ("traction_power_w", si.POWER),
    "max reg braking force": ("regenerative_n", si.FORCE),
    "max reg braking power": ("regenerative_power_w", si.POWER),
    "max pn braking force": ("brake_n", si.FORCE),
    "max acceleration": ("max_acceleration_mps2", si.ACCELERATION),
    "max deceleration": ("max_deceleration_mps2", si.ACCELERATION),
    "rolling resistance r0": ("davis_a_n", si.FORCE),
    "rolling resistance r1": ("davis_b_ns_per_m", si.DAVIS_B),
    "rolling resistance r2": ("davis_c_ns2_per_m2", si.DAVIS_C),
    "efficiency traction": ("traction_efficiency", si.SHARE),
    "efficiency reg brake": ("regenerative_efficiency", si.SHARE),
}
_OTHER_KEYS = ("metadata", "tunnel resistance", "etcs braking data")
_ETCS_FACTORS, _ETCS_TIMES = ("K_dry_rst", "K_wet_rst"), ("T_be", "T_traction")
_ETCS_UNUSED = ("a_brake_service", "t_bs", "v_uncertainty")
_REQUIRED = ("mass", "max speed", "max traction force", "rolling resistance r")


def read_track(root: Node, name: str, units: Units, as_track: bool = False) -> Line:
    """The line in a TTOBench track. `units` supplies those that it does not name."""
    root.check_keys(TRACK_KEYS, unused=["etcs braking data"])
    draft = Draft(str(root), as_track)
    limits = root["speed limits"]
    speed = _unit(limits, "velocity", "speed", units)
    for row, start_m, (value,) in _rows(limits, 1, units, -math.inf):
        draft.limit(row, start_m, speed.to_si(value.number()))
    if not draft.limits:
        raise limits.error("the list of values is empty. Give at least one limit.")
    first_m = draft.limits[0].start_m

    if gradients := root.get("gradients"):
        slope = _unit(gradients, "slope", "gradient", units)
        for row, start_m, (value,) in _rows(gradients, 1, units, first_m):
            draft.gradient(row, start_m, slope.to_si(value.number()))
    if curves := root.get("curvatures"):
        into, out = (_unit(curves, f"radius at {end}", "radius", units) for end in ("start", "end"))
        for row, start_m, radii in _rows(curves, 2, units, first_m):
            draft.curve(row, start_m, _radius(radii[0], into), _radius(radii[1], out))

    if stops := root.get("stops") if as_track else root["stops"]:
        stops.check_keys(("unit", "values"))
        named = stops.get("unit")
        unit = _named(named, si.LENGTH) if named else units.require("position", stops)
        for stop in stops["values"].entries(at_least=0 if as_track else 2):
            draft.stop(stop, _position(stop, unit, first_m))

    if gradients and draft.gradients and draft.gradients[0].start_m > first_m:
        remark(f"{gradients}: the line is level up to {show(draft.gradients[0].start_m)} m.")
    end_m = last_m = draft.stops[-1].position_m if draft.stops else first_m
    if as_track:
        end_m = last_m = max(last_m, draft.limits[-1].start_m)
    for key, rows in zip(
        TRACK_KEYS[3:6], (draft.limits, draft.gradients, draft.curves), strict=True
    ):
        if rows and rows[-1][0] > last_m:
            end_m = max(end_m, rows[-1][0])
            remark(
                f"{root[key]}: the section at {show(rows[-1][0])} m lies past the last stop at "
                f"{show(last_m)} m, where no train runs. Check the units of the positions."
            )
    if tunnels := root.get("tunnels"):
        length, area = (
            _unit(tunnels, "length", "length", units),
            _column(tunnels, "cross section", si.AREA),
        )
        for row, start_m, (long, wide) in _rows(tunnels, 2, units, first_m):
            out_m = round(start_m + length.to_si(long.positive(or_zero=True)), 6)
            if start_m < end_m:
                area_m2 = 0.0 if wide.value is None else area.to_si(wide.positive(or_zero=True))
                draft.tunnel(row, start_m, min(out_m, end_m), area_m2)
            else:
                remark(f"{row}: ignored this tunnel past the last stop at {show(last_m)} m.")
    return draft.finish(name, end_m, _quantity(root, "altitude", si.LENGTH, 0.0))


def read_train(root: Node, name: str) -> Train:
    """The train in a TTOBench file, called `name` unless it has an id."""
    root.check_keys([*_OTHER_KEYS, *TRAIN_KEYS], unused=("num seats", "num coaches"))
    fields: dict[str, Any] = {"name": name, "length_m": 0.0}
    origins: dict[str, Node] = {}
    for key, (field, units) in TRAIN_KEYS.items():
        if quantity := root[key] if key.startswith(_REQUIRED) else root.get(key):
            value = origins[field] = quantity["value"]
            may_be_zero = key.startswith(("rolling", "rho", "length", "max reg", "max pn", "eff"))
            fields[field] = _unit_of(quantity, units).to_si(value.positive(may_be_zero))
    fields["rotating_mass_factor"] = 1 + fields.get("rotating_mass_factor", 0.0)
    if fields.get("regenerative_power_w") == 0:
        fields.update(regenerative_n=0.0, regenerative_power_w=None)
    elif "regenerative_power_w" in fields and "regenerative_n" not in fields:
        raise root.error("'max reg braking power' needs a 'max reg braking force'. Add it.")
    if "brake_n" not in fields:
        if fields.get("regenerative_n"):
            fields["brake_n"] = 0.0
        elif deceleration := fields.get("max_deceleration_mps2"):
            factor = fields["rotating_mass_factor"]
            fields["brake_n"] = ample_brake_n(fields["mass_kg"], factor, deceleration)
        else:
            raise root.error("the train has no brake. Add 'max pn braking force'.")
    if drag := root.get("tunnel resistance"):
        columns = {"cross section": si.AREA, "coefficient": si.DAVIS_C}
        fields["tunnel_drag"], origins["tunnel_drag"] = _pairs(drag, columns), drag
    if braking := root.get("etcs braking data"):
        fields |= _emergency_brake(braking, fields.get("max_deceleration_mps2", 0.0))
    if (metadata := root.get("metadata")) and (identifier := metadata.get("id")):
        fields["name"] = identifier.text()
    return plausible_train(root, origins, **fields)


def read_journey(root: Node, name: str, line: Line, reverse: bool) -> Timetable:
    """Falling positions drive the line backwards. With `reverse`, rising ones lie on that line."""
    root.check_keys(["metadata", "timing points"])
    table = root["timing points"]
    table.check_keys(("units", "values"))
    bounds = [f"{side} {of} constraint" for of in ("time", "speed") for side in ("lower", "upper")]
    units = [_column(table, key, si.TIME if "time" in key else si.SPEED) for key in bounds]
    rows = table["values"].entries(at_least=2)
    metres = _column(table, "position", si.LENGTH)
    given = [metres.to_si(row.entries(exactly=5)[0].number()) for row in rows]
    falls = given[-1] < given[0]
    axis = line.reversed() if reverse and not falls else line

    points: list[TimingPoint] = []
    for row, at_m in zip(rows, given, strict=True):
        values = zip(row.entries()[1:], units, (0.0, math.inf, 0.0, math.inf), strict=True)
        early, late, slow, fast = (
            free if x.value is None else u.to_si(x.positive(True)) for x, u, free in values
        )
        position_m, label = located(axis, at_m, falls, row)
        if fast > 0 and label:  # Only a stop moves to the end of its platform.
            position_m = axis.mirrored(at_m) if falls else at_m
        points.append(TimingPoint(position_m, early, late, slow, fast, label))
    # A stop on the way that has one point only is timed on arrival.
    for at in range(len(points) - 2, 0, -1):
        around = (points[at - 1].position_m, points[at + 1].position_m)
        if points[at].is_stop and points[at].position_m not in around:
            points.insert(at + 1, points[at]._replace(earliest_s=0.0, latest_s=math.inf))
    track = about.get("associated track") if (about := root.get("metadata")) else None
    if track and track.text().lower() not in line.name.lower():
        remark(f"{track}: the journey is for {show(track.text())}, and not {line.name!r}.")
    return Timetable(name, tuple(points), reverse or falls)


def _emergency_brake(data: Node, service_mps2: float) -> dict[str, Any]:
    """ETCS's safe deceleration: the nominal one times the factors for dry and for wet rails."""
    used = ("A_brake_emergency", *_ETCS_FACTORS, *_ETCS_TIMES)
    known = [key.lower() for key in used]
    absent = [key for key in used if not data.get(key.lower())]
    # Each of these makes the brake worse, so none may be lost to a spelling.
    if absent and (unknown := [x for x in data.keys() if x not in (*known, *_ETCS_UNUSED)]):  # noqa: SIM118
        raise data.error(
            f"found the unknown {listing(unknown)}, and no {listing(absent)}. Correct the "
            "spelling, or add what is missing."
        )
    table = data.get("a_brake_emergency")
    factors = [key.lower() for key in _ETCS_FACTORS]
    data.check_keys(known, unused=[*_ETCS_UNUSED, *([] if table else factors)])
    if absent:
        remark(f"{data}: without {listing(absent)}, the guaranteed brake may be better than it is.")
    times_s = [0.0]
    for time in filter(None, (data.get(key.lower()) for key in _ETCS_TIMES)):
        times_s.append(_unit_of(time, si.TIME).to_si(time["value"].positive(or_zero=True)))
    # Traction is cut off while the brake builds up.
    fields: dict[str, Any] = {"brake_build_up_s": max(times_s)}
    if table:
        nominal = _pairs(table, {"velocity": si.SPEED, "deceleration": si.ACCELERATION})
        share = 1.0
        for key in factors:
            if not 0 < (factor := _quantity(data, key, si.SHARE, 1.0)) <= 1.55:
                raise data[key].error(f"found {factor:g}. Give a factor such as 0.8.")
            if factor > 1:
                remark(f"{data[key]}: {factor:g} guarantees more than the nominal deceleration.")
            share *= factor
        fields["guaranteed_brake"] = tuple((speed, share * rate) for speed, rate in nominal)
        hardest = max(share, 1.0) * max(rate for _, rate in nominal)
        fields["emergency_brake_mps2"] = max(hardest, service_mps2)
    return fields


def _pairs(table: Node, columns: dict[str, dict[str, Unit]]) -> tuple[tuple[float, float], ...]:
    table.check_keys(("units", "values"))
    return rising_pairs(table["values"], *(_column(table, *column) for column in columns.items()))


def _column(table: Node, key: str, units: dict[str, Unit]) -> Unit:
    return _named(table["units"][key], units)


def _quantity(parent: Node, key: str, units: dict[str, Unit], default: float) -> float:
    node = parent.get(key)
    return _unit_of(node, units).to_si(node["value"].number()) if node else default


def _rows(
    table: Node, values: int, units: Units, first_m: float
) -> Iterator[tuple[Node, float, list[Node]]]:
    table.check_keys(("units", "values"))
    unit = _unit(table, "position", "position", units)
    for row in table["values"].entries():
        position, *rest = row.entries(exactly=1 + values)
        yield row, _position(position, unit, first_m), rest


def _position(node: Node, unit: Unit, first_m: float) -> float:
    position_m = unit.to_si(node.number())
    if position_m < first_m:
        raise node.error(
            f"{show(position_m)} m lies before the first speed limit, at {show(first_m)} m. "
            "Start the limits where the line starts."
        )
    return position_m


def _radius(node: Node, unit: Unit) -> float:
    is_straight = str(node.value).strip().lower().lstrip("+-") in ("infinity", "inf")
    return math.inf if is_straight else unit.to_si(node.number())


def _unit(table: Node, key: str, setting: str, units: Units) -> Unit:
    if (named := table.get("units")) and (unit := named.get(key)):
        return _named(unit, si.SETTINGS[setting])
    return units.require(setting, f"{table}, 'units', {key!r}")


def _unit_of(quantity: Node, units: dict[str, Unit]) -> Unit:
    quantity.check_keys(("unit", "value"))
    if (unit := quantity.get("unit")) is None:
        raise quantity.error(f"the unit is missing. Add a 'unit': one of {si.choices(units)}.")
    return _named(unit, units)


def _named(unit: Node, units: dict[str, Unit]) -> Unit:
    return require_unit(unit.text(), units, unit)
