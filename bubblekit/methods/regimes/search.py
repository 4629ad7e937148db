"""The dating rules of Harvey, Leybourne and Whitehouse (2020), on positions in a plain array."""

import itertools
import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ...arguments import choice, integer, number
from ...episodes import Run, Span
from ...errors import InputError
from ...kernels.regimes import best_dates
from ...kernels.rotations import ROUNDING
from ...simulation.executors import watched
from ..core.dated import signed_runs

# Coefficients plus dates, by model.
PARAMETERS = {1: 3, 2: 4, 3: 6, 4: 7}
SIGNS = {"up": (1,), "down": (-1,), "both": (1, -1)}


class Fit(NamedTuple):
    """One model's best dates, as positions, in the window from `first` to `last`.

    `start` and `end` are the first and last explosive observations. Without a collapse,
    `collapse_end` equals `end`. `sign` is 1 for a rise and -1 for a fall.
    """

    model: int
    start: int
    end: int
    collapse_end: int
    sign: int
    bic: float
    first: int
    last: int


@dataclass(frozen=True)
class RegimeSearch:
    """The layer under `hls_dates` and `hlw_dates`, for simulations: arrays in, positions out.

    The parameters are those of `hlw_dates`.

    Examples
    --------
    >>> import bubblekit as bk
    >>> fit = RegimeSearch().best(bk.datasets.load("nasdaq")[:"2005"].to_numpy())
    >>> fit.start < fit.end < fit.collapse_end
    True
    """

    trim: float = 0.1
    direction: str = "up"
    join: int = 3
    min_duration: int | None = None

    def __post_init__(self) -> None:
        # Beyond 0.35 the four regimes of Model 4 no longer fit into every sample.
        number("trim", self.trim, 0, 0.35, closed=True)
        choice("direction", self.direction, SIGNS)
        integer("join", self.join)
        if self.min_duration is not None:
            integer("min_duration", self.min_duration)

    def fits(self, values: Any, models: Collection[int] = (1, 2, 3, 4)) -> list[Fit]:
        """Each model's least-squares dates, lowest BIC first, where its constraints can be met."""
        path, allowed = _path(values), _models(models)
        found = [
            fit
            for sign in SIGNS[self.direction]
            for fit in self._window(path, (0, len(path) - 1), sign, allowed)
        ]
        return sorted(found, key=lambda fit: fit.bic)

    def best(self, values: Any, models: Collection[int] = (1, 2, 3, 4)) -> Fit | None:
        """The first of `fits`, or None if there is none."""
        return next(iter(self.fits(values, models)), None)

    def first_step(self, values: Any, statistic: np.ndarray, threshold: Any) -> list[Run]:
        """Runs of `statistic` above `threshold`, joined over short gaps, in both directions."""
        return signed_runs(_path(values), statistic, threshold, self.min_duration, self.join)

    def second_step(self, values: Any, episodes: Sequence[Run]) -> list[list[Fit]]:
        """Give each episode a date window, and return each window's fits, lowest BIC first."""
        path, first, windows = _path(values), 0, []
        for episode, last in zip(episodes, window_ends(episodes, len(path)), strict=True):
            models = {1, 2, 3, 4} if last == len(path) - 1 else {2, 4}
            fits = self._window(path, (first, last), episode.sign, models)
            windows.append(sorted(fits, key=lambda fit: fit.bic))
            # PSY dates late, so the midpoint may lie inside the next bubble: roll it back.
            first = 1 + (windows[-1][0].collapse_end if fits else last)
        return windows

    def _window(self, path: np.ndarray, span: Span, sign: int, models: set[int]) -> list[Fit]:
        first, last = span
        window, length = path[first : last + 1], last + 1 - first
        # A power of two rescales without rounding, and keeps the squares in range.
        exponent = math.frexp(np.abs(window).max())[1]
        shortest = math.floor(self.trim * length + 1e-9)
        scaled = np.ldexp(sign * window, -exponent)
        search = partial(best_dates, scaled, max(shortest, 2), max(shortest // 2, 2))
        # A long search takes seconds, which Ctrl-C should not have to wait for.
        squares, dates = watched("Dating", search) if length > 20_000 else search()
        fits = []
        for model, total, (origin, end, collapse_end) in zip(
            PARAMETERS, squares.tolist(), (dates + first).tolist(), strict=True
        ):
            if model in models and total < math.inf:
                log_variance = math.log(max(total / length, ROUNDING**2)) + exponent * math.log(4)
                bic = length * log_variance + PARAMETERS[model] * math.log(length)
                fits.append(Fit(model, origin + 1, end, collapse_end, sign, bic, first, last))
        return fits


def window_ends(episodes: Sequence[Run], length: int) -> list[int]:
    """The last position of each episode's date window: midway to the next, or the sample's."""
    ends = [(a.end + 1 + b.start) // 2 for a, b in itertools.pairwise(episodes)]
    return [*ends, length - 1][: len(episodes)]


def _path(values: Any) -> np.ndarray:
    path = np.asarray(values, dtype=np.float64)
    if path.ndim != 1 or not path.size or not np.isfinite(path).all():
        raise InputError("values must be one series of finite numbers.")
    return path


def _models(models: Any) -> set[int]:
    if not isinstance(models, Collection) or not len(models):
        raise InputError(f"models must list some of 1, 2, 3 and 4, as in [2, 4], not {models!r}.")
    return {integer("A model", model, 1, 4) for model in models}
