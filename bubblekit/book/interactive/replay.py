"""Replay a market month by month, and watch monitors approach their boundaries."""

from functools import partial
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ...errors import InputError
from ...methods.core.monitor import Monitor
from ...plots import GREY
from .figure import INK, Interactive, Scene, colours, months, panel, source

_RATIO = "Statistic ÷ boundary"


def replay_monitors(markets: dict[str, dict[str, Monitor]]) -> Interactive:
    """Each monitor's statistic as a share of its boundary, uncovered one month at a time.

    Parameters
    ----------
    markets : dict
        By the name of a market, its monitors by name. They share a monthly series and a training
        period, and sound above a positive boundary.

    Examples
    --------
    >>> import bubblekit as bk
    >>> monitor = bk.cusum_monitor(bk.datasets.load("nasdaq")[:"2000"], training=36)
    >>> replay_monitors({"Nasdaq": {"CUSUM": monitor}}).name
    'replay'
    """
    if not markets:
        raise InputError("There is no market to replay.")
    films = [_film(name, monitors) for name, monitors in markets.items()]
    alt = "A market, and below it each monitor's statistic over its boundary. At one, it sounds."
    return Interactive("replay", alt, _still(films[0]), partial(_scene, films))


def _film(market: str, monitors: dict[str, Monitor]) -> dict[str, Any]:
    """All that the replay of one market shows."""
    palette, lines = colours(monitors), []
    first = next(iter(monitors.values()))
    series, training = first.series, first.rule.training
    for (name, monitor), colour in zip(monitors.items(), palette, strict=True):
        if not monitor.series.equals(series) or monitor.rule.training != training:
            raise InputError(f"The monitors of {market} must share one series and one training.")
        if monitor.rule.direction < 0 or (monitor.boundary <= 0).any():
            raise InputError(f"{name} cannot be replayed: it must sound above a positive boundary.")
        alarm = None if monitor.alarm is None else series.index.get_loc(monitor.alarm)
        ratio = (monitor.sequence / monitor.boundary).tolist()
        lines.append({"name": name, "colour": colour, "ratio": ratio, "alarm": alarm})
    years, labels = months(series)
    return {
        "name": market, "axis": str(series.name or "Series"), "y": series.tolist(),
        "years": years.tolist(), "labels": labels, "training": training, "monitors": lines,
    }  # fmt: skip


def _still(film: dict[str, Any]) -> Figure:
    figure = Figure(figsize=(7.2, 4.6))
    top, bottom = figure.subplots(2, sharex=True, height_ratios=[2, 3])
    years = np.array(film["years"])
    top.plot(years, film["y"], "k")
    top.set(title=film["name"], ylabel=film["axis"])
    for line in film["monitors"]:
        bottom.plot(years, line["ratio"], color=line["colour"], label=line["name"])
    for ax in (top, bottom):
        ax.axvspan(years[0], years[film["training"] - 1], color=GREY, alpha=0.15, linewidth=0)
    bottom.axhline(1, color="k", linestyle="--")
    bottom.set(xlabel="Date", ylabel=_RATIO)
    bottom.legend(loc="lower left")
    return figure


def _scene(films: list[dict[str, Any]]) -> Scene:
    from bokeh.models.annotations.geometry import BoxAnnotation, Span
    from bokeh.models.annotations.labels import Label

    price = panel(years=True, min_border_left=50)
    ratios = panel("", _RATIO, years=True, x_range=price.x_range, min_border_left=50)
    shades = [BoxAnnotation(fill_color=GREY, fill_alpha=0.15, line_alpha=0) for _ in range(2)]
    seen, today = source("x", "y"), source("x", "y")
    curves, tips = source("xs", "ys", "colour"), source("x", "y", "colour")
    alarms = source("x", "y", "ratio", "colour")
    words: dict[str, Any] = {"x_units": "screen", "x": 6, "text_font_size": "12px", "tags": INK}
    for plot, shade in zip((price, ratios), shades, strict=True):
        plot.add_layout(shade)
    ratios.add_layout(Label(text="Training", y=4, y_units="screen", **words))
    price.line(source=seen, line_width=2, tags=INK)
    price.scatter(source=today, size=7, tags=INK)
    diamond = {"marker": "diamond", "size": 15, "fill_color": "colour", "line_color": "white"}
    price.scatter(source=alarms, **diamond)
    ratios.add_layout(Span(location=1, line_dash="dashed", line_width=1.5, tags=INK))
    ratios.add_layout(Label(text="Alarm", y=1, y_offset=3, **words))
    ratios.multi_line(source=curves, line_color="colour", line_width=1.8)
    ratios.scatter(source=tips, size=6, color="colour")
    ratios.scatter("x", "ratio", source=alarms, **diamond)
    return {"price": price, "ratios": ratios}, {
        "films": films, "dates": price.x_range, "prices": price.y_range, "axis": price.yaxis[0],
        "shares": ratios.y_range, "shades": shades, "seen": seen, "today": today,
        "curves": curves, "tips": tips, "alarms": alarms,
    }  # fmt: skip
