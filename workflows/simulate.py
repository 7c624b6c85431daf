"""`simulate.py`: run a scenario of any kind."""

from typing import Any

from ..store.run_folder import RunFolder
from .tasks.table import kind_of


def simulate(config: Any) -> None:
    """Write a run folder for the settings of a scenario, such as a `SimulateConfig`."""
    kind = kind_of("simulate", config)
    if config.out is not None:
        RunFolder.at(config.out).require_free(kind.workflow("simulate"))
    kind.load_recipe().simulation(config).run(kind.workflow("simulate"))
