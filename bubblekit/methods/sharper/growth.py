"""How fast a bubble grew: its root, growth rate and doubling time, with intervals."""

import math
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice
from ...drawing import Axes, plots
from ...episodes import extreme
from ...errors import InputError, warn
from ...results import Result
from ...series import format_label
from ..core.dated import own_growth
from ..core.guard import checked, require_defined
from .intervals import FEWEST_OBSERVATIONS, METHODS, RootIntervals

NEAR_ONE = 'Near a unit root only method="empirical-likelihood" keeps its coverage.'


def doubling_time(root: float) -> float:
    """log 2 / log root, in observations; infinite for a root of one or less."""
    return math.inf if root <= 1 else math.log(2) / math.log(root)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RootInterval(Result):
    """The result of `root_interval`.

    Attributes
    ----------
    root : float
    interval : tuple of float
        NaN for the Cauchy method unless the root is above one.
    price_growth : float
        The price's own compound growth for each observation; NaN if it starts or ends at or
        below zero.
    """

    root: float
    interval: tuple[float, float]
    price_growth: float = math.nan

    @property
    def growth(self) -> float:
        """The root minus one. With an intercept it is the growth of the distance from a base."""
        return self.root - 1

    @property
    def doubling_time(self) -> float:
        """The doubling time at the rate `growth`, which need not be the price's own."""
        return doubling_time(self.root)

    @property
    def doubling_interval(self) -> tuple[float, float]:
        """The shortest and longest doubling times that `interval` allows."""
        return doubling_time(self.interval[1]), doubling_time(self.interval[0])

    @property
    def price_doubling_time(self) -> float:
        """The observations in which the price itself doubled, on average."""
        return doubling_time(1 + self.price_growth)

    def conclusion(self) -> str:
        """Whether the interval lies above one, what grows at that rate, and how the price grew."""
        text = "The interval gives no evidence of a root above one."
        logged = self.settings.get("logged")
        if self.interval[0] > 1:
            text = (
                f"{self._what_grows().capitalize()} grows by {self.growth:.1%} an observation, and "
                f"so doubles every {self.doubling_time:.1f} observations."
            )
        if math.isnan(self.price_growth):
            return f"{text} The series is not positive, so it has no growth rate of its own."
        pace = f", doubling every {self.price_doubling_time:.1f}" if self.price_growth > 0 else ""
        return (
            f"{text} From first to last, the {'price' if logged else 'series'} itself "
            f"{'fell' if self.price_growth < 0 else 'grew'} by {abs(self.price_growth):.1%} an "
            f"observation{pace}."
        )

    def _what_grows(self) -> str:
        name = "the log price" if self.settings.get("logged") else "the series"
        if self.settings["intercept"]:
            return f"the gap between {name} and a fitted base"
        return f"by the fitted root, {name}"

    def to_frame(self) -> pd.DataFrame:
        """By date: the series, and the path with the estimated root that lies nearest to it."""
        return super().to_frame().assign(fitted=self._path(self.root))

    def _path(self, root: float) -> np.ndarray:
        values = self.series.to_numpy()
        steps = np.arange(len(values))
        columns = [root ** (steps - steps[-1] * (abs(root) > 1))]
        design = np.column_stack(columns + [np.ones(len(values))] * self.settings["intercept"])
        return design @ np.linalg.lstsq(design, values, rcond=None)[0]

    def _facts(self) -> dict[str, str]:
        cover = f"{100 - 100 * self.settings['level']:g}% interval"
        doubles = "Gap doubles in" if self.settings["intercept"] else "Fit doubles in"
        (low, high), (quickest, slowest) = self.interval, self.doubling_interval
        return {
            "Root": f"{self.root:.4f}, {cover} [{low:.4f}, {high:.4f}]",
            doubles: f"{self.doubling_time:.1f}, {cover} [{quickest:.1f}, {slowest:.1f}]",
        }

    def _draw(self, ax: Axes) -> None:
        plots.draw_series(ax, self.series)
        lines = zip((self.root, *self.interval), ("-", ":", "--"), strict=True)
        for name, (root, dashes) in zip(("Estimate", "Lower", "Upper"), lines, strict=True):
            if np.isfinite(root):
                path = pd.Series(self._path(root), self.series.index)
                label = f"{name}: root {root:.3f}"
                plots.draw_line(ax, path, color=plots.RED, linestyle=dashes, lw=1.1, label=label)
        ax.legend()


