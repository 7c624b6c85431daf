"""Times of day and elapsed times, as people type them and as spreadsheets store them."""

import math
import re
from datetime import date
from typing import NamedTuple

from ...physics import InputError
from ..messages import remark, show
from ..units import CLOCK, MM_SS, TIME, Unit, find_unit
from ..vocabulary import folded
from .cells import plain_number
from .flags import text_of
from .layout import SheetTable
from .rows import Row

DAY_S = 86_400
_CLOCK = re.compile(
    r"(?:(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)[ t]+|(?P<days>\d+) days?, ?)?"
    r"(?P<before>次日|翌日|翌)? ?(?P<half>上午|下午|晚上|凌晨|午前|午後)? ?"
    r"(?P<hours>\d{1,3}) ?[:h时時点] ?(?P<minutes>[0-5]\d|\d(?=分|:))分?"
    r"(?:[:m']? ?(?P<seconds>(?:[0-5]\d|(?<=[:分])\d)(?:[.,]\d+)?)[s秒]?|(?P<halved> ?1⁄2))?"
    r" ?(?:(?P<meridiem>[ap])\.?m\.?|uhr|h)? ?(?:\(?\+(?P<later>\d)d?\)?)?"
)
# Whether the day or the month comes first does not matter: a step back is a midnight anyway.
_LOCAL_DATE = re.compile(
    r"^(?:[a-z]+\.?,? )?(?:\d\d?[./-]\d\d?[./-]\d{2,4}|\d\d?\.?[ -][a-z]{3,9}\.?[ -]\d{2,4}"
    r"|[a-z]{3,9}\.? \d\d?,? \d{4}|(?:\d{4}年)?\d\d?月\d\d?日|\d{4}\.\d\d?\.\d\d?),? +(?=\S)"
)
_SPELLINGS = (
    (_LOCAL_DATE, ""),
    (r"^(\d\d)(\d\d) ?(?:h|hrs)$", r"\1:\2"),
    (r"""^([0-5]?\d) ?(?:['′]|min|分) ?(\d\d) ?(?:"|′′|''|s|秒)?$""", r"0:\1:\2"),
)
# 08.03, 8.03.30, 0803 and 080330, which only their form tells from numbers.
_DOTTED = re.compile(r"([0-2]?\d)[.,]([0-5]\d)(?:\.([0-5]\d))?")
_RUN_ON = re.compile(r"([0-2]\d)([0-5]\d)([0-5]\d)?")
_SLOW = 10  # No journey takes this many times as long as the limits allow, plus a few minutes.


class Times(NamedTuple):
    """Seconds that never go back. `is_clock` says whether they count from a midnight."""

    seconds: list[float]
    is_clock: bool


def read_times(
    table: SheetTable, cells: list[tuple[Row, str]], least_s: float | None = None
) -> Times:
    """The times in these rows and columns, which come in the order of travel.

    `least_s` is what the way takes at the line's limits. It decides between two readings.
    """
    texts = [folded(text_of(table.cell(row, role))).lstrip("'") for row, role in cells]
    for pattern, plain in _SPELLINGS:
        texts = [re.sub(pattern, plain, text) for text in texts]
    headers = [table.columns[role].header for _, role in cells]
    stated = next((header.unit for header in headers if header.unit), None)
    in_minutes = stated == MM_SS
    if stated in (None, *CLOCK.values()):
        texts = _with_colons(texts, stated, least_s, table.place)
    if in_minutes and any(re.fullmatch(r"(2[4-9]|[3-9]\d|\d{3}):\d\d:00", x) for x in texts):
        texts = [re.sub(r"(:\d\d):00$", r"\1", x) for x in texts]  # Excel makes that of a 25:30.
    numbers = [plain_number(text.replace(",", "."), ".") for text in texts]
    # A time cell that has lost its format is a share of a day, perhaps after a date's number.
    are_days = all(x < 2 or 2e4 < x < min(numbers) + 2 for x in numbers)
    found: list[float] = []
    is_clock, added_s = False, 0
    for (row, role), text, number, header in zip(cells, texts, numbers, headers, strict=True):
        unit = (header.unit or stated) if (header.unit or stated) in TIME.values() else None
        if match := _CLOCK.fullmatch(text):
            seconds, is_clock = _clock_s(match, in_minutes), is_clock or not in_minutes
            # Of two ways to read a step back, the shorter is meant: past midnight, or a slip.
            if found and found[-1] - (seconds + added_s) > DAY_S / 2 and not match["later"]:
                added_s += DAY_S
            is_dated = match["later"] or match["before"] or seconds >= DAY_S
            seconds += 0 if is_dated else added_s
        elif math.isfinite(number) and are_days and not unit:
            seconds, is_clock = float(round(number * DAY_S)), True
            seconds += DAY_S if found and found[-1] - seconds > DAY_S / 2 else 0
        elif math.isfinite(number) and header.note and not unit:
            raise InputError(
                f"{table.place_of(row, role)}: unknown unit {show(header.note)}. Give times such "
                "as 8:03:30, or numbers under a header with (s) or (min)."
            )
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
    # A spreadsheet takes a typed 2:10 for hours and minutes, and may show it as 02:10:00.
    typed = stated in (MM_SS, TIME["min"]) and not any(seconds % 60 for seconds in found)
    if typed and (in_minutes or is_clock) and _is_too_slow(found[-1] - found[0], least_s):
        return Times([seconds / 60 for seconds in found], False)
    like_clocks = found[0] >= 100 and all(x % 100 < 60 and x < 2500 for x in found)
    if like_clocks and not (is_clock or stated):
        remark(f"{table.place}: took {show(found[0])} for seconds. Write a time of day as 8:03.")
    return Times(found, is_clock)


def _is_too_slow(total_s: float, least_s: float | None) -> bool:
    return least_s is not None and total_s > _SLOW * least_s + 600


def _with_colons(
    texts: list[str], stated: Unit | None, least_s: float | None, place: str
) -> list[str]:
    """Times of day written as numbers, perhaps without the zeros that a spreadsheet drops."""
    padded, pattern, is_evident = texts, _DOTTED, True
    if all(map(str.isdecimal, texts)):
        width = 4 if max(map(len, texts)) <= 4 else 6
        padded, pattern = [text.zfill(width) for text in texts], _RUN_ON
        is_evident = any(re.fullmatch(r"0\d{3,}", text) for text in texts)
        is_evident |= stated not in (None, MM_SS)
        if not is_evident and (stated or len(texts[0]) < width - 1):
            return texts
    elif all(re.fullmatch(r"\d\d?([.,]\d\d?)?", text) for text in texts):
        parts = (re.split("[.,]", f"{text}.") for text in texts)
        padded = [f"{hours}.{minutes:0<2}" for hours, minutes, *_ in parts]
        is_evident = bool(stated) or all(map(_DOTTED.fullmatch, texts))
    matches = [match for text in padded if (match := pattern.fullmatch(text))]
    if len(matches) < len(texts):
        return texts
    clocks = [":".join(filter(None, match.groups())) for match in matches]
    if is_evident:
        return clocks
    first_s, last_s = (
        3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)
        for match in (matches[0], matches[-1])
    )
    if _is_too_slow((last_s - first_s) % DAY_S, least_s):
        as_seconds = float(padded[-1]) - float(padded[0])
        if pattern is _DOTTED or as_seconds >= (least_s or 0.0):
            return texts
    if pattern is _DOTTED or len(texts[0]) == 5:
        remark(
            f"{place}: took {texts[0]} for the time of day {clocks[0]}. If the figures are seconds "
            "or minutes, add (s) or (min) to the headers."
        )
    return clocks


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
