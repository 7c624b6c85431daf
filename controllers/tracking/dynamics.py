"""A train's model on its track, as its controller and its filter ask about it in every cycle.

`models` is `Train.packed`, which is quicker to hand to a kernel than `Train.model`.
"""

from typing import NamedTuple

from ...physics.forces import Ground, Model, available_traction, max_brake
from ...physics.jit import kernel, lean_kernel
from ...physics.motion import acceleration, force_for, step_time
from ...physics.records import Records
from ...physics.track import Track, ground_at, mean_ground, section_index


class Easing(NamedTuple):
    """How a train takes off the force that a neutral section would cut off with a jolt."""

    rate_n_per_s: float
    lead_s: float
    """The command has come down this long before the section."""


@lean_kernel
def force_limits(
    model: Model, track: Track, easing: Easing, position: float, speed: float, ground: Ground
) -> tuple[float, float]:
    """The least and the most force to command, which close in before a neutral section."""
    brake, traction = max_brake(model, speed, ground), available_traction(model, speed, ground)
    last = track[-1]
    if ground.powered and (last.neutral > 0 or not last.powered):
        reach = position + speed * (easing.lead_s + max(brake, traction) / easing.rate_n_per_s)
        for at in range(section_index(track, position), section_index(track, reach) + 1):
            if not track[at].powered:
                left_s = (track[at].start - position) / max(speed, 1e-9) - easing.lead_s
                spare = easing.rate_n_per_s * left_s if left_s > 0 else 0.0
                friction = max_brake(model, speed, Ground(ground.grade, ground.drag, False))
                return -min(brake, friction + spare), min(traction, spare)
    return -brake, traction


@lean_kernel
def limits_at(
    models: Records, track: Track, easing: Easing, position: float, speed: float
) -> tuple[float, float]:
    """The least and the most force to command, in N, at a position in m and a speed in m/s."""
    return force_limits(models[0], track, easing, position, speed, ground_at(track, position))


@lean_kernel
def traction_share(
    models: Records, track: Track, easing: Easing, position: float, speed: float, most: float
) -> float:
    """The share of its traction that a train may use, if it may use `most` now."""
    whole = limits_at(models, track, easing, position, speed)[1]
    return most / whole if whole > 0 else 1.0


@kernel
def force_at(models: Records, track: Track, position: float, speed: float, rate: float) -> float:
    """The wheel force for an acceleration."""
    return force_for(models[0], speed, ground_at(track, position), rate)


@kernel
def rate_between(
    models: Records, track: Track, start: float, end: float, speed: float, force: float
) -> float:
    """The mean acceleration that a force gives on a stretch."""
    return acceleration(models[0], speed, mean_ground(track, start, end), force)


@kernel
def moved(
    models: Records, track: Track, position: float, speed: float, force: float, duration: float
) -> tuple[float, float]:
    """Position in m and speed in m/s after holding `force`, in N, for `duration` seconds."""
    return step_time(models[0], track, position, speed, force, duration)
