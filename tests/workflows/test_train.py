import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
import torch
import yaml
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

import vcts.formats
from vcts.conf.lines_config import LinesTrainConfig
from vcts.conf.train_config import GUIDED_AGENTS, TrainConfig
from vcts.store import load_policy
from vcts.store.run_folder import RunFolder
from vcts.workflows.cli import main
from vcts.workflows.train import made_with

pytestmark = pytest.mark.usefixtures("no_pictures")


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_a_run_writes_its_record_tables_and_report(trained_run, read_rows):
    leaders, convoy = read_rows(trained_run / "leader.csv"), read_rows(trained_run / "convoy.csv")
    drivers = [row["driver"] for row in leaders]
    assert drivers == ["policy", "optimal", "full_power", "random", "hold_coast"]
    assert [(row["controller"], row["train"]) for row in convoy] == [
        ("pso_mpc", "0"),
        ("pso_mpc", "1"),
    ]
    assert convoy[0]["plan_kwh"] == leaders[0]["energy_kwh"]
    assert all((trained_run / row["trajectory"]).is_file() for row in leaders + convoy)
    record = json.loads((trained_run / "run.json").read_text())
    assert (record["finished"], record["seed"]) == (True, 0)
    assert record["versions"]["torch"] == torch.__version__
    assert yaml.safe_load((trained_run / "config.yaml").read_bytes())["agent"]["curiosity"] is True
    assert "<svg" in (trained_run / "report.html").read_text(encoding="utf-8")


def test_tensorboard_gets_scalars_images_and_hyperparameters(trained_run):
    events = EventAccumulator(str(trained_run / "tensorboard")).Reload()
    terms = [f"validation/reward_{term}" for term in ("stop", "time", "comfort", "energy")]
    errors = [f"validation/{name}" for name in ("gap_percent", "stop_error_m", "arrival_error_s")]
    own = {"train/return", "train/curiosity_share", "loss/td_error", "train/steps_per_second"}
    own |= {"train/intervention_share", "validation/intervention_share", "train/gradient_norm"}
    own |= {"value/estimate", "value/return", "replay/highest_priority"}
    assert {*own, *terms, *errors} <= set(events.Tags()["scalars"])
    assert events.Tags()["images"] == ["speed_profile"]
    assert b"agent.discount" in b"".join(events.PluginTagToContent("hparams").values())


def test_a_poor_run_says_so_and_a_good_one_does_not(trained_run, quick_q, capsys, tmp_path):
    assert "above the tolerance of 1%" in (trained_run / "report.html").read_text(encoding="utf-8")
    for tolerance, warned in ((0, True), (1000, False)):
        words = ["followers=0", "steps=800", f"tolerance_percent={tolerance}"]
        assert main("train", [*quick_q, *words, f"out={tmp_path / str(tolerance)}"]) == 0
        assert ("Try more steps (steps=1600)" in capsys.readouterr().err) is warned


@pytest.mark.parametrize(
    ("words", "steps", "reward", "discount"),
    [
        ("env=jinan", 800_000, "dense", 1.0),
        ("env=line", None, "guided", GUIDED_AGENTS["icm_per_d3qn"].discount),
        ("env=line steps=800000 agent.discount=1.0", 800_000, "guided", 1.0),
        ("env=line env.reward=dense", None, "dense", 1.0),
        ("env=line env.supervision=reference", None, "dense", 1.0),
        ("env=line experiment=paper", 200_000, "sparse", 0.9),
    ],
)
def test_an_own_line_has_its_own_defaults_and_the_user_the_last_word(
    words, steps, reward, discount, capsys
):
    assert main("train", [*words.split(), "--cfg", "job"]) == 0
    shown = yaml.safe_load(capsys.readouterr().out)
    assert (shown["steps"], shown["env"]["reward"]) == (steps, reward)
    assert shown["agent"]["discount"] == discount


@pytest.mark.parametrize(
    ("words", "exponent"),
    [("", 1.0), ("agent.priority_exponent=0.7", 0.7), ("experiment=paper", 0.5), ("env=line", 0.5)],
)
def test_only_jinan_as_it_is_posed_has_steep_priorities(words, exponent, capsys):
    assert main("train", [*words.split(), "--cfg", "job"]) == 0
    assert yaml.safe_load(capsys.readouterr().out)["agent"]["priority_exponent"] == exponent


