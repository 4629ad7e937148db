"""The fast path of the window engine: t-ratios of the ADF regression with a constant.

Each kernel checks that it keeps its digits. A date where it may not yields +inf, and goes to
the next: from single precision to double, and from running sums to rotations. What remains, such
as a window with no variation, goes to the caller's `exact` kernel, from the slower `windows.py`.
"""

import functools
from collections.abc import Callable
from typing import Any

import numpy as np

from .machine import vector_bytes
from .rotations import ROUNDING, Regression
from .tracing import (
    Array,
    Value,
    call,
    if_any,
    lanes_with,
    larger,
    largest,
    loop,
    pack,
    power_of_two,
    smaller,
    strides,
    traced,
    unpack,
    where,
)

# The code grows with the square of the lags, and so does the time to compile it.
MOST_LAGS = 32

# The limits, by precision. They keep about ten digits of a t-ratio in double, and four in single.
# Without lags, the squares that the drift and the slope explain may be this many times the rest.
_DRIFT, _FIT = {"double": 1e4, "float": 30.0}, {"double": 200.0, "float": 3.0}
# The smallest noise, as a share of the level; the least square for a date; a row's most leverage.
_RESOLUTION = {"double": ROUNDING, "float": 5e-4}
_SMALLEST = {"double": 1e-27, "float": 1e-17}
_LEVERAGE = {"double": 1e10, "float": 1e4}
# The columns of `_table`. The last holds a rule's setting, or without a rule one less the share.
_SHARE, _SPREAD, _ROWS, _RULE = range(4)
_KEEP = _RULE
_PADDING = 64

_Kernel = Callable[[np.ndarray], np.ndarray]


def forward(
    paths: np.ndarray, min_window: int, lags: int = 0, exact: _Kernel | None = None
) -> np.ndarray:
    """The t-ratio on each window that starts at the first observation."""
    result = np.empty(paths.shape)
    table = _table(paths.shape[1].bit_length(), np.float64, None, 0.0)
    doubts = _forward(paths, result, table, *paths.shape, min_window, lags=lags)
    result[:, : min_window - 1] = np.nan
    return _completed(result, paths, exact) if doubts else result


def backward_sup(
    paths: np.ndarray,
    min_window: int,
    lags: int = 0,
    rule: str | None = None,
    cutoff: float = 0.0,
    first_end: int = 0,
    single: bool = False,
    exact: _Kernel | None = None,
) -> np.ndarray:
    """For each end date, the largest t-ratio over windows of `min_window` observations or more.

    A `rule` chooses up to `lags` lags in each window; `cutoff` is the "t-stat" rule's. `single`
    allows single precision, which has twice the lanes.
    """
    (count, length), rule = paths.shape, rule if lags else None
    result, first_end = np.empty(paths.shape), min(max(first_end, min_window - 1), length)
    attempts = [(np.float32, not lags)] * single + [(np.float64, True)] * (not lags)
    for attempt, (precision, sums) in enumerate([*attempts, (np.float64, False)]):
        work = np.empty((length + _PADDING) * (11 if rule else 3), precision)
        # The sums are few, so two registers of each fit, and one works while the other waits.
        lanes = vector_bytes() // work.itemsize * (2 if sums else 1)
        table = _table(length.bit_length(), precision, rule, cutoff)
        if not _backward(
            paths, result, table, work, count, length, min_window, first_end, attempt,
            lags=lags, rule=rule, sums=sums, lanes=lanes,
        ):  # fmt: skip
            return result
    return _completed(result, paths, exact)


def _completed(values: np.ndarray, paths: np.ndarray, exact: _Kernel | None) -> np.ndarray:
    if exact is not None:
        doubtful = (values == np.inf).any(axis=1)
        values[doubtful] = exact(paths[doubtful])
    return values


@functools.lru_cache(maxsize=16)
def _table(bits: int, precision: type, rule: str | None, cutoff: float) -> np.ndarray:
    """What depends only on a regression's number of rows, up to 2**bits of them."""
    counts = np.arange(2.0**bits)
    rows = np.maximum(counts, 2)
    last = np.full_like(rows, cutoff**2) if rule else 1 - 1 / rows
    table = np.stack([1 / rows, rows / (rows - 1), counts, last], axis=1)
    if rule in ("aic", "bic"):
        table[:, _RULE] = np.exp(-(2.0 if rule == "aic" else np.log(rows)) / rows)
    return table.astype(precision)


