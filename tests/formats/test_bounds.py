"""Files that are too large or damaged end in a refusal, never in a hang or a traceback."""

import io
import tracemalloc
import zipfile
from contextlib import suppress
from importlib.resources import files

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vcts.formats import bounds, read_line, read_train
from vcts.physics import InputError

EXAMPLES = {
    "hilly.csv": read_line,
    "metro.csv": read_line,
    "valley.json": read_line,
    "branch.yaml": read_line,
    "freight.yaml": read_train,
    "metro_train.yaml": read_train,
}
MANY = bounds.MAX_SECTIONS + 1


def archive(xml, times=1):
    data = io.BytesIO()
    with (
        zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as book,
        book.open("xl/worksheets/sheet1.xml", "w") as sheet,
    ):
        for _ in range(times):
            sheet.write(xml)
    return data.getvalue()


def laughs():
    levels = (f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12))
    return "a0: &a0 [1]\n" + "".join(levels)


TOO_MUCH = {
    "size.csv": (lambda: bytes(bounds.MAX_FILE_BYTES + 1), bounds.MAX_FILE_BYTES),
    "rows.csv": (lambda: "km,km/h\n" + "1,80\n" * MANY, bounds.MAX_SECTIONS),
    "columns.csv": (lambda: "km,km/h\n" + "1," * 300, bounds.MAX_COLUMNS),
    "tables.csv": (lambda: "km,km/h\n1,2\nkm,mph\n1,2\n" * 60, bounds.MAX_SHEETS),
    "rows.json": (lambda: '{"stops": [' + "1," * MANY + "1]}", bounds.MAX_SECTIONS),
    "rows.yaml": (lambda: "paths:\n" + "- 1\n" * MANY, bounds.MAX_SECTIONS),
    "rows.xlsx": (lambda: archive(b"<row><c><v>1</v></c></row>" * MANY), bounds.MAX_SECTIONS),
    "deep.json": (lambda: "[" * 40 + "]" * 40, bounds.MAX_DEPTH),
    "deeper.json": (lambda: "[" * 100_000, bounds.MAX_DEPTH),
    "deep.yaml": (lambda: "[" * 100_000, bounds.MAX_DEPTH),
    "aliases.yaml": (laughs, bounds.MAX_ALIASED_VALUES),
    "unpacked.xlsx": (lambda: archive(bytes(10**6), 101), bounds.MAX_UNPACKED_BYTES),
}


@pytest.mark.parametrize("name", TOO_MUCH)
def test_each_bound_refuses_and_is_named(refusal, name):
    content, bound = TOO_MUCH[name]
    assert f"limit of {bound:,}" in refusal(content(), name)


def test_an_alias_cannot_hold_itself(refusal):
    assert "no finished anchor" in refusal("paths: &a [*a]", "line.yaml")


def test_a_yaml_tag_runs_nothing(refusal, tmp_path):
    refusal(f"paths: !!python/object/apply:os.mkdir [{tmp_path / 'made'}]", "line.yaml")
    assert not (tmp_path / "made").exists()


def test_memory_grows_with_the_sections_and_no_faster(save):
    def peak(sections):
        rows = "".join(f"{n * 100},{80 + n % 2},{n % 7}\n" for n in range(sections))
        file = save(f"position_m,km/h,‰\n{rows}{sections * 100},,\n")
        tracemalloc.start()
        try:
            assert len(read_line(file).gradients) == sections
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(5000) < 12 * peak(500)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", EXAMPLES)
@settings(max_examples=60)
@given(st.data())
def test_a_damaged_file_is_read_or_refused(save, name, data):
    content = (files("vcts.formats") / "examples" / name).read_bytes()
    junk = st.sampled_from([*(bytes([c]) for c in b'\n,:-"[]{}0 \xff'), b"", b"1e999", b"null"])
    for _ in range(data.draw(st.integers(1, 3))):
        at, width = data.draw(st.integers(0, len(content))), data.draw(st.integers(0, 12))
        content = content[:at] + data.draw(junk) + content[at + width :]
    with suppress(InputError):
        assert EXAMPLES[name](save(content, name)).name is not None
