"""The fast path of the window engine: t-ratios of the ADF regression with a constant.

Each kernel checks that it keeps its digits. A date where it may not yields +inf, and goes to
the next: from bisection or single precision to a scan in double, and from its running sums to
rotations. What remains, such as a window with no variation, goes to the caller's `exact` kernel,
from the slower `windows.py`.
"""

import functools
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from . import batches, bisection
from .adf_parts import (
    ROWS,
    SHARE,
    SPREAD,
    path_scale,
    paths_in_lanes,
    rounding_floor,
    row_table,
    signed_root,
)
from .machine import vector_bytes
from .rotations import Regression
from .scans import Scan
from .tracing import (
    Array,
    Value,
    if_any,
    lanes_with,
    loop,
    pack,
    strides,
    traced,
    unpack,
    where,
)

# The code grows with the square of the lags, and so does the time to compile it.
MOST_LAGS = 32

# Bisection fits about 5 / sqrt(T) of the windows. From this length on it beats the rotations, and
# from 8 times this length the sums. Single precision keeps up on paths 4 times as long again.
_SHORTEST_BISECTED = 125
_PADDING = 64

_Kernel = Callable[[np.ndarray], np.ndarray]
# A precision, a size of work array, and the constants of `_backward`.
_Attempt = tuple[type, int, dict[str, Any]]


def forward(
    paths: np.ndarray, min_window: int, lags: int = 0, exact: _Kernel | None = None
) -> np.ndarray:
    """The t-ratio on each window that starts at the first observation."""
    result = np.empty(paths.shape)
    table = row_table(paths.shape[1].bit_length(), np.float64, None, 0.0)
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
    bisect: bool = True,
) -> np.ndarray:
    """For each end date, the largest t-ratio over windows of `min_window` observations or more.

    A `rule` chooses up to `lags` lags in each window; `cutoff` is the "t-stat" rule's. `single`
    allows single precision, which has twice the lanes, and `bisect` allows skipping windows.
    """
    length, rule = paths.shape[1], rule if lags else None
    attempts = enumerate(_attempts(length, lags, rule, single, bisect, vector_bytes()))
    result, first_end = np.empty(paths.shape), min(max(first_end, min_window - 1), length)
    doubts = _fill(result, paths, min_window, first_end, attempts, cutoff)
    return _completed(result, paths, exact) if doubts else result


def single_without_lags(
    paths: np.ndarray, min_window: int, exact_backward: _Kernel, exact_forward: _Kernel
) -> tuple[np.ndarray, np.ndarray]:
    """`backward_sup` and `forward` in one pass, where single precision is allowed."""
    length = paths.shape[1]
    if _bisects(length, 0, single=True):
        return backward_sup(paths, min_window, exact=exact_backward), exact_forward(paths)
    backward, forwards, doubts = batches.backward_and_forward(paths, min_window)
    if doubts:
        attempts = enumerate(_attempts(length, 0, None, False, False, vector_bytes()), 1)
        if _fill(backward, paths, min_window, min_window - 1, attempts, 0.0):
            _completed(backward, paths, exact_backward)
        _completed(forwards, paths, exact_forward)
    return backward, forwards


def _fill(
    result: np.ndarray, paths: np.ndarray, min_window: int, first_end: int,
    attempts: Iterable[tuple[int, _Attempt]], cutoff: float,
) -> bool:  # fmt: skip
    """Make the numbered attempts until no date is in doubt. Says whether any still is."""
    count, length = paths.shape
    for number, (precision, size, constants) in attempts:
        table = row_table(length.bit_length(), precision, constants["rule"], cutoff)
        if not _backward(
            paths, result, table, np.empty(size, precision), count, length, min_window, first_end,
            number, **constants,
        ):  # fmt: skip
            return False
    return True


def _bisects(length: int, lags: int, single: bool) -> bool:
    shortest = _SHORTEST_BISECTED * (1 if lags else 8) * (4 if single else 1)
    return length >= shortest and lags <= bisection.MOST_LAGS


