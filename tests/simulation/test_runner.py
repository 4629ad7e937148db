"""The Monte Carlo runner, its checkpoints and the cache of null distributions."""

import itertools
import time

import numpy as np
import pytest

import bubblekit as bk
from bubblekit.simulation import nulls, store
from bubblekit.simulation.fingerprint import fingerprint


def normals(rng, size):
    return rng.normal(size=(size, 2))


def test_the_outcome_does_not_depend_on_the_workers():
    serial = bk.monte_carlo(normals, 250, 1, block=20, workers=1).draws
    assert len(np.unique(serial)) == 500
    for options in ({"workers": 3}, {"workers": 2, "processes": True}):
        parallel = bk.monte_carlo(
            lambda rng, n: rng.normal(size=(n, 2)), 250, 1, block=20, **options
        )
        np.testing.assert_array_equal(parallel.draws, serial)


def test_a_generator_is_a_reproducible_seed_that_moves_on():
    rng = np.random.default_rng(0)
    first, second = (bk.monte_carlo(normals, 5, rng).draws for _ in range(2))
    np.testing.assert_array_equal(first, bk.monte_carlo(normals, 5, np.random.default_rng(0)).draws)
    assert not np.array_equal(first, second)


def test_standard_errors_match_theory():
    run = bk.monte_carlo(normals, 40_000, block=5000)
    assert run.standard_error == pytest.approx(1 / 200, rel=0.02)
    assert run.quantile_error(0.95) == pytest.approx(np.sqrt(0.0475) / 200 / 0.1031, rel=0.25)


def test_a_malformed_experiment_is_refused():
    with pytest.raises(bk.InputError, match="one for each replication"):
        bk.monte_carlo(lambda rng, size: rng.normal(), 10)


def test_a_failure_in_one_thread_ends_the_others():
    calls = itertools.count()

    def experiment(rng, size):
        if next(calls) == 3:
            raise ZeroDivisionError
        time.sleep(0.001)
        return rng.normal(size=size)

    with pytest.raises(ZeroDivisionError):
        bk.monte_carlo(experiment, 100_000, block=1, workers=3)
    assert next(calls) < 50_000


def test_an_interrupted_run_resumes(tmp_path, monkeypatch):
    monkeypatch.setenv("BLOCKS_LEFT", "3")

    def fragile(rng, size):
        import os

        left = int(os.environ["BLOCKS_LEFT"])
        if not left:
            raise KeyboardInterrupt
        os.environ["BLOCKS_LEFT"] = str(left - 1)
        return rng.normal(size=(size, 2))

    options = dict(block=10, workers=1, checkpoint=tmp_path)
    with pytest.raises(KeyboardInterrupt):
        bk.monte_carlo(fragile, 50, **options)
    monkeypatch.setenv("BLOCKS_LEFT", "2")
    resumed = bk.monte_carlo(fragile, 50, **options)
    np.testing.assert_array_equal(resumed.draws, bk.monte_carlo(normals, 50, block=10).draws)
    with pytest.raises(KeyboardInterrupt):
        bk.monte_carlo(fragile, 50, seed=1, **options)


def test_the_fingerprint_sees_code_closures_and_globals():
    def define(source):
        scope = {"__name__": "__main__", "np": np}
        exec(source, scope)
        return fingerprint(scope["run"])

    base = (
        "scale = np.array([1.0])\n"
        "class Design:\n    size = 3\n"
        "def helper(x, k=2): return x * scale * k * Design().size\n"
        "run = (lambda shift: lambda rng: helper(rng) + shift)(0.5)"
    )
    assert define(base) == define("\n\nunrelated = 1\n" + base)
    edits = [("1.0", "1.1"), ("k=2", "k=3"), ("x * s", "x / s"), ("0.5", "0.6"), ("= 3", "= 4")]
    assert len({define(base), *(define(base.replace(*edit)) for edit in edits)}) == 6


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("BUBBLEKIT_CACHE", str(tmp_path))
    return lambda: sorted(tmp_path.rglob("*.npz"))


WALK = bk.simulation.random_walk(60, seed=0)


def test_a_cached_null_is_reused_for_other_data(cache, monkeypatch):
    first = bk.gsadf(WALK, reps=50)
    monkeypatch.setattr(nulls, "monte_carlo", None)
    second = bk.gsadf(WALK[::-1], reps=50)
    assert second.critical_values == first.critical_values
    assert second.threshold().equals(first.threshold())


def test_every_argument_is_in_the_cache_key(cache):
    changes = [{}, {"lags": 1}, {"min_window": 20}, {"seed": 1}, {"reps": 51}, {"drift": 2.0}]
    changes += [{"eta": 0.6}, {"horizon": 5}, {"lags": "aic", "per_window": True, "max_lags": 1}]
    for change in changes:
        bk.gsadf(WALK, **{"reps": 50, **change})
    bk.gsadf(WALK[1:], reps=50, min_window=14)
    bk.sadf(WALK, reps=50)
    bk.gsadf(WALK, reps=50, inference="wild")
    assert len(cache()) == len(changes) + 2


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: content[: len(content) // 2],
        lambda content: content[:1500] + bytes(64) + content[1564:],
    ],
)
def test_a_damaged_entry_is_recomputed(cache, damage):
    first = bk.gsadf(WALK, reps=200)
    (entry,) = cache()
    entry.write_bytes(damage(entry.read_bytes()))
    assert store.read(entry) is None
    np.testing.assert_array_equal(bk.gsadf(WALK, reps=200).null_statistics, first.null_statistics)
    assert store.read(entry) is not None


def test_an_unusable_cache_only_warns(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("BUBBLEKIT_CACHE", str(tmp_path / "file"))
    with pytest.warns(bk.BubbleWarning, match="Cannot save"):
        assert 0 < bk.gsadf(WALK, reps=50).pvalue <= 1


def test_the_cache_stays_within_its_size(cache, monkeypatch):
    bk.gsadf(WALK, reps=50)
    monkeypatch.setattr(store, "CACHE_BYTES", 2.5 * cache()[0].stat().st_size)
    for seed in range(1, 5):
        bk.gsadf(WALK, reps=50, seed=seed)
    assert len(cache()) == 2
    monkeypatch.setattr(store, "CACHE_ENTRIES", 1)
    bk.gsadf(WALK, reps=50, seed=5)
    assert len(cache()) == 1
