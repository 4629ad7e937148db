"""Finding the table in a grid: its rows of data, its header, and what each column holds."""

import re
from collections import Counter
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

from ..errors import InputError
from .dates import is_date, is_year, months_covered
from .grids import Grid, plain
from .headings import name_columns
from .numbers import Cell, as_text, is_missing, is_number
from .turning import upright

DATE, NUMBER, TEXT, EMPTY = "date", "number", "text", "empty"

_DATE_WORDS = re.compile(
    r"(?<![^\W_])(dates?|datetime|time|timestamp|period|day|week|month|quarter|year|yr|yyyymm(dd)?|"
    r"caldt|datum|zeit|monat|quartal|jahr|fecha|año|anyo|ano|anno|année|дата|日期|日付|날짜|일자)(?![^\W_])",
    re.IGNORECASE,
)
_SUMMARY = re.compile(r"(grand )?(totals?|sum|summe|average|mean)\b", re.IGNORECASE)
_DRESSED = (
    (r"\d+\.0+", r"\.0+"),
    (r"[1-9]\d{0,2}(([, ]\d{3})+|(\.\d{3}){2,})", r"\D"),
)
# How far down a header is looked for, beneath lines that already look like data.
_PREAMBLE = 40


class NoTable(InputError):
    """A file or sheet holds no rows of numbers."""


@dataclass(frozen=True, eq=False)
class Field:
    """A column of the table. `parts` is its name, in as many header rows as make it unique.

    `labels` is what else the file says of it. It can be asked for by these and by its `aliases`.
    """

    parts: tuple[str, ...]
    kind: str
    cells: list[Cell]
    named_as_date: bool
    labels: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        """The name in one piece."""
        return " ".join(self.parts)

    @cached_property
    def texts(self) -> list[str]:
        """The cells as text. Whole numbers lose the dress of a spreadsheet: 2,001 or 2001.0."""
        texts = list(map(as_text, self.cells))
        for dressed, dress in _DRESSED:
            if self.kind == NUMBER and all(re.fullmatch(dressed, text) for text in texts if text):
                return [re.sub(dress, "", text) for text in texts]
        return _dotted_years(texts) or texts


def _dotted_years(texts: list[str]) -> list[str] | None:
    """Years written 2.001, 2.002. No price steps by exactly 0.001 in each of ten or more rows."""
    if len(texts) < 10 or not all(re.fullmatch(r"[12](\.\d{1,3})?", text) for text in texts):
        return None
    years = [f"{1000 * float(text):.0f}" for text in texts]
    steps = {int(later) - int(year) for year, later in pairwise(years)}
    return years if steps in ({1}, {-1}) and all(map(is_year, years)) else None


def kind_of(cell: Cell) -> str:
    """What one cell looks like."""
    if is_missing(cell):
        return EMPTY
    if isinstance(cell, str) and is_date(as_text(cell)):
        return DATE
    return NUMBER if is_number(cell) else TEXT


def _padded(grid: Grid) -> list[list[Cell]]:
    width = max(map(len, grid.rows), default=0)
    return [row + [""] * (width - len(row)) if len(row) < width else row for row in grid.rows]


def _wordy_runs(rows: list[list[Cell]], kinds: list[str], anchor: int, body: range) -> list[range]:
    """The runs of rows, among the data, that hold words and neither a date nor a number."""
    numeric = [j for j, kind in enumerate(kinds) if kind == NUMBER]
    runs: list[range] = []
    for i in body:
        row = rows[i]
        # Nearly all rows are dismissed here, which is quick.
        if str(row[anchor])[:1].isdigit() and str(row[numeric[-1]])[-1:].isdigit():
            continue
        if any(is_number(row[j]) for j in numeric) or kind_of(row[anchor]) == DATE:
            continue
        if any(kind_of(row[j]) == TEXT for j in (0, anchor, *numeric)):
            start = runs.pop().start if runs and runs[-1].stop == i else i
            runs.append(range(start, i + 1))
    return runs


