"""Least squares on every window of a series, by square-root-free Givens updates.

Rotations (Gentleman 1973) never form the normal equations, so the residual sum of squares stays
accurate when the regressors explain nearly everything, as they do in a strong bubble. Several
regressions advance together, one in each lane of a vector.

A *design* has one column for each observation. Its row 0 is the response, row 1 the regressor
under test, and any further rows are controls. A window of N observations uses its last
N - skip columns. Under a lag rule the controls are lags 1, 2, ..., and `skip` is that of the
longest regression.
"""

import math
from typing import Any

import numpy as np

from .compiling import kernel, step
from .lanes import LANES, fill, if_greater, load, on_stack, store
from .rotations import ROUNDING

FIXED, AIC, BIC, T_STAT = range(4)
T_RATIO, COEFFICIENT, CHOSEN_LAGS = range(3)

# A regression's state is a run of vectors in `work`, from position `at`: the rounding floor, the
# latest result, then for each variable its anchor, mean and incoming value, then the factor.
_FLOOR, _RESULT, _VARIABLES = 0, LANES, 2 * LANES
_ANCHOR, _MEAN, _INCOMING = range(3)
# Up to this many variables, the state fits in the processor's registers.
_NARROW = 3
_NARROW_STATE = _VARIABLES + (3 + _NARROW) * _NARROW * LANES


@kernel
def adf_designs(paths: np.ndarray, lags: int) -> np.ndarray:
    """Designs of the ADF regression, rescaled by a power of two so that squares stay in range."""
    count, length = paths.shape
    designs = np.zeros((count, lags + 2, length))
    for path in range(count):
        largest = 0.0
        for t in range(length):
            largest = max(largest, abs(paths[path, t]))
        scale = math.ldexp(1.0, -math.frexp(largest)[1])
        for t in range(1, length):
            designs[path, 1, t] = paths[path, t - 1] * scale
            designs[path, 0, t] = paths[path, t] * scale - designs[path, 1, t]
        for lag in range(1, lags + 1):
            for t in range(lag + 1, length):
                designs[path, lag + 1, t] = designs[path, 0, t - lag]
    return designs


@step
def _slot(at: int, width: int, kind: int, i: int) -> int:
    return at + _VARIABLES + (kind * width + i) * LANES


@step
def _factor(at: int, width: int, i: int, j: int) -> int:
    return _slot(at, width, 3 + i, j)


@step
def _absorb(
    work: np.ndarray,
    at: int,
    width: int,
    source: np.ndarray,
    offsets: np.ndarray,
    model: int,
    column: int,
    rows: int,
    intercept: bool,
) -> None:
    """Add the observation at `column` of the source as row number `rows` of the regression."""
    share = 1.0 / rows if intercept else 0.0
    for i in range(width):
        value = load(source, offsets[model, i] + column)
        # Measured from the window's own first row, the result cannot depend on the level.
        if intercept and rows == 1:
            store(work, _slot(at, width, _ANCHOR, i), value)
        mean = load(work, _slot(at, width, _MEAN, i))
        deviation = value - load(work, _slot(at, width, _ANCHOR, i)) - mean
        store(work, _slot(at, width, _MEAN, i), mean + deviation * share)
        store(work, _slot(at, width, _INCOMING, i), deviation)
    rounding = ROUNDING * load(source, source.shape[1] + column)
    store(work, at + _FLOOR, load(work, at + _FLOOR) + rounding * rounding)

    weight = fill(1.0 - share)
    for i in range(width):
        x = load(work, _slot(at, width, _INCOMING, i))
        before = load(work, _factor(at, width, i, i))
        after = before + weight * x * x
        store(work, _factor(at, width, i, i), after)
        if i == width - 1:
            break
        inverse = 1.0 / after
        cosine = if_greater(after, 1e-300, before * inverse, 1.0)
        sine = if_greater(after, 1e-300, weight * x * inverse, 0.0)
        weight *= cosine
        for j in range(i + 1, width):
            value = load(work, _slot(at, width, _INCOMING, j))
            slope = load(work, _factor(at, width, i, j))
            store(work, _slot(at, width, _INCOMING, j), value - x * slope)
            store(work, _factor(at, width, i, j), cosine * slope + sine * value)


