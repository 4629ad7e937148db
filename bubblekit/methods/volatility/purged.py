"""The kernel-purged PSY tests of Harvey, Leybourne, Taylor and Zu (2025), and their union."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...arguments import choice, number
from ...kernels import signs
from ...simulation.schemes import integrate
from ...simulation.seeds import Seed
from ..core.driver import Driver
from ..core.engine import Windows
from ..core.guard import as_rows
from ..core.recursive import RecursiveResult
from ..core.registry import register
from ..core.unions import UnionResult, register_union, union_test
from .smoothing import from_first, kernel_variance

_ASSUMES = ("no drift", "no momentum")


def purge_volatility(paths: Any, bandwidth: float | None = None) -> np.ndarray:
    """The running sum, from zero, of each change over a kernel estimate of its volatility.

    The variance is equation (38) of Skrobotov's (2022) review, with a Gaussian kernel.

    Parameters
    ----------
    paths : array
        One path, or one in each row. The result has the same shape.
    bandwidth : float, optional
        As for `purged_gsadf`.

    Examples
    --------
    >>> purge_volatility([10.0, 13.0, 16.0, 13.0]).round(6)
    array([0., 1., 2., 1.])
    """
    rows = as_rows(paths, 2)
    bandwidth = _bandwidth(bandwidth, rows.shape[1])
    changes = np.diff(from_first(rows)[0])
    volatility = np.sqrt([kernel_variance(squares, bandwidth) for squares in changes**2])
    # A change counts in its own volatility, so that is zero only where the price stands still.
    np.divide(changes, volatility, out=changes, where=volatility > 0)
    return integrate(changes).reshape(np.shape(paths))


@register(
    "purged-gsadf", "harvey2025", assumes=_ASSUMES, forwards=Driver,
    variants={"purged-no-intercept": {"intercept": False}},
)  # fmt: skip
def purged_gsadf(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    intercept: bool = True,
    bandwidth: float | None = None,
    **options: Any,
) -> RecursiveResult:
    """The kernel-purged PSY test of Harvey, Leybourne, Taylor and Zu (2025).

    This is GSADF on the series that `purge_volatility` makes. In large samples its null
    distribution does not depend on the pattern of volatility, so it needs no bootstrap.

    Parameters
    ----------
    y, lags, min_window, inference, reps, seed
        As for `gsadf`. A lag rule chooses on `y`, and the lags enter the purged regressions.
    intercept : bool
        Whether the regressions have a constant. The purged series starts at zero, so none is
        needed. Without one, a drift raises about twice as many false alarms.
    bandwidth : float, optional
        The standard deviation of the kernel, as a share of the sample. A wide kernel blurs a
        break in volatility, and brings false alarms back.
    **options
        As for `gsadf`, such as `multipliers` or `max_lags`.

    Returns
    -------
    RecursiveResult
        Its `sequence` is BSADF of the purged series.

    Notes
    -----
    We know the paper from its abstract, which gives the construction but no formulas. These
    choices are ours, and may differ from the authors': the Gaussian kernel, the default bandwidth
    of 0.1 T^(-1/4), and the treatment of lags. The authors show that PSY's critical values hold in
    the limit. In short samples those are too high, so we purge every null path as well.

    The kernel looks both ways, so the statistic at a date uses later prices: it is no monitor.
    A sudden crash inflates the volatility of the boom before it, which costs much power.

    Examples
    --------
    >>> import bubblekit as bk
    >>> walk = bk.simulation.changing_volatility(bk.simulation.volatility_break(200, 6), seed=0)
    >>> bk.gsadf(walk).rejects(), bk.purged_gsadf(walk).rejects()
    (True, False)
    """
    test = Driver(y, lags, min_window, inference, reps, seed, **options)
    windows = replace(test.windows, intercept=bool(choice("intercept", intercept, (True, False))))
    bandwidth = _bandwidth(bandwidth, len(test.values))
    test.settings |= {"intercept": windows.intercept, "bandwidth": bandwidth}
    sequence = partial(_backward, windows=windows, bandwidth=bandwidth)
    return test.sup(sequence, "Kernel-purged GSADF test", "Purged BSADF", "psy")


@register_union("union-purged", "harvey2025", assumes=_ASSUMES)
def purged_union(
    y: Any,
    inference: str = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    bandwidth: float | None = None,
    **options: Any,
) -> UnionResult:
    """Reject if `purged_gsadf` does with an intercept or without one.

    Harvey, Leybourne, Taylor and Zu (2025) propose this, since neither form is always the more
    powerful. We join the two by the statistic U that follows (38) in Skrobotov's (2022) review.

    Parameters
    ----------
    y, inference, reps, seed, bandwidth
        As for `purged_gsadf`.
    **options
        Passed to `union_test`, such as `level`, `min_window` or `lags`.

    Returns
    -------
    UnionResult

    Examples
    --------
    >>> import bubblekit as bk
    >>> list(bk.purged_union(bk.datasets.load("bitcoin"), reps=199).results)
    ['With intercept', 'No intercept']
    """
    test = partial(purged_gsadf, bandwidth=bandwidth)
    tests = {"With intercept": test, "No intercept": partial(test, intercept=False)}
    return union_test(y, tests, inference, reps, seed, **options)


def _bandwidth(given: float | None, length: int) -> float:
    narrowest = 0.5 / length
    if given is None:
        return max(0.1 * length**-0.25, narrowest)
    return number("bandwidth, a share of the sample,", given, narrowest, 1, closed=True)


def _backward(paths: np.ndarray, windows: Windows, bandwidth: float) -> np.ndarray:
    purged = purge_volatility(paths, bandwidth)
    if windows.intercept or windows.lags or windows.rule:
        return windows.backward(purged)
    # Purged steps are near one in size, as signs are, so the signs' faster kernel is exact enough.
    return signs.backward_sup(purged, windows.min_window)
