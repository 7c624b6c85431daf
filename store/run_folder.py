"""A run's folder: who may write to it, and the record of what was asked."""

import json
import os
import platform
import shlex
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, fields, is_dataclass, replace
from datetime import datetime
from importlib import metadata
from itertools import count, takewhile
from pathlib import Path
from typing import Any, TypeVar

import yaml

from ..formats import leg_from_json, leg_to_json
from ..formats.atomic import write_text
from ..formats.typed import plain, typed
from ..physics import InputError, Leg
from ..physics.errors import SolverError
from .lock import LOCK_FILES, exclusive

Config = TypeVar("Config")

RELEASE = "0.2.0"
"""As in pyproject.toml. An editable install's metadata would stay at the one that it began as."""
FORMAT_VERSION = 1
_LIBRARIES = (
    "numpy",
    "numba",
    "torch",
    "gymnasium",
    "stable-baselines3",
    "casadi",
    "daqp",
)
_RESULTS = ("leader.csv", "convoy.csv", "summary.csv", "report.html", "trajectories", "checkpoints")
_RESULTS += ("identification_log.csv", "tracking.csv", "models.csv", "variants.csv", "classes.csv")
_RESULTS += ("gap.csv", "service.csv", "units.csv", "calls.csv", "routes.csv", "capacity.csv")
_INPUTS = ("config.yaml", "leg.json", "legs", "inputs")