@step
def _evaluate(work: np.ndarray, at: int, width: int, freedom: int, output: int) -> Any:
    """The last regressor's signed squared t-ratio or coefficient; NaN without variation."""
    floor = load(work, at + _FLOOR)
    result = load(work, _factor(at, width, width - 2, width - 1))
    if output == T_RATIO:
        pivot = load(work, _factor(at, width, width - 2, width - 2))
        squares = load(work, _factor(at, width, width - 1, width - 1))
        result = if_greater(
            squares, floor, result * abs(result) * pivot * freedom / squares, np.nan
        )
    for i in range(width - 1):
        result = if_greater(load(work, _factor(at, width, i, i)), floor, result, np.nan)
    return result


@step
def _choose_lags(
    work: np.ndarray, at: int, width: int, rows: int, constants: int, rule: int, cutoff: float
) -> Any:
    """Choose among nested regressions on common rows, from a factor that has the level first."""
    squares = load(work, _factor(at, width, width - 1, width - 1))
    discount = math.exp(-(2.0 if rule == AIC else math.log(rows)) / rows)
    best, best_score, penalty = fill(0.0), fill(np.inf), 1.0
    for lags in range(width - 2, -1, -1):
        slope = load(work, _factor(at, width, lags, width - 1))
        explained = load(work, _factor(at, width, lags, lags)) * slope * slope
        if rule == T_STAT:
            freedom = rows - lags - 1 - constants
            significant = if_greater(explained * freedom, squares * cutoff**2, lags, 0.0)
            best = if_greater(best, 0.0, best, significant)
        else:
            score = squares * penalty
            best = if_greater(score, best_score, best, lags)
            best_score = if_greater(score, best_score, best_score, score)
        squares += explained
        penalty *= discount
    return if_greater(squares, -1.0, best, np.nan)


@kernel
def _scan(
    source: np.ndarray,
    end: int,
    skip: int,
    intercept: bool,
    rule: int,
    cutoff: float,
    output: int,
    min_window: int,
    max_window: int,
    offsets: np.ndarray,
    work: np.ndarray,
    out: np.ndarray,
) -> None:
    """Grow one window in each lane from 1 to `max_window` observations.

    Backward (end >= 0), lane l ends in column end + l and out[l] receives its largest value.
    Forward, observation t of lane l is in column t * LANES + l, and so is its value in `out`.
    """
    controls = source.shape[0] - 2
    constants = 1 if intercept else 0
    models, size = work.shape
    last = models - 1
    work[:] = 0.0
    best = fill(-np.inf)
    for window in range(1, max_window + 1):
        value = fill(np.nan)
        for model in range(models):
            kept = controls if model == last else model
            rows = window - skip + controls - kept
            if rows < 1:
                continue
            at, width = model * size, kept + 2
            column = end + 1 - rows if end >= 0 else (window - 1) * LANES
            _absorb(work, at, width, source, offsets, model, column, rows, intercept)
            if window >= min_window:
                value = _evaluate(work, at, width, rows - width + 1 - constants, output)
                store(work, at + _RESULT, value)
        if window < min_window:
            continue
        if rule != FIXED:
            value = chosen = _choose_lags(
                work, last * size, controls + 2, window - skip, constants, rule, cutoff
            )
            for lags in range(0 if output == CHOSEN_LAGS else last):
                value = if_greater(chosen, lags - 0.5, load(work, lags * size + _RESULT), value)
        if end >= 0:
            best = if_greater(value, best, value, best)
        else:
            store(out, (window - 1) * LANES, value)
    if end >= 0:
        store(out, 0, best)


