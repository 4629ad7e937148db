"""The MAR bubble test's results: at one date, and date by date."""

from dataclasses import dataclass

import pandas as pd

from ...arguments import integer, number
from ...drawing import Axes, plots
from ...episodes import Run, run_table, runs
from ...results import Result, TestResult

REVERSED = (
    "The null here is that a bubble is under way, the reverse of the unit-root tests: a small "
    "p-value is evidence against that bubble, and a large one does not prove it."
)
RAW = (
    "The raw joint probability is not a valid p-value: it rejects a true null far too often. "
    'Use method="level-growth" for inference.'
)


def reading_guide(result: Result) -> str:
    """The words that end every summary of the test."""
    return f"{REVERSED} {RAW}" if result.settings["method"] == "raw-joint" else REVERSED


def percent(share: float) -> str:
    """A probability as a percentage with no idle zeros, such as 0.04%."""
    return f"{100 * share:.3g}%"


def periods(count: int) -> str:
    """A number of periods in words."""
    return f"{count} period{'' if count == 1 else 's'}"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MARTest(TestResult):
    """A left-tailed test whose null is that a bubble is under way.

    Attributes
    ----------
    shock : float
        The error that drives the null's bubble, in the units of the series.
    power : float
        How often the test would reject at 5% in ordinary times.
    null_quantiles : pandas.Series
        The statistic at which the p-value takes each value of the index.
    """

    shock: float
    power: float
    null_quantiles: pd.Series

    def conclusion(self) -> str:
        """What the test says at the 5% level, and which way round to read it."""
        if self.rejects():
            finding = "rejects this bubble: the series is too low for one so large and so near."
        else:
            finding = "does not reject this bubble: the series is compatible with it."
        size = f"This concerns a shock of {self.shock:.4g}; its rarity is known only roughly."
        if self.settings["parameters"] == "estimated":
            size = f"The p-value allows for the error in estimating its shock, {self.shock:.4g}."
        return f"At the 5% level the test {finding} {size} {reading_guide(self)}"

    def _facts(self) -> dict[str, str]:
        return super()._facts() | {"Power": f"{self.power:.0%} in ordinary times, at the 5% level"}

    def _draw(self, ax: Axes) -> None:
        curve = self.null_quantiles
        ax.plot(curve.to_numpy(), curve.index, color=plots.BLUE, label="If the bubble is under way")
        ax.axvline(self.critical_values[0.05], color=plots.RED, ls="--", label="5% critical value")
        ax.axvline(self.statistic, color=plots.INK, label="Observed")
        ax.set(xlabel="Statistic", ylabel="p-value", ylim=(0, 1))
        ax.legend()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MARDates(Result):
    """The dates at which a bubble of one size and horizon cannot be rejected.

    Attributes
    ----------
    pvalues : pandas.Series
        Each is dated by the last observation that it uses.
    null : str
    information : str
        Whether any of the p-values rest on later data.
    """

    pvalues: pd.Series
    null: str
    information: str

    def compatible(self, level: float = 0.05) -> pd.Series:
        """For each date, whether the bubble is tested and not rejected."""
        return (self.pvalues > number("level", level, 0, 1)).rename("compatible")

    def episodes(self, level: float = 0.05, *, min_duration: int = 1) -> pd.DataFrame:
        """Runs of compatible dates, in the usual columns. `peak` is the highest price."""
        spans = runs(self.compatible(level).to_numpy(), integer("min_duration", min_duration))
        return run_table(self.series, [Run(start, end, 1) for start, end in spans])

    def conclusion(self) -> str:
        """How many dates are compatible with the bubble at the 5% level."""
        return (
            f"At the 5% level, {self.compatible().sum()} of {self.pvalues.count()} dates are "
            f"compatible with this bubble. {reading_guide(self)}"
        )

    def to_frame(self) -> pd.DataFrame:
        """By date: the series, the p-value, and whether it is above 5%."""
        columns = {"pvalue": self.pvalues.to_numpy(), "compatible": self.compatible().to_numpy()}
        return super().to_frame().assign(**columns)

    def plot(self, ax: Axes | None = None, *, level: float = 0.05, min_duration: int = 1) -> Axes:
        """Draw the series with its compatible dates shaded, as in the paper's Figures 3 and 4."""
        episodes = self.episodes(level, min_duration=min_duration)
        ax = super().plot(ax)
        with plots.style():
            for start, end in zip(episodes.start, episodes.end, strict=True):
                label = "Bubble not rejected"
                plots.shade(ax, self.series.index, start, end, label, facecolor=plots.ORANGE)
            if len(episodes):
                ax.legend(loc="upper left")
        return ax

    def _facts(self) -> dict[str, str]:
        return {"Null": self.null, "Information": self.information}

    def _table(self) -> pd.DataFrame:
        return self.episodes()
