"""A train's mass, traction, brakes and running resistance, in SI units."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from . import forces
from .errors import InputError, require_positive
from .line import Array

ForceCurve = tuple[tuple[float, float], ...]
"""(speed in m/s, force in N) points, joined by straight lines and held beyond the ends."""


@dataclass(frozen=True)
class Train:
    """A point mass with a length. Of the limits on one force that are given, the lowest holds.

    Resistance is `davis_a_n + davis_b_ns_per_m * v + davis_c_ns2_per_m2 * v**2`. The service brake
    is the friction brake (`brake_n`, `brake_curve`) plus the regenerative one, eased where the
    total deceleration would pass `max_deceleration_mps2`.
    """

    name: str
    mass_kg: float
    length_m: float
    max_speed_mps: float
    davis_a_n: float
    davis_b_ns_per_m: float
    davis_c_ns2_per_m2: float
    traction_n: float
    brake_n: float
    traction_power_w: float | None = None
    traction_curve: ForceCurve = ()
    brake_curve: ForceCurve = ()
    regenerative_n: float = 0.0
    regenerative_power_w: float | None = None
    max_deceleration_mps2: float | None = None
    rotating_mass_factor: float = 1.0
    traction_efficiency: float | None = None
    regenerative_efficiency: float = 0.0

    def __post_init__(self) -> None:
        may_be_zero = ("length_m", "davis_", "brake_n", "regenerative_n", "regenerative_eff")
        for key, value in vars(self).items():
            place = f"Train {self.name!r}: {key}"
            if isinstance(value, int | float):
                require_positive(place, value, or_zero=key.startswith(may_be_zero))
                if key.endswith("efficiency") and value > 1:
                    raise InputError(f"{place} is {value:g}: give a share of at most 1.")
            elif key.endswith("curve"):
                _check_curve(place, value)
        if self.rotating_mass_factor < 1:
            raise InputError(
                f"Train {self.name!r}: rotating_mass_factor is {self.rotating_mass_factor:g}. "
                "It multiplies the mass: give 1.06 for an allowance of 6%."
            )
        require_positive(f"Train {self.name!r}: the brake", self.brake_n + self.regenerative_n)

    @property
    def inertia_kg(self) -> float:
        """The mass that resists acceleration: rotating parts add to it but not to the weight."""
        return self.mass_kg * self.rotating_mass_factor

    @cached_property
    def model(self) -> Array:
        """The train as the flat array that the kernels in `forces` and `motion` take."""
        model = np.empty(forces.CURVES)
        model[forces.WEIGHT] = self.mass_kg * forces.GRAVITY
        model[forces.INERTIA] = self.inertia_kg
        model[forces.DAVIS_A] = self.davis_a_n
        model[forces.DAVIS_B] = self.davis_b_ns_per_m
        model[forces.DAVIS_C] = self.davis_c_ns2_per_m2
        model[forces.TRACTION] = self.traction_n
        model[forces.POWER] = self.traction_power_w or np.inf
        model[forces.BRAKE] = self.brake_n
        model[forces.REGENERATIVE] = self.regenerative_n
        model[forces.REGENERATIVE_POWER] = self.regenerative_power_w or np.inf
        model[forces.DECELERATION] = self.max_deceleration_mps2 or np.inf
        model[forces.TRACTION_EFFICIENCY] = self.traction_efficiency or 1.0
        model[forces.REGENERATIVE_EFFICIENCY] = self.regenerative_efficiency
        model[forces.TRACTION_POINTS] = len(self.traction_curve)
        model[forces.BRAKE_POINTS] = len(self.brake_curve)
        return np.append(model, [*self.traction_curve, *self.brake_curve])


def _check_curve(place: str, curve: ForceCurve) -> None:
    for speed, force in curve:
        require_positive(f"{place}: a speed", speed, or_zero=True)
        require_positive(f"{place}: the force at {speed:g} m/s", force, or_zero=True)
    for (before, _), (after, _) in pairwise(curve):
        if after <= before:
            raise InputError(f"{place}: {after:g} m/s follows {before:g}. Sort by rising speed.")


def davis_from_specific(mass_kg: float, a: float, b: float, c: float) -> tuple[float, float, float]:
    """SI Davis coefficients from a + b v + c v² in N/kN with v in km/h, as papers give them."""
    weight_kn = mass_kg * forces.GRAVITY / 1000
    return a * weight_kn, b * 3.6 * weight_kn, c * 3.6**2 * weight_kn
