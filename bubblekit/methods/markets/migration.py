"""The test of Phillips and Yu (2011) for a bubble that migrates from one market to another."""

import math
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from ...arguments import number
from ...drawing import Axes, plots
from ...episodes import runs
from ...errors import InputError, warn
from ...kernels.recursions import autoregress
from ...results import TestResult
from ...series import format_label, positions_of
from ...simulation.nulls import REPORTED_LEVELS, inference_fields, simulate_null
from ...simulation.schemes import Scheme
from ...simulation.seeds import Seed
from ..core.driver import simulation_settings
from ..core.engine import Windows
from ..core.lags import resolve_windows
from ..core.registry import register
from ..core.unit_root import sadf
from .alignment import align_pair

INFERENCES = ("wild", "normal", None)
MIN_GAP = 5
MIN_BUBBLE = 8


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MigrationResult(TestResult):
    """The result of `migration_test`.

    Attributes
    ----------
    panel, roots : pandas.DataFrame
        The two aligned series, y first, and their forward recursive roots.
    peaks : tuple
        The labels at which the source's root, and then y's, peak.
    slope : float
        The slope of regression (61), which migration makes negative.
    """

    panel: pd.DataFrame
    roots: pd.DataFrame
    peaks: tuple[Any, Any]
    slope: float

    def to_frame(self) -> pd.DataFrame:
        """By date: y, its recursive root and the source's."""
        root, source_root = self.roots.to_numpy().T
        return super().to_frame().assign(root=root, source_root=source_root)

    def _facts(self) -> dict[str, str]:
        y, source = self.panel.columns
        peaks = f"{self.label(self.peaks[0])} ({source}), {self.label(self.peaks[1])} ({y})"
        return {**super()._facts(), "Slope": f"{self.slope:.3f}", "Roots peak": peaks}

    def _draw(self, ax: Axes) -> None:
        ax.axhline(1, color=plots.GREY, lw=0.8)
        for column, role, colour in ((1, "Source", plots.BLUE), (0, "Target", plots.RED)):
            root = self.roots.iloc[:, column]
            label = f"{role}: {root.name}".replace("$", r"\$")
            plots.draw_line(ax, root, color=colour, label=label)
        plots.shade(ax, self.roots.index, *self.peaks, "Between the peaks", facecolor=plots.ORANGE)
        ax.set_ylabel("Recursive root")
        ax.legend()


@register("migration", "phillips2011dating", kind="other", inferences=INFERENCES, assumes=())
def migration_test(
    y: Any,
    source: Any,
    min_window: int | None = None,
    inference: str | None = "wild",
    reps: int = 2000,
    seed: Seed = 0,
    *,
    peaks: tuple[Any, Any] | None = None,
    a: float = 1.0,
) -> MigrationResult:
    """Test whether the bubble in `y` speeds up as an earlier one in `source` fades.

    This is regression (61) of Skrobotov's (2022) review, after Phillips and Yu (2011). It covers
    the m dates from the peak of the source's recursive root to the peak of y's. The statistic is
    -slope / (a ln m), so large values point to migration. A rejection does not show a cause.

    Parameters
    ----------
    y, source, reps, seed
        As for `cobubble_test`.
    min_window : int, optional
        The observations behind the first recursive root. By default as for `sadf`.
    inference : {"wild", "normal", None}
        "wild" fits the null to y (a random walk, then a bubble with one constant root), and
        bootstraps it with the source and the peaks held fixed. It assumes shocks without serial
        correlation. "normal" is the paper's rule, standard normal critical values. It has more
        power, but can reject half of all unrelated pairs when the source's bubble is weak.
    peaks : pair of labels, optional
        Where the source's root, and then y's, peak. By default each is the largest root in the
        episode, dated by ``threshold="loglog"``, that holds the series' largest forward ADF.
    a : float
        The constant in the statistic. It does not affect the bootstrap's p-value.

    Returns
    -------
    MigrationResult
        A `TestResult` that adds `panel`, `roots`, `peaks` and `slope`.

    Examples
    --------
    >>> import bubblekit as bk
    >>> y, source = bk.simulation.migrating_bubble(200, migration=10.0, seed=0)
    >>> result = bk.migration_test(y, source, reps=199)
    >>> result.slope < 0, result.rejects()
    (True, True)
    """
    a = number("a", a, 0)
    panel = align_pair(y, source, "source")
    values = panel.to_numpy().T
    engine = Windows(resolve_windows(values[0], min_window, 0)[0].min_window, output="coefficient")
    excess = engine.forward(values)
    if peaks is None:
        last, first = (_peak(panel.iloc[:, i], excess[i], engine.min_window) for i in (0, 1))
    else:
        first, last = _positions(peaks, panel.index)
    _require_regression(panel, excess, first, last)

    gap = last - first
    regressor = excess[1, first + 1 : last + 1] * np.arange(1, gap + 1) / gap
    regressor -= regressor.mean()
    weights, norming = regressor / (regressor @ regressor), a * math.log(gap)
    slope = float(excess[0, first + 1 : last + 1] @ weights)
    statistic = -slope / norming

    def statistics(paths: np.ndarray) -> np.ndarray:
        return -engine.forward(paths)[:, first + 1 :] @ weights / norming

    settings: dict[str, Any] = {"min_window": engine.min_window, "a": a, "inference": inference}
    fields = inference_fields(None, statistic)
    if inference == "normal":
        fields["pvalue"] = NormalDist().cdf(-statistic)
        fields["critical_values"] = {p: NormalDist().inv_cdf(1 - p) for p in REPORTED_LEVELS}
    elif inference == "wild":
        scheme = _constant_root_scheme(values[0, : last + 1], first)
        null = simulate_null(statistics, scheme, last + 1, reps, seed)
        fields = inference_fields(null, statistic)
        settings |= simulation_settings(reps, seed)
    return MigrationResult(
        method="Migration test",
        null="a bubble that grows at its own constant rate",
        alternative="one that speeds up as the source's fades",
        series=panel.iloc[:, 0],
        settings=settings,
        panel=panel,
        roots=pd.DataFrame(1 + excess.T, panel.index, panel.columns),
        peaks=(panel.index[first], panel.index[last]),
        slope=slope,
        **fields,
    )


