"""What the dating rules share: episodes as positions, their table, and their shading."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...drawing import Axes, plots
from ...episodes import Run, Span, default_min_duration, run_table, runs, signed
from ...episodes import extreme as extreme
from ...errors import InputError
from .recursive import RecursiveResult, Threshold


class Positions(NamedTuple):
    """An episode as 0-based positions. Without a collapse, `collapse_end` equals `end`."""

    start: int
    end: int
    collapse_end: int
    sign: int


def signed_runs(
    values: np.ndarray, statistic: np.ndarray, threshold: Any, shortest: int | None, join: int = 0
) -> list[Run]:
    """Runs of `statistic` above `threshold`, joined over gaps of up to `join` observations."""
    shortest = default_min_duration(len(values)) if shortest is None else shortest
    spans: list[Span] = []
    for start, end in runs(statistic > threshold, shortest):
        joined = spans and start - spans[-1][1] - 1 <= join
        spans.append((spans.pop()[0] if joined else start, end))
    return [signed(values, *span, statistic) for span in spans]


def own_growth(values: np.ndarray, logged: bool = False) -> float:
    """The compound growth per observation from first to last; NaN unless both are positive."""
    if not logged and min(values[0], values[-1]) <= 0:
        return np.nan
    first, last = values[[0, -1]] if logged else np.log(values[[0, -1]])
    with np.errstate(over="ignore"):
        return float(np.expm1((last - first) / (len(values) - 1)))


def labels_at(index: pd.Index, positions: Any) -> Any:
    """The labels at these positions, with a missing value for -1."""
    labels = pd.array(index, "Int64") if index.dtype.kind in "iu" else index.to_flat_index().array
    return labels.take(np.asarray(positions, dtype=int), allow_fill=True)


def regime_table(series: pd.Series, dates: Sequence[Positions], **columns: Any) -> pd.DataFrame:
    """Label positions as episodes, each peaking at its extreme."""
    found = [Run(start, end, sign) for start, end, _, sign in dates]
    collapses = [collapse_end if collapse_end > end else -1 for _, end, collapse_end, _ in dates]
    return run_table(series, found, **columns, collapse_end=labels_at(series.index, collapses))


def regime_names(length: int, dates: Sequence[Positions]) -> np.ndarray:
    """For each observation, "normal", "explosive" or "collapse"."""
    names = np.full(length, "normal", dtype=object)
    for start, end, collapse_end, _ in dates:
        names[start : end + 1], names[end + 1 : collapse_end + 1] = "explosive", "collapse"
    return names


def shade_regimes(ax: Axes, index: pd.Index, episodes: pd.DataFrame) -> None:
    """Shade explosive regimes and their collapses."""
    plots.shade_episodes(ax, index, episodes)
    for end, collapse_end in episodes.dropna(subset="collapse_end")[["end", "collapse_end"]].values:
        first = index[index.get_indexer_for([end])[0] + 1]
        plots.shade(ax, index, first, collapse_end, "Collapse", facecolor=plots.PURPLE)


def draw_regimes(ax: Axes, series: pd.Series, episodes: pd.DataFrame) -> None:
    """Draw the series, with its regimes shaded."""
    plots.draw_series(ax, series)
    shade_regimes(ax, series.index, episodes)


def may_date(test: RecursiveResult, threshold: Threshold, level: float) -> bool:
    """Whether the pre-test rejects. Without inference there is none, given a threshold."""
    if test.settings["inference"] is not None:
        return test.rejects(level)
    if threshold is None:
        raise InputError("With inference=None there are no critical values. Pass a threshold.")
    return True
