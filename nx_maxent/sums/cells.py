"""Cells of sites with similar coordinates, for compression and for sampling."""

from typing import NamedTuple

import numpy as np

from ..kernels.classes import sort_into_classes


class Cells(NamedTuple):
    """Items in order of their cell, and the cells in order of their group."""

    members: np.ndarray
    starts: np.ndarray

    @property
    def sizes(self) -> np.ndarray:
        """The number of items in each cell."""
        return np.diff(self.starts)


def cut_into_cells(group: np.ndarray, points: np.ndarray, width: float) -> Cells:
    """Cut each group into boxes `width` wide. `group` ascends, and `points` has a row per axis."""
    boxes = np.floor(points / width) + 0.0  # adding zero turns -0.0 into 0.0
    members, sizes = sort_into_classes(np.vstack([group, boxes]))
    return Cells(members, np.concatenate([[0], sizes.cumsum()]))
