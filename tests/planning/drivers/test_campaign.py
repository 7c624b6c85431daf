from dataclasses import replace

import pytest

from benchmarks.driver_studies import attempt, faults
from vcts.physics import CRH3C, JINAN, Leg, NeutralSection
from vcts.planning.drivers import cruise, optimal


# On the last two, `hold_coast` is within a hair of the optimum.
@pytest.mark.parametrize("seed", [0, 1, 2, 4, 7, 912, 50249])
def test_an_invented_leg_is_solved_without_the_fallback(seed):
    assert attempt(seed)[2:4] == ("interior point", [])


def test_the_campaign_notices_faults():
    leg = Leg(JINAN, CRH3C)
    dead = Leg(replace(JINAN, neutral_sections=(NeutralSection(100.0, 300.0),)), CRH3C)
    assert faults(leg, "traction", 899, cruise(leg)(900).trajectory) == ["off time", "beaten"]
    assert faults(dead, "traction", 900, optimal(leg)(900).trajectory) == ["beyond its forces"]
