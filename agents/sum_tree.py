"""Drawing indices in proportion to their weights, in logarithmic time."""

import numpy as np
from numpy.typing import NDArray

from ..physics.jit import kernel

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class SumTree:
    """Node k holds the sum of nodes 2k and 2k + 1; the weights are the last level."""

    def __init__(self, capacity: int) -> None:
        self._leaves = 1 << max(capacity - 1, 1).bit_length()
        self.nodes = np.zeros(2 * self._leaves)

    @property
    def total(self) -> float:
        """The sum of all weights."""
        return float(self.nodes[1])

    def get(self, indices: Indices) -> Floats:
        """The weights at `indices`, in their shape."""
        return self.nodes[self._leaves + indices]

    def set(self, indices: Indices, weights: Floats) -> None:
        """Replace the weights at `indices`, and the sums above them."""
        _set(self.nodes, indices, weights)

    def find(self, targets: Floats) -> Indices:
        """For each target, the first index at which the running sum of weights exceeds it."""
        return _find(self.nodes, targets)


@kernel
def _set(nodes: Floats, indices: Indices, weights: Floats) -> None:
    for at in range(len(indices)):
        node = len(nodes) // 2 + indices[at]
        nodes[node] = weights[at]
        while node > 1:
            node //= 2
            # Recomputed, not adjusted, so that rounding errors cannot pile up.
            nodes[node] = nodes[2 * node] + nodes[2 * node + 1]


@kernel
def _find(nodes: Floats, targets: Floats) -> Indices:
    found, rest, leaves = np.ones(len(targets), np.int64), targets.copy(), len(nodes) // 2
    # Level by level for the whole batch, so that its cache misses overlap.
    while found[0] < leaves:
        for at in range(len(found)):
            left = 2 * found[at]
            right = (rest[at] >= nodes[left]) & (nodes[left + 1] > 0)
            rest[at] -= right * nodes[left]
            found[at] = left + right
    return found - leaves
