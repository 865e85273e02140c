"""Clocks and tables."""

import contextlib
import io
import signal
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any


def best_time(call: Callable[[], Any], budget: float = 1.0) -> tuple[float, Any]:
    """The least time of as many calls as fit in `budget` seconds, and the last result."""
    best, deadline = float("inf"), time.perf_counter() + budget
    while True:
        started = time.perf_counter()
        result = call()
        best = min(best, time.perf_counter() - started)
        if time.perf_counter() + best > deadline:
            return best, result


def warm_time(call: Callable[[], Any]) -> tuple[float, Any]:
    """`best_time` after one call that is not counted."""
    call()
    return best_time(call)


@contextlib.contextmanager
def capped(seconds: float) -> Iterator[None]:
    """Run silently, and raise TimeoutError at the first chance after `seconds`."""

    def expire(*_: Any) -> None:
        raise TimeoutError

    previous = signal.signal(signal.SIGALRM, expire)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        with warnings.catch_warnings(action="ignore"), contextlib.redirect_stdout(io.StringIO()):
            yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, previous)


def duration(seconds: float) -> str:
    """Three significant digits, with a unit."""
    if seconds >= 999:
        return f"{seconds:,.0f} s"
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"


def ratio(theirs: float, ours: float) -> str:
    """How many times faster we are."""
    return f"{theirs / ours:,.0f}" if theirs >= 10 * ours else f"{theirs / ours:.1f}"


def header(title: str, *columns: str) -> None:
    """Start a Markdown table."""
    print(f"\n## {title}\n")
    row(*columns)
    row(*["---"] * len(columns))


def row(*cells: object) -> None:
    """Print a row of it."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)
