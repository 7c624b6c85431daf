"""The expert: dynamic programming over speed, which knows what every notch would cost.

It labels the states of the student's own trips, as in DAgger (Ross et al. 2011), with each action's
regret, as in AggreVaTe (Ross and Bagnell 2014). Only training uses it.
"""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ...physics import InputError
from ...physics.energy import JOULES_PER_KWH
from ...physics.jit import kernel, lean_kernel, tight_kernel
from ...physics.line import Array
from ..leader.layout import NOTCHES, DistanceGrid
from ..leader.observations import Observation
from .batch import LinesBatch
from .episode import Packed, above_least_speed
from .layout import BatchState, LegTable, LinesTrip, grid_of
from .task import LinesTask

Singles = NDArray[np.float32]

_SPEEDS = 96
_SLIPS = (0.0, 0.0, 0.0, 0.03, 0.1, 0.3)
"""How often each of a leg's trips takes a random notch. Each has a price of its own."""
_TRIPS = len(_SLIPS)
_COAST = NOTCHES.index(0.0)
_USUAL_STAGES = 210
_DEPARTURES = 8
"""How often a trip's first decision is taught. It is unlike the others, and can cost the most."""
_NEVER_J = 1e15
_LEVELS = np.array(NOTCHES)


class Expert:
    """Gives DAgger batches of up to `most_steps` decisions."""

    def __init__(self, task: LinesTask, most_steps: int) -> None:
        settings, legs = task.settings, _legs_for(most_steps)
        if not settings.priced or settings.actions != "discrete":
            raise InputError(
                "The expert needs a price on time and notches: set priced=true and "
                "actions=discrete, or choose an agent that learns from reward."
            )
        self.batch = LinesBatch(task, legs * _TRIPS, legs)
        stages = self.batch.state.handles.shape[1]
        self._values = np.zeros((legs, stages, _SPEEDS, _TRIPS), np.float32)

    def dagger_batch(
        self, student: Callable[[Observation], NDArray[np.intp]], seed: int, steps: int
    ) -> tuple[Observation, Singles]:
        """Up to `steps` observations from the student's trips on new legs, and for each the regret
        of every action, in per cent of the trip's energy."""
        batch, random = self.batch, np.random.default_rng(seed)
        count, trains = min(len(self._values), _legs_for(steps)), batch.trains
        batch.seed_all(int(random.integers(2**63)))
        batch.depart(np.arange(count))  # Draws the legs, and then each gets all its trips.
        batch.depart(np.arange(count * _TRIPS), trains["leg"][:count].repeat(_TRIPS))
        trains["done"][count * _TRIPS :] = True
        _solve(*batch.packed, self._values[:count])

        lowest = 0 if batch.task.settings.objective == "net" else _COAST
        levels, slips = np.zeros(len(trains)), np.resize(_SLIPS, len(trains))
        seen, regrets, owners = [], [], []
        while len(moving := np.flatnonzero(~trains["done"])):
            seen.append(batch.observations[moving])
            regrets.append(self.regrets())
            owners.append(moving)
            slipped = random.random(len(moving)) < slips[moving]
            anyhow = random.integers(lowest, len(NOTCHES), len(moving))
            # Half of the slips coast, or most would be too fast.
            anyhow[random.random(len(moving)) < 0.5] = _COAST
            levels[moving] = _LEVELS[np.where(slipped, anyhow, student(seen[-1]))]
            batch.drive(levels)

        for each in (seen, regrets, owners):
            each += each[:1] * (_DEPARTURES - 1)
        usual_j = batch.leg_table.legs["usual_energy"][trains["leg"]]
        per_cent = np.maximum(JOULES_PER_KWH * np.abs(trains["objective_kwh"]), usual_j / 20) / 100
        kept = random.permutation(sum(map(len, owners)))[:steps]
        scaled = np.concatenate(regrets) / per_cent[np.concatenate(owners), None]
        return np.concatenate(seen)[kept], scaled[kept].astype(np.float32)

    def regrets(self) -> Array:
        """For each train under way, in joules. A notch that is never needed has an infinite one."""
        return _regrets(
            *self.batch.packed, self._values, np.flatnonzero(~self.batch.trains["done"])
        )


