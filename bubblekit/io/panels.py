"""Long tables: making one of a year-by-month table, and finding the rows of each series."""

import itertools
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from .calendars import called, find_calendar, part_of_year
from .dates import is_year
from .grids import plain
from .headings import are_codes
from .labels import Labels
from .layout import DATE, NUMBER, TEXT, Field

_KEY = r"(.*[ _])?(id|code)|permno|gvkey|ticker|symbol|series|country|region|asset|name|variable"


@dataclass(frozen=True)
class Group:
    """One series' rows. `keys` has the labels for each part of its name, the name itself first."""

    keys: list[list[str]]
    aliases: list[str]
    rows: np.ndarray


@dataclass(frozen=True, eq=False)
class _Factor:
    field: Field
    codes: np.ndarray
    names: np.ndarray

    def follows(self, codes: np.ndarray) -> bool:
        """Whether rows that share one of these codes always share their label here."""
        own = np.empty(codes.max() + 1, int)
        own[codes] = self.codes
        return bool((own[codes] == self.codes).all())


def _factor(field: Field) -> _Factor:
    codes, texts = pd.factorize(np.array(field.texts, dtype=object))
    merged, names = pd.factorize(np.array([plain(text) for text in texts], dtype=object))
    return _Factor(field, merged[codes], names)


def lengthened(fields: list[Field], lines: list[int]) -> tuple[list[Field], list[int], str] | None:
    """A table of years by months or quarters with a row for each cell, and a note that says so."""
    parts = _parts_across(fields, "M", 12) or _parts_across(fields, "Q", 4)
    if not parts or any(field.kind == DATE for field in fields) or find_calendar(fields):
        return None
    others = [field for field in fields if field not in parts.values()]
    if not (year := next((f for f in others if all(map(is_year, f.texts))), None)):
        return None
    by_year = sorted(range(len(lines)), key=year.texts.__getitem__)
    places = [(i, part) for i in by_year for part in parts if parts[part].cells[i] != ""]
    if not places:
        return None
    naming = [f for f in others if f.kind == TEXT or called([f], _KEY)]
    long = [
        Field(year.parts, DATE, [f"{year.texts[i]}{part}" for i, part in places], True),
        *(replace(field, cells=[field.cells[i] for i, _ in places]) for field in naming),
        Field(("value",), NUMBER, [parts[part].cells[i] for i, part in places], False),
    ]
    first, *_, last = (field.name for field in parts.values())
    unused = ", ".join(field.name for field in others if field not in (year, *naming))
    note = (
        f"{first} to {last} were read as one {'monthly' if len(parts) == 12 else 'quarterly'} "
        f"series{f', without {unused}' if unused else ''}. To keep the columns apart, name "
        f"{year.name} with date= (--date)."
    )
    return long, [lines[i] for i, _ in places], note


def _parts_across(fields: list[Field], kind: str, count: int) -> dict[str, Field]:
    """The columns for M1 to M12, or Q1 to Q4. A fiscal year's order would leave the year open."""
    found = [(part[1], f) for f in fields if (part := part_of_year(f.name)) and part[0] == kind]
    in_order = [number for number, _ in found] == list(range(1, count + 1))
    return {f"{kind}{number}": field for number, field in found} if in_order else {}


def find_groups(labels: Labels) -> tuple[list[Group], list[Field]]:
    """The rows of each series in a long panel, and the columns that are left.

    Any other table is one group, with no name.
    """
    fields, count = labels.others, len(labels.index)
    times = [labels.index] if labels.months is None else [labels.index, labels.months]
    numeric = [field for field in fields if field.kind == NUMBER]
    stacked = pd.MultiIndex.from_arrays(times).duplicated().mean() >= 0.2
    candidates = []
    for field in sorted(fields, key=lambda field: called([field], _KEY) is None):
        named = called([field], _KEY) is not None
        if (field.kind == TEXT and (stacked or named)) or (named and len(numeric) > 1):
            factor = _factor(field)
            if 1 < len(factor.names) <= count / (2 if stacked else 10) and "" not in factor.names:
                candidates.append(factor)
    if not candidates:
        return [Group([], [], np.arange(count))], fields

    def repeats(keys: tuple[_Factor, ...]) -> int:
        return int(pd.MultiIndex.from_arrays([*times, *(k.codes for k in keys)]).duplicated().sum())

    subsets = [s for size in (1, 2, 3) for s in itertools.combinations(candidates[:8], size)]
    keys = next((s for s in subsets if not repeats(s)), None) or min(subsets, key=repeats)
    grouped = pd.Series(0, range(count)).groupby([key.codes for key in keys], sort=False)
    group_of = grouped.ngroup().to_numpy()
    groups = sorted(grouped.indices.values(), key=lambda rows: rows[0])
    # A number that never changes within a series, such as an area's code, only describes it.
    first = groups[0][:50]
    steady = [_factor(f) for f in numeric if len({f.cells[i] for i in first}) == 1]
    steady = [factor for factor in steady if factor.follows(group_of)]
    described = [*candidates, *(steady if len(steady) < len(numeric) else [])]
    describing = [factor for factor in described if factor.follows(group_of)]

    def twins(key: _Factor) -> list[_Factor]:
        same = [f for f in describing if len(f.names) == len(key.names) and f.follows(key.codes)]
        return sorted(dict.fromkeys([key, *same]), key=lambda f: are_codes(list(f.names)))

    def of(factors: list[_Factor], row: int) -> list[str]:
        return [factor.names[factor.codes[row]] for factor in factors]

    naming = [twins(key) for key in keys]
    found = [Group([of(f, at[0]) for f in naming], of(describing, at[0]), at) for at in groups]
    return found, [f for f in fields if not any(f is factor.field for factor in described)]
