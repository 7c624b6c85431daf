"""Running paths and rolling stock in the YAML of railtoolkit, versions 2022.05 and 2024.07."""

from typing import NamedTuple

import numpy as np

from ..physics import InputError, Line, Train
from .bounds import MAX_VEHICLES
from .documents import Node
from .draft import Draft
from .messages import listing, remark, show
from .plausible import ample_brake_n, is_self_powered, plausible_train, rising_pairs
from .units import FORCE, KMH, PERMIL

_VERSIONS = ("2022.05", "2024.07")
_COLUMNS = ("position", "speed", "resistance")
_LABELS = ("id", "name", "uuid", "description")
_VEHICLE_KEYS = (
    *_LABELS,
    *("picture", "power_type", "vehicle_type", "length", "mass", "load_limit", "mass_traction"),
    *("speed_limit", "a_braking", "rotation_mass", "tractive_effort"),
    *("base_resistance", "rolling_resistance", "air_resistance"),
)
_POWERED, _WAGONS = ("traction unit", "multiple unit"), ("passenger", "freight")
_GRAVITY = 9.80665  # The format's own, for its resistances in per mille of weight.
_HEADWIND_KMH = 15.0


class _Section(NamedTuple):
    row: Node
    position_m: float
    speed: Node | None
    resistance: Node | None


def read_path(root: Node, name: str, path: str | None, as_track: bool = False) -> Line:
    """A path is one leg, from its first row to its last. Its resistance acts as a gradient."""
    _check_header(root, "paths")
    paths = _by_id(root["paths"])
    chosen = _choose(root, paths, path)
    chosen.check_keys([*_LABELS, "characteristic_sections"], unused=["points_of_interest"])
    rows = chosen["characteristic_sections"].entries(at_least=2)
    sections = [_section(row) for row in rows]
    first, last = sections[0], sections[-1]
    if first.speed is None:
        raise first.row.error("'speed' is missing. Give the path's first limit, in km/h.")
    if first.resistance is None:
        remark(f"{first.row} has no 'resistance': the path is level until one is given.")

    # Falling positions are mirrored onto the same range. The rows stay in the order of travel.
    falls = last.position_m < first.position_m
    draft, previous_m = Draft(str(root), as_track), None
    for row, given_m, speed, resistance in sections:
        if previous_m is not None and (given_m >= previous_m if falls else given_m <= previous_m):
            raise row.error(
                f"position {show(given_m)} m follows {show(previous_m)} m. Sort the rows in the "
                "order of travel, and give each position once."
            )
        previous_m = given_m
        at_m = last.position_m + (first.position_m - given_m) if falls else given_m
        if speed:
            draft.limit(speed, at_m, KMH.to_si(speed.number()))
        if resistance:
            draft.gradient(resistance, at_m, PERMIL.to_si(resistance.number()))
    start_m, end_m = sorted((first.position_m, last.position_m))
    if not as_track:
        draft.stop(first.row, start_m)
        draft.stop(last.row, end_m)
    return draft.finish(f"{name}, path {chosen['id'].text()}" if len(paths) > 1 else name, end_m)


def _section(row: Node) -> _Section:
    if isinstance(row.value, dict):
        row.check_keys(_COLUMNS, strict=True)
        position, speed, resistance = row["position"], row.get("speed"), row.get("resistance")
        if not (speed or resistance):
            raise row.error(
                f"position {show(position.value)} has no 'speed' and no 'resistance'. Add one."
            )
    else:
        position, speed, resistance = row.entries(exactly=3)
    return _Section(row, position.number(), speed, resistance)


def _choose(root: Node, paths: dict[str, Node], path: str | None) -> Node:
    if path is None and len(paths) == 1:
        return next(iter(paths.values()))
    if path in paths:
        return paths[path]
    named = [p for p in paths.values() if (name := p.get("name")) and name.text() == path]
    if len(named) == 1:
        return named[0]
    found = f"holds {len(paths)} paths" if path is None else f"has no path {show(path)}"
    raise InputError(f"{root} {found}. Choose one of {listing(paths)} with env.path=ID.")


