import ast
import importlib
import tomllib
from importlib.util import resolve_name
from pathlib import Path

import pytest

from vcts.compat import new_path

ROOT = Path(__file__).parents[1]
LAYERS = (
    "compat",
    "physics",
    "formats",
    "planning",
    "controllers",
    "convoy",
    "envs",
    "agents",
    "reports",
    "emu",
    "store",
    "trainers",
    "conf",
    "workflows",
)
ONLY_IN = {
    "torch": {"agents", "store", "trainers"},
    "stable_baselines3": {"agents"},
    "hydra": {"workflows"},
    "omegaconf": {"workflows"},
}


def package_of(path):
    return ".".join(["vcts", *path.parent.relative_to(ROOT).parts])


def imports(layer):
    for path in (ROOT / layer).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                module = resolve_name("." * node.level + (node.module or ""), package_of(path))
                yield from ((path, f"{module}.{alias.name}") for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS)
def test_folders_import_in_one_direction(layer):
    for path, name in imports(layer):
        top, *below = name.split(".")
        if top == "vcts":
            assert LAYERS.index(below[0]) <= LAYERS.index(layer), f"{path} imports {name}"
            assert not new_path(name), f"{path} imports {name}, which is now {new_path(name)}"
        assert layer in ONLY_IN.get(top, LAYERS), f"{path} imports {name}"


def test_agents_know_nothing_of_trains():
    ours = {name.rpartition(".")[0] for _, name in imports("agents") if name.startswith("vcts.")}
    assert {name for name in ours if "agents" not in name} == {
        "vcts.physics.errors",
        "vcts.physics.jit",
    }


def test_every_package_is_installed_and_has_what_it_exports():
    found = {package_of(path) for layer in LAYERS for path in (ROOT / layer).rglob("*.py")}
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert found == set(listed)
    for package in map(importlib.import_module, listed):
        assert all(hasattr(package, name) for name in getattr(package, "__all__", ()))
