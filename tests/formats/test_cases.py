"""Small files in the shapes of real ones, against the values of an independent programme."""

from dataclasses import replace
from pathlib import Path

import pytest

from vcts.formats import read_line, read_train
from vcts.physics import InputError, Leg
from vcts.planning.drivers import optimal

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

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*the positions fall")


def check(leg, fastest_s, scheduled_s, energy_kwh):
    assert leg.fastest_s == pytest.approx(fastest_s, abs=0.3)
    run = optimal(leg)(scheduled_s).trajectory
    work = run.force_n[:-1].clip(min=0) @ (run.position_m[1:] - run.position_m[:-1])
    assert work / 3.6e6 == pytest.approx(energy_kwh, rel=0.005)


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
