"""Prices with and without bubbles. Equations are numbered as in Skrobotov's (2022) review.

Each simulator returns `length` observations: one array, or with `size` that many rows. Dates are
fractions of the sample, and the fraction f means observation number floor(f * length), from 1.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..arguments import integer, number
from ..errors import InputError
from ..kernels.recursions import autoregress
from .seeds import Seed, generator


def shape_of(length: int, size: int | None) -> tuple[int, int]:
    """The checked shape of a simulator's shocks."""
    return 1 if size is None else integer("size", size, 1), integer("length", length, 1)


def as_requested(paths: np.ndarray, size: int | None) -> np.ndarray:
    """One path if no `size` was given, else all rows; an overflow is an error."""
    if not np.isfinite(paths).all():
        raise InputError("The simulated bubble overflows. Lower its growth rate or shorten it.")
    return paths[0] if size is None else paths


def observation_number(fraction: float, length: int) -> int:
    """floor(fraction * length), safe from rounding such as 0.29 * 100 = 28.999..."""
    return math.floor(number("A date fraction", fraction, 0, 1, closed=True) * length + 1e-9)


def normal_shocks(length: int, size: int | None, seed: Seed, sigma: float = 1.0) -> np.ndarray:
    """Independent normal shocks, with a row for each path."""
    shocks = generator(seed).standard_normal(shape_of(length, size))
    shocks *= number("sigma", sigma, 0, closed=True)
    return shocks


def grow(shocks: np.ndarray, roots: np.ndarray, initial: float, size: int | None) -> np.ndarray:
    """The paths y[t] = roots[t] y[t-1] + shocks[t] from `initial`, `as_requested`."""
    previous = np.arange(len(roots)) - 1
    return as_requested(autoregress(shocks, roots, previous, number("initial", initial)), size)


def random_walk(
    length: int,
    size: int | None = None,
    *,
    drift: float = 0.0,
    eta: float = 0.0,
    sigma: float = 1.0,
    initial: float = 0.0,
    seed: Seed = None,
) -> np.ndarray:
    """The Gaussian random walk (12), y[t] = drift / length**eta + y[t-1] + sigma e[t].

    Examples
    --------
    >>> random_walk(4, drift=2.0, sigma=0.0, initial=10.0)
    array([12., 14., 16., 18.])
    """
    steps = normal_shocks(length, size, seed, sigma)
    steps += number("drift", drift) * length ** -number("eta", eta, 0, closed=True)
    return as_requested(number("initial", initial) + np.cumsum(steps, axis=1), size)


def autoregression(
    length: int,
    size: int | None = None,
    *,
    root: float,
    sigma: float = 1.0,
    initial: float = 0.0,
    seed: Seed = None,
) -> np.ndarray:
    """The autoregression (5), y[t] = root y[t-1] + sigma e[t]: a bubble that never bursts.

    Examples
    --------
    >>> autoregression(3, root=2.0, sigma=0.0, initial=1.0)
    array([2., 4., 8.])
    """
    shocks = normal_shocks(length, size, seed, sigma)
    return grow(shocks, np.full(length, number("root", root)), initial, size)


def blanchard_watson(
    length: int,
    size: int | None = None,
    *,
    rate: float = 0.05,
    survival: float = 0.9,
    sigma: float = 0.03,
    initial: float = 0.1,
    seed: Seed = None,
) -> np.ndarray:
    """The bubble of Blanchard and Watson (1982), which satisfies (4).

    With probability `survival`, B[t] = (1 + rate) / survival * B[t-1] + sigma e[t]; otherwise the
    bubble bursts, and only the noise is left.

    Examples
    --------
    >>> blanchard_watson(3, rate=1.0, survival=1.0, sigma=0.0, initial=1.0)
    array([2., 4., 8.])
    """
    rng = generator(seed)
    paths = normal_shocks(length, size, rng, sigma)
    survival = number("survival", survival, 0, 1, closed=True)
    growth = (1 + number("rate", rate, -1)) / number("survival", survival, 0)
    roots = growth * (rng.random(paths.shape) < survival)
    paths[:, 0] += roots[:, 0] * number("initial", initial)
    for t in range(1, length):
        paths[:, t] += roots[:, t] * paths[:, t - 1]
    return as_requested(paths, size)


