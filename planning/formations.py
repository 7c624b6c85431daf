"""Units as one formation: joined into one train, or standing one behind another at a platform."""

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace

import numpy as np

from ..physics import InputError, Line, Stop, Train
from ..physics.forces import max_traction
from ..physics.train import ForceCurve

_SAME_M, _ONE_TRAIN_M, _CURVE_POINTS = 1e-3, 50.0, 60
_ADDING = (
    *("mass_kg", "length_m", "davis_a_n", "davis_b_ns_per_m", "davis_c_ns2_per_m2"),
    *("traction_n", "brake_n", "regenerative_n"),
)


def joined_train(units: Sequence[Train]) -> Train:
    """The units coupled mechanically: masses, lengths and forces add, and the lowest caps hold."""

    def total(name: str) -> float | None:
        values = [getattr(unit, name) for unit in units]
        return None if None in values else sum(values)

    def lowest(name: str) -> float | None:
        return min(filter(None, (getattr(unit, name) for unit in units)), default=None)

    def curve(at: Iterable[float], of: Callable[[Train, float], float]) -> ForceCurve:
        return tuple((float(x), float(sum(of(unit, x) for unit in units))) for x in sorted({*at}))

    def friction_n(unit: Train, speed_mps: float) -> float:
        return min(unit.brake_n, _read(unit.brake_curve, speed_mps, np.inf))

    mass_kg, top_mps = sum(x.mass_kg for x in units), min(x.max_speed_mps for x in units)
    speeds = [at for unit in units for at, _ in unit.traction_curve]
    if len(set(units)) > 1:  # Each reaches its limit on power at a speed of its own.
        speeds += np.linspace(0, top_mps, _CURVE_POINTS).tolist()
    efficiency = total("traction_efficiency")
    return replace(
        # The brakes that protection counts on are those of the unit that has the least.
        min(units, key=lambda x: min((rate for _, rate in x.guaranteed_brake), default=np.inf)),
        name=" + ".join(unit.name for unit in units),
        **{name: total(name) for name in _ADDING},
        max_speed_mps=top_mps,
        rotating_mass_factor=max(sum(unit.inertia_kg for unit in units) / mass_kg, 1.0),
        traction_power_w=total("traction_power_w"),
        regenerative_power_w=sum(
            x.regenerative_power_w or x.regenerative_n * top_mps for x in units
        )
        or None,
        traction_curve=curve(speeds, lambda unit, x: max_traction(unit.model, x)),
        brake_curve=curve((at for unit in units for at, _ in unit.brake_curve), friction_n),
        tunnel_drag=curve(
            (at for unit in units for at, _ in unit.tunnel_drag),
            lambda unit, x: _read(unit.tunnel_drag, x, 0.0),
        ),
        max_acceleration_mps2=lowest("max_acceleration_mps2"),
        max_deceleration_mps2=lowest("max_deceleration_mps2"),
        traction_efficiency=efficiency and efficiency / len(units),
        regenerative_efficiency=sum(x.regenerative_efficiency for x in units) / len(units),
        adhesive_mass_kg=sum(unit.adhesive_mass_kg or unit.mass_kg for unit in units),
        self_powered=all(unit.self_powered for unit in units),
    )


def _read(table: Sequence[tuple[float, float]], at: float, otherwise: float) -> float:
    return float(np.interp(at, *np.transpose(table))) if table else otherwise


def standing_length_m(units: Sequence[Train], gap_m: float) -> float:
    """From the first unit's front to the last one's rear, with `gap_m` between each two."""
    return sum(unit.length_m + gap_m for unit in units) - gap_m


def shares_platforms(units: Sequence[Train], gap_m: float) -> bool:
    """Whether a set stands as one train: at rest, its units are at most 50 m apart."""
    return len(units) > 1 and gap_m <= _ONE_TRAIN_M


def platform_m(line: Line, stop: Stop) -> float | None:
    """The length of platform behind a stopping point, or None where the line gives none."""
    behind = (x for x in line.platforms if x.start_m < stop.position_m <= x.end_m + _SAME_M)
    return next((stop.position_m - platform.start_m for platform in behind), None)


def misfit(line: Line, stops: Sequence[Stop], units: Sequence[Train], gap_m: float) -> str:
    """A sentence if the units, `gap_m` apart, are too long for a platform at these stops."""
    length_m = standing_length_m(units, gap_m)
    short = [(x, m) for x in stops if (m := platform_m(line, x)) and m < length_m - _SAME_M]
    if not short:
        return ""
    stop, shortest_m = min(short, key=lambda pair: pair[1])
    who = f"set of {len(units)}, {gap_m:g} m apart," if len(units) > 1 else "train"
    others = f" It is too long for {len(short) - 1} more." * (len(short) > 1)
    return (
        f"The {who} is {length_m:g} m long, but the platform at "
        f"{stop.name or f'{stop.position_m:g} m'} has only {shortest_m:g} m.{others}"
    )


def require_fit(line: Line, stops: Sequence[Stop], units: Sequence[Train], gap_m: float) -> None:
    """Refuse a set that is to share a platform and is too long for it, and warn of any other."""
    if not (sentence := misfit(line, stops, units, gap_m)):
        return
    if shares_platforms(units, gap_m):
        raise InputError(
            f"Line {line.name!r}: {sentence} Choose fewer followers, shorter units or a shorter "
            "spacing.gap_m."
        )
    warnings.warn(f"{sentence} The rest stands on the open line.", stacklevel=2)


def platform_note(line: Line, stops: Sequence[Stop], units: Sequence[Train], gap_m: float) -> str:
    """Whether the units fit the platforms, and what is assumed where none is given."""
    length_m, who = standing_length_m(units, gap_m), "set" if len(units) > 1 else "train"
    unknown = [x.name or f"{x.position_m:g} m" for x in stops if platform_m(line, x) is None]
    sentences = [misfit(line, stops, units, gap_m)]
    if unknown:
        where = "" if len(unknown) == len(stops) else f" at {', '.join(unknown)}"
        sentences.append(
            f"The line gives no length of platform{where}, so each is assumed to hold all "
            f"{length_m:g} m of the {who}."
        )
    return (
        " ".join(filter(None, sentences)) or f"The {who}, {length_m:g} m long, fits every platform."
    )
