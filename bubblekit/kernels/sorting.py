"""Quantiles of many columns at once, one in each lane, for a null's thresholds at every date.

The sort is Batcher's bitonic one, whose comparisons do not depend on the values. Eight rows stay
in registers for three rounds of comparisons, since reading and writing them costs more.
"""

import numpy as np

from .machine import vector_bytes
from .tracing import Array, Value, larger, loop, smaller, traced, where

COLUMNS = 32

# Pairs of rows to put in order: these merge a rising and a falling half, and those sort any eight.
_MERGE = [(i, i + gap) for gap in (4, 2, 1) for i in range(8) if not i & gap]
_SORT = [(i, i + 1) for turn in range(8) for i in range(turn % 2, 7, 2)]


def column_quantiles(
    values: np.ndarray, probabilities: np.ndarray, first: int = 0, stop: int | None = None
) -> np.ndarray:
    """A row for each probability, for the columns from `first` up to `stop`.

    The values are rounded to single precision. NaN and +inf do not count.
    """
    count, width = values.shape
    stop = width if stop is None else min(stop, width)
    if width < COLUMNS:
        padded = np.pad(values.astype(np.float32), ((0, 0), (0, COLUMNS - width)))
        return column_quantiles(padded, probabilities, first, stop)
    bits = max((count - 1).bit_length(), 3)
    # For each pass, the length of the runs being merged, and the distance between its rows.
    passes = [
        (COLUMNS << run, COLUMNS << max(gap, 0))
        for run in range(4, bits + 1)
        for gap in range(run - 3, -3, -3)
    ]
    result = np.empty((stop - first, len(probabilities)))
    work = np.empty((2**bits + 1, COLUMNS), np.float32)
    _quantiles(
        np.ascontiguousarray(values, np.float32), count, width, first, stop, probabilities,
        len(probabilities), result, work, bits, np.array(passes, np.int64), len(passes),
    )  # fmt: skip
    return result.T


@traced
def _quantiles(
    values: Array, count: Value, width: Value, first: Value, stop: Value, probabilities: Array,
    levels: Value, result: Array, work: Array, bits: Value, passes: Array, pass_count: Value,
) -> None:  # fmt: skip
    rows, size = work.aligned(), bits.like(COLUMNS) << bits
    for group in loop(first, stop, step=COLUMNS):
        start = smaller(group, width - COLUMNS)
        for row in loop(0, count):
            rows[row * COLUMNS] = smaller(values.load(row * width + start, COLUMNS), np.inf)
        for at in loop(count * COLUMNS, size, step=COLUMNS):
            rows[at] = rows.fill(np.inf, COLUMNS)
        _order(rows, size, size.like(8 * COLUMNS), size.like(COLUMNS), _SORT)
        for i in loop(0, pass_count):
            _order(rows, size, passes[2 * i], passes[2 * i + 1], _MERGE)

        for column in loop(group, smaller(group + COLUMNS, stop)):
            ordered = rows + (column - start)
            last = _last_defined(ordered, bits)
            for level in loop(0, levels):
                rank = probabilities[level] * result.fill(last)
                below = size.like(rank)
                low, high = (ordered[i * COLUMNS] for i in (below, smaller(below + 1, last)))
                # With no value defined, this is inf - inf.
                rise = (rank - result.fill(below)) * result.fill(high - low)
                result[(column - first) * levels + level] = result.fill(low) + rise


def _last_defined(ordered: Array, bits: Value) -> Value:
    """The last row of a sorted column that is below +inf, by bisection; or else the first."""
    state = {"row": bits.like(0)}
    for i in loop(1, bits + 1, state):
        trial = state["row"] + (bits.like(1) << bits - i)
        state["row"] = where(ordered[trial * COLUMNS] < np.inf, trial, state["row"])
    return state["row"]


def _order(
    values: Array, size: Value, run: Value, distance: Value, pairs: list[tuple[int, int]]
) -> None:
    """Put the `pairs` in order within each eight rows that lie `distance` apart."""
    lanes = vector_bytes() // 4
    for start in loop(0, size, step=8 * distance):
        # Every other run is to fall, so its rows are written from the last to the first.
        falling = (start & run) > 0
        first, step = where(falling, 7 * distance, 0), where(falling, 0 - distance, distance)
        for at in loop(start, start + distance, step=lanes):
            rows = [values.load(at + i * distance, lanes) for i in range(8)]
            for i, j in pairs:
                rows[i], rows[j] = smaller(rows[i], rows[j]), larger(rows[i], rows[j])
            for i, row in enumerate(rows):
                values[at + first + i * step] = row
