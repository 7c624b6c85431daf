"""The task `service` as a batch of worlds, in each of which units enter and leave."""

from typing import Any

import numpy as np

from ....physics.errors import require_count
from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.records import Records
from ....simulation.service.layout import Outcome
from ...leader.actions import action_space, handle_levels
from ...shells.batch import Batch, Flags, Options, Pixels, Worlds
from ..observations import Observation
from .observations import observation_space
from .task import Episodes, ServiceTask, failure_cost
from .units import UnitAgents


class ServiceBatch(Batch):
    """Agent `unit_N` is the Nth unit to enter. Its reward is minus its share of the run's cost.

    The options `service`, an index, and `dwell_seed` fix what an episode would draw.
    """

    options = ("service", "dwell_seed")

    def __init__(self, task: ServiceTask, worlds: int) -> None:
        require_count("worlds", worlds, 1, 2**20)
        self.task, self.episodes = task, Episodes(task, worlds)
        self.units = UnitAgents(self.episodes, task.driving)
        names = [f"unit_{index}" for index in range(self.units.shape[1])]
        super().__init__(worlds, observation_space(), action_space(task.driving.actions), names)
        self.decision_s = task.settings.decision_cycles * task.settings.cycle_s
        self._paid = np.zeros(self.shape)  # In kWh.
        self._active = np.zeros(self.shape, bool)

    def start(self, worlds: Worlds, options: Options) -> None:
        episodes, most = self.episodes, (len(self.task.services) - 1, 2**53)
        for key, limit in zip(self.options, most, strict=True):
            for value in np.ravel(options.get(key, ())).tolist():
                require_count(f"The reset option {key!r}", value, 0, limit)
        given = {key: self.numbers(options, key, worlds).astype(int) for key in options}
        for row, world in enumerate(worlds.tolist()):
            *drawn, price = episodes.drawn(self.generators[world])
            pairs = zip(self.options, drawn, strict=True)
            service, seed = (int(given[key][row]) if key in given else x for key, x in pairs)
            episodes.begin(world, service, seed, price)
        self._paid[worlds], self.units.guides.trains["stages"][worlds] = 0.0, 0
        episodes.advance(episodes.rules, 0, worlds)
        self.observations[worlds], self._active[worlds] = 0.0, self.units.active()[worlds]
        self.units.observe(self.observations, worlds)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        episodes, acting = self.episodes, self._active
        flat = np.reshape(actions, -1) if np.shape(actions)[:2] == self.shape else actions
        self.units.apply(
            handle_levels(flat, self.task.driving.actions, acting.size).reshape(self.shape)
        )
        episodes.advance(episodes.rules)
        self.units.observe(self.observations, episodes.running.nonzero()[0])
        rewards, terminated = np.zeros(self.shape), np.zeros(self.shape, bool)
        _settle(
            episodes.traffic.units, episodes.traffic.tallies, episodes.simulator.cabs,
            failure_cost(episodes.operation["price"]), episodes.planned, self._paid, acting,
            self.observations, rewards, terminated,
        )  # fmt: skip
        return rewards, terminated, np.zeros(self.shape, bool)

    def active(self) -> Flags:
        return self._active.copy()

    def over(self, ended: Flags) -> Flags:
        return ~self.episodes.running

    def info(self) -> dict[str, Any]:
        """`active` is [world, agent]. The rest is [world], and the `figures` of the run so far."""
        clocks, cycle_s = self.episodes.simulator.state.cabs.clocks, self.task.settings.cycle_s
        return {
            "active": self.active(),
            "time_s": clocks["cycle"] * cycle_s,
        } | self.episodes.figures()

    def tables(self) -> dict[str, Any]:
        own, (plant, radio, cabs, _) = self.episodes, self.episodes.simulator.state
        parts = {
            "traffic": own.traffic,
            "plant": plant,
            "radio": radio,
            "guides": self.units.guides,
        }
        tables = {f"{x}_{name}": each for x in parts for name, each in parts[x]._asdict().items()}
        tables |= {"cabs": cabs.trains, "commands": cabs.commands, "clocks": cabs.clocks}
        drawn = {"operation": own.operation, "rules": own.rules, "planned": own.planned}
        own_tables = {"paid": self._paid, "active": self._active, "advice": self.units.advice}
        return tables | drawn | own_tables

    def draw(self, world: int) -> Pixels:
        from .rendering import draw

        return draw(self.episodes, world)


@kernel
def _settle(
    units: Records, tallies: Records, cabs: Records, forfeits: Array, planned: Records, paid: Array,
    active: Flags, seen: Observation, rewards: Array, terminated: Flags,
) -> None:  # fmt: skip
    """Charge the units that have acted, and bring `active` up to date. All is [world, ...]."""
    for world in range(len(active)):
        outcome, acting, spent = tallies[world].outcome, 0, 0.0
        for index in range(active.shape[1]):
            if active[world, index]:
                cost, acting = units[world, index].cost, acting + 1
                rewards[world, index] = (paid[world, index] - cost) / planned[world]
                paid[world, index] = cost
            spent += paid[world, index] / planned[world]
        for index in range(active.shape[1]):
            stays = cabs[world, index].active and outcome == Outcome.RUNNING.value
            if active[world, index] and not stays:
                terminated[world, index] = True
                seen[world, index] = 0.0
                if outcome > Outcome.FINISHED.value:  # Those who were there share the rest.
                    rewards[world, index] -= (forfeits[world] - spent) / acting
            active[world, index] = stays
