"""The result of a sup test, which dates episodes by its sequence of statistics."""

from dataclasses import dataclass, field
from typing import TypeAlias

import numpy as np
import pandas as pd

from ...arguments import choice, integer, number
from ...drawing import Axes, plots
from ...episodes import Span, default_min_duration, episode_table, runs
from ...errors import InputError, warn
from ...results import TestResult
from ...simulation.nulls import LEVELS, Statistic
from .panels import plot_statistic

Threshold: TypeAlias = str | float | np.ndarray | pd.Series | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RecursiveResult(TestResult):
    """A `TestResult` whose `sequence` dates explosive episodes.

    Attributes
    ----------
    thresholds : dict of str to numpy.ndarray
        Simulated thresholds by name, with a row for each tabulated level; see `threshold`.
    default_threshold : str
    rule : str
        The name of the plain dating rule: "pwy", "psy" or "rolling".
    restart : callable or None
        Computes the sequence on a later part of the series, for the sequential rule.
    """

    sequence: pd.Series
    thresholds: dict[str, np.ndarray] = field(default_factory=dict)
    default_threshold: str = "pointwise"
    rule: str = "psy"
    restart: Statistic | None = None

    def threshold(self, kind: Threshold = None, level: float = 0.05) -> pd.Series:
        """The curve that `sequence` must exceed for a date to count as explosive.

        Parameters
        ----------
        kind : str, float or array, optional
            "pointwise": the statistic's own null quantile at each date. This is the default.
            "sadf": the quantile of sup ADF on a sample that ends at that date.
            "familywise": the quantile of the sequence's maximum over `horizon` dates, which limits
            the chance of any false alarm; the default under ``inference="composite"``.
            "loglog": log(log(n)) / 100 at n observations, as in Phillips, Wu and Yu (2011). It lies
            near the 4% point of the forward ADF, and far too low for BSADF.
            A number, or one for each observation, is used as it is.
        level : float
            One of 0.2, 0.1, 0.05, 0.04, 0.025, 0.01, 0.005 and 0.001.
        """
        curve = np.where(self.sequence.notna(), self._curve(kind, level), np.nan)
        return pd.Series(curve, index=self.series.index, name="threshold")

    def episodes(
        self,
        level: float = 0.05,
        *,
        threshold: Threshold = None,
        min_duration: int | None = None,
        rule: str | None = None,
    ) -> pd.DataFrame:
        """Date explosive episodes: equations (45) to (52) of Skrobotov's review.

        Parameters
        ----------
        level, threshold
            As for `threshold`.
        min_duration : int, optional
            Shorter runs above the threshold do not count. By default floor(ln T).
        rule : {"pwy", "sequential", "psy"}, optional
            By default the test's own rule: "pwy" for `sadf`, "psy" for `gsadf`. For `sadf`,
            "sequential" starts the recursion afresh after each episode.

        Returns
        -------
        pandas.DataFrame
            A row for each episode. `start` and `end` are its first and last explosive
            observations, and `peak` is the most extreme of them. `direction` is "up" or "down",
            and `ongoing` says that the episode reaches the end of the sample.
        """
        spans, strength, _ = self._date(level, threshold, min_duration, rule)
        table = episode_table(self.series, spans, strength)
        if len(table) and threshold is None and self.pvalue > level:
            warn(
                f"The test does not reject at the {level:.1%} level (p = {self.pvalue:.3f}), so "
                "these episodes may be chance: a random walk often crosses a dating threshold."
            )
        return table

    def conclusion(self) -> str:
        """What the test says at the 5% level, and how many episodes it dates."""
        text = super().conclusion()
        table = self._table()
        if table is None:
            return text
        count = {0: "no episode", 1: "one episode"}.get(len(table), f"{len(table)} episodes")
        return f"{text} It dates {count} of {self._min_duration(None)} observations or more."

    def to_frame(self) -> pd.DataFrame:
        """By date: the series, the statistic, the 5% threshold, and whether it is in an episode."""
        frame = super().to_frame()
        if self.thresholds:
            frame["threshold"] = self.threshold().to_numpy()
            explosive = np.zeros(len(frame), dtype=bool)
            for first, last in self._date(0.05, None, None, None)[0]:
                explosive[first : last + 1] = True
            frame["explosive"] = explosive
        return frame

    def plot(
        self,
        ax: Axes | None = None,
        *,
        level: float = 0.05,
        threshold: Threshold = None,
        min_duration: int | None = None,
        rule: str | None = None,
    ) -> Axes:
        """Draw the statistic against its threshold, with episodes shaded, and return those axes.

        Without `ax`, a second panel above shows the series. Other arguments are as for `episodes`.
        """
        if not self.thresholds and threshold is None:
            return plot_statistic(ax, self.series, self.sequence, {})
        spans, strength, curve = self._date(level, threshold, min_duration, rule)
        tabulated = threshold is None or str(threshold) in self.thresholds
        label = f"{level * 100:g}% threshold" if tabulated else "Threshold"
        index, episodes = self.series.index, episode_table(self.series, spans, strength)
        return plot_statistic(
            ax, self.series, pd.Series(strength, index, name=self.sequence.name),
            {label: np.where(np.isnan(strength), np.nan, curve)},
            lambda panel: plots.shade_episodes(panel, index, episodes),
        )  # fmt: skip

    def _table(self) -> pd.DataFrame | None:
        return self.episodes() if self.thresholds and self.rejects() else None

    def _min_duration(self, given: int | None) -> int:
        default = default_min_duration(len(self.series))
        return default if given is None else integer("min_duration", given, 0)

    def _curve(self, kind: Threshold, level: float) -> np.ndarray:
        length = len(self.series)
        kind = self.default_threshold if kind is None else kind
        if not isinstance(kind, str):
            if np.ndim(kind) == 0:
                return np.full(length, number("threshold", kind))
            if np.shape(kind) != (length,):
                raise InputError(f"threshold needs one value for each of {length} observations.")
            return np.asarray(kind, dtype=float)
        if kind == "loglog":
            return np.log(np.log(np.maximum(np.arange(1, length + 1), 2))) / 100
        if not self.thresholds:
            raise InputError(
                "With inference=None there are no critical values to date by. Run the test again "
                'with an inference, or pass threshold="loglog" or a number.'
            )
        choice("threshold", kind, [*self.thresholds, "loglog"])
        level = choice("level", round(number("level", level), 10), LEVELS)
        return self.thresholds[kind][LEVELS.index(level)]

    def _date(
        self, level: float, threshold: Threshold, min_duration: int | None, rule: str | None
    ) -> tuple[list[Span], np.ndarray, np.ndarray]:
        """The episodes, and the statistic and threshold that they were read from."""
        offered = [None, self.rule, *(["sequential"] if self.restart else [])]
        choice('rule (sadf offers "pwy" and "sequential", gsadf "psy")', rule, offered)
        curve, shortest = self._curve(threshold, level), self._min_duration(min_duration)
        if rule == "sequential" and self.restart:
            values, window = self.series.to_numpy(), self.settings["min_window"]
            return sequential_dates(values, self.restart, curve, window, shortest)
        statistic = self.sequence.to_numpy()
        return runs(statistic > curve, shortest), statistic, curve


def sequential_dates(
    values: np.ndarray, forward: Statistic, curve: np.ndarray, min_window: int, min_duration: int
) -> tuple[list[Span], np.ndarray, np.ndarray]:
    """The sequential PWY rule: restart the recursion, and its threshold, after each episode.

    Returns the episodes, and the statistic and threshold pieced together over the restarts.
    """
    length, origin, spans = len(values), 0, []
    statistic, threshold = np.full(length, np.nan), np.full(length, np.nan)
    while length - origin >= min_window:
        statistic[origin:] = forward(values[origin:])
        threshold[origin:] = curve[: length - origin]
        found = runs(statistic[origin:] > threshold[origin:], min_duration)
        if not found:
            break
        spans.append((origin + found[0][0], origin + found[0][1]))
        origin = spans[-1][1] + 1
        statistic[origin:] = np.nan
    return spans, statistic, threshold
