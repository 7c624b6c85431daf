import numpy as np
import pytest


@pytest.fixture
def rule():
    """A priced agent for rows of observations, which states no settings."""
    return lambda seen: np.where((seen[:, 2] > 0) & (seen[:, 17] > 0), 10, 5)
