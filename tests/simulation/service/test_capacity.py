"""Capacity on networks whose shape should not change it."""

from dataclasses import replace

import pytest

from vcts.formats import read_train
from vcts.physics import Limit, Stop
from vcts.physics.joining import join_network
from vcts.physics.line import NetworkTrack
from vcts.simulation.service import ServiceSettings, capacity

UNIT = read_train("unit")


def track(end_m, *stops):
    return NetworkTrack("", end_m, tuple(map(Stop, stops)), (Limit(0, 22),))


def test_branches_of_unequal_length_leave_the_trunk_its_capacity():
    tracks = {"a": track(900, 0), "b": track(20_000, 0), "t": track(1600, 600, 1300)}
    tracks |= {"x": track(25_000, 25_000), "y": track(700, 700)}
    settings = replace(ServiceSettings(), signalling="moving_block")
    both, trunk = (join_network(tracks, x) for x in ({"A": "aty", "B": "btx"}, {"A": "aty"}))
    assert capacity(both, UNIT, settings) == pytest.approx(
        capacity(trunk, UNIT, settings), rel=0.02
    )


def test_a_first_platform_may_reach_back_before_the_line():
    at_0, at_200 = (
        join_network({"t": track(x + 1000, x, x + 1000)}, {"A": "t"}, platform_m=170)
        for x in (0, 200)
    )
    found = [capacity(each, UNIT, ServiceSettings(), "virtual") for each in (at_0, at_200)]
    assert found[0] == pytest.approx(found[1]) and found[0] > 110
