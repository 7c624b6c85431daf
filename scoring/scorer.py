"""The scorer. It takes only actions from an entry, and simulates them itself."""

from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass
from typing import Any

import numpy as np

from ..envs.shells.statements import require_same
from ..formats.typed import plain, typed
from ..physics import InputError
from ..physics.errors import require_count
from ..physics.line import Array
from ..store.environments import interface_for
from .entries import Entry, entries_of
from .results import Result
from .rung import Rung
from .rungs import rung_named


def score(
    entry: Any,
    rung: str,
    *,
    name: str | None = None,
    settings: Any = None,
    seeds: Sequence[int] | None = None,
    batched: bool = False,
    split: str = "test",
    first: int | None = None,
) -> Result:
    """Drive a rung's frozen instances with an entry, or with a list of its training seeds.

    An entry is a function from an observation to an action (with `batched`, from rows to rows), a
    model of Stable-Baselines3, or a name: of a baseline, a run's or a sweep's folder, FILE.onnx,
    FILE.zip or FILE.py:NAME. One that does not carry the `settings` that it was trained with must
    be given them, as a dataclass or a mapping; `{}` states the defaults. `seeds` marks functions
    as learned. With `first`, the later instances are left out, and `compare` forfeits them.
    """
    own = rung_named(rung, split)
    if first is not None:
        require_count("first", first, 1, 10**9)
    if isinstance(entry, str) and entry in own.baselines:
        if settings or seeds:
            raise InputError(f"The baseline {entry} takes no settings or seeds: leave them out.")
        policies, chosen, seeds, label = [entry], own.settings(), (), entry
    else:
        policies = entries_of(entry, batched)
        chosen, label = checked_settings(own, policies, settings), policies[0].name
        seeds = _seeds(policies, seeds)
    runs = [own.run(each, chosen, split, slice(first)) for each in policies]
    names = list(runs[0])
    if not names:
        raise InputError(f"first={first} leaves no instance of {rung}: give more.")
    figures = {
        key: np.array([[run[instance][key] for instance in names] for run in runs], float)
        for key in runs[0][names[0]]
    }
    figures["score"] = charged(own, figures, figures["forfeit"])
    return Result(rung, name or label, names, figures, seeds, split, plain(chosen))


def charged(rung: Rung, figures: Mapping[str, Array], forfeits: Array) -> Array:
    """The scores: [seed, instance]. None is worse than its forfeit, so giving up never pays."""
    lost = np.any([figures[flag] for flag in rung.forfeiting], axis=0)
    return np.where(lost, forfeits, np.fmin(figures["score"], forfeits))


def checked_settings(rung: Rung, entries: Sequence[Entry], given: Any) -> Any:
    """The environment's settings, on which the entries, the caller and the rung all agree."""
    for each in entries:
        if each.env_id not in (None, rung.env_id):
            raise InputError(
                f"{each.name} was trained on {each.env_id}, but the rung {rung.name} is "
                f"{rung.env_id}: choose another rung."
            )
        if each.settings is None and given is None:
            raise InputError(
                f"{each.name} does not state the settings that it was trained with: give them, as "
                "in settings={'actions': 'continuous'} or --settings actions=continuous. For the "
                "defaults give settings={}, or --settings alone."
            )
    stated = [
        (x.name, typed_settings(rung, x.name, x.settings))
        for x in entries
        if x.settings is not None
    ]
    chosen = stated[0][1] if stated else typed_settings(rung, "The entry", given)
    typed_settings(rung, "The entry", given or {})  # Refuses a key that is misspelt.
    for label, own in stated or [(entries[0].name, chosen)]:
        require_same(label, own, given or {}, "the settings given are")
        require_same(label, own, chosen, "its first seed with")
        require_same(label, own, rung.fixed, f"the rung {rung.name} has")
    size = interface_for(rung.env_id, chosen).observation_space.shape[-1]
    for each in entries:
        if each.size not in (None, size):
            raise InputError(
                f"{each.name} takes {each.size} inputs, but {rung.env_id} gives {size}: it was "
                "trained on another environment."
            )
    return chosen


def typed_settings(rung: Rung, name: str, settings: Any) -> Any:
    """The rung's dataclass, from itself or a mapping. `name` is their owner's, for messages."""
    if not is_dataclass(settings):
        own = dict(settings) if isinstance(settings, Mapping) else settings
        return typed(rung.settings, own, "settings")
    if not isinstance(settings, rung.settings):
        raise InputError(
            f"{name} has {type(settings).__name__}, but the rung {rung.name} needs "
            f"{rung.settings.__name__}: it was trained on another environment than {rung.env_id}."
        )
    return settings


def _seeds(entries: Sequence[Entry], given: Sequence[int] | None) -> tuple[int, ...]:
    if given is None and len(entries) == 1 and not entries[0].learned:
        return ()
    own = [at if each.seed is None else each.seed for at, each in enumerate(entries)]
    seeds = tuple(own if given is None else given)
    if not len(set(seeds)) == len(seeds) == len(entries):
        raise InputError(f"The seeds are {list(seeds)}: give {len(entries)} different ones.")
    return seeds
