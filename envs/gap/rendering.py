"""A picture of the gap that an agent has asked for so far."""

from ...convoy import Plan
from ..shells.batch import Pixels
from ..shells.rendering import canvas, pixels
from .task import GapTask


def draw(task: GapTask, scheduled_s: float, plan: Plan, cycle: int) -> Pixels:
    """Speeds, and the gap in its window, up to a cycle, as a 480 by 800 image."""
    figure = canvas(480)
    speeds, gaps = figure.subplots(2, sharex=True)
    spacing, reference = task.convoy.spacing, task.twin(scheduled_s)
    gap_m = spacing.gap_m + reference.position_m - plan.position_m
    so_far, look = slice(cycle + 1), {"marker": "o", "markevery": [-1]}
    speeds.plot(
        reference.time_s, reference.speed_mps * 3.6, ":", color="#555555", label="train ahead"
    )
    speeds.plot(plan.time_s[so_far], plan.speed_mps[so_far] * 3.6, label="follower", **look)
    gaps.axhspan(*spacing.window_m or (), color="#e6e9ed", label="window")
    gaps.plot(plan.time_s[so_far], gap_m[so_far], **look)
    speeds.set(ylabel="Speed (km/h)")
    gaps.set(xlabel="Time (s)", ylabel="Gap (m)")
    figure.legend(loc="outside upper center", ncols=3, frameon=False)
    return pixels(figure)
