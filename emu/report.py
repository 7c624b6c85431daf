"""The report on one train's power units: how they tracked, and the models that they did it with."""

import numpy as np
import rich.table

from ..physics.line import Array
from ..reports.page.document import Block, Fold, KeyFigure, Section
from ..reports.page.line_plots import KMH
from ..reports.page.plots import GREY, INK, PALETTE, Axis, Plot, Series, Strip
from ..reports.page.tables import Cell, Column, Mark, Missed, Table, exceeds
from .results import CONTROLLER, START_S, EmuResult

# What Li et al. 2014 report.
SPEED_ERROR_KMH = 0.09
SPACING_ERROR_M = 0.05

_TIME = Axis("Time", "s")
_LIMITS = {"max_speed_error_kmh": SPEED_ERROR_KMH, "max_spacing_error_m": SPACING_ERROR_M}
_SCALES = {"mm": 1000, "kN": 0.001}
_COLUMNS = {
    "max_speed_error_kmh": Column("Speed error", "km/h", 4),
    "rms_speed_error_kmh": Column("RMS error", "km/h", 4),
    "start_speed_error_kmh": Column("Start-up error", "km/h", 4),
    "max_spacing_error_m": Column("Spacing error", "mm", 2),
    "max_coupler_tension_n": Column("Coupler tension", "kN", 1),
    "max_coupler_compression_n": Column("Coupler compression", "kN", 1),
    "max_coupler_force_n": Column("Coupler force", "kN", 1),
    "peak_jerk_mps3": Column("Jerk", "m/s³", 2),
    "stop_error_m": Column("Stop", "m", 3, signed=True),
    "energy_kwh": Column("Energy", "kWh", 1),
    "mean_solve_ms": Column("Solve", "ms", 3),
    "handover_s": Column("GPC from", "s", 1),
}
_VARIANTS = {
    CONTROLLER: "The whole method",
    "one_model": "One model, no switching",
    "no_pid_start": "GPC from the first cycle",
    "no_sharing": "No sharing term, as published",
    "pid_only": "PID throughout",
}


def emu_table(result: EmuResult) -> rich.table.Table:
    """Each unit's figures, for the terminal."""
    return _units_table(result).for_terminal(_handover(result))


def emu_sections(result: EmuResult) -> list[Section]:
    """The page: the run, the variants if any were run, and the identification."""
    formation = result.run.task.formation
    train, cars = formation.train, ", ".join(map(str, formation.cars))
    about = (
        f"{train.name}, {train.mass_kg / 1000:g} t, as power units of {cars} cars, after Li et al. "
        f"2014. Its couplers have {formation.stiffness_n_per_m / 1e6:g} kN/mm and "
        f"{formation.damping_ns_per_m / 1000:g} kN·s/m. {_handover(result)}"
    )
    blocks = [about, _units_table(result), *_run_plots(result), _start_plot(result)]
    sections = [Section("Power units", blocks, _marks(result), figures=_key_figures(result))]
    if result.others:
        sections.append(Section("What each part adds", [_variants_table(result)]))
    return [*sections, Section("Identification", _identification(result))]


def _handover(result: EmuResult) -> str:
    if result.handover_s is None:
        return "GPC never did as well as PID for long enough, so PID drove the whole run."
    return f"PID handed over to GPC after {result.handover_s:.1f} s."


def _key_figures(result: EmuResult) -> list[KeyFigure]:
    def worst(key: str) -> float:
        return float(np.max([unit[key] or 0.0 for unit in result.units]))

    return [
        KeyFigure("Speed error", f"{worst('max_speed_error_kmh'):.3f} km/h", "At worst"),
        KeyFigure("Spacing error", f"{1000 * worst('max_spacing_error_m'):.2f} mm", "At worst"),
    ]


