"""The dates on which a feed's services run."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property

from ...physics import InputError
from ..messages import show
from .feed import Feed, day

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


class Calendar:
    """When the services run that `trips` counts. Without any calendar, they always do."""

    def __init__(self, feed: Feed, trips: Counter[str]) -> None:
        self._feed, self._trips = feed, trips
        self._weeks: dict[str, list[tuple[date, date, list[str]]]] = defaultdict(list)
        self._exceptions: dict[tuple[str, date], bool] = {}
        self._is_given = False
        columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
        for service, first, last, *flags in self._own("calendar", *columns):
            ends = (self._date("calendar", first), self._date("calendar", last))
            self._weeks[service].append((*ends, flags))
        for service, text, kind in self._own(
            "calendar_dates", "service_id", "date", "exception_type"
        ):
            self._exceptions[service, self._date("calendar_dates", text)] = kind == "1"

    def runs(self, service: str, on: date) -> bool:
        """Whether the service runs on this date."""
        weeks = self._weeks.get(service, ())
        usual = any(
            first <= on <= last and flags[on.weekday()] == "1" for first, last, flags in weeks
        )
        return self._exceptions.get((service, on), usual or not self._is_given)

    def chosen(self, text: str | None, about: str) -> date:
        """The date `text`, or by default the first with the most trips of the routes `about`."""
        if text is None:
            if self._is_given and not self._dates:
                raise self.refusal("any date", about)
            return max(self._dates, key=self._count, default=date.today())
        if (wanted := day(text)) is None or not 1900 <= wanted.year < 9999:
            raise InputError(f"service.date is {show(text)}: give one such as 2025-01-07.")
        return wanted

    def refusal(self, on: object, about: str) -> InputError:
        """Says on which dates the routes `about` do run."""
        remedy = f"It runs on {_spans(self._dates)}." if self._dates else "Choose another."
        return InputError(f"{self._feed.source}: {about} does not run on {on}. {remedy}")

    @cached_property
    def _dates(self) -> list[date]:
        weeks = [week for each in self._weeks.values() for week in each]
        # Ten years of each are enough to choose from, where a feed runs until 9999.
        days = {a + timedelta(n) for a, b, _ in weeks for n in range(min((b - a).days + 1, 3660))}
        return sorted(filter(self._count, days | {on for _, on in self._exceptions}))

    def _count(self, on: date) -> int:
        return sum(count for service, count in self._trips.items() if self.runs(service, on))

    def _own(self, table: str, *columns: str) -> Iterator[tuple[str, ...]]:
        for row in self._feed.rows(table, *columns):
            self._is_given = True
            if row[0] in self._trips:
                yield row

    def _date(self, table: str, text: str) -> date:
        if (found := day(text)) is None:
            raise InputError(
                f"{self._feed.place(table)}: {show(text)} is no date such as 20250107."
            )
        return min(max(found, date(1900, 1, 1)), date(9998, 12, 31))


def _spans(days: list[date]) -> str:
    """Dates in a few words: each, or their range and their days of the week."""
    if len(days) <= 8:
        return ", ".join(map(str, days))
    weekdays = sorted({each.weekday() for each in days})
    named = ", ".join(_WEEKDAYS[each][:3].title() for each in weekdays)
    return f"{len(days)} dates from {days[0]} to {days[-1]} ({named})"
