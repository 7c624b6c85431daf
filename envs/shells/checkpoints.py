"""A batch's state as plain data. Tables keep their fields' names, so that records may grow."""

from ast import literal_eval
from typing import Any

import numpy as np
from numpy.lib.format import descr_to_dtype, dtype_to_descr

from ...physics import InputError
from .batch import Batch

VERSION = 2
"""The first had no number. A family reads its own with `Batch.upgraded`."""


def save(batch: Batch) -> dict[str, Any]:
    """Each table as bytes, its layout, and the random states."""
    tables = _tables(batch)
    return {
        "version": VERSION,
        "begun": batch.begun,
        "generators": [each.bit_generator.state for _, each in sorted(batch.generators.items())],
        "layouts": {name: repr(dtype_to_descr(each.dtype)) for name, each in tables.items()},
        **{
            name: np.frombuffer(bytearray(each.tobytes()), np.uint8)
            for name, each in tables.items()
        },
    }


def load(batch: Batch, state: dict[str, Any]) -> None:
    """A table or a field that the state lacks stays as it is. Arrays may come as tensors."""
    if (version := state.get("version", 1)) > VERSION:
        raise InputError(f"The saved environments have version {version}: upgrade vcts-gym.")
    state = batch.upgraded(state) if version == 1 else state
    tables = {name: table for name, table in _tables(batch).items() if name in state}
    saved = {name: _restored(name, table, state) for name, table in tables.items()}
    for name, table in tables.items():
        _fill(table, saved[name])
    batch.begun, batch.generators = state["begun"], {}
    for world, each in enumerate(state["generators"]):
        batch.generators[world] = np.random.default_rng()
        batch.generators[world].bit_generator.state = each


def first_version(
    state: dict[str, Any], layouts: dict[str, str], ended: str = "trains"
) -> dict[str, Any]:
    """A state without a version, given its tables' fields as in "speed stage:i8 done:?".

    The table `ended` has the field `done`, and perhaps the number of steps as `stage`.
    """
    state = {"generators": [], "begun": True, **state}
    for name in layouts.keys() & state.keys():
        fields = [(*field.split(":"), "f8")[:2] for field in layouts[name].split()]
        state[name] = _viewed(name, state[name], np.dtype(fields, align=True))
    trips = state[ended]
    steps = {"steps": trips["stage"].astype(np.int64)} if "stage" in trips.dtype.names else {}
    return state | steps | {"running": trips["done"] == 0}


def _tables(batch: Batch) -> dict[str, Any]:
    own = {"observations": batch.observations, "running": batch.running, "steps": batch.steps}
    return own | batch.tables()


def _restored(name: str, table: Any, state: dict[str, Any]) -> Any:
    saved = np.asarray(state[name])
    if name in state.get("layouts", ()):
        saved = _viewed(name, saved, descr_to_dtype(literal_eval(state["layouts"][name])))
    elif not saved.dtype.names:
        saved = _viewed(name, saved, table.dtype)
    if saved.size != table.size or not {*(saved.dtype.names or ())} <= {*(table.dtype.names or ())}:
        raise _misfit(name)
    return saved.reshape(table.shape)


def _viewed(name: str, saved: Any, layout: np.dtype) -> Any:
    data = np.asarray(saved).tobytes()
    if len(data) % layout.itemsize:
        raise _misfit(name)
    return np.frombuffer(data, layout)


def _fill(table: Any, saved: Any) -> None:
    if not saved.dtype.names:
        table[...] = saved
    for name in saved.dtype.names or ():
        _fill(table[name], saved[name])


def _misfit(name: str) -> InputError:
    return InputError(
        f"The saved environments' {name} do not fit these: the code or the settings differ. "
        "Go on with those that began the training, or train again."
    )
