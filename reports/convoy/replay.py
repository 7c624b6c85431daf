"""A set's runs as a replay."""

from collections.abc import Mapping

from ...convoy import ConvoyRun
from ...physics import Line
from ..page.replay import Player, ReplayTrain, SetReplay
from .results import ConvoyResult


def replay_of(runs: Mapping[str, ConvoyRun], lines: Mapping[str, Line] | None = None) -> Player:
    """A block for a `Section` in which the reader can watch each of the named runs.

    `lines` may give a run a line with other stops than its leg's.
    """
    results, lines = (
        {name: ConvoyResult(name, 0, run, 0) for name, run in runs.items()},
        lines or {},
    )
    return Player({name: set_replay(one, lines.get(name)) for name, one in results.items()})


def set_replay(result: ConvoyResult, line: Line | None = None) -> SetReplay:
    """One run for a `Player`, on its own line unless another is given."""
    run = result.run
    trains = [
        ReplayTrain(
            f"train {index}" if index else "leader",
            own.train.length_m,
            own.trajectory,
            run.safe_distance_m(index) if index else 0.0,
            own.lost_s,
            run.trains[0].place_m - own.place_m,
        )
        for index, own in enumerate(run.trains)
    ]
    events = result.events
    if result.shares_platforms:
        events += [(time_s, stop.name or "the stop") for time_s, stop in result.arrivals[:3]]
    return SetReplay(line or result.line, trains, run.plan.gap_bounds_m, events)
