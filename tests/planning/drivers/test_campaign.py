from dataclasses import replace

import pytest

from benchmarks.driver_studies import attempt, faults
from vcts.formats import read_train
from vcts.physics import CRH3C, JINAN, Leg, Limit, Line, NeutralSection, Stop
from vcts.planning.drivers import cruise, optimal
from vcts.reports import figures


# On the last two, `hold_coast` is within a hair of the optimum.
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 7, 10**6, 10**6 + 1, 912, 50249])
def test_an_invented_leg_is_solved_without_the_fallback(seed):
    assert attempt(seed)[2:4] == ("interior point", [])


def test_the_campaign_notices_faults():
    leg = Leg(JINAN, CRH3C)
    dead = Leg(replace(JINAN, neutral_sections=(NeutralSection(100.0, 300.0),)), CRH3C)
    steady = cruise(leg)(900).trajectory
    assert faults(leg, "traction", 899, steady) == ["off time", "beaten", "coarse"]
    assert faults(dead, "traction", 900, optimal(leg)(900).trajectory) == ["beyond its forces"]


def test_a_crawl_before_a_buffer_stop_is_not_spread_over_a_cell():
    limits = (Limit(0.0, 120 / 3.6), Limit(2980.0, 5 / 3.6))
    leg = Leg(Line("buffer", 3000.0, (Stop(0.0), Stop(3000.0)), limits), read_train("regional"))
    assert leg.fastest_s == pytest.approx(leg.drive(leg.cells(0.1)).time_s[-1], abs=0.01)
    # The generalist drives this leg with 23.95 kWh.
    assert figures(leg, optimal(leg)(154).trajectory).energy_kwh == pytest.approx(22.94, rel=0.003)
