"""A gap follower: learn it, and compare it with two rules, the constant gap and the optimum."""

import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

from ...agents.learner import Learner
from ...conf.evaluate_config import EvaluateConfig
from ...conf.gap_config import GapTrainConfig
from ...conf.leg_config import LegConfig, part
from ...conf.simulate_config import LEARNED, SimulateConfig
from ...convoy import Convoy, Plan, train_set
from ...envs.gap.drivers import RULES, planned_by
from ...envs.gap.env import PlannedGapVectorEnv
from ...envs.gap.settings import GapSettings
from ...envs.gap.task import USUAL_TRACK, USUAL_TRAIN, GapTask
from ...physics import InputError, Leg
from ...physics.errors import SolverError
from ...planning.drivers import Driver
from ...reports.convoy.energy import Baselines, planned_energies
from ...reports.convoy.marks import usual_marks
from ...reports.convoy.report import convoy_sections
from ...reports.convoy.results import write_convoy
from ...reports.gap.report import gap_section, gap_table
from ...reports.gap.results import CONSTANT, OPTIMUM, GapResult, write_gap
from ...store import StoredPolicy
from ...store.run_folder import RunFolder
from ...store.saved_follower import LEADER, GapPolicy, as_gap_follower
from ...store.saved_run import drives_any_leg, load_policy
from ...trainers.gap_validation import GapValidator, training_times
from ..plans import SetTrip
from ..sets import Departure, run_sets
from .follower import read_line_and_leader, scenario_of
from .recipe import Inputs, Job, Recipe, Training, publish, reward_learner


def gap_scenario(config: GapTrainConfig) -> SimulateConfig:
    """On the usual line, unless a run or `env` names another."""
    env = (scenario := scenario_of(config)).env
    if config.run or env.track not in (None, USUAL_TRACK):
        return scenario
    return replace(scenario, env=replace(env, track=USUAL_TRACK, train=env.train or USUAL_TRAIN))


def posed_task(
    config: GapTrainConfig, leg: Leg, times: Sequence[float], leader: Driver | None
) -> GapTask:
    """At these running times in s, behind `leader` or else the set's optimum."""
    convoy = config.convoy(config.followers)
    return GapTask(leg, times, leader, convoy, part(GapSettings, config.env))


def gap_task(
    config: GapTrainConfig, leg: Leg, times: Sequence[float], leader: Path | None
) -> GapTask:
    """A timetable that the set cannot keep is refused here, before any folder is made."""
    policy = load_policy(leader).on(leg, times, config.env.objective) if leader else None
    if policy and not times and not drives_any_leg(Path(str(leader))):
        times = policy.task.times
    task = posed_task(config, leg, times, cache(policy) if policy else None)
    for time_s in task.times:
        task.constant(time_s)
    return task


def _task(config: GapTrainConfig, inputs: Inputs) -> GapTask:
    leader = inputs.run(LEADER) if config.run else None
    return gap_task(config, inputs.leg, config.env.times, leader)


def _learner(config: GapTrainConfig, task: GapTask) -> Learner:
    envs = partial(PlannedGapVectorEnv, task=task, times=training_times(task))
    return reward_learner(config, envs)


def _comparison(
    _: GapTrainConfig, task: GapTask, stored: Sequence[StoredPolicy], folder: RunFolder
) -> None:
    compare_and_report(folder, task, [as_gap_follower(each) for each in stored])


def _evaluation(config: EvaluateConfig, stored: Sequence[StoredPolicy]) -> Job:
    """The set, its link and its disturbance are those of the training."""
    if config.drivers:
        raise InputError(
            "drivers= is for leaders. A gap follower is always compared with the constant gap, two "
            "rules and the elastic optimum: leave it out."
        )
    policies = [as_gap_follower(each) for each in stored]
    first, *others = (each.folder for each in stored)
    for other in others:
        if _posed(other) != _posed(first):
            raise InputError(
                f"The runs {first.path} and {other.path} differ in their line, their set or "
                "their env settings: evaluate them separately."
            )
    learned, asked = first.config(GapTrainConfig), part(LegConfig, config.env)
    if asked.objective not in (LegConfig().objective, learned.env.objective):
        raise InputError(
            f"The gap follower in {first.path} has learned to save {learned.env.objective} "
            "energy: leave out env.objective."
        )
    learned = learned if config.seed is None else replace(learned, seed=config.seed)
    at_home = replace(asked, times=(), objective=LegConfig().objective) == LegConfig()
    leg = first.leg() if at_home else asked.read_leg()
    if leg == first.leg():
        times = asked.times or learned.env.times
        leader = Inputs.kept_in(first).run(LEADER) if learned.run else None
    else:
        times, leader = asked.times, None
        warnings.warn(
            f"The gap follower in {first.path} has learned another leg or train. The shield keeps "
            "it safe and on time here, but it may well spend more than the constant gap.",
            stacklevel=2,
        )
    task = gap_task(learned, leg, times, leader)
    work = partial(compare_and_report, task=task, policies=policies)
    return Job(replace(config, seed=learned.seed), Inputs(leg), work)


