import shutil

import pytest

from vcts.store import load_gap_follower
from vcts.trainers import training
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

LINE = ["env=gap_follower", "env.track=metro", "env.train=metro"]
BRIEF = ["steps=640", "validation_steps=320", "agent.warmup_steps=64"]


@pytest.fixture(scope="module", autouse=True)
def without_plots():
    """Drawing would take most of the time, and has tests of its own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")
        patch.setattr(training, "_IMAGES", 0)
        yield


@pytest.fixture(scope="module")
def by_driver(read_rows):
    return lambda out, file="gap.csv": {row["driver"]: row for row in read_rows(out / file)}


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    out = tmp_path_factory.mktemp("gap") / "run"
    quick = ["steps=64000", "validation_steps=2000", "agent.warmup_steps=1000"]
    assert main("train", [*LINE, *quick, f"out={out}"]) == 0
    return out


def test_the_agent_comes_between_the_constant_gap_and_the_optimum(trained, by_driver, read_rows):
    rows = by_driver(trained)
    assert list(rows) == ["constant", "coast", "look_ahead", "learned", "optimum"]
    constant, learned, best = (
        float(rows[x]["spent_kwh"]) for x in ("constant", "learned", "optimum")
    )
    assert best < learned < constant
    won = 100 * (constant - learned) / (constant - best)
    assert float(rows["learned"]["won_percent"]) == pytest.approx(won)
    leaders = [row for row in read_rows(trained / "convoy.csv") if row["train"] == "0"]
    assert len({(trained / row["trajectory"]).read_bytes() for row in leaders}) == 1
    assert "Saving during training" in (trained / "report.html").read_text("utf-8")
    assert list((trained / "tensorboard").iterdir())


def test_a_stored_policy_repeats_its_trip_and_drives_another_leg(trained, by_driver, tmp_path):
    assert main("evaluate", [f"run={trained}", f"out={tmp_path / 'same'}"]) == 0
    assert by_driver(tmp_path / "same") == by_driver(trained)
    assert main("evaluate", [*LINE, "env.leg=1", f"run={trained}", f"out={tmp_path / 'next'}"]) == 0
    there, here = (by_driver(out)["learned"] for out in (tmp_path / "next", trained))
    assert there["from_stop"] == here["to_stop"]


def test_it_resumes_exactly_behind_its_own_copy_of_a_leader(trained_run, tmp_path, monkeypatch):
    leader, whole, cut = (tmp_path / name for name in ("leader", "whole", "cut"))
    shutil.copytree(trained_run, leader)
    words = ["env=gap_follower", f"run={leader}", "env.times=[102]", *BRIEF, "checkpoint_seconds=0"]
    assert main("train", [*words, f"out={whole}"]) == 0
    one_round = training._round

    def interrupted(config, learner, *rest):
        if learner.steps:
            raise KeyboardInterrupt
        return one_round(config, learner, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(training, "_round", interrupted)
        assert main("train", [*words, f"out={cut}"]) == 130
    shutil.rmtree(leader)
    assert main("train", [f"resume={cut}"]) == 0
    first, second = (load_gap_follower(out, "last").network.layers[0][0] for out in (whole, cut))
    assert (first == second).all()


@pytest.mark.parametrize(
    ("workflow", "words", "named"),
    [
        ("train", "env=gap_follower agent=sb3_sac", "Choose from d3qn"),
        ("train", "env=gap_follower spacing=constant", "nothing to choose"),
        ("train", "env=gap_follower spacing.window_m=[50,400]", "below the fixed margin"),
        ("train", "env=gap_follower env.decision_s=0", "decision_s"),
        ("train", "env=gap_follower env.track=metro", "env.train"),
        ("train", " ".join([*LINE, "env.times=[88]"]), "Allow at least"),
        ("evaluate", "env=gap_follower", "run=DIR"),
        ("evaluate", "run={} drivers=[optimal]", "drivers="),
        ("evaluate", "run=[{},pretrained]", "no gap follower"),
        ("simulate", "follower_run={}", "evaluate.py"),
    ],
)
def test_bad_input_is_refused(trained, tmp_path, capsys, workflow, words, named):
    out = tmp_path / "out"
    assert main(workflow, [*(word.format(trained) for word in words.split()), f"out={out}"]) == 2
    assert named in " ".join(capsys.readouterr().err.split())
    assert not out.exists()
