"""Lines in CSV and xlsx, as people and spreadsheets save them."""

import re
from dataclasses import replace
from pathlib import Path

import openpyxl
import pytest

from vcts.formats import Units, read_line, read_timetable, read_train
from vcts.physics import Curve, InputError, Stop, Tunnel

pytestmark = pytest.mark.filterwarnings("error")

HEADER = "position_m,speed_limit_kmh,gradient_permil,curve_radius_m,stop\n"
BODY = "0,80,0,,West\n600,120,8.5,1200,\n2400,,-4,0,\n5200,,,,East\n"
CLEAN = HEADER + BODY
CHINESE = "里程（m）,限速/(km/h),坡度(‰),曲线半径【米】,车站名\n" + BODY
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
SHEETS = {
    "坡道": [["起点里程(km)", "终点里程(km)", "坡度(‰)"], [0.6, 2.4, 8.5], [0.8 * 3, 5.2, -4]],
    "曲线": [["起点里程", "终点里程", "曲线半径(m)"], ["K0+600", "DK2+400", 1200]],
    "限速": [["起点里程(m)", "终点里程(m)", "限速(km/h)"], [0, 600, 80], [600, 5200, 120]],
    "车站": [["车站名", "车站里程"], ["West", "K0+000"], ["East", "K5+200"]],
}


def as_csv(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


SAVED = {
    "clean": CLEAN,
    **{
        code: CHINESE.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "gbk")
    },
    "windows-1252": CLEAN.replace("_permil", " [‰]").encode("cp1252"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "no last line end": CLEAN.strip(),
    "semicolons": SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200").replace("5200", "5.200,0"),
    "thousands spaces": SEMICOLONS.replace("2400", "2\xa0400,000"),
    "thousands commas": CLEAN.replace("1200", '"1,200"'),
    "separator line": "sep=;\n" + SEMICOLONS,
    "tabs": CLEAN.replace(",", "\t"),
    "tabs and decimal commas": SEMICOLONS.replace(";", "\t").encode("utf-16"),
    "capitals": HEADER.upper() + BODY,
    "spaces": CLEAN.replace(",", " , "),
    "quotes": "".join('"' + row.replace(",", '","') + '"\n' for row in CLEAN.splitlines()),
    "empty rows": "\n,,,,\n" + CLEAN.replace("\n", "\n\n,,,,\n"),
    "empty columns": "".join(f",{row},,\n" for row in CLEAN.splitlines()),
    "short rows": CLEAN.replace(",\n", "\n"),
    "title": "West, to East; surveyed 2024\n\n" + CLEAN,
    "title over semicolons": "West, East, and back\n" + SEMICOLONS,
    "details": "From,West,To,East\nDate,2024-05-01\n" + CLEAN,
    "comment": '# the 12" gauge\n' + CLEAN,
    "words": "Chainage (m),Speed limit [km/h],Gradient in ‰,Radius / m,Station name\n" + BODY,
    "more words": "Start of section (m),Line speed (km/h),Track gradient (‰),R (m),Stop\n" + BODY,
    "two languages": "里程 Chainage (m),限速 Limit (km/h),坡度 (Gradient) (‰),R (m),车站\n" + BODY,
    "units row": "position,limit,gradient,radius,stop\nm,km/h,[‰],m,\n" + BODY,
    "units twice": HEADER + "m,kmh,permil,m,-\n" + BODY,
    "sign stated": CLEAN.replace("gradient_permil", "gradient (‰; uphill positive)"),
    "header repeated": CLEAN.replace("2400", HEADER + "2400"),
    "units in cells": CLEAN.replace("120,", "120 km/h,").replace("8.5", "8.5‰"),
    "typography": CLEAN.replace("-4", "−4").replace("600", "６００"),
    "minus in brackets": CLEAN.replace("-4", "(4.00)"),
    "words for zero": CLEAN.replace("80,0,", "80,level,∞").replace("-4,0", "-4,直线"),
    "ratio": CLEAN.replace("-4", "-1 in 250"),
    "chainage": CLEAN.replace("600", "K0+600").replace("2400", "2+400.0"),
    "km and per cent": "km,km/h,gradient_%,radius_km,stop\n"
    "0,80,0,,West\n0.600,120,0.85,1.2,\n2.400,,-0.4,0,\n5.200,,,,East\n",
    "values repeated": CLEAN.replace("2400,,", "1000,120,8.5,1200,\n2400,120,"),
    "workbook": {"Sheet1": [["Our line"], [], *(row.split(",") for row in CLEAN.splitlines())]},
    "workbook of properties": SHEETS,
    "titled blocks": "\n".join(f"{title}\n{as_csv(rows)}" for title, rows in SHEETS.items()),
    "columns named by the title": {
        "Speed limits (kmh)": [["from_m", "to_m", "value"], [0, 600, 80], [600, 5200, 120]],
        "Gradients": [["start_m", "length_m", "value (%)"], [600, 1800, 0.85], [2400, 2800, -0.4]],
        "Curves": [["里程(km)", None, "半径(m)"], ["起点", "终点"], [0.6, 2.4, 1200]],
        "Stations": [["name", "km"], ["West", 0], ["East", 5.2]],
    },
}


@pytest.mark.parametrize("way", SAVED)
def test_each_way_of_saving_gives_the_same_line(read, expected, way):
    assert read(SAVED[way]) == expected


def test_a_folder_of_csv_files_is_a_workbook(tmp_path, expected):
    for title, rows in SHEETS.items():
        (tmp_path / f"{title}.csv").write_text(as_csv(rows), encoding="gbk")
    assert replace(read_line(tmp_path), name="") == expected


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        *((name, "utf-8") for name in ("<b>A&B</b>", "=1+1", "$x_1$", "济南西", "End", "007")),
        *((name, "gbk") for name in ("济南西", "硚口东", "T2航站楼")),
        *((name, "cp1252") for name in ("Zürich", "Évry", "Châtelet – Les Halles", "Großenhain")),
    ],
)
def test_station_names_stay_as_typed(read, name, encoding):
    assert read(CLEAN.replace("East", name).encode(encoding)).stops[1].name == name


