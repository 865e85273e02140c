"""Refusal of requests that cannot fit in memory."""

import os
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..errors import InvalidInputError

_ASSUMED_MEMORY = 16 * 2**30  # where the system does not say
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@cache
def memory_budget() -> int:
    """The bytes that one request may take: half of the machine's or the container's memory."""
    try:
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, OSError, ValueError):
        total = _ASSUMED_MEMORY
    for path in _CONTAINER_LIMITS:
        with suppress(OSError, ValueError):
            total = min(total, int(Path(path).read_text()))
    return total // 2


def require_memory(size: float, request: str, alternative: str) -> None:
    """Refuse a `request` that needs `size` bytes if they are beyond the budget."""
    if size > memory_budget():
        raise InvalidInputError(
            f"{request} needs about {size / 2**30:,.1f} GiB, and the limit on this machine is "
            f"{memory_budget() / 2**30:,.1f} GiB (half of its memory). {alternative}"
        )
