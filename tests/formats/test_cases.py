"""Small files in the shapes of real ones, against the values of an independent programme."""

from dataclasses import replace
from pathlib import Path

import pytest

from vcts.conf.journey_config import JourneyConfig
from vcts.formats import read_line, read_timetable, read_train
from vcts.physics import InputError, Leg
from vcts.planning.drivers import optimal
from vcts.planning.headway import HeadwaySettings, headways
from vcts.planning.schedule import plan_journey

CASES = Path(__file__).parents[1] / "cases"
# The train, the fastest run in s, a timetable in s and its least traction energy in kWh.
RIGHT = {
    "stop_flags": ("regional", 205.9, 240, 11.75),
    "unsigned_gradients": ("regional", 161.2, 170, 8.13),
    "falling_stations": ("regional", 142.9, 170, 13.55),
    "long_headers": ("regional", 138.1, 160, 9.23),
    "ratio_gradients": ("regional", 205.9, 240, 12.68),
    "fast_level": ("crh3c", 870.2, 1001, 934.74),
    "neutral_sections": ("crh3c", 579.4, 640, 478.99),
}

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*(the positions fall|has no use)")


def kwh(run):
    return run.force_n[:-1].clip(min=0) @ (run.position_m[1:] - run.position_m[:-1]) / 3.6e6


def check(leg, fastest_s, scheduled_s, energy_kwh):
    assert fastest_s is None or leg.fastest_s == pytest.approx(fastest_s, abs=0.3)
    assert kwh(optimal(leg)(scheduled_s).trajectory) == pytest.approx(energy_kwh, rel=0.005)


def drive(track, **settings):
    (journey,) = JourneyConfig(str(CASES / track), "metro", **settings).read_journeys()
    schedule = plan_journey(journey)
    run = schedule.drive(lambda leg, time_s, passing: optimal(leg, passing=passing)(time_s))
    return journey, run.trajectory


@pytest.mark.parametrize("name", RIGHT)
def test_each_case_gives_its_right_value(name):
    train, *values = RIGHT[name]
    check(Leg(read_line(CASES / f"{name}.csv"), read_train(train)), *values)


@pytest.mark.parametrize("name", RIGHT)
def test_however_it_is_saved(ways, name):
    file = CASES / f"{name}.csv"
    for saved in ways(file.read_text(encoding="utf-8")):
        assert replace(read_line(saved), name=file.name) == read_line(file), saved


def test_a_missing_position_is_named(ways):
    for saved in ways((CASES / "no_position.csv").read_text()):
        with pytest.raises(InputError, match="the position is missing"):
            read_line(saved)


@pytest.mark.parametrize(("index", "values"), [(0, (257.2, 296, 48.74)), (2, (934, 1075, 201.01))])
def test_tunnels_and_a_cap_on_acceleration(reference_data, index, values):
    line = read_line(reference_data / "ttobench" / "00_reference_with_tunnels.json")
    train = read_train(reference_data / "ttobench" / "CH_Stadler_FLIRT_TPF.json")
    check(Leg(line, train, index), *values)


def test_a_lone_vehicle_is_a_train_unless_it_is_a_wagon(reference_data):
    folder = reference_data / "railtoolkit"
    lone = read_train(folder / "vehicles" / "siemens_desiro_classic.yaml")
    assert replace(lone, name="RB50-1") == read_train(folder / "trains" / "local.yaml")
    with pytest.raises(InputError, match="a wagon cannot move by itself"):
        read_train(folder / "vehicles" / "Facs124.yaml")


@pytest.mark.parametrize(
    ("name", "train", "scheduled_s", "energy_kwh"),
    [
        ("heights", "regional", 320, 35.05),
        ("heights_offset", "regional", 320, 63.29),
        ("fraction_gradients", "metro", 190, 38.73),
    ],
)
def test_heights_and_fractions_give_the_gradients(name, train, scheduled_s, energy_kwh):
    check(Leg(read_line(CASES / f"{name}.csv"), read_train(train)), None, scheduled_s, energy_kwh)