def split_tables(grid: Grid) -> list[tuple[str, Grid]]:
    """The tables that are stacked in a grid, each with its title if it has one.

    Files that were joined end to end are one table. They repeat what stands above the first, or
    bring the header that it lacked.
    """
    grid = upright(replace(grid, notes=[]))
    rows = _padded(grid)
    kinds, anchor = _column_kinds(rows, grid.name)
    values = [j for j, kind in enumerate(kinds) if kind == NUMBER and j != anchor]
    first, stop = _body(rows, kinds, anchor, grid.name)

    def is_header(row: list[Cell]) -> bool:
        return any(kind_of(row[j]) == TEXT for j in values)

    def title(run: range) -> str:
        lines = [[as_text(cell) for cell in rows[i] if cell != ""] for i in run]
        alone = [cells[0] for i, cells in zip(run, lines, strict=True) if not is_header(rows[i])]
        return plain(alone[-1])[:60] if alone else ""

    above, starts = rows[:first], {0: title(range(first)[-2:])}
    repeats: set[int] = set()
    for run in _wordy_runs(rows, kinds, anchor, range(first, stop)):
        headed = is_header(rows[run[-1]])
        # A long panel starts again for each series, which a column of words then names.
        again = TEXT not in kinds and rows[min(run.stop, stop - 1)][anchor] == rows[first][anchor]
        if headed and len(run) == 1 and not again and not any(map(is_header, above)):
            above = [*above, rows[run[0]]]
            repeats.update(run)
        elif (again and values) or (headed and any(rows[i] not in above for i in run)):
            starts[run.start] = title(run)
        elif headed and len(starts) == 1:
            repeats.update(run)
    tables = []
    for (start, name), end in zip(starts.items(), [*list(starts)[1:], len(rows)], strict=True):
        kept = [i for i in range(start, end) if i not in repeats]
        if start == 0 and len(above) > first:
            kept.insert(first, min(repeats))
        part = replace(grid, rows=[grid.rows[i] for i in kept], lines=[grid.lines[i] for i in kept])
        tables.append((name, replace(part, notes=list(grid.notes))))
    return tables


def find_fields(grid: Grid) -> tuple[list[Field], list[int]]:
    """The columns of one table, and the line that each of its rows came from."""
    rows = _padded(grid)
    kinds, anchor = _column_kinds(rows, grid.name)
    numeric = [j for j, kind in enumerate(kinds) if kind == NUMBER]
    first, stop = _body(rows, kinds, anchor, grid.name)
    header = _header(rows[:first], numeric, anchor)
    if header is not None and grid.delimiter:
        rows[header] = _aligned_header(grid, header, range(first, stop), len(kinds))
    outside = [i for i in (*range(first), *range(stop, len(rows))) if i != header]
    _report_outside(grid, [i for i in outside if any(is_number(rows[i][j]) for j in numeric)])
    body = [i for i in range(first, stop) if header is None or rows[i] != rows[header]]
    columns = [[rows[i][j] for i in body] for j in range(len(kinds))]
    kinds = [k if k in (DATE, NUMBER) else _sparse_kind(columns[j]) for j, k in enumerate(kinds)]
    headed = {j for j in range(len(kinds)) if header is not None and rows[header][j] != ""}
    # A series without values still has a name, from which the others must be told apart.
    series = [
        j for j, kind in enumerate(kinds) if kind == NUMBER or (kind == EMPTY and j in headed)
    ]
    fields = []
    names = name_columns(rows[:first], header, series, len(kinds))
    for j, (parts, labels, aliases) in enumerate(names):
        cells, kind = columns[j], kinds[j]
        dating = any(
            _names_date(rows[i][j]) for i in (header, first - 1) if first and i is not None
        )
        if kind == DATE and dating and not any(map(_names_date, parts)):
            # Yahoo writes Price above the dates, and Date only in the last row of its header.
            parts = (next(filter(_names_date, labels), parts[0]),)
        if j not in headed and j > anchor + 1 and 10 < len(cells) == cells.count("") + 1:
            line = next(grid.lines[i] for i in body if rows[i][j] != "")
            grid.notes.append(f"{grid.name}, line {line}: a cell beside the table was left out.")
        elif j in headed or (kind != EMPTY and cells.count("") < len(cells)):
            labels = (*labels, *grid.labels.get(j, ()))
            fields.append(Field(parts, kind, cells, dating, labels, (*labels, *aliases)))
    return fields, [grid.lines[i] for i in body]


def _names_date(label: Cell) -> bool:
    text = as_text(label)
    return len(text) < 30 and bool(_DATE_WORDS.search(text))


def _commonest(kinds: Counter[str]) -> str:
    return max((DATE, NUMBER, TEXT), key=kinds.__getitem__) if kinds.total() else EMPTY


