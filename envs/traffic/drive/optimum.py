"""The clairvoyant optimum: the least energy for the true train, with the same braking reserve.

The true train is first driven flat out in the simulator. Wherever the ATO or protection holds that
run back, its speed bounds the optimum's. So the optimum keeps their margins, and has the train's
dead time at the start. It knows the steady wind and any event from the outset, but not the gusts.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ....physics import Leg, TimingPoint, Trajectory
from ....physics.energy import JOULES_PER_KWH
from ....physics.errors import SolverError
from ....physics.forces import Body, Model, adhesion, max_traction
from ....physics.leg import Cells
from ....physics.line import Array
from ....physics.records import Records
from ....planning.drivers import Objective
from ....planning.drivers.optimal import least_energy_run
from ....planning.drivers.problem import RunProblem
from ....planning.drivers.run_grid import RunGrid, least_speeds
from ..preview import Belief, full_traction
from ..settings import TrafficSettings
from .runs import Run, full_power, run_trips
from .task import DriveTask, Instance

_MOST_CELLS = 1200
_FULL = 0.97  # Of its traction: with less, the flat-out run is being held back.
_ENDS_M = 2.0
_LATER = 0.005  # The share of the running time by which its price is measured.


@dataclass(frozen=True, eq=False)
class Optimum:
    """Where the running time cannot be kept, it is the flat-out run."""

    trajectory: Trajectory
    energy_kwh: float
    """The traction work."""
    objective_kwh: float
    price_kwh_per_s: float
    """What it would save by arriving a second later."""
    fastest_s: float
    """The true train's time flat out, which is infinite if it stalls."""
    fastest_kwh: float
    """The traction work of that run ..."""
    fastest_objective_kwh: float
    """... and its objective."""


_known: dict[tuple[Instance, DriveTask], Optimum] = {}


def clairvoyant(task: DriveTask, instances: Sequence[Instance]) -> list[Optimum]:
    """The optimum of each instance under the task's conditions and truth. They are cached."""
    settings = TrafficSettings(decision_s=5.0, objective=task.settings.objective)
    world = DriveTask((), settings, task.conditions, task.truth)
    if missing := list(dict.fromkeys(each for each in instances if (each, world) not in _known)):
        for run in run_trips(full_power, world, missing):
            _known[run.instance, world] = _optimum(run, settings.objective)
    return [_known[each, world] for each in instances]


def true_belief(leg: Leg, truth: Records) -> Records:
    """One `Belief`, of a `TrueTrain` in its steady wind. Its forces are over `traction_factor`."""
    model, body, wind, factor = leg.train.model, truth.body, truth.wind_mps, truth.traction_factor
    share = (leg.train.adhesive_mass_kg or leg.train.mass_kg) / leg.train.mass_kg
    return Belief.table(
        weight=body.weight / factor,
        inertia=body.inertia / factor,
        davis_a=(body.davis_a + wind * (body.davis_b + wind * body.davis_c)) / factor,
        davis_b=(body.davis_b + 2 * wind * body.davis_c) / factor,
        davis_c=body.davis_c / factor,
        acceleration=model.acceleration * factor,
        grip=truth.adhesion_factor * body.weight * share / factor,
    )


def grid_for(
    model: Model, belief: Belief, edges: Array, grounds: Records, ceiling: Array
) -> RunGrid:
    """A believed train under a `ceiling` in m/s at the edges, which replaces its brake."""
    own = np.array([model], Model.layout)
    for name in (*(Body.layout.names or ()), "acceleration"):
        own[name] = belief[name]
    own["brake"], own["brake_points"], own["deceleration"] = 10 * belief.inertia, 0, np.inf
    speeds = np.linspace(0.0, ceiling.max(), 64).tolist()
    rated = np.array([max_traction(model, speed) for speed in speeds])
    grip = belief.grip * np.array([adhesion(speed) for speed in speeds])
    if (grip < rated).any():
        own["traction_points"] = len(speeds)
        own["traction_curve"][0, : len(speeds)] = np.transpose([speeds, np.minimum(grip, rated)])
    cells = Cells(edges, grounds["grade"].copy(), np.maximum(ceiling[:-1], ceiling[1:]), ceiling)
    least = least_speeds(own[0], edges, grounds, np.zeros(len(edges)))
    grid = RunGrid(own[0], cells, ceiling, least, grounds)
    return replace(grid, fastest=grid.drive(ceiling).speed_mps)


