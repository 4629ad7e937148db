"""The mCUSUM and wCUSUM monitors, whose boundary is flat over a fixed horizon."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...simulation.seeds import Seed
from ..core.calibration import ScaledRule, simulated_monitor
from ..core.monitor import Monitor
from ..core.registry import register
from ..core.rule import split_sample
from .statistics import checked_c_bar


@dataclass(frozen=True, kw_only=True)
class DiscountedCusum(ScaledRule):
    """The changes since training, discounted by age, over sqrt(horizon) training deviations."""

    c_bar: float

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        assert self.horizon is not None
        changes, first = self.changes(paths), self.training - 1
        spread = changes[:, :first].std(axis=1, ddof=1, keepdims=True) * np.sqrt(self.horizon)
        weights = np.exp(self.c_bar * self.steps(paths)[self.training :] / self.horizon)
        sums = np.cumsum(weights * changes[:, first:], axis=1) / weights
        return self.after_training(sums / spread)


@register("mcusum-monitor", "breitung2025", kind="monitor")
def mcusum_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The mCUSUM monitor of Breitung and Diegel (2025, section 4.2).

    It watches the rise since training ended. This is `wcusum_monitor` with no discount, and has
    its parameters. In large samples its 5% boundary is 1.96.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> walk = bk.simulation.random_walk(200, seed=0)
    >>> bk.mcusum_monitor(walk, training=100).alarm is None
    True
    """
    series, training, horizon = split_sample(y, training, horizon, shortest=10)
    rule = DiscountedCusum(training=training, horizon=horizon, c_bar=0.0)
    return simulated_monitor("mCUSUM monitor", series, rule, level, reps, seed, c_bar=rule.c_bar)


@register("wcusum-monitor", "breitung2025", kind="monitor")
def wcusum_monitor(
    y: Any,
    training: int | None = None,
    horizon: int | None = None,
    *,
    c_bar: float = 2.1,
    level: float = 0.05,
    reps: int = 2000,
    seed: Seed = 0,
) -> Monitor:
    """The wCUSUM monitor of Breitung and Diegel (2025, section 4.2).

    Over a horizon of H dates, it adds up the changes since training, with the weight
    exp(-c_bar a / H) on one that is a dates old. The sum is divided by sqrt(H) times the standard
    deviation of the training changes. The boundary is flat, and simulated for these lengths; in
    large samples it is 1.25 at 5%. Unlike `wcusum_test`, the monitor needs steady volatility.

    Parameters
    ----------
    y, training, horizon, level, reps, seed
        As for `cusum_monitor`.
    c_bar : float
        From 0 to 20. A larger one forgets old changes sooner.

    Returns
    -------
    Monitor

    Examples
    --------
    >>> import bubblekit as bk
    >>> nasdaq = np.log(bk.datasets.load("nasdaq")[:"2000-12"])
    >>> monitor = bk.wcusum_monitor(nasdaq, training=36)
    >>> monitor.label(monitor.alarm)
    '1998-12'
    """
    series, training, horizon = split_sample(y, training, horizon, shortest=10)
    rule = DiscountedCusum(training=training, horizon=horizon, c_bar=checked_c_bar(c_bar))
    return simulated_monitor("wCUSUM monitor", series, rule, level, reps, seed, c_bar=rule.c_bar)