def _scale(y: Array, length: Value) -> Value:
    """A power of two that brings the path below one, so that fourth powers stay finite."""
    state = {"largest": y.fill(1e-300, 4)}
    for t in loop(0, length, state, step=4):
        state["largest"] = larger(
            abs(y.load(where(t < length - 4, t, length - 4), 4)), state["largest"]
        )
    return 0.5 / power_of_two(largest(state["largest"]))


def _signed_root(square: Value, trusted: Value) -> Value:
    root = call("copysign", call("sqrt", abs(square)), square)
    return where(trusted & (abs(square) < np.inf), root, np.inf)


def _floor(level: Value, rows: Any, length: Value) -> Value:
    """Sums of squares below this may be rounding: near `level`, or anywhere along the path."""
    noise = level * _RESOLUTION[level.element]
    return noise * noise * rows + level.like(length) * ROUNDING**2


@traced
def _forward(
    paths: Array, result: Array, table: Array, count: Value, length: Value, window: Value,
    *, lags: int,
) -> Value:  # fmt: skip
    """Each lane is one path, and spare lanes repeat the last. Returns a count of doubts."""
    lanes, state = vector_bytes() // 8, {"doubts": count.like(0)}
    # No window ends at a path's first date, so that place can hold its scale.
    for start in loop(0, count * length, step=length):
        result[start] = _scale(paths + start, length)
    for first in loop(0, count, state, lanes):
        starts = [smaller(first + i, count - 1) * length for i in range(lanes)]
        state["doubts"] += _forward_lanes(paths, result, table, starts, length, window, lags)
    return state["doubts"]


def _forward_lanes(
    paths: Array, result: Array, table: Array, starts: list[Value], length: Value, window: Value,
    lags: int,
) -> Value:  # fmt: skip
    scale = pack([result[start] for start in starts])

    def level(t: Any) -> Value:
        return pack([paths[start + t] for start in starts]) * scale

    levels = [level(t) for t in range(lags + 2)]
    changes = [levels[t] - levels[t - 1] for t in range(lags + 1, 0, -1)]
    # Measured from the first row, the result cannot depend on the level.
    origin = levels[-2]
    fit = Regression([*changes[1:], origin.like(0.0), changes[0]])
    state, floor = fit.state, _floor(scale.like(0.0), 0, length)
    state["level"], state["doubts"] = levels[-1], length.like(0)
    state |= {("change", lag): changes[lag] for lag in range(lags)}
    for t in loop(lags + 2, length, state):
        previous, state["level"] = state["level"], level(t)
        changes = [state["level"] - previous, *(state["change", lag] for lag in range(lags))]
        state |= {("change", lag): changes[lag] for lag in range(lags)}
        entry = table + 4 * (t - lags)
        fit.add([*changes[1:], previous - origin, changes[0]], entry[_SHARE], entry[_SPREAD])
        ratio = _signed_root(fit.last_ratio(entry[_ROWS] - (lags + 2)), fit.exceeds(floor))
        state["doubts"] += where(t < window - 1, 0, lanes_with(ratio.equals(np.inf)))
        for start, value in zip(starts, unpack(ratio), strict=True):
            result[start + t] = value
    return state["doubts"]


@traced
def _backward(
    paths: Array, result: Array, table: Array, work: Array, count: Value, length: Value,
    window: Value, first_end: Value, attempt: Value, *, lags: int, rule: str | None, sums: bool,
    lanes: int,
) -> Value:  # fmt: skip
    """Fill in `result`, or at a later attempt its dates at +inf. Returns how many such are left.

    Each lane is one end date. A window that reaches into the NaN padding loses every comparison.
    """
    room = length + _PADDING
    level, change, ratios = (work + (i * room + _PADDING) for i in range(3))
    for t in loop(-_PADDING, 1):
        # Under a rule, short regressions go on to where the longest has run out of lags.
        level[t], change[t], ratios[t] = np.nan, 0.0 if rule else np.nan, np.nan
    left = {"dates": length.like(0)}
    for start in loop(0, count * length, left, step=length):
        y, known = paths + start, result + start
        scale = _scale(y, length)
        level[0] = y[0] * scale
        for t, width in strides(1, length, 8):
            now, before = y.load(t, width) * scale, y.load(t - 1, width) * scale
            level[t], change[t] = now, now - before
            ratios[t] = _earlier(known.load(t, width), attempt)
        for back in loop(0, length - first_end, step=lanes):
            end = length - back - lanes
            for _ in if_any(ratios.load(end, lanes).equals(np.inf)):
                scan = _Scan(
                    level + end, change + end, table, lanes, window, end + lanes - 1, length
                )
                if rule:
                    ratios[end] = scan.with_rule(lags, rule, work + 3 * room)
                else:
                    ratios[end] = scan.with_sums() if sums else scan.with_lags(lags)
        for t in loop(0, first_end):
            known[t] = np.nan
        for t, width in strides(first_end, length, 8, left):
            old = _earlier(known.load(t, width), attempt)
            known[t] = ratio = where(old < np.inf, old, known.fill(ratios.load(t, width), width))
            left["dates"] += lanes_with(ratio.equals(np.inf))
    return left["dates"]


