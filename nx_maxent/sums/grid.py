"""Chebyshev grids that stand in for the sites of crowded cells."""

from typing import NamedTuple

import numpy as np

from ..kernels.interpolation import MAX_ORDER, POINTS, gather, spread
from ..runtime.threads import run_blocks
from .cells import Cells

_RUN = 2**13  # sites; the unit of work for a thread


class Boxes(NamedTuple):
    """Cells, each with the tightest box round its sites."""

    cells: Cells
    centre: np.ndarray
    radius: np.ndarray
    places: np.ndarray
    """The members' coordinates, scaled to [-1, 1] within their box."""

    @classmethod
    def around(cls, cells: Cells, points: np.ndarray) -> "Boxes":
        """The boxes of `cells`, given each site's point in the plane."""
        places, sizes = points.take(cells.members, 1), cells.sizes
        low, high = (f.reduceat(places, cells.starts[:-1], 1) for f in (np.minimum, np.maximum))
        centre, radius = (low + high) / 2, (high - low) / 2
        places -= centre.repeat(sizes, 1)
        places /= np.maximum(radius, 1e-300).repeat(sizes, 1)
        return cls(cells, centre, radius, places)

    def orders(self, accuracy: float, power: int) -> np.ndarray:
        """The grid points that each box needs along each axis for a relative `accuracy`.

        Two things limit a polynomial: the singularities, at a distance of pi, and growth across
        the box, since a term may go as x and as 1/b to the given `power`.
        """
        radius = np.maximum(self.radius, 1e-100)
        smooth = np.ceil(np.log(10 / accuracy) / np.arcsinh(np.pi / radius))
        growth = radius * [[1], [power]]
        terms = growth[..., None] / (2 * np.arange(1, MAX_ORDER))
        steep = 1 + (2 * np.exp(growth)[..., None] * terms.cumprod(axis=2) > accuracy).sum(axis=2)
        return np.maximum(smooth, steep).clip(1, MAX_ORDER).astype(np.int64)


class Grid:
    """The grid points of some boxes, box by box, and the way to and from their sites."""

    def __init__(self, boxes: Boxes, orders: np.ndarray, threads: int) -> None:
        cells = boxes.cells
        steps = np.arange(-(-orders.max() // 4) * 4)
        used = (steps < orders[0, :, None])[:, :, None] & (steps < orders[1, :, None])[:, None, :]
        self.box, across, along = used.nonzero()
        self._index = self.box, slice(None), across, along
        unit = np.array([POINTS[order[self.box], k] for order, k in zip(orders, (across, along))])
        self.points = boxes.centre[:, self.box] + boxes.radius[:, self.box] * unit
        starts = np.union1d(cells.starts, np.arange(0, cells.starts[-1], _RUN))
        self._box_of_run = cells.starts.searchsorted(starts[:-1], "right") - 1
        self._first_runs = starts.searchsorted(cells.starts[:-1])
        self._runs = boxes.places, cells.members, starts, orders.take(self._box_of_run, 1)
        self._side, self._threads = len(steps), threads
        self._work = 0.2 * float(cells.sizes @ orders.prod(axis=0))

    def spread(self, loads: np.ndarray) -> np.ndarray:
        """Loads on the grid points that act like `loads` on the sites; a row for each kind."""
        out = np.zeros((len(self._box_of_run), len(loads), self._side, self._side))
        work = self._work * len(loads)
        run_blocks(
            lambda a, b: spread(*self._runs, loads, out, a, b), len(out), work, self._threads
        )
        return np.add.reduceat(out, self._first_runs)[self._index].T

    def gather(self, values: np.ndarray, out: np.ndarray) -> None:
        """Interpolate `values` on the grid points into the sites' columns of `out`."""
        grids = np.zeros((len(self._first_runs), len(values), self._side, self._side))
        grids[self._index] = values.T
        grids, work = grids[self._box_of_run], self._work * len(values)
        run_blocks(
            lambda a, b: gather(*self._runs, grids, out, a, b), len(grids), work, self._threads
        )
