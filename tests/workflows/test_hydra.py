"""What Hydra's users expect of a command works, or is refused by name."""

import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

FASTEST = ["env=line", "env.track=metro", "env.train=metro", "drivers=[fastest]"]
IN_TURN = ["-m", "hydra.launcher.n_jobs=1"]


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def begun(monkeypatch):
    """The configs that reach a workflow, which itself does nothing."""
    configs = []
    monkeypatch.setattr("vcts.workflows.cli.command._workflow", lambda _: configs.append)
    return configs


@pytest.fixture
def mine():
    def write(name, text):
        (file := Path("mine", name)).parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)

    return write


def test_cfg_prints_the_config_and_runs_nothing(capsys):
    def shown(*words):
        assert main("train", ["seed=3", "steps=${seed}", *words]) == 0
        return yaml.safe_load(capsys.readouterr().out)

    job = shown("--cfg", "job")
    assert (job["steps"], job["env"]["track"], "hydra" in job) == ("${seed}", "jinan", False)
    assert shown("--cfg", "job", "--resolve", "-p", "steps") == 3
    assert list(shown("--cfg", "hydra")) == ["hydra"]
    assert shown("-m", "agent=dqn,d3qn", "--cfg", "all", "--resolve")["agent"]["name"] == "dqn"
    assert not list(Path().iterdir())


def test_a_config_dir_adds_options_to_the_groups(mine, begun, capsys):
    mine("env/ours.yaml", "track: ${hydra:runtime.cwd}/a.csv\ntrain: metro\n")
    mine("experiment/x.yaml", "# @package _global_\ndefaults: [override /env: ours]\nseed: 7\n")
    for workflow, word in [
        ("train", "experiment=x"),
        ("train", "+experiment=x"),
        ("evaluate", "+experiment=x"),
    ]:
        assert main(workflow, ["--config-dir", "mine", word]) == 0
        assert (begun[-1].seed, Path(begun[-1].env.track)) == (7, Path("a.csv").absolute())
    assert main("train", ["--config-dir=mine", "--help"]) == 0
    assert "ours" in capsys.readouterr().out
    mine("env/ours.yaml", "track: [\n")
    assert main("train", ["-cd", "mine", "env=ours"]) == 2
    assert "ours.yaml" in capsys.readouterr().err


def test_a_runs_own_config_repeats_it(begun):
    run = Path(__file__).parents[1] / "released/d43a66e/runs/sb3_ppo"
    assert main("train", ["-cd", str(run), "-cn", "config", "out=again"]) == 0
    assert RunFolder(run).made_with(begun[0])


def test_hydra_run_dir_names_the_run_folder(capsys):
    assert main("evaluate", [*FASTEST, "seed=4", "hydra.run.dir=线 (1)/${seed}"]) == 0
    assert RunFolder(Path("线 (1)/4")).finished
    assert main("evaluate", [*FASTEST, "hydra.run.dir=.", "out=线 (1)/4"]) == 2
    assert "takes the place of hydra.run.dir" in capsys.readouterr().err


def test_a_sweeps_job_has_the_settings_of_the_single_run(begun):
    assert main("train", [*IN_TURN, "env=line,jinan", "seed=${hydra:job.num}", "out=s"]) == 0
    for seed, (job, env) in enumerate(zip(list(begun), ("line", "jinan"), strict=True)):
        assert main("train", [f"env={env}", f"seed={seed}", f"out={job.out}"]) == 0
        assert begun[-1] == job
    assert [each.spacing.elastic for each in begun[:2]] == [True, None]


def test_hydra_sweep_dir_and_subdir_name_the_folders(begun):
    assert main("evaluate", [*IN_TURN, "seed=5,6", "hydra.sweep.dir=a"]) == 0
    subdir = "hydra.sweep.subdir=${hydra.job.num}_${seed}"
    assert main("evaluate", [*IN_TURN, "seed=5,6", "hydra.sweep.dir=b", subdir]) == 0
    assert [Path(each.out).as_posix() for each in begun] == [
        "a/seed-5",
        "a/seed-6",
        "b/0_5",
        "b/1_6",
    ]


@pytest.mark.parametrize(
    "words",
    [
        ["-m", "+hydra.sweeper.params={seed:'1,2',agent.discount:'0.5'}"],
        ["-m", "hydra.sweeper.params.seed=range(1,3)", "+hydra.sweeper.params.agent.discount=0.5"],
        ["-m", "+hydra.sweeper.params={seed:'8,9'}", "seed=1,2", "agent.discount=0.5"],
        ["-cd", "mine", "-cn", "study"],
    ],
)
def test_the_sweepers_params_are_swept(words, mine, begun):
    params = "{params: {seed: '1,2', agent.discount: 0.5}, max_batch_size: 1}"
    mine("study.yaml", f"defaults: [train, _self_]\nhydra: {{mode: MULTIRUN, sweeper: {params}}}")
    assert main("train", [*words, "hydra.launcher.n_jobs=1", "out=s"]) == 0
    jobs = [(Path(each.out).name, each.seed, each.agent["discount"]) for each in begun]
    assert jobs == [("seed-1", 1, 0.5), ("seed-2", 2, 0.5)]


@pytest.mark.parametrize(
    ("words", "named"),
    [
        ("hydra.job.chdir=true", "hydra.job.chdir"),
        ("hydra.output_subdir=here", "hydra.output_subdir"),
        ("hydra/job_logging=default", "hydra.job_logging"),
        ("-m hydra.verbose=true", "hydra.verbose"),
        ("+hydra.callbacks.mine._target_=Mine", "hydra.callbacks"),
        ("hydra/launcher=submitit_slurm", "hydra/launcher belongs to a sweep"),
        ("hydra.sweep.dir=a", "hydra.sweep.dir"),
        ("-m hydra.run.dir=a", "hydra.run.dir"),
        ("hydra.run.dri=a", "'hydra.run.dri'. Did you mean 'hydra.run.dir'?"),
        ("hydra.run.dir=${nothing}", "nothing"),
        ("-m hydra/sweeper=absent", "install hydra-absent-sweeper"),
        ("-m hydra.launcher.n_jobs=1,2", "hydra.launcher.n_jobs cannot be swept"),
        ("-m hydra.sweeper.params.sed=1,2", "'sed'. Did you mean 'seed'?"),
        ("-m seed=interval(0,1)", "seed=interval(0,1)"),
        ("--info", "--info"),
        ("--config-path mine", "--config-path"),
        ("--config-dir nowhere", "--config-dir nowhere"),
        ("--config-name nothing", "nothing.yaml"),
    ],
)
def test_the_rest_is_refused_by_name(words, named, capsys):
    assert main("train", words.split()) == 2
    assert named in capsys.readouterr().err
    assert not list(Path().iterdir())


@pytest.mark.parametrize("workflow", ["train", "evaluate", "simulate"])
def test_help_and_a_refusal_wait_for_no_large_library(workflow):
    program = f"""
import sys
from vcts.workflows.cli import main
assert (main({workflow!r}, ["--help"]), main({workflow!r}, ["seed=-1"])) == (0, 2)
print(*sys.modules)
"""
    printed = subprocess.check_output([sys.executable, "-c", program], text=True)
    large = {"numba", "torch", "scipy", "casadi", "matplotlib", "openpyxl", "pettingzoo", "jinja2"}
    if workflow != "simulate":
        large |= {"vcts.convoy", "vcts.controllers", "vcts.reports", "vcts.store"}
        large |= {"vcts.formats.tables", "vcts.envs.lines"}
    assert large & set(printed.splitlines()[-1].split()) == set()
