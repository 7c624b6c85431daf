"""What a kind of task gives `train`, `evaluate` and `simulate`, and the parts it can build on."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from gymnasium.vector import VectorEnv

from ...agents.learner import Learner, Network
from ...agents.settings import QSettings
from ...conf.train_config import BaseTrainConfig
from ...formats.atomic import replacing, write_text
from ...physics import InputError, Leg
from ...reports import Section, write_report
from ...reports.console import results as terminal
from ...store.loader import StoredPolicy
from ...store.run_folder import RunFolder
from ...trainers.training import Validator
from .table import TaskKind, kind_of

_OF_A_POLICY = ("config.yaml", "leg.json", "checkpoints/best.pt", "run.json")


@dataclass(frozen=True)
class Inputs:
    """What a run has read from the user's files. Its folder keeps a copy, to be resumed from."""

    legs: Leg | Sequence[Leg] = ()
    """One leg is kept as leg.json, and a sequence in legs/."""
    runs: Mapping[str, Path] = field(default_factory=dict)
    """Trained runs that it builds on, by the name of the folder that gets their best policy."""
    texts: Mapping[str, str] = field(default_factory=dict)
    """Anything else, by the name of its file in inputs/."""

    @property
    def leg(self) -> Leg:
        """The one leg."""
        if not isinstance(self.legs, Leg):
            raise InputError("The run has lost its leg.json: restore it from a copy.")
        return self.legs

    def run(self, name: str) -> Path:
        """The folder of one of `runs`."""
        if name not in self.runs:
            raise InputError(f"The run has lost its folder {name}: restore it from a copy.")
        return self.runs[name]

    def keep_in(self, folder: RunFolder) -> None:
        """Write the runs and the texts. `RunFolder.running` writes the legs."""
        for name, text in self.texts.items():
            write_text(folder.path / "inputs" / name, text)
        for name, run in self.runs.items():
            for part in (each for each in _OF_A_POLICY if (run / each).exists()):
                with replacing(folder.path / name / part) as file:
                    file.write((run / part).read_bytes())

    @classmethod
    def kept_in(cls, folder: RunFolder) -> "Inputs":
        """Those of a run, whatever has become of the files that it was given."""
        path = folder.path
        return cls(
            folder.leg() if (path / "leg.json").exists() else folder.legs(),
            {record.parent.name: record.parent for record in path.glob("*/run.json")},
            {file.name: file.read_text("utf-8", "replace") for file in path.glob("inputs/[!.]*")},
        )


@dataclass(frozen=True)
class Job:
    """An evaluation or a simulation whose input has been checked, so that it may get a folder."""

    config: Any
    """The settings to record, with any default filled in that depends on the input."""
    inputs: Inputs
    work: Callable[[RunFolder], None]
    """Writes the tables, and ends in `publish`."""
    label: str = ""
    """Ends the name of a folder in `runs/`. By default it is the command's."""

    def run(self, workflow: str) -> None:
        """Do the work in a new run folder, and mark that as finished if it ends well."""
        folder = RunFolder.for_output(self.config.out, self.label or workflow.partition("_")[0])
        with folder.running(workflow, self.config, self.inputs.legs):
            self.inputs.keep_in(folder)
            self.work(folder)


@dataclass(frozen=True)
class Training:
    """The steps of a training, in order. Each takes the settings first.

    A task is whatever `task` returns. Bad input should be refused by the time that the learner is
    built, because the run folder is made then. A resumed run begins at `task`.
    """

    task: Callable[[Any, Inputs], Any]
    learner: Callable[[Any, Any], Learner]
    """From the task. `reward_learner` builds any of our agents on a vector environment."""
    validator: Callable[[Any, Any], Validator]
    """From the task. Its highest "score" makes a policy the best."""
    comparison: Callable[[Any, Any, Sequence[StoredPolicy], RunFolder], None]
    """Sets policies against baselines on the task, writes the tables, and ends in `publish`."""
    read: Callable[[Any], Inputs] = lambda config: Inputs(config.env.read_leg())
    """Comes before `task`, and is the only step that opens the user's files."""
    settle: Callable[[Any, Inputs], Any] = lambda config, _: config
    """Comes after `read`: the settings, with any default filled in that depends on the input."""
    headline: tuple[str, ...] = ("score",)
    """The validator's figures that TensorBoard shows beside the settings."""
    label: str = ""
    """Ends the name of a folder in `runs/`, and may hold {agent}. By default it is the row's."""


@dataclass(frozen=True)
class Recipe:
    """A part for each command that the task's row has a schema for."""

    training: Training | None = None
    evaluation: Callable[[Any, Sequence[StoredPolicy]], Job] | None = None
    """From the settings and the policies in `run`. By default, the training's own comparison."""
    simulation: Callable[[Any], Job] | None = None
    same_agent: tuple[str, ...] = ()
    """Runs that differ only in their seed and these settings are summed up as one agent's."""


def free_kind(command: str, config: Any) -> TaskKind:
    """The row of these settings, if their `out` is free. That is refused before any slow work."""
    kind = kind_of(command, config)
    if config.out is not None:
        RunFolder.at(config.out).require_free(kind.workflow(command))
    return kind


def publish(folder: RunFolder, title: str, sections: Sequence[Section], *printed: Any) -> None:
    """Write report.html. The terminal gets `printed`, tables or lines, and the page's path."""
    write_report(folder.path / "report.html", title, sections, folder.facts())
    for each in printed:
        terminal.print(each)
    terminal.print(f"Report: {folder.path / 'report.html'}", soft_wrap=True)


def reward_learner(config: BaseTrainConfig, make_envs: Callable[[int], VectorEnv]) -> Learner:
    """The Q-agent or Stable-Baselines3 agent of `config`. `make_envs` takes the batch's size."""
    settings, rest = config.agent_settings(), (config.steps, config.seed, config.device)
    envs = make_envs(settings.environments)
    if isinstance(settings, QSettings):
        from ...agents.q_learning import QLearning

        return QLearning(envs, settings, *rest)
    from ...agents.stable_baselines import StableBaselines

    return StableBaselines(envs, settings, *rest)


def team_learner(
    config: BaseTrainConfig, make_teams: Callable[[int], VectorEnv], start: Network | None = None
) -> Learner:
    """MAPPO, whose actor may `start` as a network, or a Q-agent that all agents of a team share.

    `make_teams` takes the number of worlds, which is the agent's `environments`.
    """
    settings, rest = config.agent_settings(), (config.steps, config.seed, config.device)
    teams = make_teams(settings.environments)
    if not isinstance(settings, QSettings):
        from ...agents.mappo import Mappo

        return Mappo(teams, settings, *rest, start)
    from ...agents.q_learning import QLearning
    from ...agents.sharing import SharedAgents

    rows = SharedAgents(teams)
    return QLearning(rows, replace(settings, environments=rows.num_envs), *rest)
