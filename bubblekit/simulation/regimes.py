"""Series with several explosive and collapse regimes."""

from collections.abc import Sequence

import numpy as np

from ..arguments import number
from ..errors import InputError
from .processes import as_requested, grow, normal_shocks, observation_number, shape_of
from .seeds import Seed


def hlw_bubbles(
    length: int,
    size: int | None = None,
    *,
    bubbles: Sequence[Sequence[float]] = ((0.2, 0.3, 0.4, 0.1, -0.05), (0.6, 0.7, 0.8, 0.1, -0.05)),
    upward: bool = True,
    mean: float = 0.0,
    sigma: float = 1.0,
    seed: Seed = None,
) -> np.ndarray:
    """The process (2)-(5) of Harvey, Leybourne and Whitehouse (2020); by default their design A.

    After each episode the autoregression starts again from zero, on top of the level reached. So
    the size of one bubble does not feed into the next.

    Parameters
    ----------
    length, size : int
        Observations in a path, and the number of paths; without `size`, one path.
    bubbles : sequence
        For each episode (tau1, tau2, tau3, rho1, rho2): the root is 1 + rho1 after the fraction
        tau1 of the sample and up to tau2, then 1 + rho2 up to tau3. Without a collapse, give
        (tau1, tau2, rho1).
    upward : bool
        Keep to paths on which every bubble rises, as the paper does by discarding the others.
        The episodes are independent and symmetric, so mirroring those that fall gives exactly
        that distribution, and no path is wasted.
    mean, sigma : float
        The level at which the series starts, and the standard deviation of its Gaussian shocks.
    seed : int or numpy.random.Generator, optional

    Examples
    --------
    >>> paths = hlw_bubbles(100, size=50, bubbles=[(0.4, 0.6, 0.1)], seed=0)
    >>> bool((paths[:, 59] > paths[:, 39]).all())
    True
    """
    shape = shape_of(length, size)
    roots, episodes, previous = np.ones(length), [], 0
    for bubble in bubbles:
        origin, peak, last, growth, decay = _checked(bubble, length, previous)
        roots[origin:peak], roots[peak:last], roots[last : last + 1] = 1 + growth, 1 + decay, 0
        episodes.append((previous, origin, peak, last))
        previous = last
    cycles = grow(normal_shocks(length, size, seed, sigma), roots, 0.0, shape[0])
    levels = np.full(shape, number("mean", mean))
    for first, origin, peak, last in episodes:
        if upward:
            cycles[cycles[:, peak - 1] < cycles[:, origin - 1], first:last] *= -1
        levels[:, last:] += cycles[:, last - 1, None]
    return as_requested(levels + cycles, size)


def _checked(
    bubble: Sequence[float], length: int, previous: int
) -> tuple[int, int, int, float, float]:
    """An episode's three observation numbers and two rates."""
    if np.shape(bubble) not in ((3,), (5,)):
        raise InputError(
            f"A bubble is (tau1, tau2, rho1) or (tau1, tau2, tau3, rho1, rho2), not {bubble!r}. "
            "Give a list of them, as in [(0.4, 0.6, 0.05)]."
        )
    full = bubble if len(bubble) == 5 else (*bubble[:2], bubble[1], bubble[2], 0.0)
    origin, peak, last = (observation_number(fraction, length) for fraction in full[:3])
    if not previous < origin < peak <= last:
        raise InputError(
            f"The bubble {tuple(bubble)} changes regime after observations {origin}, {peak} and "
            f"{last}. Give rising dates, after observation {previous}, or a longer sample."
        )
    growth = number("rho1", full[3], 0, closed=True)
    return origin, peak, last, growth, number("rho2", full[4], -1, 0, closed=True)