def _marks(result: EmuResult) -> list[Mark | None]:
    def cases(key: str, scale: float = 1) -> list[tuple[str, float]]:
        values = enumerate(unit[key] for unit in result.units)
        return [(f"unit {index}", scale * value) for index, value in values if value is not None]

    took_over = result.handover_s is not None
    when = f"at {result.handover_s:.1f} s" if took_over else "never"
    return [
        Mark.at_most("Speed error", SPEED_ERROR_KMH, "km/h", cases("max_speed_error_kmh")),
        Mark.at_most(
            "Spacing error", 100 * SPACING_ERROR_M, "cm", cases("max_spacing_error_m", 100)
        ),
        Mark.at_most("Overspeed", 0, "m/s", cases("overspeed_mps")),
        Mark("Hand-over to GPC", "during the run", when, took_over),
    ]


def _cell(key: str, value: float | None) -> Cell:
    if value is None:
        return None
    shown = value * _SCALES.get(_COLUMNS[key].unit, 1)
    return Missed(shown) if key in _LIMITS and exceeds(value, _LIMITS[key]) else shown


def _units_table(result: EmuResult) -> Table:
    keys = [key for key in _COLUMNS if key in result.units[0] and key != "handover_s"]
    keys = [key for key in keys if result.stop_planned or key != "stop_error_m"]
    return Table(
        "Power units under gpc",
        [Column("Unit"), *(_COLUMNS[key] for key in keys)],
        [[at, *(_cell(key, unit[key]) for key in keys)] for at, unit in enumerate(result.units)],
        "Errors, forces and jerk are the largest of the run. Spacing and coupler are those to the "
        "unit ahead.",
    )


def _variants_table(result: EmuResult) -> Table:
    keys = list(result.variants[CONTROLLER])
    return Table(
        "The same profile with one part left out",
        [Column("Controller"), *(_COLUMNS[key] for key in keys)],
        [
            [_VARIANTS[name], *(_cell(key, row[key]) for key in keys)]
            for name, row in result.variants.items()
        ],
        f"The worst unit or coupler, and the whole train's energy. Start-up is the first "
        f"{START_S:g} s. The PID is given the plan's acceleration and the units' masses.",
    )


def _each_unit(time_s: Array, values: Array) -> list[Series]:
    """Ever thinner, so that lines which coincide can all be seen."""
    return [
        Series(f"Unit {index}", time_s, each, colour=PALETTE[index], weight=1.6 - 0.55 * index)
        for index, each in enumerate(values.T)
    ]


def _each_coupler(time_s: Array, values: Array) -> list[Series]:
    return [
        Series(f"Between units {at} and {at + 1}", time_s, y, colour=colour, weight=1.8 - at)
        for at, (y, colour) in enumerate(zip(values.T, PALETTE[3:], strict=False))
    ]


def _run_plots(result: EmuResult) -> list[Plot]:
    run, time_s = result.run, result.run.time_s
    reference = KMH * run.task.reference_mps(0, len(time_s))
    errors = _each_unit(time_s, KMH * run.speed_errors_mps)
    front = run.positions_m[:, 0]
    height = Series("", time_s, run.leg.line.altitude(front), "area", GREY)
    stretches = _each_coupler(time_s, 1000 * run.stretches_m)
    rates = np.diff(run.speeds_mps, axis=0) / run.task.plan.cycle_s
    return [
        Plot(
            "Speed",
            _TIME,
            Axis("Speed", "km/h", low=0),
            [
                Series("Profile", time_s, reference, "bar", GREY),
                *_each_unit(time_s, KMH * run.speeds_mps),
            ],
            strips=[Strip(Axis("Error", "km/h", least_span=0.01), errors, height_px=110)],
            wide=True,
        ),
        Plot(
            "Wheel forces",
            _TIME,
            Axis("Force", "kN"),
            _each_unit(time_s, run.forces_n / 1000),
            strips=[
                Strip(Axis("Acceleration", "m/s²"), _each_unit(time_s[:-1], rates), False, 110)
            ],
            wide=True,
        ),
        Plot(
            "Coupler forces",
            _TIME,
            Axis("Tension", "kN", least_span=1),
            _each_coupler(time_s, run.coupler_forces_n / 1000),
            "A negative force is compression. Height is that of the line under the front.",
            strips=[
                Strip(Axis("Stretch", "mm", least_span=0.05), stretches),
                Strip(Axis("Height", "m", least_span=1), [height]),
            ],
            wide=True,
        ),
    ]


