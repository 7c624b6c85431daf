"""The reward's terms. Each is a cost in kWh, and a task only chooses their prices."""

from ...physics.energy import JOULES_PER_KWH
from ...physics.jit import lean_kernel
from ...physics.records import Record
from .advice import Advice


class Prices(Record):
    """In kWh, for each of the units named."""

    late: float
    """A second."""
    early: float
    """A second."""
    stop: float
    """A metre off the stopping point."""
    comfort: float
    """The square of a move of the handle."""
    protection: float
    """A second in which protection overrules the ATO."""


@lean_kernel
def running_cost(prices: Prices, joules: float, handle_move: float, overruled_s: float) -> float:
    """Of one decision."""
    others = prices.comfort * handle_move**2 + prices.protection * overruled_s
    return joules / JOULES_PER_KWH + others


@lean_kernel
def arrival_cost(prices: Prices, late_s: float, stop_error_m: float) -> float:
    """Of one stop. `late_s` is negative for an early one."""
    time = prices.late * late_s if late_s > 0 else -prices.early * late_s
    return time + prices.stop * abs(stop_error_m)


@lean_kernel
def cost_to_go(prices: Prices, advice: Advice, speed: float, kwh_per_j_per_kg: float) -> float:
    """A guess from the advice, whose negative is the potential for shaping.

    It takes the costate to be the advised speed over the speed.
    """
    energy = advice.energy + advice.speed * (advice.speed - speed)
    return kwh_per_j_per_kg * energy + prices.late * max(-advice.spare_s, 0.0)
