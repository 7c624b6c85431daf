import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from vcts.formats import read_line, read_timetable, read_train
from vcts.physics import (
    Dwell,
    Gradient,
    InputError,
    Leg,
    Limit,
    Line,
    Stop,
    Timetable,
    TimingPoint,
    Train,
)
from vcts.planning.drivers import Drive, fastest, interior_point, optimal
from vcts.planning.journey import Journey
from vcts.planning.schedule import evenly, plan_journey
from vcts.reports import figures

TRAIN = Train("frictionless", 100e3, 0.0, 60.0, 0.0, 0.0, 0.0, traction_n=50e3, brake_n=100e3)
STOPS = tuple(Stop(x, name) for x, name in zip((0, 1e3, 4e3, 6e3, 7e3), "ABCDE", strict=True))
LEG = Leg(Line("level", 7e3, STOPS, (Limit(0.0, 30.0),)), TRAIN)


def optimally(leg, allowed_s, passing):
    return optimal(leg, passing=passing)(allowed_s)


def stop(position_m, earliest_s=0.0, latest_s=math.inf):
    return TimingPoint(position_m, earliest_s, latest_s, greatest_mps=0.0)


def test_reference_journeys(reference_data, read_rows):
    for row in read_rows(reference_data / "journey-optima.csv"):
        track, train = (reference_data / f"ttobench/{row[key]}.json" for key in ("track", "train"))
        journey = Journey.calling_at(Leg(read_line(track), read_train(train)), dwell_s=30)
        journey = journey.within(float(row["scheduled_s"]))
        judged = figures(journey.whole, plan_journey(journey).drive(optimally).trajectory)
        assert journey.fastest_s == pytest.approx(float(row["fastest_s"]), abs=0.3)
        assert judged.time_s == pytest.approx(journey.scheduled_s, abs=0.01)
        assert judged.energy_kwh == pytest.approx(float(row["optimum_kwh"]), rel=1e-3)
        even = plan_journey(evenly(journey)).drive(optimally)
        even_kwh = figures(journey.whole, even.trajectory).energy_kwh
        assert even_kwh == pytest.approx(float(row["even_supplement_kwh"]), rel=1e-3)


def test_reference_windows(reference_data):
    folder = reference_data / "ttobench"
    line = read_line(folder / "CH_StGallen_Wil.json")
    leg = Leg(line, read_train(folder / "CH_Stadler_FLIRT_TPF.json"), curve_constant_m=0)
    windows = read_timetable(Path(__file__).parents[1] / "cases/journey_windows.json", line)
    journey = Journey.keeping(leg, windows)
    drive = plan_journey(journey).drive(optimally)
    assert figures(journey.whole, drive.trajectory).energy_kwh == pytest.approx(67.84, rel=1e-3)
    assert drive.arrivals_s == pytest.approx((0, 620, 1450), abs=0.01)
    impossible = read_timetable(folder / "CH_StGallen_Wil_Journey_01.json", line)
    with pytest.raises(InputError, match=r"20000 m, at 1200 s.*250 s are given.*alone need 346 s"):
        plan_journey(Journey.keeping(leg, impossible))


@pytest.mark.parametrize("fallback", [False, True])
def test_slack_is_shared_as_the_closed_form_says(fallback, monkeypatch):
    def top_squared(length_m, time_s):  # time = length / top + 1.5 top
        return ((time_s - math.sqrt(time_s**2 - 6 * length_m)) / 3) ** 2

    if fallback:
        monkeypatch.setattr(interior_point, "solve", lambda *_: None)
    best = minimize_scalar(
        lambda t: top_squared(1e3, t) + top_squared(3e3, 300 - t), bounds=(80, 150)
    )
    schedule = plan_journey(Journey.calling_at(LEG, [0, 1, 2], dwell_s=20).within(320))
    assert schedule.running_s == pytest.approx([best.x, 300 - best.x], abs=0.3)
    assert schedule.departures_s[1] - schedule.arrivals_s[1] == pytest.approx(20)


def test_a_least_time_for_a_leg_holds():
    journey = Journey.calling_at(LEG, [0, 1, 2], dwell_s=20).within(320)
    schedule = plan_journey(replace(journey, least_s=(140, 0)))
    assert schedule.running_s == pytest.approx([140, 160], abs=0.01)
    with pytest.raises(InputError, match=r"320 s are given, but 365\.0 s are needed"):
        plan_journey(replace(journey, least_s=(200, 0)))


