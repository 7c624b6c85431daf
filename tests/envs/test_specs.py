import gymnasium
import pytest
from gymnasium.envs.registration import EnvSpec

from vcts.envs import FollowerTask, GapTask, LeaderSettings, LeaderTask, LinesSettings, LinesTask
from vcts.formats import read_line, read_train
from vcts.physics import InputError, Leg

LEG = Leg(read_line("metro"), read_train("metro"), 1)
TASKS = {
    "Leader": lambda: LeaderTask(LEG, [150], LeaderSettings(actions="continuous")),
    "Lines": lambda: LinesTask([LEG], LinesSettings(priced=True)),
    "Follower": lambda: FollowerTask(LEG, [150]),
    "GapFollower": lambda: GapTask(times=[950]),
}


@pytest.mark.parametrize("name", TASKS)
def test_an_environment_with_a_task_is_made_again_from_its_spec(name):
    spec = gymnasium.make(f"vcts/{name}-v0", task=(task := TASKS[name]())).spec
    assert gymnasium.make(EnvSpec.from_json(spec.to_json())).unwrapped.task == task


def test_a_misspelt_field_of_a_plain_task_is_named():
    with pytest.raises(InputError, match=r"task\.settings\.priced"):
        gymnasium.make("vcts/Lines-v0", task={"settings": {"pricd": True}})
