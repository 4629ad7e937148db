"""Markets on which a bubble test is judged: ordinary ones with no bubble, and ones with bubbles.

Each table maps a name to a simulator, called as ``simulator(length, size, seed=seed)``, that
returns `size` paths, one in each row. Those that move by percentages return prices, not logs.

`NULLS`, `BUBBLES` and `OTHER_BUBBLES` were used to design `assess`. `HELD_OUT` and `rearranged`
were not, except that its rule for a doubtful scale was added after seeing the first five of them.

Examples
--------
>>> NULLS["Stock"](200, 5, seed=0).shape
(5, 200)
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..arguments import choice
from ..kernels.recursions import recolour
from . import processes
from .noncausal import mar
from .processes import normal_shocks, psy_bubbles, random_walk, shape_of
from .seeds import Seed, generator
from .volatility import changing_volatility, volatility_break

Market = Callable[..., np.ndarray]

_BURN_IN = 100


def _prices(returns: np.ndarray) -> np.ndarray:
    return 100 * np.exp(np.cumsum(returns, axis=1))


def _garch_shocks(length: int, size: int, seed: Seed, up: float, down: float) -> np.ndarray:
    """GARCH(1, 1) with variance one, in which a rise has the weight `up` and a fall `down`."""
    shocks, variance = normal_shocks(_BURN_IN + length, size, seed), np.ones(size)
    for shock in shocks.T:
        shock *= np.sqrt(variance)
        news = np.where(shock > 0, up, down) * shock**2
        variance = 0.05 + news + (0.95 - (up + down) / 2) * variance
    return shocks[:, _BURN_IN:]


def heavy_tails(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """A walk whose changes are Student t with three degrees of freedom."""
    return generator(seed).standard_t(3, shape_of(length, size)).cumsum(axis=1)


def garch(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """A walk with clustered volatility: GARCH(1, 1) with weights 0.15 and 0.8."""
    return _garch_shocks(length, size, seed, 0.15, 0.15).cumsum(axis=1)


def volatility_shift(length: int, size: int, seed: Seed = None, *, ratio: float) -> np.ndarray:
    """A walk whose volatility is multiplied by `ratio` halfway."""
    return changing_volatility(volatility_break(length, ratio), size, seed=seed)


def momentum(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """A walk whose changes have an autocorrelation of 0.5."""
    return changing_volatility(np.ones(length), size, autocorrelation=0.5, seed=seed)


def stock_index(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Log returns with mean 0.7% and s.d. 4.5%, whose volatility rises most after a fall."""
    return _prices(0.007 + 0.045 * _garch_shocks(length, size, seed, 0.03, 0.17))


