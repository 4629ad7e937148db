"""The sign-based tests of Harvey, Leybourne and Zu (2020)."""

from typing import Any

import numpy as np

from ...arguments import choice
from ...errors import InputError, warn
from ...simulation.schemes import RandomWalk
from ...simulation.seeds import Seed
from ..core.driver import Driver
from ..core.recursive import RecursiveResult
from ..core.registry import register
from ..core.signs import SignWindows

TOLERATED_TIES = 0.2
_ASSUMES = ("no drift", "no momentum")


@register("sign-sadf", "harvey2020sign", assumes=_ASSUMES, forwards=Driver)
def sign_sadf(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    demean: bool = False,
    **options: Any,
) -> RecursiveResult:
    """The sign-based sSADF test, on windows from the first observation.

    This is equation (39) of Skrobotov's (2022) review with the start fixed. It is usually less
    powerful than `sign_gsadf`, whose parameters and limits it shares.

    Returns
    -------
    RecursiveResult
        Its `sequence` is the forward t-ratio (41).

    Examples
    --------
    >>> import bubblekit as bk
    >>> prices = bk.datasets.load("bitcoin")
    >>> cubed = bk.sign_sadf(prices**3, inference=None)
    >>> cubed.statistic == bk.sign_sadf(prices, inference=None).statistic
    True
    """
    test = Driver(y, lags, min_window, inference, reps, seed, "sample", **options)
    engine = _prepare(test, demean)
    return test.sup(engine.forward, "Sign-based sSADF test", "Forward sADF", "pwy")


@register("sign-gsadf", "harvey2020sign", assumes=_ASSUMES, forwards=Driver)
def sign_gsadf(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    demean: bool = False,
    **options: Any,
) -> RecursiveResult:
    """The sign-based sGSADF test of Harvey, Leybourne and Zu (2020), on all windows.

    This is equations (39) to (41) of Skrobotov's (2022) review: a Dickey-Fuller regression with
    no constant, on the running sum of the signs of the changes. If rises and falls are independent
    and equally likely, the test is exact under any pattern of volatility.

    Parameters
    ----------
    y, min_window, reps, seed, max_lags
        As for `gsadf`.
    lags : int or {"aic", "bic", "t-stat"}
        Remove this many lagged changes before taking each sign, with the coefficients of an ADF
        regression on the data up to that date. A rule chooses once, on the whole sample.
    inference : {"monte-carlo", "wild", "sieve", "composite", None}
        "monte-carlo" simulates random walks without drift. "wild" keeps the data's unchanged
        prices. "composite" keeps their serial correlation, which the lag adjustment removes only
        in large samples: with an autocorrelation of 0.5 at T = 200, one lag and "monte-carlo"
        reject about 9% of random walks at the 5% level, and about 12% with `demean`.
    demean : bool
        Subtract from each sign the mean of the signs so far. Without this, the test rejects too
        often under a drift or skewed shocks, which make rises and falls unequally likely.
    multipliers : {"normal", "rademacher"}
        The weights of the wild and composite bootstraps.

    Returns
    -------
    RecursiveResult
        Its `sequence` is the largest t-ratio among the windows that end at each date.

    Notes
    -----
    The review starts the lag adjustment at observation k + 5, where the regression with one lag
    gains its first degree of freedom. We use that rule for any k, and so start at 2k + 4. Earlier
    signs are left unadjusted. An unchanged price has sign zero.

    `episodes` finds the start of a bubble, but its end comes late: a window that holds a long run
    of rises stays significant after the run is over.

    Examples
    --------
    >>> import bubblekit as bk
    >>> bk.sign_gsadf(bk.datasets.load("sp500")[:"2000-03"]).rejects()
    True
    """
    test = Driver(y, lags, min_window, inference, reps, seed, "sample", **options)
    engine = _prepare(test, demean)
    return test.sup(engine.backward, "Sign-based sGSADF test", "Backward sup sADF", "psy")


def _prepare(test: Driver, demean: bool) -> SignWindows:
    """Give `test` the null of fair signs, check the signs of its data, and return their engine."""
    engine, inference = SignWindows(test.min_window, test.lags, demean), test.settings["inference"]
    test.settings["demean"] = engine.demean
    weights = test.settings.get("multipliers", "normal")
    choice("multipliers for a sign test", weights, ("normal", "rademacher"))
    if inference == "monte-carlo":
        # Even the weak drift of the usual null would bias the coin.
        test.scheme = RandomWalk(len(test.values), drift=0.0)
    if not engine.cumulate(test.values)[:-1].any():
        raise InputError(
            "The signs of the changes do not vary before the last one, so their regression is "
            "undefined. Use demean=False, or a test on the prices such as gsadf."
        )
    ties = np.mean(np.diff(test.values) == 0)
    if ties > TOLERATED_TIES and inference == "monte-carlo":
        warn(
            f"{ties:.0%} of the changes are zero, but the simulated signs never are. Use "
            'inference="wild", which keeps the zeros, or a lower frequency.'
        )
    return engine
