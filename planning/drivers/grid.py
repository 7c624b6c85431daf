"""The coarse grid on which a run is planned, and the way back from it to the leg's own cells."""

import numpy as np
from numpy.typing import NDArray

from ...physics.forces import GRAVITY, resistance
from ...physics.leg import Cells
from ...physics.line import Array
from .course import Course

Knots = NDArray[np.intp]
"""Rising indices into a course's edges, with its first and last among them."""


def choose_knots(course: Course, coarseness: float = 1.0) -> Knots:
    """Edges close together where speed or grade change, and far apart on plain line."""
    edges, grades, limits, _ = course.cells
    lengths, fastest = np.diff(edges), course.fastest
    longest_m = min(100.0, (edges[-1] - edges[0]) / 400)
    # Every run starts and stops much as the fastest one does, only it breaks off sooner.
    speed_change = np.abs(np.diff(fastest)) / (fastest[1:] + fastest[:-1]) * 2
    need = np.maximum(lengths / longest_m, speed_change / 0.015) / coarseness
    count = np.floor(np.cumsum(np.minimum(need, 1.0)) + 1e-9)
    changes = np.flatnonzero((np.diff(count) != 0) | (np.diff(limits) != 0)) + 1
    knots = np.union1d(changes, [0, 1, len(lengths) - 1, len(lengths)])
    # What a straight line between knots may miss, in m²/s²: a small share of the speed squared.
    tolerance = 0.0003 * coarseness**2 * (fastest**2 + 25.0)
    knots = add_corners(knots, edges, 2 * GRAVITY * _integral(grades, edges), tolerance)
    return add_corners(knots, edges, fastest**2, tolerance)


def add_corners(knots: Knots, x: Array, y: Array, tolerance: Array) -> Knots:
    """Add knots until straight lines between them follow `y` (Douglas and Peucker's method)."""
    while True:
        miss = np.abs(y - np.interp(x, x[knots], y[knots])) / tolerance
        worst = np.repeat(np.maximum.reduceat(miss, knots[:-1]), np.diff(knots))
        corners = np.flatnonzero((miss[:-1] == worst) & (worst > 1))
        if not len(corners):
            return knots
        knots = np.union1d(knots, corners)


def coarsen(cells: Cells, knots: Knots) -> Cells:
    edges = cells.edges[knots]
    grades = np.diff(_integral(cells.grades, cells.edges)[knots]) / np.diff(edges)
    return Cells(edges, grades, np.minimum.reduceat(cells.limits, knots[:-1]), cells.ceiling[knots])


def refine(course: Course, knots: Knots, speeds: Array) -> Array:
    """The speed at every edge, if one force is held from each knot's speed to the next one's.

    A straight line between the speeds would pull and brake in turn where the plan coasts.
    """
    edges, grades, _, _ = course.cells
    straight = np.interp(edges, edges[knots], speeds**2)
    midway = np.sqrt((straight[1:] + straight[:-1]) / 2)
    drag = np.array([resistance(course.model, *cell) for cell in zip(midway, grades, strict=True)])
    lost = 2 * _integral(drag, edges) / course.model.inertia
    bulge = np.interp(edges, edges[knots], lost[knots]) - lost
    return np.sqrt(np.maximum(straight + bulge, straight / 4))


def shifted(speeds: Array, squared_mps: float) -> Array:
    """The speeds with more or less kinetic energy throughout, so that coasting stays coasting."""
    if squared_mps >= 0:
        return np.sqrt(speeds**2 + squared_mps)
    return speeds**2 / np.sqrt(speeds**2 - squared_mps)  # Alike at speed, but never a standstill.


def _integral(values: Array, edges: Array) -> Array:
    return np.append(0.0, np.cumsum(values * np.diff(edges)))
