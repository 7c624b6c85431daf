"""The keywords of `parallel_env("service")` and `batch_env("service")`."""

from dataclasses import fields
from typing import Any

from ....formats.typed import plain, typed, unknown
from ....physics import InputError
from ....simulation import CONDITIONS
from ....simulation.service import ServiceSettings
from .batch import ServiceBatch
from .splits import frozen_services, training_services
from .task import Driving, ServiceTask


def task_from(
    split: str = "train", networks: int = 64, units: int = 12, conditions: Any = "exact",
    **keys: Any,
) -> ServiceTask:  # fmt: skip
    """From arguments that survive JSON. `keys` are those of `Driving` and `ServiceSettings`.

    `networks` and `units` size the split "train". The others are frozen.
    """
    if isinstance(conditions, str):
        if conditions not in CONDITIONS:
            raise unknown("conditions", conditions, CONDITIONS)
        conditions = CONDITIONS[conditions]
    own = {each.name: keys.pop(each.name) for each in fields(Driving) if each.name in keys}
    given = {name: plain(value) for name, value in (keys | {"conditions": conditions}).items()}
    settings, driving = typed(ServiceSettings, given), typed(Driving, own)
    if split == "train":
        return ServiceTask(training_services(networks, units), settings, driving)
    return ServiceTask([each.service for each in frozen_services(split)], settings, driving)


def make_batch(worlds: int, task: ServiceTask | None = None, **keys: Any) -> ServiceBatch:
    """It takes a `task`, or the arguments of `task_from`."""
    if task and keys:
        raise InputError(f"There are both a task and {next(iter(keys))!r}: put that in the task.")
    return ServiceBatch(task or task_from(**keys), worlds)
