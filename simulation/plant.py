"""The truth: each train as it really is, its drive, the weather, its motion and its sensors."""

import math
from typing import NamedTuple

import numpy as np

from ..physics.forces import (
    LEVEL,
    Body,
    Ground,
    Model,
    adhesion,
    electrical_force,
    loaded_brake,
    loaded_traction,
    max_traction,
    resistance,
)
from ..physics.jit import lean_kernel, tight_kernel
from ..physics.line import Array
from ..physics.motion import force_for, step_on
from ..physics.records import Record, Records
from ..physics.track import Track, ground_at, mean_ground
from .bounds import BALISE_M, BALISE_SPACING_M, STOP_BALISES_M, Interval
from .cab import Cabs, Readings, track_of
from .conditions import GUST_SHARE
from .disturbance import BOUND
from .noise import Draw, hashed, normal, uniform
from .settings import Settings

PATCH_M, _PATCH_SHARE = 150.0, 0.04
"""The line is cut into stretches of this length, and this share of them is slippery."""


class TrueTrain(Record):
    """One train, in SI units. The fields from `mass_factor` on are those of `Truth`."""

    position: float
    speed: float
    force: float
    """At the wheel, in the last cycle."""
    demand: float
    """The command after its dead time and lag."""
    gust: float
    work: float
    """The traction work at the wheel so far."""
    energy: float
    """The electrical energy so far, less what it has regenerated."""
    slowing: float
    """In an emergency stop, the deceleration that it is held to ..."""
    emergency_brake: float
    """... or else the rate of its emergency brake."""
    key: int
    """Of its random numbers."""
    origin: float
    body: Body
    traction_share: float
    full_brake: float
    """The command that gives it all the brake that it has, at any speed."""
    mass_factor: float
    resistance_factor: float
    wind_mps: float
    traction_factor: float
    brake_factor: float
    delay_s: float
    lag_s: float
    odometry_factor: float
    adhesion_factor: float


class Nature(Record):
    """What the trains are drawn from, and disturbed by: see `Conditions` and `Disturbance`."""

    mass_factor: Interval
    resistance_factor: Interval
    wind_mps: Interval
    traction_factor: Interval
    brake_factor: Interval
    delay_s: Interval
    lag_s: Interval
    odometry_factor: Interval
    adhesion_factor: Interval
    patch_factor: float
    known_lag: float
    gust: float
    gust_memory: float
    swing: float
    swing_period: float
    bias: float
    acceleration_noise: float
    position_noise: float
    speed_noise: float
    balises: bool


class Plant(NamedTuple):
    """The truth of all worlds."""

    trains: Records
    """[world, train] of `TrueTrain`."""
    seeds: Records
    """[world] of integers."""
    nature: Records
    """One `Nature`."""


def nature_of(settings: Settings) -> Records:
    """One `Nature`."""
    conditions, disturbance = settings.conditions, settings.disturbance
    ranges = settings.truth.ranges(conditions)
    return Nature.table(
        **ranges,
        patch_factor=conditions.patch_factor or np.inf,
        known_lag=disturbance.lag_s,
        gust=disturbance.gust_mps,
        gust_memory=math.exp(-settings.cycle_s / disturbance.gust_s),
        swing=disturbance.wind_mps2,
        swing_period=disturbance.wind_period_s,
        bias=disturbance.acceleration_bias_mps2,
        acceleration_noise=disturbance.acceleration_noise_mps2,
        position_noise=disturbance.position_noise_m,
        speed_noise=disturbance.speed_noise_mps,
        balises={*ranges["odometry_factor"], *conditions.odometry_factor} != {1.0},
    )


