"""The records that this environment adds to the leader's."""

from typing import NamedTuple

from ...physics.generation import RandomState
from ...physics.jit import lean_kernel, pasted_kernel
from ...physics.line import Array
from ...physics.records import Record, Records
from ...physics.track import GroundRecord
from ..leader.layout import INFO, DistanceGrid, LeaderTrip, Rules


class DecisionPoint(GroundRecord):
    """A decision point or the stop, and the mean ground of the stage that starts at it."""

    free_squared: float
    """The highest squared speed with which a coasting train leaves the stage unbraked."""
    least_mps: float
    """The least speed from which full power keeps the train above a crawl."""
    first_edge: int
    top_speed: float
    fastest_mps: float
    soonest_s: float
    """What the fastest run needs from here."""
    powered_share: float
    neutral_in: float
    """The stages until the next neutral section, or infinity."""
    neutral_for: float
    """Its length, in stages."""


class LegRules(Rules):
    """One leg of a `LegTable`. Its usual time is that of its fastest run."""

    priced: bool
    floored: bool
    """There is no timetable to guard, so supervision only keeps the train from crawling."""
    step_m: float
    cell_m: float
    """Like `step_m`, zero for the default."""
    scheduled_s: float
    """Zero unless the leg comes with a timetable."""
    descent_share: float
    descent: bool
    """With `seed`, it names a generated leg."""
    seed: int
    first_cell: int
    cells: int
    first_stage: int
    stages: int


class Steady(Record):
    """The run that holds the best steady speed for a price, at one decision point."""

    squared: float
    cost: float
    """Its energy and priced time to the stop, in J for each kg of inertia."""
    costate: float
    """What a joule less of kinetic energy would cost it."""


class LinesTrip(LeaderTrip):
    """`price` is in usual energies for the time of the fastest run, and `watts_per_kg` is the same
    at the wheel. With a timetable they hold a guess at the price that would keep it."""

    price: float
    watts_per_kg: float
    leg: int
    """Its row in the `LegTable`."""


LINES_INFO = ("price", *(name for name in INFO if not name.startswith("band_")))
"""The fields that a step reports."""


class LegTable(NamedTuple):
    """Legs, laid out. Each has a row of `models` and `legs`, and a range of the other two."""

    models: Records
    legs: Records
    cells: Records
    stages: Records


class BatchState(NamedTuple):
    """What each train has of its own, row by row."""

    trains: Records
    random_state: RandomState
    memos: Records
    steadies: Records
    handles: Array


@pasted_kernel
def grid_of(leg_table: LegTable, leg: int, memos: Records) -> DistanceGrid:
    """One leg of the table, as views that the leader's kernels take."""
    rules = leg_table.legs[leg]
    stages = leg_table.stages[rules.first_stage : rules.first_stage + rules.stages]
    cells = leg_table.cells[rules.first_cell : rules.first_cell + rules.cells]
    return DistanceGrid(leg_table.models[leg], rules, cells, stages, None, memos)


@lean_kernel
def stage_length(grid: DistanceGrid) -> float:
    """The mean distance between two decisions, in m."""
    return (grid.cells[-1].edge - grid.cells[0].edge) / (len(grid.stages) - 1)
