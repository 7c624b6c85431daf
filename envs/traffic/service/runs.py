"""Drivers on many services at once."""

from collections.abc import Sequence

import numpy as np

from ....physics.line import Array
from ....simulation.service import ServiceSettings
from ....simulation.service.drivers import Rule
from ....simulation.service.run import rule_of
from .observations import SIZE
from .splits import ServiceInstance
from .task import Episodes, ServiceTask
from .units import AgentDriver, UnitAgents


class Contest:
    """Runs each driver on the same `instances`, with the same dwells."""

    def __init__(
        self, instances: Sequence[ServiceInstance], settings: ServiceSettings | None = None
    ) -> None:
        self.instances, settings = instances, settings or ServiceSettings()
        services = list({id(each.service): each.service for each in instances}.values())
        self._places = [[id(x) for x in services].index(id(each.service)) for each in instances]
        self.episodes = Episodes(ServiceTask(services, settings), len(instances))

    def run(
        self, driver: str | Rule | AgentDriver, price_kwh_per_s: float | None = None
    ) -> dict[str, Array]:
        """`Episodes.figures` of a driver, by name, numbers or as an agent: each is [instance]."""
        own = self.episodes
        price = own.settings.price_kwh_per_s if price_kwh_per_s is None else price_kwh_per_s
        for world, (place, instance) in enumerate(zip(self._places, self.instances, strict=True)):
            own.begin(world, place, instance.seed, price)
        rules = rule_of(driver, price).packed
        if isinstance(driver, str | Rule):
            own.advance(rules, 2**40)
        else:
            units = UnitAgents(own, driver.driving)
            seen = np.zeros((*units.shape, SIZE), np.float32)
            while own.running.any():
                own.advance(rules)
                units.follow(driver.agent, seen)
        return own.figures()
