"""Figures of merit, tables, plots and the HTML report."""

from .judge import Figures, figures
from .leader_plots import profile_image
from .leader_report import leader_section, leader_table
from .leader_results import LeaderResult, LearningCurve, write_leader
from .page import Fold, Section, write_report
from .plots import Axis, Plot, Series, Strip
from .tables import Column, Mark, Table

__all__ = [
    "Axis",
    "Column",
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
    "figures",
    "leader_section",
    "leader_table",
    "profile_image",
    "write_leader",
    "write_report",
]