def _start_plot(result: EmuResult) -> Plot:
    runs = {CONTROLLER: result.run}
    runs |= {name: run for name, (run, _) in result.others.items() if name == "no_pid_start"}
    until_s = max(2 * (result.handover_s or 0), START_S)
    series = []
    for name, run in runs.items():
        early = run.time_s <= until_s
        errors = KMH * run.speed_errors_mps[early] @ run.task.formation.shares
        series.append(Series(_VARIANTS[name], run.time_s[early], errors))
    places = [] if result.handover_s is None else [(result.handover_s, "Hand-over")]
    error = Axis("Speed error", "km/h", least_span=0.005)
    return Plot("Start-up", _TIME, error, series, places=places, wide=True)


def _identification(result: EmuResult) -> list[Block]:
    log, models, run = result.log, result.models, result.run
    units = range(models.poles.shape[1])
    used = 100 * np.bincount(result.chosen, minlength=len(models)) / len(result.chosen)
    centres = Table(
        "Cluster centres",
        [
            Column("Model"),
            *(Column(f"Unit {unit}", "kN", 1) for unit in units),
            Column("Fitted to", "rows", 0),
            Column("Chosen", "% of cycles", 1),
        ],
        [
            [at, *models.centres_n[at] / 1000, models.samples[at], used[at]]
            for at in range(len(models))
        ],
    )
    parameters = Table(
        "Local models",
        [
            Column("Model"),
            Column("Unit"),
            Column("a", digits=6),
            *(Column(f"b{unit}", "km/h per MN", 3) for unit in units),
            Column("Offset", "km/h", 4),
        ],
        [
            [*at, *np.r_[-models.poles[at], 3.6e6 * models.gains[at], KMH * models.offsets[at]]]
            for at in np.ndindex(models.poles.shape)
        ],
        "y(k) = −a y(k−1) + Σ bⱼ uⱼ(k−1) + offset, over one cycle. In a rigid train every b is "
        f"{3.6e6 * run.task.plan.cycle_s / run.leg.train.inertia_kg:.3f}.",
        grouped=True,
    )
    stride = len(log.time_s) // 1500 + 1
    speeds, forces = KMH * log.speeds_mps[::stride, 0], log.forces_n[::stride].sum(axis=1) / 1000
    across = (speeds.min(), speeds.max())
    levels = [
        Series("Cluster centre", across, (centre, centre), "dashed", INK)
        for centre in models.centres_n.sum(axis=1) / 1000
    ]
    counts = np.arange(1, len(models.index) + 1)
    return [
        f"{log.source} has {len(log.time_s):,} rows and gave {len(models)} local "
        f"model{'s' * (len(models) > 1)} for each unit. identification_log.csv holds it in the "
        "form that log= reads.",
        centres,
        Plot(
            "The log",
            Axis("Speed", "km/h"),
            Axis("Force of all units", "kN"),
            [Series("Log", speeds, forces, colour=PALETTE[5], weight=0.5), *levels],
        ),
        Plot(
            "How many clusters",
            Axis("Clusters", "count", whole=True),
            Axis("Index Q", "% of one cluster's", low=0),
            [Series("", counts, 100 * models.index, "points")],
        ),
        Plot(
            "Model switching",
            _TIME,
            Axis("Model", "number", whole=True, least_span=1),
            [Series("", run.time_s, result.chosen)],
            wide=True,
        ),
        Fold("The models' parameters", [parameters]),
    ]
