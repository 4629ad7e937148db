"""Dates as people write them. A column is read as a whole, since one cell is often ambiguous."""

import functools
import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta

import numpy as np
import pandas as pd
from dateutil import parser

from ..errors import InputError

Reading = Callable[[str], datetime]

_MONTHS = [
    "jan january januar janv janvier ene enero janeiro",
    "feb february februar févr février febrero fev fevereiro",
    "mar march mär märz mrz mars marzo março",
    "apr april avr avril abr abril",
    "may mai mayo maio",
    "jun june juni juin junio junho",
    "jul july juli juil juillet julio julho",
    "aug august août ago agosto",
    "sep sept september septembre septiembre set setembro",
    "oct october okt oktober octobre octubre out outubro",
    "nov november novembre noviembre novembro",
    "dec december dez dezember déc décembre dic diciembre dezembro",
]
MONTH_NUMBERS = {name: n for n, names in enumerate(_MONTHS, 1) for name in names.split()}

_CLOCK = r"(?:(?:,? +|t)(?P<clock>\d{1,2}(?::\d\d.*|[- ]?[ap]m)))?"
_YEAR_FIRST = re.compile(rf"(\d{{4}}) ?[-/.年년] ?(\d\d?) ?[-/.月월] ?(\d\d?)[日일.]?{_CLOCK}")
_YEAR_LAST = re.compile(rf"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{{4}}|\d\d){_CLOCK}")
# The ways to write a numbered part of a year, and how many months such a part covers.
_PARTS_OF_YEAR = {
    re.compile(r"(?P<year>\d{4})[-:/. ]*q0?(?P<part>\d)"): 3,
    re.compile(r"(?:q(?=\d)|(?=\dq))(?P<part>\d)q?[-:/.' ]*(?P<year>\d{4}|\d\d)"): 3,
    re.compile(r"(?P<year>\d{4})[-:/ ]*[hs](?P<part>[12])"): 6,
    re.compile(r"(?P<year>\d{4})(?:[-:/年]|년 ?|[-: ]?m)(?P<part>\d\d?)[月월]?"): 1,
    re.compile(r"(?P<part>\d\d?)[-/.](?P<year>\d{4})"): 1,
}
_WEEK = re.compile(r"(\d{4})-?w(\d\d?)")
_NAMED_MONTH = re.compile(r"([^\W\d]+)[-./' ]*(\d\d)")
_NUMERIC = re.compile(r"(\d+)(?:[.,](\d+))?")
_YEAR = re.compile(r"(1[6-9]|2[01])\d\d")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d)?)?")
_UNIX_ORIGIN = datetime(1970, 1, 1)
_EXCEL_ORIGIN = datetime(1899, 12, 30)


def _full_year(year: int) -> int:
    """Prices are history, so a two-digit year is the latest one that is not after next year."""
    latest = date.today().year + 1
    return year if year >= 100 else latest - (latest - year) % 100


class _Vocabulary(parser.parserinfo):
    MONTHS = [tuple(names.split()) for names in _MONTHS]  # type: ignore[misc]

    def convertyear(self, year: int, century_specified: bool = False) -> int:
        return _full_year(year)


_PARSER = parser.parser(_Vocabulary())


def _free_form(text: str, default: datetime) -> datetime:
    # A zone's name alone, such as EST, leaves the time as it is written.
    return _PARSER.parse(text.upper(), default=default, tzinfos=lambda name, offset: offset)


def _at(day: datetime, clock: str | None) -> datetime:
    if not clock:
        return day
    try:
        return datetime.fromisoformat(f"{day.date()}T{clock.upper()}")
    except ValueError:
        return _free_form(re.sub("-(?=[ap]m)", " ", clock), day)


def _written(text: str, order: str = "dmy") -> datetime:
    """A date that is more than a bare number. Raises ValueError if there is none."""
    if found := _YEAR_FIRST.fullmatch(text):
        return _at(datetime(int(found[1]), int(found[2]), int(found[3])), found["clock"])
    if found := _YEAR_LAST.fullmatch(text):
        part = dict(zip(order, map(int, found.group(1, 3, 4)), strict=True))
        return _at(datetime(_full_year(part["y"]), part["m"], part["d"]), found["clock"])
    for form, months in _PARTS_OF_YEAR.items():
        if found := form.fullmatch(text):
            year = int(found["year"]) if len(found["year"]) == 4 else _full_year(int(found["year"]))
            return datetime(year, months * (int(found["part"]) - 1) + 1, 1)
    if found := _WEEK.fullmatch(text):
        return datetime.fromisocalendar(int(found[1]), int(found[2]), 1)
    if (found := _NAMED_MONTH.fullmatch(text)) and found[1] in MONTH_NUMBERS:
        return datetime(_full_year(int(found[2])), MONTH_NUMBERS[found[1]], 1)
    named = any(word in MONTH_NUMBERS for word in re.findall(r"[^\W\d]+", text))
    if len(text) < 60 and (named or re.match(r"\d{8}[t ]\d\d", text)):
        moment = _free_form(text, datetime(1, 1, 1))
        if moment.year > 1:
            return moment
    raise ValueError(text)


