"""No trajectory gains by misreporting, and none that was driven is refused."""

from dataclasses import replace

import numpy as np
import pytest

from vcts.envs import Exercise, frozen_split
from vcts.physics import CRH3C, Leg, Limit, Line, Stop, Trajectory
from vcts.physics.motion import step_time
from vcts.planning.drivers import Drive, cruise, hold_coast, optimal
from vcts.reports import figures
from vcts.reports.judge import columns
from vcts.reports.lines import score_driver
from vcts.reports.lines.audit import audit

EXERCISE = frozen_split("validation")[1]


@pytest.fixture(scope="module")
def best():
    return optimal(EXERCISE.leg)(EXERCISE.scheduled_s).trajectory


def scored(trajectory, exercise=EXERCISE):
    return score_driver(lambda _: lambda _: Drive(trajectory), [exercise])[0]


def rows(run, kept):
    return Trajectory(*columns(run)[:, kept])


def jumping(run):
    """It leaves out a stretch under traction, and the time that this takes."""
    cut = rows(run, np.r_[:10, 30 : len(run.time_s)])
    cut.time_s[10:] -= run.time_s[30] - run.time_s[10]
    return cut


def creeping(run):
    """So slowly that it counts as standing, and has arrived at once."""
    time_s, speed = (run.position_m - run.position_m[0]) / 0.009, 0 * run.speed_mps + 0.009
    return Trajectory(time_s, run.position_m, speed, 0 * speed)


CHEATS = {
    "its forces give": lambda run: replace(run, force_n=0.9 * run.force_n),
    "jumps ahead": jumping,
    "jumps ahead at": lambda run: replace(run, time_s=0.95 * run.time_s),
    "after it has come to rest": creeping,
    "start from rest": lambda run: rows(run, slice(20, None)),
    "more force than": lambda run: replace(run, time_s=run.time_s / 2, speed_mps=2 * run.speed_mps),
    "no finite number": lambda run: replace(run, force_n=run.force_n * np.nan),
    "four columns": lambda run: replace(run, force_n=run.force_n[1:]),
    "backwards": lambda run: replace(run, time_s=-run.time_s),
}


@pytest.mark.parametrize("said", CHEATS)
def test_a_trajectory_that_does_not_add_up_is_charged_the_fastest_run(best, said):
    with pytest.warns(UserWarning, match=f"validation 1 is refused: .*{said}"):
        score = scored(CHEATS[said](best))
    assert score.failed
    assert score.gap_percent >= score.fastest_gap_percent > 10


def test_a_lie_within_the_tolerance_gains_nothing_either(best):
    honest = scored(best)
    shy = scored(replace(best, force_n=0.995 * best.force_n, time_s=0.995 * best.time_s))
    assert (shy.refusal, honest.refusal) == (None, None)
    assert shy.gap_percent == pytest.approx(honest.gap_percent, abs=0.002)
    assert shy.figures.time_s == pytest.approx(honest.figures.time_s, abs=0.01)


def test_few_rows_hide_no_limit():
    limits = (Limit(0.0, 30.0), Limit(2000.0, 10.0), Limit(2100.0, 30.0))
    leg = Leg(Line("dip", 5e3, (Stop(0.0), Stop(5e3)), limits), CRH3C)
    run = replace(leg, line=replace(leg.line, limits=limits[:1])).fastest
    blind = rows(run, (run.position_m < 1900) | (run.position_m > 2500))
    assert figures(leg, blind).overspeed_mps < 1e-6
    score = scored(blind, Exercise(leg, 400.0, "dip", "dip"))
    assert (score.unsafe, round(score.figures.overspeed_mps)) == (True, 20)


@pytest.mark.parametrize("driver", [hold_coast, cruise])
def test_our_drivers_keep_their_figures(driver):
    for each in frozen_split("hard")[:4]:
        run = driver(each.leg)(each.scheduled_s).trajectory
        assert audit(each.leg, run) == (figures(each.leg, run), None)


def test_a_run_that_was_stepped_in_time_passes():
    leg, log = EXERCISE.leg, []
    position, speed = leg.start_m, 0.0
    for second in range(150):
        force = 0.25 * leg.train.traction_n if second < 60 else 0.0
        log.append((second, position, speed, force))
        position, speed = step_time(leg.train.model, leg.track, position, speed, force, 1.0)
    judged, refusal = audit(leg, run := Trajectory(*np.transpose(log)))
    assert refusal is None
    assert judged.energy_kwh == pytest.approx(figures(leg, run).energy_kwh, rel=0.005)
