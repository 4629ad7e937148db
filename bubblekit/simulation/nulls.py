"""Null distributions: p-values, critical values and dating thresholds, cached on disk."""

import math
from collections.abc import Callable
from contextvars import ContextVar
from dataclasses import dataclass, field
from functools import partial
from numbers import Integral
from typing import Any

import numpy as np

from ..arguments import integer
from ..errors import InputError, warn
from ..kernels.sorting import COLUMNS, column_quantiles
from ..kernels.walks import copy_rows
from ..progress import nested
from . import store
from .executors import Threads, worker_count
from .fingerprint import fingerprint
from .runner import Until, monte_carlo, require_room
from .schemes import RandomWalk, Scheme
from .seeds import Seed

# A function of many paths at once, one in each row.
Statistic = Callable[[np.ndarray], np.ndarray]
Pair = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]

REPORTED_LEVELS = (0.10, 0.05, 0.01)
# Thresholds are kept at these levels only, so that a result needs O(T) memory.
LEVELS = (0.2, 0.1, 0.05, 0.04, 0.025, 0.01, 0.005, 0.001)
_PROBABILITIES = 1 - np.array(LEVELS)

# True while a statistic is computed on null paths, for which single precision is enough.
simulating: ContextVar[bool] = ContextVar("simulating", default=False)


@dataclass(frozen=True, eq=False)
class Null:
    """A right-tailed statistic's simulated values, and thresholds with a row for each level.

    `stopped` says that drawing ended early, because the p-value was clearly large.
    """

    statistics: np.ndarray
    thresholds: dict[str, np.ndarray] = field(default_factory=dict)
    stopped: bool = False

    def pvalue(self, statistic: float) -> float:
        """The share of draws at least as large, counting the observed value as one of them.

        After an early stop it is the plain share, as in Besag and Clifford's rule.
        """
        larger, draws = int(np.sum(self.statistics >= statistic)), len(self.statistics)
        if self.stopped and larger:
            return larger / draws
        return (1 + larger) / (1 + draws)

    def critical_values(self) -> dict[float, float]:
        """The upper quantiles at the 10%, 5% and 1% levels."""
        values = np.quantile(self.statistics, [1 - level for level in REPORTED_LEVELS])
        return dict(zip(REPORTED_LEVELS, values.tolist(), strict=True))


def inference_fields(null: Null | None, statistic: float) -> dict[str, Any]:
    """The fields of a `TestResult` that follow from a null distribution."""
    if null is None:
        return {"statistic": statistic}
    return {
        "statistic": statistic,
        "pvalue": null.pvalue(statistic),
        "critical_values": null.critical_values(),
        "null_statistics": null.statistics,
    }


def simulate_null(
    statistic: Statistic,
    scheme: Scheme,
    length: int,
    reps: int,
    seed: Seed,
    observed: float | None = None,
) -> Null:
    """The null distribution of a statistic that gives one number for each path.

    With `observed`, only its p-value is wanted, and `reps` is the most that are drawn. By Besag
    and Clifford's sequential rule, drawing stops at the h-th draw that is at least as large; if
    that is draw number n, the p-value is h / n. Here h is just over 5% of `reps`. So a run stops
    only when all `reps` draws could not reject at 5%, and smaller p-values are the full run's.
    """
    reps = _checked_reps(reps, 8)
    if observed is None:
        return _load_or_compute(
            lambda: {"statistics": _draw(statistic, scheme, length, reps, seed)},
            scheme, reps, seed, statistic,
        )  # fmt: skip
    wanted = reps // 20 + 1

    def until(draws: np.ndarray) -> int | None:
        nonlocal wanted
        larger = np.flatnonzero(np.isfinite(draws) & (draws >= observed))
        wanted -= len(larger)
        return int(larger[wanted - 1]) + 1 if wanted <= 0 else None

    draws = _draw(statistic, scheme, length, reps, seed, until)
    return Null(_defined(draws), stopped=len(draws) < reps)


