"""A service's policy as a driver, and the service that a run folder keeps of a user's line."""

import json
from collections.abc import Sequence
from functools import partial

from ..envs.leader.actions import action_space
from ..envs.traffic.service.observations import observation_space
from ..envs.traffic.service.task import Driving
from ..envs.traffic.service.units import AgentDriver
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


def service_to_json(service: Service) -> str:
    """All but its lines and its train, which are stored as a leg of each route."""
    network = service.network
    return json.dumps({
        "format_version": FORMAT_VERSION,
        "tracks": list(zip(network.track_names, network.track_lengths_m, strict=True)),
        "throw_s": network.throw_s,
        "routes": [(each.name, each.tracks, each.starts_m) for each in network.routes],
        "trips": [(each.name, each.route, each.calls, each.delay_s) for each in service.trips],
    })  # fmt: skip


def service_from_json(text: str, legs: Sequence[Leg]) -> Service:
    """From `service_to_json`, and a leg of each route."""
    try:
        own = json.loads(text)
        if own["format_version"] != FORMAT_VERSION:
            raise InputError("its format is of a later release, so upgrade vcts-gym")
        routes = tuple(
            Route(name, leg.line, tuple(tracks), tuple(starts_m))
            for (name, tracks, starts_m), leg in zip(own["routes"], legs, strict=True)
        )
        trips = tuple(
            Trip(name, route, tuple(Call(*each) for each in calls), delay_s)
            for name, route, calls, delay_s in own["trips"]
        )
        names, lengths_m = zip(*own["tracks"], strict=True)
        return Service(Network(names, lengths_m, routes, own["throw_s"]), trips, legs[0].train)
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise InputError(
            f"The run's inputs/service.json does not open ({error}): restore it from a copy."
        ) from None
