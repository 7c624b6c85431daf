import re
from pathlib import Path

import numpy as np
import pytest

from vcts.conf.leg_config import LegConfig
from vcts.conf.reference_config import ProfilePhase, Reference
from vcts.convoy import ConvoySettings
from vcts.physics import CRH3C, Trajectory
from vcts.planning.drivers import Drive
from vcts.store import load_policy
from vcts.workflows.cli import main
from vcts.workflows.plans import written_trip
from vcts.workflows.sets import follow_policy
from vcts.workflows.tasks import recipe

METRO = ["scenario=line", "env.track=metro", "env.train=metro"]
LEVEL = {"length_m": 2000, "limits_m_kmh": [[0, 100]]}


@pytest.fixture
def run(tmp_path, monkeypatch, read_rows):
    """Simulate without drawing, which is slow. Returns the rows of convoy.csv and the marks."""

    def run(*words):
        marks = {}

        def keep_marks(path, title, sections, facts):
            marks.update({mark.name: mark for section in sections for mark in section.marks})

        monkeypatch.setattr(recipe, "write_report", keep_marks)
        out = tmp_path / f"out{len(list(tmp_path.glob('out*')))}"
        assert main("simulate", [*words, f"out={out}"]) == 0
        return read_rows(out / "convoy.csv"), marks

    return run


def column(rows, name):
    return np.array([float(row[name]) for row in rows if row[name]])


def test_a_run_writes_figures_that_its_trajectories_bear_out(tmp_path, read_rows, capsys):
    assert main("simulate", [*METRO, "followers=1", f"out={tmp_path}"]) == 0
    assert "pso_mpc" in capsys.readouterr().out
    assert "<svg" in (tmp_path / "report.html").read_text(encoding="utf-8")
    rows = read_rows(tmp_path / "convoy.csv")
    assert [row["train"] for row in rows] == ["0", "1"]
    for row in rows:
        _, position, _, force = np.loadtxt(
            tmp_path / row["trajectory"], delimiter=",", skiprows=1
        ).T
        work_kwh = force[:-1].clip(min=0) @ np.diff(position) / 3.6e6
        assert work_kwh == pytest.approx(float(row["energy_kwh"]))
        assert float(row["time_s"]) == pytest.approx(float(row["scheduled_s"]), abs=5)
    assert main("simulate", [*METRO, f"out={tmp_path}"]) == 2


def test_each_controller_drives_each_timetable(run):
    rows, _ = run(*METRO, "controller=pid,lqr", "env.times=[150,170]", "followers=0")
    found = [(row["controller"], float(row["scheduled_s"])) for row in rows]
    assert found == [("pid", 150), ("lqr", 150), ("pid", 170), ("lqr", 170)]
    assert column(rows, "time_s") == pytest.approx(column(rows, "scheduled_s"), abs=1)


def test_a_long_set_on_an_imperfect_link_has_marks_of_its_own(run, tmp_path, read_rows):
    rows, marks = run(*METRO, "controller=dmpc", "followers=4", "link.delay=0.5", "link.loss=0.1")
    assert marks["Mean spacing error"].wanted == marks["Stop error"].wanted == "at most 0.1 m"
    assert marks["Mean spacing error"].met and marks["Stop error"].met
    peaks, energies = column(rows, "max_spacing_error_m"), column(rows, "energy_kwh")
    growth = max(peaks[behind] - peaks[ahead] for behind in range(4) for ahead in range(behind + 1))
    (along,) = read_rows(tmp_path / "out0" / "string_stability.csv")
    assert float(along["peak_growth_m"]) == pytest.approx(growth)
    assert 1 + float(along["last_above_first_percent"]) / 100 == pytest.approx(
        energies[4] / energies[0]
    )
    assert marks["Growth of the peak spacing error"].met == (growth <= 0.02)


def test_unequal_trains_are_judged_against_their_own_optima(run, tmp_path, read_rows):
    words = (*METRO, "controller=pid", "followers=1", "env.times=[170]", "disturbance=heavy")
    rows, marks = run(*words, "marks.min_gap_m=1000", "marks.overspeed_mps=null")
    assert marks["Stop error"].wanted == "at most 0.3 m"
    assert not marks["Least gap"].met and "Overspeed" not in marks
    own = read_rows(tmp_path / "out0" / "own_optimum.csv")
    assert len(set(column(own, "optimum_kwh"))) == 2
    above = 100 * (column(rows, "energy_kwh") / column(own, "optimum_kwh") - 1)
    assert column(own, "gap_percent") == pytest.approx(above)


