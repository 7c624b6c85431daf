from dataclasses import replace

import numpy as np
import pytest

from vcts.physics import (
    CRH3C,
    JINAN,
    JINAN_TSR,
    Curve,
    Gradient,
    InputError,
    Leg,
    Limit,
    Stop,
    Tunnel,
)
from vcts.physics.track import grade_at, mean_grade

HILL = replace(
    JINAN_TSR,
    gradients=(Gradient(1000, 0.01), Gradient(3000, 0.0)),
    curves=(Curve(5000, 0, 1 / 600), Curve(5100, 1 / 600, 1 / 600), Curve(6000, 0, 0)),
    tunnels=(Tunnel(8000, 10_000),),
    altitude_m=50.0,
)


def test_a_limit_holds_until_the_rear_has_left_it():
    positions = (-500.0, 3199.0, 3200.0, 16_999.0, 17_000.0, 19_500.0)
    limits = Leg(JINAN_TSR, CRH3C).limit(positions) * 3.6
    assert limits == pytest.approx([150, 150, 200, 200, 160, 120])


def test_the_trains_own_top_speed_is_a_limit():
    assert Leg(JINAN, replace(CRH3C, max_speed_mps=30.0)).fastest.speed_mps.max() == pytest.approx(
        30
    )


def test_curves_and_tunnels_resist():
    track = Leg(HILL, CRH3C).track
    assert grade_at(track, 5500.0) == pytest.approx(1e-3)
    assert mean_grade(track, 5000.0, 5100.0) == pytest.approx(0.5e-3)
    assert grade_at(track, 9000.0) == pytest.approx(0.00013 * 2000 / 1000)
    assert grade_at(track, 10_001.0) == 0
    paper = Leg(HILL, CRH3C, curve_constant_m=2000).track
    assert grade_at(paper, 5500.0) == pytest.approx(2000 / 600 / 1000)


def test_averaged_grade_grows_as_the_train_enters_the_slope():
    track = Leg(HILL, CRH3C, average_grade=True).track
    grades = [
        mean_grade(track, front - 25, front + 25) for front in (900.0, 1050.0, 1100.0, 1300.0)
    ]
    assert grades == pytest.approx([0, 0.0025, 0.005, 0.01])


def test_the_way_back_goes_down_the_same_hill():
    back, positions = HILL.reversed(), np.arange(3.0, 20_000, 97)
    assert back.altitude(20_000 - positions) == pytest.approx(HILL.altitude(positions))
    track = Leg(back, CRH3C).track
    assert grade_at(track, 18_000.0) == pytest.approx(-0.01)
    assert grade_at(track, 14_500.0) == pytest.approx(1e-3)
    assert Leg(back, CRH3C).limit(100.0) == pytest.approx(120 / 3.6)
    assert [stop.name for stop in back.stops] == ["Jinan", "Jinan West"]
    assert back.reversed() == HILL


def test_a_temporary_limit_never_raises_one():
    leg = Leg(JINAN_TSR.with_limit(2000, 5000, 170 / 3.6), replace(CRH3C, length_m=0.0))
    assert leg.limit([2500, 4000, 5000]) * 3.6 == pytest.approx([150, 170, 200])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: replace(CRH3C, mass_kg=-1.0), "mass_kg is -1"),
        (lambda: replace(CRH3C, davis_a_n=float("nan")), "davis_a_n is nan"),
        (lambda: replace(CRH3C, rotating_mass_factor=0.06), "1.06"),
        (lambda: replace(CRH3C, traction_efficiency=87.5), "at most 1"),
        (lambda: replace(JINAN, limits=(Limit(0, 30), Limit(9, 0))), "limit at 9 m is 0"),
        (lambda: replace(JINAN, gradients=(Gradient(9, 0), Gradient(5, 0))), "follows 9 m"),
        (lambda: replace(JINAN, stops=(Stop(0), Stop(30_000))), "keep within"),
        (lambda: JINAN.with_limit(25_000, 26_000, 10), "covers nothing"),
        (lambda: Leg(JINAN, CRH3C, 1), "no leg 1"),
        (lambda: Leg(JINAN, CRH3C).require_feasible(400), "fastest run on 'jinan', 442.8 s"),
    ],
)
def test_nonsense_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()
