import numpy as np
import pytest

from vcts.store.loader import load_stored
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

METRO = ["env=drive", "env.track=metro", "env.train=metro"]
BRIEF = [*METRO, "env.times=[130]", "env.first=1", "baselines=[]", "env.decision_s=2"]


def test_the_shipped_policy_and_the_baselines_on_a_heavy_train(tmp_path, read_rows):
    truth = "truth.mass_factor=1.12", "truth.resistance_factor=1.2", "truth.wind_mps=0"
    drivers = "drivers=[policy,adaptive_mpc,tracking]"
    words = *METRO, "env.times=[130,70]", "conditions=usual", "run=drive", drivers, *truth
    assert main("evaluate", [*words, f"out={tmp_path}"]) == 0
    rows = read_rows(tmp_path / "leader.csv")
    assert [row["keepable"] for row in rows] == ["1", "0"] * 3
    for row in rows:
        time, position, _, force = np.loadtxt(
            tmp_path / row["trajectory"], delimiter=",", skiprows=1
        ).T
        assert force[:-1].clip(min=0) @ np.diff(position) / 3.6e6 == pytest.approx(
            float(row["energy_kwh"])
        )
        assert time[-1] == pytest.approx(
            max(float(row["scheduled_s"]), float(row["fastest_s"])), abs=3
        )
        assert abs(float(row["stop_error_m"])) < 0.3 and row["mass_factor"] == "1.12"
    assert all(0 < float(row["excess_percent"]) < 4 for row in rows[:4:2])
    assert not any(row["excess_percent"] for row in rows[1::2])
    assert "cannot keep the running time on 1 of 2" in (tmp_path / "report.html").read_text("utf-8")


def test_a_truth_outside_the_bounds_runs_with_a_warning(tmp_path, read_rows, capsys):
    (agent := tmp_path / "mine.py").write_text("def act(observation):\n    return 10\n")
    words = *METRO, "env.times=[130]", "drivers=[full_power]", f"function={agent}:act"
    assert main("evaluate", [*words, "truth.brake_factor=0.5", f"out={tmp_path / 'out'}"]) == 0
    assert "protection does not cover" in " ".join(capsys.readouterr().err.split())
    mine, flat_out = read_rows(tmp_path / "out" / "leader.csv")
    assert mine["failure"] == "overrun" and mine["overrun_m"] == flat_out["overrun_m"] != "0.0"


def test_imitation_learns_to_keep_time_and_fine_tuning_goes_on_from_it(tmp_path, read_rows):
    words = "steps=6000", "agent.lesson_steps=1500", "agent.batch_size=64", "agent.hidden=[32]"
    assert main("train", [*BRIEF, *words, "also=[]", f"out={tmp_path / 'a'}"]) == 0
    (row,) = read_rows(tmp_path / "a" / "leader.csv")
    assert abs(float(row["time_s"]) - 130) < 8
    words = (
        "agent=fine_tuning",
        "agent.spread=2",
        "agent.pairs=2",
        "steps=600",
        f"run={tmp_path / 'a'}",
    )
    assert main("train", [*BRIEF, *words, f"out={tmp_path / 'b'}"]) == 0
    (weight, bias), (own_weight, own_bias) = (
        load_stored(tmp_path / x).network.layers[0] for x in "ab"
    )
    assert (weight == own_weight).all() and (bias != own_bias).any()


@pytest.mark.parametrize(
    "words",
    [
        ("agent=icm_per_d3qn", "agent.warmup_steps=100", "agent.steps_per_update=64"),
        ("agent=sb3_ppo", "env.actions=continuous"),
    ],
)
def test_agents_that_learn_from_reward_train_on_it(tmp_path, words):
    sizes = "steps=256", "agent.environments=4", "agent.batch_size=32", "agent.hidden=[8]"
    assert main("train", [*BRIEF, *words, *sizes, f"out={tmp_path}"]) == 0
    assert load_stored(tmp_path).network.layers[-1][0].any()


@pytest.mark.parametrize(
    ("command", "words", "message"),
    [
        ("evaluate", ["run=generalist"], "no policy for env=drive"),
        ("train", ["agent=fine_tuning"], "run=DIR"),
        ("train", ["env.assisted_stop=false"], "leaves the stop to the ATO"),
    ],
)
def test_refusals_leave_no_folder(tmp_path, capsys, command, words, message):
    assert main(command, [*METRO, *words, f"out={tmp_path / 'out'}"]) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()
