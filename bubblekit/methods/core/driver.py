"""The driver under every test: from its arguments to windows, a null and a result."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import integer
from ...errors import InputError
from ...series import Sample
from ...simulation.executors import watched, worker_count
from ...simulation.nulls import (
    Null,
    Pair,
    Statistic,
    inference_fields,
    simulate_null,
    simulate_sequence_null,
)
from ...simulation.schemes import INFERENCES, Scheme
from ...simulation.seeds import Seed
from .bootstraps import null_scheme
from .guard import checked, require_defined
from .lags import resolve_windows
from .recursive import RecursiveResult
from .registry import register

# The inferences that each option bears on, and the options' values when they are not given.
_NULL_OPTIONS = {
    "drift": ("monte-carlo",),
    "eta": ("monte-carlo",),
    "multipliers": ("wild", "composite"),
    "sieve_order": ("sieve",),
}
_DEFAULTS = (1.0, 1.0, "normal", None)
# From this length on, the statistic of the data alone can take a second.
_LONG_SERIES = 5000


class Driver:
    """One run of a test, which supplies its statistic to `sup` or `infer` and nothing else.

    The arguments are those of `gsadf`. `lags_in` says where the lags belong: in the regression on
    each "window", in one on the whole "sample", or only in the "bootstrap" that recolours the null.

    Attributes
    ----------
    sample : Sample
        The checked series; `values` are its numbers.
    min_window, lags : int
        As given, or as chosen.
    windows : Windows
        The regression that holds the lags.
    scheme : callable or None
        Draws null paths. A test with an inference of its own sets it.
    settings : dict
        What the result reports. A test adds its own options.
    """

    def __init__(
        self,
        y: Any,
        lags: int | str = 0,
        min_window: int | None = None,
        inference: str | None = None,
        reps: int = 2000,
        seed: Seed = 0,
        lags_in: str = "window",
        per_window: bool = False,
        drift: float = 1.0,
        eta: float = 1.0,
        *,
        max_lags: int | None = None,
        lag_level: float = 0.10,
        multipliers: str = "normal",
        sieve_order: int | str | None = None,
        horizon: int | None = None,
    ) -> None:
        self.sample, self.reps, self.seed, self.horizon = checked(y), reps, seed, horizon
        self.values = values = self.sample.values
        window = min_window if lags_in == "window" else len(values)
        self.windows, self.settings = resolve_windows(
            values, window, lags, max_lags, per_window, lag_level
        )
        if lags_in != "window":
            self.settings["min_window"] = resolve_windows(values, min_window, 0)[0].min_window
        self.min_window, self.lags = self.settings["min_window"], self.windows.lags
        if lags_in == "bootstrap" and lags != 0 and inference not in ("sieve", "composite"):
            raise InputError(
                "This statistic has no lag terms, so only a recoloured bootstrap can allow for "
                'serial correlation. Pass inference="composite" with lags.'
            )
        self.settings["inference"] = inference
        self.scheme: Scheme | None = None
        if inference is not None and inference in INFERENCES:
            order = self.lags
            if self.windows.rule and inference in ("sieve", "composite"):
                order = int(replace(self.windows, output="lags").adf(values))
            self.scheme = null_scheme(
                inference, values, order, drift=drift, eta=eta, weights=multipliers,
                order=sieve_order,
            )  # fmt: skip
        if (options := (drift, eta, multipliers, sieve_order)) != _DEFAULTS:
            self.settings |= _null_settings(inference, options)

    def sup(self, sequence: Statistic, method: str, name: str, rule: str, **more: Any) -> Any:
        """Test by the supremum of `sequence`, called `name`. `more` goes to `recursive_test`."""
        return recursive_test(
            self.sample, sequence, self.scheme, self.reps, self.seed, settings=self.settings,
            horizon=self.horizon, method=method, sequence_name=name, rule=rule, **more,
        )  # fmt: skip

    def infer(self, statistic: Statistic) -> dict[str, Any]:
        """The fields of a `TestResult`, for a statistic that gives one number for each path."""
        if self.horizon is not None:
            raise InputError("This test dates nothing by a threshold, so it takes no horizon.")
        observed, null = float(_observe(statistic, self.values, self.scheme, self.reps)), None
        require_defined(observed)
        if self.scheme is not None:
            null = simulate_null(statistic, self.scheme, len(self.values), self.reps, self.seed)
            self.settings |= simulation_settings(self.reps, self.seed)
        return {
            "series": self.sample,
            "settings": self.settings,
            **inference_fields(null, observed),
        }


def _null_settings(inference: str | None, options: tuple[Any, ...]) -> dict[str, Any]:
    """The options of the null that a result reports. One that would have no effect is refused."""
    given = dict(zip(_NULL_OPTIONS, options, strict=True))
    changed = [name for name, usual in zip(given, _DEFAULTS, strict=True) if given[name] != usual]
    for name in changed:
        if inference not in _NULL_OPTIONS[name]:
            kinds = '" and "'.join(_NULL_OPTIONS[name])
            raise InputError(f'The option {name} is for inference="{kinds}" only.')
    # These two make one drift, so both are shown.
    shown = ["drift", "eta"] if inference == "monte-carlo" else changed
    return {name: given[name] for name in shown}


def recursive_test(
    series: pd.Series | Sample,
    sequence: Statistic,
    scheme: Scheme | None,
    reps: int,
    seed: Seed,
    *,
    sequence_name: str,
    settings: dict[str, Any],
    null_sequence: Statistic | None = None,
    forward: Statistic | None = None,
    horizon: int | None = None,
    both: Pair | None = None,
    result: type[RecursiveResult] = RecursiveResult,
    **fields: Any,
) -> Any:
    """Run a sup test: compute `sequence` on the data and on paths from `scheme`.

    `sequence` maps paths in rows to statistics by date. `null_sequence` replaces it on the
    simulated paths. `forward`, `horizon` and `both` go to `simulate_sequence_null`, and `fields`
    to the `result`.
    """
    labels = series.labels if isinstance(series, Sample) else series.index
    values = _observe(sequence, np.asarray(series.values), scheme, reps)
    statistic, null = float(np.fmax.reduce(values)), None
    require_defined(statistic)
    settings = {**settings, "inference": settings.get("inference", getattr(scheme, "name", None))}
    if scheme is not None:
        if horizon is not None:
            dates = len(values) - int(np.argmax(np.isfinite(values)))
            horizon = integer("horizon", horizon, 1, dates)
        null = simulate_sequence_null(
            null_sequence or sequence, scheme, len(values), reps, seed, forward, horizon, both
        )
        settings |= {"horizon": horizon, **simulation_settings(reps, seed)}
    if settings["inference"] == "composite":
        fields.setdefault("default_threshold", "familywise")
    return result(
        series=series,
        settings=settings,
        sequence=Sample(values, labels, sequence_name),
        thresholds=null.thresholds if null else {},
        **inference_fields(null, statistic),
        **fields,
    )


def _observe(statistic: Statistic, values: np.ndarray, scheme: Scheme | None, reps: int) -> Any:
    """The statistic of the data. If that is slow, its pace gives a first estimate of the whole."""
    if len(values) < _LONG_SERIES:
        return statistic(values[None])[0]
    draws = 0 if scheme is None else integer("reps", reps, 1)
    return watched("Statistic", lambda: statistic(values[None])[0], draws / worker_count())


def sup_test(
    name: str, *cites: str, **entry: Any
) -> Callable[[Callable[..., np.ndarray]], Callable[..., RecursiveResult]]:
    """Make a whole test of a statistic, and enter it in the registry.

    The decorated ``statistic(paths, min_window, lags)`` takes a path in each row, and gives each
    one's value by date, NaN where there is none. The test rejects when the largest is large. It
    has the arguments of `gsadf`, and its inferences, thresholds, dates and plots.

    Parameters
    ----------
    name : str
        Its name in `available_tests` and in unions.
    *cites : str
        What a report should cite: keys of the book's bibliography, or references written out.
    **entry
        `inferences` or `assumes`, where the test has fewer than all.

    Examples
    --------
    The page for instructors has a whole one.
    """

    def decorate(statistic: Callable[..., np.ndarray]) -> Callable[..., RecursiveResult]:
        def test(
            y: Any,
            lags: int | str = 0,
            min_window: int | None = None,
            inference: str | None = "monte-carlo",
            reps: int = 2000,
            seed: Seed = 0,
            **options: Any,
        ) -> RecursiveResult:
            run = Driver(y, lags, min_window, inference, reps, seed, **options)
            sequence = partial(statistic, min_window=run.min_window, lags=run.lags)
            title = name[0].upper() + name[1:].replace("-", " ")
            return run.sup(sequence, f"{title} test", title, "psy")

        for attribute in ("__module__", "__name__", "__qualname__", "__doc__"):
            setattr(test, attribute, getattr(statistic, attribute))
        return register(name, *cites, forwards=Driver, **entry)(test)

    return decorate


def simulation_settings(reps: int, seed: Seed, null: Null | None = None) -> dict[str, Any]:
    """How a result reports its simulation: with `stopped_after` draws, if `null` ended early."""
    stopped = {"stopped_after": len(null.statistics)} if null and null.stopped else {}
    shown = "Generator" if isinstance(seed, np.random.Generator) else seed
    return {"reps": reps, **stopped, "seed": shown}
