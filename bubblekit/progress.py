"""What a user sees of slow work, on standard error: a bar, an estimate, a word on compiling.

TQDM_DISABLE silences all three.
"""

import math
import os
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from time import monotonic
from typing import Any, TypeVar

T = TypeVar("T")

BAR_SECONDS = 2.0
# A command has up to three long steps, so one of this length can mean a minute in all.
LONG_SECONDS = 20.0
# An estimate waits for this much timed work, and for this long after the last one.
_TIMED_SECONDS, _REPEAT_SECONDS = 0.5, 10.0

_BAR = "{desc}: {percentage:5.1f}%|{bar}| {n:.0f}/{total} [{elapsed}<{remaining}]"
_reporter: ContextVar[Callable[[float], None] | None] = ContextVar("reporter", default=None)
_series: ContextVar[int] = ContextVar("series", default=1)


class _Abandoned(BaseException):
    """Ends a worker whose caller has stopped waiting for it."""


def say(message: str) -> None:
    """Print a line about the work, above any bar."""
    if not os.environ.get("TQDM_DISABLE") and sys.stderr is not None:
        from tqdm import tqdm

        tqdm.write(message, file=sys.stderr)


def report(share: float) -> None:
    """From within a long computation: this share of it is done. An abandoned one ends here."""
    if (reporter := _reporter.get()) is not None:
        reporter(share)


def nested() -> bool:
    """Whether this code runs as a part of other work, which has the cores and the bar."""
    return _reporter.get() is not None


@contextmanager
def first_of(count: int) -> Iterator[None]:
    """Around the work on the first of `count` series, so that its estimates cover them all."""
    token = _series.set(count)
    try:
        yield
    finally:
        _series.reset(token)


class Compiler:
    """When kernels were last being compiled. That time says nothing of the work's pace."""

    busy = 0
    finished = -math.inf
    announced = False

    @classmethod
    @contextmanager
    def running(cls) -> Iterator[None]:
        """Around the compiling of a kernel, which one thread does at a time. Says so, once."""
        if not cls.announced:
            cls.announced = True
            say("Compiling for this processor, which takes some seconds. It is done only once.")
        cls.busy += 1
        try:
            yield
        finally:
            cls.busy, cls.finished = cls.busy - 1, monotonic()


class Progress:
    """Follows `total` units of work, in any number of threads, for the length of a `with` block.

    `afterwards` is the work expected to follow, in the same units; it counts in the estimate.
    """

    _last_estimate = -math.inf

    def __init__(
        self, total: int, label: str, afterwards: float = 0.0, quiet: bool = False
    ) -> None:
        self._total, self._label, self._afterwards = total, label, afterwards
        self._outer, self._series, self._lock = _reporter.get(), _series.get(), threading.Lock()
        self._quiet = quiet or nested() or bool(os.environ.get("TQDM_DISABLE"))
        self._began = self._since = monotonic()
        self._done = self._untimed = 0.0
        self._bar: Any = None
        self._estimated = self._closed = False

    def __enter__(self) -> "Progress":
        return self

    def __exit__(self, *error: object) -> None:
        self.close()

    def close(self) -> None:
        """Remove the bar, and end any work that is still running when it next reports."""
        with self._lock:
            self._closed = True
            if self._bar is not None:
                self._bar.close()

    def run(self, units: int, work: Callable[..., T], *arguments: Any) -> T:
        """Do some units by calling `work`, which may `report` on the way."""
        counted = 0.0

        def count(share: float) -> None:
            nonlocal counted
            if self._closed:
                raise _Abandoned
            if self._outer is not None:
                self._outer(0.0)
            elif share > counted:
                self.advance((share - counted) * units)
                counted = share

        token = _reporter.set(count)
        try:
            count(0.0)
            outcome = work(*arguments)
        finally:
            _reporter.reset(token)
        self.advance((1 - counted) * units)
        return outcome

    def advance(self, units: float, timed: bool = True) -> None:
        """Count finished units. Those that were not computed now are not `timed`."""
        with self._lock:
            now, before = monotonic(), self._done
            self._done += units
            if Compiler.busy or Compiler.finished > self._since:
                self._since, self._untimed = now if Compiler.busy else Compiler.finished, before
            if not before and units and (self._afterwards or now - self._since < BAR_SECONDS):
                # The first piece of work may have waited for a library to load.
                self._since, self._untimed = now, units
            elif not timed:
                self._untimed += units
            if self._quiet or self._closed:
                return
            if units and not self._estimated:
                self._estimate(now)
            if now - self._began >= BAR_SECONDS:
                self._draw()

    def _estimate(self, now: float) -> None:
        seconds, timed = now - self._since, self._done - self._untimed
        if seconds < _TIMED_SECONDS or timed <= 0:
            return
        remaining = seconds * ((self._total + self._afterwards) * self._series - self._done) / timed
        if seconds + remaining > LONG_SECONDS and remaining > LONG_SECONDS / 2:
            self._estimated = True
            if now - Progress._last_estimate > _REPEAT_SECONDS:
                Progress._last_estimate = now
                scope = f" for all {self._series} series" if self._series > 1 else ""
                say(
                    f"This step will take about {duration(remaining)}{scope}; Ctrl-C stops it. "
                    "Fewer replications are quicker, and so are fewer dates (--resample weekly)."
                )

    def _draw(self) -> None:
        done = min(self._done, self._total)
        if self._bar is None:
            from tqdm import tqdm

            self._bar = tqdm(
                total=self._total, initial=done, desc=self._label, bar_format=_BAR, leave=False,
                smoothing=0, miniters=0, disable=False,
            )  # fmt: skip
        self._bar.update(done - self._bar.n)


def duration(seconds: float) -> str:
    """A length of time in words.

    Examples
    --------
    >>> duration(70), duration(1750), duration(4e6)
    ('70 seconds', '29 minutes', '46 days')
    """
    for unit, size in (("days", 86400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.0f} {unit}"
    return f"{seconds:.0f} seconds"
