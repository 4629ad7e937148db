"""Dates that are spread over columns: the year, the month or quarter, and perhaps the day."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from .dates import MONTH_NUMBERS, is_year
from .layout import NUMBER, TEXT, Field

_YEAR = r"year|yr|jahr|año|anyo|ano|anno|année|年|년|연도"
_MONTH = r"month|mon|monat|mes|mês|mois|月|월"
_QUARTER = r"quarter|qtr|q|quartal|trimestre"
_HALF = r"half|semester|semestre|halbjahr"
_DAY = r"day|tag|día|dia|jour|日|일"
_PART = re.compile(r"(?P<kind>[qhsm]?)(?P<number>\d\d?)(?P<after>[q月월]?)")
_ROMAN = {"i": 1, "ii": 2, "iii": 3, "iv": 4}


def called(fields: Sequence[Field], pattern: str) -> Field | None:
    """The first column with such a name, in any letter case."""
    return next((f for f in fields if re.fullmatch(pattern, f.name, re.IGNORECASE)), None)


def part_of_year(text: str) -> tuple[str, int] | None:
    """Such as ("M", 2) for Feb, ("Q", 3) for Q3, and ("", 3) for a bare 3."""
    text = re.sub("^(qtr|quarter) ?", "q", text.lower().rstrip("."))
    if text in MONTH_NUMBERS:
        return "M", MONTH_NUMBERS[text]
    if text in _ROMAN:
        return "Q", _ROMAN[text]
    if found := _PART.fullmatch(text):
        kind = found["kind"] or {"": "", "q": "q"}.get(found["after"], "m")
        return kind.upper(), int(found["number"])
    return None


def find_calendar(fields: list[Field]) -> tuple[list[str], list[Field]] | None:
    """The rows' dates as text, and the columns that they came from, known by name or by value."""
    year = called(fields, _YEAR)
    part = called(fields, _MONTH) or called(fields, f"{_QUARTER}|{_HALF}|period")
    if year and part:
        used = [field for field in (year, part, called(fields, _DAY)) if field]
        return _joined(*(field.texts for field in used), named=part), used
    for at, field in enumerate(fields[:8]):
        if field.kind == TEXT and (halves := _year_now_and_then(field)):
            return _joined(*halves, named=field), [field]
        if field.kind == NUMBER and _are_repeated_years(field):
            for other in (*fields[at + 1 : at + 2], *fields[max(at - 1, 0) : at]):
                if _are_parts(other):
                    beyond = at + 2 if fields.index(other) > at else at - 2
                    days = [f for f in fields[max(beyond, 0) : beyond + 1] if _are_days(f)]
                    used = [field, other, *days]
                    return _joined(*(f.texts for f in used), named=other), used
    return None


def _are_repeated_years(field: Field) -> bool:
    if not all(is_year(text) for text in field.texts if text):
        return False
    return 2 * len(set(field.texts) - {""}) <= len(field.texts) + 1


def _are_parts(field: Field) -> bool:
    parts = [part_of_year(text) for text in set(field.texts)]
    numbers = {part[1] for part in parts if part}
    if any(part and part[0] for part in parts):
        # One misspelt month is then refused by its line.
        return parts.count(None) < len(parts) / 2
    whole = numbers == {1, 2, 3, 4} or (10 <= max(numbers, default=0) <= 12 and min(numbers) > 0)
    return whole and None not in parts


def _are_days(field: Field) -> bool:
    days = set(field.texts)
    return all(day.isdecimal() for day in days) and 28 <= max(map(int, days)) <= 31


def _year_now_and_then(field: Field) -> tuple[list[str], list[str]] | None:
    """One column that runs 2011 Jan, Feb, Mar, with the year only where it changes."""
    years, parts = [], []
    for text in field.texts:
        found = re.search(r"\b\d{4}\b", text)
        years.append(found[0] if found else "")
        parts.append(text.replace(years[-1], "").strip(" -:/"))
        if not (part := part_of_year(parts[-1])) or not part[0]:
            return None
    return (years, parts) if any(years) else None


def _joined(years: list[str], texts: list[str], *days: list[str], named: Field) -> list[str]:
    parts = [part_of_year(text) for text in texts]
    numbers = [part[1] if part else 0 for part in parts]
    bare = "Q" if max(numbers) <= 4 and not days and not called([named], _MONTH) else "M"
    bare = "H" if called([named], _HALF) else bare
    if "" in years and all(is_year(year) for year in years if year) and any(years):
        years = _filled(years, numbers)
    dates = []
    for year, text, part, *day in zip(years, texts, parts, *days, strict=True):
        if part == ("M", 13):
            dates.append(year)  # The annual mean, in the US Bureau of Labor Statistics' files.
        else:
            period = f"{(part[0] or bare).strip('M')}{part[1]}" if part else text
            dates.append("-".join([year, period, *day]))
    return dates


def _filled(years: list[str], parts: list[int]) -> list[str]:
    """Count on from each written year, by the times that the months start again."""
    steps = np.diff(parts, prepend=parts[0])
    direction = 1 if np.sum(steps > 0) >= np.sum(steps < 0) else -1
    turns = direction * np.cumsum(steps * direction < 0)
    offsets = pd.Series([float(year or "nan") for year in years]) - turns
    return [f"{year:.0f}" for year in offsets.ffill().bfill() + turns]
