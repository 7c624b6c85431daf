"""Collisions, unsafe starts, stalls and overruns, found in trajectories, whoever drove."""

from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from rich.text import Text

from ..physics import Leg, Trajectory
from ..physics.forces import available_traction, resistance
from ..physics.line import Array
from ..physics.track import ground_at
from .csv_files import Row
from .grouping import grouped
from .judge import AT_STOP_M, STANDSTILL_MPS
from .page.tables import Mark, exceeds, sentences

Kind = Literal["collision", "unsafe start", "stall", "overrun"]
"""From the gravest on."""

_MOST_TOLD = 6


class Failure(NamedTuple):
    """Where a train's front was when it failed, and how fast. `story` goes on from its name."""

    kind: Kind
    time_s: float
    position_m: float
    speed_mps: float
    story: str
    train: int | None = None
    """Its place in a set."""

    def told(self, run: str) -> str:
        """A sentence about the run of that name."""
        who = "the train" if self.train is None else f"train {self.train}"
        return (
            f"{self.kind.capitalize()} at {self.time_s:.1f} s, {self.position_m:.0f} m and "
            f"{3.6 * self.speed_mps:.1f} km/h ({run}): {who} {self.story}."
        )

    def later(self, by_s: float) -> "Failure":
        """On a clock that began `by_s` sooner, such as a journey's."""
        return self._replace(time_s=self.time_s + by_s)


def collision(own: Trajectory, ahead: Trajectory, gap_m: Array) -> Failure | None:
    """The first moment at which the gap, one value for each row of both trajectories, is gone."""
    if (row := _crossing(-gap_m)) is None:
        return None
    time_s, position_m, speed_mps = _state(own, row)
    closing_kmh = 3.6 * (speed_mps - _state(ahead, row)[2])
    story = f"runs into the train ahead, at a closing speed of {closing_kmh:.1f} km/h"
    return Failure("collision", time_s, position_m, speed_mps, story)


def unsafe_start(own: Trajectory, gap_m: float, safe_m: float) -> Failure | None:
    """A first gap that is shorter than the safe distance."""
    if not exceeds(safe_m, gap_m):
        return None
    story = f"starts {gap_m:.1f} m behind the train ahead, but the safe distance is {safe_m:.1f} m"
    return Failure("unsafe start", *_state(own, 0), story)


def overrun(own: Trajectory, place_m: float) -> Failure | None:
    """The moment at which a train passes its stopping point, if it goes well beyond it."""
    beyond_m = own.position_m - place_m
    if beyond_m[-1] <= AT_STOP_M or (row := _crossing(beyond_m)) is None:
        return None
    end = "stands" if own.speed_mps[-1] < STANDSTILL_MPS else "is still moving"
    story = f"passes its stopping point, and {end} {beyond_m[-1]:.1f} m beyond it"
    return Failure("overrun", *_state(own, row), story)


def stall(leg: Leg, own: Trajectory, place_m: float, excused: bool = False) -> Failure | None:
    """The moment from which `leg.train` stands for good, well short of its stopping point.

    An `excused` train has a reason to stand, and has stalled only if it could not start again.
    """
    short_m = float(place_m - own.position_m[-1])
    if not (own.speed_mps[-1] < STANDSTILL_MPS and short_m > AT_STOP_M):
        return None
    model, ground = leg.train.model, ground_at(leg.track, float(own.position_m[-1]))
    story = f"stands {short_m:.0f} m short of its stopping point"
    if available_traction(model, 0.0, ground) <= resistance(model, 0.0, ground):
        climb = f"on a grade of {1000 * ground.grade:.1f} per mille"
        story += f", and cannot start {climb if ground.powered else 'in a neutral section'}"
    elif excused:
        return None
    row = np.flatnonzero(own.speed_mps >= STANDSTILL_MPS).max(initial=-1) + 1
    return Failure("stall", *_state(own, row), story)


def gravest_first(failures: Iterable[Failure | None]) -> tuple[Failure, ...]:
    """Those that happened, by their kind and then their time."""
    return tuple(sorted(filter(None, failures), key=_rank))


def failure_columns(failures: Sequence[Failure]) -> Row:
    """The first of a train's failures for its row of a file. The cells are empty without one."""
    names = ("failure", "failure_time_s", "failure_position_m", "failure_speed_mps")
    return dict(zip(names, failures[0], strict=False)) if failures else dict.fromkeys(names)


def failure_lines(named: Sequence[tuple[str, Failure]]) -> list[str]:
    """Sentences for the gravest of several (run's name, failure). Equal ones are told once."""
    alike = grouped(sorted(named, key=lambda pair: _rank(pair[1])), lambda pair: pair[1].told(""))
    lines = [same[0][1].told("; ".join(run for run, _ in same)) for same in alike.values()]
    if (more := len(lines) - _MOST_TOLD) > 0:
        lines[_MOST_TOLD:] = [f"And {more} more: see the column failure of the CSV file."]
    return lines


def failure_alarm(named: Sequence[tuple[str, Failure]]) -> list[Text]:
    """The same, to be printed before anything else."""
    return sentences(failure_lines(named), "bold red")


def failure_marks(named: Sequence[tuple[str, Failure]]) -> list[Mark]:
    """A missed criterion for each kind of failure among several (run's name, failure)."""
    kinds = {kind: [run for run, x in named if x.kind == kind] for kind in get_args(Kind)}
    return [
        Mark(f"{kind.capitalize()}s", "none", str(len(runs)), False, runs[0])
        for kind, runs in kinds.items()
        if runs
    ]


def _rank(failure: Failure) -> tuple[int, float]:
    return get_args(Kind).index(failure.kind), failure.time_s


def _crossing(values: Array) -> float | None:
    """The row, with its fraction, in which the values first rise above zero."""
    if not (above := values > 0).any():
        return None
    row = int(above.argmax())
    return row and row - float(values[row] / (values[row] - values[row - 1]))


def _state(own: Trajectory, row: float) -> tuple[float, float, float]:
    rows = np.arange(len(own.time_s))
    time_s, position_m, speed_mps = (
        float(np.interp(row, rows, each)) for each in (own.time_s, own.position_m, own.speed_mps)
    )
    return time_s, position_m, speed_mps
