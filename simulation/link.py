"""How good the radio between neighbouring trains is."""

import math
from dataclasses import dataclass

from ..physics.ranges import Checked, NonNegative, Share


@dataclass(frozen=True)
class Link(Checked, key="link."):
    """Each message takes `delay` seconds plus up to `jitter_s`, which also reorders them.

    The share `loss` is lost: independently, or in bursts that last `burst_s` on average. Nothing
    gets through that is sent within `blackout_s` after one of `blackout_starts_s`.
    """

    delay: NonNegative = 0.0
    jitter_s: NonNegative = 0.0
    loss: Share = 0.0
    burst_s: NonNegative = 0.0
    blackout_starts_s: tuple[NonNegative, ...] = ()
    blackout_s: NonNegative = 10.0

    def loss_chances(self, cycle_s: float) -> tuple[float, float]:
        """Gilbert's chances of a loss after a delivery, and after a loss."""
        again = max(self.loss, 1 - cycle_s / self.burst_s if self.burst_s else 0.0)
        return self.loss * (1 - again) / (1 - self.loss) if self.loss < 1 else 1.0, again

    def usual_age_s(self, cycle_s: float) -> float:
        """How old the newest message gets, blackouts aside, in all but one cycle in a thousand."""
        again = self.loss_chances(cycle_s)[1]
        lost = math.log(1e-3 / self.loss, again) + 1 if 1e-3 < self.loss < 1 else 0.0
        return cycle_s * (max(math.ceil((self.delay + self.jitter_s) / cycle_s - 1e-9), 1) + lost)

    def silent(self, time_s: float) -> bool:
        """Whether `time_s` lies in a blackout."""
        return any(0 <= time_s - start_s < self.blackout_s for start_s in self.blackout_starts_s)
