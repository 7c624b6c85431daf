"""The run that keeps a timetable with the least energy: the yardstick for every other driver."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from ...physics import Leg, TimingPoint, Trajectory
from ...physics.errors import SolverError
from . import interior_point
from .driver import Drive, Driver, Objective
from .problem import RunPlan, RunProblem, exchange_rates
from .run_grid import PUNCTUAL_S, RunGrid, splice

_MARGIN_S = 5e-4  # So that the solver's tolerance does not make a train late.
_SPEED_SLIP_MPS = 0.01


def optimal(
    leg: Leg, objective: Objective = "traction", passing: Sequence[TimingPoint] = ()
) -> Driver:
    """Plan the leg as one nonlinear programme, then drive the plan with the true forces.

    The times of the `passing` points count from the departure.
    """
    exchange_rates(leg.train.model, objective)

    def drive(scheduled_s: float) -> Drive:
        leg.require_feasible(scheduled_s)
        grid = RunGrid.of(leg, passing, scheduled_s)
        arrival = TimingPoint(leg.end_m, scheduled_s - _MARGIN_S, scheduled_s - _MARGIN_S)
        problem = RunProblem(grid, objective, [TimingPoint(leg.start_m), *passing, arrival])
        if (found := least_energy_run(problem)) is None:
            remedy = "Try a slightly different timetable."
            if passing:
                remedy = f"Widen the windows at {', '.join(map(str, passing))}: they may conflict."
            raise SolverError(
                f"The solvers found no least-energy run for {leg.train.name!r} on leg {leg.index} "
                f"of {leg.line.name!r} in {scheduled_s:g} s. {remedy}"
            )
        return Drive(found[1])

    return drive


def least_energy_run(problem: RunProblem) -> tuple[str, Trajectory] | None:
    """The first solver whose plan for a leg can be driven within its windows, and that run."""
    flat_out = problem.grid.drive(np.inf)
    unsolved = ("none", flat_out) if _keeps_windows(problem, flat_out) else None
    if unsolved and flat_out.time_s[-1] > problem.points[-1].latest_s - _MARGIN_S:
        return unsolved  # There is no time to spare.
    for solver, plan in plans(problem):
        # Near a stop, making up a hair by one point may leave no way to lose it by the next.
        for run in (driven(problem, plan), problem.grid.follow(plan.speeds_mps)):
            if _keeps_windows(problem, run):
                return solver, run
    return unsolved


def plans(problem: RunProblem) -> Iterator[tuple[str, RunPlan]]:
    """What each solver finds, from the quickest to the most cautious."""
    quick = interior_point.solve(problem)
    waits = quick and _waits_on_the_move(problem, quick)
    if quick and not waits:
        yield "interior point", quick
    from .programme import RunProgramme  # CasADi is slow to import.

    grid = problem.grid
    programme = RunProgramme(grid.model, grid.fastest.max(), problem.objective)
    for cautious in (False, True):
        if plan := programme.plan(problem, cautious):
            yield "IPOPT", plan
    if quick and waits:
        yield "interior point", quick


def _waits_on_the_move(problem: RunProblem, plan: RunPlan) -> bool:
    """The convex programme may let time pass for nothing, which a train can do only from rest."""
    spare_s = np.diff(plan.times_s) - problem.running_times(plan.speeds_mps)
    return bool((spare_s[plan.speeds_mps[problem.point_edges[:-1]] > 0] > PUNCTUAL_S).any())


def driven(problem: RunProblem, plan: RunPlan) -> Trajectory:
    """A plan's forces are not quite the true ones: make up for that by each timing point."""
    grid, run = problem.grid, problem.grid.drive(np.inf)
    for (first, last), point in zip(pairwise(problem.point_edges), problem.points[1:], strict=True):
        part, speeds = grid.between(first, last), plan.speeds_mps[first : last + 1]
        entry_mps, start_s = float(run.speed_mps[first]), float(run.time_s[first])
        wanted_s = start_s + part.follow(speeds, entry_mps).time_s[-1]
        allowed_s = min(max(wanted_s, point.earliest_s), point.latest_s) - start_s
        splice(run, first, part.keep_time(speeds, allowed_s, entry_mps))
    return run


def _keeps_windows(problem: RunProblem, run: Trajectory) -> bool:
    return all(
        point.earliest_s - PUNCTUAL_S <= run.time_s[edge] <= point.latest_s + PUNCTUAL_S
        and run.speed_mps[edge] >= point.least_mps - _SPEED_SLIP_MPS
        for point, edge in zip(problem.points, problem.point_edges, strict=True)
    )
