import numpy as np
import pytest

from vcts.planning.drivers import optimal
from vcts.reports import figures
from vcts.workflows.cli.tools import main

minari = pytest.importorskip("minari")
OWN = ["--track", "hilly", "--train", "regional", "--settings", "actions=continuous"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("MINARI_DATASETS_PATH", str(tmp_path))


def replayed(*words):
    """The recovered environment, after it has repeated each of two recorded episodes."""
    assert main("record", [words[0], "vcts/mine-v0", "--episodes", "2", *words[1:]]) == 0
    data = minari.load_dataset("vcts/mine-v0")
    env = data.recover_environment()
    assert len(data) == 2
    for episode, about in zip(data, data.storage.get_episode_metadata([0, 1]), strict=True):
        seen = [env.reset(seed=int(about["seed"]))[0]]
        later, rewards, ended, _, infos = zip(*map(env.step, episode.actions), strict=True)
        np.testing.assert_array_equal([*seen, *later], episode.observations)
        np.testing.assert_array_equal([rewards, ended], [episode.rewards, episode.terminations])
        assert ended[-1]
        assert episode.infos["energy_kwh"][-1] == infos[-1]["energy_kwh"]
    return env.unwrapped, infos[-1]


@pytest.mark.parametrize(
    "words",
    ["pretrained", "generalist", "tracking --rung hard --track metro --train metro"],
)
def test_the_recovered_environment_repeats_the_episodes(words):
    replayed(*words.split())


def test_a_planner_is_recorded_on_your_own_line():
    env, last = replayed("optimal", "--rung", "lines", *OWN)
    best = figures(env.leg, optimal(env.leg)(last["scheduled_s"]).trajectory)
    assert env.leg.line.name == "hilly"
    assert last["energy_kwh"] == pytest.approx(best.energy_kwh, rel=0.025)


@pytest.mark.parametrize(
    ("words", "said"),
    [
        (["pretrained", "taken-v0"], "exists already"),
        (["pretrained", "../mine-v0"], "is no id"),
        (["optimal", "mine-v0"], "needs a rung"),
        (["pretrained", "mine-v0", *OWN[:4]], "the leg that it learned"),
        (["builtins:str", "mine-v0", "--rung", "lines", "--settings"], "only an action of"),
    ],
)
def test_a_mistake_leaves_no_data_set(words, said, tmp_path, capsys):
    (tmp_path / "taken-v0").mkdir()
    assert main("record", words) == 2
    assert said in capsys.readouterr().err
    assert [each.name for each in tmp_path.iterdir()] == ["taken-v0"]
