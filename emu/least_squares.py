"""Recursive least squares (Li et al. 2014, Eq. 9)."""

import numpy as np

from ..physics.line import Array

_FIRST_COVARIANCE = 1e6


def recursive_least_squares(regressors: Array, outputs: Array, forgetting: float = 1.0) -> Array:
    """The parameters θ of `outputs = regressors @ θ`, taking one row after another from θ = 0."""
    size = regressors.shape[1]
    parameters, covariance = np.zeros(size), _FIRST_COVARIANCE * np.eye(size)
    for row, output in zip(regressors, outputs, strict=True):
        spread = covariance @ row
        weight = forgetting + row @ spread
        parameters += spread * ((output - row @ parameters) / weight)
        covariance -= spread[:, None] * spread / weight
        # Where the rows say nothing new, forgetting would wind the covariance up without bound.
        if forgetting < 1 and covariance.trace() < size * _FIRST_COVARIANCE:
            covariance /= forgetting
    return parameters
