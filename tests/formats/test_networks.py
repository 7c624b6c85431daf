"""Tracks with few stations, the networks that they make, and tables of trips."""

import json

import pytest

from vcts.formats import read_line, read_train
from vcts.formats.network import example_network, read_network
from vcts.formats.trips import read_trips
from vcts.physics import InputError
from vcts.physics.network import Call, Trip

TRACKS = {
    "one.csv": "position_m,speed_limit_kmh,gradient_permil,stop\n"
    "5000,72,10,\n5200,,,Mill\n6000,,,\n",
    "none.csv": "position_m,speed_limit_kmh\n0,36\n300,\n",
    "platform.csv": "Stations\nstart_m,end_m,name\n100,270,Quay\n\nSpeed limits\n"
    "start_m,end_m,speed_limit_kmh\n0,700,54\n",
    "ends.csv": "position_m,speed_limit_kmh,stop\n0,72,Quay\n900,,Pier\n",
    "bench.json": json.dumps(
        {
            "stops": {"unit": "m", "values": [100]},
            "speed limits": {
                "units": {"position": "m", "velocity": "km/h"},
                "values": [[0, 72], [400, 72]],
            },
        }
    ),
}


@pytest.fixture
def network(tmp_path):
    for name, text in TRACKS.items():
        (tmp_path / name).write_text(text)
    tracks = {name.partition(".")[0]: tmp_path / name for name in TRACKS}
    return lambda **routes: read_network(tracks, {k: v.split() for k, v in routes.items()})


def test_tracks_join_end_to_start(network):
    joined = network(A="one none platform", B="bench platform")
    line = joined.routes[0].line
    assert line.stops == ((200, "Mill"), (1570, "Quay"))
    assert line.limits == ((0, 20), (1000, 10), (1300, 15))
    assert line.altitude([1000, 2000]) == pytest.approx([10, 10])
    assert [joined.routes[0].platform_m(stop) for stop in (0, 1)] == [None, 170]
    [points] = joined.points
    assert points.places == ((0, 1300, 0), (1, 400, 1))
    assert joined.shared(0, 1) == [(1300, 2000, -900)]


def test_a_line_still_needs_two_stops(network, tmp_path):
    with pytest.raises(InputError, match="only stop"):
        read_line(tmp_path / "one.csv")


def test_a_station_where_two_tracks_meet_is_one(tmp_path):
    (tmp_path / "a.csv").write_text("position_m,speed_limit_kmh,stop\n0,72,Mill\n800,,Quay\n")
    (tmp_path / "b.csv").write_text(TRACKS["ends.csv"])
    joined = read_network({x: tmp_path / f"{x}.csv" for x in "ab"}, {"A": "ab"})
    assert joined.routes[0].line.stops == ((0, "Mill"), (800, "Quay"), (1700, "Pier"))


@pytest.mark.parametrize(
    ("routes", "cause"),
    [
        ({"A": "one trunk"}, "unknown track 'trunk'"),
        ({"A": "one none"}, "one station only"),
        ({"A": "one platform", "B": "platform one"}, "circle"),
        ({"A": "one platform one"}, "circle"),
        ({"A": ""}, "no track"),
        ({}, "no route"),
    ],
)
def test_bad_networks(network, routes, cause):
    with pytest.raises(InputError, match=cause):
        network(**routes)


def test_a_unit_must_fit_the_platforms_where_it_calls():
    trips = [Trip("", 0, (Call(0, 0, 30), Call(2, 200, 230)))]
    example_network().require_platforms(read_train("unit").length_m, trips)
    with pytest.raises(InputError, match=r"171 m long.*Alder Hill.*170 m"):
        example_network().require_platforms(171, trips)


def trips_of(tmp_path, text):
    (tmp_path / "trips.csv").write_text(text)
    return read_trips(tmp_path / "trips.csv", example_network(), lambda *_: 100.0, 20.0)


def test_a_table_with_a_row_for_each_call(tmp_path):
    (late, first), clock_s = trips_of(
        tmp_path,
        "Trip ID;Station;Arrival;Departure;delay_s\n"
        "=1+1;Saltings;;00:01;\n;Crossgate;00:04;00:04;\n;Exchange;00:06;;\n"
        "7;alder hill;23:50;23:59;45\n7;Brickfields;00:01:00;00:01:40;\n7;Guildhall;00:07;00:20;\n",
    )
    assert clock_s == 86_400 - 60
    assert late == Trip("7", 0, (Call(0, 0, 0), Call(1, 120, 160), Call(4, 480, 500)), 45)
    assert first == Trip("=1+1", 1, (Call(0, 100, 120), Call(2, 300, 320), Call(3, 420, 440)))


def test_a_table_with_first_departures(tmp_path):
    trips, clock_s = trips_of(tmp_path, "route,departure_s\nB,90\nA,30\n")
    assert clock_s is None
    assert [trip.route for trip in trips] == [0, 1]
    assert trips[1].calls[:2] == ((0, 70, 90), (1, 190, 210))
    assert len(trips[1].calls) == 8


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("route,departure\nC,08:00\n", "route is 'C'. Give one of 'A', 'B'"),
        ("route,station,departure\nA,Exchang,08:00\n", "Did you mean 'Exchange'"),
        ("trip,station,departure\n1,Exchange,08:00\n1,Crossgate,08:02\n", "order of travel"),
        ("trip,station,departure\n1,Crossgate,08:02\n1,Exchange,08:00\n", "before the time above"),
        ("route,station,departure\nA,Waterside,08:00\n", "where its route ends"),
        ("route,departure\nA,\n", "first departure"),
        ("route,departure\nA,soon\n", "no time"),
        ("route,departure,delay_s\nA,08:00,-4\n", "no delay"),
        ("route,when\nA,08:00\n", "no column of arrivals"),
        ("route,departure\n", "found 0 trips"),
    ],
)
def test_bad_tables_of_trips(tmp_path, text, cause):
    with pytest.raises(InputError, match=cause):
        trips_of(tmp_path, text)
