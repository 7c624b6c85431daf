"""What is announced on the way: a speed limit, or a new arrival time."""

from typing import NamedTuple

import numpy as np

from ....physics import Leg
from ....simulation.cab import Cabs
from ....simulation.noise import Draw, uniform

_WARNING_S = 15.0  # For the longest decision, the reaction and the brake to come on.


class Event(NamedTuple):
    """Announced when the front passes `at_m`. The limit holds for the front, in m and m/s."""

    at_m: float = np.inf
    later_s: float = 0.0
    limit_start: float = np.inf
    limit_end: float = -np.inf
    limit_speed: float = np.inf


def draw_event(cabs: Cabs, kind: int, leg: Leg, key: int, share: float, slack_s: float) -> Event:
    """An event on `share` of the trips. It depends on `key`, and not on how the train is driven.

    The weakest train within the bounds can keep the limit from the line's top speed. An arrival
    is brought forward by a fifth of the model train's `slack_s` at most.
    """
    if not (share and uniform(key, Draw.EVENT, 0) < share):
        return Event()
    sort, place, size, length = (uniform(key, Draw.EVENT, count) for count in range(1, 5))
    at_m = leg.start_m + (0.1 + 0.3 * place) * leg.length_m
    row, top = cabs.kinds[kind], leg.track["limit"].max()
    sections = cabs.braking[kind, : row.braking_sections]
    # The table goes on beyond its last section.
    places = np.append(sections["start"], sections["start"][-1] + 1e6)
    potentials = sections["potential"][:, 0]
    potentials = np.append(potentials, potentials[-1] + 1e6 * sections["share"][-1, 0])
    braking_m = row.distances[0, -1] + (top * row.band) / row.rates[0, -1]
    begun = np.interp(at_m + _WARNING_S * top, places, potentials)
    start = float(np.interp(begun + braking_m, potentials, places))
    if sort < 0.5 and start < leg.end_m - 0.1 * leg.length_m:
        end = start + leg.train.length_m + (0.02 + 0.06 * length) * leg.length_m
        return Event(at_m, 0.0, start, end, (0.5 + 0.3 * size) * float(leg.limit(start)))
    later = 0.8 * size - 0.2
    return Event(at_m, later * (max(slack_s, 0.0) if later < 0 else max(slack_s, 20.0)))