@step
def _scan_narrow(
    width: int,
    source: np.ndarray,
    end: int,
    skip: int,
    intercept: bool,
    min_window: int,
    max_window: int,
    offsets: np.ndarray,
    out: np.ndarray,
) -> None:
    """A backward `_scan` of t-ratios with fixed lags. With a constant `width`, its loops unroll."""
    work = on_stack(_NARROW_STATE)
    for at in range(0, _NARROW_STATE, LANES):
        store(work, at, fill(0.0))
    best, constants = fill(-np.inf), 1 if intercept else 0
    for rows in range(1, max_window - skip + 1):
        _absorb(work, 0, width, source, offsets, 0, end + 1 - rows, rows, intercept)
        if rows + skip >= min_window:
            value = _evaluate(work, 0, width, rows - width + 1 - constants, T_RATIO)
            best = if_greater(value, best, value, best)
    store(out, 0, best)


@kernel
def _workspace(variables: int, columns: int, rule: int) -> tuple[np.ndarray, np.ndarray]:
    """Where each regression finds its variables in the source, and room for its state.

    A regression orders its variables as controls, tested regressor, response. Under a lag rule
    there is one for each lag order, and a last one, with the level first, that chooses among them.
    """
    models = 1 if rule == FIXED else variables
    offsets = np.zeros((models, variables), np.int64)
    for model in range(models):
        kept = variables - 2 if model == models - 1 else model
        chooser = 1 if rule != FIXED and model == models - 1 else 0
        for control in range(kept):
            offsets[model, control + chooser] = (control + 2) * columns
        offsets[model, 0 if chooser else kept] = columns
    return offsets, np.empty((models, _factor(0, variables, variables, 0)))


@step
def _finish(value: float, output: int) -> float:
    if not math.isfinite(value):
        return np.nan
    return math.copysign(math.sqrt(abs(value)), value) if output == T_RATIO else value


@kernel
def backward_sup(
    designs: np.ndarray,
    skip: int,
    intercept: bool,
    rule: int,
    cutoff: float,
    output: int,
    min_window: int,
    max_window: int,
    first_end: int,
) -> np.ndarray:
    """For each end date from `first_end` on, the largest value over the allowed window lengths."""
    count, variables, length = designs.shape
    result = np.full((count, length), np.nan)
    # A window that reaches before the first observation meets NaN, and loses every comparison.
    source = np.full((variables, length + 2 * LANES), np.nan)
    offsets, work = _workspace(variables, source.shape[1], rule)
    best = np.empty(LANES)
    narrow = variables <= _NARROW and rule == FIXED and output == T_RATIO
    for path in range(count):
        for variable in range(variables):
            unusable = skip if rule == FIXED else skip - variables + 1 + max(variable, 1)
            for t in range(unusable, length):
                source[variable, LANES + t] = designs[path, variable, t]
        for first in range(max(first_end, min_window - 1), length, LANES):
            end, longest = LANES + first, min(max_window, first + LANES)
            if narrow and variables == 2:
                _scan_narrow(2, source, end, skip, intercept, min_window, longest, offsets, best)
            elif narrow:
                _scan_narrow(3, source, end, skip, intercept, min_window, longest, offsets, best)
            else:
                _scan(
                    source, end, skip, intercept, rule, cutoff, output, min_window, longest,
                    offsets, work, best,
                )  # fmt: skip
            for lane in range(min(LANES, length - first)):
                result[path, first + lane] = _finish(best[lane], output)
    return result


@kernel
def forward(
    designs: np.ndarray,
    skip: int,
    intercept: bool,
    rule: int,
    cutoff: float,
    output: int,
    min_window: int,
) -> np.ndarray:
    """For each end date, the value on the window that starts at the first observation."""
    count, variables, length = designs.shape
    result = np.full((count, length), np.nan)
    source = np.zeros((variables, length * LANES))
    offsets, work = _workspace(variables, source.shape[1], rule)
    values = np.empty(length * LANES)
    for first in range(0, count, LANES):
        lanes = min(LANES, count - first)
        for lane in range(lanes):
            for variable in range(variables):
                for t in range(length):
                    source[variable, t * LANES + lane] = designs[first + lane, variable, t]
        _scan(
            source, np.int64(-1), skip, intercept, rule, cutoff, output, min_window, length,
            offsets, work, values,
        )  # fmt: skip
        for lane in range(lanes):
            for t in range(min_window - 1, length):
                result[first + lane, t] = _finish(values[t * LANES + lane], output)
    return result
