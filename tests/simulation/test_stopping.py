"""Stopping early, refusing what cannot fit, and what a user sees of long work."""

import signal
import subprocess
import sys
import threading

import numpy as np
import pytest

import bubblekit as bk
from bubblekit import errors, progress
from bubblekit.methods.core.driver import simulation_settings
from bubblekit.report.progress import side_by_side
from bubblekit.simulation import nulls


def uniform_null(reps, seed, observed=None):
    scheme = lambda rng, size: rng.random((size, 1))  # noqa: E731
    return nulls.simulate_null(lambda rows: rows[:, 0], scheme, 2000, reps, seed, observed)


def test_streams_are_those_that_the_seed_spawns():
    draws = bk.monte_carlo(lambda rng, size: rng.random(size), 12, 7, block=4).draws
    streams = np.random.SeedSequence(7).spawn(3)
    np.testing.assert_array_equal(
        draws, np.ravel([np.random.default_rng(s).random(4) for s in streams])
    )


@pytest.mark.parametrize("workers", ["1", "3"])
def test_drawing_stops_at_the_deciding_draw_whatever_the_workers(workers, monkeypatch):
    full = uniform_null(999, 1)
    monkeypatch.setenv("BUBBLEKIT_WORKERS", workers)
    early = uniform_null(999, 1, observed=0.6)
    count = np.flatnonzero(full.statistics >= 0.6)[49] + 1
    np.testing.assert_array_equal(early.statistics, full.statistics[:count])
    assert early.pvalue(0.6) == 50 / count
    assert simulation_settings(999, 1, early) == {"reps": 999, "stopped_after": count, "seed": 1}
    small = uniform_null(999, 1, observed=0.99)
    assert small.pvalue(0.99) == full.pvalue(0.99)
    assert simulation_settings(999, 1, small) == {"reps": 999, "seed": 1}


def test_a_stopped_pvalue_is_valid_and_decides_as_the_full_run_does(monkeypatch):
    monkeypatch.setenv("BUBBLEKIT_WORKERS", "1")
    observed = np.random.default_rng(0).random(1000)
    early = np.array([uniform_null(99, i, x).pvalue(x) for i, x in enumerate(observed)])
    full = np.array([uniform_null(99, i).pvalue(x) for i, x in enumerate(observed[:200])])
    np.testing.assert_array_equal(early[:200] <= 0.05, full <= 0.05)
    for level in (0.05, 0.1, 0.25, 0.5):
        assert abs(np.mean(early <= level) - level) < 3 * np.sqrt(level * (1 - level) / 1000)


def test_what_cannot_fit_is_refused_before_it_is_drawn(monkeypatch):
    with pytest.raises(bk.InputError, match="Ask for fewer"):
        bk.monte_carlo(lambda rng, size: rng.random(size), 10**15)
    monkeypatch.setattr(nulls, "monte_carlo", None)
    with pytest.raises(bk.InputError, match=r"1,000,000,000 replications need .* GB"):
        bk.gsadf(bk.simulation.random_walk(400, seed=0), reps=10**9)


def test_workers_inherit_the_collecting_of_warnings():
    def experiment(rng, size):
        errors.warn(f"in the main thread: {threading.current_thread() is threading.main_thread()}")
        return rng.random(size)

    with errors.collecting(notes := []):
        bk.monte_carlo(experiment, 4, block=1, workers=2)
    assert notes == ["in the main thread: False"]


@pytest.mark.parametrize(
    ("seconds", "compiling", "series", "estimate"),
    [
        (2.0, 0, 1, "3 minutes"),
        (0.25, 0, 1, "24 seconds"),
        (0.15, 0, 1, None),
        (0.15, 30, 1, None),
        (0.15, 0, 3, "44 seconds for all 3 series"),
    ],
)
def test_only_long_work_gives_an_estimate(
    seconds, compiling, series, estimate, monkeypatch, capsys
):
    clock = [0.0]
    monkeypatch.delenv("TQDM_DISABLE", raising=False)
    monkeypatch.setattr(progress, "monotonic", lambda: clock[0])
    monkeypatch.setattr(progress.Compiler, "finished", -np.inf)
    monkeypatch.setattr(progress.Progress, "_last_estimate", -np.inf)

    def experiment(rng, size):
        if not clock[0]:
            clock[0] = progress.Compiler.finished = compiling
        clock[0] += seconds
        return rng.random(size)

    side_by_side(lambda _: bk.monte_carlo(experiment, 100, block=1, workers=1), range(series), "")
    printed = capsys.readouterr().err
    assert "Simulating" in printed
    assert printed.count("--resample") == bool(estimate)
    assert not estimate or f"about {estimate}" in printed


@pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")
def test_an_interrupt_does_not_wait_for_running_blocks():
    script = (
        "import signal, threading, bubblekit as bk\n"
        "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
        "def endless(rng, size): print('running', flush=True); threading.Event().wait()\n"
        "bk.monte_carlo(endless, 4, block=1, workers=2)"
    )
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script], **pipes) as process:
        try:
            process.stdout.readline()
            process.send_signal(signal.SIGINT)
            assert b"KeyboardInterrupt" in process.communicate(timeout=120)[1]
        finally:
            process.kill()
