"""How far a true train may be from its model: the ranges, and values that a user fixes."""

import math
import warnings
from dataclasses import dataclass, fields

from ..physics import InputError
from ..physics.errors import require_positive
from ..physics.ranges import Checked, Positive, Share

Range = tuple[float, float]

GUST_SHARE = 0.2
"""The gusts' standard deviation over the steady wind."""

_MAY_BE_ZERO = ("delay_s", "lag_s")


@dataclass(frozen=True)
class Conditions(Checked, key="conditions."):
    """Each train draws its truth evenly from these ranges, and protection assumes them as bounds.

    `mass_factor` and `resistance_factor` multiply the model's. `wind_mps` is a steady head wind,
    with gusts of a fifth of it. `traction_factor` and `brake_factor` are the force given over the
    force asked, which acts after the dead time `delay_s` with the time constant `lag_s`.
    `odometry_factor` is the distance measured over the distance run. `adhesion_factor` multiplies
    that of a dry rail, and falls to `patch_factor` on slippery patches; left out, no wheel slips.
    `events` is the share of trips on which a limit or a new arrival time is announced.
    """

    mass_factor: Range = (1.0, 1.0)
    resistance_factor: Range = (1.0, 1.0)
    wind_mps: Range = (0.0, 0.0)
    traction_factor: Range = (1.0, 1.0)
    brake_factor: Range = (1.0, 1.0)
    delay_s: Range = (0.0, 0.0)
    lag_s: Range = (0.0, 0.0)
    odometry_factor: Range = (1.0, 1.0)
    adhesion_factor: Range | None = None
    patch_factor: Positive | None = None
    events: Share = 0.0

    def __post_init__(self) -> None:
        super().__post_init__()
        for name in DRAWN:
            if (ends := getattr(self, name)) is None:
                continue
            object.__setattr__(self, name, tuple(map(float, ends)))
            if len(ends) != 2 or ends[0] > ends[1]:
                raise InputError(
                    f"conditions.{name} is {list(ends)}: give the least and the greatest value."
                )
            for value in ends:
                _check(f"conditions.{name}", value)

    def range_of(self, name: str) -> Range:
        """One of `DRAWN`. Without a limit, the adhesion is infinite."""
        return getattr(self, name) or (math.inf, math.inf)

    @property
    def least_adhesion(self) -> float:
        """The lowest factor on any rail."""
        return min(self.range_of("adhesion_factor")[0], self.patch_factor or math.inf)

    @property
    def exact(self) -> bool:
        """Whether every train is its model."""
        return self == Conditions()


@dataclass(frozen=True)
class Truth:
    """Fixes a value that `conditions` would draw, and does not tell the train.

    `mass_factor`, `resistance_factor`, `wind_mps`, `traction_factor`, `brake_factor`, `delay_s`,
    `lag_s`, `odometry_factor` and `adhesion_factor` mean what they do there. `events` says whether
    a limit or a new arrival time is announced on the way.
    """

    mass_factor: float | None = None
    resistance_factor: float | None = None
    wind_mps: float | None = None
    traction_factor: float | None = None
    brake_factor: float | None = None
    delay_s: float | None = None
    lag_s: float | None = None
    odometry_factor: float | None = None
    adhesion_factor: float | None = None
    events: bool | None = None

    def __post_init__(self) -> None:
        for name in DRAWN:
            if (value := getattr(self, name)) is not None:
                _check(f"truth.{name}", value)

    def ranges(self, conditions: Conditions) -> dict[str, Range]:
        """What each of `DRAWN` is drawn from."""
        fixed = {name: getattr(self, name) for name in DRAWN}
        return {
            name: conditions.range_of(name) if value is None else (value, value)
            for name, value in fixed.items()
        }

    def warn_if_outside(self, conditions: Conditions) -> None:
        """Name each value that protection does not allow for."""
        for name, (value, _) in self.ranges(conditions).items():
            low, high = conditions.range_of(name)
            if not low <= value <= high:
                assumed = f"{low:g} to {high:g}" if math.isfinite(low) else "no limit"
                warnings.warn(
                    f"truth.{name} is {value:g}, where conditions assumes {assumed}: protection "
                    "does not cover this train. Widen the conditions to cover it.",
                    stacklevel=2,
                )


DRAWN = tuple(each.name for each in fields(Truth) if each.name != "events")
"""The values that each train draws."""


def _check(key: str, value: float) -> None:
    if key.endswith("wind_mps"):
        if not abs(value) <= 60:
            raise InputError(f"{key} is {value:g}: give a head wind from -60 to 60 m/s.")
    elif key.endswith("odometry_factor") and not 0.5 <= value <= 1.5:
        raise InputError(f"{key} is {value:g}: give a factor near 1, as 1.01 for 1% too far.")
    else:
        require_positive(key, value, or_zero=key.endswith(_MAY_BE_ZERO))
        if value > 20:
            raise InputError(f"{key} is {value:g}: give at most 20. A factor of 1.1 is 10% more.")


CONDITIONS = {
    "exact": Conditions(),
    "usual": Conditions(
        mass_factor=(0.9, 1.15),
        resistance_factor=(0.8, 1.25),
        wind_mps=(-5.0, 5.0),
        traction_factor=(0.9, 1.05),
        brake_factor=(0.9, 1.05),
        delay_s=(0.2, 0.5),
        lag_s=(0.3, 0.6),
        odometry_factor=(0.99, 1.01),
        adhesion_factor=(0.7, 1.0),
    ),
    "hard": Conditions(
        mass_factor=(0.8, 1.3),
        resistance_factor=(0.7, 1.4),
        wind_mps=(-12.0, 12.0),
        traction_factor=(0.8, 1.1),
        brake_factor=(0.8, 1.1),
        delay_s=(0.3, 1.2),
        lag_s=(0.4, 1.0),
        odometry_factor=(0.98, 1.02),
        adhesion_factor=(0.7, 1.0),
        patch_factor=0.4,
        events=1 / 3,
    ),
}
