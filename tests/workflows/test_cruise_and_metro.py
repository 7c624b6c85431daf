"""The experiments of He et al. 2025 and Wang et al. 2024, from the command line."""

from pathlib import Path

import numpy as np
import pytest
import yaml

from vcts.reports import Plot
from vcts.reports.page.drawing import svg
from vcts.workflows.cli import main
from vcts.workflows.tasks import recipe


@pytest.fixture(scope="module")
def run(tmp_path_factory, read_rows, assert_released_columns):
    """Returns the folder, the rows of the scenario's own table, and its section of the report."""

    def run(scenario, *words):
        out, sections = tmp_path_factory.mktemp(scenario) / "out", []
        with pytest.MonkeyPatch.context() as patch:  # Drawing every plot is slow.
            patch.setattr(recipe, "write_report", lambda *page: sections.extend(page[2]))
            assert main("simulate", [f"scenario={scenario}", *words, f"out={out}"]) == 0
        assert_released_columns(out, scenario)
        return out, read_rows(out / f"{scenario}.csv"), sections[-1]

    return run


@pytest.fixture(scope="module")
def metro(run):
    return run("metro")


def column(rows, name, **keys):
    return np.array([float(row[name]) for row in rows if keys.items() <= row.items()])


def test_the_first_cruise_settles_with_the_papers_peak_speeds(run):
    _, rows, _ = run("cruise", "case=slow", "duration_s=700")
    assert column(rows, "peak_speed_kmh") == pytest.approx([288, 292, 296, 298], abs=1.5)
    assert column(rows, "final_speed_kmh") == pytest.approx(288, abs=0.05)
    assert column(rows, "settled_km").max() < 51  # The paper's figure, for an unstated band.
    assert column(rows, "peak_jerk_mps3").max() <= 0.21
    assert column(rows, "first_prediction_error_kmh") == pytest.approx(0.15, abs=0.015)
    assert column(rows, "first_prediction_error_m") == pytest.approx(0.02, abs=0.002)
    assert column(rows, "late_prediction_error_kmh").max() < 0.0135


def test_in_the_second_cruise_only_adaptation_removes_the_error(run):
    _, rows, section = run("cruise", "case=[fast,fast_unadapted]", "duration_s=100")
    assert column(rows, "late_prediction_error_kmh", case="fast").max() < 0.015
    assert column(rows, "least_late_prediction_error_kmh", case="fast_unadapted").min() > 0.14
    inside_m = 250 + (82**2 - 81**2) / 1.6 - 300
    assert column(rows, "inside_wanted_gap_m", train="2") == pytest.approx(inside_m)
    assert column(rows, "peak_jerk_mps3").max() <= 0.21
    met = {mark.name: mark.met for mark in section.marks}
    assert not met["Final speed, off the plan's"]  # The run is cut short.
    assert [met[name] for name in met if "adaptation" in name] == [True, True]
    assert "<path" in svg(section.blocks[-1], 500)


@pytest.mark.parametrize("words", [("controller=smc", "duration_s=5"), ("duration_s=0.4",)])
def test_a_cruise_without_predictions_still_has_its_report(run, words):
    _, rows, section = run("cruise", *words)
    assert {row["first_prediction_error_kmh"] for row in rows} == {""}
    assert [block.title for block in section.blocks] == ["Settling"]


def test_the_metro_figures_follow_from_the_trajectories(metro, read_rows):
    out, rows, section = metro
    fast, slow = 80 / 3.6, 50 / 3.6
    phases_s = [fast / 0.6, (1700 - fast**2 / 0.6) / fast, (fast - slow) / 0.6, 300 / slow]
    corners_s = np.cumsum([0, *phases_s, slow / 0.6])
    for row, listed in zip(rows, read_rows(out / "convoy.csv"), strict=True):
        time, _, speed, force = np.loadtxt(out / listed["trajectory"], delimiter=",", skiprows=1).T
        error = np.abs(speed - np.interp(time, corners_s, [0, fast, fast, slow, slow, 0]))
        mean = error[time < corners_s[-1] + 0.2].mean()
        assert float(row["mean_speed_error_mps"]) == pytest.approx(mean, rel=0.01)
        assert float(row["input_cost_mn2s"]) == pytest.approx(0.2e-12 * force @ force, rel=0.01)
        assert force.min() >= -400e3 and force.max() <= 420e3
        assert np.abs(np.diff(force)).max() / 0.2 <= 60e3
    assert all(mark.met for mark in section.marks) and len(section.marks) == 2
    plots = {block.title: block for block in section.blocks if isinstance(block, Plot)}
    assert len(plots["Horizon"].series) == 4
    assert "Height" in svg(plots["Wind"], 500)


def test_the_mpc_meets_the_papers_error_beside_baselines_that_come_close(metro):
    rows = metro[1]
    assert column(rows, "mean_speed_error_mps", case="level", controller="mpc") <= 0.108
    for case in ("level", "gradients", "wind"):
        mpc, pid, smc = column(rows, "mean_speed_error_mps", case=case)
        assert mpc < min(pid, smc) and max(pid, smc) < 1.5 * mpc
    assert np.abs(column(rows, "stop_error_m", controller="mpc")).max() < 0.1
    assert column(rows, "mean_speed_error_mps", case="no_preview").min() > 0.3


def test_longer_horizons_track_better(metro):
    for name in ("mean_speed_error_mps", "mean_position_error_m"):
        short, middle, long = (column(metro[1], name, case=f"horizon_{n}") for n in (4, 8, 20))
        assert short > middle > long


@pytest.mark.parametrize("name", ["mpc", "pid", "smc", "pid_no_preview", "smc_no_preview"])
def test_the_metro_gains_are_the_best_of_equally_many_trials(name, read_rows):
    root = Path(__file__).parents[2]
    scenario = yaml.safe_load((root / "conf" / "scenario" / "metro.yaml").read_text())
    controller, _, case = name.partition("_")
    gains = (scenario["cases"][case] if case else scenario)["controllers"][controller]
    trials = read_rows(root / "benchmarks" / "tuning" / f"metro_{name}.csv")
    best = min(trials, key=lambda row: float(row["cost"]))
    tuned = gains.keys() & best.keys()
    assert len(trials) == 150 and len(tuned) >= 2
    assert all(gains[key] == float(best[key]) for key in tuned)
