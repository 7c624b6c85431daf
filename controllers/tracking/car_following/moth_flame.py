"""Searches for the best model in each step: MSMFO (Eqs. 21 to 28), and MFO (Mirjalili 2015).

The flames are the best sequences so far, in order. A moth's prediction is broken off as soon as it
cannot become a flame, which changes no result.

Readings of the paper:
- Eq. 22: rounding inside the map would end the chaos, so it runs on real numbers, and each third of
  its range is a model.
- Eq. 23 is applied once, to the first population. Eq. 24 is garbled: see `flame_count`.
- Eq. 26: a flame mutates with the chance of Eq. 25, and then so does each of its steps.
- Eq. 27: r_s takes 256 evenly spaced values, in MFO too.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ....physics.jit import kernel, lean_kernel
from ....physics.line import Array
from .models import FVD, IDM
from .prediction import Choices, Problem, predict

_LOW, _HIGH = IDM, FVD
_ELITE_SHARE = 0.4
_ALPHA, _BETA = 0.5, 4.0
_SPIRAL_POINTS = 256  # A moth lands on one of this many points of its spiral.


class Found(NamedTuple):
    """A search's best sequence of models, one for each step, and its cost J."""

    choices: Choices
    cost: float
    history: Array
    """The best cost after each iteration, before any refinement."""


@kernel
def msmfo(
    problem: Problem, theta: Array, given: Choices, moths: int, iterations: int, rng: Generator
) -> Found:
    """The multi-strategy moth-flame search (Fig. 2). `given` places the first moths."""
    swarm = chaotic_start(moths, given.shape[1], rng)
    _place(swarm, given)
    flames, costs = swarm.copy(), np.full(moths, np.inf)
    _kindle(problem, theta, swarm, flames, costs)
    opposites = flames[: math.ceil(_ELITE_SHARE * moths)].copy()
    for elite in opposites:
        for step in range(len(elite)):  # Eq. 23
            elite[step] = wrapped(rng.random() * (_LOW + _HIGH) - elite[step])
    _kindle(problem, theta, opposites, flames, costs)
    _place(swarm, flames)

    history = np.empty(iterations)
    for iteration in range(iterations):
        progress = (iteration + 1) / iterations
        burning = flame_count(moths, progress)
        _mutate(problem, theta, flames[:burning], costs[:burning], progress, rng)
        along = np.linspace(-1 - progress, 1, _SPIRAL_POINTS)
        spiral = np.exp(_ALPHA * along) * np.sin(2 * _BETA * np.pi * (along - along[0]))  # Eq. 27
        _fly(swarm, flames[:burning], spiral, True, rng)
        _kindle(problem, theta, swarm, flames, costs)
        history[iteration] = costs[0]
    best = flames[0].copy()
    return Found(best, _refine(problem, theta, best, costs[0], rng), history)


@kernel
def mfo(
    problem: Problem, theta: Array, given: Choices, moths: int, iterations: int, rng: Generator
) -> Found:
    """A uniform start, a flame count that falls evenly, and a logarithmic spiral, cut to bounds."""
    swarm = (_LOW + _HIGH * rng.random((moths, given.shape[1]))).astype(np.int8)
    _place(swarm, given)
    flames, costs, history = swarm.copy(), np.full(moths, np.inf), np.empty(iterations)
    _kindle(problem, theta, swarm, flames, costs)
    for iteration in range(iterations):
        progress = (iteration + 1) / iterations
        burning = round(moths - progress * (moths - 1))
        along = np.linspace(-1 - progress, 1, _SPIRAL_POINTS)
        _fly(swarm, flames[:burning], np.exp(along) * np.cos(2 * np.pi * along), False, rng)
        _kindle(problem, theta, swarm, flames, costs)
        history[iteration] = costs[0]
    return Found(flames[0].copy(), costs[0], history)


SEARCHES = {"msmfo": msmfo, "mfo": mfo}


def single_models(steps: int) -> Choices:
    """The three sequences that keep to one model."""
    return np.repeat(np.arange(_LOW, _HIGH + 1, dtype=np.int8)[:, None], steps, axis=1)


@lean_kernel
def wrapped(place: float) -> int:
    """Cyclic boundary rounding (Eq. 21)."""
    return (math.floor(place) - _LOW) % _HIGH + _LOW


