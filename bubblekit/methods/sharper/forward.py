"""Two refinements of the forward recursion: a later first observation, and another statistic."""

import math
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice, integer, number
from ...episodes import default_min_duration, extreme, runs
from ...simulation.seeds import Seed
from ..core.dated import may_date
from ..core.driver import Driver
from ..core.engine import Windows
from ..core.guard import checked
from ..core.recursive import RecursiveResult, Threshold
from ..core.registry import register
from ..core.unit_root import sadf
from .result import SharpDates, episode_at


def _coefficients(paths: np.ndarray, min_window: int) -> np.ndarray:
    slopes = Windows(min_window, output="coefficient").forward(paths)
    return np.arange(slopes.shape[-1]) * slopes


@register("sadf-coefficient", "phillips2009", forwards=Driver)
def coefficient_sadf(
    y: Any,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    lags: int | str = 0,
    **options: Any,
) -> RecursiveResult:
    """Test and date by the coefficient statistic n (root - 1) of Phillips and Yu (2009).

    It replaces the t-ratio in rule (45) of Skrobotov's (2022) review. The root is that of a
    regression with a constant on the first n changes.

    Parameters
    ----------
    y, min_window, inference, reps, seed, lags, **options
        As for `gsadf`. The regression has no lags: they enter only the bootstrap, under
        ``inference="sieve"`` or ``"composite"``.

    Returns
    -------
    RecursiveResult
        Its `statistic` is the largest value of the sequence, and `episodes` dates as for `sadf`.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.coefficient_sadf(bk.datasets.load("nasdaq"), reps=500)
    >>> result.rejects(), result.label(result.sequence.idxmax())
    (True, '2000-02')
    """
    test = Driver(y, lags, min_window, inference, reps, seed, "bootstrap", **options)
    forward = partial(_coefficients, min_window=test.min_window)
    names = "Coefficient sup ADF test", "Forward coefficient", "pwy"
    return test.sup(forward, *names, forward=forward, restart=forward)


