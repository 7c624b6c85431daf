"""Which local model fits the train just now (Li et al. 2014, Eq. 10)."""

import numpy as np

from ..physics.line import Array
from .identification import ModelSet


class ModelSwitch:
    """Chooses, for all units together, the model with the least recent prediction error."""

    def __init__(self, models: ModelSet, window: int) -> None:
        self._models = models
        self._errors = np.zeros((window, len(models)))
        self._before: Array | None = None
        self.chosen: list[int] = []

    def __call__(self, speeds_mps: Array, last_n: Array) -> int:
        if self._before is None:  # Nothing to judge by but the forces.
            scores = ((self._models.centres_n - last_n) ** 2).sum(axis=1)
        else:
            errors = speeds_mps - self._models.predict(self._before, last_n)
            # The size of the regressor, in the paper's km/h and kN.
            sizes = 1 + (3.6 * self._before) ** 2 + last_n @ last_n / 1e6
            self._errors[len(self.chosen) % len(self._errors)] = errors**2 @ (1 / sizes)
            scores = self._errors.sum(axis=0)
        self._before = speeds_mps
        self.chosen.append(int(scores.argmin()))
        return self.chosen[-1]
