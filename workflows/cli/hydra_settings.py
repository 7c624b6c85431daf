"""The `hydra` part of a config: its defaults here, the folder that it names, and what we refuse."""

import warnings
from typing import Any

from hydra.conf import HydraConf
from hydra.core.config_store import ConfigStore
from omegaconf import DictConfig, OmegaConf

from ...physics import InputError

_GROUPS = {
    "launcher": "joblib",
    "sweeper": "basic",
    "hydra_logging": "none",
    "job_logging": "none",
    **dict.fromkeys(("output", "help", "hydra_help", "callbacks", "env")),
}
_REQUEUES = 20
_UNSUPPORTED = {
    "job.chdir": "paths are relative to where the command was given",
    "output_subdir": "each run folder has its settings in config.yaml",
    "callbacks": "wrap the command instead",
    "verbose": "the commands print to the terminal and keep no log",
    "job_logging.handlers": "the commands print to the terminal and keep no log",
    "help.template": "--help has its own text",
}
_OF_A_SWEEP = ("hydra.launcher", "hydra.sweeper", "hydra.sweep.subdir")


def store_hydra_defaults(store: ConfigStore) -> None:
    """No folders and no logs of Hydra's own, so that any that are named are the user's."""
    from hydra_plugins.hydra_submitit_launcher.config import SlurmQueueConf  # Hydra reloads it.

    defaults = [{group: option} for group, option in _GROUPS.items()]
    store.store("config", HydraConf(defaults, output_subdir=None), "hydra", provider="hydra")
    # To submitit, a job that is pre-empted in its last ten minutes or fifth has timed out.
    store.store("submitit_slurm", SlurmQueueConf(max_num_timeout=_REQUEUES), "hydra/launcher")


def words_of(config: DictConfig, part: str) -> Any:
    """The overrides of "hydra" or of the "task", as they were given."""
    return OmegaConf.to_container(config.hydra.overrides[part], resolve=False)


def require_supported(config: DictConfig, sweep: bool) -> None:
    """Refuse, by its name, each of Hydra's settings that would have no effect."""
    for key, reason in _UNSUPPORTED.items():
        if OmegaConf.select(config.hydra, key):
            raise InputError(f"hydra.{key} is not supported, for {reason}: leave it out.")
    if sweep:
        return
    for word in words_of(config, "hydra"):
        if (key := word.lstrip("+~").partition("=")[0]).replace("/", ".").startswith(_OF_A_SWEEP):
            raise InputError(f"{key} belongs to a sweep: add -m, or leave it out.")
    if config.hydra.sweeper.get("params"):
        warnings.warn("This is a single run. Add -m to sweep hydra.sweeper.params.", stacklevel=1)


def named_folder(config: DictConfig, sweep: bool) -> str | None:
    """`out`, or else Hydra's name for it."""
    own, other = "hydra.run.dir", "hydra.sweep.dir"
    own, other = (other, own) if sweep else (own, other)
    out, hydras = config.get("out"), OmegaConf.select(config, own)
    if out is None and hydras is None and OmegaConf.select(config, other) is not None:
        kind = "a sweep" if sweep else "a single run"
        raise InputError(f"{other} does not apply to {kind}: give {own} or out.")
    if out is not None and hydras not in (None, out):
        warnings.warn(f"out={out} takes the place of {own}={hydras}.", stacklevel=1)
    return hydras if out is None else str(out)
