"""Timetables, as people type them and as TTOBench gives them."""

import json
import math
import re
import warnings
from dataclasses import replace
from datetime import datetime, time, timedelta
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.formats import read_timetable
from vcts.physics import InputError, Limit, Line, Platform, Stop, Timetable, TimingPoint

pytestmark = pytest.mark.filterwarnings("error")

STOPS = (
    Stop(100.0, "West"),
    Stop(2000.0, "济南西"),
    Stop(3500.0, "Mid Town"),
    Stop(5200.0, "East"),
)
LINE = Line("line", 5400.0, STOPS, (Limit(0.0, 22.0),))
NAMELESS = replace(LINE, stops=tuple(Stop(stop.position_m) for stop in STOPS))


def stop(at, time_s=None):
    window = (0, math.inf) if time_s is None else (time_s, time_s)
    return TimingPoint(STOPS[at].position_m, *window, 0, 0, STOPS[at].name)


POINTS = (stop(0, 0), stop(1, 180), stop(1, 240), stop(3, 540))


def table(times, header="station,arrival,departure"):
    a, b, c, d = times.split("|")
    return f"{header}\nWest,,{a}\n济南西,{b},{c}\nEast,{d},\n"


def sheet(a, b, c, d):
    return {"T": [["车站", "到点", "发点"], ["West", None, a], ["济南西", b, c], ["East", d]]}


CLEAN = table("08:00|08:03|08:04|08:09")
MINUTES = (0, 3, 4, 9)
TYPED = {
    **{
        times: table(times)
        for times in (
            "8:00:30|8:03:30|8:04:30|8:09:30",
            "0|180|240|540",
            "28800|28980|29040|29340",
            "0 s|3 min|240s|9min",
            "0:00:00|0:03:00|0:04:00|0:09:00",
            "23:55|23:58|23:59|00:04",
            "23:57|00:00|00:01|00:06",
            "23:57|24:00|24:01|24:06",
            "23:57|00:00+1|0:01 (+1)|次日00:06",
            "11:57 PM|12:00 AM|12:01 am|12:06 a.m.",
            "11:57 AM|12:00 PM|12:01 PM|12:06 PM",
            "8h00|8h03|8h04|8h09",
            "08.00|08.03|08.04|08.09",
            "0800|0803|0804|0809",
            "８：００|8点03分|8时4分0秒|上午8:09",
            "08:00½|08:03½|08:04½|08:09½",
            "2024-02-29 23:57|2024-03-01 00:00:00|2024-03-01T00:01|2024/3/1 0:06",
            "0.333333|0.335417|0.336111|0.339583",
        )
    },
    "minutes": table("0|3|4|9", "Station,Arrival (min),Departure [min]"),
    "minutes and seconds": table("0:00|3:00|4:00|9:00", "Station,Arr. (mm:ss),Dep. (mm:ss)"),
    "Chinese": table("08:00|08:03|08:04|08:09", "站名,到达时间,出发时刻"),
    "German": table("08:00|08:03|08:04|08:09", "Bahnhof,an,ab"),
    "merged header": table("08:00|08:03|08:04|08:09", "车站,时刻,\n,到达,出发"),
    "dashes": CLEAN.replace(",,", ",--:--,").replace(",\n", ",—\n"),
    "times before and after": CLEAN.replace(",,", ",07:50,").replace(",\n", ",08:20\n"),
    "names loosely": CLEAN.replace("West", "WEST station").replace("济南西", "济南西站"),
    "a station without times": CLEAN.replace("East", "Mid Town,,\nEast"),
    "a station passed": CLEAN.replace("East", "Mid Town,pass,pass\nEast"),
    "a row for each time": "station,time\nWest,8:00\n济南西,8:03\n,8:04\nEast,8:09\n",
    "a row for each event": CLEAN.replace("08:03,", "08:03,\n济南西,,"),
    "positions": "km,arrival,departure\n0.1,,8:00\n2,8:03,8:04\n5.2,8:09,\n",
    "numbers": "stop,arrival_s,departure_s\n0,,0\n1,180,240\n3,540,\n",
    "dwells": "序号,车站,到达,停站时间\n1,West,8:00,\n2,济南西,8:03,1分钟\n3,East,8:09,\n",
    "time cells": sheet(*(time(8, minute) for minute in MINUTES)),
    "date cells": sheet(*(datetime(2024, 5, 1, 23, 57) + timedelta(minutes=m) for m in MINUTES)),
    "durations past a day": sheet(*(timedelta(hours=23, minutes=57 + m) for m in MINUTES)),
    "times past a day": sheet(time(23, 57), *(datetime(1900, 1, 1, 0, m) for m in (0, 1, 6))),
    "shares of a day": sheet(*((23 * 60 + 57 + m) % 1440 / 1440 for m in MINUTES)),
}


