"""What the task `service` is set by, and the worlds in which its episodes run."""

from collections.abc import Sequence
from dataclasses import astuple, dataclass, field, replace
from typing import Any

import numpy as np

from ....physics import InputError
from ....physics.energy import JOULES_PER_KWH
from ....physics.errors import require_positive
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.network import Service
from ....physics.records import Records
from ....simulation.service import ServiceSettings
from ....simulation.service.drivers import TUNED, Rule, RuleRow, tuned_rule
from ....simulation.service.layout import Outcome
from ....simulation.service.loop import ServiceWorlds
from .adviser import TUNED as TUNED_ADVISER
from .splits import training_services

Rules = tuple[tuple[float, ...], ...]
"""Rows of a price, and then the numbers of the `Rule` for it."""
TRAINING_CYCLE_S = 1.0
_FIGURES = "drawn_kwh", "regenerated_kwh", "reused_kwh", "cost", "mean_late_s"
_FAILED_KWH, _FAILED_S = 100.0, 3600.0


@dataclass(frozen=True)
class Driving:
    """What an action means. A policy must be run as it was trained."""

    actions: str = "continuous"
    """`discrete` notches, or a `continuous` level from -1 to 1."""
    correcting: bool = False
    """The action changes the speed that the adviser wants, and does not set the handle itself."""
    rules: Rules = tuple((price, *astuple(rule)) for price, rule in TUNED.items())
    """Those of the rule that advises. By default it is today's `rule`."""
    adviser: tuple[float, ...] = TUNED_ADVISER
    """The numbers of the `Adviser`, which builds on that rule."""

    def __post_init__(self) -> None:
        if self.actions not in ("discrete", "continuous"):
            raise InputError(f"actions is {self.actions!r}: choose one of discrete, continuous.")
        if {len(row) for row in self.rules} != {1 + len(astuple(Rule()))}:
            raise InputError("rules needs rows of a price and a rule's numbers: leave it out.")
        if len(self.adviser) != len(TUNED_ADVISER) or not np.isfinite(self.adviser).all():
            raise InputError(f"adviser needs {len(TUNED_ADVISER)} numbers: leave it out.")

    def rule(self, price_kwh_per_s: float) -> Rule:
        """The rule that advises at a price."""
        return tuned_rule(price_kwh_per_s, {row[0]: Rule(*row[1:]) for row in sorted(self.rules)})


@dataclass(frozen=True, eq=False)
class ServiceTask:
    """Each episode draws one of `services`, one of `prices` in kWh a second, and its dwells.

    Without `prices`, the price is that of `settings`.
    """

    services: Sequence[Service]
    settings: ServiceSettings = field(default_factory=ServiceSettings)
    driving: Driving = field(default_factory=Driving)
    prices: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if not self.services:
            raise InputError("The task has no service: give at least one.")
        object.__setattr__(self, "prices", tuple(self.prices) or (self.settings.price_kwh_per_s,))
        for price in self.prices:
            require_positive("A price of a second", price, or_zero=True)

    @classmethod
    def generated(cls, networks: int = 384, units: int = 20) -> "ServiceTask":
        """So many training networks, with so many units on each."""
        return cls(training_services(networks, units))


def failure_cost(price_kwh_per_s: Any) -> Any:
    """The kWh that a failed run is charged for each arrival."""
    return _FAILED_KWH + _FAILED_S * price_kwh_per_s


class Episodes(ServiceWorlds):
    """Worlds for a task, each with its own price and the rule for that."""

    def __init__(self, task: ServiceTask, worlds: int) -> None:
        super().__init__(task.services, task.settings, worlds)
        self.task, self.rules = task, RuleRow.table(worlds)
        self.planned = np.ones(worlds, np.int64)
        """[world]: the arrivals of its whole service."""
        self._arrivals = [sum(len(trip.calls) - 1 for trip in x.trips) for x in task.services]
        self._rules: dict[float, Records] = {}

    def begin(self, world: int, service: int, seed: int, price: float) -> None:
        """Begin one of the task's services. The seed decides the dwells and the true trains."""
        if price not in self._rules:
            self._rules[price] = self.task.driving.rule(price).packed
        self.reset(world, service, seed)
        self.operation["price"][world], self.rules[world] = price, self._rules[price][0]
        self.planned[world] = self._arrivals[service]

    def drawn(self, generator: np.random.Generator) -> tuple[int, int, float]:
        """The arguments of `begin` for a random episode. Its seed is none of a frozen split."""
        service, price = generator.integers([len(self.services), len(self.task.prices)]).tolist()
        return service, int(generator.integers(2**40, 2**53)), self.task.prices[price]

    def begin_pairs(self, generator: np.random.Generator) -> None:
        """Begin one random episode in each two neighbouring worlds."""
        for world in range(0, len(self.rules), 2):
            episode = self.drawn(generator)
            self.begin(world, *episode)
            self.begin(world + 1, *episode)

    @property
    def failed(self) -> np.ndarray:
        """[world]: whether a collision, a stall or a deadlock has ended it."""
        return self.traffic.tallies["outcome"] > Outcome.FINISHED.value

    def figures(self) -> dict[str, Any]:
        """Of each world's run so far. The numbers are for each arrival, and see `failure_cost`."""
        figures, outcomes = (
            np.empty((len(_FIGURES), len(self.rules))),
            self.traffic.tallies["outcome"],
        )
        _fill_figures(self.traffic.tallies, self.operation, figures)
        return dict(zip(_FIGURES, figures, strict=True)) | {
            "collided": outcomes == Outcome.COLLISION.value,
            "failed": outcomes > Outcome.FINISHED.value,
        }

    def paired_returns(self) -> tuple[Array, int]:
        """Once all have ended: returns for a search, [pair, 2], and the units' decisions.

        The logarithm lets light and heavy units, and both prices, count alike.
        """
        units, calls = self.traffic.units, self.traffic.calls
        entered = np.take_along_axis(calls["arrived"], units["first_call"], axis=1)
        left = np.take_along_axis(calls["departed"], units["last_call"], axis=1)
        decisions = np.nansum((left - entered)[units["last_call"] > 0]) / self.settings.decision_s
        return -np.log1p(self.figures()["cost"]).reshape(-1, 2), max(int(decisions), 1)


@kernel
def _fill_figures(tallies: Records, operations: Records, out: Array) -> None:
    for world in range(len(tallies)):
        tally, price = tallies[world], operations[world].price
        arrivals = max(tally.arrivals, 1)
        for row, joules in enumerate((tally.drawn, tally.regenerated, tally.reused)):
            out[row, world] = joules / JOULES_PER_KWH / arrivals
        out[4, world] = tally.late / arrivals
        out[3, world] = out[0, world] - out[2, world] + price * out[4, world]
        if tally.outcome > Outcome.FINISHED.value:
            out[3, world] = _FAILED_KWH + _FAILED_S * price


def coarse(task: ServiceTask, cycle_s: float = TRAINING_CYCLE_S) -> ServiceTask:
    """The task with a longer cycle, which trains faster."""
    return replace(task, settings=replace(task.settings, cycle_s=cycle_s))
