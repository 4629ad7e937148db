"""The sup Chow test of Homm and Breitung (2012)."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice
from ...kernels import detrended
from ...simulation.seeds import Seed
from ..core.driver import Driver
from ..core.engine import Windows
from ..core.guard import as_rows
from ..core.lags import with_chosen_lags
from ..core.ongoing import OngoingResult
from ..core.registry import register
from ..core.unions import UnionResult, register_union, union_test

TERMS = {"first": 0, "constant": 1, "trend": 2}


def chow_statistics(
    paths: Any, min_window: int, lags: int | str = 0, detrend: str = "constant"
) -> np.ndarray:
    """The Chow t-ratio (18) of Skrobotov's (2022) review at each date, for simulations.

    `paths` is one series, or one in each row, and the result has its shape. Position t holds the
    ratio for a bubble whose first observation is t. The other parameters are those of `sup_chow`.

    Examples
    --------
    >>> from bubblekit.simulation import random_walk
    >>> int(np.isfinite(chow_statistics(random_walk(100, seed=0), min_window=10)).sum())
    90
    """
    if isinstance(lags, str):
        return with_chosen_lags(
            lambda y, k: chow_statistics(y, min_window, k, detrend), paths, lags, min_window
        )
    checked = Windows(min_window, lags)
    rows = as_rows(paths, checked.min_window + checked.lags + 1)
    terms = TERMS[choice("detrend", detrend, TERMS)]
    return detrended.chow(rows, checked.lags, terms, checked.min_window).reshape(np.shape(paths))


@register("sup-chow", "homm2012", forwards=Driver)
def sup_chow(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    detrend: str = "constant",
    **options: Any,
) -> OngoingResult:
    """The test of Homm and Breitung (2012) for a switch from a unit root to lasting explosion.

    This is (18) and (19) of Skrobotov's (2022) review. It has more power than `sadf` against a
    bubble that is still growing when the sample ends, and almost none against one that has burst.
    A steady drift also makes it reject, unless ``detrend="trend"``.

    Parameters
    ----------
    y, lags, inference, reps, seed, max_lags, multipliers
        As for `gsadf`. Lagged changes enter over the whole sample, as in the review's footnote 10.
    min_window : int, optional
        The fewest explosive observations. By default floor((0.01 + 1.8 / sqrt(T)) T).
    detrend : {"constant", "trend", "first"}
        What is subtracted first: the mean, as in the review; a least-squares line; or the first
        observation, which gives Homm and Breitung's test for a series that starts at zero.

    Returns
    -------
    OngoingResult
        Its `sequence` is the t-ratio by first explosive date, and `start` the date of the largest.

    Examples
    --------
    >>> import bubblekit as bk
    >>> nasdaq = bk.datasets.load("nasdaq")
    >>> bk.sup_chow(nasdaq[:"2000-02"]).rejects(), bk.sup_chow(nasdaq[:"2002-12"]).rejects()
    (True, False)
    """
    test = Driver(y, lags, min_window, inference, reps, seed, **options)
    test.settings["detrend"] = detrend
    ratios = partial(chow_statistics, min_window=test.min_window, lags=test.lags, detrend=detrend)
    fields = test.infer(lambda paths: np.fmax.reduce(ratios(paths), axis=-1))
    sequence = pd.Series(ratios(test.values), test.sample.labels, name="Chow ratio")
    duration = len(sequence) - int(np.nanargmax(sequence))
    return OngoingResult(method="Sup Chow test", sequence=sequence, duration=duration, **fields)


@register_union("union-sadf-chow", "phillips2011", "homm2012", "harvey2015")
def _union(
    y: Any, inference: str = "monte-carlo", reps: int = 2000, seed: Seed = 0, **options: Any
) -> UnionResult:
    return union_test(y, ("sadf", "sup-chow"), inference, reps, seed, **options)
