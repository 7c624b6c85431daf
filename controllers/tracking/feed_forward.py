"""The commands for a target's forces, which step wherever the gradient does.

The limit on jerk makes each step a ramp. Centred on the step, it loses no speed: it is the mean of
one ramp that ends at the step and one that begins there.
"""

import math

from ...physics.jit import lean_kernel
from ...physics.records import Record, Records

_LONGEST_RAMP_S = 1.0  # A higher step is left to the controller, which can plan for it.
_REPAYING_S = 0.4
_BOTH = 1.8  # The mean of the two ramps is half as steep as either.


class Ramp(Record):
    """What lasts from one cycle to the next. The forces are in N, and NaN at first."""

    late: float
    """The ramp that begins at a step."""
    demand: float
    owed: float
    """The impulse in N s that the limits on force have cut from a ramp, to be made up after it."""


@lean_kernel
def fill_demands(target: Records, ramp: Ramp, rate: float, cycle: float, lead: int) -> None:
    """Set each row's `demand` from the `force` of `lead` rows later, and advance `ramp` a cycle.

    A command changes by at most `rate`, in N/s, and a `cycle` is in s.
    """
    last, early, late, demand, owed = len(target) - 1, math.nan, ramp.late, ramp.demand, ramp.owed
    for step in range(last, -1, -1):
        early = _towards(early, target[min(step + lead, last)].force, rate, cycle, _BOTH)
        row, after = target[step], target[min(step + 1, last)]
        row.demand = early
        # A cap on acceleration or deceleration would cut the force off with a jolt.
        row.least = min(max(row.least, after.least - rate * cycle), 0.0)
        row.most = min(row.most, after.most + rate * cycle)
    for step, row in enumerate(target):
        force = target[min(step + lead, last)].force
        late = _towards(late, force, rate, cycle, _BOTH)
        wanted = min(max(force, row.least), row.most) + (row.demand + late) / 2 - force
        repaying = wanted + owed / max(_REPAYING_S, cycle)
        demand = _towards(demand, repaying, rate, cycle, 1.0)
        row.demand = demand = min(max(demand, row.least), row.most)
        # What cannot be made up soon is the feedback's to mend.
        owed = (owed + (wanted - demand) * cycle) * math.exp(-cycle / _LONGEST_RAMP_S)
        if step == 0:
            ramp.late, ramp.demand, ramp.owed = late, demand, owed


@lean_kernel
def _towards(before: float, force: float, rate: float, cycle: float, steeper: float) -> float:
    if abs(force - before) < rate * _LONGEST_RAMP_S:
        return min(max(force, before - steeper * rate * cycle), before + steeper * rate * cycle)
    return force
