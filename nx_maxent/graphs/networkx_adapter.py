"""networkx graphs."""

import sys
from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import chain, compress
from typing import Any

import numpy as np

from .adapter import Adapter, GraphData


class NetworkxAdapter(Adapter):
    """All four graph classes, their subclasses and their views."""

    name = "networkx"
    _item_bytes = 300

    def accepts(self, graph: Any) -> bool:
        networkx = sys.modules.get("networkx")
        return networkx is not None and isinstance(graph, networkx.Graph)

    def read(self, graph: Any, weight: Hashable | None, layout: str | None) -> GraphData:
        sources, targets, records = _edges(graph)
        attributes: dict[Any, dict[int, Any]] = {}
        for position, (_, record) in enumerate(graph.nodes(data=True)):
            for name, value in record.items():
                attributes.setdefault(name, {})[position] = value
        return GraphData(
            nodes=tuple(graph),
            sources=sources,
            targets=targets,
            directed=graph.is_directed(),
            weights=None if weight is None else [record.get(weight) for record in records],
            node_attributes=attributes,
            simple=not graph.is_multigraph(),
        )

    def build(self, data: GraphData, weight: Hashable) -> Any:
        graph, ends = _without_edges(data)
        if data.weights is None:
            graph.add_edges_from(zip(*ends))
        else:
            graph.add_weighted_edges_from(zip(*ends, data.weights.tolist()), weight=weight)
        return graph

    def edge_attributes(self, graph: Any) -> Sequence[dict[Any, Any]]:
        return list(_edges(graph)[2])

    def build_with_attributes(
        self, data: GraphData, weight: Hashable, attributes: Sequence[Mapping[Any, Any]]
    ) -> Any:
        graph, ends = _without_edges(data)
        graph.add_edges_from(zip(*ends, attributes))
        return graph

    def annotate(self, graph: Any, values: Mapping[str, Sequence[float]]) -> None:
        records = self.edge_attributes(graph)
        for name, column in values.items():
            for record, value in zip(records, column):
                record[name] = value
        getattr(graph, "__networkx_cache__", {}).clear()  # other backends' copies are now stale


def _edges(graph: Any) -> tuple[np.ndarray, np.ndarray, Iterator[dict[Any, Any]]]:
    """The ends of each edge and, lazily, the graph's own attribute dicts."""
    position = {node: index for index, node in enumerate(graph)}
    adjacency = dict(graph.adjacency())
    rows = [adjacency[node] for node in position]
    sources = np.repeat(np.arange(len(rows)), np.fromiter(map(len, rows), np.int64, len(rows)))
    targets = np.fromiter(map(position.get, chain.from_iterable(rows)), np.int64, len(sources))
    records: Iterator[Any] = chain.from_iterable(row.values() for row in rows)
    if not graph.is_directed():
        once = sources <= targets
        sources, targets, records = sources[once], targets[once], compress(records, once.data)
    if graph.is_multigraph():
        bundles = list(records)
        counts = np.fromiter(map(len, bundles), np.int64, len(bundles))
        sources, targets = sources.repeat(counts), targets.repeat(counts)
        records = chain.from_iterable(bundle.values() for bundle in bundles)
    return sources, targets, records


def _without_edges(data: GraphData) -> tuple[Any, list[list[Hashable]]]:
    """A graph that holds the nodes of `data`, and the labels at the two ends of its edges."""
    import networkx as nx

    graph = nx.DiGraph() if data.directed else nx.Graph()
    graph.add_nodes_from(data.nodes)
    labels = np.fromiter(data.nodes, object, len(data.nodes))
    for name, values in data.node_attributes.items():
        records = graph.nodes
        for position, value in values.items():
            records[labels[position]][name] = value
    return graph, [labels[ends].tolist() for ends in (data.sources, data.targets)]
