import csv
import math
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import brentq

from vcts.formats import read_line, read_train
from vcts.physics import CRH3C, JINAN, JINAN_TSR, InputError, Leg, TimingPoint
from vcts.physics.errors import SolverError
from vcts.physics.invented import invented_leg
from vcts.planning.drivers import cruise, interior_point, optimal, programme


@pytest.mark.parametrize(
    ("track", "scheduled_s", "optimum_kwh"),
    [
        (JINAN, 840, 91.06),
        (JINAN, 900, 82.06),
        (JINAN, 960, 74.83),
        (JINAN, 1020, 68.93),
        (JINAN_TSR, 600, 165.22),
    ],
)
def test_jinan(track, scheduled_s, optimum_kwh, energy_kwh, check_trip):
    leg = Leg(track, CRH3C)
    drive = optimal(leg)(scheduled_s)
    check_trip(leg, drive, scheduled_s)
    assert energy_kwh(leg, drive) == pytest.approx(optimum_kwh, rel=1e-3)


def test_reference_optima(reference_data, energy_kwh):
    rows = csv.DictReader((reference_data / "optima.csv").read_text().splitlines())
    rows = [row for row in rows if row["train"] != "crh3c"]
    assert rows
    for row in rows:
        track, train = (reference_data / f"ttobench/{row[key]}.json" for key in ("track", "train"))
        leg = Leg(read_line(track), read_train(train), int(row["leg"]))
        drive = optimal(leg)(float(row["scheduled_s"]))
        assert energy_kwh(leg, drive) == pytest.approx(float(row["optimum_kwh"]), rel=2e-3), row
        assert leg.fastest_s == pytest.approx(float(row["fastest_s"]), rel=2e-3), row


@pytest.mark.parametrize(
    ("track", "fastest_s", "scheduled_s", "optimum_kwh"),
    [("fast_level.csv", 870.2, 1001, 934.74), ("neutral_sections.csv", 579.4, 640, 478.99)],
)
def test_high_speed_lines(track, fastest_s, scheduled_s, optimum_kwh, energy_kwh, check_trip):
    leg = Leg(read_line(Path(__file__).parents[2] / "cases" / track), CRH3C)
    drive = optimal(leg)(scheduled_s)
    check_trip(leg, drive, scheduled_s)
    assert leg.fastest_s == pytest.approx(fastest_s, abs=0.3)
    assert energy_kwh(leg, drive) == pytest.approx(optimum_kwh, rel=2e-3)


@pytest.mark.parametrize(
    ("index", "fastest_s", "scheduled_s", "optimum_kwh"),
    [(0, 257.2, 296, 48.74), (2, 934.0, 1075, 201.01)],
)
def test_tunnels_and_a_cap_on_acceleration(
    reference_data, index, fastest_s, scheduled_s, optimum_kwh, energy_kwh
):
    line = read_line(reference_data / "ttobench/00_reference_with_tunnels.json")
    leg = Leg(line, read_train(reference_data / "ttobench/CH_Stadler_FLIRT_TPF.json"), index)
    assert leg.fastest_s == pytest.approx(fastest_s, abs=0.3)
    assert energy_kwh(leg, optimal(leg)(scheduled_s)) == pytest.approx(optimum_kwh, rel=2e-3)


def test_published_net_energy(reference_data):
    train = replace(
        read_train(reference_data / "ttobench/NL_Intercity_VIRM6.json"),
        traction_power_w=3129.277e3,
        regenerative_n=213.9e3,
        regenerative_power_w=3129.277e3,
        brake_n=0.0,
        traction_efficiency=0.73,
        regenerative_efficiency=0.73,
    )
    cells = Leg(read_line(reference_data / "ttobench/00_var_speed_limit_100.json"), train).cells()
    solver = programme.RunProgramme(train.model, train.max_speed_mps, "net")
    plan = solver.solve(cells, 1541.0, 0.9 * cells.ceiling, entry_mps=1.0, exit_mps=1.0)
    assert plan.speeds_mps[[0, -1]] == pytest.approx(1.0, abs=1e-3)
    assert plan.energy_j / 3.6e6 == pytest.approx(440.14, rel=3e-3)


