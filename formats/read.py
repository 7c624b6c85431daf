"""From a file's or an example's name to a Line or a Train: finds the file and tells its format."""

import os
import re
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from ..physics import CRH3C, JINAN, JINAN_TSR, InputError, Line, Train
from ..physics.catalogue import TYPE_D
from ..physics.errors import require_positive
from . import railtoolkit, short_train, stored, ttobench
from .documents import Node, parse_json
from .files import decode, read_bytes
from .messages import listing, nearest, remark, show
from .tables import assemble
from .tables.sheets import Sheet, is_workbook, read_csv, read_folder, read_workbook
from .units import Units
from .yaml_tree import parse_yaml

_EXAMPLES = Path(__file__).parent / "examples"
_LINES: dict[str, Line | str] = {
    "jinan": JINAN,
    "jinan_tsr": JINAN_TSR,
    "hilly": "hilly.csv",
    "metro": "metro.csv",
    "valley": "valley.json",
    "branch": "branch.yaml",
}
_TRAINS: dict[str, Train | str] = {
    "crh3c": CRH3C,
    "type_d": TYPE_D,
    "regional": "regional.yaml",
    "metro": "metro_train.yaml",
    "freight": "freight.yaml",
}
_NO_UNITS = Units()
_YAML_START = re.compile(r"%YAML|---\s|(?:schema|schema_version|paths|trains|metadata):\s")


def read_line(source: str | Path, *, path: str | None = None, units: Units = _NO_UNITS) -> Line:
    """Read a line from a file, a folder of CSV files or the name of a built-in line.

    `path` chooses among the paths of a railtoolkit file, or among sheets that each hold a whole
    line. `units` supplies those that the file does not name. A line from a file takes the file's
    name, so that any later message about it names the file.
    """
    path = None if path is None else str(path)
    built_in = _LINES.get(source) if isinstance(source, str) else None
    if built_in and Path(source).exists():
        remark(f"{source!r} is the built-in line. For your own, write env.track=./{source}.")
    if isinstance(built_in, Line):
        _refuse_path(source, path)
        return built_in
    file = _EXAMPLES / built_in if built_in else _find(source, "env.track", _LINES)
    name = str(source) if built_in else _printable(file.absolute().name)
    content = _load(file)
    if not isinstance(content, Node):
        return assemble.read_line(content, str(file), name, path, units)
    keys = set(content.keys())
    if "paths" in keys:
        return railtoolkit.read_path(content, name, path)
    _refuse_path(source, path)
    if stored.is_stored(content):
        return stored.read_leg(content).line
    if keys & set(ttobench.TRACK_KEYS[1:]):
        return ttobench.read_track(content, name, units)
    raise content.error(
        f"the keys {listing(content.keys(), 6)} describe no line. Give env.track= a TTOBench "
        "track with 'stops', a railtoolkit file with 'paths', or a table."
    )


def read_train(source: str | Path, *, length_m: float | None = None) -> Train:
    """Read a train from a file or the name of a built-in one. `length_m` replaces its length."""
    built_in = _TRAINS.get(source) if isinstance(source, str) else None
    if isinstance(built_in, Train):
        train = built_in
    else:
        train = _train(_EXAMPLES / built_in if built_in else _find(source, "env.train", _TRAINS))
    if length_m is None:
        return train
    require_positive("env.train_length_m", length_m, or_zero=True)
    return replace(train, length_m=float(length_m))


def _train(file: Path) -> Train:
    remedy = "Give env.train= a TTOBench train, a railtoolkit train or a YAML file with 'mass_t'."
    root, name = _load(file, for_train=True), _printable(file.stem)
    if not isinstance(root, Node):
        raise InputError(f"{file} is a table or a folder, which describes no train. {remedy}")
    keys = set(root.keys())
    if stored.is_stored(root):
        return stored.read_leg(root).train
    if keys & {"trains", "vehicles"}:
        return railtoolkit.read_train(root, name)
    if any(isinstance(root.value.get(key), dict) for key in ttobench.TRAIN_KEYS):
        return ttobench.read_train(root, name)
    if keys & {"paths", "stops", "speed limits"}:
        raise root.error(f"this is a line, which belongs after env.track=. {remedy}")
    return short_train.read_train(root, name)


def _load(file: Path, for_train: bool = False) -> Node | list[Sheet]:
    """A document or tables. The content decides where the name's ending does not."""
    if file.is_dir():
        return [] if for_train else read_folder(file)
    data, source, suffix = read_bytes(file), str(file), file.suffix.lower()
    if is_workbook(data):
        return [] if for_train else read_workbook(data, source)
    text = decode(data, source)
    start = re.sub(r"(?m)^#.*", "", text[:10_000]).lstrip()
    if suffix in (".yaml", ".yml") or _YAML_START.match(start):
        return parse_yaml(text, source)
    if suffix == ".json" or start.startswith("{"):
        return parse_json(text, source)
    if for_train:
        return [] if suffix in (".csv", ".tsv") else parse_yaml(text, source)
    return [read_csv(text, source)]


def _find(source: str | Path, setting: str, built_in: Iterable[str]) -> Path:
    file = Path(os.path.expanduser(source))  # noqa: PTH111 - pathlib's raises for "~nobody".
    if str(source).strip() and os.path.exists(file):  # noqa: PTH110 - and for a long name.
        return file
    meant = nearest(str(source).lower(), built_in)
    remedy = f"Did you mean {meant!r}?" if meant else f"Give a file or one of {listing(built_in)}."
    raise InputError(f"{setting}={source}: there is no such file or built-in name. {remedy}")


def _refuse_path(source: str | Path, path: str | None) -> None:
    if path is not None:
        raise InputError(f"{source} holds one line, with no path {show(path)}. Drop env.path=.")


def _printable(name: str) -> str:
    """A file's name may hold bytes that are no text."""
    return name.encode(errors="replace").decode()
