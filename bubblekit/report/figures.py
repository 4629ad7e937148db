"""The report's figures, as SVG images that are embedded in the page."""

import base64
import html
import io
import textwrap
import warnings
from collections.abc import Sequence

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from .. import plots
from ..methods.verdict.result import log_axis
from ..series import format_label
from .analysis import Finding

_WIDTH = 9.0
_ROW_HEIGHT = 0.19
_SIGNIFICANT = "Run-up, significant on its own"
_COLOURS = {"Run-up": plots.ORANGE, _SIGNIFICANT: plots.RED, "Fall": plots.GREY}
_STYLE = {
    **plots.STYLE,
    # The browser then sets the text, and has fonts for names in any script.
    "svg.fonttype": "none",
    "svg.hashsalt": "bubblekit",
    "text.usetex": False,
    "text.parse_math": False,
    # Fixed margins halve the time for a figure.
    "figure.constrained_layout.use": False,
}


# The browser sets the text, so glyphs that matplotlib lacks do not matter.
warnings.filterwarnings(
    "ignore", "Glyph .* missing|Matplotlib currently does not support", module=__name__
)


def _embedded(figure: Figure) -> str:
    buffer = io.BytesIO()
    figure.savefig(buffer, format="svg", metadata=dict.fromkeys(["Date", "Creator", "Type"]))
    return _address(buffer.getvalue())


def _address(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode()


def _short(name: str, width: int) -> str:
    return name if len(name) <= width else textwrap.wrap(name, width - 1)[0] + "…"


def series_figure(finding: Finding, log: bool = False, level: float = 0.05) -> str:
    """The series with its ranked run-ups shaded, and HLW's dates as bars along the top."""
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(_WIDTH, 3.2))
        ax = figure.add_axes((0.09, 0.15, 0.895, 0.75))
        plots.draw_series(ax, finding.series)
        label = _short(finding.name, 30) + (" (log)" if log else "")
        if verdict := finding.verdict:
            verdict.mark_episodes(ax, level)
            if verdict.scale == "logs":
                log_axis(ax)
                label += " (log scale)"
        bar = {"ymin": 0.975, "facecolor": plots.BLUE, "alpha": 1.0}
        for row in finding.episodes():
            plots.shade(ax, finding.series.index, row["start"], row["end"], "HLW dates", **bar)
        plots.legend_above(ax)
        ax.set_ylabel(label)
        ax.margins(x=0.01)
        return _embedded(figure)


def sketch(finding: Finding, level: float = 0.05) -> str:
    """A plain form of `series_figure`, a hundred times quicker, for a report on many series."""
    values, index, verdict = finding.series.to_numpy(), finding.series.index, finding.verdict
    logs = verdict is not None and verdict.scale == "logs"
    heights = np.log(values) if logs else values
    x = np.linspace(80, 885, len(values))
    y = 150 - 140 * (heights - heights.min()) / np.ptp(heights)

    def text(left: float, top: float, anchor: str, words: str) -> str:
        return f'<text x="{left:.0f}" y="{top}" text-anchor="{anchor}">{html.escape(words)}</text>'

    parts = ['<rect width="900" height="180" fill="white"/>']
    for rank, part, first, last in _spans(finding, level):
        parts.append(
            f'<rect x="{x[first]:.1f}" y="10" width="{x[last] - x[first]:.1f}" height="140" '
            f'fill="{_COLOURS[part]}" opacity="0.25"/>'
        )
        if part != "Fall":
            parts.append(text((x[first] + x[last]) / 2, 146, "middle", str(rank + 1)))
    points = " ".join(f"{left:.1f},{top:.1f}" for left, top in zip(x, y, strict=True))
    parts.append(f'<polyline points="{points}" fill="none" stroke="{plots.INK}"/>')
    parts.append(text(74, 16, "end", f"{values.max():.5g}"))
    parts.append(text(74, 152, "end", f"{values.min():.5g}"))
    parts.append(text(74, 84, "end", "log scale" * logs))
    anchors = ("start", "middle", "middle", "middle", "end")
    for at, anchor in zip(np.linspace(0, len(x) - 1, 5).astype(int), anchors, strict=True):
        parts.append(text(x[at], 170, anchor, format_label(index[at], index)))
    frame = 'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 900 180" font-family="sans-serif"'
    return _address(f'<svg {frame} font-size="13">{"".join(parts)}</svg>'.encode())


def _spans(finding: Finding, level: float) -> list[tuple[int, str, int, int]]:
    """The rank, kind, and first and last positions of each leading run-up and of its fall."""
    spans = []
    if verdict := finding.verdict:
        for rank in verdict.leading():
            start, peak, end, _ = verdict.run_ups[rank]
            kind = _SIGNIFICANT if verdict.run_up_pvalues[rank] <= level else "Run-up"
            spans += [(rank, kind, start, peak), (rank, "Fall", peak, end)]
    return spans


def timeline(findings: Sequence[Finding], level: float = 0.05) -> str:
    """A row for each series: its sample, its strongest run-ups and their falls."""
    parts = {"Sample": "#DDDDDD", **_COLOURS, "Run-up": "#F3CF80", "Fall": "#C3C3C3"}
    dated = [f for f in findings if isinstance(plots.axis_values(f.series.index), pd.DatetimeIndex)]
    # Series without dates cannot share an axis with dated ones.
    findings = dated or findings
    spans: dict[str, list] = {part: [] for part in parts}
    for row, finding in enumerate(findings):
        x = plots.axis_values(finding.series.index)
        spans["Sample"].append((row, x[0], x[-1]))
        for _, part, first, last in _spans(finding, level):
            spans[part].append((row, x[first], x[last]))
    names = [_short(finding.name, 28) for finding in findings]
    height, left = 1.1 + _ROW_HEIGHT * len(findings), 0.03 + 0.0085 * max(map(len, names))
    with mpl.rc_context(_STYLE):
        figure = Figure(figsize=(_WIDTH, height))
        ax = figure.add_axes((left, 0.5 / height, 0.98 - left, 1 - 1.1 / height))
        for part, colour in parts.items():
            if spans[part]:
                rows, firsts, lasts = zip(*spans[part], strict=True)
                width = 2 if part == "Sample" else 9
                ax.hlines(rows, firsts, lasts, color=colour, linewidth=width)
        # Ticks cost ten times as much as plain text.
        ax.set_yticks([])
        for row, name in enumerate(names):
            ax.text(-0.008, row, name, transform=ax.get_yaxis_transform(), ha="right", va="center")
        ax.set(ylim=(len(names) - 0.4, -0.6))
        ax.set_xlabel("Date" if dated else "Observation")
        ax.tick_params(labeltop=True, left=False)
        ax.grid(axis="y", visible=False)
        ax.margins(x=0.01)
        handles = [Patch(color=colour, label=part) for part, colour in parts.items()]
        figure.legend(handles=handles, loc="upper left", bbox_to_anchor=(left, 1), ncols=4)
        return _embedded(figure)
