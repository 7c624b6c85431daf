"""What is read past is named, no offered setting misleads, and odd figures are questioned."""

import json
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vcts.formats import Units, read_timetable, read_train
from vcts.physics import InputError, Leg, Limit, Line, Stop, Tunnel

pytestmark = pytest.mark.filterwarnings(
    "error", "ignore:.*(positions fall|no length|for the time of day|'note'|'h' in the)"
)

LINE = Line("", 6e3, (Stop(0.0, "A"), Stop(2e3, "B"), Stop(6e3, "C")), (Limit(0.0, 20.0),))
LIMITS = {"Limits": [["start_m", "end_m", "km/h"], [0, 6000, 80]]}
CLEAN = (
    "position_m,km/h,‰,radius_m\n12000,80,0,0\n12650,120,8,900\n14400,,-4,\n14900,,,0\n17200,,,\n"
)
SAME = {
    "metres beside km": "chainage_km,chainage_m,km/h,‰,radius_m\n12,0,80,0,0\n,650,120,8,900\n"
    "14,400,,-4,\n,900,,,0\n17,200,,,\n",
    "both ends split": "起点(km),起点(m),终点(km),终点(m),限速(km/h),坡度(‰),半径(m)\n"
    "12,0,12,650,80,0,0\n12,650,14,400,120,8,900\n14,400,14,900,120,-4,900\n14,900,17,200,120,-4,0\n",
    "metres before km": "m,km/h,km,‰,radius_m\n0,80,12,0,0\n650,120,12,8,900\n400,,14,-4,\n"
    "900,,14,,0\n200,,17,,\n",
    "thousands points": re.sub(r"(?m)^(\d\d)", r"\1.", CLEAN).replace(",", "\t"),
    "dashes": re.sub(r"(?<=,)(?=[,\n])", "—", CLEAN),
    "ditto marks": re.sub(r"(?<=,)(?=[,\n])", "〃", CLEAN),
    "sorted down": "\n".join([CLEAN.split()[0], *CLEAN.split()[:0:-1], ""]),
    "fractions": CLEAN.replace("‰", "slope_m_per_m")
    .replace(",8,", ",.008,")
    .replace("-4", "-.004"),
}


@pytest.mark.parametrize("shape", SAME)
def test_each_shape_gives_the_same_line(read, shape):
    assert read(SAME[shape]) == read(CLEAN)


@settings(max_examples=30)
@given(st.lists(st.tuples(st.integers(3, 30), st.integers(-30, 30)), min_size=1, max_size=6))
def test_a_table_may_be_sorted_either_way(read, values):
    rows = [
        f"{km},{10 * speed},{slope}\n" for km, (speed, slope) in enumerate(values + values[-1:])
    ]
    assert read("km,km/h,‰\n" + "".join(rows[::-1])) == read("km,km/h,‰\n" + "".join(rows))


def test_other_units(read):
    assert read("km,km/h,slope (°)\n0,80,1\n1,,\n").altitude(1000) == pytest.approx(
        17.455, abs=1e-3
    )
    assert read("km,+,km/h\n0,0,60\n1,320,\n").end_m == 1320
    assert read("miles,yards,mph\n0,0,60\n1,1320,\n").end_m == 1.75 * 1609.344


def test_a_dash_beside_empty_cells_ends_a_curve(read):
    assert read("km,km/h,radius_m\n0,80,500\n1,60,\n2,,-\n3,,\n").curves[1] == (2000, 0, 0)


TRACK = {
    "stops": {"unit": "m", "values": [0, 6000]},
    "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 80]]},
    "tunnels": {
        "units": {"position": "m", "length": "m", "cross section": "m^2"},
        "values": [[500, 0, 0], [1000, 1000, 40]],
    },
}


@pytest.mark.parametrize(
    "content",
    [
        json.dumps(TRACK),
        LIMITS | {"Tunnels": [["start_m", "end_m"], [500, 500], [1000, 2000]]},
        LIMITS | {"Tunnels": [["start_m", "length_m"], [500, 0], [1000, 1000], [3000, None]]},
        "km,km/h,tunnel\n0,80,no\n0.5,,yes\n0.5,,no\n1,,yes\n2,,no\n6,,\n",
    ],
)
def test_a_tunnel_of_no_length_is_left_out(read, content):
    assert read(content).tunnels == (Tunnel(1000, 2000),)


def test_a_line_built_with_a_tunnel_of_no_length():
    bored = Line("", 6e3, LINE.stops, LINE.limits, tunnels=(Tunnel(500, 500),))
    assert Leg(bored.reversed(), read_train("metro")).fastest_s > 0
    assert bored == LINE


