"""Online parameter optimisation (Eqs. 29 and 30), as one small problem for each model.

The paper names no solver and no bounds. This takes up to ten steps of L-BFGS-B from the last
optimum, with θ3 between 0 and 1.
"""

import numpy as np

from ....physics.jit import kernel
from ....physics.line import Array
from .models import FEED_FORWARD, PARAMETERS
from .prediction import Choices, Problem, cost

_DIFFERENCE = 1e-6
_OPTIONS = {"maxiter": 10, "maxls": 8, "ftol": 1e-5}


def parameter_range(theta: Array, reach: float) -> Array:
    """Two rows: the least and the most of each θ. Gains stay within a factor of `reach`."""
    bounds = np.array([theta / reach, theta * reach])
    bounds[:, FEED_FORWARD] = 0.0, max(theta[FEED_FORWARD], 1.0)
    return bounds


def optimised(problem: Problem, theta: Array, bounds: Array) -> Array:
    """From `theta`, the parameters with which each model alone does best over the horizon."""
    from scipy.optimize import minimize

    low, span = bounds[0], bounds[1] - bounds[0]
    shares = ((theta - low) / np.where(span > 0, span, 1.0)).clip(0, 1)
    for model, part in PARAMETERS.items():
        alone = np.full(problem.steps, model, np.int8)
        fixed = (problem, low, span, part.start, alone)
        start = shares[part]
        result = minimize(
            _log_cost, start, fixed, "L-BFGS-B", True,
            bounds=[(0, 1)] * len(start), options=_OPTIONS,
        )  # fmt: skip
        if _log_cost(result.x, *fixed)[0] < _log_cost(start, *fixed)[0]:
            shares[part] = result.x
    return low + span * shares


@kernel
def _log_cost(
    shares: Array, problem: Problem, low: Array, span: Array, first: int, alone: Choices
) -> tuple[float, Array]:
    """With its gradient. The logarithm makes a gap of a kilometre as easy as one of a metre."""
    theta, values = low.copy(), np.empty(len(shares) + 1)
    for nudged in range(len(values)):
        for index in range(len(shares)):
            share = shares[index] + (_DIFFERENCE if index == nudged else 0.0)
            theta[first + index] = low[first + index] + span[first + index] * share
        values[nudged] = np.log1p(cost(problem, theta, alone))
    return values[-1], (values[:-1] - values[-1]) / _DIFFERENCE
