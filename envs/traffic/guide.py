"""A train's own account of its leg: the stages ahead, the advice, and when it is due."""

import math
from typing import NamedTuple

import numpy as np

from ...physics.forces import LEVEL, resistance
from ...physics.jit import kernel, lean_kernel
from ...physics.records import Record, Records
from ...physics.track import ground_at
from ...simulation.ato import Prediction, latency, predict
from ...simulation.cab import Cabs, track_of
from .advice import Table, solve
from .preview import Belief, believe, bound_speeds, flat_out_s
from .stages import WayStage, stages_ahead

_REVIEWS = 15  # A review is due after this share of the time left.
_ROLLING_MPS2 = 0.005  # A train that coasts with less acceleration may, in truth, be slowing.


class Guide(Record):
    """One train. Times are on its world's clock."""

    due_s: float
    handle: float
    """The level that was last asked for."""
    work: float
    """The traction work so far, in J/kg of the model train."""
    belief: Belief
    stages: int
    at: int
    """The stage that it is in."""
    review_s: float
    """When the belief, the bounds on speed and `soonest_s` are next worked out."""
    soonest_s: float
    """The arrival, flat out."""
    shown_s: float
    """When the costly columns of the observation were last filled."""
    coasting_late_s: float
    """How late coasting from then on would arrive. It is infinite if the train would crawl."""
    surplus_mps: float
    """What `surplus_speed` was then."""
    usual_speed: float
    """The leg's units: the mean speed of the fastest run ..."""
    usual_energy: float
    """... the J/kg that reach and keep that speed ..."""
    usual_power: float
    """... and those over the run's time."""
    gap_low: float
    """In a set, the ATO keeps the gaps between this and `gap_high`, in metres."""
    gap_high: float
    waiting: bool
    """In a set, the ATO holds the unit at its start."""
    net: bool
    """Whether the energy to save is net of regeneration."""


class Guides(NamedTuple):
    """Those of all trains in all worlds."""

    trains: Records
    """[world, train] of `Guide`."""
    stages: Records
    """[world, train, stage] of `WayStage`, filled up to `Guide.stages`."""
    advice: Table
    """[world, train, stage, price, 3]."""


def guides_for(worlds: int, trains: int, stages: int = 256, prices: int = 16) -> Guides:
    """Empty tables, with room for so many stages and prices."""
    return Guides(
        Guide.table(worlds * trains).reshape(worlds, trains),
        WayStage.table(worlds * trains * stages).reshape(worlds, trains, stages),
        np.zeros((worlds, trains, stages, prices, 3), np.float32),
    )


def lay_out(cabs: Cabs, guides: Guides, world: int, train: int, fineness: float = 1.0) -> float:
    """Cut the way from a train to its `Cab.stop` into stages. Returns the seconds, flat out."""
    stages = stages_ahead(cabs, cabs.trains[world, train], guides.stages.shape[2], fineness)
    guides.stages[world, train, : len(stages)] = stages
    guides.trains["stages"][world, train] = len(stages)
    return begin(cabs, guides, world, train)


def begin(cabs: Cabs, guides: Guides, world: int, train: int) -> float:
    """Put a guide back to the first of its stages. Returns the seconds to the stop, flat out."""
    return _begin(tuple(cabs), tuple(guides), world, train)


def set_units(cabs: Cabs, guides: Guides, world: int, train: int, fastest_s: float) -> None:
    """Set a guide's `usual_` fields, at the start of a leg whose fastest run takes so long."""
    cab, guide = cabs.trains[world, train], guides.trains[world, train]
    model, length = cabs.models[cab.kind], cab.stop - cab.position
    guide.usual_speed = speed = length / fastest_s
    drag = resistance.py_func(model, speed, LEVEL) / model.inertia  # pyright: ignore[reportFunctionMemberAccess]
    guide.usual_energy = drag * length + speed**2 / 2
    guide.usual_power = guide.usual_energy / fastest_s


