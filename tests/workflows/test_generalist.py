import sys
import warnings
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np
import pytest
from tensorboard.backend.event_processing.event_accumulator import EventAccumulator

from vcts.envs import Exercise, LinesEnv, LinesSettings, LinesTask, agent_driver, frozen_split
from vcts.formats import read_line, read_train
from vcts.physics import InputError, Leg, Limit, Line, Stop
from vcts.planning.drivers import optimal
from vcts.reports import figures
from vcts.reports.lines import score_agent, score_driver, summarise
from vcts.store import load_policy
from vcts.store.loader import SHIPPED
from vcts.trainers import training
from vcts.workflows.cli import main

HILLY = Leg(read_line("hilly"), read_train("regional"))
ON_HILLY = ["env.track=hilly", "env.train=regional"]
BRIEF = ["env=lines", "env.first=1", "steps=2400", "validation_steps=1200"]
IMITATING = [*BRIEF, "agent.lesson_steps=600", "agent.hidden=[16]", "agent.batch_size=256"]


@pytest.fixture(scope="module")
def generalist():
    return load_policy("generalist")


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(training, "_IMAGES", 0)


def test_the_shipped_generalist_is_small_and_near_the_optimum(generalist):
    assert sum(file.stat().st_size for file in SHIPPED["generalist"].rglob("*.*")) < 2e6
    whole, *_ = summarise(score_driver(generalist.on, frozen_split("test")[:12]))
    assert whole.punctual_runs == 12
    assert -0.1 < whole.mean_gap_percent < 1.5
    assert whole.p95_gap_percent < 5


@pytest.mark.parametrize(
    ("file", "train", "times"),
    [
        ("descent.csv", "regional", (1360, 1479, 1543, 1607, 1800, 2310)),
        ("metro_descent.csv", "metro", (120, 145, 170, 197)),
    ],
)
def test_it_wastes_next_to_nothing_on_a_descent(generalist, file, train, times):
    leg = Leg(read_line(Path(__file__).parents[1] / "cases" / file), read_train(train))
    drivers = generalist.on(leg), optimal(leg)
    for scheduled_s in times:
        ours, best = (figures(leg, driver(scheduled_s).trajectory) for driver in drivers)
        assert ours.energy_kwh < best.energy_kwh + 0.1
        assert ours.time_s == pytest.approx(scheduled_s, abs=0.4)


def test_a_brake_that_training_turned_into_coasting_is_coasting_to_a_timetable_too():
    def energy_kwh(second_notch):
        notches = cycle([8, second_notch, *[6] * 158])
        driver = agent_driver(
            HILLY, lambda seen: np.full(len(seen), next(notches)), settings, batched=True
        )
        return figures(HILLY, driver(1500).trajectory).energy_kwh

    # The full brake would stop the train within the second stage. The lightest would not.
    settings = LinesSettings(priced=True, step_m=HILLY.length_m / 160)
    assert energy_kwh(0) == energy_kwh(5) != energy_kwh(4)


def test_it_drives_real_tracks(tmp_path, reference_data, read_rows):
    folder = reference_data / "ttobench"
    tracks = f"env.track=[{folder}/CH_StGallen_Wil.json,{folder}/CH_Stadelhofen_Altstetten.json]"
    trains = f"env.train=[{folder}/NL_Intercity_VIRM6.json,{folder}/CH_Stadler_FLIRT_TPF.json]"
    words = ["env=lines", "run=generalist", tracks, trains, "env.supplements=[15]"]
    assert main("evaluate", [*words, "drivers=[policy]", f"out={tmp_path}"]) == 0
    rows = read_rows(tmp_path / "leader.csv")
    assert len(rows) == 8
    assert all(row["punctual"] == "1" and float(row["gap_percent"]) < 5 for row in rows)


