"""Any function from observation to action, as the driver of any leg."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...physics import InputError, Leg
from ...physics.line import Array
from ...planning.drivers.driver import Drive, Driver
from ..leader.actions import action_space, handle_levels
from ..leader.observations import Observation
from .batch import DRAWN, LinesBatch
from .prices import likely_price
from .settings import LinesSettings
from .task import LinesTask

Agent = Callable[[Observation], Any]

_PRICES, _AT_THE_EDGE, _ROUNDS = 12, 4, 3
_WIDEST = 40.0  # The first round looks this many times above and below the likely price.


def agent_driver(
    leg: Leg, agent: Agent, settings: LinesSettings | None = None, *, batched: bool = False
) -> Driver:
    """`agent` drives `leg` from the observations of `vcts/Lines-v0` with these `settings`.

    If they are `priced`, the timetable has to become a price. The agent then rehearses the trip at
    several, under `timed` supervision, and drives at the one that used least energy.

    A `batched` agent takes observations in rows, and returns an action for each.
    """
    settings = settings or LinesSettings()
    batch = LinesBatch(LinesTask([leg], settings), _PRICES if settings.priced else 1)
    if settings.priced:
        rules = batch.leg_table.legs
        rules["floored"], rules["guarded"], rules["timed"] = False, True, True
    trains = batch.trains

    def trips(scheduled_s: float, prices: Array | float) -> tuple[Array, Array]:
        """Drive them all. Returns the share of each one's decisions that was overruled, and
        whether it ran out of slack and had to be hurried."""
        batch.depart(np.arange(len(trains)), 0, scheduled_s, prices)
        overruled, hurried = np.zeros(len(trains)), np.zeros(len(trains), bool)
        while (moving := ~trains["done"]).any():
            seen = batch.observations.copy()
            actions = agent(seen) if batched else [agent(each) for each in seen]
            batch.drive(asked := _levels(actions, settings.actions, len(trains)))
            overruled += moving * trains["intervened"]
            hurried |= moving & (trains["level"] > asked.clip(min=0)) & (trains["slack"] < 1)
        return overruled / trains["stage"].clip(min=1), hurried

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        if not settings.priced:
            overruled, _ = trips(scheduled_s, DRAWN)
            return Drive(batch.trajectory(0), float(overruled[0]))
        likely = likely_price(scheduled_s / leg.fastest_s - 1)
        prices, tried = likely * np.geomspace(1 / _WIDEST, _WIDEST, _PRICES), []
        least, best = np.inf, None
        for _ in range(_ROUNDS):
            overruled, hurried = trips(scheduled_s, prices)
            costs = _costs(batch)
            if costs[at := int(costs.argmin())] < least:
                least, best = costs[at], Drive(batch.trajectory(at), float(overruled[at]))
            tried += zip(prices, costs, hurried, strict=True)
            prices = _next_prices(*np.array(sorted(tried)).T)
        assert best
        return best

    return drive


def _levels(actions: Any, kind: str, count: int) -> Array:
    try:
        return handle_levels(actions, kind, count)
    except (TypeError, ValueError):
        raise InputError(
            f"The agent answered {actions!r:.60}: let it return only "
            f"an action of {action_space(kind)}."
        ) from None


def _next_prices(prices: Array, costs: Array, hurried: Array) -> Array:
    """Most lie around the cheapest trip so far, and some just below the lowest price that needed no
    hurrying. A good agent does best there, in a dip too narrow for the energy alone to lead to."""
    cheapest, unhurried = costs.argmin(), np.append(hurried, False).argmin()
    around = np.concatenate([prices[:1] / 2, prices, prices[-1:] * 2])
    near = np.geomspace(around[cheapest], around[cheapest + 2], _PRICES - _AT_THE_EDGE + 2)
    below = np.geomspace(around[unhurried], around[unhurried + 1], _AT_THE_EDGE + 2)
    return np.append(near[1:-1], below[1:-1])


def _costs(batch: LinesBatch) -> Array:
    """Each trip's energy in kWh. One that misses the stop or the timetable comes last."""
    trains = batch.trains
    off_s = (np.abs(trains["time_s"] - trains["scheduled_s"]) - 0.5).clip(min=0)
    short_m = (batch.task.legs[0].end_m - trains["position_m"] - 0.01).clip(min=0)
    return trains["objective_kwh"] + 1e6 * (off_s + short_m)
