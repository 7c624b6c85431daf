"""The records that the gap follower's kernels read and write.

The reference trajectory is that of the same follower at the constant gap. It is known to be
drivable, so the shield falls back on it, and savings count from it. The gap offset is how far the
follower is behind it, in metres.
"""

import math
from typing import Annotated, NamedTuple

import numpy as np

from ...physics.line import Array
from ...physics.records import Record, Records
from ...physics.track import Track

RETURN, COAST = 0, 7
GAP_RATES_MPS = (math.nan, -3.0, -1.0, -0.3, 0.0, 0.3, 1.0, math.inf)
"""How fast each action lets the gap grow. `RETURN` leads back to the constant gap instead."""

SPANS = tuple((1.7 ** np.arange(9)).tolist())
"""Times to look ahead by, in units of `GapRules.settling_s`."""
CLOSING_MPS = (-8.0, -3.0, -1.0, 0.0, 1.0, 2.0, 4.0, 7.0, 12.0, 20.0)
"""Speeds above the reference's, for which the safe distance is tabulated."""


class GapRules(Record):
    """One trip's constants."""

    scheduled_s: float
    cycle_s: float
    decision_cycles: int
    due_cycle: int
    """By this cycle the follower has joined its reference for good."""
    gap_m: float
    least_offset: float
    most_offset: float
    """The window, less what is left to the controller."""
    traction_share: float
    brake_share: float
    shield_traction_share: float
    shield_brake_share: float
    rate_n_per_s: float
    lead_s: float
    response_s: float
    """The time constant with which a speed is taken up ..."""
    settling_s: float
    """... and that of a gap."""
    net: bool
    percent_per_j: float
    price_w: float
    """What the reward charges for each second behind the reference, until it is made up."""


class ReferenceCycle(Record):
    """One cycle at the constant gap."""

    position: float
    speed: float
    rate: float
    force: float
    spent_j: float
    """Since departure, in the objective."""
    pulled: float
    braked: float
    """The speed that traction has given since departure, and that the brake has taken."""
    shed: Annotated[Array, (2, len(SPANS))]
    """The mean relative speed that spare brake, or traction, sheds over each span."""
    safe_offset: Annotated[Array, (len(CLOSING_MPS),)]
    """The least offset at which the safety layer is idle."""


class GapTables(NamedTuple):
    """All that a follower knows before it leaves."""

    rules: Records
    models: Records
    track: Track
    reference: Records
    permitted: Array
    """As `Task.ceiling`: what the controller keeps to ..."""
    aim: Array
    """... and a lower one to steer by."""


class GapState(NamedTuple):
    """The motion that the follower is asked for, at the start of a cycle."""

    cycle: int
    position: float
    speed: float
    force: float
    spent_j: float
    joined: bool
    """Whether it is its reference's."""


class GapTrip(Record):
    """One episode: its `GapState`, and its accounts."""

    cycle: int
    position: float
    speed: float
    force: float
    spent_j: float
    joined: bool
    stored_j: float
    saved_j: float
    shielded: float
    """The shield's share in the last decision's force, from 0 to 1."""
    done: bool
