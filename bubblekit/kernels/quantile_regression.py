"""Exact quantile regression, by a simplex that walks from one quantile to the next.

An optimal fit passes through as many rows as it has coefficients: its basis. A pivot releases one
of them, moves the fit for as long as the check loss falls, and takes in the row where it stops
(Barrodale and Roberts 1973). The optimum at one quantile is the start for the next.

Ties put further rows on the fit, where a simplex can cycle. So each is held on a definite side, at
a distance far below rounding that differs from row to row: the lexicographic rule. Those distances
only order the pivots. The coefficients are solved from the basis rows of the data as given.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from .compiling import kernel, step
from .lane_masks import at_least, lowest_bit
from .lanes import LANES, fill, if_greater, load, pointer, store

SOLVED, COLLINEAR, UNFINISHED = 0, 1, 2

_TIE = 1e-40
_PARALLEL = 1e-12  # A row that moves less than this, for a unit move of the released row, is still.
_DEPENDENT = 1e-10  # The least share of a column's length that the earlier columns must leave.
_SLACK = 1e-13  # The rounding allowed in a slope of the loss, for each row.
_TILT = 1e-10  # Tilting the loss this much picks among equally good fits, whatever the route.
_SLOWEST = 1e-300


class _State(NamedTuple):
    """Sizes, and then pointers to flat arrays. Square ones have `width` columns."""

    width: int
    rows: int
    padded: int
    columns: Any  # The regressors, made orthonormal and padded with zeros, one after another.
    residuals: Any  # Infinite for basis rows and padding, which no move can reach.
    speeds: Any  # One over the step at which the moving fit meets each row.
    weights: Any  # How much the slope of the loss rises there.
    ties: Any  # How far from the fit each row is held when it is tied.
    triangle: Any  # What turns the columns back into the original regressors.
    edges: Any  # Row j lifts the fit by one at basis[j], and holds the other basis rows.
    totals: Any  # The columns' sums over all rows,
    below: Any  # and over the rows under the fit.
    tilt: Any
    scratch: Any
    near: Any  # The first rows that a move would meet,
    pool: Any  # and those of them at which it may still stop.
    basis: Any  # -1 marks a place that no row has taken yet.


def solve(problems: np.ndarray, quantiles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Coefficients by problem, quantile and regressor (NaN unless solved), and each status.

    problems[k] has a regressor in each row, and the response in its last. Any order of quantiles
    gives the same fits; a sorted one is quickest.
    """
    size, width, rows = problems.shape[0], problems.shape[1] - 1, problems.shape[2]
    padded = -(-rows // LANES) * LANES
    coefficients, status = np.empty((size, quantiles.size, width)), np.empty(size, np.int64)
    long, short = np.zeros((width + 4, padded)), np.zeros((6, max(width * width, LANES)))
    _solve(
        np.ascontiguousarray(problems), quantiles, coefficients, status, long, short,
        np.zeros((3, padded + width), np.int64), True if width == 2 else None,
    )  # fmt: skip
    coefficients[status != SOLVED] = np.nan
    return coefficients, status


@kernel
def _solve(
    problems: np.ndarray, quantiles: np.ndarray, coefficients: np.ndarray, status: np.ndarray,
    long: np.ndarray, short: np.ndarray, whole: np.ndarray, pair: bool | None,
) -> None:  # fmt: skip
    """Compiled apart for a `pair` of regressors, whose loops then unroll, and for any number."""
    width, rows = problems.shape[1] - 1 if pair is None else 2, problems.shape[2]
    padded, small, listed = long.shape[1], short.shape[1], whole.shape[1]
    state = _State(
        width, rows, padded, pointer(long, 4 * padded), pointer(long, 0), pointer(long, padded),
        pointer(long, 2 * padded), pointer(long, 3 * padded), pointer(short, 0),
        pointer(short, small), pointer(short, 2 * small), pointer(short, 3 * small),
        pointer(short, 4 * small), pointer(short, 5 * small), pointer(whole, 0),
        pointer(whole, listed), pointer(whole, 2 * listed),
    )  # fmt: skip
    for j in range(width):
        state.tilt[j] = _TILT * math.sqrt(rows / (j + math.pi))
    scramble = 1
    for i in range(padded):
        scramble = scramble * 48271 % 2147483647
        state.ties[i] = _TIE * (1 + scramble / 2147483647)
    for k in range(status.size):
        status[k] = _walk(state, problems, k, quantiles, coefficients)


@step
def _walk(
    s: Any, problems: np.ndarray, problem: int, quantiles: np.ndarray, coefficients: np.ndarray
) -> int:
    width, rows = s.width, s.rows
    first = problem * (width + 1) * rows
    if not _orthonormalise(s, pointer(problems, first)):
        return COLLINEAR
    response = pointer(problems, first + width * rows)
    _start(s, response)
    speed, slack = 1.0, _SLACK * rows
    for k in range(quantiles.size):
        for pivots_left in range(200 * width + rows, -1, -1):
            place, direction, descent = _steepest_edge(s, quantiles[k], slack)
            if place < 0:
                break
            descent = max(descent - slack / 2, _SLOWEST)
            count = _gather(s, _move_and_aim(s, speed, place, direction), descent)
            if count == 0 or pivots_left == 0:
                return UNFINISHED
            speed, descent = _stopping_speed(s, count, descent)
            _exchange(s, place, direction, _cross(s, count, speed, descent), speed)
        _read_fit(s, response, pointer(coefficients, (problem * quantiles.size + k) * width))
    return SOLVED


@step
def _sum_of_lanes(s: Any, lanes: Any) -> float:
    store(s.scratch, 0, lanes)
    total = 0.0
    for lane in range(LANES):
        total += s.scratch[lane]
    return total


@step
def _dot(s: Any, first: int, second: int) -> float:
    padded, total = s.padded, fill(0.0)
    for i in range(0, padded, LANES):
        total += load(s.columns, first * padded + i) * load(s.columns, second * padded + i)
    return _sum_of_lanes(s, total)


@step
def _orthonormalise(s: Any, problem: Any) -> bool:
    """Gram-Schmidt, which keeps repeated rows equal. False if the regressors are collinear."""
    padded = s.padded
    for j in range(s.width):
        store(s.columns, (j + 1) * padded - LANES, fill(0.0))
        for i in range(s.rows):
            s.columns[j * s.padded + i] = problem[j * s.rows + i]
        explained = 0.0
        for k in range(j):
            s.triangle[k * s.width + j] = share = _dot(s, k, j)
            explained += share * share
            for i in range(0, padded, LANES):
                rest = load(s.columns, j * padded + i) - share * load(s.columns, k * padded + i)
                store(s.columns, j * padded + i, rest)
        squares = _dot(s, j, j)
        if not _DEPENDENT**2 * explained < squares < np.inf:
            return False
        s.triangle[j * s.width + j] = math.sqrt(squares)
        scale = 1 / s.triangle[j * s.width + j]
        for i in range(j * padded, (j + 1) * padded, LANES):
            store(s.columns, i, scale * load(s.columns, i))
    return True


@step
def _start(s: Any, response: Any) -> None:
    """Begin at zero coefficients, with an empty basis."""
    width, padded = s.width, s.padded
    for i in range(s.rows):
        s.residuals[i] = response[i] if abs(response[i]) > _TIE else s.ties[i]
    for i in range(s.rows, padded):
        s.residuals[i] = np.inf
    for j in range(width):
        total, below = fill(0.0), fill(0.0)
        for i in range(0, padded, LANES):
            values = load(s.columns, j * padded + i)
            total += values
            below += if_greater(load(s.residuals, i), 0.0, 0.0, values)
            store(s.speeds, i, fill(0.0))
        s.totals[j], s.below[j], s.basis[j] = _sum_of_lanes(s, total), _sum_of_lanes(s, below), -1
        for k in range(width):
            s.edges[j * s.width + k] = j == k


@step
def _steepest_edge(s: Any, quantile: float, slack: float) -> tuple[int, float, float]:
    """The place to release (-1 at the optimum), up or down, and how fast the loss then falls."""
    place, direction, descent, steepest = -1, 0.0, 0.0, 0.0
    for j in range(s.width):
        pull, length = 0.0, 0.0
        for k in range(s.width):
            pull += s.edges[j * s.width + k] * (quantile * s.totals[k] - s.below[k] + s.tilt[k])
            length += s.edges[j * s.width + k] * s.edges[j * s.width + k]
        if s.basis[j] < 0:
            return j, math.copysign(1.0, pull), abs(pull)
        gain = max(pull - 1, -pull)
        score = gain * gain / length if gain > slack else 0.0
        if score > steepest:
            place, direction, descent, steepest = j, math.copysign(1.0, pull), gain, score
    return place, direction, descent


@step
def _move_and_aim(s: Any, speed: float, place: int, direction: float) -> float:
    """Make the last pivot's move, and find the next one's speeds. Returns a high one of them."""
    width, padded = s.width, s.padded
    columns, residuals, speeds, weights, ties = s.columns, s.residuals, s.speeds, s.weights, s.ties
    edges, edge, length, fastest = s.edges, place * width, 1 / speed, fill(0.0)
    for i in range(0, padded, LANES):
        # As a product, a residual changes sign exactly when its row was counted as crossed.
        residual = load(residuals, i) * ((speed - load(speeds, i)) * length + load(ties, i))
        lift = edges[edge] * load(columns, i)
        for k in range(1, width):
            lift += edges[edge + k] * load(columns, k * padded + i)
        meeting = if_greater(abs(lift), _PARALLEL, direction * lift, 0.0) / residual
        store(residuals, i, residual)
        store(weights, i, abs(lift))
        store(speeds, i, meeting)
        fastest = if_greater(meeting, fastest, meeting, fastest)
    store(s.scratch, 0, fastest)
    floor = np.inf
    for lane in range(0, LANES, 2):
        floor = min(floor, max(s.scratch[lane], s.scratch[lane + 1]))
    return floor


@step
def _gather(s: Any, floor: float, descent: float) -> int:
    """List in `near` the first rows on the way, enough to end the descent, and count them."""
    padded, before = s.padded, -1
    for _ in range(padded + 2):
        floor, count, weight = max(floor, _SLOWEST), 0, 0.0
        for first in range(0, padded, 64):
            bits = 0
            for i in range(first, min(first + 64, padded), LANES):
                bits |= at_least(load(s.speeds, i), floor) << (i - first)
            while bits:
                row = first + lowest_bit(bits)
                s.near[count] = s.pool[count] = row
                weight += s.weights[row]
                count += 1
                bits &= bits - 1
        if weight >= descent:
            return count
        if floor == _SLOWEST:
            break
        floor *= 0.6 * weight / descent if count > before else 0.0
        before = count
    return 0


@step
def _stopping_speed(s: Any, count: int, descent: float) -> tuple[float, float]:
    """A weighted quickselect: the speed at which the descent ends, and what is left of it there."""
    while True:  # Each round drops the trial row at least.
        trial, faster, equal = s.speeds[s.pool[count // 2]], 0.0, 0.0
        for k in range(count):
            speed, weight = s.speeds[s.pool[k]], s.weights[s.pool[k]]
            faster += weight * (speed > trial)
            equal += weight * (speed == trial)
        side, kept = 1.0 if faster >= descent else -1.0, 0
        if side > 0 or faster + equal < descent:
            for k in range(count):
                row = s.pool[kept] = s.pool[k]
                kept += side * (s.speeds[row] - trial) > 0
        if kept == 0:
            return trial, descent - faster
        count, descent = kept, descent if side > 0 else descent - (faster + equal)


@step
def _add_below(s: Any, row: int, sign: float) -> None:
    for k in range(s.width):
        s.below[k] += sign * s.columns[k * s.padded + row]


@step
def _cross(s: Any, count: int, speed: float, descent: float) -> int:
    """Move the rows that the fit passes to its other side, and return the row where it stops."""
    stop = -1
    for k in range(count):
        row = s.near[k]
        if s.speeds[row] > speed:
            _add_below(s, row, math.copysign(1.0, s.residuals[row]))
        elif s.speeds[row] == speed and descent > 0:
            if stop >= 0:
                _add_below(s, stop, math.copysign(1.0, s.residuals[stop]))
                s.residuals[stop] = -s.residuals[stop]
            stop, descent = row, descent - s.weights[row]
    return stop


@step
def _exchange(s: Any, place: int, direction: float, entering: int, speed: float) -> None:
    width, leaving = s.width, s.basis[place]
    if leaving >= 0:
        s.residuals[leaving] = -direction / speed
        _add_below(s, leaving, 1.0 * (direction > 0))
    _add_below(s, entering, -1.0 * (s.residuals[entering] < 0))
    s.residuals[entering], s.basis[place] = np.inf, entering
    for j in range(width):
        lift = 0.0
        for k in range(width):
            lift += s.edges[j * s.width + k] * s.columns[k * s.padded + entering]
        s.scratch[j] = lift
    scale, s.scratch[place] = 1 / s.scratch[place], 0.0
    for k in range(width):
        s.edges[place * s.width + k] = scaled = s.edges[place * s.width + k] * scale
        for j in range(width):
            s.edges[j * s.width + k] -= s.scratch[j] * scaled


@step
def _read_fit(s: Any, response: Any, fit: Any) -> None:
    """The fit through the basis rows. A second round removes the rounding that `edges` gathered."""
    width = s.width
    for k in range(width):
        fit[k] = 0.0
    for _ in range(2):
        for j in range(width):
            miss = response[s.basis[j]]
            for k in range(width):
                miss -= fit[k] * s.columns[k * s.padded + s.basis[j]]
            for k in range(width):
                fit[k] += miss * s.edges[j * s.width + k]
    for j in range(width - 1, -1, -1):
        for k in range(j + 1, width):
            fit[j] -= s.triangle[j * s.width + k] * fit[k]
        fit[j] /= s.triangle[j * s.width + j]
