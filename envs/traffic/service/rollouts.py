"""Whole episodes in one compiled call, each world under a small network of its own."""

import numpy as np

from ....physics.jit import kernel, lean_kernel
from ....physics.line import Array
from ....physics.records import Records
from ....simulation.service.layout import Outcome, Traffic
from ....simulation.service.loop import Log, run_decision
from ....simulation.step import Worlds
from ..observations import Observation
from .observations import AHEAD, NAMES, SIZE, observe_traffic
from .task import Episodes, ServiceTask
from .units import Units, act

Layers = tuple[tuple[Array, Array], ...]
_INPUTS = SIZE - AHEAD
_GATE = 20.0
_SAMPLED_EVERY, _UNDECIDED_MPS = 3, 1.5


class ServiceRollouts:
    """Tries `pairs` of ReLU networks with one hidden layer, which see the traffic's columns."""

    columns = slice(AHEAD, SIZE)

    def __init__(self, task: ServiceTask, pairs: int) -> None:
        self.episodes = Episodes(task, 2 * pairs)

    def __call__(self, candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        """The returns of candidates [pair, 2, weights], and the decisions that units have made."""
        own, task = self.episodes, self.episodes.task
        own.begin_pairs(generator)
        _roll_out(
            own.traffic, own.operation, own.simulator.state, own.log, own.rules,
            task.settings.decision_cycles, task.driving.correcting,
            candidates.reshape(len(own.rules), -1), np.zeros(SIZE, np.float32),
        )  # fmt: skip
        return own.paired_returns()

    def sample(self, generator: np.random.Generator) -> Array:
        """Observations under the rule, [decision, column], where an action makes a difference."""
        own, units, found = self.episodes, Units(self.episodes, self.episodes.task.driving), []
        seen = np.zeros((*units.shape, SIZE), np.float32)
        for world in range(len(own.rules)):
            own.begin(world, *own.drawn(generator))
        while own.running.any():
            own.advance(own.rules, _SAMPLED_EVERY)
            units.observe(seen)
            duties = own.traffic.duties
            undecided = duties["standing"] | (abs(duties["wanted"]) < _UNDECIDED_MPS)
            found.append(seen[units.active() & undecided])
        return np.concatenate(found).astype(float)


def first_layers(sample: Array, width: int, output: float, random: np.random.Generator) -> Layers:
    """A network that answers 0, with about `width` hidden units and last weights of ±`output`.

    Its units cancel in pairs, so that each weight matters from the start. Every fourth pair works
    only at a platform, and the others only on the way: the two decisions have little in common.
    """
    pairs, standing = max(width // 2, 1), NAMES.index("standing")
    weight, at_platform = np.zeros((pairs, SIZE)), np.arange(pairs) % 4 == 3
    weight[:, AHEAD:] = random.normal(0.0, 0.25, (pairs, _INPUTS))
    weight[:, standing] = np.where(at_platform, _GATE, -_GATE)
    usual = [sample[sample[:, standing] == own].mean(axis=0) for own in at_platform]
    bias = 0.5 - (weight * usual).sum(axis=1)
    last = np.repeat([[output, -output]], pairs, axis=1)
    return (np.tile(weight, (2, 1)), np.tile(bias, 2)), (last, np.zeros(1))


@kernel
def _roll_out(
    traffic: Traffic, operations: Records, worlds: Worlds, log: Log, rules: Records, cycles: int,
    correcting: bool, networks: Array, seen: Observation,
) -> None:  # fmt: skip
    cabs = worlds.cabs
    for world in range(len(networks)):
        clock, operation = cabs.clocks[world], operations[world]
        while traffic.tallies[world].outcome == Outcome.RUNNING.value:
            run_decision(traffic, operation, worlds, log, rules[world], cycles, world)
            for index in range(clock.first, clock.last):
                if cabs.trains[world, index].active:
                    observe_traffic(traffic, operation, cabs, world, index, seen)
                    cab, duty = cabs.trains[world, index], traffic.duties[world, index]
                    act(cab, duty, _answer(networks[world], seen), correcting)


@lean_kernel
def _answer(network: Array, seen: Observation) -> float:
    width, answer = len(network) // (_INPUTS + 2), network[-1]
    for unit in range(width):
        value = network[width * _INPUTS + unit]
        for column in range(_INPUTS):
            value += network[unit * _INPUTS + column] * seen[AHEAD + column]
        answer += network[width * (_INPUTS + 1) + unit] * max(value, 0.0)
    return min(max(answer, -1.0), 1.0)
