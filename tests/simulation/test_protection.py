import ast
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import vcts.simulation
from vcts.physics import Gradient, InputError, Leg, Limit, Line, Stop
from vcts.simulation.cab import Cause
from vcts.simulation.link import Link
from vcts.simulation.plant import Nature, TrueTrain


def random_forces(simulator, seed):
    """Mostly full power, with sudden full brakes."""
    rng, shape = np.random.default_rng(seed), simulator.cabs.shape
    return lambda _: np.where(rng.random(shape) < 0.9, 2e5, rng.uniform(-3e5, 2e5, shape))


@given(
    conditions=st.sampled_from(["exact", "usual", "hard"]),
    slopes=st.lists(st.floats(-0.035, 0.035), min_size=4, max_size=4),
    delay=st.floats(0, 2),
    stop_cycle=st.integers(10, 260),
    seed=st.integers(0, 1000),
)
def test_no_commands_break_a_limit_the_authority_or_the_margin(
    standing, drive, ridge, conditions, slopes, delay, stop_cycle, seed
):
    gradients = tuple(map(Gradient, (0, 500, 1200, 1900), slopes))
    leg = Leg(replace(ridge.line, gradients=gradients), ridge.train)
    link = Link(delay, 0.5, 0.2, blackout_starts_s=(stop_cycle / 2 - 3,))
    simulator = standing(leg, conditions, worlds=6, trains=3, link=link)
    forces = random_forces(simulator, seed)

    def ask(cycle):
        if cycle == stop_cycle:
            simulator.truth["emergency_brake"][:3, 0] = 1.3
        return forces(cycle)

    rows = drive(simulator, 500, ask)
    assert (rows["speed"] <= leg.limit(rows["position"])).all()
    assert leg.end_m - 20 < rows["position"].max() <= leg.end_m + 5
    assert 3 <= (-np.diff(rows["position"]) - 80).min() < 5


@pytest.mark.parametrize("given", [{"protected": False}, {"brake_factor": 0.6}])
def test_without_protection_or_outside_its_bounds_the_same_commands_do(
    standing, drive, ridge, given
):
    simulator = standing(ridge, "usual", **given)
    rows = drive(simulator, 500, random_forces(simulator, 0))
    assert (rows["speed"] > ridge.limit(rows["position"])).any()
    assert rows["position"].max() > ridge.end_m + 5


def test_the_gap_at_a_steady_speed_against_its_closed_form(standing, drive, ridge):
    train = replace(ridge.train, davis_a_n=0.0, davis_b_ns_per_m=0.0, davis_c_ns2_per_m2=0.0)
    line = Line("level", 9000, (Stop(0), Stop(9000)), (Limit(0, 22),))
    simulator = standing(Leg(line, train), trains=2)
    rows = drive(simulator, 600, lambda cycle: [0.5 * train.inertia_kg * (cycle < 60), 2e5])
    gap_m = -np.diff(rows["position"][-1, 0])[0] - 80
    assert gap_m == pytest.approx(3 + 15 * (0.5 + 0.8) + 15**2 / 1.8 - 15**2 / 2.6, abs=0.5)
    assert simulator.cabs["cause"].tolist() == [[Cause.NONE, Cause.AHEAD]]


def test_it_names_the_limit_that_binds_and_keeps_an_announced_one(standing, drive, ridge):
    simulator, causes = standing(ridge), []
    for name, value in {"start": 1100, "end": 1200, "speed": 5}.items():
        simulator.cabs[f"restriction_{name}"] = value
    rows = drive(simulator, 500, lambda _: causes.append(simulator.cabs["cause"].item()) or 2e5)
    within = (rows["position"] >= 1100) & (rows["position"] < 1200)
    assert 4.9 < rows["speed"][within].max() <= 5
    assert list(dict.fromkeys(causes)) == [Cause.NONE, Cause.SPEED, Cause.AUTHORITY]


def test_a_descent_that_the_bounds_cannot_hold_is_refused(standing, ridge):
    steep = Leg(replace(ridge.line, gradients=(Gradient(300, -0.1),)), ridge.train)
    with pytest.raises(InputError, match=r"-100\.0 per mille at \d+ m"):
        standing(steep, "hard")


def test_no_driver_estimator_or_protection_can_reach_the_truth(standing, ridge):
    """They import nothing that holds it, and the tables that they are given share none of it."""
    folder = Path(vcts.simulation.__file__).parent
    knowing = {
        "plant",
        "step",
        "simulator",
        "noise",
        "radio",
        "layout",
        "loop",
        "stations",
        "entry",
    }
    onboard = ["cab", "braking", "estimator", "protection", "lookup", "integration", "ato"]
    files = [folder / f"{name}.py" for name in onboard]
    for file in [*files, *folder.glob("*/drivers.py"), *folder.parent.glob("controllers/**/*.py")]:
        for node in ast.walk(ast.parse(file.read_bytes())):
            if isinstance(node, ast.ImportFrom):
                names = {*(node.module or "").split("."), *(each.name for each in node.names)}
                ours = folder in file.parents or "simulation" in names
                assert not (ours and names & knowing), file
    light, heavy = (standing(ridge, "hard", mass_factor=mass).state for mass in (0.8, 1.3))
    for own, other in zip(light.cabs, heavy.cabs, strict=True):
        assert own.tobytes() == other.tobytes()
        assert own.dtype not in (TrueTrain.layout, Nature.layout)
        assert not any(np.shares_memory(own, truth) for truth in light.plant)