def test_the_seed_and_a_controllers_settings_decide_the_run(run):
    words = (*METRO, "controller=pid", "reference.driver=cruise", "disturbance=light")
    changes = ("seed=0", "seed=0", "seed=1", "controllers.pid.derivative_per_s=0.6")
    first, again, *others = (
        column(run(*words, "duration_s=10", change)[0], "energy_kwh").tolist() for change in changes
    )
    assert first == again and first not in others


def test_an_emergency_stop_keeps_the_margin(run):
    rows, marks = run("scenario=emergency_stop", "controller=pid", "followers=1")
    assert -10_000 < float(rows[0]["stop_error_m"]) < -8000
    assert column(rows, "min_gap_m").min() >= 100
    assert "Stop error" not in marks and marks["Least gap"].met


def test_the_manuals_scenario_file_runs_its_cases(run, tmp_path, capsys):
    manual = (Path(__file__).parents[2] / "docs" / "simulate.md").read_text(encoding="utf-8")
    file = tmp_path / "我的 hop (1).yaml"
    file.write_text(re.search(r"```yaml\n(.*?)```", manual, re.S)[1], encoding="utf-8")
    rows, _ = run(f"scenario={file}", "controllers.mpc.horizon=10")
    energy = {(row["case"], row["controller"]): float(row["energy_kwh"]) for row in rows}
    assert list(energy) == [
        *((case, name) for case in ("level", "hump") for name in ("mpc", "pid")),
        ("short_horizon", "mpc"),
    ]
    assert energy["hump", "mpc"] > 1.1 * energy["level", "mpc"]
    assert "cases.short_horizon.controllers.mpc.horizon" in capsys.readouterr().err
    rows, _ = run(f"scenario={file}", "case=short_horizon", "duration_s=1")
    assert {(row["case"], row["controller"]) for row in rows} == {("short_horizon", "mpc")}


def test_a_scenario_file_finds_its_neighbours_and_its_text_stays_text(run, tmp_path):
    (tmp_path / "own.csv").write_text("position_m,speed_limit_kmh,stop\n0,60,A\n900,,B\n")
    (tmp_path / "own.yaml").write_text(
        "base: emergency_stop\nabout: ${nothing}\nenv: {track: own.csv}\ndisturbance: light\n"
    )
    rows, _ = run(f"scenario={tmp_path / 'own.yaml'}", "controller=pid")
    assert (rows[0]["line"], rows[0]["stop_planned"]) == ("own.csv", "0")
    assert "${nothing}" in (tmp_path / "out0" / "config.yaml").read_text()
    assert len(set(column(rows, "inertia_kg"))) == 3


def test_a_sweep_has_a_folder_for_each_job(tmp_path, monkeypatch, read_rows):
    monkeypatch.setattr(recipe, "write_report", lambda *_: None)
    words = ["-m", *METRO, "reference.driver=cruise", "duration_s=1", "controller=pid,lqr"]
    words += ["hydra.launcher.n_jobs=1", f"out={tmp_path}"]
    for _ in range(2):  # The second time, both are found finished.
        assert main("simulate", words) == 0
    for name in ("pid", "lqr"):
        assert read_rows(tmp_path / f"controller-{name}" / "convoy.csv")[0]["controller"] == name


def test_a_run_supplies_the_leader_the_line_and_the_timetable(run, trained_run, read_rows):
    rows, _ = run(f"run={trained_run}")
    policy = next(row for row in read_rows(trained_run / "leader.csv") if row["driver"] == "policy")
    assert (rows[0]["line"], rows[0]["scheduled_s"]) == ("metro", policy["scheduled_s"])
    assert float(rows[0]["plan_kwh"]) == pytest.approx(float(policy["energy_kwh"]))
    after_training = read_rows(trained_run / "convoy.csv")
    assert [row["plan_kwh"] for row in after_training] == [rows[0]["plan_kwh"]] * 2


