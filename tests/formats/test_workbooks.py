"""Workbooks as engineers keep them. All are invented, and most describe one and the same line."""

import re
import shlex
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.conf.leg_config import LegConfig
from vcts.formats import Units, read_line
from vcts.formats.typed import typed
from vcts.physics import Curve, Gradient, InputError, Limit, Line, Stop

LINE = Line(
    "",
    5200.0,
    (Stop(0.0, "West"), Stop(2900.0, "Mid"), Stop(5200.0, "East")),
    (Limit(0.0, 80 / 3.6), Limit(600.0, 60 / 3.6), Limit(2400.0, 80 / 3.6)),
    (Gradient(600.0, 0.0085), Gradient(2400.0, -0.004), Gradient(4000.0, 0.0)),
    (Curve(600.0, 1 / 450, 1 / 450), Curve(2400.0, 0.0, 0.0)),
)
STATIONS = [["West", 0], ["Mid", 2900], ["East", 5200]]
LIMITS = [[0, 600, 80], [600, 2400, 60], [2400, 5200, 80]]
GRADIENTS = [[0, 600, 0], [600, 2400, 8.5], [2400, 4000, -4]]
CURVES = [[600, 2400, 450]]
BODIES = (STATIONS, LIMITS, GRADIENTS, CURVES)


def book(*tables):
    """Each table is 'title|header|header', in the order of `BODIES`."""
    named = (table.split("|") for table in tables)
    return {title: [header, *body] for (title, *header), body in zip(named, BODIES, strict=False)}


BOOK = book(
    "Stations|name|position_m",
    "Limits|start_m|end_m|limit_kmh",
    "Gradients|start_m|end_m|gradient_permil",
    "Curves|start_m|end_m|radius_m",
)


def without(title, sheets=BOOK):
    return {name: rows for name, rows in sheets.items() if name != title}


def beside(*tables, gap=1):
    """Tables side by side, with `gap` empty columns between them."""
    rows = [[] for _ in range(max(map(len, tables)))]
    for table in tables:
        width = len(rows[0]) + max(map(len, table)) + gap
        for row, cells in zip(rows, table + [[]] * len(rows), strict=False):
            row += cells + [None] * (width - len(row) - len(cells))
    return rows


def unsigned(header, up, down, level=None, legend=()):
    rows = [[0, 600, 0, level], [600, 2400, 8.5, up], [2400, 4000, 4, down]]
    table = [["start_m", "end_m", "gradient_permil", header], *rows]
    return BOOK | {"Gradients": beside(table, list(legend), gap=2) if legend else table}


def exported(nothing):
    """A row every 10 m."""
    names = {at: name for name, at in STATIONS}

    def value(rows, at):
        return next((value for start, end, value in rows if start <= at < end), 0)

    return "s_m,vmax_kmh,slope_permil,radius_m,station\n" + "".join(
        f"{at},{value(LIMITS, at) or 80},{value(GRADIENTS, at)},{value(CURVES, at)},"
        f"{names.get(at, nothing)}\n"
        for at in range(0, 5210, 10)
    )


