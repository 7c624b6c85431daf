"""Drivers of trains that are not their models, against the clairvoyant optimum."""

from .scores import DriveScore, score_drive, summarise

__all__ = ["DriveScore", "score_drive", "summarise"]
