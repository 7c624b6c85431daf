"""Runs of a service for the player, thinned to fit the page. `templates/network.js` draws."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ...physics import Trajectory
from ...physics.line import Array
from ...physics.network import Network
from .network_map import NetworkMap
from .plots import shortened

_SAMPLES = 400_000  # Of all units in all runs. Each takes about three bytes.
_STEP_S = (1.0, 3.0)  # Between samples, the finest and the coarsest.


class ReplayUnit(NamedTuple):
    """A unit that has run, on one of the network's routes."""

    name: str
    route: int
    trajectory: Trajectory


class Moment(NamedTuple):
    """A moment worth watching, at a place on a route."""

    time_s: float
    name: str
    route: int
    position_m: float


@dataclass(frozen=True, eq=False)
class NetworkReplay:
    """One run of units that are each `length_m` long."""

    network: Network
    length_m: float
    units: Sequence[ReplayUnit]
    time_s: Array
    ways: Array
    """[time, points]: the way that each set lies, or -1 while it is thrown."""
    locked: Array
    """[time, points]: whether it is locked for a unit."""
    events: Sequence[Moment] = ()


@dataclass(frozen=True, eq=False)
class NetworkPlayer:
    """Replays one of several named runs."""

    runs: Mapping[str, NetworkReplay]

    @cached_property
    def packed(self) -> list[str]:
        """The runs that there is room for, as JSON that is safe in HTML."""
        from jinja2.utils import htmlsafe_json_dumps

        runs = {name: run for name, run in self.runs.items() if run.units}
        spans_s = [[np.ptp(x.trajectory.time_s) for x in run.units] for run in runs.values()]
        step_s = float(np.clip(np.ceil(sum(map(sum, spans_s)) / _SAMPLES), *_STEP_S))
        texts, room_s = [], _SAMPLES * step_s
        for (name, run), own_s in zip(runs.items(), spans_s, strict=True):
            shown = max(int(np.searchsorted(np.cumsum(own_s), room_s, "right")), 1)
            if shown == len(own_s) or not texts:
                data = _data(name, run, run.units[:shown], step_s)
                texts.append(htmlsafe_json_dumps(data, separators=(",", ":")))
                room_s -= sum(own_s)
        return texts


def _data(name: str, run: NetworkReplay, units: Sequence[ReplayUnit], step_s: float) -> dict:
    network, drawn = run.network, NetworkMap(run.network)
    start_s = min(float(unit.trajectory.time_s[0]) for unit in units)
    end_s = max(float(unit.trajectory.time_s[-1]) for unit in units)
    places = drawn.places()

    def nearest(event: Moment) -> int:
        track, _ = drawn.on_track(event.route, event.position_m)
        at = np.array([drawn.x_m(event.route, event.position_m), 1000 * drawn.lanes[track]])
        return int(np.argmin([np.hypot(x - at[0], 1000 * y - at[1]) for x, y, _ in places]))

    return {
        "name": shortened(name, 60),
        "time": [start_s, end_s],
        "step": step_s,
        "length": run.length_m,
        "count": len(run.units),
        "tracks": [drawn.outline(track) for track in range(len(network.track_names))],
        "routes": [{"tracks": x.tracks, "starts": x.starts_m} for x in network.routes],
        "stations": [
            [track, at_m, length_m, shortened(text, 30)]
            for (track, at_m), (length_m, text) in drawn.stations.items()
        ],
        "points": [_points(run, index) for index in range(len(network.points))],
        "places": [[x, y, shortened(text, 50)] for x, y, text in places],
        "units": [_unit(unit, step_s) for unit in units],
        "events": [[x.time_s, x.name, nearest(x)] for x in run.events if x.time_s <= end_s],
    }


def _points(run: NetworkReplay, index: int) -> dict[str, Any]:
    """For each way a route and its place there, and the moments at which anything changes."""
    places = {place.way: place[:2] for place in run.network.points[index].places}
    states = np.column_stack([run.ways[:, index], run.locked[:, index]]).astype(int)
    changes = np.flatnonzero(np.diff(states, axis=0, prepend=-2).any(axis=1))
    return {
        "ways": [places[way] for way in sorted(places)],
        "times": run.time_s[changes].round(2).tolist(),
        "states": states[changes].tolist(),
    }


def _unit(unit: ReplayUnit, step_s: float) -> dict[str, Any]:
    """Its front at even steps, as second differences of decimetres, which are mostly one digit."""
    run = unit.trajectory
    time_s = np.arange(run.time_s[0], run.time_s[-1] + 1.5 * step_s, step_s)
    front = np.round(10 * np.nan_to_num(np.interp(time_s, run.time_s, run.position_m)))
    effort = np.interp(time_s, run.time_s, run.force_n) / max(np.abs(run.force_n).max(), 1.0)
    doing = np.sign(effort) * (np.abs(effort) > 0.01)
    changes = np.flatnonzero(np.diff(doing, prepend=2))
    return {
        "name": shortened(unit.name, 40),
        "route": unit.route,
        "time": [round(float(run.time_s[0]), 2), round(float(run.time_s[-1]), 2)],
        "front": np.diff(front, 2, prepend=[0, 0]).astype(int).tolist(),
        "doing": [changes.tolist(), np.nan_to_num(doing[changes]).astype(int).tolist()],
    }
