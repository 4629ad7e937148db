"""The Monte Carlo runner that every method and chapter uses."""

import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from pathlib import Path
from pickle import PickleError
from typing import Any

import numpy as np

from ..arguments import integer
from ..errors import InputError, warn
from ..progress import Progress, nested
from . import store
from .executors import WAKE_SECONDS, executor, in_threads, memory_bytes, worker_count
from .fingerprint import fingerprint
from .seeds import Seed, seed_sequence

Experiment = Callable[[np.random.Generator, int], Any]
Until = Callable[[np.ndarray], int | None]
# A block's first replication, its stream and its size.
_Job = tuple[int, np.random.SeedSequence, int]

# The draws may fill this share of the memory: the rest is for working on them.
_MEMORY_SHARE = 0.75


@dataclass(frozen=True, eq=False)
class Replications:
    """The outcomes of a Monte Carlo experiment: `draws` has one row for each replication."""

    draws: np.ndarray

    @property
    def reps(self) -> int:
        """The number of replications."""
        return len(self.draws)

    @property
    def mean(self) -> Any:
        """The mean of each outcome; for a yes-or-no outcome, its frequency."""
        return self.draws.mean(axis=0)

    @property
    def standard_error(self) -> Any:
        """The Monte Carlo standard error of `mean`."""
        return self.draws.std(axis=0, ddof=1) / math.sqrt(self.reps)

    def quantile(self, probability: float) -> Any:
        """A quantile of each outcome."""
        return np.quantile(self.draws, probability, axis=0)

    def quantile_error(self, probability: float) -> Any:
        """The standard error of `quantile`, from the order statistics of its 95% interval."""
        reach = 1.96 * math.sqrt(probability * (1 - probability) / self.reps)
        low, high = max(probability - reach, 0.0), min(probability + reach, 1.0)
        return (self.quantile(high) - self.quantile(low)) / (high - low) * reach / 1.96


def monte_carlo(
    experiment: Experiment,
    reps: int,
    seed: Seed = 0,
    *,
    block: int = 100,
    workers: int | None = None,
    processes: bool = False,
    scheduler: str | None = None,
    checkpoint: str | Path | bool | None = None,
    label: str = "Simulating",
    until: Until | None = None,
) -> Replications:
    """Repeat a random experiment on all cores.

    Replications are cut into blocks, and block i always draws from the i-th stream spawned from
    `seed`. So the outcome depends on `seed` and `block`, and not on the workers or on a restart.

    Parameters
    ----------
    experiment : callable
        ``experiment(rng, size)`` runs `size` replications with the Generator `rng`, and returns
        an array with one row for each.
    reps : int
        The number of replications.
    seed : int or numpy.random.Generator
    block : int
        Replications in one call of `experiment`.
    workers : int, optional
        By default BUBBLEKIT_WORKERS, or else all cores. A run inside another run uses one.
    processes : bool
        Use processes, not threads. This pays only where `experiment` spends its time in Python;
        bubblekit's kernels already run in parallel under threads.
    scheduler : str, optional
        The address of a Dask scheduler, whose workers then run the blocks. By default
        BUBBLEKIT_SCHEDULER, if that is set. This needs the ``[cluster]`` extra.
    checkpoint : path or False, optional
        A folder that keeps finished blocks, so that the same call resumes after an interruption.
        Blocks from other code, parameters or seeds are never used. By default
        BUBBLEKIT_CHECKPOINTS, if that is set.
    label : str
        The text of the progress bar, which appears after two seconds. Work that is expected to
        pass 20 seconds also prints an estimate.
    until : callable, optional
        A rule for stopping early. It is given each block's rows, in their order, and returns None
        to go on, or else how many of those rows to keep as the last.

    Returns
    -------
    Replications

    Examples
    --------
    >>> tails = monte_carlo(lambda rng, size: rng.normal(size=size) > 1.645, reps=10_000)
    >>> bool(abs(tails.mean - 0.05) < 3 * tails.standard_error)
    True
    """
    reps, block = integer("reps", reps, 1), integer("block", block, 1)
    workers = worker_count() if workers is None else integer("workers", workers, 1)
    scheduler = scheduler or os.environ.get("BUBBLEKIT_SCHEDULER")
    if nested():
        workers, scheduler, checkpoint = 1, None, checkpoint or False
    entropy = seed_sequence(seed).entropy
    folder = _checkpoint_folder(checkpoint, experiment, reps, block, entropy)
    outcomes = _Outcomes(reps, until)

    def jobs() -> Iterator[_Job]:
        for index, start in enumerate(range(0, reps, block)):
            if outcomes.complete:
                return
            size = min(block, reps - start)
            if folder and (saved := store.read(folder / f"{start}.npz")):
                outcomes.add(start, saved["draws"])
                progress.advance(size, timed=False)
            else:
                yield start, np.random.SeedSequence(entropy, spawn_key=(index,)), size

    def keep(start: int, rows: np.ndarray) -> None:
        if folder:
            store.write(folder / f"{start}.npz", {"draws": rows})
        outcomes.add(start, rows)

    def work() -> None:
        """Threads take their own jobs, since handing each over would cost a core some percent."""
        while True:
            with lock:
                job = next(waiting, None)
            if job is None:
                return
            start, stream, size = job
            rows = progress.run(size, _run_block, experiment, stream, size)
            with lock:
                keep(start, rows)

    waiting, lock = jobs(), threading.Lock()
    with Progress(reps, label) as progress:
        parallel = workers > 1 and reps > block
        if scheduler or (parallel and processes):
            _run_elsewhere(experiment, waiting, keep, progress, workers, scheduler)
        elif parallel:
            in_threads(work, workers, progress)
        else:
            work()
    return Replications(outcomes.draws())


