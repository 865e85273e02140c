"""Edge lists to compressed rows."""

import numpy as np


def compress_rows(
    rows: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray | None,
    shape: tuple[int, int],
    symmetric: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """``(indptr, indices, data)`` with sorted rows. With `symmetric`, edges go in both ways.

    Row, column and edge number are packed into one integer where they fit. numpy's vector sort of
    those beats a counting sort, whose scattered writes miss the cache on large graphs.
    """
    count, column_bits = len(rows), shape[1].bit_length()
    number_bits = 0 if values is None else count.bit_length()
    bits = shape[0].bit_length() + column_bits + number_bits
    keys = np.empty((1 + symmetric, count), np.uint32 if bits <= 32 else np.uint64)
    for half, (major, minor) in zip(keys, ((rows, columns), (columns, rows))):
        half[:] = major << column_bits | minor
    if values is None:
        keys = np.sort(keys, axis=None)
    elif bits <= 64:
        keys <<= number_bits
        keys |= np.arange(count, dtype=keys.dtype)
        keys = np.sort(keys, axis=None)
        values = values.take((keys & (1 << number_bits) - 1).astype(np.intp))
        keys >>= number_bits
    else:
        order = keys.argsort(axis=None)
        keys, values = keys.take(order), values.take(order, mode="wrap")
    index = np.int32 if max(keys.size, *shape) < 2**31 else np.int64
    indptr = keys.searchsorted(np.arange(shape[0] + 1, dtype=keys.dtype) << column_bits)
    return indptr.astype(index), (keys & (1 << column_bits) - 1).astype(index), values
