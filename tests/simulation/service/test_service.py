from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vcts.formats import read_train
from vcts.formats.network import example_network
from vcts.physics import Gradient, InputError, Leg, Limit, Line, Platform, Stop
from vcts.physics.joining import join_network
from vcts.physics.network import Call, Service, Trip
from vcts.planning.drivers import optimal
from vcts.planning.headway import HeadwaySettings, headways
from vcts.planning.service.generator import generated_service
from vcts.planning.service.timetable import RunningTimes, later, regular_trips
from vcts.reports.service.audit import UnitRun, audit
from vcts.simulation import CONDITIONS, Truth
from vcts.simulation.link import Link
from vcts.simulation.service import ServiceSettings, capacity, run_service
from vcts.simulation.service.drivers import DRIVERS
from vcts.simulation.service.loop import ServiceWorlds
from vcts.simulation.settings import Safety

UNIT = read_train("unit")
EVEN = ServiceSettings(dwell_spread_s=0.0)


def plain(places=(200, 1400, 2600, 3800), limits=((0, 20),), **given):
    stops, platforms = tuple(map(Stop, places)), tuple(Platform(x - 170, x) for x in places)
    line = Line(
        "plain",
        places[-1] + 100,
        stops,
        tuple(Limit(*each) for each in limits),
        platforms=platforms,
        **given,
    )
    return join_network({"t": line}, {"A": ["t"]}, 8.0)


def regular(network, per_hour, minutes, train=UNIT, supplement=10):
    times = RunningTimes(network, train, supplement)
    return Service(network, regular_trips(times, per_hour, minutes, 30), train)


def audited(run):
    (network, trips, train), settings = run.service, run.settings
    pairs = zip(trips, run.trajectories, strict=True)
    units = [UnitRun(trip.route, own, trip.calls[-1].stop) for trip, own in pairs]
    return audit(network, train, units, settings.margin_m, settings.signalling == "coupled")


@given(
    seed=st.integers(0, 10**6),
    signalling=st.sampled_from(["coupled", "moving_block", "fixed_block"]),
    conditions=st.sampled_from(list(CONDITIONS.values())),
    order=st.sampled_from(["first_come", "timetable"]),
    driver=st.sampled_from(["flat_out", "rule"]),
)
def test_random_services_are_safe_and_finish(seed, signalling, conditions, order, driver):
    link = Link(0.5, 0.3, 0.1, blackout_starts_s=(200.0,), blackout_s=30.0)
    settings = ServiceSettings(
        conditions=conditions, link=link, signalling=signalling, order=order, emergency_share=0.1
    )
    run = run_service(generated_service(seed), settings, driver, seed)
    assert run.failure is None
    assert audited(run).findings == []


def test_without_protection_the_run_ends_at_a_collision_that_the_audit_finds():
    service = regular(example_network(), 140, 10)
    run = run_service(service, ServiceSettings(safety=Safety(False, 3.0)), "flat_out")
    (found, *_) = (each for each in audited(run).findings if each.kind == "collision")
    assert run.failure.kind == "collision"
    assert {run.failure.unit, run.failure.other} == {found.unit, found.other}
    assert run.failure.time_s == pytest.approx(found.time_s, abs=1)


def test_a_stall_and_a_deadlock_end_the_run_and_are_named():
    climb = regular(plain(gradients=(Gradient(500, 0.04),)), 30, 4)
    stall = run_service(climb, replace(EVEN, truth=Truth(traction_factor=0.25))).failure
    assert (stall.kind, stall.unit, stall.speed_mps) == ("stall", 0, 0)
    assert 500 < stall.position_m < 1400

    def jam(worlds):
        worlds.traffic.points["holders"], worlds.traffic.points["way"] = 1, 7

    service = regular(example_network(), 30, 4)
    deadlock = run_service(service, EVEN, jam).failure
    merge_m = service.network.routes[service.trips[deadlock.unit].route].starts_m[1]
    assert deadlock.kind == "deadlock"
    assert deadlock.position_m == pytest.approx(merge_m - 3, abs=0.1)


