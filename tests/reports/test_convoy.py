import io
from dataclasses import replace

import numpy as np
import pytest
from rich.console import Console

from vcts.convoy import (
    ConvoyRun,
    ConvoySettings,
    Safety,
    Spacing,
    TrainRun,
    drivable_plan,
    run_convoy,
    timed_plan,
)
from vcts.physics import Trajectory
from vcts.reports.convoy.marks import ConvoyMarks, usual_marks
from vcts.reports.convoy.report import convoy_sections, convoy_tables
from vcts.reports.convoy.results import ConvoyResult, write_convoy

ONLY_SAFETY = ConvoyMarks(None, None, None, None, None, overspeed_mps=None)


@pytest.fixture(scope="module")
def driven(leg):
    settings = ConvoySettings(followers=1, cycle_s=0.2)
    run = leg.drive(leg.cells(), 0.5)
    plan = drivable_plan(leg, run, settings)
    return ConvoyResult("pid", run.time_s[-1], run_convoy(leg, plan, "pid", settings), 150.0)


@pytest.fixture
def cruising(leg):
    """Makes a set at 10 m/s for 10 s in which each follower is `closer_m` inside its gap."""

    def make(closer_m, name="mine", diagnostics=None, **settings):
        plan = timed_plan([0, 10], [10, 10], start_m=1000)
        time, ones = np.arange(101) / 10, np.ones(101)
        offsets = np.cumsum([0, *(400 - closer for closer in closer_m)])
        trains = tuple(
            TrainRun(
                Trajectory(time, plan.position_m - offset, 10 * ones, 36e3 * ones),
                leg.train, 1100 - 400 * index, ones / 500, 2, 3, diagnostics or {},
            )
            for index, offset in enumerate(offsets)
        )  # fmt: skip
        run = ConvoyRun(leg, plan, ConvoySettings(len(closer_m), **settings), trains)
        return ConvoyResult(name, 10, run, plan_kwh=1.0)

    return make


def verdicts(results, **changes):
    (section,) = convoy_sections([replace(result, **changes) for result in results])
    return {mark.name: mark.met for mark in section.marks}


@pytest.mark.parametrize(
    ("closer_m", "met"), [(49, True), (51, False), (-199, True), (-201, False)]
)
def test_an_elastic_gap_is_held_to_its_window(cruising, closer_m, met):
    result = cruising([0, closer_m], spacing=Spacing(window_m=(150, 400)))
    marks = usual_marks(result.run.settings, drivable_trip=True)
    assert verdicts([result], marks=marks)["Gap outside its window"] == met


def test_the_table_can_be_recomputed_from_the_trajectories(tmp_path, driven, read_csv):
    write_convoy(tmp_path, [driven])
    leader, follower = read_csv(tmp_path / "convoy.csv")
    (_, ahead_m, _, _), (time, front, speed, force) = (
        np.loadtxt(tmp_path / row["trajectory"], delimiter=",", skiprows=1).T
        for row in (leader, follower)
    )
    gap = ahead_m - 200 - front
    expected = {
        "time_s": time[np.flatnonzero(speed >= 0.01)[-1] + 1],
        "stop_error_m": front[-1] - 3600,
        "energy_kwh": sum(np.maximum(force[:-1], 0) * np.diff(front)) / 3.6e6,
        "mean_spacing_error_m": np.abs(gap - 200).mean(),
        "max_spacing_error_m": np.abs(gap - 200).max(),
        "min_safety_margin_m": (gap - driven.run.safe_distance_m(1)).min(),
        "min_gap_m": gap.min(),
        "peak_jerk_mps3": np.abs(np.diff(force[:-1])).max() / 536e3 / 0.2,
    }
    assert {name: float(follower[name]) for name in expected} == pytest.approx(expected, abs=1e-9)
    assert (leader["train"], leader["min_safety_margin_m"]) == ("0", "")


