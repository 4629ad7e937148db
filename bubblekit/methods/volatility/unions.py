"""Unions of a sup ADF test and a robust one, on one wild bootstrap."""

from functools import partial
from typing import Any

from ...arguments import choice
from ...simulation.seeds import Seed
from ..core.unions import UnionResult, register_union, union_test
from ..core.unit_root import gsadf, sadf
from .signs import sign_gsadf, sign_sadf
from .weighted import sbz

_BOOTSTRAPS = ("wild", "composite")


@register_union("union-sadf-sbz", "phillips2011", "harvey2019", inferences=_BOOTSTRAPS)
def sbz_union(
    y: Any,
    inference: str = "wild",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    bandwidth: float | None = None,
    **options: Any,
) -> UnionResult:
    """Reject if SADF or SBZ does: the union of Harvey, Leybourne and Zu (2019).

    This is the statistic U that follows (38) in Skrobotov's (2022) review. Neither test is the
    more powerful under every pattern of volatility, and the union stays near the better one.

    Parameters
    ----------
    y, inference, reps, seed, bandwidth
        As for `sbz`.
    **options
        Passed to `union_test`, such as `level`, `min_window` or `multipliers`. With `lags` and
        ``inference="composite"``, both tests allow for serial correlation.

    Returns
    -------
    UnionResult

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.sbz_union(bk.datasets.load("nasdaq"))
    >>> result.members["exceeds"].to_dict()
    {'SADF': False, 'SBZ': True}
    """
    tests = {"SADF": sadf, "SBZ": partial(sbz, bandwidth=bandwidth)}
    return union_test(y, tests, inference, reps, seed, **options)


@register_union(
    "union-gsadf-sign", "phillips2015", "harvey2020sign", inferences=_BOOTSTRAPS,
    variants={"union-sadf-sign": {"generalised": False}},
)  # fmt: skip
def sign_union(
    y: Any,
    inference: str = "wild",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    generalised: bool = True,
    demean: bool = False,
    multipliers: str = "rademacher",
    **options: Any,
) -> UnionResult:
    """Reject if GSADF or sGSADF does: the union of Harvey, Leybourne and Zu (2020).

    It is built as the statistic U that follows (38) in Skrobotov's (2022) review. Signs do better
    when volatility falls, and prices when the bubble is strong.

    Parameters
    ----------
    y, reps, seed, demean
        As for `sign_gsadf`.
    inference : {"wild", "composite"}
        The test on prices needs a bootstrap that keeps their volatility.
    generalised : bool
        False joins SADF and sSADF instead.
    multipliers : {"rademacher", "normal"}
        The bootstrap's weights. The review's are normal, which makes GSADF too cautious: at
        T = 200 the union can then reject fewer than 3% of random walks at the 5% level.
    **options
        Passed to `union_test`, such as `level`, `min_window` or `lags`.

    Returns
    -------
    UnionResult

    Examples
    --------
    >>> import bubblekit as bk
    >>> list(bk.sign_union(bk.datasets.load("bitcoin"), reps=199).results)
    ['GSADF', 'sGSADF']
    """
    tests: dict[str, Any]
    if choice("generalised", generalised, (True, False)):
        tests = {"GSADF": gsadf, "sGSADF": partial(sign_gsadf, demean=demean)}
    else:
        tests = {"SADF": sadf, "sSADF": partial(sign_sadf, demean=demean)}
    return union_test(y, tests, inference, reps, seed, multipliers=multipliers, **options)