@pytest.mark.parametrize("signalling", ["fixed_block", "moving_block", "coupled"])
def test_the_capacity_of_a_plain_line_is_that_of_its_headway(signalling):
    """At the headway of a free run no unit is hindered. Hindered units follow sooner still."""
    network, settings = plain(), replace(EVEN, signalling=signalling, share_platforms=False)

    def flat_out(per_hour, units):
        service = regular(network, per_hour, 60 * units / per_hour, supplement=0)
        return run_service(service, settings, "flat_out").trajectories[-1]

    def by_headway(run, reaction_s=0.5 + UNIT.brake_build_up_s):
        rule = HeadwaySettings(settings.margin_m, 0.94, reaction_s)
        found = {each.signalling: each for each in headways(run, UNIT, rule)}
        return found[signalling].trains_per_hour

    free = flat_out(1, 1)
    at_most, beyond = (flat_out(share * by_headway(free), 8) for share in (0.97, 1.1))
    assert len(at_most.time_s) <= len(free.time_s) + 1 < len(beyond.time_s)
    saturated = capacity(network, UNIT, settings, dwell_s=30)
    assert saturated > by_headway(free)
    # A unit that is braking already needs no time to react.
    assert saturated == pytest.approx(by_headway(flat_out(saturated, 12), 0.0), rel=0.05)


def test_coupled_units_share_platforms_and_carry_what_joined_ones_do():
    network, blocks = example_network(), replace(EVEN, signalling="moving_block")
    single, joined = (capacity(network, UNIT, blocks, each, 30) for each in ("single", "joined"))
    virtual = capacity(network, UNIT, EVEN, "virtual", 30)
    assert single >= 56 and virtual >= max(1.6 * single, 0.9 * joined)
    assert np.isnan(capacity(network, UNIT, blocks, "virtual"))
    assert np.isnan(capacity(network, replace(UNIT, length_m=90.0), blocks, "joined"))
    run = run_service(regular(network, 110, 10), EVEN, "flat_out")
    short_m = [
        network.routes[trip.route].line.stops[call.stop].position_m - at_m
        for trip, stops_m in zip(run.service.trips, run.stops_m, strict=True)
        for call, at_m in zip(trip.calls, stops_m, strict=True)
    ]
    assert set(np.round(short_m, 1)) == {0, 85}


@pytest.mark.parametrize(("order", "first"), [("first_come", 1), ("timetable", 0)])
def test_the_order_at_a_merge(order, first):
    service = regular(example_network(), 180, 0.6)
    early, late = service.trips
    trips = replace(early, delay_s=45.0), late
    run = run_service(service._replace(trips=trips), replace(EVEN, order=order), "flat_out")
    assert np.argmin([times_s[-1] for times_s in run.arrivals_s]) == first
    thrown = run.points_way[:, 0] == -1
    assert thrown.sum() * run.settings.cycle_s == service.network.throw_s


def test_two_units_share_power_as_their_closed_form_says():
    """Each pulls at 1 m/s² and brakes at b, with no resistance. One starts as the other brakes."""
    ideal = {"davis_a_n": 0.0, "davis_b_ns_per_m": 0.0, "davis_c_ns2_per_m2": 0.0}
    train = replace(
        UNIT, traction_power_w=None, regenerative_n=3e5, regenerative_power_w=None, **ideal
    )
    network, mass = plain((200, 1400, 2600), ((0, 20), (1400, 12))), train.inertia_kg
    settings = replace(EVEN, cycle_s=0.05, section_m=5000.0)
    first = Trip("first", 0, (Call(1, 0.0, 0.0), Call(2, 0.0, 0.0)))
    (alone,) = run_service(Service(network, (first,), train), settings, "flat_out").trajectories
    rate = 0.92 * 0.9
    # A force that rises at 0.75 m/s³ acts as if it had come on at once, half a ramp later.
    start_s = alone.time_s[-1] - 12 / rate - 1 / 0.75 / 2 - 0.1
    second = Trip("second", 0, later((Call(0, 0.0, 0.0), Call(1, 0.0, 0.0)), start_s))
    run = run_service(Service(network, (first, second), train), settings, "flat_out")
    # The power drawn rises from zero as the power given falls to it: a triangle is reused.
    drawn, given = mass / 0.87, mass * rate * 0.8 * 0.9  # Watts for each m/s.
    reused_kwh = drawn * given * 12 / (drawn + given * rate) * 12 / rate / 2 / 3.6e6
    kinetic_kwh = mass * sum(own.speed_mps.max() ** 2 for own in run.trajectories) / 2 / 3.6e6
    assert run.traction_kwh == pytest.approx(kinetic_kwh, rel=0.001)
    assert run.regenerated_kwh == pytest.approx(0.8 * kinetic_kwh, rel=0.001)
    assert run.reused_kwh == pytest.approx(reused_kwh, rel=0.01)
    assert run.substation_kwh == pytest.approx(kinetic_kwh / 0.87 - reused_kwh, rel=0.002)
    apart = run_service(run.service, replace(settings, section_m=1000.0), "flat_out")
    assert apart.reused_kwh == 0


