"""A line in service: units on a network, under signalling, at platforms and on one supply."""

from .run import ServiceRun, capacity, run_service
from .settings import ServiceSettings

__all__ = ["ServiceRun", "ServiceSettings", "capacity", "run_service"]