def test_counts_and_names_reach_the_file(tmp_path, cruising, read_csv):
    write_convoy(tmp_path, [cruising([0], "=1+1"), cruising([0], "=1+1", seed=1)])
    table = read_csv(tmp_path / "convoy.csv")
    names = ["controller", "failed_solves", "interventions", "stop_planned"]
    assert [table[0][name] for name in names] == ["'=1+1", "2", "3", "0"]
    assert float(table[0]["mean_solve_ms"]) == pytest.approx(2)
    assert len({row["trajectory"] for row in table}) == 4


def test_the_worst_train_decides_a_mark(cruising):
    assert all(verdicts([cruising([0, 0.04])]).values())
    assert not verdicts([cruising([0, 0]), cruising([-0.06, 0])])["Mean spacing error"]
    # Beyond the margin: a message that is one cycle old, at 10 m/s, and 0.1 m in hand.
    safe, unsafe = (verdicts([cruising([0, x])], marks=ONLY_SAFETY) for x in (98.8, 99.0))
    assert safe == {"Gap beyond the safe distance": True}
    assert unsafe == {"Gap beyond the safe distance": False}
    assert not verdicts([replace(cruising([0]), plan_kwh=0.97)])["Energy above the plan"]


def test_cases_share_a_section_where_they_share_their_marks(cruising):
    calm, windy = (replace(cruising([0]), case=case) for case in ("calm", "windy"))
    close = replace(cruising([50]), case="close", marks=ONLY_SAFETY)
    sections = convoy_sections([calm, close, windy])
    assert [section.title for section in sections] == ["Convoy: calm, windy", "Convoy: close"]
    assert sections[0].blocks[0].startswith("calm, windy: A leader and one follower")
    assert all(mark.met for section in sections for mark in section.marks)


def test_a_stop_is_judged_only_where_one_was_planned(driven, cruising):
    assert verdicts([driven])["Arrival error"]
    assert not verdicts([replace(driven, scheduled_s=driven.scheduled_s + 6)])["Arrival error"]
    broken_off = replace(driven, run=replace(driven.run, emergency_s=30.0))
    assert not {"Stop error", "Arrival error", "Energy above the plan"} & set(
        verdicts([broken_off])
    )
    assert not {"Stop error", "Arrival error"} & set(verdicts([cruising([0])]))


def test_a_long_set_shows_its_worst_train_and_the_diagnostics(cruising, render):
    closer_m = [0] * 20
    closer_m[13] = 150
    diagnostics = {"prediction_error_mps": np.arange(100.0), "horizon": 12}
    results = [
        cruising(closer_m, "<i>mine</i>", diagnostics, safety=Safety(enabled=False, margin_m=80)),
        cruising([], "alone"),
    ]
    page = render(*convoy_sections(results))
    assert "train 14" in page.text_in("path")  # A legend's entry follows its key.
    assert "Prediction error (m/s)" in page.text_in("text")
    assert "<i>mine</i>" in page.text_in("summary")
    assert {"Horizon", "12"} <= set(page.text_in("td"))
    assert "Protection is OFF; the fixed margin is 80 m." in page.source
    assert "✗ -31.1" in page.text_in("mark")


def test_a_run_from_stop_to_stop_has_every_plot(driven, render):
    page = render(*convoy_sections([driven]))
    titles = {"Time and distance", "Gap and safe distance", "Speed difference", "Force"}
    assert titles <= set(page.text_in("h3"))
    assert {"Low", "High"} <= set(page.text_in("text"))


def test_the_terminal_table_fits_and_hides_no_miss(driven):
    console = Console(file=(screen := io.StringIO()), width=80)
    marks = ConvoyMarks(min_gap_m=300)
    console.print(*convoy_tables([replace(driven, controller="opo_mcf_dmpc", marks=marks)]))
    assert "opo_mcf_dmpc" in screen.getvalue()
    assert "Least gap is beyond its criterion" in " ".join(screen.getvalue().split())
