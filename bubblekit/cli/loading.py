"""From the command line's options to prepared series."""

import argparse
import os
import warnings
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import pandas as pd

from ..errors import InputError
from ..frequency import frequency
from ..io import datasets
from ..io.grids import FORMATS, plain
from ..io.preparation import AGGREGATES, RETURNS, prepare
from ..io.reader import Source
from ..io.tables import Column, Table, some
from ..series import MAX_OBSERVATIONS, format_label

US_CPI = "us-cpi"
_READING = ("date", "dayfirst", "decimal", "encoding")
_STEPS = ("start", "end", "cumulate", "resample")
# Smaller files are read in a moment, so nothing is gained by looking at their start first.
_LARGE_FILE = 8_000_000

# A price index or fundamental, for the column that is to be divided by it.
Divisor = Callable[[Column], pd.Series]


class Reading(list[dict[str, Any]]):
    """What was read: a record for each series, and as text a sentence for all that are alike."""

    def __str__(self) -> str:
        alike: dict[str, list[str]] = {}
        for record in self:
            alike.setdefault(span(record), []).append(record["series"])
        if len(alike) > 3:
            kinds = " or ".join(dict.fromkeys(str(record["frequency"]) for record in self))
            text = f"{some([record['series'] for record in self])}: {kinds}, of various lengths"
        else:
            text = "; ".join(f"{some(names)}: {words}" for words, names in alike.items())
        dates = self[0]["dated_by"]
        return f"{text} (dated by {dates})" if dates else text


def describe(series: pd.Series, table: Table) -> dict[str, Any]:
    """The name, dates and frequency of a series, as they were read."""
    index = series.index
    return {
        "series": series.name,
        "dated_by": " and ".join(table.dated_by) or None,
        "frequency": frequency(index) if isinstance(index, pd.DatetimeIndex) else "no dates",
        "start": format_label(index[0], index),
        "end": format_label(index[-1], index),
        "observations": len(series),
    }


def span(record: dict[str, Any]) -> str:
    """A record of `describe` in words."""
    return "{frequency}, {start} to {end}, {observations:,} values".format(**record)


def add_reading_options(parser: argparse.ArgumentParser, columns: bool = True) -> None:
    """Add the file, and the options for reading it."""
    parser.add_argument("file", metavar="FILE", help=f"{FORMATS}; up to 50 MB")
    add = parser.add_argument_group("reading the file").add_argument
    if columns:
        several: dict[str, Any] = {"action": "extend", "nargs": "+", "default": []}
        add("--column", **several, metavar="NAME", help="default: all that could be prices")
    add("--sheet", metavar="NAME", help="a sheet, or one of several stacked tables")
    add("--date", metavar="NAME", help="the column of dates, or none")
    order: dict[str, Any] = {"dest": "dayfirst", "action": "store_const"}
    add("--dayfirst", **order, const=True, help="01/02/2020 is in February")
    add("--monthfirst", **order, const=False, help="01/02/2020 is in January")
    add("--decimal", choices=[".", ","], metavar="MARK", help="the decimal mark: . or ,")
    add("--encoding", metavar="NAME", help="such as cp1250")


def add_options(parser: argparse.ArgumentParser) -> None:
    """Add the file, and the options for reading and preparing it."""
    add_reading_options(parser)
    add = parser.add_argument_group("preparing the series, in this order").add_argument
    add("--start", metavar="DATE", help="such as 1995, 1995-06, 1995Q2 or 1995-06-30")
    add("--end", metavar="DATE", help="the last period to include")
    add("--cumulate", choices=RETURNS, help="compound returns in this unit into an index")
    add("--resample", metavar="PERIOD", help="daily, weekly, monthly, quarterly or annual")
    add("--how", choices=AGGREGATES, help="the value kept for each period (default: last)")
    add("--deflate", metavar="INDEX", help="a column, a sheet, FILE, FILE:COLUMN or us-cpi")
    add("--ratio", metavar="DIVISOR", help="fundamentals: a column, a sheet, FILE or FILE:COLUMN")
    add("--log", action="store_true", help="take natural logarithms")


def open_file(options: argparse.Namespace, most_rows: int | None = None) -> Source:
    """The file, with the options for reading it."""
    return Source(options.file, most_rows=most_rows, **{k: getattr(options, k) for k in _READING})


