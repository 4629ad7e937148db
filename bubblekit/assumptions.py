"""Checks of a series against what a test's null assumes of it.

A bubble itself adds drift, momentum and large changes. So each check looks at what a smooth run-up
and one crash leave alone: second differences, ranks, or the sample without its best parts.
"""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd

# Standard errors beyond which a check speaks. Together they speak on about 1% of random walks.
_EVIDENCE = 2.9
_FEWEST = 40
# Neighbouring second differences share a change, which widens the variance of their ranks' sums.
_OVERLAP = 1.35


def _roughness(values: np.ndarray) -> np.ndarray:
    """The ranks of the absolute second differences, standardised."""
    ranks = pd.Series(np.abs(np.diff(values, 2))).rank().to_numpy()
    return (ranks - ranks.mean()) / (ranks.std() or 1.0)


def _percentage_moves(values: np.ndarray) -> str | None:
    if values.min() <= 0:
        return None
    levels = np.argsort(np.argsort(values[1:-1])).astype(float)
    levels = (levels - levels.mean()) / levels.std()
    raw, logged = (
        levels @ _roughness(v) / math.sqrt(_OVERLAP * len(levels)) for v in (values, np.log(values))
    )
    # Logs must help. For a series that is a log already, they change little.
    if raw < _EVIDENCE or abs(logged) > raw - 1.5:
        return None
    return (
        "The moves grow with the level, as when a raw price moves by percentages. The null has "
        "moves that do not, so ordinary growth looks explosive. Call bk.assess(y), or, if y is a "
        "raw price, test its log."
    )


def _drift(values: np.ndarray) -> str | None:
    changes = np.diff(values)
    spread, count = changes.std(), len(changes)
    tenths = np.add.reduceat(changes, np.arange(10) * count // 10)
    # Two bubbles can fill four tenths of the sample, so the other six must move the same way.
    rest = np.sort(np.sign(tenths.sum()) * tenths)[:6].sum()
    if abs(tenths.sum()) < 2.5 * spread * count**0.5 or rest < 1.5 * spread * (0.6 * count) ** 0.5:
        return None
    return (
        f"The series drifts, by {changes.mean() / spread:.2f} standard deviations a period, and "
        "not only in one run. The null has almost no drift. Call bk.assess(y) or bk.sadf_drift(y)."
    )


def _changing_volatility(values: np.ndarray) -> str | None:
    ranks, evidence = _roughness(values), 0.0
    for size in (len(ranks) // 4, math.isqrt(len(ranks))):
        blocks = len(ranks) // size
        sums = ranks[: blocks * size].reshape(blocks, size).sum(axis=1)
        ratio = np.var(sums, ddof=1) / (_OVERLAP * size)
        # Wilson and Hilferty's normal approximation to a chi-squared variable.
        noise = 2 / (9 * (blocks - 1))
        evidence = max(evidence, (ratio ** (1 / 3) - 1 + noise) / math.sqrt(noise))
    if evidence < _EVIDENCE - 0.3:
        return None
    return (
        "Volatility changes over the sample. The null holds it constant, so a turbulent spell can "
        'pass for a bubble. Call bk.assess(y), or bk.gsadf(y, inference="wild"); to monitor, '
        "bk.robust_cusum_monitor."
    )


def _momentum(values: np.ndarray) -> str | None:
    changes = np.diff(values)
    centred, turns = changes - changes.mean(), np.diff(changes)
    products, correlation = (
        centred[1:] * centred[:-1],
        centred[1:] @ centred[:-1] / (centred @ centred),
    )
    # Without momentum, second differences have a correlation of -1/2, whatever the local trend.
    local = 2 * turns[1:] * turns[:-1] + (turns[1:] ** 2 + turns[:-1] ** 2) / 2
    # Sums over a few neighbours have about the variance that their overlap gives the total.
    groups = np.add.reduceat(local - local.mean(), np.arange(0, len(local), 8))
    if products.sum() < _EVIDENCE * np.linalg.norm(products) or correlation < 0.15:
        return None
    # Noise in a measured index can hide that. Then most of the sample must show the momentum.
    moves, parts = changes - np.median(changes), np.arange(10) * len(products) // 10
    pairs, squares = moves[1:] * moves[:-1], (moves[1:] ** 2 + moves[:-1] ** 2) / 2
    tenths = np.add.reduceat(pairs, parts) / (np.add.reduceat(squares, parts) + 1e-300)
    widespread = np.sort(tenths)[:6].mean() * math.sqrt(0.6 * len(pairs)) > 2
    if local.sum() < 2.2 * np.linalg.norm(groups) and not widespread:
        return None
    return (
        f"The changes have momentum: each has a correlation of {correlation:.2f} with the last. "
        f"The null has none, so a long run can pass for a bubble. Call bk.assess(y), or "
        'bk.gsadf(y, lags="bic", inference="composite").'
    )


ASSUMPTIONS = {
    "additive moves": _percentage_moves,
    "no drift": _drift,
    "steady volatility": _changing_volatility,
    "no momentum": _momentum,
}


def lifted(settings: Mapping[str, Any]) -> set[str]:
    """The assumptions that a test's options free it from."""
    inference, get = settings.get("inference"), settings.get
    frees = {
        "steady volatility": inference in ("wild", "composite")
        or get("kind") == "studentised"
        or "bootstrap" in settings,
        "no momentum": inference == "sieve"
        or get("lags") not in (None, 0)
        or "lag_rule" in settings,
        "no drift": get("detrend") == "trend" or bool(get("demean")) or get("eta", 1) < 0.5,
    }
    return {name for name, free in frees.items() if free}


def broken_assumptions(
    values: np.ndarray, assumes: Collection[str] = tuple(ASSUMPTIONS)
) -> dict[str, str]:
    """Those of `assumes` that the data visibly break, each with its remedy.

    Under 40 observations nothing is checked. Silence does not show that an assumption holds.

    Examples
    --------
    >>> import bubblekit as bk
    >>> "additive moves" in broken_assumptions(bk.datasets.load("bitcoin").to_numpy())
    True
    """
    if len(values) < _FEWEST or not assumes:
        return {}
    values = np.asarray(values) / np.abs(values).max()
    percentages = _percentage_moves(values) if "additive moves" in assumes else None
    # Percentage moves would break the other assumptions too, so those are then judged in logs.
    values = np.log(values) if percentages else values
    found = {"additive moves": percentages}
    found |= {name: ASSUMPTIONS[name](values) for name in assumes if name not in found}
    return {name: text for name, text in found.items() if text}