def test_the_search_finds_a_narrow_dip_beside_the_prices_that_all_run_at_the_limit():
    def hold_then_coast(observations):
        return np.where((observations[:, 2] > 0) & (observations[:, 17] > 0), 10, 5)

    line = Line("level", 35e3, (Stop(0.0), Stop(35e3)), (Limit(0.0, 38.9),))
    leg = Leg(line, replace(HILLY.train, davis_c_ns2_per_m2=16.0))
    exercise = Exercise(leg, 1.06 * leg.fastest_s, "level", "level")
    (best,) = score_agent(hold_then_coast, LinesSettings(priced=True), [exercise], batched=True)
    (at_the_limit,) = score_agent(lambda _: 10, exercises=[exercise])
    assert best.gap_percent < 0.5 < 1 < at_the_limit.gap_percent


def test_it_drives_from_its_observations_with_no_planner(generalist):
    called = set()
    driver = generalist.on(HILLY)
    driver(910)  # Numba reads every kernel's source the first time.
    sys.setprofile(lambda frame, *_: called.add(frame.f_globals.get("__name__", "")))
    try:
        trip = driver(930)
    finally:
        sys.setprofile(None)
    assert "vcts.agents.learner" in called
    planners = {name for name in called if name.startswith("vcts.planning") or "expert" in name}
    assert planners <= {"vcts.planning.drivers.driver"}  # Which holds only the result's class.
    assert figures(HILLY, trip.trajectory).time_s == pytest.approx(930, abs=0.1)


def test_it_answers_a_higher_price_with_a_quicker_run(generalist):
    env, ends = LinesEnv(LinesTask([HILLY], generalist.settings)), []
    for price in (0.2, 1, 5):
        (observation, info), arrived = env.reset(options={"price": price}), False
        while not arrived:
            observation, _, arrived, _, info = env.step(generalist.act(observation))
        ends.append((info["time_s"], -info["energy_kwh"]))
    assert (np.diff(ends, axis=0) < 0).all()


def test_it_warns_only_outside_its_training(generalist):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        generalist.on(HILLY)(910)
        generalist(1020)
    rocket = replace(HILLY.train, traction_n=5e5, traction_power_w=9e6)
    with pytest.warns(UserWarning, match=r"starting acceleration \(m/s²\) is 2.98.*power"):
        generalist.on(Leg(HILLY.line, rocket))
    with pytest.warns(UserWarning, match="learned the objective 'traction', not 'net'"):
        generalist.on(HILLY, objective="net")
    with pytest.warns(UserWarning, match="outside the 2% to 160%"):
        generalist.on(HILLY)(3 * HILLY.fastest_s)
    with pytest.raises(InputError, match="use run=generalist"):
        load_policy("pretrained").on(HILLY)


def test_it_is_evaluated_on_a_line_and_leads_a_set(tmp_path, read_rows):
    words = ["run=generalist", "env.track=metro", "env.train=metro", "env.times=[110]"]
    assert main("evaluate", [*words, "env=line", "drivers=[policy]", f"out={tmp_path}/one"]) == 0
    (row,) = read_rows(tmp_path / "one" / "leader.csv")
    assert (row["run"], row["line"]) == ("generalist", "metro")
    assert float(row["gap_percent"]) < 2
    words += ["scenario=line", "followers=1", "controller=pid", "spacing=elastic"]
    assert main("simulate", [*words, f"out={tmp_path}/set"]) == 0
    leader = read_rows(tmp_path / "set" / "convoy.csv")[0]
    assert float(leader["energy_kwh"]) == pytest.approx(float(row["energy_kwh"]), rel=0.2)


