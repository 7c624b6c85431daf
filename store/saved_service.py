"""A service's policy as a driver, and the service that a run folder keeps of a user's line."""

import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from ..envs.leader.actions import action_space
from ..envs.traffic.service.observations import observation_space
from ..envs.traffic.service.task import Driving
from ..envs.traffic.service.units import AgentDriver
from ..formats.typed import typed
from ..physics import InputError, Leg
from ..physics.network import Call, Network, Route, Service, Trip
from .loader import StoredPolicy, require_trained

FORMAT_VERSION = 1


def as_service_driver(stored: StoredPolicy) -> AgentDriver:
    """For `run_service`. It acts as it was trained to, on the rule that advised it then."""
    require_trained(stored.folder, "policy for a service", "service", "train_service")
    driving = stored.folder.config(Driving, "env")
    actions = action_space(driving.actions)
    network = stored.network_for(observation_space(), actions)
    return AgentDriver(partial(network.actions, space=actions), driving)


@dataclass(frozen=True)
class _Stored:
    format_version: int
    tracks: tuple[tuple[str, float], ...]
    throw_s: float
    routes: tuple[tuple[str, tuple[int, ...], tuple[float, ...], float | None], ...]
    trips: tuple[tuple[str, int, tuple[Call, ...], float], ...]


def service_to_json(service: Service) -> str:
    """All but its lines and its train, which are stored as a leg of each route."""
    network = service.network
    stored = _Stored(
        FORMAT_VERSION,
        tuple(zip(network.track_names, network.track_lengths_m, strict=True)),
        network.throw_s,
        tuple((x.name, x.tracks, x.starts_m, x.first_platform_m) for x in network.routes),
        tuple((x.name, x.route, x.calls, x.delay_s) for x in service.trips),
    )
    return json.dumps(vars(stored))


def service_from_json(text: str, legs: Sequence[Leg]) -> Service:
    """From `service_to_json`, and a leg of each route."""
    try:
        plain = json.loads(text.lstrip("\ufeff"))
        if typed(int, plain["format_version"], "format_version") > FORMAT_VERSION:
            raise InputError("its format is of a later release, so upgrade vcts-gym")
        own = typed(_Stored, plain)
        pairs = zip(own.routes, legs, strict=True)
        routes = tuple(Route(each[0], leg.line, *each[1:]) for each, leg in pairs)
        trips = tuple(Trip(*each) for each in own.trips)
        _require_known(routes, trips, len(own.tracks))
        names, lengths_m = zip(*own.tracks, strict=True)
        return Service(Network(names, lengths_m, routes, own.throw_s), trips, legs[0].train)
    except (ValueError, KeyError, TypeError) as error:
        raise InputError(
            f"The run's inputs/service.json does not open ({error}): restore it from a copy."
        ) from None


def _require_known(routes: Sequence[Route], trips: Sequence[Trip], tracks: int) -> None:
    """The kernels trust every index."""
    for route in routes:
        if len(route.tracks) != len(route.starts_m) or not set(route.tracks) <= set(range(tracks)):
            raise InputError(f"route {route.name!r} names a track that it lacks")
    if not trips:
        raise InputError("it has no trip")
    for trip in trips:
        stops = routes[trip.route].line.stops if 0 <= trip.route < len(routes) else ()
        if not 0 <= trip.calls[0].stop < trip.calls[-1].stop < len(stops):
            raise InputError(f"trip {trip.name!r} names a route or a stop that it lacks")
