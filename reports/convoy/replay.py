"""A set's runs as a replay."""

from collections.abc import Mapping

from ...convoy import ConvoyRun
from ...physics import Line
from ..page.replay import Player, ReplayTrain, SetReplay


def replay_of(runs: Mapping[str, ConvoyRun], lines: Mapping[str, Line] | None = None) -> Player:
    """A block for a `Section` in which the reader can watch each of the named runs.

    `lines` may give a run a line with other stops than its leg's.
    """
    lines = lines or {}
    return Player({name: _replay(run, lines.get(name, run.leg.line)) for name, run in runs.items()})


def _replay(run: ConvoyRun, line: Line) -> SetReplay:
    trains = [
        ReplayTrain(
            f"train {index}" if index else "leader",
            own.train.length_m,
            own.trajectory,
            run.safe_distance_m(index) if index else 0.0,
            own.lost_s,
        )
        for index, own in enumerate(run.trains)
    ]
    events = [] if run.emergency_s is None else [(run.emergency_s, "emergency brake")]
    return SetReplay(line, trains, run.settings.spacing.window_m, events)
