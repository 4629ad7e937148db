"""The largest ADF t-ratio at each end date, from growing a window backwards one row at a time."""

import functools
from typing import Any

import numpy as np

from .rotations import ROUNDING, Regression
from .sums import Sums
from .tracing import Array, Value, call, larger, largest, loop, power_of_two, where

# The limits, by precision. They keep about ten digits of a t-ratio in double, and four in single.
# The smallest noise, as a share of the level, and a row's most leverage.
_RESOLUTION = {"double": ROUNDING, "float": 5e-4}
_LEVERAGE = {"double": 1e10, "float": 1e4}
# The columns of `row_table`. The last holds a rule's setting, or without a rule one less the share.
SHARE, SPREAD, ROWS, _RULE = range(4)
KEEP = _RULE


@functools.lru_cache(maxsize=16)
def row_table(bits: int, precision: type, rule: str | None, cutoff: float) -> np.ndarray:
    """What depends only on a regression's number of rows, up to 2**bits of them."""
    counts = np.arange(2.0**bits)
    rows = np.maximum(counts, 2)
    last = np.full_like(rows, cutoff**2) if rule else 1 - 1 / rows
    table = np.stack([1 / rows, rows / (rows - 1), counts, last], axis=1)
    if rule in ("aic", "bic"):
        table[:, _RULE] = np.exp(-(2.0 if rule == "aic" else np.log(rows)) / rows)
    return table.astype(precision)


def path_scale(y: Array, length: Value) -> Value:
    """A power of two that brings the path below one, so that fourth powers stay finite."""
    state = {"largest": y.fill(1e-300, 4)}
    for t in loop(0, length, state, step=4):
        state["largest"] = larger(
            abs(y.load(where(t < length - 4, t, length - 4), 4)), state["largest"]
        )
    return 0.5 / power_of_two(largest(state["largest"]))


def signed_root(square: Value, trusted: Value) -> Value:
    """A t-ratio from its signed square; +inf where it is in doubt."""
    root = call("copysign", call("sqrt", abs(square)), square)
    return where(trusted & (abs(square) < np.inf), root, np.inf)


def rounding_floor(level: Value, rows: Any, length: Value) -> Value:
    """Sums of squares below this may be rounding: near `level`, or anywhere along the path."""
    noise = level * _RESOLUTION[level.element]
    return noise * noise * rows + level.like(length) * ROUNDING**2


class Scan:
    """Grows a window backwards in each lane. `level` and `change` start at the first lane's end.

    They have `stride` numbers for each date, one from each path.
    """

    def __init__(
        self, level: Array, change: Array, table: Array, lanes: int, window: Value, last: Value,
        length: Value, stride: int = 1,
    ) -> None:  # fmt: skip
        self.level = lambda back: level.load(back * -stride, lanes)
        self.change = lambda back: change.load(back * -stride, lanes)
        self.table, self.window, self.last, self.length = table, window, last, length
        self.zero, self.lanes = level.fill(0.0, lanes), lanes

    def with_sums(self) -> Value:
        """Without lags. This reads no levels."""
        shortest, fit = self.window - 1, Sums(self.change(0))

        def add(rows: Value) -> None:
            change, entry = self.change(rows - 1), self.table + 4 * rows
            fit.add(change, change, entry[SHARE], entry[KEEP], back=True)

        for rows in loop(2, shortest, fit.state):
            add(rows)
        trusted, state = fit.varies(shortest, self.length), fit.state
        state["best"] = self.zero.like(-np.inf)
        for rows in loop(shortest, self.last + 1, state):
            add(rows)
            state["best"] = larger(fit.square(self.table[4 * (rows - 2) + ROWS]), state["best"])
        trusted &= fit.leaves_residuals(state["best"], shortest - 2)
        return signed_root(state["best"], trusted)

    def with_lags(self, lags: int) -> Value:
        """One regression, with the level as its last regressor."""
        fit, add, trusted = self._begin(lags, level_at=lags)
        for rows in loop(self.window - lags - 1, self.last - lags + 1, fit.state):
            freedom = add(rows)[ROWS] - (lags + 2)
            fit.state["best"] = larger(fit.last_ratio(freedom), fit.state["best"])
        return self._finish(fit, trusted)

    def with_rule(self, most: int, rule: str, choices: Array) -> Value:
        """One factor, with the level first, holds the regressions with each number of lags.

        A window's lags are chosen on the rows of its longest regression. With k lags fewer it
        has k more rows, so its t-ratio is read k rows later.
        """
        fit, add, trusted = self._begin(most, level_at=0)
        shortest = self.window - most - 1
        for earlier in range(most):
            choices[(shortest + earlier) * self.lanes] = self.zero.like(-1.0)
        for rows in loop(shortest, self.last + 1, fit.state):
            entry = add(rows)
            explained, squares = fit.nested_squares()
            freedom = [entry[ROWS] - (lags + 2) for lags in range(most + 1)]
            chosen, setting = self.zero, entry[_RULE]
            if rule == "t-stat":
                for lags in range(1, most + 1):
                    significant = explained[lags] * freedom[lags] > squares[lags] * setting
                    chosen = where(significant, lags, chosen)
            else:
                # `lowest` is the best score so far, less the penalty for the lags now tried.
                lowest = squares[0]
                for lags in range(1, most + 1):
                    lowest *= setting
                    better = squares[lags] < lowest
                    chosen, lowest = (
                        where(better, lags, chosen),
                        where(better, squares[lags], lowest),
                    )
            inside = self.level(rows + most) > -np.inf
            choices[(rows + most) * self.lanes] = where(inside, chosen, -1.0)
            for lags, (slope, variance) in enumerate(fit.first_slopes()):
                square = slope * abs(slope) * freedom[lags] / (variance * squares[lags])
                wanted = choices.load((rows + lags) * self.lanes, self.lanes).equals(lags)
                fit.state["best"] = larger(where(wanted, square, -np.inf), fit.state["best"])
        return self._finish(fit, trusted)

    def _begin(self, lags: int, level_at: int) -> tuple[Regression, Any, Value]:
        """A regression one row short of the shortest window, how to add a row, and its guard."""
        origin = self.level(1)

        def row(number: Any) -> list[Value]:
            controls = [self.change(number + (lag - 1)) for lag in range(1, lags + 1)]
            controls.insert(level_at, self.level(number) - origin)
            return [*controls, self.change(number - 1)]

        def add(rows: Value, settled: bool = True) -> Array:
            entry = self.table + 4 * rows
            fit.add(row(rows), entry[SHARE], entry[SPREAD], settled)
            return entry

        fit, shortest = Regression(row(1)), self.window - lags - 1
        fit.state["size"] = abs(self.level(0))
        # With twice as many rows as coefficients, a large leverage has become rare.
        settled = where(shortest > 2 * lags + 4, 2 * lags + 4, shortest)
        for first, stop in ((2, settled), (settled, shortest)):
            for rows in loop(first, stop, fit.state):
                add(rows, first is settled)
                fit.state["size"] = larger(abs(self.level(rows)), fit.state["size"])
        trusted = fit.exceeds(rounding_floor(fit.state.pop("size"), shortest, self.length))
        fit.state["best"] = self.zero.like(-np.inf)
        return fit, add, trusted

    def _finish(self, fit: Regression, trusted: Value) -> Value:
        trusted &= fit.state["leverage"] < _LEVERAGE[self.zero.element]
        return signed_root(fit.state["best"], trusted)
