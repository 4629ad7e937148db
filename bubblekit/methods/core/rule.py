"""What a monitor is made of: a statistic, a boundary, and a split of the sample."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ...arguments import integer, number
from ...errors import InputError
from ...series import MAX_OBSERVATIONS, as_series
from .guard import as_rows, require_defined, require_noise


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A monitor's statistic and boundary, as functions of many paths at once.

    A subclass defines `statistic` and `boundary`. Their value at a date may depend only on the
    observations up to it, and is NaN in the training period.

    Attributes
    ----------
    training : int
        The observations before monitoring starts.
    horizon : int or None
        The most observations that may be monitored; None for no limit.
    """

    training: int
    horizon: int | None
    # 1 if the alarm sounds above the boundary, -1 if below.
    direction: ClassVar[int] = 1

    def statistic(self, paths: np.ndarray) -> np.ndarray:
        """The statistic at each date, for a path in each row."""
        raise NotImplementedError

    def boundary(self, paths: np.ndarray) -> np.ndarray:
        """The boundary at each date: one row for all paths, or one for each."""
        raise NotImplementedError

    def latest(self, paths: np.ndarray) -> np.ndarray:
        """The statistic at the last date. Override this where `statistic` costs over O(T)."""
        return self.statistic(paths)[:, -1]

    def steps(self, paths: np.ndarray) -> np.ndarray:
        """Each date's number k within the monitoring period, from 1; NaN in training."""
        steps = np.arange(1.0, paths.shape[1] + 1) - self.training
        return np.where(steps > 0, steps, np.nan)

    def changes(self, paths: np.ndarray) -> np.ndarray:
        """Changes in units of the largest one in training, which keeps their squares in range."""
        changes = np.diff(paths)
        return changes / np.abs(changes[:, : self.training - 1]).max(axis=1, keepdims=True)

    def after_training(self, values: np.ndarray) -> np.ndarray:
        """Values for the monitored dates alone, with NaN put before them for the training dates."""
        return np.hstack([np.full((len(values), self.training), np.nan), values])

    def alarms(self, paths: Any) -> np.ndarray:
        """The position of each path's first alarm, or -1 if it has none: for simulations."""
        rows = as_rows(paths, 0)
        longest = None if self.horizon is None else self.training + self.horizon
        integer("The length of the paths", rows.shape[1], self.training, longest)
        crossed = self.direction * (self.statistic(rows) - self.boundary(rows)) > 0
        return np.where(crossed.any(axis=1), crossed.argmax(axis=1), -1)


def split_sample(
    y: Any, training: int | None, horizon: int | None, *, shortest: int, open_ended: bool = False
) -> tuple[pd.Series, int, int | None]:
    """The checked series, training length and horizon; by default, training is the whole series."""
    if isinstance(training, float) and 0 < training < 1:
        raise InputError(f"training counts observations, so {training} is too small.")
    if training is not None and integer("training", training) < shortest:
        raise InputError(
            f"With these settings the training period needs at least {shortest} observations, "
            f"not {training}. Lengthen it, or use fewer lags or a shorter window."
        )
    series = as_series(y, minimum=training or shortest)
    training = int(training or len(series))
    if np.ptp(series.to_numpy()[:training]) == 0:
        raise InputError(
            f"The series is constant over the {training} training observations. Start it later, "
            "or train for longer."
        )
    require_noise(series.to_numpy()[:training], "The training period")
    monitored = len(series) - training
    if horizon is None:
        if not (monitored or open_ended):
            raise InputError(
                f"All {training} observations are for training, and at least {training + 1} are "
                "needed to monitor. Pass a shorter training=, or pass horizon= to say how many "
                "observations you will add with update()."
            )
        return series, training, None if open_ended else monitored
    if integer("horizon", horizon, 1, MAX_OBSERVATIONS) < monitored:
        raise InputError(
            f"{monitored} observations follow the training period, but horizon is {horizon}. "
            "Lengthen the horizon, or cut the series."
        )
    return series, training, int(horizon)


def checked_level(level: float) -> float:
    """The chance of a false alarm. Above a fifth, the boundaries' formulas break down."""
    return number("level", number("level", level, 0), 0, 0.2, closed=True)


def require_variation(statistic: float) -> None:
    """Refuse a training period in which the monitor's regression has no residual."""
    require_defined(statistic, "The training period")