def read_train(root: Node, name: str) -> Train:
    """The one train in a file of rolling stock, or its one powered vehicle."""
    _check_header(root, "trains", "vehicles")
    stock = _by_id(root["vehicles"])
    train, vehicles = (
        _formation(root["trains"], stock) if root.get("trains") else _lone(root, stock)
    )
    powered = [vehicle for vehicle in vehicles if _kind(vehicle) in _POWERED]
    wagons = [vehicle for vehicle in vehicles if _kind(vehicle) in _WAGONS]
    if not powered:
        raise train.error(
            "a wagon cannot move by itself, and nothing pulls it. List it under 'trains', in a "
            "'formation' with a traction unit or a multiple unit."
        )
    kinds = set(map(_kind, vehicles))
    carries_people = bool(kinds & {"passenger", "multiple unit"})
    _name_unused(root, stock, vehicles, carries_people)

    mass_kg = sum(map(_loaded_kg, vehicles))
    factor = sum(_rotating(v) * _empty_kg(v) for v in vehicles) / sum(map(_empty_kg, vehicles))
    stated = [abs(a.number()) for vehicle in vehicles if (a := vehicle.get("a_braking"))]
    deceleration = min(stated, default=0.375 if carries_people else 0.225)
    limits = [limit.positive() for vehicle in vehicles if (limit := vehicle.get("speed_limit"))]
    curve = _tractive_effort(powered)
    a, b, c = _davis(powered, wagons, carries_people)
    adhesive_kg = sum(_driven_kg(vehicle) or _loaded_kg(vehicle) for vehicle in powered)
    own_power = [is_self_powered(vehicle.get("power_type")) for vehicle in powered]
    if any(own_power) and not all(own_power):
        remark(f"{train}: not every 'power_type' is electric, yet none pulls in a neutral section.")
    label = train.get("id") or train.get("name")
    return plausible_train(
        root,
        {},
        name=label.text() if label else name,
        mass_kg=mass_kg,
        length_m=sum(vehicle["length"].positive() for vehicle in vehicles),
        max_speed_mps=KMH.to_si(min(limits or [powered[0]["speed_limit"].positive()])),
        davis_a_n=a,
        davis_b_ns_per_m=b,
        davis_c_ns2_per_m2=c,
        traction_n=max(force for _, force in curve),
        traction_curve=curve,
        brake_n=ample_brake_n(mass_kg, factor, deceleration),
        max_deceleration_mps2=deceleration,
        rotating_mass_factor=factor,
        adhesive_mass_kg=adhesive_kg if adhesive_kg < mass_kg else None,
        self_powered=all(own_power),
    )


def _name_unused(
    root: Node, stock: dict[str, Node], vehicles: list[Node], carries_people: bool
) -> None:
    listed = set(map(id, vehicles))
    if spare := [name for name, vehicle in stock.items() if id(vehicle) not in listed]:
        remark(f"{root}: ignored the vehicles {listing(spare)}, which are not in the formation.")
    # The formula for freight wagons has no linear term.
    of_wagons = ["tractive_effort", "mass_traction", *["rolling_resistance"] * (not carries_people)]
    for vehicle in (each for each in stock.values() if id(each) in listed):
        vehicle.check_keys(_VEHICLE_KEYS, unused=of_wagons if _kind(vehicle) in _WAGONS else ())


def _formation(trains: Node, stock: dict[str, Node]) -> tuple[Node, list[Node]]:
    train, *others = trains.entries(at_least=1)
    if others:
        found = listing(each.value.get("id") for each in (train, *others) if each.keys())
        raise trains.error(f"found several trains, {found}. Keep one in the file.")
    train.check_keys([*_LABELS, "formation"])
    formation = train["formation"].entries(at_least=1)
    if len(formation) > MAX_VEHICLES:
        raise train["formation"].error(
            f"{len(formation):,} vehicles, above the limit of {MAX_VEHICLES:,}. List one train."
        )
    for entry in formation:
        if entry.text() not in stock:
            raise entry.error(f"no vehicle is {show(entry.value)}. Choose from {listing(stock)}.")
    return train, [stock[entry.text()] for entry in formation]


def _lone(root: Node, stock: dict[str, Node]) -> tuple[Node, list[Node]]:
    vehicle, *others = stock.values()
    if others:
        raise root.error(
            f"found the vehicles {listing(stock)}, but no train. Add 'trains', with a 'formation' "
            "that lists them in order."
        )
    return vehicle, [vehicle]