@lean_kernel
def draw(own: TrueTrain, nature: Nature, seed: int, train: int, base: Body | Model) -> None:
    """Give a train its truth, as factors on `base`."""
    own.key = key = hashed(seed, Draw.KEY, train)
    own.mass_factor = _drawn(nature.mass_factor, key, 0)
    own.resistance_factor = _drawn(nature.resistance_factor, key, 1)
    own.traction_factor = _drawn(nature.traction_factor, key, 2)
    own.brake_factor = _drawn(nature.brake_factor, key, 3)
    own.delay_s, own.lag_s = _drawn(nature.delay_s, key, 4), _drawn(nature.lag_s, key, 5)
    own.odometry_factor = _drawn(nature.odometry_factor, key, 6)
    # The weather is the world's.
    own.wind_mps = _drawn(nature.wind_mps, seed, 7)
    own.adhesion_factor = _drawn(nature.adhesion_factor, seed, 8)
    body, factor = own.body, own.resistance_factor
    body.weight, body.inertia = own.mass_factor * base.weight, own.mass_factor * base.inertia
    body.davis_a, body.davis_b = factor * base.davis_a, factor * base.davis_b
    body.davis_c = factor * base.davis_c


@lean_kernel
def stand(
    own: TrueTrain, model: Model, base: Body | Model, track: Track, position: float, speed: float
) -> None:
    """Put a train on its line, with the force that would hold the speed of `base`."""
    own.position, own.origin, own.speed = position, position, speed
    own.gust = own.work = own.energy = own.slowing = own.emergency_brake = 0.0
    grade, top, own.full_brake = np.inf, 0.0, 0.0
    for section in track:
        grade, top = min(grade, section.grade), max(top, section.limit)
    for step in range(30):
        brake = loaded_brake(model, own.body, top * step / 29, Ground(grade, 0.0, True))
        own.full_brake = min(own.full_brake, -brake)
    ground = ground_at(track, position)
    own.force = own.demand = _clipped(own, model, ground, force_for(base, speed, ground, 0.0))


@tight_kernel
def move(plant: Plant, cabs: Cabs, world: int, train: int, log: Array) -> None:
    """Drive a train for a cycle on its commands so far, and read its sensors.

    The cycle has as many parts as `log`, [part, train, 3], has rows, or else one. Each row gets
    the position, the speed and the force.
    """
    own, cab, nature = plant.trains[world, train], cabs.trains[world, train], plant.nature[0]
    model, track, body = cabs.models[cab.kind], track_of(cabs, cab.kind), own.body
    cycle, now, sensed = cabs.bounds[0].cycle, cabs.clocks[world].cycle, cab.sensed
    command, lag = _delayed(own, cabs.commands[world, train], now, cycle), nature.known_lag
    # The lag acts on the demand, so that a full brake stays full when its limit rises.
    own.demand += cycle / (cycle + lag + own.lag_s) * (command - own.demand)
    push = nature.bias + nature.acceleration_noise * _noise(
        nature.acceleration_noise, own.key, Draw.PUSH, now
    )
    if nature.swing:
        push += nature.swing * math.sin(math.tau * (now + 0.5) * cycle / nature.swing_period)
    start, parts, sensed.slipping = own.position, max(len(log), 1), False
    for part in range(parts):
        position, speed = own.position, own.speed
        ground = mean_ground(track, position, position + speed * cycle / parts)
        sensed.force = _clipped(own, model, ground, own.demand)
        force = sensed.force * (own.traction_factor if sensed.force > 0 else own.brake_factor)
        if own.slowing > 0:
            sensed.force = force = min(force_for(body, speed, ground, -own.slowing), 0.0)
        elif own.emergency_brake > 0:
            force = min(force, -own.emergency_brake * body.inertia)
            sensed.force = force / own.brake_factor
        rails = rail_factor(own, nature, plant.seeds[world], position)
        grip = rails * adhesion(speed) * body.weight
        own.force = min(max(force, -grip), grip * cabs.kinds[cab.kind].adhesive_share)
        sensed.slipping |= own.force != force
        if len(log):
            log[part, train, 0], log[part, train, 1] = position, speed
            log[part, train, 2] = own.force
        airspeed = max(speed + own.gust + own.wind_mps, 0.0)
        wind = resistance(body, speed, LEVEL) - resistance(body, airspeed, LEVEL)
        force = own.force + (wind + push * body.inertia)
        own.position, own.speed = step_on(body, ground, position, speed, force, cycle / parts)
        covered, mean = own.position - position, (speed + own.speed) / 2
        own.work += max(own.force, 0.0) * covered
        own.energy += electrical_force(model, mean, own.force, ground.powered) * covered
    own.demand = min(own.demand, sensed.force)
    if nature.balises:
        _pass_balises(own, sensed, start, cab.stop, now)
    sense(own, sensed, nature, now + 1, nature.gust_memory)