def simulate_sequence_null(
    sequence: Statistic,
    scheme: Scheme,
    length: int,
    reps: int,
    seed: Seed,
    forward: Statistic | None = None,
    horizon: int | None = None,
    both: Pair | None = None,
) -> Null:
    """The null distribution of a sequence's supremum, with thresholds for dating.

    The thresholds are "pointwise" (the sequence's quantile at each date), "familywise" (that of
    its maximum over the first `horizon` dates) and, if `forward` is given, "sadf" (that of the
    running maximum of `forward`). `both` may give `sequence` and `forward` in one quicker call.
    """
    names = ["pointwise"] if forward is None else ["pointwise", "sadf"]
    # Single precision is ample for a quantile, and halves the largest array.
    row = np.dtype([("largest", np.float64), ("by_date", np.float32, (len(names), length))])
    reps = _checked_reps(reps, row.itemsize)

    def record(paths: np.ndarray) -> np.ndarray:
        values, forwards = both(paths) if both else (sequence(paths), None)
        if np.shape(values) != (len(paths), length):
            raise InputError(
                f"The statistic must give a row of {length} dates for each of {len(paths)} paths, "
                f"not an array of shape {np.shape(values)}."
            )
        floats = _as_floats(rows := np.empty(len(paths), row))
        rows["largest"] = copy_rows(values, floats, 2, running=False)
        if forward is not None:
            if forwards is None:
                forwards = values if forward == sequence else forward(paths)
            copy_rows(forwards, floats, 2 + length, running=True)
        return rows

    def compute() -> dict[str, np.ndarray]:
        draws = _draw(record, scheme, length, reps, seed)
        quantiles = _upper_quantiles(_as_floats(draws))[:, 2:]
        arrays = dict(zip(names, map(np.copy, np.hsplit(quantiles, len(names))), strict=True))
        defined, largest = np.isfinite(arrays["pointwise"][0]), draws["largest"]
        if horizon is not None:
            largest = np.fmax.reduce(draws["by_date"][:, 0, : np.argmax(defined) + horizon], axis=1)
        largest = largest[np.isfinite(largest)]
        bounds = np.quantile(largest if largest.size else np.nan, _PROBABILITIES)
        familywise = np.where(defined, bounds[:, None], np.nan)
        pointwise = {"pointwise": arrays.pop("pointwise"), "familywise": familywise}
        return {"statistics": draws["largest"].copy(), **pointwise, **arrays}

    return _load_or_compute(compute, scheme, reps, seed, sequence, forward, horizon)


def _as_floats(rows: np.ndarray) -> np.ndarray:
    """Records as the plain array that kernels take. Their leading double fills two columns."""
    return rows.view(np.float32).reshape(len(rows), -1)


def _checked_reps(reps: int, row_bytes: int) -> int:
    reps = integer("reps", reps, 1)
    require_room(reps, row_bytes)
    if reps < 19:
        warn(f"With reps={reps} no p-value can reach 5%. Use some hundreds at least.")
    return reps


def _draw(
    statistic: Statistic,
    scheme: Scheme,
    length: int,
    reps: int,
    seed: Seed,
    until: Until | None = None,
) -> np.ndarray:
    return monte_carlo(
        partial(_null_block, statistic, scheme),
        reps,
        seed,
        block=min(max(50_000 // length // 8 * 8, 8), 128),
        checkpoint=False,
        label="Critical values" if until is None else "p-value",
        until=until,
    ).draws


def _null_block(
    statistic: Statistic, scheme: Scheme, rng: np.random.Generator, size: int
) -> np.ndarray:
    token = simulating.set(True)
    try:
        return statistic(scheme(rng, size))
    finally:
        simulating.reset(token)


def _upper_quantiles(draws: np.ndarray) -> np.ndarray:
    """Each column's quantiles at `LEVELS`, over the draws where it is defined."""
    quantiles = partial(column_quantiles, draws, _PROBABILITIES)
    if nested() or draws.size < 500_000:
        return quantiles()
    width = COLUMNS * math.ceil(draws.shape[1] / COLUMNS / (4 * worker_count()))
    with Threads(worker_count()) as pool:
        firsts = range(0, draws.shape[1], width)
        return np.hstack(list(pool.map(lambda first: quantiles(first, first + width), firsts)))


def _load_or_compute(
    compute: Callable[[], dict[str, np.ndarray]], scheme: Scheme, reps: int, seed: Seed, *key: Any
) -> Null:
    # A bootstrap holds traces of the user's data, and is seldom repeated: it is not kept.
    reusable = isinstance(scheme, RandomWalk) and isinstance(seed, Integral)
    folder = store.cache_folder() if reusable else None
    path = folder and folder / "nulls" / f"{fingerprint(scheme, reps, seed, key)}.npz"
    arrays = store.recall(path) if path else None
    if arrays is None:
        arrays = compute()
        if path:
            store.write(path, arrays)
            store.prune(path.parent)
    return Null(_defined(arrays.pop("statistics")), arrays)


def _defined(statistics: np.ndarray) -> np.ndarray:
    defined = np.isfinite(statistics)
    if not defined.any():
        raise InputError(
            "The statistic is undefined in every resampled series, because the data have too "
            'little variation. Use inference="monte-carlo", or a series that moves more often.'
        )
    if not defined.all():
        warn(
            f"The statistic is undefined in {np.sum(~defined)} of {len(defined)} draws; the rest "
            "are used."
        )
    return statistics[defined]
