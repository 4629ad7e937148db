"""Two tests on a whole panel: the mean of its BSADF statistics, and its common factor."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import choice
from ...errors import InputError
from ...simulation.schemes import RandomWalk, Scheme
from ...simulation.seeds import Seed
from ..core.driver import Driver, recursive_test
from ..core.engine import Windows
from ..core.lags import resolve_windows
from ..core.recursive import RecursiveResult
from ..core.registry import register
from .alignment import align_series
from .sieve import fit_factor_sieve, fit_sieve, summarised

INFERENCES = ("sieve", "monte-carlo", None)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PanelResult(RecursiveResult):
    """The result of `panel_gsadf`. Its `series` is the mean of the standardised series.

    Attributes
    ----------
    panel : pandas.DataFrame
        The aligned data.
    sequences : pandas.DataFrame
        Each series' own BSADF statistic by date.
    lags : pandas.Series
        Each series' lag order.
    """

    panel: pd.DataFrame
    sequences: pd.DataFrame
    lags: pd.Series

    def _facts(self) -> dict[str, str]:
        strongest = self.sequences.max().nlargest(3)
        listed = ", ".join(f"{name} ({value:.2f})" for name, value in strongest.items())
        return {"Series": str(self.panel.shape[1]), **super()._facts(), "Largest GSADF": listed}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CommonBubbleResult(RecursiveResult):
    """The result of `common_bubble`. Its `series` is the first principal component.

    Attributes
    ----------
    panel : pandas.DataFrame
        The aligned data.
    loadings : pandas.Series
        Each series' weight in the component. Their squares add up to one, and their sum is
        positive, so that the component rises with the panel.
    explained : float
        The component's share of the panel's variance.
    """

    panel: pd.DataFrame
    loadings: pd.Series
    explained: float

    def _facts(self) -> dict[str, str]:
        size = f"{self.panel.shape[1]}; the factor explains {self.explained:.0%} of their variance"
        return {"Series": size, **super()._facts()}


@register("panel-gsadf", "pavlidis2016", kind="other", inferences=INFERENCES, assumes=())
def panel_gsadf(
    panel: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "sieve",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    max_lags: int | None = None,
    drift: bool = True,
    sieve_order: int | str | None = None,
) -> PanelResult:
    """The panel GSADF test of Pavlidis et al. (2016).

    The statistic is the largest value of the panel's mean BSADF, where BSADF is equation (47) of
    Skrobotov's (2022) review. A rejection says that some series are explosive, not that all are.

    Parameters
    ----------
    panel : DataFrame, dict of series, or 2-D array
        One series in each column; see `align_series`.
    lags, min_window, reps, seed, max_lags
        As for `gsadf`. A rule chooses each series' lags separately.
    inference : {"sieve", "monte-carlo", None}
        "sieve" fits an autoregression to each series' changes, and resamples the residuals by
        whole dates, which keeps the dependence between series. It assumes a constant volatility.
        "monte-carlo" simulates independent random walks, and rejects far too often if the series
        are correlated.
    drift : bool
        Give each bootstrapped series its own mean change. This is conservative if the series
        have no drift. Without it the test is more powerful, but mistakes a trend for a bubble.
    sieve_order : int or {"aic", "bic"}, optional
        The order of every series' autoregression in the sieve. By default each one's is chosen by
        BIC, and is no lower than its `lags`. On house prices BIC can reach 8, and more momentum
        under the null raises the critical values.

    Returns
    -------
    PanelResult
        A `RecursiveResult` whose `sequence` is the mean BSADF. It adds `panel`, `sequences` (each
        series' BSADF) and `lags`.

    Examples
    --------
    >>> import bubblekit as bk
    >>> panel = bk.simulation.factor_panel(120, 8, c=1.0, noise_root=1.0, seed=0)
    >>> result = bk.panel_gsadf(panel, reps=199)
    >>> result.rejects(), result.sequences.shape
    (True, (120, 8))
    """
    frame = align_series(panel)
    values = _centred(frame.to_numpy(), standardise=True)
    fitted = [resolve_windows(column, min_window, lags, max_lags) for column in values.T]
    engines = [engine for engine, _ in fitted]
    orders = [engine.lags for engine in engines]
    settings = {**fitted[0][1], **_inference_settings(inference, drift, sieve_order)}
    if isinstance(lags, str):
        settings["lags"] = "by series"
    sequences = _bsadf(engines, values[None])[0]
    for name, sequence in zip(frame, sequences, strict=True):
        if np.isnan(sequence).all():
            raise InputError(
                f"Series {name!r} follows an exact line or curve, so it has no BSADF statistic. "
                "Leave it out of the panel."
            )
    scheme = None
    if inference is not None:
        panels = (
            fit_sieve(values, orders, drift, sieve_order)
            if inference == "sieve"
            else _walks(values.shape)
        )
        scheme = summarised(panels, lambda p: _mean_of_defined(_bsadf(engines, p)), values.size)
    return recursive_test(
        pd.Series(values.mean(axis=1), frame.index, name="Mean standardised series"),
        lambda _: _mean_of_defined(sequences[None]), scheme, reps, seed,
        null_sequence=np.asarray, result=PanelResult, settings=settings,
        method="Panel GSADF test", sequence_name="Mean BSADF",
        null="a unit root in every series", alternative="explosive episodes in some of them",
        panel=frame, sequences=pd.DataFrame(sequences.T, frame.index, frame.columns),
        lags=pd.Series(orders, frame.columns, name="lags"),
    )  # fmt: skip


@register("common-bubble", "chen2019", kind="other", inferences=INFERENCES, assumes=())
def common_bubble(
    panel: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "sieve",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    max_lags: int | None = None,
    drift: bool = True,
    sieve_order: int | str | None = None,
    standardise: bool = True,
) -> CommonBubbleResult:
    """The common-bubble test of Chen, Phillips and Shi (2019): GSADF on the leading factor.

    The null and the alternative are equations (63) and (64) of Skrobotov's (2022) review. The
    factor is the first principal component of the whole sample, so its dates use hindsight.

    Parameters
    ----------
    panel, lags, min_window, reps, seed, max_lags, drift, sieve_order
        As for `panel_gsadf`.
    inference : {"sieve", "monte-carlo", None}
        "sieve" bootstraps the factor and each series' remainder as `panel_gsadf` does, adds them
        up, and extracts the factor anew. "monte-carlo" is the paper's rule, the critical values
        of a single random walk. It needs every series to be stationary around the factor. If the
        series have unit roots of their own, their first component is smoother than a random walk,
        and the rule rejects far too often.
    standardise : bool
        Divide each series by its standard deviation. Otherwise the result depends on their units.

    Returns
    -------
    CommonBubbleResult
        A `RecursiveResult` whose `series` is the factor. It adds `panel`, `loadings` and
        `explained`.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.common_bubble(bk.simulation.factor_panel(120, 8, c=1.0, seed=0), reps=199)
    >>> result.rejects(), bool(result.episodes().ongoing.iloc[-1])
    (True, True)
    """
    frame = align_series(panel)
    values = _centred(frame.to_numpy(), choice("standardise", standardise, (True, False)))
    factor = first_components(values[None], standardise)[0]
    loadings = factor @ values / (factor @ factor)
    if loadings.sum() < 0:
        factor, loadings = -factor, -loadings
    series = pd.Series(factor, frame.index, name="First principal component")
    test = Driver(series, lags, min_window, inference, reps, seed, max_lags=max_lags)
    test.settings |= {
        "standardise": standardise,
        **_inference_settings(inference, drift, sieve_order),
    }
    if inference == "sieve":
        sieve = fit_factor_sieve(values, factor, loadings, test.lags, drift, sieve_order)
        test.scheme = summarised(
            sieve, partial(first_components, standardise=standardise), values.size
        )
    return test.sup(
        test.windows.backward, "Common bubble test", "BSADF", "psy", result=CommonBubbleResult,
        null="a unit root in the common factor", alternative="a common bubble",
        panel=frame, loadings=pd.Series(loadings, frame.columns, name="loading"),
        explained=float(factor @ factor / np.sum(values**2)),
    )  # fmt: skip


def first_components(panels: np.ndarray, standardise: bool) -> np.ndarray:
    """The first principal component, up to its sign, of panels shaped (draw, date, series)."""
    from scipy.linalg.lapack import dsyevr

    components = np.empty(panels.shape[:2])
    for component, panel in zip(components, panels, strict=True):
        panel = panel - panel.mean(axis=0)
        if standardise:
            # A resampled series that never moves stays at zero.
            panel /= np.sqrt(np.einsum("ti,ti->i", panel, panel) / len(panel)) + 1e-300
        is_tall = len(panel) >= panel.shape[1]
        gram = panel.T @ panel if is_tall else panel @ panel.T
        value, vector, *_ = dsyevr(gram, range="I", il=len(gram), iu=len(gram))
        component[:] = panel @ vector[:, 0] if is_tall else vector[:, 0] * np.sqrt(value[0])
    return components


def _centred(values: np.ndarray, standardise: bool) -> np.ndarray:
    centred = values - values.mean(axis=0)
    if standardise:
        centred /= np.abs(centred).max(axis=0)
        centred /= centred.std(axis=0)
    return centred


def _inference_settings(
    inference: str | None, drift: bool, order: int | str | None
) -> dict[str, Any]:
    choice("drift", drift, (True, False))
    if inference != "sieve" and (not drift or order is not None):
        raise InputError('drift applies to inference="sieve" only, and so does sieve_order.')
    return {
        "inference": inference,
        "drift": drift if inference == "sieve" else None,
        "sieve_order": order,
    }


def _walks(shape: tuple[int, ...]) -> Scheme:
    length, width = shape
    walk = RandomWalk(length)
    return lambda rng, size: walk(rng, size * width).reshape(size, width, length).swapaxes(1, 2)


def _bsadf(engines: list[Windows], panels: np.ndarray) -> np.ndarray:
    """BSADF shaped (draw, series, date), with one call for all series that share a lag order."""
    draws, length, width = panels.shape
    sequences = np.empty((draws, width, length))
    for engine in set(engines):
        members = [i for i, other in enumerate(engines) if other == engine]
        paths = panels.swapaxes(1, 2)[:, members].reshape(-1, length)
        sequences[:, members] = engine.backward(paths).reshape(draws, -1, length)
    return sequences


def _mean_of_defined(sequences: np.ndarray) -> np.ndarray:
    counts = np.isfinite(sequences).sum(axis=1)
    return np.nansum(sequences, axis=1) / np.where(counts, counts, np.nan)
