"""From a running log to a set of local linear models (Li et al. 2014, section 2).

Each model has a constant, which the paper's lack: otherwise a line through the origin would have to
stand for the resistance. It counts in the switching, and drops out of GPC's increments. Where the
units' forces cannot be told apart, they get one common effect. A cluster gets a warning and no
model if it has under 30 rows, or if its fitted effect is not within a factor of two of what the
mass explains.
"""

import warnings
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from ..physics import InputError
from ..physics.line import Array
from ..physics.ranges import Checked, between, whole
from .clustering import cluster
from .couplers import Formation
from .least_squares import recursive_least_squares
from .running_log import RunningLog

LEAST_SAMPLES = 200
_LEAST_PER_MODEL = 30
_MOVING_MPS = 0.1  # At rest the brakes hold the train, whatever the force.
_GAP = 3.0  # Rows further apart than this many usual steps belong to different stretches.
_ALIKE = 0.005
_PLAUSIBLE = 2.0  # A fitted effect may be this many times more or less than the mass explains.


@dataclass(frozen=True)
class IdentificationSettings(Checked):
    """`radius` is a cluster's reach, as a share of the log's range of forces."""

    radius: Annotated[float, between(0.01, 1)] = 0.2
    max_models: Annotated[int, whole(1, 50)] = 10
    """The most local models to fit."""
    forgetting: Annotated[float, between(0.9, 1)] = 1.0
    """The forgetting factor of the recursive least squares; 1 forgets nothing."""


@dataclass(frozen=True, eq=False)
class ModelSet:
    """Eq. 8 over one cycle, as y(k) = pole y(k-1) + gains @ u(k-1) + offset, in m/s and N.

    The first axis of each array is the model, and the second the unit.
    """

    poles: Array
    gains: Array
    offsets: Array
    centres_n: Array
    samples: tuple[int, ...]
    """How many of the log's rows each model was fitted to."""
    index: Array
    """Eq. 5 for each number of clusters that was tried, over its value for one."""

    def __len__(self) -> int:
        return len(self.poles)

    def predict(self, speeds_mps: Array, forces_n: Array) -> Array:
        """Each model's speeds one cycle on."""
        return self.poles * speeds_mps + self.gains @ forces_n + self.offsets


def identify(
    log: RunningLog, formation: Formation, cycle_s: float, settings: IdentificationSettings
) -> ModelSet:
    """Cluster the log's forces, and fit each unit's model to each cluster.

    The fit is to accelerations, so the log's rows need not be a cycle apart, nor evenly spaced.
    """
    rows = usable_rows(log)
    speeds, forces = log.speeds_mps[rows], log.forces_n[rows]
    rates = (log.speeds_mps[rows + 1] - speeds) / np.diff(log.time_s)[rows, None]
    clusters = cluster(forces, settings.radius, settings.max_models)
    efforts = forces / formation.train.inertia_kg

    fits, kept, pooled = [], [], 0
    order = np.argsort(-clusters.centres.sum(axis=1))
    for label in order:
        own = clusters.labels == label
        if own.sum() < _LEAST_PER_MODEL:
            continue
        for together in (True,) if _move_alike(efforts[own]) else (False, True):
            fit = _fit(speeds[own], efforts[own], rates[own], together, settings.forgetting)
            if _is_plausible(fit):
                fits.append(fit)
                kept.append(label)
                pooled += together
                break
    if not fits:
        raise _unexplained(log, formation, _fit(speeds, efforts, rates, True, 1.0))
    _remark(log, len(order), len(order) - len(kept), pooled)
    steps = cycle_s * np.array(fits)
    return ModelSet(
        poles=1 + steps[..., 0],
        gains=steps[..., 1:-1] / formation.train.inertia_kg,
        offsets=steps[..., -1],
        centres_n=clusters.centres[kept],
        samples=tuple(int((clusters.labels == label).sum()) for label in kept),
        index=clusters.index,
    )


def usable_rows(log: RunningLog) -> np.ndarray:
    """The rows from which the train moves on to the next without a gap. Refuses too few."""
    steps, moving = np.diff(log.time_s), log.speeds_mps.min(axis=1) > _MOVING_MPS
    joined = steps <= _GAP * np.median(steps) if len(steps) else steps > 0
    rows = np.flatnonzero(joined & moving[:-1] & moving[1:])
    if len(rows) < LEAST_SAMPLES:
        raise InputError(
            f"{log.source} is too short: {len(rows)} of its {len(log.time_s)} rows are followed by "
            f"another with the train in motion. Give at least {LEAST_SAMPLES} such rows, and "
            "better thousands, with traction, coasting and braking."
        )
    return rows


def _fit(speeds: Array, efforts: Array, rates: Array, together: bool, forgetting: float) -> Array:
    """For each unit, the effect on its acceleration of its speed, each force, and a constant.

    With `together`, only the sum of the forces counts.
    """
    count = speeds.shape[1]
    inputs = efforts.sum(axis=1, keepdims=True) if together else efforts
    fits = []
    for speed, rate in zip(speeds.T, rates.T, strict=True):
        varying = np.column_stack([speed, inputs])
        # About the means, so that a force that never changes cannot stand in for the constant.
        middle = varying.mean(axis=0)
        regressors = np.column_stack([varying - middle, np.ones(len(speed))])
        *slopes, level = recursive_least_squares(regressors, rate, forgetting)
        gains = np.broadcast_to(slopes[1:], count)
        fits.append([slopes[0], *gains, level - middle @ slopes])
    return np.array(fits)


def _move_alike(efforts: Array) -> bool:
    """As under central control: the forces vary in fewer ways than there are units."""
    spreads = np.linalg.svd(efforts - efforts.mean(axis=0), compute_uv=False)
    return bool(spreads[-1] <= _ALIKE * spreads[0])


def _is_plausible(fit: Array) -> bool:
    """A rigid train gives every force an effect of one. A model far from that controls badly."""
    gains = fit[:, 1:-1]
    return bool(((gains > 1 / _PLAUSIBLE) & (gains < _PLAUSIBLE)).all())


def _unexplained(log: RunningLog, formation: Formation, fit: Array) -> InputError:
    train = formation.train
    return InputError(
        f"{log.source} gives no usable model: over the whole log, a change of force has "
        f"{fit[:, 1].mean():.3g} times the effect that it should have on {train.name!r} of "
        f"{train.mass_kg / 1000:g} t. Check the header's units and env.train, give braking forces "
        "a minus sign, and log a run in which the forces vary."
    )


def _remark(log: RunningLog, clusters: int, dropped: int, pooled: int) -> None:
    if pooled:
        warnings.warn(
            f"{log.source}: in {pooled} of {clusters} clusters the units' forces cannot be told "
            "apart, so those models give them all the same effect.",
            stacklevel=3,
        )
    if dropped:
        warnings.warn(
            f"{log.source}: {dropped} of {clusters} clusters have too few rows, or forces that "
            "explain too little, and get no model.",
            stacklevel=3,
        )
