import math
from dataclasses import dataclass
from typing import Annotated, Literal

import pytest

from vcts.physics import InputError
from vcts.physics.ranges import Checked, Finite, Positive, between, whole


@dataclass(frozen=True)
class Base(Checked, key="own."):
    count: Annotated[int, whole(1, 3)] = 1
    share: Annotated[float, between(0, 1, "(]")] = 1.0
    rate: Positive | None = None
    places: tuple[Finite, ...] = ()
    kind: Literal["a", "b"] = "a"


@dataclass(frozen=True)
class Derived(Base):
    count: int = 2


@pytest.mark.parametrize(
    ("given", "said"),
    [
        ({"count": 4}, "own.count is 4: give a whole number from 1 to 3"),
        ({"share": 0}, "own.share is 0: give a number from above 0 to 1"),
        ({"share": math.nan}, "own.share is nan"),
        ({"rate": 0}, "own.rate is 0"),
        ({"places": [1, math.inf]}, "One of own.places is inf: give a number that is finite"),
        ({"kind": "c"}, "own.kind is 'c': choose one of a, b"),
    ],
)
def test_a_value_out_of_range_is_named_also_in_a_subclass(given, said):
    with pytest.raises(InputError, match=said):
        Derived(**given)


def test_values_in_range_pass_and_lists_become_tuples():
    assert Derived(3, 1, 0.1, [-5], "b") == Derived(3, 1.0, 0.1, (-5,), "b")
