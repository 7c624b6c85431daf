"""Runs of a set for the page's player, thinned to fit the page. `templates/replay.js` draws.

A page holds a limited number of runs and trains, first the runs that miss a criterion. Between
samples, values are interpolated. Each follower's least safety margin is always a sample.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ...physics import Line, Trajectory
from ...physics.line import Array
from ...planning.formations import platform_m
from .line_plots import KMH, zones_of
from .plots import shortened

_MOST_RUNS = 16
_MOST_TRAINS, _MOST_ON_A_PAGE = 32, 96  # Of one run, and of all runs together.
_BYTES = 900_000  # With the script and the controls, a page grows by under 1 MB.
_MOST_FRAMES, _FRAME_S = 6000, 0.5


@dataclass(frozen=True, eq=False)
class ReplayTrain:
    """One train as the player shows it."""

    name: str
    length_m: float
    trajectory: Trajectory
    safe_m: ArrayLike = 0.0
    """The safe distance to the train ahead, at each sample of the trajectory."""
    lost_s: ArrayLike = ()
    """When the train ahead sent each message that was lost."""
    behind_m: float = 0.0
    """How far its own stopping point lies short of the line's."""


@dataclass(frozen=True, eq=False)
class SetReplay:
    """One run of `trains`, from the leader backwards. `events` are named times."""

    line: Line
    trains: Sequence[ReplayTrain]
    window_m: Sequence[float] | None = None
    """The least and the greatest gap of an elastic set."""
    events: Sequence[tuple[float, str]] = ()

    def gap_m(self, follower: int) -> Array:
        """From a follower's front to the rear of the train ahead, at each of its samples."""
        own, ahead = self.trains[follower].trajectory, self.trains[follower - 1]
        front_m = np.interp(own.time_s, ahead.trajectory.time_s, ahead.trajectory.position_m)
        return front_m - ahead.length_m - own.position_m


@dataclass(frozen=True, eq=False)
class Player:
    """Replays one of several named runs. On a crowded page, only the first of them."""

    runs: Mapping[str, SetReplay]


def packed(players: Sequence[Player]) -> dict[Player, list[str]]:
    """For each player of a page, the runs that there is room for, as JSON that is safe in HTML."""
    turns = zip_longest(*([(player, name) for name in player.runs] for player in players))
    chosen, total = [], 0
    for player, name in [each for turn in turns for each in turn if each][:_MOST_RUNS]:
        trains = min(len(player.runs[name].trains), _MOST_TRAINS)
        if total + trains <= _MOST_ON_A_PAGE:
            chosen.append((player, name, trains))
            total += trains
    texts: dict[Player, list[str]] = {player: [] for player in players}
    for player, name, trains in chosen:
        share = (trains + 1) / (total + len(chosen))  # The line counts as a train.
        texts[player].append(_within(share * _BYTES, name, player.runs[name]))
    return texts


def _within(size: float, name: str, replay: SetReplay) -> str:
    from jinja2.utils import htmlsafe_json_dumps

    frames = _MOST_FRAMES
    while True:
        text = htmlsafe_json_dumps(_data(name, replay, frames), separators=(",", ":"))
        if len(text) <= size or frames <= 2:
            return text
        frames = max(int(0.9 * frames * size / len(text)), 2)


