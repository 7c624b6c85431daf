import json
import pickle
import shutil
import zipfile

import pytest
import torch

from vcts.store import load_policy
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")


def test_it_reproduces_the_training_runs_figures_exactly(trained_run, figures_of, tmp_path):
    assert main("evaluate", [f"run={trained_run}", f"out={tmp_path}"]) == 0
    rows = figures_of(tmp_path)
    assert {row["driver"] for row in rows} >= {"fastest", "cruise", "mpc"}
    assert all(row in rows for row in figures_of(trained_run))


@pytest.mark.parametrize(("factor", "warns"), [(1.02, False), (1.1, True)])
def test_it_warns_outside_the_trained_range(
    factor, warns, trained_run, read_rows, capsys, tmp_path
):
    time = load_policy(trained_run).task.times[0] * factor
    words = [f"run={trained_run}", f"env.times=[{time}]", "drivers=[policy]", f"out={tmp_path}"]
    assert main("evaluate", words) == 0
    assert ("outside the trained range" in capsys.readouterr().err) is warns
    assert float(read_rows(tmp_path / "leader.csv")[0]["time_s"]) == pytest.approx(time, abs=1)


def test_a_line_and_drivers_need_no_run(read_rows, tmp_path):
    line = ["env=line", "env.track=jinan", "env.train=crh3c", "env.times=[900]"]
    assert main("evaluate", [*line, "drivers=[optimal,fastest]", f"out={tmp_path}"]) == 0
    optimal, fastest = read_rows(tmp_path / "leader.csv")
    assert float(optimal["energy_kwh"]) == pytest.approx(82.06, rel=0.003)
    assert float(fastest["time_s"]) == pytest.approx(442.8, abs=0.1)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["env=jinan"], "drives only the line"),
        (["env.supervision=protection"], "drives only the line"),
        (["env.supervision=reference"], "drives only the line"),
        (["env.times=[5]"], "shorter than the fastest"),
        (["drivers=[optiml]"], "Did you mean 'optimal'?"),
    ],
)
def test_what_a_policy_cannot_do_is_refused(words, message, trained_run, capsys):
    assert main("evaluate", [f"run={trained_run}", *words]) == 2
    assert message in capsys.readouterr().err


def test_other_settings_are_not_pooled_as_seeds(trained_run, read_rows, tmp_path):
    changes = {
        "a": ("seed: 0", "seed: 1"),
        "b": ("curiosity: true", "curiosity: false"),
        "c": ("", ""),
    }
    for name, change in changes.items():
        file = shutil.copytree(trained_run, tmp_path / name) / "config.yaml"
        file.write_text(file.read_text("utf-8").replace(*change), "utf-8")
    runs = ",".join(str(tmp_path / name) for name in changes)
    assert main("evaluate", [f"run=[{runs}]", "drivers=[policy]", f"out={tmp_path / 'out'}"]) == 0
    seeds = {row["agent"]: row["seeds"] for row in read_rows(tmp_path / "out" / "summary.csv")}
    assert seeds == {"icm_per_d3qn curiosity=True": "2", "icm_per_d3qn curiosity=False": "1"}


class Trap:
    def __reduce__(self):
        return pytest.fail, ("the checkpoint ran code",)


def cut_off(path):
    path.write_bytes(path.read_bytes()[:5000])


def flip_a_bit(path):
    with zipfile.ZipFile(path) as archive:
        weights = archive.read(max(archive.infolist(), key=lambda each: each.file_size))
    data = bytearray(path.read_bytes())
    data[data.index(weights) + 100] ^= 1
    path.write_bytes(data)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (cut_off, "damaged"),
        (flip_a_bit, "checksum"),
        (lambda path: path.write_bytes(pickle.dumps(Trap())), "damaged"),
        (lambda path: torch.save(Trap(), path), "damaged"),
        (lambda path: torch.save({"format_version": 1}, path), "damaged"),
        (lambda path: torch.save({"format_version": 99}, path), "version 99: upgrade"),
        (lambda path: path.unlink(), "missing"),
    ],
)
def test_a_damaged_checkpoint_is_named(damage, message, trained_run, capsys, tmp_path):
    run = shutil.copytree(trained_run, tmp_path / "run")
    damage(run / "checkpoints" / "best.pt")
    assert main("evaluate", [f"run={run}", f"out={tmp_path / 'out'}"]) == 2
    said = capsys.readouterr().err
    assert "best.pt" in said
    assert message in said


@pytest.mark.parametrize("name", ["run.json", "config.yaml", "leg.json"])
@pytest.mark.parametrize("text", ["", "[1, 2", json.dumps({"_target_": "os.system"})])
def test_a_damaged_record_is_named(name, text, trained_run, capsys, tmp_path):
    run = shutil.copytree(trained_run, tmp_path / "run")
    (run / name).write_text(text)
    assert main("evaluate", [f"run={run}", f"out={tmp_path / 'out'}"]) == 2
    assert name in capsys.readouterr().err
