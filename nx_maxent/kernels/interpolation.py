"""Between sites and the Chebyshev grid of their cell.

Sites come in runs that each lie in one cell. `places` holds their two coordinates, scaled to
[-1, 1] within the cell, and `orders` the number of grid points along each axis of each run.
"""

import numpy as np

from .compiler import formula, kernel
from .intrinsics import add

MAX_ORDER = 24
_BATCH = 128  # sites whose basis values stay in the first-level cache

# Row p holds the p Chebyshev points, and the factors that normalise their Lagrange polynomials.
POINTS, _SCALES = np.zeros((2, MAX_ORDER + 1, MAX_ORDER))
for _order in range(1, MAX_ORDER + 1):
    _points = POINTS[_order, :_order] = np.cos(np.pi * (np.arange(_order) + 0.5) / _order)
    _SCALES[_order, :_order] = 1 / (_points[:, None] - _points + np.eye(_order)).prod(axis=1)


@formula
def _lagrange(places: np.ndarray, order: int, out: np.ndarray) -> None:
    """Each Lagrange polynomial at `places`, as a product from the left and one from the right."""
    size, running = len(places), out[MAX_ORDER]
    for i in range(size):
        out[0, i] = running[i] = 1.0
    for k in range(order - 1):
        point = POINTS[order, k]
        for i in range(size):
            out[k + 1, i] = out[k, i] * (places[i] - point)
    for k in range(order - 1, -1, -1):
        point, scale, row = POINTS[order, k], _SCALES[order, k], out[k]
        for i in range(size):
            row[i] *= running[i] * scale
            running[i] *= places[i] - point


@kernel
def spread(
    places: np.ndarray,
    members: np.ndarray,
    starts: np.ndarray,
    orders: np.ndarray,
    loads: np.ndarray,
    out: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Add the sites' `loads`, shared among grid points, to ``out[run, load, a, b]``."""
    across, along = np.empty((MAX_ORDER + 1, _BATCH)), np.empty((MAX_ORDER + 1, _BATCH))
    values, scaled = across[MAX_ORDER], along[MAX_ORDER]
    for run in range(first, last):
        for start in range(starts[run], starts[run + 1], _BATCH):
            size = min(_BATCH, starts[run + 1] - start)
            _lagrange(places[0, start : start + size], orders[0, run], across)
            _lagrange(places[1, start : start + size], orders[1, run], along)
            for load in range(len(loads)):
                for i in range(size):
                    values[i] = loads[load, members[start + i]]
                for a in range(orders[0, run]):
                    for i in range(size):
                        scaled[i] = values[i] * across[a, i]
                    for b in range(orders[1, run]):
                        total, row = 0.0, along[b]
                        for i in range(size):
                            total = add(total, scaled[i] * row[i])
                        out[run, load, a, b] += total


@kernel
def gather(
    places: np.ndarray,
    members: np.ndarray,
    starts: np.ndarray,
    orders: np.ndarray,
    grids: np.ndarray,
    out: np.ndarray,
    first: int,
    last: int,
) -> None:
    """Interpolate ``grids[run, row, a, b]`` at the sites, into their columns of `out`.

    Entries of `grids` beyond a run's orders must be zero.
    """
    across, along = np.zeros((MAX_ORDER + 1, _BATCH)), np.zeros((MAX_ORDER + 1, _BATCH))
    values = np.empty(_BATCH)
    for run in range(first, last):
        for start in range(starts[run], starts[run + 1], _BATCH):
            size = min(_BATCH, starts[run + 1] - start)
            _lagrange(places[0, start : start + size], orders[0, run], across)
            _lagrange(places[1, start : start + size], orders[1, run], along)
            for row in range(len(out)):
                for i in range(size):
                    values[i] = 0.0
                for a in range(orders[0, run]):
                    grid = grids[run, row, a]
                    for b in range(0, orders[1, run], 4):  # four at a time spares stores
                        g0, g1, g2, g3 = grid[b], grid[b + 1], grid[b + 2], grid[b + 3]
                        factor, r0, r1 = across[a], along[b], along[b + 1]
                        r2, r3 = along[b + 2], along[b + 3]
                        for i in range(size):
                            part = g0 * r0[i] + g1 * r1[i] + g2 * r2[i] + g3 * r3[i]
                            values[i] += factor[i] * part
                for i in range(size):
                    out[row, members[start + i]] = values[i]