def test_dwells_have_their_mean_their_spread_and_a_long_tail_whoever_drives():
    network = plain()
    calls = tuple(Call(stop, -1e4, -1e4 + 30) for stop in range(4))
    trips = tuple(Trip(str(unit), 0, calls) for unit in range(150))
    dwells = [
        np.ravel(run.departures_s) - np.ravel(run.arrivals_s)
        for driver in ("flat_out", "rule")
        for run in [run_service(Service(network, trips, UNIT), ServiceSettings(), driver, 1)]
    ]
    assert (dwells[0] == dwells[1]).all()
    assert (dwells[0].mean(), dwells[0].std()) == pytest.approx((30.25, 8), abs=1)
    assert dwells[0].max() - 30 > 1.5 * (30 - dwells[0].min())


def test_the_timetable_driver_is_on_time_on_little_more_than_the_optimum():
    service = regular(plain((200, 1400, 6400)), 1, 1, supplement=20)
    run, (trip,) = run_service(service, EVEN, "timetable"), service.trips
    assert run.arrivals_s[0] == pytest.approx([call.arrival_s for call in trip.calls], abs=1.5)
    least_j = 0.0
    for leg, time_s in enumerate(run.arrivals_s[0][1:] - run.departures_s[0][:-1]):
        best = optimal(Leg(service.network.routes[0].line, UNIT, leg))(time_s).trajectory
        least_j += np.dot(best.force_n[:-1].clip(0), np.diff(best.position_m))
    assert 1 < run.traction_kwh * 3.6e6 / least_j < 1.15


def test_bad_settings_are_named():
    with pytest.raises(InputError, match="signalling is 'etcs': choose one of fixed_block"):
        ServiceSettings(signalling="etcs")
    with pytest.raises(InputError, match=r"spacing\.gap_m is 3 m"):
        ServiceSettings(gap_m=3.0)
    with pytest.raises(InputError, match="no driver 'quick'"):
        run_service(regular(plain(), 1, 1), EVEN, "quick")


def test_a_world_among_other_services_runs_as_it_does_alone():
    services = [generated_service(3, shape) for shape in ("plain", "three_branches")]
    worlds = ServiceWorlds(services, EVEN, 2)
    for first in (1, 0):  # The second time, each world holds the remains of the other service.
        for world in range(2):
            worlds.reset(world, (first + world) % 2, 5)
        worlds.advance(DRIVERS["rule"].packed, 10**6)
    assert worlds.costs.tolist() == [run_service(each, EVEN, "rule", 5).cost for each in services]


def test_a_unit_that_has_turned_off_does_not_keep_the_next_from_entering():
    service = generated_service(0, "split", units=4, load=0.3)
    trips = regular(service.network, 20, 12, service.train).trips
    run = run_service(service._replace(trips=trips), EVEN, "flat_out")
    entries_s = [times_s[0] for times_s in run.arrivals_s]
    assert entries_s == pytest.approx([trip.calls[0].arrival_s for trip in trips], abs=1)


def test_the_rule_follows_the_price_and_beats_the_other_drivers():
    service, late_s = regular(example_network(), 80, 20), []
    for price in (0.03, 0.1, 0.3):
        settings = ServiceSettings(price_kwh_per_s=price)
        # At a high price the drivers are closer than two draws of the dwells are.
        runs = {x: [run_service(service, settings, x, seed) for seed in range(5)] for x in DRIVERS}
        assert min(runs, key=lambda name: sum(run.cost for run in runs[name])) == "rule"
        late_s.append(sum(run.mean_late_s for run in runs["rule"]))
    assert late_s == sorted(late_s, reverse=True)


def test_announced_braking_is_what_is_then_regenerated():
    first = Trip("first", 0, (Call(1, 0.0, 0.0), Call(2, 80.0, 80.0)))
    waiting = Trip("waiting", 0, (Call(0, 0.0, 500.0), Call(1, 600.0, 600.0)))
    settings, offered_kwh = replace(EVEN, section_m=5000.0), []
    run = run_service(
        Service(plain(), (first, waiting), UNIT),
        settings,
        lambda worlds: offered_kwh.append(worlds.traffic.duties["offers"][0].sum(1) * 4 / 3.6e6),
    )
    alone = run_service(run.service._replace(trips=(first,)), settings)
    own, others = np.array(offered_kwh)[: round(alone.arrivals_s[0][1] / 2)].T
    assert not own.any() and not others[:-28].any()
    assert others[-14] == pytest.approx(0.9 * alone.regenerated_kwh, rel=0.15)
