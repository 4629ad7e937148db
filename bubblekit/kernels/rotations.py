"""A regression with a constant that takes one row at a time, for traced kernels.

These are square-root-free Givens rotations (Gentleman 1973), as in `windows.py`. Here the
reciprocals of the pivots and of the row's weight are kept, so no division waits for another.
"""

from collections.abc import Iterator
from typing import Any

from .tracing import Value, larger

# Variation below this share of the level is the rounding of the input, not data.
ROUNDING = 1e-15
# Each pivot starts at the reciprocal of this: a ridge far below any rounding error.
_EMPTY = {"double": 1e200, "float": 1e22}


class Regression:
    """The last variable on the others, in each lane. Pass `state` to the loop that adds rows.

    In the state, (i, j) is the slope of variable j on what is new in variable i, and (i, i) the
    reciprocal of that part's sum of squares.
    """

    def __init__(self, first_row: list[Value]) -> None:
        self.last, zero = len(first_row) - 1, first_row[0].like(0.0)
        self.state: dict[Any, Value] = {"squares": zero, "leverage": zero}
        for j in range(self.last + 1):
            self.state["mean", j] = first_row[j]
            for i in range(min(j + 1, self.last)):
                self.state[i, j] = zero.like(_EMPTY[zero.element]) if i == j else zero

    def add(self, row: list[Value], share: Value, spread: Value, settled: bool = False) -> None:
        """Add row number n, where `share` is 1 / n and `spread` is n / (n - 1).

        A `settled` regression takes a shorter update, whose error grows with the root of the row's
        leverage. The state's "leverage" is the largest such.
        """
        state = self.state
        x = [value - state["mean", j] for j, value in enumerate(row)]
        for j, deviation in enumerate(x):
            state["mean", j] += deviation * share
        for i in range(self.last):
            gain = x[i] * state[i, i]
            before, spread = spread, spread + gain * x[i]
            weight = 1.0 / spread
            cosine, sine = before * weight, gain * weight
            state[i, i] *= cosine
            for j in range(i + 1, self.last + 1):
                residual = x[j] - x[i] * state[i, j]
                if settled:
                    state[i, j] += sine * residual
                else:
                    state[i, j] = cosine * state[i, j] + sine * x[j]
                x[j] = residual
        state["squares"] += x[-1] * x[-1] * weight
        if settled:
            state["leverage"] = larger(spread, state["leverage"])

    def exceeds(self, floor: Value) -> Value:
        """Whether every variable has a new part whose sum of squares is above `floor`."""
        varies = self.state["squares"] > floor
        for i in range(self.last):
            varies &= self.state[i, i] * floor < 1.0
        return varies

    def last_ratio(self, freedom: Value) -> Value:
        """The signed square of the last regressor's t-ratio."""
        state, i = self.state, self.last - 1
        return state[i, i + 1] * abs(state[i, i + 1]) * freedom / (state[i, i] * state["squares"])

    def nested_squares(self) -> tuple[list[Value], list[Value]]:
        """For each regressor, what it explains, and the residual squares if it were the last."""
        state, last = self.state, self.last
        explained = [state[i, last] * state[i, last] / state[i, i] for i in range(last)]
        squares = [state["squares"]]
        for part in explained[:0:-1]:
            squares.insert(0, squares[0] + part)
        return explained, squares

    def first_slopes(self) -> Iterator[tuple[Value, Value]]:
        """The first regressor's slope and unscaled variance, as each regressor joins in turn."""
        state, last = self.state, self.last
        slope, variance = state[0, last], state[0, 0]
        yield slope, variance
        # Back substitution gives the first row of the factor's inverse, here with its sign changed.
        inverse: dict[int, Value] = {}
        for j in range(1, last):
            entry = state[0, j]
            for i in range(1, j):
                entry -= inverse[i] * state[i, j]
            inverse[j] = entry
            slope, variance = slope - entry * state[j, last], variance + entry * entry * state[j, j]
            yield slope, variance
