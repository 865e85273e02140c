"""From any graph to a tidy `Network`: the one place where untidy input is dealt with."""

from collections.abc import Hashable, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from ..errors import InvalidInputError, warn_input
from .adapter import Adapter, GraphData
from .layers import coloured_rows, listed_rows, marked_rows, orient
from .network import BIPARTITE, DIRECTED, UNDIRECTED, Edges, Network, NodeSet
from .registry import adapter_for
from .weights import no_weights_error, parse_weights


def read_network(
    graph: Any,
    *,
    layout: str | None = None,
    weighted: bool | None = None,
    weight: Hashable | None = "weight",
    rows: Iterable[Any] | None = None,
) -> Network:
    """Tidy `graph` for a model.

    `layout` is the one that the model needs, if it needs one; the caller checks that the result
    has it. With ``weighted=None``, the edges have weights only if one of them differs from 1.
    """
    adapter = adapter_for(graph)
    if isinstance(rows, Iterable) and not isinstance(rows, str):
        rows = list(rows)
    data = _read(graph, adapter, None if weighted is False else weight, layout, rows)
    nodes = _node_set(data, adapter, weight)
    if layout in (UNDIRECTED, DIRECTED) and layout != nodes.layout:
        weighted = False  # the caller refuses this graph, and its layout is the first thing to say
    network = _tidy(graph, data, nodes, weighted)
    is_row: np.ndarray | None
    if rows is not None:
        is_row = listed_rows(nodes, rows)
    elif data.is_row is not None or layout in (UNDIRECTED, DIRECTED):
        is_row = data.is_row
    else:
        is_row = marked_rows(nodes, required=layout == BIPARTITE)
    if is_row is None and layout == BIPARTITE:
        is_row = coloured_rows(nodes, network.edges)
    if is_row is None:
        return network
    edges, direction = orient(nodes, network.edges, is_row, data.directed)
    nodes = replace(nodes, layout=BIPARTITE, is_row=is_row, direction=direction)
    return replace(network, nodes=nodes, edges=edges)


def read_onto(
    graph: Any, known: NodeSet, *, weighted: bool, weight: Hashable | None
) -> tuple[Network, np.ndarray]:
    """Tidy `graph`, which must have a fitted model's nodes and layout, in any node order.

    The network keeps the graph's own order. The array is each node's position in `known`.
    """
    adapter = adapter_for(graph)
    data = adapter.read(graph, weight if weighted else None, known.layout)
    if data.is_row is not None and len(data.nodes) == 2 * len(known):  # a square adjacency
        data = adapter.read(graph, weight if weighted else None, None)
    nodes = _node_set(data, adapter, weight)
    places = match_nodes(nodes, known)
    network = _tidy(graph, data, nodes, weighted)
    if known.is_row is not None:
        is_row = known.is_row[places]
        edges, direction = orient(nodes, network.edges, is_row, data.directed)
        nodes = replace(nodes, layout=BIPARTITE, is_row=is_row, direction=direction)
        return replace(network, nodes=nodes, edges=edges), places
    layout = nodes.layout if data.is_row is None else BIPARTITE
    if layout != known.layout:
        raise InvalidInputError(
            f"The graph is {layout}, but the model is {known.layout}. Fit a model to this graph."
        )
    return network, places


def match_nodes(nodes: NodeSet, known: NodeSet) -> np.ndarray:
    """The position in `known` of each of `nodes`; the two must hold the same nodes."""
    ours, theirs = nodes.names or nodes.labels, known.names or known.labels
    if ours == theirs:
        return np.arange(len(nodes))
    one_named = bool(nodes.names) != bool(known.names)
    if one_named and set(ours) != set(theirs) and set(nodes.labels) == set(known.labels):
        ours, theirs = nodes.labels, known.labels
    position = {label: index for index, label in enumerate(theirs)}
    for lacking, present, other in (("model", ours, position), ("graph", theirs, set(ours))):
        for label in present:
            if label not in other:
                raise InvalidInputError(
                    f"The {lacking} has no node {label!r}. A model applies only to graphs with "
                    "the nodes that it was fitted to; fit one to this graph."
                )
    return np.array([position[label] for label in ours], np.int64)


