"""Whether a train could have driven a trajectory, and what that would have cost it."""

from dataclasses import replace

import numpy as np

from ...physics import Leg, Trajectory
from ...physics.forces import Model, available_traction, max_brake
from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.motion import force_for, midway_speed
from ...physics.track import Track, changes_of, mean_ground
from ..judge import JOULES_PER_KWH, STANDSTILL_MPS, Figures, columns, figures

_LONGEST_M = 25.0 + 1e-6  # A longer row could hide a hill, so it is cut up.
_SHARE = 0.01  # What another integrator may differ by. Within it, the worse figure counts.
_NOISE_MPS2, _NOISE_M = 0.002, 0.005


def audit(leg: Leg, trajectory: Trajectory) -> tuple[Figures, str | None]:
    """The figures of a trip, and the reason why its physics does not add up, if there is one.

    Between two rows the acceleration counts as constant. Where the motion then needs more time,
    more energy or a higher speed than the rows report, the figures are the motion's.
    """
    if refusal := _malformed(leg, trajectory):
        return figures(leg, leg.fastest), refusal
    told, (time, position, speed, _) = figures(leg, trajectory), columns(trajectory)
    if position[-1] == position[0]:  # It has stalled, which needs no proof.
        return told, None
    covered, pace = np.diff(position), (speed[:-1] + speed[1:]) / 2
    arrival = np.flatnonzero(speed >= STANDSTILL_MPS).max(initial=-1) + 1
    reach = (1 + _SHARE) * np.diff(time) * np.maximum(speed[:-1], speed[1:]) + _NOISE_M
    if (jumps := covered > reach).any():
        return told, f"it jumps ahead at {position[jumps.argmax()]:.0f} m"
    if covered[arrival:].sum() > _NOISE_M:
        return told, "it moves on after it has come to rest"
    if (jolts := (covered == 0) & (np.abs(np.diff(speed)) > STANDSTILL_MPS)).any():
        return told, f"its speed changes on the spot at {position[jolts.argmax()]:.0f} m"

    edges = _edges(position)
    speeds = np.sqrt(np.interp(edges, position, speed**2))
    needed, beyond = _forces(leg.train.model, leg.track, edges, speeds)
    if (beyond > 0).any():
        return told, f"at {edges[beyond.argmax()]:.0f} m it needs more force than the train has"
    shown = figures(leg, Trajectory(np.interp(edges, position, time), edges, speeds, needed))
    time_s = float((covered / pace.clip(min=1e-9))[:arrival].sum())
    if time_s > (1 + _SHARE) * told.time_s + 0.1:
        return told, f"its speeds need {time_s:.1f} s, and it reports {told.time_s:.1f} s"
    noise_kwh = 1e-4 * np.abs(needed[:-1]) @ np.diff(edges) / JOULES_PER_KWH
    if (1 - _SHARE) * shown.energy_kwh > told.energy_kwh + noise_kwh:
        return told, (
            f"its motion needs {shown.energy_kwh:.4g} kWh, and its forces give "
            f"{told.energy_kwh:.4g} kWh"
        )
    return replace(
        told,
        time_s=_worse(told.time_s, time_s),
        energy_kwh=_worse(told.energy_kwh, shown.energy_kwh),
        net_kwh=None if told.net_kwh is None else _worse(told.net_kwh, shown.net_kwh or 0.0),
        overspeed_mps=max(told.overspeed_mps, _overspeed_between(leg, position, speed)),
    ), None


def _malformed(leg: Leg, trajectory: Trajectory) -> str | None:
    try:
        time, position, speed, _ = table = columns(trajectory)
    except (AttributeError, TypeError, ValueError):
        return "it is no trajectory with four columns of one length"
    if time.ndim != 1 or not len(time) or not np.isfinite(table).all():
        return "it is empty, or holds a value that is no finite number"
    if abs(position[0] - leg.start_m) > _NOISE_M or speed[0] >= STANDSTILL_MPS:
        return "it does not start from rest at the leg's first stop"
    if (np.diff(time) < 0).any() or (np.diff(position) < 0).any() or (speed < 0).any():
        return "its clock or its train runs backwards"
    if position[-1] - leg.start_m > 2 * leg.length_m:
        return "it ends far beyond the leg"
    return None


def _edges(position: Array) -> Array:
    long = np.flatnonzero(np.diff(position) > _LONGEST_M)
    cuts = (np.arange(position[row], position[row + 1] - 1, _LONGEST_M / 2) for row in long)
    return np.unique(np.concatenate([position, *cuts]))


def _overspeed_between(leg: Leg, position: Array, speed: Array) -> float:
    """On both sides of each change of the limit, wherever the rows lie."""
    changes = changes_of(leg.track, "limit")
    limits = np.minimum(leg.limit(changes - 1e-6), leg.limit(changes))
    passing = np.sqrt(np.interp(changes, position, speed**2))
    return float(np.max(passing - limits - 1e-3, initial=0.0))


def _worse(told: float, shown: float) -> float:
    """A difference of rounding leaves the reported figure as it is."""
    return shown if shown > told + 1e-5 * abs(told) else told


@kernel
def _forces(model: Model, track: Track, edges: Array, speeds: Array) -> tuple[Array, Array]:
    """The wheel force that each cell needs, and by how much it is beyond the train's, in N."""
    needed, beyond = np.zeros(len(edges)), np.zeros(len(edges))
    for cell in range(len(edges) - 1):
        entry, exit_, length = speeds[cell], speeds[cell + 1], edges[cell + 1] - edges[cell]
        ground = mean_ground(track, edges[cell], edges[cell + 1])
        midway = midway_speed(entry, exit_)
        force = force_for(model, midway, ground, (exit_**2 - entry**2) / (2 * length))
        most = 0.0
        for speed in (entry, midway, exit_):
            own = available_traction(model, speed, ground)
            most = max(most, own if force > 0 else max_brake(model, speed, ground))
        needed[cell] = force
        beyond[cell] = abs(force) - (1 + _SHARE) * most - _NOISE_MPS2 * model.inertia
    return needed, beyond
