"""Holding fitted regimes against the prices: which fits to doubt, and what came afterwards."""

import numpy as np
import pandas as pd

from ...episodes import Run, extreme, runs
from ...series import format_label
from ..core.dated import Positions
from .search import Fit


def fitted_root(values: np.ndarray, fit: Fit) -> float:
    """The root of the explosive regime; NaN if its lagged values do not vary."""
    regime = values[fit.start - 1 : fit.end + 1] - values[fit.start - 1]
    regime = regime / np.abs(regime).max()
    lagged = regime[:-1] - regime[:-1].mean()
    return float(lagged @ regime[1:] / (lagged @ lagged)) if lagged.any() else np.nan


def misses(values: np.ndarray, fit: Fit, run: Run) -> bool:
    """Whether the fit holds under half of the run's way to its peak, in time or in price."""
    peak = extreme(values, *run)
    first, last = max(fit.start, run.start), min(fit.end, peak)
    if 2 * (last + 1 - first) < peak + 1 - run.start:
        return True
    held, whole = values[last] - values[first - 1], values[peak] - values[max(run.start - 1, 0)]
    return bool(2 * run.sign * held < run.sign * whole)


def holds(outer: Positions, inner: Positions) -> bool:
    """Whether `inner` is only a part of the same rise, or fall, as `outer`."""
    return outer.sign == inner.sign and outer.start <= inner.start and inner.end <= outer.end


def aftermath(series: pd.Series, episode: Positions, stop: int, logged: bool | None) -> str:
    """What prices did after an episode's peak, in words.

    This is the deepest fall before the peak is regained. A deeper one from a later high follows,
    if that high comes before position `stop`, where the next episode starts.
    """
    values, index, sign = series.to_numpy(), series.index, episode.sign
    peak = extreme(values, episode.start, episode.end, sign)
    path = sign * values[peak:]
    going, turned = ("rising", "fell") if sign > 0 else ("falling", "rose")
    if len(path) == 1:
        return f"still {going}"

    def size(high: int, low: int) -> float:
        if logged:
            return abs(np.expm1(values[low] - values[high]))
        return abs(values[low] - values[high]) / (values[high] if positive else 1)

    def words(high: int, low: int) -> str:
        top, bottom = (format_label(index[at], index) for at in (high, low))
        if logged or (logged is not None and positive):
            share = f"{size(high, low):.0%}"
            return f"{turned} {'less than 1%' if share == '0%' else share} from {top} to {bottom}"
        return f"{turned} from {values[high]:.5g} ({top}) to {values[low]:.5g} ({bottom})"

    positive = values[peak:].min() > 0
    below = runs(path < np.maximum.accumulate(path))
    falls = [(peak + a - 1, extreme(values, peak + a, peak + b, -sign)) for a, b in below]
    falls = [fall for fall in falls if fall[0] < stop]
    if not falls:
        return f"kept {going}"
    deepest = max(falls, key=lambda fall: size(*fall))
    if falls[0][0] > peak:
        return f"kept {going}, then {words(*deepest)}"
    return (
        words(*deepest) if deepest == falls[0] else f"{words(*falls[0])}; later {words(*deepest)}"
    )
