"""From nodes to sites: nodes with equal constraints are solved once."""

from typing import NamedTuple

import numpy as np

from ..graphs.network import NodeSet
from ..kernels.classes import distinct_columns, sort_into_classes
from ..sums.sites import Sites

_MANY_SITES = 20_000


class Reduction(NamedTuple):
    """Sites that are not yet sorted into groups: all first ends, then any second ends."""

    nodes: NodeSet
    values: np.ndarray
    """A row for each key, a column for each site."""
    multiplicity: np.ndarray
    side: np.ndarray
    own: np.ndarray
    firsts: np.ndarray
    """A node of each class."""
    classes: np.ndarray
    """Each node's class."""

    def describe(self, site: int) -> str:
        """A node of `site`, as an error message names it."""
        return self.nodes.describe(self.firsts[site % len(self.firsts)])

    def grouped(self, levels: list[np.ndarray]) -> "Grouping":
        """The sites sorted by their side and `levels`."""
        table = np.array([self.side, *levels], np.int64)
        if len(self.side) < _MANY_SITES:
            order, sizes = sort_into_classes(table)
        else:  # sites of one cell then lie together in memory, which compressed sums need for speed
            similar = _rough_order(self.values[0], self.values[min(1, len(self.values) - 1)])
            order, sizes = sort_into_classes(table.take(similar, 1))
            order = similar[order]
        rank = np.full(len(order) + 1, -1)
        rank[order] = np.arange(len(order))
        group, leaders = np.arange(len(sizes)).repeat(sizes), order[sizes.cumsum() - 1]
        sites = Sites(
            self.multiplicity[order], rank[self.own[order]], group, table.take(leaders, 1)
        )
        node_sites = rank[:-1].reshape(-1, len(self.firsts)).take(self.classes, 1)
        return Grouping(self.nodes, sites, self.values.take(order, 1), node_sites)


class Grouping(NamedTuple):
    """Sites as the sums need them."""

    nodes: NodeSet
    sites: Sites
    values: np.ndarray
    node_sites: np.ndarray
    """The site of each end of each node."""


def _rough_order(one: np.ndarray, other: np.ndarray) -> np.ndarray:
    """An order in which sites with both values within a few tens of percent are neighbours."""
    major, minor = ((v.view(np.int64) >> 50).astype(np.uint16) & 255 for v in (one, other))
    return (major << 8 | minor).argsort(kind="stable")


def reduce_nodes(nodes: NodeSet, keys: np.ndarray, *, merge: bool = True) -> Reduction:
    """The sites of nodes that have `keys`, which are indexed by key, end and node."""
    table = keys.reshape(-1, len(nodes))
    if nodes.is_row is not None:
        table = np.concatenate([table, nodes.is_row[None]])
    firsts, sizes, classes = distinct_columns(table if merge else np.arange(len(nodes))[None])
    count, multiplicity = len(firsts), sizes.astype(np.float64)
    own = np.arange(count)
    if keys.shape[1] == 2:
        multiplicity, own = np.concatenate([multiplicity] * 2), np.concatenate([own + count, own])
        side = np.where(own >= count, 1, -1)
    elif nodes.is_row is not None:
        side, own = np.where(nodes.is_row[firsts], 1, -1), np.full(count, -1)
    else:
        side = np.zeros(count, np.int64)
    values = keys.take(firsts, 2).reshape(len(keys), -1)
    return Reduction(nodes, values, multiplicity, side, own, firsts, classes)