def _data(name: str, replay: SetReplay, frames: int) -> dict[str, Any]:
    closest = {index: _closest(replay, index) for index in range(1, len(replay.trains))}
    worst = min(closest, key=closest.__getitem__, default=0)
    first = 0 if worst < _MOST_TRAINS else worst - _MOST_TRAINS // 2
    shown = range(first, len(replay.trains))[:_MOST_TRAINS]
    events: list[list[Any]] = [
        [round(at, 3), shortened(text, 30)] for at, text in replay.events[:8]
    ]
    if worst:
        events.append([round(closest[worst][1], 3), "least safety margin", worst - first])

    trips = [replay.trains[index].trajectory for index in shown]
    start_s, end_s = min(one.time_s[0] for one in trips), max(one.time_s[-1] for one in trips)
    even = np.arange(start_s, end_s, max(_FRAME_S, (end_s - start_s) / frames))
    # However few the frames, each train's worst moment is one of them: a breach must stay visible.
    moments = [event[0] for event in events] + [closest[index][1] for index in shown if index]
    time_s = np.unique(np.r_[even, end_s, moments].round(3))
    trains = [_train(replay, index, time_s) for index in shown]

    fronts = _finite(np.concatenate([one.position_m for one in trips]))
    behind_m = max(replay.trains[index].length_m for index in shown)
    return {
        "name": shortened(name, 60),
        "time": _steps(time_s, 1000),
        "trains": trains,
        "count": len(replay.trains),
        "window": replay.window_m and _rounded(replay.window_m),
        "events": events,
        **_line(replay.line, fronts.min() - behind_m, fronts.max(), frames // 4),
    }


def _closest(replay: SetReplay, follower: int) -> tuple[float, float]:
    """The least safety margin, and its time."""
    train = replay.trains[follower]
    margin_m = _finite(replay.gap_m(follower) - np.asarray(train.safe_m))
    return float(margin_m.min()), float(train.trajectory.time_s[margin_m.argmin()])


def _train(replay: SetReplay, index: int, time_s: Array) -> dict[str, Any]:
    train = replay.trains[index]
    trip = train.trajectory

    def sampled(values: ArrayLike, per_unit: float) -> list[int]:
        values = np.broadcast_to(values, trip.time_s.shape)
        return _steps(np.interp(time_s, trip.time_s, values), per_unit)

    series = {
        "front": sampled(trip.position_m, 10),
        "speed": sampled(trip.speed_mps * KMH, 10),
        "force": sampled(trip.force_n / 1000, 10),
    }
    if index:
        series["gap"] = sampled(replay.gap_m(index), 100)
        series["safe"] = sampled(train.safe_m, 100)
        series["lost"] = _steps(np.searchsorted(np.sort(train.lost_s), time_s - 1e-6), 1)
    sizes = {"length": round(train.length_m, 1), "behind": round(train.behind_m, 1)}
    return {"name": shortened(train.name, 30), **sizes, "series": series}


def _line(line: Line, start_m: float, end_m: float, most: int) -> dict[str, Any]:
    """The stretch that the set covers, with at most `most` rows in each table."""

    def few(rows: Sequence[Any]) -> list[Any]:
        return list(rows[:: len(rows) // (most + 1) + 1]) if most else []

    low_m, high_m = start_m - 2000, end_m + 2000  # The close view looks beyond the set.
    corners = [at for at, _ in line.gradients if low_m < at < high_m]
    at_m = np.array([low_m, *few(corners), high_m])
    beyond_m = at_m - at_m.clip(line.start_m, line.end_m)
    slopes = np.where(beyond_m < 0, line.gradients[0].slope, line.gradients[-1].slope)
    stops = few([stop for stop in line.stops if low_m < stop.position_m < high_m])
    limits = [(at, speed * KMH) for at, speed in line.limits if low_m < at < high_m]
    return {
        "stretch": _rounded([start_m, end_m]),
        "ground": [_steps(at_m, 10), _steps(line.altitude(at_m) + slopes * beyond_m, 100)],
        "stops": [[round(x[0], 1), shortened(x.name, 30), platform_m(line, x)] for x in stops],
        "limits": _rounded(few(limits)),
        "zones": {kind: _rounded(few(rows)) for kind, rows in zones_of(line, low_m, high_m)},
    }


def _steps(values: ArrayLike, per_unit: float) -> list[Any]:
    """`per_unit`, and then each value's change in whole such parts, which takes few digits."""
    parts = np.round(_finite(values) * per_unit).astype(np.int64)
    return [per_unit, *np.diff(parts, prepend=0).tolist()]


def _rounded(values: ArrayLike) -> list[Any]:
    return _finite(values).round(1).tolist()


def _finite(values: ArrayLike) -> Array:
    """JSON has no NaN and no infinity."""
    return np.nan_to_num(np.asarray(values, dtype=float)).clip(-1e9, 1e9)
