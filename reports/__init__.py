"""The judge of a trip, and the parts that a report of one's own is made of."""

from ..compat import forwarding
from .convoy.replay import replay_of
from .judge import Figures, figures
from .page.document import Fold, Section, write_plot, write_report
from .page.plots import Axis, Plot, Series, Strip
from .page.tables import Column, Mark, Table

__all__ = [
    "Axis",
    "Column",
    "Figures",
    "Fold",
    "Mark",
    "Plot",
    "Section",
    "Series",
    "Strip",
    "Table",
    "figures",
    "replay_of",
    "write_plot",
    "write_report",
]

__getattr__ = forwarding(__name__)
