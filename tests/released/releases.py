"""What is recorded of each release. A later one adds only the episodes that are new in it."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import gymnasium
import numpy as np

from vcts import envs, store
from vcts.convoy import DISTURBANCES, ConvoySettings, Link, timed_plan
from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, Curve, Gradient, Leg, Limit, Line, Stop, Tunnel


@dataclass(frozen=True)
class Release:
    helps: list[str]
    """Commands whose `--help` lists settings."""
    runs: dict[str, str]
    """Commands whose folders are kept."""
    tables: dict[str, str]
    """Commands of which only the columns are kept."""
    environments: Callable
    """Gives, by name, what makes each. Together they use every setting that changes a step."""
    actions: dict[str, Callable]
    """What the kept policies do."""
    steps_beyond: int = 0


def _hilly():
    return Leg(read_line("hilly"), read_train("regional"), average_grade=True)


def _short():
    limits, slopes = (Limit(0, 25), Limit(500, 20)), (Gradient(0, 0.006), Gradient(300, -0.004))
    bend, tunnel = Curve(200, 1 / 800, 1 / 800), Tunnel(100, 400)
    return Leg(Line("short", 800, (Stop(0), Stop(800)), limits, slopes, (bend,), (tunnel,)), CRH3C)


def _made(name, task=None, **more):
    return lambda: gymnasium.make(f"vcts/{name}-v0", **({"task": task} if task else {}), **more)


def _written_plan():
    """The optimum and the set's plan may improve. The dynamics and the reward may not change."""
    return timed_plan([0, 40, 50, 90], [0, 16, 16, 0])


class _FollowerOnAWrittenPlan(envs.FollowerTask):
    def plan(self, scheduled_s):
        return _written_plan()


class _GapOnAWrittenPlan(envs.GapTask):
    def constant(self, scheduled_s):
        return _written_plan().spread([self.convoy.spacing.gap_m + self.leg.train.length_m])

    def _price_w(self, scheduled_s):
        return 1e6


def _first_environments():
    hilly, short = _hilly(), _short()
    # A release may draw its noise anew, so these keep only the true trains, the lag and the delay.
    quiet = replace(DISTURBANCES["light"], position_noise_m=0, speed_noise_mps=0, gust_mps=0)
    rough = ConvoySettings(1, link=Link(delay=0.3), disturbance=quiet)

    def leader(leg=hilly, **given):
        return envs.LeaderTask(leg, (), envs.LeaderSettings(step_m=leg.length_m / 25, **given))

    def follower(convoy, episode_s=None):
        decisions = envs.FollowerSettings(0.5 if episode_s else 2.0, episode_s=episode_s)
        return _FollowerOnAWrittenPlan(short, (110,), None, convoy, decisions)

    return {
        "leader": _made("Leader"),
        "leader_timed": _made("Leader", leader(supervision="timed", objective="net")),
        "leader_protected": _made("Leader", leader(supervision="protection")),
        "leader_paper": _made("Leader", leader(short, observation="paper", reward="sparse")),
        "leader_vector": lambda: gymnasium.make_vec("vcts/Leader-v0", 2, task=leader()),
        "follower": _made("Follower", follower(ConvoySettings(1))),
        "follower_rough": _made("Follower", follower(rough, 10)),
        "correction": _made("PsoMpcFollower", follower(ConvoySettings(1))),
        "correction_rough": _made("PsoMpcFollower", follower(rough, 10)),
        "parallel": lambda: envs.FollowersParallelEnv(follower(ConvoySettings(2), 10)),
    }


def _gap_task(**given):
    return _GapOnAWrittenPlan(_short(), (110,), settings=envs.GapSettings(**given))


def _second_environments():
    hilly = _hilly()

    def lines(legs=(hilly,), split="train", **given):
        return envs.LinesTask(legs, envs.LinesSettings(step_m=hilly.length_m / 25, **given), split)

    def many(name, task):
        return lambda: gymnasium.make_vec(f"vcts/{name}-v0", 2, task=task)

    continuous = envs.LeaderSettings(step_m=hilly.length_m / 25, actions="continuous")
    return {
        "leader_continuous": many("Leader", envs.LeaderTask(hilly, (), continuous)),
        "lines": _made("Lines"),
        "lines_priced": _made("Lines", lines(priced=True, objective="net")),
        "lines_protected": _made("Lines", lines(supervision="protection", actions="continuous")),
        "lines_frozen": _made("Lines", lines((), "validation", reward="sparse")),
        "lines_vector": many("Lines", lines((), priced=True)),
        "gap": _made("GapFollower", _gap_task()),
        "gap_open_loop": _made("GapFollower", _gap_task(decision_s=3), closed_loop=False),
    }


