"""From a statistic and its threshold to a table of explosive episodes."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

Span = tuple[int, int]


class Run(NamedTuple):
    """An episode's first and last positions, and 1 if it rises, else -1."""

    start: int
    end: int
    sign: int


def default_min_duration(length: int) -> int:
    """floor(ln T): the shortest episode that Phillips and Yu (2009) count."""
    return max(1, math.floor(math.log(length)))


def runs(flags: np.ndarray, min_duration: int = 1) -> list[Span]:
    """First and last positions of each run of True that lasts `min_duration` or more.

    Examples
    --------
    >>> runs(np.array([True, False, True, True]), min_duration=2)
    [(2, 3)]
    """
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False)).tolist()
    pairs = zip(edges[::2], edges[1::2], strict=True)
    return [(first, stop - 1) for first, stop in pairs if stop - first >= min_duration]


def signed(values: np.ndarray, start: int, end: int, strength: np.ndarray) -> Run:
    """A run, which rises if the series is higher where `strength` is largest than before it."""
    strongest = start + np.nanargmax(strength[start : end + 1])
    return Run(start, end, 1 if values[strongest] > values[max(start - 1, 0)] else -1)


def extreme(values: np.ndarray, start: int, end: int, sign: int) -> int:
    """The position of a rise's highest value, or of a fall's lowest."""
    return start + int(np.argmax(sign * values[start : end + 1]))


def run_table(series: pd.Series, found: Sequence[Run], **columns: Any) -> pd.DataFrame:
    """Label runs as episodes, each peaking at its most extreme value, and add `columns`."""
    values = series.to_numpy()
    starts, ends, signs = np.array(found, dtype=int).reshape(-1, 3).T
    peaks = np.array([extreme(values, *run) for run in found], dtype=int)
    return pd.DataFrame(
        {
            "start": series.index[starts],
            "peak": series.index[peaks],
            "end": series.index[ends],
            "duration": ends - starts + 1,
            "direction": np.where(signs > 0, "up", "down"),
            "ongoing": ends == len(values) - 1,
            **columns,
        },
        copy=False,
    )


def episode_table(series: pd.Series, spans: Sequence[Span], strength: np.ndarray) -> pd.DataFrame:
    """The `run_table` of spans of positions, each `signed` by `strength`."""
    values = series.to_numpy()
    return run_table(series, [signed(values, *span, strength) for span in spans])
