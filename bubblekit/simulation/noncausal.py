"""Mixed causal-noncausal autoregressions, numbered as in Blasques et al. (2024)."""

import math
from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from ..arguments import integer, number
from ..errors import InputError
from ..kernels.recursions import recolour
from .processes import shape_of
from .seeds import Seed, generator

Coefficients: TypeAlias = float | Sequence[float] | np.ndarray

MAX_BURN_IN = 200_000


def stationary_coefficients(name: str, given: Coefficients) -> np.ndarray:
    """The coefficients as an array, if their polynomial has no root on or in the unit circle."""
    listed = np.atleast_1d(np.asarray(given, dtype=object))
    values = np.array([number(name, value) for value in listed], dtype=float)
    if persistence(values) > 1 - 1e-8:
        raise InputError(
            f"{name} = {values.tolist()} is not stationary. All roots of its polynomial must lie "
            "outside the unit circle; a single coefficient must lie between -1 and 1."
        )
    return values


def persistence(coefficients: np.ndarray) -> float:
    """The rate at which a shock's effect fades: the largest inverse root, in modulus."""
    roots = coefficients if len(coefficients) < 2 else np.roots([1, *-coefficients])
    return float(np.abs(roots).max(initial=0.0))


def memory(coefficients: np.ndarray, tolerance: float) -> int:
    """The number of steps in which a shock's effect fades to about `tolerance`."""
    rate = persistence(coefficients)
    return len(coefficients) + (math.ceil(math.log(tolerance) / math.log(rate)) if rate else 0)


def impulse_response(coefficients: np.ndarray, count: int) -> np.ndarray:
    """The first `count` moving-average weights of equation (4).

    Examples
    --------
    >>> impulse_response(np.array([0.5]), 3)
    array([1.  , 0.5 , 0.25])
    """
    return recolour(np.eye(1, count), coefficients, 0)[0]


def student_t(rng: np.random.Generator, df: float, shape: tuple[int, int]) -> np.ndarray:
    """Standard Student t draws; the Cauchy case has a quicker generator."""
    return rng.standard_cauchy(shape) if df == 1 else rng.standard_t(df, shape)


def mar(
    length: int,
    size: int | None = None,
    *,
    phi: Coefficients = 0.7,
    psi: Coefficients = 0.8,
    df: float = 1.0,
    scale: float = 1.0,
    shock: tuple[int, float] | None = None,
    seed: Seed = None,
) -> np.ndarray:
    """The stationary MAR(r, s) process (1) of Blasques, Koopman, Mingoli and Telg (2024).

    Errors are drawn far enough beyond both ends of the sample for the ends to be stationary too.

    Parameters
    ----------
    length : int
        Observations in a path.
    size : int, optional
        The number of paths, one in each row. By default one flat array.
    phi, psi : float or sequence of float
        The coefficients of the lags and of the leads; ``[]`` for none.
    df, scale : float
        The errors are `scale` times Student t with `df` degrees of freedom; 1 is Cauchy.
    shock : (int, float), optional
        A 0-based position and the value that replaces its error, in the units of the series. The
        position may lie past the end: ``length - 1 + h`` gives a bubble that peaks h steps later.
    seed : int or numpy.random.Generator

    Examples
    --------
    >>> mar(4, phi=[], psi=0.5, scale=0.0, shock=(2, 8.0)) + 0
    array([2., 4., 8., 0.])
    """
    return marst(length, size, phi=phi, psi=psi, df=df, scale=scale, gain=0, shock=shock, seed=seed)


def marst(
    length: int,
    size: int | None = None,
    *,
    phi: Coefficients = 0.7,
    psi: Coefficients = 0.8,
    df: float = 1.0,
    scale: float = 1.0,
    gain: float = 0.25,
    drift: float = 0.0,
    initial: float = 0.0,
    delay: int = 1,
    shock: tuple[int, float] | None = None,
    seed: Seed = None,
) -> np.ndarray:
    """A MAR process plus a stochastic trend: (6) of Blasques, Koopman, Mingoli and Telg (2024).

    The trend is mu[t] = drift + mu[t-1] + gain e[t - s - delay], where e is the error, scale
    included, and s the number of leads. The other parameters are those of `mar`.

    Parameters
    ----------
    gain, drift : float
    initial : float
        The trend just before the first observation.
    delay : {1, 0}
        With 1 the trend depends on past prices only, which is the model that `fit_mar` estimates.
        0 is equation (6) as printed, where it also depends on the current price.

    Examples
    --------
    >>> marst(5, phi=[], psi=0.5, scale=0.0, gain=0.25, shock=(1, 8.0))
    array([4., 8., 0., 2., 2.])
    """
    rows, length = shape_of(length, size)
    lags, leads = stationary_coefficients("phi", phi), stationary_coefficients("psi", psi)
    lag = len(leads) + integer("delay", delay, 0, 1)
    drift, gain = number("drift", drift), number("gain", gain)
    before, after = memory(lags, 1e-8) + len(leads) + 1, memory(leads, 1e-8)
    if max(before, after) > MAX_BURN_IN:
        raise InputError("phi or psi is too near a unit root to simulate. Keep it below 0.9999.")
    if shock is not None:
        if not isinstance(shock, Sequence) or len(shock) != 2:
            raise InputError(f"shock must be a position and a value, as (99, 50.0), not {shock!r}.")
        position = integer("The shock's position", shock[0], 0, length + MAX_BURN_IN)
        after = max(after, position - length + 1)
    errors = student_t(generator(seed), number("df", df, 0), (rows, before + length + after))
    errors *= number("scale", scale, 0, closed=True)
    if shock is not None:
        errors[:, before + position] = number("The shock's value", shock[1])
    noncausal = recolour(np.ascontiguousarray(errors[:, ::-1]), leads, 0)[:, after:]
    paths = recolour(np.ascontiguousarray(noncausal[:, ::-1]), lags, 0)[:, before:]
    paths = paths + number("initial", initial)
    if drift or gain:
        paths += np.cumsum(drift + gain * errors[:, before - lag :][:, :length], axis=1)
    if not np.isfinite(paths).all():
        raise InputError("The simulated errors overflow. Raise df or lower the scale.")
    return paths[0] if size is None else paths