@functools.lru_cache(maxsize=64)
def _attempts(
    length: int, lags: int, rule: str | None, single: bool, bisect: bool, width: int
) -> list[_Attempt]:
    """From the quickest to the most careful."""
    scans = ["rotations"] if lags else ["sums", "rotations"]
    methods: list[tuple[type, str]] = [(np.float64, scan) for scan in scans]
    if bisect and not rule and _bisects(length, lags, single):
        methods.insert(0, (np.float64, "bisection"))
    elif single:
        methods.insert(0, (np.float32, scans[0]))
    attempts = []
    for precision, method in methods:
        # The sums are few, so two registers of each fit, and one works while the other waits.
        lanes = width // np.dtype(precision).itemsize * (2 if method == "sums" else 1)
        size = (length + _PADDING) * (11 if rule else 3)
        size += bisection.work_size(length, lags, lanes) if method == "bisection" else 0
        constants = {"lags": lags, "rule": rule, "method": method, "lanes": lanes}
        attempts.append((precision, size, constants))
    return attempts


def _completed(values: np.ndarray, paths: np.ndarray, exact: _Kernel | None) -> np.ndarray:
    if exact is not None and (doubtful := (values == np.inf).any(axis=1)).any():
        values[doubtful] = exact(paths[doubtful])
    return values


@traced
def _forward(
    paths: Array, result: Array, table: Array, count: Value, length: Value, window: Value,
    *, lags: int,
) -> Value:  # fmt: skip
    """Each lane is one path. Returns a count of doubts."""
    lanes, state = vector_bytes() // 8, {"doubts": count.like(0)}
    for starts, scale in paths_in_lanes(paths, result, count, length, lanes, state):
        state["doubts"] += _forward_lanes(paths, result, table, starts, scale, length, window, lags)
    return state["doubts"]


def _forward_lanes(
    paths: Array, result: Array, table: Array, starts: list[Value], scale: Value, length: Value,
    window: Value, lags: int,
) -> Value:  # fmt: skip
    def level(t: Any) -> Value:
        return pack([paths[start + t] for start in starts]) * scale

    levels = [level(t) for t in range(lags + 2)]
    changes = [levels[t] - levels[t - 1] for t in range(lags + 1, 0, -1)]
    # Measured from the first row, the result cannot depend on the level.
    origin = levels[-2]
    fit = Regression([*changes[1:], origin.like(0.0), changes[0]])
    state, floor = fit.state, rounding_floor(scale.like(0.0), 0, length)
    state["level"], state["doubts"] = levels[-1], length.like(0)
    state |= {("change", lag): changes[lag] for lag in range(lags)}
    for t in loop(lags + 2, length, state):
        previous, state["level"] = state["level"], level(t)
        changes = [state["level"] - previous, *(state["change", lag] for lag in range(lags))]
        state |= {("change", lag): changes[lag] for lag in range(lags)}
        entry = table + 4 * (t - lags)
        fit.add([*changes[1:], previous - origin, changes[0]], entry[SHARE], entry[SPREAD])
        ratio = signed_root(fit.last_ratio(entry[ROWS] - (lags + 2)), fit.exceeds(floor))
        state["doubts"] += where(t < window - 1, 0, lanes_with(ratio.equals(np.inf)))
        for start, value in zip(starts, unpack(ratio), strict=True):
            result[start + t] = value
    return state["doubts"]


@traced
def _backward(
    paths: Array, result: Array, table: Array, work: Array, count: Value, length: Value,
    window: Value, first_end: Value, attempt: Value, *, lags: int, rule: str | None, method: str,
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
    spare, left = work + 3 * room, {"dates": length.like(0)}

    def bisect() -> None:
        search = bisection.Search(level, change, spare, length, window, lags, lanes)
        for end, found in search.largest_ratios(first_end):
            # The last lanes may overlap the dates before them, which keep their values.
            old = ratios.load(end, lanes)
            ratios[end] = where(old < np.inf, old, found)

    def scan() -> None:
        for back in loop(0, length - first_end, step=lanes):
            end = length - back - lanes
            for _ in if_any(ratios.load(end, lanes).equals(np.inf)):
                dates = Scan(
                    level + end, change + end, table, lanes, window, end + lanes - 1, length
                )
                if rule:
                    ratios[end] = dates.with_rule(lags, rule, spare)
                else:
                    ratios[end] = dates.with_sums() if method == "sums" else dates.with_lags(lags)

    for start in loop(0, count * length, left, step=length):
        y, known = paths + start, result + start
        scale = path_scale(y, length)
        level[0] = y[0] * scale
        for t, width in strides(1, length, 8):
            now, before = y.load(t, width) * scale, y.load(t - 1, width) * scale
            level[t], change[t] = now, now - before
            ratios[t] = _earlier(known.load(t, width), attempt)
        (bisect if method == "bisection" else scan)()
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
