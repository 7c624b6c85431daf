"""The controllers that can be chosen by name."""

from collections.abc import Callable

from ...physics import InputError
from .interface import ControllerFactory
from .lqr import LqrSettings
from .mpc import MpcSettings
from .pid import PidSettings

CONTROLLERS: dict[str, Callable[..., ControllerFactory]] = {
    "mpc": MpcSettings,
    "pid": PidSettings,
    "lqr": LqrSettings,
}
"""Each name's frozen settings dataclass. Called with a `Task`, an instance builds the controller."""


def controller_named(name: str) -> ControllerFactory:
    """The controller's default settings."""
    if name not in CONTROLLERS:
        raise InputError(f"There is no controller {name!r}: choose from {', '.join(CONTROLLERS)}.")
    return CONTROLLERS[name]()