def _posed(folder: RunFolder) -> tuple[object, ...]:
    """All that decides a run's task."""
    config = replace(folder.config(GapTrainConfig), seed=0)
    settings = part(GapSettings, config.env)
    return folder.leg(), config.env.times, settings, config.convoy(config.followers), config.run


def compare_and_report(folder: RunFolder, task: GapTask, policies: Sequence[GapPolicy]) -> None:
    """Write the tables and the page of `compare` at each of the task's running times."""
    results = [each for time_s in task.times for each in compare(task, policies, time_s)]
    write_gap(folder.path, results)
    write_convoy(folder.path, [each.driven for each in results])
    learned = [each.driven for each in results if each.run]
    histories = {run.label: each.history for run, each in zip(learned, policies, strict=False)}
    sections = [gap_section(results, histories), *convoy_sections(learned)]
    table = gap_table(results).for_terminal()
    publish(folder, f"A gap follower on {task.leg.line.name}", sections, table)


def compare(task: GapTask, policies: Sequence[GapPolicy], scheduled_s: float) -> list[GapResult]:
    """PSO-MPC drives each one's plan in the same set, under the same seed."""
    departures = [_departure(task, scheduled_s, CONSTANT, task.twin(scheduled_s))]
    notes: list[tuple[float | None, str]] = [(None, "")]
    choosers = [(name, "", rule) for name, rule in RULES.items()]
    for name, run, choose in choosers + [(LEARNED, each.name, each) for each in policies]:
        chosen = planned_by(choose, task, scheduled_s)
        departure = _departure(task, scheduled_s, name, chosen.plan)
        departures.append(replace(departure, case=run if policies[1:] else ""))
        notes.append((chosen.shielded, run))
    if best := _optimum(task, scheduled_s):
        departures.append(_departure(task, scheduled_s, OPTIMUM, best))
        notes.append((None, ""))
    driven = run_sets(departures)
    ends = driven[0], driven[-1] if best else None
    return [GapResult(each, *ends, *note) for each, note in zip(driven, notes, strict=True)]


def _optimum(task: GapTask, scheduled_s: float) -> Plan | None:
    try:
        if best := task.optimum(scheduled_s):
            return best
        cause = "IPOPT found no punctual plan for the follower."
    except SolverError as error:
        cause = str(error)
    warnings.warn(f"The report has no elastic optimum at {scheduled_s:g} s. {cause}", stacklevel=2)
    return None


def _departure(task: GapTask, scheduled_s: float, name: str, plan: Plan) -> Departure:
    leg, settings = task.leg, task.convoy
    convoy = Convoy(leg, task.constant(scheduled_s), "pso_mpc", settings)
    convoy.revise(settings.followers, plan)
    planned = planned_energies(train_set(leg, settings), convoy.plan)
    baselines = Baselines(task.settings.objective, planned)
    trip = SetTrip(convoy.plan, scheduled_s, planned[0].traction_kwh, True, baselines)
    # A revised plan is held to the centimetre, so the energy is judged as in a rigid set.
    rigid = replace(settings, spacing=replace(settings.spacing, window_m=None))
    return Departure(name, trip, convoy, usual_marks(rigid, drivable_trip=True))


RECIPE = Recipe(
    Training(
        task=_task,
        learner=_learner,
        validator=lambda _, task: GapValidator(task),
        comparison=_comparison,
        read=lambda config: read_line_and_leader(gap_scenario(config)),
        headline=("saved_percent", "shielded_share"),
    ),
    _evaluation,
)
