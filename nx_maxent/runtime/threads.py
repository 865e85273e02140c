"""Kernels run over blocks, on threads that live for one call.

numba's own thread pools abort under two calling threads or after ``fork``, and a pool kept
between calls hangs after ``fork``. Short blocks also let Ctrl-C through.
"""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import pairwise
from numbers import Integral
from typing import TypeVar

from ..errors import InvalidInputError

T = TypeVar("T")

_SERIAL_WORK = 1e6  # nanoseconds; starting threads costs more than they save below this
_BLOCK_WORK = 3e7


def thread_count(n_jobs: int | None) -> int:
    """The threads that `n_jobs` asks for: None and -1 are all cores, -2 all but one."""
    if n_jobs is None:
        n_jobs = -1
    elif not isinstance(n_jobs, Integral) or n_jobs == 0:
        raise InvalidInputError(f"n_jobs must be None or a non-zero whole number, not {n_jobs!r}.")
    if n_jobs > 0:
        return int(n_jobs)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return max(1, (cores or 1) + 1 + int(n_jobs))


def run_blocks(task: Callable[[int, int], T], size: int, work: float, threads: int) -> list[T]:
    """The results of ``task(start, stop)`` over consecutive blocks that cover ``range(size)``.

    `work` is a rough total in nanoseconds. The blocks depend on `threads`, so a task must treat
    each index on its own for the result to be the same on any number of threads.
    """
    if work < _SERIAL_WORK or size < 2:
        return [task(0, size)]
    count = min(size, threads * (1 + int(work / _BLOCK_WORK / threads)))
    starts, stops = zip(*pairwise(size * block // count for block in range(count + 1)))
    if threads == 1:
        return list(map(task, starts, stops))
    with ThreadPoolExecutor(threads) as pool:
        return list(pool.map(task, starts, stops))
