from dataclasses import replace

import numpy as np
import pytest
from hypothesis import Phase, assume, given, settings
from hypothesis import strategies as st

from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, JINAN, InputError, Leg, NeutralSection
from vcts.physics.invented import invented_leg
from vcts.planning.drivers import cruise, fastest, hold_coast, interior_point, mpc, optimal

REGIONAL = replace(
    CRH3C,
    mass_kg=200e3,
    traction_curve=((0.0, 200e3), (10.0, 150e3), (10.3, 110e3), (20.0, 110e3), (40.0, 50e3)),
    regenerative_n=100e3,
    regenerative_power_w=1.5e6,
    max_deceleration_mps2=0.7,
    traction_efficiency=0.85,
    regenerative_efficiency=0.7,
)
FREIGHT = replace(CRH3C, mass_kg=1700e3, length_m=600.0, max_speed_mps=22.0, traction_power_w=5e6)


@settings(max_examples=12, phases=[Phase.generate])
@given(
    length_m=st.floats(200, 9000),
    slopes=st.lists(st.floats(-0.03, 0.03), min_size=1, max_size=8),
    limits=st.lists(st.floats(5, 45), min_size=1, max_size=4),
    train=st.sampled_from([REGIONAL, FREIGHT, CRH3C]),
    stretch=st.sampled_from([1.15, 1.0, 1.002, 2.0, 10.0]),
    objective=st.sampled_from(["traction", "net"]),
)
def test_trips_are_lawful_and_rank_by_foresight(
    line, check_trip, energy_kwh, length_m, slopes, limits, train, stretch, objective
):
    def spread(values):
        return [(length_m * at / len(values), value) for at, value in enumerate(values)]

    leg = Leg(line(length_m, spread(slopes), spread(limits)), train)
    try:
        scheduled_s = stretch * leg.fastest_s
    except InputError:
        assume(False)
    energies = []
    for driver in (
        optimal(leg, objective),
        mpc(leg, objective, horizon_m=3000),
        hold_coast(leg, objective),
        cruise(leg),
    ):
        drive = driver(scheduled_s)
        check_trip(leg, drive, scheduled_s)
        energies.append(energy_kwh(leg, drive, objective))
    assert np.diff(energies).min() > -1e-3 * (1 + np.abs(energies).max())


@pytest.mark.parametrize("driver", [cruise, hold_coast, mpc, optimal])
def test_without_resistance_only_the_top_speed_costs(driver, line, frictionless, energy_kwh):
    leg = Leg(line(4000.0), frictionless)
    drive = driver(leg)(4000 / 20 + 20 / (2 * 0.5) + 20 / (2 * 1.0))
    assert drive.trajectory.speed_mps.max() == pytest.approx(20, rel=5e-4)
    assert energy_kwh(leg, drive) == pytest.approx(100e3 * 20**2 / 2 / 3.6e6, rel=1e-3)


@pytest.mark.parametrize("driver", [cruise, hold_coast, mpc, optimal])
def test_a_slow_train_takes_a_run_at_a_ramp_it_cannot_start_on(driver, line, check_trip):
    leg = Leg(line(6000.0, [(0.0, 0.0), (3000.0, 0.03), (3800.0, 0.0)]), FREIGHT)
    drive = driver(leg)(1500)
    check_trip(leg, drive, 1500)
    lacking_n = FREIGHT.mass_kg * 9.81 * 0.03 - FREIGHT.traction_n
    at_foot = np.interp(3000, drive.trajectory.position_m, drive.trajectory.speed_mps)
    assert FREIGHT.mass_kg * at_foot**2 / 2 > lacking_n * 800


@pytest.mark.parametrize("driver", [cruise, hold_coast, mpc, optimal])
def test_an_impossible_timetable_is_refused(driver):
    with pytest.raises(InputError, match="shorter than the fastest run"):
        driver(Leg(JINAN, CRH3C))(400)


def test_fastest_ignores_the_timetable(line, frictionless, check_trip):
    leg = Leg(line(4000.0), frictionless)
    check_trip(leg, fastest(leg)(999), 4000 / 40 + 40 / (2 * 0.5) + 40 / (2 * 1.0))


@pytest.mark.parametrize("seed", range(6))
def test_every_driver_is_lawful_on_invented_legs(seed, check_trip):
    leg = invented_leg(seed, leg_m=(2000, 8000))
    for driver in (optimal(leg, "net"), mpc(leg, horizon_m=2500), hold_coast(leg), cruise(leg)):
        check_trip(leg, driver(1.1 * leg.fastest_s), 1.1 * leg.fastest_s)


@pytest.mark.parametrize("driver", [cruise, hold_coast, mpc, optimal])
def test_a_slow_train_keeps_speed_for_a_neutral_section(driver, line, check_trip):
    climb = line(4000.0, [(0.0, 0.01)])
    leg = Leg(replace(climb, neutral_sections=(NeutralSection(1500.0, 2500.0),)), CRH3C)
    drive = driver(leg)(900)
    check_trip(leg, drive, 900)
    run = drive.trajectory
    assert run.force_n[(run.position_m >= 1500) & (run.position_m < 2500)].max() <= 0
    assert np.interp(1500, run.position_m, run.speed_mps) ** 2 / 2 > 9.81 * 0.01 * 1000


def test_the_baselines_are_near_the_optimum_on_jinan(energy_kwh):
    leg = Leg(JINAN, CRH3C)
    for drive in (mpc(leg)(900), hold_coast(leg)(900)):
        assert energy_kwh(leg, drive) == pytest.approx(82.06, rel=2e-3)
        assert drive.intervention_share == 0


def test_mpc_saves_more_the_further_it_sees(energy_kwh):
    leg = Leg(read_line("hilly"), read_train("regional"))
    drivers = [hold_coast(leg), mpc(leg, horizon_m=3e3), mpc(leg), mpc(leg, horizon_m=30e3)]
    rule, near, usual, whole = (energy_kwh(leg, driver(910)) for driver in drivers)
    assert (
        rule > near > usual > whole == pytest.approx(energy_kwh(leg, optimal(leg)(910)), rel=1e-4)
    )
    assert usual < 1.05 * whole


def test_mpc_falls_back_to_holding_and_coasting_and_says_so(line, monkeypatch):
    monkeypatch.setattr(interior_point, "solve", lambda *_: None)
    leg = Leg(line(3000.0), CRH3C)
    drive = mpc(leg)(200)
    assert drive.intervention_share == 1
    assert drive.trajectory.speed_mps == pytest.approx(hold_coast(leg)(200).trajectory.speed_mps)