def _earlier(ratios: Value, attempt: Value) -> Value:
    """What earlier attempts found. Before the first, every date is open."""
    return where(attempt > 0, ratios, np.inf)


class _Scan:
    """Grows a window backwards in each lane. `level` and `change` start at the first lane's end."""

    def __init__(
        self, level: Array, change: Array, table: Array, lanes: int, window: Value, last: Value,
        length: Value,
    ) -> None:  # fmt: skip
        self.level = lambda back: level.load(0 - back, lanes)
        self.change = lambda back: change.load(0 - back, lanes)
        self.table, self.window, self.last, self.length = table, window, last, length
        self.zero, self.lanes = level.fill(0.0, lanes), lanes

    def with_sums(self) -> Value:
        """Without lags, three centred sums suffice: of the levels x, the changes z, and x z.

        A row adds its distance from the mean of the earlier rows (Welford 1962). For x, that is the
        last row's distance from its own mean plus the step between them, so no level is ever read.
        """
        shortest, element = self.window - 1, self.zero.element
        sums = dict.fromkeys(["x", "xx", "xz", "zz"], self.zero) | {"mean": self.change(0)}

        def add(rows: Value) -> None:
            change, entry = self.change(rows - 1), self.table + 4 * rows
            x, z = sums["x"] - change, change - sums["mean"]
            sums.update(x=x * entry[_KEEP], mean=sums["mean"] + z * entry[_SHARE])
            sums["xx"] += sums["x"] * x
            sums["xz"] += sums["x"] * z
            sums["zz"] += (change - sums["mean"]) * z

        for rows in loop(2, shortest, sums):
            add(rows)
        # Sums of squares only grow, so it is enough to check the first.
        floor = self.zero.like(self.length) * _SMALLEST[element]
        drift = sums["mean"] * sums["mean"] * shortest / _DRIFT[element]
        trusted = (sums["xx"] > floor) & (sums["zz"] > floor + drift)
        sums["best"] = self.zero.like(-np.inf)
        for rows in loop(shortest, self.last + 1, sums):
            add(rows)
            explained, freedom = sums["xz"] * sums["xz"], self.table[4 * (rows - 2) + _ROWS]
            square = explained * freedom / (sums["xx"] * sums["zz"] - explained)
            sums["best"] = larger(call("copysign", square, sums["xz"]), sums["best"])
        trusted &= abs(sums["best"]) < self.zero.like(shortest - 2) * _FIT[element]
        return _signed_root(sums["best"], trusted)

    def with_lags(self, lags: int) -> Value:
        """One regression, with the level as its last regressor."""
        fit, add, trusted = self._begin(lags, level_at=lags)
        for rows in loop(self.window - lags - 1, self.last - lags + 1, fit.state):
            freedom = add(rows)[_ROWS] - (lags + 2)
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
            freedom = [entry[_ROWS] - (lags + 2) for lags in range(most + 1)]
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
            fit.add(row(rows), entry[_SHARE], entry[_SPREAD], settled)
            return entry

        fit, shortest = Regression(row(1)), self.window - lags - 1
        fit.state["size"] = abs(self.level(0))
        # With twice as many rows as coefficients, a large leverage has become rare.
        settled = where(shortest > 2 * lags + 4, 2 * lags + 4, shortest)
        for first, stop in ((2, settled), (settled, shortest)):
            for rows in loop(first, stop, fit.state):
                add(rows, first is settled)
                fit.state["size"] = larger(abs(self.level(rows)), fit.state["size"])
        trusted = fit.exceeds(_floor(fit.state.pop("size"), shortest, self.length))
        fit.state["best"] = self.zero.like(-np.inf)
        return fit, add, trusted

    def _finish(self, fit: Regression, trusted: Value) -> Value:
        trusted &= fit.state["leverage"] < _LEVERAGE[self.zero.element]
        return _signed_root(fit.state["best"], trusted)
