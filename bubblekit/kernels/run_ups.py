"""The verdict's kernels: local volatility, whitening, and the score of a run-up at each date."""

import functools

import numpy as np

from .tracing import Array, Value, call, larger, loop, pack, smaller, strides, traced, unpack

# A fall counts once it exceeds one standard deviation, and then with this weight.
FALL_WEIGHT = 0.75
_LANES = 8


def local_size(sizes: np.ndarray, memory: float, cap: float, typical: float) -> np.ndarray:
    """The mean of two running averages of `sizes`: one before each date, and one after it.

    No size counts for more than `cap` times the average so far, so that one crash does not hide
    the rise before it. The date's own size is left out.
    """
    result = np.zeros(sizes.size)
    _local_size(sizes, result, sizes.size, float(memory), float(cap), float(typical))
    return result


@traced
def _local_size(
    sizes: Array, result: Array, length: Value, memory: Value, cap: Value, typical: Value
) -> None:
    state = {"average": typical}
    # The first sweep only finds a value to start from.
    for sweep in range(3):
        for i in loop(0, length, state):
            t, average = i if sweep == 1 else length - 1 - i, state["average"]
            if sweep:
                result[t] += average / 2
            average += (smaller(sizes[t], cap * average) - average) / memory
            state["average"] = larger(average, 1e-3 * typical)


def whiten(rows: np.ndarray, centre: bool, ceilings: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row without its mean and its autoregressive part, scaled to a mean square of one.

    Burg's recursion fits the autoregression, which is then always stationary. Its partial
    autocorrelations, which are returned too, are held at or below `ceilings`, one for each lag.
    """
    (count, length), order = rows.shape, ceilings.size
    result, partial = np.empty(rows.shape), np.empty((count, order))
    work = np.zeros(3 * (length + order + _LANES))
    work[:length] = 1 / length if centre else 0.0
    _whiten(np.ascontiguousarray(rows), result, partial, ceilings, work, count, length, order)
    return result, partial


@traced
def _whiten(
    rows: Array, result: Array, partial: Array, ceilings: Array, work: Array, count: Value,
    length: Value, order: Value,
) -> None:  # fmt: skip
    """The errors of forecasts, `ahead`, and of backcasts, `behind`, are both followed by zeros."""
    weights, ahead, behind = (work + i * (length + order + _LANES) for i in range(3))
    for row in loop(0, count):
        for t, lanes in strides(0, length, _LANES):
            ahead[t] = rows.load(row * length + t, lanes)
        mean = _dot(ahead, weights, length)
        for t, lanes in strides(0, length, _LANES):
            ahead[t] = behind[t] = ahead.load(t, lanes) - mean
        for lag in loop(1, smaller(order, length) + 1):
            later, pairs = ahead + lag, length - lag
            behind[pairs] = 0.0
            squares = _dot(later, later, pairs) + _dot(behind, behind, pairs)
            k = larger(2 * _dot(later, behind, pairs) / (squares + 1e-300), -0.999)
            k = partial[row * order + lag - 1] = smaller(smaller(k, ceilings[lag - 1]), 0.999)
            for t in loop(0, pairs, step=_LANES):
                forecast, backcast = later.load(t, _LANES), behind.load(t, _LANES)
                later[t], behind[t] = forecast - k * backcast, backcast - k * forecast
            # The first values have no such lag, and shrink to the variance of the rest.
            for t in loop(0, lag):
                ahead[t] *= call("sqrt", 1 - k * k)
        scale = call("sqrt", rows.fill(length) / (_dot(ahead, ahead, length) + 1e-300))
        for t, lanes in strides(0, length, _LANES):
            result[row * length + t] = ahead.load(t, lanes) * scale


def _dot(left: Array, right: Array, length: Value) -> Value:
    state = {"sum": left.fill(0.0, _LANES)}
    for t in loop(0, length, state, step=_LANES):
        state["sum"] += left.load(t, _LANES) * right.load(t, _LANES)
    return functools.reduce(Value.__add__, unpack(state["sum"]))


def scores(rows: np.ndarray, rises: np.ndarray, falls: np.ndarray, shift: float) -> np.ndarray:
    """R + FALL_WEIGHT max(min(F, R) - 1, 0) at each date of each row of shocks.

    R is the largest discounted sum of the shocks (plus `shift`) up to the date, over the four
    memories in `rises`. F is that of minus the shocks after it, over the four in `falls`, and
    infinite at the last date. Each sum has variance one.
    """
    result, work = np.empty(rows.shape), np.empty((2 * rows.shape[1] + 2) * _LANES)
    _scores(np.ascontiguousarray(rows), result, work, rises, falls, *rows.shape, float(shift))
    return result


@traced
def _scores(
    rows: Array, result: Array, work: Array, rises: Array, falls: Array, count: Value,
    length: Value, shift: Value,
) -> None:  # fmt: skip
    """Each lane is one row. Spare lanes repeat the last."""
    shocks = work.aligned()
    down = shocks + length * _LANES
    down[length * _LANES] = rows.fill(np.inf, _LANES)
    for first in loop(0, count, step=_LANES):
        starts = [smaller(first + lane, count - 1) * length for lane in range(_LANES)]
        rising, falling = _Discounted(rises), _Discounted(falls)
        for i in loop(0, length, falling.sums):
            t = length - 1 - i
            shocks[t * _LANES] = shock = pack([rows[start + t] for start in starts])
            down[t * _LANES] = falling.add(0.0 - shock)
        for t in loop(0, length, rising.sums):
            rise = rising.add(shocks.load(t * _LANES, _LANES) + shift)
            credit = FALL_WEIGHT * (smaller(down.load((t + 1) * _LANES, _LANES), rise) - 1.0)
            for start, score in zip(starts, unpack(rise + larger(credit, 0.0)), strict=True):
                result[start + t] = score


class _Discounted:
    """Four running sums, each with its own memory and with variance one."""

    def __init__(self, memories: Array) -> None:
        self.keep = [1 - 1 / memories[i] for i in range(4)]
        self.gain = [call("sqrt", 1 - keep * keep) for keep in self.keep]
        self.sums = dict.fromkeys(range(4), memories.fill(0.0, _LANES))

    def add(self, shock: Value) -> Value:
        """Take in a shock, and return the largest sum."""
        for i, total in self.sums.items():
            self.sums[i] = total * self.keep[i] + shock * self.gain[i]
        return functools.reduce(larger, self.sums.values())
