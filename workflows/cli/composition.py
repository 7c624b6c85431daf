"""Composing a workflow's config with Hydra, from the YAML files of `conf` and the overrides."""

import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import MISSING, Field, fields
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize_config_module
from hydra.core.config_search_path import SearchPathQuery
from hydra.core.config_store import ConfigStore
from hydra.core.global_hydra import GlobalHydra
from hydra.core.hydra_config import HydraConfig
from hydra.core.override_parser.overrides_parser import OverridesParser
from hydra.core.override_parser.types import Override
from hydra.errors import HydraException, MissingConfigException, OverrideParseException
from omegaconf import DictConfig, ListConfig, OmegaConf
from omegaconf.errors import OmegaConfBaseException

from ...conf.groups import groups_of
from ...formats.typed import flattened, plain, typed, unknown
from ...physics import InputError
from ..tasks.table import kinds, schema, workflows
from .hydra_settings import store_hydra_defaults

_CONF = Path(__file__).parents[2] / "conf"
_DEPENDENT = "dependent_defaults"


@contextmanager
def composing(workflow: str | None = None, config_dir: str | None = None) -> Iterator[None]:
    """Inside, Hydra knows the groups of one workflow or of all, and those in a user's folder."""
    with initialize_config_module("vcts.conf", job_name="vcts", version_base="1.3"):
        store = ConfigStore.instance()
        before = {
            name: each.copy() if type(each) is dict else each for name, each in store.repo.items()
        }
        try:
            store_hydra_defaults(store)
            store.store(_DEPENDENT, {})
            for name in [workflow] if workflow else workflows():
                _store_defaults(store, name)
            if config_dir is not None:
                _search_too(Path(config_dir).expanduser())
            yield
        finally:
            store.repo = before


def _store_defaults(store: ConfigStore, workflow: str) -> None:
    """The row and its schema supply every default and every option that has no file in `conf`."""
    (command, kind), settings = workflows()[workflow], schema(workflow)
    store.store(f"{workflow}_schema", {x.name: plain(_default(x)) for x in fields(settings)})
    chooser = "scenario" if command == "simulate" else "env"
    for option in (option for row in kinds(command) for option in row.options):
        if not (_CONF / chooser / f"{option}.yaml").exists():
            store.store(option, {}, chooser, "_global_")
    own = groups_of(settings)
    chosen = {chooser: next(iter(kind.options), None), **dict.fromkeys(own)}
    if agents := getattr(settings, "agents", None):
        own["agent"] = {name: {"name": name, **plain(each)} for name, each in agents.items()}
        chosen["agent"] = next(iter(agents))
    for key, options in own.items():
        for option, node in options.items():
            store.store(option, node, key)
    if not (_CONF / f"{workflow}.yaml").exists():
        defaults = [{key: option} for key, option in chosen.items()]
        store.store(workflow, {"defaults": [f"{workflow}_schema", *defaults, _DEPENDENT, "_self_"]})


def _default(field: Field[Any]) -> Any:
    return field.default if field.default_factory is MISSING else field.default_factory()


def _search_too(folder: Path) -> None:
    if not folder.is_dir():
        raise InputError(f"--config-dir {folder}: there is no such folder. Check its name.")
    loader: Any = GlobalHydra.instance().config_loader()
    path = loader.get_search_path()
    path.prepend("command-line", f"file://{folder.resolve()}", SearchPathQuery("schema"))
    loader.repository.initialize_sources(path)


def composed(workflow: str, overrides: Sequence[str], primary: str | None = None) -> DictConfig:
    """The config with its `hydra` part. `primary` names a file in place of the workflow's own."""
    with as_input_error(workflow, overrides, primary):
        config = _with_dependent_defaults(workflow, primary or workflow, list(overrides))
    HydraConfig.instance().set_config(config)  # For ${hydra:...}.
    warn_of_overruled(config, overrides)
    if follow_options := getattr(schema(workflow), "follow_options", None):
        follow_options(config, config.hydra.runtime.choices)
    return config


def _with_dependent_defaults(workflow: str, primary: str, overrides: list[str]) -> DictConfig:
    """Defaults that depend on other settings take their place in the list of defaults, so that
    whatever the user sets still comes after them. One may in turn depend on another."""
    dependent = getattr(schema(workflow), _DEPENDENT, lambda *_: {})
    # Composing is slow, so it begins with the defaults that most commands end with.
    store, tried = ConfigStore.instance(), [getattr(schema(workflow), "usual_defaults", {})]
    while True:
        store.store(_DEPENDENT, tried[-1])
        config = compose(primary, overrides, return_hydra_config=True)
        if (defaults := dependent(config, config.hydra.runtime.choices)) in tried:
            return config
        tried.append(defaults)


