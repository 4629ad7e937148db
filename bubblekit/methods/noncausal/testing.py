"""Running the MAR bubble test on a fitted model: at one date, or at every date."""

import os
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from tqdm import tqdm

from ...arguments import choice, integer, number
from ...errors import InputError, warn
from ...series import format_label, positions_of
from ...simulation.noncausal import impulse_response
from ...simulation.nulls import REPORTED_LEVELS
from ...simulation.seeds import Seed
from ..core.driver import simulation_settings
from .estimation import Estimate, Likelihood
from .null import MARNull, look_ahead
from .outcomes import MARTest, percent, periods
from .scenarios import CrashBound, MARFrontiers, MARGrid

PARAMETERS = ("estimated", "known")


class Vantage:
    """What is known at the date `at`, and the tests of `MARFit` that can be run there."""

    def __init__(
        self,
        estimate: Estimate,
        series: pd.Series,
        at: Any,
        method: str,
        reps: int,
        seed: Seed,
        parameters: str = "known",
    ) -> None:
        stop = _position(series.index, at, estimate.likelihood.r + 1) + 1
        self.estimate, self.method, self.reps, self.seed = estimate, method, reps, seed
        self.parameters = choice("parameters", parameters, PARAMETERS)
        self.series, self.later = series.iloc[:stop], series.iloc[stop:]
        self.v = estimate.paths["noncausal"][:stop]
        self.origin = format_label(series.index[stop - 1 - look_ahead(method)], series.index)

    def test(self, tail: float | None, shock: float | None, horizon: int) -> MARTest:
        """One bubble, whose size is given by `tail` or by `shock`."""
        null, method = self._null(horizon), self.method
        if shock is None:
            tail = 0.001 if tail is None else tail
            shock, null = null.shock(tail), for_tail(null, self.estimate, tail, self.parameters)
        elif tail is None:
            self.parameters = "known"
            tail = float(null.tail(number("shock", shock, 0)))
        else:
            raise InputError("Give the bubble's size as tail or as shock, not as both.")
        probabilities = np.linspace(0.02, 0.98, 193)
        cutoffs = null.quantile(REPORTED_LEVELS, horizon, method).tolist()
        draws = None if null.is_exact(method) else null.null_statistics(horizon, method)
        return MARTest(
            **self._fields("MAR bubble test", null, tail=float(f"{tail:.6g}"), horizon=horizon),
            null=f"a bubble is under way: a shock of {shock:.4g} (the fitted top {percent(tail)}) "
            f"peaks {periods(horizon)} after {self.origin}",
            alternative="a smaller or a later bubble, or none",
            statistic=float(null.statistic(self.v, shock, horizon, method)),
            pvalue=float(null.pvalue(self.v, shock, horizon, method)),
            critical_values=dict(zip(REPORTED_LEVELS, cutoffs, strict=True)),
            null_statistics=draws,
            null_quantiles=pd.Series(null.quantile(probabilities, horizon, method), probabilities),
            shock=shock,
            power=null.power(shock, horizon, method),
        )

    def grid(self, tails: Any, horizons: Any) -> MARGrid:
        """Each pair of a tail and a horizon."""
        horizons = _horizons(horizons)
        null = self._null(horizons[-1])
        fields = self._fields("MAR bubble grid", null)
        return MARGrid(**fields, origin=self.origin, pvalues=self._pvalues(null, tails, horizons))

    def frontiers(self, tails: Any, horizons: Any, level: float) -> MARFrontiers:
        """The last bubbles that are not rejected, by size and by horizon."""
        horizons = _horizons(horizons)
        null = self._null(horizons[-1])
        largest = np.array([null.largest_shock(self.v, h, self.method, level) for h in horizons])
        kept = self._pvalues(null, tails, horizons) > level
        return MARFrontiers(
            **self._fields("MAR bubble frontiers", null, level=level),
            origin=self.origin,
            largest_bubble=pd.DataFrame({"shock": largest, "tail": null.tail(largest)}, horizons),
            earliest_peak=kept.idxmax(axis=1).astype("Int64").where(kept.any(axis=1)),
        )

    def crash_bound(self, horizons: Any, levels: Any) -> CrashBound:
        """The largest bubbles, as prices."""
        horizons = _horizons(horizons)
        levels = _axis("level", levels, lambda level: number("level", level, 0, 1)).sort_values()
        null, index = self._null(horizons[-1]), pd.MultiIndex.from_product([levels, horizons])
        trend, rows = float(self.estimate.paths["trend"][len(self.v) - 1]), []
        for level, horizon in index:
            shock = null.largest_shock(self.v, horizon, self.method, level)
            steps = horizon - look_ahead(self.method)
            height = self._height_at_peak(steps, shock)
            # After the peak a stochastic trend takes up the share `gain` of the shock for good.
            fall = height - self.estimate.params["gain"] * shock if np.isfinite(shock) else height
            rows.append((steps, shock, trend + self._trend_growth(steps) + height, max(fall, 0.0)))
        return CrashBound(
            **self._fields("MAR crash bound", null),
            origin=self.origin,
            bounds=pd.DataFrame(rows, index, ["steps", "shock", "peak", "crash"]),
            trend=trend,
            later=self.later.iloc[: horizons[-1]],
        )

    def _null(self, max_horizon: int) -> MARNull:
        return null_for(self.estimate, max_horizon, self.reps, self.seed)

    def _fields(self, title: str, null: MARNull, **settings: Any) -> dict[str, Any]:
        blurred = self.parameters == "estimated" and self.estimate.tail_covariance.any()
        settings = {"method": self.method, **settings, "parameters": self.parameters}
        if blurred or not null.is_exact(self.method):
            settings |= simulation_settings(self.reps, self.seed)
        return {"method": title, "series": self.series, "settings": settings}

    def _pvalues(self, null: MARNull, tails: Any, horizons: pd.Index) -> pd.DataFrame:
        tails = _axis("tail", tails, lambda tail: number("tail", tail, 0, 0.5))
        rows = []
        for tail in tails:
            shock, law = null.shock(tail), for_tail(null, self.estimate, tail, self.parameters)
            rows.append([float(law.pvalue(self.v, shock, h, self.method)) for h in horizons])
        return pd.DataFrame(rows, tails, horizons)

    def _trend_growth(self, steps: int) -> float:
        """How far a drift or a polynomial carries the trend in `steps` periods."""
        likelihood, now = self.estimate.likelihood, len(self.v) - 1
        if likelihood.spec.trend != "polynomial":
            return self.estimate.params.get("drift", 0.0) * steps
        curve = np.polynomial.Legendre(
            self.estimate.coefficients("trend"), (0, len(likelihood.z) - 1)
        )
        return float(curve(now + steps) - curve(now))

    def _height_at_peak(self, steps: int, shock: float) -> float:
        """The detrended series `steps` from now, if `shock` is the only error to come."""
        if np.isinf(shock) and steps:
            return np.inf
        phi, psi = self.estimate.coefficients("phi"), self.estimate.coefficients("psi")
        path = list(self.estimate.paths["detrended"][: len(self.v)])
        for weight in impulse_response(psi, steps)[::-1]:
            path.append(weight * shock + phi @ path[: -len(phi) - 1 : -1])
        return float(path[-1])


