from dataclasses import replace

import numpy as np
import pytest

from benchmarks.close_campaign import PAIR, leg_of
from benchmarks.set_campaign import attempt, draw_close, faults
from vcts.convoy import Emergency, Link, Spacing, run_convoy, train_set
from vcts.physics import InputError
from vcts.planning.drivers import cruise
from vcts.planning.sets import SetPlanner
from vcts.reports import figures
from vcts.reports.convoy.energy import Energy, planned_energies
from vcts.simulation.conditions import CONDITIONS
from vcts.workflows.plans import TripPlanner

LEG = leg_of(1200.0)


@pytest.fixture(scope="module")
def pair():
    return SetPlanner(train_set(LEG, PAIR))


def stops(run):
    return [figures(run.leg, own.trajectory, own.place_m) for own in run.trains]


def test_a_pair_is_as_good_as_an_independent_programme_in_time(pair):
    # That one kept no reserve: 85.0 s at the least, and 18.41 kWh in 89 s.
    assert 84 < pair.least_s < 85.0 + 2
    spent = Energy.total(planned_energies(pair.train_set, pair.optimum(91))).traction_kwh
    assert 0.9 * 18.41 < spent < 18.41
    assert faults(pair.train_set, pair.soonest, pair.least_s) == []


def test_at_speed_the_gap_is_the_difference_of_the_braking_distances(pair):
    plan = pair.soonest
    at = np.flatnonzero(plan.speed_mps > 22.1)[-20]
    v, u = plan.of(1).speed_mps[at], plan.speed_mps[at]
    assert plan.gap_m(1, 80.0, plan.time_s[at]) > 3 + 0.9 * v + v**2 / 1.88 - u**2 / 2.6
    assert plan.gap_m(1, 80.0, [0, plan.duration_s]) == pytest.approx(5)


@pytest.mark.parametrize("controller", ["mpc", "pso_mpc"])
def test_the_fastest_plan_is_driven_with_protection_silent(pair, controller):
    run = run_convoy(LEG, pair.soonest, controller, PAIR)
    first, second = stops(run)
    assert [own.interventions for own in run.trains] == [0, 0]
    assert max(abs(first.stop_error_m), abs(second.stop_error_m)) < 0.05
    assert first.time_s < second.time_s < min(first.time_s + 10, pair.least_s + 0.1)


def test_a_leader_keeps_to_its_own_run_and_the_last_unit_to_the_running_time(pair):
    run = cruise(LEG)(pair.leaders_time_s(91)).trajectory
    plan = pair.along(run, 91)
    wished = np.interp(plan.position_m, run.position_m, run.speed_mps)
    assert np.abs(plan.speed_mps - wished).mean() < 0.5
    assert faults(pair.train_set, plan, 91) == []


def test_unequal_units_on_gradients_have_sound_plans():
    case = draw_close(3026)
    assert len(set(case.trains)) > 1
    assert attempt(case)["faults"] == []


def test_hidden_trains_stop_at_their_places_and_survive_an_emergency_stop():
    leg = leg_of(500.0, hilly=True)
    settings = replace(PAIR, conditions=CONDITIONS["usual"], link=Link(delay=0.3, loss=0.2))
    plan = SetPlanner(train_set(leg, settings)).optimum(75)
    for trip in stops(run_convoy(leg, plan, "mpc", settings)):
        assert abs(trip.stop_error_m) < 0.3
    run = run_convoy(leg, plan, "mpc", replace(settings, emergency=Emergency(25.0)))
    assert run.gap_m(1).min() >= 3
    assert run.trains[1].trajectory.position_m[-1] < 400


def test_a_time_headway_that_protection_overrules_is_planned_for():
    settings = replace(PAIR, spacing=Spacing(5, headway_s=2))
    plan = TripPlanner(LEG, settings).optimal(LEG.fastest, 95).plan
    assert (plan.gap_m(1, 80.0, plan.time_s) > 3.5 + 2 * plan.of(1).speed_mps).all()
    assert stops(run_convoy(LEG, plan, "mpc", settings))[1].time_s == pytest.approx(95, abs=0.5)


@pytest.mark.parametrize("spacing", [Spacing(5), Spacing(50), Spacing(5, window_m=(4, 40))])
def test_a_gap_that_is_unsafe_at_the_lines_speed_is_refused_without_a_solver(spacing, monkeypatch):
    monkeypatch.delattr("vcts.planning.sets.search.Search.solve")
    with pytest.raises(InputError, match=r"does not allow .* spacing=close"):
        TripPlanner(LEG, replace(PAIR, spacing=spacing)).require_line_speed()


def test_one_plan_for_all_does_not_pass_for_close_running(pair):
    with pytest.raises(InputError, match="a plan of its own"):
        run_convoy(LEG, replace(pair.soonest, followers=()), "mpc", PAIR)


def test_units_cannot_stand_nearer_than_protection_allows():
    with pytest.raises(InputError, match=r"no nearer than 3.5 m .* Give 3.7 m or more"):
        SetPlanner(train_set(LEG, replace(PAIR, spacing=Spacing(3.2, close=True))))
    with pytest.raises(InputError, match="has no window"):
        Spacing(5, window_m=(4, 200), close=True)
