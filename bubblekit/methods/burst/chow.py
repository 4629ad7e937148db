"""The test of Breitung and Kruse (2013) for a break from an explosive root to a random walk."""

import math
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice, either, number
from ...errors import InputError, warn
from ...kernels.bursts import split_squares
from ...series import format_label, positions_of
from ...simulation.nulls import REPORTED_LEVELS, Null, simulate_null
from ...simulation.processes import observation_number
from ...simulation.schemes import Scheme
from ...simulation.seeds import Seed
from ..core.driver import simulation_settings
from ..core.guard import checked, require_defined
from ..core.lags import resolve_windows
from ..core.registry import register
from . import null
from .result import BurstResult
from .statistics import burst_critical_value, burst_statistics, hac_lags, independence_pvalue

DEFAULT_SEARCH = (0.4, 0.8)
INFERENCES = ("auto", "normal", "monte-carlo", None)
# The fewest observations in the bubble, and after it.
BEFORE, AFTER = 5, 3
POWERLESS = {
    "lm": "tends to zero in a bubble, so its p-value is far too large",
    "printed-hac": "is bounded however large the crash, so it has almost no power",
}


@register("burst", "breitung2013", kind="other", inferences=INFERENCES, assumes=())
def burst_test(
    y: Any,
    date: Any = None,
    *,
    trim: float | tuple[float, float] | None = None,
    statistic: str = "modified",
    intercept: bool | None = None,
    lags: int | str | None = None,
    noise: str = "constant",
    inference: str | None = "auto",
    root: float | None = None,
    reps: int = 2000,
    seed: Seed = 0,
    search: tuple[float, float] | None = None,
    constant: bool | None = None,
) -> BurstResult:
    """Test whether a bubble has burst, as in Breitung and Kruse (2013).

    The null is an explosive AR(1) throughout. Small values of the statistic reject it.
    Equation numbers are the paper's.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        Prices, from the start of the bubble on.
    date : label, optional
        The bubble's last observation, if that is known without looking at the data. Otherwise the
        test takes the smallest statistic over a range, and estimates the date by (10).
    trim, search : float, or pair of float, optional
        The share of the sample left out of that range at each end, or the shares at which the
        range starts and ends: (0.4, 0.8) by default, as in the paper.
    statistic : {"modified", "hac", "lm", "printed-hac"}
        "modified" is (6). "lm" is the usual Chow statistic (5), which tends to zero under the
        null. "printed-hac" is (7), which has almost no power: the crash inflates its variance as
        much as its numerator. "hac" mends (7) with the residuals of the first regime's own fit.
    intercept, constant : bool
        Whether the regression has a constant. The lagged level is then centred at its mean, so
        that the result does not depend on the level of the series. The variances of "modified" and
        "hac" then allow for the fitted coefficients, without which a soft landing goes unseen.
    lags : int or {"aic", "bic"}, optional
        The Bartlett lags of the HAC statistics; by default floor(4 (T / 100)^(1/4)). A criterion
        takes as many as it chooses for a Dickey-Fuller regression.
    noise : {"constant", "proportional"}
        Whether shocks keep their size, as the paper assumes, or are a percentage of the price, in
        which case the null is simulated. "constant" warns of a rejection that may rest on it.
    inference : {"auto", "normal", "monte-carlo", None}
        "normal" uses the normal limit at a known date, and (8) for a search, where it is
        conservative. "monte-carlo" simulates the AR(1) that fits the first regime. "auto" is
        "normal", except for "hac" and for proportional noise, where that rejects too often.
    root : float, optional
        The root of the simulated AR(1), in place of the estimate.
    reps, seed
        As for `gsadf`.

    Returns
    -------
    BurstResult

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.burst_test(bk.datasets.load("nasdaq")[:"2003-06"], noise="proportional")
    >>> result.rejects(0.10), result.label(result.break_date)
    (True, '2000-02')
    """
    series, constant = checked(y).to_series(), null.has_intercept(intercept, constant)
    values, length = series.to_numpy(), len(series)
    if trim is not None and np.ndim(trim) == 0:
        trim = number("trim", trim, 0, 0.5), 1 - number("trim", trim)
    search = either("trim", trim, "search", search)
    if isinstance(lags, str):
        lags = resolve_windows(values, length, lags)[0].lags
    lags = hac_lags(statistic, lags, length)
    proportional = choice("noise", noise, ("constant", "proportional")) == "proportional"
    if inference == "auto":
        inference = "monte-carlo" if statistic == "hac" or proportional else "normal"
    if proportional:
        null.require_positive(values)
        if inference == "normal" or root is not None:
            raise InputError('inference="normal" and root apply to noise="constant" only.')
    if root is not None:
        root = number("root", root, 1, null.MAX_GROWTH ** (1 / length), closed=True)
        if inference != "monte-carlo":
            raise InputError('root applies to inference="monte-carlo" only.')
    if date is None:
        search = DEFAULT_SEARCH if search is None else search
        dates = _search_range(search, length)
    elif search is None:
        dates = _known_date(date, series.index)
    else:
        raise InputError("Give a known date or a search range, not both.")

    def in_range(paths: np.ndarray) -> np.ndarray:
        return burst_statistics(paths, statistic, intercept=constant, lags=lags)[..., dates]

    def simulated(scheme: Scheme) -> Null:
        return simulate_null(lambda paths: -in_range(paths).min(axis=1), scheme, length, reps, seed)

    sequence = np.full(length, np.nan)
    sequence[dates] = in_range(values)
    smallest, count = float(np.fmin.reduce(sequence)), int(np.isfinite(sequence).sum())
    require_defined(smallest)
    squares = split_squares(null.normalised(values[None, :], constant)[0], constant)
    last = int(np.argmin(np.where(np.isfinite(sequence), squares, np.inf)))
    bubble = values[: last + 1]
    with np.errstate(invalid="ignore"):
        roots = null.fitted_root(bubble, constant), null.fitted_root(values[last:], constant)

    settings = {"statistic": statistic, "constant": constant, "lags": lags, "search": search}
    settings |= {"noise": noise, "inference": inference}
    fields: dict[str, Any] = {}
    if inference == "normal":
        fields["pvalue"] = independence_pvalue(smallest, count)
        fields["critical_values"] = {a: burst_critical_value(count, a) for a in REPORTED_LEVELS}
    elif inference == "monte-carlo":
        if proportional:
            draws = simulated(null.SteadyGrowth.fitted(bubble, length))
        else:
            unbroken = null.UnbrokenBubble.fitted(bubble, length, constant, root)
            draws, settings["root"] = simulated(unbroken), round(unbroken.root, 4)
        fields["pvalue"], fields["null_statistics"] = draws.pvalue(-smallest), -draws.statistics
        fields["critical_values"] = {a: -value for a, value in draws.critical_values().items()}
        settings |= simulation_settings(reps, seed)

    rejects = fields.get("pvalue", 1) <= 0.05
    if rejects and not proportional and null.may_be_proportional(bubble, constant):
        pvalue = simulated(null.SteadyGrowth.fitted(bubble, length)).pvalue(-smallest)
        if pvalue > 0.05:
            warn(
                "The rejection assumes shocks of constant size. If they are a percentage of the "
                f'price, as they may be, the p-value is {pvalue:.2f}. Use noise="proportional".'
            )
    null.warn_unless_explosive(series.iloc[: last + 1], roots[0])
    if inference == "normal" and statistic in POWERLESS:
        warn(f'The "{statistic}" statistic {POWERLESS[statistic]}. Use statistic="modified".')
    if count > 1 and last in (dates.start, dates.stop - 1) and rejects:
        warn(
            f"The break date, {format_label(series.index[last], series.index)}, is at the edge of "
            "the search range, so the burst may lie outside it. Use a smaller trim=."
        )
    return BurstResult(
        method="Breitung-Kruse burst test",
        series=series,
        settings=settings,
        statistic=smallest,
        sequence=pd.Series(sequence, series.index, name="Chow statistic"),
        break_date=series.index.tolist()[last],
        roots=roots,
        **fields,
    )


