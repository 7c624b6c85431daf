"""A stored policy as a leader."""

from pathlib import Path

from ..envs import LeaderSettings, LeaderTask
from ..envs.lines.coverage import coverage_of
from ..envs.lines.settings import LinesSettings
from ..envs.lines.task import LinesTask
from .any_leg import Generalist
from .loader import SHIPPED, StoredPolicy, load_stored, require_trained
from .policy import Policy
from .run_folder import RunFolder

PRETRAINED = SHIPPED["pretrained"]
ON_LINES = "train_lines"
"""The workflow of a run whose policy drives any leg."""
LEADERS = ("train", ON_LINES)


def load_policy(run: str | Path, checkpoint: str = "best") -> Policy:
    """Open the "best" or "last" policy of a run folder, or a shipped one.

    "pretrained" drives `jinan`, and "generalist" any leg: `load_policy("generalist").on(leg)`.
    """
    return as_leader(load_stored(run, checkpoint))


def as_leader(stored: StoredPolicy) -> Policy:
    """The driver of its own leg, or a `Generalist`. A policy of another task is refused."""
    require_trained(stored.folder, "leader", "line", *LEADERS)
    folder, origin = stored.folder, (stored.name, stored.agent, stored.seed)
    if stored.workflow != ON_LINES:
        times = folder.config(tuple[float, ...], "env.times")
        task = LeaderTask(folder.leg(), times, folder.config(LeaderSettings, "env"))
        return Policy(task, *origin, stored.network_for(*task.spaces()), stored.history)
    settings = folder.config(LinesSettings, "env")
    network = stored.network_for(*LinesTask(settings=settings).spaces())
    jinan = LeaderTask(settings=LeaderSettings("timed", actions=settings.actions))
    return Generalist(jinan, *origin, network, stored.history, settings, coverage_of(folder.legs()))


def drives_any_leg(run: Path) -> bool:
    """Whether the run in this folder has trained a generalist."""
    return RunFolder(run).record()["workflow"] == ON_LINES