def _sparse_kind(cells: list[Cell]) -> str:
    """The kind of a column whose few values a sample of the rows may have missed."""
    present = [cell for cell in cells if not is_missing(cell)]
    return _commonest(Counter(map(kind_of, present[:: len(present) // 200 + 1])))


def _column_kinds(rows: list[list[Cell]], name: str) -> tuple[list[str], int]:
    """Each column's kind, and the anchor: the column that best tells data from other rows."""
    sample = [list(map(kind_of, row)) for row in rows[:: len(rows) // 200 + 1]]
    data = [row for row in sample if NUMBER in row or DATE in row]
    counts = [Counter(k for k in column if k != EMPTY) for column in zip(*data, strict=True)]
    kinds = [_commonest(count) for count in counts]
    if NUMBER not in kinds:
        raise NoTable(
            f"{name} has no column of numbers. It needs a row for each date and a column of "
            "prices; a workbook's formulas must have been calculated and saved."
        )
    for j, kind in enumerate(kinds):
        if kind == DATE and counts[j][DATE] > len(data) / 2:
            return kinds, j
    filled = {j: counts[j][NUMBER] for j, kind in enumerate(kinds) if kind == NUMBER}
    return kinds, next(j for j in filled if filled[j] + 1 >= 0.8 * max(filled.values()))


def _body(rows: list[list[Cell]], kinds: list[str], anchor: int, name: str) -> tuple[int, int]:
    numeric = [j for j, kind in enumerate(kinds) if kind == NUMBER]

    # Annual rows may stand among quarterly or monthly ones.
    spread = (as_text(row[anchor]) for row in rows[:: len(rows) // 20 + 1])
    periods = kinds[anchor] == DATE and any(0 < months_covered(text) < 12 for text in spread)

    def anchored(i: int) -> bool:
        cell = rows[i][anchor]
        return kind_of(cell) == kinds[anchor] or (periods and is_year(as_text(cell)))

    def is_data(i: int) -> bool:
        summary = any(isinstance(cell, str) and _SUMMARY.match(cell) for cell in rows[i][:1])
        return anchored(i) and not summary and any(is_number(rows[i][j]) for j in numeric)

    def is_header(i: int) -> bool:
        words = all(kind_of(rows[i][j]) == TEXT for j in (anchor, *numeric))
        return words and any(map(_names_date, rows[i])) and rows[i] not in rows[:i]

    def continues(i: int) -> bool:
        """A dated row without a price, or an undated one whose anchor alone is missing."""
        if kinds[anchor] == DATE:
            return anchored(i)
        found = [kind_of(rows[i][j]) for j in numeric if j != anchor]
        if i > 0 and is_missing(rows[i][anchor]):
            return TEXT not in found and (NUMBER in found or TEXT not in map(kind_of, rows[i]))
        # A spoilt cell in the first row under the header must be refused, not taken for a name.
        headed = i > 0 and sum(kind_of(rows[i - 1][j]) == TEXT for j in numeric) > 1
        return headed and set(found) == {NUMBER} and not _names_date(rows[i][anchor])

    top = next((i for i in range(min(_PREAMBLE, len(rows) // 2)) if is_header(i)), 0)
    first = next((i for i in range(top, len(rows)) if is_data(i)), None)
    if first is None:
        raise NoTable(f"{name} has no row with both a date and a number. Check its layout.")
    stop = next(i for i in reversed(range(len(rows))) if is_data(i)) + 1
    while first > 0 and continues(first - 1):
        first -= 1
    while stop < len(rows) and continues(stop):
        stop += 1
    return first, stop


def _header(above: list[list[Cell]], numeric: list[int], anchor: int) -> int | None:
    """Which of the rows above the data names the columns, and is no title or row of units."""

    def merit(i: int) -> tuple[bool, bool, bool, int, int, int]:
        row = above[i]
        names = {row[j] for j in numeric} - {""}
        # Yahoo's download has a row of tickers beside the row of names.
        tickers = as_text(row[anchor]).lower() == "ticker"
        dated = _names_date(row[anchor]) and len(names) > len(numeric) / 2
        worded = any(kind_of(name) == TEXT for name in names)
        return not tickers, dated, worded, len(names), sum(cell != "" for cell in row), i

    nearby = range(max(len(above) - 8, 0), len(above))
    # A title fills one cell, which is no header for a table of many columns.
    fewest = 2 if len(numeric) > 2 else 1
    full = (i for i in nearby if len(above[i]) - above[i].count("") >= fewest)
    return max(
        (i for i in full if any(above[i][j] != "" for j in numeric)), key=merit, default=None
    )


def _aligned_header(grid: Grid, header: int, body: range, width: int) -> list[Cell]:
    """Refuse rows longer than the header: an unquoted 1,234.5 would be read as 1."""
    names = grid.rows[header]
    longer = [i for i in body if len(grid.rows[i]) > len(names) and any(grid.rows[i][len(names) :])]
    labelled = all(len(grid.rows[i]) == len(names) + 1 for i in body)
    if longer and labelled and not any(map(_names_date, names)):
        names = ["", *names]  # R gives its row labels no heading.
    elif longer:
        raise InputError(
            f"{grid.name}, line {grid.lines[longer[0]]} has {len(grid.rows[longer[0]])} cells, but "
            f"the header has {len(names)}. Put quotation marks round numbers and names that "
            "contain the separator, or name every column."
        )
    return names + [""] * (width - len(names))


def _report_outside(grid: Grid, skipped: list[int]) -> None:
    if skipped:
        shown = plain(", ".join(as_text(cell) for cell in grid.rows[skipped[0]] if cell != ""))
        more = f", as were {len(skipped) - 1} more" if len(skipped) > 1 else ""
        grid.notes.append(
            f"{grid.name}, line {grid.lines[skipped[0]]} ({shown[:50]}) holds a number but is not "
            f"a row of the table, and was left out{more}."
        )
