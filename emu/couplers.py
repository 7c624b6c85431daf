"""One train as power units joined by couplers, each a spring and a damper (Li et al. 2014, Eq. 1).

Couplers settle within milliseconds, so an explicit step of a control cycle would blow up. They are
linear, though: their part of the motion is stepped exactly, and the rest by the midpoint rule.

Eq. 1 has no gradient. Here each unit feels the mean grade under it, since otherwise hardly anything
would load the couplers. The controller does not know the line.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated

import numpy as np

from ..physics.errors import require_positive
from ..physics.forces import Ground
from ..physics.line import Array
from ..physics.motion import acceleration
from ..physics.ranges import Checked, NonNegative, Positive
from ..physics.track import Track, mean_ground
from ..physics.train import Train


@dataclass(frozen=True)
class Formation(Checked):
    """`train` cut into units of so many `cars`, from the front.

    Each unit has its cars' share of the mass, the length, the resistance and every force limit.
    """

    train: Train
    cars: tuple[Annotated[int, require_positive], ...]
    stiffness_n_per_m: Positive
    damping_ns_per_m: NonNegative

    @cached_property
    def shares(self) -> Array:
        """Each unit's share of the train's cars: [unit]."""
        return np.array(self.cars) / sum(self.cars)

    @cached_property
    def inertias_kg(self) -> Array:
        """Each unit's mass with its rotating parts: [unit]."""
        return self.shares * self.train.inertia_kg

    @cached_property
    def offsets_m(self) -> Array:
        """From the train's front back to each unit's, with the couplers relaxed."""
        return (np.cumsum(self.shares) - self.shares) * self.train.length_m

    @cached_property
    def units(self) -> tuple[Train, ...]:
        """Each power unit as a train of its own, scaled by its share."""
        return tuple(_part(self.train, float(share)) for share in self.shares)

    def stretches_m(self, positions_m: Array) -> Array:
        """How far each coupler is drawn out. The units run along the last axis."""
        return -np.diff(positions_m + self.offsets_m)

    def coupler_forces_n(self, positions_m: Array, speeds_mps: Array) -> Array:
        """Tension is positive."""
        spring = self.stiffness_n_per_m * self.stretches_m(positions_m)
        return spring - self.damping_ns_per_m * np.diff(speeds_mps)


class CoupledMotion:
    """Steps a formation along a track whose grades are not averaged. Stable for any `cycle_s`."""

    def __init__(self, formation: Formation, track: Track, cycle_s: float) -> None:
        from scipy.linalg import expm

        self._formation, self._track, self._cycle_s = formation, track, cycle_s
        count = len(formation.cars)
        one, zero = np.eye(count), np.zeros((count, count))
        couplers = np.diff(one, axis=0)
        pull = -couplers.T @ couplers / formation.inertias_kg[:, None]
        # The state is displacements, speeds, and the accelerations from all other forces.
        rates = np.block(
            [
                [zero, one, zero],
                [formation.stiffness_n_per_m * pull, formation.damping_ns_per_m * pull, one],
                [zero, zero, zero],
            ]
        )
        self._transition = expm(rates * cycle_s)[: 2 * count]

    def grounds(self, positions_m: Array, speeds_mps: Array) -> list[Ground]:
        """The mean ground under each unit, halfway through the coming cycle."""
        fronts = (positions_m + speeds_mps * (self._cycle_s / 2)).tolist()
        return [
            mean_ground(self._track, front - unit.length_m, front)
            for unit, front in zip(self._formation.units, fronts, strict=True)
        ]

    def step(self, positions_m: Array, speeds_mps: Array, forces_n: Array) -> tuple[Array, Array]:
        """Hold each unit's wheel force for one cycle; returns the units' fronts and speeds."""
        formation, grounds = self._formation, self.grounds(positions_m, speeds_mps)

        def uncoupled(speeds: Array) -> Array:
            each = zip(formation.units, speeds.tolist(), grounds, forces_n.tolist(), strict=True)
            return np.array([acceleration(unit.model, v, at, force) for unit, v, at, force in each])

        gained = formation.shares @ uncoupled(speeds_mps) * self._cycle_s
        rates = uncoupled(np.maximum(speeds_mps + gained / 2, speeds_mps / 2))
        speed, rate = formation.shares @ speeds_mps, formation.shares @ rates
        if speed + rate * self._cycle_s < 0:  # The train comes to rest, and its brakes hold it.
            return positions_m - speed * speed / (2 * rate), np.zeros_like(speeds_mps)
        relaxed = positions_m[0] - formation.offsets_m
        after = self._transition @ np.concatenate([positions_m - relaxed, speeds_mps, rates])
        count = len(rates)
        return np.maximum(relaxed + after[:count], positions_m), np.maximum(after[count:], 0.0)


def _part(train: Train, share: float) -> Train:
    extensive = ("_kg", "length_m", "_n", "_w", "_ns_per_m", "_ns2_per_m2")
    scaled = {
        name: value * share
        for name, value in vars(train).items()
        if name.endswith(extensive) and value is not None
    }
    for name in ("traction_curve", "brake_curve", "tunnel_drag"):
        scaled[name] = tuple((at, value * share) for at, value in getattr(train, name))
    return replace(train, **scaled)
