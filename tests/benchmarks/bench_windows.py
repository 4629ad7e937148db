"""GSADF and its critical values beside pyexuber."""

from functools import partial

import numpy as np

import bubblekit as bk

from .harness import best_times, pyexuber, report, workers


def beside_pyexuber(exuber):
    for length in (400, 1680):
        y = bk.simulation.random_walk(length, seed=0)
        window = bk.default_min_window(length)
        count = (length - window + 1) * (length - window + 2) / 2
        for lags, target in ((0, 10), (1, 6), (4, 20)):
            ours = partial(bk.gsadf, y, lags=lags, inference=None)
            theirs = partial(exuber.radf, y, minw=window - lags - 1, lag=lags)
            gap = abs(ours().statistic - float(theirs().gsadf[0]))
            assert gap < 1e-6, f"the two GSADF statistics differ by {gap}"
            a, b = best_times(ours, theirs, rounds=60 if length == 400 else 7)
            task, each = f"GSADF, T = {length}, lag {lags}", f"{a / count * 1e9:.1f} ns a window"
            report(task, a, "pyexuber", b, target, note=each)
    many = bk.simulation.random_walk(400, 50, seed=0)
    a, b = best_times(
        lambda: [bk.gsadf(y, lags=4, inference=None) for y in many],
        lambda: [exuber.radf(y, minw=35, lag=4) for y in many],
    )
    report("GSADF, T = 400, lag 4, 50 series one after another", a, "pyexuber", b)
    y = bk.simulation.random_walk(400, seed=0)
    with workers(2):
        a, b = best_times(
            lambda: bk.gsadf(y, reps=2000),
            lambda: exuber.radf_mc_cv(400, minw=39, nrep=2000, seed=0),
            rounds=4,
        )
    report("Critical values, T = 400, 2,000 replications, 2 cores", a, "pyexuber", b, 60)


def lags_in_each_window():
    """pyexuber has no such option. The general kernel is the one that the first release used."""
    paths = bk.simulation.random_walk(400, 1, seed=0)
    for most in (4, 12):
        model = bk.Windows(40, most, "bic")
        ours, general = partial(model.backward, paths), partial(model._exact, paths, 0)
        np.testing.assert_allclose(ours(), general(), atol=1e-9)
        a, b = best_times(ours, general, rounds=10)
        report(f"GSADF, T = 400, up to {most} lags by BIC in each window", a, "general kernel", b)


def main():
    if exuber := pyexuber():
        beside_pyexuber(exuber)
    lags_in_each_window()
