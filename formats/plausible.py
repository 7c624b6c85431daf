"""Catching a train or a timetable whose figures were entered in the wrong unit."""

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

from ..physics import InputError, Leg, Line, Timetable, Train
from ..physics.errors import placed
from ..physics.forces import GRAVITY, LEVEL, max_traction, resistance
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
    term = "a resistance of {} N/kN from this term at 100 km/h"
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
        ("davis_a_n", term, per_weight, 0.05, 40),
        ("davis_b_ns_per_m", term, per_weight * _SPEED_MPS, 0.02, 19),
        ("davis_c_ns2_per_m2", term, quadratic, 0.05, 49),
    ):
        check(key, meaning, (fields.get(key) or 0.0) * scale, low, high)
    for _, extra in fields.get("tunnel_drag", ()):
        check("tunnel_drag", term, extra * quadratic, 0.02, 99)
    for _, rate in fields.get("guaranteed_brake", ()):
        check("guaranteed_brake", "a deceleration of {} m/s²", rate, 0.02, 10)
    drag = fields["davis_c_ns2_per_m2"] * quadratic
    if drag and not 0.3 <= drag <= 12:
        remark(
            f"{found('davis_c_ns2_per_m2')} {term.format(f'{drag:.3g}')}, where most trains "
            f"have 0.3 to 12. {_DAVIS}"
        )
    with placed(root):
        train = Train(**fields)
    for doubt in _doubts_about(train):
        remark(f"{root}: {doubt}")
    return train


def _doubts_about(train: Train) -> Iterator[str]:
    """Figures that are each in their range, but do not go together."""
    model, top_mps = train.model, train.max_speed_mps
    forces = "a force in daN, tonnes-force or lbf is easily taken for kN"
    speeds = np.linspace(0, min(top_mps, 100), 41).tolist()
    reached = [x for x in speeds if max_traction(model, x) > resistance(model, x, LEVEL)]
    start_mps2 = max(max_traction(model, x) for x in speeds) / train.mass_kg
    if (reach_mps := max(reached, default=0.0)) < 0.7 * speeds[-1]:
        yield (
            f"on level track the train reaches only about {3.6 * reach_mps:.0f} km/h, far from its "
            f"top speed of {3.6 * top_mps:.0f} km/h. Check the unit of its traction, power and "
            f"resistance: {forces}."
        )
    elif (start_mps2 < 0.15 and train.mass_kg < 600e3) or (
        start_mps2 > 4 and not train.max_acceleration_mps2
    ):
        yield f"it starts with {start_mps2:.2g} m/s², which is rare. Check the unit: {forces}."
    if (braking_mps2 := (train.brake_n + train.regenerative_n) / train.mass_kg) < 0.15:
        yield f"it brakes with {braking_mps2:.2g} m/s², which is rare. Check the unit: {forces}."
    curve = train.traction_curve
    if curve[1:] and curve[-1][0] < 0.5 * top_mps and not train.traction_power_w:
        yield (
            f"the traction curve ends at {3.6 * curve[-1][0]:.0f} km/h, and its last force holds "
            f"up to the top speed of {3.6 * top_mps:.0f} km/h. Are its speeds in m/s?"
        )
    if 3.6 * top_mps < 36 and start_mps2 > 0.5:
        yield f"a top speed of {3.6 * top_mps:.3g} km/h is rare. Is the figure in m/s?"
    if 1 < train.rotating_mass_factor < 1.004:
        yield "rotating masses add under 0.4%, which is rare. Is a share given as per cent?"


def doubt_about_dwell(dwell_s: float) -> str | None:
    """What to say of a very long or very short dwell, with the unit that was likely meant."""
    if (minutes := dwell_s / 60) > 10:
        return f"a dwell of {minutes:.4g} min is rare. Is it in seconds (mm:ss), {minutes:.4g} s?"
    return f"a dwell of {dwell_s:.3g} s is rare. Is it in minutes?" if 0 < dwell_s <= 5 else None


def least_time_s(line: Line, start_m: float, end_m: float) -> float:
    """The time from one position to a later one, at the line's limits throughout."""
    starts, speeds = np.array(line.limits, dtype=float).T
    return float(np.sum(np.diff(np.append(starts, line.end_m).clip(start_m, end_m)) / speeds))


def question_timetable(timetable: Timetable, line: Line, source: str) -> None:
    """Warn of dwells and running times that suggest another unit. `line` is as it was read."""
    points, doubts = timetable.points, []
    for arrival, departure in pairwise(points):
        if arrival.position_m == departure.position_m and arrival.latest_s < math.inf:
            if departure.latest_s <= arrival.earliest_s:
                doubts.append(f"at {arrival}, the train has no time to stand.")
            elif doubt := doubt_about_dwell(max(departure.earliest_s - arrival.latest_s, 0.0)):
                doubts.append(f"at {arrival}, {doubt}")
    line = line.reversed() if timetable.reverse else line
    least_s = least_time_s(line, points[0].position_m, points[-1].position_m)
    total_s = points[-1].latest_s - points[0].earliest_s
    allowed = f"it allows {total_s:.0f} s for a way of {least_s:.0f} s at the line's limits."
    if total_s < least_s / 5:
        doubts = [f"{allowed} Are its times in minutes, or hours and minutes?"]
    elif 10 * least_s + 300 * len(points) < total_s < math.inf:
        doubts = [f"{allowed} Are its times minutes and seconds (mm:ss), or seconds?"]
    for doubt in doubts[:1]:
        remark(f"{source}: {doubt}")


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
    word = power_type.text().lower()
    if not (is_own := any(each in word for each in _OWN_POWER)) and "electr" not in word:
        remark(
            f"{power_type}: took {show(word)} for electric, as it is none of {listing(_OWN_POWER)}."
        )
    return is_own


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
