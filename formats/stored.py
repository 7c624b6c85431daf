"""The form in which a run folder keeps its leg: versioned JSON in SI units, exact to the bit."""

import json
from dataclasses import fields
from itertools import dropwhile
from typing import Any

from ..physics import (
    CrossSection,
    Curve,
    Dwell,
    Gradient,
    Leg,
    Limit,
    Line,
    NeutralSection,
    Platform,
    Stop,
    Train,
    Tunnel,
)
from ..physics.errors import placed
from .bounds import MAX_LINE_M, MAX_SECTIONS
from .documents import Node, parse_json
from .messages import show

FORMAT, VERSION = "vcts-gym leg", 3
# Earlier versions lack these, and their trains and lines take the defaults. A train's new fields
# go at its end.
_ADDED = (
    *("cross_sections", "neutral_sections", "dwells", "platforms"),
    *dropwhile(lambda name: name != "max_acceleration_mps2", (each.name for each in fields(Train))),
)
_LINE_TABLES = {
    "limits": Limit,
    "gradients": Gradient,
    "curves": Curve,
    "tunnels": Tunnel,
    "cross_sections": CrossSection,
    "neutral_sections": NeutralSection,
    "dwells": Dwell,
    "platforms": Platform,
}
# A table's gaps and transition curves become sections too, so a stored list may be longer.
_MOST = 5 * MAX_SECTIONS


def leg_to_json(leg: Leg) -> str:
    """One line of ASCII, with the format's name and version, that `read_leg` reads back."""
    document = {"format": FORMAT, "version": VERSION, **_fields(leg)}
    document.update(line=_fields(leg.line), train=_fields(leg.train))
    return json.dumps(document, ensure_ascii=True, default=lambda scalar: scalar.item()) + "\n"


def leg_from_json(text: str, source: str) -> Leg:
    """The leg that `leg_to_json` stored. `source` names the file in messages."""
    return read_leg(parse_json(text.removeprefix("\ufeff"), source, _MOST))


def is_stored(root: Node) -> bool:
    """Whether a document says that it is a stored leg."""
    return isinstance(root.value, dict) and root.value.get("format") == FORMAT


def read_leg(root: Node) -> Leg:
    """The leg of a stored document of any version up to this release's."""
    if not is_stored(root):
        raise root.error(f"its 'format' is not {FORMAT!r}. Restore the file that the run wrote.")
    if (version := root["version"].number()) not in range(1, VERSION + 1):
        raise root["version"].error(
            f"found {show(version)}, but this release reads up to {VERSION}. Upgrade vcts-gym."
        )
    root.check_keys(["format", "version", *_names(Leg)], strict=True)
    index = root["index"]
    if not index.number().is_integer():
        raise index.error(f"found {show(index.value)}. Give a whole number.")
    return _build(
        Leg,
        root,
        line=_line(root["line"]),
        train=_train(root["train"]),
        index=int(index.number()),
        curve_constant_m=root["curve_constant_m"].number(),
        average_grade=_truth(root["average_grade"]),
    )


def _line(node: Node) -> Line:
    node.check_keys(_names(Line), strict=True)
    tables = {
        key: tuple(map(kind._make, _numbers(node[key], len(kind._fields))))
        for key, kind in _LINE_TABLES.items()
        if key in node.value or key not in _ADDED
    }
    stops = (row.entries(exactly=2) for row in node["stops"].entries())
    line = _build(
        Line,
        node,
        name=_verbatim(node["name"]),
        end_m=node["end_m"].number(),
        stops=tuple(Stop(position.number(), _verbatim(name)) for position, name in stops),
        altitude_m=node["altitude_m"].number(),
        **tables,
    )
    if line.end_m - line.start_m > MAX_LINE_M:
        raise node["end_m"].error(f"{show(line.end_m)} is too far. Restore the file.")
    return line


def _train(node: Node) -> Train:
    node.check_keys(_names(Train), strict=True)
    values: dict[str, Any] = {"name": _verbatim(node["name"])}
    for field in fields(Train)[1:]:
        if field.name in _ADDED and field.name not in node.value:
            continue
        if field.default == ():
            values[field.name] = tuple(_numbers(node[field.name], 2))
        elif isinstance(field.default, bool):
            values[field.name] = _truth(node[field.name])
        elif field.default is not None or node.value.get(field.name, "absent") is not None:
            values[field.name] = node[field.name].number()
    return _build(Train, node, **values)


def _numbers(table: Node, width: int) -> list[tuple[float, ...]]:
    return [tuple(x.number() for x in row.entries(exactly=width)) for row in table.entries()]


def _truth(node: Node) -> bool:
    if not isinstance(node.value, bool):
        raise node.error(f"found {show(node.value)}. Give true or false.")
    return node.value


def _verbatim(node: Node) -> str:
    return node.value if isinstance(node.value, str) else node.text()


def _build(kind: type, node: Node, /, **values: Any) -> Any:
    with placed(node):
        return kind(**values)


def _names(kind: type) -> list[str]:
    return [field.name for field in fields(kind)]


def _fields(item: Leg | Line | Train) -> dict[str, Any]:
    return {name: getattr(item, name) for name in _names(type(item))}
