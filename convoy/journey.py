"""A set's runs over several legs as one run, and its settings on each of them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..physics import Leg, Trajectory
from ..physics.line import Array
from ..planning.plan import Plan, legs_of
from ..simulation.link import Link
from .result import ConvoyRun, TrainRun, resistance_factor
from .settings import ConvoySettings, Start


@dataclass(frozen=True)
class _LaterLink(Link):
    """Its clock began `since_s` before the leg's."""

    since_s: float = 0.0

    def silent(self, time_s: float) -> bool:
        return super().silent(time_s + self.since_s)


def settings_on(
    leg: Leg, whole: Leg, settings: ConvoySettings, departure_s: float, before: ConvoyRun | None
) -> ConvoySettings:
    """A journey's settings for one leg, whose clock starts at its departure.

    The trains start from where the run `before` left them. The seed draws the same true trains.
    """
    emergency, start, duration_s = settings.emergency, settings.start, settings.duration_s
    if emergency.time_s is not None:
        emergency = replace(emergency, time_s=max(emergency.time_s - departure_s, 0.0))
    if emergency.leg_share is not None:
        share = (whole.start_m + emergency.leg_share * whole.length_m - leg.start_m) / leg.length_m
        emergency = replace(emergency, leg_share=max(share, 0.0) if share <= 1 else None)
    if before is not None:
        start = Start(tuple(float(own.trajectory.position_m[-1]) for own in before.trains))
    link = settings.link
    link = _LaterLink(**vars(link), since_s=departure_s) if link.blackout_starts_s else link
    duration_s = duration_s and max(duration_s - departure_s, settings.cycle_s)
    return replace(settings, emergency=emergency, start=start, link=link, duration_s=duration_s)


def joined_run(
    whole: Leg, settings: ConvoySettings, runs: Sequence[ConvoyRun], departures_s: Sequence[float]
) -> ConvoyRun:
    """With rows at even steps through the dwells. Each departure is a whole number of cycles."""
    last, cycles = runs[-1], [round(each / settings.cycle_s) for each in departures_s]
    trains = []
    for index, model in enumerate(last.legs):
        parts = [run.trains[index] for run in runs]
        trains.append(_joined_train(parts, departures_s, cycles, model))
    plans = [
        _joined_plan([run.plan.of(index) for run in runs], cycles)
        for index in range(1 + len(last.plan.followers))
    ]
    return ConvoyRun(
        whole,
        replace(plans[0], followers=tuple(plans[1:])),
        settings,
        tuple(trains),
        None if last.emergency_s is None else departures_s[-1] + last.emergency_s,
        legs_of(whole, len(trains), [leg.train for leg in last.legs]),
    )


def _joined_train(
    parts: Sequence[TrainRun], departures_s: Sequence[float], cycles: Sequence[int], model: Leg
) -> TrainRun:
    runs, last = [part.trajectory for part in parts], parts[-1]
    row_s = float(runs[0].time_s[1])
    firsts = [round(each / row_s) for each in departures_s]
    # Across a dwell this eases the holding brake off, which moves nothing and costs nothing.
    fields = ("position_m", "speed_mps", "force_n")
    columns = [_spliced([getattr(run, name) for run in runs], firsts) for name in fields]
    trajectory = Trajectory(row_s * np.arange(len(columns[0]), dtype=np.float64), *columns)
    diagnostics = {}
    for name, value in last.diagnostics.items():
        each = [np.ravel(part.diagnostics.get(name, math.nan)) for part in parts]
        series = np.ndim(value) and all(map(len, each))
        diagnostics[name] = _spliced(each, cycles) if series else value
    return TrainRun(
        trajectory,
        last.train,
        last.place_m,
        np.concatenate([part.solve_s for part in parts]),
        sum(part.failed_solves for part in parts),
        sum(part.interventions for part in parts),
        diagnostics,
        tuple(at + t for part, at in zip(parts, departures_s, strict=True) for t in part.lost_s),
        resistance_factor(last.train, model.train, trajectory),
    )


def _joined_plan(plans: Sequence[Plan], firsts: Sequence[int]) -> Plan:
    position_m, speed_mps = (_spliced([x.motion[row] for x in plans], firsts) for row in range(2))
    return Plan(plans[0].cycle_s, position_m, speed_mps)


def _spliced(parts: Sequence[Array], firsts: Sequence[int]) -> Array:
    """Each part from its first row on, with straight lines between them."""
    ends = [*firsts[1:], firsts[-1] + len(parts[-1])]
    kept = [part[: end - first] for part, first, end in zip(parts, firsts, ends, strict=True)]
    rows = [first + np.arange(len(part)) for part, first in zip(kept, firsts, strict=True)]
    return np.interp(np.arange(ends[-1]), np.concatenate(rows), np.concatenate(kept))