def test_constant_resistance_gives_power_coast_brake(line, frictionless, energy_kwh):
    length, power, coast, brake = 5000.0, 0.48, 0.02, 1.02  # m, and m/s² under 2 kN of resistance

    def duration(top):
        coasted = length - top**2 / (2 * power) - top**2 / (2 * coast)
        low = math.sqrt(coasted / (1 / (2 * brake) - 1 / (2 * coast)))
        return top / power + (top - low) / coast + low / brake

    top = brentq(lambda top: duration(top) - 280, 15, 40)
    leg = Leg(line(length), replace(frictionless, davis_a_n=2e3))
    expected_kwh = 50e3 * top**2 / (2 * power) / 3.6e6
    assert energy_kwh(leg, optimal(leg)(280)) == pytest.approx(expected_kwh, rel=5e-4)


@pytest.mark.parametrize("stretch", [1.5, 6])
def test_a_descent_costs_nothing_and_is_not_early(line, stretch, energy_kwh, check_trip):
    leg = Leg(line(6000.0, [(0.0, -0.02)], [(0.0, 25.0)]), CRH3C)
    drive = optimal(leg)(stretch * leg.fastest_s)
    check_trip(leg, drive, stretch * leg.fastest_s)
    assert energy_kwh(leg, drive) < 1e-3


def test_each_objective_wins_by_its_own_measure(line, energy_kwh):
    train = replace(
        CRH3C, regenerative_n=200e3, traction_efficiency=0.9, regenerative_efficiency=0.8
    )
    leg = Leg(line(8000.0, [(0.0, 0.004), (3000.0, -0.01)]), train)
    drives = {objective: optimal(leg, objective)(330) for objective in ("traction", "net")}
    for own, other in [("traction", "net"), ("net", "traction")]:
        assert energy_kwh(leg, drives[own], own) < energy_kwh(leg, drives[other], own) - 0.5


def test_a_long_real_line_and_a_stepped_traction_table(reference_data, energy_kwh, check_trip):
    folder = reference_data / "railtoolkit"
    leg = Leg(read_line(folder / "paths/realworld.yaml"), read_train(folder / "trains/local.yaml"))
    scheduled_s = 1.1 * leg.fastest_s
    drive = optimal(leg)(scheduled_s)
    check_trip(leg, drive, scheduled_s)
    assert energy_kwh(leg, drive) < 0.95 * energy_kwh(leg, cruise(leg)(scheduled_s))


def test_it_is_silent_and_forgets_earlier_timetables(capfd):
    used, fresh = optimal(Leg(JINAN, CRH3C)), optimal(Leg(JINAN, CRH3C))
    used(600)
    assert np.array_equal(used(900).trajectory.force_n, fresh(900).trajectory.force_n)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("seed", range(6))
def test_ipopt_takes_over_and_finds_the_same(seed, monkeypatch, energy_kwh, check_trip):
    leg, objective = invented_leg(seed, leg_m=(2000, 8000)), ("traction", "net")[seed % 2]
    scheduled_s = 1.1 * leg.fastest_s
    usual = optimal(leg, objective)(scheduled_s)
    monkeypatch.setattr(interior_point, "solve", lambda *_: None)
    fallback = optimal(leg, objective)(scheduled_s)
    check_trip(leg, fallback, scheduled_s)
    least, found = (energy_kwh(leg, drive, objective) for drive in (usual, fallback))
    assert least - 1e-4 * abs(least) <= found <= least + 3e-3 * abs(least)


def test_windows_at_passing_points_hold_even_where_time_must_be_lost(line, check_trip):
    leg = Leg(line(9000.0), CRH3C)
    passing = [
        TimingPoint(2000, 0, 110, least_mps=30),
        TimingPoint(6000, 330, least_mps=30),
        TimingPoint(7500, greatest_mps=15),
    ]
    drive = optimal(leg, passing=passing)(500)
    check_trip(leg, drive, 500)
    run = drive.trajectory
    for point in passing:
        time_s, speed = (
            np.interp(point[0], run.position_m, y) for y in (run.time_s, run.speed_mps)
        )
        assert point.earliest_s - 0.01 <= time_s <= point.latest_s + 0.01
        assert point.least_mps - 0.01 <= speed <= point.greatest_mps + 1e-6


def test_a_failed_solve_is_never_driven(monkeypatch):
    monkeypatch.setattr(interior_point, "solve", lambda *_: None)
    monkeypatch.setitem(programme._IPOPT, "max_iter", 2)
    with pytest.raises(SolverError, match=r"no least-energy run.*'jinan' in 900 s"):
        optimal(Leg(JINAN, CRH3C))(900)


def test_an_unknown_objective_is_refused():
    with pytest.raises(InputError, match="'gross': choose 'traction' or 'net'"):
        optimal(Leg(JINAN, CRH3C), "gross")


def test_importing_the_drivers_leaves_casadi_alone():
    code = "import sys, vcts.planning.drivers; sys.exit('casadi' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
