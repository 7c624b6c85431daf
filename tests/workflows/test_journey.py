from itertools import product

import numpy as np
import pytest

from vcts.conf.evaluate_config import DRIVERS
from vcts.workflows.cli import main

pytestmark = pytest.mark.usefixtures("no_pictures")

LINE = """position_m,speed_limit_kmh,gradient_permil,stop
0,80,0,West
900,,12,Mill
2100,60,-8,Market
2900,,,East
"""


@pytest.fixture
def journey(tmp_path, read_rows):
    """Runs a journey, and returns its exit code and a reader of its tables."""

    def run(*words, timetable=None, line=LINE):
        (track := tmp_path / "line.csv").write_text(line, encoding="utf-8")
        words = ["env=journey", f"env.track={track}", "env.train=metro", *words]
        if timetable:
            (tmp_path / "times.csv").write_text(timetable, encoding="utf-8")
            words.append(f"env.timetable={tmp_path / 'times.csv'}")
        code = main("evaluate", [*words, f"out={tmp_path / 'out'}"])
        return code, lambda name: read_rows(tmp_path / "out" / name)

    return run


def column(rows, name, driver="optimal"):
    return np.array([float(row[name]) for row in rows if row.get("driver", driver) == driver])


def test_every_driver_runs_a_delayed_journey(journey, tmp_path, capsys, monkeypatch):
    monkeypatch.undo()  # This one draws its plots.
    code, read = journey("env.times=[300]", "env.dwell_s=20", "env.delays=[{stop:Mill,delay_s:15}]")
    assert code == 0
    leaders, stops = read("leader.csv"), read("stops.csv")
    assert [row["driver"] for row in leaders] == list(DRIVERS[1:])
    for row in leaders:
        own = {key: column(stops, key, row["driver"]) for key in list(stops[0])[4:8]}
        assert own["position_m"] == pytest.approx([0, 900, 2100, 2900], abs=0.05)
        assert own["energy_kwh"].sum() == pytest.approx(float(row["energy_kwh"]))
        assert own["arrival_s"][-1] == pytest.approx(float(row["time_s"]))
        assert ((own["departure_s"] - own["arrival_s"])[1:3] > [35 - 1e-9, 20 - 1e-9]).all()
        if row["driver"] != "fastest":
            assert float(row["time_s"]) == pytest.approx(300, abs=1)
        run = read(row["trajectory"])
        assert np.diff(column(run, "time_s")).min() > 0
    best = {key: float(value) for key, value in leaders[0].items() if key.endswith("kwh")}
    assert best["undelayed_optimum_kwh"] < min(best["even_supplement_kwh"], best["energy_kwh"])
    assert len(read("headway.csv")) == 3 * len(leaders)
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    for words in ("Time and distance", "Lateness from stop", "on time again from", "Capacity"):
        assert words in page
    printed = " ".join(capsys.readouterr().out.split())
    cost = best["optimum_kwh"] / best["undelayed_optimum_kwh"] - 1
    assert "Market" in printed
    assert f"({cost:.1%})" in printed.partition("the delay costs")[2]


def test_chosen_stops_in_reverse_keep_the_lines_numbers(journey):
    words = ("env.reverse=true", "env.stops=[0,Mill,3]", "env.delays=[{stop:2,delay_s:5}]")
    _, read = journey(*words, "run=generalist", "drivers=[policy]")
    stops = read("stops.csv")
    assert [(x["stop"], x["name"]) for x in stops] == [("0", "East"), ("2", "Mill"), ("3", "West")]
    assert column(stops, "held_s", "policy").tolist() == [0, 5, 0]
    assert np.abs(column(stops, "late_s", "policy")).max() < 1
    assert float(read("leader.csv")[0]["gap_percent"]) < 3


