"""Monitors that repeat a right-tailed Dickey-Fuller test at each date."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice, integer
from ...simulation.processes import observation_number
from ...simulation.seeds import Seed
from ..core.calibration import LogRule, ScaledRule, simulated_monitor
from ..core.engine import Windows
from ..core.lags import resolve_windows
from ..core.monitor import Monitor
from ..core.registry import register
from ..core.rule import split_sample

# Kurozumi's boundaries, a + b log(c + k/m), by the share of training in which a window may start.
SHAPES = {0.0: (1.0, 0.0, 1.0), 0.4: (0.76, 0.02, 0.34), 0.8: (0.73, 0.03, 0.90)}


@dataclass(frozen=True, kw_only=True)
class Fluctuation(LogRule):
    """The forward Dickey-Fuller statistic with no intercept, on the move from the first value."""

    lags: int

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        values = Windows(self.training, self.lags, intercept=False).forward(paths - paths[:, :1])
        values[:, : self.training] = np.nan
        return values


@dataclass(frozen=True, kw_only=True)
class EarlyStarts(ScaledRule):
    """The largest ADF statistic among windows that start in the first `start_share` of training."""

    lags: int
    start_share: float

    @property
    def starts(self) -> int:
        """The number of first observations that a window may have."""
        return _starts(self.start_share, self.training)

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        values = np.full(paths.shape, np.nan)
        monitored = values[:, self.training :]
        for start in range(self.starts):
            trained = self.training - start
            forward = Windows(trained, self.lags).forward(paths[:, start:])
            np.fmax(monitored, forward[:, trained:], out=monitored)
        return values

    def latest(self, paths: np.ndarray) -> np.ndarray:
        return Windows(paths.shape[1] - self.starts + 1, self.lags).latest(paths)

    def shape(self, steps: np.ndarray) -> np.ndarray:
        a, b, c = SHAPES[self.start_share]
        return a + b * np.log(c + steps / self.training)


@register("fluc-monitor", "homm2012", kind="monitor")
def fluc_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    lags: int | str = 0,
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The fluctuation monitor, FLUC, of Homm and Breitung (2012).

    After n training observations, it signals once the Dickey-Fuller statistic on all t so far
    exceeds sqrt(b + log(t / n)), with b simulated. The regression has no intercept; the series is
    measured from its first value, so its level does not matter, but a drift does. The parameters
    are those of `bsadf_monitor`.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> bk.fluc_monitor(bk.datasets.load("nasdaq")[:"2000-12"], training=36).alarm.year < 2000
    True
    """
    series, early = early_starts_rule(y, training, horizon, lags, 0.0)
    rule = Fluctuation(training=early.training, horizon=early.horizon, lags=early.lags)
    return simulated_monitor("FLUC monitor", series, rule, level, reps, seed, lags=rule.lags)


@register("adf-monitor", "kurozumi2020", kind="monitor")
def adf_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    lags: int | str = 0,
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The ADF monitor of Kurozumi (2020): the statistic of `sadf`, against a flat boundary.

    The statistic is (9) of Skrobotov's (2022) review, on all observations so far. The parameters
    are those of `bsadf_monitor`.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> bk.adf_monitor(bk.datasets.load("nasdaq")[:"2000-12"], training=36).alarm.year < 2000
    True
    """
    series, rule = early_starts_rule(y, training, horizon, lags, 0.0)
    return simulated_monitor("ADF monitor", series, rule, level, reps, seed, lags=rule.lags)


@register("bsadf-monitor", "kurozumi2020", kind="monitor")
def bsadf_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    lags: int | str = 0,
    start_share: float = 0.4,
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The BSADF monitor of Kurozumi (2020): the largest ADF among windows that start early.

    At step k after m training observations the boundary is q (a + b log(c + k/m)), with the
    paper's a, b and c, and with q simulated from Gaussian random walks.

    Parameters
    ----------
    y, training, horizon, level, reps, seed
        As for `cusum_monitor`.
    lags : int or {"aic", "bic", "t-stat"}
        Lagged changes in the regression, or a rule that chooses them on the training period.
        Lags that are not needed can absorb a young bubble, and cost much power.
    start_share : {0.4, 0.8}
        The share of the training period in which a window may start.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> bk.bsadf_monitor(bk.datasets.load("nasdaq")[:"2000-12"], training=36).alarm.year < 2000
    True
    """
    choice("start_share", start_share, (0.4, 0.8))
    series, rule = early_starts_rule(y, training, horizon, lags, start_share)
    return simulated_monitor(
        "BSADF monitor", series, rule, level, reps, seed, lags=rule.lags, start_share=start_share
    )


def early_starts_rule(
    y: Any, training: int | None, horizon: int | None, lags: int | str, start_share: float
) -> tuple[pd.Series, EarlyStarts]:
    """The checked series, and the rule of `bsadf_monitor` before its constant is set."""
    shortest = max(10, math.ceil(smallest_window(lags) / (1 - start_share) - 1e-9))
    series, training, horizon = split_sample(y, training, horizon, shortest=shortest)
    window = training - _starts(start_share, training) + 1
    order = trained_windows(series.to_numpy()[:training], window, lags).lags
    return series, EarlyStarts(
        training=training, horizon=horizon, lags=order, start_share=start_share
    )


def smallest_window(lags: int | str) -> int:
    """The fewest observations that leave the ADF regression a degree of freedom."""
    return 4 if isinstance(lags, str) else 2 * integer("lags", lags) + 4


def trained_windows(trained: np.ndarray, min_window: int, lags: int | str) -> Windows:
    """The window engine, with any lag rule applied to the training period alone."""
    return resolve_windows(trained, min_window, lags)[0]


def _starts(share: float, training: int) -> int:
    return max(observation_number(share, training), 1)
