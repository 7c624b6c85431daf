"""The shield, by model predictive shielding: no action is taken without a way back.

An action passes if the follower, having driven it, can return to its reference in time and keep
every rule on the way. Otherwise it is blended with that return, which was shown to be safe a
decision earlier. The trip begins on the reference, so by induction it ends there.

It is no protection: it shapes the plan that is asked for, inside the window and the timetable.
Every command that follows that plan still passes `simulation.protection`.
"""

from ...physics.jit import tight_kernel
from ...physics.line import Array
from .layout import GAP_RATES_MPS, RETURN, GapState, GapTables
from .steering import drive

_BISECTIONS = 3


@tight_kernel
def shielded(
    tables: GapTables, state: GapState, action: int, motion: Array
) -> tuple[GapState, float]:
    """The state at the next decision, and the shield's share in the force until then.

    Unless it is empty, `motion` is filled in from here to the stop, with the return.
    """
    last, gap_rate, nowhere = len(tables.reference) - 1, GAP_RATES_MPS[action], motion[:, :0]
    until = min(state.cycle + tables.rules[0].decision_cycles, last)
    low, high, share = 0.0, 1.0, 1.0
    for _ in range(0 if action == RETURN else 1 + _BISECTIONS):
        after, allowed = drive(tables, state, gap_rate, share, until, nowhere)
        if allowed and drive(tables, after, 0.0, 0.0, last, nowhere)[1]:
            low = share
        else:
            high = share
        if low == 1:
            break
        share = (low + high) / 2
    after, _ = drive(tables, state, gap_rate, low, until, motion)
    if motion.shape[1]:
        drive(tables, after, 0.0, 0.0, last, motion)
    return after, 0.0 if action == RETURN else 1 - low
