"""Results as JSON, CSV and LaTeX, in which users' names stay text."""

from __future__ import annotations

import csv
import io
import json
import math
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from ..series import format_label
from . import text

if TYPE_CHECKING:
    from .analysis import Analysis

_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")
_LATEX = str.maketrans(
    {
        **{character: f"\\{character}" for character in "&%$#_{}"},
        # A bracket or star that starts a row would be read as an argument of the row before.
        **{character: f"{{{character}}}" for character in "[]*"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
    }
)
_ROWS_ON_A_PAGE = 40


def _native(value: Any) -> Any:
    """A value in JSON's types, with dates in ISO form and None for what is missing."""
    if isinstance(value, dict):
        return {key: _native(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_native(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, float):
        return value if math.isfinite(value) else None
    return value if isinstance(value, str | int) else format_label(value) or None


def as_json(analysis: Analysis) -> str:
    """The whole analysis as one object."""
    from .. import __version__

    tests = analysis.tests().to_dict("records")
    results = [result for finding in analysis.findings for result in finding.results.values()]
    for record, result in zip(tests, results, strict=True):
        record["settings"] = result.settings
    warnings = [{"series": None, "message": note} for note in analysis.notes]
    warnings += [{"series": f.name, "message": w} for f in analysis.findings for w in f.warnings]
    verdicts = analysis.verdicts().to_dict("records")
    reached = [finding.verdict for finding in analysis.findings if finding.verdict]
    for record, verdict in zip(verdicts, reached, strict=True):
        record["explanation"] = verdict.explanation(analysis.plan.level)
        record["ladder"] = verdict.ladder.to_dict("records")
        record["episodes"] = verdict.episodes().to_dict("records")
        record["settings"] = verdict.settings
    whole = {
        "verdicts": verdicts,
        "tests": tests,
        "episodes": [row for finding in analysis.findings for row in finding.episodes()],
        "warnings": warnings,
        "errors": [{"series": name, "message": why} for name, why in analysis.errors.items()],
        "settings": {**analysis.origin, **asdict(analysis.plan), "version": __version__},
    }
    return json.dumps(_native(whole), indent=2, allow_nan=False)


def as_csv(table: pd.DataFrame) -> str:
    """A table whose text is quoted, with an apostrophe before any that starts like a formula."""

    def inert(value: Any) -> Any:
        formula = isinstance(value, str) and value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{value}" if formula else value

    buffer = io.StringIO()
    writer = csv.writer(buffer, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
    writer.writerow(table.columns)
    writer.writerows(
        [inert(_native(value)) for value in row] for row in table.astype(object).values
    )
    return buffer.getvalue()


def as_latex(analysis: Analysis) -> str:
    """The verdicts and their run-ups, then the papers' tests and HLW's episodes."""
    run_ups = [
        [finding.name, *row[1:]]
        for finding in analysis.findings
        if finding.verdict
        for row in finding.verdict.describe_episodes().values
    ]
    shown = [
        text.shown_verdicts(analysis),
        pd.DataFrame(run_ups, columns=["Series", "Start", "Peak", "Rise", "Afterwards", "p-value"]),
        text.shown_tests(analysis).drop(columns="Conclusion"),
        episodes := text.shown_episodes(analysis),
    ]
    tables = [_tabular(table) for table in shown if len(table)]
    if any(length.endswith("*") for length in episodes.Length):
        tables.append(f"{text.RUNS}\n")
    return "% Needs \\usepackage{booktabs,longtable}\n" + "\n\\bigskip\n\n".join(tables)


def _tabular(table: pd.DataFrame) -> str:
    def row(cells: Any) -> str:
        return " & ".join(cell.translate(_LATEX) for cell in cells) + r" \\"

    long = len(table) > _ROWS_ON_A_PAGE
    environment = "longtable" if long else "tabular"
    alignment = "".join("r" if heading in text.NUMERIC else "l" for heading in table)
    head = [rf"\begin{{{environment}}}{{{alignment}}}", r"\toprule", row(table), r"\midrule"]
    body = [r"\endhead"] * long + [row(cells) for cells in table.values]
    return "\n".join([*head, *body, r"\bottomrule", rf"\end{{{environment}}}", ""])
