"""Tables with a row for each year, and a column for each month or quarter."""

from dataclasses import replace

from .calendars import called, find_calendar, part_of_year
from .dates import is_year
from .layout import DATE, NUMBER, TEXT, Field
from .panels import SERIES_KEY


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
    naming = [f for f in others if f.kind == TEXT or called([f], SERIES_KEY)]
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
