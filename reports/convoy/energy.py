"""What a set's energy is compared with."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...planning.drivers import Objective
from ...planning.plan import Plan
from ...planning.sets import TrainSet
from ..judge import Figures, figures


class Energy(NamedTuple):
    """The work at the wheel, and the electrical energy drawn less that regenerated."""

    traction_kwh: float
    net_kwh: float | None
    """None unless every train has a traction efficiency."""

    @classmethod
    def total(cls, parts: Iterable["Energy"]) -> "Energy":
        """The sum over trains or legs. It has a net energy only if all of them have."""
        traction, net = zip(*parts, strict=True)
        return cls(sum(traction), None if None in net else sum(net))

    @classmethod
    def of(cls, trip: Figures) -> "Energy":
        """The two energies among a trip's figures."""
        return cls(trip.energy_kwh, trip.net_kwh)

    def spent_kwh(self, objective: Objective) -> float:
        """The one that `objective` counts. Traction work stands in for an unknown net energy."""
        return (
            self.net_kwh if objective == "net" and self.net_kwh is not None else self.traction_kwh
        )


class Baselines(NamedTuple):
    """Each is for the trains' models. What a trip does not have is left empty."""

    objective: Objective = "traction"
    planned: tuple[Energy, ...] = ()
    """What each train's part in the plan costs."""
    optimum: Energy | None = None
    """The least total for this set, spacing and timetable."""
    elastic: Energy | None = None
    """Beside a constant gap: the least total within `window_m`."""
    window_m: tuple[float, float] | None = None
    least_s: float | None = None
    """Of a set that shares its platforms: its least running time ..."""
    joined_s: float | None = None
    """... and that of its units joined into one train."""

    @classmethod
    def total(cls, legs: Sequence["Baselines"]) -> "Baselines":
        """Of a journey. It has only what all of its legs have."""

        def summed(parts: Sequence[Energy | None]) -> Energy | None:
            return Energy.total(filter(None, parts)) if all(parts) else None

        objectives, planned, optima, elastic, windows, *times = zip(*legs, strict=True)
        by_train = tuple(map(Energy.total, zip(*planned, strict=False)))
        times_s = (sum(each) if all(each) else None for each in times)
        return cls(objectives[0], by_train, summed(optima), summed(elastic), windows[0], *times_s)


def planned_energies(train_set: TrainSet, plan: Plan) -> tuple[Energy, ...]:
    """What each train's model spends on its part of the plan, leader first."""
    return tuple(
        Energy.of(figures(member.leg, train_set.plan_of(plan, index).trajectory(member.leg)))
        for index, member in enumerate(train_set.members)
    )


def percent_above(kwh: float, base_kwh: float, floor_kwh: float) -> float:
    """Down a hill a trip may cost next to nothing, so the excess is a share of a floor at least."""
    return 100 * (kwh - base_kwh) / max(abs(base_kwh), floor_kwh, 1e-3)
