"""Headways, against closed forms and against a search that follows their definition."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vcts.physics import CRH3C, InputError, Trajectory
from vcts.planning.headway import HeadwaySettings, headways

TRAIN = replace(CRH3C, length_m=120.0)
SETTINGS = HeadwaySettings(margin_m=50, braking_mps2=1, reaction_s=0, block_m=500)
V = 80 / 3.6


def run_of(speed, *phases):
    """Each phase is a duration and the speed at its end."""
    durations, speeds = np.array([(0, speed), *phases], dtype=float).T
    covered = np.append(0, durations[1:] * (speeds[1:] + speeds[:-1]) / 2)
    return Trajectory(durations.cumsum(), 1000 + covered.cumsum(), speeds, 0 * speeds)


def test_a_rigid_set_has_the_headway_of_one_long_train():
    run = run_of(0, (V, V), (60, V), (V, 0), (30, 0), (V, V), (90, V), (V, 0))
    follower = replace(run, position_m=run.position_m - 320), TRAIN
    long = headways(run, replace(TRAIN, length_m=440.0), SETTINGS)
    for own, alike in zip(headways(run, TRAIN, SETTINGS, [follower]), long, strict=True):
        assert own.headway_s == pytest.approx(alike.headway_s)
        assert own.trains_per_hour == pytest.approx(2 * alike.trains_per_hour)


def test_plain_line():
    _, moving, coupled = headways(run_of(V, (300, V)), TRAIN, SETTINGS)
    assert (moving.headway_s, coupled.headway_s) == pytest.approx((18.76, 7.65), abs=0.01)
    assert coupled.trains_per_hour == pytest.approx(470.6, abs=0.1)


def test_through_a_platform():
    run = run_of(V, (100, V), (V, 0), (30, 0), (V, V), (100, V))
    _, moving, coupled = headways(run, TRAIN, SETTINGS)
    assert (moving.headway_s, coupled.headway_s) == pytest.approx((70.66, 65.43), abs=0.03)
    assert moving.bottleneck_m == pytest.approx(run.position_m[2], abs=1)
    assert coupled.bottleneck_m == pytest.approx(run.position_m[2], abs=170)
    assert moving.along_s.max() == moving.headway_s
    assert moving.along_s[50] == pytest.approx(18.76, abs=0.01)


@given(st.floats(10, 90), st.floats(100, 3000), st.floats(0, 9), st.floats(0.4, 1.2))
def test_fixed_block_on_plain_line(speed, block_m, reaction_s, rate):
    given = HeadwaySettings(50, rate, reaction_s, block_m)
    fixed = headways(run_of(speed, (900, speed)), TRAIN, given)[0]
    closed_form = (block_m + 170 + speed**2 / (2 * rate)) / speed + reaction_s
    assert fixed.headway_s == pytest.approx(closed_form, abs=0.03)


def must_brake(run, signalling, delay_s, given):
    times = np.arange(0, run.time_s[-1], 0.01)
    speeds = np.interp(times, run.time_s, run.speed_mps)
    fronts = np.append(0, np.cumsum(speeds[1:] + speeds[:-1]) * 0.005)
    shift = round(delay_s / 0.01)
    x, v, rear, u = fronts[:-shift], speeds[:-shift], fronts[shift:] - 120, speeds[shift:]
    if signalling == "fixed_block":
        rear = rear // given.block_m * given.block_m
    closing = np.maximum(v**2 - u**2, 0) if signalling == "coupled" else v**2
    return (x + v * given.reaction_s + closing / 2 / given.braking_mps2 + 50 > rear).any()


@settings(max_examples=15)
@given(
    st.lists(
        st.tuples(st.floats(10, 40), st.floats(5, 40), st.floats(0, 60)), min_size=2, max_size=4
    ),
    st.floats(0.5, 1.3),
    st.floats(0, 4),
)
def test_a_little_sooner_must_brake_and_a_little_later_need_not(legs, rate, reaction_s):
    phases = [
        phase
        for top, slow, dwell in legs
        for phase in ((top / 0.8, top), (30, top), (45, slow), (20, slow), (slow, 0), (dwell, 0))
    ]
    run, given = run_of(0, *phases[:-1]), HeadwaySettings(50, rate, reaction_s, 400)
    found = headways(run, TRAIN, given)
    assert found[0].headway_s >= found[1].headway_s >= found[2].headway_s
    for signalling, headway_s, *_ in found:
        assert must_brake(run, signalling, headway_s - 0.1, given)
        assert not must_brake(run, signalling, headway_s + 0.1, given)


def test_the_defaults_follow_the_train():
    train = replace(TRAIN, max_deceleration_mps2=0.5)
    run = run_of(V, (300, V))
    assert HeadwaySettings().braking_and_block(train, run) == pytest.approx((0.5, 500))
    etcs = replace(train, guaranteed_brake=((0, 0.45), (20, 0.4), (40, 0.3)))
    assert HeadwaySettings().braking_and_block(etcs, run) == (0.4, 650)


@pytest.mark.parametrize("name", ["margin_m", "braking_mps2", "reaction_s", "block_m"])
def test_a_negative_setting_is_refused(name):
    with pytest.raises(InputError, match=f"headway.{name} is -1"):
        HeadwaySettings(**{name: -1})
