"""What passes between a unit's cab and its driver."""

from typing import Annotated

from ...physics.jit import lean_kernel
from ...physics.line import Array
from ...physics.records import Record

OFFERS, OFFER_S = 9, 4.0
"""Braking is announced for this many intervals ahead, of this length each."""
LONGEST_QUEUE = 8.0


class Duty(Record):
    """What a unit's cab is told, and what its driver answers. Times are on the line's clock."""

    standing: bool
    """At a platform. The fields down to `calls` are then those of the next call."""
    ready: bool
    """Whether the dwell is over."""
    stop: float
    arrival: float
    """By the timetable."""
    dwell: float
    calls: int
    """How many it has yet to make."""
    departure: float
    """When it expects to leave the platform where it stands, or last stood."""
    free: float
    """When the unit ahead expects to have made room at the stop, or minus infinity ..."""
    sharing: bool
    """... by standing at the same platform, rather than by leaving it."""
    surplus: float
    """The watts that the other units of its section regenerate, less those that they draw."""

    waited: float
    """How long it has stood since its dwell ended. This and the next five come from `announce`."""
    late: float
    """How late it expects to be at the stop."""
    headway_ahead: float
    """How long after the unit before it by the timetable it expects to be there, or infinity ..."""
    headway_behind: float
    """... and how long before the next."""
    queue: float
    """About how many units follow so closely that its delay becomes theirs."""
    offers: Annotated[Array, (OFFERS,)]
    """The watts that other units expect to regenerate in its section, for each `OFFER_S`."""

    coasting: float
    """The seconds that it would take to the stop without pulling ..."""
    saving: float
    """... and how many of them 1 m/s more would save."""
    expected: float
    """When it expects to arrive, which it tells the unit behind."""
    wanted: float
    """The m/s that the rule wants to gain. At a platform, it holds the unit if this is negative."""
    gain: float
    """The m/s that full traction adds until the next decision."""
    level: float
    """The handle, from -1 to 1."""
    hold: bool
    """Whether to stay at the platform after the dwell."""


@lean_kernel
def pursue(duty: Duty, wanted: float) -> None:
    """Set `level` and `hold` for a change of speed in m/s. The ATO does the braking."""
    duty.hold = duty.standing and wanted < 0
    duty.level = 1.0 if duty.standing else min(max(wanted / duty.gain, 0.0), 1.0)
