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
from ...shells.batch import Flags
from ..guide import guides_for
from ..observations import Observation
from .observations import SIZE, STAGES, observe_units
from .task import Driving

Agent = Callable[[Observation], Any]
"""From the observations of any number of units, [unit, column], to their actions."""
CORRECTION = 0.4
"""A correcting action of 1 adds this share of a unit's speed to what the rule wants."""
_AT_PLATFORM_MPS = 3 * MOST_WANTED_MPS  # There it adds this, which can overrule any advice.


@lean_kernel
def act(cab: Cab, duty: Duty, level: float, correcting: bool) -> None:
    """Apply an action from -1 to 1. A handle that does not pull holds a unit at its platform."""
    if not correcting:
        duty.level, duty.hold = level, duty.standing and level <= 0
    elif duty.standing:
        # A correction that holds wears off, so that a small one costs little.
        own = level if level > 0 else min(level + duty.waited / LONGEST_HOLD_S, 0.0)
        pursue(duty, duty.wanted + _AT_PLATFORM_MPS * own)
    else:
        pursue(duty, duty.wanted + CORRECTION * cab.speed * level)


@kernel
def _act_all(cabs: Records, duties: Records, levels: Array, correcting: bool) -> None:
    for world in range(len(duties)):
        for index in range(duties.shape[1]):
            if cabs[world, index].active:
                act(cabs[world, index], duties[world, index], levels[world, index], correcting)


class Units:
    """The units of `worlds`, as arrays of [world, unit] in their order of entry."""

    def __init__(self, worlds: ServiceWorlds, driving: Driving) -> None:
        self.worlds, self.driving, self.shape = worlds, driving, worlds.traffic.units.shape
        self.guides = guides_for(*self.shape, stages=STAGES, prices=2)

    def active(self) -> Flags:
        """Which are on the line, in a world that is still running."""
        return self.worlds.simulator.cabs["active"] & self.worlds.running[:, None]

    def observe(self, out: Observation) -> None:
        """Fill the rows of `out` of those that are on the line: [world, unit, column].

        It must still hold their last observations, of which some columns are kept for a while.
        """
        worlds = self.worlds
        observe_units(
            worlds.traffic, worlds.operation, worlds.simulator.state.cabs, self.guides, out
        )

    def apply(self, levels: Array) -> None:
        """Act for the next decision, by levels from -1 to 1."""
        cabs, duties = self.worlds.simulator.cabs, self.worlds.traffic.duties
        _act_all(cabs, duties, levels, self.driving.correcting)

    def follow(self, agent: Agent, seen: Observation) -> None:
        """Let an agent make the next decision. `seen` is room for the observations."""
        active, levels = self.active(), np.zeros(self.shape)
        if count := int(active.sum()):
            self.observe(seen)
            levels[active] = handle_levels(agent(seen[active]), self.driving.actions, count)
            self.apply(levels)


class AgentDriver:
    """An agent as a driver for `run_service`."""

    def __init__(self, agent: Agent, driving: Driving) -> None:
        self.agent, self.driving = agent, driving
        self._units: Units | None = None

    def rule(self, price_kwh_per_s: float) -> Rule:
        """The rule that advises it."""
        return self.driving.rule(price_kwh_per_s)

    def __call__(self, worlds: ServiceWorlds) -> None:
        if self._units is None or self._units.worlds is not worlds:
            self._units = Units(worlds, self.driving)
            self._seen = np.zeros((*self._units.shape, SIZE), np.float32)
        self._units.follow(self.agent, self._seen)
