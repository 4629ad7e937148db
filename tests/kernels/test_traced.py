"""The traced kernels against the numba ones, which test_windows.py holds to exact formulas."""

import subprocess
import sys

import numpy as np
import pytest

import bubblekit as bk
from bubblekit.kernels import batches, dickey_fuller, sorting, walks, windows
from bubblekit.methods.core import engine
from bubblekit.simulation import nulls, random_walk
from bubblekit.simulation.schemes import RandomWalk, Wild


def test_the_engine_has_the_kernels_codes():
    assert list(engine.LAG_RULES.values()) == [
        windows.FIXED,
        windows.AIC,
        windows.BIC,
        windows.T_STAT,
    ]
    assert list(engine.OUTPUTS.values()) == [
        windows.T_RATIO,
        windows.COEFFICIENT,
        windows.CHOSEN_LAGS,
    ]


@pytest.mark.parametrize("width", [32, 64])
@pytest.mark.parametrize(
    ("lags", "rule"), [(0, None), (0, "bic"), (1, None), (4, None), (3, "aic"), (6, "t-stat")]
)
def test_the_fast_kernel_needs_no_help_on_ordinary_paths(lags, rule, width, monkeypatch):
    monkeypatch.setattr(dickey_fuller, "vector_bytes", lambda: width)
    paths, slow = bk.simulation.psy_bubbles(131, 3, seed=lags), bk.Windows(25, lags, rule)
    for bisect in (False, True):
        fast = dickey_fuller.backward_sup(paths, 25, lags, rule, slow._cutoff, bisect=bisect)
        np.testing.assert_allclose(fast, slow._exact(paths, 0), atol=1e-9)


@pytest.mark.parametrize(
    ("window", "lags", "length"), [(4, 0, 4), (4, 0, 9), (6, 1, 9), (70, 32, 99)]
)
def test_the_shortest_windows_and_the_most_lags(window, lags, length):
    paths, model = random_walk(length, 9, seed=0), bk.Windows(window, lags)
    np.testing.assert_allclose(model.backward(paths), model._exact(paths, 0), rtol=1e-7)
    np.testing.assert_allclose(model.forward(paths), model._exact_forward(paths), rtol=1e-7)


@pytest.mark.parametrize("lags", [0, 1, 4])
def test_single_precision_serves_random_walks(lags):
    paths = random_walk(1500, 4, seed=1)
    single = dickey_fuller.backward_sup(paths, 84, lags, single=True, bisect=False)
    assert 0 < np.nanmax(np.abs(single - dickey_fuller.backward_sup(paths, 84, lags))) < 1e-4


def test_single_precision_does_not_drift_along_a_long_path():
    paths, window = random_walk(20_000, 1, seed=2), bk.default_min_window(20_000)
    single = dickey_fuller.backward_sup(paths, window, single=True, bisect=False)
    assert np.nanmax(np.abs(single - dickey_fuller.backward_sup(paths, window))) < 5e-5


@pytest.mark.parametrize("drift", [3.0, 50.0, 1e4, 1e8])
@pytest.mark.parametrize("single", [False, True])
def test_a_drift_that_dwarfs_the_noise_costs_no_digits(drift, single):
    paths, model = random_walk(150, 5, seed=3) + drift * np.arange(150), bk.Windows(22)
    found = dickey_fuller.backward_sup(paths, 22, single=single)
    tolerance = max(1e-4 if single else 1e-10, 1e-14 * drift)
    np.testing.assert_allclose(found, model._exact(paths, 0), atol=tolerance)


DATES = np.arange(199)
SIZES = {
    "falling volatility": 10.0 ** (-DATES / 25),
    "rising volatility": 10.0 ** (DATES / 8),
    "one huge jump": np.where(DATES == 60, 1e6, 1.0),
    "one large jump": np.where(DATES == 120, 300.0, 1.0),
    "stale prices": np.where(abs(DATES - 90) < 30, 0.0, 1.0),
}


@pytest.mark.parametrize("lags", [0, 2])
@pytest.mark.parametrize("sizes", SIZES)
def test_a_badly_scaled_bootstrap_keeps_its_digits(sizes, lags):
    model, scheme = bk.Windows(27, lags), Wild(SIZES[sizes], np.empty(0), SIZES[sizes])
    simulated = nulls._null_block(model.backward, scheme, np.random.default_rng(0), 40)
    exact = model._exact(scheme(np.random.default_rng(0), 40), 0)
    np.testing.assert_allclose(simulated, exact, rtol=3e-4, atol=3e-4)


@pytest.mark.parametrize("width", [32, 64])
@pytest.mark.parametrize(("count", "length", "window"), [(1, 64, 64), (8, 65, 20), (21, 402, 40)])
def test_a_batch_needs_no_help_on_random_walks(count, length, window, width, monkeypatch):
    monkeypatch.setattr(batches, "vector_bytes", lambda: width)
    # Each path has its own units and level.
    paths = (random_walk(length, count, seed=0) + 1e6) * np.logspace(-150, 150, count)[:, None]
    backward, forward, doubts = batches.backward_and_forward(paths, window)
    model = bk.Windows(window)
    assert not doubts
    np.testing.assert_allclose(backward, model._exact(paths, 0), atol=3e-5)
    np.testing.assert_allclose(forward, model._exact_forward(paths), atol=3e-5)


