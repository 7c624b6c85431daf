"""Users' files, read into the Line, Train and Timetable of `physics`."""

from ..compat import forwarding
from .read import read_line, read_timetable, read_train
from .stored import leg_from_json, leg_to_json
from .units import Units

__all__ = ["Units", "leg_from_json", "leg_to_json", "read_line", "read_timetable", "read_train"]

__getattr__ = forwarding(__name__)
