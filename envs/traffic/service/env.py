"""The keywords of `parallel_env("service")` and `batch_env("service")`."""

from dataclasses import fields
from typing import Any

from ....formats.typed import plain, typed
from ....simulation.service import ServiceSettings
from ..keywords import conditions_of, task_or_keys
from .batch import ServiceBatch
from .splits import frozen_services, training_services
from .task import Driving, ServiceTask


def task_from(
    split: str = "train", networks: int = 64, units: int = 20, conditions: Any = "exact",
    **keys: Any,
) -> ServiceTask:  # fmt: skip
    """From arguments that survive JSON. `keys` are those of `Driving` and `ServiceSettings`.

    `networks` and `units` size the split "train". The others are frozen.
    """
    conditions = conditions_of(conditions)
    own = {each.name: keys.pop(each.name) for each in fields(Driving) if each.name in keys}
    given = {name: plain(value) for name, value in (keys | {"conditions": conditions}).items()}
    settings, driving = typed(ServiceSettings, given), typed(Driving, own)
    if split == "train":
        return ServiceTask(training_services(networks, units), settings, driving)
    return ServiceTask([each.service for each in frozen_services(split)], settings, driving)


def make_batch(worlds: int, task: ServiceTask | None = None, **keys: Any) -> ServiceBatch:
    """It takes a `task`, or the arguments of `task_from`."""
    return ServiceBatch(task_or_keys(ServiceTask, task, keys, task_from), worlds)
