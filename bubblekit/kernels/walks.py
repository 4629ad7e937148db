"""Running sums and maxima along paths, which every simulated null needs."""

from collections.abc import Iterator

import numpy as np

from .tracing import Array, Value, call, loop, strides, traced, where


def walk(steps: np.ndarray, drift: float) -> np.ndarray:
    """Turn each row of steps into its running sum, in place, with `drift` added to every step."""
    _walk(steps, *steps.shape, float(drift))
    return steps


def running_maximum(values: np.ndarray) -> np.ndarray:
    """Each row's largest value so far, ignoring NaN."""
    result = np.empty(values.shape)
    copy_rows(values, result, 0, running=True)
    return result


def copy_rows(values: np.ndarray, target: np.ndarray, column: int, running: bool) -> np.ndarray:
    """Write each row, or its `running` maximum, into `target` from `column` on.

    Returns each row's largest value. NaN is ignored, unless there is nothing else.
    """
    rows, maxima = np.require(values, np.float64, ["C", "W"]), np.empty(len(values))
    if len(rows) != len(target) or column + rows.shape[1] > target.shape[1]:
        raise ValueError(f"Rows of shape {rows.shape} do not fit at column {column}.")
    _copy_rows(rows, *rows.shape, target, target.shape[1], column, maxima, int(running))
    return maxima


def _together(count: Value) -> Iterator[list[Value]]:
    """The rows, four at a time, so that one works while another waits for its last step."""
    for first, lanes in strides(0, count, 4):
        yield [first + i for i in range(lanes or 1)]


@traced
def _walk(steps: Array, count: Value, length: Value, drift: Value) -> None:
    for rows in _together(count):
        levels = {steps + row * length: steps.fill(0.0) for row in rows}
        for t in loop(0, length, levels):
            for path, level in levels.items():
                path[t] = levels[path] = level + (path[t] + drift)


@traced
def _copy_rows(
    values: Array, count: Value, length: Value, target: Array, width: Value, column: Value,
    maxima: Array, running: Value,
) -> None:  # fmt: skip
    for rows in _together(count):
        ends = {row: (values + row * length, target + (row * width + column)) for row in rows}
        best = dict.fromkeys(rows, values.fill(np.nan))
        for t in loop(0, length, best):
            for row, (source, copy) in ends.items():
                value = source[t]
                best[row] = call("maxnum", value, best[row])
                copy[t] = where(running > 0, best[row], value)
        for row in rows:
            maxima[row] = best[row]
