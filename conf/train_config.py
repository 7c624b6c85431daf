"""The settings of `train.py`."""

from dataclasses import dataclass, field
from typing import Any

from ..agents.settings import QSettings, Sb3DqnSettings, Sb3PpoSettings
from ..formats.typed import typed, unknown
from ..physics.errors import InputError, require_positive
from .env_config import EnvConfig

AgentSettings = QSettings | Sb3DqnSettings | Sb3PpoSettings

AGENTS: dict[str, AgentSettings] = {
    "icm_per_d3qn": QSettings(),
    "per_d3qn": QSettings(curiosity=False),
    "d3qn": QSettings(curiosity=False, prioritized=False),
    "dqn": QSettings(curiosity=False, prioritized=False, dueling=False, double=False),
    "sb3_dqn": Sb3DqnSettings(),
    "sb3_ppo": Sb3PpoSettings(),
}
"""The options of the `agent` group."""


@dataclass(frozen=True)
class TrainConfig:
    """A step is one decision of one train. `agent` holds a name and that agent's settings."""

    env: EnvConfig = field(default_factory=EnvConfig)
    agent: dict[str, Any] = field(default_factory=dict)
    steps: int = 2_000_000
    """Steps to train on, whatever the agent."""
    validation_steps: int = 20_000
    """Steps between validations."""
    checkpoint_seconds: float = 20.0
    """Time between checkpoints."""
    followers: int = 2
    """The followers in the set that is run after training."""
    seed: int = 0
    """Seeds the agent, its episodes and the set."""
    device: str = "cpu"
    """`cpu` or `cuda`."""
    out: str | None = None
    """The run folder, by default a new one in `runs/`."""
    resume: str | None = None
    """A run folder to go on with, under its own settings."""

    def __post_init__(self) -> None:
        require_positive("steps", self.steps)
        require_positive("validation_steps", self.validation_steps)
        require_positive("checkpoint_seconds", self.checkpoint_seconds, or_zero=True)
        require_positive("followers", self.followers, or_zero=True)
        require_seed(self.seed)
        if self.device.partition(":")[0] not in ("cpu", "cuda"):
            raise unknown("device", self.device, ("cpu", "cuda"))
        self.agent_settings()

    def agent_settings(self) -> AgentSettings:
        settings = dict(self.agent)
        if (name := str(settings.pop("name", None))) not in AGENTS:
            raise unknown("agent", name, AGENTS)
        if "longest_hold" in settings and not isinstance(AGENTS[name], QSettings):
            raise InputError(
                f"experiment=paper and agent.longest_hold are for our Q-agents, not for {name}: "
                "choose agent=icm_per_d3qn, per_d3qn, d3qn or dqn."
            )
        return typed(type(AGENTS[name]), settings, "agent")


def require_seed(seed: int) -> None:
    if not 0 <= seed < 2**31:
        raise InputError(f"seed is {seed}: give a whole number from 0 to {2**31 - 1}.")
