"""The exact least-squares dates of an explosive regime and its collapse.

The regimes share no parameter, so a model's sum of squares is the sum of its regimes'. Given the
peak, the best start and the best end of collapse are then separate searches, and one pass over
all O(T^2) stretches serves both.
"""

from typing import NamedTuple

import numpy as np

from .tracing import Array, Value, loop, smaller, traced, where

_LANES = 8


class _Work(NamedTuple):
    """Arrays by date."""

    y: Array
    before: Array  # Unit-root sums of squares up to the date,
    after: Array  # and after it; infinite where the date is not allowed.
    level: Array  # The regression on the stretch that follows it,
    change: Array
    variation: Array
    slope: Array
    squares: Array
    to_end: Array  # and its sum of squares when the stretch reaches the end.
    rise: Array  # The best rise to the date, and its length.
    rise_rows: Array
    fall: Array  # The best fall from it, and its length.
    fall_rows: Array


def best_dates(
    values: np.ndarray, min_regime: int, min_collapse: int
) -> tuple[np.ndarray, np.ndarray]:
    """The least sum of squares of Models 1 to 4, and a row of dates for each.

    The dates are the positions of the last observation of the first unit-root regime, of the
    explosive regime and of the collapse. A model that nothing satisfies has an infinite sum.
    """
    length, best = len(values), np.array([[np.inf, 0, 0, 0]] * 4)
    work = np.zeros((len(_Work._fields) + 1) * (length + 2 * _LANES))
    _search(np.array(values, np.float64), work, best, length, int(min_regime), int(min_collapse))
    return best[:, 0].copy(), best[:, 1:].astype(np.int64)


@traced
def _search(
    values: Array, work: Array, best: Array, length: Value, min_regime: Value, min_collapse: Value
) -> None:
    width, last = length - length % _LANES + 2 * _LANES, length - 1
    w = _Work(*(work.aligned() + row * width for row in range(len(_Work._fields))))
    y, sums = w.y, dict.fromkeys(["head", "tail"], work.fill(0.0))
    for t in loop(0, width):
        y[t] = where(t < length, values[smaller(t, last)], np.nan)
        w.before[t] = w.after[t] = w.to_end[t] = w.rise[t] = w.fall[t] = np.inf
    w.before[0] = where(min_regime > 1, np.inf, sums["head"])
    for t in loop(1, length, sums):
        early, late = y[t] - y[t - 1], y[length - t] - y[last - t]
        sums.update(head=sums["head"] + early * early, tail=sums["tail"] + late * late)
        w.before[t], w.after[last - t] = (
            where(t + 1 < min_regime, np.inf, sums["head"]),
            sums["tail"],
        )

    for rows in loop(1, length):
        share, count = 1.0 / work.fill(rows), work.fill(rows, _LANES)
        # A regime that is too short has an infinite sum.
        rise_bar, fall_bar = (
            where(rows < least, np.inf, work.fill(0.0, _LANES))
            for least in (min_regime, min_collapse)
        )
        for origin in loop(0, length - rows, step=_LANES):
            fit, end = _extend(w, origin, rows, share), origin + rows
            move = y.load(end, _LANES) - y.load(origin, _LANES)
            rise = where(move > rise_bar, w.before.load(origin, _LANES) + fit, np.inf)
            fall = where(move + fall_bar < 0.0, fit + w.after.load(end, _LANES), np.inf)
            _keep_smaller(w.rise + end, w.rise_rows + end, rise, count)
            _keep_smaller(w.fall + origin, w.fall_rows + origin, fall, count)
        w.to_end[last - rows] = w.squares[last - rows]

    for t in loop(0, last):
        peak, final = work.fill(t), work.fill(last)
        start, fall_end = peak - w.rise_rows[t], peak + w.fall_rows[t]
        models = (
            (where(y[last] > y[t], w.before[t] + w.to_end[t], np.inf), peak, final, final),
            (w.rise[t] + w.after[t], start, peak, peak),
            (where(y[t] > y[last], w.rise[t] + w.to_end[t], np.inf), start, peak, final),
            (w.rise[t] + w.fall[t], start, peak, fall_end),
        )
        for model, found in enumerate(models):
            better = found[0] < best[4 * model]
            for at, value in enumerate(found, 4 * model):
                best[at] = where(better, value, best[at])


def _extend(w: _Work, origin: Value, rows: Value, share: Value) -> Value:
    """Add change number `rows` to the regressions that follow the dates from `origin` on.

    Recursive residuals keep the sum of squares accurate in a strong bubble, and measuring from
    the stretch's own first value keeps it free of the level.
    """
    mean_level, mean_change, before, slope, squares = (
        row.load(origin, _LANES) for row in (w.level, w.change, w.variation, w.slope, w.squares)
    )
    lagged = w.y.load(origin + rows - 1, _LANES)
    level = lagged - w.y.load(origin, _LANES) - mean_level
    change = w.y.load(origin + rows, _LANES) - lagged - mean_change
    w.level[origin], w.change[origin] = mean_level + share * level, mean_change + share * change

    w.variation[origin] = after = before + (1.0 - share) * level * level
    inverse, error = where(after > 1e-300, 1.0 / after, 0.0), change - slope * level
    w.slope[origin] = slope + (1.0 - share) * level * error * inverse
    squares += (1.0 - share) * where(after > 1e-300, before * inverse, 1.0) * error * error
    w.squares[origin] = squares
    return squares


def _keep_smaller(smallest: Array, lengths: Array, squares: Value, rows: Value) -> None:
    """Keep `squares` in the lanes where it is the smallest yet, and its regime's length."""
    best = smallest.load(0, _LANES)
    lengths[0] = where(squares < best, rows, lengths.load(0, _LANES))
    smallest[0] = where(squares < best, squares, best)
