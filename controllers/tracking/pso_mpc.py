"""MPC whose horizons a swarm chooses for each running phase (Lin et al. 2025, section 5.4).

A train that matches its model has no error to tell horizons apart by, so each roll-out starts 0.1 m
behind and meets an unknown drag of 0.01 m/s². The search runs once for a plan, before departure,
and is no part of the solve times.
"""

from bisect import bisect_right
from dataclasses import dataclass, replace
from functools import partial
from typing import Annotated
from weakref import WeakKeyDictionary

import numpy as np

from ...physics.ranges import NonNegative, Positive, whole
from ...planning.spacing import Spacing
from .dynamics import force_at, limits_at, moved
from .interface import Command, Controller, Diagnostics, Observation, Plan, Task
from .mpc import MAX_HORIZON, Mpc, MpcSettings, QuadraticCost
from .swarm import Horizons, search

PHASES = ("traction", "running", "braking")

_GENTLE_SHARE = 0.2  # Of the plan's hardest acceleration or braking: less than this is running.
# A train that is exactly the model has no error to tell horizons apart by. So a roll-out starts
# this far behind its place, and meets this much resistance that the controller knows nothing of.
_PROBE_M, _PROBE_MPS2 = 0.1, 0.01
_NO_LIMITS = np.array([[0.0, 1.0], [1e3, 1e3]])


@dataclass(frozen=True)
class PsoMpcSettings(QuadraticCost):
    """The swarm prices a pair of horizons by Eq. 27, over `window_s` from the middle of a phase."""

    longest_horizon: Annotated[int, whole(2, MAX_HORIZON)] = 20
    """The most cycles that the swarm may choose."""
    particles: Annotated[int, whole(1, 10_000)] = 20
    """The size of the swarm."""
    iterations: Annotated[int, whole(0, 10_000)] = 20
    """The swarm's moves in one search."""
    window_s: Positive = 6.0
    swarm_speed_weight: NonNegative = 1.0
    """Eq. 27's weight on the squared speed error."""
    swarm_position_weight: NonNegative = 10.0
    """Eq. 27's weight on the squared position error."""
    swarm_seed: Annotated[int, whole(0, 2**64 - 1)] = 0
    """Seeds the swarm."""
    terminal_cost: bool = True
    """As for `mpc`."""
    anticipates: bool = True
    """As for `mpc`."""

    def __call__(self, task: Task) -> Controller:
        return PsoMpc(task, self)

    def mpc(self, horizons: Horizons) -> MpcSettings:
        """The same cost with fixed prediction and control horizons, in cycles."""
        plain = MpcSettings(*self.weights, *horizons, self.terminal_cost)
        return replace(plain, anticipates=self.anticipates)


PSO_MPC_V0 = PsoMpcSettings(anticipates=False)
"""What drives in the `-v0` environments, whose dynamics are frozen."""


# Trains of one type share a choice, and so do runs along one plan.
_chosen: WeakKeyDictionary[Plan, dict[tuple[object, ...], list[Horizons]]] = WeakKeyDictionary()


class PsoMpc:
    """An `Mpc` that changes its horizons between running phases, as chosen once for a plan."""

    def __init__(self, task: Task, settings: PsoMpcSettings) -> None:
        known, own = _chosen.setdefault(task.plan, {}), task.plan.of(task.index)
        key = (settings, task.leg, task.max_jerk_mps3, task.lag_s)
        if key not in known:
            alone = replace(task, plan=own, leeways=(), revisions=[])
            known[key] = [choose_horizons(alone, settings, phase) for phase in range(len(PHASES))]
        self._horizons = known[key]
        self._changes_s = [task.cycle_s * cycle for cycle in phase_bounds(own)[1:-1]]
        self._mpc = Mpc(task, settings.mpc((settings.longest_horizon, 1)))

    def __call__(self, seen: Observation) -> Command:
        self._mpc.horizons = self._horizons[bisect_right(self._changes_s, seen.time_s)]
        return self._mpc(seen)

    def diagnostics(self) -> Diagnostics:
        """The prediction and control horizons of each phase, in cycles."""
        return {
            f"{phase}_{kind}_horizon_cycles": cycles
            for phase, horizons in zip(PHASES, self._horizons, strict=True)
            for kind, cycles in zip(("prediction", "control"), horizons, strict=True)
        }


def phase_bounds(plan: Plan) -> list[int]:
    """The cycles at which traction, running and the final braking begin, and the plan ends."""
    change = np.diff(plan.speed_mps)
    pulling = (change > _GENTLE_SHARE * max(change.max(), 0)).astype(int)
    braking = (change < _GENTLE_SHARE * min(change.min(), 0)).astype(int)
    eased = np.flatnonzero(np.diff(pulling, append=0) < 0)
    bitten = np.flatnonzero(np.diff(braking, prepend=0) > 0)
    running = int(eased[0]) + 1 if len(eased) else 0
    stopping = int(bitten[-1]) if len(bitten) else len(change)
    return [0, running, max(stopping, running), len(change)]


def choose_horizons(task: Task, settings: PsoMpcSettings, phase: int) -> Horizons:
    """The horizons, in cycles, that the swarm finds best in a roll-out from the phase's middle."""
    rng = np.random.default_rng([settings.swarm_seed, phase])
    cost = partial(roll_out, task, settings, sum(phase_bounds(task.plan)[phase : phase + 2]) // 2)
    return search(cost, settings.longest_horizon, settings.particles, settings.iterations, rng)


def roll_out(task: Task, settings: PsoMpcSettings, first: int, horizons: Horizons) -> float:
    """Eq. 27 for the MPC in closed loop with the model, along the plan from cycle `first` on."""
    plan, models, track, cycle_s = task.plan, task.leg.train.packed, task.leg.track, task.cycle_s
    cycles = min(max(round(settings.window_s / cycle_s), 1), len(plan.speed_mps) - 1)
    first = min(first, len(plan.speed_mps) - 1 - cycles)
    places, speeds = plan.motion[:, first : first + cycles + 1].tolist()
    # Alone and without limits, so that the choice is the same for every set along this plan.
    mpc = Mpc(replace(task, index=0, spacing=Spacing(), ceiling=_NO_LIMITS), settings.mpc(horizons))
    position, speed = places[0] - _PROBE_M, speeds[0]
    planned = force_at(models, track, places[0], speed, (speeds[1] - speed) / cycle_s)
    least, most = limits_at(models, track, task.easing, places[0], speed)
    force = command = min(max(planned, least), most)
    drag_n, total = _PROBE_MPS2 * task.leg.train.inertia_kg, 0.0
    for cycle in range(cycles):
        limits = limits_at(models, track, task.easing, position, speed)
        answer = mpc(
            Observation((first + cycle) * cycle_s, position, speed, force, command, *limits)
        )
        if answer.failed:
            return np.inf
        command = answer.force_n
        force += task.response * (command - force)
        position, speed = moved(models, track, position, speed, force - drag_n, cycle_s)
        total += settings.swarm_speed_weight * (speed - speeds[cycle + 1]) ** 2
        total += settings.swarm_position_weight * (position - places[cycle + 1]) ** 2
    return total / cycles