@pytest.mark.parametrize("way", TYPED)
def test_each_way_of_typing_gives_the_same_timetable(save, way):
    timetable = read_timetable(save(TYPED[way]), LINE)
    assert (timetable.points, timetable.reverse) == (POINTS, False)


def test_however_it_is_saved(ways):
    for file in ways(CLEAN):
        assert read_timetable(file, LINE) == Timetable(file.name, POINTS, clock_s=8 * 3600)


@given(st.integers(0, 86_399), st.lists(st.integers(1, 1500), min_size=3, max_size=3))
def test_any_time_of_day_gives_the_same_elapsed_times(save, start_s, steps):
    elapsed = [sum(steps[:n]) for n in range(4)]
    clocks = (datetime(2024, 1, 1) + timedelta(seconds=start_s + x) for x in elapsed)
    with warnings.catch_warnings(action="ignore"):  # Many of these times are implausible.
        timetable = read_timetable(save(table("|".join(f"{x:%H:%M:%S}" for x in clocks))), LINE)
    assert [point.latest_s for point in timetable.points] == elapsed
    assert timetable.clock_s == start_s


@pytest.mark.parametrize("row", ["Mid Town,pass,8:06", "mid-town,…,8:06", "Mid Town,8:06,通过"])
def test_a_passing_time_is_a_point_without_a_stop(save, row):
    points = read_timetable(save(CLEAN.replace("East", f"{row}\nEast")), LINE).points
    assert points == (*POINTS[:3], TimingPoint(3500, 360, 360, name="Mid Town"), POINTS[3])


def test_one_column_of_times_leaves_the_arrivals_on_the_way_open(save):
    points = read_timetable(save("station,time\nWest,8:00\n济南西,8:04\nEast,8:09\n"), LINE).points
    assert points == (POINTS[0], stop(1), *POINTS[2:])


@pytest.mark.parametrize("reverse", [False, True])
def test_stations_listed_backwards_turn_the_line(save, reverse):
    line = replace(LINE, platforms=(Platform(1880.0, 2000.0),))
    text = "station,arrival,departure\nEast,,0\n济南西,300,330\nWest,500,\n"
    timetable = read_timetable(save(text), line, reverse=reverse)
    assert timetable.reverse
    assert [point.position_m for point in timetable.points] == [200, 3520, 3520, 5300]
    assert {(x.position_m, x.name) for x in timetable.points} < set(line.reversed().stops)


def test_a_line_without_names_takes_the_timetables(save):
    text = CLEAN.replace("East", "Mid Town,,\nEast")
    assert read_timetable(save(text), NAMELESS).points == POINTS


def test_a_ring_ends_at_the_name_with_which_it_began(save):
    ring = replace(LINE, stops=(*STOPS[:3], Stop(5200.0, "West")))
    assert read_timetable(save(CLEAN.replace("East", "West")), ring).points[-1].position_m == 5200


def test_unknown_headers_are_asked_for(save):
    file = save(table("08:00|08:03|08:04|08:09", "Stacja,Przyjazd,Odjazd"))
    setting = "env.columns={Stacja:stop,Przyjazd:arrival,Odjazd:departure}"
    with pytest.raises(InputError, match=re.escape(setting)):
        read_timetable(file, LINE)
    columns = {"Stacja": "stop", "Przyjazd": "arrival", "Odjazd": "departure"}
    assert read_timetable(file, LINE, columns=columns).points == POINTS