def plan(cabs: Cabs, guides: Guides, world: int, train: int, speeds: int = 24) -> None:
    """Work out the advice for the guide's present belief, on a grid of so many speeds."""
    own, kind = guides.trains[world, train : train + 1], cabs.trains[world, train].kind
    stages, power = guides.stages[world, train, : own[0].stages], own[0].usual_power
    models, beliefs = cabs.models[kind : kind + 1], own["belief"].copy()
    solve(models, beliefs, stages, power, speeds, guides.advice[world, train])


@lean_kernel
def look_ahead(cabs: Cabs, guides: Guides, world: int, train: int) -> tuple[Prediction, float]:
    """Keep a guide up to date. Returns the train when a command acts, and its time left then."""
    cab, guide = cabs.trains[world, train], guides.trains[world, train]
    stages = guides.stages[world, train, : guide.stages]
    ground = ground_at(track_of(cabs, cab.kind), cab.position + cab.speed * latency(cabs))
    next_ = predict(cabs, world, train, ground)
    now_s = cabs.clocks[world].cycle * cabs.bounds[0].cycle + latency(cabs)
    while guide.at < len(stages) - 2 and stages[guide.at + 1].start <= next_.position:
        guide.at += 1
    if now_s >= guide.review_s:
        model, ahead = cabs.models[cab.kind], stages[guide.at :]
        believe(cabs, cab, guide.net, guide.belief)
        bound_speeds(cabs, cab, guide.belief, ahead)
        left_s = flat_out_s(model, guide.belief, ahead, next_.position, next_.speed)
        guide.soonest_s = now_s + left_s
        # Soon after a departure the estimates change quickly.
        since_s = (next_.position - stages[0].start + 2) / (next_.speed + 1)
        guide.review_s = now_s + min(min(left_s, 5000.0) / _REVIEWS, since_s)
    return next_, guide.due_s - now_s


@lean_kernel
def accepted_late_s(guide: Guide, speed: float, left_s: float, grace_s: float) -> float:
    """How late a coasting arrival may be before it is worth pulling: up to about `grace_s`.

    A second costs far more to make up at speed, or near the stop, than in the first pull. So that
    pull aims to be on time, and later ones only keep within the grace. It costs most where gravity
    has given the train its speed, and there the grace is a fifth longer.
    """
    run, kinetic = math.sqrt(min(max(1 - left_s / guide.due_s, 0.0), 1.0)), speed * speed / 2
    share = 0.85 * run if guide.handle > 0 else (1 + run) / 2
    return grace_s * (share + (1.2 - share) * max(kinetic - guide.work, 0.0) / (kinetic + 1))


@lean_kernel
def surplus_speed(
    stages: Records, at: int, next_: Prediction, slowest: float, left_s: float, early_s: float
) -> float:
    """The m/s to brake away, so as to lose `early_s`, less a second. If none, it is below zero.

    Speed that is braked away before a crest is missed on it, so coasting's `slowest` bounds it.
    """
    needed = (stages[len(stages) - 1].start - next_.position) / max(left_s, 1.0)
    floor = max(0.6 * needed, 2 * stages[at].least)
    return min(next_.speed * (early_s - 1.0) / max(left_s, 1.0), slowest - floor)


@lean_kernel
def stalling(guide: Guide, stages: Records, next_: Prediction) -> bool:
    """Whether a train is below its least speed, where it would not gather speed by coasting.

    A stage may fall in the mean and yet be level under the train, so both grounds count.
    """
    here, after, belief = stages[guide.at], stages[guide.at + 1], guide.belief
    if next_.speed >= max(here.least, after.least):
        return False
    pushed = -resistance(belief, next_.speed, here) / belief.inertia
    return pushed < _ROLLING_MPS2 or next_.drift < 0


@kernel
def _begin(onboard: tuple, tables: tuple, world: int, train: int) -> float:
    cabs, guides = Cabs(*onboard), Guides(*tables)
    guide = guides.trains[world, train]
    guide.at, guide.review_s = 0, -np.inf
    look_ahead(cabs, guides, world, train)
    return guide.soonest_s - cabs.clocks[world].cycle * cabs.bounds[0].cycle
