"""A tidy graph as arrays: its nodes, which a model keeps, and its edges, which it does not."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from numbers import Integral
from typing import Any, NamedTuple

import numpy as np

from ..errors import InvalidInputError
from .adapter import Adapter, GraphData

UNDIRECTED, DIRECTED, BIPARTITE = LAYOUTS = ("undirected", "directed", "bipartite")


class Edges(NamedTuple):
    """Edges without loops or repeats, as node positions, in no particular order.

    An undirected edge is listed once, either way round. A bipartite edge runs from its row.
    """

    sources: np.ndarray
    targets: np.ndarray
    weights: np.ndarray | None = None

    def renumbered(self, places: np.ndarray) -> "Edges":
        """The same edges, with node i at ``places[i]``."""
        return Edges(places[self.sources], places[self.targets], self.weights)


@dataclass(frozen=True, eq=False)
class NodeSet:
    """The nodes of a graph, and all that it takes to build another graph like it."""

    labels: Sequence[Hashable]
    layout: str
    adapter: Adapter
    weight: Hashable | None = "weight"
    attributes: Mapping[Any, Mapping[int, Any]] = field(default_factory=dict)
    names: Sequence[Hashable] | None = None
    is_row: np.ndarray | None = None
    direction: int = 0
    """Of a bipartite graph's edges: 1 from the rows, -1 from the columns, 0 undirected."""

    def __len__(self) -> int:
        return len(self.labels)

    @cached_property
    def layers(self) -> tuple[np.ndarray, np.ndarray]:
        """The positions of the rows and of the columns; every node twice, unless bipartite."""
        if self.is_row is None:
            return (np.arange(len(self)),) * 2
        return np.flatnonzero(self.is_row), np.flatnonzero(~self.is_row)

    @property
    def pair_count(self) -> int:
        """The number of pairs that could be linked."""
        if self.layout == BIPARTITE:
            return len(self.layers[0]) * len(self.layers[1])
        return len(self) * (len(self) - 1) // (2 if self.layout == UNDIRECTED else 1)

    @cached_property
    def _lookup(self) -> dict[Hashable, int]:
        lookup = {name: position for position, name in enumerate(self.names or ())}
        lookup.update(zip(self.labels, range(len(self))))
        return lookup

    def position(self, label: Any) -> int:
        """Where the node with this label, or else this name, stands."""
        if isinstance(self.labels, range) and isinstance(label, Integral):
            index = int(label)
            if index in self.labels:
                return self.labels.index(index)
        try:
            return self._lookup[label]
        except (KeyError, TypeError):
            raise InvalidInputError(
                f"There is no node {label!r}. Use the labels of the graph that was fitted."
            ) from None

    def positions(self, labels: Iterable[Any]) -> np.ndarray:
        """`position` of each label."""
        if isinstance(labels, str) or not isinstance(labels, Iterable):
            raise InvalidInputError(f"Expected a list of nodes, not {labels!r}.")
        return np.fromiter(map(self.position, labels), np.int64)

    def describe(self, *positions: Any) -> str:
        """A node, or an edge given by its two ends, as an error message names it."""
        found = [(self.names or self.labels)[int(position)] for position in positions]
        return repr(found[0] if len(found) == 1 else tuple(found))

    def subset(self, kept: np.ndarray) -> "NodeSet":
        """The nodes at the positions `kept`, as those of an undirected graph."""
        places = kept.tolist()
        labels: Sequence[Hashable] = tuple(self.labels[place] for place in places)
        if self.names is not None:  # the labels are only positions
            labels = range(len(places))
        attributes = {
            name: {new: values[old] for new, old in enumerate(places) if old in values}
            for name, values in self.attributes.items()
        }
        return NodeSet(labels, UNDIRECTED, self.adapter, self.weight, attributes)

    def build(
        self,
        edges: Edges,
        adapter: Adapter | None = None,
        attributes: Sequence[Mapping[Any, Any]] | None = None,
    ) -> Any:
        """A new graph on these nodes, in their own library unless `adapter` is given.

        `attributes` holds one mapping per edge, and then includes the weight.
        """
        ends = (edges.targets, edges.sources) if self.direction < 0 else edges[:2]
        data = GraphData(
            nodes=self.labels,
            sources=ends[0],
            targets=ends[1],
            directed=self.layout == DIRECTED or self.direction != 0,
            weights=edges.weights,
            node_attributes=self.attributes,
            is_row=self.is_row,
            names=self.names,
            simple=True,
        )
        adapter, weight = adapter or self.adapter, "weight" if self.weight is None else self.weight
        if attributes is None:
            return adapter.build(data, weight)
        return adapter.build_with_attributes(data, weight, attributes)


@dataclass(frozen=True, eq=False)
class Network:
    """A graph after tidying."""

    nodes: NodeSet
    edges: Edges
    raw: Edges
    """The edges as the graph lists them, loops and repeats included, with a matrix's entries."""
    origin: np.ndarray
    """For each raw edge, its number in `edges`, or -1 if it was left out."""

    def totals(self, values: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Each node's count of edges, or sum of `values`, as a source and as a target."""
        out, into = (
            np.bincount(ends, values, len(self.nodes)).astype(np.float64) for ends in self.edges[:2]
        )
        return out, into

    def first_raw(self) -> np.ndarray:
        """For each edge, the first raw edge that went into it."""
        firsts = np.empty(len(self.edges.sources) + 1, np.int64)
        firsts[self.origin[::-1]] = np.arange(len(self.origin))[::-1]
        return firsts[:-1]

    def reciprocated(self) -> np.ndarray:
        """Which directed edges have a reverse."""
        sources, targets, _ = self.edges
        size = len(self.nodes)
        return np.isin(sources * size + targets, targets * size + sources, assume_unique=True)
