from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import least_squares

from vcts.convoy import ConvoySettings, Disturbance, timed_plan
from vcts.emu.clustering import cluster
from vcts.emu.couplers import Formation
from vcts.emu.gpc import Gpc, GpcSettings
from vcts.emu.identification import IdentificationSettings, ModelSet, identify
from vcts.emu.least_squares import recursive_least_squares
from vcts.emu.power_units import run_units, trial_log
from vcts.emu.running_log import RunningLog
from vcts.emu.start import SmoothStart, StartSettings
from vcts.emu.switching import ModelSwitch
from vcts.emu.task import UnitTask
from vcts.physics import CRH3C, JINAN, InputError, Leg

FORMATION = Formation(CRH3C, (3, 2, 3), 2e7, 5e6)
LEG, SETTINGS, RIGID = Leg(JINAN, CRH3C), ConvoySettings(followers=0), 0.1 / 536e3
TIMES = np.arange(401) / 10
TASK = UnitTask(FORMATION, timed_plan(TIMES, 4 - 4 * np.cos(np.pi * TIMES / 20)), 0.75)


@pytest.fixture(scope="module")
def log():
    return trial_log(FORMATION, 3000, SETTINGS)


@pytest.fixture(scope="module")
def models(log):
    return fitted(log)


def fitted(log, **settings):
    return identify(log, FORMATION, 0.1, IdentificationSettings(**settings))


def model_set(poles, gains):
    count = len(poles)
    zeros = np.zeros((count, 3))
    return ModelSet(np.array(poles), np.array(gains), zeros, zeros, (1,) * count, np.ones(count))


def test_recursive_least_squares_recovers_the_papers_first_model():
    random, known = np.random.default_rng(0), np.array([0.9976, 0.0038, 0.0145, 0.0032])
    rows, speeds = [], [0.0]
    for forces in random.normal(40, 10, (2000, 3)):
        rows.append([speeds[-1], *forces])
        speeds.append(known @ rows[-1] + random.normal(0, 0.001))
    rows, outputs = np.array(rows), np.array(speeds[1:])
    found = recursive_least_squares(rows, outputs)
    assert found == pytest.approx(known, abs=1e-5)
    assert found == pytest.approx(np.linalg.lstsq(rows, outputs)[0], abs=1e-7)


def test_forgetting_is_least_squares_with_fading_weights():
    random = np.random.default_rng(1)
    rows, outputs = random.normal(size=(300, 3)), random.normal(size=300)
    roots = np.sqrt(0.95 ** np.arange(300))[::-1]
    weighted = np.linalg.lstsq(rows * roots[:, None], outputs * roots)[0]
    assert recursive_least_squares(rows, outputs, 0.95) == pytest.approx(weighted, abs=1e-6)


def test_forgetting_survives_rows_that_say_nothing_new():
    rows = np.tile([1.0, 0.0], (8000, 1))
    assert recursive_least_squares(rows, np.full(8000, 3.0), 0.9) == pytest.approx([3, 0])


@pytest.mark.parametrize("levels", [[-50, 50], [-50, -20, 20, 55]])
def test_clustering_finds_each_group(levels):
    random, truth = np.random.default_rng(0), np.arange(600) % len(levels)
    samples = np.outer(np.take(levels, truth), [3, 2, 3]) + random.normal(0, 3, (600, 3))
    found = cluster(samples, 0.2, 10)
    assert np.sort(found.centres[:, 0]) == pytest.approx(3 * np.array(levels), abs=4)
    assert len(set(zip(truth, found.labels, strict=True))) == len(levels)


def test_the_clusters_index_is_the_papers():
    samples = np.random.default_rng(0).uniform(size=(200, 1))
    found = cluster(samples, 0.2, 3)

    def index(count):
        squares = (samples - found.centres[:count].T) ** 2 + 1e-20
        memberships = 1 / (squares[:, :, None] / squares[:, None, :]).sum(axis=2)
        return (memberships**2 * squares).sum()

    assert found.index == pytest.approx([index(count) / index(1) for count in (1, 2, 3)])


def test_identification_recovers_two_known_regimes_from_a_slower_log():
    random, speeds, forces = np.random.default_rng(0), [np.full(3, 50.0)], []
    effects = {1: np.array([1.1, 0.9, 1.0]), -1: np.array([0.8, 0.7, 0.9])}
    for row in range(600):
        sign = 1 if row // 20 % 2 else -1
        forces.append(sign * 50e3 + random.normal(0, 3e3, 3))
        rate = effects[sign] @ forces[-1] / 536e3 - 0.002 * speeds[-1] + 0.05
        speeds.append(speeds[-1] + 0.5 * rate)
    found = fitted(RunningLog("", np.arange(600) / 2, np.array(speeds[:-1]), np.array(forces)))
    assert len(found) == 2
    assert found.gains[:, 1] / RIGID == pytest.approx(np.array([*effects.values()]), abs=1e-3)
    assert found.poles == pytest.approx(1 - 0.0002, abs=1e-7)
    assert found.offsets == pytest.approx(0.005, abs=1e-5)


def test_a_trial_run_reveals_the_mass_of_a_train_with_linear_resistance():
    linear = replace(FORMATION, train=replace(CRH3C, davis_c_ns2_per_m2=0.0))
    models = fitted(trial_log(linear, 3000, SETTINGS))
    assert len(models) > 2
    assert models.gains @ FORMATION.shares == pytest.approx(RIGID, rel=0.01)


