"""What a policy has been trained on, and where a leg lies outside that."""

from collections.abc import Mapping, Sequence

import numpy as np

from ...physics import Leg
from ...physics.forces import LEVEL, available_traction, max_brake, resistance

Coverage = Mapping[str, tuple[float, float]]
"""The least and the most of each of the `measures`."""

INVENTED: Coverage = {
    "length (km)": (0.4, 150),
    "top speed (km/h)": (15, 350),
    "steepest gradient (per mille)": (0, 50),
    "starting acceleration (m/s²)": (0.05, 1.7),
    "power (W/kg)": (0.4, 24),
    "deceleration (m/s²)": (0.15, 2.2),
    "resistance at 100 km/h (N/kN)": (1.2, 13),
}
_TOLERANCE = 1.1


def measures(leg: Leg) -> dict[str, float]:
    """The figures of a leg and its train that are compared with the training's ranges."""
    model, mass_kg, cells = leg.train.model, leg.train.mass_kg, leg.cells()
    top_mps = float(cells.limits.max())
    speeds = np.linspace(0.0, top_mps, 12).tolist()
    values = (
        leg.length_m / 1000,
        3.6 * top_mps,
        1000 * float(np.abs(cells.grades).max()),
        available_traction(model, 0.0, LEVEL) / mass_kg,
        max(speed * available_traction(model, speed, LEVEL) for speed in speeds) / mass_kg,
        max_brake(model, top_mps / 2, LEVEL) / model.inertia,
        1000 * resistance(model, 100 / 3.6, LEVEL) / model.weight,
    )
    return dict(zip(INVENTED, map(float, values), strict=True))


def coverage_of(legs: Sequence[Leg]) -> Coverage:
    """Of training on these legs, or without any on invented ones."""
    if not legs:
        return INVENTED
    each = np.array([list(measures(leg).values()) for leg in legs])
    ranges = zip(each.min(axis=0) / _TOLERANCE, each.max(axis=0) * _TOLERANCE, strict=True)
    return dict(zip(INVENTED, ranges, strict=True))


def beyond(coverage: Coverage, leg: Leg) -> list[str]:
    """A phrase for each measure of the leg or its train that lies outside."""
    return [
        f"its {name} is {value:.3g}, not {coverage[name][0]:.3g} to {coverage[name][1]:.3g}"
        for name, value in measures(leg).items()
        if not coverage[name][0] - 1e-9 <= value <= coverage[name][1] + 1e-9
    ]
