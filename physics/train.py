"""A train's mass, traction, brakes and running resistance, in SI units.

To add a field:
- Put it last in `Train`, with its unit at the end of its name: emu/couplers.py shares a field in
  _kg, _n or _w among a train's units. It must be positive, unless `MAY_BE_ZERO` names it.
- If the forces need it, add it to `Model` in forces.py, and fill it in `Train.packed` and for
  generated trains. A limit that a train lacks is infinite.
- Use it in its kernel and in that kernel's counterpart in symbolic.py, which the optimisers read.
  Add it to `TABULATED` in tests/physics/test_symbolic.py, which holds the two equal.
- Give it a key in formats/short_train.py and a range in formats/plausible.py, and raise `VERSION`
  in formats/stored.py. Older run folders open with its default.
- For traction or resistance, see also `resistance_slope`, simulation/disturbance.py,
  simulation/bounds.py, planning/formations.py and planning/sets/clearance.py.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from .errors import InputError, require_positive
from .forces import CURVE_POINTS, GRAVITY, Model
from .records import Records

ForceCurve = tuple[tuple[float, float], ...]
"""(speed in m/s, force in N) points, joined by straight lines and held beyond the ends."""

MAY_BE_ZERO = (
    *("length_m", "davis_a_n", "davis_b_ns_per_m", "davis_c_ns2_per_m2"),
    *("brake_n", "brake_build_up_s", "regenerative_n", "regenerative_efficiency"),
)
"""A train's other numbers must be positive."""

# Of each table: what its rows rise by, the unit of that, and what they give.
_TABLES = {
    "traction_curve": ("speed", "m/s", "force"),
    "brake_curve": ("speed", "m/s", "force"),
    "tunnel_drag": ("cross section", "m²", "drag"),
    "guaranteed_brake": ("speed", "m/s", "deceleration"),
}


@dataclass(frozen=True)
class Train:
    """A point mass with a length. Of the limits on one force that are given, the lowest holds.

    Resistance is `davis_a_n + davis_b_ns_per_m * v + davis_c_ns2_per_m2 * v**2`. The service brake
    is the friction brake (`brake_n`, `brake_curve`) plus the regenerative one, eased where the
    total deceleration would pass `max_deceleration_mps2`, as traction is eased to keep
    `max_acceleration_mps2`.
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
    max_acceleration_mps2: float | None = None
    tunnel_drag: tuple[tuple[float, float], ...] = ()
    """(cross section in m², addition to `davis_c_ns2_per_m2`), read like a `ForceCurve`."""
    emergency_brake_mps2: float | None = None
    """The hardest that the train can brake, which the train behind it must allow for."""
    guaranteed_brake: tuple[tuple[float, float], ...] = ()
    """(speed in m/s, deceleration in m/s² from that speed up): what it may count on itself."""
    brake_build_up_s: float = 0.0
    adhesive_mass_kg: float | None = None
    """The mass on the driven axles, which bounds traction on slippery rails. By default all."""
    self_powered: bool = False
    """Whether it carries its energy, as a diesel does, and so pulls through neutral sections."""

    def __post_init__(self) -> None:
        for key, value in vars(self).items():
            place = f"Train {self.name!r}: {key}"
            if key in _TABLES:
                _check_table(place, value, *_TABLES[key])
            elif isinstance(value, int | float) and key != "self_powered":
                require_positive(place, value, or_zero=key in MAY_BE_ZERO)
                if key.endswith("efficiency") and value > 1:
                    raise InputError(f"{place} is {value:g}: give a share of at most 1.")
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

    @property
    def model(self) -> Model:
        """The train as the kernels in `forces` and `motion` take it."""
        return self.packed[0]

    @cached_property
    def packed(self) -> Records:
        """The model as a table of one row, which is quicker to hand to a kernel."""
        table = Model.table(
            weight=self.mass_kg * GRAVITY,
            inertia=self.inertia_kg,
            davis_a=self.davis_a_n,
            davis_b=self.davis_b_ns_per_m,
            davis_c=self.davis_c_ns2_per_m2,
            traction=self.traction_n,
            power=self.traction_power_w or np.inf,
            brake=self.brake_n,
            regenerative=self.regenerative_n,
            regenerative_power=self.regenerative_power_w or np.inf,
            acceleration=self.max_acceleration_mps2 or np.inf,
            deceleration=self.max_deceleration_mps2 or np.inf,
            traction_efficiency=self.traction_efficiency or 1.0,
            regenerative_efficiency=self.regenerative_efficiency,
        )
        for name, curve in (("traction", self.traction_curve), ("brake", self.brake_curve)):
            # A record has a fixed size. A curve with more points than fit loses little by thinning.
            table[f"{name}_points"] = points = min(len(curve), CURVE_POINTS)
            kept = np.linspace(0, len(curve) - 1, points).round().astype(int)
            table[f"{name}_curve"][0, :points] = np.reshape(curve, (-1, 2))[kept]
        return table


def _check_table(place: str, rows: ForceCurve, by: str, unit: str, gives: str) -> None:
    for at, value in rows:
        require_positive(f"{place}: a {by}", at, or_zero=True)
        name = f"{place}: the {gives} at {at:g} {unit}"
        require_positive(name, value, or_zero=gives != "deceleration")
    for (before, _), (after, _) in pairwise(rows):
        if after <= before:
            raise InputError(f"{place}: {after:g} {unit} follows {before:g}. Sort by rising {by}.")


def davis_from_specific(mass_kg: float, a: float, b: float, c: float) -> tuple[float, float, float]:
    """SI Davis coefficients from a + b v + c v² in N/kN with v in km/h, as papers give them."""
    weight_kn = mass_kg * GRAVITY / 1000
    return a * weight_kn, b * 3.6 * weight_kn, c * 3.6**2 * weight_kn
