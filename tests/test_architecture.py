"""The tree is the one that docs/architecture.md shows."""

import ast
import importlib
import re
import tomllib
from collections import defaultdict
from graphlib import TopologicalSorter
from importlib.util import resolve_name
from pathlib import Path

import pytest

from vcts.compat import new_path

ROOT = Path(__file__).parents[1]
PAGE = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
FOLDERS = re.findall(r"^\| (?:&emsp;)*`([\w/]+)` \|", PAGE.partition("\n## ")[0], re.MULTILINE)
LAYERS = [folder for folder in FOLDERS if "/" not in folder]
ONLY_IN = {
    "torch": {"agents", "store", "trainers"},
    "stable_baselines3": {"agents"},
    "hydra": {"workflows"},
    "omegaconf": {"workflows"},
}
UNIX_ONLY = {"fcntl", "resource", "pwd", "grp", "termios"}
SOURCES = {
    path: list(ast.walk(ast.parse(path.read_bytes())))
    for layer in LAYERS
    for path in (ROOT / layer).rglob("*.py")
}


def package_of(path):
    return ".".join(["vcts", *path.parent.relative_to(ROOT).parts])


def module_of(path):
    return f"{package_of(path)}.{path.stem}".removesuffix(".__init__")


def imports(layer):
    for path, nodes in SOURCES.items():
        for node in nodes if path.is_relative_to(ROOT / layer) else ():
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


def test_no_import_goes_in_a_circle_or_by_a_string():
    """Those inside functions count too."""
    modules, needs = {module_of(path) for path in SOURCES}, defaultdict(set)
    for path, name in imports(""):
        needs[module_of(path)].add(name if name in modules else name.rpartition(".")[0])
        if name.endswith(("import_module", "resolve_name")):
            lazy = path.parent.name in ("compat", "envs") or path.match("tasks/table.py")
            assert lazy, f"{path} imports by a string"
    TopologicalSorter({name: each - {name} for name, each in needs.items()}).prepare()


def test_agents_know_nothing_of_trains():
    ours = {name.rpartition(".")[0] for _, name in imports("agents") if name.startswith("vcts.")}
    allowed = {"vcts.compat", "vcts.physics.errors", "vcts.physics.jit", "vcts.physics.ranges"}
    assert {name for name in ours if "agents" not in name} <= allowed


def test_every_package_is_shown_and_installed_and_has_what_it_exports():
    found = {package_of(path) for path in SOURCES}
    assert found == {f"vcts.{folder}".replace("/", ".") for folder in FOLDERS}
    assert {path.parent.name for path in ROOT.glob("*/__init__.py")} == {*LAYERS, "benchmarks"}
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]
    assert found == set(listed["packages"])
    for package in map(importlib.import_module, found):
        assert all(hasattr(package, name) for name in getattr(package, "__all__", ()))


def test_the_tests_mirror_the_tree():
    tested = {path.parent.relative_to(ROOT / "tests") for path in ROOT.glob("tests/*/**/test_*.py")}
    assert {each.as_posix() for each in tested} <= {*FOLDERS, "released", "benchmarks"}
    # Schemas are tested through the commands, and old paths against the release.
    assert set(LAYERS) - {each.parts[0] for each in tested} <= {"conf", "compat"}


def test_nothing_needs_unix_or_a_utf8_locale():
    assert [(path, name) for path, name in imports("") if name.split(".")[0] in UNIX_ONLY] == []
    for path, nodes in SOURCES.items():
        for node in nodes:
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                call, name = ast.unparse(node), node.func.attr
                if name in ("read_text", "write_text"):
                    assert "utf-8" in call, f"{path}: {call}"
            elif isinstance(node, ast.Attribute):
                name = ast.unparse(node)
                assert not re.fullmatch(
                    r"os\.(fork|getuid|killpg)|signal\.SIG(?!INT|TERM|_)\w+", name
                )


def test_every_public_function_has_a_docstring():
    bare = [
        f"{path.relative_to(ROOT)}:{node.name}"
        for path, (module, *_) in SOURCES.items()
        for node in module.body
        if isinstance(node, ast.FunctionDef) and not node.name.startswith("_")
        if not ast.get_docstring(node) and "overload" not in map(ast.unparse, node.decorator_list)
    ]
    assert bare == []
