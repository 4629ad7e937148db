"""Where blocks of replications run: local threads, local processes, or a Dask cluster."""

import contextvars
import functools
import math
import os
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_EXCEPTION, Executor, Future, wait
from contextlib import contextmanager, suppress
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from ..arguments import integer
from ..errors import InputError
from ..progress import Progress, nested

T = TypeVar("T")

# A waiting thread wakes this often, to redraw the bar and, on Windows, to notice Ctrl-C.
WAKE_SECONDS = 0.25
CONNECT_SECONDS = 15


def worker_count() -> int:
    """BUBBLEKIT_WORKERS, or else the number of cores that this process may use."""
    chosen = os.environ.get("BUBBLEKIT_WORKERS")
    if chosen:
        return integer("BUBBLEKIT_WORKERS", int(chosen) if chosen.isdigit() else chosen, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


@functools.cache
def memory_bytes() -> float:
    """The memory of this machine or container; infinite where the system does not say."""
    limits = [math.inf]
    with suppress(AttributeError, ValueError, OSError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in ("memory.max", "memory/memory.limit_in_bytes"):
        with suppress(ValueError, OSError):
            limits.append(int(Path("/sys/fs/cgroup", name).read_text()))
    return min(limit for limit in limits if limit > 0)


class Threads(Executor):
    """Threads that work in the caller's context, and that Ctrl-C does not wait for.

    Compiled code cannot be interrupted, and the standard pool waits for it even as Python exits.
    """

    def __init__(self, count: int) -> None:
        self._queue: SimpleQueue[Any] = SimpleQueue()
        self._threads = [threading.Thread(target=self._serve, daemon=True) for _ in range(count)]
        for thread in self._threads:
            thread.start()

    def submit(self, function: Callable[..., T], /, *arguments: Any, **keywords: Any) -> Future[T]:
        """Queue a call."""
        future: Future[T] = Future()
        call = functools.partial(contextvars.copy_context().run, function, *arguments, **keywords)
        self._queue.put((future, call))
        return future

    def _serve(self) -> None:
        for future, call in iter(self._queue.get, None):
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except BaseException as error:
                    future.set_exception(error)

    def __exit__(self, kind: Any, error: Any, traceback: Any) -> None:
        for _ in self._threads:
            self._queue.put(None)
        if not isinstance(error, KeyboardInterrupt):
            for thread in self._threads:
                thread.join()


def in_threads(work: Callable[[], T], count: int, progress: Progress) -> T:
    """Call `work` in each of `count` threads, while this one redraws the bar and heeds Ctrl-C.

    If one fails, the others end when they next report to `progress`.
    """
    with Threads(count) as pool, progress:
        futures = [pool.submit(work) for _ in range(count)]
        while True:
            done, running = wait(futures, WAKE_SECONDS, FIRST_EXCEPTION)
            outcomes = [future.result() for future in done]
            if not running:
                return outcomes[0]
            progress.advance(0)


def watched(label: str, work: Callable[[], T], afterwards: float = 0.0) -> T:
    """Make one slow call, with a bar, so that Ctrl-C acts at once. See `Progress`."""
    if nested():
        return work()
    progress = Progress(1, label, afterwards)
    return in_threads(functools.partial(progress.run, 1, work), 1, progress)


@contextmanager
def executor(
    workers: int, processes: bool, scheduler: str | None
) -> Iterator[tuple[Executor, int]]:
    """An executor, and how many blocks it can run at once."""
    if scheduler:
        client = connect(scheduler)
        yield client.get_executor(pure=False), max(sum(client.nthreads().values()), 1)
    elif processes:
        # Loky starts fresh interpreters (a fork is unsafe after numba) and pickles closures.
        from joblib.externals.loky import get_reusable_executor

        yield get_reusable_executor(workers), workers
    else:
        with Threads(workers) as pool:
            yield pool, workers


@functools.cache
def connect(address: str) -> Any:
    """A client of the Dask scheduler at `address`, once that has a worker."""
    try:
        from distributed import Client
        from distributed.comm import get_address_host_port
    except ModuleNotFoundError as error:
        raise InputError("A scheduler needs Dask. Install bubblekit's [cluster] extra.") from error
    try:
        # A client that fails on a malformed address hangs as it closes, so parse that first.
        get_address_host_port(address)
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, NotImplementedError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address}. Start one with `dask scheduler`, and give "
            "the address that it prints."
        ) from error
    try:
        client.wait_for_workers(1, timeout=CONNECT_SECONDS)
    except TimeoutError as error:
        client.close()
        raise InputError(
            f"The scheduler at {address} has no workers. Start some with `dask worker {address}`."
        ) from error
    return client
