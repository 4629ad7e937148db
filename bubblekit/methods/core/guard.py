"""The one guard for input: a user's series, or the paths of a simulation."""

import math
from typing import Any

import numpy as np

from ...errors import InputError
from ...series import Sample, as_sample

# Residuals below this share of the level are rounding errors.
_ROUNDING = 5e-14
_NO_NOISE = (
    "{} has no random variation: it follows an exact line or curve, or almost never moves. "
    "Test observed prices, not interpolated or fitted values."
)


def checked(y: Any, minimum: int = 10) -> Sample:
    """A list, array, Series or one-column frame as values and labels, if it can be tested."""
    if isinstance(y, Sample):
        return y
    sample = as_sample(y, minimum=minimum)
    require_noise(sample.values)
    return sample


def require_noise(values: np.ndarray, name: str = "The series") -> None:
    """Refuse an exact line or exponential, on which a ratio would measure only rounding."""
    if len(values) >= 4 and not _may_be_exact(*values[:4].tolist()):
        return
    # The start keeps its noise however far a bubble grows.
    if _is_exact(values[:12]) and _is_exact(values):
        raise InputError(_NO_NOISE.format(name))


def require_defined(statistic: float, name: str = "The series") -> None:
    """Refuse a series on which no regression has a residual."""
    if not math.isfinite(statistic):
        raise InputError(_NO_NOISE.format(name))


def as_rows(paths: Any, needed: int) -> np.ndarray:
    """One path, or one in each row, as the array that kernels take. It may be the caller's own."""
    try:
        rows = np.ascontiguousarray(paths, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError("paths must be numbers, with one series in each row.") from error
    rows = rows[None] if rows.ndim == 1 else rows
    if rows.ndim != 2 or np.count_nonzero(np.isfinite(rows)) < rows.size:
        raise InputError("paths must be finite numbers, with one series in each row.")
    if rows.shape[1] < needed:
        raise InputError(
            f"The series has {rows.shape[1]} observations, but one window needs {needed}. "
            "Use a shorter window or a longer sample."
        )
    # Contiguous, aligned and writable, so that each kernel is compiled for one type only.
    return rows if rows.flags.carray else rows.copy()


def _may_be_exact(a: float, b: float, c: float, d: float) -> bool:
    """Whether three changes have one ratio. This settles most series, at no cost."""
    unit = max(abs(a), abs(b), abs(c), abs(d)) or 1.0
    first, second, third = (b - a) / unit, (c - b) / unit, (d - c) / unit
    return abs(second * second - first * third) <= 1e-9 * (abs(first) + abs(second) + abs(third))


def _is_exact(values: np.ndarray) -> bool:
    """Whether each change is a linear function of the level before it."""
    values = values / (np.abs(values).max() or 1.0)
    levels = values[:-1] - values[:-1].sum() / (len(values) - 1)
    changes = values[1:] - values[:-1] - (values[-1] - values[0]) / (len(values) - 1)
    slope = levels @ changes / (levels @ levels or 1.0)
    return bool(np.abs(changes - slope * levels).max() <= _ROUNDING)
