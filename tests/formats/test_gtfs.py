"""GTFS, on an invented feed whose distances are known, and on three real ones."""

import math
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.formats.gtfs import Selection, feed, read_gtfs
from vcts.physics import Gradient, InputError, Limit, Line, Platform, Stop
from vcts.planning.service.conflicts import overtakings

DEGREE_M = 6_371_008.8 * math.pi / 180
PLACES_M = {"A": (0, 0), "B": (1000, 0), "C": (2500, 0), "D": (4000, 0), "S": (1600, -1200)}
WEEK = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
LOCAL = "A 08:00, B 08:02, C 08:05, D 08:08"


def degrees(north_m, east_m):
    return f"{north_m / DEGREE_M:.8f},{east_m / DEGREE_M:.8f}"


def tables(*trips, travelled=None, **changes):
    rows = []
    for number, trip in enumerate(trips or [LOCAL]):
        for order, (stop, _, time) in enumerate(x.partition(" ") for x in trip.split(", ")):
            time, along = time and f"{time}:00", travelled(PLACES_M[stop][0]) if travelled else ""
            rows.append(f"t{number},{time},{time},{stop},{10 * order},{along}\n")
    return {
        "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
        + "".join(f"{x},{x}ton,{degrees(n + 9, e)}\n" for x, (n, e) in PLACES_M.items()),
        "trips": "route_id,service_id,trip_id\n"
        + "".join(f"R,week,t{number}\n" for number in range(len(trips) or 1)),
        "stop_times": "trip_id,arrival_time,departure_time,stop_id,stop_sequence,"
        "shape_dist_traveled\n" + "".join(reversed(rows)),
        "calendar": WEEK + "week,1,1,1,1,1,0,0,20250106,20250131\n",
    } | changes


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    file = tmp_path_factory.mktemp("feed") / "feed.zip"

    def read(texts, profile=None, encoding="utf-8-sig", **selection):
        with zipfile.ZipFile(file, "w") as archive:
            for name, text in texts.items():
                archive.writestr(f"export/{name}.txt", text.replace("\n", "\r\n").encode(encoding))
        return read_gtfs(file, Selection(**selection), 20.0, profile=profile, dwell_s=20.0)

    return read


def places(service, route=0):
    return [round(stop.position_m) for stop in service.network.routes[route].line.stops]


pytestmark = pytest.mark.filterwarnings("ignore:.*straight line apart")


def test_a_bare_feed(read):
    with pytest.warns(UserWarning, match="straight line apart"):
        service = read(tables("A 8:01, B, C 8:06, D 8:08"))
    assert places(service) == [0, 1000, 2500, 4000]
    expected = [(0, 40, 60), (1, 180, 200), (2, 360, 380), (3, 480, 500)]
    assert list(service.trips[0].calls) == [pytest.approx(call) for call in expected]
    assert service.clock_s == 8 * 3600


@pytest.mark.parametrize("unit_m", [1, 1000, 0.3048, 1609.344])
def test_the_coordinates_tell_the_unit_of_distance(read, unit_m):
    service = read(tables(travelled=lambda at_m: (700 + 1.1 * at_m) / unit_m))
    assert places(service) == [0, 1100, 2750, 4400]


@pytest.mark.parametrize("step", [1, -1])
def test_distances_follow_the_shape(read, step):
    corners = [(0, 0), (1200, 0), (1200, 300), (1800, 300), (1800, 0), (4100, 0)][::step]
    shapes = "shape_id,shape_pt_sequence,shape_pt_lat,shape_pt_lon\n"
    shapes += "".join(f"s,{at},{degrees(*corner)}\n" for at, corner in enumerate(corners))
    trips = "route_id,service_id,trip_id,shape_id\nR,week,t0,s\n"
    assert places(read(tables(shapes=shapes, trips=trips))) == [0, 1000, 3100, 4600]


def test_expresses_pass_stations_on_one_track_and_may_need_to_overtake(read):
    service = read(tables("A 08:00, B 08:04, D 08:12", "A 08:02, C 08:05, D 08:08"))
    assert places(service) == [0, 1000, 2500, 4000]
    assert [[call.stop for call in trip.calls] for trip in service.trips] == [[0, 1, 3], [0, 2, 3]]
    [found] = overtakings(service.network, service.trips)
    assert (found.passing, found.passed, round(found.position_m)) == (1, 0, 1000)


def test_a_branch_merges_and_a_short_trip_starts_on_the_way(read):
    service = read(tables(LOCAL, "S 08:05, C 08:08, D 08:11", "B 08:20, C 08:23"))
    assert [route.name for route in service.network.routes] == ["Aton to Dton", "Ston to Dton"]
    assert places(service, 1) == [0, 1500, 3000]
    assert [place.position_m for place in service.network.points[0].places] == [2100, 1100]
    assert (service.trips[2].route, service.trips[2].calls[0].stop) == (0, 1)


def test_a_ring_ends_where_it_began(read):
    assert places(read(tables("B 08:00, C 08:03, S 08:06, B 08:09"))) == [0, 1500, 3000, 4342]


