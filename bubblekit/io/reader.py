"""Reading users' files."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import pandas as pd

from ..arguments import choice
from ..errors import InputError, warn
from .grids import Grid, open_grids, plain
from .layout import NoTable, split_tables
from .numbers import is_number
from .spacing import report_gaps, report_unfinished
from .tables import Table, report_missing, report_returns, some


class Source:
    """An opened file, with the options for reading it.

    Tables that are stacked in one sheet or text file count as further sheets.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        date: str | None = None,
        dayfirst: bool | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
        most_rows: int | None = None,
    ) -> None:
        choice("dayfirst", dayfirst, (None, True, False))
        self._options = date, dayfirst, choice("decimal", decimal, (None, ".", ","))
        self._grids = open_grids(path, encoding, decimal, most_rows)
        self._name = plain(os.path.basename(path))
        self._stacks: dict[str, dict[str, Grid]] = {}

    def _stack(self, sheet: str) -> dict[str, Grid]:
        """The tables in a sheet. The first goes by the sheet's name, if that has one."""
        if sheet not in self._stacks:
            tables = split_tables(self._grids[sheet]())
            stack = {sheet: tables[0][1]} if sheet or len(tables) == 1 else {}
            for number, (title, grid) in islice(enumerate(tables, 1), len(stack), None):
                name = plain(f"{sheet} {title}")
                if not title or name in stack:
                    name = plain(f"{name} table {number}")
                own = name.removeprefix(sheet).strip()
                stack[name] = replace(grid, name=f"{grid.name} ({own})")
            self._stacks[sheet] = stack
        return self._stacks[sheet]

    def _names(self) -> list[str]:
        """All sheets, and the tables that have been found in them so far."""
        return [name for sheet in self._grids for name in self._stacks.get(sheet, [sheet]) if name]

    def _find(self, name: str) -> tuple[str, Grid] | None:
        """The sheet or stacked table of that name in any letter case, with its name as written."""
        wanted = plain(name).casefold()
        for sheet in sorted(self._grids, key=lambda sheet: sheet.casefold() != wanted):
            if sheet and sheet.casefold() == wanted:
                return sheet, self._stack(sheet)[sheet]
            if wanted.startswith(sheet.casefold()):
                with suppress(NoTable):
                    for title, grid in self._stack(sheet).items():
                        if title and title.casefold() == wanted:
                            return title, grid
        return None

    def find_sheet(self, sheet: str) -> str | None:
        """The sheet of that name, in any letter case."""
        return found[0] if (found := self._find(sheet)) else None

    def _table(self, grid: Grid, columns: Sequence[str]) -> Table:
        return Table(replace(grid, notes=list(grid.notes)), *self._options, columns)

    def table(self, sheet: str | None = None, columns: Sequence[str] = ()) -> Table:
        """The table in `sheet`, or else in the first sheet that has one with these columns."""
        if sheet is None:
            name, table = self._first(columns)
            others = [other for other in self._names() if other != name]
        elif found := self._find(sheet):
            table = self._table(found[1], columns)
            others = list(self._stacks.get(found[0], ()))[1:]
        else:
            known = ", ".join(self._names()) or "none, since it is a text file"
            raise InputError(f"{self._name} has no sheet {sheet!r}. Its sheets: {known}.")
        if others:
            stacked = any(len(stack) > 1 for stack in self._stacks.values())
            kind = "tables" if stacked else "sheets"
            warn(f"Read {table.name}. Its other {kind} are {some(others)}: see sheet= (--sheet).")
        for note in table.notes:
            warn(note)
        return table

    def _first(self, columns: Sequence[str]) -> tuple[str, Table]:
        """A sheet that cannot be read is blamed only if it is the one that was meant."""
        failed: list[tuple[Grid, InputError]] = []
        meant: list[tuple[Grid, InputError]] = []
        read: list[Table] = []
        for name, grid, table in self.tables(columns):
            if isinstance(table, InputError):
                failed.append((grid, table))
                if all(_mentions(grid, column) for column in columns):
                    meant.append((grid, table))
            elif not all(table.find(column) for column in columns):
                read.append(table)
            # A short sheet of notes or weights does not hold up the data behind it.
            elif all(2 * len(other.rows) < len(table) for other, _ in meant):
                return name, table
        if meant:
            raise meant[0][1]
        if read and all(grid.rows for grid, _ in failed):
            # The error comes from the table with most of the columns, or else with most rows.
            best = max(read, key=lambda t: (sum(bool(t.find(c)) for c in columns), len(t)))
            try:
                best.select([column for column in columns if not best.find(column)])
            except InputError as error:
                more = " `bubblekit columns` lists every sheet." if len(self._names()) > 1 else ""
                raise InputError(f"{error}{more}") from None
        if failed:
            raise max(failed, key=lambda failure: len(failure[0].rows))[1]
        raise NoTable(f"{self._name} has no table of numbers. Check the file.")

    def tables(self, columns: Sequence[str] = ()) -> Iterator[tuple[str, Grid, Table | InputError]]:
        """Each table by name, or why it cannot be read. Small sheets may be notes, so they wait."""

        def of(sheet: str) -> Iterator[tuple[str, Grid, Table | InputError]]:
            try:
                stack = self._stack(sheet)
            except NoTable:
                if len(self._grids) == 1:
                    raise
                return
            for name, grid in stack.items():
                try:
                    yield name, grid, self._table(grid, columns)
                except InputError as error:
                    if len(self._grids) == 1 or not isinstance(error, NoTable):
                        yield name, grid, error

        small = []
        for sheet, load in self._grids.items():
            try:
                numbers = (cell for row in load().rows for cell in row if is_number(cell))
            except InputError as error:
                yield sheet, Grid(sheet, [], []), error
                continue
            if len(list(islice(numbers, 10))) < 10:
                small.append(sheet)
            else:
                yield from of(sheet)
        for sheet in small:
            yield from of(sheet)


