"""Invented trains and lines, drawn from a seed: for campaigns, property tests and training."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.random import Generator

from .errors import InputError
from .forces import GRAVITY
from .leg import Leg
from .line import CrossSection, Curve, Gradient, Limit, Line, NeutralSection, Stop, Tunnel
from .train import Train, davis_from_specific

Range = tuple[float, float]
"""Values are drawn between the two evenly in their logarithm."""


@dataclass(frozen=True)
class Railway:
    """The ranges of one kind of railway."""

    leg_m: Range
    line_kmh: Range
    steepest: Range
    mass_t: Range
    tonnes_per_m: float
    starting_mps2: Range
    watts_per_kg: Range
    braking_mps2: Range
    drag_n_per_kn: Range
    """The quadratic Davis term at 100 km/h."""


RAILWAYS = {
    "metro": Railway(
        (500, 4e3), (60, 120), (0.005, 0.04), (100, 400), 2.2,
        (0.8, 1.3), (9, 20), (0.8, 1.3), (1.5, 6),
    ),
    "regional": Railway(
        (1e3, 60e3), (80, 200), (0.003, 0.03), (60, 600), 2.0,
        (0.4, 1.2), (4, 20), (0.4, 1.1), (1.5, 5),
    ),
    "freight": Railway(
        (3e3, 150e3), (60, 120), (0.002, 0.018), (500, 4000), 5.0,
        (0.1, 0.4), (1, 6), (0.2, 0.5), (1, 4),
    ),
    "high_speed": Railway(
        (10e3, 150e3), (200, 350), (0.003, 0.035), (380, 950), 2.3,
        (0.35, 0.7), (13, 24), (0.45, 1), (0.8, 1.6),
    ),
}  # fmt: skip


def invented_leg(seed: int | Generator, kind: str | None = None, leg_m: Range | None = None) -> Leg:
    """A leg that its train can drive, of one of the `RAILWAYS`, by default any."""
    random = np.random.default_rng(seed)
    kind = kind or str(random.choice(list(RAILWAYS)))
    while True:
        leg = Leg(invented_line(random, kind, leg_m), invented_train(random, kind))
        try:
            leg.require_feasible(leg.fastest_s)
        except InputError:  # It stalls, or its brakes cannot hold it.
            continue
        return leg


def invented_train(seed: int | Generator, kind: str) -> Train:
    """Every one has efficiencies, so it suits both objectives."""
    random, railway = np.random.default_rng(seed), RAILWAYS[kind]
    mass_kg, top_mps = 1000 * _draw(random, railway.mass_t), _draw(random, railway.line_kmh) / 3.6
    top_mps = max(top_mps, _draw(random, railway.line_kmh) / 3.6)
    traction_n = mass_kg * _draw(random, railway.starting_mps2)
    power_w = mass_kg * _draw(random, railway.watts_per_kg)
    braking_mps2, rotating = _draw(random, railway.braking_mps2), random.uniform(1.03, 1.12)
    drag = _draw(random, railway.drag_n_per_kn) / 100**2
    davis = davis_from_specific(mass_kg, random.uniform(0.6, 2.2), random.uniform(0, 0.012), drag)
    # Real tables of tractive effort have steps, and fall below the power's hyperbola at speed.
    speeds = np.linspace(0.0, top_mps, random.integers(5, 30))
    forces = np.minimum(traction_n, power_w / speeds.clip(min=0.1))
    forces *= np.cumprod(1 - random.uniform(0, 1, len(speeds)) ** 4 / len(speeds))
    curve = tuple(zip(speeds.tolist(), forces.tolist(), strict=True))
    tabled, regenerates, eased, capped, bored = random.random(5) < (0.4, 0.75, 0.6, 0.3, 0.5)
    brake_n = mass_kg * (rotating * braking_mps2 + eased * GRAVITY * railway.steepest[1] / 2)
    regenerative_n = regenerates * min(traction_n, 0.6 * brake_n)
    return Train(
        f"invented {kind}",
        mass_kg,
        round(mass_kg / 1000 / railway.tonnes_per_m),
        top_mps,
        *davis,
        traction_n=traction_n,
        brake_n=float(brake_n - regenerative_n / 2),
        traction_power_w=power_w,
        traction_curve=curve if tabled else (),
        regenerative_n=float(regenerative_n),
        regenerative_power_w=power_w if regenerates else None,
        max_deceleration_mps2=braking_mps2 if eased else None,
        rotating_mass_factor=rotating,
        traction_efficiency=random.uniform(0.8, 0.92),
        regenerative_efficiency=float(regenerates * random.uniform(0.5, 0.85)),
        max_acceleration_mps2=random.uniform(0.6, 1) * traction_n / mass_kg if capped else None,
        tunnel_drag=((25.0, 1.5 * davis[2]), (100.0, 0.3 * davis[2])) if bored else (),
    )


def invented_line(
    seed: int | Generator, kind: str, leg_m: Range | None = None, legs: int = 1
) -> Line:
    """Hills, limits, curves, tunnels and neutral sections. A weak train may stall on it."""
    random, railway = np.random.default_rng(seed), RAILWAYS[kind]
    lengths = [round(_draw(random, leg_m or railway.leg_m)) for _ in range(legs)]
    stops = np.cumsum([0.0, *lengths])
    end_m, line_kmh = float(stops[-1]), _draw(random, railway.line_kmh)
    scale_m = min(line_kmh * 12, end_m / legs / 3)  # Faster lines change less often.

    def starts(mean_m: float) -> list[float]:
        count = random.poisson(end_m / mean_m)
        return np.union1d([0.0], np.floor(random.uniform(0, end_m, count))).tolist()

    def stretches(share_of_lines: float, apart_m: float, length_m: Range) -> list[Range]:
        entries = starts(apart_m)[1:] if random.random() < share_of_lines else []
        rooms = np.diff([*entries, end_m]) / 2
        pairs = zip(entries, rooms.tolist(), strict=True)
        return [(start, start + min(_draw(random, length_m), room)) for start, room in pairs]

    steepest, slope, gradients = _draw(random, railway.steepest), 0.0, []
    for start in starts(scale_m) if random.random() < 0.9 else ():
        slope = float(np.clip(0.6 * slope + random.normal(0, steepest / 2), -steepest, steepest))
        gradients.append(Gradient(start, round(slope, 4)))
    limits = []
    for start in starts(max(2 * scale_m, end_m / legs / random.uniform(0.1, 14))):
        share = 1.0 if random.random() < 0.5 else random.uniform(0.3, 1)
        limits.append(Limit(start, 5 * round(share * line_kmh / 5) / 3.6))
    curves = []
    for start in starts(scale_m) if random.random() < 0.4 else ():
        curvature = (random.random() < 0.4) * random.uniform(-1, 1) / (0.06 * line_kmh**2)
        curves.append(Curve(start, curvature, curvature))
    tunnels = stretches(0.4, 8 * scale_m, (scale_m / 5, 5 * scale_m))
    dead = stretches(0.5, 6 * scale_m, (scale_m / 40, scale_m / 2.5))
    dead = [(start, end) for start, end in dead if not any(start - 100 < x < end for x in stops)]
    return Line(
        f"invented {kind}",
        end_m,
        tuple(Stop(x, f"Station {number}") for number, x in enumerate(stops.tolist())),
        tuple(limits),
        tuple(gradients),
        tuple(curves),
        tuple(Tunnel(*each) for each in tunnels),
        cross_sections=tuple(CrossSection(*each, random.uniform(25, 100)) for each in tunnels),
        neutral_sections=tuple(NeutralSection(*each) for each in dead),
    )


def _draw(random: Generator, between: Range) -> float:
    return math.exp(random.uniform(*np.log(between)))
