"""The verdict as words, tables and a plot."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from ...drawing import Axes, plots
from ...results import TestResult
from ..core.panels import plot_statistic
from . import ladder
from .ranking import RunUp, before_deepest_fall, trough

SHOWN = 3
CAVEATS = {
    True: "A run-up is a bubble only if fundamentals, such as earnings, do not explain it.",
    False: "Failing to reject does not show that there was no bubble: the test misses many.",
}
_SCALES = {
    "logs": "in logs, since the series moves by percentages",
    "levels": "in levels: the series as given",
    "logged": "in logs: the series as given",
}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Verdict(TestResult):
    """The result of `assess`. Its `sequence` is the score of a run-up that peaks at each date.

    Attributes
    ----------
    scale : {"logs", "levels", "logged"}
        Whether logs were taken, the series was used as given, or it was said to be in logs.
    run_ups, run_up_pvalues : list
        The episodes as positions, and their p-values; `episodes` labels them.
    """

    scale: str
    run_ups: Sequence[RunUp]
    run_up_pvalues: Sequence[float]
    _lower_rungs: Callable[[], list[tuple]]

    @cached_property
    def ladder(self) -> pd.DataFrame:
        """The `statistic` and `pvalue` under each `null`, from the textbook's to the verdict's.

        Each rung adds one feature of ordinary markets, and scores what it leaves unexplained.
        Only the last is the test. The others are simulated when the ladder is first read.
        """
        rows = [*self._lower_rungs(), (ladder.MOMENTUM, self.statistic, self.pvalue)]
        return pd.DataFrame(rows, columns=["null", "statistic", "pvalue"])

    def episodes(self) -> pd.DataFrame:
        """The five strongest run-ups, significant or not.

        Also listed are any more with p-values up to 10%, and the one before the deepest fall.

        Returns
        -------
        pandas.DataFrame
            Strongest first. `start` is the low from which the price rose, `peak` its highest
            price, and `end` the bottom of the collapse that followed. `rise` runs from start to
            peak. `fall` is the deepest fall before the peak is regained, which is at `trough` and
            may be later than `end`. Both are fractions of the price, and NaN from a price that is
            not positive. `pvalue` is the share of simulated markets that reach the run-up's
            `score` at any date. `ongoing` means that the peak is the last observation.
        """
        values, index = self.series.to_numpy(), self.series.index
        starts, peaks, ends = np.array([r[:3] for r in self.run_ups], dtype=int).reshape(-1, 3).T
        troughs = np.array([trough(values, peak) for peak in peaks], dtype=int)

        return pd.DataFrame(
            {
                "start": index[starts],
                "peak": index[peaks],
                "end": index[ends],
                "rise": self._change(starts, peaks),
                "fall": np.abs(self._change(peaks, troughs)),
                "trough": index[troughs],
                "score": [run_up.score for run_up in self.run_ups],
                "pvalue": np.array(self.run_up_pvalues, dtype=float),
                "ongoing": peaks == len(values) - 1,
            }
        )

    def leading(self) -> list[int]:
        """Which rows of `episodes` to show: three, any significant one, and the deepest fall's."""
        values = self.series.to_numpy()
        top = before_deepest_fall(np.log(values) if self.scale == "logs" else values)
        return [
            rank
            for rank, run_up in enumerate(self.run_ups)
            if rank < SHOWN or self.run_up_pvalues[rank] <= 0.05 or run_up.peak == top
        ]

    def describe_episodes(self) -> pd.DataFrame:
        """The `leading` episodes as text. What came afterwards is read from the prices."""
        values, index, rows = self.series.to_numpy(), self.series.index, []

        def move(first: int, last: int) -> str:
            size = abs(self._change(np.array(first), np.array(last)))
            return f"{abs(values[last] - values[first]):.4g}" if np.isnan(size) else _percent(size)

        for rank in self.leading():
            start, peak, end, _ = self.run_ups[rank]
            low = trough(values, peak)
            after = "still rising" if peak == len(values) - 1 else "did not fall"
            if end > peak:
                after = f"fell {move(peak, end)} by {self.label(index[end])}"
            if low > end:
                later = f"{move(peak, low)} by {self.label(index[low])}"
                after = f"{after}, {later}" if end > peak else f"fell {later}"
            dates = self.label(index[start]), self.label(index[peak])
            pvalue = ladder.brief(self.run_up_pvalues[rank])
            rows.append((str(rank + 1), *dates, move(start, peak), after, pvalue))
        columns = ["Rank", "Start", "Peak", "Rise", "Afterwards", "p-value"]
        return pd.DataFrame(rows, columns=columns)

    def headline(self, level: float = 0.05, adjusted: float | None = None) -> str:
        """The verdict in one sentence; among many series, it goes by the `adjusted` p-value."""
        evidence = f"p = {ladder.brief(self.pvalue)}"
        if adjusted is not None:
            evidence += f" alone, {ladder.brief(adjusted)} adjusted"
        if not self.run_ups:
            return f"No evidence of a bubble ({evidence}): the series has no run-up."
        peak = self.label(self.series.index[self.run_ups[0].peak])
        if (self.pvalue if adjusted is None else adjusted) <= level:
            return (
                f"Evidence of a bubble ({evidence}): the run-up to {peak} is too strong for an "
                "ordinary market."
            )
        unusual = f"the run-up to {peak} is unusual"
        if self.pvalue <= level:
            reason = f"{unusual}, but among this many series one such can be chance"
        elif self.pvalue <= 0.1:
            reason = f"{unusual}, but not enough to rule out an ordinary market"
        else:
            reason = f"even the strongest run-up, to {peak}, fits an ordinary market"
        return f"No clear evidence of a bubble ({evidence}): {reason}."

    def explanation(self, level: float = 0.05) -> str:
        """What the ladder shows, in words."""
        return ladder.explain(self.ladder, level)

    def conclusion(self) -> str:
        """The verdict at the 5% level, what explains it, and what it does not show."""
        return f"{self.headline()} {self.explanation()} {CAVEATS[self.rejects()]}"

    def scale_in_words(self) -> str:
        """Whether logs were taken."""
        return "in logs, as asked" if self.settings["scale"] == "logs" else _SCALES[self.scale]

    def plot(self, ax: Axes | None = None) -> Axes:
        """The series above its score, with the strongest episodes numbered; on `ax`, the score."""
        assert self.sequence is not None
        bars = {"5% critical value": self.critical_values[0.05]}
        drawn = plot_statistic(ax, self.series, self.sequence, bars, self.mark_episodes, lw=0.9)
        if ax is None and self.scale == "logs":
            log_axis(drawn.figure.axes[0])
        return drawn

    def mark_episodes(self, ax: Axes, level: float = 0.05) -> None:
        """Shade and number the strongest run-ups on `ax`, and shade their collapses."""
        x = plots.axis_values(self.series.index)

        def shade(first: int, last: int, label: str, **patch: Any) -> None:
            known = label in ax.get_legend_handles_labels()[1] or first == last
            ax.axvspan(x[first], x[last], lw=0, label=None if known else label, **patch)

        for rank in self.leading():
            at, pvalue = self.run_ups[rank], self.run_up_pvalues[rank]
            colour, alpha, label = plots.ORANGE, 0.25, "Run-up"
            if pvalue <= level:
                colour, alpha, label = plots.RED, 0.45, f"Run-up, significant at {level:.0%}"
            shade(at.start, at.peak, label, color=colour, alpha=alpha)
            shade(at.peak, at.end, "Fall", color=plots.GREY, alpha=0.25)
            where = {"transform": ax.get_xaxis_transform(), "ha": "center", "va": "bottom"}
            ax.text(x[(at.start + at.peak) // 2], 0.02, str(rank + 1), weight="bold", **where)  # type: ignore[arg-type]

    def _change(self, first: np.ndarray, last: np.ndarray) -> Any:
        """The price's change between positions, as a fraction; NaN unless it starts above zero."""
        values = self.series.to_numpy()
        if self.scale == "logged":
            return np.expm1(values[last] - values[first])
        return values[last] / np.where(values[first] > 0, values[first], np.nan) - 1

    def _facts(self) -> dict[str, str]:
        facts = {"Scale": self.scale_in_words(), **super()._facts()}
        if drawn := self.settings.get("stopped_after"):
            facts["p-value"] = f"{self.pvalue:.2f} (clearly above 5% after {drawn:,} markets)"
            facts["Critical values"] = f"about {self.critical_values[0.05]:.1f} (5%)"
        for step, row in enumerate(self.ladder.itertuples(), 1):
            facts[f"Ladder {step}"] = f"p = {ladder.brief(row.pvalue):<6}  {row.null}"
        return facts

    def _table(self) -> pd.DataFrame:
        return self.describe_episodes()


def log_axis(ax: Axes) -> None:
    """A logarithmic y axis, labelled with plain numbers."""
    from matplotlib import ticker

    ax.set_yscale("log")
    low, high = ax.get_ylim()
    steps = (1,) if high > 1000 * low else (1, 2, 5)
    narrow = high < 6 * low
    ax.yaxis.set_major_locator(ticker.MaxNLocator(5) if narrow else ticker.LogLocator(subs=steps))
    ax.yaxis.set_major_formatter(ticker.StrMethodFormatter("{x:,g}"))
    ax.yaxis.set_minor_locator(ticker.NullLocator())


def _percent(fraction: float) -> str:
    return f"{fraction:,.1%}" if fraction < 0.01 or 0.99 < fraction < 1 else f"{fraction:,.0%}"
