"""ADF, SADF, GSADF and rolling ADF, as users call them."""

import subprocess
import sys
import tracemalloc

import numpy as np
import pandas as pd
import polars as pl
import pytest
from scipy.signal import lfilter
from statsmodels.tsa.stattools import adfuller

import bubblekit as bk
from bubblekit import simulation

TESTS = [bk.adf, bk.sadf, bk.gsadf, bk.rolling_adf]
INFERENCES = ["monte-carlo", "wild", "sieve", "composite"]
WALK = simulation.random_walk(80, seed=0)


def test_published_statistics_on_the_sp500(fetched):
    ratio = fetched("sp500_psy")[:"2010-12"]
    assert bk.gsadf(ratio, inference=None).statistic == pytest.approx(4.207, abs=5e-4)
    price = fetched("sp500_shiller").real_price["1998-01":"2023-06"]
    assert bk.sadf(price, inference=None).statistic == pytest.approx(2.155, abs=5e-4)
    assert bk.gsadf(price, inference=None).statistic == pytest.approx(2.397, abs=5e-4)


@pytest.mark.filterwarnings("ignore:adfuller currently returns")
@pytest.mark.parametrize("rule", ["aic", "bic", "t-stat"])
def test_lag_rules_equal_adfuller(rule):
    y = np.log(bk.datasets.load("wti"))
    statistic, _, lags, *_ = adfuller(y, autolag=rule)
    result = bk.adf(y, lags=rule, inference=None)
    assert (result.statistic, result.settings["lags"]) == (pytest.approx(statistic), lags)
    once = bk.gsadf(y, lags=rule, inference=None)
    assert once.statistic == bk.gsadf(y, lags=once.settings["lags"], inference=None).statistic


@pytest.mark.parametrize("inference", INFERENCES)
@pytest.mark.parametrize("test", TESTS)
@pytest.mark.parametrize("lags", [0, 2, "bic"])
def test_every_inference_works_with_every_lag_choice(test, inference, lags):
    result = test(WALK, lags=lags, inference=inference, reps=60)
    assert 0 < result.pvalue <= 1
    assert result.critical_values[0.1] < result.critical_values[0.05] < result.critical_values[0.01]
    rescaled = test(WALK * 1e-8 + 1e-6, lags=lags, inference=inference, reps=60)
    assert rescaled.critical_values == pytest.approx(result.critical_values, abs=1e-5)


@pytest.mark.parametrize("inference", INFERENCES)
def test_a_rule_in_each_window_is_simulated_too(inference):
    options = dict(inference=inference, reps=200, min_window=20)
    chosen = bk.sadf(WALK, "aic", max_lags=4, per_window=True, **options)
    assert chosen.null_statistics.mean() > bk.sadf(WALK, 0, **options).null_statistics.mean()


def rejection_rate(test, paths, **options):
    return np.mean([test(y, **options).pvalue <= 0.05 for y in paths])


def bootstrap_rate(paths, **options):
    return rejection_rate(bk.sadf, paths, reps=99, seed=np.random.default_rng(0), **options)


@pytest.mark.parametrize("test", TESTS)
def test_size_and_power(test):
    cutoff = test(WALK, reps=4000).critical_values[0.05]

    def rate(paths):
        return np.mean([test(y, inference=None).statistic > cutoff for y in paths])

    assert 0.03 < rate(simulation.random_walk(80, 1500, seed=1)) < 0.07
    assert rate(simulation.psy_bubbles(80, 200, bubbles=[(0.7, 1.0)], seed=1)) > 0.85


def test_the_wild_bootstrap_mends_a_volatility_break():
    shocks = np.random.default_rng(2).normal(size=(400, 100)) * np.repeat([1, 4], 50)
    assert rejection_rate(bk.sadf, shocks.cumsum(axis=1)[:100]) > 0.3
    assert 0.02 < bootstrap_rate(shocks.cumsum(axis=1), inference="wild") < 0.10


@pytest.mark.parametrize("options", [{"inference": "sieve"}, {"inference": "composite", "lags": 1}])
def test_recolouring_mends_serial_correlation(options):
    shocks = lfilter([1], [1, -0.5], np.random.default_rng(3).normal(size=(400, 100)))
    assert rejection_rate(bk.sadf, shocks.cumsum(axis=1)[:100]) > 0.25
    assert 0.02 < bootstrap_rate(shocks.cumsum(axis=1), **options) < 0.10


@pytest.mark.parametrize("inference", INFERENCES[1:])
def test_bootstraps_have_power(inference):
    paths = simulation.psy_bubbles(100, 60, bubbles=[(0.6, 1.0)], seed=4)
    assert bootstrap_rate(paths, inference=inference) > 0.7


def test_critical_values_follow_the_arguments():
    def cutoff(**options):
        return bk.gsadf(WALK, reps=1000, **options).critical_values[0.05]

    assert cutoff(min_window=40) < cutoff() < cutoff(lags=3)
    assert cutoff(lags=3, null_lags=0) == cutoff()
    # A strong drift makes the full-sample t-ratio standard normal.
    assert bk.adf(WALK, drift=5.0, eta=0.0).critical_values[0.05] == pytest.approx(1.645, abs=0.15)


def test_a_short_horizon_lowers_the_composite_threshold_but_not_the_pvalue():
    whole, short = (bk.gsadf(WALK, inference="composite", reps=300, horizon=h) for h in (None, 12))
    assert short.pvalue == whole.pvalue
    assert whole.threshold().dropna().unique() == pytest.approx([whole.critical_values[0.05]])
    assert short.threshold("pointwise").iloc[20] < short.threshold().max() < whole.threshold().max()


