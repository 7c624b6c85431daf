"""A network as a track diagram: x is the distance along it in metres, and y a lane."""

from bisect import bisect_left
from collections import defaultdict
from functools import cached_property
from statistics import mean

import numpy as np
from numpy.typing import ArrayLike

from ...physics.line import Array
from ...physics.network import Network

_TURNOUT_M = 160.0  # Over this distance a track leaves its lane for a node's.


class NetworkMap:
    """Tracks keep their length, except the shorter of two ways between the same places."""

    def __init__(self, network: Network) -> None:
        self.network = network
        nodes, lengths_m = network.nodes, network.track_lengths_m
        self._x: dict[int, float] = defaultdict(float)
        for track in network.track_order:
            start, end = nodes[track]
            self._x[end] = max(self._x[end], self._x[start] + lengths_m[track])
        for track in reversed(network.track_order):  # A short branch starts further on.
            onward = [each for each, (start, _) in enumerate(nodes) if start == nodes[track][0]]
            self._x[nodes[track][0]] = min(self._x[nodes[x][1]] - lengths_m[x] for x in onward)
        self.lanes: dict[int, float] = {}
        for track in network.track_order:
            lane = mean(at for at, route in enumerate(network.routes) if track in route.tracks)
            beside = [taken for other, taken in self.lanes.items() if self._overlap(track, other)]
            while any(abs(lane - taken) < 0.5 for taken in beside):
                lane += 0.5
            self.lanes[track] = float(lane)

    def x_m(self, route: int, position_m: ArrayLike) -> Array:
        """Where positions on a route are drawn."""
        way = self.network.routes[route]
        own_m = np.array([*way.starts_m, way.line.end_m])
        drawn_m = [*(self._ends(track)[0] for track in way.tracks), self._ends(way.tracks[-1])[1]]
        at_m = np.asarray(position_m, dtype=float)
        return at_m + np.interp(at_m, own_m, drawn_m - own_m)

    def on_track(self, route: int, position_m: float) -> tuple[int, float]:
        """The track that holds a position on a route, and the metres from its start."""
        way = self.network.routes[route]
        at = max(bisect_left(way.starts_m, position_m) - 1, 0)
        return way.tracks[at], round(position_m - way.starts_m[at], 2)

    def outline(self, track: int) -> list[list[float]]:
        """A track's corners as three lists: the metres from its start, x and y."""
        length_m, (start, end) = self.network.track_lengths_m[track], self.network.nodes[track]
        turn_m = min(_TURNOUT_M, length_m / 3)
        along_m = np.array([0, turn_m, length_m - turn_m, length_m])
        x = np.interp(along_m, [0, length_m], self._ends(track))
        y = [self._lane_of(start), self.lanes[track], self.lanes[track], self._lane_of(end)]
        return [along_m.round(2).tolist(), x.round(2).tolist(), y]

    @cached_property
    def stations(self) -> dict[tuple[int, float], tuple[float | None, str]]:
        """By its track and the metres along that, each station's platform length and name."""
        return {
            self.on_track(index, stop.position_m): (route.platform_m(at), route.station(at))
            for index, route in enumerate(self.network.routes)
            for at, stop in enumerate(route.line.stops)
        }

    def places(self) -> list[tuple[float, float, str]]:
        """The x, the y and the name of each set of points and each station, from left to right."""
        named = [(self.on_track(*x.places[0][:2]), f"Points {x.name}") for x in self.network.points]
        named += [(place, name) for place, (_, name) in self.stations.items()]
        found = []
        for (track, at_m), name in named:
            along_m, x, y = self.outline(track)
            found.append(
                (float(np.interp(at_m, along_m, x)), float(np.interp(at_m, along_m, y)), name)
            )
        return sorted(found)

    def _ends(self, track: int) -> list[float]:
        return [self._x[node] for node in self.network.nodes[track]]

    def _overlap(self, track: int, other: int) -> bool:
        (start_m, end_m), (others_start_m, others_end_m) = self._ends(track), self._ends(other)
        return min(end_m, others_end_m) - max(start_m, others_start_m) > 1

    def _lane_of(self, node: int) -> float:
        """That of the one track on either side, or else the middle of them all."""
        sides = [
            [
                self.lanes[track]
                for track, ends in enumerate(self.network.nodes)
                if ends[side] == node
            ]
            for side in (0, 1)
        ]
        return next((lanes[0] for lanes in sides if len(lanes) == 1), mean(sides[0] + sides[1]))
