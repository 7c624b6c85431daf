"""Fonts for the names in a picture. On a page, the browser finds its own."""

import warnings
from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

_USUAL = "DejaVu Sans"
# Many fonts have Chinese characters. These draw them upright, and in their simplified forms.
_PREFERRED = ("Noto Sans CJK SC", "Source Han Sans SC", "Microsoft YaHei", "PingFang SC", "SimHei")


def families(text: str) -> list[str]:
    """The usual font, and installed ones for the characters that it lacks. Warns of any left."""
    chosen, lacking = [_USUAL], {ord(each) for each in text if not each.isascii()}
    lacking -= _characters(str(font_manager.findfont(_USUAL)))
    for name, file in _installed() if lacking else ():
        if found := lacking & _characters(file):
            chosen.append(name)
            if not (lacking := lacking - found):
                break
    if lacking:
        _warn_once()
    return chosen


@cache
def _installed() -> list[tuple[str, str]]:
    """Each family and a file of it, the best first."""
    manager = font_manager.fontManager
    # Matplotlib lists the fonts once, and misses those that are installed later.
    for file in set(font_manager.findSystemFonts()) - {each.fname for each in manager.ttflist}:
        with suppress(OSError, RuntimeError, ValueError):
            manager.addfont(file)
    fonts = {each.name: each.fname for each in manager.ttflist if each.style == "normal"}
    # This kind has a box for every character.
    real = [pair for pair in fonts.items() if "lastresort" not in pair[0].lower().replace(" ", "")]
    return sorted(real, key=lambda pair: (pair[0] not in _PREFERRED, "Sans" not in pair[0], pair))


@cache
def _characters(file: str) -> frozenset[int]:
    try:
        return frozenset(FT2Font(file).get_charmap())
    except (OSError, RuntimeError):
        return frozenset()


@cache
def _warn_once() -> None:
    warnings.warn(
        "No font on this machine has all the characters of a plot's names, so the picture shows "
        "boxes for them. For Chinese, install Noto Sans CJK. The HTML report is not affected.",
        stacklevel=1,
    )
