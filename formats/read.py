"""From a file's or an example's name to a Line, a Train or a Timetable.

Each format's reader is imported when it is needed, so that `--help` does not wait for them all.
"""

import os
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path

from ..physics import CRH3C, JINAN, JINAN_TSR, InputError, Line, Timetable, Train
from ..physics.catalogue import TYPE_D
from ..physics.errors import require_positive
from . import stored
from .documents import Node
from .messages import listing, nearest, remark, show
from .plausible import question_timetable
from .units import Units

_EXAMPLES = Path(__file__).parent / "examples"
_LINES: dict[str, Line | str] = {
    "jinan": JINAN,
    "jinan_tsr": JINAN_TSR,
    "hilly": "hilly.csv",
    "metro": "metro.csv",
    "valley": "valley.json",
    "branch": "branch.yaml",
}
_TRACKS = {
    f"y_{name}": f"network/{name}.csv" for name in ("north", "south", "trunk", "east", "west")
}
_TRAINS: dict[str, Train | str] = {
    "crh3c": CRH3C,
    "type_d": TYPE_D,
    "regional": "regional.yaml",
    "metro": "metro_train.yaml",
    "freight": "freight.yaml",
    "unit": "unit.yaml",
}
_NO_UNITS = Units()


def read_line(
    source: str | Path,
    *,
    path: str | None = None,
    units: Units = _NO_UNITS,
    columns: Mapping[str, str] | None = None,
    sheets: Mapping[str, str] | None = None,
    line_speed_kmh: float | None = None,
    uphill_flag: str | float | None = None,
    as_track: bool = False,
) -> Line:
    """Read a line from a file, a folder of CSV files or the name of a built-in line.

    `path` chooses among the paths of a railtoolkit file, or among a workbook's lines or tracks.
    `units` supplies those that the file does not name. A line from a file takes the file's name,
    so that any later message about it names the file. `as_track` reads a track of a network, whose
    ends are no stops and which may have one station or none.

    The others are for tables. `columns` and `sheets` say what those of an unknown name hold, as in
    `{"Beginn": "start"}` and `{"grad": "gradients"}`. `line_speed_kmh` is the limit wherever they
    give none, and `uphill_flag` the value of an up/down column that means uphill.
    """
    from . import railtoolkit, ttobench
    from .loading import load
    from .tables import assemble
    from .tables.hints import Hints

    hints = Hints(units, columns or {}, sheets or {}, line_speed_kmh, uphill_flag, as_track)
    path = None if path is None else str(path)
    known = _LINES | _TRACKS if as_track else _LINES
    built_in = known.get(source) if isinstance(source, str) else None
    if built_in and Path(source).exists():
        remark(f"{source!r} is the built-in line. For your own, write env.track=./{source}.")
    if isinstance(built_in, Line):
        _refuse_path(source, path)
        return built_in
    file = _EXAMPLES / built_in if built_in else _find(source, "env.track", known)
    name = str(source) if built_in else _printable(file.absolute().name)
    content = load(file, "line", hints.names)
    if not isinstance(content, Node):
        return assemble.read_line(content, str(file), name, path, hints)
    if hints != Hints(units, as_track=as_track):
        remark(
            f"{file} is no table, so it needs no names of columns or sheets, line speed or flag."
        )
    keys = set(content.keys())
    if "paths" in keys:
        return railtoolkit.read_path(content, name, path, as_track)
    _refuse_path(source, path)
    if stored.is_stored(content):
        return stored.read_leg(content).line
    if keys & set(ttobench.TRACK_KEYS[1:]):
        return ttobench.read_track(content, name, units, as_track)
    if "timing points" in keys:
        raise content.error("this is a timetable, which belongs after env.timetable=.")
    raise content.error(
        f"the keys {listing(content.keys(), 6)} describe no line. Give env.track= a TTOBench "
        "track with 'stops', a railtoolkit file with 'paths', or a table in CSV or xlsx."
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


def read_timetable(
    source: str | Path,
    line: Line,
    *,
    reverse: bool = False,
    units: Units = _NO_UNITS,
    columns: Mapping[str, str] | None = None,
    sheets: Mapping[str, str] | None = None,
) -> Timetable:
    """Read a TTOBench journey, or a table of stations with their arrivals and departures.

    `line` is the line as it was read. A timetable that runs against it comes back with `reverse`
    set, and with its positions on `line.reversed()`. The argument `reverse` asks for that where
    the file cannot show it. The others are those of `read_line`.
    """
    from . import ttobench
    from .foreign import FORMATS
    from .loading import load
    from .tables import timetable
    from .tables.hints import Hints

    file = _find(source, "env.timetable", ())
    hints = Hints(units, columns or {}, sheets or {})
    content, name = load(file, "timetable", hints.names), _printable(file.absolute().name)
    if not isinstance(content, Node):
        found = timetable.read_timetable(content, str(file), name, line, reverse, hints)
    elif "timing points" not in (keys := content.keys()):
        raise content.error(
            f"the keys {listing(keys, 6)} describe no timetable. Give one in "
            f"{FORMATS['timetable']}, the last with 'timing points'."
        )
    else:
        found = ttobench.read_journey(content, name, line, reverse)
    question_timetable(found, line, str(file))
    return found


def _train(file: Path) -> Train:
    from . import railtoolkit, short_train, ttobench
    from .loading import load

    remedy = "Give env.train= a TTOBench train, a railtoolkit train or a YAML file with 'mass_t'."
    root, name = load(file, "train"), _printable(file.stem)
    if not isinstance(root, Node):
        raise InputError(
            f"{file} is a table or a folder, which describes no train. {remedy} That one can take "
            "its 'traction_curve' from a table."
        )
    keys = set(root.keys())
    if stored.is_stored(root):
        return stored.read_leg(root).train
    if keys & {"trains", "vehicles"}:
        return railtoolkit.read_train(root, name)
    if any(isinstance(root.value.get(key), dict) for key in ttobench.TRAIN_KEYS):
        return ttobench.read_train(root, name)
    if keys & {"paths", "stops", "speed limits"}:
        raise root.error(f"this is a line, which belongs after env.track=. {remedy}")
    return short_train.read_train(root, name, file.parent)


def _find(source: str | Path, setting: str, built_in: Collection[str]) -> Path:
    file = Path(os.path.expanduser(source))  # noqa: PTH111 - pathlib's raises for "~nobody".
    if str(source).strip() and os.path.exists(file):  # noqa: PTH110 - and for a long name.
        return file
    meant = nearest(str(source).lower(), built_in)
    remedy = f"Did you mean {meant!r}?" if meant else f"Give a file or one of {listing(built_in)}."
    if not built_in:
        raise InputError(f"{setting}={source}: there is no such file. Check its name and folder.")
    raise InputError(f"{setting}={source}: there is no such file or built-in name. {remedy}")


def _refuse_path(source: str | Path, path: str | None) -> None:
    if path is not None:
        raise InputError(f"{source} holds one line, with no path {show(path)}. Drop env.path=.")


def _printable(name: str) -> str:
    """A file's name may hold bytes that are no text."""
    return name.encode(errors="replace").decode()
