"""The settings under `emu`: one train's power units, their models and their controller."""

from dataclasses import dataclass, field

from ..physics import InputError, Train
from ..physics.errors import require_count
from .couplers import Formation
from .gpc import GpcSettings
from .identification import IdentificationSettings
from .start import StartSettings


@dataclass(frozen=True)
class EmuConfig:
    """`cars` counts those of each unit. Without `log=`, a trial run of `samples` cycles is logged.

    With `compare`, the profile is also driven with each part of the method left out.
    """

    cars: tuple[int, int, int] = (3, 2, 3)
    stiffness_n_per_m: float = 2e7
    """Each coupler's spring."""
    damping_ns_per_m: float = 5e6
    """Each coupler's damper."""
    samples: int = 15_000
    identification: IdentificationSettings = field(default_factory=IdentificationSettings)
    gpc: GpcSettings = field(default_factory=GpcSettings)
    pid: StartSettings = field(default_factory=StartSettings)
    compare: bool = True

    def __post_init__(self) -> None:
        for count in self.cars:
            require_count("One of cars", count, 1, 100)
        require_count("samples", self.samples, 300, 150_000)
        for name, most in (("stiffness_n_per_m", 1e11), ("damping_ns_per_m", 1e10)):
            if not 1 <= (value := getattr(self, name)) <= most:
                raise InputError(f"{name} is {value:g}: give from 1 to {most:g}.")

    def formation(self, train: Train) -> Formation:
        """`train` divided into these power units, with these couplers."""
        return Formation(train, self.cars, self.stiffness_n_per_m, self.damping_ns_per_m)
