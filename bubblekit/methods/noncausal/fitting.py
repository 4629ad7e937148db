"""`fit_mar`: checks the request, chooses the orders, and says when a fit is doubtful."""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice, integer, number
from ...errors import InputError, warn
from ...simulation.noncausal import stationary_coefficients
from ..core.guard import checked
from .estimation import DF_RANGE, MAX_GAIN, Estimate, Likelihood, Specification
from .model import MARFit

TRENDS = (None, "constant", "polynomial", "hp", "stochastic")
MAX_ORDER = 12


def fit_mar(
    y: Any,
    causal: int | str = 1,
    noncausal: int | str = 1,
    trend: str | None = None,
    *,
    degree: int | None = None,
    smoothing: float | None = None,
    drift: bool = False,
    fixed: Mapping[str, float] | None = None,
    max_order: int = 4,
    max_iterations: int = 200,
) -> MARFit:
    """Fit a mixed causal-noncausal autoregression with Student t errors.

    This maximises the approximate likelihood (5) of Blasques, Koopman, Mingoli and Telg (2024)
    over stationary models, from several starts.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        Prices, oldest first. Do not take differences: they erase the bubble's shape.
    causal, noncausal : int or {"aic", "bic"}
        The numbers of lags and of leads, or a criterion that chooses them. Candidates are compared
        on the dates at which all of them have a residual.
    trend : {None, "constant", "polynomial", "hp", "stochastic"}
        None takes the series to be centred on zero. A constant or a polynomial is estimated with
        the rest. "hp" removes the Hodrick-Prescott trend first, so the standard errors take it as
        known. "stochastic" is the MARST filter, mu[t] = mu[t-1] + gain e[t-s-1], started at the
        first price. It lags equation (6) by one period, so that it uses past prices only.
    degree : int, optional
        Of the polynomial; by default 1. Its parameters trend0, trend1, ... are the weights of the
        Legendre polynomials on the sample, so trend0 is about the trend's mean.
    smoothing : float, optional
        Of the Hodrick-Prescott filter; by default 129,600, which suits monthly data.
    drift : bool
        Give the stochastic trend a drift.
    fixed : dict, optional
        Values that are known: "df", "scale", "gain", and all of the phi or all of the psi
        coefficients. ``fixed={"df": 1}`` gives Cauchy errors.
    max_order : int
        The most lags and leads, together, that a criterion may choose.
    max_iterations : int
        The limit for each start.

    Returns
    -------
    MARFit

    Warns
    -----
    BubbleWarning
        If the errors look Gaussian, for lags and leads are then not identified; if they are off
        centre; if a root is on the edge of stationarity; or if the optimiser did not converge.

    Examples
    --------
    >>> import bubblekit as bk
    >>> oil = bk.datasets.load("wti")["1995-03":"2014-10"]
    >>> fit = bk.fit_mar(oil, causal=1, noncausal=1, trend="stochastic")
    >>> fit.params[["phi1", "psi1"]].round(2).tolist()
    [0.28, 0.92]
    """
    max_iterations = integer("max_iterations", max_iterations, 1)
    common = replace(_trend(trend, degree, smoothing, drift), max_iterations=max_iterations)
    criterion, orders = _candidate_orders(causal, noncausal, max_order)
    specs = [replace(common, causal=r, noncausal=s) for r, s in orders]
    specs = [replace(spec, fixed=_checked_values(fixed, spec)) for spec in specs]
    series = checked(y, max(spec.minimum_length for spec in specs)).to_series()
    estimates = [Likelihood(series.to_numpy(), spec).maximise() for spec in specs]
    best, selection = estimates[0], None
    if criterion:
        selection = _compare(estimates)
        best = estimates[int(selection[criterion].argmin())]
        selection = selection.sort_values(criterion, ignore_index=True)
    spec, errors = best.likelihood.spec, best.standard_errors()
    _warn_if_doubtful(best, is_peak=errors is not None)
    shown = [name for name in spec.names if name != "gain" or trend == "stochastic"]
    return MARFit(
        method=f"{'MARST' if trend == 'stochastic' else 'MAR'}({spec.causal}, {spec.noncausal})",
        series=series,
        settings={
            "causal": spec.causal,
            "noncausal": spec.noncausal,
            "criterion": criterion,
            "trend": trend,
            "degree": spec.degree if trend == "polynomial" else None,
            "smoothing": spec.smoothing if trend == "hp" else None,
            "drift": drift or None,
            "fixed": spec.fixed or None,
        },
        params=pd.Series(best.params, shown, name="estimate"),
        standard_errors=pd.Series(errors, spec.names, float, name="standard error")[shown],
        loglikelihood=best.loglikelihood,
        converged=best.converged,
        selection=selection,
        _estimate=best,
    )


