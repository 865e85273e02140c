"""The exact mean and variance of a sum over triples of nodes, when dyads are independent.

Let a triple contribute f(s, a, b), a function of its three dyads' states, with mean m. Two triples
covary only through a shared dyad. With g(s) a triple's mean given one dyad's state, and G(s) the
sum of g(s) over the triples on that dyad,

    variance = sum over triples of (E f**2 - m**2)
             + sum over dyads of (Var G - sum over its triples of (E g**2 - m**2)).

Each sum over a dyad's third node is a matrix product over classes of nodes.
"""

import numpy as np

from ..runtime.progress import track

_BLOCK_FLOPS = 5e9
_BLOCK_PAIRS = 2**14


def pair_counts(counts: np.ndarray, rows: slice) -> np.ndarray:
    """The number of node pairs between each class in `rows` and each class from there on."""
    mine = counts[rows]
    pairs = np.triu(np.outer(mine, counts[rows.start :]), 1)
    np.fill_diagonal(pairs, mine * (mine - 1) / 2)
    return pairs


def triple_moments(
    states: np.ndarray, counts: np.ndarray, values: np.ndarray, progress: bool | None
) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of each motif's total.

    ``states[s, i, j]`` is the probability of the state s between nodes of the classes i and j,
    which have `counts` nodes. It is 0 within a class of one node. ``values[motif, s, a, b]`` is f
    for the dyads (i, j), (i, k) and (j, k).
    """
    kinds, size = states.shape[:2]
    first, second = np.triu_indices(kinds)
    squares = np.array([states[s] * states[t] for s, t in zip(first, second)])
    # E g**2 and m**2 multiply two draws of each dyad, whose states form an unordered pair.
    merge = np.zeros((kinds, kinds, len(first)))
    merge[first, second, range(len(first))] = merge[second, first, range(len(first))] = 1
    twice = np.einsum("msab,mtcd,acx,bdy->mstxy", values, values, merge, merge, optimize=True)
    paired = np.einsum("mstxy,stz->mzxy", twice, merge).reshape(len(values), -1)
    conditional = np.einsum("mssxy->msxy", twice).reshape(len(values), -1)
    mean, variance = np.zeros((2, len(values)))
    height = int(max(1, min(_BLOCK_FLOPS / (2 * (len(first) * size) ** 2), _BLOCK_PAIRS / size)))
    for start in track(range(0, size, height), progress, "Motifs", -(-size // height)):
        rows = slice(start, start + height)
        pairs = pair_counts(counts, rows).ravel()
        own, own_squares = (t[:, rows, start:].reshape(len(t), -1) for t in (states, squares))
        paths, square_paths = _paths(states, counts, rows), _paths(squares, counts, rows)
        given = (values.reshape(len(values) * kinds, -1) @ paths).reshape(len(values), kinds, -1)
        centre = (given * own).sum(axis=1)
        mean += centre @ pairs / 3  # each triple is met from its three dyads
        variance += ((given - centre[:, None]) ** 2 * own).sum(axis=1) @ pairs
        variance += (values**2).reshape(len(values), -1) @ ((own * pairs) @ paths.T).ravel() / 3
        variance += paired @ ((own_squares * pairs) @ square_paths.T).ravel() * 2 / 3
        variance -= conditional @ ((own * pairs) @ square_paths.T).ravel()
    return mean, np.where(variance > 1e-12 * mean, variance, 0.0)


def _paths(tables: np.ndarray, counts: np.ndarray, rows: slice) -> np.ndarray:
    """The sum over third nodes k of ``tables[a, i, k] * tables[b, j, k]``, by (a, b) and (i, j)."""
    start, kinds = rows.start, len(tables)
    mine, theirs = tables[:, rows], tables[:, start:]
    paths = (mine * counts).reshape(-1, len(counts)) @ theirs.transpose(0, 2, 1)
    paths = paths.reshape(kinds, kinds, mine.shape[1], -1).transpose(1, 0, 2, 3)
    within = np.einsum("aii->ai", tables)
    paths -= within[:, None, rows, None] * theirs[:, :, rows].transpose(0, 2, 1)  # k is not i
    paths -= mine[:, None, :, start:] * within[:, None, start:]  # nor j
    return paths.reshape(kinds * kinds, -1)
