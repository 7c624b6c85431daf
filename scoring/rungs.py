"""The table of rungs, from the simplest up."""

from ..formats.typed import unknown
from .drive import HARD, USUAL
from .lines import LINES
from .rung import Rung
from .service import SERVICE
from .sets import SET

RUNGS = {rung.name: rung for rung in (LINES, USUAL, HARD, SET, SERVICE)}
SPLITS = ("test", "validation")


def rung_named(name: str, split: str = "test") -> Rung:
    """A row of the table. An unknown name or split is refused."""
    if name not in RUNGS:
        raise unknown("rung", name, RUNGS)
    if split not in SPLITS:
        raise unknown("split", split, SPLITS)
    return RUNGS[name]