def test_one_seed_gives_one_answer(monkeypatch):
    answers = []
    for workers in "13":
        monkeypatch.setenv("BUBBLEKIT_WORKERS", workers)
        answers.append(bk.gsadf(WALK, inference="wild", reps=500, seed=5).null_statistics)
    np.testing.assert_array_equal(*answers)
    assert bk.gsadf(WALK, inference="wild", reps=500, seed=6).null_statistics[0] != answers[0][0]


@pytest.mark.parametrize("wrap", [list, tuple, pd.Series, pl.Series, pd.DataFrame, np.ma.array])
def test_any_container_gives_the_same_result(wrap):
    expected = bk.gsadf(WALK, inference=None).sequence
    pd.testing.assert_series_equal(bk.gsadf(wrap(WALK), inference=None).sequence, expected)


def test_results_do_not_change_with_the_input_afterwards():
    y = WALK.copy()
    result = bk.gsadf(y, inference=None)
    y[:] = 0
    np.testing.assert_array_equal(result.series, WALK)


def test_outer_missing_values_are_trimmed_and_positions_kept():
    result = bk.gsadf([np.nan, None, *WALK, np.nan], inference=None)
    assert result.statistic == bk.gsadf(WALK, inference=None).statistic
    assert result.sequence.index[[0, -1]].tolist() == [2, 81]


DATED = pd.Series(WALK, index=pd.date_range("2000-01-01", periods=80, freq="MS"))


@pytest.mark.parametrize(
    "y, options, message",
    [
        (DATED.mask(DATED.index == "2001-03-01"), {}, "missing value.*2001-03-01.*dropna"),
        ([*WALK[:7], np.inf, *WALK], {}, "infinite value at 7"),
        ([3.0] * 50, {}, "constant at 3"),
        (WALK[:6], {}, "6 observations, but at least 10"),
        ([], {}, "0 observations"),
        ([np.nan] * 20, {}, "only missing"),
        (np.arange(50) * 0.1, {}, "exact line"),
        (1.05 ** np.arange(50), {}, "exact line or curve"),
        ([*WALK, "n/a"], {}, "'n/a' at 80"),
        (np.ones((30, 2)), {}, "one sequence"),
        ("prices.csv", {}, "one sequence"),
        (WALK > 0, {}, "bool values"),
        (DATED[::-1], {}, "not in time order.*sort_index"),
        (pd.concat([DATED, DATED[-1:]]), {}, "2006-08-01 twice"),
        (range(10**9), {}, "above the limit of 100,000"),
        (WALK, {"min_window": 81}, "80 observations, but one window needs 81"),
        (WALK, {"min_window": 0.25}, "counts observations.*pass 20"),
        (WALK, {"lags": 8}, "at least 20 observations, not 16"),
        (WALK, {"lags": -1}, "lags must be at least 0"),
        (WALK, {"lags": 1.5}, "whole number"),
        (WALK, {"lags": "hqic"}, "'aic', 'bic', 't-stat'"),
        (WALK, {"per_window": True}, "need a rule"),
        (WALK, {"inference": "bayes"}, "inference must be one of"),
        (WALK, {"inference": "wild", "drift": 2}, "monte-carlo. only"),
        (WALK, {"reps": 0}, "reps must be at least 1"),
        (WALK, {"seed": -1}, "seed must be at least 0"),
        (WALK, {"horizon": 100}, "horizon must be from 1 to 65"),
    ],
)
def test_bad_input_names_its_cause(y, options, message):
    with pytest.raises(bk.InputError, match=message):
        bk.gsadf(y, **options)


def test_stale_prices_warn_at_the_callers_line():
    stale = DATED.copy()
    stale["2002-01":"2003-08"] = 1.0
    with pytest.warns(bk.BubbleWarning, match="20 times in a row, from 2002-01-01") as caught:
        assert np.isfinite(bk.gsadf(stale, inference=None).statistic)
    assert caught[0].filename == __file__


@pytest.mark.parametrize("lags", [0, 1])
def test_memory_is_linear(lags):
    for length in (4000, 16_000):
        y = simulation.random_walk(length, seed=0)
        bk.gsadf(y, lags, inference=None)
        tracemalloc.start()
        bk.gsadf(y, lags, inference=None)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 40 * y.nbytes


def test_importing_stays_light():
    loaded = subprocess.check_output(
        [sys.executable, "-c", "import sys, bubblekit; print(*sys.modules)"], text=True
    ).split()
    assert not {"matplotlib", "statsmodels", "scipy.stats", "pooch", "exuber"} & set(loaded)


def test_indirect_inference_removes_the_bias():
    paths = simulation.autoregression(60, 60, root=0.9, seed=0)
    with pytest.warns(bk.BubbleWarning, match="needs a root above one"):
        fits = [bk.indirect_root(y, reps=250) for y in paths]
    assert np.mean([fit.least_squares for fit in fits]) < 0.86
    assert np.mean([fit.root for fit in fits]) == pytest.approx(0.9, abs=0.035)


def test_the_cauchy_interval():
    fit = bk.indirect_root(simulation.autoregression(120, root=1.05, seed=1), reps=250)
    reach = 12.7062 * (fit.root**2 - 1) / fit.root**120
    assert fit.interval == pytest.approx((fit.root - reach, fit.root + reach))
    assert fit.interval[0] < 1.05 < fit.interval[1]