def _tractive_effort(powered: list[Node]) -> tuple[tuple[float, float], ...]:
    """The sum of the powered vehicles' tables."""
    units: dict[int, list[Node]] = {}
    for vehicle in powered:
        units.setdefault(id(vehicle), []).append(vehicle)
    tables = [
        (len(same), np.array(rising_pairs(same[0]["tractive_effort"], KMH, FORCE["n"])).T)
        for same in units.values()
    ]
    speeds = np.unique(np.concatenate([table[0] for _, table in tables]))
    forces = np.zeros(len(speeds))
    for count, table in tables:
        forces += count * np.interp(speeds, table[0], table[1])
    return tuple(zip(speeds.tolist(), forces.tolist(), strict=True))


def _davis(powered: list[Node], wagons: list[Node], carries_people: bool) -> list[float]:
    """The format's resistance formulas, multiplied out. `x` is the speed over 100 km/h."""
    wind = _HEADWIND_KMH / 100
    air_with_wind = np.array([wind**2, 2 * wind, 1.0])  # (x + wind)², by powers of x
    terms = np.zeros(3)
    for vehicle in powered:
        base, rolling, air = _coefficients(vehicle)
        empty_kg = _empty_kg(vehicle)
        driven_kg = _driven_kg(vehicle) or empty_kg
        terms[0] += base * driven_kg + rolling * (empty_kg - driven_kg)
        terms += air * empty_kg * air_with_wind
    if wagons:
        base, rolling, air = np.mean([_coefficients(wagon) for wagon in wagons], axis=0)
        passenger = np.array([base, rolling, 0.0]) + air * air_with_wind
        freight = np.array([base, 0.0, air])
        terms += sum(map(_loaded_kg, wagons)) * (passenger if carries_people else freight)
    return (terms * _GRAVITY / 1000 * (3.6 / 100) ** np.arange(3)).tolist()


def _coefficients(vehicle: Node) -> list[float]:
    values = []
    for key in ("base_resistance", "rolling_resistance", "air_resistance"):
        node = vehicle.get(key)
        values.append(node.positive(or_zero=True) if node else 0.0)
        if node and values[-1] and not 0.05 <= values[-1] <= 50:
            raise node.error(f"{show(node.value)} is implausible. Give it in per mille of weight.")
    if not any(values):
        remark(f"{vehicle} has no 'base_resistance' or 'air_resistance', so it meets none.")
    return values


def _kind(vehicle: Node) -> str:
    node = vehicle["vehicle_type"]
    if (kind := node.text().lower()) not in _POWERED + _WAGONS:
        raise node.error(f"found {show(node.value)}. Choose from {listing(_POWERED + _WAGONS)}.")
    return kind


def _rotating(vehicle: Node) -> float:
    if factor := vehicle.get("rotation_mass"):
        return factor.positive()
    usual = 1.09 if _kind(vehicle) in _POWERED else 1.06
    remark(f"{vehicle} has no 'rotation_mass': took the usual {usual}.")
    return usual


def _empty_kg(vehicle: Node) -> float:
    return 1000 * vehicle["mass"].positive()


def _driven_kg(vehicle: Node) -> float | None:
    if (driven := vehicle.get("mass_traction")) is None:
        return None
    if (driven_kg := 1000 * driven.positive()) > _empty_kg(vehicle):
        raise driven.error(f"{show(driven.value)} t is above the 'mass'. Give a part of it.")
    return driven_kg


def _loaded_kg(vehicle: Node) -> float:
    load = vehicle.get("load_limit")
    return _empty_kg(vehicle) + (1000 * load.positive(or_zero=True) if load else 0.0)


def _check_header(root: Node, *keys: str) -> None:
    root.check_keys(["schema", "schema_version", *keys])
    version = root["schema_version"]
    if version.text() not in _VERSIONS:
        raise version.error(f"found {show(version.value)}. Give one of {listing(_VERSIONS)}.")


def _by_id(items: Node) -> dict[str, Node]:
    found: dict[str, Node] = {}
    for item in items.entries(at_least=1):
        if found.setdefault(item["id"].text(), item) is not item:
            raise item["id"].error(f"{show(item['id'].value)} appears twice. Give each its own.")
    return found
