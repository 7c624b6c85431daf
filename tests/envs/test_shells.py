"""Every family has Gymnasium's habits. Its own vector of single environments is the reference."""

import copy
import pickle

import gymnasium
import numpy as np
import pytest
from gymnasium.spaces import Box, Discrete
from gymnasium.vector import AutoresetMode, SyncVectorEnv
from pettingzoo.test import parallel_api_test

from vcts.envs import (
    FollowerSettings,
    FollowersParallelEnv,
    FollowerTask,
    GapTask,
    LeaderSettings,
    LeaderTask,
    LinesSettings,
    LinesTask,
)
from vcts.envs.gap.env import GapFollowerEnv, PlannedGapVectorEnv
from vcts.envs.shells.batch import Batch
from vcts.envs.shells.parallel import ParallelShell
from vcts.envs.shells.vector import VectorShell
from vcts.formats import read_line, read_train
from vcts.physics import InputError, Leg
from vcts.physics.records import Record
from vcts.planning.drivers import hold_coast

METRO = Leg(read_line("metro"), read_train("metro"))
BATCHED = {
    "vcts/Leader-v0": LeaderTask(METRO, (), LeaderSettings(step_m=300)),
    "vcts/Lines-v0": LinesTask([METRO], LinesSettings(step_m=300, priced=True)),
}


@pytest.fixture(scope="module")
def tasks():
    leader = hold_coast(METRO)
    follower = FollowerTask(METRO, (120,), leader, settings=FollowerSettings(episode_s=5))
    followers = dict.fromkeys(["vcts/Follower-v0", "vcts/PsoMpcFollower-v0"], follower)
    return BATCHED | followers | {"vcts/GapFollower-v0": GapTask(METRO, (120, 130), leader)}


def present(outcome):
    """A vector environment's answer, less the values that its info's masks rule out."""
    *arrays, info = outcome
    kept = {
        key: info[key][info[f"_{key}"]] for key in info if key[0] != "_" and key != "final_info"
    }
    if "final_obs" in info:
        kept |= {"final_obs": np.stack(kept["final_obs"]), "last": present([info["final_info"]])}
    return arrays, kept, {key: info[key] for key in info if key[0] == "_"}


@pytest.mark.parametrize("name", BATCHED)
@pytest.mark.parametrize("mode", AutoresetMode)
@pytest.mark.parametrize("most_steps", [None, 3])
def test_seeds_masks_and_autoreset_are_gymnasiums(name, mode, most_steps):
    given = {"task": BATCHED[name], "max_episode_steps": most_steps}
    ours = gymnasium.make_vec(name, 3, autoreset_mode=mode, **given)
    theirs = SyncVectorEnv([lambda: gymnasium.make(name, **given)] * 3, autoreset_mode=mode)

    def both(call):
        mine, expected = (present(call(envs)) for envs in (ours, theirs))
        np.testing.assert_equal(mine, expected)
        return mine[0]

    both(lambda envs: envs.reset(seed=[7, 3, 7]))
    mask, ends = np.array([False, True, True]), 0
    for at, actions in enumerate(np.random.default_rng(0).integers(11, size=(20, 3))):
        _, _, terminated, truncated = both(lambda envs, actions=actions: envs.step(actions))
        ends += (over := terminated | truncated).sum()
        if mode == AutoresetMode.DISABLED and over.any():
            with pytest.raises(gymnasium.error.ResetNeeded):
                ours.step(actions)
            both(lambda envs, over=over: envs.reset(options={"reset_mask": over}))
        if at == 8:
            both(lambda envs: envs.reset(seed=[1, None, 5], options={"reset_mask": mask}))
    assert ends >= 6


def test_the_gap_followers_vector_takes_seeds_and_a_mask(tasks):
    task, seeds = tasks["vcts/GapFollower-v0"], [0, 1, 2, 3]
    ours = PlannedGapVectorEnv(4, task)
    theirs = SyncVectorEnv([lambda: GapFollowerEnv(task, closed_loop=False)] * 4)
    np.testing.assert_equal(ours.reset(seed=seeds)[0], theirs.reset(seed=seeds)[0])
    for at, actions in enumerate(np.random.default_rng(0).integers(8, size=(60, 4))):
        np.testing.assert_equal(ours.step(actions)[:4], theirs.step(actions)[:4])
        if at == 5:
            again = (x.reset(options={"reset_mask": np.arange(4) < 2})[0] for x in (ours, theirs))
            np.testing.assert_equal(*again)


def test_options_are_for_the_masked_worlds_and_mistakes_are_named():
    envs = gymnasium.make_vec("vcts/Leader-v0", 2, task=BATCHED["vcts/Leader-v0"])
    options = {"reset_mask": np.array([False, True]), "scheduled_s": [np.nan, 125]}
    with pytest.raises(InputError, match="first reset"):
        envs.reset(options=options)
    envs.reset(options={"scheduled_s": 120})
    assert envs.reset(options=options)[1]["scheduled_s"].tolist() == [120, 125]
    for seed in ([1], [1, -1], [1, 0.5], "12", 1.5, -1):
        with pytest.raises(InputError, match="a list of 2"):
            envs.reset(seed=seed)
    with pytest.raises(InputError, match="2 booleans"):
        envs.reset(options={"reset_mask": [0, 1]})


