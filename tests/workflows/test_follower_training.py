import csv
import shutil

import pytest

from vcts.store import load_follower
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

LINE = "position_m,speed_limit_kmh,gradient_permil,stop\n0,80,3,West\n1200,,,East\n"
BRIEF = ["steps=64", "validation_steps=64", "agent.environments=1", "env.episode_s=4"]


def rows(folder):
    with (folder / "convoy.csv").open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def errors(folder, controller):
    own = [row for row in rows(folder) if row["controller"] == controller]
    return [float(row["mean_spacing_error_m"]) for row in own if row["train"] != "0"]


@pytest.fixture(scope="module", autouse=True)
def without_plots():
    """Drawing would take most of the time, and has tests of its own."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")
        yield


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    file = tmp_path_factory.mktemp("line") / "short.csv"
    file.write_text(LINE)
    return [f"env.track={file}", "env.train=crh3c", "env.times=[115]"]


@pytest.fixture(scope="module")
def trained(tmp_path_factory, line):
    out = tmp_path_factory.mktemp("follower") / "run"
    quick = ["steps=8192", "validation_steps=8192", "agent.environments=8", "env.episode_s=20"]
    assert main("train", ["env=follower", *line, *quick, f"out={out}"]) == 0
    return out


def test_ppo_beats_a_random_follower(trained):
    assert max(errors(trained, "learned")) < min(2.0, min(errors(trained, "random")) / 10)
    assert len(errors(trained, "pso_mpc")) == 2
    assert min(float(row["min_gap_m"] or 100) for row in rows(trained)) >= 100
    assert "Errors during training" in (trained / "report.html").read_text()


def test_the_random_followers_missed_stop_does_not_lead_the_report(trained):
    assert any(row["failure"] for row in rows(trained) if row["controller"] == "random")
    assert "(random):" not in (trained / "report.html").read_text()


def test_simulate_repeats_the_trainings_own_set(trained, tmp_path):
    words = ["controller=learned", f"follower_run={trained}"]
    assert main("simulate", [*words, "analyses=[]", f"out={tmp_path}"]) == 0
    assert errors(tmp_path, "learned") == errors(trained, "learned")


def test_a_correction_resumes_behind_its_own_copy_of_a_trained_leader(line, tmp_path, monkeypatch):
    leader, out = tmp_path / "leader", tmp_path / "follower"
    once = ["steps=256", "validation_steps=256", "followers=0"]
    assert main("train", ["env=line", *line, *once, f"out={leader}"]) == 0

    def interrupt(*_):
        raise KeyboardInterrupt

    words = ["env=pso_mpc_follower", f"run={leader}", "link.delay=0.5", "disturbance=light"]
    with monkeypatch.context() as patch:
        patch.setattr("vcts.workflows.tasks.follower.run_sets", interrupt)
        assert main("train", [*words, *BRIEF, "followers=1", f"out={out}"]) == 130
    shutil.rmtree(leader)
    assert main("train", [f"resume={out}"]) == 0
    assert load_follower(out).assisted
    assert errors(out, "learned")[0] < 0.2
    again = [f"run={out}", *words[2:], "followers=1", "analyses=[]", f"out={tmp_path / 'again'}"]
    assert main("simulate", again) == 0
    assert errors(tmp_path / "again", "learned") == errors(out, "learned")


@pytest.mark.parametrize(
    ("workflow", "words", "named"),
    [
        ("train", "env=pso_mpc_follower agent=dqn", "agent=sb3_ppo"),
        ("train", "env=follower followers=0", "followers is 0"),
        ("train", "env=follower link.delay=-1", "link.delay"),
        ("train", "env=follower env.times=[60]", "fastest run"),
        ("train", "env=follower run={}", "give a leader"),
        ("simulate", "controller=learned", "follower_run=DIR"),
        ("simulate", "follower_run={}/none", "no trained follower"),
        ("simulate", "follower_run={} followers=0", "followers=1"),
        ("evaluate", "run={}", "simulate.py"),
    ],
)
def test_bad_input_is_refused(trained, tmp_path, capsys, workflow, words, named):
    out = tmp_path / "out"
    assert main(workflow, [*(word.format(trained) for word in words.split()), f"out={out}"]) == 2
    assert named in capsys.readouterr().err
    assert not out.exists()
