"""The MAR bubble test: size, power, and the results that are built on it."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import bubblekit as bk
from bubblekit.simulation import mar, marst

OIL = bk.datasets.load("wti")["1995-03":"2014-10"]
VALID = ["level", "level-growth"]
TAILS = [0.01, 0.005, 0.001, 0.0005, 0.0003, 0.0001]
# The level test with standard Cauchy errors; a row for each horizon, a column for each tail.
EXACT_POWER = {
    (0.8, 5): [0.082, 0.167, 0.979, 0.991, 0.995, 0.998],
    (0.8, 10): [0.057, 0.065, 0.685, 0.958, 0.981, 0.995],
    (0.8, 15): [0.052, 0.054, 0.077, 0.162, 0.778, 0.980],
    (0.8, 20): [0.051, 0.051, 0.057, 0.065, 0.081, 0.756],
    (0.5, 2): [0.183, 0.876, 0.991, 0.996, 0.997, 0.999],
    (0.5, 4): [0.061, 0.076, 0.919, 0.977, 0.988, 0.997],
    (0.5, 6): [0.052, 0.055, 0.082, 0.210, 0.854, 0.983],
    (0.5, 8): [0.051, 0.051, 0.055, 0.062, 0.074, 0.473],
}


@pytest.fixture(scope="module")
def fit():
    return bk.fit_mar(OIL, trend="stochastic")


def rejection_rate(null, v, shock, horizon, method):
    return np.mean(
        null.pvalue(v[:, :1] if method == "level" else v, shock, horizon, method) <= 0.05
    )


@pytest.mark.parametrize(
    ("psi", "df", "horizon"),
    [(0.8, 1, 5), (0.5, 1, 2), (0.8, 2, 10), (0.8, 2, 1), ([1.2, -0.5], 1, 2), (-0.6, 3, 3)],
)
def test_size_of_the_valid_tests(psi, df, horizon):
    null = bk.MARNull(psi, df, 2.0, reps=100_000, seed=1)
    shock = null.shock(0.001)
    v = mar(2, 20_000, phi=[], psi=psi, df=df, scale=2.0, shock=(horizon, shock), seed=2)
    error = np.sqrt(0.05 * 0.95 * (1 / 20_000 + 1 / 100_000))
    for method in VALID:
        assert abs(rejection_rate(null, v, shock, horizon, method) - 0.05) < 3 * error
    assert rejection_rate(null, v, shock, horizon, "raw-joint") > 0.08


@pytest.mark.parametrize(("psi", "horizon"), EXACT_POWER)
def test_level_test_has_the_exact_cauchy_power(psi, horizon):
    null, v = bk.MARNull(psi), mar(1, 20_000, phi=[], psi=psi, seed=3)
    for tail, power in zip(TAILS, EXACT_POWER[psi, horizon], strict=True):
        assert null.power(null.shock(tail), horizon) == pytest.approx(power, abs=0.00051)
        rate = rejection_rate(null, v, null.shock(tail), horizon, "level")
        assert abs(rate - power) < 0.0005 + 4 * np.sqrt(power * (1 - power) / len(v))


@pytest.mark.parametrize("method", VALID)
def test_simulated_power(method):
    null, v = bk.MARNull(0.8, df=2), mar(2, 10_000, phi=[], psi=0.8, df=2, seed=4)
    rate = rejection_rate(null, v, null.shock(0.0003), 5, method)
    assert rate > 0.8
    assert null.power(null.shock(0.0003), 5, method) == pytest.approx(rate, abs=0.015)


@pytest.mark.parametrize("method", VALID)
def test_size_with_estimated_parameters(method):
    peak = 499 + 4 - (method != "level")
    paths = mar(500, 400, df=2, shock=(peak, 25.0), seed=5)
    tests = [
        bk.fit_mar(y).test(shock=25.0, horizon=4, method=method, reps=499, seed=i)
        for i, y in enumerate(paths)
    ]
    assert abs(np.mean([test.rejects() for test in tests]) - 0.05) < 3 * np.sqrt(0.05 * 0.95 / 400)


@pytest.mark.filterwarnings("ignore::bubblekit.BubbleWarning")
@pytest.mark.parametrize(("process", "trend"), [(mar, None), (marst, "stochastic")])
def test_size_when_a_remote_tail_is_estimated(process, trend):
    shock = (299 + 5, stats.t.isf(0.0001, 2))
    fits = [
        bk.fit_mar(y, trend=trend) for y in process(300, 300, phi=0.3, df=2, shock=shock, seed=6)
    ]

    def size(**options):
        tests = (fit.test(0.0001, 5, reps=499, seed=i, **options) for i, fit in enumerate(fits))
        return np.mean([test.rejects() for test in tests])

    assert 0.02 <= size() <= 0.09
    assert size(parameters="known") >= 0.2


def test_the_tail_covariance_is_that_of_the_estimates():
    fits = [bk.fit_mar(y, 0, 1) for y in mar(1000, 300, phi=[], df=2, seed=7)]
    spread = np.cov([np.log(fit.params[["scale", "df"]]) for fit in fits], rowvar=False)
    formula = np.mean([fit._estimate.tail_covariance for fit in fits], axis=0)
    np.testing.assert_allclose(formula, spread, rtol=0.3)


def test_known_errors_or_a_given_shock_need_no_allowance(fit):
    assert fit.test(shock=50.0).pvalue == fit.test(shock=50.0, parameters="known").pvalue
    known = bk.fit_mar(mar(300, seed=0), fixed={"df": 1, "scale": 1})
    assert known.test().pvalue == known.test(parameters="known").pvalue


def test_cauchy_pvalue_is_exact():
    y = mar(300, scale=3.0, seed=0)
    fit = bk.fit_mar(y, fixed={"df": 1})
    phi, psi, scale, _ = fit.params
    k = y[-1] - phi * y[-2] - psi**5 * stats.cauchy.isf(0.01, scale=scale)
    law, result = (
        stats.cauchy(scale=1 / (1 - psi) - psi**5),
        fit.test(0.01, 5, parameters="known", reps=1),
    )
    assert result.pvalue == pytest.approx(law.cdf(k / scale), rel=1e-9)
    assert result.critical_values[0.05] == pytest.approx(law.ppf(0.05))
    assert "reps" not in result.settings


def test_raw_joint_probability_matches_a_direct_simulation(fit):
    _, psi, _, scale, df = fit.params
    v, d = fit.noncausal_component["2007-06":"2007-07"].to_numpy(), stats.t.isf(0.001, df) * scale
    k, r = v[0] - psi**7 * d, v[1] - v[0] - (psi**6 - psi**7) * d
    e = scale * np.random.default_rng(0).standard_t(df, (20_000, 100))
    e[:, 7] = 0
    w = e[:, 1:] @ psi ** np.arange(99)
    expected = np.mean((e[:, 0] + psi * w < k) & ((1 - psi) * w - e[:, 0] < r))
    result = fit.test(0.001, 7, "raw-joint", parameters="known", at="2007-07")
    assert result.pvalue == pytest.approx(expected, abs=0.015)
    assert "not a valid p-value" in result.conclusion()
    assert "7 periods after 2007-06" in result.null


@pytest.mark.parametrize("method", [*VALID, "raw-joint"])
def test_grid_dates_and_single_tests_agree(fit, method):
    options = {"method": method, "reps": 2000, "seed": 7}
    single = fit.test(0.0005, 7, at="2007-07", **options).pvalue
    assert fit.grid(at="2007-07", **options).pvalues.loc[0.0005, 7] == single
    assert fit.dates(0.0005, 7, **options).pvalues["2007-07-01"] == single


def test_one_seed_gives_one_answer_whatever_the_workers(fit, monkeypatch):
    answers = []
    for workers in "12":
        monkeypatch.setenv("BUBBLEKIT_WORKERS", workers)
        answers.append(fit.test(seed=np.random.default_rng(3)).null_statistics)
    np.testing.assert_array_equal(*answers)


@pytest.mark.parametrize("method", VALID)
def test_frontiers_divide_rejected_bubbles_from_the_rest(fit, method):
    options = {"method": method, "at": "2007-07", "parameters": "known", "reps": 2000}
    frontiers = fit.frontiers([0.0005, 1e-7], **options)
    shock, tail = frontiers.largest_bubble.loc[6]
    assert not fit.test(tail * 1.001, 6, **options).rejects()
    assert fit.test(shock=shock * 1.001, horizon=6, **options).rejects()
    earliest = frontiers.earliest_peak[0.0005]
    assert not fit.test(0.0005, earliest, **options).rejects()
    assert fit.test(0.0005, earliest - 1, **options).rejects()
    assert frontiers.earliest_peak.isna().tolist() == [False, True]


def test_largest_shock_has_a_closed_form_and_limits():
    null = bk.MARNull(0.8)
    expected = (10 + (5 - 0.8**3) * stats.cauchy.isf(0.05)) / 0.8**3
    assert null.largest_shock([10.0], 3) == pytest.approx(expected, rel=1e-8)
    assert null.largest_shock([-1000.0], 3) == 0
    assert bk.MARNull(-0.8).largest_shock([10.0], 3) == np.inf


@pytest.mark.parametrize("method", VALID)
def test_crash_bound_follows_the_model(fit, method):
    row = fit.crash_bound([3], method, at="2008-03", reps=2000).bounds.loc[0.05].loc[3]
    height = fit.detrended["2008-03-01"]
    for remaining in (2, 1, 0) if method == "level" else (1, 0):
        height = fit.params.phi1 * height + fit.params.psi1**remaining * row.shock
    assert row.crash == pytest.approx(height - fit.params.gain * row.shock)
    assert row.peak == pytest.approx(height + fit.trend["2008-03-01"])


def test_the_crash_is_the_fall_of_the_simulated_model(fit):
    phi, psi, gain = fit.params[["phi1", "psi1", "gain"]]
    row = fit.crash_bound([1], at="2008-05").bounds.loc[0.05].loc[1]
    settled = marst(200, phi=phi, psi=psi, gain=gain, scale=0, shock=(50, row.shock))[-1]
    assert row.peak - row.crash == pytest.approx(fit.trend["2008-05-01"] + settled)
    assert row.crash == pytest.approx(98, abs=1)


def test_the_peak_rides_on_a_trend_that_goes_on():
    y = mar(300, df=2, seed=0)
    flat, steep = (bk.fit_mar(y + b * np.arange(300), trend="polynomial") for b in (0, 2))
    a, b = (fit.crash_bound([4], reps=500).bounds.iloc[0] for fit in (flat, steep))
    assert b.peak - a.peak == pytest.approx(2 * 303, rel=1e-4)
    assert b.crash == pytest.approx(a.crash, rel=1e-3)


def test_dates_find_the_oil_boom(fit):
    dates = fit.dates(0.0004, 3)
    boom = dates.episodes().nlargest(1, "duration").iloc[0]
    assert boom.start.year == 2007 and boom.end.year == 2008
    assert not dates.compatible()[:"2004"].any()
    assert dates.to_frame().compatible.sum() == dates.episodes().duration.sum()


def test_a_dated_episode_peaks_at_its_highest_price(fit):
    # Some of these runs begin with a fall, and are still bubbles that are under way.
    episodes = fit.dates(method="level-growth", reps=500).episodes()
    highest = [OIL[start:end].idxmax() for start, end in episodes[["start", "end"]].values]
    assert episodes.peak.tolist() == highest
    assert set(episodes.direction) == {"up"}


def test_refitted_dates_use_no_later_data(fit):
    options = {"tail": 0.0004, "training": 200, "reps": 500}
    shorter = bk.fit_mar(OIL[:210], trend="stochastic")
    pvalues = fit.dates(**options).pvalues
    pd.testing.assert_series_equal(shorter.dates(**options).pvalues, pvalues[:210])
    assert pvalues.count() == len(OIL) - 199
    assert pvalues.iloc[209] == shorter.test(0.0004, reps=500).pvalue
    assert "later data" in bk.fit_mar(OIL, trend="hp").dates(reps=500).summary()


@pytest.mark.parametrize(
    "index", [OIL.index, OIL.index.to_period("M"), range(236), [f"m{i}" for i in range(236)]]
)
def test_every_result_states_the_reversed_null_and_plots(index):
    fit = bk.fit_mar(OIL.set_axis(index), trend="stochastic")
    options = {"at": index[155], "reps": 500}
    dated = [ask(**options) for ask in (fit.test, fit.grid, fit.frontiers, fit.crash_bound)]
    for result in [fit, fit.dates(reps=500), *dated]:
        assert "bubble is under way, the reverse of" in result.conclusion()
        assert fit.label(index[0]) in result._repr_html_()
        ax = result.plot()
        ax.figure.canvas.draw()
        assert ax.has_data() and ax.get_xlabel() and ax.get_ylabel() and len(result.to_frame())


@pytest.mark.parametrize(
    ("question", "options", "message"),
    [
        ("test", {"tail": 0.999}, "tail must be between 0 and 0.5"),
        ("test", {"horizon": 0}, "horizon must be from 1"),
        ("test", {"method": "joint"}, "method must be one of"),
        ("test", {"tail": 0.01, "shock": 5.0}, "not as both"),
        ("test", {"at": "2020-01"}, "from 1995-05 to 2014-10"),
        ("test", {"at": "1995-03"}, "from 1995-05"),
        ("test", {"parameters": "fitted"}, "parameters must be one of"),
        ("grid", {"tails": []}, "tails is empty"),
        ("frontiers", {"level": 5}, "level must be between"),
        ("crash_bound", {"horizons": [1.5]}, "whole number"),
        ("dates", {"training": 5}, "training must be from 27"),
    ],
)
def test_bad_questions_are_named(fit, question, options, message):
    with pytest.raises(bk.InputError, match=message):
        getattr(fit, question)(**options)


def test_a_causal_model_has_no_bubble_test():
    with pytest.raises(bk.InputError, match="no noncausal part"):
        bk.fit_mar(mar(200, psi=[], seed=0), noncausal=0).test()


def test_a_null_that_cannot_be_simulated_in_full_warns():
    with pytest.warns(bk.BubbleWarning, match="near a unit root"):
        bk.MARNull(0.9998, df=1.1, reps=20).pvalue([0.0], 1.0, 1)


def test_a_peak_below_the_trend_has_no_crash():
    fit = bk.fit_mar(mar(300, df=2, shock=(298, -200.0), seed=0))
    row = fit.crash_bound([1], levels=[0.05]).bounds.iloc[0]
    assert row.peak < 0 and row.crash == 0
