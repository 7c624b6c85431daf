"""How the true trains and their world differ from the controllers' model."""

from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np

from ..physics import InputError, Train
from ..physics.ranges import Checked, NonNegative, PartShare, Positive, between

BOUND = 3.0
"""Noise and gusts end at this many standard deviations. The safety layer relies on that."""


@dataclass(frozen=True)
class Disturbance(Checked, key="disturbance."):
    """Each train draws its mass and resistance evenly within the shares `mass_spread` and
    `resistance_spread` of the model's.

    `davis_factors` multiply the three Davis coefficients of all trains. `traction_shares` gives the
    traction left to each train, from the leader on; those not listed have all of theirs. The wheel
    force follows the command with the time constant `lag_s`. `position_noise_m` and
    `speed_noise_mps` are the sensors' standard deviations. `gust_mps` is that of a head or tail
    wind of each train's own, which changes within about `gust_s`.
    All trains are also pushed by `wind_mps2 * sin(2 pi t / wind_period_s)`, and each by
    `acceleration_noise_mps2`, which it draws anew in every cycle around `acceleration_bias_mps2`.
    """

    mass_spread: PartShare = 0.0
    resistance_spread: PartShare = 0.0
    davis_factors: tuple[NonNegative, ...] = (1.0, 1.0, 1.0)
    traction_shares: tuple[Annotated[float, between(0, 1, "(]")], ...] = ()
    lag_s: NonNegative = 0.0
    position_noise_m: NonNegative = 0.0
    speed_noise_mps: NonNegative = 0.0
    gust_mps: NonNegative = 0.0
    gust_s: Positive = 10.0
    wind_mps2: NonNegative = 0.0
    wind_period_s: Positive = 60.0
    acceleration_noise_mps2: NonNegative = 0.0
    acceleration_bias_mps2: NonNegative = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if len(self.davis_factors) != 3:
            raise InputError(
                f"disturbance.davis_factors is {list(self.davis_factors)}: give three factors."
            )

    @property
    def push_mps2(self) -> float:
        """The most that wind, bias and noise add to a train's acceleration, gusts aside."""
        return self.wind_mps2 + self.acceleration_bias_mps2 + BOUND * self.acceleration_noise_mps2

    def traction_share(self, index: int) -> float:
        """The share of its model's traction that the train `index` has: 1 unless given."""
        return self.traction_shares[index] if index < len(self.traction_shares) else 1.0

    def draw(self, model: Train, index: int, rng: np.random.Generator) -> Train:
        """The true train at place `index` of the set."""
        mass, resistance = rng.uniform(-1, 1, 2).tolist()
        train, share = self.varied(model, mass, resistance), self.traction_share(index)
        return replace(
            train,
            traction_n=share * train.traction_n,
            traction_power_w=train.traction_power_w and share * train.traction_power_w,
            traction_curve=tuple((speed, share * force) for speed, force in train.traction_curve),
        )

    def varied(self, model: Train, mass: float, resistance: float) -> Train:
        """The train at a point of each spread, from -1 to 1."""
        a, b, c = (
            factor * (1 + resistance * self.resistance_spread) for factor in self.davis_factors
        )
        return replace(
            model,
            mass_kg=model.mass_kg * (1 + mass * self.mass_spread),
            davis_a_n=a * model.davis_a_n,
            davis_b_ns_per_m=b * model.davis_b_ns_per_m,
            davis_c_ns2_per_m2=c * model.davis_c_ns2_per_m2,
        )


DISTURBANCES = {
    "none": Disturbance(),
    "light": Disturbance(
        mass_spread=0.02,
        resistance_spread=0.1,
        lag_s=0.2,
        position_noise_m=0.02,
        speed_noise_mps=0.01,
        gust_mps=1.0,
    ),
    "heavy": Disturbance(
        mass_spread=0.05,
        resistance_spread=0.2,
        lag_s=0.4,
        position_noise_m=0.05,
        speed_noise_mps=0.02,
        gust_mps=2.5,
    ),
}