@pytest.mark.parametrize("delays_s", [{1: 40.0}, {0: 25.0, 2: 30.0}, {3: 500.0}])
def test_a_delay_fades_as_fast_as_the_fastest_runs_allow(delays_s):
    journey = Journey.calling_at(LEG).within(570)
    planned = plan_journey(journey)
    drive = plan_journey(journey, delays_s=delays_s).drive(optimally)
    late_s = [0.0]
    for at, (leg, running_s) in enumerate(zip(journey.legs, planned.running_s, strict=True)):
        late_s.append(max(late_s[-1] + delays_s.get(at, 0) - (running_s - leg.fastest_s), 0))
    assert drive.arrivals_s - planned.arrivals_s == pytest.approx(late_s, abs=0.02)
    assert figures(journey.whole, drive.trajectory).time_s == pytest.approx(drive.arrivals_s[-1])


def test_the_trajectory_stands_through_the_dwells_and_passes_other_stations():
    line = replace(LEG.line, dwells=(Dwell(1e3, 0.0), Dwell(6e3, 45.0)))
    journey = Journey.calling_at(replace(LEG, line=line), [0, 1, 3, 4])
    drive = plan_journey(journey).drive(lambda leg, t, _: fastest(leg)(t), waits=False)
    run = drive.trajectory
    assert drive.arrivals_s[-1] == pytest.approx(journey.fastest_s)
    assert np.diff(run.time_s).min() > 0
    assert np.diff(run.time_s)[np.diff(run.position_m) == 0] == pytest.approx([45])
    assert np.interp(4e3, run.position_m, run.speed_mps) == pytest.approx(30)


def test_a_late_train_cuts_a_dwell_short_only_to_the_given_one():
    points = (stop(0), stop(1e3, 80, 80), stop(1e3, 140, 140), stop(4e3, 300, 300))
    for dwell_s, departure_s in ((None, 190), (20, 150), (5, 140)):
        journey = Journey.keeping(LEG, Timetable("typed", points), dwell_s)
        schedule = plan_journey(journey, delays_s={0: 130 - LEG.fastest_s})
        assert schedule.departures_s[1] == pytest.approx(departure_s)
        assert schedule.due_s == pytest.approx([0, 80, 300])


@pytest.mark.parametrize(
    "passing",
    [
        [TimingPoint(2000, 110, 110), TimingPoint(2100, 200, 200), TimingPoint(3350, 0, 257)],
        [TimingPoint(3900, 250, 250)],
    ],
)
def test_time_is_lost_after_a_passing_point(passing):
    timetable = Timetable("typed", (stop(0), *passing, stop(4e3, 300, 300)))
    run = plan_journey(Journey.keeping(LEG, timetable)).drive(optimally).trajectory
    for point in timetable.points:
        time_s = np.interp(point.position_m, run.position_m, run.time_s)
        assert point.earliest_s - 0.01 <= time_s <= point.latest_s + 0.01


def test_a_stalled_train_ends_its_journey():
    def coasts_away(leg, *_):
        cells = leg.cells()
        return Drive(leg.drive(cells, np.where(cells.edges[:-1] < 1500, 1.0, -1.0)))

    drive = plan_journey(Journey.calling_at(LEG)).drive(coasts_away)
    assert len(drive.legs) == 2
    assert drive.trajectory.position_m[-1] == pytest.approx(1750, abs=15)


@pytest.mark.parametrize(
    ("passing", "message"),
    [
        ([TimingPoint(100, least_mps=20)], r"72 km/h or more, but 36\.0 km/h is the most"),
        ([TimingPoint(2000, 300)], r"from 2000 m, at 300 s, to 4000 m, by 350 s, 50 s are given"),
        ([TimingPoint(2000, 0, 100, 20), TimingPoint(2100, 200, least_mps=20)], "at most 5.2 s"),
        # From rest at 2000 m, 1350 m at 0.5 m/s² up to 30 m/s take 75 s, and 100 m of them 20 s.
        (
            [TimingPoint(2000, 0, 105), TimingPoint(2100, 200), TimingPoint(3350, 0, 250)],
            r"2100 m, at 200 s, to 3350 m, by 250 s, 50 s are given, but 54\.\d s .* all but stop",
        ),
    ],
)
def test_windows_that_cannot_be_kept_are_refused(passing, message):
    timetable = Timetable("typed", (stop(0), *passing, stop(4e3, 0, 350)))
    with pytest.raises(InputError, match=message):
        plan_journey(Journey.keeping(LEG, timetable))


def test_a_wait_at_the_foot_of_a_ramp_is_refused():
    ramp = (Gradient(0.0, 0.0), Gradient(2100.0, 0.08), Gradient(2600.0, 0.0))
    leg = replace(LEG, line=replace(LEG.line, gradients=ramp))
    points = (stop(0), TimingPoint(2000, 0, 120), TimingPoint(2100, 200), stop(4e3, 0, 900))
    with pytest.raises(InputError, match=r"from 2000 m to 2100 m, 80 s or more .* ramps"):
        plan_journey(Journey.keeping(leg, Timetable("typed", points)))