CHINESE = book(
    "车站|车站名称|公里标（m）",
    "限速|限速起点（m）|限速终点（m）|限速值（km/h）",
    "坡道|坡道始点\n（m）|坡道终点\n（m）|坡度（千分之）",
    "曲线|曲线起始公里标/m|曲线终止公里标/m|曲线半径/m",
)
FALLING = {
    title: [rows[0], *([b, a, -x if title == "Gradients" else x] for a, b, x in rows[:0:-1])]
    for title, rows in without("Stations").items()
}
SAME = {
    "headers with the table's name": CHINESE,
    "the line's name first": {f"A1-A14线路{title}": rows for title, rows in CHINESE.items()},
    "the line's name in English": {f"Red Line {title.lower()}": x for title, x in BOOK.items()},
    "the line's name last": {f"{title} of line 4": rows for title, rows in BOOK.items()},
    "titles cut short": book(
        "sta|name|position_m",
        "lim|start_m|end_m|value (km/h)",
        "grad|start_m|end_m|value (‰)",
        "curv|start_m|end_m|value (m)",
    ),
    "no titles": {f"Sheet{n}": rows for n, rows in enumerate(CHINESE.values())},
    "traditional Chinese": book(
        "車站|站名|里程(m)",
        "速度限制|起點(m)|終點(m)|限速(km/h)",
        "坡度|起點(m)|終點(m)|坡度(‰)",
        "曲線|起點(m)|終點(m)|半徑(m)",
    ),
    "German": book(
        "Bahnhöfe|Betriebsstelle|Lage [m]",
        "Geschwindigkeiten|von [m]|bis [m]|VzG [km/h]",
        "Neigungen|Anfang [m]|Ende [m]|Neigung [‰]",
        "Bögen|Bogenanfang [m]|Bogenende [m]|Halbmesser [m]",
    ),
    "French": book(
        "Gares|Nom de la gare|PK (m)",
        "Vitesses|PK début (m)|PK fin (m)|Vitesse maximale (km/h)",
        "Déclivités|Début (m)|Fin (m)|Pente (mm/m)",
        "Courbes|De (m)|À (m)|Rayon (m)",
    ),
    "Spanish": book(
        "Estaciones|Nombre|PK (m)",
        "Velocidades|PK inicial (m)|PK final (m)|Velocidad máxima (km/h)",
        "Rasantes|Desde (m)|Hasta (m)|Pendiente (‰)",
        "Curvas|Inicio (m)|Fin (m)|Radio (m)",
    ),
    "Russian": book(
        "Станции|Название станции|Координата, м",
        "Ограничения|Начало, м|Конец, м|Скорость, км/ч",
        "Уклоны|Начало, м|Конец, м|Уклон, ‰",
        "Кривые|Начало кривой, м|Конец кривой, м|Радиус, м",
    ),
    "Japanese": book(
        "駅|駅名|キロ程(m)",
        "制限速度|始点(m)|終点(m)|制限速度(km/h)",
        "勾配|開始位置(m)|終了位置(m)|勾配(‰)",
        "曲線|始点(m)|終点(m)|曲線半径(m)",
    ),
    "Korean": book(
        "정거장|역명|위치(m)",
        "제한속도|시점(m)|종점(m)|제한속도(km/h)",
        "구배|시점(m)|종점(m)|구배(‰)",
        "곡선|시점(m)|종점(m)|곡선반경(m)",
    ),
    "value in the middle": BOOK
    | {title: [[a, x, b] for a, b, x in rows] for title, rows in without("Stations").items()},
    "numbered rows and remarks": {
        title: [
            ["序号", *rows[0], "备注"],
            *([n, *row, "新建"] for n, row in enumerate(rows[1:], 1)),
        ]
        for title, rows in CHINESE.items()
    },
    "a legend of words": {
        title: beside(
            rows, [["说明"], ["上坡为正，下坡为负"], [], ["半径0表示直线"], ["单位：m"]], gap=2
        )
        for title, rows in CHINESE.items()
    },
    "a legend of our own words and numbers": {
        title: beside(rows, [["限速", 87], ["起点", "区段的起点"], [1, "复核"], [], [2, "未复核"]])
        for title, rows in CHINESE.items()
    },
    "a note right of a ragged CSV": "Stations\nname,position_m\nWest,0,,,old depot\nMid,2900\n"
    "East,5200\n\nposition_m,km/h,‰,radius_m\n0,80,0,0\n600,60,8.5,450,,,checked\n2400,80,-4,0\n"
    "4000,,0,\n5200,,,\n",
    "side by side": {"线路": beside(*CHINESE.values())},
    "side by side and touching": {"线路": beside(*reversed(CHINESE.values()), gap=0)},
    "side by side under titles": {"Line": beside(*([[t], *rows] for t, rows in BOOK.items()))},
    "stations in the direction of travel": BOOK
    | {"Stations": [["name", "km"], ["East", 5.2], ["Mid", 2.9], ["West", 0]]},
    "everything in the direction of travel": BOOK | FALLING,
    "changes in the direction of travel": "position_m,km/h,‰,radius_m,stop\n5200,80,0,0,East\n"
    "4000,,4,,\n2900,,,,Mid\n2400,60,-8.5,450,\n600,80,0,0,\n0,,,,West\n",
    "rows in no order": BOOK | {"Limits": [BOOK["Limits"][at] for at in (0, 3, 1, 2)]},
    "a restriction within a limit": BOOK
    | {"Limits": [BOOK["Limits"][0], [0, 5200, 80], LIMITS[1]]},
    "ends that include their metre": BOOK
    | {"Limits": [BOOK["Limits"][0], [0, 599, 80], [600, 2399, 60], [2400, 5200, 80]]},
    "a curve's limit under the line's": BOOK
    | {
        "Limits": [BOOK["Limits"][0], [0, 5200, 80]],
        "Curves": [
            ["start_m", "end_m", "radius_m", "方向", "曲线限速(km/h)"],
            [*CURVES[0], "左", 60],
        ],
    },
    "a sheet of temporary limits": BOOK
    | {"Limits": [BOOK["Limits"][0], [0, 5200, 80]], "临时限速": [BOOK["Limits"][0], LIMITS[1]]},
    "the stations between which a section lies": BOOK
    | {
        "Limits": [
            ["起点站", "终点站", *CHINESE["限速"][0]],
            *(["West", "East", *x] for x in LIMITS),
        ]
    },
    "bridges, signals, vertical curves and a train": BOOK
    | {
        "桥梁": [["中心里程(m)", "桥长(m)", "名称"], [900, 120, "一号桥"], [3000, 80, "二号桥"]],
        "Signals": [["name", "position_m"], ["S1", 100], ["S2", 900]],
        "竖曲线": [["起点(m)", "终点(m)", "半径(m)"], [550, 650, 5000]],
        "牵引曲线": [["速度(km/h)", "牵引力(kN)"], [0, 300], [80, 120]],
    },
    "up and down": unsigned("up/down", "Up", "Down", "Level"),
    "上坡 and 下坡": unsigned("坡向", "上坡", "下坡", "平坡"),
    "rising and falling": unsigned("R/F", "rising", "falling"),
    "arrows among the remarks": unsigned("备注", "↑", "↓"),
    "signs": unsigned("sign", "+", "-"),
    "only descents marked": unsigned("direction", None, "down"),
    "a flag that its header explains": unsigned("上下坡（1为下坡，0为上坡）", 0, 1, 1),
    "a flag that a legend explains": unsigned(
        "上/下坡", 1, 0, 0, [["图例"], [1, "上坡"], [0, "下坡"]]
    ),
    "a flag that its name explains": unsigned("is_downhill", False, True, False),
    "a column each for climbs and descents": BOOK
    | {
        "Gradients": [
            ["起点(m)", "终点(m)", "上坡(‰)", "下坡(‰)"],
            [600, 2400, 8.5],
            [2400, 4000, None, 4],
        ]
    },
    "a stopping point on a platform": BOOK
    | {
        "Stations": [
            ["站名", "站台起点(m)", "站台中心(m)", "站台终点(m)", "停车点(m)"],
            *([name, at - 115, at - 55, at + 5, at] for name, at in STATIONS),
        ]
    },
    "directions in the cells": BOOK
    | {"Gradients": [BOOK["Gradients"][0], [600, 2400, "上坡8.5"], [2400, 4000, "1 in 250 F"]]},
    "altitudes": BOOK
    | {"Gradients": [["km", "elevation (m)"], [0, 0], [0.6, 0], [2.4, 15.3], [4, 8.9], [5.2, 8.9]]},
    "lengths": BOOK
    | {
        "Gradients": [
            ["起点里程", "坡长(m)", "坡度(‰)"],
            ["右DK0+600", 1800, 8.5],
            ["2,4+00", 1600, -4],
        ]
    },
    "steps for plotting": without("Limits")
    | {"v": [["x_m", "v_kmh"], [0, 80], [600, 80], [600, 60], [2400, 60], [2400, 80], [5200, 80]]},
    "names beside a flag": BOOK
    | {
        "Stations": [
            ["站名", "里程(m)", "是否停车"],
            *([name, at, "是"] for name, at in STATIONS[:2]),
            ["Junction", 3500, "否"],
            ["East", 5200, "是"],
        ]
    },
    "spaces for commas": "position_m  limit_kmh gradient_permil radius_m stop\n0 80 0 0 West\n"
    "600 60 8.5 450 -\n2400 80 -4 0 -\n2900 80 -4 0 Mid\n4000 80 0 0 -\n5200 80 0 0 East\n",
    **{f"every 10 m with {x}": exported(x) for x in ("FALSE", "0", "no", "无", "nan", "None")},
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("shape", SAME)
def test_each_shape_gives_the_same_line(read, shape):
    assert read(SAME[shape]) == LINE


def follow(file, words=()):
    """Paste the first setting that each refusal offers, until the file is read."""
    settings = dict(word.split("=", 1) for word in words)
    for _ in range(12):
        env = {"track": str(file), "units": {}}
        for key, value in settings.items():
            _, *group, name = key.split(".")
            (env[group[0]] if group else env)[name] = float(value) if "kmh" in key else value
        try:
            with warnings.catch_warnings(action="ignore"):
                return replace(typed(LegConfig, env).read_line(), name=""), settings
        except InputError as error:
            offered = re.search(r"'env\.[^']+'|env\.[\w.]+=\S\S*", str(error))
            assert offered, error
            key, value = shlex.split(offered[0])[0].split("=", 1)
            assert settings.get(key) != value, error
            settings[key] = value
    raise AssertionError(settings)


POLISH = book(
    "Stacje|Nazwa|Oś [m]",
    "Prędkości|Początek odcinka [m]|Koniec (wg planu) [m]|Prędkość [km/h]",
    "Pochylenia|Początek odcinka [m]|Koniec (wg planu) [m]|Pochylenie [‰]",
    "Łuki|Początek odcinka [m]|Koniec (wg planu) [m]|Promień [m]",
)
CURVE_LIMITS = without("Limits") | {
    "Curves": [
        ["start_m", "end_m", "radius_m", "限速(km/h)"],
        [*CURVES[0], 60],
        [3000, 3100, 0, "/"],
    ]
}
ASKED = {
    "no units": (
        book(
            "车站|站名|公里标",
            "限速|起始公里标|终止公里标|限速",
            "坡度|起始公里标|终止公里标|坡度",
            "曲线|起始公里标|终止公里标|半径",
        ),
        {"env.units.position", "env.units.speed", "env.units.gradient"},
    ),
    "unknown ends": (
        BOOK
        | {
            "Gradients": [
                ["直缓点 (m)", "坡度(‰)", "缓直点（m）"],
                *([a, x, b] for a, b, x in GRADIENTS),
            ]
        },
        {"env.columns"},
    ),
    "an unknown value": (
        BOOK | {"Gradients": [["start_m", "end_m", "i"], *GRADIENTS]},
        {"env.columns", "env.units.gradient"},
    ),
    "an unknown language": (
        BOOK | without("Łuki", without("Stacje", POLISH)) | {"Limits": [], "Gradients": []},
        {"env.columns"},
    ),
    "no header": (
        BOOK | {"Gradients": GRADIENTS},
        {"env.columns", "env.units.position", "env.units.gradient"},
    ),
    "a flag": (unsigned("上下坡", 1, 0, 0), {"env.uphill_flag"}),
    "an unknown flag": (unsigned("Typ [a,b]", 1, 0, 1), {"env.columns", "env.uphill_flag"}),
    "a flag without a header": (unsigned(None, 1, 0, 1), {"env.columns", "env.uphill_flag"}),
    "downhill positive": (
        BOOK
        | {
            "Gradients": beside(
                [BOOK["Gradients"][0], [600, 2400, -8.5], [2400, 4000, 4]], [["注：下坡为正"]]
            )
        },
        {"env.columns"},
    ),
    "two columns for one thing": (
        BOOK | {"Curves": [[*BOOK["Curves"][0], "R (ft)"], [*CURVES[0], 1476]]},
        {"env.columns"},
    ),
    "an unknown sheet of stations": (
        without("Stations") | {"Stacje": [["Nazwa", "km"], *([x, m / 1000] for x, m in STATIONS)]},
        {"env.columns"},
    ),
    "an unknown column of stations": (exported("").replace("station", "Location"), {"env.columns"}),
    "a gap in the limits": (
        BOOK | {"Limits": [BOOK["Limits"][0], LIMITS[0], LIMITS[1], [3000, 5200, 80]]},
        {"env.line_speed_kmh"},
    ),
    "sheets for two tracks": (
        without("Gradients")
        | {"下行坡道": BOOK["Gradients"], "上行坡道": [BOOK["Gradients"][0], [0, 9, 1]]},
        {"env.path"},
    ),
    "rows for two tracks": (
        BOOK
        | {
            "Gradients": [
                ["行别", *BOOK["Gradients"][0]],
                *(["下行", *row] for row in GRADIENTS),
                ["上行", 0, 5200, 2],
            ]
        },
        {"env.path"},
    ),
    "unsigned beside altitudes": (
        BOOK
        | {
            "Gradients": [
                ["position_m", "‰", "标高(m)"],
                *([0, 0, 0], [600, 8.5, 0], [2400, 4, 15.3], [4000, 0, 8.9], [5200, None, 8.9]),
            ]
        },
        {"env.columns"},
    ),
}


@pytest.mark.parametrize("shape", ASKED)
def test_the_settings_that_refusals_offer_lead_to_the_line(save, shape):
    content, needed = ASKED[shape]
    line, settings = follow(save(content))
    assert (line, set(settings)) == (LINE, needed)


@pytest.mark.filterwarnings("error")
def test_sheets_and_columns_are_named_from_python(read):
    sheets = {
        "Stacje": "stations",
        "Prędkości": "limits",
        "pochylenia": "gradients",
        "Łuki": "curves",
    }
    columns = {"Nazwa": "name", "Oś": "position", "Początek odcinka [m]": "start"}
    columns |= {"Koniec (wg planu) [m]": "end", "Prędkość": "limit", "Promień": "value"}
    assert read(POLISH, sheets=sheets, columns=columns | {"Pochylenie": "gradient"}) == LINE


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"columns": {"strat_m": "start"}}, "'strat_m' of env.columns.*Did you mean 'start_m'"),
        ({"columns": {"start_m": "strat"}}, "cannot hold 'strat'. Did you mean 'start'"),
        ({"sheets": {"Bends": "curves"}}, "'Bends' of env.sheets is not among its sheets"),
        ({"sheets": {"Curves": "wiggles"}}, "cannot hold 'wiggles'. Use limits"),
        ({"line_speed_kmh": -80}, "env.line_speed_kmh is -80"),
    ],
)
def test_a_mistyped_setting_is_refused(read, settings, words):
    with pytest.raises(InputError, match=words):
        read(BOOK, **settings)


