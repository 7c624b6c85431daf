"""Distributed MPC: each train solves its own QP against the forecasts of both its neighbours."""

from dataclasses import dataclass

from ...physics.jit import kernel
from ...physics.line import Array
from ...physics.ranges import NonNegative
from ...physics.records import Records
from ...planning.spacing import GapTerms, wanted_gap
from .interface import Command, Controller, Observation, Task
from .mpc import Mpc, MpcSettings
from .neighbours import neighbour_motion

_MOST_PULL_M = 0.5  # A train that has dropped far behind must not hold up the rest.


@dataclass(frozen=True)
class DmpcSettings(MpcSettings):
    """`behind_weight` is the cost of the error to the train behind, against 1 for the one ahead."""

    behind_weight: NonNegative = 0.25

    def __call__(self, task: Task) -> Controller:
        return Dmpc(task, self)


class Dmpc:
    """Weighted squared errors to two targets have the same minimum as the error to their mean."""

    def __init__(self, task: Task, settings: DmpcSettings) -> None:
        self._task, self._mpc, self._terms = task, Mpc(task, settings), task.spacing.terms
        self._share = settings.behind_weight / (1 + settings.behind_weight)

    def __call__(self, seen: Observation) -> Command:
        task, target = self._task, self._mpc.guidance(seen)
        if seen.behind is not None and not task.may_stray:
            behind = neighbour_motion(task, seen, len(target) - 1, ahead=False)
            _blend(target, behind, self._terms, task.leg.train.length_m, self._share, task.cycle_s)
        return self._mpc.track(seen, target)


@kernel
def _blend(
    target: Records, behind: Array, terms: GapTerms, length: float, share: float, cycle: float
) -> None:
    # Where the wanted gap grows with speed, the train behind mends its error by a change of speed
    # alone, and a pull on this one would only rock the pair.
    share /= 1 + (terms.headway + 2 * terms.own_braking * target[0].speed) ** 2
    before = 0.0
    for step in range(len(target)):
        place = behind[0, step] + length + wanted_gap(terms, behind[1, step], target[step].speed)
        pull = share * min(max(place - target[step].position, -_MOST_PULL_M), _MOST_PULL_M)
        target[step].position += pull
        if step > 0:
            target[step].speed = max(target[step].speed + (pull - before) / cycle, 0.0)
        if step == 1:
            target[0].speed = max(target[0].speed + (pull - before) / cycle, 0.0)
        before = pull
