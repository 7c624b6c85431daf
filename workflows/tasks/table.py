"""The table of tasks. A row names its schemas and its recipe, and imports them only when asked."""

import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from ...physics.errors import InputError

COMMANDS = ("train", "evaluate", "simulate")


@dataclass(frozen=True)
class TaskKind:
    """One kind of task. The first row that has a command is that command's default.

    `train`, `evaluate` and `simulate` are the schemas of the commands that it has: each a frozen
    dataclass, or its "module:name" in `conf`.
    """

    name: str
    recipe: Any
    """A `Recipe`, or its "module:name" in this folder."""
    options: tuple[str, ...] = ()
    """The values of `env=`, or in simulate.py of `scenario=`, that choose it. The first is the
    default. One that sets anything has a file in `conf/env` or `conf/scenario`."""
    train: type | str | None = None
    evaluate: type | str | None = None
    simulate: type | str | None = None
    usage: str = ""
    """Lines for --help, each after the name of its command."""
    hint: str = ""
    """What to do instead, if it is chosen for a command that it cannot serve."""
    paths: tuple[str, ...] = ()
    """Its own settings that name a file, so that the command line takes them as typed."""
    by_run: bool = True
    """Whether a `run=` that it has trained chooses it, where no option is given."""
    when: Callable[[Any], bool] | None = None
    """For a row that shares an earlier row's schema: which settings are its own."""

    def schema(self, command: str) -> Any:
        """The dataclass of one command's settings."""
        return _imported(getattr(self, command), "vcts.conf")

    def load_recipe(self) -> Any:
        """Its `Recipe`."""
        return _imported(self.recipe, "vcts.workflows.tasks")

    def workflow(self, command: str) -> str:
        """The name of a command's config, and of its runs in run.json, such as `train_lines`."""
        default, *_ = rows = kinds(command)
        first = next(row for row in rows if getattr(row, command) == getattr(self, command))
        return command if first is default else f"{command}_{first.name}"


def trained_as(runs: Sequence[str]) -> list[str]:
    """The workflow of each training in these folders or sweeps."""
    if not runs:
        return []
    from ...store.loader import trainings_in

    return [folder.record()["workflow"] for name in runs for folder in trainings_in(name)]


TASKS = [
    TaskKind(
        "leader",
        "leader:RECIPE",
        ("jinan", "jinan_tsr", "line"),
        train="train_config:TrainConfig",
        evaluate="evaluate_config:EvaluateConfig",
        usage="""
        train env=jinan [agent=icm_per_d3qn] [seed=0] [out=DIR]
        train env=line env.track=FILE env.train=FILE_OR_NAME [env.leg=0] [env.times=[1316]]
        evaluate run=DIR [env.times=[870]] [out=DIR]   (also run=[A,B], a sweep, or run=pretrained)
        evaluate env=line env.track=FILE env.train=crh3c env.times=[900] drivers=[optimal,fastest]
        evaluate run=generalist env=line env.track=FILE env.train=FILE_OR_NAME""",
    ),
    TaskKind(
        "lines",
        "lines:RECIPE",
        ("lines",),
        train="lines_config:LinesTrainConfig",
        evaluate="lines_config:LinesEvaluateConfig",
        usage="""
        train env=lines [agent=imitation]   (one policy for any line)
        evaluate env=lines [run=generalist] [function=FILE.py:NAME]   (the frozen test split)""",
        by_run=False,  # Its policy is a leader too.
    ),
    TaskKind(
        "drive",
        "drive:RECIPE",
        ("drive",),
        train="drive_config:DriveTrainConfig",
        evaluate="drive_config:DriveEvaluateConfig",
        usage="""
        train env=drive [conditions=usual]   (one policy for trains that are not their models)
        evaluate env=drive run=drive [conditions=hard] [function=FILE.py:NAME]   (the test split)
        evaluate env=drive run=drive env.track=FILE env.train=FILE [truth.mass_factor=1.1]""",
    ),
    TaskKind(
        "service",
        "service_policy:RECIPE",
        ("service",),
        train="service_training_config:ServiceTrainConfig",
        evaluate="service_training_config:ServiceEvaluateConfig",
        usage="""
        train env=service [agent=evolution]   (one policy for all units of any network)
        train env=service run=service scenario=FILE   (go on, on your own network or feed)
        evaluate env=service run=service [scenario=FILE]   (against the rule, on the test split)""",
        paths=("service.gtfs", "service.trips", "network.tracks"),
    ),
    TaskKind(
        "set",
        "coupled_set:RECIPE",
        ("set",),
        train="set_config:SetTrainConfig",
        evaluate="set_config:SetEvaluateConfig",
        usage="""
        train env=set [followers=2]   (each unit of a set drives itself)
        evaluate env=set run=set [conditions=usual] [env.track=FILE env.train=FILE]""",
    ),
    TaskKind(
        "journey",
        "journey:RECIPE",
        ("journey",),
        evaluate="evaluate_config:JourneyEvaluateConfig",
        usage="evaluate env=journey env.track=FILE env.train=FILE_OR_NAME [env.times=[1770]] "
        "[env.timetable=FILE]",
        hint="env=journey runs by itself, in evaluate.py. A policy for it is learned with "
        "train.py env=lines, or leg by leg with env=line.",
    ),
    TaskKind(
        "follower",
        "follower:RECIPE",
        ("follower", "pso_mpc_follower"),
        train="follower_config:FollowerTrainConfig",
        usage="train env=follower [run=DIR] [link.delay=0.5] [disturbance=heavy]   "
        "(or env=pso_mpc_follower)",
        hint="evaluate.py judges leaders: run a follower with simulate.py run=DIR.",
    ),
    TaskKind(
        "gap",
        "gap:RECIPE",
        ("gap_follower",),
        train="gap_config:GapTrainConfig",
        evaluate="evaluate_config:EvaluateConfig",
        usage="""
        train env=gap_follower [env.track=FILE env.train=FILE_OR_NAME]   (the agent chooses the gap)
        evaluate env=gap_follower run=DIR [env.track=FILE env.train=FILE_OR_NAME]""",
        hint="Give run=DIR, a folder that train.py env=gap_follower has written.",
        when=lambda config: "train_gap" in trained_as(config.run),
    ),
    TaskKind(
        "convoy",
        "convoy:ON_A_LEG",
        simulate="simulate_config:SimulateConfig",
        usage="""
        simulate scenario=jinan controller=pso_mpc [run=DIR] [followers=2] [disturbance=heavy]
        simulate scenario=line env.track=FILE env.train=FILE_OR_NAME controller=dmpc
        simulate controller=learned follower_run=DIR [link.delay=0.5]""",
    ),
    TaskKind(
        "convoy_journey",
        "convoy:ON_A_JOURNEY",
        simulate="simulate_config:SimulateConfig",
        usage="simulate scenario=journey env.track=FILE env.train=FILE_OR_NAME",
        when=lambda config: config.journey,
    ),
    TaskKind(
        "emu",
        "emu:RECIPE",
        simulate="simulate_config:SimulateConfig",
        usage="simulate scenario=emu [log=FILE]   (one train's power units)",
        when=lambda config: config.simulation == "emu",
    ),
    TaskKind(
        "service",
        "service:RECIPE",
        ("service", "service_split"),
        simulate="service_config:ServiceConfig",
        usage="""
        simulate scenario=service [signalling=[moving_block,coupled]] [drivers=[flat_out,rule]]
        simulate scenario=service signalling=[coupled] drivers=[rule,policy] run=service
        simulate scenario=service service.gtfs=FEED service.route=1 env.train=FILE_OR_NAME""",
        paths=("service.gtfs", "service.trips", "network.tracks"),
    ),
]

