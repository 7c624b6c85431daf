import pytest

from vcts.workflows.cli import main

LEG = ["env=set", "env.track=metro", "env.train=metro", "env.times=[125]", "followers=1"]
TINY = ["steps=600", "validation_steps=600", "env.decision_s=2", "agent.environments=2"]


@pytest.fixture(autouse=True)
def undrawn(monkeypatch):
    monkeypatch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")
    monkeypatch.setattr("vcts.trainers.training._IMAGES", 0)


def test_the_shipped_policy_drives_a_set_nearly_as_well_as_its_plan(tmp_path, read_rows, capsys):
    assert (
        main(
            "evaluate",
            [*LEG[:3], "followers=1", "env.times=[125,60]", "run=set", f"out={tmp_path}"],
        )
        == 0
    )
    policy, hurried, planned = read_rows(tmp_path / "sets.csv")
    assert not hurried["excess_percent"]
    assert "cannot keep 1 of the 2" in " ".join(capsys.readouterr().err.split())
    assert (policy["driver"], planned["driver"], policy["failure"]) == ("policy", "pso_mpc", "")
    assert float(policy["energy_kwh"]) == pytest.approx(float(planned["energy_kwh"]), rel=0.1)
    assert abs(float(policy["arrival_error_s"])) < 2 and float(policy["stop_error_m"]) < 0.3
    assert "Energy above the optimum" in (tmp_path / "report.html").read_text("utf-8")


@pytest.mark.parametrize(
    "words",
    [
        ["agent.pairs=2", "steps=2000", "validation_steps=2000"],
        ["agent=mappo", "agent.hidden=[8]", *TINY],
        ["agent=icm_per_d3qn", "agent.hidden=[8]", "agent.warmup_steps=100", *TINY],
    ],
)
def test_each_agent_trains_and_is_scored(words, tmp_path, read_rows):
    assert main("train", [*LEG, *words, f"out={tmp_path}"]) == 0
    (row,) = read_rows(tmp_path / "sets.csv")
    assert float(row["least_gap_m"]) >= 100


def test_a_leaders_policy_is_refused(tmp_path, capsys):
    assert main("evaluate", [*LEG, "run=pretrained", f"out={tmp_path / 'out'}"]) == 2
    assert "env=set" in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
