"""A nonlinear programme that is built in blocks, and can start from the answer to a like one."""

from dataclasses import dataclass
from typing import Any

import casadi
import numpy as np
from numpy.typing import ArrayLike

from ...physics.interrupts import interruptible
from ...physics.line import Array
from ...physics.symbolic import Expression
from ..drivers.programme import CAUTIOUS

_PUSHES = ("bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push")
# Nearer to its bounds than this, a start leaves IPOPT no room for a long step.
_WARM = {"warm_start_init_point": "yes"} | {f"warm_start_{name}": 0.01 for name in _PUSHES}
_QUIET = {"print_time": False, "show_eval_warnings": False, "no_nlp_grad": True}


@dataclass
class _Block:
    """Unknowns or rows that were added in one call."""

    symbols: Expression
    low: Array
    high: Array
    multipliers: Array
    values: Array
    """Those of unknowns, or the places of rows."""


class Nlp:
    """Minimise `cost`. It starts from the answer of `last`, which the same calls have built."""

    def __init__(self, last: "Nlp | None" = None) -> None:
        self.cost: Expression = 0.0
        self._unknowns: list[_Block] = []
        self._rows: list[_Block] = []
        self._start = _WARM if last else {}
        self._last_unknowns = iter(last._unknowns if last else ())
        self._last_rows = iter(last._rows if last else ())

    def unknown(
        self, guess: ArrayLike, low: ArrayLike, high: ArrayLike, anew: bool = False
    ) -> Expression:
        """Variables from `low` to `high`. Unless `anew`, the last answer replaces `guess`."""
        guess, low, high = np.broadcast_arrays(guess, low, high)
        symbols = casadi.MX.sym("x", len(guess))  # pyright: ignore
        self._unknowns.append(block := _Block(symbols, low, high, np.zeros(len(guess)), guess))
        if (last := next(self._last_unknowns, None)) and len(last.values) == len(guess):
            block.values, block.multipliers = guess if anew else last.values, last.multipliers
        return symbols

    def require(
        self, low: ArrayLike, rows: Expression, high: ArrayLike, places: Array | None = None
    ) -> None:
        """Add `low` ≤ `rows` ≤ `high`. Rows that vary in number are known by rising `places`."""
        places = np.arange(rows.numel()) if places is None else places
        low, high, multipliers = np.broadcast_arrays(low, high, np.zeros(len(places)))
        if (last := next(self._last_rows, None)) and len(places):
            nearest = np.searchsorted((places[1:] + places[:-1]) / 2, last.values)
            multipliers = np.bincount(nearest, last.multipliers, len(places)).astype(float)
        self._rows.append(_Block(casadi.vec(rows), low, high, multipliers, places))

    def minimise(self, ipopt: dict[str, Any], wanted: list[Expression]) -> list[Array] | None:
        """The values of `wanted` at the optimum, or None if IPOPT fails twice."""
        unknowns, rows = self._unknowns, self._rows
        x, g = (casadi.vertcat(*(block.symbols for block in each)) for each in (unknowns, rows))
        numbers = {"x0": np.concatenate([block.values for block in unknowns])}
        for name, field in (("lb{}", "low"), ("ub{}", "high"), ("lam_{}0", "multipliers")):
            for kind, blocks in (("x", unknowns), ("g", rows)):
                numbers[name.format(kind)] = np.concatenate([getattr(b, field) for b in blocks])
        for attempt in (self._start, CAUTIOUS):
            options = _QUIET | {"ipopt": ipopt | attempt, "calc_lam_p": False}
            solver = casadi.nlpsol("set", "ipopt", {"x": x, "f": self.cost, "g": g}, options)
            with interruptible():  # Or Ctrl-C would lead to the second attempt.
                found = solver(**numbers)
            if solver.stats()["success"]:
                _write(unknowns, "values", found["x"])
                _write(unknowns, "multipliers", found["lam_x"])
                _write(rows, "multipliers", found["lam_g"])
                read: Any = casadi.Function("read", [x], wanted)
                return [each.full().ravel() for each in read(found["x"])]
        return None


def _write(blocks: list[_Block], field: str, found: Any) -> None:
    ends = np.cumsum([len(block.low) for block in blocks])
    for block, part in zip(blocks, np.split(found.full().ravel(), ends[:-1]), strict=True):
        setattr(block, field, part)
