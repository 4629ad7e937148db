"""A file's table as named series: choosing among them, and reading each one's numbers."""

import difflib
import itertools
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from ..errors import InputError, warn
from . import roles
from .grids import Grid, plain
from .labels import NO_DATES, find_labels, undated
from .layout import DATE, EMPTY, NUMBER, Field, NoTable, find_fields
from .numbers import Cell, as_text, evident_mark, is_missing, is_number, plain_numbers, to_number
from .panels import Group, find_groups
from .spacing import listed, report_gaps, report_unfinished
from .year_tables import lengthened

_ROWS_OF = {1: "monthly", 3: "quarterly", 6: "half-yearly", 12: "annual"}
# What a column holds is judged from so many rows, and only in a table of few columns.
_SAMPLE, _FEW_COLUMNS = 500, 15


def _folded(name: object) -> str:
    return plain(name).casefold().replace("_", " ").strip("<>*")


def some(names: Sequence[str]) -> str:
    """The first few names, and how many more there are."""
    shown = ("; " if any("," in name for name in names[:12]) else ", ").join(names[:12])
    return shown + (f" and {len(names) - 12} more" if len(names) > 12 else "")


@dataclass(frozen=True, eq=False)
class Column:
    """One series of a table: the cells of `field` in the rows of `group`."""

    parts: tuple[str, ...]
    field: Field
    group: Group

    @property
    def name(self) -> str:
        """The name in one piece."""
        return " ".join(self.parts)

    @property
    def rows(self) -> np.ndarray:
        """Its rows of the table."""
        return self.group.rows

    @cached_property
    def words(self) -> set[str]:
        """The parts of its name, in lower case."""
        return {_folded(part) for part in (*self.parts, *self.field.parts)}

    @cached_property
    def aliases(self) -> set[str]:
        """Every other label by which it can be asked for, in lower case."""
        keys = [" ".join(key) for key in itertools.product(*self.group.keys)]
        whole = (f"{key} {self.field.name}" for key in keys)
        return set(map(_folded, (*keys, *whole, *self.group.aliases, *self.field.aliases))) - {""}

    @cached_property
    def role(self) -> str | None:
        """What its name says that it is. In a long panel, the rows' label may say so too."""
        own = roles.role_of(map(_folded, self.field.parts))
        keyed = roles.role_of(_folded(key[0]) for key in self.group.keys)
        return own or (None if keyed == roles.OTHER else keyed)

    @property
    def cells(self) -> list[Cell]:
        """The cells, in the file's order."""
        cells = self.field.cells
        return cells if len(self.rows) == len(cells) else [cells[i] for i in self.rows]


