"""Bisection alone, with no other kernel to fall back on, and a count of the windows it fits."""

import numpy as np

from bubblekit.kernels import bisection, machine
from bubblekit.kernels.tracing import traced

PADDING = 32


@traced
def _search(levels, changes, ratios, fits, work, length, window, *, lags, lanes):
    class Counting(bisection.Search):
        def _fit(self, *window):
            fits[0] += lanes
            return super()._fit(*window)

    search = Counting(levels + PADDING, changes + PADDING, work, length, window, lags, lanes)
    for end, found in search.largest_ratios(window - 1):
        ratios[end] = found


def bisected(y, window, lags, lanes=None):
    """BSADF from the first date that has one, and the fits as a share of the windows."""
    lanes, length = lanes or machine.vector_bytes() // 8, len(y)
    levels = np.r_[np.full(PADDING, np.nan), np.ldexp(y, -np.frexp(np.abs(y).max())[1])]
    ratios, fits = np.empty(length), np.zeros(1, np.int64)
    # Whatever the search reads before it has written there would spoil the result.
    work = np.full(bisection.work_size(length, lags, lanes), np.nan)
    changes = np.diff(levels, prepend=np.nan)
    _search(levels, changes, ratios, fits, work, length, window, lags=lags, lanes=lanes)
    dates = length - window + 1
    return ratios[window - 1 :], fits[0] / (dates * (dates + 1) / 2)
