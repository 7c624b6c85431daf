"""`scenario=FILE`: a user's own scenario, offered to Hydra as one more option of the group."""

import os
import re
from pathlib import Path
from typing import Any

import yaml
from hydra.core.config_store import ConfigStore

from ..conf.simulate_config import SimulateConfig, merged, with_groups
from ..formats.documents import NUMBER
from ..formats.files import decode, read_bytes
from ..formats.typed import plain, typed, unknown
from ..formats.yaml_tree import parse_yaml
from ..physics import InputError

_BUILT_IN = Path(__file__).parents[1] / "conf" / "scenario"
_STORED = "file-"
_loaded: dict[str, Path] = {}


def is_scenario_file(name: str) -> bool:
    return name.lower().endswith((".yaml", ".yml")) or "/" in name


def stored_scenario(name: str) -> str:
    """Check the file, and return the name under which Hydra now finds it."""
    file = Path(name).expanduser() if name.startswith("~/") else Path(name)
    settings = _read(file)
    try:
        settings = with_groups(settings)
        if (base := settings.pop("base", None)) is not None:
            settings = merged(_built_in(str(base)) | {"name": file.stem}, settings)
        settings = _beside(file, {"name": file.stem} | settings)
        typed(SimulateConfig, merged(plain(SimulateConfig()), settings))
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
    option = _STORED + re.sub(r"[^A-Za-z0-9_]+", "", file.stem)
    while _loaded.setdefault(option, file) != file:
        option += "_"
    ConfigStore.instance().store(option, _literal(settings), "scenario", "_global_")
    return option


def _read(file: Path) -> dict[str, Any]:
    if not file.is_file():
        raise InputError(f"scenario={file}: there is no such file. Check its name.")
    text = decode(read_bytes(file), str(file))
    root = parse_yaml(text, str(file))  # It bounds the file's size, and says where a mistake is.
    root.keys()
    return _scalars(root.value)


def _scalars(value: Any) -> Any:
    """The parser leaves every scalar as text, and would have `1e3` mean what it says."""
    if isinstance(value, dict):
        return {key: _scalars(each) for key, each in value.items()}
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
    if name not in files:
        raise unknown("base", name, files)
    return yaml.safe_load(files[name].read_text(encoding="utf-8"))


def _beside(file: Path, settings: Any, key: str = "") -> Any:
    """A file that the scenario names is looked for beside it first."""
    if isinstance(settings, dict):
        return {name: _beside(file, each, name) for name, each in settings.items()}
    if key == "trains" and isinstance(settings, list):
        return [_beside(file, each, "train") for each in settings]
    if key in ("track", "train", "run", "follower_run", "log") and isinstance(settings, str):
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
