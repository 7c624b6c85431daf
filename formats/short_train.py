"""Our own short YAML for a train. Each key ends in its unit."""

import os
from pathlib import Path
from typing import Any

from ..physics import InputError, Train
from ..physics.train import MAY_BE_ZERO, ForceCurve, davis_from_specific
from . import units as si
from .documents import Node
from .loading import load
from .messages import listing, nearest, show
from .plausible import ample_brake_n, is_self_powered, plausible_train, rising_pairs
from .tables.force_curves import read_curve

VERSION = 1
_PLAIN = si.SHARE["1"]
# The ending of a key for each unit. The first is the usual one.
_FORCES = {name: si.FORCE[name] for name in ("kn", "n", "dan", "kgf", "tf", "lbf")}
_SPEEDS = {name: si.SPEED[name] for name in ("kmh", "mph", "mps")}
_MASSES = {name: si.MASS[name] for name in ("t", "kg", "lb")}
_POWERS = {name: si.POWER[name] for name in ("kw", "w", "mw", "hp")}
_RATES, _PERCENT = {"mps2": _PLAIN}, {"percent": si.SHARE["%"]}
_STEMS = {
    "mass": ("mass_kg", _MASSES),
    "adhesive_mass": ("adhesive_mass_kg", _MASSES),
    "length": ("length_m", {name: si.LENGTH[name] for name in ("m", "ft")}),
    "max_speed": ("max_speed_mps", _SPEEDS),
    "rotating_mass": ("rotating_mass_factor", {"factor": _PLAIN}),
    "traction": ("traction_n", _FORCES),
    "traction_power": ("traction_power_w", _POWERS),
    "brake": ("brake_n", _FORCES),
    "regenerative": ("regenerative_n", _FORCES),
    "regenerative_power": ("regenerative_power_w", _POWERS),
    "max_deceleration": ("max_deceleration_mps2", _RATES),
    "max_acceleration": ("max_acceleration_mps2", _RATES),
    "emergency_brake": ("emergency_brake_mps2", _RATES),
    "brake_build_up": ("brake_build_up_s", {"s": _PLAIN}),
    "traction_efficiency": ("traction_efficiency", _PERCENT),
    "regenerative_efficiency": ("regenerative_efficiency", _PERCENT),
}
_NUMBERS = {
    f"{stem}_{ending}": (field, unit)
    for stem, (field, units) in _STEMS.items()
    for ending, unit in units.items()
}
_PAIRS = {f"{v}_{f}": (_SPEEDS[v], _FORCES[f]) for v in _SPEEDS for f in _FORCES}
_CURVES = {
    f"{force}_curve_{ending}".strip("_"): (force, units)
    for force in ("traction", "brake")
    for ending, units in (*_PAIRS.items(), ("", None))
}
# The unit of the force, then of the speed, in a + b v + c v². Some are per weight or per tonne.
_PER_TONNE = {"n_per_t": 1.0, "dan_per_t": 10.0}
_DAVIS = {
    f"davis_{force}_{speed}": (force, _SPEEDS[speed])
    for force in (*_FORCES, "n_per_kn", *_PER_TONNE)
    for speed in _SPEEDS
}
_DAVIS_FIELDS = ("davis_a_n", "davis_b_ns_per_m", "davis_c_ns2_per_m2")
_TABLES = {
    "guaranteed_brake_kmh_mps2": ("guaranteed_brake", si.KMH, _PLAIN),
    "tunnel_drag_m2_kn_kmh": ("tunnel_drag", si.AREA["m2"], si.DAVIS_C["kn/(km/h)2"]),
    "tunnel_drag_m2_n_mps": ("tunnel_drag", si.AREA["m2"], si.DAVIS_C["n/(m/s)2"]),
}
KEYS = ("version", "name", "power_type", *_NUMBERS, *_CURVES, *_TABLES, *_DAVIS)
_WHAT = (*_STEMS, "traction_curve", "brake_curve", "davis", "guaranteed_brake", "tunnel_drag")


