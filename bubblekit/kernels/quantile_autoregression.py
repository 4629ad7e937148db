"""From a series' changes to its quantile autoregression, or to a bound on its root."""

import numpy as np

from .compiling import kernel, step
from .lanes import LANES, fill, if_greater, load, store
from .tracing import Array, Value, loop, traced

BELOW, UNKNOWN, ABOVE = -1, 0, 1
_ATTEMPTS = 12


def problems(changes: np.ndarray, lags: int) -> np.ndarray:
    """For each row of changes: a constant, the lagged level, the lagged changes, and the change.

    The level is measured from its first value in the regression.
    """
    size, rows = changes.shape[0], changes.shape[1] - lags
    result = np.empty((size, lags + 3, rows))
    _problems(np.ascontiguousarray(changes), result, size, rows, int(lags))
    return result


@traced
def _problems(changes: Array, result: Array, size: Value, rows: Value, lags: Value) -> None:
    for k in loop(0, size):
        change, problem = changes + (k * (rows + lags) + lags), result + k * (lags + 3) * rows
        state = {"level": result.fill(0.0)}
        for t in loop(0, rows, state):
            problem[t], problem[rows + t] = 1.0, state["level"]
            problem[(lags + 2) * rows + t] = change[t]
            state["level"] += change[t]
        for lag in loop(1, lags + 1):
            for t in loop(0, rows):
                problem[(lag + 1) * rows + t] = change[t - lag]


@kernel
def compare_slopes(
    changes: np.ndarray, slopes: np.ndarray, quantiles: np.ndarray, groups: np.ndarray
) -> np.ndarray:
    """With no lags, whether fitted slopes lie above given ones, found without fitting.

    For each row of changes and each group (numbered from 0, in order): ABOVE if the slope at some
    quantiles[j] of the group provably exceeds slopes[j], BELOW if none can, or else UNKNOWN.

    The check loss is convex, so the fitted slope exceeds b if the loss still falls at b. It does
    so if the centred levels have a positive sum over the share 1 - quantile of rows with the
    largest change - b * level. A threshold that cuts off nearly that many rows bounds the sum.
    """
    size, rows = changes.shape
    padded = -(-rows // LANES) * LANES
    levels, moves, sums = np.zeros(padded), np.full(padded, -np.inf), np.zeros(2 * LANES)
    # Each draw starts from the last one's thresholds, and from their distance for one row.
    cuts, spacings = np.zeros(slopes.size), np.full(slopes.size, 1 / rows)
    answers = np.full((size, groups[-1] + 1), BELOW, np.int8)
    for k in range(size):
        low, high = _centre(changes[k], levels, moves)
        margin, count, total = 1e-8 * rows * (high - low), 0.0, 0.0
        for j in range(slopes.size):
            if answers[k, groups[j]] == ABOVE:
                continue
            if j > 0 and slopes[j] != slopes[j - 1]:
                count, total = 0.0, 0.0
            wanted, cut, answer = rows * (1 - quantiles[j]), cuts[j], UNKNOWN
            under, many, over, few = -np.inf, 0.0, np.inf, 0.0
            for attempt in range(_ATTEMPTS + 1):
                missing = wanted - count
                if total + max(missing * low, missing * high) < -margin:
                    answer = BELOW
                elif total + min(missing * low, missing * high) > margin:
                    answer = ABOVE
                if answer != UNKNOWN or attempt == _ATTEMPTS or abs(missing) < 0.5:
                    break
                count, total = _above(levels, moves, slopes[j], cut, sums)
                cuts[j] = cut
                if count > wanted:
                    under, many = cut, count
                else:
                    over, few = cut, count
                if 0 < over - under < np.inf:
                    spacing = (over - under) / (many - few)
                    spacings[j] += 0.1 * (spacing - spacings[j])
                    cut = under + (many - wanted) * spacing
                else:
                    cut += (count - wanted) * spacings[j] * (1 << attempt)
            answers[k, groups[j]] = max(answers[k, groups[j]], answer)
    return answers


@step
def _centre(changes: np.ndarray, levels: np.ndarray, moves: np.ndarray) -> tuple[float, float]:
    """Fill in the changes and the centred lagged levels, and return the levels' extremes."""
    level, total, low, high = 0.0, 0.0, 0.0, 0.0
    for t in range(changes.size):
        levels[t], moves[t] = level, changes[t]
        total, low, high = total + level, min(low, level), max(high, level)
        level += changes[t]
    mean = total / changes.size
    for t in range(changes.size):
        levels[t] -= mean
    return low - mean, high - mean


@step
def _above(
    levels: np.ndarray, moves: np.ndarray, slope: float, cut: float, sums: np.ndarray
) -> tuple[float, float]:
    """How many rows lie above the line, and the sum of their levels."""
    counts, totals = fill(0.0), fill(0.0)
    for i in range(0, levels.size, LANES):
        level, move = load(levels, i), load(moves, i)
        line = slope * level + cut
        counts += if_greater(move, line, 1.0, 0.0)
        totals += if_greater(move, line, level, 0.0)
    store(sums, 0, counts)
    store(sums, LANES, totals)
    count, total = 0.0, 0.0
    for lane in range(LANES):
        count, total = count + sums[lane], total + sums[LANES + lane]
    return count, total
