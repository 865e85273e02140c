"""The two layers of a bipartite graph."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from ..errors import InvalidInputError
from .network import Edges, NodeSet

_MARKS = ("bipartite", "type")
_TEXT_MARKS = {"0": 0, "1": 1, "false": 0, "true": 1}


def listed_rows(nodes: NodeSet, rows: Iterable[Any]) -> np.ndarray:
    """The layer that ``rows=`` lists, as a mask."""
    is_row = np.zeros(len(nodes), bool)
    is_row[nodes.positions(rows)] = True
    return is_row


def marked_rows(nodes: NodeSet, required: bool) -> np.ndarray | None:
    """The rows according to the nodes' attributes, or None if those mark no layers.

    Only 0 and 1 mark layers, unless a bipartite model is `required`; then any two values do.
    """
    columns = {
        name: [nodes.attributes[name].get(node) for node in range(len(nodes))]
        for name in _MARKS
        if name in nodes.attributes
    }
    by_first_node = None
    for values in columns.values():
        if required:
            values = [_TEXT_MARKS.get(v.lower(), v) if isinstance(v, str) else v for v in values]
        try:
            distinct = set(values)
        except TypeError:
            continue
        if distinct == {0, 1} or (required and len(nodes) == 1 and distinct <= {0, 1}):
            return np.array([value == 0 for value in values], bool)
        if required and by_first_node is None and len(distinct) == 2 and None not in distinct:
            by_first_node = np.array([value == values[0] for value in values], bool)
    unmarked = [node for node, value in enumerate(columns.get("bipartite", ())) if value is None]
    if required and by_first_node is None and 0 < len(unmarked) < len(nodes):
        raise InvalidInputError(
            f"The node {nodes.describe(unmarked[0])} has no 'bipartite' attribute, though others "
            "do. Set it to 0 or 1, or pass rows= with the nodes of one layer."
        )
    return by_first_node


def coloured_rows(nodes: NodeSet, edges: Edges) -> np.ndarray:
    """The nodes at an even distance from the first, in a connected graph."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    ends = tuple(side.astype(np.int32) for side in edges[:2])
    links = csr_array((np.ones(len(ends[0])), ends), shape=(len(nodes),) * 2)
    distance = dijkstra(links, directed=False, indices=0, unweighted=True)
    if np.isinf(distance).any():
        raise InvalidInputError(
            f"The graph is disconnected (the node {nodes.describe(distance.argmax())} cannot be "
            "reached from the first), so its layers are ambiguous. Pass rows= with the nodes of "
            "one layer, or give every node the attribute 'bipartite'."
        )
    return distance % 2 == 0


def orient(nodes: NodeSet, edges: Edges, is_row: np.ndarray, directed: bool) -> tuple[Edges, int]:
    """The edges turned to run from rows to columns, and the direction that they had."""
    sources, targets, weights = edges
    forward = is_row[sources]
    inside = np.flatnonzero(forward == is_row[targets])
    if len(inside):
        raise InvalidInputError(
            f"The edge {nodes.describe(sources[inside[0]], targets[inside[0]])} lies inside one "
            f"layer ({len(inside):,} such in all), so the graph is not bipartite. Correct rows= or "
            "the attribute 'bipartite' or 'type', or name a one-mode model such as 'ubcm'."
        )
    direction = 0 if not directed else 1 if forward.all() else -1
    if direction < 0 and forward.any():
        one, other = (nodes.describe(sources[k], targets[k]) for k in np.argsort(forward)[[0, -1]])
        raise InvalidInputError(
            f"The edges {one} and {other} cross the layers in opposite directions. A bipartite "
            "model needs one direction: make the graph undirected, or use fit_dbcm or fit_decm."
        )
    rows, columns = np.where(forward, sources, targets), np.where(forward, targets, sources)
    return Edges(rows, columns, weights), direction
