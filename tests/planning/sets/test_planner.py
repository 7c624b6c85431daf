import csv
import sys
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest

from vcts.convoy import ConvoySettings, Link, Reserve, Safety, Spacing, train_set
from vcts.formats import read_line, read_train
from vcts.physics import (
    CRH3C,
    Gradient,
    InputError,
    Leg,
    Limit,
    Line,
    NeutralSection,
    Stop,
    TimingPoint,
    Train,
)
from vcts.physics.errors import SolverError
from vcts.physics.line import CrossSection
from vcts.planning.drivers import cruise, optimal
from vcts.planning.sets import SetPlanner, search
from vcts.planning.sets.clearance import clearance
from vcts.planning.sets.motion import Motion
from vcts.planning.sets.programme import SetProgramme
from vcts.reports import figures
from vcts.reports.convoy.energy import Energy, planned_energies

ROOT = Path(__file__).parents[3]
ELASTIC = Spacing(window_m=(150, 400))
# 1 m/s² both ways, and nothing to resist it.
IDEAL = Train("ideal", 1e5, 100.0, 50.0, 0.0, 0.0, 0.0, traction_n=1e5, brake_n=1e5)
HUMP = (Gradient(0.0, 0.0), Gradient(500.0, 0.02), Gradient(900.0, -0.02), Gradient(1300.0, 0.0))


@pytest.fixture(scope="module")
def campaign():
    sys.path.insert(0, str(ROOT))
    from benchmarks import set_campaign

    sys.path.remove(str(ROOT))
    return set_campaign


def leg_of(train=CRH3C, **features):
    line = Line("test", 2000.0, (Stop(0.0), Stop(2000.0)), (Limit(0.0, 25.0),))
    return Leg(replace(line, **features), train)


def planner_of(leg, trains=(), objective="traction", **settings):
    settings = ConvoySettings(**{"followers": len(trains) - 1 if trains else 1} | settings)
    return SetPlanner(train_set(leg, settings, trains), objective)


def total(planner, plan):
    return Energy.total(planned_energies(planner.train_set, plan))


@pytest.fixture(scope="module")
def over_the_hump():
    return planner_of(leg_of(gradients=HUMP), spacing=ELASTIC)


def test_without_resistance_time_and_energy_have_closed_forms():
    planner = planner_of(leg_of(IDEAL), reserve=Reserve(0, 0), max_jerk_mps3=0.5 / 0.85)
    # Each ramp of 2 s lengthens the trip by half of that.
    top = 25 - planner.train_set.under_mps
    assert planner.least_s == pytest.approx(2000 / top + top + 2, abs=0.25)
    speed = np.roots([1, 2 - 140, 2000]).min()
    kinetic_kwh = 2 * 1e5 * speed**2 / 2 / 3.6e6
    assert total(planner, planner.optimum(140)).traction_kwh == pytest.approx(
        kinetic_kwh, rel=0.004
    )


@pytest.mark.parametrize("objective", ["traction", "net"])
def test_a_lone_train_without_reserve_or_jerk_has_the_leaders_optimum(objective):
    train = replace(CRH3C, regenerative_n=1e5, regenerative_efficiency=0.8, traction_efficiency=0.9)
    leg, free = leg_of(train, gradients=HUMP), {"reserve": Reserve(0, 0), "max_jerk_mps3": np.inf}
    planner = planner_of(leg, objective=objective, followers=0, **free)
    alone = Energy.of(figures(leg, optimal(leg, objective)(170).trajectory))
    found = total(planner, planner.optimum(170))
    assert found.spent_kwh(objective) == pytest.approx(alone.spent_kwh(objective), rel=0.01)


@pytest.mark.parametrize("spacing", ["constant", "elastic"])
def test_the_optimum_lies_between_the_references(spacing, reference_data):
    files = reference_data / "ttobench"
    with (reference_data / "set-optima.csv").open(encoding="utf-8") as file:
        row = next(csv.DictReader(file))
    train = read_train(files / "NL_Intercity_VIRM6.json", length_m=162)
    leg = Leg(read_line(files / f"{row['track']}.json"), train, int(row["leg"]), 0.0)
    planner = planner_of(leg, followers=2, spacing=ELASTIC if spacing == "elastic" else Spacing())
    found = total(planner, planner.optimum(float(row["scheduled_s"]))).traction_kwh
    assert float(row[f"{spacing}_kwh"]) < found < float(row[f"{spacing}_3s_less_kwh"])


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4])
def test_invented_sets_have_sound_plans(campaign, seed):
    assert campaign.attempt(campaign.draw(seed, (1000, 3000)))["faults"] == []


