"""A coupled set in each of many worlds. Each unit's episode is that of `vcts/Drive-v0`."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from gymnasium.spaces import Box

from ....convoy.loop import world_seed
from ....formats.typed import plain, typed
from ....physics.errors import require_count
from ....physics.line import Array
from ....simulation.integration import integration_of
from ....simulation.simulator import Simulator
from ...leader.actions import handle_levels
from ...shells.batch import Flags, Pixels, Worlds, columns
from .. import observations as lone
from ..drive.episode import DRIVE_INFO, OVERLAP_M, pack
from ..drive.task import Instance
from ..drive.trips import Agent, TripBatch
from ..guide import lay_out
from ..keywords import conditions_of, task_or_keys
from ..settings import TrafficSettings
from .neighbours import NEIGHBOURS, Gap, watch
from .task import SetTask

NAMES = (*lone.NAMES, *NEIGHBOURS)

_SUPPLEMENTS = 0.1, 0.45
_WINDOW_PERCENT = 0.002  # Of a unit's usual energy, for a metre outside the window for a second.
_WITHIN_M = 10.0  # The ATO aims to stay this far inside the window.


class SetBatch(TripBatch):
    """The sets of a `SetTask`. Agent `unit_0` leads."""

    task: SetTask

    def __init__(self, task: SetTask, worlds: int, recorded: bool = False) -> None:
        require_count("num_envs", worlds, 1, 2**20)
        legs, units, gap_m = task.known_legs, task.followers + 1, task.spacing.gap_m
        simulator = Simulator(legs, task.simulation(), worlds, units)
        seen = Box(-lone.BOUND, lone.BOUND, (len(NAMES),), np.float32)
        super().__init__(task, simulator, seen, [f"unit_{x}" for x in range(units)], recorded)
        # Protection follows the planner's rule, so that the optimum is a fair yardstick.
        set_m = units * (gap_m + max(leg.train.length_m for leg in legs))
        reach = min(leg.start_m for leg in legs) - set_m, max(leg.end_m for leg in legs) + 50
        each = [leg for leg in legs for _ in range(units)]
        self._integration = integration_of(each, task.simulation(), reach, 0.0)
        self.gaps = Gap.table(worlds * units).reshape(self.shape)
        low, high = task.window_m
        self.guides.trains["gap_low"] = low + min(_WITHIN_M, (gap_m - low) / 2)
        self.guides.trains["gap_high"] = high - min(_WITHIN_M, (high - gap_m) / 2)

    def step(self, actions: Any) -> tuple[Array, Flags, Flags]:
        """Hold each handle until the next decision. Each result is [world, agent]."""
        acting = self.active()
        flat = np.reshape(actions, -1) if np.shape(actions)[:2] == self.shape else actions
        rewards = self.drive(handle_levels(flat, self.task.settings.actions, acting.size))
        return rewards.reshape(self.shape), acting & self.trips["done"], np.zeros(self.shape, bool)

    def active(self) -> Flags:
        return ~self.trips["done"]

    def over(self, ended: Flags) -> Flags:
        return self.trips["done"].all(axis=1)

    def info(self) -> dict[str, Any]:
        """Each is [world, agent]."""
        gaps = columns(self.gaps, ("least_gap_m", "greatest_gap_m"))
        return {"active": self.active()} | columns(self.trips, DRIVE_INFO) | gaps

    def draw(self, world: int) -> Pixels:
        from ...shells.rendering import canvas, pixels

        own, figure = self.simulator.truth[world], canvas(300)
        leg, axes = self.task.known_legs[self.trips[world, 0].leg], figure.subplots()
        edges, _, limits, _ = leg.cells()
        axes.stairs(limits * 3.6, edges / 1000, baseline=None, color="#D55E00")
        axes.plot(own["position"] / 1000, own["speed"] * 3.6, "s-", color="#0072B2")
        axes.set(xlabel="Position (km)", ylabel="Speed (km/h)", ylim=(0, None))
        return pixels(figure)

    def tables(self) -> dict[str, Any]:
        return super().tables() | {"gaps": self.gaps}

    def _advance(self, worlds: Worlds, levels: Array, observed: bool = True) -> Array:
        acting, task = self.active().ravel(), self.task
        rewards = super()._advance(worlds, levels, observed)
        outside_m = watch(
            pack(self.simulator.state, self.guides), self.trips, self.gaps, worlds, task.window_m,
            task.settings.advice, self.observations,
        )  # fmt: skip
        return rewards - _WINDOW_PERCENT * self.decision_s * outside_m.ravel() * acting

    def _depart(self, world: int, leg: int, seed: int, scheduled_s: float | None) -> None:
        own, units, gap_m = self.task.known_legs[leg], len(self.agents), self.task.spacing.gap_m
        behind_m = (own.train.length_m + gap_m) * np.arange(units)
        places = own.start_m - behind_m, np.zeros(units)
        self.simulator.start_set(world, world_seed(seed), [leg] * units, *places)
        cabs = self.simulator.state.cabs
        cabs.trains["stop"][world] = own.end_m - behind_m
        cabs.trains["authority"][world] = own.end_m - behind_m + OVERLAP_M
        flat_out_s = [lay_out(cabs, self.guides, world, unit) for unit in range(units)]
        flat_out_s = [each if each < math.inf else 2 * own.fastest_s for each in flat_out_s]
        usual_s = max(flat_out_s) * (1 + self.generators[world].uniform(*_SUPPLEMENTS))
        for unit, fastest_s in enumerate(flat_out_s):
            self._set_off(world, unit, scheduled_s or usual_s, fastest_s, leg=leg, seed=seed)
        self.gaps[world] = gap_m, gap_m, 0.0, 0.0


def run_sets(
    agent: Agent, task: SetTask, instances: Sequence[Instance], recorded: bool = False
) -> tuple[SetBatch, Array]:
    """A batch whose worlds have driven these instances, and their units' mean returns: [world]."""
    own = replace(task, legs=[each.leg for each in instances], times=())
    batch = SetBatch(replace(own, settings=task.settings.unshaped), len(instances), recorded)
    batch.start_on(instances)
    return batch, batch.finish(lambda seen, _: agent(seen))[0]


def task_from(conditions: Any = "exact", **keys: Any) -> SetTask:
    """From the fields of `SetTask` and of `TrafficSettings`, as plain values."""
    own = {key: keys.pop(key) for key in vars(TrafficSettings()) if key in keys}
    return typed(SetTask, keys | {"settings": own, "conditions": plain(conditions_of(conditions))})


def make_batch(worlds: int, task: SetTask | None = None, **keys: Any) -> SetBatch:
    """It takes a `task`, or the arguments of `task_from`."""
    return SetBatch(task_or_keys(SetTask, task, keys, task_from), worlds)
