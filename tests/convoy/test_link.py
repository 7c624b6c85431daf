from itertools import groupby

import numpy as np
import pytest

from vcts.controllers.tracking import CONTROLLERS, Message
from vcts.convoy import ConvoySettings, Link, run_convoy, timed_plan
from vcts.convoy.link import Channel


def newest_stamps(link, cycles=20_000):
    """The cycle in which the newest message was sent, as seen in each cycle."""
    channel = Channel(link, 0.1, Message(-0.1, 0, 0, None), np.random.default_rng(0))
    stamps = []
    for cycle in range(cycles):
        stamps.append(round(channel.receive(0.1 * cycle).sent_s * 10))
        channel.send(Message(0.1 * cycle, 0, 0, None))
    return np.array(stamps)


@pytest.mark.parametrize(("delay", "cycles"), [(0, 1), (0.1, 1), (0.5, 5), (0.51, 6)])
def test_a_fixed_delay(delay, cycles):
    assert (np.arange(200) - newest_stamps(Link(delay=delay), 200))[10:].tolist() == [cycles] * 190


@pytest.mark.parametrize(("burst_s", "mean_burst"), [(0.0, 1 / 0.8), (1.0, 10)])
def test_the_share_lost_and_the_length_of_bursts(burst_s, mean_burst):
    lost = np.diff(newest_stamps(Link(loss=0.2, burst_s=burst_s))) == 0
    assert lost.mean() == pytest.approx(0.2, abs=0.03)
    bursts = [len(list(run)) for is_lost, run in groupby(lost) if is_lost]
    assert np.mean(bursts) == pytest.approx(mean_burst, rel=0.15)


def test_a_message_that_was_overtaken_is_dropped():
    stamps = newest_stamps(Link(delay=0.3, jitter_s=1.0), 2000)
    ages = (np.arange(2000) - stamps)[20:]
    assert np.diff(stamps).min() == 0
    assert np.diff(stamps).max() > 1
    assert 3 < ages.min() < ages.max() <= 13


def test_nothing_sent_in_a_blackout_arrives():
    stamps = set(newest_stamps(Link(blackout_starts_s=(1.95,), blackout_s=3.0), 100))
    assert set(range(99)) - stamps == set(range(20, 50))


def test_the_record_of_lost_messages_is_what_never_arrived():
    link = Link(loss=0.3, blackout_starts_s=(1.95,), blackout_s=3.0)
    channel = Channel(link, 0.1, Message(-0.1, 0, 0, None), np.random.default_rng(0))
    sent, arrived = [0.1 * cycle for cycle in range(200)], set()
    for time_s in sent:
        channel.send(Message(time_s, 0, 0, None))
        arrived.add(channel.receive(time_s).sent_s)
    assert channel.lost_s == sorted(set(sent) - arrived)


def test_a_controller_is_shown_only_messages_that_were_delivered(jinan):
    ages = []

    def spy(task):
        def drive(seen):
            heard = [message for message in (seen.ahead, seen.behind) if message and message.sent_s]
            ages.extend(seen.time_s - message.sent_s for message in heard)
            return seen.command_n

        return drive

    link = Link(delay=0.7, jitter_s=0.4, loss=0.2)
    run_convoy(jinan, timed_plan([0, 20], [20, 20]), spy, ConvoySettings(link=link))
    assert len(ages) > 700
    assert min(ages) >= 0.7


@pytest.mark.parametrize("controller", CONTROLLERS)
def test_no_controller_reacts_before_the_news_can_have_arrived(jinan, controller):
    plan = timed_plan([0, 3], [20, 20])
    settings = ConvoySettings(followers=1, link=Link(delay=1.0))

    def follower_forces(brakes_at_s):
        def leader(task):
            return lambda seen: -4e5 if seen.time_s > brakes_at_s else seen.command_n

        return run_convoy(jinan, plan, controller, settings, leader).trains[1].trajectory.force_n

    changed = np.flatnonzero(follower_forces(0.95) != follower_forces(99.0))
    assert 20 <= changed[0] < 25
