"""Random walks and bubbles whose volatility changes.

Three functions give a pattern of standard deviations, one for each observation, and
`changing_volatility` draws prices with any such pattern. The patterns are those of Harvey,
Leybourne, Sollis and Taylor (2016).
"""

from typing import Any

import numpy as np

from ..arguments import integer, number
from ..errors import InputError
from ..kernels.recursions import recolour
from .processes import grow, observation_number, shape_of
from .seeds import Seed, generator


def volatility_break(length: int, ratio: float = 3.0, date: float = 0.5) -> np.ndarray:
    """Standard deviations of one up to the fraction `date` of the sample, and `ratio` after it.

    Examples
    --------
    >>> volatility_break(4)
    array([1., 1., 3., 3.])
    """
    sigma = np.ones(integer("length", length, 1))
    sigma[observation_number(date, length) :] = number("ratio", ratio, 0)
    return sigma


def volatility_double_break(
    length: int, ratio: float = 3.0, dates: tuple[float, float] = (0.4, 0.6)
) -> np.ndarray:
    """Standard deviations of `ratio` after the first of `dates` and up to the second, else one.

    Examples
    --------
    >>> volatility_double_break(5)
    array([1., 1., 3., 1., 1.])
    """
    sigma = np.ones(integer("length", length, 1))
    sigma[_stretch("dates", dates, length)] = number("ratio", ratio, 0)
    return sigma


def volatility_trend(length: int, ratio: float = 3.0) -> np.ndarray:
    """Standard deviations that move in a straight line from one to `ratio`.

    Examples
    --------
    >>> volatility_trend(5)
    array([1. , 1.5, 2. , 2.5, 3. ])
    """
    return np.linspace(1.0, number("ratio", ratio, 0), integer("length", length, 1))


def changing_volatility(
    sigma: Any,
    size: int | None = None,
    *,
    growth: float = 0.0,
    bubble: tuple[float, float] = (0.4, 0.6),
    skewness: float = 0.0,
    autocorrelation: float = 0.0,
    initial: float = 0.0,
    seed: Seed = None,
) -> np.ndarray:
    """The process (34) of Skrobotov's review, y[t] = (1 + delta[t]) y[t-1] + sigma[t] z[t].

    Parameters
    ----------
    sigma : array
        The standard deviation of each shock. It also sets the length.
    size : int, optional
        The number of paths, one in each row. By default one path, as a flat array.
    growth : float
        delta during the bubble; it is zero at other times. The default gives a random walk.
    bubble : (float, float)
        The bubble runs after the first of these fractions of the sample, and up to the second.
    skewness : float
        That of z, which is normal by default and otherwise a standardised gamma variable.
    autocorrelation : float
        Pass the shocks through a first-order autoregression with this coefficient.
    initial : float
        The value before the first observation.
    seed : int or numpy.random.Generator, optional

    Examples
    --------
    >>> changing_volatility(volatility_break(200), size=10, seed=0).shape
    (10, 200)
    >>> changing_volatility(np.zeros(4), growth=1.0, bubble=(0.25, 0.75), initial=1.0)
    array([1., 2., 4., 4.])
    """
    sigma = np.asarray(sigma)
    if sigma.ndim != 1 or sigma.dtype.kind not in "iuf" or not np.all(np.isfinite(sigma)):
        raise InputError(
            "sigma must hold a finite standard deviation for each observation, such as "
            "volatility_break(200)."
        )
    if np.any(sigma < 0):
        raise InputError(f"sigma is negative at position {np.argmax(sigma < 0)}. Use zero or more.")
    length, rng = len(sigma), generator(seed)
    shocks = sigma * _standardised(rng, shape_of(length, size), number("skewness", skewness))
    if number("autocorrelation", autocorrelation, -1, 1):
        shocks = recolour(shocks, np.array([float(autocorrelation)]), 0)
    roots = np.ones(length)
    if number("growth", growth):
        roots[_stretch("bubble", bubble, length)] += growth
    return grow(shocks, roots, initial, size)


def _standardised(rng: np.random.Generator, shape: tuple[int, int], skewness: float) -> np.ndarray:
    # Nearer to zero, the gamma variable would lose its digits when it is centred.
    if abs(skewness) < 1e-6:
        return rng.standard_normal(shape)
    mean = 4 / skewness**2
    return (rng.standard_gamma(mean, shape) - mean) * skewness / 2


def _stretch(name: str, dates: tuple[float, float], length: int) -> slice:
    numbers = [observation_number(date, length) for date in dates] if np.ndim(dates) == 1 else []
    if len(numbers) != 2 or numbers[0] >= numbers[1]:
        raise InputError(
            f"{name} must be two rising fractions of the sample with an observation between them, "
            f"as in (0.4, 0.6), not {dates!r}."
        )
    return slice(*numbers)
