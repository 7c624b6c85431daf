"""The figures of Wang et al. 2024: how closely one train, the leader, tracks its profile."""

import re
from collections.abc import Sequence
from dataclasses import asdict, astuple, dataclass
from typing import Annotated

import numpy as np

from ...convoy import ConvoyRun
from ...physics.line import Array
from ..convoy.results import ConvoyResult
from ..grouping import grouped
from ..page.document import Section
from ..page.line_plots import KMH
from ..page.plots import GREY, INK, Axis, Plot, Series, Strip
from ..page.tables import Column, Mark, Table, columns_of
from .analysis import Analysis

_PAPERS_ERROR_MPS = 0.108  # Of the MPC on level track: Table II.


@dataclass(frozen=True)
class TrackingFigures:
    """A row of metro.csv: one controller in one case.

    `mean_speed_error_mps`, `mean_position_error_m`: The paper's E_v and E_s: the mean size of the
        error over the profile's cycles.
    `input_cost_mn2s`: Its E_u: the integral of the squared force, in MN²s.
    """

    mean_speed_error_mps: Annotated[float, Column("Speed error", "m/s", 3)]
    mean_position_error_m: Annotated[float, Column("Position error", "m", 2)]
    input_cost_mn2s: Annotated[float, Column("Input cost", "MN²s", 2)]
    stop_error_m: Annotated[float, Column("Stop", "m", 2, signed=True)]
    peak_traction_kn: Annotated[float, Column("Traction", "kN", 0)]
    peak_brake_kn: Annotated[float, Column("Brake", "kN", 0)]
    peak_force_rate_kn_per_s: Annotated[float, Column("Rate", "kN/s", 0)]


def tracking_errors(run: ConvoyRun) -> tuple[Array, Array, Array]:
    """Times, and the leader's position and speed less the plan's, for as long as both last."""
    own, plan = run.trains[0].trajectory, run.plan
    time_s = np.linspace(0, plan.duration_s, len(plan.speed_mps))
    kept = time_s <= own.time_s[-1] + 1e-9
    position_m = np.interp(time_s, own.time_s, own.position_m) - plan.position_m
    speed_mps = np.interp(time_s, own.time_s, own.speed_mps) - plan.speed_mps
    return time_s[kept], position_m[kept], speed_mps[kept]


def tracking_figures(result: ConvoyResult) -> TrackingFigures:
    """The leader's mean errors against its profile, its input cost and its peak forces."""
    leader, trip = result.run.trains[0], result.figures[0].trip
    _, position_m, speed_mps = tracking_errors(result.run)
    force_n = leader.trajectory.force_n[:-1]
    return TrackingFigures(
        mean_speed_error_mps=float(np.abs(speed_mps).mean()),
        mean_position_error_m=float(np.abs(position_m).mean()),
        input_cost_mn2s=float((force_n / 1e6) ** 2 @ np.diff(leader.trajectory.time_s)),
        stop_error_m=trip.stop_error_m,
        peak_traction_kn=float(force_n.max(initial=0)) / 1000,
        peak_brake_kn=-float(force_n.min(initial=0)) / 1000,
        peak_force_rate_kn_per_s=trip.peak_jerk_mps3 * leader.train.inertia_kg / 1000,
    )


def metro(results: Sequence[ConvoyResult]) -> Analysis:
    """The section on tracking the profile, and a row for each run."""
    judged = [(result, tracking_figures(result)) for result in results]
    table = Table(
        "Tracking",
        [Column("Case"), Column("Controller"), *columns_of(TrackingFigures)],
        [[result.case, result.controller, *astuple(figures)] for result, figures in judged],
        "Errors are mean sizes over the profile, and the input cost is the integral of the squared "
        "force. Pull, brake and rate are the peaks of the force and of its change.",
        grouped=True,
    )
    # Numbered cases, such as the horizons, share a plot.
    groups = grouped(results, lambda result: re.sub(r"_\d+$", "", result.case))
    plots = [_plot(name, group) for name, group in groups.items()]
    rows = [{"controller": one.controller, "case": one.case, **asdict(own)} for one, own in judged]
    return Analysis(Section("Tracking the profile", [table, *plots], _marks(judged)), rows)


def _marks(judged: Sequence[tuple[ConvoyResult, TrackingFigures]]) -> list[Mark | None]:
    level = [
        (result.label, figures.mean_speed_error_mps)
        for result, figures in judged
        if (result.controller, result.case) == ("mpc", "level")
    ]
    # The safety layer may brake faster than the limit, so this can fail.
    rates = [
        (one.label, 100 * one.figures[0].trip.peak_jerk_mps3 / one.run.settings.max_jerk_mps3)
        for one, _ in judged
    ]
    return [
        Mark.at_most("Mean speed error of the MPC on level track", _PAPERS_ERROR_MPS, "m/s", level),
        Mark.at_most("Force rate, as a share of its limit", 100, "%", rates),
    ]


def _plot(name: str, results: Sequence[ConvoyResult]) -> Plot:
    speeds, speed_errors, position_errors, forces = [], [], [], []
    for result in results:
        label = result.controller if result.case == name else result.label
        own = result.run.trains[0].trajectory
        time_s, position_m, speed_mps = tracking_errors(result.run)
        speeds.append(Series(label, own.time_s, KMH * own.speed_mps, weight=0.8))
        speed_errors.append(Series(label, time_s, speed_mps, weight=0.8))
        position_errors.append(Series(label, time_s, position_m, weight=0.8))
        forces.append(Series(label, own.time_s, own.force_n / 1000, weight=0.8))
    leg, plan = results[0].run.leg, results[0].run.plan
    time_s = plan.time_s
    strips = [
        Strip(Axis("Speed error", "m/s", least_span=0.1), speed_errors, height_px=100),
        Strip(Axis("Position error", "m", least_span=0.1), position_errors, height_px=100),
        Strip(Axis("Force", "kN", least_span=1), forces, height_px=100),
    ]
    if np.ptp(heights_m := leg.line.altitude(plan.position_m)):
        strips.append(Strip(Axis("Height", "m"), [Series("", time_s, heights_m, "area", GREY)]))
    return Plot(
        name.replace("_", " ").capitalize() or "Speed",
        Axis("Time", "s", low=0),
        Axis("Speed", "km/h", low=0),
        [*speeds, Series("profile", time_s, KMH * plan.speed_mps, "dotted", INK)],
        strips=strips,
    )