def evans(
    length: int,
    size: int | None = None,
    *,
    rate: float = 0.05,
    survival: float = 0.85,
    threshold: float = 1.0,
    restart: float = 0.5,
    sigma: float = 0.05,
    initial: float = 0.5,
    seed: Seed = None,
) -> np.ndarray:
    """The periodically collapsing bubble of Evans (1991), which satisfies (4) and stays positive.

    Up to `threshold` it grows at `rate`. Above, it either survives, with probability `survival`,
    and grows faster, or falls to `restart`. Each step is multiplied by a lognormal shock with mean
    one, whose log has standard deviation `sigma`.

    Examples
    --------
    >>> bool(evans(200, size=10, seed=0).min() > 0)
    True
    """
    rng = generator(seed)
    paths = np.exp(normal_shocks(length, size, rng, sigma) - sigma**2 / 2)
    growth, survival = 1 + number("rate", rate, -1), number("survival", survival, 0)
    survives = rng.random(paths.shape) < number("survival", survival, 0, 1, closed=True)
    restart = number("restart", restart, 0, growth * number("threshold", threshold, 0))
    bubble = np.full(len(paths), number("initial", initial, 0))
    for t in range(length):
        erupting = restart + survives[:, t] * (growth * bubble - restart) / survival
        paths[:, t] *= np.where(bubble <= threshold, growth * bubble, erupting)
        bubble = paths[:, t]
    return as_requested(paths, size)


def present_value(dividends: np.ndarray, *, rate: float, drift: float = 0.0) -> np.ndarray:
    """The fundamental price that solves (1) when dividends are a random walk with `drift`.

    Examples
    --------
    >>> present_value(np.array([1.0, 2.0]), rate=0.05)
    array([20., 40.])
    """
    rate = number("rate", rate, 0)
    return number("drift", drift) * (1 + rate) / rate**2 + np.asarray(dividends) / rate


def psy_bubbles(
    length: int,
    size: int | None = None,
    *,
    bubbles: Sequence[tuple[float, float]] = ((0.4, 0.55),),
    c: float = 1.0,
    alpha: float = 0.6,
    sigma: float = 6.79,
    initial: float = 100.0,
    seed: Seed = None,
) -> np.ndarray:
    """The process (14) of Phillips, Shi and Yu (2015), with any number of bubbles.

    It is a random walk, except from the start to the end of each pair in `bubbles`, when its root
    is 1 + c / length**alpha. The next observation falls back to the bubble's first value, plus a
    shock.

    Examples
    --------
    >>> psy_bubbles(5, bubbles=[(0.4, 0.6)], alpha=0.0, sigma=0.0, initial=1.0)
    array([1., 2., 4., 2., 2.])
    """
    shocks = normal_shocks(length, size, seed, sigma)
    roots, origins, previous_end = np.ones(length), np.arange(length) - 1, -1
    for bubble in bubbles:
        if np.shape(bubble) != (2,):
            raise InputError(f"bubbles must be pairs, as in [(0.4, 0.55)], not {bubbles!r}.")
        start, end = (observation_number(fraction, length) for fraction in bubble)
        if not previous_end + 1 < start <= end:
            raise InputError(
                f"The bubble {tuple(bubble)} covers observations {start} to {end}. Give bubbles in "
                "time order, from observation 1 on, with an observation or more between them."
            )
        roots[start - 1 : end] = 1 + number("c", c) * length ** -number("alpha", alpha)
        origins[end : end + 1] = start - 1
        previous_end = end
    return as_requested(autoregress(shocks, roots, origins, number("initial", initial)), size)


def four_regimes(
    length: int,
    size: int | None = None,
    *,
    dates: tuple[float, float, float] = (0.4, 0.6, 0.7),
    c1: float = 1.0,
    alpha: float = 0.6,
    c2: float = 1.0,
    beta: float = 0.5,
    drift: float = 1.0,
    eta: float = 1.0,
    sigma: float = 6.79,
    initial: float = 100.0,
    seed: Seed = None,
) -> np.ndarray:
    """The process (15) of Phillips and Shi (2018): normal, explosive, collapsing, normal.

    `dates` are the first explosive observation, the last one, and the last of the collapse. The
    roots are 1 + c1 / length**alpha and 1 - c2 / length**beta. Normal times follow (12).

    Examples
    --------
    >>> four_regimes(5, dates=(0.4, 0.6, 0.8), alpha=0, c2=0.5, beta=0, drift=0, sigma=0, initial=1)
    array([1., 2., 4., 2., 2.])
    """
    shocks = normal_shocks(length, size, seed, sigma)
    numbers = [observation_number(fraction, length) for fraction in dates]
    if len(numbers) != 3 or numbers != sorted(numbers) or numbers[0] < 1:
        raise InputError(f"dates must be three rising fractions inside the sample, not {dates!r}.")
    start, peak, recovery = numbers
    roots = np.ones(length)
    roots[start - 1 : peak] += number("c1", c1) * length ** -number("alpha", alpha)
    roots[peak:recovery] -= number("c2", c2) * length ** -number("beta", beta)
    normal_times = np.r_[: start - 1, recovery:length]
    shocks[:, normal_times] += number("drift", drift) * length ** -number("eta", eta)
    return grow(shocks, roots, initial, size)
