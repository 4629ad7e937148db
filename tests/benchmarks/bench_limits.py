"""Nanoseconds a window, beside the processor's limit for that loop, and with AVX2 alone."""

import json
import os
import time
from functools import partial

import numpy as np

import bubblekit as bk
from bubblekit.kernels import dickey_fuller, machine
from bubblekit.kernels.tracing import loop, traced
from tests.bisected import bisected

from .harness import best_times, python, report

LENGTH, TURNS, CHAINS = 1680, 20_000, 12
# The thread's own time is steadier on a busy machine, but too coarse on Windows.
CLOCK = time.thread_time if os.name == "posix" else time.perf_counter


@traced
def _repeat(numbers, turns, *, lanes, divide):
    """Independent chains of one operation, which run at the processor's peak rate."""
    factor = numbers.load(0, lanes)
    chains = {i: numbers.load(i, lanes) for i in range(CHAINS)}
    for _ in loop(0, turns, chains):
        for i, value in chains.items():
            chains[i] = factor / value if divide else value * factor + factor
    for i, value in chains.items():
        numbers[64 + i * lanes] = value


def peak(precision, divide):
    """The seconds of one multiply-add or one division, for one number in a full vector."""
    numbers = np.full(512, 0.7, precision)
    lanes = machine.vector_bytes() // numbers.itemsize
    (seconds,) = best_times(
        partial(_repeat, numbers, TURNS, lanes=lanes, divide=divide), rounds=20, clock=CLOCK
    )
    return seconds / (TURNS * CHAINS * lanes)


def operations(lags):
    """The multiplications, fused or not, and the divisions in a window's turn of the loop."""
    width = lags + 2
    return (width + 5 * (width - 1) + width * (width - 1) + 5, width) if lags else (8, 1)


def fit_operations(lags):
    """The same for one of bisection's fits: the elimination, and then the t-ratio."""
    return sum(left + left * (left + 1) // 2 for left in range(2, lags + 3)) + 5, lags + 1


def measure():
    """For each loop: a name, its seconds a window, the processor's limit, and a note."""
    paths = np.random.default_rng(0).normal(size=(2, LENGTH)).cumsum(axis=1)
    window = bk.default_min_window(LENGTH)
    windows = len(paths) * (LENGTH - window + 1) * (LENGTH - window + 2) / 2
    rows = []
    for name, precision in (("double", np.float64), ("single", np.float32), ("", np.float64)):
        peaks = peak(precision, False), peak(precision, True)
        for lags in (0, 1, 4):
            options = {"single": name == "single", "bisect": not name}
            run = partial(dickey_fuller.backward_sup, paths, window, lags, **options)
            seconds = best_times(run, rounds=10, clock=CLOCK)[0] / windows
            if name:
                limit = max(np.multiply(operations(lags), peaks))
                rows.append((f"Lag {lags}, scan in {name} precision", seconds, limit, ""))
            else:
                share = np.mean([bisected(y, window, lags)[1] for y in paths])
                limit = share * max(np.multiply(fit_operations(lags), peaks))
                rows.append((f"Lag {lags}, bisection", seconds, limit, f"fits {share:.0%}; "))
    return rows


def main():
    runs = {"": measure()}
    if machine.vector_bytes() > 32:
        code = f"import json, {__name__} as limits; print(json.dumps(limits.measure()))"
        run = python("-c", code, NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx2,+fma")
        runs[", AVX2 alone"] = json.loads(run.stdout)
    for suffix, rows in runs.items():
        for name, seconds, limit, fits in rows:
            note = f"{fits}limit {limit * 1e9:.2f} ns: {limit / seconds:.0%} of the peak rate"
            report(name + suffix, seconds, note=note)
