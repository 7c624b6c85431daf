"""A task in one file of the user's own: the manual's, and one that uses every optional part."""

import json
import re
import shlex
from pathlib import Path

import pytest
import yaml

from vcts.physics import InputError
from vcts.store import load_follower, load_policy, load_stored
from vcts.trainers import training
from vcts.workflows.cli import main
from vcts.workflows.cli.command import workflow_of
from vcts.workflows.tasks import table
from vcts.workflows.tasks.table import TASKS, TaskKind, kinds, workflows

MANUAL = (Path(__file__).parents[2] / "docs" / "extending.md").read_text("utf-8")
SECTION = MANUAL.partition("## A new task in one file")[2].partition("\n## ")[0]
TINY = ["steps=400", "validation_steps=200", "agent.environments=4", "agent.warmup_steps=40"]

DEPOT = """
import json
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

import gymnasium

from vcts.conf.groups import group
from vcts.conf.train_config import BaseTrainConfig
from vcts.formats.typed import plain
from vcts.workflows.tasks.recipe import Inputs, Job, Recipe, Training, reward_learner
from vcts.workflows.tasks.table import TaskKind

@dataclass(frozen=True)
class Weather:
    wind_mps: float = 0.0

WEATHER = {"calm": {"wind_mps": 1.0}, "storm": {"wind_mps": 20.0}}

@dataclass(frozen=True)
class Simulate:
    replaced_whole = ("sidings",)
    weather: Weather = field(default_factory=Weather, metadata=group(WEATHER))
    sidings: dict[str, str] = field(default_factory=dict)
    run: tuple[str, ...] = ()
    seed: int = 0
    out: str | None = None

@dataclass(frozen=True)
class Train(BaseTrainConfig):
    notes: str = ""

class Validator:
    def __init__(self, config, task): pass
    def scores(self, network): return {"score": 0.0}
    def summary(self, scores): return ""

def write(folder, what):
    (folder.path / "result.json").write_text(json.dumps(what))

training = Training(
    task=lambda config, inputs: [inputs.texts["notes.txt"], *inputs.runs],
    learner=lambda config, _: reward_learner(config, partial(gymnasium.make_vec, "CartPole-v1")),
    validator=Validator,
    comparison=lambda config, task, policies, folder: write(folder, task),
    read=lambda config: Inputs(
        runs={"start": Path("first")} if Path("first").exists() else {},
        texts={"notes.txt": Path(config.notes).read_text()},
    ),
    settle=lambda config, inputs: replace(config, steps=100 * len(inputs.texts["notes.txt"])),
)
simulation = lambda config: Job(config, Inputs(), lambda folder: write(folder, plain(config)))
recipe = Recipe(training, simulation=simulation)
TASK = TaskKind("depot", recipe, ("depot",), Train, simulate=Simulate, paths=("sidings", "notes"))
"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cheapest.py").write_text(re.findall(r"```python\n(.*?)```", SECTION, re.DOTALL)[0])
    Path("depot.py").write_text(DEPOT)


def result(out):
    return json.loads(Path(out, "result.json").read_text())


def test_the_manuals_task_is_trained_and_evaluated(read_rows, monkeypatch, capsys):
    monkeypatch.setattr(training, "_IMAGES", 1)
    train, evaluate = map(shlex.split, re.findall(r"python \w+\.py (.*)", SECTION))
    assert main("train", [*train, *TINY]) == 0
    policy = load_stored("runs/cheapest")
    assert (policy.workflow, policy.agent) == ("train_cheapest", "d3qn")
    learned, full = (float(x["cost_kwh"]) for x in read_rows(Path("runs/cheapest/cost.csv")))
    assert learned == pytest.approx(-max(policy.history["score"]))
    assert learned > 0.2 * 60  # Standing still is no cheap way out.

    assert main("evaluate", [*evaluate, "out=again"]) == 0
    rows = read_rows(Path("again/cost.csv"))
    assert [row["driver"] for row in rows] == ["cheapest", "full_power"]
    assert 0.3 * 60 < float(rows[1]["cost_kwh"]) - full < 0.3 * 150  # The trip's seconds.
    assert Path("again/report.html").exists()

    for load in (load_policy, load_follower):
        with pytest.raises(InputError, match="holds a run of 'train_cheapest'"):
            load("runs/cheapest")
    assert main("evaluate", [*evaluate, "run=pretrained"]) == 2
    assert "holds a leader" in capsys.readouterr().err
    assert kinds() == TASKS


def test_a_training_resumes_from_its_own_copy_of_the_inputs(no_pictures, monkeypatch, capsys):
    Path("备注 (1).txt").write_text("two")
    words = ["--task", "depot.py", "notes=备注 (1).txt", *TINY]
    assert main("train", [*words, "out=first"]) == 0
    assert load_stored("first").history["step"] == [200, 300]
    with monkeypatch.context() as patch:
        patch.setattr(training.History, "add", lambda *_: (_ for _ in ()).throw(KeyboardInterrupt))
        assert main("train", [*words, "out=second"]) == 130
    Path("备注 (1).txt").unlink()
    assert main("train", ["resume=second"]) == 2
    assert "--task FILE.py" in capsys.readouterr().err
    assert main("train", ["resume=second", "--task", "depot.py"]) == 0
    assert result("second") == ["two", "start"]
    assert load_stored("second/start").history == load_stored("first").history


def test_a_sweep_knows_its_runs_by_their_settled_settings(no_pictures):
    Path("notes").write_text("x")
    words = ["-m", "--task", "depot.py", "notes=notes", *TINY, "hydra/launcher=basic", "out=s"]
    assert [main("train", [*words, more]) for more in ("seed=1", "seed=1", "seed=2")] == [0, 0, 2]


def test_a_run_chooses_the_task_that_trained_it(monkeypatch):
    row = TaskKind("own", None, ("own",), "a:Train", "a:Evaluate", "a:Simulate")
    monkeypatch.setattr(table, "TASKS", [*TASKS, row])
    Path("sweep/job").mkdir(parents=True)
    record = {"format_version": 1, "workflow": "train_own", "finished": True}
    Path("sweep/job/run.json").write_text(json.dumps(record))
    assert workflow_of("evaluate", ["run=[sweep/job,pretrained]"]) == "evaluate_own"
    assert workflow_of("simulate", ["run=sweep"]) == "simulate_own"
    assert workflow_of("evaluate", ["run=sweep", "env=lines"]) == "evaluate_lines"
    assert workflow_of("evaluate", ["run=generalist"]) == "evaluate"


def test_a_scenario_file_has_the_schema_of_its_base(capsys, monkeypatch):
    monkeypatch.setattr("vcts.workflows.cli.scenario_files._BUILT_IN", Path())
    Path("depot.yaml").write_text("seed: 7\nsidings: {z: z.csv}")
    Path("mine").mkdir()
    Path("mine/a.csv").touch()
    Path("mine/s.yaml").write_text("base: depot\nweather: storm\nsidings: {a: a.csv, b: b.csv}")
    task = ["--task", "depot.py"]
    assert main("simulate", [*task, "scenario=mine/s.yaml", "+sidings.c=线 (1)", "out=a"]) == 0
    assert result("a")["sidings"] == {"a": str(Path("mine/a.csv")), "b": "b.csv", "c": "线 (1)"}
    assert (result("a")["weather"], result("a")["seed"]) == ({"wind_mps": 20}, 7)
    assert main("simulate", [*task, "scenario=mine/s.yaml", "weather=calm", "out=b"]) == 0
    assert main("simulate", [*task, "scenario=depot", "out=c"]) == 0
    assert [result(out)["weather"]["wind_mps"] for out in "bc"] == [1, 0]
    assert main("simulate", [*task, "-cd", "a", "-cn", "config", "out=d"]) == 0
    assert result("d") == result("a") | {"out": "d"}

    Path("mine/s.yaml").write_text("base: depot\nfollowers: 2")
    assert main("simulate", [*task, "scenario=mine/s.yaml"]) == 2
    assert "s.yaml: Unknown setting 'followers'" in capsys.readouterr().err
    assert main("simulate", [*task, "--help"]) == 0
    assert "weather: calm, storm" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("train --task nowhere.py", "no such Python file"),
        ("train --task empty.py", "it needs TASK"),
        ("train --task lines.py", "there is a task 'lines' already"),
        ("evaluate --task depot.py env=depot", "evaluate.py has no env=depot"),
        ("train -m env=jinan,lines", "env=lines has settings of its own"),
        ("evaluate -cd shared -cn config", "names code to run"),
    ],
)
def test_bad_input_is_refused(command, cause, capsys):
    Path("empty.py").touch()
    Path("lines.py").write_text(DEPOT.replace('("depot",)', '("lines",)'))
    Path("shared").mkdir()
    record = {"format_version": 1, "workflow": "evaluate_lines", "finished": True}
    Path("shared/run.json").write_text(json.dumps(record))
    Path("shared/config.yaml").write_text(yaml.safe_dump({"function": "empty.py:act"}))
    name, *words = command.split()
    assert main(name, words) == 2
    assert cause in capsys.readouterr().err
    assert not Path("runs").exists()


def test_each_row_has_a_recipe_for_each_of_its_commands():
    for row in TASKS:
        recipe = row.load_recipe()
        assert bool(row.train) == bool(recipe.training), row.name
        assert bool(row.simulate) == bool(recipe.simulation), row.name
        assert not row.evaluate or recipe.evaluation or recipe.training, row.name
    stored = {"train", "train_lines", "train_follower", "train_gap", "evaluate", "evaluate_lines"}
    assert stored <= set(workflows())
