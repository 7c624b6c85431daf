"""Any driver's episodes as a Minari data set, whose environment can be made again from its spec."""

import shutil
import warnings
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import gymnasium
import numpy as np

from ..envs.leader.layout import NOTCHES
from ..envs.lines.task import LinesTask
from ..formats.extras import needing
from ..physics import InputError, Leg
from ..physics.errors import require_count
from ..scoring.entries import Entry, entries_of
from ..scoring.rungs import rung_named
from ..scoring.scorer import checked_settings, typed_settings
from ..store import load_policy, load_stored
from ..store.environments import interface_of
from ..store.loader import training_runs
from ..store.run_folder import RELEASE
from .tasks.follower import follower_task
from .tasks.gap import posed_task
from .tasks.table import schema

Pilot = Callable[[Any], Callable[[Any], Any]]
"""From an environment that has just been reset, to its episode's actions for each observation."""


def record(
    driver: Any,
    dataset_id: str,
    rung: str | None = None,
    *,
    episodes: int = 10,
    seed: int = 0,
    settings: Any = None,
    legs: Sequence[Leg] = (),
) -> Any:
    """Write a `MinariDataset` of a baseline or any one entry that `score` takes, and return it.

    Episode i has the seed `seed + i`, on the training task of the `rung` or on your own `legs`.
    Without a rung, the driver is a run's folder, and the task is the one that it learned.
    """
    with needing("minari"):
        import h5py  # noqa: F401 - Minari would miss it only once it has made the folder.
        from minari import create_dataset_from_buffers
    folder = _free_folder(dataset_id)
    require_count("episodes", episodes, 1, 10**7)
    require_count("seed", seed, 0, 2**62)
    if rung is None and settings:
        raise InputError("A run is recorded with its own settings: leave them out, or give a rung.")
    name, env_id, task, pilot = _on_rung(driver, rung, settings) if rung else _as_learned(driver)
    if legs and not hasattr(task, "legs"):
        raise InputError(f"{name} is recorded on the leg that it learned: leave out the track.")
    env = gymnasium.make(env_id, task=replace(task, legs=legs) if legs else task)
    buffers = [_episode(env, pilot, seed + number) for number in range(episodes)]
    about = f"{name} on {env_id}, recorded by vcts-gym {RELEASE}."
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", r"`\w+` is set to None")  # The author is the user.
            return create_dataset_from_buffers(
                dataset_id, buffers, env, algorithm_name=name, description=about
            )
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise


def _free_folder(dataset_id: str) -> Any:
    from minari.dataset.minari_dataset import parse_dataset_id
    from minari.storage import get_dataset_path

    try:
        parse_dataset_id(dataset_id)
    except (TypeError, ValueError):
        raise InputError(f"{dataset_id!r} is no id: give one like vcts/optimal-v0.") from None
    if (folder := get_dataset_path(dataset_id)).exists():
        raise InputError(f"{folder} exists already: give another id, or a higher version.")
    return folder


def _on_rung(driver: Any, name: str, settings: Any) -> tuple[str, str, Any, Pilot]:
    rung = rung_named(name)
    if rung.task is None or rung.pilot is None:
        raise InputError(f"The rung {name} has many agents, and a Minari data set has one.")
    if not (isinstance(driver, str) and driver in rung.baselines):
        entry = _only(entries_of(driver))
        task = rung.task(checked_settings(rung, [entry], settings))
        return entry.name, rung.env_id, task, _pilot_of(entry)
    chosen, take_over = typed_settings(rung, driver, settings or {}), rung.pilot

    def pilot(env: Any) -> Callable[[Any], Any]:
        level = take_over(driver, env.unwrapped._batch)
        if chosen.actions == "discrete":
            return lambda _: np.abs(np.subtract(NOTCHES, level())).argmin()
        return lambda _: np.array([level()], np.float32)

    return driver, rung.env_id, rung.task(chosen), pilot


def _as_learned(run: Any) -> tuple[str, str, Any, Pilot]:
    try:
        stored = load_stored(path := _only(training_runs(str(run))))
    except InputError as error:
        raise InputError(f"{error} Any other driver needs a rung, as in --rung lines.") from None
    interface, folder = interface_of(stored), stored.folder
    if stored.workflow == "train":
        task = load_policy(path).task
    elif stored.workflow in ("train_follower", "train_gap"):
        if (config := folder.config(schema(stored.workflow))).run:
            raise InputError(f"{run} learned behind a trained leader, which no spec can hold.")
        posed = posed_task if stored.workflow == "train_gap" else follower_task
        task = posed(config, folder.leg(), config.env.times, None)
    elif stored.workflow == "train_lines":
        task = LinesTask(folder.legs(), interface.settings)
    elif stored.workflow == "train_drive":
        task = folder.config(schema(stored.workflow)).task(folder.legs())
    else:
        raise InputError(f"{run} has many agents, and a Minari data set has one.")
    return stored.name, interface.env_id, task, _pilot_of(_only(entries_of(stored)))


def _only(found: Sequence[Any]) -> Any:
    if len(found) > 1:
        raise InputError(f"These are {len(found)} policies: record one run at a time.")
    return found[0]


def _pilot_of(entry: Entry) -> Pilot:
    return lambda _: lambda seen: entry.in_rows(seen[None])[0]


def _episode(env: gymnasium.Env, pilot: Pilot, seed: int) -> Any:
    from minari.data_collector import EpisodeBuffer

    observation, info = env.reset(seed=seed)
    act, space, steps, seen, infos = pilot(env), env.action_space, [], [observation], [info]
    while not (steps and any(steps[-1][2:])):
        action = _in_space(act(observation.copy()), space)
        observation, *outcome, info = env.step(action)
        steps.append((action, *outcome))
        seen.append(observation)
        infos.append(info)
    actions, rewards, terminations, truncations = map(list, zip(*steps, strict=True))
    shared = [key for key in info if all(np.isscalar(each.get(key)) for each in infos)]
    return EpisodeBuffer(
        seed=seed, observations=seen, actions=actions, rewards=rewards,
        terminations=terminations, truncations=truncations,
        infos={key: np.array([each[key] for each in infos]) for key in shared},
    )  # fmt: skip


def _in_space(answer: Any, space: Any) -> Any:
    """As the data set stores it, so that a replay meets the very same action."""
    try:
        action = np.asarray(answer).astype(space.dtype, casting="same_kind").reshape(space.shape)
        action = action.clip(space.low, space.high) if space.shape else action[()]
        if space.contains(action):
            return action
    except (TypeError, ValueError):
        pass
    raise InputError(f"The agent answered {answer!r:.60}: let it return only an action of {space}.")
