"""CSV files, folders of them and xlsx workbooks, as plain rows of cells."""

import csv
import io
import re
import warnings
import zipfile
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice, repeat
from pathlib import Path
from typing import Any

from ...physics import InputError
from .. import bounds
from ..documents import too_long
from ..files import decode, read_bytes
from ..messages import listing, remark, show
from .headers import parse_header
from .rows import Cell, Row, Sheet, filled_rows, too_many_cells, trim
from .worksheet import read_worksheet

_DELIMITERS = ",;\t|，；"
_SAVE_AS = "Save it again from the spreadsheet program, as xlsx or CSV and with no password."
_END = "\x00"  # Cannot occur in decoded text. It is swallowed if a quote is never closed.


def _names_a_role(label: str) -> bool:
    return bool(parse_header(label).role)


def read_csv(
    text: str, source: str, title: str = "", is_known: Callable[[str], bool] = _names_a_role
) -> Sheet:
    """The delimiter is the one that shows the most known column names, by default a line's."""
    if declared := re.match(r'"?sep=(.)"?[,;\t ]*\n', text, re.IGNORECASE):  # Excel's hint.
        delimiter, text = declared[1], text[declared.end() - 1 :]
    else:
        delimiter = max(_DELIMITERS, key=lambda mark: _score(text[:50_000], mark, is_known))
        if not any(mark in text for mark in _DELIMITERS) and re.search(r"\d +[-\d]", text):
            delimiter, text = " ", re.sub(r"(?m)^ +| +$|(?<= ) +", "", text)
    if text.count(delimiter) > 5 * bounds.MAX_VALUES:
        raise too_many_cells(source)
    rows = filled_rows(_records(text, delimiter, source), source)
    return Sheet(source, title, rows, delimiter, not text.rstrip(" ").endswith("\n"))


def read_folder(folder: Path) -> list[Sheet]:
    """Each CSV file is a sheet, with the file's name for its title."""
    try:
        files = sorted(f for f in folder.iterdir() if not f.name.startswith((".", "~$")))
        tables = [file for file in files if file.suffix.lower() in (".csv", ".tsv")]
        size = sum(file.stat().st_size for file in tables)
    except OSError as error:
        raise InputError(f"{error.filename}: {error.strerror}. Check its permissions.") from None
    if not 0 < len(tables) <= bounds.MAX_SHEETS or size > bounds.MAX_FILE_BYTES:
        raise InputError(
            f"{folder} is a folder with {len(tables)} CSV files of {size:,} bytes. Give a file, "
            f"or a folder within the limit of 1 to {bounds.MAX_SHEETS} CSV files and "
            f"{bounds.MAX_FILE_BYTES:,} bytes."
        )
    if others := [file.name for file in files if file not in tables]:
        remark(f"{folder}: ignored {listing(others)}, as only CSV files are read.")
    sheets: list[Sheet] = []
    for file in tables:
        sheets.append(read_csv(decode(read_bytes(file), str(file)), str(file), file.stem))
        if sum(len(sheet.rows) for sheet in sheets) > bounds.MAX_SECTIONS:
            raise too_long(str(folder))
    return sheets


def is_workbook(data: bytes) -> bool:
    """Whether a file begins as an xlsx does, or as the older xls."""
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def read_workbook(
    data: bytes, source: str, is_named: Callable[[str], bool] = lambda title: False
) -> list[Sheet]:
    """The visible sheets, and the hidden ones whose title `is_named` by the user."""
    if not data.startswith(b"PK"):
        raise InputError(f"{source} is an old xls workbook, or has a password. {_SAVE_AS}")
    sheets: list[Sheet] = []
    unseen: list[str] = []
    try:
        has_bare_formulas = _inspect(data, source)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # About styles and extensions, which do not matter.
            results = _worksheets(data, results=True)
            # A script saves formulas with no result. They must not pass for empty cells.
            formulas = _worksheets(data, results=False) if has_bare_formulas else repeat(None)
            if len(results) > bounds.MAX_SHEETS:
                raise InputError(
                    f"{source} has {len(results)} sheets, above the limit of "
                    f"{bounds.MAX_SHEETS}. Keep only those of the line."
                )
            for values, written in zip(results, formulas, strict=False):
                if values.sheet_state == "visible" or is_named(values.title):
                    sheets.append(read_worksheet(values, written, source, unseen))
                else:
                    unseen.append(
                        f"{source}: ignored the hidden sheet {show(values.title)}. To have it "
                        "read, unhide it or name it in env.sheets."
                    )
    except InputError:
        raise
    except Exception as error:  # A damaged archive fails in zipfile, zlib, XML or openpyxl.
        raise InputError(
            f"{source} is cut off, damaged or no xlsx workbook ({show(str(error))}). {_SAVE_AS}"
        ) from None
    for text in unseen:
        remark(text)
    return sheets


