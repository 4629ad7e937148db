"""Dated regimes as tables, words and a plot."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from ...arguments import choice
from ...drawing import Axes, plots
from ...episodes import Run, extreme, run_table
from ...moved import moved
from ...results import Result
from ..core.dated import Positions, draw_regimes, labels_at, regime_names, regime_table
from ..core.recursive import RecursiveResult
from .checks import aftermath, fitted_root, holds, misses
from .search import Fit, window_ends

__getattr__ = moved({"plots": "legend_above"})


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class RegimeDates(Result):
    """The result of `hls_dates` and `hlw_dates`.

    Attributes
    ----------
    fits : list of list
        Each date window's models as positions, lowest BIC first; `models` labels them.
    pretest : RecursiveResult or None
        The GSADF test of `hlw_dates`.
    runs : list
        The first step's episodes as positions; `psy_episodes` labels them.
    remark : str
        Why nothing was dated, or what to bear in mind.
    """

    fits: Sequence[Sequence[Fit]]
    pretest: RecursiveResult | None = None
    runs: Sequence[Run] = ()
    remark: str = ""

    def episodes(self) -> pd.DataFrame:
        """The dated episodes, in a table that is empty if there is none.

        Returns
        -------
        pandas.DataFrame
            `start` and `end` are the first and last explosive observations, and `peak` the most
            extreme of them. `model` is 1 (explosive to the end: `ongoing`), 2 (then a unit
            root), 3 (collapsing to the end) or 4 (a finished collapse). `collapse_end` is the last
            observation of the collapse, and is missing in Models 1 and 2. All this describes the
            fit, which the prices may contradict: see `checked_episodes`.
        """
        models = np.array([fits[0].model for fits in self.fits], dtype=int)
        return regime_table(self.series, self._dates(), model=models)

    def checks(self) -> pd.DataFrame:
        """For each row of `episodes`: its fitted root, its run, and two reasons to doubt it.

        Returns
        -------
        pandas.DataFrame
            `run_start` and `run_end` date the first step's run that triggered the fit.
            `misses_run` says that the explosive regime holds less than half of that run's way to
            its peak, in time or in price. `root_below_one` says that the regime is not explosive:
            the paper's rule asks only that the price ends higher than it began.
        """
        values, index = self.series.to_numpy(), self.series.index
        pairs = [(fit, run) for fit, run in self._pairs() if fit]
        roots = np.array([fitted_root(values, fit) for fit, _ in pairs])
        missed = [run is not None and misses(values, fit, run) for fit, run in pairs]
        return pd.DataFrame(
            {
                "root": roots,
                "run_start": labels_at(index, [run.start if run else -1 for _, run in pairs]),
                "run_end": labels_at(index, [run.end if run else -1 for _, run in pairs]),
                "misses_run": np.array(missed, dtype=bool),
                "root_below_one": roots < 1,
            }
        )

    def checked_episodes(self, logged: bool | None = None) -> pd.DataFrame:
        """The episodes to quote: each fit or, where it is in doubt, the run that triggered it.

        They are in order of their starts. A run that lies within a sound fit is part of that
        episode, and has no row of its own; `doubts` still names it.

        Parameters
        ----------
        logged : bool, optional
            Whether the series is the log of a price. If you say, falls are given in per cent of
            the price, and otherwise by the series' own values.

        Returns
        -------
        pandas.DataFrame
            The columns of `episodes`; `source`, which is "fit" or "run"; `doubt`, which says what
            is wrong with the fit, if anything; and `afterwards`, which says what prices did after
            the peak. A run has no `model`. `ongoing` means that the peak is the last observation.

        Examples
        --------
        >>> import bubblekit as bk
        >>> dates = bk.hlw_dates(bk.datasets.load("bitcoin")[:"2019"], reps=200)
        >>> dates.checked_episodes(logged=False).afterwards[0]
        'fell 75% from 2017-12 to 2019-01'
        """
        choice("logged", logged, (None, True, False))
        rows: list[tuple[Positions, int | None, str]] = []
        for fit, run in self._pairs():
            doubt = self._doubt(fit, run)
            if run and doubt:
                rows.append((Positions(run.start, run.end, run.end, run.sign), None, doubt))
            elif fit:
                rows.append((Positions(*fit[1:5]), fit.model, doubt))
        fitted = [episode for episode, model, _ in rows if model]
        rows = [row for row in rows if row[1] or not any(holds(fit, row[0]) for fit in fitted)]
        rows.sort(key=lambda row: row[0].start)
        dates, models = [row[0] for row in rows], [row[1] for row in rows]
        stops = [later.start for later in dates[1:]] + [len(self.series)]
        table = regime_table(self.series, dates, model=pd.array(models, "Int64"))
        values = self.series.to_numpy()
        return table.assign(
            ongoing=np.array([extreme(values, a, b, s) for a, b, _, s in dates]) == len(values) - 1,
            source=["fit" if model else "run" for model in models],
            doubt=[doubt for *_, doubt in rows],
            afterwards=[
                aftermath(self.series, episode, max(stop, episode.end + 1), logged)
                for episode, stop in zip(dates, stops, strict=False)
            ],
        )

    def doubts(self) -> list[str]:
        """A sentence on each fit that is in doubt. The dating functions issue them as warnings."""

        def span(dates: Fit | Run) -> str:
            return " to ".join(self.label(self.series.index[at]) for at in (dates.start, dates.end))

        sentences = []
        for fit, run in self._pairs():
            if fit and (doubt := self._doubt(fit, run)):
                source = f" PSY's run is {span(run)}." if run else ""
                sentences.append(f"The fit from {span(fit)} {doubt}.{source}")
            elif run and not fit:
                sentences.append(
                    f"No model fits the window of PSY's run from {span(run)}. Raise join or "
                    "min_duration, or lower trim."
                )
        return sentences

    def psy_episodes(self) -> pd.DataFrame:
        """The first step's episodes, after joining: the dates that the second step refines."""
        return run_table(self.series, self.runs)

    def models(self) -> pd.DataFrame:
        """Every model that was fitted in each date window, with its dates and its BIC."""
        rows = [(j, fit) for j, fits in enumerate(self.fits) for fit in sorted(fits)]
        fits, index = [fit for _, fit in rows], self.series.index
        collapses = [fit.collapse_end if fit.model > 2 else -1 for fit in fits]
        return pd.DataFrame(
            {
                "episode": [j for j, _ in rows],
                "window_start": labels_at(index, [fit.first for fit in fits]),
                "window_end": labels_at(index, [fit.last for fit in fits]),
                "model": [fit.model for fit in fits],
                "direction": ["up" if fit.sign > 0 else "down" for fit in fits],
                "start": labels_at(index, [fit.start for fit in fits]),
                "end": labels_at(index, [fit.end for fit in fits]),
                "collapse_end": labels_at(index, collapses),
                "bic": [fit.bic for fit in fits],
                "chosen": [fit is self.fits[j][0] for j, fit in rows],
            }
        )

    def conclusion(self) -> str:
        """How many episodes were dated and what prices did afterwards, or why there is none."""
        table = self.checked_episodes()
        if table.empty:
            return f"No bubble was found. {self.remark}"
        count = "One episode is" if len(table) == 1 else f"{len(table)} episodes are"
        fates = [
            f"After the episode that starts at {self.label(start)}, the series "
            f"{'is ' if ongoing else ''}{words}."
            for start, ongoing, words in table[["start", "ongoing", "afterwards"]].values
        ]
        return " ".join([f"{count} dated.", *self.doubts(), *fates, self.remark]).strip()

    def to_frame(self) -> pd.DataFrame:
        """By date: the series, and its regime ("normal", "explosive" or "collapse")."""
        return super().to_frame().assign(regime=regime_names(len(self.series), self._dates()))

    def _dates(self) -> list[Positions]:
        return [Positions(*fits[0][1:5]) for fits in self.fits]

    def _pairs(self) -> list[tuple[Fit | None, Run | None]]:
        """Each chosen fit with the run that triggered it; either may be missing."""
        chosen = {fits[0].last: fits[0] for fits in self.fits}
        if not self.runs:
            return [(fit, None) for fit in chosen.values()]
        ends = window_ends(self.runs, len(self.series))
        return [(chosen.get(last), run) for last, run in zip(ends, self.runs, strict=True)]

    def _doubt(self, fit: Fit | None, run: Run | None) -> str:
        if fit is None:
            return "no model fits"
        values = self.series.to_numpy()
        reasons = ["misses the run that triggered it"] if run and misses(values, fit, run) else []
        if (root := fitted_root(values, fit)) < 1:
            reasons.append(f"has a root below one ({min(root, 0.999):.3f})")
        return " and ".join(reasons)

    def _facts(self) -> dict[str, str]:
        if self.pretest is None:
            return {}
        pvalue = "" if np.isnan(self.pretest.pvalue) else f" (p = {self.pretest.pvalue:.4f})"
        return {"GSADF": f"{self.pretest.statistic:.3f}{pvalue}"}

    def _table(self) -> pd.DataFrame:
        return self.episodes().assign(root=self.checks().root.round(3))

    def _draw(self, ax: Axes) -> None:
        draw_regimes(ax, self.series, self.episodes())
        bar = {"ymin": 0.0, "ymax": 0.045, "facecolor": plots.BLUE, "alpha": 1.0}
        index, crossed = self.series.index, {"facecolor": "none", "edgecolor": plots.INK}
        for start, end, _ in self.runs:
            plots.shade(ax, index, index[start], index[end], "PSY dates", **bar)
        for fit, run in self._pairs():
            if fit and self._doubt(fit, run):
                ends = index[fit.start], index[fit.end]
                plots.shade(ax, index, *ends, "Doubtful fit", hatch="xx", **crossed)
        if not self.fits and not self.runs:
            ax.set_title("No bubble was found")
        plots.legend_above(ax)