def test_a_run_from_another_line_is_refused(trained_run, tmp_path, capsys):
    assert main("simulate", ["scenario=jinan", f"run={trained_run}", f"out={tmp_path / 'o'}"]) == 2
    assert re.search("another line.*'metro'.*'jinan'", capsys.readouterr().err)
    assert not (tmp_path / "o").exists()


def test_no_set_follows_a_policy_that_stops_short(trained_run, tmp_path, monkeypatch):
    policy = load_policy(trained_run)
    short = Trajectory(*np.array([[0, 20, 40], [0, 50, 100], [0, 5, 0], [1e5, -1e5, 0]], float))
    monkeypatch.setattr(type(policy), "__call__", lambda *_: Drive(short))
    with pytest.warns(UserWarning, match="No set follows"):
        assert follow_policy(tmp_path, policy, followers=2, seed=0) == []
    assert not (tmp_path / "convoy.csv").exists()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("link.delay=-1", "link.delay is -1"),
        ("link.loss=1.5", "link.loss is 1.5"),
        ("controller=psompc", "Did you mean 'pso_mpc'"),
        ("start.gaps_m=[50,200]", "below the fixed margin"),
        ("start.positions_m=[0,-250,-700]", "below the fixed margin"),
        ("controllers.mpc.horizn=1", "Did you mean 'controllers.mpc.horizon'"),
        ("scenario=line", "env.track is missing"),
        ("env.times=[100]", "shorter than the fastest run"),
        ("scenario=emergency_stop env.times=[900]", "no timetable"),
        ("scenario=missing.yaml", "no such file"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert main("simulate", words.split()) == 2
    assert cause in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("controllers: {mpc: {horizn: 4}}", "controllers.mpc.horizon"),
        ("cases: {a: {folowers: 1}}", "In case 'a'"),
        ("marks: {stop_eror_m: auto}", "marks.stop_error_m"),
        ("cases: {a: {run: x}}", "holds for all cases"),
        ("analyses: [nothing]", "Unknown analysis"),
        ("followers: [1", "line 1"),
    ],
)
def test_a_mistake_in_a_scenario_file_is_named(text, cause, tmp_path, capsys):
    (file := tmp_path / "own.yaml").write_text(text)
    assert main("simulate", [f"scenario={file}", f"out={tmp_path / 'out'}"]) == 2
    error = capsys.readouterr().err
    assert cause in error and "own.yaml" in error


def test_three_ways_of_writing_a_profile_give_one_plan():
    leg = LegConfig(LEVEL, "crh3c").read_leg()
    # 72 km/h is reached at 0.5 m/s² after 40 s and 400 m.
    ways = [
        {"phases": (ProfilePhase(72, 0.5, fill=True), ProfilePhase(0, 0.5))},
        {"points_s_kmh": ((0, 0), (40, 72), (100, 72), (140, 0))},
        {"points_m_kmh": ((0, 0), (400, 72), (1600, 72), (2000, 0))},
    ]
    for way in ways:
        plan = written_trip(leg, Reference(**way, drivable=False), ConvoySettings()).plan
        assert plan.duration_s == pytest.approx(140)
        assert plan.position_m[[400, 1000, -1]] == pytest.approx([400, 1600, 2000])


def test_a_drivable_profile_keeps_its_speeds_within_the_jerk_limit():
    leg, settings = LegConfig(LEVEL, "crh3c").read_leg(), ConvoySettings(max_jerk_mps3=0.2)
    phases = (ProfilePhase(36, hold_s=5), ProfilePhase(54, 0.4), ProfilePhase(45, 0.4, hold_m=100))
    plan = written_trip(leg, Reference(phases=phases, start_kmh=36), settings).plan
    assert plan.speed_mps[[0, -1]] == pytest.approx([10, 12.5])
    assert np.abs(np.diff(plan.speed_mps, 2)).max() / 0.1**2 <= 0.2


def test_a_train_written_in_place_is_the_built_in_one():
    keys = {"mass_t": 536, "length_m": 200, "max_speed_kmh": 350, "traction_kn": 300}
    keys |= {"traction_power_kw": 8800, "brake_kn": 536}
    train = (
        LegConfig(LEVEL, keys | {"davis_n_per_kn_kmh": [0.79, 0.0064, 0.000115]}).read_leg().train
    )
    assert train.model.item()[:-2] == pytest.approx(CRH3C.model.item()[:-2])  # But for the tables.
