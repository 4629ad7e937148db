"""Long panels: which columns name the series, and which rows belong to each."""

import itertools
from dataclasses import dataclass

import numpy as np
import pandas as pd

from .calendars import called
from .grids import plain
from .headings import are_codes
from .labels import Labels
from .layout import NUMBER, TEXT, Field

SERIES_KEY = (
    r"(.*[ _])?(id|code)|permno|gvkey|ticker|symbol|series|country|region|asset|name|variable"
)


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


def find_groups(labels: Labels) -> tuple[list[Group], list[Field]]:
    """The rows of each series in a long panel, and the columns that are left.

    Any other table is one group, with no name.
    """
    fields, count = labels.others, len(labels.index)
    times = [labels.index] if labels.months is None else [labels.index, labels.months]
    numeric = [field for field in fields if field.kind == NUMBER]
    stacked = pd.MultiIndex.from_arrays(times).duplicated().mean() >= 0.2
    candidates = []
    for field in sorted(fields, key=lambda field: called([field], SERIES_KEY) is None):
        named = called([field], SERIES_KEY) is not None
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