def null_for(estimate: Estimate, max_horizon: int, reps: int, seed: Seed) -> MARNull:
    """The null distribution at the estimates."""
    psi, df, scale = estimate.coefficients("psi"), estimate.params["df"], estimate.params["scale"]
    return MARNull(psi, df, scale, max_horizon=max_horizon, reps=reps, seed=seed)


def for_tail(null: MARNull, estimate: Estimate, tail: float, parameters: str) -> MARNull:
    """The null distribution of a bubble that is named by its tail probability."""
    if choice("parameters", parameters, PARAMETERS) == "known":
        return null
    return null.with_estimated_tail(tail, estimate.tail_covariance)


def pvalues_by_date(
    estimate: Estimate,
    tail: float,
    horizon: int,
    method: str,
    training: int | None,
    reps: int,
    seed: Seed,
    parameters: str = "estimated",
) -> np.ndarray:
    """The p-value at each last observation; NaN where there is none."""
    values, spec = estimate.likelihood.values, estimate.likelihood.spec
    pvalues, ahead = np.full(len(values), np.nan), look_ahead(method)
    if training is None:
        null = for_tail(null_for(estimate, horizon, reps, seed), estimate, tail, parameters)
        v = estimate.paths["noncausal"][spec.causal :]
        windows = np.lib.stride_tricks.sliding_window_view(v, 1 + ahead)
        pvalues[-len(windows) :] = null.pvalue(windows, null.shock(tail), horizon, method)
        return pvalues
    stops = range(integer("training", training, spec.minimum_length, len(values)), len(values) + 1)
    doubtful, quiet = 0, bool(os.environ.get("TQDM_DISABLE"))
    for stop in tqdm(stops, desc="Refitting", unit="date", delay=2, leave=False, disable=quiet):
        refit = Likelihood(values[:stop], spec).maximise()
        null = for_tail(null_for(refit, horizon, reps, seed), refit, tail, parameters)
        pvalues[stop - 1] = null.pvalue(refit.paths["noncausal"], null.shock(tail), horizon, method)
        doubtful += not refit.converged or refit.near_unit_root or refit.looks_gaussian
    if doubtful:
        warn(
            f"At {doubtful} of {len(stops)} dates the fit did not converge, was near a unit root "
            "or had errors that look Gaussian, so those p-values are doubtful. Raise training."
        )
    return pvalues


def _position(index: pd.Index, label: Any, earliest: int) -> int:
    """Where `label` lies; None is the end, and a month of daily data means its last day."""
    if label is None:
        return len(index) - 1
    found = positions_of(label, index)
    if not found.size or found[-1] < earliest:
        first, last = (format_label(index[place], index) for place in (earliest, -1))
        raise InputError(f"at must be a label of the series from {first} to {last}, not {label!r}.")
    return int(found[-1])


def _axis(name: str, values: Any, check: Callable[[Any], float]) -> pd.Index:
    checked = [check(value) for value in (values if np.iterable(values) else [values])]
    if not checked:
        raise InputError(f"{name}s is empty. Give one {name} or more.")
    return pd.Index(checked, name=name).unique()


def _horizons(horizons: Any) -> pd.Index:
    return _axis("horizon", horizons, lambda h: integer("horizon", h, 1)).sort_values()