REFUSED = [
    (CLEAN.replace("East", "Eats"), "row 4, column 'station': 'line' has no stop 'Eats'. Did you"),
    (CLEAN.replace("08:03", "08:63"), "row 3, column 'arrival': '08:63' is no time"),
    (CLEAN.replace("08:03", "-5"), "'-5' is no time"),
    (CLEAN.replace("08:04", "08:02"), "row 3, column 'departure': '08:02' lies before"),
    (CLEAN.replace("East", "Mid Town").replace("济南西", "East"), "does not lie beyond 'East'"),
    (table("0:00|3:00|4:00|9:00"), "9 hours for 5.1 km"),
    (CLEAN[: CLEAN.index("济")], "found 1 stations with a time"),
    ("km,arrival,departure\n0.1,,0\n52,500,\n", "52000 m lies outside 'line'"),
    ("position_m,speed_limit_kmh\n0,80\n900,\n", "not a station with its arrival"),
    (CLEAN + "\nBack\n" + CLEAN.replace("station", "stop"), "a second timetable"),
    ('{"stops": {}}', "describe no timetable"),
]


@pytest.mark.parametrize(("text", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_timetables_are_refused_with_place_and_value(refusal, text, words):
    assert words in refusal(text, "times.txt", lambda file: read_timetable(file, LINE))


def test_reverse_against_the_order_of_the_stations_is_refused(save):
    with pytest.raises(InputError, match=r"Drop env\.reverse=true"):
        read_timetable(save(CLEAN), LINE, reverse=True)


WINDOWS = Path(__file__).parents[1] / "cases" / "journey_windows.json"
ST_GALLEN = Line("CH_StGallen_Wil.json", 29556.1, (Stop(0.0), Stop(29556.1)), (Limit(0.0, 30.0),))


def journey(*rows):
    document = json.loads(WINDOWS.read_text())
    document["timing points"]["values"] = rows
    return json.dumps(document)


def test_a_ttobench_journey():
    assert [point[:5] for point in read_timetable(WINDOWS, ST_GALLEN).points] == [
        (0, 0, 0, 0, 0),
        (12500, 420, 450, 10 / 3.6, math.inf),
        (15000, 600, 620, 0, 0),
        (15000, 740, 780, 0, 0),
        (20000, 1000, 1030, 0, math.inf),
        (29556.1, 1400, 1450, 0, 0),
    ]


def test_a_journey_for_another_track_is_questioned():
    with pytest.warns(UserWarning, match="the journey is for 'CH_StGallen_Wil'"):
        read_timetable(WINDOWS, replace(ST_GALLEN, name="other"))


def test_a_journey_with_falling_positions_and_a_stop_of_one_point(save):
    text = journey([29556.1, 0, 0, 0, 0], [20000, 500, 600, 0, 0], [0, None, 1800, 0, 0])
    timetable = read_timetable(save(text, "back.json"), ST_GALLEN)
    assert timetable.reverse
    at_m = pytest.approx(9556.1)
    assert [point[:3] for point in timetable.points[1:3]] == [(at_m, 500, 600), (at_m, 0, math.inf)]


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([[9000, 500, 600, 10, None]], "begin and end with a stop"),
        ([[9000, 600, 500, 0, 0]], "9000 m is due by 500 s"),
        ([[500, 90, 99, 60, 50], [9000, 500, 600, 0, 0]], "no speed lies from 60 to 50 km/h"),
        ([[800, 0, 90, 0, None], [500, 0, 99, 0, None], [900, 0, 600, 0, 0]], "500 m follows 800"),
        ([[9000, 500, 600, 0, 0], [9000, 700, 800, 0, 0]], "the stop at 9000 m has 2 points"),
    ],
)
def test_a_journey_that_contradicts_itself_is_refused(save, rows, words):
    with pytest.raises(InputError, match=rf"bad\.json.*{words}"):
        read_timetable(save(journey([0, 0, 0, 0, 0], *rows), "bad.json"), ST_GALLEN)
