"""`simulate.py scenario=service`: its files, its refusals and its page."""

import shutil
from pathlib import Path

import numpy as np
import pytest

from vcts import formats
from vcts.conf.network_config import NetworkConfig, TrafficConfig, UnitConfig, read_service
from vcts.workflows.cli import main

EVIL = "=<img src=x onerror=alert(1)></script>"
SHORT = ["service.capacity=false", "service.held_s=0", "signalling=[coupled]", "service.minutes=2"]
SCENARIO = """base: service
network:
  tracks:
    left: left.csv
    right: y_south
    link: {length_m: 300, limits_m_kmh: [[0, 60]]}
    "01": y_east
    West: {track: y_east, reverse: true}
  routes: {A: [left, link, 01], B: [right, link, West]}
service: {per_hour: 150, minutes: 3, delays: [{unit: B1, delay_s: 20}]}
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    """A run on a user's network, which merges and parts. Only the replay is drawn."""
    folder = tmp_path_factory.mktemp("service")
    north = Path(formats.__file__).parent / "examples" / "network" / "north.csv"
    (folder / "left.csv").write_text(north.read_text().replace("Brickfields", EVIL))
    (folder / "own.yaml").write_text(SCENARIO)
    words = [f"scenario={folder / 'own.yaml'}", "signalling=[moving_block,coupled]"]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vcts.reports.page.drawing.svg", lambda *_: "")
        assert main("simulate", [*words, "drivers=[flat_out]", f"out={folder / 'out'}"]) == 0
    return folder / "out"


def test_the_tables_have_their_columns(out, read_rows):
    fixed = {
        "service": "signalling driver seed units units_per_hour mean_late_s traction_kwh "
        "regenerated_kwh reused_kwh substation_kwh peak_mw cost collisions",
        "units": "signalling driver seed unit route trajectory",
        "capacity": "signalling formation units_per_hour",
    }
    for name, columns in fixed.items():
        assert " ".join(read_rows(out / f"{name}.csv")[0]).startswith(columns)
    formations = [row["formation"] for row in read_rows(out / "capacity.csv")]
    assert formations == ["single", "joined", "single", "joined", "virtual"]
    assert f"'{EVIL}" in {row["station"] for row in read_rows(out / "calls.csv")}


def test_the_totals_follow_from_the_trajectories_and_the_calls(out, read_rows):
    totals = read_rows(out / "service.csv")[1]
    units = [row for row in read_rows(out / "units.csv") if row["signalling"] == "coupled"]
    runs = [np.loadtxt(out / row["trajectory"], delimiter=",", skiprows=1).T for row in units]
    work_j = sum(np.diff(position) @ force[:-1].clip(0) for _, position, _, force in runs)
    assert work_j / 3.6e6 == pytest.approx(float(totals["traction_kwh"]), rel=1e-3)
    calls = [row for row in read_rows(out / "calls.csv") if row["signalling"] == "coupled"]
    late_s = [
        max(float(row["arrival_s"]) - float(row["timetabled_arrival_s"]), 0)
        for row in calls
        if row["station"] not in ("Alder Hill", "Saltings")
    ]
    assert np.mean(late_s) == pytest.approx(float(totals["mean_late_s"]))
    cost = (float(totals["substation_kwh"]) + 0.1 * sum(late_s)) / len(late_s)
    assert cost == pytest.approx(float(totals["cost"]))
    first = next(row for row in calls if row["unit"] == "1")
    assert float(first["arrival_s"]) - float(first["timetabled_arrival_s"]) >= 20
    assert (totals["units"], totals["audit_findings"], totals["failure"]) == ("8", "0", "")


