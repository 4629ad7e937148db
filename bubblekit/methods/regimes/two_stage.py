"""Testing by quantiles, then dating by least squares: Section 8 of Pavlidis."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from ...arguments import choice, integer, number
from ...drawing import Axes, plots
from ...episodes import run_table
from ...results import Result, TestResult
from ...simulation.nulls import LEVELS
from ...simulation.seeds import Seed
from ..core.recursive import RecursiveResult
from ..core.registry import available_tests
from ..core.unit_root import gsadf
from .dating import hlw_dates
from .result import RegimeDates


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TwoStageDates(Result):
    """The result of `two_stage_dates`.

    Attributes
    ----------
    test : QuantileResult
        The first stage.
    dates : RegimeDates, RecursiveResult or None
        The second stage, which is None unless QKS rejects.
    """

    test: TestResult
    dates: RegimeDates | RecursiveResult | None

    def episodes(self) -> pd.DataFrame:
        """The episodes, in the columns of the dating method; none unless QKS rejects."""
        if isinstance(self.dates, RecursiveResult):
            # Naming the threshold dates the series whatever GSADF itself concludes.
            return self.dates.episodes(self.settings["level"], threshold="pointwise")
        if self.dates is not None:
            return self.dates.episodes()
        if self.settings["dating"] == "hlw":
            return RegimeDates(method=self.method, series=self.series, fits=[]).episodes()
        return run_table(self.series, [])

    def conclusion(self) -> str:
        """What QKS says, and how many episodes were then dated."""
        level, rule = f"{self.settings['level'] * 100:g}%", self.settings["dating"].upper()
        if self.dates is None:
            return f"At the {level} level QKS does not reject a unit root, so nothing is dated."
        count = len(self.episodes())
        found = {
            0: "no episode: the bubbles may be too short to date one by one",
            1: "one episode",
        }.get(count, f"{count} episodes")
        return f"At the {level} level QKS rejects a unit root, and {rule} dates {found}."

    def to_frame(self) -> pd.DataFrame:
        """By date: the series, and whether it is in an episode."""
        frame = super().to_frame().assign(explosive=False)
        for start, duration in self.episodes()[["start", "duration"]].values:
            first = frame.index.get_indexer_for([start])[0]
            frame.iloc[first : first + duration, -1] = True
        return frame

    def _facts(self) -> dict[str, str]:
        return {"QKS": f"{self.test.statistic:.3f} (p = {self.test.pvalue:.4f})"}

    def _table(self) -> pd.DataFrame:
        return self.episodes()

    def _draw(self, ax: Axes) -> None:
        if isinstance(self.dates, RegimeDates) and self.dates.fits:
            self.dates.plot(ax)
            return
        plots.draw_series(ax, self.series)
        if len(episodes := self.episodes()):
            plots.shade_episodes(ax, self.series.index, episodes)
            ax.legend()
        else:
            ax.set_title("No episode was dated")


def two_stage_dates(
    y: Any,
    dating: str = "hlw",
    lags: int | str = 0,
    quantiles: Any = None,
    reps: int = 2000,
    seed: Seed = 0,
    *,
    level: float = 0.05,
    dating_lags: int | str | None = None,
    min_window: int | None = None,
) -> TwoStageDates:
    """Test for bubbles by QKS and, if it rejects, date them: Section 8 of Pavlidis.

    QKS takes the place of GSADF as the pre-test, so episodes are dated even if GSADF would not
    reject. The dating threshold is BSADF's Monte Carlo quantile at each date.

    Parameters
    ----------
    y, lags, quantiles, reps, seed
        As for `qar_test`.
    dating : {"hlw", "psy"}
        The two-step dates of `hlw_dates`, or the dating rule of `gsadf`.
    level : float
        The level of the test and of the dating threshold: one of 0.2, 0.1, 0.05, 0.04, 0.025,
        0.01, 0.005 and 0.001.
    dating_lags : int or {"aic", "bic", "t-stat"}, optional
        Lags in the second stage. By default the dating method's own: 1 for "hlw", 0 for "psy".
    min_window : int, optional
        As for `gsadf`.

    Returns
    -------
    TwoStageDates

    Examples
    --------
    >>> import bubblekit as bk
    >>> result = bk.two_stage_dates(bk.datasets.load("nasdaq")[:"2004"], reps=500)
    >>> result.test.rejects(), result.label(result.episodes().peak[0])
    (True, '2000-02')
    """
    choice("dating", dating, ("hlw", "psy"))
    level = choice("level", round(number("level", level), 10), LEVELS)
    order = int(dating == "hlw") if dating_lags is None else dating_lags
    if not isinstance(order, str):
        integer("dating_lags", order)
    window = None if min_window is None else integer("min_window", min_window, 1)
    test = available_tests()["qks"](y, lags, quantiles, reps=reps, seed=seed)
    dates: RegimeDates | RecursiveResult | None = None
    if test.rejects(level):
        dates = recursion = gsadf(test.series, order, window, reps=reps, seed=seed)
        if dating == "hlw":
            threshold = recursion.threshold(level=level)
            dates = hlw_dates(test.series, order, window, None, level=level, threshold=threshold)
    second_stage = {"level": level, "dating": dating, "dating_lags": order, "min_window": window}
    return TwoStageDates(
        method="Two-stage dates",
        series=test.series,
        settings=test.settings | second_stage,
        test=test,
        dates=dates,
    )
