"""A unit's observation: that of a lone train on its leg, and then the traffic and the supply."""

import math

import numpy as np
from gymnasium.spaces import Box

from ....physics.energy import JOULES_PER_KWH
from ....physics.forces import LEVEL, available_traction
from ....physics.jit import kernel, lean_kernel
from ....physics.records import Records
from ....physics.track import ground_at, section_index
from ....simulation.braking import level_distance
from ....simulation.cab import Cabs, braking_of, track_of
from ....simulation.service.drivers import MOST_WANTED_MPS
from ....simulation.service.duty import Duty
from ....simulation.service.layout import Operation, Traffic
from .. import observations as lone
from ..guide import Guides, look_ahead
from ..observations import BOUND, Observation, gap_ahead, observe, squashed
from . import adviser

COLUMNS = lone.COLUMNS | {
    "ahead": (
        *("room_ahead", "gap", "speed_ahead", "authority"),
        *("headway_ahead", "headway_behind", "queue"),
    ),
    "platform": (
        *("standing", "ready", "advised_wait", "advised_pull", "late", "coasting_early"),
        *("coasting_s", "saving", "lateness_price", "calls", "free", "sharing", "long_platform"),
        *("share_of_limit", "running_speed"),
    ),
    "supply": ("surplus", "offer_0s", "offer_4s", "offer_8s", "offer_16s", "offer_24s"),
    "adviser": adviser.COLUMNS,
}
"""By group, in order. The adviser's are zero unless the actions correct it."""
NAMES = tuple(name for group in COLUMNS.values() for name in group)
SIZE = len(NAMES)
AHEAD, PLATFORM, SUPPLY, ADVISER = map(
    NAMES.index, ("room_ahead", "standing", "surplus", adviser.COLUMNS[0])
)
STAGES = 9
"""A leg is cut evenly, and this counts its end. No plan is made, so there is no `advice`."""
_USUAL_MPS = 15.0
_REVIEW_S = 10.0  # The least time between two of a guide's reviews, which are costly.


def observation_space() -> Box:
    """That of one unit."""
    return Box(-BOUND, BOUND, (SIZE,), np.float32)


@kernel
def observe_units(
    tables: tuple, operations: Records, onboard: tuple, legs: tuple, advice: Records,
    chosen: Records, out: Observation,
) -> None:  # fmt: skip
    """Fill the rows of the `chosen` worlds' units that are on the line: [world, unit, column].

    The tuples are those of `Traffic`, `Cabs` and `Guides`.
    """
    traffic, cabs, guides = Traffic(*tables), Cabs(*onboard), Guides(*legs)
    for world in chosen:
        clock, operation = cabs.clocks[world], operations[world]
        now = clock.cycle * cabs.bounds[0].cycle
        for index in range(clock.first, clock.last):
            cab, duty = cabs.trains[world, index], traffic.duties[world, index]
            if cab.active:
                # At a platform, it sees the leg that is to come.
                stop, cab.stop = cab.stop, max(duty.stop, cab.position + 1.0)
                guide = guides.trains[world, index]
                # During a dwell, only the traffic's columns change.
                if _guide(cabs, guides, duty, world, index) or not duty.standing or duty.ready:
                    due_s = guide.review_s
                    observe(cabs, guides, world, index, False, out[world, index])
                    if guide.review_s != due_s:
                        guide.review_s = max(guide.review_s, now + _REVIEW_S)
                cab.stop = stop
                observe_traffic(traffic, operation, cabs, advice, world, index, out[world, index])


@lean_kernel
def _guide(cabs: Cabs, guides: Guides, duty: Duty, world: int, index: int) -> bool:
    """Lay out a unit's stages anew, if its stopping point has moved. Returns whether it has."""
    cab, guide = cabs.trains[world, index], guides.trains[world, index]
    stages, track = guides.stages[world, index], track_of(cabs, cab.kind)
    guide.due_s, guide.handle = duty.arrival, duty.level
    if guide.stages and abs(stages[STAGES - 1].start - cab.stop) < 2.0:
        return False
    step = (cab.stop - cab.position) / (STAGES - 1)
    for at in range(STAGES):
        stage, start = stages[at], cab.position + at * step
        ground = ground_at(track, start + step / 2)
        stage.start, stage.limit = start, track[section_index(track, start + step / 2)].limit
        stage.grade, stage.drag, stage.powered = ground.grade, ground.drag, ground.powered
    guide.stages, guide.at, guide.review_s = STAGES, 0, -math.inf
    look_ahead(cabs, guides, world, index)
    fastest_s = guide.soonest_s - cabs.clocks[world].cycle * cabs.bounds[0].cycle
    guide.usual_speed = max((cab.stop - cab.position) / fastest_s, 1.0)
    return True