def test_a_doubtful_code_page_is_named(read):
    with pytest.warns(UserWarning, match="read as GBK"):
        read(CLEAN.replace("East", "서울").encode("cp949"))


def test_a_formula_without_a_result_is_no_empty_cell(read, refusal):
    rows = [["km", "km/h", "stop"], [0, 80, "=1+1"], [2, None, None], [5, None, "B"]]
    assert read({"Line": rows}).stops[0].name == "=1+1"
    rows[2][1] = "=B2+40"
    assert "row 3, column 'km/h': the formula '=B2+40'" in refusal({"Line": rows})


def test_a_cell_formatted_as_per_cent_is_read_as_it_shows(save):
    file = save({"Line": [["km", "km/h", "gradient (%)"], [0, 80, 0.012], [5]]})
    book = openpyxl.load_workbook(file)
    book.active["C2"].number_format = "0.0%"
    book.save(file)
    assert read_line(file).gradients[0].slope == 0.012


def test_chainage_far_from_zero_is_kept(read):
    line = read("里程,限速(km/h)\nK1224+350,160\nK1230+025.5,\n")
    assert line.stops == (Stop(1_224_350.0), Stop(1_230_025.5))


def test_gaps_are_level_and_straight(read):
    line = read(SHEETS | {"坡道": [["start_m", "end_m", "‰"], [100, 200, 5], [900, 1000, -2]]})
    assert line.gradients == ((0, 0), (100, 0.005), (200, 0), (900, -0.002), (1000, 0))


