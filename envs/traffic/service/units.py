"""Between agents and the units of some worlds: observations in, and actions out."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ....physics.jit import kernel, lean_kernel
from ....physics.line import Array
from ....physics.records import Records
from ....simulation.cab import Cab
from ....simulation.service.drivers import MOST_WANTED_MPS, Rule
from ....simulation.service.duty import Duty, pursue
from ....simulation.service.loop import ServiceWorlds
from ....simulation.service.stations import LONGEST_HOLD_S
from ...leader.actions import handle_levels
from ...shells.batch import Flags, Worlds
from ..guide import guides_for
from ..observations import Observation
from .adviser import Adviser, SpeedAdvice, advise_units
from .events import forecast_for
from .legs import plans_of
from .observations import SIZE, STAGES, observe_units
from .task import Driving

Agent = Callable[[Observation], Any]
"""From the observations of any number of units, [unit, column], to their actions."""
CORRECTION = 0.4
"""A correcting action of 1 adds this share of a unit's speed to what the adviser wants, and
triples the spare power that it takes."""
_AT_PLATFORM_MPS = 3 * MOST_WANTED_MPS  # There it adds this, which can overrule any advice.


@lean_kernel
def correct(cab: Cab, duty: Duty, advice: SpeedAdvice, level: float) -> None:
    """Apply a correcting action from -1 to 1."""
    if duty.standing:
        # A correction that holds wears off, so that a small one costs little.
        own = level if level > 0 else min(level + duty.waited / LONGEST_HOLD_S, 0.0)
        pursue(duty, advice.paid + _AT_PLATFORM_MPS * own)
    else:
        change, spare = CORRECTION * cab.speed * level, advice.spare * (1 + 2 * level)
        pursue(duty, max(advice.paid + change, min(advice.free + change, spare)))


@kernel
def _act(cabs: Records, duties: Records, advice: Records, levels: Array, correcting: bool) -> None:
    for world in range(len(duties)):
        for index in range(duties.shape[1]):
            cab, duty, level = cabs[world, index], duties[world, index], levels[world, index]
            if cab.active and correcting:
                correct(cab, duty, advice[world, index], level)
            elif cab.active:  # A handle that does not pull holds a unit at its platform.
                duty.level, duty.hold = level, duty.standing and level <= 0


class UnitAgents:
    """The units of `worlds`, as arrays of [world, unit] in their order of entry."""

    def __init__(self, worlds: ServiceWorlds, driving: Driving) -> None:
        self.worlds, self.driving, self.shape = worlds, driving, worlds.traffic.units.shape
        self.guides = guides_for(*self.shape, stages=STAGES, prices=2)
        self.advice = SpeedAdvice.table(np.prod(self.shape)).reshape(self.shape)
        self.advisers = np.array([driving.adviser] * self.shape[0], Adviser.layout)
        """[world] of `Adviser`."""
        if driving.correcting:
            self._plans = tuple(plans_of(worlds))
            self.forecast = forecast_for(worlds.traffic, worlds.stations)
            """That of the world which was advised last."""

    def active(self) -> Flags:
        """Which are on the line, in a world that is still running."""
        return self.worlds.simulator.cabs["active"] & self.worlds.running[:, None]

    def advise(self, chosen: Worlds) -> None:
        """Fill in the `advice` of some worlds, once before each decision."""
        own = self.worlds
        advise_units(
            tuple(own.traffic), own.operation, tuple(own.simulator.state.cabs), self._plans,
            tuple(self.forecast), self.advisers, chosen, self.advice,
        )  # fmt: skip

    def observe(self, out: Observation, chosen: Worlds) -> None:
        """Fill the rows of the `chosen` worlds' units that are on the line: [world, unit, column].

        `out` must still hold their last observations, of which some columns are kept for a while.
        """
        own = self.worlds
        if self.driving.correcting:
            self.advise(chosen)
        observe_units(
            tuple(own.traffic), own.operation, tuple(own.simulator.state.cabs), tuple(self.guides),
            self.advice, chosen, out,
        )  # fmt: skip

    def apply(self, levels: Array) -> None:
        """Act for the next decision, by levels from -1 to 1."""
        cabs, duties = self.worlds.simulator.cabs, self.worlds.traffic.duties
        _act(cabs, duties, self.advice, levels, self.driving.correcting)

    def follow(self, agent: Agent, seen: Observation) -> None:
        """Let an agent make the next decision. `seen` is room for the observations."""
        active, levels = self.active(), np.zeros(self.shape)
        if count := int(active.sum()):
            self.observe(seen, np.flatnonzero(self.worlds.running))
            levels[active] = handle_levels(agent(seen[active]), self.driving.actions, count)
            self.apply(levels)


class AgentDriver:
    """An agent as a driver for `run_service`."""

    def __init__(self, agent: Agent, driving: Driving) -> None:
        self.agent, self.driving = agent, driving
        self._units: UnitAgents | None = None

    def rule(self, price_kwh_per_s: float) -> Rule:
        """The rule that advises it."""
        return self.driving.rule(price_kwh_per_s)

    def __call__(self, worlds: ServiceWorlds) -> None:
        if self._units is None or self._units.worlds is not worlds:
            self._units = UnitAgents(worlds, self.driving)
            self._seen = np.zeros((*self._units.shape, SIZE), np.float32)
        self._units.follow(self.agent, self._seen)


def adviser_alone(**numbers: float) -> AgentDriver:
    """The driver that corrects nothing, as a policy before training. `numbers` replace its own."""
    own = dict(zip(Adviser.layout.names or (), Driving().adviser, strict=True)) | numbers
    driving = Driving(correcting=True, adviser=tuple(own.values()))
    return AgentDriver(lambda seen: np.zeros(len(seen)), driving)


def named_driver(name: str) -> AgentDriver | str:
    """The adviser, or else the name of one of the simulation's own drivers."""
    return adviser_alone() if name == "adviser" else name