def _search_range(search: Any, length: int) -> slice:
    """The positions that the bubble's last observation may take."""
    if np.shape(search) != (2,):
        raise InputError(f"search must be two shares of the sample, as (0.4, 0.8), not {search!r}.")
    low = number("The start of search", search[0], 0, 1)
    high = number("The end of search", search[1], low, 1)
    first, last = observation_number(low, length), observation_number(high, length)
    if first < BEFORE or length - last < AFTER:
        needed = max(math.ceil(BEFORE / low - 1e-9), math.ceil((AFTER - 1) / (1 - high) + 1e-6))
        raise InputError(
            f"A search from {low:g} to {high:g} needs at least {needed} observations, so that "
            f"{BEFORE} precede the break and {AFTER} follow it, but the series has {length}. "
            "Use a longer sample or a narrower search."
        )
    return slice(first - 1, last)


def _known_date(date: Any, index: pd.Index) -> slice:
    found = positions_of(date, index)
    if len(found) != 1:
        raise InputError(
            f"date must name one observation, but {date!r} matches {len(found)}. Use a label from "
            f"{format_label(index[0], index)} to {format_label(index[-1], index)}."
        )
    before = int(found[0]) + 1
    if before < BEFORE or len(index) - before < AFTER:
        raise InputError(
            f"The test needs at least {BEFORE} observations up to {date} and {AFTER} after it, "
            f"but has {before} and {len(index) - before}. Use a longer sample; for a burst at the "
            "very end, use burst_monitor."
        )
    return slice(before - 1, before)
