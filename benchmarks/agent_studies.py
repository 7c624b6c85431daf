"""The agents beside each other, and what each part of ours contributes, all at one budget.

Under the dense reward each has the settings that `tune_agents` found. Under the guided one each
first gets the same few trials around its defaults, on a leg that no result uses: delete its table
in benchmarks/tuning to search again.
"""

from itertools import chain
from statistics import mean
from typing import Any

from optuna.distributions import FloatDistribution

from vcts.agents.settings import Sb3PpoSettings
from vcts.conf.train_config import AGENTS, GUIDED_AGENTS
from vcts.formats.typed import plain

from .leader_studies import HILLY, JINAN, PAGE, seeds_of
from .over_seeds import HEADER, cells, change
from .pages import table
from .records import publish_from
from .search import FOLDER, Point, Search
from .studies import Row
from .trainings import as_typed, trained
from .tune_agents import SEED, STEPS, shortfall

_PARTS = {
    "icm_per_d3qn": ("Curiosity", "per_d3qn"),
    "per_d3qn": ("Prioritized replay", "d3qn"),
    "d3qn": ("Dueling streams, double Q-learning", "dqn"),
}
"""What each agent adds, and to which."""
_TRIALS, _BRANCH = 3, "env=line env.track=branch env.train=regional"
_EXPLORATION = {
    "sb3_dqn": "final_epsilon",
    "sb3_ppo": "entropy_weight",
    "sb3_sac": "target_spread",
}
_EQUAL_UPDATES = {"curiosity_period": 1, "curiosity_batch_share": 0.25}
"""The curiosity module then gets as many updates as the Q-network."""
_MORE_CURIOUS = 30


def agents() -> None:
    """Every agent on `hilly` under the guided reward, and on `jinan` under the dense one."""
    for block, line in (("hilly", HILLY), ("jinan", JINAN)):
        runs = {name: _seeds(line, name) for name in AGENTS}
        rows = []
        for name, seeds in runs.items():
            adds, without = _PARTS.get(name, ("", ""))
            cpu_s = mean(float(each["cpu_s"]) for each in seeds)
            effort = f"{_updates(seeds[0]['command']):,}", f"{cpu_s:.0f}"
            part = adds, change(runs[without], seeds) if adds else ""
            rows.append([f"`{name}`", *effort, *cells(seeds), *part])
        header = ["Agent", "Updates", "Processor (s)", *HEADER, "Adds", "Change (points)"]
        publish_from(chain(*runs.values()), PAGE, f"agents-{block}", table(header, rows))


def supervision() -> None:
    """What the reference system contributes to our agent."""
    lines = {
        "protection": f"{JINAN} env.supervision=protection",
        "reference": JINAN,
        "timed": f"{JINAN} env.supervision=timed",
    }
    runs = {level: _seeds(line) for level, line in lines.items()}
    rows = [[f"`{level}`", *cells(seeds)] for level, seeds in runs.items()]
    publish_from(chain(*runs.values()), PAGE, "supervision", table(["Supervision", *HEADER], rows))


def ablation() -> None:
    """Curiosity where it should matter: under the paper's sparse reward."""
    line, scale = f"{JINAN} env.reward=sparse", AGENTS["icm_per_d3qn"].curiosity_scale
    runs = {
        "Off": _seeds(line, curiosity=False),
        "On": _seeds(line),
        f"{_MORE_CURIOUS} times the weight": _seeds(
            line, curiosity_scale=round(_MORE_CURIOUS * scale, 3)
        ),
    }
    rows = []
    for name, seeds in runs.items():
        share = 100 * mean(float(each["curiosity_share"]) for each in seeds)
        against = "" if name == "Off" else change(runs["Off"], seeds)
        rows.append([name, f"{share:.1f}", *cells(seeds), against])
    header = ["Curiosity", "Share of all reward (%)", *HEADER, "Against off (points)"]
    publish_from(chain(*runs.values()), PAGE, "ablation", table(header, rows))


def _seeds(line: str, agent: str = "icm_per_d3qn", **changes: Any) -> list[Row]:
    point = _searched(agent) if line == HILLY else {}
    return seeds_of(_command(line, agent, **changes) + _words(point))


def _command(line: str, agent: str, **changes: Any) -> str:
    """The words after `train.py`. They undo what only our agent has for `jinan`."""
    words = f"{line} steps={STEPS} validation_steps={STEPS // 5} agent={agent}"
    words += " env.actions=continuous" * (agent == "sb3_sac")
    config = as_typed(words)
    wanted = plain((GUIDED_AGENTS if config.env.reward == "guided" else AGENTS)[agent])
    wanted |= (_EQUAL_UPDATES if agent == "icm_per_d3qn" else {}) | changes
    usual = plain(config.agent_settings())
    return words + _words({key: value for key, value in wanted.items() if value != usual[key]})


def _words(settings: dict[str, Any]) -> str:
    return "".join(f" agent.{key}={value}" for key, value in settings.items())


def _searched(agent: str) -> Point:
    """The best trial under the guided reward. Each varies four settings."""
    start = plain(GUIDED_AGENTS[agent])
    scaled = ("learning_rate", "reward_scale", _EXPLORATION.get(agent, "temperature"))
    space = {key: FloatDistribution(start[key] / 2, start[key] * 2, log=True) for key in scaled}
    space["discount"] = FloatDistribution(0.0, 0.9)

    def measure(point: Point) -> dict[str, float]:
        config = as_typed(f"{_command(_BRANCH, agent)}{_words(point)} seed={SEED}")
        return {"cost": shortfall(trained(config))}

    return Search(FOLDER / f"guided_{agent}.csv", space, start, _TRIALS).run(measure)


def _updates(command: str) -> int:
    """The gradient steps of one training."""
    settings = as_typed(command).agent_settings()
    if isinstance(settings, Sb3PpoSettings):
        return round(STEPS * settings.epochs // settings.batch_size, -1)
    return round((STEPS - settings.warmup_steps) // settings.steps_per_update, -1)
