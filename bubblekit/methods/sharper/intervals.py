"""Confidence intervals for an autoregressive root, on many paths at once."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np

from ...arguments import choice, integer, number
from ...errors import InputError
from ...kernels.rotations import ROUNDING
from ...kernels.sharper import likelihood_reach
from ..indirect import cauchy_interval

METHODS = {
    "har": "HAR t inversion",
    "hac": "HAC t inversion",
    "t": "t inversion",
    "cauchy": "Cauchy",
    "empirical-likelihood": "empirical likelihood",
}
FEWEST_OBSERVATIONS = 10


@dataclass(frozen=True)
class RootIntervals:
    """The layer under `root_interval`, whose parameters it shares, for simulations.

    Called on one path, or on an array with a path in each row, it returns the estimate and the two
    limits along the last axis. They are NaN where the interval is undefined.

    Examples
    --------
    >>> from bubblekit.simulation import autoregression
    >>> RootIntervals("cauchy")(autoregression(100, size=500, root=1.05, seed=0)).shape
    (500, 3)
    """

    method: str = "har"
    level: float = 0.05
    intercept: bool | None = None
    smoothing: int | None = None

    def __post_init__(self) -> None:
        has_drift = choice("method", self.method, METHODS) in ("t", "hac", "har")
        number("level", self.level, 0, 1)
        if choice("intercept", self.intercept, (None, True, False)) is None:
            object.__setattr__(self, "intercept", has_drift)
        if self.intercept and not has_drift:
            raise InputError(f'The {self.method} interval allows no drift. Use method="har".')
        if self.smoothing is not None:
            integer("smoothing", self.smoothing, 1)
            if self.method not in ("hac", "har"):
                raise InputError('smoothing applies to method="hac" and "har" only.')

    def __call__(self, paths: Any) -> np.ndarray:
        rows = np.atleast_2d(np.asarray(paths, dtype=np.float64))
        if rows.ndim != 2 or rows.shape[1] < FEWEST_OBSERVATIONS or not np.isfinite(rows).all():
            raise InputError(f"paths must be rows of {FEWEST_OBSERVATIONS} finite numbers or more.")
        rows = np.ldexp(rows, -np.frexp(np.abs(rows).max(axis=1, keepdims=True))[1])
        lagged, changes = rows[:, :-1], np.diff(rows)
        if self.intercept:
            lagged, changes = (x - x.mean(axis=1, keepdims=True) for x in (lagged, changes))
        with np.errstate(invalid="ignore", divide="ignore"):
            variation = np.sum(lagged**2, axis=1)
            slope = np.sum(lagged * changes, axis=1) / variation
            residuals = changes - slope[:, None] * lagged
            variance = np.sum(residuals**2, axis=1) / (changes.shape[1] - 1 - bool(self.intercept))
            if self.method == "empirical-likelihood":
                result = _likelihood_intervals(lagged, changes, variance, self.level)
            elif self.method == "cauchy":
                result = _cauchy_intervals(1 + slope, changes.shape[1], self.level)
            else:
                reach = self._quantile_times_scale(residuals, variance) / np.sqrt(variation)
                result = 1 + np.column_stack([slope, slope - reach, slope + reach])
        result[~(variance > ROUNDING**2), 1:] = np.nan
        return result.reshape(*np.shape(paths)[:-1], 3)

    def _quantile_times_scale(self, residuals: np.ndarray, variance: np.ndarray) -> np.ndarray:
        if self.method == "har":
            from scipy.special import stdtrit

            long_run, terms = series_variance(residuals, self.smoothing)
            return stdtrit(terms, 1 - self.level / 2) * np.sqrt(long_run)
        long_run = variance if self.method == "t" else bartlett_variance(residuals, self.smoothing)
        return NormalDist().inv_cdf(1 - self.level / 2) * np.sqrt(long_run)


def bartlett_variance(residuals: np.ndarray, bandwidth: int | None) -> np.ndarray:
    """Each row's long-run variance by Bartlett's kernel; by default at Andrews's bandwidth."""
    length = residuals.shape[1]
    spectrum = np.abs(np.fft.rfft(residuals, 2 * length)) ** 2
    covariances = np.fft.irfft(spectrum)[:, :length] / length
    a = _autocorrelation(residuals)[:, None]
    width = bandwidth or np.fmax(1.1447 * (4 * a**2 / (1 - a**2) ** 2 * length) ** (1 / 3), 1)
    weights = np.maximum(1 - np.arange(length) / width, 0)
    return 2 * np.sum(weights * covariances, axis=1) - covariances[:, 0]


def series_variance(residuals: np.ndarray, terms: int | None) -> tuple[np.ndarray, np.ndarray]:
    """Each row's long-run variance from K sines and cosines, and that even number K.

    By default K minimises the mean squared error if the residuals are an AR(1), within 4 and half
    the length.
    """
    count, length = residuals.shape
    if terms is None:
        a = _autocorrelation(residuals)
        best = (4.5 * (1 - a) ** 4 / (math.pi**4 * a**2)) ** 0.2 * length**0.8
        pairs = np.clip(np.nan_to_num(best) // 2, 2, length // 4).astype(int)
    elif terms % 2 or terms >= length:
        raise InputError(f"smoothing must be even and below {length} for HAR, not {terms}.")
    else:
        pairs = np.full(count, terms // 2)
    totals = np.cumsum(np.abs(np.fft.rfft(residuals)[:, 1:]) ** 2, axis=1)
    return totals[np.arange(count), pairs - 1] / (pairs * length), 2 * pairs


def _autocorrelation(residuals: np.ndarray) -> np.ndarray:
    lagged = residuals[:, :-1]
    slopes = np.sum(lagged * residuals[:, 1:], axis=1) / np.sum(lagged**2, axis=1)
    return np.clip(slopes, -0.97, 0.97)


def _cauchy_intervals(roots: np.ndarray, length: int, level: float) -> np.ndarray:
    undefined = (np.nan, np.nan)
    return np.array(
        [(r, *(cauchy_interval(r, length, level) if r > 1 else undefined)) for r in roots]
    )


def _likelihood_intervals(
    lagged: np.ndarray, changes: np.ndarray, variance: np.ndarray, level: float
) -> np.ndarray:
    # The weight's constant is the shocks' variance, not one, so that units do not matter.
    weights = lagged / np.sqrt(variance[:, None] + lagged**2)
    slopes = np.ascontiguousarray(weights * lagged)
    growth = np.sum(weights * changes, axis=1) / slopes.sum(axis=1)
    scores = np.ascontiguousarray(weights * changes - growth[:, None] * slopes)
    cutoff = NormalDist().inv_cdf(1 - level / 2) ** 2
    down, up = likelihood_reach(scores, -slopes, cutoff), likelihood_reach(scores, slopes, cutoff)
    return 1 + np.column_stack([growth, growth - down, growth + up])
