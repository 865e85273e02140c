"""Grouping of equal columns in linear time."""

import numpy as np

from .compiler import kernel

_MIX = np.uint64(0x9E3779B97F4A7C15)
_FIRST_SLOTS = 2**12  # degrees take few values, and a small table stays in the processor's cache


@kernel
def _number(bits: np.ndarray, slots: np.ndarray, firsts: np.ndarray, numbers: np.ndarray) -> int:
    """Number the distinct columns by open addressing; -1 if `slots` gets half full."""
    found, mask = 0, np.uint64(len(slots) - 1)
    for item in range(bits.shape[1]):
        slot = np.uint64(0)
        for row in range(bits.shape[0]):
            slot = (slot ^ bits[row, item]) * _MIX
            slot ^= slot >> np.uint64(32)
        slot = (slot * _MIX) >> np.uint64(32)
        while True:
            slot &= mask
            if slots[slot] == 0:
                if 2 * found >= len(slots):
                    return -1
                firsts[found] = item
                found += 1
                slots[slot] = found
            first, equal = np.uint64(firsts[np.uint64(slots[slot] - 1)]), True
            for row in range(bits.shape[0]):
                equal &= bits[row, item] == bits[row, first]
            if equal:
                break
            slot += np.uint64(1)
        numbers[item] = slots[slot] - 1
    return found


def distinct_columns(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Where each distinct column of a 64-bit table first occurs, and each column's number."""
    bits, size = np.ascontiguousarray(table).view(np.uint64), table.shape[1]
    firsts, numbers = np.empty(size, np.int64), np.empty(size, np.int64)
    found = _number(bits, np.zeros(_FIRST_SLOTS, np.int32), firsts, numbers)
    if found < 0:
        found = _number(bits, np.zeros(2 << size.bit_length(), np.int32), firsts, numbers)
    return firsts[:found], numbers


def sort_into_classes(table: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The columns' positions with equal ones together, and the size of each such class.

    Classes come in order of first occurrence, and keep the order of their members.
    """
    firsts, numbers = distinct_columns(table)
    short = numbers.astype(np.uint16) if len(firsts) < 2**16 else numbers  # these sort by radix
    return short.argsort(kind="stable"), np.bincount(numbers)
