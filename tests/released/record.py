"""Records what a release offers, for the tests here to hold every later one to it.

Run it with the Python of that release: `python record.py FOLDER`. It uses released paths only, and
the tests call the same functions on today's code.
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
import symtable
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
from vcts.convoy import DISTURBANCES, ConvoySettings, Link, timed_plan
from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, Curve, Gradient, Leg, Limit, Line, Stop, Tunnel
from vcts.trainers import load_follower
from vcts.trainers.cli import main

HELPS = [
    *("train", "train agent=sb3_dqn", "train agent=sb3_ppo", "train env=follower"),
    *("evaluate", "simulate"),
]
METRO = "env.track=metro env.train=metro env.times=[100]"
TINY = "steps=1600 validation_steps=800 agent.hidden=[8] agent.environments=8 agent.batch_size=16"
LEADER = f"env=line {METRO} env.step_m=100 followers=0 {TINY}"
REPLAY = "agent.warmup_steps=100 agent.replay_capacity=200"
RUNS = {
    "leader": f"{LEADER} {REPLAY} agent.curiosity_features=4",
    "interrupted": f"{LEADER} {REPLAY} agent.curiosity_features=4 seed=1",
    "sb3_ppo": f"{LEADER} agent=sb3_ppo agent.rollout_steps=50 agent.epochs=1",
    "sb3_dqn_interrupted": f"{LEADER} {REPLAY} agent=sb3_dqn",
    "follower": "env=follower run=leader followers=1 steps=128 validation_steps=128 "
    "agent.hidden=[8] agent.environments=1 env.episode_s=4",
}
TABLES = {
    "evaluate": "evaluate run=[leader,interrupted] drivers=[policy]",
    "simulate": "simulate run=follower disturbance=light",
    **{name: f"simulate scenario={name}" for name in ("cruise", "coupling", "speed_change")},
    "metro": "simulate scenario=metro case=wind",
    "emu": "simulate scenario=emu",
}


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
    files["trajectories"] = min(folder.glob("trajectories/*.csv"))
    lines = {name: file.read_text(encoding="utf-8").splitlines() for name, file in files.items()}
    return {name: next(csv.reader(each)) for name, each in lines.items()}


class _OnAWrittenPlan(envs.FollowerTask):
    """The optimum and the set's plan may improve. The dynamics and the reward may not change."""

    def plan(self, scheduled_s):
        return timed_plan([0, 40, 50, 90], [0, 16, 16, 0])


def environments():
    """By name, what makes each. Between them they use every setting that changes a step."""
    hilly = Leg(read_line("hilly"), read_train("regional"), average_grade=True)
    limits, slopes = (Limit(0, 25), Limit(500, 20)), (Gradient(0, 0.006), Gradient(300, -0.004))
    bend, tunnel = Curve(200, 1 / 800, 1 / 800), Tunnel(100, 400)
    short = Leg(Line("short", 800, (Stop(0), Stop(800)), limits, slopes, (bend,), (tunnel,)), CRH3C)
    rough = ConvoySettings(1, link=Link(delay=0.3), disturbance=DISTURBANCES["light"])

    def leader(leg=hilly, **given):
        return envs.LeaderTask(leg, (), envs.LeaderSettings(step_m=leg.length_m / 25, **given))

    def follower(convoy, episode_s=None):
        decisions = envs.FollowerSettings(0.5 if episode_s else 2.0, episode_s=episode_s)
        return _OnAWrittenPlan(short, (110,), None, convoy, decisions)

    def made(name, task=None):
        return lambda: gymnasium.make(f"vcts/{name}-v0", **({"task": task} if task else {}))

    return {
        "leader": made("Leader"),
        "leader_timed": made("Leader", leader(supervision="timed", objective="net")),
        "leader_protected": made("Leader", leader(supervision="protection")),
        "leader_paper": made("Leader", leader(short, observation="paper", reward="sparse")),
        "leader_vector": lambda: gymnasium.make_vec("vcts/Leader-v0", 2, task=leader()),
        "follower": made("Follower", follower(ConvoySettings(1))),
        "follower_rough": made("Follower", follower(rough, 10)),
        "correction": made("PsoMpcFollower", follower(ConvoySettings(1))),
        "correction_rough": made("PsoMpcFollower", follower(rough, 10)),
        "parallel": lambda: envs.FollowersParallelEnv(follower(ConvoySettings(2), 10)),
    }