def test_a_slow_follower_keeps_its_window_between_the_knots(campaign):
    assert campaign.attempt(campaign.draw(126), led=True)["faults"] == []


def test_the_campaign_finds_the_faults_of_a_bad_plan(campaign, over_the_hump):
    trains, plan = over_the_hump.train_set, over_the_hump.optimum(170)
    assert campaign.faults(trains, plan, 170) == []
    weak = train_set(leg_of(replace(CRH3C, traction_n=2e5), gradients=HUMP), ConvoySettings(1))
    assert campaign.faults(weak, plan, 160) == ["force", "late", "window"]


def test_a_timetable_is_refused_with_the_least_time_that_can_be_kept(over_the_hump):
    least_s = int(np.ceil(over_the_hump.least_s))
    assert over_the_hump.train_set.leg.fastest_s < least_s - 2
    with pytest.raises(InputError, match=f"Allow at least {least_s} s"):
        over_the_hump.optimum(least_s - 2)
    assert over_the_hump.optimum(least_s).duration_s <= least_s


def test_an_elastic_gap_saves_energy_within_the_limit_on_jerk(over_the_hump):
    rigid, plan = planner_of(leg_of(gradients=HUMP)), over_the_hump.optimum(170)
    assert total(over_the_hump, plan)[0] < 0.97 * total(rigid, rigid.optimum(170))[0]
    for train in range(2):
        force = plan.of(train).trajectory(rigid.train_set.leg).force_n
        assert np.abs(force[5:] - force[:-5]).max() / CRH3C.inertia_kg / 0.5 <= 0.75


def test_followers_plan_behind_a_leader_that_keeps_to_its_run(campaign, over_the_hump):
    run = cruise(over_the_hump.train_set.leg)(170).trajectory
    plan = over_the_hump.along(run, 170)
    wished = np.interp(plan.position_m, run.position_m, run.speed_mps)
    assert np.abs(plan.speed_mps - wished).mean() < 0.5
    assert campaign.faults(over_the_hump.train_set, plan, 170) == []
    own = over_the_hump.behind(1, replace(plan, followers=()))
    assert own.position_m == pytest.approx(plan.of(1).position_m, abs=5)


def test_the_leader_makes_room_where_its_follower_cannot_keep_up(campaign):
    leg = leg_of(limits=(Limit(-1000.0, 6.0), Limit(-190.0, 25.0)))
    planner = planner_of(leg, spacing=ELASTIC)
    alone = planner_of(leg, followers=0).optimum(175)
    assert planner.behind(1, alone) is None
    plan = planner.along(alone.trajectory(leg), 175)
    assert campaign.faults(planner.train_set, plan, 175) == []


@pytest.mark.parametrize("spacing", [Spacing(), ELASTIC])
def test_no_train_pulls_in_a_neutral_section(spacing):
    leg = leg_of(neutral_sections=(NeutralSection(150.0, 250.0),))
    planner = planner_of(leg, spacing=spacing)
    for train in range(2):
        run = planner.train_set.plan_of(planner.soonest, train).trajectory(leg)
        inside = (run.position_m > 150) & (run.position_m < 250)
        assert run.force_n[inside].max() < 0.005 * CRH3C.traction_n
        assert run.force_n[run.position_m > 250].max() > 0.9 * CRH3C.traction_n


def test_behind_a_better_brake_a_constant_gap_limits_the_speed():
    planner = planner_of(leg_of(IDEAL), safety=Safety(ahead_brake_mps2=2.0))
    # v²/2 - v²/4 may take up the 100 m beyond the margin, less some 14 m of reaction and reserve.
    assert planner.soonest.speed_mps.max() == pytest.approx(np.sqrt(4 * 86), abs=0.4)
    with pytest.raises(InputError, match=r"safe distance only up to about 6. km/h"):
        planner.optimum(110)