@dataclass(frozen=True)
class RunFolder:
    """A folder with one run's record, settings, inputs and results, or one that is to get them."""

    path: Path

    @classmethod
    def at(cls, name: str | Path) -> "RunFolder":
        """The folder that a user has named, with `~` for their home."""
        if name == "":
            raise InputError("A folder's name is empty: give one after out=, run= or resume=.")
        return cls(Path(os.path.expanduser(name)))  # noqa: PTH111 - pathlib's raises for "~nobody".

    @classmethod
    def for_output(cls, out: str | None, label: str) -> "RunFolder":
        """The folder named by `out`, or a new one under `runs/`."""
        if out is not None:
            return cls.at(out)
        stem = f"{datetime.now():%Y-%m-%d_%H-%M-%S}_{label}"
        paths = (Path("runs", stem if n == 1 else f"{stem}_{n}") for n in count(1))
        (path := next(path for path in paths if not path.exists())).mkdir(parents=True)
        return cls(path)

    @property
    def exists(self) -> bool:
        """Whether a run has begun here."""
        return (self.path / "run.json").is_file()

    @property
    def finished(self) -> bool:
        """Whether a run has ended well here."""
        return self.exists and self.record()["finished"]

    def record(self) -> dict[str, Any]:
        """The contents of run.json."""
        file = self.path / "run.json"
        if not self.exists:
            raise InputError(f"{self.path} holds no run: give a folder that train.py has written.")
        try:
            record = json.loads(file.read_bytes())
            version, _, _ = record["format_version"], record["workflow"], record["finished"]
        except (ValueError, KeyError, TypeError) as error:
            raise InputError(f"{file} is damaged ({error}): restore it from a copy.") from None
        if version != FORMAT_VERSION:
            raise InputError(f"{file} has format version {version}: upgrade vcts-gym to open it.")
        return record

    def config(self, schema: type[Config], key: str = "") -> Config:
        """The run's settings, or as much of those under a dotted `key` as `schema` holds."""
        file = self.path / "config.yaml"
        try:
            value = yaml.safe_load(self._read(file))
            for name in key.split(".") if key else ():
                value = typed(dict[str, Any], value).get(name)
            if key and is_dataclass(schema) and isinstance(value, dict):
                value = {
                    each.name: value[each.name] for each in fields(schema) if each.name in value
                }
            return typed(schema, value, key)
        except (InputError, yaml.YAMLError) as error:
            raise InputError(f"{file} is damaged: restore it from a copy. {error}") from None

    def leg(self) -> Leg:
        """The line and the train as they were read."""
        return leg_from_json(self._read(file := self.path / "leg.json"), str(file))

    def legs(self) -> list[Leg]:
        """The user's own, in a run on many."""
        files = (self.path / "legs" / f"{number}.json" for number in count())
        return [leg_from_json(self._read(x), str(x)) for x in takewhile(Path.exists, files)]

    def require_free(self, workflow: str) -> None:
        """Refuse a folder in which a new run would replace something."""
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"out={self.path} is a file: give a new folder.")
        if self.finished:
            raise InputError(f"out={self.path} holds a finished run: give a new folder.")
        held = self.record()["workflow"] if self.exists else None
        if held and (workflow.startswith("train") or not workflow.startswith(held)):
            raise InputError(
                f"out={self.path} holds a run that is under way or was interrupted: "
                f"give a new folder, or go on with a training by resume={self.path}"
            )
        taken = [name for name in (*_RESULTS, *_INPUTS) if (self.path / name).exists()]
        if taken and not self.exists and not any((self.path / x).exists() for x in LOCK_FILES):
            raise InputError(f"out={self.path} already holds {taken[0]}: give a new folder.")

    def made_with(self, config: Any) -> bool:
        """Whether the run here has these settings, whatever the folder was called then."""
        stored = self.config(type(config))
        seed = stored.seed if config.seed is None else config.seed
        return stored == replace(config, out=stored.out, seed=seed)

    @contextmanager
    def locked(self) -> Iterator[None]:
        """Keep other processes out, and say what is kept if a solver fails in the meantime."""
        with exclusive(self.path):
            try:
                yield
            except SolverError as error:
                record = self.record()
                self._write_record(**record | {"solver_failed": True})
                error.add_note(f"What the run has done is kept in {self.path}.")
                if record["workflow"].startswith("train"):
                    error.add_note(f"Go on with resume={self.path}")
                raise

    @contextmanager
    def running(self, workflow: str, config: Any, leg: Leg | Sequence[Leg]) -> Iterator[None]:
        """Begin a new run, and mark it finished if the block ends well."""
        self.require_free(workflow)
        with self.locked():
            self.require_free(workflow)  # Another process may have come first.
            settings = yaml.safe_dump(plain(config), sort_keys=False, allow_unicode=True)
            write_text(self.path / "config.yaml", settings)
            if isinstance(leg, Leg):
                write_text(self.path / "leg.json", leg_to_json(leg))
            else:
                for number, each in enumerate(leg):
                    write_text(self.path / "legs" / f"{number}.json", leg_to_json(each))
            versions = {name: metadata.version(name) for name in _LIBRARIES}
            self._write_record(
                format_version=FORMAT_VERSION,
                workflow=workflow,
                finished=False,
                command=shlex.join([Path(sys.argv[0]).name, *sys.argv[1:]]),
                seed=config.seed,
                started=datetime.now().astimezone().isoformat(timespec="seconds"),
                versions={"python": platform.python_version(), "vcts-gym": RELEASE, **versions},
            )
            yield
            self.finish()

    def finish(self) -> None:
        """Record that the run has ended well."""
        record = self.record() | {"finished": True}
        record.pop("solver_failed", None)
        self._write_record(**record)

    def facts(self) -> dict[str, str]:
        """How the run was made, for its report."""
        record = self.record()
        versions = ", ".join(f"{name} {number}" for name, number in record["versions"].items())
        return {"Command": record["command"], "Started": record["started"], "Versions": versions}

    def _write_record(self, **record: Any) -> None:
        write_text(self.path / "run.json", json.dumps(record, indent=2) + "\n")

    def _read(self, file: Path) -> str:
        try:
            return file.read_text(encoding="utf-8")
        except (OSError, UnicodeError) as error:
            raise InputError(f"Cannot read {file} ({error}): restore it from a copy.") from None