def test_stops_and_delays_may_be_typed_without_quotes(journey):
    """These words are what bash makes of env.delays=[{stop:0,delay_s:5},{stop:NAME,delay_s:9}]."""
    mixes = product(("stop:0", "delay_s:5"), ("stop:Märkt (Süd)", "delay_s:9"))
    delays = [f"env.delays=[{first},{second}]" for first, second in mixes]
    line = LINE.replace("Market", "Märkt (Süd)").replace("West", "King's Cross")
    stops = "env.stops=[King's Cross, Märkt (Süd),'East']"
    _, read = journey(stops, *delays, "drivers=[optimal]", line=line)
    assert column(read("stops.csv"), "position_m").tolist() == [0, 2100, 2900]
    assert column(read("stops.csv"), "held_s").tolist() == [5, 9, 0]


def test_a_timetable_is_kept_and_a_missed_passing_time_is_reported(journey, capsys):
    table = "station,arrival,departure\nWest,,23:58\nMill,pass,23:59:00\nMarket,0:01,0:01:20\n"
    _, read = journey("drivers=[optimal,cruise]", timetable=table + "East,0:02:40,\n")
    assert column(read("stops.csv"), "arrival_s") == pytest.approx([0, 180, 280], abs=0.01)
    assert column(read("stops.csv"), "departure_s")[1] == pytest.approx(200)
    assert column(read("passing.csv"), "time_s") == pytest.approx([60], abs=0.01)
    assert column(read("passing.csv"), "missed_s", "cruise") > 1
    assert "is missed by cruise" in " ".join(capsys.readouterr().out.split())


def test_the_headway_through_a_platform_is_the_closed_form(journey, tmp_path):
    line = "position_m,speed_limit_kmh,stop\n0,80,A\n3000,,B\n6000,,C\n"
    train = "mass_t: 100, length_m: 120, max_speed_kmh: 80, traction_kn: 100, brake_kn: 100"
    (file := tmp_path / "train.yaml").write_text(f"{{{train}, davis_n_mps: [0, 0, 0]}}", "utf-8")
    words = ["headway.margin_m=50", "headway.reaction_s=0", "drivers=[fastest]"]
    _, read = journey(f"env.train={file}", *words, line=line)
    found = {row["signalling"]: float(row["headway_s"]) for row in read("headway.csv")}
    assert (found["moving_block"], found["coupled"]) == pytest.approx((70.66, 65.43), abs=0.05)


def test_saved_policies_drive_only_if_each_leg_has_one(trained_run, read_rows, capsys, tmp_path):
    words = ["env=journey", "env.track=metro", "env.train=metro", f"run={trained_run}"]
    assert main("evaluate", words) == 2
    assert "from stop 1 to 2" in capsys.readouterr().err
    assert main("evaluate", [*words, "env.stops=[0,1]", "drivers=[policy]", f"out={tmp_path}"]) == 0
    alone, own = (read_rows(out / "leader.csv")[0] for out in (tmp_path, trained_run))
    assert float(alone["energy_kwh"]) == pytest.approx(float(own["energy_kwh"]))


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["env.times=[200]"], "from West at 0 m, at 0 s, to East at 2900 m, by 200 s, 200 s are"),
        (["env.stops=[2,1]"], "rising"),
        (["env.stops=[0,9]"], "0 West, 1 Mill, 2 Market, 3 East"),
        (["env.delays=[{stop:3,delay_s:9}]"], "departs from these: 0 West, 1 Mill, 2 Market."),
        (["env.delays=[{stop:1,delay_s:-9}]"], "delay_s is -9"),
        (["env.dwell_s=-1"], "env.dwell_s is -1"),
        (["env.leg=1"], "use env.stops"),
    ],
)
def test_what_cannot_be_driven_is_refused(words, message, journey, capsys, tmp_path):
    assert journey(*words)[0] == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()


def test_a_journey_is_not_trained_on(capsys):
    assert main("train", ["env=journey", "env.track=metro", "env.train=metro"]) == 2
    assert "evaluate.py" in capsys.readouterr().err
