"""The tables of a feed, row by row, so that a large one never has to fit into memory."""

import csv
import io
import lzma
import math
import re
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from datetime import date
from functools import partial
from itertools import chain
from operator import itemgetter
from pathlib import Path, PurePosixPath
from typing import IO, Any

from ...physics import InputError
from ..messages import listing, show

MAX_FEED_BYTES = 500_000_000
"""Of the tables that are read, unpacked."""

_TABLES = (
    *("routes", "trips", "stops", "stop_times", "shapes"),
    *("calendar", "calendar_dates", "frequencies"),
)
_NEEDED = ("trips", "stops", "stop_times")
_LONGEST_LINE = 100_000
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, OSError)
_TIME = re.compile(r"([0-9]{1,3}):([0-5]?[0-9])(?::([0-5]?[0-9]))?")
_DATE = re.compile(r"([0-9]{4})[-/]?([0-9]{2})[-/]?([0-9]{2})")

Files = Mapping[str, tuple[int, Callable[[], IO[Any]]]]
"""By its name, each file's size in bytes and a function that opens it."""


class Feed:
    """The tables of a feed that is open."""

    def __init__(self, source: Path, files: Files) -> None:
        self.source, self._files = source, files
        if missing := [f"{name}.txt" for name in _NEEDED if name not in files]:
            raise InputError(f"{source} is no GTFS feed: it lacks {listing(missing)}.")
        if (size := sum(size for size, _ in files.values())) > MAX_FEED_BYTES:
            raise InputError(
                f"{source} unpacks to {size:,} bytes, above the limit of {MAX_FEED_BYTES:,}. "
                "Cut the feed down to your agency or routes first."
            )

    def place(self, table: str) -> str:
        """A table, as messages name it."""
        return f"{self.source}, {table}.txt"

    def rows(self, table: str, *columns: str) -> Iterator[tuple[str, ...]]:
        """Two or more `columns` of each row, trimmed. One that ends in "?" may be missing."""
        if table not in self._files:
            return
        try:
            with self._files[table][1]() as stream:
                lines = self._lines(stream, table)
                first = next(filter(str.strip, lines), "")
                delimiter = max(",;\t", key=first.count)  # A spreadsheet may have saved it.
                records = csv.reader(
                    chain([first], lines), delimiter=delimiter, skipinitialspace=True
                )
                header = [name.strip().lower() for name in next(records)]
                needed = [name for name in columns if name[-1] != "?" and name not in header]
                if needed and (header or table in _NEEDED):
                    raise InputError(
                        f"{self.place(table)} lacks the column {needed[0]}. It has "
                        f"{listing(header) or 'no header'}."
                    )
                names = [name.removesuffix("?") for name in columns]
                # A missing column reads as the empty cell that is added to each row.
                pick = itemgetter(*(header.index(x) if x in header else -1 for x in names))
                for record in filter(any, records):
                    record += [""] * max(len(header) + 1 - len(record), 1)
                    yield tuple(map(str.strip, pick(record)))
        except (csv.Error, UnicodeError, *_DAMAGE) as error:
            raise InputError(
                f"{self.place(table)} cannot be read ({show(str(error))}). Copy the feed again."
            ) from None

    def _lines(self, stream: IO[bytes], table: str) -> Iterator[str]:
        buffered = io.BufferedReader(stream)  # pyright: ignore[reportArgumentType]
        is_wide = buffered.peek(2).startswith((b"\xff\xfe", b"\xfe\xff"))
        text = io.TextIOWrapper(buffered, "utf-16" if is_wide else "utf-8-sig", "surrogateescape")
        for line in iter(partial(text.readline, _LONGEST_LINE), ""):
            if len(line) == _LONGEST_LINE:
                raise InputError(
                    f"{self.place(table)} has a line beyond the limit of {_LONGEST_LINE:,} "
                    "characters, so it is no table."
                )
            yield line if line.isascii() else _mended(line)


@contextmanager
def opened(source: Path) -> Iterator[Feed]:
    """The feed in a folder or a zip, whose tables may also lie in a folder within it."""
    try:
        if source.is_dir():
            paths = [path for path in (*source.glob("*"), *source.glob("*/*")) if path.is_file()]
            found = {str(path): (path.stat().st_size, partial(path.open, "rb")) for path in paths}
            yield Feed(source, _tables(found))
            return
        if not source.is_file():
            raise InputError(f"service.gtfs={source}: there is no such zip or folder.")
        archive = zipfile.ZipFile(source)
    except (*_DAMAGE, UnicodeError) as error:
        raise InputError(
            f"{source} is cut off, damaged or no zip ({show(str(error))}). Give a GTFS feed as a "
            "zip or a folder."
        ) from None
    with archive:  # It unpacks no more of a file than the size that it states.
        found = {x.filename: (x.file_size, partial(archive.open, x)) for x in archive.infolist()}
        yield Feed(source, _tables(found))


def seconds(text: str) -> int | None:
    """A time such as 8:03, 08:03:30 or 25:10:00 in seconds from midnight, or None if it is none."""
    match = _TIME.fullmatch(text)
    return match and 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def clock(time_s: float) -> str:
    """Seconds from midnight as 08:03, or as 08:03:30."""
    minutes, rest = divmod(round(time_s), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def number(text: str) -> float:
    """A finite number, or else NaN."""
    try:
        value = float(text)
    except ValueError:
        return math.nan
    return value if math.isfinite(value) else math.nan


def day(text: str) -> date | None:
    """A date such as 20250107 or 2025-01-07, or None if it is none."""
    if match := _DATE.fullmatch(text):
        with suppress(ValueError):
            return date(*map(int, match.groups()))
    return None


def _tables(found: Files) -> Files:
    paths = {PurePosixPath(name.replace("\\", "/").lower()): file for name, file in found.items()}
    homes = [path.parent for path in paths if path.name in ("stop_times.txt", "stop_times.csv")]
    home = min(homes, key=lambda path: len(path.parts), default=None)
    return {
        path.stem: file
        for path, file in paths.items()
        if path.stem in _TABLES and path.suffix in (".txt", ".csv") and home in (None, path.parent)
    }


def _mended(line: str) -> str:
    """GTFS asks for UTF-8, but some feeds come in Windows-1252."""
    if re.search("[\udc80-\udcff]", line):
        return line.encode(errors="surrogateescape").decode("cp1252", "replace")
    return line
