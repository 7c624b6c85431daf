"""The least-energy way to drive a leg, for every place and every time left.

At a price λ on time, traction pays below one switching speed at each place: that at which the
costate θ, the saving from one more joule of kinetic energy, is 1. Dynamic programming finds that
speed and the time to go from it, for a range of prices. The time left then picks the price.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...physics.forces import Model, resistance_slope
from ...physics.jit import kernel, lean_kernel
from ...physics.records import Records
from .preview import Belief, cross

Table = NDArray[np.float32]
"""[stage, price, 3]: the switching speed in m/s, and from it the seconds and the J/kg to go."""

SPEED, TIME, ENERGY = range(3)
_COSTATE = 0
LOWEST, HIGHEST = 0.002, 150.0  # Prices, over the fastest run's mean power.


class Advice(NamedTuple):
    """For one place and one time left."""

    speed: float
    """Pull below it, and coast above."""
    price: float
    """Of time, over the fastest run's mean power."""
    energy: float
    """To go from that speed, in J/kg."""
    spare_s: float
    """The time left, less that of the fastest run from the permitted speed."""
    permitted: float


@lean_kernel
def advise(stages: Records, table: Table, at: int, position: float, left_s: float) -> Advice:
    """Look up a position that lies in stage `at` or beyond."""
    while at < len(stages) - 2 and stages[at + 1].start <= position:
        at += 1
    here, after, last = stages[at], stages[at + 1], table.shape[1] - 1
    along = min(max((position - here.start) / (after.start - here.start), 0.0), 1.0)
    low, high = 0, last
    while high - low > 1:
        middle = (low + high) // 2
        if _blended(table, at, along, middle, TIME) > left_s:
            low = middle
        else:
            high = middle
    slow, slow_s, slow_j = on_curve(table, at, along, low)
    fast, fast_s, fast_j = on_curve(table, at, along, high)
    share = min(max((slow_s - left_s) / max(slow_s - fast_s, 1e-6), 0.0), 1.0)
    # At a steady speed, time is linear in the pace.
    speed = slow * fast / max(fast + share * (slow - fast), 1e-6)
    if left_s > slow_s:
        speed = max(
            speed * slow_s / max(left_s, 1e-6), here.least + along * (after.least - here.least)
        )
    spare_s = left_s - _blended(table, at, along, last, TIME)
    permitted = math.sqrt(here.permitted**2 + along * (after.permitted**2 - here.permitted**2))
    energy = slow_j + share * (fast_j - slow_j)
    return Advice(speed, price_of(low + share, last), energy, spare_s, permitted)


@lean_kernel
def on_curve(table: Table, at: int, along: float, price: int) -> tuple[float, float, float]:
    """A `Table`'s three values for one price, at a share `along` stage `at`."""
    entry, exit_ = table[at, price, SPEED], table[at + 1, price, SPEED]
    speed = math.sqrt(entry * entry + along * (exit_ * exit_ - entry * entry))
    return speed, _blended(table, at, along, price, TIME), _blended(table, at, along, price, ENERGY)


@lean_kernel
def _blended(table: Table, at: int, along: float, price: int, of: int) -> float:
    return table[at, price, of] + along * (table[at + 1, price, of] - table[at, price, of])


@lean_kernel
def price_of(place: float, last: int) -> float:
    """The price, in the unit of `solve`, at a place from 0 to `last` on a table's axis."""
    return LOWEST * math.exp(math.log(HIGHEST / LOWEST) * place / last)


@kernel
def solve(
    models: Records, beliefs: Records, stages: Records, power: float, speeds: int, table: Table
) -> None:
    """Fill `table` for one model and one belief, on a grid of so many `speeds` in each stage.

    `power` is the unit of the prices, in W/kg.
    """
    model: Model = models[0]
    belief: Belief = beliefs[0]
    count, last = table.shape[1], len(stages) - 1
    prices = np.empty(count)
    for price in range(count):
        prices[price] = power * price_of(price, count - 1)
    now, later = np.zeros((speeds, count, 3)), np.zeros((speeds, count, 3))
    for price in range(count):
        table[last, price, SPEED] = table[last, price, TIME] = table[last, price, ENERGY] = 0.0
    for at in range(last - 1, -1, -1):
        here, after = stages[at], stages[at + 1]
        length, spacing = after.start - here.start, (here.permitted - here.least) / (speeds - 1)
        per_speed = (speeds - 1) / max(after.permitted - after.least, 1e-9)
        before, pulled_before = 0.0, 0.0
        for node in range(speeds):
            speed = here.least + node * spacing
            coasted = cross(model, belief, here, speed, length, 0.0)
            pulled = cross(model, belief, here, speed, length, 1.0)
            slowest = min(math.sqrt(max(coasted, after.least**2)), after.permitted)
            fastest = min(math.sqrt(max(pulled, after.least**2)), after.permitted)
            midway = (speed + slowest) / 2
            drag = resistance_slope(belief, midway) + 2 * here.drag * midway
            kept = 1 / (1 + max(drag / (belief.inertia * midway) * length, -0.5) / 2)
            # Traction falls with speed, so under full power a faster train gains less.
            weaker = (pulled - coasted - pulled_before) / (speed**2 - before**2) if node else 0.0
            before, pulled_before, weaker = speed, pulled - coasted, max(weaker, -0.9)
            for price in range(count):
                exit_ = min(max(table[at + 1, price, SPEED], slowest), fastest)
                place = (exit_ - after.least) * per_speed
                below = min(int(place), speeds - 2)
                share, pace = place - below, 1 / (speed + exit_)
                duration, work = 2 * length * pace, (exit_ * exit_ - coasted) / 2
                saved = prices[price] * duration * pace
                costate = kept if work > 0 else kept * belief.recovery
                if abs(work) < 1e-9 or abs(exit_ * exit_ - pulled) < 1e-9:  # The exit is free.
                    onward = _between(later, below, share, price, _COSTATE) + saved / exit_
                    costate = kept * kept * onward + (work > 1e-9) * weaker * (onward - 1)
                now[node, price, _COSTATE] = costate + saved / speed
                now[node, price, TIME] = duration + _between(later, below, share, price, TIME)
                spent = work if work > 0 else belief.recovery * work
                now[node, price, ENERGY] = spent + _between(later, below, share, price, ENERGY)
        for price in range(count):
            below, share = speeds - 2, 1.0
            if now[speeds - 1, price, _COSTATE] < 1:
                while below and now[below, price, _COSTATE] < 1:
                    below -= 1
                lower, upper = now[below, price, _COSTATE], now[below + 1, price, _COSTATE]
                share = (lower - 1) / (lower - upper) if lower > 1 else 0.0
            table[at, price, SPEED] = here.least + (below + share) * spacing
            table[at, price, TIME] = _between(now, below, share, price, TIME)
            table[at, price, ENERGY] = _between(now, below, share, price, ENERGY)
        now, later = later, now


@lean_kernel
def _between(values: NDArray[np.float64], below: int, share: float, price: int, of: int) -> float:
    return values[below, price, of] + share * (
        values[below + 1, price, of] - values[below, price, of]
    )
