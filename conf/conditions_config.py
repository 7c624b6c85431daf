"""The `conditions` group: how far a true train may be from its model."""

from ..formats.typed import plain
from ..simulation import CONDITIONS
from .groups import group

CONDITIONS_GROUP = group({name: plain(each) for name, each in CONDITIONS.items()})
"""The `metadata` of a field that `conditions=exact`, `usual` or `hard` sets."""
