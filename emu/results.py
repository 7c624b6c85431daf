"""The figures of one train's power units, and the files that record them."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np

from ..physics.line import Array
from ..reports.csv_files import Row, TrajectoryFolder, leg_columns, write_rows
from ..reports.judge import Figures, figures
from ..reports.page.line_plots import KMH
from .identification import ModelSet
from .power_units import UnitsRun
from .running_log import RunningLog

CONTROLLER = "gpc"
START_S = 10.0
"""How long the start-up is taken to last, for its own figure."""


@dataclass(frozen=True, eq=False)
class EmuResult:
    """`chosen` is the model of each cycle.

    `others` are runs with a part of the method left out, each with the time when GPC took over.
    """

    run: UnitsRun
    scheduled_s: float
    plan_kwh: float
    seed: int
    log: RunningLog
    models: ModelSet
    chosen: Sequence[int]
    handover_s: float | None
    others: Mapping[str, tuple[UnitsRun, float | None]]

    @cached_property
    def units(self) -> list[dict[str, float | None]]:
        """Each unit's figures under their columns' names. Its coupler is the one ahead."""
        return [_unit(self, index) for index in range(len(self.run.task.formation.cars))]

    @cached_property
    def variants(self) -> dict[str, dict[str, float | None]]:
        """The figures of the whole train, under the full method and under each reduced one."""
        runs = {CONTROLLER: (self.run, self.handover_s), **self.others}
        return {name: _whole(*each) for name, each in runs.items()}

    @property
    def stop_planned(self) -> bool:
        """Whether the plan ends at rest, and the run lasted to its end."""
        plan = self.run.task.plan
        return bool(plan.speed_mps[-1] == 0 and len(self.run.time_s) >= len(plan.speed_mps))


def write_emu(out: Path, result: EmuResult) -> None:
    """Write convoy.csv, the trajectories, the couplers' forces, the models and the comparison."""
    folder, run = TrajectoryFolder(out), result.run
    rows = [
        {
            "controller": CONTROLLER,
            "train": index,
            **unit,
            "trajectory": folder.write(run.trajectory(index), f"emu {CONTROLLER} unit{index}"),
            "stop_planned": result.stop_planned,
            "seed": result.seed,
            **leg_columns(run.leg),
        }
        for index, unit in enumerate(result.units)
    ]
    write_rows(out / "convoy.csv", rows)
    write_rows(out / "tracking.csv", _samples(result))
    write_rows(out / "models.csv", list(_models(result.models)))
    write_rows(out / "variants.csv", [{"variant": n, **row} for n, row in result.variants.items()])


def _place_m(run: UnitsRun, index: int) -> float:
    return float(run.task.plan.position_m[-1] - run.task.formation.offsets_m[index])


def _judged(run: UnitsRun, index: int) -> Figures:
    leg = replace(run.leg, train=run.task.formation.units[index])
    return figures(leg, run.trajectory(index), _place_m(run, index))


def _peak(values: Array) -> float:
    return float(np.abs(values).max())


def _unit(result: EmuResult, index: int) -> dict[str, float | None]:
    """A row of convoy.csv under scenario=emu: one power unit, counted from the front.

    `mean_spacing_error_m`, `max_spacing_error_m`: The stretch of the coupler ahead.
    `plan_kwh`, `mean_solve_ms`: The unit's share.
    `max_speed_error_kmh`: The size of the largest error.
    `handover_s`: When GPC took over from PID.
    """
    run, formation = result.run, result.run.task.formation
    trip, errors_kmh = _judged(run, index), KMH * run.speed_errors_mps[:, index]
    stretches, forces = run.stretches_m[:, index - 1], run.coupler_forces_n[:, index - 1]

    def coupled(value: float) -> float | None:
        return float(value) if index else None

    return {
        "scheduled_s": result.scheduled_s,
        "time_s": trip.time_s,
        "stop_error_m": trip.stop_error_m,
        "energy_kwh": trip.energy_kwh,
        "plan_kwh": result.plan_kwh * float(formation.shares[index]),
        "mean_spacing_error_m": coupled(np.abs(stretches).mean()),
        "max_spacing_error_m": coupled(_peak(stretches)),
        "min_safety_margin_m": None,
        "overspeed_mps": trip.overspeed_mps,
        "peak_jerk_mps3": trip.peak_jerk_mps3,
        "mean_solve_ms": 1000 * float(run.solve_s.mean()) / len(formation.cars),
        "max_speed_error_kmh": _peak(errors_kmh),
        "lowest_speed_error_kmh": float(errors_kmh.min()),
        "highest_speed_error_kmh": float(errors_kmh.max()),
        "max_coupler_tension_n": coupled(forces.max(initial=0)),
        "max_coupler_compression_n": coupled((-forces).max(initial=0)),
        "handover_s": result.handover_s,
        "net_kwh": trip.net_kwh,
        "arrived": trip.arrived,
        "place_m": _place_m(run, index),
        "inertia_kg": float(formation.inertias_kg[index]),
    }


def _whole(run: UnitsRun, handover_s: float | None) -> dict[str, float | None]:
    """A row of variants.csv: the whole train under the method, or with a part left out.

    `variant`: gpc, one_model, no_pid_start, no_sharing or pid_only.
    """
    trips = [_judged(run, index) for index in range(len(run.task.formation.cars))]
    errors_kmh = KMH * run.speed_errors_mps
    return {
        "max_speed_error_kmh": _peak(errors_kmh),
        "rms_speed_error_kmh": float(np.sqrt(np.mean(errors_kmh**2))),
        "start_speed_error_kmh": _peak(errors_kmh[run.time_s <= START_S]),
        "max_spacing_error_m": _peak(run.stretches_m),
        "max_coupler_force_n": _peak(run.coupler_forces_n),
        "peak_jerk_mps3": max(trip.peak_jerk_mps3 for trip in trips),
        "energy_kwh": sum(trip.energy_kwh for trip in trips),
        "handover_s": handover_s,
    }


def _samples(result: EmuResult) -> list[Row]:
    """A row of tracking.csv: one cycle.

    `model`: The local model that was chosen.
    `coupler_N_n`: The force in the coupler ahead of unit N. Tension is positive.
    """
    run = result.run
    columns = {
        "time_s": run.time_s.tolist(),
        "reference_mps": run.task.reference_mps(0, len(run.time_s)).tolist(),
        "model": result.chosen,
    }
    for index, forces in enumerate(run.coupler_forces_n.T, start=1):
        columns[f"coupler_{index}_n"] = forces.tolist()
    return [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]


def _models(models: ModelSet) -> Iterator[Row]:
    """A row of models.csv: one local model of one unit, with its cluster's centre.

    `a`, `b_N_mps_per_n`, `offset_mps`: Of v(k) = -a v(k-1) + Σ b_N F_N(k-1) + offset.
    """
    for model, unit in np.ndindex(models.poles.shape):
        gains = models.gains[model, unit].tolist()
        yield {
            "model": model,
            "unit": unit,
            "samples": models.samples[model],
            "centre_n": float(models.centres_n[model, unit]),
            "a": -float(models.poles[model, unit]),
            **{f"b_{other}_mps_per_n": gain for other, gain in enumerate(gains)},
            "offset_mps": float(models.offsets[model, unit]),
        }