def _legs_for(steps: int) -> int:
    return steps // (_USUAL_STAGES * _TRIPS) + 1


@kernel
def _solve(legs: Packed, own: Packed, values: Singles) -> None:
    """Backwards from the stop: the least cost from each stage and speed, at each trip's price."""
    leg_table, trains = LegTable(*legs), BatchState(*own).trains
    probe, costs = trains[:1].copy()[0], np.empty((len(NOTCHES), _TRIPS))
    for group in range(len(values)):
        trips, table = trains[group * _TRIPS : (group + 1) * _TRIPS], values[group]
        grid = grid_of(leg_table, trips[0].leg, None)
        table[len(grid.stages) - 1] = 0.0
        for stage in range(len(grid.stages) - 2, 0, -1):
            probe.stage, waypoint = stage, grid.stages[stage]
            spacing = (waypoint.fastest_mps - waypoint.least_mps) / (_SPEEDS - 1)
            for level in range(_SPEEDS):
                probe.speed_mps = waypoint.least_mps + level * spacing
                first = _fill_costs(grid, probe, trips, table[stage + 1], costs)
                for trip in range(_TRIPS):
                    least = np.inf
                    for notch in range(first, len(NOTCHES)):
                        least = min(least, costs[notch, trip])
                    table[stage, level, trip] = least


@kernel
def _regrets(legs: Packed, own: Packed, values: Singles, moving: NDArray[np.intp]) -> Array:
    leg_table, trains = LegTable(*legs), BatchState(*own).trains
    regrets, costs = np.full((len(moving), len(NOTCHES)), np.inf), np.empty((len(NOTCHES), _TRIPS))
    for row, index in enumerate(moving):
        train, (group, trip) = trains[index], divmod(index, _TRIPS)
        trips, onward = trains[index - trip : index - trip + _TRIPS], values[group, train.stage + 1]
        first = _fill_costs(grid_of(leg_table, train.leg, None), train, trips, onward, costs)
        least = costs[first:, trip].min()
        for notch in range(first, len(NOTCHES)):
            regrets[row, notch] = costs[notch, trip] - least
    return regrets


@tight_kernel
def _fill_costs(
    grid: DistanceGrid, train: LinesTrip, trips: Array, onward: Singles, costs: Array
) -> int:
    """The cost to the stop after each notch, at each trip's price. Returns the first notch tried.

    Without regeneration nothing is gained by braking before protection does.
    """
    rules = grid.rules
    first = 0 if rules.net else _COAST
    for notch in range(first, len(NOTCHES)):
        transition = above_least_speed(grid, train, _LEVELS[notch])
        low, share = _between(grid, train.stage + 1, transition.speed)
        spent = _NEVER_J if transition.stalled else transition.objective_j
        usual = transition.duration * rules.usual_energy / rules.usual_time
        for trip in range(_TRIPS):
            later = onward[low, trip] + share * (onward[low + 1, trip] - onward[low, trip])
            costs[notch, trip] = spent + trips[trip].price * usual + later
    return first


@lean_kernel
def _between(grid: DistanceGrid, stage: int, speed: float) -> tuple[int, float]:
    """The table's speed below, and the share of the way to the next in kinetic energy."""
    least_mps, top = grid.stages[stage].least_mps, grid.stages[stage].fastest_mps
    spacing = (top - least_mps) / (_SPEEDS - 1)
    if not spacing > 0:
        return 0, 0.0
    low = min(max(int((speed - least_mps) / spacing), 0), _SPEEDS - 2)
    below = least_mps + low * spacing
    return low, max((speed**2 - below**2) / (spacing * (2 * below + spacing)), 0.0)
