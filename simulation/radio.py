"""The radio between neighbouring trains: rings of reports, and of when each arrives."""

import math
from typing import NamedTuple

import numpy as np

from ..physics.jit import lean_kernel
from ..physics.line import Array
from ..physics.records import Record, Records
from .bounds import cycles_in
from .cab import Report
from .link import Link
from .noise import Draw, uniform

AHEAD, BEHIND = 0, 1
"""The side that a train hears a channel from."""


class Quality(Record):
    """A `Link`, with its times in cycles."""

    delay: float
    jitter: float
    least: int
    """The cycles that even the quickest message takes."""
    loss: float
    after_delivery: float
    after_loss: float
    blackout: float


class Reception(Record):
    """One direction between two trains."""

    chance: float
    """That the next message is lost."""
    lost: bool
    """Whether the last one was."""


class Radio(NamedTuple):
    """The messages of all worlds."""

    reports: Records
    """[world, train, slot] of `Report`: each train's latest, in a ring by cycle."""
    arriving: Records
    """[world, train, side, slot]: the cycle of the newest message that is due in a cycle, or -1."""
    receptions: Records
    """[world, train, side] of `Reception`."""
    quality: Records
    """One `Quality`."""
    blackouts: Array
    """When each begins, in cycles."""


def radio_of(link: Link, cycle_s: float, worlds: int, trains: int, least: int) -> Radio:
    """A silent radio, on which a message takes at least `least` cycles."""
    slots = cycles_in(link.delay + link.jitter_s, cycle_s) + least + 1
    after_delivery, after_loss = link.loss_chances(cycle_s)
    quality = Quality.table(
        delay=link.delay / cycle_s,
        jitter=link.jitter_s / cycle_s,
        least=least,
        loss=link.loss,
        after_delivery=after_delivery,
        after_loss=after_loss,
        blackout=link.blackout_s / cycle_s,
    )
    return Radio(
        Report.table(worlds * trains * slots).reshape(worlds, trains, slots),
        np.full((worlds, trains, 2, slots), -1),
        Reception.table(worlds * trains * 2, chance=link.loss).reshape(worlds, trains, 2),
        quality,
        np.array(link.blackout_starts_s, dtype=float) / cycle_s,
    )


@lean_kernel
def transmit(radio: Radio, world: int, train: int, side: int, key: int, now: int) -> int:
    """Send this cycle's message towards a train. Returns the cycle of the newest that it gets now.

    That is -1 if none arrives. It may be older than one that has overtaken it.
    """
    quality, reception = radio.quality[0], radio.receptions[world, train, side]
    arriving, count = radio.arriving[world, train, side], 2 * now + side
    reception.lost = quality.loss > 0 and uniform(key, Draw.LOSS, count) < reception.chance
    reception.chance = quality.after_loss if reception.lost else quality.after_delivery
    for start in radio.blackouts:
        reception.lost |= -1e-9 <= now - start < quality.blackout - 1e-9
    if not reception.lost:
        jitter = quality.jitter * uniform(key, Draw.JITTER, count) if quality.jitter else 0.0
        due = now + max(math.ceil(quality.delay + jitter - 1e-9), quality.least)
        arriving[due % len(arriving)] = now
    slot = now % len(arriving)
    newest, arriving[slot] = arriving[slot], -1
    return newest
