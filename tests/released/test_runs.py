"""Run folders that the release wrote open whole, resume, and drive as they did."""

import shutil
from pathlib import Path

import pytest

from vcts.store import load_policy
from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main

from . import record

RUNS = Path(__file__).with_name("runs")


@pytest.fixture(autouse=True)
def among_copies(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(RUNS, tmp_path / "runs"))
    monkeypatch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")  # Drawing is slow.
    monkeypatch.setattr("vcts.trainers.training._IMAGES", 0)


@pytest.mark.parametrize("run", ["leader", "sb3_ppo"])
def test_a_leader_drives_as_it_did(run, read_rows):
    assert main("evaluate", [f"run={run}", "drivers=[policy]", "out=again"]) == 0
    (now,), then = read_rows(Path("again/leader.csv")), read_rows(Path(run, "leader.csv"))[0]
    for column in ("time_s", "energy_kwh", "stop_error_m", "intervention_share"):
        assert float(now[column]) == pytest.approx(float(then[column]), abs=1e-6)
    assert (now["agent"], now["seed"]) == (then["agent"], then["seed"])
    assert load_policy(run, "last").history["step"] == [800, 1600]


@pytest.mark.parametrize("run", ["interrupted", "sb3_dqn_interrupted"])
def test_an_interrupted_training_resumes(run):
    with pytest.warns(UserWarning, match="not finished"):
        before = load_policy(run).history
    assert main("train", [f"resume={run}"]) == 0
    after = load_policy(run).history
    assert (before["step"], after["step"]) == ([800], [800, 1600])
    assert after["score"][0] == before["score"][0]
    assert RunFolder(Path(run)).finished


def test_seeds_are_summed_up_in_the_released_columns(assert_released_columns):
    name, *words = record.TABLES["evaluate"].split()
    assert main(name, [*words, "out=out"]) == 0
    assert_released_columns(Path("out"), "evaluate")


def test_a_follower_acts_as_it_did_and_drives_a_set(released, assert_released_columns):
    expected = pytest.approx(released["follower_actions"], abs=1e-6)
    assert record.follower_actions("follower") == expected
    name, *words = record.TABLES["simulate"].split()
    assert main(name, [*words, "out=out"]) == 0
    assert_released_columns(Path("out"), "simulate")


def test_the_folders_name_no_place_on_the_machine_that_wrote_them():
    texts = [file.read_text("utf-8") for file in RUNS.rglob("*.*") if file.suffix != ".pt"]
    assert len(texts) > 15
    assert not any(f"{before}/" in text for text in texts for before in ' ="')