class Table:
    """The series in one sheet or text file. Numbers are read only when a series is asked for.

    `notes` are warnings about the whole table, and `dated_by` names the columns of its dates.
    Months across the top become one series, unless `date` is given or one of them is `wanted`.
    """

    def __init__(
        self,
        grid: Grid,
        date: str | None,
        dayfirst: bool | None,
        decimal: str | None,
        wanted: Sequence[str] = (),
    ) -> None:
        self.name, self._delimiter, self._decimal = grid.name, grid.delimiter, decimal
        fields, self._lines = find_fields(grid)
        if date is None and (long := lengthened(fields, self._lines)):
            own = {_folded(n) for f in fields if f.kind == NUMBER for n in (f.name, *f.aliases)}
            if own.isdisjoint(map(_folded, wanted)):
                fields, self._lines, note = long
                grid.notes.append(f"{self.name}: {note}")
        named = [f for f in fields if date and _folded(f.name) == _folded(date)]
        named += [f for f in fields if date and _folded(date) in map(_folded, f.aliases)]
        if date is None or named:
            labels = find_labels(fields, self._lines, grid, next(iter(named), None), dayfirst)
        elif _folded(date) == NO_DATES:
            labels = undated(fields, self._lines, grid)
        else:
            raise self._unknown(date, [field.name for field in fields])
        self._index, self._months, self.notes = labels.index, labels.months, grid.notes
        self.dated_by = [field.name for field in labels.source]
        groups, fields = find_groups(labels)
        self._fields = [field for field in fields if field.kind != DATE]
        numeric = [field for field in fields if field.kind == NUMBER]
        if not numeric:
            raise NoTable(f"{self.name} has dates, but no column of numbers beside them.")
        self.columns = []
        for group, field in itertools.product(groups, self._fields):
            key = tuple(names[0] for names in group.keys)
            if field.kind == NUMBER or not key:
                parts = key if key and [field] == numeric else key + field.parts
                self.columns.append(Column(parts, field, group))

    def __len__(self) -> int:
        return len(self._index)

    def find(self, name: str) -> list[Column]:
        """The column of that name, in any letter case, or else all that have it as a label."""
        exact, wanted = plain(name), _folded(name)
        return (
            [column for column in self.columns if column.name == exact]
            or [column for column in self.columns if _folded(column.name) == wanted]
            or [column for column in self.columns if wanted in column.words]
            or [column for column in self.columns if wanted in column.aliases]
        )

    def select(self, names: Sequence[str]) -> list[Column]:
        """The columns that `names` stand for, each once."""
        chosen: list[Column] = []
        for name in names:
            if not (found := self.find(name)):
                raise self._unknown(name, [column.name for column in self.columns])
            filled = [column for column in found if column.field.kind != EMPTY]
            if filled and (empty := [c.name for c in found if c.field.kind == EMPTY]):
                warn(f"{self.name}: columns without values were left out: {some(empty)}.")
            chosen += [column for column in self.prices(filled or found) if column not in chosen]
        return chosen

    def numeric(self, report: bool = True) -> list[Column]:
        """All columns of numbers."""
        others = [c.name for c in self.columns if c.field.kind != NUMBER and c.role != roles.OTHER]
        if others and report:
            warn(f"{self.name}: columns that do not hold numbers were left out: {some(others)}.")
        return [column for column in self.columns if column.field.kind == NUMBER]

    def prices(self, columns: list[Column]) -> list[Column]:
        """Those that could be prices: no volume or change, and of a price bar only the close."""
        kept = [column for column in columns if column.role != roles.OTHER] or columns
        closes = [column for column in kept if column.role == roles.CLOSE]
        if closes and len({c.role for c in kept} & {roles.OPEN, roles.HIGH, roles.LOW}) > 1:
            # Without dividends or splits, the adjusted close repeats the close.
            adjusted = [column for column in closes if "adj" in _folded(column.name)]
            others = [column.cells for column in closes if adjusted and column not in adjusted]
            return [c for c in closes if c not in adjusted or c.cells not in others]
        # In a long panel, the longest series speaks for all.
        longest = max((column.group for column in kept), key=lambda g: len(g.rows), default=None)
        own = [column for column in kept if column.group is longest]
        if not 1 < len(own) <= _FEW_COLUMNS or closes == kept:
            return kept
        samples = [self._sample(column) for column in own]
        if found := roles.close_by_numbers(samples):
            close, bar = own[found[0]].field, [own[at].field.name for at in found[1]]
            warn(
                f"{self.name}: {some(bar)} behave as open, high, low and close, so {close.name} "
                "was taken as the close. To choose another, see column= (--column)."
            )
            return [column for column in kept if column.field is close]
        changes = [
            column.field
            for column, sample in zip(own, samples, strict=True)
            if roles.are_returns(sample)
            and any(roles.are_changes_of(sample, s) for s in samples if not (s <= 0).any())
        ]
        return [column for column in kept if column.field not in changes]

    def lacks(self, column: Column) -> str | None:
        """What keeps a column from being a series at all, if anything."""
        if all(map(is_missing, column.cells)):
            return "no values"
        return None if column.field.kind == NUMBER else "not numbers"

    def overlong(self, column: Column, limit: int) -> bool:
        """Whether a series has more than `limit` values, without reading them."""
        one_series = self._index[column.rows].is_unique
        return one_series and sum(not is_missing(cell) for cell in column.cells) > limit

    def returns(self, columns: list[Column]) -> list[Column]:
        """Those that look like returns."""
        return [column for column in columns if roles.are_returns(self._sample(column))]

    def _sample(self, column: Column) -> np.ndarray:
        """The latest values, in time order, with NaN for whatever cannot be read."""
        rows = column.rows[np.argsort(self._index[column.rows], kind="stable")[-_SAMPLE:]]
        mark = "."
        with suppress(InputError):
            mark = self._mark(column)
        return np.array([to_number(column.field.cells[i], mark) for i in rows], dtype=float)

    def only(self, columns: list[Column], option: str = "column= (--column)") -> Column:
        """The one column, if there is just one."""
        if len(columns) > 1:
            raise InputError(
                f"Several columns of {self.name} could be the price: "
                f"{some([column.name for column in columns])}. Choose one with {option}."
            )
        return columns[0]

    def values(self, column: Column) -> pd.Series:
        """A column in time order, with NaN where it has no value."""
        index, cells = self._index[column.rows], column.cells
        mark = self._mark(column)
        numbers: Sequence[float | None] = (mark == "." and plain_numbers(cells)) or [
            np.nan if is_missing(cell) else to_number(cell, mark) for cell in cells
        ]
        if None in numbers:
            at = numbers.index(None)
            raise InputError(
                f"{self.name}, line {self._lines[column.rows[at]]}: {as_text(cells[at])[:40]!r} in "
                f"{column.name} is not a number"
                + (f" with the decimal mark {mark!r}" if is_number(cells[at]) else "")
                + ". Correct it, or leave the cell empty."
            )
        series = pd.Series(numbers, index=index, name=column.name, dtype=float)
        if series.isna().all():
            raise InputError(f"{column.name} in {self.name} has no values. Choose another column.")
        rows = column.rows
        if self._months is not None:
            finest = self._finest(series, self._months[rows])
            series, index, rows = series[finest], index[finest], rows[finest]
        if not index.is_unique:
            raise self._duplicates(column, rows)
        ordered = index.is_monotonic_increasing or index.is_monotonic_decreasing
        # A long panel's rows come in any order; elsewhere disorder hints at misread dates.
        if not ordered and len(column.rows) == len(self._index):
            warn(f"The rows of {self.name} were not in time order, and have been sorted.")
        return series.sort_index()

    def _finest(self, series: pd.Series, months: np.ndarray) -> np.ndarray:
        """The rows of the shortest period for which the series has values."""
        finest, *coarser = np.unique(months[series.notna()])
        if coarser:
            others = " and ".join(_ROWS_OF[length] for length in coarser)
            warn(
                f"{self.name} mixes {_ROWS_OF[finest]} with {others} rows. The "
                f"{_ROWS_OF[finest]} ones were read."
            )
        return np.asarray(months == finest)

    def series(self, column: Column, prices: bool = True) -> pd.Series:
        """A column without its missing values. They are reported, as is whatever else is odd."""
        values = self.values(column)
        report_missing(values, f"{column.name} in {self.name}")
        report_gaps(values.index, self._place(column))
        values = values.dropna()
        report_unfinished(values.index, self._place(column))
        if prices:
            report_returns(values, f"{column.name} in {self.name}")
        return values

    def _place(self, column: Column) -> str:
        whole = len(column.rows) == len(self._index)
        return self.name if whole else f"{column.name} in {self.name}"

    @cached_property
    def _file_mark(self) -> str | None:
        marks = {evident_mark(f.cells) for f in self._fields if f.kind == NUMBER} - {None}
        return marks.pop() if len(marks) == 1 else None

    def _mark(self, column: Column) -> str:
        if mark := self._decimal or evident_mark(column.cells) or self._file_mark:
            return mark
        cells = [cell for cell in column.cells if isinstance(cell, str) and not cell.isdigit()]
        numbers = [cell for cell in cells if is_number(cell)]
        doubtful = [cell for cell in numbers if to_number(cell, ".") != to_number(cell, ",")]
        whole = any(isinstance(cell, str) and cell.isdigit() for cell in column.cells)
        # Where commas part the cells, a point is a decimal point; so too in a bare list of them.
        usual = self._delimiter == "," or (
            self._delimiter == "" and doubtful == numbers and not whole
        )
        if doubtful and (not usual or any("," in cell for cell in doubtful)):
            raise InputError(
                f"In {self.name}, the decimal mark cannot be told from a thousands separator in "
                f'numbers such as {doubtful[0]} ({column.name}). Pass decimal="." or decimal="," '
                "(--decimal)."
            )
        return "."

    def _duplicates(self, column: Column, rows: np.ndarray) -> InputError:
        index = self._index[rows]
        repeated = index[index.duplicated()].unique()
        lines = [str(self._lines[i]) for i in rows[index == repeated[0]]]
        return InputError(
            f"{self._place(column)} has duplicate dates: {listed(repeated)} (the first on lines "
            f"{some(lines)}). Keep one row for each date, or add a column that names each series."
        )

    def _unknown(self, name: str, known: list[str]) -> InputError:
        close = difflib.get_close_matches(plain(name), known, 1)
        close = [other for other in known if _folded(name) in _folded(other)][:3] or close
        hint = f" Did you mean {' or '.join(close)}?" if close else ""
        return InputError(f"{self.name} has no column {plain(name)!r}. It has {some(known)}.{hint}")


def report_missing(values: pd.Series, name: str, fate: str = "dropped, not filled in") -> None:
    """Warn of the rows that have no value."""
    if len(missing := values.index[values.isna()]):
        rows = "1 row" if len(missing) == 1 else f"{len(missing):,} rows"
        warn(f"{name}: {rows} without a value {fate} ({listed(missing, values.index)}).")


def report_returns(values: pd.Series, name: str) -> None:
    """Warn of a series that looks like returns, in which no test could find a bubble."""
    if roles.are_returns(values.to_numpy()):
        unit = "percent" if values.abs().median() > 0.15 else "fraction"
        warn(
            f"{name} looks like returns, but the tests need prices. To compound them into an "
            f'index, add --cumulate {unit}, or call bk.prepare(y, cumulate="{unit}").'
        )