def _attempt(reading: Reading, text: str) -> datetime | None:
    try:
        return reading(text)
    except (ValueError, ArithmeticError):
        return None


def is_date(text: str) -> bool:
    """Whether a cell is a date by its form alone. A bare number, such as 2020, is not."""
    text = text.lower()
    if _NUMERIC.fullmatch(text):
        return False
    # An impossible day still marks its row as data, so that it is refused and not skipped.
    shaped = _YEAR_FIRST.fullmatch(text) or _YEAR_LAST.fullmatch(text)
    return bool(shaped or _attempt(_written, text))


def is_year(text: str) -> bool:
    """Whether a cell could be a year by itself."""
    return bool(_YEAR.fullmatch(text))


def months_covered(text: str) -> int:
    """12 for a year, 6 for a half, 3 for a quarter, 1 for a month, and 0 for anything else."""
    text = text.lower()
    if is_year(text):
        return 12
    named = re.fullmatch(r"(?:\d{4}[-/ ]*)?([^\W\d]+)(?:[-./ ]*\d{4})?", text)
    if named and named[1] in MONTH_NUMBERS:
        return 1
    return next((months for form, months in _PARTS_OF_YEAR.items() if form.fullmatch(text)), 0)


def mixed_periods(texts: Sequence[str]) -> np.ndarray | None:
    """The months that each row covers, if years, quarters or months share the column."""
    covered = {}
    for text in texts:
        if text not in covered:
            covered[text] = months_covered(text)
            if not covered[text]:
                return None
    return np.array([covered[text] for text in texts]) if len(set(covered.values())) > 1 else None


def _per_second(size: float) -> float | None:
    """The unit, from seconds to nanoseconds, in which a Unix time falls between 1973 and 2128."""
    return next((unit for unit in (1, 1e3, 1e6, 1e9) if 1e8 <= size / unit <= 5e9), None)


def _unix_time(text: str, usual: float) -> datetime:
    """The unit may change within a file, so each cell shows its own. One near 1970 shows none."""
    size = float(text)
    return _UNIX_ORIGIN + timedelta(seconds=size / (_per_second(size) or usual))


def _compact(text: str) -> datetime:
    """2020, 202001, 20200131 and 20200131093000."""
    if len(text) not in (4, 6, 8, 12, 14) or not "1000" <= text[:4] <= "2200":
        raise ValueError(text)
    month, day, *clock = [int(text[at : at + 2] or 1) for at in (4, 6, *range(8, len(text), 2))]
    return datetime(int(text[:4]), month, day) + timedelta(
        seconds=sum(unit * count for unit, count in zip((3600, 60, 1), clock, strict=False))
    )


def _year_and_fraction(texts: Sequence[str]) -> Reading:
    """Shiller's 1871.01 and 1871.1, quarters as 1975.1, or a share of the year as in 1975.25."""
    fractions = {text.partition(".")[2] for text in texts}
    month: Callable[[str], int]
    if fractions <= set("1234") and len(fractions) > 1:
        month = lambda digits: 3 * int(digits) - 2  # noqa: E731
    elif all(len(f) <= 2 and 1 <= int(f.ljust(2, "0")) <= 12 for f in fractions):
        month = lambda digits: int(digits.ljust(2, "0"))  # noqa: E731
    elif fractions <= {str(n) for n in range(1, 13)}:
        month = int
    elif len(fractions) <= 12:
        month = lambda digits: int(float(f"0.{digits}") * 12 + 0.05) + 1  # noqa: E731
    else:
        return _day_of_decimal_year
    return lambda text: datetime(int(text[:4]), month(text.partition(".")[2]), 1)


def _day_of_decimal_year(text: str) -> datetime:
    year, share = divmod(float(text), 1)
    first = datetime(int(year), 1, 1)
    days = (first.replace(year=first.year + 1) - first).days
    return first + timedelta(days=int(share * days + 0.25))


