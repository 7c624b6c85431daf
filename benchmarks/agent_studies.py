"""The agents beside each other, and what each part of ours contributes, all at one budget."""

from dataclasses import replace
from functools import partial
from itertools import pairwise, product
from statistics import mean
from typing import Any

import numpy as np

from vcts.conf.env_config import EnvConfig
from vcts.conf.train_config import AGENTS
from vcts.envs import LeaderTask
from vcts.envs.leader.drivers import drive, full_power
from vcts.envs.leader.env import LeaderVectorEnv
from vcts.envs.leader.layout import NOTCHES
from vcts.planning.drivers import hold_coast, mpc
from vcts.reports import write_plot
from vcts.reports.leader.plots import learning_plots, looks_of
from vcts.reports.leader.results import LeaderResult
from vcts.store import Policy
from vcts.workflows.comparison import learning_curves

from .leader_studies import AGENT, HILLY, JINAN, LINES, PAGE
from .over_seeds import HEADER, SEEDS, cells, change, median_seed, with_interval
from .pages import DOCS, publish, table
from .search import Search
from .trainings import Training, configured, excess_percent, judged, task_of, trained
from .tune_agents import CONTINUOUS_PPO, STEPS, search, tuned

_PARTS = {
    "dqn": "",
    "d3qn": "Dueling streams, double Q-learning",
    "per_d3qn": "Prioritized replay",
    "icm_per_d3qn": "Curiosity",
}
"""What each agent adds to the one before."""
_PUNCTUAL_S = 5.0


def agents() -> None:
    for line, env in LINES.items():
        runs, task = {name: _seeds(env, name) for name in AGENTS}, task_of(env)
        rows = [[f"`{name}`", *_with_budget(runs[name], search(name))] for name in runs]
        if env == HILLY:
            seeds = _seeds(replace(env, actions="continuous"), "sb3_ppo")
            rows.append(["`sb3_ppo`, continuous", *_with_budget(seeds, CONTINUOUS_PPO)])
        level, trips = _best_constant_notch(task)
        drivers = {
            "mpc": mpc(task.leg),
            "hold_coast": hold_coast(task.leg),
            "full_power": full_power(task),
        }
        others = {f"`{name}`": judged(task, name, driver) for name, driver in drivers.items()}
        others[f"The best constant notch, {level:g}"] = trips
        rows += [[name, "", "", "", *cells([each])] for name, each in others.items()]
        header = ["Driver", "Trials", "Steps", "Processor (s)", *HEADER]
        publish(PAGE, f"agents-{line}", table(header, rows))

        curves = learning_curves([median_seed(seeds).policy for seeds in runs.values()])
        plot = replace(learning_plots(curves, looks_of(AGENTS))[0], title=f"Learning on {line}")
        write_plot(DOCS / "images" / f"learning-{line}.png", plot)


def ablation() -> None:
    """All four agents have the settings of the whole one, so that only their switches differ."""
    cases = {
        "`jinan`, dense": JINAN,
        "`hilly`, dense": HILLY,
        "`jinan`, sparse": replace(JINAN, reward="sparse"),
    }
    shared = {key: value for key, value in tuned(AGENT).items() if key != "curiosity_scale"}
    rows, shares = [], []
    for case, env in cases.items():
        runs = [_seeds(env, name, **shared) for name in _PARTS]
        changes = ["", *(change(*pair) for pair in pairwise(runs))]
        for (name, part), seeds, difference in zip(_PARTS.items(), runs, changes, strict=True):
            excess, each_seed, *_ = _cells(seeds)
            rows.append([case, f"`{name}`", part, excess, each_seed, difference])
        shares.append(f"{100 * mean(each.curiosity_share for each in runs[-1]):.1f}% on {case}")
    header = ["Line and reward", "Agent", "Adds", *HEADER[:2], "Change (points)"]
    note = f"Curiosity's share of the size of all rewards is {'; '.join(shares)}."
    publish(PAGE, "ablation", f"{table(header, rows)}\n\n{note}")


def supervision() -> None:
    """What the reference system contributes, to an agent and to a driver that learns nothing."""
    rows = []
    for (line, usual), level in product(LINES.items(), ("protection", "reference", "timed")):
        env = replace(usual, supervision=level)
        excess, *_, arrival = cells([judged(task_of(env), "full_power", full_power(task_of(env)))])
        learned = _cells(_seeds(env, AGENT))
        rows.append([f"`{line}`", f"`{level}`", *learned, f"{excess}%, {arrival} s"])
    publish(PAGE, "supervision", table(["Line", "Supervision", *HEADER, "`full_power`"], rows))


def local_optimum() -> None:
    """Why SAC stays near full power: what it would gain by coasting for a while."""
    policies = [each.policy for each in _seeds(HILLY, "sb3_sac")]
    spans = (1, 2, 5, 10, 20)
    gains = [with_interval([_coasting_gain(each, span) for each in policies]) for span in spans]
    header = ["Stages coasted in a row", *map(str, spans)]
    publish(PAGE, "local-optimum", table(header, [["Gain in return, at the best place", *gains]]))


def _seeds(env: EnvConfig, agent: str, **changes: Any) -> list[Training]:
    return [trained(configured(env, agent, STEPS, seed, **changes)) for seed in SEEDS]


def _cells(seeds: list[Training]) -> list[str]:
    return cells([each.trips for each in seeds])


def _with_budget(seeds: list[Training], tuning: Search) -> list[object]:
    trials, cpu_s = tuning.rows(), mean(each.cpu_s for each in seeds)
    return [len(trials), f"{STEPS:,}", f"{cpu_s:.0f}", *_cells(seeds)]


def _best_constant_notch(task: LeaderTask) -> tuple[float, list[LeaderResult]]:
    """The level and the trips of the thriftiest notch among those that keep every timetable."""
    tried = [
        (level, judged(task, "constant", partial(drive, task, lambda _, notch=notch: notch)))
        for notch, level in enumerate(NOTCHES)
    ]
    punctual = [
        (level, trips)
        for level, trips in tried
        if all(abs(trip.arrival_error_s) <= _PUNCTUAL_S for trip in trips)
    ]
    return min(punctual, key=lambda each: excess_percent(each[1]))


def _coasting_gain(policy: Policy, span: int) -> float:
    """Train k coasts from stage k on, and the policy drives the rest. The last train never does."""
    stages = len(policy.task.course.stages) - 1
    envs = LeaderVectorEnv(stages + 1, policy.task)
    observations, _ = envs.reset(options={"scheduled_s": policy.task.times[0]})
    returns = np.zeros(envs.num_envs)
    for stage in range(stages):
        levels = policy.network.actions(observations, envs.single_action_space)
        levels[max(stage + 1 - span, 0) : stage + 1] = 0.0
        observations, rewards, *_ = envs.step(levels)
        returns += rewards
    return returns.max() - returns[-1]
