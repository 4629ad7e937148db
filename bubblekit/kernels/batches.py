"""BSADF and forward ADF without lags, in single precision, for a batch of simulated paths.

A vector holds a few dates of eight paths. Many dates of one path would idle while the latest
still has rows to add, and the forward statistic would need a pass of its own.
"""

import numpy as np

from .adf_parts import KEEP, ROWS, SHARE, paths_in_lanes, row_table, signed_root
from .machine import vector_bytes
from .scans import Scan
from .sums import Sums
from .tracing import Array, Value, lanes_with, loop, pack, traced

_TOGETHER = 8
# Dates of NaN before a path. A vector holds no more than this many.
_PADDING = 4


def backward_and_forward(paths: np.ndarray, min_window: int) -> tuple[np.ndarray, np.ndarray, bool]:
    """The two statistics, with +inf where they are in doubt; and whether any is."""
    count, length = paths.shape
    backward, forward = np.empty(paths.shape), np.empty(paths.shape)
    table = row_table(length.bit_length(), np.float32, None, 0.0)
    work = np.empty((3 * (length + _PADDING) + 2, _TOGETHER), np.float32)
    doubts = _both(paths, backward, forward, table, work, count, length, min_window,
                   lanes=vector_bytes() // 2)  # fmt: skip
    backward[:, : min_window - 1] = forward[:, : min_window - 1] = np.nan
    return backward, forward, doubts > 0


@traced
def _both(
    paths: Array, backward: Array, forward: Array, table: Array, work: Array, count: Value,
    length: Value, window: Value, *, lanes: int,
) -> Value:  # fmt: skip
    """Returns a count of doubts."""
    dates, room, state = lanes // _TOGETHER, length + _PADDING, {"doubts": count.like(0)}
    change, latest, whole = (work.aligned() + (i * room + _PADDING) * _TOGETHER for i in range(3))
    for t in loop(-_PADDING, 1):
        change[t * _TOGETHER] = work.fill(np.nan, _TOGETHER)
    for starts, scale in paths_in_lanes(paths, forward, count, length, _TOGETHER, state):
        last = {"level": pack([paths[start] for start in starts]) * scale}
        for t in loop(1, length, last):
            before, last["level"] = last["level"], pack([paths[at + t] for at in starts]) * scale
            change[t * _TOGETHER] = last["level"] - before
        _forward(change, whole, table, length, window)
        for back in loop(0, length - window + 1, step=dates):
            end = length - back - dates
            changes = change + end * _TOGETHER
            scan = Scan(changes, changes, table, lanes, window, end + dates - 1, length, _TOGETHER)
            latest[end * _TOGETHER] = scan.with_sums()
        for t in loop(window - 1, length, state):
            for found, result in ((latest, backward), (whole, forward)):
                for i, start in enumerate(starts):
                    result[start + t] = found[t * _TOGETHER + i]
                state["doubts"] += lanes_with(found.load(t * _TOGETHER, _TOGETHER).equals(np.inf))
    return state["doubts"]


def _forward(change: Array, ratios: Array, table: Array, length: Value, window: Value) -> None:
    """The t-ratios of the windows that start at the first date. Row t ends at date t."""
    fit = Sums(change.load(_TOGETHER, _TOGETHER))

    def add(t: Value) -> None:
        step, now = (change.load((t - back) * _TOGETHER, _TOGETHER) for back in (1, 0))
        fit.add(step, now, table[4 * t + SHARE], table[4 * t + KEEP], back=False)

    for t in loop(2, window - 1, fit.state):
        add(t)
    varies = fit.varies(window - 1, length)
    for t in loop(window - 1, length, fit.state):
        add(t)
        square = fit.square(freedom := table[4 * (t - 2) + ROWS])
        ratios[t * _TOGETHER] = signed_root(square, varies & fit.leaves_residuals(square, freedom))
