"""Whole episodes, each world under a small network of its own."""

import numpy as np

from ....physics.jit import kernel
from ....physics.line import Array
from ....physics.records import Records
from ....simulation.cab import Cabs
from ....simulation.service.layout import Traffic
from ..observations import Observation
from .observations import AHEAD, NAMES, SIZE, observe_traffic
from .task import Episodes, ServiceTask
from .units import UnitAgents

Layers = tuple[tuple[Array, Array], ...]
_INPUTS = SIZE - AHEAD
_GATE = 20.0
_SAMPLED_EVERY, _UNDECIDED_MPS = 3, 1.5


class ServiceRollouts:
    """Tries `pairs` of ReLU networks with one hidden layer, which see the traffic's columns."""

    columns = slice(AHEAD, SIZE)

    def __init__(self, task: ServiceTask, pairs: int) -> None:
        self.episodes = Episodes(task, 2 * pairs)
        self.units = UnitAgents(self.episodes, task.driving)
        self._seen = np.zeros((*self.units.shape, SIZE), np.float32)

    def __call__(self, candidates: Array, generator: np.random.Generator) -> tuple[Array, int]:
        """The returns of candidates [pair, 2, weights], and the decisions that units have made."""
        networks = candidates.reshape(self.units.shape[0], -1)
        width = networks.shape[1] // (_INPUTS + 2)
        weights, rest = np.split(networks, [width * _INPUTS], axis=1)
        weights = weights.reshape(len(networks), width, _INPUTS).swapaxes(1, 2).copy()
        layers = weights, rest.copy()
        self.episodes.begin_pairs(generator)
        while self._decide(*layers):
            pass
        return self.episodes.paired_returns()

    def sample(self, generator: np.random.Generator) -> Array:
        """Observations under actions of 0, [decision, column], where one makes a difference."""
        own, advice, found = self.episodes, self.units.advice, []
        for world in range(len(own.rules)):
            own.begin(world, *own.drawn(generator))
        nothing = np.zeros((len(own.rules), _INPUTS, 1)), np.zeros((len(own.rules), 3))
        while self._decide(*nothing):
            undecided = (abs(advice["paid"]) < _UNDECIDED_MPS) | (advice["free"] > 0)
            undecided |= own.traffic.duties["standing"]
            found.append(self._seen[self.units.active() & undecided])
        return np.concatenate(found[::_SAMPLED_EVERY]).astype(float)

    def _decide(self, weights: Array, rest: Array) -> bool:
        """Run to the next decision, and make it. Returns whether any world is still running."""
        own, units = self.episodes, self.units
        own.advance(own.rules)
        running, levels = np.flatnonzero(own.running), np.zeros(units.shape)
        if units.driving.correcting:
            units.advise(running)
        _answer(
            tuple(own.traffic), own.operation, tuple(own.simulator.state.cabs), units.advice,
            running, weights, rest, self._seen, levels,
        )  # fmt: skip
        units.apply(levels)
        return len(running) > 0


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
def _answer(
    tables: tuple, operations: Records, onboard: tuple, advice: Records, chosen: Records,
    weights: Array, rest: Array, seen: Observation, levels: Array,
) -> None:  # fmt: skip
    """`weights` is [world, input, unit]. A row of `rest` has the biases, and the last layer."""
    traffic, cabs, width = Traffic(*tables), Cabs(*onboard), weights.shape[2]
    hidden = np.empty(width)
    for world in chosen:
        for index in range(cabs.clocks[world].first, cabs.clocks[world].last):
            if cabs.trains[world, index].active:
                own, answer = seen[world, index], rest[world, -1]
                observe_traffic(traffic, operations[world], cabs, advice, world, index, own)
                for unit in range(width):
                    hidden[unit] = rest[world, unit]
                for column in range(_INPUTS):
                    value = own[AHEAD + column]
                    for unit in range(width):
                        hidden[unit] += weights[world, column, unit] * value
                for unit in range(width):
                    answer += rest[world, width + unit] * max(hidden[unit], 0.0)
                levels[world, index] = min(max(answer, -1.0), 1.0)