def require_room(reps: int, row_bytes: int) -> None:
    """Refuse replications whose outcomes would not fit in memory."""
    if reps * row_bytes > _MEMORY_SHARE * memory_bytes():
        raise _no_room(reps, row_bytes)


def _no_room(reps: int, row_bytes: int) -> InputError:
    room = _MEMORY_SHARE * memory_bytes()
    limit = f": at most {int(room / row_bytes):,} fit" if reps * row_bytes > room else ""
    return InputError(
        f"{reps:,} replications need {reps * row_bytes / 1e9:,.1f} GB, which is more memory than "
        f"this machine can spare. Ask for fewer{limit}."
    )


class _Outcomes:
    """Gathers blocks in any order, and shows them to the stopping rule in their own."""

    def __init__(self, reps: int, until: Until | None) -> None:
        self._reps, self._until = reps, until
        self._rows: np.ndarray | None = None
        self._unseen: dict[int, int] = {}
        self._seen = 0
        self.complete = False

    def add(self, start: int, rows: np.ndarray) -> None:
        if self._rows is None:
            require_room(self._reps, rows[:1].nbytes)
            with suppress(MemoryError, ValueError):
                self._rows = np.empty((self._reps, *rows.shape[1:]), rows.dtype)
            if self._rows is None:
                raise _no_room(self._reps, rows[:1].nbytes)
        if rows.shape[1:] != self._rows.shape[1:]:
            raise InputError("The experiment must return rows of one shape in every call.")
        if rows.dtype != self._rows.dtype:
            self._rows = self._rows.astype(np.result_type(self._rows, rows), copy=False)
        self._rows[start : start + len(rows)] = rows
        self._unseen[start] = len(rows)
        while not self.complete and (size := self._unseen.pop(self._seen, 0)):
            last = self._until(self._rows[self._seen :][:size]) if self._until else None
            self._seen += size if last is None else integer("until's answer", last, 0, size)
            self.complete = last is not None

    def draws(self) -> np.ndarray:
        assert self._rows is not None
        return self._rows[: self._seen].copy() if self.complete else self._rows


def _checkpoint_folder(checkpoint: str | Path | bool | None, *key: Any) -> Path | None:
    if checkpoint is True:
        raise InputError("checkpoint must be a folder, or False.")
    chosen = os.environ.get("BUBBLEKIT_CHECKPOINTS") if checkpoint is None else checkpoint
    try:
        return Path(chosen) / fingerprint(*key) if chosen else None
    except (PickleError, TypeError, ValueError) as error:
        warn(f"No checkpoints are kept: the experiment reads a value with no digest ({error}).")
        return None


def _run_block(experiment: Experiment, stream: np.random.SeedSequence, size: int) -> np.ndarray:
    outcome = np.asarray(experiment(np.random.default_rng(stream), size))
    if outcome.shape[:1] != (size,) or outcome.dtype == object:
        raise InputError(
            f"experiment(rng, {size}) must return numbers in {size} rows, one for each "
            f"replication, not {outcome.dtype} values of shape {outcome.shape}."
        )
    return outcome


def _run_in_process(*job: Any) -> np.ndarray:
    # The caller has the bar. This one only marks any run within the block as nested.
    return Progress(0, "", quiet=True).run(0, _run_block, *job)


def _run_on_cluster(package: str, *job: Any) -> np.ndarray:
    if fingerprint() != package:
        raise InputError(
            "A Dask worker has another version of bubblekit, numpy, numba or Python, so its "
            "numbers could differ. Install the same versions on every machine."
        )
    return _run_in_process(*job)


def _run_elsewhere(
    experiment: Experiment,
    jobs: Iterator[_Job],
    keep: Callable[[int, np.ndarray], None],
    progress: Progress,
    workers: int,
    scheduler: str | None,
) -> None:
    """Keep blocks as they finish. Few are queued at once, so that stopping wastes little."""
    if (first := next(jobs, None)) is None:
        return
    jobs = chain([first], jobs)
    task: Any = partial(_run_on_cluster, fingerprint()) if scheduler else _run_in_process
    running: dict[Future[np.ndarray], int] = {}
    with executor(workers, True, scheduler) as (pool, capacity):
        try:
            while True:
                for start, stream, size in islice(jobs, 2 * capacity - len(running)):
                    running[pool.submit(task, experiment, stream, size)] = start
                if not running:
                    return
                done = wait(running, WAKE_SECONDS, FIRST_COMPLETED).done
                for future in done:
                    keep(running.pop(future), future.result())
                progress.advance(sum(len(future.result()) for future in done))
        finally:
            for future in running:
                future.cancel()