@pytest.mark.parametrize("uphill", [0, "0", 0.0])
def test_the_flag_says_which_way_is_up(read, refusal, uphill):
    assert read(unsigned("上下坡", 0, 1, 1), uphill_flag=uphill) == LINE
    assert "found '1', '2' for up and down" in refusal(unsigned("上下坡", 1, 2), uphill_flag=uphill)


def test_the_line_speed_holds_where_curves_and_platforms_give_no_limit(read, refusal):
    assert "env.line_speed_kmh=" in refusal(CURVE_LIMITS)
    assert read(CURVE_LIMITS, line_speed_kmh=80) == LINE
    platforms = [
        ["站名", "站台起点(m)", "站台终点(m)", "站台限速(km/h)"],
        ["A", 0, 120, 55],
        ["B", 2300, 2420, 65],
    ]
    line = read(without("Stations", CURVE_LIMITS) | {"车站": platforms}, line_speed_kmh=87)
    kmh = [(at_m, round(speed * 3.6)) for at_m, speed in line.limits]
    assert kmh == [(0, 55), (120, 87), (600, 60), (2400, 65), (2420, 87)]


@given(st.lists(st.tuples(st.integers(0, 50), st.integers(1, 9), st.integers(20, 79)), min_size=1))
def test_the_lowest_limit_holds(read, restrictions):
    rows = "".join(f"{100 * at},{100 * (at + n)},{kmh}\n" for at, n, kmh in restrictions)
    text = f"Stations\nposition_m\n0\n6000\nLimits\nstart_m,end_m,km/h\n{rows}"
    starts, speeds = np.array(read(text, line_speed_kmh=80).limits).T
    for x in range(60):
        lowest = min((kmh for at, n, kmh in restrictions if at <= x < at + n), default=80)
        assert speeds[starts <= 100 * x + 50][-1] == lowest / 3.6