def episodes(env):
    """All that two seeded episodes of random actions return, as arrays by name."""
    seen, agents = {}, getattr(env, "possible_agents", None)

    def note(**parts):
        for key, value in flattened(parts).items():
            seen.setdefault(key, []).append(np.asarray(value, dtype=np.float32))

    for seed in range(2):
        rng, over = np.random.default_rng(seed), False
        note(start=env.reset(seed=seed)[0])
        while not over:
            if agents:
                action = {agent: _drawn(env.action_space(agent), rng) for agent in agents}
            else:
                action = _drawn(env.action_space, rng)
            observation, reward, terminated, truncated, info = env.step(action)
            ends = {"terminated": terminated, "truncated": truncated}
            note(observation=observation, reward=reward, info=info, **ends)
            over = np.any(list(flattened(ends).values()))
    return {key: np.array(values) for key, values in seen.items()}


def _drawn(space, rng):
    """Not by `space.sample`, whose random numbers are Gymnasium's to change."""
    if isinstance(space, gymnasium.spaces.Box):
        return rng.uniform(-0.6, 1, space.shape).astype(np.float32)
    return rng.integers(space.nvec if space.shape else space.n)


def follower_actions(run):
    act, shape = load_follower(run).act, envs.FollowerEnv().observation_space.shape
    views = np.random.default_rng(0).uniform(-1, 1, (4, *shape)).astype(np.float32)
    return [float(act(view)[0]) for view in views]


def _run(command):
    name, *words = command.split()
    with mock.patch("sys.argv", [f"{name}.py", *words]):
        return main(name, words)


def _record_runs():
    from vcts.trainers.tensorboard_log import TensorBoardLog

    signal.signal(signal.SIGINT, signal.default_int_handler)
    for name, words in RUNS.items():
        ctrl_c = (lambda *_: signal.raise_signal(signal.SIGINT)) if "interr" in name else None
        with mock.patch.object(TensorBoardLog, "scalars", side_effect=ctrl_c):
            assert _run(f"train {words} out={name}") == (130 if ctrl_c else 0)
        for bulky in ("tensorboard", "trajectories"):
            shutil.rmtree(Path(name, bulky), ignore_errors=True)
        for file in ("report.html", ".lock"):
            Path(name, file).unlink(missing_ok=True)


def _record_tables():
    for name, command in TABLES.items():
        with tempfile.TemporaryDirectory() as out:
            assert _run(f"{command} out={out}") == 0
            yield name, columns(Path(out))


def _record_names():
    """Each module's names. In full, those in an `__all__` and those that the manual imports."""
    root = Path(envs.__file__).resolve().parents[1]
    tops = [f"vcts.{file.parent.name}" for file in sorted(root.glob("*/__init__.py"))]
    modules = [top for top in tops if top != "vcts.benchmarks"]
    for top in list(modules):
        found = pkgutil.walk_packages(importlib.import_module(top).__path__, f"{top}.")
        modules += [each.name for each in found]
    offered = {each: getattr(importlib.import_module(each), "__all__", ()) for each in modules}
    names = {f"{module}:{name}" for module, each in offered.items() for name in each}
    manual = "".join(page.read_text(encoding="utf-8") for page in root.glob("docs/*.md"))
    for module, each in re.findall(r"from (vcts\.[\w.]+) import ([\w, ]+)", manual):
        names |= {f"{module}:{name.strip()}" for name in each.split(",")}
    names |= {f"vcts.trainers.cli:{name}" for name in ("main", "train", "evaluate", "simulate")}
    defined = {each: _defined_in(importlib.import_module(each)) for each in sorted(modules)}
    return defined, {name: described(pkgutil.resolve_name(name)) for name in sorted(names)}


def _defined_in(module):
    """The public names that a module makes itself, rather than imports."""
    tree = symtable.symtable(Path(module.__file__).read_text(encoding="utf-8"), "", "exec")
    made = [each.get_name() for each in tree.get_symbols() if each.is_assigned()]
    return [name for name in made if name[0] != "_" and hasattr(module, name)]


def record(folder):
    modules, names = _record_names()
    played = {name: episodes(make()) for name, make in environments().items()}
    np.savez_compressed(folder / "episodes.npz", **flattened(played))
    (folder / "runs").mkdir()
    with contextlib.chdir(folder / "runs"):
        _record_runs()
        surface = {
            "modules": modules,
            "names": names,
            "environments": [name for name in gymnasium.registry if name.startswith("vcts/")],
            "settings": {command: settings(command) for command in HELPS},
            "columns": dict(_record_tables()),
            "follower_actions": follower_actions("follower"),
        }
    text = yaml.safe_dump(surface, sort_keys=False, default_flow_style=None, width=100)
    (folder / "surface.yaml").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]).resolve())
