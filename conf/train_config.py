"""The settings of `train.py`."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import partial
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any, ClassVar

import yaml

from ..agents.settings import (
    EvolutionSettings,
    ImitationSettings,
    MappoSettings,
    QSettings,
    Sb3DqnSettings,
    Sb3PpoSettings,
    Sb3SacSettings,
    Sb3Settings,
)
from ..formats.typed import plain, typed, unknown
from ..physics.errors import InputError, require_positive
from ..physics.ranges import Checked, NonNegative
from .env_config import EnvConfig
from .groups import group
from .spacing_config import SPACINGS, SpacingConfig

AgentSettings = QSettings | Sb3Settings

UNTUNED: dict[str, AgentSettings] = {
    "icm_per_d3qn": QSettings(),
    "per_d3qn": QSettings(curiosity=False),
    "d3qn": QSettings(curiosity=False, prioritized=False),
    "dqn": QSettings(curiosity=False, prioritized=False, dueling=False, double=False),
    "sb3_dqn": Sb3DqnSettings(),
    "sb3_ppo": Sb3PpoSettings(),
    "sb3_sac": Sb3SacSettings(),
}
TUNED_FILE = Path(__file__).with_name("tuned_agents.yaml")

FAST_Q = {
    "optimizer": "soap",
    "value_rescaling": True,
    "averaging": 0.95,
    "huber_delta": 0.1,
    "steps_per_update": 256,
    "batch_size": 512,
    "target_period": 4,
}
"""What lets a Q-agent learn in few updates. Each task's tuning starts from it."""


def tuned(file: Path) -> dict[str, AgentSettings]:
    """The agents that a YAML file names, each with the settings that it changes there."""
    return {
        name: typed(type(UNTUNED[name]), plain(UNTUNED[name]) | changes, name)
        for name, changes in yaml.safe_load(file.read_bytes()).items()
    }


AGENTS = UNTUNED | tuned(TUNED_FILE)
"""The options of the `agent` group."""

GUIDED_FILE = Path(__file__).with_name("tuned_guided_agents.yaml")
GUIDED_AGENTS = AGENTS | tuned(GUIDED_FILE)
"""The same for the `guided` reward, under which a decision shows its worth at once."""

OWN_LINE = {
    "reward": "guided",
    "traction_phase": False,
    "adaptive_stages": True,
    "weights": {"comfort": 0.05},
}
"""How `train.py env=line` poses a leg under `timed` supervision."""

JINAN_AGENT = {
    # Whole notches make the value a sawtooth in the few stages before the coast. Replay dwells on
    # them only if priorities are steep, at first uncorrected, and not spent on ruinous trips.
    "priority_exponent": 1.0,
    "initial_importance_exponent": 0.0,
    "initial_epsilon": 0.05,
    "final_epsilon": 0.001,
    "exploration_share": 0.3,
    "temperature": 0.03,
    "return_steps": 6,
    "reward_scale": 0.3,
    "huber_delta": 0.3,
    "environments": 256,
    "curiosity_period": 2,
    "curiosity_batch_share": 0.25,
}
"""What `train.py env=jinan` changes of `icm_per_d3qn`. On hills it learns more slowly."""

_ACTIONS = {
    ImitationSettings: "discrete",
    QSettings: "discrete",
    Sb3DqnSettings: "discrete",
    Sb3SacSettings: "continuous",
    EvolutionSettings: "continuous",
    MappoSettings: "continuous",
}
"""The only kind of action that an agent can take. The others take both."""

_FIRST_RELEASE_KEYS = set(takewhile(lambda key: key != "streams", vars(QSettings())))


@dataclass(frozen=True)
class _Budget(Checked):
    env: Any = None
    agent: dict[str, Any] = field(default_factory=dict)
    steps: Annotated[int, require_positive] = 800_000
    """Steps to train on, whatever the agent."""
    validation_steps: Annotated[int, require_positive] = 20_000
    """Steps between validations."""
    checkpoint_seconds: NonNegative = 20.0
    """Time between checkpoints."""


