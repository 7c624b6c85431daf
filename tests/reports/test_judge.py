import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.physics import CRH3C, Trajectory
from vcts.reports import figures
from vcts.reports.judge import handle_levels


def rows(*table):
    return Trajectory(*np.array(table, dtype=float).T)


def test_figures_of_a_trip_worked_out_on_paper(leg):
    run = rows(
        (0, 0, 0, 180e3),
        (100, 1000, 20, 0),
        (200, 3000, 20, -150e3),
        (300, 4000.25, 0, -9e9),  # The last force acts for no time.
    )
    judged = figures(leg, run)
    assert (judged.time_s, judged.arrived, judged.stop_error_m) == (300, True, 0.25)
    assert judged.energy_kwh == pytest.approx(50)
    # Of the 150 kN of braking, 100 kN regenerate.
    assert judged.net_kwh == pytest.approx(50 / 0.8 - 0.5 * 100e3 * 1000.25 / 3.6e6)
    assert judged.overspeed_mps == 0
    assert judged.mean_jerk_mps3 == pytest.approx(330e3 / 536e3 / 300)
    assert judged.peak_jerk_mps3 == pytest.approx(180e3 / 536e3 / 100)
    assert figures(leg, run, cycle_s=200).peak_jerk_mps3 == pytest.approx(180e3 / 536e3 / 200)
    assert figures(leg, run, mark_m=4001).stop_error_m == -0.75
    assert figures(replace(leg, train=CRH3C), run).net_kwh is None


@pytest.mark.parametrize(("front_m", "excess"), [(1999, 0), (2000, 5), (2499, 5), (2500, 0)])
def test_a_limit_holds_until_the_rear_has_left_it(leg, front_m, excess):
    assert figures(leg, rows((0, front_m, 20, 0))).overspeed_mps == excess


@given(st.lists(st.sampled_from([0, 0.009, 0.01, 3]), min_size=1, max_size=8))
def test_arrival_is_the_first_row_from_which_the_train_stands(leg, speeds):
    judged = figures(leg, rows(*((row, 4000, speed, 0) for row, speed in enumerate(speeds))))
    standing = [row for row in range(len(speeds)) if max(speeds[row:]) < 0.01]
    assert judged.arrived == bool(standing)
    assert judged.time_s == min(standing, default=len(speeds) - 1)


def test_the_handle_is_recovered_from_the_force(leg):
    levels = handle_levels(leg, leg.drive(leg.cells(), 0.4))
    assert levels[:50] == pytest.approx(0.4, abs=1e-3)
    assert levels[-5:] == pytest.approx(-1, abs=1e-3)


def test_importing_the_judge_loads_no_heavy_library():
    heavy = "{'matplotlib', 'jinja2', 'torch', 'casadi'}"
    code = f"import sys, vcts.reports; print(sorted({heavy} & set(sys.modules)))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"