def test_tunnels_in_both_shapes(read):
    column = read("km,km/h,tunnel\n0,80,\n1,,yes\n1.5,60,yes\n2,,no\n4,,是\n5,,\n")
    sheet = read(SHEETS | {"隧道": [["起点(km)", "终点(km)"], [1, 2], [4, 5]]})
    assert column.tunnels == sheet.tunnels == (Tunnel(1000, 2000), Tunnel(4000, 5000))


def test_transition_curves(read):
    line = read("km,km/h,radius_m,end_radius_m\n0,80,,\n1,,,500\n1.1,,500,\n2,,,\n")
    assert line.curves[1:] == (Curve(1000, 0, 1 / 500), Curve(1100, 1 / 500, 1 / 500))


def test_a_column_of_flags_marks_stops(read):
    line = read("km,km/h,stop\n0,80,1\n1,60,0\n2,,1\n3,,1\n")
    assert line.stops == (Stop(0), Stop(2000), Stop(3000))


def test_stops_need_no_names(read):
    line = read(SHEETS | {"车站": [["position_m"], [0], [2000], [5200]]})
    assert line.stops == (Stop(0), Stop(2000), Stop(5200))


def test_unknown_sheets_columns_and_notes_are_named(read, expected):
    sheets = SHEETS | {"信号机": [["里程(m)", "名称"], [100, "X1"]]}
    sheets["车站"] = [[*row, "备注"] for row in sheets["车站"]]
    sheets["限速"] = [*sheets["限速"], [], ["Checked in May"]]
    with pytest.warns(UserWarning) as caught:
        assert read(sheets) == expected
    assert all(word in str([w.message for w in caught]) for word in ("信号机", "备注", "May"))


def test_each_missing_unit_names_its_setting(read, refusal, expected):
    bare = "position,limit,gradient,radius,stop\n0,80,0,,West\n.6,120,8.5,1200,\n2.4,,-4,0,\n5.2,,,,East\n"  # noqa: E501
    given = {}
    for key, unit in {"position": "km", "speed": "km/h", "gradient": "‰", "radius": "m"}.items():
        assert f"env.units.{key}=" in refusal(bare, units=Units(**given))
        given[key] = unit
    assert read(bare, units=Units(**given)) == expected
    assert read(CLEAN, units=Units("km", "mph", "%", "ft")) == expected
    with pytest.raises(InputError, match=r"env.units.speed: unknown unit 'knots'"):
        Units(speed="knots")


def test_sheets_that_each_hold_a_line_are_chosen_by_path(read, refusal):
    book = {title: [["km", "km/h"], [0, 80], [km]] for title, km in (("Up", 4), ("Down", 5))}
    assert "env.path=Up or env.path=Down" in refusal(book)
    assert read(book, path="Down").end_m == 5000


def limits(*rows):
    return SHEETS | {"限速": [["start_m", "end_m", "km/h"], *rows]}


