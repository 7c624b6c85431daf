"""The environment that a stored policy learned in, and what its inputs and actions mean."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml
from gymnasium.spaces import Box, Discrete

from ..envs import FollowerSettings, GapSettings, LeaderSettings, LeaderTask
from ..envs.follower.observations import spaces as follower_spaces
from ..envs.gap.observations import spaces as gap_spaces
from ..envs.leader.actions import action_space
from ..envs.lines.settings import LinesSettings
from ..envs.lines.task import LinesTask
from ..envs.traffic.drive.task import DriveTask
from ..envs.traffic.observations import BOUND
from ..envs.traffic.service.observations import NAMES as SERVICE_NAMES
from ..envs.traffic.service.task import Driving
from ..envs.traffic.sets.batch import NAMES as SET_NAMES
from ..envs.traffic.settings import TrafficSettings
from ..physics import InputError
from .loader import StoredPolicy
from .policy import Greedy

_MEANINGS = Path(__file__).with_name("environments.yaml")


class _Family(NamedTuple):
    env_id: str
    settings: type
    spaces: Callable[[Any], tuple[Box, Any]]


def _team(inputs: tuple[str, ...], settings: Any) -> tuple[Box, Any]:
    return Box(-BOUND, BOUND, (len(inputs),)), action_space(settings.actions)


FAMILIES = {
    "train": _Family("vcts/Leader-v0", LeaderSettings, lambda x: LeaderTask(settings=x).spaces()),
    "train_lines": _Family("vcts/Lines-v0", LinesSettings, lambda x: LinesTask((), x).spaces()),
    "train_follower": _Family("vcts/Follower-v0", FollowerSettings, lambda _: follower_spaces()),
    "train_gap": _Family("vcts/GapFollower-v0", GapSettings, lambda _: gap_spaces()),
    "train_drive": _Family("vcts/Drive-v0", TrafficSettings, lambda x: DriveTask((), x).spaces()),
    "train_set": _Family("traffic/set", TrafficSettings, lambda x: _team(SET_NAMES, x)),
    "train_service": _Family("traffic/service", Driving, lambda x: _team(SERVICE_NAMES, x)),
}
"""By the workflow that trains in it."""
ASSISTED = _Family("vcts/PsoMpcFollower-v0", FollowerSettings, lambda _: follower_spaces(extra=1))


@dataclass(frozen=True)
class Interface:
    """An environment's id, the settings that a policy learned with, and one agent's spaces."""

    env_id: str
    settings: Any
    observation_space: Box
    action_space: Box | Discrete

    def policy(self, stored: StoredPolicy) -> Greedy:
        """From observations, one or in rows, to the stored policy's actions."""
        network = stored.network_for(self.observation_space, self.action_space)
        return Greedy(network, self.action_space)

    def meanings(self) -> dict[str, Any]:
        """The `inputs`, each with its indices, meaning and formula, and the `action`."""
        described = yaml.safe_load(_MEANINGS.read_text("utf-8"))[self.env_id]
        rows = [*described["inputs"], *described.get("appended", ())]
        inputs, first = [], 0
        for count, meaning, value in rows:
            if first < self.observation_space.shape[0]:  # Some settings show only the first ones.
                indices = list(range(first, first := first + count))
                inputs.append({"indices": indices, "meaning": meaning, "value": value})
        kind = "discrete" if isinstance(self.action_space, Discrete) else "continuous"
        action = described["correcting" if getattr(self.settings, "correcting", False) else kind]
        return {"inputs": inputs, "symbols": described["symbols"], "action": action}


def interface_for(env_id: str, settings: Any) -> Interface:
    """That of a built-in environment with these settings."""
    family = next(each for each in (*FAMILIES.values(), ASSISTED) if each.env_id == env_id)
    return Interface(env_id, settings, *family.spaces(settings))


def interface_of(stored: StoredPolicy) -> Interface:
    """That of a policy of any built-in task."""
    if (family := FAMILIES.get(stored.workflow)) is None:
        raise InputError(
            f"{stored.folder.path} holds a run of {stored.workflow!r}, whose environment is not "
            "built in: use load_stored(run).network from Python."
        )
    if stored.workflow == "train_follower" and stored.folder.config(bool, "env.assisted"):
        family = ASSISTED
    return interface_for(family.env_id, stored.folder.config(family.settings, "env"))