def phillips_yu_dates(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    level: float = 0.05,
    threshold: Threshold = None,
    min_duration: int | None = None,
    share: float = 0.1,
) -> SharpDates:
    """Date a bubble from a first observation chosen by BIC, as in Phillips and Yu (2011).

    Section 4.1 of Skrobotov's (2022) review describes the rule. Date the start by (45). From a
    short window that ends there, reach back while BIC prefers an explosive autoregression to a
    random walk with drift. Then run the recursion again from the observation reached.

    Parameters
    ----------
    y, min_window, reps, seed
        As for `sadf`, which must reject before anything is dated.
    lags : int or str
        Lagged changes in both recursions, or a rule for `sadf` to choose them by. The BIC
        comparison has none.
    inference : {"monte-carlo", None}
        A bootstrap's thresholds belong to particular dates, so they cannot move with the first
        observation. With None there is no pre-test, and `threshold` must be given.
    level, threshold, min_duration
        As for `RecursiveResult.episodes`. Element n - 1 of an array serves windows of n
        observations, in both recursions.
    share : float
        The short window's share of the observations up to the first start date. It is also the
        second recursion's first window, and holds at least 2 lags + 6 observations.

    Returns
    -------
    SharpDates
        Every run of the second recursion, so one rise may come in several pieces. `marks` holds
        the first start date and the chosen first observation of the strongest episode.

    Notes
    -----
    Each episode of the first recursion gets a second one, which holds until the next episode. If
    it finds no run near the episode's peak, the first one's dates stand, and the result says so.
    The review centres the changes on the mean level; we use their own mean, as a drift requires.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.phillips_yu_dates(bk.datasets.load("nasdaq"), reps=500)
    >>> "2000-02" in map(result.label, result.episodes().peak)
    True
    """
    fewest = 10 if isinstance(lags, str) else max(2 * integer("lags", lags) + 6, 10)
    series = checked(y, fewest).to_series()
    values, length = series.to_numpy(), len(series)
    choice("inference", inference, ("monte-carlo", None))
    level, share = number("level", level, 0, 1), number("share", share, 0, 1)
    duration = default_min_duration(length) if min_duration is None else min_duration
    duration = integer("min_duration", duration)
    test = sadf(series, lags, min_window, inference, reps, seed)
    rejected, order = may_date(test, threshold, level), test.settings["lags"]
    shortest = min(2 * order + 6, test.settings["min_window"])
    curve = _threshold_by_length(test, shortest, threshold, level, reps, seed)

    forward = test.sequence.to_numpy()
    statistic, shown, spans, marks = forward.copy(), curve.copy(), [], {}
    remark = f"SADF does not reject a unit root at the {level * 100:g}% level."
    if rejected:
        spans = runs(forward > curve, duration)
        remark = "" if spans else "The statistic never stays above its threshold for long enough."
    free, missed = 0, []
    for start, end in spans:
        window = max(math.floor(share * (start + 1)), shortest)
        first = first_observation(values[: start + 1], window)
        if forward[start : end + 1].max() == max(forward[a : b + 1].max() for a, b in spans):
            marks = {"First start date": start, "First observation": first}
        again, moved = np.full((2, length), np.nan)
        again[first:] = Windows(window, order).forward(values[first:])
        moved[first:] = curve[: length - first]
        peak = extreme(values, start, end, episode_at(values, start, end).sign)
        refined = [run for run in runs(again > moved, duration) if run[1] >= start]
        if not any(a - duration <= peak <= b + duration for a, b in refined):
            again, moved = forward, curve
            missed.append(test.label(series.index[peak]))
        statistic[free:], shown[free:] = again[free:], moved[free:]
        free = end + 1
    if missed:
        remark = (
            f"The second recursion finds no run at the peak of {', '.join(missed)}, so the first "
            "one's dates stand there."
        )
    spans = runs(statistic > shown, duration) if spans else []
    return SharpDates(
        method="Phillips-Yu dates",
        series=series,
        settings={**test.settings, "level": level, "min_duration": duration, "share": share},
        positions=[episode_at(values, *span) for span in spans],
        sequence=pd.Series(statistic, series.index, name="Forward ADF"),
        threshold=pd.Series(np.where(np.isnan(statistic), np.nan, shown), series.index),
        pretest=test,
        marks={name: series.index[at] for name, at in marks.items()},
        remark=remark,
    )


def first_observation(values: np.ndarray, window: int) -> int:
    """Where the shortest final stretch begins that BIC does not find explosive, or else zero."""
    # With n changes, BIC prefers the autoregression if its R-squared exceeds 1 - n^(-1/n).
    changes, lagged = np.diff(values)[::-1], values[-2::-1] - values[-1]
    changes, lagged = changes / np.abs(lagged).max(), lagged / np.abs(lagged).max()
    rows = np.arange(1, len(values))

    def centred(a: np.ndarray, b: np.ndarray) -> np.ndarray:
        return np.cumsum(a * b) - np.cumsum(a) * np.cumsum(b) / rows

    covariance = centred(lagged, changes)
    needed = centred(lagged, lagged) * centred(changes, changes) * (1 - rows ** (-1 / rows))
    stops = ((covariance <= 0) | (covariance**2 <= needed)) & (rows >= window - 1)
    return len(values) - 1 - int(rows[stops][0]) if stops.any() else 0


def _threshold_by_length(
    test: RecursiveResult, shortest: int, threshold: Threshold, level: float, reps: int, seed: Seed
) -> np.ndarray:
    """The threshold for windows of each length, including those below the test's minimum."""
    simulated = threshold is None or (isinstance(threshold, str) and threshold != "loglog")
    if simulated and test.thresholds:
        test = sadf(test.series, test.settings["lags"], shortest, "monte-carlo", reps, seed)
    return test._curve(threshold, level)
