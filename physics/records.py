"""Records with named fields, which kernels read and write in place.

Handing a kernel a single record takes about 3 µs, a named tuple of that size 2 µs, and a table of
records 0.3 µs. So where Python calls a kernel in every cycle it passes a table, if only of one row.
"""

from collections.abc import Callable
from struct import Struct
from typing import Annotated, Any, ClassVar, cast, get_args, get_origin, get_type_hints

import numpy as np

Records = Any
"""A NumPy array of records: `table[i].speed` is one value, and `table["speed"]` a column."""


class Record(np.void):  # pyright: ignore[reportGeneralTypeIssues]
    """Declare fields as in a dataclass: float, int, bool, a record or `Annotated[Array, shape]`."""

    layout: ClassVar[np.dtype]

    def __init_subclass__(cls) -> None:
        hints = get_type_hints(cls, include_extras=True)
        del hints["layout"]
        fields = [(name, _field_type(hint)) for name, hint in hints.items()]
        # Inherited fields go last: Numba warns of a record that begins like another.
        fields.sort(key=lambda field: field[0] not in cls.__annotations__)
        cls.layout = np.dtype((cls, np.dtype(fields, align=True)))
        for name in hints:
            setattr(cls, name, _accessor(name))

    @classmethod
    def table(cls, rows: int = 1, /, **columns: Any) -> Records:
        """`rows` records, which are zero but for the given columns."""
        table = np.zeros(rows, cls.layout)
        for name, values in columns.items():
            table[name] = values
        return table

    @classmethod
    def reader(cls, *fields: str) -> Callable[[Records], tuple[Any, ...]]:
        """Reads `fields`, in the record's order, from a table's first row in a quarter of a µs."""
        code, end = "=", 0
        for kind, offset in (cast(Any, cls.layout.fields)[name] for name in fields):
            code += f"{offset - end}x{'q' if kind.kind == 'i' else kind.char}"
            end = offset + kind.itemsize
        return Struct(code).unpack_from


def _field_type(hint: Any) -> Any:
    if get_origin(hint) is Annotated:
        return np.float64, get_args(hint)[1]
    return getattr(hint, "layout", {int: np.int64}.get(hint, hint))


def _accessor(name: str) -> property:
    return property(lambda row: row[name], lambda row, value: row.__setitem__(name, value))
