"""Bisection must find what a fit of every window finds, or else say that it is in doubt."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bubblekit as bk
from bubblekit.kernels import bisection
from bubblekit.methods.core import engine
from bubblekit.simulation import autoregression, psy_bubbles, random_walk
from tests.bisected import bisected


def every_window(y, window, lags):
    return bk.Windows(window, lags)._exact(np.array([y]), 0)[0]


def least_squares(y, lags):
    changes = np.diff(y)
    controls = [changes[lags - j : -j] for j in range(1, lags + 1)]
    design = np.column_stack([y[lags:-1], np.ones(len(y) - lags - 1), *controls])
    slopes, (squares,), *_ = np.linalg.lstsq(design, changes[lags:], rcond=None)
    variance = squares / (len(design) - lags - 2) * np.linalg.inv(design.T @ design)[0, 0]
    return slopes[0] / np.sqrt(variance)


@pytest.mark.parametrize("lanes", [4, 8])
@pytest.mark.parametrize("lags", [0, 1, 4])
def test_it_equals_least_squares_on_every_window(lags, lanes):
    y = np.log(bk.datasets.load("nasdaq").to_numpy()[:110])
    slow = [
        max(least_squares(y[start:stop], lags) for start in range(stop - 19))
        for stop in range(20, 111)
    ]
    np.testing.assert_allclose(bisected(y, 20, lags, lanes)[0], slow, atol=1e-9)


@pytest.mark.parametrize(
    ("length", "window", "lags"),
    [(130, 130, 1), (130, 127, 4), (130, 6, 1), (700, 300, 0), (200, 40, bisection.MOST_LAGS)],
)
def test_the_longest_and_shortest_windows_and_the_most_lags(length, window, lags):
    y = random_walk(length, seed=0)
    found, expected = bisected(y, window, lags)[0], every_window(y, window, lags)[window - 1 :]
    # With one degree of freedom some fits are nearly perfect, and their dates are in doubt.
    trusted = np.isfinite(found)
    assert trusted.all() if window > 2 * lags + 4 else trusted.any()
    np.testing.assert_allclose(found[trusted], expected[trusted], rtol=1e-8, atol=1e-9)


@pytest.mark.parametrize("lags", [0, 4])
@pytest.mark.parametrize("length", [400, 6400])
def test_most_windows_are_never_fitted(length, lags):
    ratios, share = bisected(random_walk(length, seed=0), bk.default_min_window(length), lags)
    assert np.isfinite(ratios).all() and share < 7 / np.sqrt(length)


def awkward(seed, kind):
    rng, dates = np.random.default_rng(seed), np.arange(260)
    shocks, at = rng.normal(size=260), rng.integers(20, 240)
    if kind == "bubbles":
        return psy_bubbles(260, seed=seed)
    if kind == "any root":
        return autoregression(260, root=rng.uniform(-1, 1.1), seed=seed)
    return np.cumsum({
        "fat tails": rng.standard_cauchy(260),
        "a jump": shocks + (dates == at) * 10 ** rng.uniform(0, 9),
        "a new volatility": shocks * np.where(dates < at, 1, 10 ** rng.uniform(-9, 9)),
        "a drift": shocks + 10 ** rng.uniform(-1, 6),
        "stale prices": shocks * (abs(dates - at) > rng.integers(40)),
        "rare ticks": np.round(shocks / 4),
        "smooth changes": np.convolve(shocks, np.hanning(rng.integers(3, 60)), "same"),
    }[kind])  # fmt: skip


KINDS = ["bubbles", "any root", "fat tails", "a jump", "a new volatility", "a drift"]
KINDS += ["stale prices", "rare ticks", "smooth changes"]


@settings(max_examples=300)
@given(st.integers(0, 10**6), st.sampled_from(KINDS), st.sampled_from([0, 1, 4]))
def test_whatever_it_trusts_is_right(seed, kind, lags):
    y = awkward(seed, kind)
    found, expected = bisected(y, 30, lags)[0], every_window(y, 30, lags)[29:]
    trusted = found != np.inf
    assert not np.isnan(found).any()
    np.testing.assert_allclose(found[trusted], expected[trusted], rtol=1e-8, atol=1e-8)


def test_the_dates_in_doubt_go_to_the_other_kernels():
    y = random_walk(260, seed=0) + 1e7 * (np.arange(260) >= 150)
    doubts = np.isinf(bisected(y, 30, 1)[0])
    assert doubts.any() and not doubts.all()
    found = bk.Windows(30, 1).backward(y)
    np.testing.assert_allclose(found, every_window(y, 30, 1), atol=1e-7)


def test_a_search_with_too_many_fits_gives_way_to_the_scan():
    # So short a window starts the search with a fit of every other start.
    y = random_walk(1200, seed=0)
    assert np.isinf(bisected(y, 7, 0)[0][-300:]).all()
    np.testing.assert_allclose(bk.Windows(7).backward(y), every_window(y, 7, 0), atol=1e-9)


@given(st.integers(0, 10**6), st.sampled_from([1, 4]), st.integers(125, 299))
def test_later_prices_the_level_and_the_units_change_nothing(seed, lags, length):
    y, backward = (psy_bubbles(300, seed=seed) + 1e9) - 1e9, bk.Windows(34, lags).backward
    whole = backward(y)
    np.testing.assert_allclose(backward(y[:length]), whole[:length], atol=1e-10)
    np.testing.assert_allclose(backward(y + 1e9), whole, atol=1e-10)
    np.testing.assert_allclose(backward(y * -1e200), whole, atol=1e-9)


def test_a_path_in_pieces_gives_the_same_numbers(monkeypatch):
    paths, backward = random_walk(900, 2, seed=0), bk.Windows(140, 1).backward
    whole = backward(paths)
    monkeypatch.setattr(engine, "_PIECE", 1e3)
    np.testing.assert_array_equal(backward(paths), whole)
