"""Monitors that add up the changes since the end of training."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice, integer, number
from ...simulation.seeds import Seed
from ..core.calibration import LogRule, ScaledRule, simulated_monitor
from ..core.monitor import Monitor
from ..core.registry import register
from ..core.rule import checked_level, split_sample


@dataclass(frozen=True, kw_only=True)
class Cusum(LogRule):
    """The move since training, over the root mean square of all changes so far."""

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        changes, first = self.changes(paths), self.training - 1
        variances = np.cumsum(changes**2, axis=1) / np.arange(1, paths.shape[1])
        sums = np.cumsum(changes[:, first:], axis=1)
        return self.after_training(sums / np.sqrt(variances[:, first:]))

    def shape(self, steps: np.ndarray) -> np.ndarray:
        return np.sqrt(self.training + steps)


@dataclass(frozen=True, kw_only=True)
class RobustCusum(Cusum):
    """The sum of the changes since training, each over the volatility at its own date."""

    bandwidth: int

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        changes, first = self.changes(paths), self.training - 1
        weights = np.exp(-0.5 * np.linspace(1, 0, self.bandwidth + 1) ** 2)
        recent = np.lib.stride_tricks.sliding_window_view(changes**2, len(weights), axis=1)
        spread = np.sqrt(recent[:, first - self.bandwidth :] @ (weights / weights.sum()))
        scaled = np.divide(changes[:, first:], spread, out=np.zeros_like(spread), where=spread > 0)
        return self.after_training(np.cumsum(scaled, axis=1))


@dataclass(frozen=True, kw_only=True)
class DriftCusum(ScaledRule):
    """The sum of the changes less their training mean, over sqrt(training) standard deviations."""

    gamma: float

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        changes, first = self.changes(paths), self.training - 1
        changes -= changes[:, :first].mean(axis=1, keepdims=True)
        spread = changes[:, :first].std(axis=1, ddof=1, keepdims=True) * math.sqrt(self.training)
        return self.after_training(np.cumsum(changes[:, first:], axis=1) / spread)

    def shape(self, steps: np.ndarray) -> np.ndarray:
        elapsed = steps / self.training
        return (1 + elapsed) ** (1 - self.gamma) * elapsed**self.gamma


@register("cusum-monitor", "homm2012", kind="monitor")
def cusum_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    boundary: str = "auto",
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The CUSUM monitor of Homm and Breitung (2012) for the start of a bubble.

    After n training observations, it signals once (y[t] - y[n]) / sigma[t] exceeds
    sqrt(t (b + log(t / n))), where sigma[t] is the root mean square of the changes so far. The null
    is a random walk with no drift and constant volatility.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        Prices, log prices or a ratio to fundamentals, oldest first.
    training : int, optional
        The observations, free of bubbles, before monitoring starts. By default all of `y`.
    horizon : int, optional
        The observations to be monitored, counting those to come from `Monitor.update`. By default
        the rest of `y`, except that the "asymptotic" boundary then holds for ever.
    boundary : {"auto", "asymptotic", "simulated"}
        "asymptotic" takes b = -2 log(2 level), which is 4.6 at 5%; it is cautious over any finite
        horizon. "simulated" finds the b that is exact for Gaussian random walks. "auto" is
        "simulated" if a horizon is given.
    level : float
        The chance of any false alarm over the horizon; at most 0.2.
    reps : int
        Simulated series.
    seed : int or numpy.random.Generator

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> nasdaq = bk.datasets.load("nasdaq")[:"2000-12"]
    >>> monitor = bk.cusum_monitor(nasdaq, training=36, horizon=48)
    >>> monitor.label(monitor.alarm)
    '1999-01'
    """
    simulated = _is_simulated(boundary, horizon)
    series, training, horizon = split_sample(
        y, training, horizon, shortest=10, open_ended=not simulated
    )
    rule = Cusum(training=training, horizon=horizon)
    return _monitor("CUSUM monitor", series, rule, simulated, level, reps, seed)


@register("robust-cusum-monitor", "astill2021", kind="monitor", assumes=("no drift", "no momentum"))
def robust_cusum_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    bandwidth: int = 20,
    boundary: str = "auto",
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The CUSUM monitor of Astill, Harvey, Leybourne, Taylor and Zu (2021), for any volatility.

    Each change is divided by a one-sided kernel estimate of its own standard deviation before it
    is added. That uses the change itself and the `bandwidth` before it, with the weight
    exp(-(s / bandwidth)^2 / 2) at lag s. The boundary, and the other parameters, are those of
    `cusum_monitor`.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> walk = bk.simulation.random_walk(200, seed=0)
    >>> bk.robust_cusum_monitor(walk, training=100).alarm is None
    True
    """
    simulated, bandwidth = _is_simulated(boundary, horizon), integer("bandwidth", bandwidth, 1)
    series, training, horizon = split_sample(
        y, training, horizon, shortest=max(10, bandwidth + 1), open_ended=not simulated
    )
    rule = RobustCusum(training=training, horizon=horizon, bandwidth=bandwidth)
    method = "Volatility-robust CUSUM monitor"
    return _monitor(method, series, rule, simulated, level, reps, seed, bandwidth=bandwidth)


@register(
    "drift-cusum-monitor",
    "kurozumi2020",
    kind="monitor",
    assumes=("additive moves", "steady volatility", "no momentum"),
)
def drift_cusum_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    gamma: float = 0.25,
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The CUSUM monitor of Kurozumi (2020), whose null is a random walk with any drift.

    It adds up the changes less their mean over the m training observations. At step k the boundary
    is q (1 + k/m)^(1 - gamma) (k/m)^gamma, with q simulated. `gamma` lies from 0 to 0.5; a larger
    one favours early bubbles. `horizon` is by default the rest of `y`, and the other parameters
    are those of `cusum_monitor`.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> trend = bk.simulation.random_walk(200, drift=2.0, seed=0)
    >>> bk.drift_cusum_monitor(trend, training=100).alarm is None
    True
    """
    series, training, horizon = split_sample(y, training, horizon, shortest=10)
    rule = drift_cusum_rule(series, training, horizon, gamma)
    method = "CUSUM monitor with drift"
    return simulated_monitor(method, series, rule, level, reps, seed, gamma=gamma)


def drift_cusum_rule(
    series: pd.Series, training: int, horizon: int | None, gamma: float
) -> DriftCusum:
    """The checked rule of `drift_cusum_monitor`, before its constant is set."""
    gamma = number("gamma", gamma, 0, 0.5, closed=True)
    return DriftCusum(training=training, horizon=horizon, gamma=gamma)


def _is_simulated(boundary: str, horizon: int | None) -> bool:
    choice("boundary", boundary, ("auto", "asymptotic", "simulated"))
    return horizon is not None if boundary == "auto" else boundary == "simulated"


def _monitor(
    method: str,
    series: pd.Series,
    rule: Cusum,
    simulated: bool,
    level: float,
    reps: int,
    seed: Seed,
    **settings: Any,
) -> Monitor:
    settings["boundary"] = "simulated" if simulated else "asymptotic"
    if simulated:
        return simulated_monitor(method, series, rule, level, reps, seed, **settings)
    rule = replace(rule, constant=-2 * math.log(2 * checked_level(level)))
    return Monitor(method, series, rule, **settings, level=level, constant=round(rule.constant, 3))
