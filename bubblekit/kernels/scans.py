"""The largest ADF t-ratio at each end date, from growing a window backwards one row at a time."""

from typing import Any

import numpy as np

from .adf_parts import KEEP, ROWS, RULE, SHARE, SPREAD, rounding_floor, signed_root
from .rotations import Regression
from .sums import Sums
from .tracing import Array, Value, larger, loop, where

# A row's most leverage keeps about ten digits of a t-ratio in double precision, and four in single.
_LEVERAGE = {"double": 1e10, "float": 1e4}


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
            chosen, setting = self.zero, entry[RULE]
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
