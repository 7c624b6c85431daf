import csv
import io
import re
import warnings
from dataclasses import replace

import openpyxl
import pytest

from vcts.formats import read_line
from vcts.physics import Curve, Gradient, InputError, Limit, Line, Stop


@pytest.fixture
def expected():
    """The line that most files in these tests describe."""
    return Line(
        "",
        5200.0,
        (Stop(0.0, "West"), Stop(5200.0, "East")),
        (Limit(0.0, 80 / 3.6), Limit(600.0, 120 / 3.6)),
        (Gradient(600.0, 0.0085), Gradient(2400.0, -0.004)),
        (Curve(600.0, 1 / 1200, 1 / 1200), Curve(2400.0, 0.0, 0.0)),
    )


@pytest.fixture(scope="session")
def save(tmp_path_factory):
    """Write text, bytes or a workbook, given as {title: rows}, into a folder of its own."""

    def save(content, name="line.csv"):
        file = tmp_path_factory.mktemp("input") / name
        if isinstance(content, dict):
            file, book = file.with_suffix(".xlsx"), openpyxl.Workbook()
            book.remove(book.active)
            for title, rows in content.items():
                sheet = book.create_sheet(title)
                for row in rows:
                    sheet.append(row)
            book.save(file)
        else:
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        return file

    return save


@pytest.fixture(scope="session")
def edited(save):
    """A workbook of one sheet with these rows, after `change` has been at the sheet."""

    def edited(rows, change):
        book = openpyxl.load_workbook(file := save({"Sheet": rows}))
        change(book.active)
        book.save(file)
        return file

    return edited


@pytest.fixture(scope="session")
def ways(save):
    """The files of one CSV text, saved in each way that must not change its meaning."""

    def ways(text):
        rows = list(csv.reader(text.splitlines()))

        def written(delimiter, change=str):
            stream = io.StringIO()
            csv.writer(stream, delimiter=delimiter).writerows(map(change, row) for row in rows)
            return stream.getvalue()

        def typed(cell):
            return float(cell) if re.fullmatch(r"-?\d+(\.\d+)?", cell) else cell or None

        width = max(map(len, rows))
        contents = [
            text,
            *(text.encode(code) for code in ("utf-8-sig", "utf-16", "gb18030")),
            written(";", lambda cell: re.sub(r"(?<=\d)\.(?=\d)", ",", cell)),
            written("\t"),
            written(",", lambda cell: f" {cell.upper() if '_' in cell else cell} "),
            "Line 4, as surveyed\n\n" + text.replace("\n", "\n\n"),
            "".join(",".join(["", *row, *[""] * (width - len(row))]) + "\n" for row in rows),
            {"Sheet1": [["Line 4"], [], *([typed(cell) for cell in row] for row in rows)]},
        ]
        return [save(content) for content in contents]

    return ways


@pytest.fixture(scope="session")
def read(save):
    """The line in this content, without the name that it takes from the file."""
    return lambda content, name="line.csv", **options: replace(
        read_line(save(content, name), **options), name=""
    )


@pytest.fixture(scope="session")
def refusal(save):
    """The message with which this content is refused. It must be short and name the file."""

    def refusal(content, name="line.csv", reader=read_line, **options):
        file = save(content, name)
        with warnings.catch_warnings(action="ignore"), pytest.raises(InputError) as caught:
            reader(file, **options)
        message = str(caught.value)
        assert str(file) in message
        assert len(message.replace(str(file), "")) < 500
        return message

    return refusal
