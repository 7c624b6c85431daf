import gymnasium
import numpy as np
import pytest
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import VecNormalize

from vcts.agents import Sb3VecEnv
from vcts.envs import LinesSettings, LinesTask, agent_driver, frozen_split
from vcts.physics import InputError
from vcts.reports import figures
from vcts.reports.lines import score_agent
from vcts.scoring import compare, load_result, score
from vcts.scoring.entries import entries_of
from vcts.store import load_policy
from vcts.workflows.cli import main as workflow
from vcts.workflows.cli.tools import main

PRICED = LinesSettings(priced=True)


def test_a_leg_scores_the_same_alone_and_in_a_batch(rule):
    together = score(rule, "lines", settings=PRICED, batched=True, first=4).figures["energy_kwh"]
    for at in (0, 3):
        one = frozen_split("test")[at]
        alone = agent_driver(one.leg, rule, PRICED, batched=True)(one.scheduled_s)
        assert figures(one.leg, alone.trajectory).energy_kwh == together[0, at]


def test_runs_that_stall_or_are_late_are_counted_and_forfeited():
    def dawdle(seen):
        return 6 if seen[15] == 0 else 5

    for agent, flag in ((lambda _: 0, "failed"), (dawdle, "late")):
        result = score(agent, "lines", settings={"supervision": "protection"}, first=1)
        assert result.scores == result.figures["forfeit"]
        assert compare(result, baselines=False).standings[0].counts[flag] == 1


def test_a_function_drives_every_unit_of_a_service():
    rule, settings = score("rule", "service", first=1), {"correcting": True}
    mine = score(lambda seen: 0 * seen[:, 0], "service", settings=settings, batched=True, first=1)
    advised = score("adviser", "service", first=1).scores
    assert mine.scores == pytest.approx(advised, rel=1e-4) != rule.scores
    assert compare(mine)["<lambda>"].difference.value > 400  # It has forfeited all the others.
    with pytest.raises(InputError, match="only an action of"):
        score(lambda _: None, "service", settings={}, first=1)


def test_a_set_that_stands_still_scores_as_one_that_runs_flat_out():
    flat_out, idle = (
        score("full_power", "set", first=1),
        score(lambda _: 0, "set", settings={}, first=1),
    )
    assert (flat_out.figures["failed"], idle.figures["failed"]) == (0, 1)
    assert idle.scores == flat_out.scores > 5


def test_a_model_brings_its_settings_and_its_normalisation(tmp_path):
    task = LinesTask(settings=LinesSettings(actions="continuous"), split="validation")
    envs = VecNormalize(Sb3VecEnv(gymnasium.make_vec("vcts/Lines-v0", 2, task=task)))
    model = PPO("MlpPolicy", envs, n_steps=32, n_epochs=1, seed=7).learn(64)
    result = score(model, "lines", first=1)
    assert (result.entry, result.seeds, result.settings["actions"]) == ("PPO", (7,), "continuous")
    seen, wanted = envs.get_original_obs(), model.predict(model._last_obs, deterministic=True)[0]
    np.testing.assert_allclose(entries_of(model)[0].act(seen), wanted, atol=1e-6)

    model.save(file := tmp_path / "mine.zip")
    with pytest.raises(InputError, match="mine does not state the settings"):
        score(file, "lines")
    assert score(file, "lines", settings={"actions": "continuous"}, first=1).seeds == (7,)


@pytest.mark.parametrize(
    ("entry", "options", "said"),
    [
        (lambda _: 5, {}, "does not state the settings"),
        (lambda _: 5, {"settings": {"pricd": True}}, "Did you mean 'settings.priced'"),
        (
            lambda _: 5,
            {"settings": {"step_m": 5}},
            "step_m=5.0, but the rung lines has step_m=None",
        ),
        (lambda _: np.nan, {"settings": {}}, "only an action of"),
        ("generalist", {"settings": LinesSettings()}, "priced=True, but .* priced=False"),
        (["generalist", "generalist"], {}, "give 2 different ones"),
        (["generalist", "pretrained"], {}, "no seeds of one method"),
        ("pretrained", {}, "trained on vcts/Leader-v0"),
        ("hold_cost", {}, "There is no entry"),
        ("mpc", {"split": "train"}, "Unknown split"),
    ],
)
def test_mistakes_are_named(entry, options, said):
    with pytest.raises(InputError, match=said):
        score(entry, "lines", **options)


def test_the_released_ways_to_score_check_the_settings_too(tmp_path, capsys):
    act, one = load_policy("generalist").act, frozen_split("test")[:1]
    assert score_agent(act, exercises=one, batched=True)[0].gap_percent < 1
    with pytest.raises(InputError, match="priced=True, but it is scored with priced=False"):
        score_agent(act, LinesSettings(), one)
    file = tmp_path / "mine.py"
    file.write_text("def act(seen):\n    return 5\nact.settings = {'priced': True}\n")
    assert workflow("evaluate", ["env=lines", f"function={file}:act", f"out={tmp_path}/out"]) == 2
    assert "priced=True, but the keys under env give priced=False" in capsys.readouterr().err


def test_the_commands_score_a_file_and_compare_it(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text("def act(seen):\n    return 10\n")
    words = ["mine.py:act", "--rung", "lines", "--first", "2", "--settings", "priced=false"]
    assert (main("score", words), main("score", words)) == (0, 2)
    assert "act-lines.json exists already" in capsys.readouterr().err
    assert load_result("act-lines.json").instances == ("test 0", "test 1")
    assert main("compare", ["act-lines.json", "--against", "cruise", "--no-baselines"]) == 0
    header, _, cruise, mine, *_ = capsys.readouterr().out.splitlines()
    assert ("Less cruise" in header, cruise[:8]) == (True, "| cruise")
    assert mine.endswith("| 0 / 0 / 0 / 198 |")