@dataclass(frozen=True)
class BaseTrainConfig(_Budget):
    """A step is one decision of one train. `agent` holds a name and that agent's settings."""

    agents: ClassVar[Mapping[str, Any]] = AGENTS
    """The options of the `agent` group: dataclasses of settings. The first is the default."""

    seed: int = 0
    """Seeds the agent, its episodes and the set."""
    device: str = "cpu"
    """`cpu` or `cuda`."""
    out: str | None = None
    """The run folder, by default a new one in `runs/`."""
    resume: str | None = None
    """A run folder to go on with, under its own settings."""

    def __post_init__(self) -> None:
        super().__post_init__()
        require_seed(self.seed)
        if self.device.partition(":")[0] not in ("cpu", "cuda"):
            raise unknown("device", self.device, ("cpu", "cuda"))
        self._require_actions(type(self.agent_settings()))

    def agent_settings(self) -> Any:
        """The chosen agent's settings, as the dataclass that `agents` has for it."""
        settings = dict(self.agent)
        if (name := str(settings.pop("name", None))) not in self.agents:
            raise unknown("agent", name, self.agents)
        if "longest_hold" in settings and not isinstance(self.agents[name], QSettings):
            raise InputError(
                f"experiment=paper and agent.longest_hold are for our Q-agents, not for {name}: "
                "choose agent=icm_per_d3qn, per_d3qn, d3qn or dqn."
            )
        stored_by_first_release = settings.keys() == _FIRST_RELEASE_KEYS
        # A stored run names every setting of its release, and had none of the later ones.
        stored = settings.keys() >= _FIRST_RELEASE_KEYS
        agents = GUIDED_AGENTS if getattr(self.env, "reward", None) == "guided" else self.agents
        defaults = {} if stored else plain(agents[name])
        checked = typed(type(self.agents[name]), defaults | settings, "agent")
        if stored_by_first_release and isinstance(checked, QSettings):
            # Its heads had no streams, and its surprise was a mean over the features.
            scale = checked.curiosity_scale / checked.curiosity_features
            return replace(checked, streams=False, curiosity_scale=scale)
        return checked

    def _require_actions(self, agent: type) -> None:
        given = getattr(self.env, "actions", None)
        if given and (needed := _ACTIONS.get(agent, given)) != given:
            able = [
                name
                for name, each in self.agents.items()
                if _ACTIONS.get(type(each), given) == given
            ]
            raise InputError(
                f"agent={self.agent['name']} takes only {needed} actions, but env.actions is "
                f"{given}: set env.actions={needed}, or choose an agent from {', '.join(able)}."
            )


@dataclass(frozen=True)
class _Followers(_Budget):  # A base of its own keeps the released order of the arguments.
    followers: Annotated[int, partial(require_positive, or_zero=True)] = 2
    """The followers in the set that is run after training."""


@dataclass(frozen=True)
class TrainConfig(BaseTrainConfig, _Followers):
    """The leader's training, and the set that is run after it."""

    env: EnvConfig = field(default_factory=EnvConfig)
    steps: int | None = 800_000  # pyright: ignore[reportIncompatibleVariableOverride]
    """Steps to train on. With null, as for `env=line`, this and `most_steps` follow the leg."""
    spacing: SpacingConfig = field(default_factory=SpacingConfig, metadata=group(SPACINGS))
    """Of the set that is run after training. With `env=line` it is elastic."""
    _: KW_ONLY
    most_steps: int | None = None
    """The steps are doubled, up to this, while validation is above the tolerance and improves."""
    tolerance_percent: NonNegative = 1.0
    """Of excess energy. A leader that ends above it is reported."""

    usual_defaults: ClassVar[Mapping[str, Any]] = {"agent": JINAN_AGENT}

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.most_steps is not None and self.most_steps < (least := self.steps or 1):
            raise InputError(f"most_steps is {self.most_steps}: give {least} or more, or null.")

    @staticmethod
    def dependent_defaults(settings: Any, chosen: Mapping[str, str | None]) -> dict[str, Any]:
        """The defaults that follow from composed settings and from the options chosen."""
        defaults: dict[str, Any] = {}
        if chosen.get("env") == "line":
            defaults["steps"] = None
            if settings.env.get("supervision") == "timed":
                defaults["env"] = OWN_LINE
        if chosen.get("agent") in GUIDED_AGENTS and settings.env.get("reward") == "guided":
            defaults["agent"] = plain(GUIDED_AGENTS[settings.agent.name])
        posed = [settings.env.get(key) for key in ("track", "supervision", "reward")]
        if chosen.get("agent") == "icm_per_d3qn" and posed == ["jinan", "reference", "dense"]:
            defaults["agent"] = JINAN_AGENT
        return defaults

    @staticmethod
    def follow_options(settings: Any, chosen: Mapping[str, str | None]) -> None:
        """Change composed settings by the options chosen. `env=line` serves evaluate.py too, so
        its file cannot choose a spacing."""
        if chosen.get("env") == "line":
            spacing = settings.spacing
            if spacing.elastic is None and not (spacing.headway_s or spacing.braking_mps2):
                spacing.elastic = True


def require_seed(seed: int) -> None:
    """Refuse a seed that some library would not take."""
    if not 0 <= seed < 2**31:
        raise InputError(f"seed is {seed}: give a whole number from 0 to {2**31 - 1}.")
