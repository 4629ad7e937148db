"""Fitting the quantile autoregression (6) of Pavlidis, to one series or to many."""

from typing import Any

import numpy as np

from ...arguments import integer, number
from ...errors import InputError
from ...kernels import quantile_autoregression, quantile_regression
from ..core.guard import as_rows
from ..core.lags import with_chosen_lags

MAX_LAGS = 6
UPPER_QUANTILES = np.arange(80, 96) / 100
# Prices in ticks often give exactly equal statistics, which rounding must not tell apart.
TIE = 1e-9
_VALUES_AT_ONCE = 100_000


def qar_roots(paths: Any, quantiles: Any = None, lags: int | str = 0) -> np.ndarray:
    """The autoregressive root at each quantile: alpha_1 in equation (6) of Pavlidis.

    This is the layer under `qar_test`, for simulations.

    Parameters
    ----------
    paths : array
        One series, or one in each row.
    quantiles : float or sequence of float, optional
        By default 0.80 to 0.95 in steps of 0.01.
    lags : int or {"aic", "bic", "t-stat"}
        Lagged changes in the regression, or a rule that chooses them for each path.

    Returns
    -------
    numpy.ndarray
        The last axis runs over `quantiles`, in the order given.

    Examples
    --------
    >>> import bubblekit as bk
    >>> paths = bk.simulation.evans(200, size=50, seed=0)
    >>> low, high = bk.qar_roots(paths, [0.05, 0.95]).mean(axis=0)
    >>> bool(low < 1 < high)
    True
    """
    if isinstance(lags, str):
        most = most_lags(np.shape(paths)[-1])
        return with_chosen_lags(lambda y, k: qar_roots(y, quantiles, k), paths, lags, max_lags=most)
    lags, grid = integer("lags", lags), as_quantiles("quantiles", quantiles)
    changes = scaled_changes(paths, lags)
    roots, batch = np.empty((len(changes), len(grid))), batch_size(changes.shape[1])
    for first in range(0, len(changes), batch):
        part = slice(first, first + batch)
        roots[part] = 1 + checked_fit(changes[part], lags, grid)[..., 1]
    return roots.reshape(*np.shape(paths)[:-1], len(grid))


def as_quantiles(name: str, given: Any, *, optional: bool = False) -> np.ndarray:
    """The checked quantiles, rounded so that 0.8 + 0.05 can be looked up as 0.85."""
    if given is None:
        return np.empty(0) if optional else UPPER_QUANTILES
    values = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
    if not values and not optional:
        raise InputError(f"{name} is empty. Give numbers between 0 and 1, such as [0.9, 0.95].")
    grid = np.round([number(f"Each of {name}", value, 0, 1) for value in values], 12)
    if grid.size and not 1e-6 <= grid.min() <= grid.max() <= 1 - 1e-6:
        raise InputError(f"{name} must be at least 1e-6 away from 0 and 1. Use less extreme ones.")
    return grid


def scaled_changes(paths: Any, lags: int) -> np.ndarray:
    """The changes of each path, in units of its largest change."""
    rows = as_rows(paths, 0)
    if rows.shape[1] < 2 * lags + 4:
        raise InputError(
            f"A regression with {lags} lags needs at least {2 * lags + 4} observations, not "
            f"{rows.shape[1]}. Use fewer lags or a longer sample."
        )
    changes = np.diff(rows)
    largest = np.abs(changes).max(axis=1, keepdims=True)
    return changes / np.where(largest > 0, largest, 1.0)


def most_lags(length: int) -> int:
    """The most that a lag rule may choose by default."""
    return min(MAX_LAGS, length // 4)


def batch_size(length: int) -> int:
    """How many series to hold at once, so that memory does not grow with their number."""
    return min(max(_VALUES_AT_ONCE // length, 1), 250)


def checked_fit(changes: np.ndarray, lags: int, quantiles: np.ndarray) -> np.ndarray:
    """The coefficients of the change on a constant, the level and its lags, for observed series."""
    coefficients, status = _fit(changes, lags, quantiles)
    if (status == quantile_regression.COLLINEAR).any():
        way_out = "Use fewer lags, or test" if lags else "Test"
        raise InputError(
            f"The regressors are collinear: among the constant, the lagged level and {lags} lagged "
            "changes, one is a combination of the others. The series follows an exact line, curve "
            f"or cycle, or almost never moves. {way_out} observed prices that vary more."
        )
    if status.any():
        raise InputError(
            "The quantile regression did not converge, because the regressors are nearly "
            "collinear. Use fewer lags, or test the log of the series."
        )
    return coefficients


def statistics(changes: np.ndarray, lags: int, quantiles: np.ndarray) -> np.ndarray:
    """U_n of equation (11) by series and quantile; NaN where the regression has no solution."""
    return as_statistics(_fit(changes, lags, quantiles)[0], changes.shape[1] - lags)


def as_statistics(coefficients: np.ndarray, rows: int) -> np.ndarray:
    """U_n from the coefficients of a regression with that many rows."""
    values = rows * coefficients[..., 1]
    values[np.abs(values) < TIE / 2] = 0.0
    return values


def _fit(changes: np.ndarray, lags: int, quantiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    return quantile_regression.solve(quantile_autoregression.problems(changes, lags), quantiles)
