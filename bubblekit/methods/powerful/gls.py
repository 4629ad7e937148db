"""The sup ADF test with GLS detrending, of Whitehouse (2019)."""

from functools import partial
from typing import Any

import numpy as np

from ...arguments import choice, number
from ...kernels import detrended
from ...simulation.seeds import Seed
from ..core.driver import Driver
from ..core.engine import Windows
from ..core.guard import as_rows
from ..core.lags import with_chosen_lags
from ..core.recursive import RecursiveResult
from ..core.registry import register
from ..core.unions import UnionResult, register_union, union_test

# The review's footnote 12.
C_BAR = {"constant": 1.6, "trend": 2.4}


def gls_statistics(
    paths: Any,
    min_window: int,
    lags: int | str = 0,
    detrend: str = "constant",
    c_bar: float | None = None,
) -> np.ndarray:
    """The ADF-GLS t-ratio (26) of Skrobotov's (2022) review up to each date, for simulations.

    `paths` is one series, or one in each row, and the result has its shape. The other parameters
    are those of `sadf_gls`.

    Examples
    --------
    >>> from bubblekit.simulation import random_walk
    >>> gls_statistics(random_walk(100, size=50, seed=0), min_window=19).shape
    (50, 100)
    """
    if isinstance(lags, str):
        return with_chosen_lags(
            lambda y, k: gls_statistics(y, min_window, k, detrend, c_bar), paths, lags, min_window
        )
    checked = Windows(min_window, lags)
    choice("detrend", detrend, C_BAR)
    c_bar = C_BAR[detrend] if c_bar is None else number("c_bar", c_bar)
    rows = as_rows(paths, checked.min_window)
    values = detrended.gls_forward(
        rows, checked.lags, detrend == "trend", c_bar, checked.min_window
    )
    return values.reshape(np.shape(paths))


@register(
    "sadf-gls", "whitehouse2019", forwards=Driver, variants={"sadf-gls-trend": {"detrend": "trend"}}
)
def sadf_gls(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    detrend: str = "constant",
    c_bar: float | None = None,
    **options: Any,
) -> RecursiveResult:
    """The SADF-GLS test of Whitehouse (2019): (26) and (27) of Skrobotov's (2022) review.

    Each forward window is detrended by GLS, with the root 1 + c_bar / T for the whole sample's T,
    and then tested without a constant. This gains power on `sadf` when a mild bubble fills much
    of the sample, and gains nothing when the bubble is short.

    With ``detrend="constant"`` a steady drift looks like a bubble, even more so than to `sadf`.
    Use ``detrend="trend"`` for a series that may have one.

    Parameters
    ----------
    y, lags, min_window, inference, reps, seed, max_lags, multipliers
        As for `gsadf`. The review's regression has no lags; ours adds lagged changes of the
        detrended series, and a lag rule chooses their number in the ordinary ADF regression.
    detrend : {"constant", "trend"}
        Remove a constant, or a constant and a linear trend.
    c_bar : float, optional
        By default 1.6 with a constant and 2.4 with a trend.

    Returns
    -------
    RecursiveResult
        Its `sequence` is the forward ADF-GLS statistic, and `episodes` dates by the PWY rule.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.sadf_gls(bk.datasets.load("nasdaq")[:"2002"], detrend="trend")
    >>> result.rejects(), result.settings["c_bar"]
    (True, 2.4)
    """
    test = Driver(y, lags, min_window, inference, reps, seed, **options)
    choice("detrend", detrend, C_BAR)
    own: dict[str, Any] = {"detrend": detrend, "c_bar": C_BAR[detrend] if c_bar is None else c_bar}
    test.settings |= own
    forward = partial(gls_statistics, min_window=test.min_window, lags=test.lags, **own)
    return test.sup(forward, "SADF-GLS test", "Forward ADF-GLS", "pwy", forward=forward)


@register_union("union-sadf-gls", "phillips2011", "whitehouse2019")
def _union(
    y: Any, inference: str = "monte-carlo", reps: int = 2000, seed: Seed = 0, **options: Any
) -> UnionResult:
    return union_test(y, ("sadf", "sadf-gls"), inference, reps, seed, **options)