def kmh(line):
    return [round(3.6 * speed) for _, speed in line.limits]


def test_a_path_keeps_what_is_shared_and_nothing_of_the_other(read):
    header = ["行别", "start_m", "end_m", "km/h"]
    rows = [["双线", 0, 6000, 80], ["上行", 100, 200, 30], ["下行", 300, 400, 50]]
    book = {
        "限速": [header, *rows],
        "曲线限速": [header, ["上行", 900, 950, 20]],
        "上行临时限速": [header[1:], [2000, 2100, 25]],
    }
    with pytest.warns(UserWarning, match="no rows follow"):
        assert kmh(read(book, path="下行")) == [80, 50, 80]
    assert kmh(read(book, path="上行")) == [80, 30, 80, 20, 80, 25, 80]


def test_two_columns_of_limits_fill_each_others_gaps(read):
    with pytest.warns(UserWarning, match="the lowest of"):
        line = read("start_m,end_m,vmax_kmh,limit_kmh\n0,900,100,\n900,2e3,,60\n2e3,3e3,90,70\n")
    assert kmh(line) == [100, 60, 70]


def test_a_track_that_heads_its_rows(read):
    text = "track,start_m,end_m,km/h\nUp,0,6000,80\n,100,200,30\nDown,0,6000,80\n,300,400,50\n"
    assert kmh(read(text, path="down")) == [80, 50, 80]
    with pytest.warns(UserWarning, match="rows 3, 5 name no track.*the one above"):
        assert kmh(read(text + "Down,500,600,60\n", path="down")) == [80, 50, 80, 60, 80]


def test_a_column_for_each_kind_of_train(read, refusal):
    text = "km,passenger_speed_kmh,freight_speed_kmh\n0,120,80\n6,,\n"
    assert "env.path=passenger or env.path=freight" in refusal(text)
    assert (kmh(read(text, path="freight")), kmh(read(text, path="passenger"))) == ([80], [120])


# The file, and the first setting that its refusal offers. UNIT and KMH are the user's to fill in.
OFFERS = [
    ("km,km/h,gradient\n0,80,0.018\n1,,-0.004\n3,,\n", "env.units.gradient=m/m"),
    ("km,km/h,gradient\n0,80,200\n1,,-150\n3,,\n", "env.units.gradient=1in"),
    ("km,km/h,gradient\n0,80,1.8\n1,,-0.4\n3,,\n", "env.units.gradient=UNIT"),
    ("km,km/h,gradient (-)\n0,80,0.018\n3,,\n", "env.columns={gradient:gradient_mperm}"),
    ("km,limit\n0,22.2\n1,33.33\n3,\n", "env.units.speed=m/s"),
    ("miles,limit\n0,60\n3,\n", "env.units.speed=UNIT"),
    ("km,limit (knots)\n0,60\n3,\n", "env.columns={limit_knots:limit_UNIT}"),
    ("position,km/h\n0,80\n850.5,\n", "env.units.position=UNIT"),
    ("km,wysokosc_m,km/h\n0,212,80\n2,230,\n5,221,\n", "env.columns={wysokosc_m:altitude}"),
    (
        "h_m,droga_m,km/h\n0,0,80\n90,5000,\n99,6000,\n",
        "env.columns={h_m:altitude,droga_m:position}",
    ),
    ("km,w (m/m),km/h\n0,0.01,80\n2,,\n", "env.columns={w_m_m:gradient}"),
    ("start_m,end_m,radius_m,km/h\n0,90,300,60\n500,900,250,45\n", "env.line_speed_kmh=KMH"),
]


@pytest.mark.parametrize(("text", "setting"), OFFERS)
def test_a_refusal_offers_only_what_the_figures_show(refusal, text, setting):
    assert re.search(r"env\.\S+=\S+", refusal(text))[0] == setting


def test_one_setting_cannot_serve_tables_in_km_and_in_metres(read, refusal):
    book = {"Limits": [["start", "end", "km/h"], [0, 6000, 80]]}
    book["Gradients"] = [["start", "end", "‰"], [1.2, 4.5, 9]]
    setting = "{Gradients_start:start_km,Gradients_end:end_km}"
    assert setting in refusal(book, units=Units("m"))
    columns = dict(pair.split(":") for pair in setting[1:-1].split(","))
    assert read(book, units=Units("m"), columns=columns).gradients[1] == (1200, 0.009)


