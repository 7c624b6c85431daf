"""One entry's figures on one rung, and the JSON file that keeps them."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

import numpy as np

from ..formats.atomic import write_text
from ..formats.files import decode, read_bytes
from ..formats.typed import typed
from ..physics import InputError
from ..physics.line import Array
from ..store.run_folder import RELEASE

BENCHMARK_VERSION = 1
"""It rises with any change to a rung's instances, physics or score."""
FORMAT_VERSION = 1
FLAGS = ("late", "unsafe", "failed")
PUBLISHED = Path(__file__).with_name("published")
"""Our own results, as RUNG/ENTRY.json."""

_DIGITS = 6
_MOST = 1e100  # Sums of such scores stay finite.


@dataclass(frozen=True, eq=False)
class Result:
    """`figures` holds arrays of [seed, instance]: `score`, which is lower for a better run, the
    flags `late`, `unsafe` and `failed`, and the rung's own. A figure that is unknown is NaN."""

    rung: str
    entry: str
    instances: Sequence[str]
    figures: Mapping[str, Array]
    seeds: Sequence[int] = ()
    """Those of the trainings. Without any, the entry has learned nothing and has one row."""
    split: str = "test"
    settings: Mapping[str, Any] = field(default_factory=dict)
    """Those of the environment that the entry was scored in."""
    benchmark_version: int = BENCHMARK_VERSION
    code_version: str = RELEASE

    def __post_init__(self) -> None:
        figures = {name: np.array(each, float, ndmin=2) for name, each in self.figures.items()}
        object.__setattr__(self, "figures", figures)
        shape = (len(self.seeds) or 1, len(self.instances))
        for name in ("score", *FLAGS, *figures):
            if name not in figures or figures[name].shape != shape:
                raise InputError(f"{name} needs {shape[0]} × {shape[1]} values: seed × instance.")
        if not (np.abs(figures["score"]) < _MOST).all():
            raise InputError("A score is no finite number: a failed run needs one too.")
        if not all(np.isin(figures[flag], (0, 1)).all() for flag in FLAGS):
            raise InputError(f"The flags {', '.join(FLAGS)} must each be 0 or 1.")
        for kind, names in (("instance", self.instances), ("seed", self.seeds)):
            if twice := [name for name in names if list(names).count(name) > 1]:
                raise InputError(f"{self.entry} has the {kind} {twice[0]!r} twice: give it once.")

    @property
    def scores(self) -> Array:
        """[seed, instance]"""
        return self.figures["score"]

    def save(self, path: str | Path) -> None:
        """Write the file, with a line for each figure and six significant digits."""
        head = {"format_version": FORMAT_VERSION}
        head |= {x.name: getattr(self, x.name) for x in fields(self) if x.name != "figures"}
        head |= {"seeds": [int(seed) for seed in self.seeds], "instances": list(self.instances)}
        lines = [f"{_json(key)}:{_json(value)}" for key, value in head.items()]
        rows = (f"{_json(name)}:{_json(_rounded(each))}" for name, each in self.figures.items())
        lines.append('"figures":{\n' + ",\n".join(rows) + "}")
        write_text(Path(path), "{" + ",\n".join(lines) + "}\n")


@dataclass(frozen=True)
class _File:
    format_version: int
    rung: str
    entry: str
    instances: tuple[str, ...]
    figures: dict[str, tuple[tuple[float | None, ...], ...]]
    seeds: tuple[int, ...]
    split: str
    settings: dict[str, Any]
    benchmark_version: int
    code_version: str


def load_result(path: str | Path) -> Result:
    """Read a file that `Result.save` has written."""
    text = decode(read_bytes(Path(path)), str(path))
    try:
        data = json.loads(text)
        version = data["format_version"]
    except (ValueError, LookupError, TypeError, RecursionError):
        raise InputError(f"{path} is no result file: give one that vcts-score wrote.") from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format version {version!r:.20}: upgrade vcts-gym to open it.")
    try:
        stored = vars(typed(_File, data))
        return Result(**{key: stored[key] for key in stored if key != "format_version"})
    except (ValueError, OverflowError) as error:
        raise InputError(f"{path} is no sound result file. {error!s:.200}") from None


def _rounded(table: Array) -> list[list[float | None]]:
    def short(value: float) -> float | None:
        value = float(f"{value:.{_DIGITS}g}")
        return None if not np.isfinite(value) else int(value) if value.is_integer() else value

    return [[short(value) for value in row] for row in table.tolist()]


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
