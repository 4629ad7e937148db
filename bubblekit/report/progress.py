"""Progress bars, on standard error."""

import os
from collections.abc import Callable, Collection, Iterable
from concurrent.futures import wait
from typing import TypeVar

from tqdm import tqdm

from ..progress import Progress, first_of
from ..simulation.executors import WAKE_SECONDS, Threads, worker_count

T = TypeVar("T")
R = TypeVar("R")


def progress(items: Collection[T], label: str, unit: str) -> Iterable[T]:
    """Loop over `items`, with a bar once two seconds have passed."""
    quiet = len(items) < 2 or bool(os.environ.get("TQDM_DISABLE"))
    return tqdm(items, label, unit=unit, delay=2, leave=False, disable=quiet)


def side_by_side(work: Callable[[T], R], items: Collection[T], label: str) -> list[R]:
    """Work on each item, with a core for each. A few items share out their simulations instead."""
    if len(items) < 4 * worker_count():
        done: list[R] = []
        for item in progress(items, label, "series"):
            with first_of(1 if done else len(items)):
                done.append(work(item))
        return done
    with Threads(worker_count()) as pool, Progress(len(items), label) as bar:
        futures = [pool.submit(bar.run, 1, work, item) for item in items]
        while wait(futures, WAKE_SECONDS).not_done:
            bar.advance(0)
        return [future.result() for future in futures]
