"""The monitor of Breitung and Kruse (2013): a CUSUM of autoregressive forecast errors."""

import math
from dataclasses import dataclass, replace
from typing import Any, ClassVar

import numpy as np

from ...arguments import choice, integer
from ...assumptions import broken_assumptions
from ...errors import warn
from ...kernels.bursts import forecast_sums
from ...simulation.nulls import simulate_null
from ...simulation.schemes import Scheme
from ...simulation.seeds import Seed
from ..core.driver import simulation_settings
from ..core.lags import resolve_windows
from ..core.monitor import Monitor
from ..core.registry import register
from ..core.rule import Rule, checked_level, require_variation, split_sample
from . import null

# Log growth of simulated bubbles over the training period. False alarms peak within this range.
GROWTHS = (0.0, 0.5, 1.0, 1.5, 2.0, 3.0)
# With fewer degrees of freedom in training, the paper's b gives too many false alarms.
AMPLE = 25


@dataclass(frozen=True, kw_only=True)
class ForecastCusum(Rule):
    """The statistic of the paper's Section 4, against -sqrt(b + log(1 + k / training))."""

    horizon: int
    lags: int
    constant: bool
    printed: bool
    proportional: bool = False
    b: float
    direction: ClassVar[int] = -1

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        rows = null.normalised(paths, self.constant)
        divisor = self.training if self.printed else self.training - 2 * self.lags - self.constant
        sums = forecast_sums(rows, self.training, self.lags, self.constant)
        return sums * math.sqrt(divisor / self.horizon)

    def boundary(self, paths: np.ndarray) -> np.ndarray:
        steps = self.steps(paths)
        squared = self.b + np.log1p(steps / self.training)
        squared = np.maximum(squared * steps if self.printed else squared, 0)
        return -np.sqrt(squared * self._widening(paths))

    def _widening(self, paths: np.ndarray) -> np.ndarray | float:
        """The errors' mean variance so far over that in training, if it follows the price."""
        if not self.proportional:
            return 1.0
        squares = np.roll(null.normalised(paths, False), 1, axis=1) ** 2
        trained = squares[:, self.lags : self.training].mean(axis=1, keepdims=True)
        squares[:, : self.training] = 0
        return np.maximum(squares.cumsum(axis=1) / self.steps(paths) / trained, 1)

    def crossed_b(self, paths: np.ndarray) -> np.ndarray:
        """The largest b at which each path would sound the alarm."""
        values = self.statistic(paths) / np.sqrt(self._widening(paths))
        excess = -values * np.abs(values) - np.log1p(self.steps(paths) / self.training)
        return np.fmax.reduce(excess, axis=1)


