"""Any function from observation to action, as the driver of any leg."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ...physics import Leg
from ...physics.line import Array
from ...planning.drivers.driver import Drive, Driver
from ..leader.actions import handle_levels
from ..leader.observations import Observation
from .fleet import DRAWN, Fleet
from .prices import likely_price
from .settings import LinesSettings
from .task import LinesTask

Agent = Callable[[Observation], Any]

_PRICES, _ROUNDS = 12, 3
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
    fleet = Fleet(LinesTask([leg], settings), _PRICES if settings.priced else 1)
    if settings.priced:
        rules = fleet.atlas.legs
        rules["floored"], rules["guarded"], rules["timed"] = False, True, True
    trains = fleet.trains

    def trips(scheduled_s: float, prices: Array | float) -> Array:
        """Drive them all, and return the share of each one's decisions that was overruled."""
        fleet.start(np.arange(len(trains)), 0, scheduled_s, prices)
        overruled = np.zeros(len(trains))
        while (moving := ~trains["done"]).any():
            seen = fleet.observations.copy()
            actions = agent(seen) if batched else [agent(each) for each in seen]
            fleet.step(handle_levels(actions, settings.actions, len(trains)))
            overruled += moving * trains["intervened"]
        return overruled / trains["stage"].clip(min=1)

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        if not settings.priced:
            overruled = trips(scheduled_s, DRAWN)
            return Drive(fleet.trajectory(0), float(overruled[0]))
        middle, spread = likely_price(scheduled_s / leg.fastest_s - 1), _WIDEST
        least, best = np.inf, None
        for _ in range(_ROUNDS):
            prices = middle * np.geomspace(1 / spread, spread, _PRICES)
            overruled = trips(scheduled_s, prices)
            costs = _costs(fleet)
            # Where the price is too low or too high to matter, many trips are the same.
            ties = np.flatnonzero(costs <= costs.min() + 1e-9)
            at = ties[np.abs(np.log(prices[ties] / middle)).argmin()]
            if best is None or costs[at] < least:
                least, best = costs[at], Drive(fleet.trajectory(at), float(overruled[at]))
                middle = prices[at]
            spread **= 2.5 / (_PRICES - 1)
        assert best
        return best

    return drive


def _costs(fleet: Fleet) -> Array:
    """Each trip's energy in kWh. One that misses the stop or the timetable comes last."""
    trains = fleet.trains
    off_s = (np.abs(trains["time_s"] - trains["scheduled_s"]) - 0.5).clip(min=0)
    short_m = (fleet.task.legs[0].end_m - trains["position_m"] - 0.01).clip(min=0)
    return trains["objective_kwh"] + 1e6 * (off_s + short_m)
