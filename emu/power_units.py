"""One train's power units in closed loop, and the trial run that their models are learned from."""

import math
import time
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ..convoy.settings import ConvoySettings
from ..physics import Leg, Limit, Line, Stop, Trajectory
from ..physics.forces import LEVEL, wheel_force
from ..physics.line import Array
from ..physics.motion import force_for
from ..planning.sets.profiles import timed_plan
from ..simulation.disturbance import BOUND
from .couplers import CoupledMotion, Formation
from .running_log import RunningLog
from .task import UnitController, UnitTask

_SETTLING_S = 60.0  # How long a run may outlast its plan for the train to come to rest.
_STANDING_MPS = 0.001
_DITHER = 0.1  # Of the handle's travel: how far each unit deviates from the others in a trial.


@dataclass(frozen=True, eq=False)
class UnitsRun:
    """A row for each cycle and a column for each unit. Positions are the units' fronts."""

    leg: Leg
    task: UnitTask
    positions_m: Array
    speeds_mps: Array
    forces_n: Array
    solve_s: Array
    """The time that the controller took in each cycle, for all units together."""

    @cached_property
    def time_s(self) -> Array:
        """The time of each row, from 0: [cycle]."""
        return self.task.plan.cycle_s * np.arange(len(self.positions_m), dtype=float)

    @cached_property
    def speed_errors_mps(self) -> Array:
        """Each unit's speed less the reference: [cycle, unit]."""
        return self.speeds_mps - self.task.reference_mps(0, len(self.time_s))[:, None]

    @cached_property
    def stretches_m(self) -> Array:
        """A column for each coupler: its two units' distance less their spacing."""
        return self.task.formation.stretches_m(self.positions_m)

    @cached_property
    def coupler_forces_n(self) -> Array:
        """The spring's and the damper's force together (Eq. 1): [cycle, coupler]."""
        return self.task.formation.coupler_forces_n(self.positions_m, self.speeds_mps)

    def trajectory(self, unit: int) -> Trajectory:
        """One unit's motion and force, in the form of a whole train's."""
        columns = (self.positions_m, self.speeds_mps, self.forces_n)
        return Trajectory(self.time_s, *(each[:, unit] for each in columns))


def run_units(
    leg: Leg, task: UnitTask, controller: UnitController, settings: ConvoySettings
) -> UnitsRun:
    """Drive the plan until the train stands after it, or for `settings.duration_s`.

    Of the disturbances, only the noise on the measured speeds applies.
    """
    formation, plan = task.formation, task.plan
    motion = CoupledMotion(formation, replace(leg, average_grade=False).track, plan.cycle_s)
    stops = settings.duration_s is None and plan.speed_mps[-1] == 0
    duration_s = settings.duration_s or plan.duration_s + stops * _SETTLING_S
    cycles = max(math.ceil(duration_s / plan.cycle_s - 1e-9), 1)
    noise = _noise(settings, (cycles + 1, len(formation.cars)), stream=0)

    positions = plan.position_m[0] - formation.offsets_m
    speeds, forces = np.full_like(positions, plan.speed_mps[0]), np.zeros_like(positions)
    if plan.speed_mps[0] > 0:
        under = zip(formation.units, motion.grounds(positions, speeds), strict=True)
        forces = np.array([force_for(unit.model, speeds[0], at, 0.0) for unit, at in under])
    rows, solve_s = [], []
    for cycle in range(cycles + 1):
        began = time.perf_counter()
        wished = controller(cycle, speeds + noise[cycle], forces)
        solve_s.append(time.perf_counter() - began)
        forces = task.feasible_n(wished, forces, speeds, motion.grounds(positions, speeds))
        rows.append((positions, speeds, forces))
        if stops and cycle >= len(plan.speed_mps) - 1 and speeds.max() < _STANDING_MPS:
            break
        positions, speeds = motion.step(positions, speeds, forces)
    positions, speeds, forces = np.array(rows).transpose(1, 0, 2)
    return UnitsRun(leg, task, positions, speeds, forces, np.array(solve_s))


def trial_log(formation: Formation, samples: int, settings: ConvoySettings) -> RunningLog:
    """A run on level track under a random handle, which owes nothing to any plan."""
    train, cycle_s = formation.train, settings.cycle_s
    level = Line("trial", 1.0, (Stop(0.0), Stop(1.0)), (Limit(0.0, train.max_speed_mps),))
    standing = timed_plan([0, cycle_s], [0, 0], cycle_s=cycle_s)
    task = UnitTask(formation, standing, settings.max_jerk_mps3)
    driver = _TrialDriver(task, np.random.default_rng([settings.seed, 2]))
    timed = replace(settings, duration_s=(samples - 1) * cycle_s)
    run = run_units(Leg(level, train), task, driver, timed)
    measured = run.speeds_mps + _noise(settings, run.speeds_mps.shape, stream=1)
    return RunningLog("The simulated log", run.time_s.round(9), measured, run.forces_n.copy())


class _TrialDriver:
    """Works up to high speed and down again, with spells of traction, coasting and braking."""

    def __init__(self, task: UnitTask, random: np.random.Generator) -> None:
        self._task, self._random = task, random
        self._levels = np.zeros(len(task.formation.cars))
        self._until, self._rising, self._risen_from = 0, True, 0

    def __call__(self, cycle: int, speeds_mps: Array, last_n: Array) -> Array:
        formation, random, cycle_s = self._task.formation, self._random, self._task.plan.cycle_s
        if cycle >= self._until:
            share = speeds_mps.mean() / formation.train.max_speed_mps
            if share < 0.15 and not self._rising:
                self._rising, self._risen_from = True, cycle
            # A weak train may never get there.
            elif share > 0.85 or (cycle - self._risen_from) * cycle_s > 600:
                self._rising = False
            low, high = (0.3, 1.4) if self._rising else (-1.0, 0.4)
            level = random.uniform(low, high) * (random.random() > 0.1)
            self._levels = level + random.uniform(-_DITHER, _DITHER, len(self._levels))
            self._until = cycle + random.uniform(2, 8) / cycle_s
        each = zip(formation.units, speeds_mps.tolist(), self._levels.tolist(), strict=True)
        return np.array(
            [wheel_force(unit.model, speed, LEVEL, level) for unit, speed, level in each]
        )


def _noise(settings: ConvoySettings, shape: tuple[int, ...], stream: int) -> Array:
    normal = np.random.default_rng([settings.seed, stream]).standard_normal(shape)
    return settings.disturbance.speed_noise_mps * normal.clip(-BOUND, BOUND)