def parsed(overrides: Sequence[str]) -> list[Override]:
    """As Hydra reads them."""
    with as_input_error("", ()):
        loader = GlobalHydra.instance().config_loader()
        return OverridesParser.create(loader).parse_overrides(list(overrides))


def first_job(overrides: Sequence[str]) -> list[str]:
    """The overrides with the first value of each sweep, and without those over an interval."""
    words = []
    for word, each in zip(overrides, parsed(overrides), strict=True):
        if not each.is_sweep_override():
            words.append(word)
        elif each.is_hydra_override() or each.key_or_group == "out":
            raise InputError(f"{each.key_or_group} cannot be swept: give it one value.")
        elif each.is_discrete_sweep():
            if (value := next(each.sweep_string_iterator(), None)) is None:
                raise InputError(f"{word} has no values: give it at least one.")
            words.append(f"{each.get_key_element()}={value}")
    return words


def checked(workflow: str, config: DictConfig) -> Any:
    """The workflow's frozen dataclass."""
    with as_input_error(workflow, ()):
        own = OmegaConf.masked_copy(config, [str(key) for key in config if key != "hydra"])
        return typed(schema(workflow), OmegaConf.to_container(own, resolve=True))


def groups(workflow: str, config: DictConfig | None = None) -> dict[str, list[str]]:
    """The options of each group that the workflow offers."""
    loader: Any = GlobalHydra.instance().config_loader()
    choices = (config or composed(workflow, ())).hydra.runtime.choices
    names = sorted(name for name in choices if "hydra" not in name)
    return {name: loader.repository.get_group_options(name) for name in names}


@contextmanager
def as_input_error(
    workflow: str, overrides: Sequence[str], primary: str | None = None
) -> Iterator[None]:
    """Hydra's errors come back as the user's own."""
    try:
        yield
    except InputError:
        raise
    except OverrideParseException as error:
        raise InputError(
            f"Cannot read {error.override!r}: write key=value, and a list as key=[a,b]."
        ) from None
    except MissingConfigException as error:
        group, _, name = (error.missing_cfg_file or "").rpartition("/")
        if not error.options:
            raise InputError(
                f"There is no {error.missing_cfg_file}.yaml: name its folder with --config-dir."
            ) from None
        refusal = unknown(group, name, error.options)
        if group in ("hydra/sweeper", "hydra/launcher"):
            refusal = InputError(f"{refusal} Or install hydra-{name}-{group.partition('/')[2]}.")
        raise refusal from None
    except yaml.YAMLError as error:
        raise InputError(f"A config file is not valid YAML: {error}") from None
    except (HydraException, OmegaConfBaseException, ValueError) as error:
        raise _explained(workflow, overrides, primary, error) from None


def _explained(
    workflow: str, overrides: Sequence[str], primary: str | None, error: Exception
) -> InputError:
    if found := re.match(r"Could not override '(.+?)'", str(error)):
        others = [each for each in overrides if each.partition("=")[0] != found[1]]
        if len(others) < len(overrides):
            known: Any = OmegaConf.to_container(config := composed(workflow, others, primary))
            if not found[1].startswith("hydra"):
                known.pop("hydra")
            keys = [*groups(workflow, config), *flattened(known)]
            depth = found[1].count(".")
            near = dict.fromkeys(".".join(key.split(".")[: depth + 1]) for key in keys)
            if found[1] == "env" and workflow.startswith("simulate"):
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


def warn_of_overruled(config: DictConfig, overrides: Sequence[str]) -> None:
    """A case's own settings come last, after the command line's."""
    cases, chosen = config.get("cases"), config.get("case")
    if not isinstance(cases, DictConfig):
        return
    keys = {each.lstrip("+").partition("=")[0] for each in overrides} - {"controller"}
    every: Any = OmegaConf.to_container(cases)
    for name, changes in every.items():
        if chosen and name not in (chosen if isinstance(chosen, ListConfig) else [chosen]):
            continue
        for key in sorted(keys & set(flattened(changes) if isinstance(changes, dict) else ())):
            warnings.warn(
                f"Case {name!r} keeps its own {key}: change it as cases.{name}.{key}=VALUE.",
                stacklevel=1,
            )


def __getattr__(name: str) -> Any:
    """The released tables of the workflows, which would import every schema."""
    if name not in ("SCHEMAS", "WORKFLOWS"):
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return {x: schema(x) for x in workflows()} if name == "SCHEMAS" else tuple(workflows())