def root_interval(
    y: Any,
    method: str = "har",
    level: float = 0.05,
    *,
    intercept: bool | None = None,
    smoothing: int | None = None,
    logged: bool = False,
) -> RootInterval:
    """A confidence interval for an explosive root: Section 5 of Skrobotov's (2022) review.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        One regime only, such as an episode up to its peak; at least ten observations.
    method : {"har", "hac", "t", "cauchy", "empirical-likelihood"}
        The first three invert the t-ratio of Guo, Sun and Wang (2019), which allows a drift. "t"
        assumes uncorrelated shocks. "hac" uses Bartlett's long-run variance and normal quantiles;
        "har" uses K sines and cosines, and Student's t with K degrees of freedom. "cauchy" is
        equation (59), for a series that starts near zero. These four need a clearly explosive
        root. "empirical-likelihood" (Chan, Li and Peng 2012) holds for any root, given
        uncorrelated shocks and no drift.
    level : float
        One minus the coverage.
    intercept : bool, optional
        Whether the regression has a constant: by default, where the method allows it. With one,
        the root is that of the price's distance from some base, and does not depend on the level.
    smoothing : int, optional
        The bandwidth of "hac", or the even number K of "har". By default each minimises the mean
        squared error of the variance, for residuals that follow an AR(1).
    logged : bool
        Whether `y` is the log of a price. It changes `price_growth` only.

    Returns
    -------
    RootInterval

    Notes
    -----
    Empirical likelihood weights each shock by y / sqrt(s^2 + y^2) at the lagged y. We set s^2 to
    the residual variance, so that the interval does not depend on the units.

    Examples
    --------
    >>> import bubblekit as bk
    >>> fit = bk.root_interval(bk.simulation.autoregression(100, root=1.06, initial=10, seed=0))
    >>> round(fit.growth, 2), round(fit.doubling_time)
    (0.06, 12)
    """
    series = checked(y, FEWEST_OBSERVATIONS).to_series()
    estimator = RootIntervals(method, level, intercept, smoothing)
    root, low, high = estimator(series.to_numpy()).tolist()
    if not (method == "cauchy" and root <= 1):
        require_defined(low)
    if method != "empirical-likelihood" and not low > 1:
        warn(f"The root ({root:.3f}) is not clearly above one. {NEAR_ONE}")
    return RootInterval(
        method=f"Explosive root by {METHODS[method]}",
        series=series,
        settings={**asdict(estimator), "logged": logged or None},
        root=root,
        interval=(low, high),
        price_growth=own_growth(series.to_numpy(), _flag(logged)),
    )


def growth_rates(
    y: Any,
    episodes: pd.DataFrame,
    method: str = "har",
    level: float = 0.05,
    *,
    logged: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """Each episode's growth rate and doubling time, by `root_interval`.

    The regression runs from the observation before an episode's start to its most extreme value,
    because a late end date would let the crash in. The intervals take the dates as known.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
    episodes : pandas.DataFrame
        With the labels `start` and `end`, as from any result's ``episodes()``.
    method, level, logged, **options
        As for `root_interval`.

    Returns
    -------
    pandas.DataFrame
        For each episode: `start`, `peak`, the `observations` used, then `growth` (the root minus
        one) and `doubling` (in observations), each with `_low` and `_high` limits. They are NaN,
        with a warning, for an episode of fewer than ten observations. With an intercept, the
        default, they describe the gap between the series and a fitted base. `price_growth` and
        `price_doubling` describe the price itself.

    Examples
    --------
    >>> import bubblekit as bk
    >>> y = bk.simulation.hlw_bubbles(200, bubbles=[(0.4, 0.6, 0.7, 0.15, -0.1)], seed=1)
    >>> bk.growth_rates(y, bk.hls_dates(y).episodes()).growth.round(2).tolist()
    [0.15]
    """
    series, estimator = checked(y).to_series(), RootIntervals(method, level, **options)
    values, index = series.to_numpy(), series.index
    starts, ends = _positions(index, episodes)
    origins = np.maximum(starts - 1, 0)
    peaks, roots = starts.copy(), np.full((len(starts), 3), np.nan)
    own = np.full(len(starts), np.nan)
    for j, (origin, start, end) in enumerate(zip(origins, starts, ends, strict=True)):
        falls = "direction" in episodes and episodes.direction.iloc[j] == "down"
        peaks[j] = extreme(values, start, end, -1 if falls else 1)
        if peaks[j] > origin:
            own[j] = own_growth(values[origin : peaks[j] + 1], _flag(logged))
        if peaks[j] + 1 - origin >= FEWEST_OBSERVATIONS:
            roots[j] = estimator(values[origin : peaks[j] + 1])

    missing = np.isnan(roots[:, 1])
    doubtful = (roots[:, 1] <= 1) & (method != "empirical-likelihood")
    for flagged, text in [
        (missing, f"no interval, which needs {FEWEST_OBSERVATIONS} observations of noisy growth."),
        (doubtful, f"a root that is not clearly above one. {NEAR_ONE}"),
    ]:
        if flagged.any():
            named = ", ".join(format_label(index[start], index) for start in starts[flagged])
            warn(f"The episodes that start at {named} have {text}")
    times = np.reshape([doubling_time(root) for root in roots[:, [0, 2, 1]].flat], (-1, 3))
    names = [f"{name}{part}" for name in ("growth", "doubling") for part in ("", "_low", "_high")]
    return pd.DataFrame(
        {
            "start": index[starts],
            "peak": index[peaks],
            "observations": peaks + 1 - origins,
            **dict(zip(names, np.hstack([roots - 1, times]).T, strict=True)),
            "price_growth": own,
            "price_doubling": np.array([doubling_time(1 + rate) for rate in own]),
        },
        index=episodes.index,
    )


def _flag(logged: Any) -> bool:
    return bool(choice("logged", logged, (False, True)))


def _positions(index: pd.Index, episodes: Any) -> tuple[np.ndarray, np.ndarray]:
    if not isinstance(episodes, pd.DataFrame) or not {"start", "end"} <= set(episodes):
        raise InputError("episodes must be a table with start and end, such as result.episodes().")
    if not index.is_unique:
        raise InputError("The series repeats a label, so its episodes cannot be found. Relabel it.")
    starts, ends = (index.get_indexer(episodes[name]) for name in ("start", "end"))
    wrong = np.flatnonzero((starts < 0) | (ends < starts))
    if wrong.size:
        start, end = (format_label(episodes[name].iloc[wrong[0]]) for name in ("start", "end"))
        raise InputError(
            f"The episode from {start} to {end} is not a stretch of this series. Pass the series "
            "that the episodes were dated on."
        )
    return starts, ends
