"""Composing a workflow's config with Hydra, from the YAML files of `conf` and the overrides."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from hydra import compose, initialize_config_module
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ..conf.env_config import EnvConfig
from ..conf.evaluate_config import EvaluateConfig
from ..conf.follower_config import FollowerTrainConfig
from ..conf.simulate_config import SimulateConfig, disturbance_options
from ..conf.train_config import AGENTS, TrainConfig
from ..formats.typed import flattened, plain, typed, unknown
from ..physics import InputError
from .scenario_files import warn_of_overruled

SCHEMAS: dict[str, Any] = {
    "train": TrainConfig,
    "train_follower": FollowerTrainConfig,
    "evaluate": EvaluateConfig,
    "simulate": SimulateConfig,
}
"""Each workflow's schema. Its YAML file has the same name."""


@contextmanager
def composing() -> Iterator[None]:
    """Inside, Hydra knows the groups of `conf`. The schemas supply every default."""
    store = ConfigStore.instance()
    agents = {name: {"name": name, **plain(settings)} for name, settings in AGENTS.items()}
    for name, node in agents.items():
        store.store(name, node, group="agent")
    store.store("train_schema", plain(TrainConfig(agent=agents["dqn"])) | {"agent": {}})
    follower = FollowerTrainConfig(agent=agents["sb3_ppo"])
    store.store("train_follower_schema", plain(follower) | {"agent": {}})
    store.store("evaluate_schema", plain(EvaluateConfig()))
    store.store("simulate_schema", plain(SimulateConfig()))
    for name, node in disturbance_options().items():
        store.store(name, node, group="disturbance")
    store.store("env_schema", plain(EnvConfig()), package="env")
    with initialize_config_module("vcts.conf", job_name="vcts", version_base="1.3"):
        yield


def composed(workflow: str, overrides: Sequence[str]) -> DictConfig:
    """The config with its `hydra` part. Hydra's errors come back as the user's own."""
    with as_input_error(workflow, overrides):
        config = compose(workflow, list(overrides), return_hydra_config=True)
    warn_of_overruled(config, overrides)
    return config


def checked(workflow: str, config: DictConfig) -> Any:
    """The workflow's frozen dataclass."""
    with as_input_error(workflow, ()):
        own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        return typed(SCHEMAS[workflow], OmegaConf.to_container(own, resolve=True))


def groups(workflow: str) -> dict[str, list[str]]:
    """The options of each group that the workflow offers."""
    loader = GlobalHydra.instance().config_loader()
    names = [name for name in composed(workflow, ()).hydra.runtime.choices if "hydra" not in name]
    return {name: loader.get_group_options(name) for name in sorted(names)}


@contextmanager
def as_input_error(workflow: str, overrides: Sequence[str]) -> Iterator[None]:
    try:
        yield
    except OverrideParseException as error:
        raise InputError(
            f"Cannot read {error.override!r}: write key=value, and a list as key=[a,b]."
        ) from None
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        raise unknown(group, name, error.options or ()) from None
    except (HydraException, OmegaConfBaseException) as error:
        raise _explained(workflow, overrides, error) from None


def _explained(workflow: str, overrides: Sequence[str], error: Exception) -> InputError:
    if found := re.match(r"Could not override '(.+?)'", str(error)):
        others = [each for each in overrides if each.partition("=")[0] != found[1]]
        if len(others) < len(overrides):
            known: Any = OmegaConf.to_container(composed(workflow, others))
            known.pop("hydra")
            keys = [*groups(workflow), *flattened(known)]
            depth = found[1].count(".")
            near = dict.fromkeys(".".join(key.split(".")[: depth + 1]) for key in keys)
            if found[1] == "env":
                return InputError("Here a scenario names the line: write scenario= for env=.")
            parent = found[1].rpartition(".")[0] + "."
            siblings = [key for key in near if key.startswith(parent)]
            return unknown("setting", found[1], siblings or near)
    if found := re.match(r"Ambiguous value for argument '(.+?)=(.*)'", str(error)):
        return InputError(
            f"{found[1]} has several values: add -m to sweep over them, "
            f"or write a list as {found[1]}=[{found[2]}]."
        )
    lines = [str(each).splitlines()[0] for each in (error, error.__cause__) if each and str(each)]
    return InputError(f"{': '.join(lines)} (--help lists the settings)")