def stock(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Independent normal log returns with mean 1% and s.d. 10%."""
    return _prices(0.01 + 0.1 * normal_shocks(length, size, seed))


def monthly_means(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Means of 21 daily prices, whose log returns have mean 0.03% and s.d. 1.2%."""
    daily = _prices(0.0003 + 0.012 * normal_shocks(21 * length, size, seed))
    return daily.reshape(size, length, 21).mean(axis=2)


def houses(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Log returns with mean 0.5%, an autocorrelation of 0.8 and shocks of s.d. 1%."""
    returns = recolour(0.01 * normal_shocks(_BURN_IN + length, size, seed), np.array([0.8]), 0)
    return _prices(0.005 + returns[:, _BURN_IN:])


def stochastic_volatility(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Log returns with mean 0.5%, whose log volatility is an AR(0.95) with shocks of s.d. 0.2."""
    rng = generator(seed)
    state = recolour(0.2 * normal_shocks(_BURN_IN + length, size, rng), np.array([0.95]), 0)
    return _prices(0.005 + 0.04 * np.exp(state[:, _BURN_IN:]) * normal_shocks(length, size, rng))


def skewed(length: int, size: int, seed: Seed = None, *, skewness: float) -> np.ndarray:
    """Independent gamma log returns with mean 0.5%, s.d. 5% and the given skewness."""
    walk = changing_volatility(np.full(length, 0.05), size, skewness=skewness, seed=seed)
    return _prices(0.005 + np.diff(walk, prepend=0.0))


def jumps(length: int, size: int, seed: Seed = None, *, mean: float) -> np.ndarray:
    """Log returns with mean 0.8% and s.d. 4%; one in 50 adds a jump with this mean and s.d. 10%."""
    rng = generator(seed)
    jump = (rng.random((size, length)) < 0.02) * (mean + 0.1 * normal_shocks(length, size, rng))
    return _prices(0.008 + 0.04 * normal_shocks(length, size, rng) + jump)


def turbulent_spells(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Log returns with mean 0.5%, whose s.d. switches between 3% and 9% once in 20 periods."""
    rng = generator(seed)
    switches = (rng.random((size, _BURN_IN + length)) < 0.05).cumsum(axis=1)[:, _BURN_IN:]
    return _prices(0.005 + np.where(switches % 2, 0.09, 0.03) * normal_shocks(length, size, rng))


def lognormal_returns(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Independent log returns with mean 0.6%, s.d. 6% and a lognormal's skewness of 1.75."""
    shocks = np.exp(0.5 * normal_shocks(length, size, seed) - 0.125) - 1
    return _prices(0.006 + 0.06 * shocks / np.sqrt(np.expm1(0.25)))


def rearranged(prices: Any, size: int, seed: Seed = None, *, how: str = "shuffled") -> np.ndarray:
    """Real prices with any bubble destroyed, by rearranging their log returns.

    "shuffled" puts them in a random order, which keeps their skewness. "flipped" gives each a
    random sign about their mean, which keeps the history of their volatility.

    Examples
    --------
    >>> rearranged([1.0, 2.0, 3.0, 8.0], 2, seed=0)[:, -1].round()
    array([800., 800.])
    """
    rng, returns = generator(seed), np.diff(np.log(np.asarray(prices, dtype=float)))
    rows = np.tile(returns, (size, 1))
    if choice("how", how, ("shuffled", "flipped")) == "shuffled":
        rows = rng.permuted(rows, axis=1)
    else:
        rows = returns.mean() + rng.choice([-1, 1], rows.shape) * (rows - returns.mean())
    return _prices(np.hstack([np.zeros((size, 1)), rows]))


def evans_price(length: int, size: int, seed: Seed = None) -> np.ndarray:
    """Fundamentals that follow a random walk, plus the bubble of Evans (1991)."""
    rng = generator(seed)
    fundamentals = random_walk(length, size, sigma=0.7, initial=30, seed=rng)
    return fundamentals + 20 * processes.evans(length, size, rate=0.015, survival=0.5, seed=rng)


def bubble_in_returns(
    length: int, size: int, seed: Seed = None, *, first: float = 0.02, collapse: int = 12
) -> np.ndarray:
    """Log returns with mean 0.5% and s.d. 4.5%, and a bubble from the middle of the sample.

    It adds ``first * 1.07**j`` for j = 0 to 23, and takes the sum back evenly over `collapse`
    periods; with 0 it never does.
    """
    rise = first * 1.07 ** np.arange(24)
    bubble = np.r_[np.zeros(length // 2), rise, np.full(collapse, -rise.sum() / max(collapse, 1))]
    added = np.r_[bubble, np.zeros(length)][:length]
    return _prices(0.005 + 0.045 * normal_shocks(length, size, seed) + added)


NULLS: dict[str, Market] = {
    "Gaussian": random_walk,
    "Heavy tails": heavy_tails,
    "GARCH": garch,
    "Volatility up": partial(volatility_shift, ratio=3),
    "Volatility down": partial(volatility_shift, ratio=1 / 3),
    "Correlated changes": momentum,
    "Drift": partial(random_walk, drift=0.2),
    "Strong drift": partial(random_walk, drift=0.5),
    "Index": stock_index,
    "Stock": stock,
    "Monthly means": monthly_means,
    "Houses": houses,
}
HELD_OUT: dict[str, Market] = {
    "Stochastic volatility": stochastic_volatility,
    "Skewed left": partial(skewed, skewness=-1.5),
    "Skewed right": partial(skewed, skewness=1.5),
    "Jumps": partial(jumps, mean=0.0),
    "Crashes": partial(jumps, mean=-0.15),
    "Upward jumps": partial(jumps, mean=0.15),
    "Turbulent spells": turbulent_spells,
    "Lognormal returns": lognormal_returns,
}
BUBBLES: dict[str, Market] = {
    "One bubble": partial(psy_bubbles, bubbles=[(0.4, 0.55)]),
    "Several bubbles": partial(psy_bubbles, bubbles=[(0.2, 0.26), (0.5, 0.56), (0.8, 0.86)]),
    "Short bubble": partial(psy_bubbles, bubbles=[(0.5, 0.54)], c=2),
    "End of sample": partial(psy_bubbles, bubbles=[(0.94, 1.0)]),
    "Evans": evans_price,
    "Noncausal": partial(mar, phi=0.3, psi=0.9, df=2),
    "Bubble in returns": bubble_in_returns,
}
# Most of the bubbles above end in one crash. These guard against a test that relies on it, or
# that takes a large bubble for momentum.
OTHER_BUBBLES: dict[str, Market] = {
    "Slow collapse": processes.four_regimes,
    "Small, slow collapse": partial(bubble_in_returns, first=0.015, collapse=30),
    "No collapse": partial(bubble_in_returns, collapse=0),
    "Huge and smooth": partial(bubble_in_returns, first=0.15),
    "Two long bubbles": partial(psy_bubbles, bubbles=[(0.2, 0.4), (0.6, 0.75)], c=1.5),
}