@pytest.mark.filterwarnings("error")
def test_the_front_stops_at_a_platforms_far_end_both_ways(read):
    table = [
        ["站台名", "站台起点(m)", "站台终点(m)", "停站时间(s)"],
        ["A", 100, 220, 25],
        ["B", 5000, 5150, "0:40"],
    ]
    line = read(BOOK | {"Stations": table})
    assert (line.stops, line.dwells) == (((220, "A"), (5150, "B")), ((220, 25), (5150, 40)))
    back = line.reversed()
    assert (back.stops, back.dwells) == (((200, "B"), (5100, "A")), ((200, 40), (5100, 25)))
    assert back.reversed().stops == line.stops


def test_rows_that_repeat_a_stations_name_are_its_platform(read):
    text = re.sub(r"(?m)^(28[0-9]0,.*)FALSE", r"\1Mid", exported("FALSE"))
    assert (read(text).stops, read(text).platforms) == (LINE.stops, ((2800, 2900),))


def test_an_unknown_word_for_no_station_is_refused(refusal):
    assert "'brak' makes a station of rows only metres apart" in refusal(exported("brak"))


def test_a_station_may_be_called_as_a_header_is(read):
    rows = [["name", "position_m"], ["West station", 0], ["Centre", "2\xa0900"], ["End", 5200]]
    assert read(BOOK | {"Stations": rows}).stops == (
        (0, "West station"),
        (2900, "Centre"),
        (5200, "End"),
    )


