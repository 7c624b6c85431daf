"""`scenario=FILE`: a user's own scenario, offered to Hydra as one more option of the group."""

import os
import re
from pathlib import Path
from typing import Any

import yaml
from hydra.core.config_store import ConfigStore

from ...conf.groups import with_options
from ...conf.simulate_config import merged
from ...formats.documents import NUMBER
from ...formats.files import decode, read_bytes
from ...formats.typed import plain, typed, unknown
from ...formats.yaml_tree import parse_yaml
from ...physics import InputError
from ...physics.errors import placed
from ..tasks.table import kinds

_BUILT_IN = Path(__file__).parents[2] / "conf" / "scenario"
_FILES = ("track", "train", "trains", "run", "follower_run", "log")
_STORED = "file-"
_loaded: dict[str, Path] = {}


def is_scenario_file(name: str) -> bool:
    """Whether the value of `scenario=` is a path, and not a built-in name."""
    return name.lower().endswith((".yaml", ".yml")) or "/" in name


def base_of(name: str) -> str:
    """The built-in scenario that `scenario=name` is, or that its file starts from, if any."""
    return str(_read(_path(name)).get("base", "")) if is_scenario_file(name) else name


def stored_scenario(name: str) -> str:
    """Check the file, and return the name under which Hydra now finds it.

    Its `base` decides the kind of task, and so the schema. Mappings are merged into the base's
    key by key, but for those that the schema lists as `replaced_whole`.
    """
    settings = _read(file := _path(name))
    base, rows = settings.pop("base", None), kinds("simulate")
    kind = next((row for row in rows if base in row.options), rows[0])
    schema = kind.schema("simulate")
    title = {"name": file.stem} if hasattr(schema, "name") else {}
    with placed(file):
        start = {} if base is None else _built_in(str(base))
        whole = settings.keys() & getattr(schema, "replaced_whole", ())
        start = {key: each for key, each in start.items() if key not in whole}
        settings = merged(with_options(schema, start) | title, with_options(schema, settings))
        settings = _beside(file, settings, {*_FILES, *(x.rpartition(".")[2] for x in kind.paths)})
        typed(schema, merged(plain(schema()), settings))
    option = _STORED + re.sub(r"[^A-Za-z0-9_]+", "", file.stem)
    while _loaded.setdefault(option, file) != file:
        option += "_"
    ConfigStore.instance().store(option, _literal(settings), "scenario", "_global_")
    return option


def _path(name: str) -> Path:
    return Path(name).expanduser() if name.startswith("~/") else Path(name)


def _read(file: Path) -> dict[str, Any]:
    if not file.is_file():
        raise InputError(f"scenario={file}: there is no such file. Check its name.")
    text = decode(read_bytes(file), str(file))
    root = parse_yaml(text, str(file))  # It bounds the file's size, and says where a mistake is.
    root.keys()
    return _scalars(root.value)


def _scalars(value: Any, key: str = "") -> Any:
    """The parser leaves every scalar as text, and would have `1e3` mean what it says.

    It also puts keys into lower case. The names of tracks and routes stay as they were typed.
    """
    if isinstance(value, dict) and key in ("tracks", "routes"):
        own = value.values() if key == "routes" else map(_scalars, value.values())
        return dict(zip((getattr(name, "spelt", name) for name in value), own, strict=True))
    if isinstance(value, dict):
        return {name: _scalars(each, name) for name, each in value.items()}
    if key == "route":
        return value
    if isinstance(value, list):
        return [_scalars(each) for each in value]
    if not isinstance(value, str):
        return value
    if value.lower() in ("true", "false"):
        return value.lower() == "true"
    if re.fullmatch(r"[+-]?[0-9]{1,18}", value):
        return int(value)
    if value.lower() in (".inf", "inf"):
        return float("inf")
    return float(value) if NUMBER.fullmatch(value) else value


def _built_in(name: str) -> dict[str, Any]:
    files = {file.stem: file for file in sorted(_BUILT_IN.glob("*.yaml"))}
    known = dict.fromkeys([*files, *(x for row in kinds("simulate") for x in row.options)])
    if name not in known:
        raise unknown("base", name, known)
    return yaml.safe_load(files[name].read_text(encoding="utf-8")) if name in files else {}


def _beside(file: Path, settings: Any, paths: set[str], key: str = "") -> Any:
    """A file that the scenario names under a key in `paths` is looked for beside it first.

    A key in the plural, such as `trains`, has a list or a mapping of them.
    """
    many = key in paths and key.endswith("s")
    if isinstance(settings, dict):
        return {
            name: _beside(file, each, paths, "track" if many else name)
            for name, each in settings.items()
        }
    if many and isinstance(settings, list):
        return [_beside(file, each, paths, "track") for each in settings]
    if key in paths and isinstance(settings, str):
        near = file.parent / settings
        return str(near) if os.path.exists(near) else settings  # noqa: PTH110 - any length.
    return settings


def _literal(value: Any) -> Any:
    """Text stays text: Hydra would evaluate `${...}`."""
    if isinstance(value, dict):
        return {key: _literal(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_literal(each) for each in value]
    if isinstance(value, str):
        return re.sub(r"(\\*)\$\{", r"\1\1\\${", value)
    return value