def read_train(root: Node, name: str, folder: Path = Path()) -> Train:
    """The train in a short YAML file. `folder` is where the names of files start from."""
    for key in root.keys():  # noqa: SIM118 - it also refuses what is no mapping.
        if key not in KEYS:
            raise root.error(f"unknown key {show(key)}. {_remedy(key)}")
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
    curves = {key: each for key, each in _CURVES.items() if key in root.value}
    for key, (force, units) in curves.items():
        if f"{force}_curve" in fields:
            raise root[key].error(f"the {force} curve is given twice. Keep one.")
        others = {other for other, _ in curves.values()} - {force}
        curve = fields[f"{force}_curve"] = _curve(root[key], force, units, folder, others)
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
            f"the running resistance is given {len(keys)} times. Give [a, b, c] once, under a "
            "key with the units of force and speed, such as 'davis_kn_kmh' or 'davis_n_per_kn_kmh'."
        )
    terms = root[keys[0]].entries(exactly=3)
    origins.update(zip(_DAVIS_FIELDS, terms, strict=True))
    fields.update(zip(_DAVIS_FIELDS, _davis(keys[0], terms, fields["mass_kg"]), strict=True))
    return plausible_train(root, origins, **fields)


def _remedy(key: str) -> str:
    """It never offers the same figure under another unit."""
    words = key.split("_")
    for cut in range(len(words), 0, -1):
        if not (stem := nearest("_".join(words[:cut]), _WHAT, 0.8 if cut == 1 else 0.9)):
            continue
        if (meant := "_".join([stem, *words[cut:]])) in KEYS:
            return f"Did you mean {meant!r}?"
    for cut in range(len(words), 0, -1):
        if (stem := "_".join(words[:cut])) in _WHAT:
            own = [
                x
                for x in KEYS
                if max((y for y in _WHAT if x.startswith(y)), key=len, default="") == stem
            ]
            return f"A key ends in its unit: convert the value to that of {listing(own, 6)}."
    return f"The keys are 'name', 'power_type' and these with their unit: {', '.join(_WHAT)}."


def _curve(
    node: Node, force: str, units: tuple[si.Unit, si.Unit] | None, folder: Path, others: set[str]
) -> ForceCurve:
    """Pairs in place, a file's name, or a `file` with its `sheet` and `column`."""
    if isinstance(node.value, list):
        if not units:
            raise node.error(
                f"the units are missing. End the key in those of speed and force, as "
                f"'{force}_curve_kmh_kn' does for km/h and kN."
            )
        return rising_pairs(node, *units)
    sheet = column = None
    if isinstance(node.value, dict):
        node.check_keys(("file", "sheet", "column"), strict=True)
        node, sheet, column = node["file"], node.get("sheet"), node.get("column")
    file = folder / os.path.expanduser(node.text())  # noqa: PTH111 - pathlib's raises for "~x".
    if not os.path.isfile(file):  # noqa: PTH113 - and for a long name.
        raise node.error(
            f"there is no file {show(str(file))}. Name it from the train file's folder."
        )
    sheets = load(file, "force curve", lambda title: bool(sheet) and title == sheet.text())
    if isinstance(sheets, Node):
        raise InputError(f"{file} is no table. Give a CSV file or a workbook.")
    chosen = [each for each in sheets if not sheet or each.title == sheet.text()]
    if sheet and not chosen:
        raise sheet.error(f"{file} has only {listing(each.title for each in sheets)}. Choose one.")
    return read_curve(chosen, str(file), force, column.text() if column else None, units, others)


def _davis(key: str, terms: list[Node], mass_kg: float) -> tuple[float, float, float]:
    a, b, c = (term.positive(or_zero=True) for term in terms)
    force, speed = _DAVIS[key]
    per_mps = speed.over / float(speed.times)
    if force == "n_per_kn":  # Whose speeds are km/h.
        return davis_from_specific(mass_kg, a, b * (per_mps / 3.6), c * (per_mps / 3.6) ** 2)
    newtons = (
        _PER_TONNE[force] * mass_kg / 1000 if force in _PER_TONNE else _FORCES[force].to_si(1.0)
    )
    return a * newtons, b * newtons * per_mps, c * newtons * per_mps**2
