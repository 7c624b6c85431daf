"""The experiments of Qian et al. 2025, from the command line."""

import runpy
from pathlib import Path

import numpy as np
import pytest

from vcts.workflows.cli import main
from vcts.workflows.tasks import recipe


@pytest.fixture
def simulated(tmp_path, monkeypatch, read_rows, assert_released_columns):
    """Run a scenario. Returns its figures by controller and train, and its own section."""
    reports = []
    monkeypatch.setattr(recipe, "write_report", lambda *given: reports.append(given[2]))

    def run(scenario, *words):
        assert main("simulate", [f"scenario={scenario}", f"out={tmp_path}", *words]) == 0
        assert_released_columns(tmp_path, scenario)
        rows = read_rows(tmp_path / f"{scenario}.csv")
        return {(row["controller"], int(row["train"])): row for row in rows}, reports[0][-1]

    return run


def untimed(section):
    return {mark.name: mark.met for mark in section.marks if "search" not in mark.name}


def test_all_couple_and_online_optimisation_keeps_closest(simulated, tmp_path, read_rows):
    rows, section = simulated("coupling")
    assert len(rows) == 12
    assert all(100 < float(row["coupled_s"]) < 500 for row in rows.values())
    # Table III: the late spacing deviation of MCF-DMPC, and the speed deviation.
    for train, spacing_m, speed_mps in ((1, 6.805, 0.650), (2, 5.073, 1.467)):
        plain, tuned = rows["mcf_dmpc", train], rows["opo_mcf_dmpc", train]
        assert float(plain["late_spacing_deviation_m"]) == pytest.approx(spacing_m, rel=0.1)
        assert float(plain["speed_deviation_mps"]) == pytest.approx(speed_mps, rel=0.05)
        assert float(tuned["late_spacing_deviation_m"]) <= 2.3
        shares = [float(plain[f"{name}_chosen_percent"]) for name in ("idm", "cacc", "fvd")]
        assert sum(shares) == pytest.approx(100)
    assert list(untimed(section).values()) == [True] * 3

    # Anyone can recompute the figures from the trajectories.
    files = [row for row in read_rows(tmp_path / "convoy.csv") if row["controller"] == "fvd"]
    ahead, own = (
        np.loadtxt(tmp_path / row["trajectory"], delimiter=",", skiprows=1).T for row in files[:2]
    )
    expected = 145.83 + 203 + np.maximum(own[2] ** 2 / 1.6 - ahead[2] ** 2 / 2, 0)
    error = np.abs(ahead[1] - own[1] - expected)
    coupled = (error <= 10) & (np.abs(ahead[2] - own[2]) <= 0.01)
    assert float(rows["fvd", 1]["coupled_s"]) == own[0][coupled][0]
    late_m = float(rows["fvd", 1]["late_spacing_deviation_m"])
    assert late_m == pytest.approx(error[own[0] >= 400].mean())


def test_online_optimisation_follows_a_change_of_speed_closely(simulated):
    rows, section = simulated("speed_change", "controller=mcf_dmpc,opo_mcf_dmpc")
    plain, tuned = (float(row["spacing_deviation_m"]) for row in rows.values())
    assert tuned <= 1.7 < plain
    assert list(untimed(section).values()) == [True] * 2


def test_a_run_too_short_to_couple_misses_its_marks(simulated):
    rows, section = simulated("coupling", "controller=opo_mcf_dmpc", "duration_s=20")
    assert [row["coupled_s"] for row in rows.values()] == ["", ""]
    assert list(untimed(section).values()) == [False] * 2


def test_the_benchmark_compares_both_searches():
    script = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks" / "moth_flame.py"))
    rows = {row[:3]: row for row in script["compare"](range(2))}
    assert len(rows) == 8
    for train in (1, 2):
        better, plain = (rows[train, "published", name] for name in ("msmfo", "mfo"))
        assert better.mean_cost <= better.unrefined_cost < plain.mean_cost
