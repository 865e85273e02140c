"""Edge lists to compressed rows."""

import numpy as np

from .compiler import kernel


@kernel
def _bucket(
    keys: np.ndarray, values: np.ndarray, mirror: bool, starts: np.ndarray, out: np.ndarray
) -> None:
    """Group the entries by key, as (value, edge number). `starts` arrives as zeros."""
    for edge in range(len(keys)):
        starts[np.uint64(keys[edge] + 2)] += 1
        if mirror:
            starts[np.uint64(values[edge] + 2)] += 1
    for key in range(2, len(starts)):
        starts[key] += starts[key - 1]
    numbered = out.shape[0] > 1
    for edge in range(len(keys)):
        key, value = keys[edge], values[edge]
        for _ in range(1 + mirror):
            place = np.uint64(starts[np.uint64(key + 1)])
            starts[np.uint64(key + 1)] += 1
            out[0, place] = value
            if numbered:
                out[1, place] = edge
            key, value = value, key


@kernel
def _transpose(starts: np.ndarray, entries: np.ndarray, ends: np.ndarray, out: np.ndarray) -> None:
    """Regroup the entries by value, which sorts each new row. `ends` holds the rows' starts."""
    numbered = out.shape[0] > 1
    for key in range(len(starts) - 1):
        for entry in range(np.uint64(starts[key]), np.uint64(starts[key + 1])):
            row = np.uint64(entries[0, entry])
            place = np.uint64(ends[row])
            ends[row] += 1
            out[0, place] = key
            if numbered:
                out[1, place] = entries[1, entry]


def compress_rows(
    rows: np.ndarray,
    columns: np.ndarray,
    values: np.ndarray | None,
    shape: tuple[int, int],
    symmetric: bool,
) -> tuple[np.ndarray, np.ndarray, np.ndarray | None]:
    """``(indptr, indices, data)`` with sorted rows, by two counting sorts.

    With `symmetric`, each edge is entered in both directions.
    """
    count = len(rows) * (1 + symmetric)
    index = np.int32 if max(count, *shape) < 2**31 - 2 else np.int64
    rows, columns = (np.require(ends, np.int64, "CW") for ends in (rows, columns))
    starts = np.zeros(shape[1] + 2, index)
    by_column, by_row = (np.empty((1 if values is None else 2, count), index) for _ in range(2))
    _bucket(columns, rows, symmetric, starts, by_column)
    if symmetric:
        indptr = starts[:-1]
    else:
        indptr = np.zeros(shape[0] + 1, index)
        np.cumsum(np.bincount(rows, minlength=shape[0]), out=indptr[1:])
    _transpose(starts[:-1], by_column, indptr.copy(), by_row)
    return indptr, by_row[0], None if values is None else values[by_row[1]]
