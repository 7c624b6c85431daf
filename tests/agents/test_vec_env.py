import gymnasium
import numpy as np
import pytest
from stable_baselines3.common.monitor import Monitor
from stable_baselines3.common.vec_env import DummyVecEnv

from vcts.agents import Sb3VecEnv
from vcts.envs import LeaderSettings, LeaderTask
from vcts.physics import InputError

TASK = LeaderTask(settings=LeaderSettings(step_m=2500))


def vector(**options):
    return gymnasium.make_vec("vcts/Leader-v0", 3, task=TASK, **options)


@pytest.mark.parametrize("limit", [None, 5])
def test_the_adapter_steps_as_the_librarys_own_loop_does(limit):
    def single():
        return Monitor(gymnasium.make("vcts/Leader-v0", task=TASK, max_episode_steps=limit))

    ours = Sb3VecEnv(vector(autoreset_mode="SameStep", max_episode_steps=limit))
    theirs, endings = DummyVecEnv([single] * 3), 0
    ours.seed(4), theirs.seed(4)
    np.testing.assert_array_equal(ours.reset(), theirs.reset())
    for actions in np.random.default_rng(0).integers(11, size=(20, 3)):
        (*got, infos), (*wanted, their_infos) = ours.step(actions), theirs.step(actions)
        for one, other in zip(got, wanted, strict=True):
            np.testing.assert_allclose(one, other, rtol=1e-6)
        for index in np.flatnonzero(wanted[2]):
            info, their = infos[index], their_infos[index]
            for key in ("terminal_observation", "TimeLimit.truncated", "energy_kwh"):
                np.testing.assert_array_equal(info[key], their[key])
            assert info["episode"] == pytest.approx({key: their["episode"][key] for key in "rl"})
            endings += 1
    assert endings >= 6


def test_environments_that_never_reset_are_refused():
    with pytest.raises(InputError, match="SameStep"):
        Sb3VecEnv(vector(autoreset_mode="Disabled"))