def test_a_late_radio_lowers_the_speed_at_which_a_gap_is_safe(campaign):
    late = {"safety": Safety(ahead_brake_mps2=2.0), "link": Link(delay=1.0)}
    planner = planner_of(leg_of(IDEAL), **late)
    assert campaign.faults(planner.train_set, planner.soonest, planner.least_s) == []


def test_behind_a_better_brake_an_elastic_gap_is_used_to_the_full(campaign):
    window = Spacing(window_m=(150, 240))
    planner = planner_of(leg_of(IDEAL), safety=Safety(ahead_brake_mps2=2.0), spacing=window)
    plan = planner.soonest
    assert plan.of(1).speed_mps.max() == pytest.approx(np.sqrt(4 * 121), abs=0.5)
    assert campaign.faults(planner.train_set, plan, plan.duration_s) == []


def test_a_train_may_stop_on_a_climb_where_it_has_no_power():
    climb = (Gradient(0.0, 0.0), Gradient(1500.0, 0.01))
    leg = leg_of(gradients=climb, neutral_sections=(NeutralSection(1580.0, 1620.0),))
    assert planner_of(leg).optimum(170).duration_s == pytest.approx(170, abs=0.1)


def test_a_train_under_full_power_slows_at_the_portal_of_a_narrow_tunnel(campaign):
    train = replace(IDEAL, traction_power_w=4e5, tunnel_drag=((25.0, 40.0),))
    bore = {"tunnels": ((1310.0, 1500.0),), "cross_sections": (CrossSection(1310.0, 1500.0, 25.0),)}
    planner = planner_of(leg_of(train, limits=(Limit(0.0, 40.0),), **bore), followers=0)
    assert campaign.faults(planner.train_set, planner.soonest, planner.least_s) == []


def test_long_cells_do_not_ask_for_more_than_the_power_between_their_knots(campaign):
    stops = (Stop(0.0), Stop(60e3))
    leg = leg_of(replace(IDEAL, traction_n=1.5e5, traction_power_w=7e5), end_m=60e3, stops=stops)
    planner = planner_of(leg, followers=0)
    force = planner.soonest.trajectory(leg).force_n[:600]
    assert (force - 7e5 / planner.soonest.speed_mps[1:601]).max() < 0.03 * IDEAL.inertia_kg


def test_braking_at_the_cap_eases_where_a_follower_enters_a_climb():
    train = replace(IDEAL, brake_n=2e5, max_deceleration_mps2=1.0)
    leg = leg_of(train, gradients=(Gradient(0.0, -0.03), Gradient(1600.0, 0.03)))
    plan = planner_of(leg).soonest
    braking = -np.diff(plan.speed_mps) / plan.cycle_s
    # The follower is 300 m behind. Its force has 0.6 m/s² to rise, half of it after the step.
    assert braking[np.searchsorted(plan.position_m, 1900.0)] < 1 - 0.25 < 0.9 < braking.max()


def test_a_fast_train_is_given_the_knots_and_the_guess_of_its_slow_follower():
    slow = replace(IDEAL, name="slow", traction_power_w=1e5)
    leg = leg_of(IDEAL, gradients=(Gradient(0.0, 0.02),))
    fast, last = (grid.steady(0) for grid in planner_of(leg, (IDEAL, slow), spacing=ELASTIC)._grids)
    assert fast.clock_s[-1] == pytest.approx(last.clock_s[-1], rel=0.01)
    assert np.diff(fast.clock_s).max() < 1.2 * np.diff(last.clock_s).max()


def test_bounds_that_admit_no_answer_still_lead_to_a_plan(campaign, monkeypatch):
    def crossed_at_first(*given):
        bounds = clearance(*given)
        if not given[5]:
            bounds.furthest_m[20] = bounds.nearest_m[20] - 5
        return bounds

    monkeypatch.setattr(search, "clearance", crossed_at_first)
    planner = planner_of(leg_of(gradients=HUMP), spacing=ELASTIC)
    plan = planner.optimum(170)
    assert plan.followers and campaign.faults(planner.train_set, plan, 170) == []