REFUSED = [
    (CLEAN.replace("8.5", "steep"), "row 3, column 'gradient_permil': 'steep'"),
    (CLEAN.replace("8.5", "NaN"), "row 3, column 'gradient_permil': 'NaN'"),
    (CLEAN.replace("120,", "1e999,"), "row 3, column 'speed_limit_kmh': '1e999'"),
    (CLEAN.replace("2400,,-4,0,", "oops"), "row 4, column 'position_m': 'oops'"),
    (CLEAN.replace("120,", "0,"), "row 3, column 'speed_limit_kmh': a speed limit of 0"),
    (CLEAN.replace("120,", "75 mph,"), "'75 mph' is not in the header's km/h"),
    (CLEAN.replace("1200", "1.2"), "a curve radius of 1.2 m"),
    (CLEAN.replace("2400", "500"), "row 4, column 'position_m': '500' lies before"),
    (CLEAN.replace("2400", "600"), "row 4, column 'gradient_permil': a second value for 600"),
    (CLEAN.replace("2400", ""), "row 4, column 'position_m': the cell is empty"),
    (CLEAN.replace("0,80", "0,"), "row 2, column 'speed_limit_kmh': the cell is empty"),
    (CLEAN.replace("8.5", "8,5"), "row 3: '600,120,8,5,1200,' has 6 cells"),
    (CLEAN.replace("1200,", "1200,#N/A"), "'#N/A' looks like a missing value"),
    (CLEAN.replace("West", '"West'), "row 2: a cell never ends"),
    (CLEAN.replace("gradient_permil", "gradeint_permil"), "unknown column 'gradeint_permil'"),
    (CLEAN.replace("gradient_permil", "slope_gon"), "unknown column 'slope_gon'"),
    (CLEAN.replace("_kmh", " (knots)"), "unknown unit 'knots'"),
    (CLEAN.replace("_kmh", "_km"), "km does not fit"),
    (CLEAN.replace("_permil", " (‰; downhill +)"), "uphill must be positive"),
    (CLEAN.replace("curve_radius_m", "slope (%)"), "give the same thing"),
    ("position_m;km/h\n0;80\n1.200;\n", "'1.200' could be 1.200 or 1200"),
    (CLEAN[:-9], "row 5: the file ends after '5200'"),
    (CLEAN[:-13], "'West' is the only stop"),
    (HEADER, "no speed limit follows"),
    (BODY, "no header"),
    ("\ufeff \n", "is empty"),
    (CLEAN.encode("utf-16")[:-1], "cut-off UTF-16"),
    (CHINESE.encode() + b"\xfc", "line 6: a character is cut off or not in UTF-8"),
    (b"\x89PNG\r\n\x1a\n\x00", "is not text"),
    (b"\xd0\xcf\x11\xe0" + bytes(99), "old xls workbook"),
    ({"Sheet1": []}, "is empty"),
    (
        limits([0, 700, 80], [600, 5200, 120]),
        "'限速', row 3, column 'km/h': the section from 600 m overlaps",
    ),
    (limits([0, 500, 80], [600, 5200, 120]), "no speed limit holds from 500 to 600 m"),
    (limits([5200, 0, 80]), "does not end after its start"),
    (limits([0, 5000, 80]), "5200 m lies outside the speed limits"),
    (SHEETS | {"坡道": [["甲", "乙"], [1, 2]]}, "sheet '坡道', row 1: found '甲', '乙'"),
    (SHEETS | {"坡道": [["start_m", "koniec", "‰"], [1, 2, 3]]}, "unknown column 'koniec'"),
    ({"坡道": SHEETS["坡道"]}, "is a speed limit"),
]


@pytest.mark.parametrize(("content", "words"), REFUSED, ids=[words for _, words in REFUSED])
def test_bad_tables_are_refused_with_place_and_value(refusal, content, words):
    assert words in refusal(content)


def test_a_cut_off_workbook_is_refused(save, refusal):
    assert "cut off" in refusal(save(SHEETS).read_bytes()[:-200], "line.xlsx")


def test_a_table_that_ends_on_a_change_is_questioned(read):
    with pytest.warns(UserWarning, match="row 3.*cut off"):
        read("km,km/h\n0,80\n2,120\n")


def test_the_manuals_examples_load(read, save):
    manual = (Path(__file__).parents[2] / "docs" / "your-own-line.md").read_text(encoding="utf-8")
    one, several, train, times = re.findall(r"```(?:csv|yaml)\n(.*?)```", manual, re.DOTALL)
    assert read(one).tunnels == (Tunnel(2400, 3100),)
    assert read(several).tunnels == (Tunnel(13_000, 14_500),)
    assert read_train(save(train, "train.yaml")).mass_kg == 168e3
    line = read("km,km/h,stop\n0,80,West\n1,,Junction\n2,,Middle\n5,,East\n")
    assert [x.latest_s for x in read_timetable(save(times), line).points] == [0, 90, 180, 210, 420]
