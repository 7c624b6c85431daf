"""The controllers that can be chosen by name."""

from collections.abc import Callable

from ...physics import InputError
from .adaptive_dmpc import AdaptiveDmpcSettings
from .car_following.fusion import McfSettings, OpoMcfSettings
from .car_following.single import CaccSettings, FvdSettings, IdmSettings
from .dmpc import DmpcSettings
from .interface import ControllerFactory
from .lqr import LqrSettings
from .mpc import MpcSettings
from .nmpc import NmpcSettings
from .pid import PidSettings
from .pso_mpc import PsoMpcSettings
from .smc import SmcSettings

CONTROLLERS: dict[str, Callable[..., ControllerFactory]] = {
    "pso_mpc": PsoMpcSettings,
    "mpc": MpcSettings,
    "dmpc": DmpcSettings,
    "nmpc": NmpcSettings,
    "pid": PidSettings,
    "lqr": LqrSettings,
    "smc": SmcSettings,
    "adaptive_dmpc": AdaptiveDmpcSettings,
    "idm": IdmSettings,
    "cacc": CaccSettings,
    "fvd": FvdSettings,
    "mcf_dmpc": McfSettings,
    "opo_mcf_dmpc": OpoMcfSettings,
}
"""Each name's settings dataclass. Called with a `Task`, an instance builds the controller."""


def controller_named(name: str) -> ControllerFactory:
    """The controller's default settings."""
    if name not in CONTROLLERS:
        raise InputError(f"There is no controller {name!r}: choose from {', '.join(CONTROLLERS)}.")
    return CONTROLLERS[name]()
