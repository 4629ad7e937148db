"""Right-tailed ADF tests: on the whole sample, and on forward, rolling and all windows."""

from typing import Any

from ...arguments import either
from ...results import TestResult
from ...simulation.seeds import Seed
from .driver import Driver
from .engine import Windows
from .guard import checked
from .recursive import RecursiveResult
from .registry import register


@register("adf", "phillips2011", forwards=Driver)
def adf(
    y: Any,
    lags: int | str = 0,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    drift: float = 1.0,
    eta: float = 1.0,
    **options: Any,
) -> TestResult:
    """The right-tailed augmented Dickey-Fuller test on the whole sample.

    This is the t-ratio (9) of Skrobotov's (2022) review, from regression (8). It detects a bubble
    that is still growing, and usually misses one that has collapsed. The parameters are those of
    `gsadf`.

    Returns
    -------
    TestResult

    Examples
    --------
    >>> import bubblekit as bk
    >>> nasdaq = bk.datasets.load("nasdaq")
    >>> bk.adf(nasdaq[:"2000-02"]).rejects(), bk.adf(nasdaq[:"2002-12"]).rejects()
    (True, False)
    """
    test = Driver(y, lags, None, inference, reps, seed, "sample", False, drift, eta, **options)
    del test.settings["min_window"]
    fields = test.infer(test.windows.adf)
    return TestResult(method="ADF test", alternative="an explosive root", **fields)


@register("sadf", "phillips2011", forwards=Driver)
def sadf(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    per_window: bool = False,
    drift: float = 1.0,
    eta: float = 1.0,
    null_lags: int | None = None,
    **options: Any,
) -> RecursiveResult:
    """The sup ADF test of Phillips, Wu and Yu (2011), on windows from the first observation.

    This is equation (11) of Skrobotov's (2022) review. The parameters are those of `gsadf`.

    Returns
    -------
    RecursiveResult
        Its `sequence` is the forward ADF statistic. `episodes` dates by the PWY rule (45), or
        with ``rule="sequential"`` by the sequential one.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.sadf(bk.datasets.load("nasdaq"))
    >>> result.rejects(), result.label(result.sequence.idxmax())
    (True, '2000-02')
    """
    test = Driver(
        y, lags, min_window, inference, reps, seed, "window", per_window, drift, eta, **options
    )
    forward, null = test.windows.forward, _null_windows(test, null_lags).forward
    return test.sup(
        forward,
        "SADF test",
        "Forward ADF",
        "pwy",
        null_sequence=null,
        forward=null,
        restart=forward,
    )


@register("gsadf", "phillips2015", forwards=Driver)
def gsadf(
    y: Any,
    lags: int | str = 0,
    min_window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    per_window: bool = False,
    drift: float = 1.0,
    eta: float = 1.0,
    null_lags: int | None = None,
    **options: Any,
) -> RecursiveResult:
    """The generalised sup ADF test of Phillips, Shi and Yu (2015), on all windows.

    This is equation (16) of Skrobotov's (2022) review, whose numbering is used below.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        Prices, log prices or a ratio to fundamentals, oldest first; at most 100,000 of them.
    lags : int or {"aic", "bic", "t-stat"}
        Lagged changes in regression (8), or a rule that chooses their number. "t-stat" goes from
        general to specific.
    min_window : int, optional
        The fewest observations in a window. By default floor((0.01 + 1.8 / sqrt(T)) T).
    inference : {"monte-carlo", "wild", "sieve", "composite", None}
        Where critical values come from. "monte-carlo" simulates the random walk (12). "wild"
        (Algorithm 1) allows changing volatility, "sieve" serial correlation, and "composite"
        (Algorithm 2) both, with `lags` as the order. None gives the statistics alone.
    reps : int
        Simulated or bootstrapped series.
    seed : int or numpy.random.Generator
    max_lags : int, optional
        The most that a rule may choose. By default 12 (T / 100)^(1/4), and less than a third of
        `min_window`.
    per_window : bool
        Apply the rule in each window, as Phillips, Wu and Yu do, and so in each simulated series.
        Otherwise it is applied once, to the whole sample, and the simulation keeps that order.
    lag_level : float
        The two-sided level of the "t-stat" rule: 0.10 in statsmodels, 0.05 in Phillips, Wu and Yu.
    drift, eta : float
        The Monte Carlo null has a drift of drift / T**eta standard deviations.
    multipliers : {"normal", "rademacher", "skewed"}
        The weights of the wild and composite bootstraps; "skewed" are those of Hafner (2020).
        Normal weights make GSADF cautious: at T = 200 a 5% test can reject only 2% of random
        walks. "rademacher" keeps it near 5%.
    sieve_order : int or {"aic", "bic"}, optional
        The order of the sieve's autoregression. By default by BIC, and no lower than `lags`.
    null_lags : int, optional
        Other lags for the simulated series than for the data. Algorithm 1 as printed uses 0. That
        is right in large samples only: lags widen the statistic's distribution in short windows,
        so the test then rejects too often.
    horizon : int, optional
        The number of dates over which the "familywise" threshold limits false alarms: T_b in
        Algorithm 2. By default all. The p-value always concerns the whole sample.

    Returns
    -------
    RecursiveResult
        Its `sequence` is the BSADF statistic, and `episodes` dates by the PSY rule (47)-(48).

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.gsadf(bk.datasets.load("nasdaq"))
    >>> result.rejects()
    True
    >>> list(result.episodes().columns)
    ['start', 'peak', 'end', 'duration', 'direction', 'ongoing']
    """
    test = Driver(
        y, lags, min_window, inference, reps, seed, "window", per_window, drift, eta, **options
    )
    null = _null_windows(test, null_lags)
    return test.sup(
        test.windows.backward, "GSADF test", "BSADF", "psy",
        null_sequence=null.backward, forward=null.forward, both=null.both,
    )  # fmt: skip


@register("rolling-adf", "phillips2011", forwards=Driver)
def rolling_adf(
    y: Any,
    lags: int | str = 0,
    window: int | None = None,
    inference: str | None = "monte-carlo",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    min_window: int | None = None,
    per_window: bool = False,
    drift: float = 1.0,
    eta: float = 1.0,
    **options: Any,
) -> RecursiveResult:
    """ADF tests on a moving window of fixed length, as in Phillips, Wu and Yu (2011).

    The statistic is the largest t-ratio (9) of Skrobotov's (2022) review over all windows of
    `window` observations: by default a fifth of the sample, as in the paper, but no fewer than
    ten. `min_window` is the same option. The others are those of `gsadf`.

    Returns
    -------
    RecursiveResult
        Its `sequence` is dated by each window's last observation.

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.rolling_adf(bk.datasets.load("nasdaq"), window=60, inference=None)
    >>> result.label(result.sequence.idxmax())
    '2000-02'
    """
    y, window = checked(y), either("min_window", min_window, "window", window)
    window = max(len(y.values) // 5, 10) if window is None else window
    test = Driver(
        y, lags, window, inference, reps, seed, "window", per_window, drift, eta, **options
    )
    test.settings = {"window": test.settings.pop("min_window"), **test.settings}
    return test.sup(test.windows.rolling, "Rolling ADF test", "Rolling ADF", "rolling")


def _null_windows(test: Driver, null_lags: int | None) -> Windows:
    if null_lags is None:
        return test.windows
    test.settings["null_lags"] = null_lags
    return Windows(test.min_window, null_lags)
