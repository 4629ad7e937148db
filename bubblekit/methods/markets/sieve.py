"""The sieve bootstrap for a panel, which keeps the dependence between its series."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ...kernels.markets import panel_paths
from ...simulation.schemes import Scheme
from ..core.bootstraps import fit_autoregression, sieve_order
from ..core.bootstraps import sieve_orders as sieve_orders

BURN_IN = 50
# Panels are drawn a few at a time, so that they stay in the processor's cache.
VALUES_AT_ONCE = 100_000


@dataclass(frozen=True, eq=False)
class PanelSieve:
    """An autoregression of each series' changes, driven by residuals of one date for all series.

    Called as ``sieve(rng, size)``, it returns unit-root panels shaped (size, date, series).
    """

    length: int
    coefficients: np.ndarray
    residuals: np.ndarray
    drifts: np.ndarray

    def __call__(self, rng: np.random.Generator, size: int) -> np.ndarray:
        burn_in = BURN_IN if len(self.coefficients) else 0
        picks = rng.integers(len(self.residuals), size=(size, burn_in + self.length - 1))
        return panel_paths(self.residuals, self.coefficients, self.drifts, picks, burn_in)


def fit_sieve(
    values: np.ndarray, lags: Sequence[int], drift: bool, order: int | str | None = None
) -> PanelSieve:
    """Fit a stationary autoregression to each column's changes; see `sieve_order`."""
    changes = np.diff(values, axis=0)
    means = changes.mean(axis=0)
    changes -= means
    orders = [sieve_order(column, k, order) for column, k in zip(changes.T, lags, strict=True)]
    coefficients = np.zeros((max(orders), len(orders)))
    residuals = np.empty((len(changes) - max(orders), len(orders)))
    for i, own in enumerate(orders):
        coefficients[:own, i], errors = fit_autoregression(changes[:, i], own, least_squares=False)
        residuals[:, i] = errors[-len(residuals) :]
    residuals -= residuals.mean(axis=0)
    return PanelSieve(len(values), coefficients, residuals, means * drift)


def fit_factor_sieve(
    values: np.ndarray,
    factor: np.ndarray,
    loadings: np.ndarray,
    lags: int,
    drift: bool,
    order: int | str | None = None,
) -> Scheme:
    """A sieve in which the factor has its own autoregression.

    One fitted to each whole series would pass the serial correlation of its noise to the factor.
    """
    parts = np.column_stack([factor, values - np.outer(factor, loadings)])
    sieve = fit_sieve(parts, [lags] * parts.shape[1], drift, order)

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        paths = sieve(rng, size)
        return paths[..., :1] * loadings + paths[..., 1:]

    return draw


def summarised(
    panels: Scheme, summary: Callable[[np.ndarray], np.ndarray], panel_size: int
) -> Scheme:
    """A scheme that draws panels of `panel_size` values, and keeps one series from each."""
    batch = max(VALUES_AT_ONCE // panel_size, 1)

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        counts = [min(batch, size - done) for done in range(0, size, batch)]
        return np.concatenate([summary(panels(rng, count)) for count in counts])

    return draw