def test_stations_may_be_called_0_or_n(read):
    for names in ("0123", "LMNO"):
        rows = "".join(f"{km},80,{name}\n{km}.5,80,\n" for km, name in enumerate(names))
        assert "".join(stop.name for stop in read("km,km/h,stop\n" + rows).stops) == names


def test_dwells_without_a_unit_are_not_guessed(read):
    content = BOOK | {"Stations": [["name", "km", "dwell"], ["A", 0, None], ["B", 5.2, 2]]}
    with pytest.warns(UserWarning, match="env.units.dwell=min"):
        assert read(content).dwells == ()
    assert read(content, units=Units(dwell="min")).dwells == ((5200, 120),)


NEUTRAL = {
    "by their ends": {
        "电分相": [["起点里程", "终点里程"], ["K0+800", "K1+400"], ["K4+000", "K4+200"]]
    },
    "by centre and length": {
        "武广电分相表": [["分相中心(km)", "分相长度(m)"], [1.1, 600], [4.1, 200]]
    },
    "by their headers": {
        "Sheet9": [["分相中心(km)", "分相长度(m)", "是否长链"], [1.1, 600, "否"], [4.1, 200, 0]]
    },
    "in a column": {
        "Power": [["km", "neutral section"], [0.8, "yes"], [1.4, "no"], [4, 1], [4.2, 0]]
    },
    "in German": {
        "Schutzstrecken": [["Name", "von km", "Länge [m]"], ["a", 0.8, 600], ["b", 4, 200]]
    },
}


