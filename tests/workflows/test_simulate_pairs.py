"""Every train-level controller on every scenario that suits it, both found from the tables."""

import math

import pytest

from vcts.conf.simulate_config import SIMULATIONS
from vcts.controllers.tracking import CONTROLLERS
from vcts.workflows.cli import main
from vcts.workflows.cli.command import workflow_of
from vcts.workflows.cli.composition import checked, composed, composing, groups
from vcts.workflows.tasks import recipe

with composing():
    SCENARIOS = {
        name: checked("simulate", composed("simulate", [f"scenario={name}"]))
        for name in groups("simulate")["scenario"]
        if not name.startswith("file-")
        and workflow_of("simulate", [f"scenario={name}"]) == "simulate"
    }
SETS = [name for name, config in SCENARIOS.items() if config.simulation is None]
FOLLOWING = [name for name, settings in CONTROLLERS.items() if not getattr(settings, "leads", True)]


def briefly(name):
    config = SCENARIOS[name]
    words = [f"scenario={name}", "duration_s=1"]
    words += [
        f"cases.{case}.duration_s=1" for case, own in config.cases.items() if "duration_s" in own
    ]
    if config.env.track is None:
        words += ["env.track=metro", "env.train=metro"]
    if config.reference.driver == "optimal" and not config.reference.is_profile:
        words += ["reference.driver=cruise", "env.times=[900]" if config.env.track else "env.leg=0"]
    return words


@pytest.mark.parametrize("name", SETS)
def test_every_controller_drives_every_scenario_that_suits_it(
    name, tmp_path, monkeypatch, read_rows
):
    monkeypatch.setattr(recipe, "write_report", lambda *_: None)  # Drawing takes seconds.
    config = SCENARIOS[name]
    suitable = [name for name in config.suitable() if name in CONTROLLERS]  # Needs no training.
    alone = max(each.followers for each in config.variants().values()) == 0
    assert set(suitable) == set(CONTROLLERS) - {"gpc", *(FOLLOWING if alone else ())}

    words = [*briefly(name), f"controller={','.join(suitable)}", f"out={tmp_path}"]
    assert main("simulate", words) == 0

    rows = read_rows(tmp_path / "convoy.csv")
    assert {row["controller"] for row in rows} == set(suitable)
    for row in rows:
        samples = read_rows(tmp_path / row["trajectory"])
        assert float(samples[-1]["time_s"]) == pytest.approx(1, abs=0.5)
        assert all(math.isfinite(float(value)) for value in samples[-1].values())
        assert row["failed_solves"] == "0"


NONSENSE = [
    *(
        (["scenario=jinan", f"controller={names[0]}"], f"scenario={name}")
        for name, names in SIMULATIONS.items()
    ),
    *(([f"scenario={name}", "controller=pid"], names[0]) for name, names in SIMULATIONS.items()),
    *((["followers=0", f"controller={name}"], "followers=1") for name in FOLLOWING),
]


@pytest.mark.parametrize(("words", "would_work"), NONSENSE)
def test_a_pair_that_makes_no_sense_says_what_would_work(words, would_work, tmp_path, capsys):
    assert main("simulate", [*words, f"out={tmp_path / 'out'}"]) == 2
    assert would_work in capsys.readouterr().err
    assert not (tmp_path / "out").exists()
