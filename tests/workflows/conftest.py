import pytest

from vcts.reports.page.drawing import svg
from vcts.trainers.training import _IMAGES
from vcts.workflows.cli import main


@pytest.fixture(scope="session")
def quick():
    """Overrides for a training that is over in a moment, on a short leg."""
    return [
        *("env=line", "env.track=metro", "env.train=metro", "env.step_m=100", "followers=1"),
        *("steps=3200", "validation_steps=800", "agent.environments=16", "agent.batch_size=32"),
    ]


@pytest.fixture(scope="session")
def quick_q(quick):
    return [
        *quick,
        "agent.warmup_steps=200",
        "agent.replay_capacity=2000",
        "agent.steps_per_update=32",
    ]


@pytest.fixture(scope="session")
def trained_run(tmp_path_factory, quick_q):
    """A finished run, under a name that Hydra's grammar would reject."""
    out = tmp_path_factory.mktemp("runs") / "线路 (1) Zürich=[a],b"
    with pytest.MonkeyPatch.context() as patch:  # The module that asks first may draw nothing.
        patch.setattr("vcts.trainers.training._IMAGES", _IMAGES)
        patch.setattr("vcts.reports.page.drawing.svg", svg)
        assert main("train", [*quick_q, f"out={out}"]) == 0
    return out


@pytest.fixture(scope="session")
def figures_of(read_rows):
    """A run's leader.csv without the folder's name."""
    return lambda out: [row | {"run": ""} for row in read_rows(out / "leader.csv")]


@pytest.fixture
def no_pictures(monkeypatch):
    """They take most of a quick training's time."""
    monkeypatch.setattr("vcts.trainers.training._IMAGES", 0)
    monkeypatch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")
