"""Lets a task that holds a driver go to another process with its environment."""

from typing import Any, ClassVar

from gymnasium.vector.utils import CloudpickleWrapper


class HoldsLeader:
    """For a task whose `leader` is often a closure, which `pickle` alone refuses."""

    _solvers: ClassVar[tuple[str, ...]] = ()
    """Cached properties that a copy makes again when it needs them."""
    leader: Any

    def __getstate__(self) -> dict[str, Any]:
        kept = {name: each for name, each in vars(self).items() if name not in self._solvers}
        return kept | {"leader": _Pickled(self.leader)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, leader=state["leader"].fn)


class _Pickled(CloudpickleWrapper):
    def __deepcopy__(self, _: Any) -> "_Pickled":
        """`gymnasium.make` copies its arguments, and a driver can be shared."""
        return self
