"""Adjacency and biadjacency matrices, dense or sparse."""

import sys
from collections.abc import Hashable
from typing import Any

import numpy as np

from ..errors import InvalidInputError
from ..kernels.rows import compress_rows
from .adapter import Adapter, GraphData, LayerMarks


class MatrixAdapter(Adapter):
    """Reads numpy and scipy matrices, and builds a ``csr_array`` of rows by columns."""

    name = "sparse"

    def accepts(self, graph: Any) -> bool:
        sparse = sys.modules.get("scipy.sparse")
        return isinstance(graph, np.ndarray) or (sparse is not None and sparse.issparse(graph))

    def read(self, graph: Any, weight: Hashable | None, layout: str | None) -> GraphData:
        matrix = as_csr(graph)
        height, width = matrix.shape
        sources = np.repeat(np.arange(height), np.diff(matrix.indptr))
        targets, values = matrix.indices.astype(np.int64), matrix.data
        bipartite = layout == "bipartite" or height != width
        directed = not bipartite and (
            layout == "directed" or not _symmetric(matrix, weighted=weight is not None)
        )
        if bipartite:
            targets += height
        elif not directed:
            once = np.flatnonzero(sources <= targets)
            sources, targets, values = sources[once], targets[once], values[once]
        is_row = np.arange(height + width) < height if bipartite else None
        return GraphData(
            nodes=range(height + width if bipartite else height),
            sources=sources,
            targets=targets,
            directed=directed,
            weights=values,
            node_attributes={} if is_row is None else {"bipartite": LayerMarks(is_row)},
            is_row=is_row,
            simple=True,
        )

    def build(self, data: GraphData, weight: Hashable) -> Any:
        from scipy.sparse import csr_array

        rows, columns, shape = data.sources, data.targets, (len(data.nodes),) * 2
        if data.is_row is not None:
            forward = data.is_row[rows]
            rank = np.where(data.is_row, data.is_row.cumsum(), (~data.is_row).cumsum()) - 1
            rows, columns = (
                rank[np.where(forward, rows, columns)],
                rank[np.where(forward, columns, rows)],
            )
            shape = (int(data.is_row.sum()), int((~data.is_row).sum()))
        symmetric = data.is_row is None and not data.directed
        indptr, indices, values = compress_rows(rows, columns, data.weights, shape, symmetric)
        if values is None:
            values = np.ones(len(indices), np.int64)
        return csr_array((values, indices, indptr), shape=shape)


def as_csr(matrix: Any) -> Any:
    """A float64 copy in canonical form: duplicates summed, no stored zero, every entry valid."""
    from scipy.sparse import csr_array, issparse

    if matrix.ndim != 2:
        raise InvalidInputError(f"A matrix must have two dimensions, not shape {matrix.shape}.")
    if matrix.dtype.kind == "c":
        raise InvalidInputError("The matrix is complex. Pass its real part or its modulus.")
    if not issparse(matrix):
        result = csr_array(_dense_entries(matrix), shape=matrix.shape)
    elif matrix.format == "csr":
        arrays = (matrix.data.astype(np.float64), matrix.indices.copy(), matrix.indptr.copy())
        result = csr_array(arrays, shape=matrix.shape)
    else:  # widen before duplicates are summed, or an int8 overflows
        entries = matrix.tocoo()
        result = csr_array((entries.data.astype(np.float64), entries.coords), shape=matrix.shape)
    result.sum_duplicates()
    result.eliminate_zeros()
    invalid = np.flatnonzero(~((result.data > 0) & (result.data < np.inf)))
    if len(invalid):
        row = int(np.searchsorted(result.indptr, invalid[0], side="right")) - 1
        raise InvalidInputError(
            f"The matrix entry ({row}, {result.indices[invalid[0]]}) is {result.data[invalid[0]]}. "
            "Entries must be finite and not negative; use 0 for no edge."
        )
    return result


def _dense_entries(matrix: np.ndarray) -> tuple[np.ndarray, tuple[np.ndarray, ...]]:
    dense = np.asarray(np.ma.filled(matrix, 0))
    if dense.dtype.kind not in "biuf":
        numbers = np.empty(dense.shape)
        for place, value in np.ndenumerate(dense):
            try:
                numbers[place] = float(value)
            except (TypeError, ValueError):
                raise InvalidInputError(
                    f"The matrix entry {place} is {value!r}, which is not a number."
                ) from None
        dense = numbers
    places = dense.nonzero()
    return dense[places].astype(np.float64), places


def _symmetric(matrix: Any, weighted: bool) -> bool:
    mirror = matrix.tocsc()
    return (
        np.array_equal(matrix.indptr, mirror.indptr)
        and np.array_equal(matrix.indices, mirror.indices)
        and (not weighted or np.array_equal(matrix.data, mirror.data))
    )
