"""Figures of merit, tables, plots and the HTML report."""

from .convoy_marks import ConvoyMarks
from .convoy_report import convoy_section, convoy_table
from .convoy_results import ConvoyResult, write_convoy
from .judge import Figures, figures
from .leader_plots import profile_image
from .leader_report import leader_section, leader_table
from .leader_results import LeaderResult, LearningCurve, write_leader
from .page import Fold, Section, write_plot, write_report
from .plots import Axis, Plot, Series, Strip
from .tables import Column, Mark, Table

__all__ = [
    "Axis",
    "Column",
    "ConvoyMarks",
    "ConvoyResult",
    "Figures",
    "Fold",
    "LeaderResult",
    "LearningCurve",
    "Mark",
    "Plot",
    "Section",
    "Series",
    "Strip",
    "Table",
    "convoy_section",
    "convoy_table",
    "figures",
    "leader_section",
    "leader_table",
    "profile_image",
    "write_convoy",
    "write_leader",
    "write_plot",
    "write_report",
]
