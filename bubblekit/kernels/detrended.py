"""Regressions without a constant on a detrended series: the Chow and GLS recursions."""

import math

import numpy as np

from .compiling import kernel, step
from .rotations import ROUNDING


@step
def _centre(path: np.ndarray, out: np.ndarray) -> float:
    """Measure a path from its first value, in units near its range. Returns that value in them."""
    largest = 0.0
    for t in range(path.size):
        largest = max(largest, abs(path[t] - path[0]))
    scale = math.ldexp(1.0, -math.frexp(largest)[1])
    for t in range(path.size):
        out[t] = (path[t] - path[0]) * scale
    return path[0] * scale


@step
def _rotate(factor: np.ndarray, row: np.ndarray, first: int, weight: float) -> None:
    """Add a weighted row to a square-root-free triangular factor, from column `first` on."""
    for i in range(first, row.size):
        x, before = row[i], factor[i, i]
        after = factor[i, i] = before + weight * x * x
        if after > 1e-300 and i < row.size - 1:
            inverse = 1.0 / after
            cosine, sine = before * inverse, weight * x * inverse
            weight *= cosine
            for j in range(i + 1, row.size):
                value, slope = row[j], factor[i, j]
                row[j], factor[i, j] = value - x * slope, cosine * slope + sine * value


@kernel
def gls_forward(
    paths: np.ndarray, lags: int, trend: bool, c_bar: float, min_window: int
) -> np.ndarray:
    """The ADF-GLS t-ratio on each window from the first observation, detrended anew in each.

    One factor holds the deterministic terms, lagged changes, level and change, in that order.
    Detrending alters only its deterministic rows, which are then folded into a copy of the rest.
    """
    count, length = paths.shape
    result = np.full((count, length), np.nan)
    terms = 2 if trend else 1
    level, change = terms + lags, terms + lags + 1
    y, row = np.empty(length), np.empty(change + 1)
    factor, folded = np.empty((change + 1, change + 1)), np.empty((change + 1, change + 1))
    gap = -c_bar / length
    for path in range(count):
        origin = _centre(paths[path], y)
        factor[:] = 0.0
        # Moments of the quasi-differenced constant (c), trend (t) and series (y).
        cc, ct, tt, cy, ty, floor = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0
        for t in range(1, length):
            quasi_y, quasi_t = y[t] - y[t - 1] + gap * y[t - 1], 1.0 + gap * (t - 1)
            cc, ct, tt = cc + gap * gap, ct + gap * quasi_t, tt + quasi_t * quasi_t
            cy, ty = cy + gap * quasi_y, ty + quasi_t * quasi_y
            floor += (ROUNDING * (abs(origin) + abs(y[t]))) ** 2
            if t <= lags:
                continue
            row[terms - 1] = t - 1.0
            row[0], row[level], row[change] = 1.0, y[t - 1], y[t] - y[t - 1]
            for lag in range(1, lags + 1):
                row[terms + lag - 1] = y[t - lag] - y[t - lag - 1]
            _rotate(factor, row, 0, 1.0)
            if t < min_window - 1:
                continue
            slope = (cc * ty - ct * cy) / (cc * tt - ct * ct) if trend else 0.0
            intercept = (cy - ct * slope) / cc
            for i in range(terms, change + 1):
                for j in range(i, change + 1):
                    folded[i, j] = factor[i, j]
            for term in range(terms):
                for j in range(terms, change + 1):
                    row[j] = factor[term, j] - (slope if term == 0 and j != level else 0.0)
                row[level] -= intercept + slope * factor[0, 1] if term == 0 else slope
                _rotate(folded, row, terms, factor[term, term])
            pivot, squares = folded[level, level], folded[change, change]
            if min(pivot, squares) > floor:
                freedom = t - 2 * lags - 1
                result[path, t] = folded[level, change] * math.sqrt(pivot * freedom / squares)
    return result


@step
def _dot(a: np.ndarray, b: np.ndarray) -> float:
    total = 0.0
    for t in range(a.size):
        total += a[t] * b[t]
    return total


@step
def _remove_fit(y: np.ndarray, terms: int) -> None:
    """Subtract the least-squares mean (one term) or line (two terms)."""
    middle, mean, slope = (y.size - 1) / 2, 0.0, 0.0
    for t in range(y.size):
        mean, slope = mean + y[t], slope + (t - middle) * y[t]
    mean /= y.size
    slope *= 12 / (y.size * (y.size**2 - 1.0)) if terms == 2 else 0.0
    for t in range(y.size):
        y[t] -= mean + slope * (t - middle)


@kernel
def chow(paths: np.ndarray, lags: int, terms: int, min_window: int) -> np.ndarray:
    """The Chow t-ratio for each first explosive date, after removing `terms` deterministic terms.

    The lagged changes are the same for every date, so they are made orthonormal and removed once.
    """
    count, length = paths.shape
    result = np.full((count, length), np.nan)
    rows = length - lags - 1
    y, basis, overlap = np.empty(length), np.empty((lags + 1, rows)), np.empty(lags)
    for path in range(count):
        floor = rows * (ROUNDING * (abs(_centre(paths[path], y)) + 1)) ** 2
        if terms:
            _remove_fit(y, terms)
        squares = 0.0
        for i in range(lags + 1):
            for r in range(rows):
                basis[i, r] = y[i + r + 1] - y[i + r]
            for j in range(i):
                share = _dot(basis[i], basis[j])
                for r in range(rows):
                    basis[i, r] -= share * basis[j, r]
            squares = _dot(basis[i], basis[i])
            if i < lags:
                norm = 1 / math.sqrt(squares) if squares > floor else 0.0
                for r in range(rows):
                    basis[i, r] *= norm
        if squares <= floor:
            continue
        overlap[:] = 0.0
        xx = xz = 0.0
        for r in range(rows - 1, -1, -1):
            x = y[lags + r]
            xx, xz = xx + x * x, xz + x * basis[lags, r]
            pivot = xx
            for j in range(lags):
                overlap[j] += x * basis[j, r]
                pivot -= overlap[j] ** 2
            if rows - r >= min_window and pivot > floor + 1e-12 * xx:
                # Subtraction cannot resolve a closer fit; the ratio is in the millions by then.
                unexplained = max(pivot * squares - xz * xz, 1e-13 * pivot * squares)
                result[path, lags + r + 1] = xz * math.sqrt((rows - lags - 1) / unexplained)
    return result
