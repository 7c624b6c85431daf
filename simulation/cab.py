"""All that a train knows. Drivers, the estimator and protection are given nothing else."""

from enum import IntEnum
from typing import Annotated, NamedTuple

from ..physics.jit import pasted_kernel
from ..physics.line import Array
from ..physics.records import Record, Records
from ..physics.track import Track
from .bounds import Interval

STATES = 7
"""The filter's position, speed, bias, gain, brake gain, resistance and wind: see `estimator`."""
LEVELS, BINS = 8, 32
"""Braking tables are made for this many strengths of the brake, and this many bands of speed."""


class Cause(IntEnum):
    """The limit that made protection lower a command."""

    NONE = 0
    SPEED = 1
    AUTHORITY = 2
    AHEAD = 3


class Readings(Record):
    """What the sensors say, in metres, m/s and newtons."""

    odometer: float
    tachometer: float
    force: float
    """What the drive believes that it gave in the last cycle."""
    slipping: bool
    balise: float
    """The position of the last balise ..."""
    balise_odometer: float
    """... and the odometer there."""


class Report(Record):
    """A radio message: where a train was, as it measured that."""

    time: float
    position: float
    speed: float
    position_error: float
    speed_error: float
    reach: float
    """Its front comes to rest no earlier than here, however hard it brakes."""


class Estimator(Record):
    """The state of a train's Kalman filter."""

    mean: Annotated[Array, (STATES,)]  # pyright: ignore[reportIncompatibleMethodOverride]
    covariance: Annotated[Array, (STATES, STATES)]


class Cab(Record):
    """One train. Its positions are those of its front, along its own line."""

    kind: int
    active: bool
    """Whether it is on the line. No other train is stepped."""
    stop: float
    """Its next stopping point."""
    authority: float
    """The end of its movement authority, apart from the train ahead."""
    restriction_start: float
    """A limit that was announced on the way. It holds for the front until `restriction_end`."""
    restriction_end: float
    restriction_speed: float

    sensed: Readings
    position: float
    """From the odometer and the balises, like the speed. The errors are bounds, noise aside."""
    speed: float
    position_error: float
    speed_error: float
    origin: float
    """Where it set off."""
    odometry: Interval
    least_brake: float
    """A bound on the deceleration that a force gives, over the model's. It tightens on the way."""
    most_traction: float
    """The like bound on the acceleration."""
    level: int
    """The braking table that `least_brake` has earned."""
    estimator: Estimator

    ahead: int
    """The index of the train that it listens to, or -1. The same goes for `behind`."""
    behind: int
    shift: float
    """What turns a position of the train ahead into one of this train's."""
    heard: Report
    newest: int
    """The cycle of the newest message that the radio has brought from ahead, or -1 ..."""
    newest_behind: int
    """... and from behind."""
    usual_age: float
    cleared: float
    """Where it must be able to stop, for the sake of the train ahead."""

    asked: float
    """The driver's force for the next cycle. Minus infinity is the full brake."""
    command: float
    """What protection let through."""
    cause: int
    interventions: int
    advice: float
    """In a set, the speed below which protection need not brake for the train ahead."""


class Kind(Record):
    """One model of train on one line. Accelerations are in m/s²."""

    sections: int
    braking_sections: int
    length: float
    build_up: float
    adhesive_share: float
    emergency: float
    """The hardest that it may slow on level track with its emergency brake ..."""
    service: float
    """... and with its service brake."""
    band: float
    """The width of a band of speed."""
    rates: Annotated[Array, (LEVELS, BINS)]
    """The deceleration to count on in each band, on level track."""
    distances: Annotated[Array, (LEVELS, BINS)]
    """The braking distance on level track from the foot of each band."""
    unknown: Annotated[Array, (STATES,)]
    """The filter's variances at the start."""
    drift: float
    """The variance that a second adds to its bias."""


class Clock(Record):
    """One world's time. The trains before `first` and from `last` on are not on the line."""

    cycle: int
    first: int
    last: int
    strongest: float
    """The highest deceleration that any of its trains counts on."""


class Cabs(NamedTuple):
    """The knowledge of all trains in all worlds."""

    trains: Records
    """[world, train] of `Cab`."""
    commands: Array
    """[world, train, slot]: the latest commands, in a ring by cycle."""
    clocks: Records
    """[world] of `Clock`."""
    bounds: Records
    """One `Bounds`."""
    tuning: Records
    """One `estimator.Tuning`."""
    kinds: Records
    """[kind] of `Kind`."""
    models: Records
    """[kind] of `Model`."""
    tracks: Records
    """[kind, section] of `TrackSection`, filled up to `Kind.sections`."""
    braking: Records
    """[kind, section] of `BrakingSection`, filled up to `Kind.braking_sections`."""


@pasted_kernel
def track_of(cabs: Cabs, kind: int) -> Track:
    """A kind's track, as `physics` takes it."""
    return cabs.tracks[kind, : cabs.kinds[kind].sections]


@pasted_kernel
def braking_of(cabs: Cabs, kind: int) -> Records:
    """A kind's `BrakingSection`s by rising position."""
    return cabs.braking[kind, : cabs.kinds[kind].braking_sections]