@lean_kernel
def flame_count(first: int, progress: float) -> int:
    """Eq. 24: from about `first` to 1 along a tanh, as `progress` goes from 0 to 1."""
    return math.floor(first - (first - 1) * (math.tanh(0.1 * (progress - 0.5) * first) + 1) / 2)


@kernel
def chaotic_start(moths: int, steps: int, rng: Generator) -> Choices:
    """Each step's models, from one moth to the next, follow a logistic-tent map (Eq. 22)."""
    swarm = np.empty((moths, steps), np.int8)
    for step in range(steps):
        chaos, logistic = rng.random(), 4 * rng.random()
        for moth in range(moths):
            tent = min(chaos, 1 - chaos)
            chaos = (logistic * chaos * (1 - chaos) + (4 - logistic) * tent / 2) % 1
            swarm[moth, step] = wrapped(_LOW + _HIGH * chaos)
    return swarm


@lean_kernel
def _place(swarm: Choices, places: Choices) -> None:
    for moth in range(len(places)):
        for step in range(places.shape[1]):
            swarm[moth, step] = places[moth, step]


@kernel
def _fly(swarm: Choices, flames: Choices, spiral: Array, cyclic: bool, rng: Generator) -> None:
    """Each moth circles its own flame, or the last one."""
    for moth in range(len(swarm)):
        for step in range(swarm.shape[1]):
            flame = flames[min(moth, len(flames) - 1), step]
            distance = abs(flame - swarm[moth, step])
            if distance > 0:
                place = flame + distance * spiral[int(rng.random() * len(spiral))]
                nearest = min(max(math.floor(place + 0.5), _LOW), _HIGH)
                swarm[moth, step] = wrapped(place) if cyclic else nearest


@kernel
def _mutate(
    problem: Problem, theta: Array, flames: Choices, costs: Array, progress: float, rng: Generator
) -> None:
    """Eqs. 25 and 26. A mutant takes its flame's place if it is better."""
    chance = 1 - math.sin(progress * math.pi / 2)
    scale = chance * (_HIGH - _LOW) * (1 - progress)
    for index in range(len(flames)):
        if rng.random() <= chance:
            mutant = flames[index].copy()
            for step in range(len(mutant)):
                if rng.random() <= chance:
                    mutant[step] = wrapped(scale * mutant[step])
            cost = predict(problem, theta, mutant, costs[index], None)
            if cost < costs[index]:
                _insert(flames[: index + 1], costs[: index + 1], mutant, cost)


@kernel
def _kindle(problem: Problem, theta: Array, swarm: Choices, flames: Choices, costs: Array) -> None:
    """Keep the best of flames and moths as the flames."""
    for moth in swarm:
        known = _find(flames, moth)
        if known >= 0 and costs[known] < np.inf:
            cost = costs[known]
        else:
            cost = predict(problem, theta, moth, costs[-1], None)
        if cost < costs[-1]:
            _insert(flames, costs, moth, cost)


@lean_kernel
def _find(flames: Choices, moth: Choices) -> int:
    for index in range(len(flames)):
        step = 0
        while step < len(moth) and flames[index, step] == moth[step]:
            step += 1
        if step == len(moth):
            return index
    return -1


@lean_kernel
def _insert(flames: Choices, costs: Array, choices: Choices, cost: float) -> None:
    """Drop the last flame, and put a better one where its cost belongs."""
    index = len(costs) - 1
    while index > 0 and costs[index - 1] > cost:
        costs[index] = costs[index - 1]
        for step in range(len(choices)):
            flames[index, step] = flames[index - 1, step]
        index -= 1
    costs[index] = cost
    for step in range(len(choices)):
        flames[index, step] = choices[step]


@kernel
def _refine(problem: Problem, theta: Array, best: Choices, cost: float, rng: Generator) -> float:
    """Eq. 28: improve one step at a time, in random order, until a whole pass changes nothing."""
    before = np.inf
    while cost < before:
        before = cost
        for step in np.argsort(rng.random(len(best))):
            first = kept = best[step]
            for choice in range(_LOW, _HIGH + 1):
                if choice != first:
                    best[step] = choice
                    tried = predict(problem, theta, best, cost, None)
                    if tried < cost:
                        kept, cost = best[step], tried
            best[step] = kept
    return cost
