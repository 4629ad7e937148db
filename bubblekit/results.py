"""What every method returns: one interface for printing, tabulating and plotting."""

import html
import textwrap
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from .assumptions import broken_assumptions, lifted
from .drawing import Axes, plots
from .errors import InputError
from .series import Sample, format_label


class _SeriesField:
    """A field that also accepts a `Sample`, and makes it a Series when it is first read."""

    def __init__(self, name: str, optional: bool = False) -> None:
        self._name, self._optional = name, optional

    def __get__(self, result: Any, owner: type | None = None) -> Any:
        if result is None:
            # Here the dataclass machinery asks for the field's default.
            if self._optional:
                return None
            raise AttributeError(self._name)
        fields = vars(result)
        if isinstance(fields[self._name], Sample):
            fields[self._name] = fields[self._name].to_series()
        return fields[self._name]

    def __set__(self, result: Any, value: Any) -> None:
        vars(result)[self._name] = value


@dataclass(frozen=True, repr=False)
class Summary:
    """A result in words and figures, which prints as text and shows as HTML in a notebook."""

    title: str
    facts: dict[str, str]
    conclusion: str
    table: pd.DataFrame | None = None
    caveats: tuple[str, ...] = ()

    def __repr__(self) -> str:
        width = max(map(len, self.facts))
        lines = [self.title, "=" * len(self.title)]
        lines += [f"{name:<{width}}  {value}" for name, value in self.facts.items()]
        lines += ["", textwrap.fill(self.conclusion, 88)]
        for caveat in self.caveats:
            lines += ["", textwrap.fill(f"Caution: {caveat}", 88)]
        if self.table is not None and len(self.table):
            lines += ["", self.table.to_string(index=False)]
        return "\n".join(lines)

    def __contains__(self, text: str) -> bool:
        return text in repr(self)

    def _repr_html_(self) -> str:
        left = 'style="text-align:left"'
        rows = "".join(
            f"<tr><th {left}>{html.escape(name)}</th><td {left}>{html.escape(value)}</td></tr>"
            for name, value in self.facts.items()
        )
        table = ""
        if self.table is not None and len(self.table):
            table = self.table.to_html(index=False, border=0)
        caveats = "".join(
            f"<p><strong>Caution:</strong> {html.escape(c)}</p>" for c in self.caveats
        )
        return (
            f"<div><p><strong>{html.escape(self.title)}</strong></p>"
            f'<table class="dataframe">{rows}</table>'
            f"<p>{html.escape(self.conclusion)}</p>{caveats}{table}</div>"
        )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """The base of all results.

    A subclass adds its fields, and overrides `conclusion`, `_facts`, `_table` and `_draw`.

    Attributes
    ----------
    method : str
        The method's name.
    series : pandas.Series
        The data as they were used, with their labels.
    settings : dict
        The choices that the result depends on, with defaults and selected lags filled in.
    assumes : tuple of str
        What the method's null needs of the data; see `caveats`.
    """

    method: str
    series: pd.Series = _SeriesField("series")
    settings: dict[str, Any] = field(default_factory=dict)
    assumes: tuple[str, ...] = ()

    @property
    def needs(self) -> list[str]:
        """What the method `assumes`, less what these settings free it from."""
        return [name for name in self.assumes if name not in lifted(self.settings)]

    @property
    def caveats(self) -> dict[str, str]:
        """The assumptions that the data visibly break, each with what to call instead."""
        return broken_assumptions(self.series.to_numpy(), self.needs)

    def conclusion(self) -> str:
        """What the result means, in a sentence or two."""
        raise NotImplementedError

    def summary(self) -> Summary:
        """The hypotheses, figures, settings and conclusion, for reading."""
        index = self.series.index
        sample = f"{self.label(index[0])} to {self.label(index[-1])}, {len(index)} observations"
        facts = {"Sample": sample, **self._facts()}
        shown = {name: value for name, value in self.settings.items() if value is not None}
        if shown:
            facts["Settings"] = ", ".join(
                f"{name}={_brief(value)}" for name, value in shown.items()
            )
        title = self.method if self.series.name is None else f"{self.method}: {self.series.name}"
        table = self._labelled(self._table())
        return Summary(title, facts, self.conclusion(), table, tuple(self.caveats.values()))

    def to_frame(self) -> pd.DataFrame:
        """The series, and what was computed for each observation."""
        return self.series.to_frame("series")

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the result, on `ax` or in a new figure, and return the axes."""
        with plots.style():
            ax = plots.new_axes() if ax is None else ax
            self._draw(ax)
        return ax

    def label(self, label: Any) -> str:
        """One of the series' labels as brief text, such as 2000-02."""
        return format_label(label, self.series.index)

    def _facts(self) -> dict[str, str]:
        return {}

    def _table(self) -> pd.DataFrame | None:
        return None

    def _draw(self, ax: Axes) -> None:
        plots.draw_series(ax, self.series)

    def _labelled(self, table: pd.DataFrame | None) -> pd.DataFrame | None:
        if table is None:
            return None
        dates = [name for name in table if pd.api.types.is_datetime64_any_dtype(table[name])]
        return table.assign(**{name: [self.label(d) for d in table[name]] for name in dates})

    def __repr__(self) -> str:
        return repr(self.summary())

    def _repr_html_(self) -> str:
        return self.summary()._repr_html_()


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TestResult(Result):
    """The result of a hypothesis test.

    Attributes
    ----------
    statistic : float
    pvalue : float
        NaN when the test was run with ``inference=None``.
    critical_values : dict of float to float
        By significance level: ``critical_values[0.05]`` is the 5% value.
    null, alternative : str
        The two hypotheses, in words.
    sequence : pandas.Series or None
        The statistic by date (or by quantile), where the test has such a sequence.
    null_statistics : numpy.ndarray or None
        The simulated or bootstrapped statistics behind the p-value.
    """

    __test__ = False

    statistic: float
    pvalue: float = np.nan
    critical_values: dict[float, float] = field(default_factory=dict)
    null: str = "a unit root"
    alternative: str = "explosive growth in some part of the sample"
    sequence: pd.Series | None = _SeriesField("sequence", optional=True)
    null_statistics: np.ndarray | None = None

    def rejects(self, level: float = 0.05) -> bool:
        """Whether the p-value is at or below `level`."""
        if np.isnan(self.pvalue):
            raise InputError("This result has no p-value. Run the test again with an inference.")
        return bool(self.pvalue <= level)

    def conclusion(self) -> str:
        """What the test says at the 5% level."""
        if np.isnan(self.pvalue):
            return "No inference was asked for, so there is no p-value and no conclusion."
        if self.rejects():
            return f"At the 5% level the test rejects {self.null}, in favour of {self.alternative}."
        return f"At the 5% level the test does not reject {self.null}."

    def to_frame(self) -> pd.DataFrame:
        """The series, and the statistic by date where the test has one."""
        frame = super().to_frame()
        if self.sequence is not None and self.sequence.index.equals(frame.index):
            frame["statistic"] = self.sequence.to_numpy()
        return frame

    def _facts(self) -> dict[str, str]:
        facts = {
            "Null": self.null,
            "Alternative": self.alternative,
            "Statistic": f"{self.statistic:.3f}",
        }
        if not np.isnan(self.pvalue):
            facts["p-value"] = f"{self.pvalue:.4f}"
        if self.critical_values:
            values = (f"{value:.3f} ({level:.0%})" for level, value in self.critical_values.items())
            facts["Critical values"] = ", ".join(values)
        return facts

    def _draw(self, ax: Axes) -> None:
        if self.null_statistics is None:
            super()._draw(ax)
        else:
            cutoff = self.critical_values.get(0.05)
            plots.draw_null(ax, self.null_statistics, self.statistic, cutoff)


def _brief(setting: Any) -> Any:
    return float(f"{setting:.4g}") if isinstance(setting, float) else setting
