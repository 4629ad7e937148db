"""The largest ADF t-ratio at each end date, without fitting most of the windows.

Take the sums of squares and products of the level x and the change z, once the constant and the
lags are partialled out. When a window gains rows, that 2 x 2 matrix gains a positive semidefinite
one. So a short and a long window bound the t-ratio of every window between them, and a range of
starts is halved only until its bound falls below the best ratio so far. The answer is that of
fitting them all.

Each fit comes from differences of running sums. Those lose digits where rotations do not, so the
sums start near the end dates, and each fit checks how far they cancel.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .adf_parts import signed_root
from .sums import SMALLEST
from .tracing import (
    Array,
    Value,
    call,
    lanes_with,
    larger,
    loop,
    power_of_two,
    smaller,
    where,
    while_,
)

# A fit's work grows with the cube of the lags, and a rotation's with their square.
MOST_LAGS = 12
# A window's sums may be this many times what is left of them, which keeps about ten digits.
_CANCELLATION = 1e5
_PADDING = 16
# The other variables are the lags of the change, from 0 on, and go by their numbers.
_ONE, _LEVEL = "one", "level"


class _Fit(NamedTuple):
    """What is left of a window's sums, the reciprocal of their determinant, and its freedom.

    `xx` is NaN if the sums are in doubt, so that they bound nothing.
    """

    xx: Value
    xz: Value
    zz: Value
    inverse: Value
    freedom: Value


def work_size(length: int, lags: int, lanes: int) -> int:
    """Room for the tables of a `Search`, its running sums, and its fits."""
    tables, sums = 6, 2 * lags + 5
    fits = _most_fits(length) * len(_Fit._fields) * lanes
    return (length + 2 * _PADDING) * (tables + sums) + 2 * _PADDING + fits


def _most_fits(length: Any) -> Any:
    """A search that needs more leaves its dates in doubt. By then a scan is as quick."""
    return (length >> 2) + 128


class Search:
    """Each lane is one end date. `level` lies below one, and `change` has NaN before it."""

    def __init__(
        self, level: Array, change: Array, work: Array, length: Value, window: Value, lags: int,
        lanes: int,
    ) -> None:  # fmt: skip
        self.level, self.change, self.length, self.window = level, change, length, window
        self.lags, self.lanes = lags, lanes
        self.floor = work.fill(length) * (SMALLEST["double"] * _CANCELLATION)
        self.order = [_ONE, *range(1, lags + 1), _LEVEL, 0]
        _, *pairs = itertools.combinations_with_replacement(self.order, 2)
        self.sources = {pair: _source(*pair) for pair in pairs}
        rows = (work + (i * (length + 2 * _PADDING) + _PADDING) for i in itertools.count())
        self.shares, self.freedom = next(rows), next(rows)
        self.starts, self.nears, self.fars, self.closed = (next(rows).of("i64") for _ in range(4))
        self.sums = {pair: next(rows) for pair in dict(self.sources.values())}
        self.fits = next(rows).aligned()
        # A window that is too short loses every comparison, but may still serve as a bound.
        self.least_freedom = work.fill(window - (2 * lags + 3))
        for count in loop(-_PADDING, length):
            freedom = work.fill(count - (lags + 2))
            self.shares[count] = where(freedom > 0.0, 1.0 / work.fill(count), np.nan)
            self.freedom[count] = where(freedom < self.least_freedom, np.nan, freedom)

    def largest_ratios(self, first_end: Value) -> Iterator[tuple[Value, Value]]:
        """The first lane's date, and the largest t-ratios: +inf where in doubt."""
        # These dates share an origin. It is the first, so later prices change no earlier digit.
        dates, earliest = (self.window / 4 + 1) * 8, self.window - 1
        for origin in loop(first_end - (first_end - earliest) % dates, self.length, step=dates):
            stop = smaller(origin + dates, self.length)
            self._accumulate(origin, stop)
            first = larger(origin, first_end - (first_end - earliest) % self.lanes)
            for date in loop(first, stop, step=self.lanes):
                end = smaller(date, self.length - self.lanes)
                best = self._search(end)
                yield end, signed_root(best, best > -np.inf)

    def _accumulate(self, origin: Value, stop: Value) -> None:
        """Running sums that are zero at `origin`, with the level measured from its value there."""
        base = self.level[origin]
        for row in self.sums.values():
            row[origin] = 0.0
        for sign, count in ((1, stop - origin), (-1, origin + 1)):
            totals = dict.fromkeys(self.sums, base.like(0.0))
            for i in loop(1, count, totals):
                at = origin + sign * i
                t = at if sign > 0 else at + 1
                values: dict[Any, Value] = {j: self.change[t - j] for j in range(self.lags + 1)}
                values |= {_ONE: base.like(1.0), _LEVEL: self.level[t - 1] - base}
                for (a, b), row in self.sums.items():
                    total, term = totals[a, b], values[a] * values[b]
                    row[at] = totals[a, b] = total + term if sign > 0 else total - term

    def _search(self, end: Value) -> Value:
        """Each round fits the new starts, and then halves the ranges that are still open.

        A start is the date before a window's first row. A range holds the numbers of two fits.
        """
        starts, nears, fars = self.starts, self.nears, self.fars
        ends = {
            pair: self.sums[source].load(end - shift, self.lanes)
            for pair, (source, shift) in self.sources.items()
        }
        span = end + self.lanes - self.window
        step = span.like(power_of_two(self.level.fill(self.window / 2)))
        ranges = (span + step - 1) / step
        for i in loop(0, ranges + 1):
            starts[i], nears[i], fars[i] = larger(span - i * step, 0) + self.lags, i, i + 1
        state = {"best": ends[0, 0].like(-np.inf), "starts": ranges + 1, "ranges": ranges}
        state["fitted"] = state["checked"] = end.like(0)
        room = _most_fits(self.length)
        for _ in while_(
            lambda _: (state["fitted"] < state["starts"]) & (state["starts"] < room), state
        ):
            for i in loop(state["fitted"], state["starts"], state):
                fit, square = self._fit(ends, starts[i], end - starts[i])
                state["best"] = larger(square, state["best"])
                for k, value in enumerate(fit):
                    self.fits[(i * len(fit) + k) * self.lanes] = value
            unchecked = state["checked"], state["ranges"]
            state["fitted"], state["checked"] = state["starts"], state["ranges"]
            # Two loops, so that no bound waits to learn where the last range's halves went.
            for i in loop(*unchecked):
                bound = _bound(self._stored(nears[i]), self._stored(fars[i]))
                self.closed[i] = lanes_with(bound < state["best"])
            for i in loop(*unchecked, state):
                self._halve(nears[i], fars[i], self.closed[i] < self.lanes, state)
        return where(state["starts"] < room, state["best"], np.inf)

    def _fit(self, ends: dict[Any, Value], start: Value, rows: Value) -> tuple[_Fit, Value]:
        """A window's fit and its signed squared t-ratio, by Gaussian elimination.

        The square is +inf if it is in doubt, and NaN if the window is too short.
        """
        left = {
            pair: ends[pair] - self.sums[source][start - shift]
            for pair, (source, shift) in self.sources.items()
        }
        share, freedom = (table.load(rows, self.lanes) for table in (self.shares, self.freedom))
        for done, pivot in enumerate(self.order[:-2], 1):
            inverse = share if pivot == _ONE else 1.0 / left[pivot, pivot]
            slopes = {a: left[pivot, a] * inverse for a in self.order[done:]}
            for a, b in itertools.combinations_with_replacement(slopes, 2):
                left[a, b] -= slopes[a] * left[pivot, b]
        xx, xz, zz = left[_LEVEL, _LEVEL], left[_LEVEL, 0], left[0, 0]
        least = determinant = xx * zz - xz * xz
        if pivots := [left[lag, lag] for lag in range(1, self.lags + 1)]:
            least = smaller(functools.reduce(smaller, pivots) * abs(xx), least)
        x_size, z_size = (
            abs(ends[a, a]) + self.floor + abs(self.sums[a, a][first])
            for a, first in ((_LEVEL, start), (0, start - self.lags))
        )
        trusted, inverse = least * _CANCELLATION > x_size * z_size, 1.0 / determinant
        fit = _Fit(where(trusted, xx, np.nan), xz, zz, inverse, larger(freedom, self.least_freedom))
        return fit, where(trusted, xz * abs(xz) * freedom * inverse, freedom + np.inf)

    def _halve(self, near: Value, far: Value, is_open: Value, state: dict[str, Value]) -> None:
        """Queue a range's middle and its halves, if it is open.

        A branch here would be guessed wrongly half the time. So all are written, and some counted.
        """
        first, last, new = self.starts[near], self.starts[far], state["starts"]
        wanted, middle = is_open & (first > last + 1), (first + last) >> 1
        self.starts[new] = middle
        state["starts"] += lanes_with(wanted)
        for a, b, width in ((near, new, first - middle), (new, far, middle - last)):
            self.nears[state["ranges"]], self.fars[state["ranges"]] = a, b
            state["ranges"] += lanes_with(wanted & (width > 1))

    def _stored(self, number: Value) -> _Fit:
        fields = len(_Fit._fields)
        fit = self.fits + number * (fields * self.lanes)
        return _Fit(*(fit.load(k * self.lanes, self.lanes) for k in range(fields)))


def _source(a: Any, b: Any) -> tuple[tuple[Any, Any], int]:
    """The running sum with these two variables' products, and how many dates it is shifted."""
    if _LEVEL in (a, b):
        return (a, b), 0
    return ((_ONE, 0), b) if a == _ONE else ((0, abs(a - b)), min(a, b))


def _bound(short: _Fit, long: _Fit) -> Value:
    """No window between these two has a larger signed squared t-ratio.

    By the Cauchy-Schwarz inequality on the way from each of them, its xz is at most their mean plus
    half the root of the product of the gains in xx and zz. Its determinant lies between theirs.
    """
    gains = (long.xx - short.xx) * (long.zz - short.zz)
    xz = (short.xz + long.xz + call("sqrt", gains)) * 0.5
    scale = where(xz > 0.0, long.freedom * short.inverse, short.freedom * long.inverse)
    return xz * abs(xz) * scale
