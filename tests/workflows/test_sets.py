"""Sets through `simulate.py`: their optimum, their timetables and their journeys."""

import re

import numpy as np
import pytest

from vcts.workflows import set_journey
from vcts.workflows.cli import main
from vcts.workflows.tasks import recipe

LINE = """position_m,speed_limit_kmh,gradient_permil,stop
0,70,0,West
300,,20,
600,,-20,
900,,0,Mill
1600,,,East
"""
JOURNEY = ("scenario=journey", "env.dwell_s=20")


@pytest.fixture
def run(tmp_path, monkeypatch, read_rows):
    """Two metro trains, without drawing. Returns the exit code and a reader of the tables."""
    (track := tmp_path / "line.csv").write_text(LINE, encoding="utf-8")
    monkeypatch.setattr(recipe, "write_report", lambda *_: None)

    def run(*words):
        out = tmp_path / f"out{len(list(tmp_path.glob('out*')))}"
        usual = ["scenario=line", f"env.track={track}", "env.train=metro", "followers=1"]
        settings = dict(word.split("=", 1) for word in [*usual, "controller=mpc", *words])
        code = main("simulate", [*map("=".join, settings.items()), "analyses=[]", f"out={out}"])
        return code, lambda name="convoy.csv": read_rows(out / name)

    return run


def column(rows, name, train=None):
    return np.array([float(x[name]) for x in rows if x[name] and train in (None, x["train"])])


def test_a_constant_gap_says_what_an_elastic_set_then_spends(run):
    constant, elastic = (
        run("env.times=[110]", f"spacing={x}")[1]() for x in ("constant", "elastic")
    )
    for rows in (constant, elastic):
        spent = column(rows, "energy_kwh").sum()
        assert column(rows, "set_optimum_kwh") == pytest.approx(spent, rel=0.005)
        assert column(rows, "time_s").max() == pytest.approx(110, abs=0.5)
    assert column(constant, "elastic_optimum_kwh") == pytest.approx(spent, rel=0.005)
    assert spent < 0.95 * column(constant, "energy_kwh").sum()
    assert 150 <= column(elastic, "min_gap_m")[0] < column(elastic, "max_gap_m")[0] - 20 < 380


def test_a_timetable_is_refused_with_one_that_is_then_kept(run, capsys):
    assert run("env.times=[30]")[0] == 2
    least_s = int(re.findall(r"Allow at least (\d+) s", capsys.readouterr().err)[0])
    assert run(f"env.times=[{least_s - 1}]")[0] == 2
    assert column(run(f"env.times=[{least_s}]")[1](), "time_s").max() <= least_s + 0.5


def test_a_default_timetable_is_lengthened_for_the_set(run, capsys):
    rows = run("reserve.traction=0.6", "reserve.brake=0.6")[1]()
    assert "instead of the usual" in capsys.readouterr().err
    assert (column(rows, "time_s") <= column(rows, "scheduled_s") + 0.1).all()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("spacing.window_m=[50,400]", "margin"),
        ("spacing.window_m=[250,400]", "not around spacing.gap_m"),
        ("spacing=elastic spacing.headway_s=1", "cannot also depend on speed"),
        ("trains=[metro]", "trains names 1"),
        ("trains=[metro,missing.yaml]", "In trains[1]"),
        ("env.dwell_s=30", "choose scenario=journey"),
        ("scenario=journey env.times=[100]", "In this set"),
    ],
)
def test_bad_settings_are_refused_with_their_cause(run, capsys, words, cause):
    assert run(*words.split())[0] == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize("spacing", ["constant", "elastic"])
def test_a_set_leaves_when_its_last_train_has_had_its_dwell(run, spacing):
    delay = "env.delays=[{stop:Mill,delay_s:8}]"
    code, read = run(*JOURNEY, "env.times=[220]", f"spacing={spacing}", delay, "link.delay=0.5")
    assert code == 0
    rows, stops = read(), read("stops.csv")
    ready_s = max(column(stops, "arrival_s", train)[1] for train in "01") + 20 + 8
    assert column(rows, "time_s").max() == pytest.approx(220, abs=0.5)
    for row in rows:
        own = {key: column(stops, key, row["train"]) for key in list(stops[0])[4:8]}
        assert own["position_m"] - own["position_m"][0] == pytest.approx([0, 900, 1600], abs=0.1)
        assert ready_s <= own["departure_s"][1] < ready_s + 1
        assert own["energy_kwh"].sum() == pytest.approx(float(row["energy_kwh"]), rel=1e-3)
        trajectory = read(row["trajectory"])
        time_s, speed = (
            np.array([float(x[k]) for x in trajectory]) for k in ("time_s", "speed_mps")
        )
        assert np.diff(time_s) == pytest.approx(0.1)
        assert speed[(time_s > own["arrival_s"][1]) & (time_s < own["departure_s"][1])].max() < 0.1
    for row in read("headway.csv"):  # A platform is taken for the dwell and the delay at least.
        assert float(row["headway_s"]) > 28
        assert float(row["trains_per_hour"]) == pytest.approx(2 * 3600 / float(row["headway_s"]))


def test_a_set_keeps_a_timetable_file(run, tmp_path):
    table = "station,arrival,departure\nWest,,8:00:00\nMill,8:01:45,8:02:15\nEast,8:03:40,\n"
    (file := tmp_path / "times.csv").write_text(table, encoding="utf-8")
    stops = run("scenario=journey", f"env.timetable={file}")[1]("stops.csv")
    assert column(stops, "arrival_s", "1") == pytest.approx([0, 105, 220], abs=0.5)
    assert column(stops, "departure_s", "1")[1] == pytest.approx(135, abs=0.2)


def test_an_emergency_stop_ends_the_journey(run):
    read = run(*JOURNEY, "env.times=[220]", "emergency.time_s=170")[1]
    assert column(read(), "stop_planned").tolist() == [0, 0]
    assert column(read(), "min_gap_m")[0] >= 100
    assert [row["name"] for row in read("stops.csv")] == ["West", "Mill"] * 2


def test_a_journey_that_breaks_off_says_so(run, monkeypatch, capsys):
    monkeypatch.setattr(set_journey, "AT_STOP_M", -1.0)
    assert len(run(*JOURNEY, "env.times=[220]")[1]("stops.csv")) == 4
    assert "The journey ends at Mill" in capsys.readouterr().err
