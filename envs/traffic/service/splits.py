"""The generated services to learn on, and the frozen ones to be judged on."""

from dataclasses import dataclass, replace
from functools import cache
from random import Random

from ....formats import read_train
from ....physics import InputError
from ....physics.errors import require_count
from ....physics.network import Service
from ....planning.service.generator import SHAPES, generated_metro, generated_service
from ....planning.service.timetable import later
from ....simulation.service.layout import entry_order

SPLITS = {"test": range(64), "validation": range(64, 96)}
"""The seeds of their networks. Training takes those from `_FIRST_TRAINED` on."""
LOADS = {"light": (0.3, 0.7), "saturated": (1.0, 1.5)}
"""Frequencies, over about what a platform for one unit can take."""
_FIRST_TRAINED, _FROZEN_UNITS, _MOST_WINDOWS = 1000, 24, 32


@dataclass(frozen=True)
class ServiceInstance:
    """A service, and the `seed` of its dwells and true trains. Scores are summed up by `kind`."""

    service: Service
    seed: int
    kind: str
    name: str


@cache
def frozen_services(split: str, first: int | None = None) -> tuple[ServiceInstance, ...]:
    """The "test" or "validation" split, of 24 units each. The `LOADS` take turns."""
    if split not in SPLITS:
        raise InputError(f"split is {split!r}: choose one of {', '.join(SPLITS)}.")
    instances = []
    for number, seed in enumerate(SPLITS[split][:first]):
        kind = list(LOADS)[seed % 2]
        service = _generated(seed, _FROZEN_UNITS, LOADS[kind])
        instances.append(ServiceInstance(service, seed, kind, f"{split} {number}"))
    return tuple(instances)


@cache
def training_services(count: int, units: int) -> tuple[Service, ...]:
    """Networks that are in neither split, with `units` each, under any load."""
    require_count("networks", count, 1, 10_000)
    require_count("units", units, 1, 1000)
    seeds = range(_FIRST_TRAINED, _FIRST_TRAINED + count)
    return tuple(_generated(seed, units, (0.3, 1.6)) for seed in seeds)


def own_instances(service: Service, split: str) -> tuple[ServiceInstance, ...]:
    """A user's service, under the dwells of a quarter of a split's seeds."""
    return tuple(ServiceInstance(service, x, "own", f"seed {x}") for x in SPLITS[split][::4])


def windows(service: Service, units: int) -> tuple[Service, ...]:
    """Episodes to train on, each of so many trips that follow one another. They overlap."""
    trips = [service.trips[index] for index in entry_order(service)]
    spare, found = max(len(trips) - units, 0), []
    for first in range(0, spare + 1, spare // _MOST_WINDOWS + 1):
        own = trips[first : first + units]
        start_s = min(trip.calls[0].arrival_s for trip in own)
        moved = (replace(trip, calls=later(trip.calls, -start_s)) for trip in own)
        found.append(service._replace(trips=tuple(moved)))
    return tuple(found)


def _generated(seed: int, units: int, loads: tuple[float, float]) -> Service:
    """Half go through the `SHAPES`. The rest are metros, half of them with the built-in unit."""
    load, turn = round(Random(f"load {seed}").uniform(*loads), 2), seed // 2
    if turn % 2:
        return generated_service(seed, list(SHAPES)[turn // 2 % len(SHAPES)], units, load)
    return generated_metro(seed, units, load, _unit() if turn % 4 else None)


_unit = cache(lambda: read_train("unit"))
