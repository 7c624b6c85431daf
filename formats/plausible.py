"""Catching a train whose figures were entered in the wrong unit."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from ..physics import InputError, Leg, Train
from ..physics.forces import GRAVITY
from .documents import Node
from .messages import listing, remark, show
from .units import Unit

_SPEED_MPS = 100 / 3.6
_CRAWL_MPS = 25 / 3.6
# People also set these very high on purpose, to mean "no cap".
_CAPS = ("traction_power", "regenerative_power", "brake_n", "max_")
_OWN_POWER = ("diesel", "steam", "battery", "hydrogen", "hybrid")
_DAVIS = (
    "Check its unit: N for kN is a factor of 1,000, and m/s for km/h one of 3.6 in the linear "
    "term and 12.96 in the quadratic one."
)


def plausible_train(root: Node, origins: Mapping[str, Node], **fields: Any) -> Train:
    """Build a train from its fields in SI units. `origins` says where the file gave each one."""

    def check(key: str, meaning: str, value: float, low: float, high: float) -> None:
        if value and not low <= value <= high:
            problem = (
                f"{found(key)} {meaning.format(f'{value:.4g}')}, where trains have "
                f"{low:g} to {high:g}. {_DAVIS if 'davis' in key else 'Check its unit.'}"
            )
            if value < low or not math.isfinite(value) or not key.startswith(_CAPS):
                raise InputError(problem)
            remark(problem)

    def found(key: str) -> str:
        node = origins.get(key)
        return f"{node}: {show(node.value)} means" if node else f"{root}: the figures mean"

    mass_kg = fields["mass_kg"]
    check("mass_kg", "a mass of {} t", mass_kg / 1000, 2, 100_000)
    # The widest ranges, from ore trains to trams, each span a factor of less than 1,000.
    per_weight = 1000 / (mass_kg * GRAVITY)
    quadratic = per_weight * _SPEED_MPS**2
    resistance = "a resistance of {} N/kN from this term at 100 km/h"
    capped = "max_deceleration_mps2" in fields  # Then the brake need only be ample.
    for key, meaning, scale, low, high in (
        ("adhesive_mass_kg", "{}% of the mass on driven axles", 100 / mass_kg, 0.3, 100.001),
        ("length_m", "a length of {} m", 1, 1, 10_000),
        ("max_speed_mps", "a top speed of {} km/h", 3.6, 5, 1000),
        ("rotating_mass_factor", "a rotating-mass factor of {}", 1, 1, 1.6),
        ("traction_n", "a starting acceleration of {} m/s²", 1 / mass_kg, 0.01, 6),
        ("traction_power_w", "a power of {} kW/t", 1 / mass_kg, 0.1, 90),
        ("brake_n", "a deceleration of {} m/s²", 1 / mass_kg, 0.01, 90 if capped else 9),
        ("regenerative_n", "a deceleration of {} m/s²", 1 / mass_kg, 0.005, 4.9),
        ("regenerative_power_w", "a power of {} kW/t", 1 / mass_kg, 0.1, 90),
        ("max_deceleration_mps2", "a deceleration of {} m/s²", 1, 0.02, 10),
        ("max_acceleration_mps2", "an acceleration of {} m/s²", 1, 0.01, 10),
        ("emergency_brake_mps2", "a deceleration of {} m/s²", 1, 0.05, 10),
        ("brake_build_up_s", "a build-up time of {} s", 1, 0.001, 120),
        ("traction_efficiency", "an efficiency of {}%", 100, 5, 100),
        ("regenerative_efficiency", "an efficiency of {}%", 100, 2, 100),
        ("davis_a_n", resistance, per_weight, 0.05, 40),
        ("davis_b_ns_per_m", resistance, per_weight * _SPEED_MPS, 0.02, 19),
        ("davis_c_ns2_per_m2", resistance, quadratic, 0.05, 49),
    ):
        check(key, meaning, (fields.get(key) or 0.0) * scale, low, high)
    for _, extra in fields.get("tunnel_drag", ()):
        check("tunnel_drag", resistance, extra * quadratic, 0.02, 99)
    for _, rate in fields.get("guaranteed_brake", ()):
        check("guaranteed_brake", "a deceleration of {} m/s²", rate, 0.02, 10)
    drag = fields["davis_c_ns2_per_m2"] * quadratic
    if drag and not 0.3 <= drag <= 12:
        remark(
            f"{found('davis_c_ns2_per_m2')} {resistance.format(f'{drag:.3g}')}, where most trains "
            f"have 0.3 to 12. {_DAVIS}"
        )
    try:
        return Train(**fields)
    except InputError as error:
        raise InputError(f"{root}: {error}") from None


def question_crawling(leg: Leg) -> None:
    """Warn of a climb on which full traction no longer gains speed, far below the limit."""
    run = leg.fastest
    at_m, speeds = run.position_m[:-1], run.speed_mps[:-1]
    grades = leg.grounds(run.position_m)["grade"]
    gains = np.diff(run.speed_mps) / np.diff(run.time_s)
    slow = speeds < np.minimum(leg.limit(at_m) / 3, _CRAWL_MPS)
    crawls = slow & (grades > 0.002) & (run.force_n[:-1] > 0) & (gains < 0.01)
    if np.diff(run.time_s)[crawls].sum() > 30:
        at = np.flatnonzero(crawls)[-1]
        remark(
            f"Line {leg.line.name!r}: {leg.train.name!r} crawls at {3.6 * speeds[at]:.0f} km/h "
            f"under full traction at {at_m[at]:.0f} m, on a grade of {1000 * grades[at]:.1f} per "
            "mille. Check its mass and traction and the gradient's unit, or choose a stronger "
            "train."
        )


def is_self_powered(power_type: Node | None) -> bool:
    """Whether a `power_type` needs no contact line. Without one, a train is electric."""
    if power_type is None:
        return False
    if (word := power_type.text().lower()) == "electric":
        return False
    if not any(each in word for each in _OWN_POWER):
        raise power_type.error(
            f"found {show(power_type.value)}. Choose from {listing(('electric', *_OWN_POWER))}."
        )
    return True


def ample_brake_n(mass_kg: float, rotating_mass_factor: float, deceleration_mps2: float) -> float:
    """A brake force that reaches the deceleration on any descent of up to 100 per mille."""
    return mass_kg * (rotating_mass_factor * deceleration_mps2 + 0.1 * GRAVITY)


def rising_pairs(table: Node, by: Unit, gives: Unit) -> tuple[tuple[float, float], ...]:
    """A list of pairs such as [km/h, kN], in SI units."""
    points: list[tuple[float, float]] = []
    for row in table.entries(at_least=1):
        at, value = (node.positive(or_zero=True) for node in row.entries(exactly=2))
        if points and at <= points[-1][0]:
            raise row.error(
                f"{at:g} {by.name} follows {points[-1][0]:g} {by.name}. Sort the list to rise."
            )
        points.append((at, value))
    return tuple((by.to_si(at), gives.to_si(value)) for at, value in points)