included: dict[Path, TaskKind] = {}
"""The rows of the files that the user has named with --task."""


def kinds(command: str | None = None) -> list[TaskKind]:
    """The rows that have this command, or all."""
    return [row for row in (*TASKS, *included.values()) if not command or getattr(row, command)]


def workflows() -> dict[str, tuple[str, TaskKind]]:
    """By its name, each workflow's command and the first row with its schema."""
    found = {}
    for command in COMMANDS:
        for row in kinds(command):
            found.setdefault(row.workflow(command), (command, row))
    return found


def schema(workflow: str) -> Any:
    """The dataclass of a workflow's settings."""
    if workflow not in (known := workflows()):
        raise InputError(
            f"The task of {workflow!r} is not built in: name its file with --task FILE.py, or "
            "upgrade vcts-gym."
        )
    command, row = known[workflow]
    return row.schema(command)


def kind_of(command: str, config: Any) -> TaskKind:
    """The row that these settings belong to. It imports no other row's schema."""
    for own in type(config).__mro__:
        names = own, f"{own.__module__.removeprefix('vcts.conf.')}:{own.__name__}"
        if rows := [row for row in kinds(command) if getattr(row, command) in names]:
            return next((row for row in rows[1:] if row.when and row.when(config)), rows[0])
    raise TypeError(f"No task has {type(config).__name__} as its settings for {command}.")


@contextmanager
def including(files: Sequence[str | Path]) -> Iterator[None]:
    """Inside, the table also has the row `TASK` of each of these Python files, which it runs.

    Only a command line or a program names them: no config file and no run folder can.
    """
    before = dict(included)
    try:
        for file in (Path(name).expanduser().resolve() for name in files):
            if file not in included:
                included[file] = _row_in(file)
        yield
    finally:
        included.clear()
        included.update(before)


def _row_in(file: Path) -> TaskKind:
    spec = spec_from_file_location(f"vcts_task_{file.stem}", file)
    if not (file.is_file() and spec and spec.loader):
        raise InputError(f"--task {file}: there is no such Python file. Check its name.")
    sys.modules[spec.name] = module = module_from_spec(spec)  # Dataclasses look their module up.
    spec.loader.exec_module(module)
    if not isinstance(row := getattr(module, "TASK", None), TaskKind) or not row.options:
        raise InputError(f"--task {file}: it needs TASK = TaskKind(name, recipe, options, ...).")
    taken = {name for each in kinds() for name in (each.name, *each.options)}
    if clash := taken & {row.name, *row.options}:
        raise InputError(f"--task {file}: there is a task {min(clash)!r} already. Rename yours.")
    return row


def _imported(thing: Any, package: str) -> Any:
    return resolve_name(f"{package}.{thing}") if isinstance(thing, str) else thing