@lean_kernel
def sense(own: TrueTrain, sensed: Readings, nature: Nature, now: int, memory: float) -> None:
    """Let the gusts drift, as an Ornstein-Uhlenbeck process, and read the wheel."""
    scale = nature.gust + GUST_SHARE * abs(own.wind_mps)
    if scale > 0:
        fresh = math.sqrt(1 - memory**2) * scale * normal(own.key, Draw.GUST, now)
        own.gust = min(max(memory * own.gust + fresh, -BOUND * scale), BOUND * scale)
    misplaced = nature.position_noise * _noise(nature.position_noise, own.key, Draw.POSITION, now)
    misread = nature.speed_noise * _noise(nature.speed_noise, own.key, Draw.SPEED, now)
    sensed.odometer = _counted(own, own.position) + misplaced
    sensed.tachometer = own.odometry_factor * own.speed + misread


@lean_kernel
def rail_factor(own: TrueTrain, nature: Nature, seed: int, position: float) -> float:
    """The adhesion at a place, over that of a dry rail."""
    patchy = nature.patch_factor < own.adhesion_factor
    if patchy and uniform(seed, Draw.PATCH, math.floor(position / PATCH_M)) < _PATCH_SHARE:
        return nature.patch_factor
    return own.adhesion_factor


@lean_kernel
def _drawn(ends: Interval, key: int, count: int) -> float:
    if ends.low == ends.high:
        return ends.low
    return ends.low + (ends.high - ends.low) * uniform(key, Draw.TRUTH, count)


@lean_kernel
def _noise(scale: float, key: int, purpose: Draw, now: int) -> float:
    return min(max(normal(key, purpose, now), -BOUND), BOUND) if scale else 0.0


@lean_kernel
def _delayed(own: TrueTrain, commands: Array, now: int, cycle: float) -> float:
    """The mean over this cycle of the commands of one dead time ago."""
    whole = int(own.delay_s / cycle)
    newer = max(commands[(now - whole) % len(commands)], own.full_brake)
    older = max(commands[(now - whole - 1) % len(commands)], own.full_brake)
    return newer + (own.delay_s / cycle - whole) * (older - newer)


@lean_kernel
def _clipped(own: TrueTrain, model: Model, ground: Ground, force: float) -> float:
    if force < 0:
        return max(force, -loaded_brake(model, own.body, own.speed, ground))
    left = own.traction_share * max_traction(model, own.speed)
    return min(force, loaded_traction(model, own.body, own.speed, ground), left)


@lean_kernel
def _counted(own: TrueTrain, position: float) -> float:
    return position + (own.odometry_factor - 1) * (position - own.origin)


@lean_kernel
def _pass_balises(own: TrueTrain, sensed: Readings, start: float, stop: float, now: int) -> None:
    last = BALISE_SPACING_M * math.floor(own.position / BALISE_SPACING_M)
    for before in STOP_BALISES_M:
        if stop - before <= own.position:
            last = max(last, stop - before)
    if last > start:
        misread = BALISE_M * (2 * uniform(own.key, Draw.BALISE, now) - 1)
        sensed.balise, sensed.balise_odometer = last, _counted(own, last) + misread