def test_without_steps_the_budget_is_recorded_and_the_line_may_be_named_again(quick_q, tmp_path):
    words = [*quick_q, "followers=0", "steps=null", "most_steps=1600", f"out={tmp_path / 'run'}"]
    assert main("train", words) == 0
    assert yaml.safe_load((tmp_path / "run" / "config.yaml").read_bytes())["steps"] == 1600
    line = [word for word in quick_q if word.startswith("env")]
    words = [*line, f"run={tmp_path / 'run'}", "drivers=[policy]", f"out={tmp_path / 'again'}"]
    assert main("evaluate", words) == 0


def test_the_best_checkpoint_is_the_best_validated_one(trained_run):
    best = torch.load(trained_run / "checkpoints" / "best.pt", weights_only=True)
    assert best["history"]["step"] == [800, 1600, 2400, 3200]
    assert best["scores"]["score"] == max(best["history"]["score"])


def test_one_seed_gives_one_run(trained_run, quick_q, figures_of, tmp_path):
    for seed, same in ((0, True), (1, False)):
        out = tmp_path / str(seed)
        assert main("train", [*quick_q, "followers=0", f"seed={seed}", f"out={out}"]) == 0
        assert (figures_of(out) == figures_of(trained_run)) is same
        assert (load_policy(out).history == load_policy(trained_run).history) is same