def _numeric_reading(texts: Sequence[str]) -> Reading | None:
    middle = sorted(texts, key=float)[len(texts) // 2]
    size = float(middle)
    if 1000 <= size <= 2200:
        return _year_and_fraction(texts) if any("." in text for text in texts) else _compact
    if any(_attempt(_compact, text) for text in (middle, texts[0])):
        return _compact
    if all(re.fullmatch(r"(0\d|1[0-2]|\d)\.[12]\d{3}", text) for text in texts):
        return _written
    if 10_000 <= size <= 80_000:
        return lambda text: _EXCEL_ORIGIN + timedelta(seconds=round(float(text) * 86_400))
    if usual := _per_second(size):
        return functools.partial(_unix_time, usual=usual)
    return None


def _day_order(texts: Sequence[str], dayfirst: bool | None, name: str) -> str:
    if dayfirst is not None:
        return "dmy" if dayfirst else "mdy"
    found = [match for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    days_first = [match[0] for match in found if int(match[1]) > 12]
    days_second = [match[0] for match in found if int(match[3]) > 12]
    if days_first and all(len(match[4]) == 2 for match in found):
        turns = {order: _turns(texts, order) for order in ("dmy", "ymd")}
        if turns["ymd"] == 0 < turns["dmy"]:
            return "ymd"
    if days_first and days_second:
        raise InputError(
            f"{name} mixes day-first dates ({days_first[0]}) with month-first ones "
            f"({days_second[0]}). Write them all one way, such as 2020-01-31."
        )
    if days_second:
        return "mdy"
    if not days_first and found:
        # The first of each month, read the other way, is twelve days and then a leap of a year.
        uneven = {order: _unevenness(texts, order) for order in ("dmy", "mdy")}
        if min(uneven.values()) < 4 and max(uneven.values()) > 10:
            return min(uneven, key=uneven.__getitem__)
    # Dates with full stops put the day first wherever they are in use.
    doubtful = [match[0] for match in found if match[2] != "." and int(match[1]) != int(match[3])]
    if doubtful and not days_first:
        raise InputError(
            f"In {name}, day and month cannot be told apart in dates such as {doubtful[0]}. Pass "
            "dayfirst=True (--dayfirst) or dayfirst=False (--monthfirst)."
        )
    return "dmy"


def _unevenness(texts: Sequence[str], order: str) -> float:
    """The longest step between days over the shortest, if they are read in this order."""
    moments = [_attempt(functools.partial(_written, order=order), text) for text in texts]
    steps = np.diff(sorted({moment.toordinal() for moment in moments if moment}))
    return float(steps.max() / steps.min()) if len(steps) > 3 else 1.0


def _turns(texts: Sequence[str], order: str) -> float:
    """How often time changes direction down the column, if it is read in this order."""
    moments = [_attempt(functools.partial(_written, order=order), text) for text in texts]
    days = [moment.toordinal() for moment in moments if moment]
    if len(days) < len(texts):
        return np.inf
    return int(np.count_nonzero(np.diff(np.diff(days) >= 0)))


def parse_dates(
    texts: Sequence[str],
    lines: Sequence[int],
    name: str,
    dayfirst: bool | None = None,
    notes: list[str] | None = None,
) -> pd.DatetimeIndex:
    """Read a column of dates. A month, quarter or year is dated by its first day.

    Warnings are added to `notes`.

    Examples
    --------
    >>> parse_dates(["1871.09", "1871.1"], [2, 3], "ie_data.csv").month.tolist()
    [9, 10]
    """
    if all(map(_ISO.fullmatch, texts)):
        # The commonest form is read at once. An impossible date is left for the loop to name.
        with suppress(ValueError):
            index = pd.DatetimeIndex(np.array(texts, "M8[us]"), name="date")
            days = index.normalize()
            return days if days.nunique() == index.nunique() else index
    texts = [text.lower() for text in texts]
    texts = [text.replace(",", ".") if _NUMERIC.fullmatch(text) else text for text in texts]
    distinct = list(dict.fromkeys(texts))
    numeric = [text for text in distinct if _NUMERIC.fullmatch(text)]
    reading: Reading | None
    if mixed_periods(distinct) is not None:
        reading = lambda text: _compact(text) if is_year(text) else _written(text)  # noqa: E731
    elif len(numeric) > len(distinct) / 2:
        reading = _numeric_reading(numeric)
    elif all(re.fullmatch(r"\d{4}:[1-4]", text) for text in distinct):
        reading = lambda text: _written(text.replace(":", "q"))  # noqa: E731
    else:
        reading = functools.partial(_written, order=_day_order(distinct, dayfirst, name))
    moments = {}
    for text in distinct:
        moment = reading and _attempt(reading, text)
        if not moment:
            raise InputError(
                f"{name}, line {lines[texts.index(text)]}: {text[:40]!r} is not a date like the "
                "others. Correct or remove that row, or write the dates like 2020-01-31. If "
                "another column holds them, name it with date= (--date)."
            )
        moments[text] = moment
    moments = _without_zones(moments, name, [] if notes is None else notes)
    return pd.DatetimeIndex([moments[text] for text in texts], dtype="M8[us]", name="date")


def _without_zones(
    moments: dict[str, datetime], name: str, notes: list[str]
) -> dict[str, datetime]:
    """With one time a day, keep the day as it is written. Otherwise keep one unbroken clock."""
    if len({moment.date() for moment in moments.values()}) == len(set(moments.values())):
        return {text: datetime(m.year, m.month, m.day) for text, m in moments.items()}
    if len({moment.utcoffset() for moment in moments.values()}) > 1:
        notes.append(
            f"The times in {name} have several offsets, so they were all converted to UTC."
        )
        moments = {text: m.astimezone(UTC) if m.tzinfo else m for text, m in moments.items()}
    return {text: m.replace(tzinfo=None) if m.tzinfo else m for text, m in moments.items()}