def load(options: argparse.Namespace) -> tuple[dict[str, pd.Series], dict[str, str]]:
    """The series by name, and the reason why any other could not be read or prepared.

    What was read, and which columns were left out, is noted in `options` for `origin`.
    """
    _refuse_overlong(options)
    source = open_file(options)
    table = source.table(options.sheet, options.column)
    given = {key: name for key in ("deflate", "ratio") if (name := getattr(options, key))}
    divisors = {key: _divisor(name, key, table, source, options) for key, name in given.items()}
    columns = table.select(options.column)
    if not columns:
        used = [column for name in given.values() for column in table.find(name)]
        offered = [column for column in table.numeric() if column not in used]
        columns = (options.cumulate and table.returns(offered)) or table.prices(offered)
        left_out = (column.field.name for column in offered if column not in columns)
        options.left_out = some(list(dict.fromkeys(left_out))) or None
    if not columns:
        raise InputError(f"{table.name} has no column to test besides the one to divide by.")
    steps = {key: getattr(options, key) for key in (*_STEPS, "log")}
    options.read = Reading()
    series, errors = {}, {}
    for column in columns:
        try:
            matched = {key: divisor(column) for key, divisor in divisors.items()}
            values = table.series(column, prices=not options.cumulate)
            series[column.name] = prepare(values, how=options.how or "last", **steps, **matched)
            options.read.append(describe(values, table))
        except InputError as error:
            errors[column.name] = str(error)
    if not series:
        raise InputError(next(iter(errors.values())))
    return series, errors


def _refuse_overlong(options: argparse.Namespace) -> None:
    """Stop at once if the start of a large text file already holds too many observations."""
    path = os.path.expanduser(options.file)
    shortened = options.start or options.end or options.resample or options.deflate or options.ratio
    if shortened or not os.path.isfile(path) or os.path.getsize(path) < _LARGE_FILE:
        return
    overlong = False
    # Whatever else is wrong, reading the whole file will say so.
    with suppress(InputError), warnings.catch_warnings(action="ignore"):
        table = open_file(options, MAX_OBSERVATIONS * 11 // 10).table(options.sheet, options.column)
        columns = table.select(options.column) or table.prices(table.numeric())
        overlong = all(table.overlong(column, MAX_OBSERVATIONS) for column in columns)
    if overlong:
        raise InputError(
            f"{table.name} has more than the limit of {MAX_OBSERVATIONS:,} observations. Lower "
            "its frequency (--resample), or test a part of it (--start, --end)."
        )


def origin(options: argparse.Namespace) -> dict[str, Any]:
    """How the data were read and prepared. Folders are left out, since reports get passed on."""
    files = {key: getattr(options, key) for key in ("file", "deflate", "ratio")}
    named = {key: os.path.basename(n) if n and _file_of(n) else n for key, n in files.items()}
    chosen = {**named, **{key: getattr(options, key) for key in ("sheet", *_READING, *_STEPS)}}
    chosen |= {"how": options.how, "log": options.log or None}
    chosen |= {key: getattr(options, key, None) for key in ("read", "left_out")}
    return {k: plain(v) if isinstance(v, str) else v for k, v in chosen.items() if v is not None}


def inputs(options: argparse.Namespace) -> list[str]:
    """The files that the run reads."""
    others = [_file_of(name) for name in (options.deflate, options.ratio) if name]
    return [options.file, *(found[0] for found in others if found)]


def _file_of(name: str) -> tuple[str, str] | None:
    """The path and the column in FILE or FILE:COLUMN. Either may itself hold a colon."""
    cuts = [len(name), *(at for at, character in enumerate(name) if character == ":")]
    return next(((name[:at], name[at + 1 :]) for at in cuts if os.path.exists(name[:at])), None)


def _divisor(
    name: str, option: str, table: Table, source: Source, options: argparse.Namespace
) -> Divisor:
    """Look for `name` among the columns, then the sheets, then the files."""
    if table.find(name):
        names = [name]
    elif source.find_sheet(name):
        table, names = source.table(name), []
    elif found := _file_of(name):
        names = [found[1]] if found[1] else []
        table = Source(found[0], None, options.dayfirst, options.decimal).table(None, names)
    elif option == "deflate" and name.lower() == US_CPI:
        return lambda column: datasets.load("cpi")
    else:
        bundled = f", or {US_CPI} for US consumer prices" if option == "deflate" else ""
        raise InputError(
            f"--{option} {name}: there is no such column, sheet or file. Give one of those, or "
            f"FILE:COLUMN{bundled}."
        )
    columns = table.select(names) or table.prices(table.numeric(report=False))
    # In a panel, "UK rent" goes with "UK price": what tells the divisors apart must match.
    shared = set.intersection(*(column.words for column in columns))

    def matching(column: Column) -> pd.Series:
        own = [other for other in columns if other.words - shared <= column.words | column.aliases]
        own = own or [other for other in columns if column.name.casefold() in other.aliases]
        hint = f"--{option} FILE:COLUMN; none is named like {column.name}"
        return table.series(table.only(own or columns, hint))

    return matching
