"""The settings under `emu`: one train's power units, their models and their controller."""

from dataclasses import dataclass, field
from typing import Annotated

from ..physics import Train
from ..physics.ranges import Checked, between, whole
from .couplers import Formation
from .gpc import GpcSettings
from .identification import IdentificationSettings
from .start import StartSettings

_Cars = Annotated[int, whole(1, 100)]


@dataclass(frozen=True)
class EmuConfig(Checked):
    """`cars` counts those of each unit. Without `log=`, a trial run of `samples` cycles is logged.

    With `compare`, the profile is also driven with each part of the method left out.
    """

    cars: tuple[_Cars, _Cars, _Cars] = (3, 2, 3)
    stiffness_n_per_m: Annotated[float, between(1, 1e11)] = 2e7
    """Each coupler's spring."""
    damping_ns_per_m: Annotated[float, between(1, 1e10)] = 5e6
    """Each coupler's damper."""
    samples: Annotated[int, whole(300, 150_000)] = 15_000
    identification: IdentificationSettings = field(default_factory=IdentificationSettings)
    gpc: GpcSettings = field(default_factory=GpcSettings)
    pid: StartSettings = field(default_factory=StartSettings)
    compare: bool = True

    def formation(self, train: Train) -> Formation:
        """`train` divided into these power units, with these couplers."""
        return Formation(train, self.cars, self.stiffness_n_per_m, self.damping_ns_per_m)
