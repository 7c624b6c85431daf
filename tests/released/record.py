"""Records what a release offers, for the tests here to hold every later one to it.

Describe the release in `releases.py`, and run `python -m tests.released.record COMMIT` with the
Python of that release. The tests call the same functions on today's code.
"""

import ast
import contextlib
import csv
import importlib
import inspect
import io
import pkgutil
import re
import shutil
import signal
import sys
import tempfile
import textwrap
from dataclasses import fields, is_dataclass
from pathlib import Path
from unittest import mock

import gymnasium
import numpy as np
import yaml

from vcts import envs
from vcts.conf.typed import flattened
from vcts.trainers.cli import main

from .releases import RELEASES

HERE = Path(__file__).resolve().parent


def described(thing):
    """What a program may rely on: arguments, public attributes, and the keys of a table."""
    if isinstance(thing, dict):
        return {"keys": list(thing)}
    if inspect.isfunction(thing):
        return {"arguments": arguments(thing)}
    if not inspect.isclass(thing):
        return {}
    ours = [each for each in thing.__mro__ if each.__module__.startswith("vcts.")]
    names = {name for each in ours for name in [*vars(each), *_set_on_self(each)]}
    names |= {each.name for each in fields(thing)} if is_dataclass(thing) else set()
    public = sorted(name for name in names if not name.startswith("_") or name == "__call__")
    members = {name: inspect.getattr_static(thing, name, None) for name in public}
    methods = {name: getattr(each, "__func__", each) for name, each in members.items()}
    return {
        "arguments": [] if issubclass(thing, Exception) else arguments(thing),
        "attributes": public,
        "methods": {name: arguments(f) for name, f in methods.items() if inspect.isfunction(f)},
    }


def arguments(function):
    """`name=` may be left out. `*` and `/` are as in a signature."""
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty, default=each.empty if each.default is each.empty else 0)
        for each in signature.parameters.values()
    ]
    return str(inspect.Signature(bare))[1:-1].replace("=0", "=").replace(",", "").split()


def _set_on_self(owner):
    nodes = ast.walk(ast.parse(textwrap.dedent(inspect.getsource(owner))))
    stored = [n for n in nodes if isinstance(n, ast.Attribute) and isinstance(n.ctx, ast.Store)]
    return [node.attr for node in stored if ast.unparse(node.value) == "self"]


def settings(command):
    """The options of each group, and the keys, that `--help` lists."""
    name, *words = command.split()
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        assert main(name, [*words, "--help"]) == 0
    *_, groups, values = re.split(r"(?m)^(?:Groups|Settings), .*$", printed.getvalue())
    offered = yaml.safe_load(groups).items()
    options = [f"{group}={option}" for group, each in offered for option in each.split(", ")]
    return [*options, *flattened(yaml.safe_load(values))]


def columns(folder):
    """The header of each table in a run folder, and of one trajectory."""
    files = {file.name: file for file in sorted(folder.glob("*.csv"))}
    if trajectories := list(folder.glob("trajectories/*.csv")):
        files["trajectories"] = min(trajectories)
    lines = {name: file.read_text(encoding="utf-8").splitlines() for name, file in files.items()}
    return {name: next(csv.reader(each)) for name, each in lines.items()}


def episodes(env, beyond=0):
    """All that two seeded episodes of random actions return, as arrays by name.

    A vector environment goes on for `beyond` steps after its first end, and so resets itself.
    """
    seen, agents = {}, getattr(env, "possible_agents", None)

    def note(**parts):
        for key, value in flattened(parts).items():
            seen.setdefault(key, []).append(np.asarray(value, dtype=np.float32))

    for seed in range(2):
        rng, over, left = np.random.default_rng(seed), False, 0
        note(start=env.reset(seed=seed)[0])
        if isinstance(env, gymnasium.vector.VectorEnv):
            left = beyond
        while not over or (left := left - 1) >= 0:
            if agents:
                action = {agent: _drawn(env.action_space(agent), rng) for agent in agents}
            else:
                action = _drawn(env.action_space, rng)
            observation, reward, terminated, truncated, info = env.step(action)
            ends = {"terminated": terminated, "truncated": truncated}
            note(observation=observation, reward=reward, info=info, **ends)
            over |= np.any(list(flattened(ends).values()))
    return {key: np.array(values) for key, values in seen.items()}