def test_each_vector_reports_its_own_autoreset_mode(tasks):
    made = [
        (mode, gymnasium.make_vec(name, 1, "sync", {"autoreset_mode": mode}, task=task))
        for name, task in tasks.items()
        for mode in AutoresetMode
    ]
    made += [(AutoresetMode.NEXT_STEP, gymnasium.make_vec(x, task=tasks[x])) for x in tasks]
    assert all(envs.metadata["autoreset_mode"] == mode for mode, envs in made)


def test_a_copy_in_the_middle_of_an_episode_goes_on_alike(tasks):
    made = [gymnasium.make(name, task=task) for name, task in tasks.items()]
    made += [gymnasium.make_vec(name, 2, task=task) for name, task in BATCHED.items()]
    made += [gymnasium.make_vec("vcts/Lines-v0"), PlannedGapVectorEnv(2, made[4].unwrapped.task)]
    for env in [*made, FollowersParallelEnv(tasks["vcts/Follower-v0"])]:
        env.reset(seed=0)
        if agents := getattr(env, "agents", None):
            action = dict.fromkeys(agents, 0.3)
        else:
            env.action_space.seed(0)
            action = env.action_space.sample()
        env.step(action)
        trio = env, copy.deepcopy(env), pickle.loads(pickle.dumps(env))
        first, *others = ([x.step(action), x.step(action), x.reset(), x.step(action)] for x in trio)
        np.testing.assert_equal(others, [first, first], str(env))


class Unit(Record):
    position: float


class LongerUnit(Record):
    mass: float
    position: float


class Relay(Batch):
    """Agents are on the line from the first step in their row until the second."""

    SPANS = np.array([[1, 3], [2, 4], [6, 7]])

    def __init__(self, worlds, unit=Unit):
        super().__init__(worlds, Box(0, np.inf, (1,)), Discrete(2), ["a", "b", "c"])
        self.clock, self.units = np.zeros((worlds, 1), int), unit.table(3 * worlds)

    def start(self, worlds, options):
        self.clock[worlds] = self.observations[worlds] = 0

    def step(self, actions):
        rewards = self.active() * np.asarray(actions, float)
        self.clock += 1
        self.observations[:] = self.clock[..., None]
        self.units["position"] += rewards.ravel()
        return rewards, self.clock == self.SPANS[:, 1], np.zeros(self.shape, bool)

    def active(self):
        return (self.SPANS[:, 0] <= self.clock) & (self.clock < self.SPANS[:, 1])

    def over(self, ended):
        return ended[:, -1]

    def info(self):
        return {"active": self.active(), "time_s": self.clock[:, 0].copy()}

    def tables(self):
        return {"clock": self.clock, "units": self.units}

    def draw(self, world):
        raise NotImplementedError


def test_agents_enter_and_leave_a_parallel_environment():
    env = ParallelShell(Relay(1))
    assert env.reset()[1] == {"a": {"active": True, "time_s": 1}}
    story = []
    while env.agents:
        seen, rewards, terminated, *_ = env.step(dict.fromkeys(env.agents, 1))
        story.append({name: (seen[name].item(), rewards[name], terminated[name]) for name in seen})
    assert story == [
        {"a": (2, 1, False), "b": (2, 0, False)},
        {"a": (3, 1, True), "b": (3, 1, False)},
        {"b": (4, 1, True), "c": (6, 0, False)},
        {"c": (7, 1, True)},
    ]
    parallel_api_test(env)


def test_a_vector_of_agents_starts_again_when_a_whole_world_is_over():
    envs = VectorShell(Relay(2))
    assert envs.reset(seed=0)[0] in envs.observation_space
    steps = [envs.step(np.ones(envs.action_space.shape, int)) for _ in range(9)]
    assert [step[4]["time_s"][0] for step in steps] == [1, 2, 3, 4, 5, 6, 7, 0, 1]
    assert sum(step[1] for step in steps).tolist() == [[2, 2, 1]] * 2


def test_a_checkpoint_outlives_a_new_field_but_none_of_its_own_is_dropped():
    old, new = VectorShell(Relay(2)), VectorShell(longer := Relay(2, LongerUnit))
    old.reset(seed=0)
    for _ in range(3):
        old.step(np.ones((2, 3)))
    longer.units["mass"] = 5
    new.load_state_dict(old.state_dict())
    assert longer.units.tolist() == [(5, 2), (5, 1), (5, 0)] * 2
    np.testing.assert_equal(new.step(np.ones((2, 3))), old.step(np.ones((2, 3))))
    with pytest.raises(InputError, match="units do not fit"):
        old.load_state_dict(new.state_dict())
    with pytest.raises(InputError, match="upgrade"):
        old.load_state_dict(old.state_dict() | {"version": 3})
