import warnings

import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.ttGlyphPen import TTGlyphPen
from matplotlib import font_manager

from vcts.reports import Axis, Plot, Series
from vcts.reports.page import fonts
from vcts.reports.page.drawing import pixels

NAME = "济南"
AXIS = Axis("Position", "km")


def write_font(path):
    """Its two characters are solid squares."""
    pen = TTGlyphPen(None)
    pen.moveTo((0, 0))
    for corner in ((0, 900), (900, 900), (900, 0)):
        pen.lineTo(corner)
    pen.closePath()
    font = FontBuilder(1000)
    font.setupGlyphOrder([".notdef", "square"])
    font.setupCharacterMap(dict.fromkeys(map(ord, NAME), "square"))
    font.setupGlyf({".notdef": TTGlyphPen(None).glyph(), "square": pen.glyph()})
    font.setupHorizontalMetrics({".notdef": (1000, 0), "square": (1000, 0)})
    font.setupHorizontalHeader(ascent=900, descent=-100)
    font.setupNameTable({"familyName": "Squares", "styleName": "Regular"})
    font.setupOS2()
    font.setupPost()
    font.save(path)


@pytest.fixture
def machine(monkeypatch, tmp_path):
    """A folder for the only fonts beside Matplotlib's own."""
    own = [each for each in font_manager.fontManager.ttflist if "mpl-data" in each.fname]
    monkeypatch.setattr(font_manager.fontManager, "ttflist", own)
    monkeypatch.setattr(font_manager, "findSystemFonts", lambda: map(str, tmp_path.iterdir()))
    for name in ("_installed", "_warn_once"):
        monkeypatch.setattr(fonts, name, fonts.cache(getattr(fonts, name).__wrapped__))
    return tmp_path


def ink(title):
    return (
        pixels(Plot(title, AXIS, AXIS, [Series("a", [0, 1], [1, 0])]), 400)[:24] < 100
    ).sum() / 3


def test_a_font_that_was_installed_after_matplotlib_draws_the_name(machine, caplog):
    write_font(str(machine / "squares.ttf"))
    (machine / "damaged.ttf").write_bytes(b"no font")
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        assert ink(NAME) - ink("") == pytest.approx(2 * (0.9 * 12) ** 2, rel=0.15)
    assert not caplog.records


def test_without_a_font_there_is_one_warning(machine):
    with pytest.warns(UserWarning, match="No font on this machine") as caught:
        ink("Zürich −5‰"), ink(NAME), ink(NAME[0])
    assert [each.category for each in caught].count(UserWarning) == 1
