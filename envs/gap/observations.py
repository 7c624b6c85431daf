"""What a gap follower's agent sees. All of it is known on board before the train leaves."""

import math
from typing import Any

import numpy as np
from gymnasium.spaces import Box, Discrete
from numpy.typing import NDArray

from ...controllers.tracking.guidance import speed_ceiling
from ...physics.jit import lean_kernel, tight_kernel
from ...physics.motion import step_time
from ...physics.track import mean_ground
from .layout import GAP_RATES_MPS, GapState, GapTables
from .steering import safe_speed

Features = NDArray[np.float32]

BOUND = 5.0
HORIZONS_S = (4.0, 10.0, 20.0, 40.0, 80.0)
PULLING, COASTED_OFFSET = 2, 4
"""Two of the kinds of feature that each horizon has."""
_SCALES = (0.01, 4.0, 0.1, 0.1, 50.0, 1.5, 3.0)
_PRESENT, _EACH = 11, len(_SCALES)
SIZE = _PRESENT + _EACH * len(HORIZONS_S)
_STEP_S = 2.0


def spaces() -> "tuple[Box[Any], Discrete[Any]]":
    """One agent's observations, [SIZE], and its choice among `GAP_RATES_MPS`."""
    return Box(-BOUND, BOUND, (SIZE,), np.float32), Discrete(len(GAP_RATES_MPS))


def ahead(observation: Features, kind: int, horizon_s: float) -> float:
    """A feature of one horizon, in its own unit."""
    at = _PRESENT + _EACH * HORIZONS_S.index(horizon_s) + kind
    return _SCALES[kind] * math.sinh(observation[at])


@tight_kernel
def observe(tables: GapTables, state: GapState, out: Features) -> None:
    """Fill `out` with 46 features. Each is asinh(value / scale), with the scale given below.

    0 to 2: the gap offset, and the room to the near and the far end of the window, in m.
    3, 4: the rate of the gap, and the speed, in m/s.
    5, 6: the follower's force and the reference's, over the inertia.
    7, 8: the room under the braking curve and under the safe speed, in m/s.
    9, 10: the clock from 1 to -1, and 2 exp(-time left / 60 s), both as they are.

    Seven features follow for each of `HORIZONS_S`, with means since the horizon before: the mean
    grade; the change in the speed ahead; the reference's mean traction and brake; and, if the
    follower coasted, its offset, the gap's rate and the least room under the braking curve.
    """
    rules, model, reference = tables.rules[0], tables.models[0], tables.reference
    row, last, position, speed = (
        reference[state.cycle],
        len(reference) - 1,
        state.position,
        state.speed,
    )
    offset = row.position - position
    out[0] = _scaled(offset, 30.0)
    out[1] = _scaled(offset - rules.least_offset, 30.0)
    out[2] = _scaled(rules.most_offset - offset, 100.0)
    out[3] = _scaled(row.speed - speed, 0.7)
    out[4] = _scaled(speed, 30.0)
    out[5] = _scaled(state.force / model.inertia, 0.2)
    out[6] = _scaled(row.force / model.inertia, 0.2)
    out[7] = _scaled(speed_ceiling(tables.aim, position) - speed, 3.0)
    out[8] = _scaled(safe_speed(row, offset) - speed, 3.0)
    out[9] = 1 - 2 * state.cycle / last
    out[10] = 2 * math.exp(-(last - state.cycle) * rules.cycle_s / 60.0)

    before, since_s, coasted_m, coasted_mps, room_mps = row, 0.0, position, speed, np.inf
    for index, horizon_s in enumerate(HORIZONS_S):
        for _ in range(round((horizon_s - since_s) / _STEP_S)):
            coasted_m, coasted_mps = step_time(
                model, tables.track, coasted_m, coasted_mps, 0.0, _STEP_S
            )
            highest = speed_ceiling(tables.aim, coasted_m)
            room_mps, coasted_mps = min(room_mps, highest - coasted_mps), min(coasted_mps, highest)
        then = reference[min(state.cycle + round(horizon_s / rules.cycle_s), last)]
        ground = mean_ground(tables.track, before.position - offset, then.position - offset)
        at, span_s = _PRESENT + _EACH * index, horizon_s - since_s
        values = (
            ground.grade,
            then.speed - row.speed,
            (then.pulled - before.pulled) / span_s,
            (then.braked - before.braked) / span_s,
            then.position - coasted_m,
            then.speed - coasted_mps,
            room_mps,
        )
        for kind, value in enumerate(values):
            out[at + kind] = _scaled(value, _SCALES[kind])
        before, since_s = then, horizon_s


@lean_kernel
def _scaled(value: float, scale: float) -> float:
    return min(max(math.asinh(value / scale), -BOUND), BOUND)