@register("burst-monitor", "breitung2013", kind="monitor", assumes=())
def burst_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    lags: int | str | None = None,
    intercept: bool | None = None,
    noise: str = "auto",
    boundary: str = "auto",
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
    constant: bool | None = None,
) -> Monitor:
    """Watch a running bubble for its end, as in Section 4 of Breitung and Kruse (2013).

    An autoregression in levels is refitted at each date. Once the bubble stops, its forecasts are
    too high, and the sum of their errors falls through the boundary.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        Prices, from the start of the bubble on.
    training : int, optional
        The observations, all within the bubble, before monitoring starts. By default all of `y`.
    horizon, reps, seed
        As for `cusum_monitor`.
    lags : int or {"aic", "bic"}, optional
        The order of the autoregression; by default floor(sqrt(training)), which is also the most
        that a criterion may choose from the training period.
    intercept, constant : bool
        Whether it has a constant.
    noise : {"auto", "constant", "proportional"}
        Whether shocks keep their size, as the paper assumes, or are a percentage of the price. Then
        the paper's boundary announces the end of a third of rises that never end, so it is widened
        by the root mean square of the monitored prices over that of the training prices. "auto" is
        "proportional" for positive prices, unless the training period speaks clearly against it.
    boundary : {"auto", "corrected", "simulated", "printed"}
        "printed" is rule (9), which divides by the root of the horizon and also widens the
        boundary by the root of k, so that only a very large crash reaches it. "corrected" drops the
        second factor, and takes the variance over its degrees of freedom, which gives Table 4.
        It signals too often with a constant, proportional noise, or under 25 degrees of freedom in
        training, and there "auto" is "simulated". That keeps its shape, and takes the largest b
        that any of several rates of growth needs, since training leaves the rate in doubt.
    level : float
        The chance of a false alarm over the horizon. Unless simulated, b = -2 log(2 level), which
        is the paper's 4.6 at 5%.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> nasdaq = bk.datasets.load("nasdaq")[:"2003-06"]
    >>> monitor = bk.burst_monitor(nasdaq, training=48)
    >>> monitor.settings["noise"], monitor.alarm.year
    ('proportional', 2001)
    """
    constant, level = null.has_intercept(intercept, constant), checked_level(level)
    choice("boundary", boundary, ("auto", "corrected", "simulated", "printed"))
    order = 1 if lags is None or isinstance(lags, str) else integer("lags", lags, 1)
    shortest = max(10, 2 * order + constant + 3)
    series, training, horizon = split_sample(y, training, horizon, shortest=shortest)
    assert horizon is not None
    trained = series.to_numpy()[:training]
    if isinstance(lags, str):
        # A regression in changes has one lag fewer than the same model in levels.
        lags = 1 + resolve_windows(trained, training, lags, math.isqrt(training) - 1)[0].lags
    lags = math.isqrt(training) if lags is None else int(lags)
    rule = ForecastCusum(
        training=training, horizon=horizon, lags=lags, constant=constant,
        printed=boundary == "printed", b=-2 * math.log(2 * level),
    )  # fmt: skip
    require_variation(rule.latest(np.append(trained, trained[-1])[None, :])[0])
    null.warn_unless_explosive(series.iloc[:training], null.fitted_root(trained, constant))
    plausible = null.may_be_proportional(trained, constant)
    chosen = choice("noise", noise, ("auto", "constant", "proportional")) != "auto"
    if not chosen:
        noise = "proportional" if plausible and boundary in ("auto", "simulated") else "constant"
    if noise == "proportional":
        null.require_positive(trained)
        rule = replace(rule, proportional=True)
    too_tight = constant or rule.proportional or training - 2 * lags < AMPLE
    if boundary == "auto":
        boundary = "simulated" if too_tight else "corrected"
    settings: dict[str, Any] = {"lags": lags, "constant": constant, "noise": noise}
    settings |= {"boundary": boundary, "level": level}
    if boundary == "simulated":
        rule = replace(rule, b=_least_favourable_b(rule, trained, level, reps, seed))
        settings |= {"b": round(rule.b, 3), **simulation_settings(reps, seed)}
    elif boundary == "printed":
        warn('The printed boundary never signals unless a crash is huge. Use boundary="auto".')
    elif too_tight or (plausible and not chosen):
        warn(
            "With a constant, a short training period or shocks that grow with the price, this "
            'boundary gives too many false alarms. Use boundary="auto".'
        )
    if noise == "constant" and broken_assumptions(series.to_numpy(), ["additive moves"]):
        warn('The moves grow with the level, so an alarm may be false. Use noise="proportional".')
    return Monitor("Breitung-Kruse burst monitor", series, rule, "the bubble's end", **settings)


def _least_favourable_b(
    rule: ForecastCusum, trained: np.ndarray, level: float, reps: int, seed: Seed
) -> float:
    length = rule.training + rule.horizon
    rates = sorted({min(g / rule.training, math.log(null.MAX_GROWTH) / length) for g in GROWTHS})
    bubbles: list[Scheme] = [null.UnbrokenBubble(length, math.exp(rate)) for rate in rates]
    if rule.proportional:
        fitted = null.SteadyGrowth.fitted(trained, length)
        error = fitted.sigma / math.sqrt(rule.training - 1)
        bubbles = [replace(fitted, drift=max(fitted.drift + z * error, 0)) for z in (-2, 0, 2)]
    draws = (simulate_null(rule.crossed_b, bubble, length, reps, seed) for bubble in bubbles)
    return max(float(np.quantile(drawn.statistics, 1 - level)) for drawn in draws)
