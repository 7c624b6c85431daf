"""A workbook means what its author saw on screen."""

from datetime import datetime, time, timedelta

import pytest
from openpyxl.styles import Font
from openpyxl.utils.datetime import CALENDAR_MAC_1904, CALENDAR_WINDOWS_1900

from vcts.emu.running_log import read_log
from vcts.formats import read_line, read_timetable
from vcts.physics import Limit, Line, Stop

pytestmark = pytest.mark.filterwarnings("error")

LINE = Line("", 6e3, (Stop(0.0, "A"), Stop(2e3, "B"), Stop(6e3, "C")), (Limit(0.0, 20.0),))
ROWS = [["position_m", "km/h", "‰"], [0, 80, 2], [900, 40, 5], [3000]]


def formatted(code, *columns, epoch=CALENDAR_WINDOWS_1900):
    def change(sheet):
        sheet.parent.epoch = epoch
        for cell in (cell for column in columns for cell in sheet[column][1:]):
            cell.number_format = code

    return change


def timetable(a, b, c, d, unit=""):
    return [["station", f"arrival {unit}", "departure"], ["A", None, a], ["B", b, c], ["C", d]]


def elapsed(file):
    return [point.latest_s for point in read_timetable(file, LINE).points]


@pytest.mark.parametrize("code", ["h:mm", "hh:mm:ss", "[h]:mm:ss", "h:mm AM/PM", "General"])
@pytest.mark.parametrize("unit", ["(mm:ss)", "m:ss", "[min:sec]"])
def test_typed_minutes_and_seconds(edited, code, unit):
    typed = [seconds / 1440 for seconds in (0, 130, 160, 500)]
    file = edited(timetable(*typed, unit), formatted(code, "B", "C"))
    assert elapsed(file) == [0, 130, 160, 500]


@pytest.mark.parametrize("code", ["mm:ss", "h:mm:ss", "mm:ss.0"])
def test_true_minutes_and_seconds_stay(edited, code):
    stored = [seconds / 86_400 for seconds in (0, 180, 240, 540)]
    file = edited(timetable(*stored, "(mm:ss)"), formatted(code, "B", "C"))
    assert elapsed(file) == [0, 180, 240, 540]


def test_excel_shows_a_typed_25_30_with_seconds(save):
    typed = time(0, 0), time(12, 10), time(12, 40), timedelta(hours=25, minutes=30)
    assert elapsed(save({"T": timetable(*typed, "(mm:ss)")})) == [0, 730, 760, 1530]


@pytest.mark.parametrize("epoch", [CALENDAR_WINDOWS_1900, CALENDAR_MAC_1904])
@pytest.mark.parametrize("code", ["h:mm", "[h]:mm", "yyyy-mm-dd h:mm"])
@pytest.mark.parametrize("day", [0, 45_000])
def test_times_past_midnight_in_either_calendar(edited, epoch, code, day):
    days = [day + (23 * 60 + 57 + minutes) / 1440 for minutes in (0, 3, 4, 9)]
    file = edited(timetable(*days), formatted(code, "B", "C", epoch=epoch))
    assert elapsed(file) == [0, 180, 240, 540]
    assert read_timetable(file, LINE).clock_s == 86_220


@pytest.mark.parametrize(
    ("header", "cell", "code", "dwell_s"),
    [
        ("dwell (s)", time(0, 45), "h:mm", 45),
        ("dwell", time(1, 30), "[h]:mm", 90),
        ("dwell", time(0, 0, 45), "mm:ss", 45),
        ("dwell (mm:ss)", time(0, 45), "hh:mm:ss", 45),
        ("dwell (hh:mm)", time(0, 2), "h:mm", 120),
        ("dwell", 45, '0" s"', 45),
        ("dwell", "1分30秒", "@", 90),
    ],
)
def test_typed_dwells(edited, header, cell, code, dwell_s):
    rows = [["km", "km/h", "stop", header], [0, 80, "A"], [2, None, "B", cell], [5, None, "C"]]
    assert read_line(edited(rows, formatted(code, "D"))).dwells == ((2000, dwell_s),)


def test_a_format_may_hold_the_unit(edited):
    def change(sheet):
        for code, column in (('"K"0"+"000', "A"), ('0" mph"', "B"), ('"1 in "0', "C")):
            formatted(code, column)(sheet)

    line = read_line(
        edited([["chainage", "limit", "gradient"], [12_040.5, 50, 200], [14e3]], change)
    )
    assert (line.limits, line.gradients) == (((12_040.5, 22.352),), ((12_040.5, 0.005),))


@pytest.mark.parametrize(
    ("change", "told"),
    [
        (lambda sheet: setattr(sheet.row_dimensions[3], "hidden", True), "hidden rows 3"),
        (lambda sheet: [setattr(x, "font", Font(strike=True)) for x in sheet[3]], "through rows 3"),
    ],
)
def test_a_row_that_does_not_show_is_named(edited, change, told):
    with pytest.warns(UserWarning, match=told):
        assert read_line(edited(ROWS, change)).limits == ((0, 80 / 3.6),)


def test_a_hidden_column_is_named(edited):
    file = edited(ROWS, lambda sheet: sheet.column_dimensions.group("C", "E", hidden=True))
    with pytest.warns(UserWarning, match=r"hidden columns C \('‰'\)"):
        assert read_line(file).gradients == ((0, 0),)


def merged(*ranges):
    return lambda sheet: list(map(sheet.merge_cells, ranges))


def test_merged_values_titles_and_headers(edited):
    rows = [
        ["Line 4"],
        ["里程(m)", None, "限速(km/h)", "坡度(‰)"],
        ["起点", "终点"],
        [0, 900, 80, 4],
        [900, 2000, None, -2],
        [2000, 3000, 60],
    ]
    line = read_line(edited(rows, merged("A1:D1", "A2:B2", "C2:C3", "D2:D3", "C4:C5", "D5:D6")))
    assert line.limits == ((0, 80 / 3.6), (2000, 60 / 3.6))
    assert line.gradients == ((0, 0.004), (900, -0.002))


def test_a_station_merged_over_its_two_times(edited):
    rows = [["station", "time"], ["A", "8:00"], ["B", "8:03"], [None, "8:04"], ["C", "8:09"]]
    assert elapsed(edited(rows, merged("A3:A4"))) == [0, 180, 240, 540]


def test_a_figure_merged_over_both_directions(edited):
    rows = [["km", "上行限速(km/h)", "下行限速(km/h)"], [0, 80, 70], [1, 45], [3]]
    line = read_line(edited(rows, merged("B3:C3")), path="下行")
    assert line.limits == ((0, 70 / 3.6), (1000, 45 / 3.6))


def test_a_log_with_times_of_day_and_other_sheets(save):
    start = datetime(2024, 5, 1, 23, 59, 59)
    rows = [[(start + timedelta(seconds=x / 2)).time(), x, 100] for x in range(4)]
    book = {"Notes": [["Run 4"]], "Log": [["time", "speed_0_mps", "force_0_dan"], *rows]}
    with pytest.warns(UserWarning, match="ignored the other sheets, 'Notes'"):
        log = read_log(save(book), 1)
    assert (log.time_s.tolist(), log.forces_n[0, 0]) == ([0, 0.5, 1, 1.5], 1000)