def test_the_lowest_of_three_limits_holds():
    with pytest.warns(UserWarning, match="the lowest of '线路限制速度"):
        line = read_line(CASES / "three_limits.csv", line_speed_kmh=80)
    check(Leg(line, read_train("metro")), 206.1, 220, 20.83)


@pytest.mark.parametrize("name", ["km_m", "dash", "sorted_down"])
def test_split_chainage_dashes_and_falling_rows(name):
    line = read_line(CASES / f"{name}.csv")
    assert line.stops == ((12_000, "West"), (17_200, "East"))
    change_m = 13_650 if name == "km_m" else 12_650
    assert line.limits == ((12_000, 80 / 3.6), (change_m, 120 / 3.6))
    assert line.gradients == ((12_000, 0), (change_m, 0.0085), (14_400, -0.00425))


def test_an_arrival_that_equals_the_departure_keeps_the_dwell():
    with pytest.warns(UserWarning, match="at 'Mill' the arrival equals the departure"):
        journey, run = drive(
            "three_stops.csv", timetable=str(CASES / "equal_times.csv"), dwell_s=30
        )
    at_mill_s = run.time_s[abs(run.position_m - 1600) < 1e-3]
    assert (at_mill_s[0], at_mill_s[-1]) == pytest.approx((120, 150), abs=0.3)
    assert kwh(run) == pytest.approx(26.66, rel=0.005)
    moving_block = headways(run, journey.whole.train, HeadwaySettings())[1]
    assert moving_block.headway_s == pytest.approx(68.3, abs=0.3)


def test_a_journey_cannot_end_in_a_pass():
    with pytest.raises(InputError, match=r"row 3.*a journey starts and ends at rest"):
        read_timetable(CASES / "ends_in_pass.csv", read_line(CASES / "three_stops.csv"))


def test_typed_minutes_are_minutes():
    timetable = read_timetable(CASES / "typed_minutes.xlsx", read_line(CASES / "three_stops.csv"))
    assert [point.latest_s for point in timetable.points] == [0, 130, 160, 300]
    assert read_line(CASES / "typed_dwell.xlsx").dwells == ((1600, 30),)


def test_four_digits_are_a_time_of_day():
    timetable = read_timetable(CASES / "tt_1655.csv", read_line("metro"))
    assert [point.latest_s for point in timetable.points] == [0, 300, 360, 720]
    assert timetable.clock_s == 16 * 3600 + 55 * 60


def test_a_chinese_column_of_dwells():
    journey, run = drive("dwell_header.csv", times=(380,))
    assert journey.dwells_s == (0, 55, 20, 0)
    assert kwh(run) == pytest.approx(33.85, rel=0.005)


def test_a_merged_cell_counts_in_each_of_its_rows():
    limits = read_line(CASES / "merged.xlsx", path="下行").limits
    assert [(at_m, round(3.6 * x)) for at_m, x in limits] == [(0, 80), (2600, 30), (3000, 60)]
    with pytest.raises(InputError, match=r"env\.path=上行 or env\.path=下行"):
        read_line(CASES / "merged.xlsx")


def test_a_hidden_sheet_is_read_only_if_it_is_named():
    with pytest.warns(UserWarning, match="ignored the hidden sheet 'Temporary limits'"):
        assert len(read_line(CASES / "hidden.xlsx").limits) == 1
    named = read_line(CASES / "hidden.xlsx", sheets={"Temporary_limits": "restrictions"})
    assert named.limits[1] == (500, 40 / 3.6)


def test_a_diesel_pulls_through_a_neutral_section():
    line, diesel = read_line(CASES / "neutral_climb.csv"), read_train(CASES / "diesel_unit.yaml")
    assert Leg(line, diesel).fastest_s == pytest.approx(198.6, abs=0.3)
    assert Leg(line, replace(diesel, self_powered=False)).fastest_s > 205


def test_traction_in_decanewtons_and_a_tenth_of_it():
    leg = Leg(read_line(CASES / "fast_line.csv"), read_train(CASES / "dan_train.yaml"))
    assert leg.fastest_s == pytest.approx(799.2, abs=0.3)
    with pytest.warns(UserWarning, match="far from its top speed of 280 km/h.*unit.*daN"):
        read_train(CASES / "tenth_traction.yaml")
