"""A network from its tracks' line files, and the networks that are shipped."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from ..physics.joining import join_network
from ..physics.network import Network
from .read import read_line
from .typed import unknown

_EXAMPLES = {
    "service": {"A": ("north", "trunk"), "B": ("south", "trunk")},
    "service_split": {"A": ("north", "trunk", "east"), "B": ("south", "trunk", "west")},
}


def read_network(
    tracks: Mapping[str, str | Path], routes: Mapping[str, Sequence[str]], throw_s: float = 8.0
) -> Network:
    """`tracks` go from a name to whatever `read_line` takes, and `routes` list those names."""
    lines = {name: read_line(source, as_track=True) for name, source in tracks.items()}
    return join_network(lines, routes, throw_s)


def example_network(name: str = "service") -> Network:
    """The Y-shaped metro "service", or "service_split", whose trunk parts again.

    They are those of the scenarios of these names, and go with the built-in train "unit".
    """
    if name not in _EXAMPLES:
        raise unknown("network", name, _EXAMPLES)
    routes = _EXAMPLES[name]
    return read_network({x: f"y_{x}" for tracks in routes.values() for x in tracks}, routes)
