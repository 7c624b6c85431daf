"""Cells that say yes or no, and up or down."""

import re
import unicodedata
from functools import lru_cache

from ..messages import show
from ..vocabulary import folded
from .rows import Cell

_YES = "1 yes y true x ja wahr oui vrai si sim vero verdadero да истина 是 有 真 停 停车 √ ✓ ○"
_NO = (
    "0 no n false nein falsch non faux falso nao nee нет ложь 否 无 無 假 なし 区间 none ×"
    " - – — / -- —— \\"
)
_UP = (
    "up uphill upgrade rising rise ascending ascent climb u r + ↑ ↗ 上 上坡 升 升坡 上升 正 上り "
    "steigung steigend bergauf montee rampe rampa subida salita ascesa подъем"
)
_DOWN = (
    "down downhill downgrade falling fall descending descent d f - − ↓ ↘ 下 下坡 降 降坡 下降 负 "
    "下り gefalle fallend bergab descente pente pendiente bajada descida discesa спуск"
)
_LEVEL = "level flat l 平 平坡 平道 水平 eben palier horizontal площадка"
_FLAGS = {str(word): words is _YES for words in (_YES, _NO) for word in words.split()}
_WAYS = {1: _UP, -1: _DOWN, 0: _LEVEL}
_SIGNS = {word: way for way, words in _WAYS.items() for word in words.split()}


def text_of(cell: Cell) -> str:
    """A cell as text, with single spaces and composed accents (NFC)."""
    if not isinstance(cell, str):
        return show(cell)
    return unicodedata.normalize("NFC", " ".join(cell.split()))


@lru_cache(maxsize=4096)
def word_of(cell: Cell) -> str:
    """The same for `1`, `1.0` and `+1`, and for `Up.` and `up`."""
    return re.sub(
        r"^\+?(-?\d+)(?:[.,]0*)?$", r"\1", re.sub(r"(?<=\w)\.$", "", folded(text_of(cell)))
    )


def flag(cell: Cell) -> bool | None:
    """Yes, no, or None for any other text."""
    return _FLAGS.get(word_of(cell))


def sign(cell: Cell) -> int | None:
    """1 for a word for uphill, -1 for downhill and 0 for level."""
    return _SIGNS.get(word_of(cell))