def _peak(series: pd.Series, excess: np.ndarray, min_window: int) -> int:
    # This screen has its own seed, so that whether it warns depends on the data alone.
    test = sadf(series, min_window=min_window, reps=500, seed=0)
    forward = test.sequence.to_numpy()
    spans = runs(forward > test.threshold("loglog").to_numpy())
    if not spans:
        raise InputError(
            f"The forward ADF statistic dates no bubble in {series.name!r}, so there is none to "
            "migrate. Start the sample after any earlier crash, or give peaks."
        )
    if test.pvalue > 0.1:
        warn(f"SADF finds no clear bubble in {series.name!r} (p = {test.pvalue:.2f}) to migrate.")
    start, end = max(spans, key=lambda span: forward[span[0] : span[1] + 1].max())
    return start + int(np.argmax(excess[start : end + 1]))


def _positions(peaks: Any, index: pd.Index) -> tuple[int, int]:
    if not isinstance(peaks, tuple | list) or len(peaks) != 2:
        raise InputError(f"peaks must be two labels, the source's first, not {peaks!r}.")
    positions = []
    for label in peaks:
        found = positions_of(label, index)
        if len(found) != 1:
            raise InputError(
                f"The peak {label!r} must name one observation from "
                f"{format_label(index[0], index)} to {format_label(index[-1], index)}."
            )
        positions.append(int(found[0]))
    return positions[0], positions[1]


def _require_regression(panel: pd.DataFrame, excess: np.ndarray, first: int, last: int) -> None:
    y, source = panel.columns
    early, late = (format_label(panel.index[at], panel.index) for at in (first, last))
    if last - first < MIN_GAP:
        raise InputError(
            f"The root of {source!r} peaks at {early} and that of {y!r} at {late}, but the source "
            f"must peak at least {MIN_GAP} observations earlier. Swap the series, give peaks, or "
            "use cobubble_test for bubbles that coincide."
        )
    between = excess[:, first + 1 : last + 1]
    if last <= MIN_BUBBLE or np.isnan(between).any() or np.abs(between[1]).max() < 1e-12:
        raise InputError(
            f"The recursive roots are not defined throughout {early} to {late}. Give later peaks "
            "or a shorter min_window, and check that both series vary."
        )


def _constant_root_scheme(values: np.ndarray, source_peak: int) -> Scheme:
    """A wild bootstrap of a random walk that turns into a bubble, from a least-squares start."""
    path = (values - values[-1]) / np.ptp(values)
    level, change = path[:-1], np.diff(path)
    counts = np.arange(len(level), 0, -1)
    terms = np.array([level, change, level**2, level * change])
    x, z, xx, xz = np.cumsum(terms[:, ::-1], axis=1)[:, ::-1]
    variation, covariation = np.maximum(xx - x * x / counts, 1e-300), xz - x * z / counts
    start = int(np.argmax((z * z / counts + covariation**2 / variation)[: 1 - MIN_BUBBLE]))
    growth = covariation[start] / variation[start]
    intercept = (z[start] - growth * x[start]) / counts[start]

    # Residuals come from a fit that lets the root change, or migration would pass for noise.
    time = np.linspace(-1, 1, counts[start])
    design = np.column_stack([np.ones_like(time), time, level[start:], time * level[start:]])
    residuals = change.copy()
    residuals[start:] -= design @ np.linalg.lstsq(design, change[start:], rcond=None)[0]
    residuals[start:] *= math.sqrt(counts[start] / (counts[start] - 4))

    kept = min(start, source_peak)
    in_bubble = np.arange(kept, len(level)) >= start
    roots, origins = 1 + growth * in_bubble, np.arange(len(in_bubble)) - 1

    def draw(rng: np.random.Generator, size: int) -> np.ndarray:
        shocks = rng.standard_normal((size, len(roots))) * residuals[kept:] + intercept * in_bubble
        later = autoregress(shocks, roots, origins, float(path[kept]))
        return np.hstack([np.tile(path[: kept + 1], (size, 1)), later])

    return draw
