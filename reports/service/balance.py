"""A service's energy worked out again from its trajectories, to check the simulation's totals."""

from typing import NamedTuple

import numpy as np

from ...physics import Leg, Trajectory
from ...physics.energy import JOULES_PER_KWH
from ...physics.line import Array, section_at
from ...physics.track import head_at
from ...simulation.service import ServiceRun, ServiceSettings


class Imbalance(NamedTuple):
    """By how much the simulation's totals exceed what the trajectories account for, in per cent."""

    wheel: float | None
    """Of the traction work. It is unknown where wind, which no trajectory shows, does work too."""
    substations: float


def imbalance(run: ServiceRun) -> Imbalance:
    """Traction must equal braking, resistance and the gain in height and speed.

    The substations must supply what units draw, less what reaches them from others in the section.
    """
    network, trips, _ = run.service
    lengths_m = np.array(network.track_lengths_m)
    counts = np.maximum(np.round(lengths_m / run.settings.section_m), 1).astype(int)
    shape = len(run.time_s) + 1, counts.sum()
    drawn_j, regenerated_j, spent_j = np.zeros(shape), np.zeros(shape), 0.0
    legs = [Leg(route.line, run.service.train) for route in network.routes]
    for trip, own, train in zip(trips, run.trajectories, run.trains, strict=True):
        if len(own.time_s) < 2:
            continue
        route, track, model = network.routes[trip.route], legs[trip.route].track, train.model
        step_m, force_n = np.diff(own.position_m), own.force_n[:-1]
        speed = _mean_speed(own)
        ground = track[section_at(track["start"], own.position_m[:-1] + step_m / 2)]
        drag_n = model.davis_a + speed * (model.davis_b + speed * (model.davis_c + ground["drag"]))
        spent_j += step_m @ (drag_n + np.maximum(-force_n, 0))
        spent_j += model.weight * np.diff(head_at(track, own.position_m[[0, -1]]))[0]
        spent_j += model.inertia * (own.speed_mps[-1] ** 2 - own.speed_mps[0] ** 2) / 2

        place = section_at(np.array(route.starts_m), own.position_m[1:])
        on = np.array(route.tracks)[place]
        share = (own.position_m[1:] - np.array(route.starts_m)[place]) / lengths_m[on]
        section = (np.cumsum(counts) - counts)[on] + (share * counts[on]).astype(int).clip(
            0, counts[on] - 1
        )
        at = np.rint(own.time_s[:-1] / run.settings.cycle_s).astype(int), section
        most_n = np.minimum(model.regenerative, model.regenerative_power / speed.clip(1e-9))
        braking_n = ground["powered"] * np.clip(-force_n, 0, most_n)
        drawn_j[at] += step_m * force_n.clip(0) / model.traction_efficiency
        regenerated_j[at] += step_m * braking_n * model.regenerative_efficiency
    supplied_j = (drawn_j - run.settings.transfer_efficiency * regenerated_j).clip(0).sum()
    wheel = _excess(run.traction_kwh, spent_j) if _is_calm(run.settings) else None
    return Imbalance(wheel, _excess(run.substation_kwh, supplied_j))


def _mean_speed(own: Trajectory) -> Array:
    return (own.speed_mps[:-1] + own.speed_mps[1:]) / 2


def _excess(total_kwh: float, accounted_j: float) -> float:
    return float(100 * (total_kwh - accounted_j / JOULES_PER_KWH) / total_kwh) if total_kwh else 0.0


def _is_calm(settings: ServiceSettings) -> bool:
    winds = settings.truth.ranges(settings.conditions)["wind_mps"]
    return not (any(winds) or settings.disturbance.gust_mps or settings.disturbance.push_mps2)