def _read(
    graph: Any, adapter: Adapter, weight: Hashable | None, layout: str | None, rows: Any
) -> GraphData:
    """Read a graph. A square matrix is a biadjacency matrix unless `rows` lists only some rows."""
    shape: Any = getattr(graph, "shape", ())
    if isinstance(rows, list) and len(shape) == 2:
        layout = BIPARTITE if len(rows) == shape[0] else None
    return adapter.read(graph, weight, layout)


def _node_set(data: GraphData, adapter: Adapter, weight: Hashable | None) -> NodeSet:
    if len(data.nodes) == 0:
        raise InvalidInputError("The graph has no nodes, so there is nothing to model.")
    labels = data.nodes if isinstance(data.nodes, range) else tuple(data.nodes)
    layout = DIRECTED if data.directed else UNDIRECTED
    names = None if data.names is None else tuple(data.names)
    return NodeSet(labels, layout, adapter, weight, data.node_attributes, names)


def _tidy(graph: Any, data: GraphData, nodes: NodeSet, weighted: bool | None) -> Network:
    """Parse the weights, drop loops and weightless edges, and merge parallel edges."""
    sources, targets = (np.ascontiguousarray(e, np.int64) for e in (data.sources, data.targets))
    raw = Edges(sources, targets, data.weights if isinstance(data.weights, np.ndarray) else None)
    weights, missing = parse_weights(
        None if weighted is False or nodes.weight is None else data.weights,
        lambda edge: nodes.describe(raw.sources[edge], raw.targets[edge]),
    )
    keep = raw.sources != raw.targets
    if loops := int(len(keep) - np.count_nonzero(keep)):
        warn_input(f"Left out {loops} self-loop{'s' * (loops > 1)}: the models have none.")
    if missing is not None and (count := int(np.count_nonzero(missing & keep))):
        warn_input(f"Took weight 1 for {count} edge{'s' * (count > 1)} without {nodes.weight!r}.")
    differs = weights is not None and bool(((weights != 1) & keep).any())
    if weights is not None:
        keep &= weights > 0
    edges, origin = Edges(raw.sources, raw.targets, weights), np.arange(len(keep))
    if not keep.all():
        edges = Edges(*(None if values is None else values[keep] for values in edges))  # type: ignore[arg-type]
        origin = np.where(keep, keep.cumsum() - 1, -1)
    if not data.simple:
        edges, merged_into = _merge(edges, len(nodes), data.directed)
        origin[keep] = merged_into
    if weighted is None:
        weighted = differs or (edges.weights is not None and bool((edges.weights != 1).any()))
    if not weighted:
        edges = edges._replace(weights=None)
    elif edges.weights is None:
        if nodes.weight is not None and len(edges.sources):
            raise no_weights_error(graph, nodes.adapter, nodes.weight)
        edges = edges._replace(weights=np.ones(len(edges.sources)))
    return Network(nodes, edges, raw, origin)


def _merge(edges: Edges, size: int, directed: bool) -> tuple[Edges, np.ndarray]:
    """Distinct edges with summed weights (or multiplicities), and where each edge went."""
    sources, targets, weights = edges
    if not directed:
        sources, targets = np.minimum(sources, targets), np.maximum(sources, targets)
    keys, merged_into = np.unique(sources * size + targets, return_inverse=True)
    repeats = len(sources) - len(keys)
    if not repeats:
        return edges, np.arange(len(keys))
    warn_input(
        f"Merged {repeats} parallel edge{'s' * (repeats > 1)} into others on the same pair; "
        "weights add up."
    )
    totals = np.bincount(merged_into, weights).astype(np.float64)
    return Edges(keys // size, keys % size, totals), merged_into
