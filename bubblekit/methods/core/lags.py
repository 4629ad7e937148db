"""From the `lags` and `min_window` arguments to a window engine."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ...arguments import choice, integer
from ...errors import InputError
from .engine import Windows, default_min_window
from .guard import as_rows, require_defined

# An engine never changes, and checking a new one takes a tenth of a short test's time.
_fixed = functools.lru_cache(maxsize=64)(Windows)


def resolve_windows(
    values: np.ndarray,
    min_window: int | None,
    lags: int | str,
    max_lags: int | None = None,
    per_window: bool = False,
    lag_level: float = 0.10,
) -> tuple[Windows, dict[str, Any]]:
    """The engine for these arguments, and the settings that a result reports."""
    length = len(values)
    if isinstance(min_window, float) and 0 < min_window < 1:
        raise InputError(
            f"The window counts observations, so {min_window} is too small. For that share of "
            f"this sample, pass {math.floor(min_window * length)}."
        )
    window = default_min_window(length) if min_window is None else min_window
    window = integer("The window", window, 1)
    if not isinstance(lags, str):
        if per_window or max_lags is not None:
            raise InputError('max_lags and per_window need a rule: lags="aic", "bic" or "t-stat".')
        engine = _fixed(window, integer("lags", lags))
        return engine, {"min_window": window, "lags": engine.lags}

    choice("lags, if not a whole number,", lags, ("aic", "bic", "t-stat"))
    if max_lags is None:
        # Schwert's rule, as in statsmodels; short windows must keep some degrees of freedom.
        room = length // 2 - 2 if window == length else window // 3 - 1
        max_lags = max(min(math.ceil(12 * (length / 100) ** 0.25), room), 0)
    engine = Windows(window, integer("max_lags", max_lags), lags, lag_level)
    settings = {"min_window": window, "lags": "per window", "lag_rule": lags, "max_lags": max_lags}
    if lags == "t-stat":
        settings["lag_level"] = lag_level
    if per_window:
        return engine, settings
    chosen = Windows(length, engine.lags, lags, lag_level, output="lags").adf(values)
    require_defined(chosen)
    return Windows(window, int(chosen)), {**settings, "lags": int(chosen)}


def with_chosen_lags(
    compute: Callable[[np.ndarray, int], np.ndarray],
    paths: Any,
    rule: str,
    min_window: int | None = None,
    max_lags: int | None = None,
) -> np.ndarray:
    """``compute(path, lags)`` for each path, with the lags that a test would choose for it."""
    values = np.array(
        [
            compute(path, resolve_windows(path, min_window or len(path), rule, max_lags)[0].lags)
            for path in as_rows(paths, 4)
        ]
    )
    return values.reshape(*np.shape(paths)[:-1], -1)