@pytest.mark.filterwarnings("error:.*(chainage break|unknown sheets)")
@pytest.mark.parametrize("shape", NEUTRAL)
def test_neutral_sections(read, shape):
    assert read(BOOK | NEUTRAL[shape]) == replace(
        LINE, neutral_sections=((800, 1400), (4000, 4200))
    )


def test_lengths_in_metres_beside_centres_in_km(save):
    file = save(BOOK | {"电分相": [["分相中心", "分相长度"], [1.1, 600], [4.1, 200]]})
    line, settings = follow(file)
    assert settings == {"env.units.position": "km", "env.units.length": "m"}
    assert line.neutral_sections == ((800, 1400), (4000, 4200))


def test_an_unknown_sheet_is_named_with_the_setting_that_reads_it(save):
    file = save(BOOK | {"Power gaps (25 kV)": [["start_m", "end_m"], [800, 1400]]})
    with pytest.warns(UserWarning, match="ignored the unknown sheets 'Power gaps") as caught:
        assert read_line(file).neutral_sections == ()
    assert follow(file, str(caught[0].message).split()[-1:])[0].neutral_sections == ((800, 1400),)


def test_tunnels_with_cross_sections(read):
    rows = [
        ["隧道名称", "进口里程", "出口里程", "净空面积(m²)"],
        ["甲", "K1+000", "K2+000", 92],
        ["乙", "K3+000", "K3+500"],
    ]
    line = read(BOOK | {"隧道": rows})
    assert (line.tunnels, line.cross_sections) == (
        ((1000, 2000), (3000, 3500)),
        ((1000, 2000, 92),),
    )