def _mentions(grid: Grid, label: str) -> bool:
    """Whether a label stands where a series' name could: in the top rows or the first columns."""
    cells = {cell for i, row in enumerate(grid.rows) for cell in (row if i < 50 else row[:4])}
    return plain(label).casefold() in {plain(c).casefold() for c in cells if isinstance(c, str)}


def read_series(
    path: str | os.PathLike[str],
    column: str | None = None,
    *,
    sheet: str | None = None,
    date: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.Series:
    """Read one series from a file of at most 50 MB.

    It may be CSV, TSV, xlsx, xls, ods, JSON, dta, rda, rds or parquet, or a gz or zip of one.
    The encoding, separator, header, dates and decimal mark are worked out from the file. Where
    they cannot be, the error names the option that settles it. Rows without a value are dropped
    with a warning; nothing is filled in. A table with a row for each year and a column for each
    month or quarter is one series, unless `column` or `date` names one of its columns.

    Parameters
    ----------
    path : str or path
    column : str, optional
        Any of the series' labels, such as its name or code, in any letter case. Needed where
        several columns could be the price. Among open, high, low and close, the close is taken.
    sheet : str, optional
        By default the first sheet with a table that has `column`. Stacked tables, the objects
        in an R file and the files in a zip count as sheets.
    date : str, optional
        The column of dates, or "none" to count the rows in the order of the file.
    dayfirst : bool, optional
        Whether 01/02/2020 is in February.
    decimal : {".", ","}, optional
        The decimal mark.
    encoding : str, optional
        Such as "cp1250".

    Returns
    -------
    pandas.Series
        Oldest first, indexed by date, or from 0 if the file has no dates. A month, quarter or
        year is dated by its first day.

    Examples
    --------
    >>> import bubblekit as bk
    >>> from bubblekit.sources import DATA
    >>> float(bk.read_series(DATA / "bundled" / "wti.csv")["2008-06-01"])
    133.88
    """
    names = [] if column is None else [column]
    table = Source(path, date, dayfirst, decimal, encoding).table(sheet, names)
    columns = table.select(names) or table.prices(table.numeric(report=False))
    return table.series(table.only(columns))


def read_panel(
    path: str | os.PathLike[str],
    columns: str | Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    date: str | None = None,
    dayfirst: bool | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read many series from a wide or long table in a file.

    The other parameters are those of `read_series`.

    Parameters
    ----------
    columns : str or list of str, optional
        One part of a name selects all series that have it: "Close" gives "Close AAPL" and
        "Close MSFT". By default all columns of numbers; one that cannot be read is then left out
        with a warning.

    Returns
    -------
    pandas.DataFrame
        A column for each series, oldest first, with NaN where a series has no value.

    Examples
    --------
    >>> import bubblekit as bk
    >>> from bubblekit.sources import DATA
    >>> bk.read_panel(DATA / "bundled" / "wti.csv").shape
    (393, 1)
    """
    names = [columns] if isinstance(columns, str) else [] if columns is None else list(columns)
    table = Source(path, date, dayfirst, decimal, encoding).table(sheet, names)
    read, errors = [], []
    for column in table.select(names) or table.numeric():
        try:
            read.append(table.values(column))
        except InputError as error:
            errors.append(error)
    if errors and (names or not read):
        raise errors[0]
    for problem in errors:
        warn(f"A column was left out. {problem}")
    panel = pd.concat(read, axis=1, sort=True)
    report_missing(panel.max(axis=1), table.name)
    report_gaps(panel.index, table.name)
    panel = panel.dropna(how="all")
    report_unfinished(panel.index, table.name)
    for name, values in panel.items():
        inside = values.loc[values.first_valid_index() : values.last_valid_index()]
        report_missing(inside, f"{name} in {table.name}", "left as NaN")
        if names:
            report_returns(inside, f"{name} in {table.name}")
    return panel
