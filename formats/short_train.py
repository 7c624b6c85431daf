"""Our own short YAML for a train. Each key ends in its unit."""

import os
from pathlib import Path
from typing import Any

from ..physics import InputError, Train
from ..physics.train import MAY_BE_ZERO, ForceCurve, davis_from_specific
from . import units as si
from .documents import Node
from .loading import load
from .messages import listing, show
from .plausible import ample_brake_n, is_self_powered, plausible_train, rising_pairs
from .tables.force_curves import read_curve

VERSION = 1
_KN, _KW, _PERCENT = si.FORCE["kn"], si.POWER["kw"], si.SHARE["%"]
_PLAIN = si.SHARE["1"]
_NUMBERS = {
    "mass_t": ("mass_kg", si.MASS["t"]),
    "mass_kg": ("mass_kg", _PLAIN),
    "adhesive_mass_t": ("adhesive_mass_kg", si.MASS["t"]),
    "adhesive_mass_kg": ("adhesive_mass_kg", _PLAIN),
    "length_m": ("length_m", _PLAIN),
    "max_speed_kmh": ("max_speed_mps", si.KMH),
    "max_speed_mph": ("max_speed_mps", si.SPEED["mph"]),
    "max_speed_mps": ("max_speed_mps", _PLAIN),
    "rotating_mass_factor": ("rotating_mass_factor", _PLAIN),
    "traction_kn": ("traction_n", _KN),
    "traction_power_kw": ("traction_power_w", _KW),
    "brake_kn": ("brake_n", _KN),
    "regenerative_kn": ("regenerative_n", _KN),
    "regenerative_power_kw": ("regenerative_power_w", _KW),
    "max_deceleration_mps2": ("max_deceleration_mps2", _PLAIN),
    "max_acceleration_mps2": ("max_acceleration_mps2", _PLAIN),
    "emergency_brake_mps2": ("emergency_brake_mps2", _PLAIN),
    "brake_build_up_s": ("brake_build_up_s", _PLAIN),
    "traction_efficiency_percent": ("traction_efficiency", _PERCENT),
    "regenerative_efficiency_percent": ("regenerative_efficiency", _PERCENT),
}
_CURVES = {
    f"{force}_curve{units}": force for force in ("traction", "brake") for units in ("_kmh_kn", "")
}
# The unit of the force, then of the speed, in a + b v + c v².
_DAVIS = ("davis_n_per_kn_kmh", "davis_kn_kmh", "davis_n_kmh", "davis_kn_mps", "davis_n_mps")
_DAVIS_FIELDS = ("davis_a_n", "davis_b_ns_per_m", "davis_c_ns2_per_m2")
_TABLES = {
    "guaranteed_brake_kmh_mps2": ("guaranteed_brake", si.KMH, _PLAIN),
    "tunnel_drag_m2_kn_kmh": ("tunnel_drag", si.AREA["m2"], si.DAVIS_C["kn/(km/h)2"]),
    "tunnel_drag_m2_n_mps": ("tunnel_drag", si.AREA["m2"], si.DAVIS_C["n/(m/s)2"]),
}
KEYS = ("version", "name", "power_type", *_NUMBERS, *_CURVES, *_TABLES, *_DAVIS)


