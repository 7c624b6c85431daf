"""Starting and stepping trips on the motion that is asked for, and their rewards."""

import numpy as np
from numpy.typing import NDArray

from ...physics.jit import kernel, lean_kernel
from ...physics.line import Array
from ...physics.motion import force_for
from ...physics.records import Records
from ...physics.track import ground_at
from .layout import GapState, GapTables, GapTrip
from .observations import Features, observe
from .shield import shielded

UNRECORDED = np.empty((2, 0))


@kernel
def start(tables: GapTables, trips: Records, index: int, observation: Features) -> None:
    """Put the trip `index` at rest at its first stop, and fill `observation`."""
    trip, position = trips[index], tables.reference[0].position
    force = force_for(tables.models[0], 0.0, ground_at(tables.track, position), 0.0)
    _keep(tables, trip, GapState(0, position, 0.0, force, 0.0, True), observation)
    trip.shielded = 0.0


@kernel
def step_all(
    tables: GapTables, trips: Records, chosen: NDArray[np.int64], actions: NDArray[np.int64],
    motion: Array, observations: Features, rewards: Array,
) -> None:  # fmt: skip
    """One decision of each `chosen` trip. A reward is in per cent of the reference's energy."""
    for index in chosen:
        trip = trips[index]
        before_j = trip.saved_j + trip.stored_j
        state = GapState(
            trip.cycle, trip.position, trip.speed, trip.force, trip.spent_j, trip.joined
        )
        state, trip.shielded = shielded(tables, state, int(actions[index]), motion)
        _keep(tables, trip, state, observations[index])
        rewards[index] = (trip.saved_j + trip.stored_j - before_j) * tables.rules[0].percent_per_j


@lean_kernel
def _keep(tables: GapTables, trip: GapTrip, state: GapState, observation: Features) -> None:
    trip.cycle, trip.position, trip.speed, trip.force, trip.spent_j, trip.joined = state
    trip.saved_j = tables.reference[state.cycle].spent_j - state.spent_j
    trip.stored_j, trip.done = _stored_j(tables, state), state.cycle == len(tables.reference) - 1
    observe(tables, state, observation)


@lean_kernel
def _stored_j(tables: GapTables, state: GapState) -> float:
    """What the follower holds beyond the reference: in distance covered, in speed and in time.

    It is zero at both stops. So as a potential for reward shaping it leaves the return as it is,
    and keeps energy that is only borrowed from counting as saved.
    """
    if state.joined:
        return 0.0
    rules, model, reference = tables.rules[0], tables.models[0], tables.reference
    low, high = 0, rules.due_cycle
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high) if reference[middle].position <= state.position else (low, middle)
        )
    before, after = reference[low], reference[high]
    along = min((state.position - before.position) / max(after.position - before.position, 1e-9), 1)
    spent_j = before.spent_j + along * (after.spent_j - before.spent_j)
    squared = before.speed**2 + along * (after.speed**2 - before.speed**2)
    kinetic_j = model.inertia * (state.speed**2 - squared) / 2
    kinetic_j /= model.traction_efficiency if rules.net else 1.0
    late_s = (state.cycle - low - along) * rules.cycle_s
    return spent_j - reference[state.cycle].spent_j + kinetic_j - rules.price_w * late_s
