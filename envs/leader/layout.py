"""The arrays that the leader's kernels share, and the names of their columns."""

from typing import NamedTuple

from ...physics.line import Array

NOTCHES = (-1.0, -0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
"""The handle level of each action (Lin et al. 2025, Eq. 6)."""
LOWEST_TRACTION = 0.2


class Course(NamedTuple):
    """Everything about a leg that stays the same from one episode to the next."""

    model: Array
    cells: Array
    """A row for each cell edge."""
    stages: Array
    """A row for each decision point, and one for the stop."""
    tables: Array
    """The reference system: times by stage and speed."""
    rules: Array


# Columns of `cells`. GRADE belongs to the cell that starts at the edge.
EDGE, GRADE, CEILING = range(3)

# Columns of `stages`. BAND_EDGE is the next edge at which the limit changes, or the stop.
FIRST_EDGE, BAND_EDGE, TOP_SPEED, RISE, AHEAD = range(5)

# The last axis of `tables`.
FASTEST, COASTING, TO_BAND_EDGE = range(3)

# Entries of `rules`.
SUPERVISION, NET, PAPER_OBSERVATION, SPARSE, USUAL_TIME, USUAL_SPEED, USUAL_ENERGY = range(7)
WEIGHTS = 7
PROTECTION, REFERENCE, TIMED = range(3)

# One train's state is a row of numbers. Those with a name here are its `info`.
INFO = (
    "reward_stop",
    "reward_time",
    "reward_comfort",
    "reward_energy",
    "scheduled_s",
    "time_s",
    "position_m",
    "speed_mps",
    "energy_kwh",
    "objective_kwh",
    "intervened",
    "band_low_mps",
    "band_high_mps",
)
REWARD_STOP, REWARD_TIME, REWARD_COMFORT, REWARD_ENERGY, SCHEDULED, TIME, POSITION = range(7)
SPEED, ENERGY, OBJECTIVE, INTERVENED, BAND_LOW, BAND_HIGH = range(7, 13)
STAGE, ACCELERATION, DEPARTING, SLACK, COAST_LATENESS, OUTLOOK, DONE = range(13, 20)
LEVEL, SHARE, STATE_SIZE = range(20, 23)
