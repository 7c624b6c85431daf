from dataclasses import replace

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test

from vcts.agents.fine_tuning import FineTuning, FineTuningSettings
from vcts.agents.learner import Network
from vcts.convoy import Convoy, Spacing, timed_plan
from vcts.envs import traffic
from vcts.envs.traffic.drive.task import Instance
from vcts.envs.traffic.sets.batch import NAMES, SetBatch, run_sets
from vcts.envs.traffic.sets.neighbours import NEIGHBOURS
from vcts.envs.traffic.sets.task import SetTask
from vcts.envs.traffic.settings import TrafficSettings
from vcts.formats import read_train
from vcts.physics import Gradient, InputError, Leg, Limit, Line, Stop
from vcts.simulation import CONDITIONS

SLOPES = Gradient(0, 0.0), Gradient(200, 0.025), Gradient(600, -0.02)
LEG = Leg(Line("hump", 1300, (Stop(0), Stop(1200)), (Limit(0, 20),), SLOPES), read_train("unit"))
TASK = SetTask([LEG], TrafficSettings(actions="continuous", decision_s=2.0), times=(130.0,))


def test_the_parallel_form_passes_pettingzoos_tests():
    parallel_api_test(traffic.parallel_env("set", task=TASK), num_cycles=200)
    parallel_seed_test(lambda: traffic.parallel_env("set", task=TASK), num_cycles=30)


@pytest.mark.parametrize("levels", [(0.15, 1.0, 1.0), (1.0, 1.0, 0.15)])
def test_the_ato_keeps_the_window_whoever_hurries(levels):
    def gaps_m(assisted):
        task = replace(TASK, settings=replace(TASK.settings, assisted_stop=assisted))
        worlds = traffic.batch_env("set", task=task)
        worlds.reset(seed=0)
        info = [worlds.step(np.reshape(levels, (1, 3, 1))) for _ in range(40)][-1][4]
        return info["least_gap_m"].min(), info["greatest_gap_m"].max()

    (least, greatest), unassisted = gaps_m(True), gaps_m(False)
    assert 150 <= least < greatest <= 400
    assert unassisted[0] < 150 or unassisted[1] > 400


def test_units_share_out_the_time_that_a_crest_ahead_will_take_from_their_gaps():
    def departed(*slopes):
        leg = Leg(Line("crest", 3500, (Stop(0), Stop(3500)), (Limit(0, 25),), slopes), LEG.train)
        batch = SetBatch(replace(TASK, legs=[leg]), 1)
        batch.start_on([Instance(leg, 330)])
        return batch

    crest = departed(Gradient(0, 0.0), Gradient(1500, 0.012), Gradient(2300, -0.012))
    leader_s, middle_s, last_s = crest.guides.trains["due_s"][0]
    assert leader_s + 3 < middle_s < last_s - 3 and abs(middle_s - 330) < 5
    assert not departed().gaps["lag"].any()


def test_unassisted_a_follower_at_full_power_is_held_at_the_margin_and_pays_for_the_window():
    def chase(window_m):
        task = replace(TASK, conditions=CONDITIONS["hard"], spacing=Spacing(window_m=window_m))
        task = replace(task, settings=replace(task.settings.unshaped, assisted_stop=False))
        worlds = traffic.batch_env("set", 4, task=task)
        worlds.reset(seed=0)
        steps = [worlds.step(np.tile([[0.15], [1.0], [1.0]], (4, 1, 1))) for _ in range(40)]
        assert worlds.state().shape == (4, 3 * len(NAMES))
        return sum(each[1] for each in steps), steps[-1][0], steps[-1][4]["least_gap_m"]

    (returns, observations, least_m), (free, *_) = chase((150, 400)), chase((100, 400))
    assert 100 <= least_m.min() <= least_m[:, 1].max() < 150
    assert (returns[:, 0] == free[:, 0]).all() and (returns[:, 1] < free[:, 1]).all()
    assert not observations[:, 0, -len(NEIGHBOURS) : -3].any()
    assert not observations[:, 2, -3:].any()
    assert (observations[:, 0, NAMES.index("behind_low")] > 0).all()
    assert (observations[:, 1, NAMES.index("gap_low")] > 0).all()


def test_each_unit_stops_at_its_own_place_as_the_same_true_train_as_in_a_convoy():
    task = replace(TASK, conditions=CONDITIONS["usual"])
    batch, _ = run_sets(lambda seen: np.ones((len(seen), 1)), task, [Instance(LEG, 130, 7)], True)
    ends_m = [batch.trajectory(0, unit).position_m[-1] for unit in range(3)]
    assert ends_m == pytest.approx([1200, 920, 640], abs=0.3)
    planned = Convoy(LEG, timed_plan([0, 10], [0, 1]), "pid", task.convoy(7)).result()
    masses = [own.train.mass_kg / LEG.train.mass_kg for own in planned.trains]
    assert masses == pytest.approx(batch.simulator.truth["mass_factor"][0])
    assert len(set(masses)) == 3


def test_a_short_search_learns_to_pull_less():
    """The network's level is one input, which starts by pulling far too hard."""
    column = NAMES.index("advised")
    start = Network(((np.eye(len(NAMES))[[column]], np.array([1.5])),), "relu")
    sets, instances = (
        SetBatch(replace(TASK, settings=TASK.settings.unshaped), 8),
        [Instance(LEG, 130)],
    )

    def episodes(network, *rest):
        return sets.paired_returns(lambda seen: network(seen).clip(0, 1), *rest)

    def score(network):
        return run_sets(lambda seen: network(seen).clip(0, 1), TASK, instances)[1][0]

    settings, sources = FineTuningSettings(4, 0.3, 0.5, 0.2), list(map(NAMES.index, NEIGHBOURS))
    search = FineTuning(episodes, start, [column], settings, 12_000, 0, sources)
    search.advance(12_000)
    assert score(search.policy()) > score(start) + 5


def test_bad_keywords_are_named():
    with pytest.raises(InputError, match="usual"):
        traffic.batch_env("set", conditions="usal")
    with pytest.raises(InputError, match="needs followers"):
        traffic.batch_env("set", followers=0)