def least_energy(grid: RunGrid, objective: Objective, allowed_s: float) -> Trajectory:
    """The least-energy run from rest to rest, or the fastest if that takes longer."""
    if not (fastest := grid.drive(np.inf)).time_s[-1] < allowed_s - 0.01:
        return fastest
    first, last = grid.cells.edges[[0, -1]]
    points = [TimingPoint(first), TimingPoint(last, allowed_s, allowed_s)]
    if (found := least_energy_run(RunProblem(grid, objective, points))) is None:
        raise SolverError(
            f"The solvers found no least-energy run over {last - first:.0f} m in {allowed_s:g} s. "
            "Try a slightly different running time."
        )
    return found[1]


def _optimum(flat_out: Run, objective: Objective) -> Optimum:
    trip, fastest = flat_out.trip, flat_out.trajectory
    factor = float(flat_out.truth.traction_factor)
    fastest_s = float(trip.time_s) if trip.arrived else np.inf
    spent = float(trip.energy_kwh), float(trip.objective_kwh)
    unhurried = Optimum(fastest, *spent, 0.0, fastest_s, *spent)
    if trip.scheduled_s <= fastest_s:
        return unhurried
    grid = _under(flat_out)
    edges, own = grid.cells.edges, grid.drive(np.inf)
    ends = grid.edges_at([edges[0] + _ENDS_M, edges[-1] - _ENDS_M])
    lost_s = np.interp(edges[ends], _to_the_stop(flat_out), fastest.time_s) - own.time_s[ends]
    allowed_s = trip.scheduled_s - lost_s[0] - (fastest_s - own.time_s[-1] - lost_s[1])
    if not own.time_s[-1] < allowed_s:
        return unhurried
    best, later = (least_energy(grid, objective, allowed_s * x) for x in (1, 1 + _LATER))
    kwh = [factor * grid.energy_j(run, objective) / JOULES_PER_KWH for run in (best, later)]
    price = float(max(kwh[0] - kwh[1], 0.0) / (_LATER * allowed_s))
    work_kwh = factor * grid.energy_j(best, "traction") / JOULES_PER_KWH
    best.time_s[1:] += lost_s[0]
    best.time_s[-1] = max(trip.scheduled_s, best.time_s[-2])
    best = replace(best, force_n=factor * best.force_n)
    return Optimum(best, work_kwh, kwh[0], price, fastest_s, *spent)


def _to_the_stop(run: Run) -> Array:
    """The run's positions, stretched by the few centimetres by which it missed the stop."""
    leg, position = run.instance.leg, run.column("position_m")
    return leg.start_m + (position - leg.start_m) * leg.length_m / (position[-1] - leg.start_m)


def _under(flat_out: Run) -> RunGrid:
    """The true train, bounded by its flat-out run."""
    leg, event, truth = flat_out.instance.leg, flat_out.event, flat_out.truth
    breaks = np.append(leg.short_cell_edges(), [event.limit_start, event.limit_end])
    edges = leg.cells(max(leg.usual_cell_m, leg.length_m / _MOST_CELLS), breaks).edges
    grounds, belief, model = leg.grounds(edges), true_belief(leg, truth)[0], leg.train.model
    position, speed = _to_the_stop(flat_out), flat_out.column("speed_mps")
    reached = np.sqrt(np.interp(edges, position, speed**2))
    force = flat_out.column("force_n")[np.searchsorted(position[:-1], edges[:-1], "right") - 1]
    full = [full_traction(model, belief, *each) for each in zip(reached, grounds, strict=False)]
    free = (force >= _FULL * truth.traction_factor * np.array(full)) & grounds["powered"]
    # Under full power, a gust must not become a bound.
    free = np.append(free, False) & np.append(False, free)
    ceiling = np.where(free, np.minimum(1.03 * reached, leg.limit(edges)), reached)
    grid = grid_for(model, belief, edges, grounds, np.maximum(ceiling, reached))
    for name in ("regenerative", "regenerative_power"):
        grid.model[name] *= truth.brake_factor / truth.traction_factor
    return grid
