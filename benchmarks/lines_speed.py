"""What a step on invented legs costs."""

import gymnasium
import numpy as np

import vcts.envs  # noqa: F401  # pyright: ignore[reportUnusedImport]

from .trials import Trial, seconds


def vector_steps(trains: int) -> Trial:
    """Microseconds for each train's step of random actions, with all new legs, the first too."""
    envs = gymnasium.make_vec("vcts/Lines-v0", trains)

    def trial(seed: int) -> float:
        actions = np.random.default_rng(seed).integers(11, size=(1000, trains))

        def work() -> None:
            envs.reset(seed=seed)
            for each in actions:
                envs.step(each)

        return 1e6 * seconds(work) / actions.size

    return trial
