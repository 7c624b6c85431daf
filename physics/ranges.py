"""Settings with each field's range beside it, as in `horizon: Annotated[int, whole(1, 9)]`."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from inspect import get_annotations
from typing import Annotated, Any, ClassVar, Literal, get_args, get_origin

from .errors import InputError, require_choice, require_count, require_positive

Check = Callable[[str, Any], None]
"""Takes a setting's name and its value, and raises an `InputError` if that is out of range."""


def whole(least: int, most: int) -> Check:
    """A whole number from `least` to `most`."""
    return partial(require_count, least=least, most=most)


def one_of(*choices: str) -> Check:
    """One of these names."""
    return partial(require_choice, choices=choices)


def between(least: float, most: float, ends: str = "[]", remark: str = "") -> Check:
    """A number from `least` to `most`. A round bracket in `ends` leaves that end out."""
    above, below = ends[0] == "(", ends[1] == ")"

    def check(name: str, value: float) -> None:
        if not least <= value <= most or (above and value == least) or (below and value == most):
            wanted = f"from {'above ' * above}{least:g} to {'below ' * below}{most:g}"
            if most == math.inf:
                wanted = f"of at least {least:g}" if math.isfinite(least) else "that is finite"
            raise InputError(f"{name} is {value:g}: give a number {wanted}{remark}.")

    return check


Positive = Annotated[float, require_positive]
NonNegative = Annotated[float, partial(require_positive, or_zero=True)]
Finite = Annotated[float, between(-math.inf, math.inf, "()")]
Share = Annotated[float, between(0, 1, remark=", as 0.1 for 10%")]
PartShare = Annotated[float, between(0, 1, "[)", ", as 0.05 for 5%")]


class Checked:
    """The base of a frozen dataclass whose `Annotated` and `Literal` fields are checked.

    None passes, and a tuple is checked item by item. A subclass that gives a field another default
    keeps its range. With `class Link(Checked, key="link.")`, messages call a field `link.delay`.
    """

    _ranges: ClassVar[list[tuple[str, str, bool, Check]]] = []

    def __init_subclass__(cls, key: str = "") -> None:
        cls._ranges = [each for base in cls.__bases__ for each in getattr(base, "_ranges", ())]
        for name, hint in get_annotations(cls).items():
            cls._ranges += [(key, name, get_origin(hint) is tuple, x) for x in _checks_in(hint)]

    def __post_init__(self) -> None:
        for key, name, is_tuple, check in self._ranges:
            if is_tuple:
                object.__setattr__(self, name, items := tuple(getattr(self, name)))
                for item in items:
                    check(f"One of {key}{name}", item)
            elif (value := getattr(self, name)) is not None:
                check(key + name, value)


def _checks_in(hint: Any) -> Iterator[Check]:
    if get_origin(hint) is Annotated:
        yield from hint.__metadata__
    elif get_origin(hint) is Literal:
        yield one_of(*get_args(hint))
    else:
        yield from (check for part in get_args(hint)[:1] for check in _checks_in(part))