def test_directions_that_the_feed_does_not_name(read):
    both = tables(LOCAL, "D 08:30, B 08:35")
    assert [trip.name for trip in read(both).trips] == ["t0"]
    assert [trip.name for trip in read(both, direction="1").trips] == ["t1"]


def test_frequencies_and_the_night_after_a_service_day(read):
    every = "trip_id,start_time,end_time,headway_secs\nt0,23:00:00,24:45:00,900\n"
    service = read(tables(frequencies=every), date="2025-01-11", start="00:10")  # A Saturday.
    assert [trip.calls[0].departure_s for trip in service.trips] == [300, 1200]


def test_exceptions_to_the_calendar(read):
    dates = "service_id,date,exception_type\nweek,20250107,2\nweek,20250111,1\n"
    assert read(tables(calendar_dates=dates), date="20250111").trips
    with pytest.raises(InputError, match="does not run on 2025-01-07"):
        read(tables(calendar_dates=dates), date="2025-01-07")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252", "utf-16"])
def test_names_keep_their_accents(read, encoding):
    texts = tables()
    texts["stops"] = texts["stops"].replace("Aton", '"Léon, <b>"')
    assert read(texts, encoding=encoding).network.routes[0].station(0) == "Léon, <b>"


def test_a_line_file_is_turned_and_fitted_by_the_names_of_stations(read):
    stops = (Stop(10_000, "DTON"), Stop(11_650, "Cton station"), Stop(14_400, "Aton"))
    limits, hill = (
        (Limit(9900, 15), Limit(13_300, 10)),
        (Gradient(10_000, 0.01), Gradient(11_650, 0)),
    )
    profile = Line("own", 14_400, stops, limits, hill, platforms=(Platform(11_500, 11_650),))
    route = read(tables(), profile).network.routes[0]
    assert route.line.limits[0] == (0, 10)
    assert route.line.limits[1] == pytest.approx((1100 * 2500 / 2900, 15))
    assert route.line.altitude(4000) - route.line.altitude(0) == pytest.approx(-16.35, abs=0.3)
    assert route.platform_m(2) == pytest.approx(150)


@pytest.mark.parametrize(
    ("changes", "selection", "cause"),
    [
        ({}, {"routes": ("9",)}, "no route '9'. Choose from 'R'"),
        ({}, {"direction": "1"}, "no such direction. Choose from '0'"),
        ({}, {"date": "2025-03-01"}, r"20 dates from 2025-01-06 to 2025-01-31 \(Mon, .*, Fri\)"),
        ({}, {"date": "7 January"}, "give one such as"),
        ({}, {"start": "noon"}, "give a time such as"),
        ({}, {"start": "12:00"}, "nearest depart at 08:00"),
        ({"stops": "stop_id\nA\n"}, {}, "lacks the stop 'B'"),
        ({"stops": "stop_id\nA\nB\nC\nD\n"}, {}, "neither coordinates nor"),
        ({"trips": "route_id,trip_id\nR,t0\n"}, {}, "lacks the column service_id"),
        ({"stops": "x" * 200_000}, {}, "a line beyond the limit"),
    ],
)
def test_refusals(read, changes, selection, cause):
    with pytest.raises(InputError, match=cause):
        read(tables(**changes), **selection)


def test_a_feed_that_is_too_large_damaged_or_none(read, tmp_path, monkeypatch):
    (tmp_path / "cut.zip").write_bytes(b"PK\x03\x04 and no more")
    for source, cause in [("cut.zip", "damaged"), ("none", "no such"), ("", "lacks 'trips.txt'")]:
        with pytest.raises(InputError, match=cause):
            read_gtfs(tmp_path / source, Selection(), 20.0)
    monkeypatch.setattr(feed, "MAX_FEED_BYTES", 400)
    with pytest.raises(InputError, match="above the limit of 400"):
        read(tables())


@pytest.mark.filterwarnings("ignore")
@given(st.sampled_from(list(tables())), st.floats(0, 1), st.integers(0, 9), st.text('09:,."\n-e'))
def test_a_damaged_table_is_read_or_refused(read, table, share, length, text):
    texts = tables(LOCAL, "S 08:05, C 08:08, D 08:11")
    at = int(share * len(texts[table]))
    texts[table] = texts[table][:at] + text + texts[table][at + length :]
    try:
        service = read(texts)
    except InputError as error:
        assert len(str(error)) < 600
    else:
        assert all(trip.calls[0].arrival_s >= 0 for trip in service.trips)


@pytest.mark.parametrize(
    ("name", "selection", "trips", "stations", "length_km"),
    [
        ("buenavista", Selection(), 2, 12, 41.5),
        ("caltrain", Selection(("Local",), "1", "2017-07-25", "09:00"), 1, 22, 75.3),
        ("nyc_subway_gtfs.zip", Selection(("1",), "0", "2025-01-07"), 16, 38, 23.5),
    ],
)
def test_real_feeds(reference_data, name, selection, trips, stations, length_km):
    service = read_gtfs(reference_data / "gtfs" / name, selection, 20.0)
    assert (len(service.trips), len(places(service))) == (trips, stations)
    assert places(service)[-1] / 1000 == pytest.approx(length_km, abs=0.1)
