"""`simulate.py`: run a scenario of any kind."""

from typing import Any

from .tasks.recipe import free_kind


def simulate(config: Any) -> None:
    """Write a run folder for the settings of a scenario, such as a `SimulateConfig`."""
    kind = free_kind("simulate", config)
    kind.load_recipe().simulation(config).run(kind.workflow("simulate"))