STOPS = "km,km/h,stop,{}\n0,80,A,\n2,,B,{}\n6,,C,\n"
LINE_WARNINGS = [
    ("km,km/h,‰,altitude_m\n0,80,-2,50\n3,,,44\n", "columns 'altitude_m'"),
    ("km,km/h,dwell_s,area_m2\n0,80,30,50\n3,,,\n", "columns 'dwell_s', 'area_m2'"),
    ("km,km/h,id\n0,80,17\n3,,40\n", "columns 'id'"),
    ("km,km/h,‰,direction\n0,80,-2,left\n3,,,\n", "columns 'direction'"),
    (STOPS.format("postój (s)", 40), r"If 'postój \(s\)' holds a dwell, add .*:dwell"),
    (STOPS.format("dwell_min", 30), "a dwell of 30 min is rare. Is it in seconds"),
    (STOPS.format("dwell_s", 2), "Is it in minutes"),
    ("km,km/h\n0,22.2\n3,\n", "in m/s"),
    ("km,km/h,‰\n0,80,0.018\n3,,\n", "in m/m"),
    ("km,km/h\n0,80\n5200,\n", "in m, not km"),
    ("km,km/h,‰\n0,80,2\n1,NA,3\n3,NA,NA\n", "took 'NA' for empty cells"),
    (LIMITS | {"Gradients": [["start_m", "end_m", "‰"], [1.2, 4.5, 9]]}, "probably in km"),
]


@pytest.mark.parametrize(("content", "words"), LINE_WARNINGS, ids=[x for _, x in LINE_WARNINGS])
def test_lines_that_draw_a_warning(read, content, words):
    with pytest.warns(UserWarning, match=words):
        read(content)


def times(text, header="station,arrival,departure"):
    return "{}\nA,,{}\nB,{},{}\nC,{},\n".format(header, *text.split())


def elapsed(file):
    return [point.latest_s for point in read_timetable(file, LINE).points]


@pytest.mark.parametrize(
    "text",
    [
        *map(times, ("957 1000 1001 1006", "2357 0 1 6", "165700 170000 170100 170600")),
        *map(times, ("95700 100000 100100 100600", "8.07 8.1 8.11 8.16")),
        re.sub(r"(\d+:)", r"03/05/2024 \1", times("23:50 23:53 23:54 23:59")),
        re.sub(r"(\d+:)", r"3 May 2024 \1", times("8:00 8:03 8:04 8:09")),
        times("1657h 1700h 1701h 1706h"),
        times("0'00 3'00 4min00s 9分00秒"),
        times("0 3 4 9", "station,arrival,departure (min)"),
        times("0:00 3:00 4:00 9:00", "station,arrival (min),departure (min)"),
        times("0.00 3.00 4.00 9.00", "station,arrival,departure\n,mm.ss,mm.ss"),
        times("8:00 8:03 8:04 8:09").replace(",,", ",…,").replace(",\n", ",…\n"),
    ],
)
def test_each_way_of_typing_gives_the_same_times(save, text):
    assert elapsed(save(text)) == [0, 180, 240, 540]


def test_seconds_that_would_be_hours_as_a_clock_stay_seconds(save):
    with pytest.warns(UserWarning, match="took 100 for seconds"):
        assert elapsed(save(times("100 300 330 640"))) == [0, 200, 230, 540]


def test_a_dwell_column_parts_equal_times(save):
    text = "station,arrival,departure,dwell_s\nA,,8:00,\nB,8:04,8:04,45\nC,8:09,,\n"
    assert elapsed(save(text)) == [0, 195, 240, 540]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (times("8:00 8:03 8:04 8:09").replace("A,,", "A,通过,"), "row 2.*starts and ends at rest"),
        ("station,time,note\nA,8:00,\nB,8:03,non-stop\n", "row 3.*starts and ends at rest"),
        (times("8:00 8:03 8:04 18:09"), r"km\. Check the time of C"),
        (times("0 0.05 2.07 3.15", "station,arrival (h),departure (h)"), "unknown unit 'h'"),
        ("station,Odjazd,Przyjazd\nA,8:00,\nC,,8:09\n", "Odjazd:departure,Przyjazd:arrival"),
    ],
)
def test_timetables_that_are_refused(save, text, words):
    with pytest.raises(InputError, match=words):
        elapsed(save(text))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (times("8:00 8:03 8:33 8:39"), "at B.*a dwell of 30 min"),
        (times("0 3 4 9"), "Are its times in minutes"),
        ("station,time,km/h,remark\nA,8:00,80,x\nC,8:09,,\n", "columns 'km/h', 'remark'"),
        ({"T": [["stop", "time"], ["A", "8:00"], ["C", "8:09"]]} | LIMITS, "tables, 'Limits'"),
        ("station,time\nA,8:00\nB,8:03\nC,\n", "ignored rows 4"),
    ],
)
def test_timetables_that_draw_a_warning(save, content, words):
    with pytest.warns(UserWarning, match=words):
        elapsed(save(content))