@lean_kernel
def observe_traffic(
    traffic: Traffic, operation: Operation, cabs: Cabs, advice: Records, world: int, index: int,
    out: Observation,
) -> None:  # fmt: skip
    """Fill the columns from `AHEAD` on. Each is zero where there is nothing to see."""
    cab, duty, unit = (
        cabs.trains[world, index],
        traffic.duties[world, index],
        traffic.units[world, index],
    )
    model, kind, running = cabs.models[cab.kind], cabs.kinds[cab.kind], not duty.standing
    now = cabs.clocks[world].cycle * cabs.bounds[0].cycle
    reach = cab.position + level_distance(kind, cab.level, cab.speed)
    gap = gap_ahead(cabs, cab)
    out[AHEAD], out[AHEAD + 1] = _nearness(cab.cleared - reach, 60.0), _nearness(gap, 300.0)
    out[AHEAD + 2] = squashed((cab.heard.speed - cab.speed) / 10) * out[AHEAD + 1]
    out[AHEAD + 3] = _nearness(cab.authority - reach, 100.0)
    out[AHEAD + 4] = _nearness(abs(duty.headway_ahead) - duty.dwell / 2, 30.0)
    out[AHEAD + 5] = _nearness(abs(duty.headway_behind) - duty.dwell / 2, 30.0)
    out[AHEAD + 6] = duty.queue / 4

    sections, price = braking_of(cabs, cab.kind), max(operation.price, 1e-3) * JOULES_PER_KWH
    call = traffic.calls[world, min(unit.call + duty.standing, unit.last_call)]
    arrival, wanted = (
        now + duty.coasting if running else duty.expected,
        duty.wanted / MOST_WANTED_MPS,
    )
    worth = price * duty.saving / (model.inertia * max(cab.speed, 1.0))
    full_w = available_traction(model, _USUAL_MPS, LEVEL) * _USUAL_MPS + 1.0
    out[PLATFORM], out[PLATFORM + 1] = (
        duty.standing,
        duty.standing * duty.ready * (1 + squashed(duty.waited / 5)),
    )
    out[PLATFORM + 2], out[PLATFORM + 3] = 2 * wanted * duty.standing, wanted * running
    out[PLATFORM + 4] = 2 * squashed(duty.late / 40)
    out[PLATFORM + 5] = running * squashed((duty.arrival - arrival) / 10)
    out[PLATFORM + 6] = running * (2 * squashed(duty.coasting / 60) - 1)
    out[PLATFORM + 7] = running * 2 * squashed(math.log(max(2 * worth, 1e-9)) / 2)
    out[PLATFORM + 8] = 2 * squashed(math.log(price / (2.4 * model.inertia)) / 1.5)
    out[PLATFORM + 9] = 3 * squashed(duty.calls / 3) - 1.5
    out[PLATFORM + 10] = 1 + squashed((duty.free - arrival) / 15) if duty.free > -math.inf else 0.0
    out[PLATFORM + 11] = running and duty.sharing and duty.free > -math.inf
    out[PLATFORM + 12] = operation.shared * (call.platform >= 2 * kind.length + operation.gap) - 0.5
    out[PLATFORM + 13] = running * (
        2 * cab.speed / sections[section_index(sections, cab.position)].limit - 1
    )
    out[PLATFORM + 14] = running * 2 * squashed(cab.speed / _USUAL_MPS - 0.7)

    offers = duty.offers
    out[SUPPLY] = 2 * squashed(duty.surplus / full_w)
    out[SUPPLY + 1] = 3 * squashed(offers[0] / full_w)
    out[SUPPLY + 2] = 3 * squashed(offers[1] / full_w)
    for column in range(3):
        both = offers[2 + 2 * column] + offers[3 + 2 * column]
        out[SUPPLY + 3 + column] = 3 * squashed(both / (2 * full_w))
    for column in range(SIZE - ADVISER):
        out[ADVISER + column] = min(max(advice[world, index].seen[column], -BOUND), BOUND)


@lean_kernel
def _nearness(distance: float, usual: float) -> float:
    """2 for what is at hand, 1 for what is `usual` away, and 0 for what is infinitely far."""
    return 2 / (1 + max(distance, 0.0) / usual)