def _trend(
    trend: str | None, degree: int | None, smoothing: float | None, drift: bool
) -> Specification:
    spec = Specification(0, 0, choice("trend", trend, TRENDS))
    for name, given, owner in (
        ("degree", degree is not None, "polynomial"),
        ("smoothing", smoothing is not None, "hp"),
        ("drift", choice("drift", drift, (False, True)), "stochastic"),
    ):
        if given and trend != owner:
            raise InputError(f'{name} applies to trend="{owner}" only.')
    if trend == "polynomial":
        return replace(spec, degree=1 if degree is None else integer("degree", degree, 0, 10))
    if smoothing is not None:
        return replace(spec, smoothing=number("smoothing", smoothing, 0))
    return replace(spec, drift=bool(drift))


def _candidate_orders(
    causal: int | str, noncausal: int | str, max_order: int
) -> tuple[str | None, list[tuple[int, ...]]]:
    max_order = integer("max_order", max_order, 1, MAX_ORDER)
    criteria, ranges = set(), []
    for name, order in (("causal", causal), ("noncausal", noncausal)):
        if isinstance(order, str):
            criteria.add(choice(f"{name}, if not a whole number,", order, ("aic", "bic")))
            ranges.append(list(range(max_order + 1)))
        else:
            ranges.append([integer(name, order, 0, MAX_ORDER)])
    if len(criteria) > 1:
        raise InputError('Choose both orders by one criterion: "aic" or "bic", not one each.')
    orders = [pair for pair in product(*ranges) if not criteria or sum(pair) <= max_order]
    if not orders:
        raise InputError(f"The order that you gave is above max_order={max_order}. Raise that.")
    return next(iter(criteria), None), orders


def _checked_values(fixed: Mapping[str, float] | None, spec: Specification) -> dict[str, float]:
    if fixed is None:
        return {}
    if not isinstance(fixed, Mapping | pd.Series):
        raise InputError(f'fixed must map names to values, as in {{"df": 1}}, not {fixed!r}.')
    allowed = [*spec.names[: spec.causal + spec.noncausal], "scale", "df"]
    allowed += ["gain"] if spec.trend == "stochastic" else []
    ranges = {"scale": (0, math.inf), "df": (DF_RANGE[0], math.inf), "gain": (0, MAX_GAIN)}
    values = {}
    for name, value in fixed.items():
        choice(f"A fixed name in a MAR({spec.causal}, {spec.noncausal})", name, allowed)
        values[name] = number(name, value, *ranges.get(name, ()), closed=name != "scale")
    for prefix in ("phi", "psi"):
        names = [name for name in allowed if name.startswith(prefix)]
        known = [values[name] for name in names if name in values]
        if 0 < len(known) < len(names):
            raise InputError(f"Fix all of {', '.join(names)}, or none of them.")
        stationary_coefficients(prefix, known)
    return values


def _compare(estimates: list[Estimate]) -> pd.DataFrame:
    terms = np.array([estimate.log_densities() for estimate in estimates])
    shared = terms[:, np.isfinite(terms).all(axis=0)]
    heights, sizes = shared.sum(axis=1), np.array([estimate.estimated for estimate in estimates])
    return pd.DataFrame(
        {
            "causal": [estimate.likelihood.r for estimate in estimates],
            "noncausal": [estimate.likelihood.s for estimate in estimates],
            "loglikelihood": heights,
            "aic": 2 * sizes - 2 * heights,
            "bic": math.log(shared.shape[1]) * sizes - 2 * heights,
            "converged": [estimate.converged for estimate in estimates],
        }
    )


def _warn_if_doubtful(estimate: Estimate, is_peak: bool) -> None:
    spec = estimate.likelihood.spec
    if not estimate.converged:
        warn(
            f"The optimiser did not converge within max_iterations={spec.max_iterations}, so the "
            "estimates may not be the maximum. Raise the limit, or try lower orders or another "
            "trend."
        )
    elif not is_peak:
        warn("The likelihood is flat here, so there are no standard errors. Try lower orders.")
    if estimate.near_unit_root:
        warn(
            "A root is on the edge of stationarity for a sample of this length, so the series may "
            'have a trend that the model lacks. Try another, such as trend="stochastic".'
        )
    if estimate.looks_gaussian:
        warn(
            "The errors look Gaussian: Student t errors do not fit significantly better. Lags and "
            "leads then cannot be told apart, so the model is not identified and its bubble test "
            "is unreliable. Use a longer sample, or a unit-root test such as gsadf."
        )
    residuals = estimate.paths["residual"][np.isfinite(estimate.paths["residual"])]
    if abs(np.sign(residuals).sum()) > 4 * math.sqrt(len(residuals)):
        remedy = "drift=True" if spec.trend == "stochastic" and not spec.drift else "another trend"
        warn(
            f"{np.mean(residuals > 0):.0%} of the residuals are positive, but the model's errors "
            f"are centred on zero. Try {remedy if spec.trend else 'a trend, or a constant'}."
        )
