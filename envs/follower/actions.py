"""What an action does. Like the paper's MPC, an agent commands its force by changing it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...physics import InputError, Leg


def force_step_n(action: ArrayLike, leg: Leg, cycle_s: float, full_mps3: float) -> float:
    """What an action adds to the force in each cycle. Beyond -1 and 1 it is cut off."""
    values = np.asarray(action, dtype=float)
    if values.size != 1 or math.isnan(share := values.item()):
        raise InputError(f"The action is {action}: give one number from -1 to 1.")
    return min(max(share, -1.0), 1.0) * full_mps3 * cycle_s * leg.train.inertia_kg
