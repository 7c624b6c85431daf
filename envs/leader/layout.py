"""The records that the leader's kernels share."""

from typing import Annotated, Any, NamedTuple

from ...physics.line import Array
from ...physics.records import Record, Records
from ...physics.track import GroundRecord

NOTCHES = (-1.0, -0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8, 1.0)
"""The handle level of each action (Lin et al. 2025, Eq. 6)."""
LOWEST_TRACTION = 0.2


class Cell(GroundRecord):
    """An edge, and the ground of the cell that starts at it."""

    edge: float
    ceiling: float
    stopping: bool
    """The ceiling is the braking curve into the stop, and owes nothing to a limit."""


class Stage(Record):
    """A decision point, or the stop."""

    first_edge: int
    band_edge: int
    """The next edge at which the limit changes, or the stop."""
    top_speed: float
    rise: float
    ahead: Annotated[Array, 9]
    """The part of the observation that only the line decides."""


class Timing(Record):
    """The reference system's seconds from one stage and speed. The last is a fastest run too."""

    fastest: float
    coasting: float
    to_band_edge: float


class Memo(Record):
    """The last roll-out through a decision point: its speed there, and its time to the stop."""

    speed: float
    seconds: float
    exact: bool
    """Or else the roll-out was given up as too late, and `seconds` is a lower bound."""


class Rules(Record):
    """`LeaderSettings`, and the scales of observations and rewards."""

    guarded: bool
    """Supervision keeps the train from being late."""
    timed: bool
    """And from being early."""
    net: bool
    paper_observation: bool
    sparse: bool
    free_departure: bool
    """There is no traction phase."""
    usual_time: float
    usual_speed: float
    usual_energy: float
    stop_weight: float
    time_weight: float
    comfort_weight: float
    energy_weight: float


class CostToGo(NamedTuple):
    """The least energy + price × time to the stop. It is empty unless the reward is `guided`."""

    prices: Array
    """On time, in watts."""
    costs: Array
    """In joules, by [stage, speed, price]."""


class DistanceGrid(NamedTuple):
    """Everything about a leg that stays the same from one episode to the next.

    Python hands `model` and `rules` over as tables of one row, which `episode` unpacks.
    """

    model: Any
    rules: Any
    cells: Records
    stages: Records
    timings: Records
    memos: Records = None
    """Where `timings` is None, the reference system drives ahead instead, and notes it here."""
    cost_to_go: Any = None
    """The leader's `CostToGo`, without its names."""


class LeaderTrip(Record):
    """One train's state. Checkpoints hold its fields by name."""

    reward_stop: float
    reward_time: float
    reward_comfort: float
    reward_energy: float
    scheduled_s: float
    time_s: float
    position_m: float
    speed_mps: float
    energy_kwh: float
    objective_kwh: float
    intervened: float
    band_low_mps: float
    band_high_mps: float
    stage: int
    acceleration: float
    departing: bool
    slack: float
    coast_lateness: float
    potential: float
    done: bool
    level: float
    share: float
    cost: float


_FIELDS: Any = LeaderTrip.layout.names
REWARD_TERMS = tuple(name for name in _FIELDS if name.startswith("reward_"))
_REPORTED = {*_FIELDS[: _FIELDS.index("stage")], *REWARD_TERMS, "cost"}
INFO = tuple(name for name in _FIELDS if name in _REPORTED)
"""The fields that a step reports."""