def _drawn(space, rng):
    """Not by `space.sample`, whose random numbers are Gymnasium's to change."""
    if isinstance(space, gymnasium.spaces.Box):
        return rng.uniform(-0.6, 1, space.shape).astype(np.float32)
    return rng.integers(space.nvec if space.shape else space.n)


def run(command):
    name, *words = command.split()
    with mock.patch("sys.argv", [f"{name}.py", *words]):
        return main(name, words)


def _record_runs(release):
    """A run with "interrupted" in its name gets Ctrl-C at its first validation, or at its end."""
    from vcts.trainers.run_folder import RunFolder
    from vcts.trainers.tensorboard_log import TensorBoardLog

    def ctrl_c(*_):
        signal.raise_signal(signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, command in release.runs.items():
        with contextlib.ExitStack() as patches:
            if interrupted := "interrupted" in name:
                patches.enter_context(mock.patch.object(TensorBoardLog, "scalars", ctrl_c))
                patches.enter_context(mock.patch.object(RunFolder, "finish", ctrl_c))
            assert run(f"{command} out={name}") == (130 if interrupted else 0)
        if not interrupted:
            yield name, columns(Path(name))
        for bulky in ("tensorboard", "trajectories"):
            shutil.rmtree(Path(name, bulky), ignore_errors=True)
        for file in ("report.html", ".lock"):
            Path(name, file).unlink(missing_ok=True)


def _record_tables(release):
    for name, command in release.tables.items():
        with tempfile.TemporaryDirectory() as out:
            assert run(f"{command} out={out}") == 0
            yield name, columns(Path(out))


def _record_names():
    """Those in an `__all__`, those that the manual and the examples import, and entry points."""
    root = Path(envs.__file__).resolve().parents[1]
    tops = [f"vcts.{file.parent.name}" for file in sorted(root.glob("*/__init__.py"))]
    modules = [top for top in tops if top != "vcts.benchmarks"]
    for top in list(modules):
        found = pkgutil.walk_packages(importlib.import_module(top).__path__, f"{top}.")
        modules += [each.name for each in found]
    offered = {each: getattr(importlib.import_module(each), "__all__", ()) for each in modules}
    names = {f"{module}:{name}" for module, each in offered.items() for name in each}
    pages = [root / "README.md", *root.glob("docs/*.md"), *root.glob("examples/*.py")]
    manual = "".join(page.read_text(encoding="utf-8") for page in pages)
    for module, each in re.findall(r"from (vcts\.[\w.]+) import ([\w, ]+)", manual):
        names |= {f"{module}:{name.strip()}" for name in each.split(",")}
    names |= {f"{main.__module__}:{name}" for name in ("main", "train", "evaluate", "simulate")}
    specs = [spec for name, spec in gymnasium.registry.items() if name.startswith("vcts/")]
    names |= {
        each for spec in specs for each in (spec.entry_point, spec.vector_entry_point) if each
    }
    return {name: described(pkgutil.resolve_name(name)) for name in sorted(names)}


def record(commit):
    release, folder = RELEASES[commit], HERE / commit
    (folder / "runs").mkdir(parents=True)
    made = release.environments().items()
    played = {name: episodes(make(), release.steps_beyond) for name, make in made}
    np.savez_compressed(folder / "episodes.npz", **flattened(played))
    with contextlib.chdir(folder / "runs"):
        surface = {
            "names": _record_names(),
            "environments": [name for name in gymnasium.registry if name.startswith("vcts/")],
            "settings": {command: settings(command) for command in release.helps},
            "columns": dict(_record_runs(release)) | dict(_record_tables(release)),
            **{name: actions() for name, actions in release.actions.items()},
        }
    text = yaml.safe_dump(surface, sort_keys=False, default_flow_style=None, width=100)
    (folder / "surface.yaml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    record(sys.argv[1])
