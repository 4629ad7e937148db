"""The HTML report."""

from pathlib import Path
from typing import Any

import jinja2

from .. import __version__
from . import citations, figures, text
from .analysis import Analysis, Finding, foremost

_OPTION_NAMES = {"min_window": "Minimum window", "lags": "Lags"}


def as_html(analysis: Analysis) -> str:
    """The whole page. Jinja escapes every value, and the figures are inert images."""
    findings, level = analysis.findings, analysis.plan.level
    table, tests = analysis.tests(), text.shown_tests(analysis)
    episodes = text.shown_episodes(analysis)
    in_full, log = foremost(findings), bool(analysis.origin.get("log"))
    headlines, verdicts = text.headlines(analysis), analysis.verdicts()
    sections = [
        {
            "finding": finding,
            "figure": figures.series_figure(finding, log, level)
            if at in in_full
            else figures.sketch(finding, level),
            "tests": text.of_series(tests, finding.name),
            "episodes": text.of_series(episodes, finding.name),
            "sensitivity": _sensitivity(finding, level),
            "methods": filter(None, [finding.verdict, *finding.results.values(), finding.dates]),
        }
        for at, finding in enumerate(findings)
    ]
    many = len(findings) > 1
    methods = {"assess", *table.test, *filter(None, table.inference)}
    methods |= {"hlw"} if any(finding.dates for finding in findings) else set()
    counted = ["pvalue", "pvalue_holm", "pvalue_bh"] if many else []
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    template = Path(__file__).with_name("page.html").read_text(encoding="utf-8")
    return environment.from_string(template).render(
        analysis=analysis,
        title=analysis.origin.get("file") or ("many series" if many else findings[0].name),
        level=f"{level:.0%}",
        sections=sections,
        headlines=headlines,
        found=set(verdicts.series[verdicts.rejects]),
        in_full=len(in_full),
        many=many,
        timeline=figures.timeline(findings, level) if many else None,
        tests=tests,
        anchors={finding.name: number for number, finding in enumerate(findings, 1)},
        counts=[
            (test, len(rows), [int((rows[column] <= level).sum()) for column in counted])
            for test, rows in table.groupby("test", sort=False)
        ],
        references=sorted(citations.references(methods) + citations.MULTIPLE_TESTING * many),
        text=text,
        version=__version__,
    )


def _sensitivity(finding: Finding, level: float) -> list[dict[str, Any]]:
    """For each test and option: the values tried, and whether they agree with the main result."""
    if finding.sensitivity is None:
        return []
    panels = []
    for (test, option), rows in finding.sensitivity.table.groupby(["test", "option"], sort=False):
        verdicts = set(rows.pvalue.dropna() <= level) | {finding.results[test].pvalue <= level}
        cells = rows.assign(rejects=rows.pvalue <= level).to_dict("records")
        name = _OPTION_NAMES[option]
        panels.append({"test": test, "option": name, "cells": cells, "firm": len(verdicts) == 1})
    return panels
