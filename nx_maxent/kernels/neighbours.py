"""Triangles and shared neighbours, on compressed rows."""

import numpy as np

from .compiler import kernel


@kernel
def find_triangles(
    starts: np.ndarray,
    partners: np.ndarray,
    states: np.ndarray,
    values: np.ndarray,
    kinds: np.ndarray,
    scores: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Count the triangles u, v, w of an acyclic orientation, for u from `first` to `last`.

    A triangle's kind is ``state(u, v) + 4 state(u, w) + 16 state(v, w)``, with states from 1 to 3.
    It adds ``values[kind]`` to the score of each of its nodes.
    """
    marks = np.zeros(len(scores), np.uint8)
    for u in range(first, last):
        for edge in range(starts[u], starts[u + 1]):
            marks[partners[edge]] = states[edge]
        for edge in range(starts[u], starts[u + 1]):
            v = partners[edge]
            for onward in range(np.uint64(starts[v]), np.uint64(starts[v + 1])):
                w = np.uint64(partners[onward])
                if marks[w]:
                    kind = states[edge] + 4 * marks[w] + 16 * states[onward]
                    kinds[kind] += 1
                    scores[u] += values[kind]
                    scores[v] += values[kind]
                    scores[w] += values[kind]
        for edge in range(starts[u], starts[u + 1]):
            marks[partners[edge]] = 0


@kernel
def count_shared(
    row_starts: np.ndarray,
    columns: np.ndarray,
    column_starts: np.ndarray,
    rows: np.ndarray,
    out: np.ndarray,
    first: int,
    last: int,
) -> int:
    """List (i, j, shared neighbours) for i from `first` to `last` and each later j that has any."""
    shared, found = np.zeros(len(row_starts), np.int64), 0
    for i in range(first, last):
        opened = found
        for edge in range(row_starts[i], row_starts[i + 1]):
            back = np.int64(column_starts[columns[edge] + 1]) - 1
            while rows[np.uint64(back)] > i:  # a column's rows ascend, and i is among them
                j = np.uint64(rows[np.uint64(back)])
                out[1, np.uint64(found)] = j
                found += shared[j] == 0
                shared[j] += 1
                back -= 1
        for pair in range(opened, found):
            out[0, pair], out[2, pair] = i, shared[out[1, pair]]
            shared[out[1, pair]] = 0
    return found
