"""Times of day and elapsed times, as people type them and as spreadsheets store them."""

import math
import re
from datetime import date
from typing import NamedTuple

from ...physics import InputError
from ..messages import remark, show
from ..units import TIME, find_unit
from ..vocabulary import folded
from .cells import plain_number
from .flags import text_of
from .layout import SheetTable
from .sheets import Row

DAY_S = 86_400
_CLOCK = re.compile(
    r"(?:(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)[ t]+|(?P<days>\d+) days?, ?)?"
    r"(?P<before>次日|翌日|翌)? ?(?P<half>上午|下午|晚上|凌晨|午前|午後)? ?"
    r"(?P<hours>\d{1,3}) ?[:h时時点] ?(?P<minutes>[0-5]\d|\d(?=分|:))分?"
    r"(?:[:m']? ?(?P<seconds>(?:[0-5]\d|(?<=[:分])\d)(?:[.,]\d+)?)[s秒]?|(?P<halved> ?1⁄2))?"
    r" ?(?:(?P<meridiem>[ap])\.?m\.?|uhr|h)? ?(?:\(?\+(?P<later>\d)d?\)?)?"
)
# 08.03, 8.03.30, 0803 and 080330, which only their form tells from numbers.
_DOTTED = re.compile(r"([0-2]?\d)\.([0-5]\d)(?:\.([0-5]\d))?")
_RUN_ON = re.compile(r"([0-2]\d)([0-5]\d)([0-5]\d)?")


class Times(NamedTuple):
    """Seconds that never go back. `is_clock` says whether they count from a midnight."""

    seconds: list[float]
    is_clock: bool


def read_times(table: SheetTable, cells: list[tuple[Row, str]]) -> Times:
    """The times in these rows and columns, which come in the order of travel."""
    texts = [folded(text_of(table.cell(row, role))).lstrip("'") for row, role in cells]
    headers = [table.columns[role].header for _, role in cells]
    if not any(header.unit for header in headers):
        texts = _with_colons(texts)
    numbers = [plain_number(text.replace(",", "."), ".") for text in texts]
    # A time cell that has lost its format is a share of a day, perhaps after a date's number.
    are_days = all(x < 2 or 2e4 < x < min(numbers) + 2 for x in numbers)
    found: list[float] = []
    is_clock, added_s = False, 0
    for (row, role), text, number, header in zip(cells, texts, numbers, headers, strict=True):
        unit = header.unit if header.unit in TIME.values() else None
        if match := _CLOCK.fullmatch(text):
            in_minutes = bool(re.fullmatch("m+:s+|分:秒|min:s(ec)?", header.note))
            seconds, is_clock = _clock_s(match, in_minutes), is_clock or not in_minutes
            # Of two ways to read a step back, the shorter is meant: past midnight, or a slip.
            if found and found[-1] - (seconds + added_s) > DAY_S / 2 and not match["later"]:
                added_s += DAY_S
            is_dated = match["later"] or match["before"] or seconds >= DAY_S
            seconds += 0 if is_dated else added_s
        elif math.isfinite(number) and are_days and not unit:
            seconds, is_clock = float(round(number * DAY_S)), True
            seconds += DAY_S if found and found[-1] - seconds > DAY_S / 2 else 0
        elif math.isfinite(number):
            seconds = (unit or TIME["s"]).to_si(number)
        elif (match := re.fullmatch(r"([\d.]+) ?(\D+)", text)) and (
            own := find_unit(match[2], TIME)
        ):
            seconds = own.to_si(plain_number(match[1], "."))
        else:
            seconds = math.nan
        place = f"{table.place_of(row, role)}: {show(table.cell(row, role))}"
        if not seconds >= 0:
            raise InputError(
                f"{place} is no time. Give one such as 08:03, 8:03:30 or 210 (seconds)."
            )
        if found and seconds < found[-1]:
            raise InputError(
                f"{place} lies before the time above it. List the stations in the order of travel, "
                "and correct the time."
            )
        found.append(round(seconds, 3))
    like_clocks = found[0] >= 100 and all(x % 100 < 60 and x < 2500 for x in found)
    if like_clocks and not is_clock and not any(header.unit for header in headers):
        remark(f"{table.place}: took {show(found[0])} for seconds. Write a time of day as 8:03.")
    return Times(found, is_clock)


def _with_colons(texts: list[str]) -> list[str]:
    dotted = all(map(_DOTTED.fullmatch, texts))
    run_on = all(map(_RUN_ON.fullmatch, texts)) and any(text.startswith("0") for text in texts)
    if not (dotted or run_on):
        return texts
    matches = map((_DOTTED if dotted else _RUN_ON).fullmatch, texts)
    return [":".join(filter(None, match.groups())) for match in matches if match]


def _clock_s(match: re.Match[str], in_minutes: bool) -> float:
    hours, minutes = int(match["hours"]), int(match["minutes"])
    seconds = 30.0 if match["halved"] else float((match["seconds"] or "0").replace(",", "."))
    if in_minutes and not match["seconds"]:
        return 60.0 * hours + minutes
    if half := match["meridiem"] or match["half"]:
        hours = hours % 12 + 12 * (half in ("p", "下午", "晚上", "午後"))
    days = int(match["days"] or match["later"] or bool(match["before"]))
    if match["year"]:
        try:
            day = date(int(match["year"]), int(match["month"]), int(match["day"]))
        except ValueError:
            return math.nan
        # A spreadsheet shows a time past its first midnight on its calendar's first day.
        days = max((day - date(1899, 12, 31)).days, 0)
    return DAY_S * days + 3600 * hours + 60 * minutes + seconds
