"""What is judged of a service's run, on one whose order and energy are known."""

from dataclasses import replace

import pytest

from vcts.formats import read_train
from vcts.formats.network import example_network
from vcts.physics.network import Service, Trip
from vcts.planning.service.timetable import RunningTimes, later
from vcts.reports.service.balance import imbalance
from vcts.reports.service.results import ServiceResult
from vcts.simulation.service import ServiceSettings, run_service


@pytest.fixture(scope="module")
def run():
    """The second unit starts on the trunk ahead of the first, and the last ends on its branch."""
    times = RunningTimes(example_network(), read_train("unit"))
    plans = [(0, None, 0), (1, [2, 4], 60), (1, None, 200), (0, None, 100), (0, [0, 1], 300)]
    trips = tuple(Trip("", at, later(times.calls(at, stops), s)) for at, stops, s in plans)
    return run_service(Service(times.network, trips, times.train), ServiceSettings(), "timetable")


def test_the_units_that_follow_one_at_a_station(run):
    result = ServiceResult("timetable", 0, run)
    assert result.units_after(0, 3) == [3, 2]
    assert result.units_after(0, 0) == [3, 4]


def test_energy_balances_and_a_wrong_total_shows(run):
    assert imbalance(run) == pytest.approx((0, 0), abs=0.05)
    wrong = replace(
        run, traction_kwh=run.traction_kwh / 0.99, substation_kwh=run.substation_kwh / 0.98
    )
    assert imbalance(wrong) == pytest.approx((1, 2), abs=0.05)
