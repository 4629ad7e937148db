"""The window engine: ADF regressions on every window of many series at once."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from statistics import NormalDist
from typing import Any

import numpy as np

from ...arguments import choice, integer, number
from ...errors import InputError
from ...kernels import dickey_fuller
from ...progress import report
from ...simulation.nulls import simulating
from .guard import as_rows

# The codes of kernels/windows.py. It loads numba, so it is imported only where it is needed.
LAG_RULES = {None: 0, "aic": 1, "bic": 2, "t-stat": 3}
OUTPUTS = {"t": 0, "coefficient": 1, "lags": 2}

# Single precision gains little on shorter paths, and could break their ties with the data.
_SHORTEST_SINGLE = 64
# One call of a kernel takes about a tenth of a second: this many windows, times their cost.
_PIECE = 3e8


def default_min_window(length: int) -> int:
    """The minimum window of Phillips, Shi and Yu (2015), floor((0.01 + 1.8 / sqrt(T)) T).

    Examples
    --------
    >>> default_min_window(400), default_min_window(1680)
    (40, 90)
    """
    return math.floor(0.01 * length + 1.8 * math.sqrt(length) + 1e-9)


@dataclass(frozen=True)
class Windows:
    """Regression (8) of Skrobotov's review on windows of `min_window` observations or more.

    This is the layer under `sadf` and `gsadf`, for simulations. Its methods take one path, or an
    array with a path in each row, and return an array of the same shape. Position t holds the
    value for windows that end at t, or NaN if there is none with any variation.

    Parameters
    ----------
    min_window : int
        The fewest observations in a window.
    lags : int
        Lagged changes in the regression; under a `rule`, the most that it may choose.
    rule : {None, "aic", "bic", "t-stat"}
        Choose the lags anew in each window, as statsmodels' ``adfuller`` would.
    lag_level : float
        The two-sided significance level of the "t-stat" rule.
    intercept : bool
        Whether the regression has a constant.
    output : {"t", "coefficient", "lags"}
        The t-ratio of the lagged level, its coefficient (the root minus one), or the chosen lags.

    Examples
    --------
    >>> from bubblekit.simulation import random_walk
    >>> paths = random_walk(100, size=500, seed=0)
    >>> Windows(min_window=19).gsadf(paths).shape
    (500,)
    """

    min_window: int
    lags: int = 0
    rule: str | None = None
    lag_level: float = 0.10
    intercept: bool = True
    output: str = "t"

    def __post_init__(self) -> None:
        object.__setattr__(self, "lags", integer("lags", self.lags))
        object.__setattr__(self, "min_window", integer("min_window", self.min_window, 1))
        choice("rule", self.rule, LAG_RULES)
        choice("output", self.output, OUTPUTS if self.rule else ("t", "coefficient"))
        number("lag_level", self.lag_level, 0, 1)
        needed = 2 * self.lags + 3 + self.intercept
        if self.min_window < needed:
            raise InputError(
                f"A regression with {self.lags} lags needs windows of at least {needed} "
                f"observations, not {self.min_window}. Lengthen the window, or use fewer lags."
            )

    def forward(self, paths: Any) -> np.ndarray:
        """ADF on the window from the first observation to each date: equation (9)."""
        rows = as_rows(paths, self.min_window)
        if self.rule or not self._is_fast:
            return self._exact_forward(rows).reshape(np.shape(paths))
        values = dickey_fuller.forward(rows, self.min_window, self.lags, self._exact_forward)
        return values.reshape(np.shape(paths))

    def backward(self, paths: Any) -> np.ndarray:
        """BSADF: the largest ADF among the windows that end at each date, as in equation (47)."""
        rows = as_rows(paths, self.min_window)
        return self._in_pieces(self._backward, rows, rows.shape[1]).reshape(np.shape(paths))

    def both(self, paths: Any) -> tuple[np.ndarray, np.ndarray]:
        """`backward` and `forward`, which share some work when a null is simulated."""
        rows = as_rows(paths, self.min_window)
        if self.lags or not self._is_single(rows) or rows.size * rows.shape[1] > _PIECE:
            return self.backward(paths), self.forward(paths)
        backward, forward = dickey_fuller.single_without_lags(
            rows, self.min_window, partial(self._exact, first_end=0), self.forward
        )
        return backward.reshape(np.shape(paths)), forward.reshape(np.shape(paths))

    def rolling(self, paths: Any) -> np.ndarray:
        """ADF on the last `min_window` observations up to each date."""
        rows, kernel = (
            as_rows(paths, self.min_window),
            partial(self._exact, longest=self.min_window),
        )
        return self._in_pieces(kernel, rows, self.min_window).reshape(np.shape(paths))

    def latest(self, paths: Any) -> Any:
        """BSADF at the last date alone, in O(T) time."""
        rows = as_rows(paths, self.min_window)
        return self._exact(rows, rows.shape[1] - 1).reshape(np.shape(paths))[..., -1][()]

    def adf(self, paths: Any) -> Any:
        """ADF on the whole of each path."""
        return self.forward(paths)[..., -1][()]

    def sadf(self, paths: Any) -> Any:
        """The supremum of `forward`: equation (11)."""
        return np.fmax.reduce(self.forward(paths), axis=-1)

    def gsadf(self, paths: Any) -> Any:
        """The supremum of `backward`: equation (16)."""
        return np.fmax.reduce(self.backward(paths), axis=-1)

    @property
    def _is_fast(self) -> bool:
        return self.intercept and self.output == "t" and self.lags <= dickey_fuller.MOST_LAGS

    @property
    def _cutoff(self) -> float:
        return NormalDist().inv_cdf(1 - self.lag_level / 2) if self.rule else 0.0

    def _is_single(self, rows: np.ndarray) -> bool:
        # Under a rule, rounding could change the lags, and so move a statistic by far more.
        allowed = simulating.get() and self._is_fast and not self.rule
        return allowed and rows.shape[1] >= _SHORTEST_SINGLE

    def _backward(self, rows: np.ndarray, first_end: int) -> np.ndarray:
        if not self._is_fast:
            return self._exact(rows, first_end)
        return dickey_fuller.backward_sup(
            rows, self.min_window, self.lags, self.rule, self._cutoff, first_end,
            self._is_single(rows), lambda doubtful: self._exact(doubtful, first_end),
        )  # fmt: skip

    def _exact(self, rows: np.ndarray, first_end: int, longest: int | None = None) -> np.ndarray:
        from ...kernels import windows

        designs = windows.adf_designs(rows, self.lags)
        return windows.backward_sup(designs, *self._model(), longest or rows.shape[1], first_end)

    def _exact_forward(self, rows: np.ndarray) -> np.ndarray:
        from ...kernels import windows

        return windows.forward(windows.adf_designs(rows, self.lags), *self._model())

    def _model(self) -> tuple[Any, ...]:
        rule, output = LAG_RULES[self.rule], OUTPUTS[self.output]
        return self.lags + 1, bool(self.intercept), rule, self._cutoff, output, self.min_window

    def _in_pieces(
        self, kernel: Callable[[np.ndarray, int], np.ndarray], rows: np.ndarray, longest: int
    ) -> np.ndarray:
        """``kernel(rows, first_end)`` in short calls, so that the bar moves and Ctrl-C acts."""
        count, length = rows.shape
        cost = 1 + self.lags * (self.lags + 6) / (2 if self.rule else 4)
        dates = max(int(_PIECE / (cost * longest)) // 32 * 32, 32)
        if dates >= count * length:
            return kernel(rows, 0)
        values, together = np.empty(rows.shape), max(dates // length, 1)
        rows_visited = np.minimum(np.arange(1, length + 1), longest).cumsum()
        for path in range(0, count, together):
            for first in range(0 if dates >= length else self.min_window - 1, length, dates):
                some, stop = slice(path, path + together), min(first + dates, length)
                start = first if first >= self.min_window else 0
                values[some, start:stop] = kernel(rows[some, :stop], first)[:, start:]
                share = together * rows_visited[stop - 1] / rows_visited[-1]
                report(min((path + share) / count, 1.0))
        return values
