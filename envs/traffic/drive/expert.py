"""The expert: `adaptive_mpc`'s feedback law, solved for the true train. Only training uses it.

It labels the states of the student's own trips, as in DAgger (Ross et al. 2011). A notch's regret
grows with its distance from the expert's level.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....physics import InputError
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.records import Records
from ....simulation import Conditions
from ....simulation.ato import Prediction
from ....simulation.cab import Cabs
from ...leader.layout import NOTCHES
from ...shells.batch import Worlds
from ..advice import Table, solve
from ..guide import Guides, guides_for, look_ahead
from ..observations import GRACE_S, NAMES, SIZE, SURPLUS, Observation
from ..preview import bound_speeds
from ..stages import stages_ahead
from .batch import DriveBatch
from .mpc import PRICES, STAGES, Feedback, follow_advice
from .optimum import true_belief
from .task import DriveTask

Singles = NDArray[np.float32]
Student = Callable[[Observation], NDArray[np.intp]]

_POSITION, _SPEED, _LEFT_S, _HANDLE, _WORK, _RESTRICTED, _LEVEL, _BRAKE = range(8)
_LEVELS = np.array(NOTCHES)
_DECISION_S = 1.0  # At least. Twice as many decisions would show nothing new.
_USUAL_LABELS, _EVEN_LABELS = 300, 280  # Of a trip. More lie at its start and its end.
_OWN_SHARE = 0.6
_UNFINISHED = 0.1  # The longest trips are cut short, rather than run with few others.
_SLIPPING, _SLIP_CHANCE, _SLIP_ENDS = 0.3, 0.02, 0.25
_SPEEDS = 64
_FEEDBACK = Feedback(response_s=2.0, band=0.01, tolerance_s=0.5, surplus=SURPLUS, grace_s=GRACE_S)
_COMFORT = 0.05
_SLOWED = 0.15  # Of the trips are braked to a crawl once, or the student would never meet one.
_OWN_BRAKING_S = 200.0  # Nearer the stop, the cab knows best which braking curve it has earned.


def vetoes() -> tuple[Array, Array, Array]:
    """What a student may never do, whatever it has learned: weights [veto, column], biases [veto]
    and the notches [veto, notch] that are ruled out where weights @ observation + bias > 0.

    A stalling train pulls in full, one that had better coast does not pull, and only one with a
    surplus of speed brakes.
    """
    pull = np.eye(SIZE)[NAMES.index("pull")]
    notches = np.array([_LEVELS < 1, _LEVELS > 0, _LEVELS < 0], float)
    return np.array([pull, -pull, pull]), np.array([-0.5, -0.5, 1.5]), notches


class DriveExpert:
    """Labels batches of up to `most_steps` decisions, partly under `other` conditions."""

    def __init__(self, task: DriveTask, most_steps: int, other: Sequence[Conditions] = ()) -> None:
        settings = task.settings
        if settings.actions != "discrete" or not settings.assisted_stop:
            raise InputError(
                "The expert teaches notches, and leaves the stop to the ATO: set actions=discrete "
                "and assisted_stop=true, or choose an agent that learns from reward."
            )
        task = replace(
            task, settings=replace(settings, decision_s=max(settings.decision_s, _DECISION_S))
        )
        trips, own = most_steps / _USUAL_LABELS, _OWN_SHARE if other else 1.0
        self._own = DriveBatch(task, int(own * trips) + 1)
        self._others = [
            DriveBatch(replace(task, conditions=each), int((1 - own) * trips) + 1) for each in other
        ]
        self._guides = guides_for(1, 1, STAGES, PRICES)

    def lesson(self, student: Student, seed: int, steps: int) -> tuple[Observation, Singles]:
        """Up to `steps` observations from the student's trips, and each notch's regret in each."""
        random, batches = np.random.default_rng(seed), [self._own]
        if self._others:
            batches.append(self._others[random.integers(len(self._others))])
        seen, regrets = [], []
        for batch in batches:
            owners, observations, states = _roll_out(batch, student, random)
            seen.append(observations)
            regrets.append(_regrets(self.levels(batch, owners, states), states[:, _HANDLE]))
        kept = random.permutation(sum(map(len, seen)))[:steps]
        return np.concatenate(seen)[kept], np.concatenate(regrets)[kept].astype(np.float32)

    def levels(self, batch: DriveBatch, owners: Worlds, states: Array) -> Array:
        """For states of the trips in `batch`, in order of time: the two levels of `follow_advice`,
        and the train's kinetic energy over the energy of its whole trip."""
        cabs, own, levels = batch.simulator.state.cabs, self._guides, np.zeros((len(states), 3))
        trips = 2 * owners + states[:, _RESTRICTED]
        order = np.argsort(trips, kind="stable")
        for rows in np.split(order, np.flatnonzero(np.diff(trips[order])) + 1):
            world, first = int(owners[rows[0]]), states[rows[0]]
            cab, guide = cabs.trains[world].copy(), batch.guides.trains[world].copy()
            cab["position"] = min(first[_POSITION], cab[0].stop - 5)
            if not first[_RESTRICTED]:
                cab["restriction_start"], cab["restriction_end"] = np.inf, -np.inf
            beliefs = true_belief(batch.leg(world), batch.simulator.truth[world, 0])
            # The student cannot know its brake sooner than its cab does, so neither may the expert.
            beliefs["level"] = states[rows[len(rows) // 3], _LEVEL]
            beliefs["recovery"] = guide["belief"]["recovery"]
            guide["belief"], stages = beliefs, stages_ahead(cabs, cab[0], STAGES)
            _bound(tuple(cabs), world, beliefs, stages)
            models, table = cabs.models[cab[0].kind :][:1], own.advice[0, 0]
            solve(models, beliefs, stages, guide[0].usual_power, _SPEEDS, table)
            levels[rows, :2] = _levels(models, guide, stages, table, tuple(_FEEDBACK), states[rows])
            spent = batch.simulator.truth[world, 0].work / models[0].inertia
            levels[rows, 2] = states[rows, _SPEED] ** 2 / 2 / max(spent, 1e-3)
        near = states[:, _LEFT_S] < _OWN_BRAKING_S
        levels[near, 1] = states[near, _BRAKE]
        levels[:, 0] = np.where(levels[:, 1] < 0, levels[:, 0].clip(max=0), levels[:, 0])
        return levels


def _roll_out(
    batch: DriveBatch, student: Student, random: np.random.Generator
) -> tuple[Worlds, Observation, Array]:
    """One new trip in each world. Returns a sample of the decisions: worlds, views and states."""
    count, trips = batch.worlds, batch.trips
    batch.start_from(random.integers(2**62, size=count).tolist())
    onboard, tables = tuple(batch.simulator.state.cabs), tuple(batch.guides)
    slipping, slips = random.random(count) < _SLIPPING, np.full(count, np.nan)
    slowed_s = np.where(random.random(count) < _SLOWED, random.random(count), np.inf)
    slowed_s *= trips["scheduled_s"] / 2
    levels, samples, step_s = np.zeros(count), [], batch.task.settings.decision_s
    while len(moving := batch.moving()) > _UNFINISHED * count:
        draws, seen = random.random((3, len(moving))), batch.observations[moving]
        total_s, now_s = trips["scheduled_s"][moving], trips["time_s"][moving]
        rate = _EVEN_LABELS / total_s + 15 / (abs(total_s - now_s) + 15) + 8 / (now_s + 8)
        rate += 0.5 * (batch.simulator.cabs["speed"][moving, 0] < 1.5)
        if len(rows := (draws[0] < rate * step_s).nonzero()[0]):
            states = _states(onboard, tables, tuple(_FEEDBACK), moving[rows])
            samples.append((moving[rows], seen[rows], states))
        slips[moving[draws[1] < _SLIP_ENDS]] = np.nan
        begun = moving[slipping[moving] & (draws[2] < _SLIP_CHANCE)]
        slips[begun] = random.choice((0.0, 0.0, 0.0, -0.2, 0.4, 1.0), len(begun))
        levels[moving] = _LEVELS[student(seen)]
        slowing = trips["time_s"] > slowed_s
        slowed_s[slowing & (batch.simulator.cabs["speed"][:, 0] < 0.8)] = np.inf
        batch.drive(np.where(slowing, -1.0, np.where(np.isnan(slips), levels, slips)))
    owners, observations, states = map(np.concatenate, zip(*samples, strict=True))
    return owners, observations, states


def _regrets(wanted: Array, handles: Array) -> Array:
    """[state, notch]. Traction costs Huber's loss around the wanted level, braking its distance."""
    pull, brake, kinetic = wanted.T[:, :, None]
    off = np.abs(_LEVELS.clip(min=0) - pull)
    losses = np.where(off < 3, off**2 / 2, 3 * off - 4.5) / 2
    # Where gravity has done most of the work, a needless pull costs much of the trip's energy.
    losses += (kinetic - 1).clip(0, 6) * (_LEVELS - pull.clip(min=0)).clip(min=0) / 2
    losses += np.where(brake < 0, 1.0, 2.0 * (_LEVELS < 0)) * np.abs(_LEVELS - brake)
    losses += _COMFORT * (_LEVELS - handles[:, None]) ** 2
    return losses - losses.min(axis=1, keepdims=True)


@kernel
def _states(onboard: tuple, tables: tuple, gains: tuple, worlds: Worlds) -> Array:
    scratch = np.zeros(SIZE, np.float32)
    cabs, guides, states = Cabs(*onboard), Guides(*tables), np.zeros((len(worlds), _BRAKE + 1))
    for row, world in enumerate(worlds):
        state, guide = states[row], guides.trains[world, 0]
        next_, state[_LEFT_S] = look_ahead(cabs, guides, world, 0)
        state[_POSITION], state[_SPEED], state[_HANDLE] = next_.position, next_.speed, guide.handle
        state[_RESTRICTED] = cabs.trains[world, 0].restriction_start < np.inf
        state[_LEVEL], state[_WORK] = guide.belief.level, guide.work
        if state[_LEFT_S] < _OWN_BRAKING_S:
            model, stages = cabs.models[cabs.trains[world, 0].kind], guides.stages[world, 0]
            _, state[_BRAKE] = follow_advice(
                model, guide, stages[: guide.stages], guides.advice[world, 0], next_,
                state[_LEFT_S], Feedback(*gains), scratch,
            )  # fmt: skip
    return states


@kernel
def _bound(onboard: tuple, world: int, beliefs: Records, stages: Records) -> None:
    cabs = Cabs(*onboard)
    bound_speeds(cabs, cabs.trains[world, 0], beliefs[0], stages)


@kernel
def _levels(
    models: Records, guides: Records, stages: Records, table: Table, gains: tuple, states: Array
) -> Array:
    guide, levels, scratch = guides[0], np.zeros((len(states), 2)), np.zeros(SIZE, np.float32)
    guide.at = 0
    for row, state in enumerate(states):
        while guide.at < len(stages) - 2 and stages[guide.at + 1].start <= state[_POSITION]:
            guide.at += 1
        guide.handle, guide.work = state[_HANDLE], state[_WORK]
        next_ = Prediction(state[_POSITION], state[_SPEED], 0.0, 0.0)
        levels[row, 0], levels[row, 1] = follow_advice(
            models[0], guide, stages, table, next_, state[_LEFT_S], Feedback(*gains), scratch
        )
    return levels
