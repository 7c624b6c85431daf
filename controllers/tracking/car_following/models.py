"""The three modified car-following models. Each gives a control acceleration in m/s².

`theta` holds the paper's θ1 to θ7, and `error` is the spacing less the expected spacing.

That answer is the control u of Eq. 1, so it must also overcome running resistance. The paper does
not say so, but this reading gives its late deviations for MCF-DMPC. CACC copies the control in the
forecast that the train ahead sent a cycle earlier. IDM's highest acceleration is the larger of
traction and brake at rest.

The published parameters rely on the paper's spacing policy, whose gap grows by 76 m for each m/s.
At a constant gap they leave a train almost undamped, so other scenarios use `calibrated` ones.
"""

import numpy as np

from ....physics.jit import kernel, lean_kernel
from ....physics.line import Array

IDM, CACC, FVD = 1, 2, 3
NAMES = {IDM: "idm", CACC: "cacc", FVD: "fvd"}
PARAMETERS = {IDM: slice(0, 2), CACC: slice(2, 5), FVD: slice(5, 7)}
"""Each model's part of `theta`."""
FEED_FORWARD = 2
"""θ3, the share of the control of the train ahead that CACC copies."""

SETTLING_S = 2.0
"""FVD answers a speed difference of 1 m/s as it does an error of this many metres."""
_SLOWEST_MPS = 10.0
_SHORTEST_M = 10.0


@lean_kernel
def idm(
    theta: Array, speed: float, ahead: float, error: float, expected: float, most: float
) -> float:
    """Eq. 8. `expected` runs from front to front, and `most` is the highest acceleration."""
    speed, ahead = _lifted(speed, ahead)
    expected = max(expected, _SHORTEST_M)
    spacing = max(expected + error, 1e-3)
    return most * (2 - (speed / ahead) ** theta[0] - (expected / spacing) ** theta[1])


@lean_kernel
def cacc(theta: Array, speed: float, ahead: float, error: float, ahead_control: float) -> float:
    """Eq. 10."""
    return theta[2] * ahead_control + theta[3] * error + theta[4] * (ahead - speed)


@lean_kernel
def fvd(theta: Array, speed: float, ahead: float, error: float) -> float:
    """Eqs. 11 to 13."""
    speed, ahead = _lifted(speed, ahead)
    optimal = ahead * (ahead + error) / speed
    return theta[5] * (optimal - speed) + (theta[6] if error <= 0 else 0.0) * (ahead - speed)


@lean_kernel
def _lifted(speed: float, ahead: float) -> tuple[float, float]:
    """Eqs. 8 and 13 divide by a speed, so near a standstill both are raised by the same amount."""
    lift = max(_SLOWEST_MPS - min(speed, ahead), 0.0)
    return speed + lift, ahead + lift


@kernel
def calibrated(
    speed: float, expected: float, headway: float, ahead_headway: float, most: float, step: float
) -> Array:
    """The θ with which all three models remove a small spacing error in about one `step`.

    The expected spacing grows by `headway` metres for each m/s of the train's own speed, and
    shrinks by `ahead_headway` for each m/s of the train ahead.
    """
    on_error = 1 / (max(step, 1.0) * (headway + SETTLING_S * max(step, 1.0)))
    on_speed = SETTLING_S * max(step, 1.0) * on_error
    return np.array(
        [
            on_speed * max(speed, _SLOWEST_MPS) / most,
            on_error * max(expected, _SHORTEST_M) / most,
            min((ahead_headway + SETTLING_S) / (headway + SETTLING_S), 1.0),
            on_error,
            on_speed,
            on_error,
            0.1 * on_speed,
        ]
    )