HARD_PATHS = {
    **{name: Wild(sizes, np.empty(0), sizes) for name, sizes in SIZES.items()},
    "a steep drift": RandomWalk(200, 300.0, 0.0),
    "bubbles": lambda rng, size: bk.simulation.autoregression(200, size, root=1.08, seed=rng),
    "a zigzag": lambda rng, size: (-1.0) ** np.arange(200) + rng.normal(0, 1e-4, (size, 200)),
    "a flat start": lambda rng, size: np.pad(RandomWalk(150)(rng, size), ((0, 0), (50, 0))),
    "long paths": RandomWalk(4000),
}


@pytest.mark.parametrize("kind", HARD_PATHS)
def test_both_statistics_of_a_null_keep_their_digits(kind):
    model, scheme = bk.Windows(27), HARD_PATHS[kind]
    backward, forward = nulls._null_block(model.both, scheme, np.random.default_rng(0), 11)
    paths = scheme(np.random.default_rng(0), 11)
    np.testing.assert_allclose(backward, model._exact(paths, 0), rtol=3e-4, atol=3e-4)
    np.testing.assert_allclose(forward, model._exact_forward(paths), rtol=3e-4, atol=3e-4)


def test_outside_a_null_both_statistics_are_in_double_precision():
    y, model = random_walk(200, seed=0), bk.Windows(27)
    np.testing.assert_array_equal(model.both(y), [model.backward(y), model.forward(y)])


@pytest.mark.parametrize("piece", [1e3, 2e4, 1e5])
@pytest.mark.parametrize("method", ["backward", "rolling"])
def test_work_in_pieces_gives_the_same_numbers_and_reports(method, piece, monkeypatch):
    paths, run, shares = random_walk(120, 21, seed=0), getattr(bk.Windows(20, 1), method), []
    whole = run(paths)
    monkeypatch.setattr(engine, "_PIECE", piece)
    monkeypatch.setattr(engine, "report", shares.append)
    np.testing.assert_array_equal(run(paths), whole)
    assert shares == sorted(shares) and shares[0] < shares[-1] == 1


@pytest.mark.parametrize("count", [1, 2, 3, 9, 64, 199, 1025, 13_000])
def test_quantiles_by_date_equal_numpys(count):
    draws = np.random.default_rng(count).normal(size=(count, 40)).astype(np.float32)
    ranks = np.linspace(0, 1, count)
    ordered = sorting.column_quantiles(draws[:, :7], ranks).astype(np.float32)
    np.testing.assert_array_equal(ordered, np.sort(draws[:, :7], axis=0))
    draws[:, 0], draws[1::3, 35] = np.nan, np.nan
    ours = nulls._upper_quantiles(draws)
    assert np.isnan(ours[:, 0]).all()
    expected = np.nanquantile(draws[:, 1:], 1 - np.array(nulls.LEVELS), axis=0)
    np.testing.assert_allclose(ours[:, 1:], expected, atol=1e-6)


def test_running_sums_and_maxima_equal_numpys():
    steps = np.random.default_rng(0).normal(size=(7, 17))
    np.testing.assert_array_equal(walks.walk(steps.copy(), 0.1), (steps + 0.1).cumsum(axis=1))
    steps[:, [0, 1, 9]] = np.nan
    np.testing.assert_array_equal(walks.running_maximum(steps), np.fmax.accumulate(steps, axis=1))


def test_rows_are_copied_into_their_columns_and_no_others():
    values, target = np.random.default_rng(1).normal(size=(6, 5)), np.zeros((6, 9), np.float32)
    values[0], values[1, 2] = np.nan, np.nan
    maxima = walks.copy_rows(values, target, 3, running=False)
    np.testing.assert_array_equal(maxima, np.fmax.reduce(values, axis=1))
    np.testing.assert_array_equal(target, np.pad(values, ((0, 0), (3, 1))).astype(np.float32))
    with pytest.raises(ValueError, match="do not fit"):
        walks.copy_rows(values, target, 5, running=False)


def test_a_statistic_of_the_wrong_shape_is_named():
    with pytest.raises(bk.InputError, match=r"a row of 30 dates .* shape \(20, 29\)"):
        nulls.simulate_sequence_null(np.diff, RandomWalk(30), 30, 20, 0)


def test_the_engine_leaves_the_callers_paths_alone():
    paths = random_walk(80, 3, seed=0)
    kept, model = paths.copy(), bk.Windows(20, 1)
    for method in (model.forward, model.backward, model.rolling):
        expected = method(paths)
        np.testing.assert_array_equal(paths, kept)
        np.testing.assert_array_equal(method(np.broadcast_to(kept, kept.shape)), expected)


def test_gsadf_the_verdict_and_the_dates_load_neither_numba_nor_scipy():
    code = (
        "import sys, numpy as np, bubblekit as bk\n"
        "y = np.random.default_rng(0).normal(size=99).cumsum()\n"
        "bk.gsadf(y, 1, reps=99).summary(), bk.assess(y, reps=99), bk.hlw_dates(y, reps=99)\n"
        "print({'numba', 'scipy', 'matplotlib'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
