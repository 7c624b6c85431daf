"""Sets whose trains differ, or have a plan each."""

from dataclasses import replace

import numpy as np
import pytest

from vcts.controllers.tracking import CONTROLLERS
from vcts.convoy import (
    Convoy,
    ConvoySettings,
    Emergency,
    Link,
    Spacing,
    run_convoy,
    timed_plan,
)
from vcts.envs.follower.controllers import AgentFollower
from vcts.physics import CRH3C, InputError

LIGHT = replace(CRH3C, name="light", mass_kg=200e3, length_m=80.0, traction_n=150e3, brake_n=190e3)
LONG = replace(CRH3C, name="long", length_m=410.0)
TRAINS = (LIGHT, LONG, CRH3C)
SETTINGS = ConvoySettings(cycle_s=0.2, spacing=Spacing(window_m=(150, 400)))
# As published, these models need an error to overcome resistance, and two need one to accelerate.
TOLERANCE_M = {"cacc": 0.5, "idm": 2.0, "fvd": 2.0, "mcf_dmpc": 2.0, "opo_mcf_dmpc": 2.0}
TIME_S = np.linspace(0, 90, 451)


def bump(start_s, start_m):
    """400 m in 80 s, from rest to rest."""
    return timed_plan(
        TIME_S,
        10 * np.sin(np.pi * ((TIME_S - start_s) / 80).clip(0, 1)).round(9) ** 2,
        start_m,
        0.2,
    )


# The first follower leaves 10 s after the leader, and the second 4 s before the first.
PLAN = replace(bump(0, 2000), followers=(bump(10, 1720), bump(6, 1110)))


def gaps(positions):
    return -np.diff(positions, axis=0) - [[80], [410]]


def test_a_plan_gives_each_train_its_reference_and_gap_under_any_spacing():
    lengths_m = [train.length_m for train in TRAINS]
    shared = bump(0, 2000).for_set(Spacing(100, headway_s=2), lengths_m)
    assert [shared.reference(train).position_m[0] for train in range(3)] == [2000, 1820, 1310]
    assert (shared.wanted_gap_m(2, 40, 10, 10), shared.gap_bounds_m) == (120, None)
    own = PLAN.for_set(SETTINGS.spacing, lengths_m)
    assert own.reference(2) is PLAN.followers[1]
    assert (own.wanted_gap_m(2, 0, 10, 10), own.gap_bounds_m) == (200, (150, 400))
    with pytest.raises(InputError, match="no train 1"):
        bump(0, 2000).reference(1)


@pytest.mark.parametrize("name", CONTROLLERS)
def test_every_controller_holds_the_planned_gap_between_unequal_trains(jinan, name):
    quick = {"moths": 5, "iterations": 3} if "mcf" in name else {}
    quick |= {"particles": 5, "iterations": 2} if name == "pso_mpc" else {}
    quick |= {"horizon": 5, "control_horizon": 2} if name == "nmpc" else {}
    settings = replace(SETTINGS, link=Link(0.4), duration_s=20.0 if name == "nmpc" else None)
    run = run_convoy(jinan, PLAN, CONTROLLERS[name](**quick), settings, "mpc", TRAINS)
    time_s = run.trains[0].trajectory.time_s
    driven = gaps([each.trajectory.position_m for each in run.trains])
    planned = gaps([np.interp(time_s, TIME_S, PLAN.of(train).position_m) for train in range(3)])
    assert planned[0].max() > 230
    assert [run.spacing_error_m(1), run.spacing_error_m(2)] == pytest.approx(driven - planned)
    assert np.abs(driven - planned).max() < TOLERANCE_M.get(name, 0.05)
    assert [each.train for each in run.trains] == list(TRAINS)
    assert not any(each.interventions for each in run.trains)
    if name != "nmpc":
        stops = [each.trajectory.position_m[-1] for each in run.trains]
        assert stops == pytest.approx([2400, 2120, 1510], abs=TOLERANCE_M.get(name, 0.05))


def test_an_agent_sees_the_planned_gap_as_the_wanted_one(jinan):
    errors = []
    agent = AgentFollower(lambda view: errors.append(view[0]) or 0.0, assisted=True)
    run_convoy(jinan, PLAN, agent, replace(SETTINGS, duration_s=40.0), "mpc", TRAINS)
    assert np.abs(errors).max() < 0.02


def test_a_rigid_set_stands_by_the_length_of_each_train(jinan):
    run = run_convoy(jinan, bump(0, 2000), "mpc", ConvoySettings(cycle_s=0.2), trains=TRAINS)
    assert [each.place_m for each in run.trains] == pytest.approx([2400, 2120, 1510])
    assert gaps([each.trajectory.position_m for each in run.trains]) == pytest.approx(200, abs=0.01)


def test_followers_stop_behind_a_train_that_leaves_its_plan(jinan):
    settings = replace(SETTINGS, emergency=Emergency(35.0))
    run = run_convoy(jinan, PLAN, "mpc", settings, trains=TRAINS)
    assert all(each.trajectory.speed_mps[-1] == 0 for each in run.trains)
    assert min(run.gap_m(1).min(), run.gap_m(2).min()) > 150
    assert not any(each.interventions for each in run.trains)


def test_a_revised_plan_is_followed_from_that_cycle_on(jinan):
    plan = timed_plan([0, 90], [20, 20], 2000, 0.2)
    convoy = Convoy(jinan, plan, "mpc", ConvoySettings(followers=1, cycle_s=0.2))
    slower = 20 - 2 * np.sin(np.pi * ((TIME_S - 20) / 50).clip(0, 1)) ** 2  # It loses 50 m.
    dropping_back = timed_plan(TIME_S, slower, 1600, 0.2)
    while not convoy.done:
        if convoy.time_s == 20:
            past = np.where(TIME_S < 20, 0.0, dropping_back.position_m)
            convoy.revise(1, replace(dropping_back, position_m=past))
        convoy.step()
    run = convoy.result()
    assert run.gap_m(1)[[0, 100, -1]] == pytest.approx([200, 200, 250], abs=0.01)
    assert np.abs(run.spacing_error_m(1)).max() < 0.01
    assert convoy.wanted_gap_m(1) == pytest.approx(250)


def test_plans_and_trains_that_do_not_fit_the_set_are_refused(jinan):
    with pytest.raises(InputError, match="names 2 trains, but followers=2 needs 3"):
        Convoy(jinan, PLAN, "pid", SETTINGS, trains=TRAINS[:2])
    with pytest.raises(InputError, match="for 2 followers, but followers is 1"):
        Convoy(jinan, PLAN, "pid", replace(SETTINGS, followers=1))
    with pytest.raises(InputError, match="follower 1 has 441 samples"):
        replace(PLAN, followers=(PLAN.of(1).after(10),))
    with pytest.raises(InputError, match="Give 451 finite samples"):
        Convoy(jinan, PLAN, "pid", SETTINGS, trains=TRAINS).revise(1, PLAN.of(1).after(10))
    with pytest.raises(InputError, match=r"not around spacing\.gap_m"):
        Spacing(window_m=(250, 400))
    with pytest.raises(InputError, match="begins at 50 m, below the fixed margin"):
        ConvoySettings(spacing=Spacing(window_m=(50, 400)))
