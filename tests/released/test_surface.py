"""Programs written against a release keep working."""

import pickle
import subprocess
import sys
from functools import cache
from importlib import import_module
from pathlib import Path
from pkgutil import resolve_name

import gymnasium
import numpy as np
import pytest
import yaml

from vcts.compat.moved import MOVED

from . import record
from .releases import RELEASES


def test_every_module_of_the_first_release_imports_and_keeps_its_names(released):
    retired = yaml.safe_load(Path(__file__).with_name("retired.yaml").read_bytes())
    lost = []
    for path, names in released["d43a66e"]["modules"].items():
        module, kept = import_module(path), set(names) - set(retired.get(path, ()))
        lost += [f"{path}:{name}" for name in sorted(kept) if not hasattr(module, name)]
    assert not lost, f"Give each a line in compat/moved.py: {' '.join(lost)}"


def test_old_paths_work_before_any_new_one_is_imported():
    program = """
import vcts.controllers.emu.gpc, vcts.controllers.drivers.optimal, vcts.trainers
from vcts.controllers.drivers import optimal
from vcts.controllers.drivers.optimal import optimal as inner
from vcts.trainers import checkpoints
from vcts.trainers.train import make_learner
import vcts.emu.gpc
assert optimal is inner and vcts.controllers.emu.gpc is vcts.emu.gpc
assert vcts.trainers.run_folder.RunFolder and vcts.emu.gpc.__name__ == "vcts.emu.gpc"
"""
    subprocess.run([sys.executable, "-c", program], check=True)


def test_what_has_moved_is_the_very_same_object():
    for old, new in MOVED.items():
        find = resolve_name if ":" in old else import_module
        assert find(f"vcts.{old}") is find(f"vcts.{new}"), old
    pickled = b"cvcts.trainers.run_folder\nRunFolder\n."
    assert pickle.loads(pickled) is resolve_name("vcts.store.run_folder:RunFolder")
    with pytest.raises(ModuleNotFoundError):
        import_module("vcts.controllers.emu.missing")


def broken_calls(old, new):
    """The ways in which a call that fitted the `old` arguments would not fit the `new`."""

    def by_position(words):
        names = [word.rstrip("=") for word in words if word != "/"]
        return names[: next((at for at, name in enumerate(names) if name[0] == "*"), None)]

    if by_position(new)[: len(by_position(old))] != by_position(old):
        yield f"({', '.join(old)}) is now ({', '.join(new)})"
    named = [word for word in old if word not in ("*", "/")]
    yield from (f"{word} is gone" for word in named if not {word, f"{word}="} & set(new))
    required = [word for word in new if word[0] not in "*/" and not word.endswith("=")]
    yield from (f"{word} is now required" for word in required if word not in old)


@pytest.mark.parametrize(
    ("new", "fits"),
    [
        ("a b= c= * d=", True),
        ("a= b= d=", True),
        ("a c= b= * d=", False),
        ("a b * d=", False),
        ("a b= * c d=", False),
        ("a b=", False),
    ],
)
def test_the_comparison_of_arguments_notices_a_break(new, fits):
    assert any(broken_calls(["a", "b=", "*", "d="], new.split())) != fits


def test_exported_names_keep_their_arguments_and_attributes(released):
    broken, described = [], cache(lambda name: record.described(resolve_name(name)))
    for name, old in (pair for each in released.values() for pair in each["names"].items()):
        new = described(name)
        calls = {"": (old.get("arguments", []), new.get("arguments", []))}
        for method, arguments in old.get("methods", {}).items():
            calls[f".{method}"] = arguments, new["methods"].get(method, [])
        broken += [
            f"{name}{at}: {why}" for at, pair in calls.items() for why in broken_calls(*pair)
        ]
        for part in ("attributes", "keys"):
            broken += [f"{name} lost {each}" for each in old.get(part, ()) if each not in new[part]]
    assert broken == []


def test_environment_ids_stay(released):
    assert set(released) == set(RELEASES)
    assert all(set(each["environments"]) <= set(gymnasium.registry) for each in released.values())


@pytest.mark.parametrize("command", sorted({x for each in RELEASES.values() for x in each.helps}))
def test_config_keys_and_group_options_stay(released, command):
    keys = record.settings(command)
    parents = {key.rpartition(".")[0] for key in keys}
    old = {key for each in released.values() for key in each["settings"].get(command, ())}
    assert old - {*keys, *parents} == set()


MAKERS = {commit: release.environments() for commit, release in RELEASES.items()}


@pytest.mark.parametrize(("commit", "name"), [(x, name) for x in MAKERS for name in MAKERS[x]])
def test_seeded_episodes_repeat(commit, name):
    """A change to an environment's dynamics or reward needs a new id, beside the old one."""
    played = record.episodes(MAKERS[commit][name](), RELEASES[commit].steps_beyond)
    with np.load(record.HERE / commit / "episodes.npz") as recorded:
        keys = [key.removeprefix(f"{name}.") for key in recorded if key.startswith(f"{name}.")]
        assert keys
        for key in keys:
            expected = recorded[f"{name}.{key}"]
            np.testing.assert_allclose(played[key], expected, rtol=1e-4, atol=1e-4, err_msg=key)