SHORT = "mass_t: 200\nlength_m: 90\nmax_speed_kmh: 80\nbrake_kn: 200\n"
TRACTION, DAVIS = "traction_kn: 200\n", "davis_kn_kmh: [2, 0.02, 0.0005]\n"


@pytest.mark.parametrize(
    "keys",
    [
        "traction_dan: 20000\ndavis_dan_kmh: [200, 2, 0.05]",
        "traction_n: 2e5\ndavis_dan_per_t_kmh: [1, 0.01, 0.00025]",
        "traction_curve_mph_lbf: [[0, 44961.79]]\ndavis_kn_mph: [2, 0.03218688, 0.001294994]",
    ],
)
def test_a_trains_keys_take_other_units(save, keys):
    train = read_train(save(SHORT + keys, "t.yaml"))
    terms = (train.traction_n, train.davis_a_n, train.davis_b_ns_per_m, train.davis_c_ns2_per_m2)
    assert terms == pytest.approx((2e5, 2000, 72, 6.48))


@pytest.mark.parametrize("key", ["traction_kip", "tractoin_kip", "traction_power_ps", "mass_ton"])
def test_a_key_is_never_corrected_to_another_unit(refusal, key):
    assert "Did you mean" not in refusal(f"{SHORT}{DAVIS}{key}: 45", "t.yaml", read_train)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SHORT + "traction_kn: 20", "starts with 0.1 m/s².*daN"),
        (SHORT + TRACTION + "traction_power_kw: 60", "far from its top speed"),
        (SHORT.replace("brake_kn: 200", "brake_kn: 20") + TRACTION, "brakes with 0.1 m/s²"),
        (SHORT + "traction_curve_kmh_kn: [[0, 200], [22, 90]]", "Are its speeds in m/s"),
        (SHORT.replace("80", "22.2") + TRACTION, "Is the figure in m/s"),
    ],
)
def test_trains_that_draw_a_warning(save, text, words):
    with pytest.warns(UserWarning, match=words):
        read_train(save(DAVIS + text, "t.yaml"))


def quantity(value, unit):
    return {"value": value, "unit": unit}


def with_etcs(without="", **more):
    units = {"velocity": "m/s", "deceleration": "m/s^2"}
    data = {"A_brake_emergency": {"units": units, "values": [[0, 1.0]]}}
    data |= {"K_dry_rst": quantity(0.8, "-"), "K_wet_rst": quantity(0.9, "-")}
    data |= {"T_be": quantity(4, "s"), "T_traction": quantity(1, "s")}
    train = {"mass": quantity(200, "t"), "max speed": quantity(80, "km/h")}
    train |= dict.fromkeys(("max traction force", "max pn braking force"), quantity(200, "kN"))
    for power, (value, unit) in enumerate([(2e3, "N"), (72, "kg/s"), (6.48, "kg/m")]):
        train[f"rolling resistance r{power}"] = quantity(value, unit)
    data.pop(without, None)
    return json.dumps(train | {"ETCS braking data": data | more})


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_etcs("K_dry_rst", Kdry_rst=quantity(0.8, "-")), "'Kdry_rst', and no 'K_dry_rst'"),
        (with_etcs("T_be", Tbe=quantity(4, "s")), "'Tbe', and no 'T_be'"),
        (with_etcs("T_be", T_brake_emergency=quantity(4, "s")), "and no 'T_be'"),
        (with_etcs(T_be=quantity(-4, "s")), "found -4"),
        (with_etcs(T_traction=quantity(-1, "s")), "found -1"),
    ],
    ids=range(5),
)
def test_no_slip_makes_the_guaranteed_brake_better(refusal, text, words):
    assert words in refusal(text, "t.json", read_train)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (with_etcs(T_bs=quantity(3, "s")), "ignored 'T_bs'"),
        (with_etcs(Kn=quantity(3, "-")), "ignored the unknown keys 'Kn'"),
        (with_etcs("K_wet_rst"), "without 'K_wet_rst'"),
    ],
    ids=range(3),
)
def test_braking_data_that_is_unused_or_missing_is_named(save, text, words):
    with pytest.warns(UserWarning, match=words):
        read_train(save(text, "t.json"))