def test_the_page_replays_a_merge_a_shared_platform_and_a_split(out, visit):
    page = visit(out / "report.html")
    assert page.locator("main table").first.locator("th").all_inner_texts()[2:] == [
        f"{name}\n\xa0" for name in ("Moving block", "Coupled")
    ]
    assert page.locator("img").count() == 0
    assert EVIL[:20] in page.locator("[data-part=focus]").inner_text()
    for event, place in (("a merge", "left, right to link"), ("a split", "link to 01, West")):
        page.get_by_role("button", name=f"Go to {event}").click()
        assert place in page.locator("[data-part=focus]").input_value()
        assert page.locator("[data-part=rows] tr").count() > 0
    page.get_by_role("button", name="Go to a shared platform").click()
    assert "5" in page.locator("[data-part=rows] td:last-child").all_inner_texts()


def test_a_run_that_fails_is_named_and_has_no_figures(tmp_path, read_rows, capsys, no_pictures):
    words = [*SHORT, "service.per_hour=300", "safety.enabled=false", "drivers=[flat_out]"]
    main("simulate", ["scenario=service", *words, "service.emergency_share=1", f"out={tmp_path}"])
    [row] = read_rows(tmp_path / "service.csv")
    assert (row["failure"], row["cost"], row["substation_kwh"]) == ("collision", "", "")
    assert int(row["collisions"]) > 0
    assert "Collision at" in capsys.readouterr().out
    assert "criteria missed" in (tmp_path / "report.html").read_text()


def test_a_feed_with_a_leg_that_is_too_short_and_an_overtaking(tmp_path, read_rows):
    texts = {
        "stops": "stop_id,stop_name,stop_lat,stop_lon\na,$x_1$,50,8\nb,<b>B,50.01,8\nc,C,50.03,8\n",
        "trips": "route_id,service_id,trip_id\nLínea 7,s,slow\nLínea 7,s,<i>fast\n",
        "stop_times": "trip_id,departure_time,stop_id,stop_sequence\nslow,8:00:00,a,1\n"
        "slow,8:01:00,b,2\nslow,8:09:00,c,3\n<i>fast,8:02:00,a,1\n<i>fast,8:06:00,c,2\n",
    }
    for name, text in texts.items():
        (tmp_path / f"{name}.txt").write_text(text)
    feed = shutil.make_archive(tmp_path / "Zürich (1)", "zip", tmp_path)
    words = [
        f"service.gtfs={feed}",
        "service.route=línea 7",
        "service.start=8:00",
        "service.minutes=5",
    ]
    assert main("simulate", ["scenario=service", *SHORT[:3], *words, f"out={tmp_path / 'o'}"]) == 0
    page = (tmp_path / "o" / "report.html").read_text()
    assert '<td>$x_1$</td><td>&lt;b&gt;B</td><td class="number">1</td><td class="number">60' in page
    assert "<td>&lt;i&gt;fast</td><td>slow</td>" in page
    assert "<b>B" not in page
    assert float(read_rows(tmp_path / "o" / "service.csv")[0]["mean_late_s"]) > 0


@pytest.mark.parametrize(
    ("word", "cause"),
    [
        ("network.routes.A=[north,trunck]", "unknown track 'trunck'"),
        ("network.tracks.north=nowhere.csv", "network.tracks.north=nowhere.csv"),
        ("env.train=crh3c", "platform of 'Alder Hill'"),
        ("signalling=[etcs]", "fixed_block"),
        ("service.date=2025-01-07", "give service.gtfs"),
        ("service.delays=[{unit:Z,delay_s:5}]", "has the unit 'Z'"),
    ],
)
def test_bad_input_is_refused_before_a_folder_is_made(tmp_path, capsys, word, cause):
    assert main("simulate", ["scenario=service", word, f"out={tmp_path / 'out'}"]) == 2
    assert cause in capsys.readouterr().err
    assert not (tmp_path / "out").exists()


def test_a_unit_without_a_length_is_warned_of():
    pointlike = UnitConfig(track="metro", train="unit", train_length_m=0)
    with pytest.warns(UserWarning, match="no length, so capacity is overstated"):
        read_service(NetworkConfig(), pointlike, TrafficConfig())