@pytest.mark.parametrize(
    ("before", "after", "extra_m"), [("K3+000", "K3+100", -100), ("K3+100", "K3+000", 100)]
)
def test_a_break_in_the_chainage_moves_what_lies_beyond_it(read, before, after, extra_m):
    with pytest.warns(UserWarning, match="the chainage breaks"):
        line = read(BOOK | {"断链": [["断前里程", "断后里程"], [before, after]]})
    assert [stop.position_m for stop in line.stops] == [0, 2900, 5200 + extra_m]
    assert line.gradients[-1] == (4000 + extra_m, 0)


@pytest.mark.parametrize(
    "rows",
    [
        [[0.6, 2.4, 1800, 8.5, "否"], [2.4, 4, 1650, -4, "是"]],
        [[0.6, 2.4, 1800, 8.5, 0], [2.4, 3.05, 650, -4, 0], [3, 4, 1000, -4, 1]],
    ],
    ids=["longer than its ends say", "starting before the last has ended"],
)
def test_a_flagged_row_shows_a_long_chain(read, rows):
    header = ["起点(km)", "终点(km)", "坡长", "坡度(‰)", "是否长链"]
    with pytest.warns(UserWarning, match=r"\+50 m"):
        line = read(BOOK | {"Gradients": [header, *rows]})
    assert (line.end_m, line.gradients[-1]) == (5250, (4050, 0))


def test_a_flagged_break_of_unknown_length_is_named(read):
    rows = [["分相中心(km)", "分相长度(m)", "是否长链"], [1.1, 600, "是"]]
    with pytest.warns(UserWarning, match="flags a chainage break in rows 2, but not its length"):
        assert read(BOOK | {"电分相": rows}).end_m == 5200


@pytest.mark.parametrize(
    ("cell", "metres"),
    [("12m 40ch", 20116.8), ("12k345m", 12345), ("PK 12+345", 12345), ("12,3 + 45", 12345)],
)
def test_chainage_as_other_railways_write_it(read, cell, metres):
    assert read(f"chainage;km/h\nK0+000;80\n{cell};\n").end_m == metres


def test_miles_and_chains_in_two_columns(read):
    assert read("Miles,Chains,mph\n0,0,60\n12,40,\n").end_m == 20116.8


def test_numbered_rows_say_nothing_of_up_and_down(read):
    assert read(",km,km/h,‰\n0,0,80,2\n1,1,60,3\n2,2,60,3\n").altitude(2000) == pytest.approx(5)


def test_curvature_is_the_inverse_of_a_radius(read):
    assert read("km,km/h,curvature (1/km)\n0,80,2\n1,,0\n2,,\n").curves[0] == (0, 0.002, 0.002)


@pytest.mark.parametrize(
    ("header", "name", "encoding"),
    [
        ("Координата (м),Скорость (км/ч),Станция", "Тверь", "cp1251"),
        ("キロ程(m),制限速度(km/h),駅名", "品川", "cp932"),
        ("위치(m),제한속도(km/h),역명", "수원", "cp949"),
        ("里程(m),限速(km/h),車站", "板橋", "cp950"),
    ],
)
def test_a_code_page_shows_in_the_headers(read, header, name, encoding):
    assert read(f"{header}\n0,80,A\n900,,{name}\n".encode(encoding)).stops[1].name == name


@pytest.mark.parametrize(
    ("content", "name", "told"),
    [
        ('{"version": "3.4", "track_sections": [], "switches": []}', "infra.json", "OSRD's JSON"),
        ('<?xml version="1.0"?>\n<railML version="3.1">\n</railML>', "line.xml", "railML"),
        ('<railml xmlns="x"><infrastructure/></railml>'.encode("utf-16"), "a.railml", "railML"),
        ('<?xml version="1.0"?>\n<net version="1.9">\n<edge id="a"/></net>', "a.xml", "SUMO's XML"),
        ("<line>\n<stop/></line>", "line.csv", "XML"),
        ('{"type": "FeatureCollection", "features": []}', "line.json", "GeoJSON"),
        (b"%PDF-1.7\n\x00", "line.pdf", "PDF"),
    ],
)
def test_another_programs_format_is_named(refusal, content, name, told):
    message = refusal(content, name)
    assert f"is {told}, which" in message
    assert "CSV, xlsx, TTOBench JSON and railtoolkit YAML" in message
