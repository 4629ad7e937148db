"""What the traced ADF kernels share: a table by rows, the scale of a path, and their guards."""

import functools
from collections.abc import Iterator
from typing import Any

import numpy as np

from .rotations import ROUNDING
from .tracing import Array, Value, call, larger, largest, loop, pack, power_of_two, smaller, where

# The smallest noise, as a share of the level.
_RESOLUTION = {"double": ROUNDING, "float": 5e-4}
# The columns of `row_table`. The last holds a rule's setting, or without a rule one less the share.
SHARE, SPREAD, ROWS, RULE = range(4)
KEEP = RULE


@functools.lru_cache(maxsize=16)
def row_table(bits: int, precision: type, rule: str | None, cutoff: float) -> np.ndarray:
    """What depends only on a regression's number of rows, up to 2**bits of them."""
    counts = np.arange(2.0**bits)
    rows = np.maximum(counts, 2)
    last = np.full_like(rows, cutoff**2) if rule else 1 - 1 / rows
    table = np.stack([1 / rows, rows / (rows - 1), counts, last], axis=1)
    if rule in ("aic", "bic"):
        table[:, RULE] = np.exp(-(2.0 if rule == "aic" else np.log(rows)) / rows)
    return table.astype(precision)


def path_scale(y: Array, length: Value) -> Value:
    """A power of two that brings the path below one, so that fourth powers stay finite."""
    state = {"largest": y.fill(1e-300, 4)}
    for t in loop(0, length, state, step=4):
        state["largest"] = larger(
            abs(y.load(where(t < length - 4, t, length - 4), 4)), state["largest"]
        )
    return 0.5 / power_of_two(largest(state["largest"]))


def paths_in_lanes(
    paths: Array, result: Array, count: Value, length: Value, lanes: int, state: dict[Any, Value]
) -> Iterator[tuple[list[Value], Value]]:
    """Loop over groups of paths: where each starts, and their scales. Spare lanes repeat one."""
    # No window ends at a path's first date, so that place in `result` can hold its scale.
    for start in loop(0, count * length, step=length):
        result[start] = path_scale(paths + start, length)
    for first in loop(0, count, state, lanes):
        starts = [smaller(first + i, count - 1) * length for i in range(lanes)]
        yield starts, pack([result[start] for start in starts])


def signed_root(square: Value, trusted: Value) -> Value:
    """A t-ratio from its signed square; +inf where it is in doubt."""
    root = call("copysign", call("sqrt", abs(square)), square)
    return where(trusted & (abs(square) < np.inf), root, np.inf)


def rounding_floor(level: Value, rows: Any, length: Value) -> Value:
    """Sums of squares below this may be rounding: near `level`, or anywhere along the path."""
    noise = level * _RESOLUTION[level.element]
    return noise * noise * rows + level.like(length) * ROUNDING**2
