"""The result of a detector: when it crossed its boundary, and when the rise began."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ...drawing import Axes, plots
from ...results import TestResult
from ..core.panels import plot_statistic
from .start import chow_starts

_START, _CROSSING = "Estimated start", "First crossing"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DetectorResult(TestResult):
    """The result of `mcusum_test` or `wcusum_test`. Its `sequence` is the detector by date."""

    sequence: pd.Series

    @property
    def crossing(self) -> Any:
        """The first label with `sequence` above the 5% critical value; None without a rejection.

        The detector's scale comes from the whole sample, so this is no real-time alarm.
        """
        return self._dates().get(_CROSSING)

    @property
    def start(self) -> Any:
        """`chow_start` on the sample up to `wait` dates after the `crossing`, or None."""
        return self._dates().get(_START)

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the detector and its 5% boundary; without `ax`, under a panel of the series."""
        bars = {"5% critical value": self.critical_values[0.05]} if self.critical_values else {}
        return plot_statistic(ax, self.series, self.sequence, bars, self._mark)

    def _positions(self) -> dict[str, int]:
        """Of the crossing if the test rejects, and of the start if that can be estimated."""
        if not (self.critical_values and self.rejects()):
            return {}
        boundary = min(self.critical_values[0.05], self.statistic)
        crossing = int(np.argmax(self.sequence.to_numpy() >= boundary))
        end = min(crossing + self.settings["wait"], len(self.series) - 1)
        start = int(chow_starts(self.series.to_numpy(), end))
        return {_START: start, _CROSSING: crossing} if start >= 0 else {_CROSSING: crossing}

    def _dates(self) -> dict[str, Any]:
        return {name: self.series.index[[at]].item() for name, at in self._positions().items()}

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {name: self.label(date) for name, date in self._dates().items()}

    def _mark(self, ax: Axes) -> None:
        x = plots.axis_values(self.series.index)
        for name, at in self._positions().items():
            label = f"{name}, {self.label(self.series.index[at])}"
            ax.axvline(x[at], color=plots.ORANGE, ls=":" if name == _START else "-", label=label)
