"""The benchmark of generalisation: any driver on many legs, against the optimum."""

from .report import lines_table
from .scores import Score, Summary, score_agent, score_driver, summarise

__all__ = ["Score", "Summary", "lines_table", "score_agent", "score_driver", "summarise"]
