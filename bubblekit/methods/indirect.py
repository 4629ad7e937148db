"""An autoregressive root corrected for bias by indirect inference, with its Cauchy interval."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..arguments import integer, number
from ..errors import InputError, warn
from ..results import Result
from ..series import as_series
from ..simulation.processes import autoregression
from ..simulation.runner import monte_carlo
from ..simulation.seeds import Seed, seed_sequence
from .core.driver import simulation_settings
from .core.engine import Windows
from .core.guard import require_defined


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IndirectRoot(Result):
    """The result of `indirect_root`.

    Attributes
    ----------
    root, least_squares : float
        The corrected estimate and the plain one.
    standard_error : float
        The Monte Carlo error of `root`, which falls with `reps`. It is not the sampling error.
    interval : tuple of float
        The confidence interval; NaN unless the root is above one.
    """

    root: float
    least_squares: float
    standard_error: float
    interval: tuple[float, float]

    def conclusion(self) -> str:
        """Whether the interval lies above one."""
        if self.interval[0] > 1:
            first, last = self.series.iloc[[0, -1]]
            return (
                "The root is above one: the series' distance from a fixed point grows by "
                f"{self.root - 1:.1%} an observation. That is not the growth of the price: the "
                f"series itself moved by {(last - first) / (len(self.series) - 1):.3g} an "
                "observation on average, which for a log price is its growth rate."
            )
        return "The estimate gives no evidence of a root above one."

    def _facts(self) -> dict[str, str]:
        facts = {"Least squares": f"{self.least_squares:.4f}", "Corrected": f"{self.root:.4f}"}
        if self.root > 1:
            facts["Interval"] = "[{:.4f}, {:.4f}]".format(*self.interval)
        return facts


def cauchy_interval(root: float, length: int, level: float = 0.05) -> tuple[float, float]:
    """The interval for an explosive root that follows from (59) of Skrobotov's (2022) review."""
    quantile = math.tan(math.pi * (1 - level) / 2)
    reach = quantile * (root**2 - 1) * math.exp(-length * math.log(root))
    return root - reach, root + reach


def indirect_root(y: Any, level: float = 0.05, reps: int = 10_000, seed: Seed = 0) -> IndirectRoot:
    """Estimate the root of an AR(1) by indirect inference, as in Phillips, Wu and Yu (2011).

    Least squares in regression (6) of Skrobotov's (2022) review is biased downward. This finds the
    root whose simulated Gaussian paths, started at zero, have the same mean estimate as the data.

    Parameters
    ----------
    y : list, array, or pandas or polars Series
        One regime only, such as an episode from its start to its peak.
    level : float
        The interval (59) has coverage 1 - level in large samples. It is too narrow where
        root**T is small, that is, in a short or mild episode.
    reps : int
        Simulated paths; the same shocks serve every trial root.
    seed : int or numpy.random.Generator

    Returns
    -------
    IndirectRoot

    Examples
    --------
    >>> import bubblekit as bk
    >>> fit = bk.indirect_root(bk.datasets.load("nasdaq")[:"2000-02"], reps=500)
    >>> fit.root > fit.least_squares > 1
    True
    """
    from scipy.optimize import brentq

    series = as_series(y)
    level, reps, length = number("level", level, 0, 1), integer("reps", reps, 2), len(series)
    engine = Windows(length, output="coefficient")
    estimate = 1 + float(engine.adf(series.to_numpy()))
    require_defined(estimate)
    common_seed = int(seed_sequence(seed).generate_state(1)[0])

    def simulated(root: float) -> Any:
        def estimates(rng: np.random.Generator, size: int) -> np.ndarray:
            return 1 + engine.adf(autoregression(length, size, root=root, seed=rng))

        return monte_carlo(estimates, reps, common_seed, block=256, checkpoint=False)

    # The bias is of order 1/T; the bracket is several times the largest that it can be.
    low, high = estimate - 5 / length, estimate + 15 / length
    if length * math.log(max(abs(low), abs(high))) > 300:
        raise InputError(
            f"A root of {estimate:.3f} over {length} observations overflows a simulation. "
            "Pass the explosive stretch alone."
        )
    root = brentq(lambda trial: simulated(trial).mean - estimate, low, high, xtol=1e-7)
    step = 0.1 / length
    slope = (simulated(root + step).mean - simulated(root - step).mean) / (2 * step)
    if root <= 1:
        warn(f"The corrected root is {root:.3f}. The Cauchy interval needs a root above one.")
    return IndirectRoot(
        method="Indirect inference for the root",
        series=series,
        settings={"level": level, **simulation_settings(reps, seed)},
        root=root,
        least_squares=estimate,
        standard_error=float(simulated(root).standard_error / slope),
        interval=cauchy_interval(root, length, level) if root > 1 else (np.nan, np.nan),
    )
