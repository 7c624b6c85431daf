from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.formats import read_train
from vcts.formats.network import example_network
from vcts.physics import InputError, Leg
from vcts.physics.network import Call, Trip
from vcts.planning.service.conflicts import overtakings, tight_legs
from vcts.planning.service.generator import SHAPES, generated_service
from vcts.planning.service.timetable import RunningTimes, regular_trips

TIMES = RunningTimes(example_network(), read_train("unit"), 10)


def test_a_frequency_is_even_on_the_trunk():
    trips = regular_trips(TIMES, 80, 60, dwell_s=25)
    assert [trip.route for trip in trips] == [0, 1] * 40
    assert min(trip.calls[0].arrival_s for trip in trips) == 0
    at_trunk = [trip.calls[2].arrival_s for trip in trips]
    assert [b - a for a, b in pairwise(at_trunk)] == pytest.approx([45] * 79, abs=1e-3)
    fastest_s = Leg(TIMES.network.routes[0].line, TIMES.train).fastest_s
    assert trips[0].calls[1].arrival_s == pytest.approx(25 + 1.1 * fastest_s)
    assert not tight_legs(TIMES, trips) + overtakings(TIMES.network, trips)
    with pytest.raises(InputError, match="above the limit"):
        regular_trips(TIMES, 1e9, 60)


def test_a_leg_that_is_too_short_comes_with_its_least_time():
    trips = [Trip("", 0, (Call(2, 0, 30), Call(4, due_s, 300))) for due_s in (90, 120, 250)]
    [leg] = tight_legs(TIMES, trips)
    assert leg[:5] == (0, 2, 4, 2, 60)
    assert 2200 / (80 / 3.6) < leg.least_s < TIMES.least_s(0, 2, 3) + TIMES.least_s(0, 3, 4)


def test_the_order_may_change_before_a_merge_but_not_after_it():
    slow = Trip("", 0, (Call(0, 0, 30), Call(2, 500, 530), Call(3, 900, 930)))
    ahead = Trip("", 1, (Call(0, 60, 90), Call(2, 300, 330), Call(3, 400, 430)))
    passing = Trip("", 1, (Call(0, 400, 430), Call(2, 600, 630), Call(3, 700, 730)))
    assert [each[:2] for each in overtakings(TIMES.network, [slow, ahead, passing])] == [(2, 0)]


@given(st.integers(0, 2**31), st.sampled_from(list(SHAPES)))
def test_generated_services_are_sound_and_repeat(seed, shape):
    network, trips, train = service = generated_service(seed, shape)
    assert service == generated_service(seed, shape)
    network.require_platforms(train.length_m, trips)
    assert not tight_legs(RunningTimes(network, train), trips)
    assert bool(network.points) == (shape != "plain")
