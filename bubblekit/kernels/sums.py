"""The regression without lags that takes one row at a time, for traced kernels.

Three centred sums suffice: of the levels x, the changes z, and x z. A row adds its distance from
the mean of the earlier rows (Welford 1962). For x, that is the last row's distance from its own
mean plus the step between them, so no level is ever read.
"""

from .tracing import Value, call

# The squares that the drift and the slope explain may be this many times the rest. That keeps
# about ten digits of a t-ratio in double precision, and four in single.
_DRIFT, _FIT = {"double": 1e4, "float": 30.0}, {"double": 200.0, "float": 3.0}
# The least square for each date of a path that lies below one.
SMALLEST = {"double": 1e-27, "float": 1e-17}


class Sums:
    """The change on the level, in each lane. Pass `state` to the loop that adds rows."""

    def __init__(self, first_change: Value) -> None:
        self.zero = first_change.like(0.0)
        self.state = dict.fromkeys(["x", "xx", "xz", "zz"], self.zero) | {"mean": first_change}

    def add(self, step: Value, change: Value, share: Value, keep: Value, back: bool) -> None:
        """Add row n, whose level is a `step` on or `back`. `share` is 1 / n, `keep` 1 - 1 / n."""
        sums = self.state
        x, z = sums["x"] - step if back else sums["x"] + step, change - sums["mean"]
        sums.update(x=x * keep, mean=sums["mean"] + z * share)
        sums["xx"] += sums["x"] * x
        sums["xz"] += sums["x"] * z
        sums["zz"] += (change - sums["mean"]) * z

    def square(self, freedom: Value) -> Value:
        """The signed square of the t-ratio."""
        sums = self.state
        explained = sums["xz"] * sums["xz"]
        square = explained * freedom / (sums["xx"] * sums["zz"] - explained)
        return call("copysign", square, sums["xz"])

    def varies(self, rows: Value, length: Value) -> Value:
        """Whether the sums are clear of rounding. They only grow, so the first window tells."""
        sums, element = self.state, self.zero.element
        floor = self.zero.like(length) * SMALLEST[element]
        drift = sums["mean"] * sums["mean"] * rows / _DRIFT[element]
        return (sums["xx"] > floor) & (sums["zz"] > floor + drift)

    def leaves_residuals(self, square: Value, freedom: Value) -> Value:
        """Whether a fit with this `square` is far enough from perfect to keep its digits."""
        return abs(square) < self.zero.like(freedom) * _FIT[self.zero.element]
