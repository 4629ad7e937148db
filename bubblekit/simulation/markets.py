"""Several series with linked bubbles. Equations are numbered as in Skrobotov's (2022) review.

Lengths, sizes and date fractions work as for the simulators of one series.
"""

from typing import Any

import numpy as np

from ..arguments import integer, number
from ..errors import InputError
from .processes import (
    as_requested,
    autoregression,
    four_regimes,
    grow,
    observation_number,
    random_walk,
    shape_of,
)
from .seeds import Seed, generator

Pair = tuple[np.ndarray, np.ndarray]


def bubble_pair(
    length: int,
    size: int | None = None,
    *,
    delay: int = 0,
    slope: float = 1.0,
    other: float = 0.0,
    noise: Any = 2.0,
    noise_root: float = 0.0,
    sigma: float = 2.0,
    seed: Seed = None,
) -> Pair:
    """The pair (y, x) of equation (66): y[t] = slope x[t - delay] + other z[t] + u[t].

    x and the unobserved z are independent paths of `four_regimes` with shocks of size `sigma`; the
    bubble in z comes a tenth of the sample later. u is an autoregression with the root
    `noise_root`, whose shocks have the standard deviation `noise`: one number, or one a date.

    Examples
    --------
    >>> y, x = bubble_pair(50, delay=2, noise=0.0, seed=0)
    >>> bool((y[2:] == x[:-2]).all())
    True
    """
    rng, length = generator(seed), shape_of(length, size)[1]
    delay = integer("delay", delay, -length, length)
    if np.shape(noise) not in ((), (length,)):
        raise InputError(f"noise must be one number, or one for each of {length} dates.")
    scales = np.array([number("noise", value, 0, closed=True) for value in np.ravel(noise)])
    leader = four_regimes(length + abs(delay), size, sigma=sigma, seed=rng)
    x, delayed = (leader[..., max(d, 0) :][..., :length] for d in (delay, -delay))
    z = four_regimes(length, size, dates=(0.5, 0.7, 0.8), sigma=sigma, seed=rng)
    shocks = scales * rng.standard_normal(shape_of(length, size))
    errors = grow(shocks, np.full(length, number("noise_root", noise_root)), 0.0, size)
    return number("slope", slope) * delayed + number("other", other) * z + errors, x


def migrating_bubble(
    length: int,
    size: int | None = None,
    *,
    migration: float = 0.0,
    c: float = 0.5,
    source_c: float = 1.0,
    dates: tuple[float, float, float] = (0.3, 0.45, 0.7),
    alpha: float = 0.6,
    sigma: float = 2.0,
    seed: Seed = None,
) -> Pair:
    """The pair (y, source) of equation (60), with independent shocks and both starting at 100.

    The source has the root 1 + source_c / length**alpha from the first of the `dates` to the
    second, and then collapses. From the second to the third, y has the root
    1 + (c + migration * s) / length**alpha, where s rises from 0 to 1; then it collapses too. Each
    collapse takes a tenth of the sample, with the root 1 - 1 / sqrt(length).

    Examples
    --------
    >>> y, source = migrating_bubble(100, sigma=0.0)
    >>> int(source.argmax()), int(y.argmax())
    (44, 69)
    """
    rng, shape = generator(seed), shape_of(length, size)
    numbers = [observation_number(fraction, length) for fraction in dates]
    if len(numbers) != 3 or not 1 <= numbers[0] < numbers[1] < numbers[2]:
        raise InputError(f"dates must be three rising fractions inside the sample, not {dates!r}.")
    source_dates = (dates[0], dates[1], min(dates[1] + 0.1, 1.0))
    source = four_regimes(
        length, size, dates=source_dates, c1=source_c, alpha=alpha, drift=0.0, sigma=sigma, seed=rng
    )
    _, start, peak = numbers
    speeds = number("c", c) + number("migration", migration) * np.linspace(0, 1, peak - start)
    roots = np.ones(length)
    roots[start:peak] += speeds * length**-alpha
    roots[peak : peak + length // 10] -= length**-0.5
    return grow(sigma * rng.standard_normal(shape), roots, 100.0, size), source


def coexplosive_pair(
    length: int,
    size: int | None = None,
    *,
    root: float = 1.05,
    share: float = 0.5,
    initial: float = 10.0,
    seed: Seed = None,
) -> Pair:
    """A pair (y, x) that follows (65): y = w + b and x = w + share b.

    w is a random walk and b a bubble that starts from `initial`, both with standard normal shocks.
    The cointegrating vector is (1, -1), and the co-explosive vector (share, -1).

    Examples
    --------
    >>> y, x = coexplosive_pair(200, share=0.5, seed=0)
    >>> bool(np.abs(0.5 * y - x).max() < 30 < y[-1])
    True
    """
    rng = generator(seed)
    walk = random_walk(length, size, seed=rng)
    bubble = autoregression(length, size, root=root, initial=initial, seed=rng)
    return walk + bubble, walk + number("share", share) * bubble


def factor_panel(
    length: int,
    width: int,
    size: int | None = None,
    *,
    c: float = 0.0,
    alpha: float = 0.6,
    start: float = 0.7,
    exposed: float = 1.0,
    initial: float = 10.0,
    noise: float = 1.0,
    noise_root: float = 0.0,
    seed: Seed = None,
) -> np.ndarray:
    """The panel of equations (63) and (64), with a date in each row and `width` columns.

    Each series loads on a common random walk, and has its own autoregressive noise; with
    `noise_root` = 1 that is a random walk too. If `c` is not 0, a share `exposed` of the series
    also loads on a bubble, which has the root 1 + c / length**alpha from the fraction `start` to
    the end. The bubble grows from `initial`, which is subtracted so that prices do not jump.
    Loadings are uniform from 0.5 to 1.5, and the factors' shocks standard normal. With `size`,
    the result is shaped (size, length, width).

    Examples
    --------
    >>> factor_panel(100, 5, seed=0).shape
    (100, 5)
    """
    rng, (count, length) = generator(seed), shape_of(length, size)
    width = integer("width", width, 1)
    loadings = rng.uniform(0.5, 1.5, (2, count, 1, width))
    loadings[1, ..., round(number("exposed", exposed, 0, 1, closed=True) * width) :] = 0
    errors = autoregression(length, count * width, root=noise_root, sigma=noise, seed=rng)
    panels = errors.reshape(count, width, length).swapaxes(1, 2)
    panels = panels + random_walk(length, count, seed=rng)[..., None] * loadings[0]
    calm = observation_number(start, length)
    if number("c", c) and calm < length:
        root = 1 + c * length ** -number("alpha", alpha)
        bubble = autoregression(length - calm, count, root=root, initial=initial, seed=rng)
        panels[:, calm:] += (bubble - initial)[..., None] * loadings[1]
    return as_requested(panels, size)
