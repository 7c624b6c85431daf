"""Invented trains and lines, drawn from a seed: for campaigns, property tests and training."""

import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
from numpy.random import Generator

from .errors import InputError, require_choice
from .forces import GRAVITY, Model
from .generation import (
    BORES_M2,
    RAILWAYS,
    RandomState,
    Range,
    Stretch,
    generate_descent,
    generate_kind,
    generate_line,
    generate_train,
    log_uniform,
)
from .leg import Leg
from .line import CrossSection, Curve, Gradient, Limit, Line, NeutralSection, Stop, Tunnel
from .train import Train

__all__ = ["RAILWAYS", "invented_leg", "invented_line", "invented_train"]

_KINDS = list(RAILWAYS)


def invented_leg(
    seed: int | Generator,
    kind: str | None = None,
    leg_m: Range | None = None,
    *,
    descent: bool = False,
) -> Leg:
    """A leg that its train can drive, of one of the `RAILWAYS`, by default any.

    A `descent` falls nearly all the way.
    """
    state = _random_state(seed)
    drawn = _KINDS[generate_kind(state)]
    while True:
        leg = Leg(_line(state, kind or drawn, leg_m, 1, descent), _train(state, kind or drawn))
        try:
            leg.require_feasible(leg.fastest_s)
        except InputError:  # It stalls, or its brakes cannot hold it.
            continue
        return leg


def invented_train(seed: int | Generator, kind: str) -> Train:
    """Every one has efficiencies, so it suits both objectives."""
    return _train(_random_state(seed), kind)


def invented_line(
    seed: int | Generator, kind: str, leg_m: Range | None = None, legs: int = 1
) -> Line:
    """Hills, limits, curves, tunnels and neutral sections. A weak train may stall on it."""
    return _line(_random_state(seed), kind, leg_m, legs)


def _random_state(seed: int | Generator) -> RandomState:
    return np.array([seed.integers(2**63) if isinstance(seed, Generator) else seed], np.uint64)


def _place(kind: str) -> int:
    require_choice("The kind of railway", kind, RAILWAYS)
    return _KINDS.index(kind)


def _train(state: RandomState, kind: str) -> Train:
    models = Model.table()
    body, model = generate_train(state, _place(kind), models, 0), models[0]

    def given(field: str) -> Any:
        return None if math.isinf(model[field]) else float(model[field])

    mass_kg = float(round(model.weight / GRAVITY))
    return Train(
        f"invented {kind}",
        mass_kg,
        body.length_m,
        body.top_mps,
        *map(given, ("davis_a", "davis_b", "davis_c", "traction", "brake", "power")),
        traction_curve=tuple(map(tuple, model.traction_curve[: model.traction_points].tolist())),
        regenerative_n=given("regenerative"),
        regenerative_power_w=given("regenerative_power"),
        max_deceleration_mps2=given("deceleration"),
        rotating_mass_factor=given("inertia") / mass_kg,
        traction_efficiency=given("traction_efficiency"),
        regenerative_efficiency=given("regenerative_efficiency"),
        max_acceleration_mps2=given("acceleration"),
        tunnel_drag=tuple(zip(BORES_M2, body[2:], strict=True)) if body.narrow_drag else (),
    )


def _line(
    state: RandomState, kind: str, leg_m: Range | None, legs: int, descent: bool = False
) -> Line:
    place = _place(kind)
    shortest, longest = map(float, leg_m or RAILWAYS[kind].leg_m)
    stops = np.cumsum([0.0, *(round(log_uniform(state, shortest, longest)) for _ in range(legs))])
    end_m, before, stretches = float(stops[-1]), state[0], Stretch.table(1024)
    while not (count := generate_line(state, place, stops, stretches)):
        state[0], stretches = before, Stretch.table(4 * len(stretches))
    if descent:
        generate_descent(state, place, stretches[:count])

    def runs(*fields: str) -> Iterator[tuple[Any, ...]]:
        """The start, the end and the values of each run of stretches that agree in `fields`."""
        rows = stretches[["start", *fields]][:count].tolist()
        firsts = [next(run) for _, run in groupby(rows, lambda row: row[1:])]
        ends = [*(row[0] for row in firsts[1:]), end_m]
        return ((start, end, *values) for (start, *values), end in zip(firsts, ends, strict=True))

    bores = tuple(CrossSection(*run) for run in runs("bore_m2") if run[2])
    return Line(
        f"invented {kind}",
        end_m,
        tuple(Stop(x, f"Station {number}") for number, x in enumerate(stops.tolist())),
        tuple(Limit(start, limit) for start, _, limit in runs("limit")),
        tuple(Gradient(start, slope) for start, _, slope in runs("slope")),
        tuple(Curve(start, each, each) for start, _, each in runs("curvature")),
        tuple(Tunnel(*bore[:2]) for bore in bores),
        cross_sections=bores,
        neutral_sections=tuple(NeutralSection(*run[:2]) for run in runs("powered") if not run[2]),
    )
