"""Run folders that a release wrote open whole, resume, and drive as they did."""

import shutil
import tomllib
from pathlib import Path

import pytest

from vcts.store import load_follower, load_gap_follower, load_policy
from vcts.store.run_folder import RunFolder

from .record import HERE, run
from .releases import RELEASES

FIRST, SECOND = RELEASES


@pytest.fixture
def commit():
    return SECOND


@pytest.fixture(autouse=True)
def among_copies(commit, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(HERE / commit / "runs", tmp_path / "runs"))
    monkeypatch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")  # Drawing is slow.
    monkeypatch.setattr("vcts.trainers.training._IMAGES", 0)


@pytest.mark.parametrize(
    ("commit", "name"),
    [(FIRST, "leader"), (FIRST, "sb3_ppo"), (SECOND, "leader"), (SECOND, "./generalist")],
)
def test_a_leader_drives_as_it_did(name, read_rows):
    where = "env=lines env.first=1" if "generalist" in name else ""
    assert run(f"evaluate run={name} {where} drivers=[policy] out=again") == 0
    (now,), then = read_rows(Path("again/leader.csv")), read_rows(Path(name, "leader.csv"))[0]
    for column in ("time_s", "energy_kwh", "stop_error_m", "intervention_share"):
        assert float(now[column]) == pytest.approx(float(then[column]), abs=1e-6)
    assert [now.get(x) for x in ("agent", "seed")] == [then.get(x) for x in ("agent", "seed")]
    assert len(load_policy(name, "last").history["step"]) == 2


@pytest.mark.parametrize(
    ("commit", "name"), [(x, name) for x, each in RELEASES.items() for name in each.actions]
)
def test_a_policy_acts_as_it_did(commit, name, released):
    expected = released[commit][name]
    assert len(set(expected)) > 1
    assert RELEASES[commit].actions[name]() == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("commit", "name", "load"),
    [
        (FIRST, "interrupted", load_policy),
        (FIRST, "sb3_dqn_interrupted", load_policy),
        (SECOND, "interrupted", load_policy),
        (SECOND, "generalist_interrupted", load_policy),
        (SECOND, "lines_q_interrupted", load_policy),
        (SECOND, "gap_interrupted", load_gap_follower),
    ],
)
def test_an_interrupted_training_resumes(commit, name, load, assert_released_columns):
    with pytest.warns(UserWarning, match="not finished"):
        before = load(name).history
    assert run(f"train resume={name}") == 0
    after = load(name).history
    assert len(before["step"]) == 1
    assert before["step"][0] == after["step"][0] < 1600 <= after["step"][1]
    assert after["score"][0] == before["score"][0]
    assert RunFolder(Path(name)).finished
    if (kind := name.removesuffix("_interrupted")) in ("generalist", "gap"):
        assert_released_columns(Path(name), kind, commit=commit)


def test_an_interrupted_follower_resumes():
    with pytest.warns(UserWarning, match="not finished"):
        load_follower("follower_interrupted")
    assert run("train resume=follower_interrupted") == 0
    assert RunFolder(Path("follower_interrupted")).finished


@pytest.mark.parametrize(
    ("name", "out"), [("journey", "journey_interrupted"), ("set_journey", "again")]
)
def test_a_finished_journey_is_kept_and_an_interrupted_one_is_run_again(
    name, out, read_rows, assert_released_columns
):
    command = RELEASES[SECOND].runs[name]
    assert run(f"{command} out={name}") == 2
    assert run(f"{command} out={out}") == 0
    assert RunFolder(Path(out)).finished
    version = tomllib.loads((HERE / "../../pyproject.toml").read_text("utf-8"))["project"][
        "version"
    ]
    assert RunFolder(Path(out)).record()["versions"]["vcts-gym"] == version
    assert_released_columns(Path(out), name, commit=SECOND)
    now, then = (read_rows(Path(each, "stops.csv")) for each in (out, name))
    assert [float(row["position_m"]) for row in now] == pytest.approx(
        [float(row["position_m"]) for row in then], abs=0.5
    )


@pytest.mark.parametrize(("commit", "name"), [(FIRST, "evaluate"), (FIRST, "simulate")])
def test_stored_policies_give_the_released_columns(name, assert_released_columns):
    assert run(f"{RELEASES[FIRST].tables[name]} out=out") == 0
    assert_released_columns(Path("out"), name)


def test_the_folders_name_no_place_on_the_machine_that_wrote_them():
    texts = [file.read_text("utf-8") for file in HERE.glob("*/runs/**/*.*") if file.suffix != ".pt"]
    assert len(texts) > 50
    assert not any(f"{before}/" in text for text in texts for before in ' ="')
