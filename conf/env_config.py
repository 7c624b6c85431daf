"""The `env` group: which train runs where, to which timetables, and how it is learned."""

from dataclasses import dataclass, field, fields

from ..envs import LeaderSettings, LeaderTask
from ..formats import Units, read_line, read_train
from ..physics import InputError, Leg


@dataclass(frozen=True)
class TemporaryLimit:
    """In the line's own coordinates, whichever way it is driven."""

    start_m: float
    end_m: float
    speed_kmh: float


@dataclass(frozen=True)
class EnvConfig(LeaderSettings):
    """`track` and `train` are files or built-in names. Legs count in the direction of travel."""

    track: str | None = None
    train: str | None = None
    path: str | None = None
    leg: int = 0
    reverse: bool = False
    times: tuple[float, ...] = ()
    temporary_limits: tuple[TemporaryLimit, ...] = ()
    units: Units = field(default_factory=Units)
    train_length_m: float | None = None
    average_grade: bool = False
    curve_constant_m: float = 600.0

    def read_leg(self) -> Leg:
        if self.track is None:
            raise InputError("env.track is missing: give a line's file, or try env.track=hilly.")
        if self.train is None:
            raise InputError("env.train is missing: give a train's file, or try env.train=crh3c.")
        line = read_line(self.track, path=self.path, units=self.units)
        train = read_train(self.train, length_m=self.train_length_m)
        try:
            for limit in self.temporary_limits:
                line = line.with_limit(limit.start_m, limit.end_m, limit.speed_kmh / 3.6)
            line = line.reversed() if self.reverse else line
            leg = Leg(line, train, self.leg, self.curve_constant_m, self.average_grade)
            leg.require_feasible(leg.fastest_s)  # Finds a stall while the file's name is at hand.
        except InputError as error:
            raise InputError(f"{self.track} (env.leg={self.leg}): {error}") from None
        return leg

    def task(self, leg: Leg) -> LeaderTask:
        settings = {each.name: getattr(self, each.name) for each in fields(LeaderSettings)}
        try:
            return LeaderTask(leg, self.times, LeaderSettings(**settings))
        except InputError as error:
            raise InputError(f"In env: {error}") from None
