"""The leader's task as `train.py env=line` poses it."""

from dataclasses import replace
from pathlib import Path

import gymnasium
import numpy as np
import pytest

from vcts.envs import LeaderEnv, LeaderSettings, LeaderTask, LinesSettings
from vcts.envs.leader.cost_to_go import energy_to_go
from vcts.envs.leader.grid import stage_positions
from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, InputError, Leg, Limit, Line, Stop
from vcts.planning.drivers import optimal
from vcts.reports import figures

GUIDED = LeaderSettings("timed", reward="guided", traction_phase=False, adaptive_stages=True)
METRO = Leg(read_line("metro"), read_train("metro"))
HILLY = Leg(read_line("hilly"), read_train("regional"))


def least_kwh(leg, scheduled_s, objective="traction"):
    judged = figures(leg, optimal(leg, objective)(scheduled_s).trajectory)
    return judged.net_kwh if objective == "net" else judged.energy_kwh


def greedy_kwh(task):
    """Try every notch at each stage, and keep the one with the best reward."""
    envs = gymnasium.make_vec("vcts/Leader-v0", 11, task=task)
    envs.reset(options={"scheduled_s": task.times[0]})
    batch = envs.unwrapped._batch
    while not batch.trains["done"].any():
        rewards, *_ = batch.step(np.arange(11))
        batch.trains[:] = batch.trains[rewards.argmax()].copy()
    assert batch.trains[0].time_s == pytest.approx(task.times[0], abs=0.4)
    return batch.trains[0].objective_kwh


@pytest.mark.parametrize(("leg", "objective"), [(HILLY, "traction"), (METRO, "net")])
def test_the_potential_is_the_optimums_energy(leg, objective):
    task = LeaderTask(leg, settings=replace(GUIDED, objective=objective))
    for scheduled_s in task.trained_range:
        estimate_kwh = energy_to_go(task.course, 0, 0.0, scheduled_s) / 3.6e6
        assert estimate_kwh == pytest.approx(least_kwh(leg, scheduled_s, objective), rel=0.015)


def test_a_guided_return_is_the_per_cent_of_energy_above_the_estimate():
    task = LeaderTask(METRO, [100], GUIDED)
    env, estimate_kwh = LeaderEnv(task), energy_to_go(task.course, 0, 0.0, 100.0) / 3.6e6
    for seed in range(3):
        env.reset(options={"scheduled_s": 100})
        notches, total, arrived = np.random.default_rng(seed), 0.0, False
        while not arrived:
            _, _, arrived, _, info = env.step(int(notches.integers(4, 11)))
            total += info["reward_energy"]
        assert total == pytest.approx(-100 * (info["energy_kwh"] / estimate_kwh - 1), abs=1e-3)


def test_the_traction_phase_is_what_limits_a_short_leg():
    free, bound = (
        greedy_kwh(LeaderTask(METRO, [100], replace(GUIDED, traction_phase=phase)))
        for phase in (False, True)
    )
    assert free < 1.01 * least_kwh(METRO, 100) < 1.02 * least_kwh(METRO, 100) < bound


def test_a_slack_timetable_on_a_descent_needs_next_to_no_energy():
    leg = Leg(
        read_line(Path(__file__).parents[1] / "cases" / "descent.csv"), read_train("regional")
    )
    assert greedy_kwh(LeaderTask(leg, [1800], GUIDED)) < least_kwh(leg, 1800) + 0.3


@pytest.mark.parametrize("length_m", [50, 1400, 1600, 9000, 31e3, 200e3])
def test_adaptive_stages_start_short_and_are_never_long(length_m):
    line = Line("level", length_m, (Stop(0.0), Stop(length_m)), (Limit(0.0, 30.0),))
    positions = stage_positions(Leg(line, CRH3C), GUIDED)
    steps = np.diff(positions)
    assert (positions[0], positions[-1]) == (0, length_m)
    assert 0 < steps[0] <= 15 + 1e-9
    assert steps.max() < 1.01 * min(length_m / 100, 300)


@pytest.mark.parametrize("change", [{"reward": "guided"}, {"adaptive_stages": True}])
def test_the_environment_for_any_line_refuses_what_it_would_ignore(change):
    with pytest.raises(InputError, match="for one leg"):
        LinesSettings(**change)