def test_units_that_always_pull_alike_still_give_a_model(log):
    noise = np.random.default_rng(0).normal(0, 100, (3000, 3))
    shared = np.outer(log.forces_n.sum(axis=1), FORMATION.shares) + noise
    with pytest.warns(UserWarning, match="cannot be told apart"):
        found = fitted(replace(log, forces_n=shared), max_models=1)
    assert found.gains == pytest.approx(RIGID, rel=0.1)


@pytest.mark.parametrize("factor", [0.001, -1, 0])
def test_forces_that_do_not_explain_the_speeds_are_refused(log, factor):
    with pytest.raises(InputError, match=r"no usable model.*Check the header's units"):
        fitted(replace(log, forces_n=factor * log.forces_n), max_models=1)


def test_the_switch_follows_the_model_that_drives():
    models = model_set(np.ones((2, 3)), [np.full((3, 3), RIGID * each) for each in (1, 0.5)])
    switch, speeds, forces = ModelSwitch(models, 5), np.full(3, 50.0), np.full(3, 3e4)
    for truth in [1] * 20 + [0] * 20:
        speeds = models.predict(speeds, forces)[truth]
        switch(speeds, forces)
    assert switch.chosen[1:22] == [1] * 21
    assert switch.chosen[23:] == [0] * 17


def test_no_neighbourhood_can_better_the_agreed_moves():
    """Each unit's cost is written out by stepping the model, and minimised numerically."""
    poles, gains = (
        np.array([0.99, 0.98, 0.97]),
        RIGID * np.random.default_rng(0).uniform(0.8, 1.2, (3, 3)),
    )
    task = replace(TASK, plan=timed_plan([0, 1], [10, 10.3]))
    gpc = Gpc(task, model_set([poles], [gains]), GpcSettings(6, 3, 0.002, 0.03, rounds=100))
    before, now = np.array([9.99, 10.0, 9.98]), np.array([10.0, 10.02, 10.01])
    last, masses, shares = np.array([3e4, 1e4, 2e4]), FORMATION.inertias_kg, FORMATION.shares
    gpc(0, before, last)
    wished = gpc(1, now, last)

    def residuals(own, near, others):
        moves = others.copy()
        moves[near] = own.reshape(-1, 3)
        speeds, gained, terms = now, now - before, []
        for ahead in range(6):
            gained = poles * gained + (gains @ (masses * moves[:, ahead]) if ahead < 3 else 0)
            speeds = speeds + gained
            terms += [*(shares**0.5 * (speeds - 10 - 0.03 * (ahead + 2)))[near]]
        jerks = (0.002 * shares[:, None]) ** 0.5 * moves / 0.1
        apart = 0.03**0.5 * np.diff((last / masses)[:, None] + moves.cumsum(axis=1), axis=0)
        return [*terms, *jerks[near].ravel(), *apart.ravel()]

    moves = np.zeros((3, 3))
    for _ in range(12):
        for unit, near in enumerate([[0, 1], [0, 1, 2], [1, 2]]):
            best = least_squares(residuals, moves[near].ravel(), method="lm", args=(near, moves))
            moves[unit] = best.x.reshape(-1, 3)[near.index(unit)]
    assert wished - last == pytest.approx(masses * moves[:, 0], rel=1e-3)


def started(models, understudy=None, **pid):
    gpcs = Gpc(TASK, models, GpcSettings()), Gpc(TASK, models, understudy or GpcSettings())
    controller = SmoothStart(TASK, *gpcs, StartSettings(**pid))
    return controller, run_units(LEG, TASK, controller, SETTINGS)


def test_pid_hands_over_without_a_bump(models):
    controller, run = started(models)
    assert 2 <= controller.handover_s < 10
    around = run.forces_n[np.abs(run.time_s - controller.handover_s) < 1]
    assert np.abs(np.diff(around, axis=0) / FORMATION.inertias_kg / 0.1).max() < 0.15


def test_pid_keeps_the_train_while_gpc_does_worse(models):
    controller, _ = started(models, GpcSettings(jerk_weight_s4=1e4))
    assert controller.handover_s is None


def test_the_papers_strict_rule_hands_over_from_a_poor_pid(models):
    controller, _ = started(models, tolerance_mps=0, proportional_per_s=0.1, integral_per_s2=0)
    assert controller.handover_s < 10


def test_force_and_rate_limits_hold_on_a_profile_that_asks_too_much(models):
    task = replace(TASK, plan=timed_plan([0, 5, 30, 35], [0, 10, 10, 0]))
    run = run_units(LEG, task, Gpc(task, models, GpcSettings()), SETTINGS)
    whole = run.forces_n / FORMATION.shares
    assert (whole.min(), whole.max()) == pytest.approx((-536e3, 300e3))
    assert np.abs(np.diff(whole, axis=0)).max() == pytest.approx(0.75 * 0.1 * 536e3)
    assert abs(run.speed_errors_mps[270]).max() < 0.01
    assert run.speeds_mps[-1].max() < 0.01


def test_the_filter_calms_the_forces_under_noise(models):
    noisy = replace(SETTINGS, disturbance=Disturbance(speed_noise_mps=0.002))

    def roughness(root):
        run = run_units(LEG, TASK, Gpc(TASK, models, GpcSettings(noise_filter=root)), noisy)
        return np.diff(run.forces_n[:400], axis=0).std()

    assert roughness(0.7) < roughness(0.0) / 2