def _follower_actions(run):
    act, shape = store.load_follower(run).act, envs.FollowerEnv().observation_space.shape
    views = np.random.default_rng(0).uniform(-1, 1, (4, *shape)).astype(np.float32)
    return [float(act(view)[0]) for view in views]


def _actions(env, act):
    """Along a policy's own episode, and then on random observations, where they vary more."""
    (observation, _), actions, over = env.reset(seed=0), [], False
    while not over:
        actions.append(act(observation))
        observation, _, over, _, _ = env.step(actions[-1])
    views = np.random.default_rng(0).uniform(-1, 1, (40, len(observation))).astype(np.float32)
    return [*actions, *map(act, views)]


def _leader_actions(run):
    policy = store.load_policy(run)
    return _actions(envs.LeaderEnv(policy.task), policy.act)


def _generalist_actions(run):
    policy = store.load_policy(run)
    return _actions(envs.LinesEnv(envs.LinesTask([_hilly()], policy.settings)), policy.act)


def _gap_actions(run):
    env = envs.GapFollowerEnv(_gap_task(), closed_loop=False)
    return _actions(env, store.load_gap_follower(run))


METRO = "env.track=metro env.train=metro"
STEPS = "steps=1600 validation_steps=800 agent.hidden=[8] agent.batch_size=16"
LEADER = f"train env=line {METRO} env.times=[100] env.step_m=100 followers=0 {STEPS}"
LEADER += " agent.environments=8"
REPLAY = "agent.warmup_steps=100 agent.replay_capacity=200"
FOLLOWER = "train env=follower run=leader followers=1 agent.hidden=[8] agent.environments=1 "
FOLLOWER += "env.episode_s=4 validation_steps=128"
LINES = f"train env=lines env.first=1 env.step_m=1000 {STEPS}"
GAP = f"train env=gap_follower {METRO} env.times=[110] {STEPS} {REPLAY}"
JOURNEY = f"{METRO} env.stops=[0,1,2] env.dwell_s=20"
HELPS = [
    *("train", "train agent=sb3_dqn", "train agent=sb3_ppo", "train env=follower"),
    *("evaluate", "simulate"),
]

RELEASES = {
    "d43a66e": Release(
        HELPS,
        runs={
            "leader": f"{LEADER} {REPLAY} agent.curiosity_features=4",
            "interrupted": f"{LEADER} {REPLAY} agent.curiosity_features=4 seed=1",
            "sb3_ppo": f"{LEADER} agent=sb3_ppo agent.rollout_steps=50 agent.epochs=1",
            "sb3_dqn_interrupted": f"{LEADER} {REPLAY} agent=sb3_dqn",
            "follower": f"{FOLLOWER} steps=128",
        },
        tables={
            "evaluate": "evaluate run=[leader,interrupted] drivers=[policy]",
            "simulate": "simulate run=follower disturbance=light",
            **{x: f"simulate scenario={x}" for x in ("cruise", "coupling", "speed_change")},
            "metro": "simulate scenario=metro case=wind",
            "emu": "simulate scenario=emu",
        },
        environments=_first_environments,
        actions={"follower_actions": partial(_follower_actions, "follower")},
    ),
    "f499dcc": Release(
        [
            *HELPS,
            *(
                "train agent=sb3_sac env.actions=continuous",
                "train env=lines",
                "train env=gap_follower",
            ),
            *("evaluate env=lines", "evaluate env=journey", "simulate scenario=journey"),
        ],
        runs={
            "leader": f"{LEADER} {REPLAY} agent.curiosity_features=4",
            "interrupted": f"{LEADER} {REPLAY} agent.curiosity_features=4 seed=1",
            "follower_interrupted": f"{FOLLOWER} steps=256",
            "generalist": f"{LINES} agent.lesson_steps=400",
            "generalist_interrupted": f"{LINES} agent.lesson_steps=400 seed=1",
            "lines_q_interrupted": f"{LINES} agent=d3qn {REPLAY} agent.environments=2",
            "gap": GAP,
            "gap_interrupted": f"{GAP} seed=1",
            "journey": f"evaluate env=journey {JOURNEY} drivers=[hold_coast]",
            "journey_interrupted": f"evaluate env=journey {JOURNEY} drivers=[hold_coast]",
            "set_journey": f"simulate scenario=journey {JOURNEY} followers=1 controller=pid",
        },
        tables={},
        environments=_second_environments,
        actions={
            "leader_actions": partial(_leader_actions, "leader"),
            "generalist_actions": partial(_generalist_actions, "./generalist"),
            "gap_actions": partial(_gap_actions, "gap"),
        },
        steps_beyond=5,
    ),
}