def _inspect(data: bytes, source: str) -> bool:
    """Apply the bounds before any XML is parsed, and say whether a formula lacks its result."""
    rows = cells = 0
    has_bare_formulas = False
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        if size > bounds.MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source} unpacks to {size:,} bytes, above the limit of "
                f"{bounds.MAX_UNPACKED_BYTES:,}. Copy the line's cells into a new workbook."
            )
        for member in archive.infolist():
            if not member.filename.endswith(".xml"):
                continue
            with archive.open(member) as stream:
                xml = stream.read(member.file_size)  # No more than the archive has declared.
            cells += xml.count(b"<c ") + xml.count(b"<c>")
            # Besides cells, each tag costs time: a cell with a formula and a text has ten.
            if cells > bounds.MAX_VALUES or xml.count(b"<") > 4 * bounds.MAX_VALUES:
                raise too_many_cells(source)
            rows += sum(b"</v>" in row or b"</is>" in row for row in xml.split(b"</row>"))
            if rows > bounds.MAX_SECTIONS:
                raise too_long(source)
            has_bare_formulas |= bool(re.search(rb"(?:</f>|<f [^<>]*/>)(?!\s*<v>[^<])", xml))
    return has_bare_formulas


def _worksheets(data: bytes, results: bool) -> list[Any]:
    import openpyxl  # Slow to import, and only workbooks need it.

    book = openpyxl.load_workbook(
        io.BytesIO(data), read_only=True, data_only=results, keep_links=False
    )
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # type: ignore[attr-defined]  # Some programs state wrong ones.
    return book.worksheets


def _score(text: str, delimiter: str, is_known: Callable[[str], bool]) -> tuple[int, int, bool]:
    """The most column names in one of the first rows, and then the most rows of one width."""
    names, widths = 0, Counter[int]()
    with suppress(csv.Error):
        for cells in islice(csv.reader(io.StringIO(text), delimiter=delimiter), 100):
            if len(cells) > 1:
                names = max(names, sum(map(is_known, cells[:50])))
                widths[len(cells)] += 1
    # A comma may be a decimal one, so it loses a tie.
    return (
        names if names > 1 else 0,
        max(widths.values(), default=0),
        (delimiter == ",") != bool(widths),
    )


def _records(text: str, delimiter: str, source: str) -> Iterator[Row]:
    # A comment may hold a lone quote. Its line stays, so that rows keep their numbers.
    text = re.sub(r"(?m)^ *(?:# |##|//).*", "", text)
    stream = io.StringIO(f"{text.rstrip(chr(10))}\n{_END}")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=delimiter != " ")
    number = 1
    with suppress(csv.Error):
        for cells in reader:
            if cells == [_END]:
                return
            spans_lines = reader.line_num > number
            if spans_lines and any("\n" in c and c.count(delimiter) > 3 for c in cells):
                break
            if cells and not cells[-1].endswith(_END):
                yield Row(number, list[Cell](map(trim, cells)))
                number = reader.line_num + 1
            elif not cells:
                number += 1
    raise InputError(
        f"{source}, row {number}: a cell never ends. Close its quotation mark, or copy the file "
        "again if it is cut off."
    )
