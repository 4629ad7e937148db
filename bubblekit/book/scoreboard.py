"""The scoreboard page: every printed number, ours, and the verdict."""

import json
import os
from html import escape

import pandas as pd

from . import records, tables
from .verdicts import CAUSES, CLOSE, NOT_REPRODUCED, NOT_RUN, REPRODUCED

AS_PRINTED, FITTED, EXPLAINED, OPEN = "as printed", "fitted", "explained miss", "open miss"
# A reproduced number of version 1 does not say whether its reading was fitted.
OUTCOMES = (AS_PRINTED, FITTED, REPRODUCED, CLOSE, EXPLAINED, OPEN, NOT_RUN)
_TABLE = ["paper", "table"]


def load(recorded_only: bool = False) -> pd.DataFrame:
    """All printed numbers, with what this build's chapters computed or else what is recorded."""
    computed = records.read() if recorded_only else records.results()
    return records.combine(records.published(), computed)


def counts(rows: pd.DataFrame) -> pd.DataFrame:
    """The number of each verdict by paper, and how many of them are recorded ones."""
    table = pd.crosstab(rows.paper, rows.verdict).reindex(columns=list(tables.MARKS), fill_value=0)
    table["total"] = table.sum(axis=1)
    table["of which recorded"] = (rows.recorded == "yes").groupby(rows.paper).sum()
    return table.sort_values("total", ascending=False).rename_axis(index=None, columns=None)


def outcomes(rows: pd.DataFrame) -> pd.DataFrame:
    """The verdicts by paper, with fitted readings apart, and open misses apart from explained."""
    outcome = rows.verdict.copy()
    outcome[(rows.verdict == REPRODUCED) & (rows.fitted == "no")] = AS_PRINTED
    outcome[(rows.verdict == REPRODUCED) & (rows.fitted == "yes")] = FITTED
    outcome[rows.verdict == NOT_REPRODUCED] = EXPLAINED
    outcome[rows.cause == "open"] = OPEN
    table = pd.crosstab(rows.paper, outcome).reindex(columns=OUTCOMES, fill_value=0)
    table["total"] = table.sum(axis=1)
    return table.sort_values("total", ascending=False).rename_axis(index=None, columns=None)


def headline(rows: pd.DataFrame) -> str:
    """The whole scoreboard in a paragraph."""
    n = outcomes(rows).sum()
    sentences = [
        f"Of {n['total']:,} published numbers, {n[AS_PRINTED]:,} are reproduced as printed, and "
        f"{n[FITTED]:,} more under a reading that we chose because it fits.",
        n[REPRODUCED]
        and f"For {n[REPRODUCED]:,} others that are reproduced, the record does not say which.",
        n[CLOSE] and f"Another {n[CLOSE]:,} are close, on data that are not the paper's own.",
        f"We do not reproduce {n[EXPLAINED] + n[OPEN]:,}: {n[EXPLAINED]:,} of those have a likely "
        f"cause, and {n[OPEN]:,} are open.",
        n[NOT_RUN] and f"The last {n[NOT_RUN]:,} have not been run.",
    ]
    return " ".join(sentence for sentence in sentences if sentence)


def causes(rows: pd.DataFrame) -> dict[str, int]:
    """How many misses have each cause."""
    return {cause: int((rows.cause == cause).sum()) for cause in CAUSES}


def draw(rows: pd.DataFrame, split: bool = False) -> None:
    """Draw each paper's verdicts, or with `split` its `outcomes`, as shares of one bar."""
    import matplotlib.pyplot as plt

    from .. import plots

    table = (outcomes if split else counts)(rows).iloc[::-1]
    colours = {
        AS_PRINTED: plots.BLUE, FITTED: plots.SKY, REPRODUCED: "#004466", CLOSE: "#009E73",
        EXPLAINED: "#F2C879", OPEN: plots.RED, NOT_REPRODUCED: plots.RED, NOT_RUN: "#CCC",
    }  # fmt: skip
    figure, ax = plt.subplots(figsize=(7.2, 1.1 + 0.3 * len(table)), layout="constrained")
    names = [f"{paper} ({total})" for paper, total in table["total"].items()]
    left = 0
    for outcome, colour in colours.items():
        if outcome in table and table[outcome].any():
            share = 100 * table[outcome] / table["total"]
            ax.barh(names, share, left=left, color=colour, label=outcome)
            left += share
    ax.set(xlabel="Share of the published numbers (%)", xlim=(0, 100))
    ax.grid(False)
    figure.legend(loc="outside upper right", ncols=5, columnspacing=1.2, handlelength=1.2)