def read_train(root: Node, name: str, folder: Path = Path()) -> Train:
    """`folder` is where the names of files start from."""
    root.check_keys(KEYS, strict=True)
    if (version := root.get("version")) and version.number() != VERSION:
        raise version.error(
            f"found {show(version.value)}, but this release reads {VERSION}. Upgrade vcts-gym."
        )
    fields: dict[str, Any] = {"name": given.text() if (given := root.get("name")) else name}
    fields["self_powered"] = is_self_powered(root.get("power_type"))
    origins: dict[str, Node] = {}
    for key, (field, *units) in (_NUMBERS | _TABLES).items():
        if key in root.value:
            if field in origins:
                raise root[key].error(f"{origins[field].label} says this already. Keep one.")
            node = origins[field] = root[key]
            if key in _TABLES:
                fields[field] = rising_pairs(node, *units)
            else:
                fields[field] = units[0].to_si(node.positive(or_zero=field in MAY_BE_ZERO))
    for key, force in _CURVES.items():
        if key in root.value:
            if f"{force}_curve" in fields:
                raise root[key].error(f"'{key}_kmh_kn' says this already. Keep one.")
            curve = fields[f"{force}_curve"] = _curve(root[key], force, key.endswith("kn"), folder)
            fields.setdefault(f"{force}_n", max(newtons for _, newtons in curve))
            origins.setdefault(f"{force}_n", root[key])

    def require(field: str, reason: str = "") -> None:
        if field not in fields:
            key = next(key for key, (target, _) in _NUMBERS.items() if target == field)
            raise root.error(f"{key!r} is missing{reason}. Add it, with a value.")

    for field in ("mass_kg", "length_m", "max_speed_mps", "traction_n"):
        require(field)
    if "regenerative_power_w" in fields or fields.get("regenerative_efficiency"):
        require("regenerative_n", ", which the other regenerative keys need")
    if fields.get("regenerative_efficiency"):
        require("traction_efficiency", ", which net energy needs")
    if "brake_n" not in fields and (deceleration := fields.get("max_deceleration_mps2")):
        factor = fields.get("rotating_mass_factor", 1.0)
        fields["brake_n"] = ample_brake_n(fields["mass_kg"], factor, deceleration)
    require("brake_n")

    keys = [key for key in _DAVIS if key in root.value]
    if len(keys) != 1:
        raise root.error(
            f"the running resistance is given {len(keys)} times. Give [a, b, c] once, under one "
            f"of {listing(_DAVIS)}."
        )
    terms = root[keys[0]].entries(exactly=3)
    origins.update(zip(_DAVIS_FIELDS, terms, strict=True))
    fields.update(zip(_DAVIS_FIELDS, _davis(keys[0], terms, fields["mass_kg"]), strict=True))
    return plausible_train(root, origins, **fields)


def _curve(node: Node, force: str, has_units: bool, folder: Path) -> ForceCurve:
    """Pairs in place, a file's name, or a `file` with its `sheet` and `column`."""
    if isinstance(node.value, list):
        if not has_units:
            raise node.error(f"the units are missing. Call it '{force}_curve_kmh_kn'.")
        return rising_pairs(node, si.KMH, _KN)
    sheet = column = None
    if isinstance(node.value, dict):
        node.check_keys(("file", "sheet", "column"), strict=True)
        node, sheet, column = node["file"], node.get("sheet"), node.get("column")
    file = folder / os.path.expanduser(node.text())  # noqa: PTH111 - pathlib's raises for "~x".
    if not os.path.isfile(file):  # noqa: PTH113 - and for a long name.
        raise node.error(
            f"there is no file {show(str(file))}. Name it from the train file's folder."
        )
    sheets = load(file, "force curve")
    if isinstance(sheets, Node):
        raise InputError(f"{file} is no table. Give a CSV file or a workbook.")
    chosen = [each for each in sheets if not sheet or each.title == sheet.text()]
    if sheet and not chosen:
        raise sheet.error(f"{file} has only {listing(each.title for each in sheets)}. Choose one.")
    units = (si.KMH, _KN) if has_units else None
    return read_curve(chosen, str(file), force, column.text() if column else None, units)


def _davis(key: str, terms: list[Node], mass_kg: float) -> tuple[float, float, float]:
    a, b, c = (term.positive(or_zero=True) for term in terms)
    if key == "davis_n_per_kn_kmh":
        return davis_from_specific(mass_kg, a, b, c)
    newtons = 1000.0 if "_kn_" in key else 1.0
    per_mps = 3.6 if key.endswith("kmh") else 1.0
    return a * newtons, b * newtons * per_mps, c * newtons * per_mps**2
