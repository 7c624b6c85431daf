from dataclasses import replace

import numpy as np
import pytest

from vcts.envs.traffic.service.events import NONE
from vcts.envs.traffic.service.legs import from_rest_s, plans_of
from vcts.envs.traffic.service.task import Driving, Episodes, ServiceTask
from vcts.envs.traffic.service.units import UnitAgents, adviser_alone
from vcts.planning.service.generator import generated_metro, generated_service
from vcts.planning.service.timetable import later
from vcts.simulation.service import ServiceSettings, run_service

EVEN = ServiceSettings(dwell_spread_s=0.0)
METRO = generated_metro(1, 6, 1.3)


def advised(service, settings=EVEN, seed=0):
    """The units before each decision of a run under the adviser."""
    episodes = Episodes(ServiceTask([service], settings), 1)
    episodes.begin(0, 0, seed, settings.price_kwh_per_s)
    units = UnitAgents(episodes, Driving(correcting=True))
    while episodes.running[0]:
        episodes.advance(episodes.rules)
        units.advise(np.flatnonzero(episodes.running))
        yield units
        units.apply(np.zeros(units.shape))


def test_at_the_highest_price_a_plan_takes_as_long_as_driving_flat_out():
    alone = METRO._replace(trips=METRO.trips[:1])
    run, plans = run_service(alone, EVEN, "flat_out"), plans_of(Episodes(ServiceTask([alone]), 1))
    times_s = run.arrivals_s[0][1:] - run.departures_s[0][:-1]
    planned_s = [from_rest_s.py_func(plans, leg, 14.99) for leg in range(len(times_s))]
    assert planned_s == pytest.approx(times_s, abs=2.5)
    assert (np.diff(plans.running_s) < 1e-3).all()


def test_a_second_of_a_lone_late_unit_is_worth_one_for_each_call_to_come():
    trip = replace(METRO.trips[0], calls=later(METRO.trips[0].calls, -500.0), delay_s=500.0)
    found = {}
    for units in advised(METRO._replace(trips=(trip,))):
        (run,), duty = units.forecast.itineraries, units.worlds.traffic.duties[0, 0]
        if units.active().any():
            found[int(duty.calls)] = units.forecast.events[run.start].worth
    assert len(found) == len(trip.calls)
    assert list(found.values()) == pytest.approx(list(found), abs=0.1)


def test_the_forecast_foresees_arrivals_in_a_queue_better_than_the_timetable():
    foreseen, most = [], 0.0
    for units in advised(generated_metro(1, 8, 2.5)):
        traffic, (runs, events, _) = units.worlds.traffic, units.forecast
        for index in np.flatnonzero(units.active()[0] & ~traffic.duties["standing"][0]):
            foreseen.append((traffic.units[0, index].call, events[runs[index].arrival].time))
            most = max(most, events[runs[index].start].worth / traffic.duties[0, index].calls)
    at, times_s = zip(*foreseen, strict=True)
    calls = traffic.calls[0, list(at)]
    assert (
        abs(times_s - calls["arrived"]).mean() < abs(calls["arrival"] - calls["arrived"]).mean() / 3
    )
    assert most > 2  # The head of a queue delays those behind it.


def test_the_adviser_does_not_know_a_dwell_before_it_has_ended():
    for runs in zip(*(advised(METRO, ServiceSettings(), seed) for seed in range(8)), strict=False):
        if any(each.worlds.traffic.duties["ready"].any() for each in runs):
            break
        assert len({each.advice.tobytes() for each in runs}) == 1
    assert len({each.worlds.traffic.units["ready"].max() for each in runs}) > 1


@pytest.mark.parametrize("seed", range(6))
def test_it_advises_every_unit_to_the_end_on_cramped_networks(seed):
    signalling = ("coupled", "moving_block", "fixed_block")[seed % 3]
    settings = ServiceSettings(signalling=signalling, price_kwh_per_s=(0.0, 5.0)[seed % 2])
    for units in advised(generated_service(seed, units=4, cramped=True), settings):
        assert np.isfinite(units.advice.view(float)).all()
        assert units.forecast.events[NONE].worth == 0
    assert not units.worlds.failed[0]


def test_taking_spare_power_reuses_more():
    runs = (run_service(METRO, EVEN, adviser_alone(**own)) for own in ({}, {"spare_share": 0.0}))
    taking, without = (run.reused_kwh for run in runs)
    assert taking > 1.1 * without
