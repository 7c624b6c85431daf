"""The agents beside each other, and what each part of ours contributes, all at one budget."""

from statistics import mean

from vcts.agents.settings import Sb3PpoSettings
from vcts.conf.train_config import AGENTS

from .leader_studies import HILLY, JINAN, PAGE, seeds_of
from .over_seeds import HEADER, cells, change
from .pages import publish, table
from .records import provenance
from .trainings import as_typed
from .tune_agents import STEPS

_PARTS = {
    "icm_per_d3qn": ("Curiosity", "per_d3qn"),
    "per_d3qn": ("Prioritized replay", "d3qn"),
    "d3qn": ("Dueling streams, double Q-learning", "dqn"),
}
"""What each agent adds, and to which."""
_BUDGET = f"steps={STEPS} validation_steps={STEPS // 5}"
_UNMEASURED = "Not measured with today's settings. This page at commit f499dcc has earlier figures."
EQUAL_UPDATES = "agent.curiosity_period=1 agent.curiosity_batch_share=0.25"


def command(line: str, agent: str) -> str:
    """The words after `train.py`. Curiosity gets as many updates as the Q-network."""
    own = {"icm_per_d3qn": EQUAL_UPDATES, "sb3_sac": "env.actions=continuous"}
    return f"{line} {_BUDGET} agent={agent} {own.get(agent, '')}".strip()


def agents() -> None:
    publish(PAGE, "agents-hilly", _side_by_side(HILLY))
    publish(PAGE, "agents-jinan", _side_by_side(JINAN))


def _side_by_side(line: str) -> str:
    runs = {name: seeds_of(command(line, name)) for name in AGENTS}
    runs = {name: seeds for name, seeds in runs.items() if seeds}
    rows = []
    for name, seeds in runs.items():
        adds, without = _PARTS.get(name, ("", ""))
        part = [adds, change(runs[without], seeds) if without in runs else ""]
        cpu_s = mean(float(each["cpu_s"]) for each in seeds)
        rows.append(
            [f"`{name}`", f"{_updates(line, name):,}", f"{cpu_s:.0f}", *cells(seeds)[:2], *part]
        )
    header = ["Agent", "Updates", "Processor (s)", *HEADER[:2], "Adds", "Change (points)"]
    note = provenance(row for seeds in runs.values() for row in seeds)
    if missing := [f"`{name}`" for name in AGENTS if name not in runs]:
        note += f" Not measured with today's settings: {', '.join(missing)}."
    return f"{table(header, rows)}\n\n{note}" if rows else _UNMEASURED


def supervision() -> None:
    """What the reference system contributes to our agent."""
    whole = command(JINAN, "icm_per_d3qn")
    own = {
        "protection": " env.supervision=protection",
        "reference": "",
        "timed": " env.supervision=timed",
    }
    runs = {level: seeds_of(whole + words) for level, words in own.items()}
    rows = [[f"`{level}`", *cells(seeds)] for level, seeds in runs.items() if seeds]
    note = provenance(row for seeds in runs.values() for row in seeds)
    text = f"{table(['Supervision', *HEADER], rows)}\n\n{note}"
    publish(PAGE, "supervision", text if rows else _UNMEASURED)


def ablation() -> None:
    """Curiosity where it should matter: under the paper's sparse reward."""
    whole = command(f"{JINAN} env.reward=sparse", "icm_per_d3qn")
    without, curious = seeds_of(f"{whole} agent.curiosity=false"), seeds_of(whole)
    if not (without and curious):
        return publish(PAGE, "ablation", _UNMEASURED)
    rows = [
        ["Off", *cells(without), ""],
        ["On", *cells(curious), change(without, curious)],
    ]
    share = 100 * mean(float(each["curiosity_share"]) for each in curious)
    note = f"The bonus is {share:.1f}% of the size of all rewards. {provenance(without + curious)}"
    header = ["Curiosity", *HEADER, "Change (points)"]
    return publish(PAGE, "ablation", f"{table(header, rows)}\n\n{note}")


def _updates(line: str, agent: str) -> int:
    """The gradient steps of one training."""
    settings = as_typed(command(line, agent)).agent_settings()
    if isinstance(settings, Sb3PpoSettings):
        return round(STEPS * settings.epochs // settings.batch_size, -1)
    return round((STEPS - settings.warmup_steps) // settings.steps_per_update, -1)