def test_a_function_is_scored_beside_the_drivers(tmp_path, read_rows):
    file = tmp_path / "mine.py"
    file.write_text("def act(observation):\n    return 10\n", encoding="utf-8")
    words = ["env=lines", "env.first=5", f"function={file}:act", "drivers=[full_power,fastest]"]
    assert main("evaluate", [*words, "trajectories=true", f"out={tmp_path}/out"]) == 0
    rows = read_rows(tmp_path / "out" / "classes.csv")
    mine, full_power, fastest = (row for row in rows if row["kind"] == "all")
    assert mine["mean_gap_percent"] == full_power["mean_gap_percent"]
    assert (mine["punctual_runs"], fastest["punctual_runs"]) == ("5", "0")
    assert {row["kind"] for row in rows} == {"all", "metro", "regional", "freight", "high_speed"}
    assert len(list((tmp_path / "out" / "trajectories").iterdir())) == 15


@pytest.mark.parametrize("answer", [None, 0.5, 11, (np.array(5), None)])
def test_an_answer_that_is_no_action_is_explained(answer):
    with pytest.raises(InputError, match=r"only an action of Discrete\(11\)"):
        score_agent(lambda _: answer, exercises=frozen_split("test")[:1])


def test_stopping_short_saves_nothing():
    exercises = frozen_split("test")[:3]
    stalled = score_agent(lambda _: 0, LinesSettings("protection"), exercises)
    flat_out = score_agent(lambda _: 10, LinesSettings("protection"), exercises)
    for idle, fastest in zip(stalled, flat_out, strict=True):
        assert not idle.punctual
        assert idle.gap_percent == pytest.approx(fastest.gap_percent, rel=0.02)


def test_a_training_on_own_legs_is_logged_and_resumes_exactly(tmp_path, monkeypatch):
    words = [*IMITATING, *ON_HILLY, "checkpoint_seconds=0"]
    assert main("train", [*words, f"out={tmp_path}/whole"]) == 0
    events = EventAccumulator(str(tmp_path / "whole" / "tensorboard")).Reload()
    assert {"validation/gap_percent", "train/regret"} <= set(events.Tags()["scalars"])

    def add_once(history, *validation, add=training.History.add):
        if history.best:
            raise KeyboardInterrupt
        add(history, *validation)

    with monkeypatch.context() as patch:
        patch.setattr(training.History, "add", add_once)
        assert main("train", [*words, f"out={tmp_path}/cut"]) == 130
    assert main("train", [f"resume={tmp_path}/cut"]) == 0
    whole, cut = (load_policy(tmp_path / name, "last") for name in ("whole", "cut"))
    assert (whole.network.layers[0][0] == cut.network.layers[0][0]).all()
    with pytest.warns(UserWarning, match="its length"):
        whole.on(Leg(read_line("metro"), read_train("metro")))


def test_an_agent_learns_from_reward_on_it(tmp_path, read_rows):
    words = ["agent=icm_per_d3qn", "agent.environments=8", "agent.warmup_steps=2000"]
    assert main("train", [*BRIEF, *words, "agent.replay_capacity=3000", f"out={tmp_path}"]) == 0
    assert [row["driver"] for row in read_rows(tmp_path / "leader.csv")] == ["policy", "hold_coast"]


@pytest.mark.parametrize(
    ("command", "words", "message"),
    [
        ("evaluate", ["run=pretrained"], "drives only the leg that it learned"),
        ("evaluate", ["env.split=train"], "split"),
        ("evaluate", ["env.times=[900]"], "env.track is missing"),
        ("evaluate", ["function=nowhere.py:act"], "there is no file nowhere.py"),
        ("evaluate", ["function=math:pi"], "has no function 'pi'"),
        ("evaluate", [*ON_HILLY, "env.times=[60]"], "shorter than the fastest run"),
        ("train", ["env.priced=false"], "The expert needs a price on time"),
        ("train", ["followers=2"], "simulate.py run=DIR"),
    ],
)
def test_mistakes_are_explained(tmp_path, capsys, command, words, message):
    assert main(command, ["env=lines", *words, f"out={tmp_path}/out"]) == 2
    assert message in " ".join(capsys.readouterr().err.split())
    assert not (tmp_path / "out").exists()
