"""Long inputs: the verdict on 10,000 days, and what a user sees of 100,000 rows."""

import os
import re
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import bubblekit as bk
from bubblekit.sources import ROOT

from .harness import QUICK, beside_release, python, report, timed, workers

DAYS = 2000 if QUICK else 10_000


def prices(length, bubble=False):
    changes = np.random.default_rng(0).normal(0, 0.01, length)
    if bubble:
        changes[-700:-500] += np.linspace(0, 0.012, 200)
        changes[-500:-460] -= 0.03
    dates = pd.date_range("1990-01-01", periods=length, freq="D" if length <= DAYS else "h")
    return pd.Series(100 * np.exp(changes.cumsum()), dates.rename("Date"), name="Price")


def verdicts(file):
    bk.assess(prices(100))
    for bubble, kind in ((False, "no bubble"), (True, "a bubble")):
        seconds, verdict = timed(bk.assess, prices(DAYS, bubble))
        draws = len(verdict.null_statistics)
        note = f"p = {verdict.pvalue:.4f}, from {draws:,} draws"
        report(f"The verdict, {DAYS:,} days, {kind}", seconds, note=note)
    prices(DAYS).to_csv(file)
    beside_release(
        f"bubblekit test, {DAYS:,} days, no bubble",
        lambda folder: python("-m", "bubblekit", "test", file, folder=folder),
        target=1,
        rounds=1,
    )


def interrupted(file):
    """Wait for the estimate and for the bar to move twice, and then press Ctrl-C."""
    prices(100_000).to_csv(file)
    command = [sys.executable, "-m", "bubblekit", "test", file]
    started, text, estimated = time.perf_counter(), "", None
    with subprocess.Popen(
        command, cwd=ROOT, env={**os.environ, "TQDM_DISABLE": ""}, stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL, preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:  # fmt: skip
        try:
            while len(set(re.findall(r"[\d.]+%\|", text.partition("will take")[2]))) < 3:
                more = process.stderr.read1().decode(errors="replace")
                if not more:
                    seconds = time.perf_counter() - started
                    assert process.wait() == 0 and seconds < 60, f"No estimate: {text[-500:]}"
                    return report(
                        "bubblekit test, 100,000 rows: too quick for an estimate", seconds
                    )
                text += more
                if estimated is None and "will take" in text:
                    estimated = time.perf_counter() - started
            process.send_signal(signal.SIGINT)
            stopping, _ = timed(process.communicate)
        finally:
            process.kill()
    assert process.returncode == 130
    note = re.search(r"will take ([^;]*)", text)[1]
    report("bubblekit test, 100,000 rows: until the estimate", estimated, limit=5, note=note)
    report("bubblekit test, 100,000 rows: from Ctrl-C to the prompt", stopping, limit=1)


def refusal():
    started = time.perf_counter()
    try:
        bk.gsadf(prices(400), reps=10**9)
    except bk.InputError:
        report("Refusing GSADF with 1,000,000,000 draws", time.perf_counter() - started)


def main():
    with tempfile.TemporaryDirectory() as folder, workers(2):
        verdicts(Path(folder, "days.csv"))
        if os.name == "posix":
            interrupted(Path(folder, "hours.csv"))
        refusal()