@pytest.mark.parametrize(
    "words",
    [
        ["agent=sb3_dqn", "agent.warmup_steps=2000"],
        ["agent=sb3_ppo", "agent.rollout_steps=50", "agent.epochs=1", "env.objective=net"],
        ["agent=dqn", "experiment=paper", "env.supervision=protection", "env.reverse=true"],
    ],
)
def test_other_agents_write_the_same_run_folder(words, quick, read_rows, tmp_path):
    assert main("train", [*quick, *words, f"out={tmp_path}"]) == 0
    row, policy = read_rows(tmp_path / "leader.csv")[0], load_policy(tmp_path)
    assert f"agent={row['agent']}" == words[0]
    assert policy(float(row["scheduled_s"])).trajectory.time_s[-1] == float(row["time_s"])


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["env.times=[400]"], "400 s is shorter than the fastest run"),
        (["env.tims=[900]"], "'env.tims'. Did you mean 'env.times'?"),
        (["+env.colour=red"], "Unknown setting 'env.colour'"),
        (["agent=ppo"], "Unknown agent 'ppo'"),
        (["agent=sb3_ppo", "agent.curiosity=false"], "Unknown setting 'agent.curiosity'"),
        (["agent=sb3_sac"], "set env.actions=continuous, or choose an agent from icm_per_d3qn"),
        (["env.actions=continuous"], "or choose an agent from sb3_ppo, sb3_sac."),
        (["env.actions=continuous", "agent=sb3_dqn"], "takes only discrete actions"),
        (["agent.optimizer=sgd"], "adam, soap"),
        (["agent.discount=1.5"], "discount is 1.5"),
        (["env.weights.time=-1"], "weights.time is -1"),
        (["env.supervision=none"], "protection, reference, timed"),
        (["steps=many"], "steps is 'many': give a whole number"),
        (["steps=900", "most_steps=800"], "most_steps is 800: give 900 or more"),
        (["out="], "name is empty"),
        (["agent.name=dqn"], "write agent=dqn"),
        (["experiment=paper", "agent=sb3_dqn"], "for our Q-agents"),
        (["seed=0,1"], "add -m"),
        (["seed=-1"], "seed is -1"),
        (["jinan"], "write key=value"),
        (["env=line"], "env.track is missing"),
        (["env=line", "env.track=nowhere.csv", "env.train=crh3c"], "nowhere.csv"),
        (["env.leg=3"], "no leg 3"),
        (["env.objective=net"], "no traction efficiency"),
        (["env.temporary_limits=[{start_m:1,end_m:2}]"], "speed_kmh is missing"),
        (["device=cuda:99"], "use device=cpu"),
        (["resume=nowhere", "seed=1"], "leave out seed=1"),
        (["resume=nowhere"], "nowhere holds no run"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(
    words, message, capsys, monkeypatch, tmp_path
):
    monkeypatch.chdir(tmp_path)
    assert main("train", words) == 2
    said = capsys.readouterr().err
    assert message in said
    assert "Traceback" not in said
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("agent", [["agent=sb3_sac"], ["agent=sb3_ppo", "agent.epochs=1"]])
def test_a_continuous_policy_is_stored_judged_and_followed(agent, quick, read_rows, tmp_path):
    run, words = tmp_path / "run", [*quick, *agent, "steps=800", "followers=0"]
    assert main("train", [*words, "env.actions=continuous", f"out={run}"]) == 0
    policy, trained = load_policy(run), read_rows(run / "leader.csv")[0]
    observations, actions = policy.task.spaces()
    action = policy.act(observations.high / 10)
    assert actions.contains(action.astype("float32"))
    assert action[0] * 5 != round(action[0] * 5)
    assert main("evaluate", [f"run={run}", "drivers=[policy]", f"out={tmp_path / 'a'}"]) == 0
    assert read_rows(tmp_path / "a" / "leader.csv")[0]["energy_kwh"] == trained["energy_kwh"]
    assert main("simulate", [f"run={run}", "followers=1", f"out={tmp_path / 'b'}"]) == 0
    assert read_rows(tmp_path / "b" / "convoy.csv")[0]["plan_kwh"] == trained["energy_kwh"]


def test_the_first_releases_agent_keeps_its_heads_and_its_bonus():
    config = Path(__file__).parents[1] / "released/d43a66e/runs/leader/config.yaml"
    stored = yaml.safe_load(config.read_bytes())["agent"]
    settings = TrainConfig(agent=stored).agent_settings()
    assert (settings.streams, settings.curiosity_scale) == (False, 0.01 / 4)  # Of 4 features.
    assert (settings.optimizer, settings.value_rescaling) == ("adam", False)
    assert settings.temperature == settings.averaging == 0
    assert TrainConfig(agent={"name": "d3qn", "curiosity_features": 4}).agent_settings().streams


def test_a_stored_agent_gets_none_of_the_settings_tuned_since():
    config = Path(__file__).parents[1] / "released/f499dcc/runs/leader/config.yaml"
    stored = RunFolder(config.parent).config(TrainConfig)
    settings = LinesTrainConfig(agent=stored.agent).agent_settings()
    assert (settings.gap_share, settings.curiosity_batch_share) == (0, 1)
    today = replace(stored, agent=stored.agent | {"gap_share": 0.0})
    assert made_with(RunFolder(config.parent), today)  # So that its sweep can be completed.
    assert not made_with(RunFolder(config.parent), replace(today, seed=9))


def test_a_negative_mass_is_refused(capsys, tmp_path):
    text = (Path(vcts.formats.__file__).parent / "examples" / "regional.yaml").read_text()
    (tmp_path / "train.yaml").write_text(text.replace("mass_t: ", "mass_t: -"))
    assert main("train", [f"env.train={tmp_path / 'train.yaml'}"]) == 2
    assert "mass_t" in capsys.readouterr().err


@pytest.mark.parametrize("workflow", ["train", "evaluate", "simulate"])
def test_a_finished_run_is_never_touched(workflow, trained_run, capsys):
    before = contents(trained_run)
    assert main(workflow, [f"out={trained_run}"]) == 2
    assert "holds a finished run" in capsys.readouterr().err
    assert main("train", [f"resume={trained_run}"]) == 0
    assert contents(trained_run) == before


def test_someone_elses_files_are_not_replaced(capsys, tmp_path):
    (tmp_path / "report.html").write_text("mine")
    assert main("train", [f"out={tmp_path}"]) == 2
    assert "already holds report.html" in capsys.readouterr().err


def test_a_run_outlives_its_line_file(quick_q, figures_of, monkeypatch, tmp_path):
    monkeypatch.setenv("HOME", str(tmp_path))
    table = "position_m,speed_limit_kmh,gradient_permil,stop\n0,80,5,=1+1\n1500,,,济南西\n"
    (tmp_path / "Zürich (1).csv").write_text(table, encoding="utf-8")
    limit = "env.temporary_limits=[{start_m:600,end_m:700,speed_kmh:36}]"
    words = [*quick_q, "followers=0", "env.track=~/Zürich (1).csv", limit, "out=~/${run} 1"]
    assert main("train", words) == 0
    (tmp_path / "Zürich (1).csv").unlink()
    moved = shutil.move(tmp_path / "${run} 1", tmp_path / "moved")
    assert load_policy(moved).task.leg.limit(650.0) == pytest.approx(10)
    assert main("evaluate", ["run=~/moved", "drivers=[policy,optimal]", "out=~/again"]) == 0
    assert figures_of(tmp_path / "again") == figures_of(moved)[:2]


def test_help_lists_groups_and_settings(capsys):
    assert main("train", ["--help", "agent=sb3_ppo"]) == 0
    shown = capsys.readouterr().out
    assert "jinan_tsr" in shown
    assert "gae_lambda" in shown
