"""The audit, on trajectories at constant speeds whose faults are known in closed form."""

import ast
from pathlib import Path

import numpy as np
import pytest

from vcts.formats import read_train
from vcts.physics import Limit, Stop, Trajectory
from vcts.physics.joining import join_network
from vcts.physics.line import NetworkTrack
from vcts.reports.service import audit as module
from vcts.reports.service.audit import UnitRun, audit

UNIT = read_train("unit")  # 80 m long. Its emergency brake gives 1.3 m/s².


def track(end_m, *stops):
    return NetworkTrack("", end_m, tuple(map(Stop, stops)), (Limit(0, 20),))


# Route A merges at 1,000 m and parts at 3,000 m; route B does both 500 m sooner.
NETWORK = join_network(
    {"a": track(1000, 0), "b": track(500, 0), "t": track(2000), "x": track(900, 900)}
    | {"y": track(900, 900)},
    {"A": "atx", "B": "bty"},
    throw_s=8,
)


def unit(route, start_s, speed_mps=10.0, end_m=None):
    position_m = np.arange(0, (end_m or NETWORK.routes[route].line.end_m) + 1, speed_mps / 2)
    speed = np.full(len(position_m), speed_mps)
    return UnitRun(
        route, Trajectory(start_s + position_m / speed_mps, position_m, speed, 0 * speed)
    )


def found(*units, margin_m=3, coupled=True):
    findings = audit(NETWORK, UNIT, units, margin_m, coupled).findings
    return [(each.kind, round(each.amount, 1)) for each in findings]


@pytest.mark.parametrize(
    ("after_s", "coupled", "expected"),
    [
        (8.5, True, []),
        (8.2, True, [("margin", 1.0)]),
        (7.5, True, [("collision", 5.0)]),
        (0.0, True, [("collision", 80.0)]),
        (8.5, False, [("braking", round(100 / 2.6 - 5, 1))]),
        (12.0, False, []),
    ],
)
def test_a_unit_behind_another(after_s, coupled, expected):
    assert found(unit(0, 0), unit(0, after_s), coupled=coupled) == expected


def test_points_need_their_time_and_the_distance_to_stop():
    """A's rear clears the merge at 108 s. B can no longer stop from 38.5 m or 3.85 s before it."""
    assert found(unit(0, 0), unit(1, 108 + 8 + 3.9 - 50)) == []
    assert found(unit(0, 0), unit(1, 108 + 8 + 1.85 - 50)) == [("points", 2.0)] * 2


def test_units_side_by_side_on_two_branches_collide_only_at_the_points():
    findings = audit(NETWORK, UNIT, [unit(0, 0), unit(1, 54)], 3, True).findings
    assert [each.kind for each in findings] == ["points", "collision", "points"]
    assert findings[1].position_m > 500
    apart = found(unit(0, 0, end_m=990), unit(1, 50, end_m=490))
    assert [kind for kind, _ in apart] == ["deadlock", "deadlock"]


def test_overspeed_and_units_that_never_arrive():
    assert found(unit(0, 0, speed_mps=20.0)) == []
    assert found(unit(0, 0, speed_mps=25.0)) == [("overspeed", 5.0)]
    assert found(unit(0, 0, end_m=2000)) == [("deadlock", 1900.0)]
    assert found(UnitRun(0, Trajectory(*np.zeros((4, 0))))) == [("deadlock", 3900.0)]


def test_it_imports_nothing_but_physics():
    nodes = ast.walk(ast.parse(Path(module.__file__).read_bytes()))
    own = {node.module for node in nodes if isinstance(node, ast.ImportFrom) and node.level}
    assert {name.partition(".")[0] for name in own} == {"physics"}
