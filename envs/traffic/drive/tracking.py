"""`tracking`: a conventional ATO. It plans once, for the model train, and follows that plan."""

from dataclasses import astuple, dataclass

import numpy as np

from ....physics.errors import require_positive
from ....physics.forces import wheel_force
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.track import ground_at, grounds_between
from ....simulation.ato import force_for_rate, latency, predict
from ....simulation.cab import Cabs, track_of
from ...shells.batch import Worlds
from ..guide import guides_for, lay_out
from ..preview import CRAWL_MPS
from .mpc import STAGES
from .optimum import grid_for, least_energy
from .runs import CabView, Handles

_FINENESS = 3.0


@dataclass(frozen=True)
class Tracking:
    """The defaults are tuned on the validation split, by `benchmarks.tune_drive`."""

    response_s: float = 1.6
    """The time constant with which it removes an error in speed."""
    catch_up: float = 0.781
    """It makes up an error in time within this share of the time left."""
    coasting_band: float = 0.00678
    """Where the plan coasts, it does not pull until it is slower by this share."""
    braking_band: float = 0.382
    """It does not brake until it is faster by this share."""
    margin: float = 0.00309
    """It plans to arrive early, by this share of the time that it has to spare."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            zero = name not in ("response_s", "catch_up")
            require_positive(f"tracking.{name}", value, or_zero=zero)

    def __call__(self, onboard: CabView) -> Handles:
        cabs, told = onboard.cabs, onboard.guides.trains[:, 0]
        own, plans = guides_for(1, 1, STAGES, 2), np.full((len(told), 4, STAGES), np.inf)
        for world, guide in enumerate(told):
            one = cabs._replace(trains=cabs.trains[world:], commands=cabs.commands[world:])
            fastest_s = min(lay_out(one, own, 0, 0, _FINENESS), guide.due_s)
            stages, kind = own.stages[0, 0, : own.trains[0, 0].stages], one.trains[0, 0].kind
            edges = stages["start"].copy()
            grounds = grounds_between(cabs.tracks[kind, : cabs.kinds[kind].sections], edges)
            ceiling = np.append(0.0, stages["permitted"][1:])
            grid = grid_for(cabs.models[kind], guide.belief, edges, grounds, ceiling)
            allowed_s = guide.due_s - 1 - min(self.margin, 1) * (guide.due_s - fastest_s)
            run = least_energy(grid, "net" if guide.net else "traction", allowed_s)
            left_s = np.nan_to_num(run.time_s[-1] - run.time_s + guide.due_s - 1 - allowed_s)
            left_s -= (guide.due_s - 1 - allowed_s) * (edges - edges[0]) / np.ptp(edges)
            plans[world, :, : len(edges)] = edges, run.speed_mps, left_s, run.force_n
        packed, gains = tuple(cabs), tuple(map(float, astuple(self)))
        return lambda moving: _levels(packed, plans, told["due_s"].copy(), gains, moving)


@kernel
def _levels(onboard: tuple, plans: Array, due_s: Array, gains: tuple, moving: Worlds) -> Array:
    cabs, levels = Cabs(*onboard), np.zeros(len(moving))
    response_s, catch_up, coasting_band, braking_band, _ = gains
    for row, world in enumerate(moving):
        cab = cabs.trains[world, 0]
        edges, speeds, lefts, forces = (
            plans[world, 0],
            plans[world, 1],
            plans[world, 2],
            plans[world, 3],
        )
        model, ground = cabs.models[cab.kind], ground_at(track_of(cabs, cab.kind), cab.position)
        next_ = predict(cabs, world, 0, ground)
        position = min(next_.position + next_.speed / 2, cab.stop - 1e-3)
        at = max(np.searchsorted(edges, position, "right") - 1, 0)
        along = max(position - edges[at], 0.0) / (edges[at + 1] - edges[at])
        planned = np.sqrt(speeds[at] ** 2 + along * (speeds[at + 1] ** 2 - speeds[at] ** 2))
        left_s = (
            due_s[world] - cabs.clocks[world].cycle * cabs.bounds[0].cycle - latency(cabs) - 0.5
        )
        needed_s = lefts[at] + along * (lefts[at + 1] - lefts[at])
        late = (needed_s - left_s) / (catch_up * needed_s + 2.0)
        wanted = max(planned * min(max(1 + late, 0.3), 2.0), CRAWL_MPS)
        # The ATO itself brakes for limits and the stop, so only traction is fed forward.
        force, traction = max(forces[at], 0.0), wheel_force(model, next_.speed, ground, 1.0)
        error = wanted - next_.speed - (next_.speed > 0) * next_.rate / 2
        if force < 0.01 * traction and error > 0 and next_.speed > CRAWL_MPS:
            error = max(error - coasting_band * wanted, 0.0)
        force += force_for_rate(cab, model, error / response_s)
        if force >= 0:
            levels[row] = min(force / max(traction, 1.0), 1.0)
        elif error < -braking_band * wanted:
            force = force_for_rate(cab, model, (error + braking_band * wanted) / response_s)
            levels[row] = max(
                force / max(-wheel_force(model, next_.speed, ground, -1.0), 1.0), -1.0
            )
    return levels
