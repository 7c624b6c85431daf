"""What a train did, whoever drove it."""

from dataclasses import dataclass

from .line import Array


@dataclass(frozen=True, eq=False)
class Trajectory:
    """Samples of one train's front. `force_n` is the mean wheel force until the next sample."""

    time_s: Array
    position_m: Array
    speed_mps: Array
    force_n: Array
