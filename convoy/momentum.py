"""The least speed before and in a neutral section: one that carries the train out of it.

It is for the worst-rolling train that the bounds allow, leaving the section at a crawl, and may
take a gap out of its window. It gives way to protection and is off without it. It does not apply to
a section that ends within 20 m of the stopping point. A train that an emergency stop or a blackout
halts in a section stays there.
"""

import math

import numpy as np

from ..controllers.tracking import Observation, Task
from ..controllers.tracking.dynamics import force_at
from ..controllers.tracking.guidance import speed_ceiling
from ..physics.braking import entry_speed
from ..physics.forces import Model
from ..physics.jit import kernel
from ..physics.line import Array
from ..physics.records import Records
from ..simulation.bounds import extreme
from .settings import ConvoySettings

# A train that crawls out is very late for a little more drag, and stops the one behind it inside.
_EXIT_MPS, _EXIT_PER_SPREAD_MPS = 0.5, 12.0
_LEAD_S = 1.5  # Traction is eased off before a section, so the speed is needed this much sooner.
_STOPPING_M = 20.0  # A section that reaches this near to the stop is no place to keep rolling.
_SETTLING_S, _EASING_MPS3 = 2.0, 0.35


class Momentum:
    """For the train that rolls worst, on a leg with neutral sections."""

    def __init__(self, task: Task, settings: ConvoySettings) -> None:
        disturbance, conditions = settings.disturbance, settings.conditions
        (edges, ceiling), leg = task.ceiling, task.leg
        self._leg, grounds = leg, leg.grounds(edges)
        if task.plan.of(task.index).speed_mps[-1] == 0:
            for start_m, end_m in leg.line.neutral_sections:
                if end_m > task.place_m - _STOPPING_M:
                    grounds["powered"][edges[1:] > start_m] = True
                    break
        worst = extreme(leg.train, settings, heavy=False, resisting=True).model
        share = (1 - 2 * disturbance.mass_spread) * disturbance.traction_share(task.index)
        share *= conditions.traction_factor[0] * np.divide(*conditions.mass_factor)
        spread = disturbance.resistance_spread + max(conditions.resistance_factor[1] - 1, 0.0)
        exit_mps = _EXIT_MPS + _EXIT_PER_SPREAD_MPS * spread
        speeds = _least_speeds(
            worst, edges, grounds, max(share, 0.1), disturbance.push_mps2, exit_mps
        )
        self._least = np.array([edges, np.minimum(speeds, ceiling)])

    def least_force_n(self, seen: Observation) -> float:
        """It gives way to the safety layer's advice, and behind a train that has parked."""
        position_m, speed_mps = seen.position_m, seen.speed_mps
        here_mps, soon_mps = (
            speed_ceiling(self._least, position_m + lead_s * speed_mps) for lead_s in (0, _LEAD_S)
        )
        least_mps = max(here_mps, soon_mps)
        if not 0 < least_mps < seen.permitted_mps or (seen.ahead and seen.ahead.parked):
            return -math.inf
        spare_mps = speed_mps - least_mps
        if spare_mps < 0:
            return seen.max_force_n
        # Far above the least speed there is time to take the brake off again.
        knee = _EASING_MPS3 * _SETTLING_S
        rate = knee - math.sqrt(2 * _EASING_MPS3 * spare_mps + knee * knee)
        rate += (soon_mps - least_mps) / _LEAD_S
        felt_n = force_at(self._leg.train.packed, self._leg.track, position_m, speed_mps, rate)
        return (felt_n - seen.disturbance_n) / seen.gain


@kernel
def _least_speeds(
    model: Model, edges: Array, grounds: Records, share: float, push: float, least: float
) -> Array:
    """Backwards from the end of each section, and on to where traction makes that speed."""
    speeds = np.zeros(len(edges))
    for cell in range(len(grounds) - 1, -1, -1):
        ground = grounds[cell]
        exit_ = speeds[cell + 1] if ground.powered else max(speeds[cell + 1], least)
        if exit_ > 0:
            length = edges[cell + 1] - edges[cell]
            speeds[cell] = entry_speed(model, exit_, length, ground, share, 1, -push)
    return speeds