def summary(rows: pd.DataFrame) -> str:
    """An HTML table of the `outcomes`, in which each paper links to its report."""
    table, links = outcomes(rows), _links()
    table.index = [links.get(paper, escape(paper)) for paper in table.index]
    table.loc["<b>All</b>"] = table.sum()
    return table.loc[:, table.any()].to_html(border=0, escape=False, classes="scores")


def misprints(rows: pd.DataFrame) -> str:
    """HTML that lists the numbers whose cause is a misprint, with the evidence."""
    links = _links()
    items = [
        f"<li>{links.get(paper, escape(paper))}, {escape(name)}. {_explained(cells)}</li>"
        for (paper, name), cells in rows[rows.cause == "misprint"].groupby(_TABLE, sort=False)
    ]
    listing = f"<ul>{''.join(items)}</ul>" if items else "<p>No number is marked as one.</p>"
    return f'<div class="failures">{listing}</div>'


def failures(rows: pd.DataFrame, *chosen: str) -> str:
    """HTML that lists each table with misses (of the `chosen` causes): a sample, and why."""
    links, parts = _links(), []
    missed = rows[rows.cause.isin(chosen or CAUSES)]
    sizes = rows.groupby(_TABLE).size()
    for paper, of_paper in missed.groupby("paper", sort=False):
        items = [
            f"<li><b>{escape(name)}</b>, {len(cells)} of {sizes[paper, name]}"
            f"{'' if len(chosen) == 1 else ' (' + ', '.join(cells.cause.unique()) + ')'}. "
            f"{_explained(cells)}</li>"
            for name, cells in of_paper.groupby("table", sort=False)
        ]
        more = f"<p>The full report: {links[paper]}.</p>" if paper in links else ""
        parts.append(
            f"<details><summary><b>{escape(paper)}</b>: {len(of_paper)}, in "
            f"{len(items)} table{'s' * (len(items) > 1)}</summary><ul>{''.join(items)}</ul>{more}"
            "</details>"
        )
    return f'<div class="failures">{"".join(parts) or "<p>There are none.</p>"}</div>'


def _explained(cells: pd.DataFrame) -> str:
    """The widest gap among some misses in words, and the reasons for them."""
    gaps = cells.note.str.extract(tables.GAP)[0].astype(float).fillna(0)
    row = cells.loc[gaps.idxmax()]
    place = f"“{row.cell.replace(' | ', ', ')}”"
    place = f"At {place}" if len(cells) == 1 else f"For example, at {place}"
    example = f"{place} the paper has {row.published} and we get {tables.ours_as_printed(row)}."
    return escape(f"{example} {' '.join(tables.reasons(cells))}")


def _links() -> dict[str, str]:
    """For each paper, an HTML link to the page that records its numbers. Only a build has pages."""
    reports = json.loads(os.environ.get("BUBBLEKIT_REPORTS", "{}"))
    return {
        paper: f'<a href="{escape(page)}.html">{escape(paper)}</a>'
        for name, page in reports.items()
        for paper in records.published(name).paper.unique()
    }


def recorded_runs() -> str:
    """How data/replication.csv was made, in a sentence for each run behind it."""
    sentences = []
    for run in records.runs(records.data_folder()):
        seconds = run["seconds"]
        pages = ", ".join(seconds) if len(seconds) < 5 else f"{len(seconds)} pages"
        how = " after a restart" * run["resumed"] + " with a cluster" * run["cluster"]
        # Pages run side by side. In version 1 they ran in turn.
        minutes = run.get("elapsed", sum(seconds.values())) / 60
        took = f"{minutes:.0f} minutes" if minutes >= 1.5 else "about a minute or less"
        sentences.append(
            f"On {run['date']}, {pages} ran in {took}{how} on "
            f"{run['hardware']}, with {run['versions']}."
        )
    if len(sentences) > 1:
        sentences.append("A run's time also covers any of its pages that a later run replaced.")
    return " ".join(sentences) or "No full run has been recorded."


def details(rows: pd.DataFrame) -> str:
    """HTML with every table of every paper, folded."""
    return "".join(
        f"<p><strong>{escape(str(paper))}</strong></p>"
        + "".join(
            tables.comparison(cells, str(name), fold=True)
            for name, cells in paper_rows.groupby("table", sort=False)
        )
        for paper, paper_rows in rows.groupby("paper", sort=False)
    )