def test_a_gap_that_leaves_its_window_between_two_knots_is_bounded_there(over_the_hump):
    knots = np.array([0.0, 500.0, 1500.0, 2000.0])
    ahead = Motion.through(knots, np.array([0.0, 10.0, 10.0, 0.0]))
    own = replace(ahead, speed_mps=np.array([0.0, 14.0, 6.0, 0.0]))
    bounds = clearance(over_the_hump.train_set, 1, own, ahead, knots[:0], True, np.zeros(3))
    # It gains 4 t (1 - t / 100) m on the train ahead, which is 100 m at half time.
    assert np.abs(bounds.distance_m - 1100).min() < 3


def test_a_held_pass_stays_near_the_last_answer(over_the_hump):
    passes = search.Search(over_the_hump._grids, "traction", 170)
    guesses = passes._guesses()
    moves = [
        np.abs(found.motions[0].speed_mps - guesses[0].speed_mps).mean()
        for found in (passes._pass(guesses, False, np.zeros((2, 3)), None, x) for x in (0, 0.3))
    ]
    assert moves[1] < moves[0] / 3


def test_a_leader_meets_the_windows_of_a_passing_point():
    plan = planner_of(leg_of()).through([TimingPoint(1000.0, 100, 102, 0, 10)], 200)
    assert 99.9 < np.interp(1000, plan.position_m, plan.time_s) < 102.1
    assert np.interp(1000, plan.position_m, plan.speed_mps) < 10.05


def test_a_train_that_cannot_pass_is_named():
    weak = replace(CRH3C, name="weak", brake_n=2e4)
    descent = (Gradient(0.0, 0.0), Gradient(1500.0, -0.03))
    with pytest.raises(InputError, match="train 1 of the set, 'weak', cannot be held"):
        planner_of(leg_of(gradients=descent), (CRH3C, weak))
    dead = leg_of(limits=(Limit(-500.0, 25.0),), neutral_sections=(NeutralSection(-450.0, -350.0),))
    with pytest.raises(InputError, match=r"train 1 .* without power .* at -400 m"):
        planner_of(dead, spacing=ELASTIC)


def test_trains_that_need_their_momentum_pass_only_in_a_window_that_is_wide_enough(campaign):
    # Each loses 8 m/s on the climb, which the follower meets as the leader leaves it.
    train = replace(IDEAL, traction_n=1e4, max_speed_mps=12.0)
    climb = (Gradient(0.0, 0.0), Gradient(1000.0, 0.032), Gradient(1300.0, 0.0))
    leg = leg_of(train, gradients=climb)
    with pytest.raises(InputError, match=r"near 13.. m, .* momentum .* gaps of 195 to 205 m"):
        planner_of(leg, spacing=Spacing(window_m=(195, 205)))
    planner = planner_of(leg, spacing=Spacing(window_m=(120, 900)))
    assert campaign.faults(planner.train_set, planner.soonest, planner.least_s) == []


def test_a_set_that_no_solver_plans_for_a_possible_time_runs_flat_out(over_the_hump, monkeypatch):
    assert over_the_hump.least_s < 170
    monkeypatch.setattr(SetPlanner, "_together", lambda *_: None)
    monkeypatch.setattr(SetPlanner, "_rigid", lambda *_: SimpleNamespace(_optimum=lambda _: None))
    with pytest.warns(UserWarning, match="flat out"):
        assert over_the_hump.optimum(171) is over_the_hump.soonest


def test_a_failing_solver_leaves_a_constant_gap_and_then_an_error(monkeypatch):
    solve = SetProgramme.solve
    monkeypatch.setattr(SetProgramme, "solve", lambda it: solve(it) if len(it._runs) < 2 else None)
    with pytest.warns(UserWarning, match="constant gap instead"):
        assert planner_of(leg_of(gradients=HUMP), spacing=ELASTIC).optimum(170).duration_s == 170
    monkeypatch.setattr(SetProgramme, "solve", lambda _: None)
    with pytest.raises(SolverError, match="IPOPT found no"):
        planner_of(leg_of()).optimum(170)
