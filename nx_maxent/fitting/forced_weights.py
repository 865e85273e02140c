"""The pairs whose weight the strengths hold at its least.

Weight has no upper limit, so by Hall's condition a set of sources can send no more than its
possible partners take in all. Where the two are equal, no other source sends those partners any.
A pair's weight is held at its least when its two levels sum to less than zero.
"""

import numpy as np

from ..errors import InvalidInputError
from ..graphs.network import Edges
from ..models.links import ListedLinks
from ..sums.sites import NEVER
from .forced_links import LEEWAY, tight
from .reduction import Reduction


def infeasible_weights(node: str, needed: float, offered: float, excess: bool) -> InvalidInputError:
    """The error for a set of nodes, among them `node`, whose partners cannot take its weight."""
    return InvalidInputError(
        f"No graphs have these strengths on average: the node {node} and any like it need a total "
        f"{'strength less degree' if excess else 'strength'} of {needed:.12g}, but all the nodes "
        f"that they can link to have only {offered:.12g} (Hall's condition). Correct the strengths."
    )


def weight_levels(
    sites: Reduction, links: np.ndarray, load: np.ndarray, excess: bool
) -> np.ndarray:
    """Each site's level, when it must carry `load` on the pairs that the levels `links` allow.

    Those pairs form a staircase without its diagonal. So the only sets to try are the sources up
    to some level, and one node together with the sources that cannot reach it.
    """
    alive, counts = load > 0, sites.multiplicity
    levels = np.where(alive, 0, NEVER)
    sources, targets = (np.flatnonzero(alive & (sign * sites.side >= 0)) for sign in (1, -1))
    if not len(sources):
        return levels
    height, reach = links[sources], -links[targets]  # a source links to targets of no more reach
    sent, taken = _Steps(height, (counts * load)[sources]), _Steps(reach, (counts * load)[targets])
    own = sites.own[sources]
    alone = (own >= 0) & alive[own] & (height + links[own] >= 0)
    single, own = sources[alone], own[alone]
    tops = np.concatenate([sent.keys, -links[own] - 1])
    reaches = np.concatenate([sent.keys, links[single]])
    needed = sent.up_to(tops) + np.concatenate([0 * sent.keys, load[single]])
    scale = taken.up_to(reaches)
    slack = scale - np.concatenate([0 * sent.keys, load[own]]) - needed
    if len(broken := np.flatnonzero(slack < -LEEWAY * needed - 1e-14 * scale)):
        worst = broken[0]
        site = np.concatenate([sources[sent.leaders], single])[worst]
        offered = needed[worst] + slack[worst]
        raise infeasible_weights(sites.describe(site), needed[worst], offered, excess)
    cuts = tight(slack, scale, load[alive])
    copies = np.concatenate([np.ones(len(sent.keys)), counts[single]])[cuts]
    levels[sources] += _Steps(-tops[cuts], copies).up_to(-height).astype(np.int64)
    levels[targets] -= _Steps(-reaches[cuts], copies).up_to(-reach).astype(np.int64)
    for end in (single, own):
        levels[end[cuts[len(sent.keys) :]]] += 1
    return levels


class _Steps:
    """Running totals of `amounts`, by integer key."""

    def __init__(self, keys: np.ndarray, amounts: np.ndarray) -> None:
        order = keys.argsort(kind="stable")
        starts = np.flatnonzero(np.diff(keys[order], prepend=2 * NEVER - 1))
        self.leaders = order[starts]
        self.keys = keys[self.leaders]
        # Pairwise sums, since a million additions in a row would lose the digits that matter.
        self._totals = np.append(0.0, np.add.reduceat(amounts[order], starts).cumsum())

    def up_to(self, keys: np.ndarray) -> np.ndarray:
        return self._totals[self.keys.searchsorted(keys, "right")]


def listed_levels(
    sites: Reduction, links: ListedLinks, load: np.ndarray, excess: bool, flow: Edges | None
) -> np.ndarray:
    """Each site's level, when pairs are listed and sites are single nodes.

    With a `flow` that carries the loads, a pair can carry weight exactly when it lies on a cycle
    of the residual graph. Without one, only each node's own partners are checked.
    """
    size, shift = links.size, links.size * links.directed
    one, other = _cover(links.ends(), links.directed, size)
    alive, cover_load = load > 0, np.concatenate([load[:size], load[shift:]])
    offered = np.bincount(np.append(one, other), cover_load[np.append(other, one)], 2 * size)
    if len(broken := np.flatnonzero(offered < (1 - LEEWAY) * cover_load)):
        site = broken[0]
        raise infeasible_weights(sites.describe(site), cover_load[site], offered[site], excess)
    levels = np.zeros(2 * size, np.int64)
    if flow is not None:
        usable = (cover_load[one] > 0) & (cover_load[other] > 0)
        back = _cover(np.array(flow[:2]), links.directed, size)
        levels = _residual_levels(size, one[usable], other[usable], back)
    return np.where(alive, levels if links.directed else levels[:size] + levels[size:], NEVER)


def _cover(ends: np.ndarray, directed: bool, size: int) -> np.ndarray:
    """Pairs as arcs from a copy of the nodes as sources to a copy as targets."""
    return (ends if directed else np.hstack([ends, ends[::-1]])) + np.array([[0], [size]])


def _residual_levels(size: int, one: np.ndarray, other: np.ndarray, back: np.ndarray) -> np.ndarray:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    arcs = np.hstack([[one, other], back[::-1]]).astype(np.int32)
    graph = csr_array((np.ones(arcs.shape[1]), tuple(arcs)), shape=(2 * size,) * 2)
    part, cycle = (connected_components(graph, connection=c)[1] for c in ("weak", "strong"))
    if (cycle[one] < cycle[other]).any():  # scipy numbers sinks first, but does not promise to
        return np.zeros(2 * size, np.int64)
    divided = np.isin(part, part[one[cycle[one] != cycle[other]]])
    return cycle.astype(np.int64) * divided * np.repeat([-1, 1], size)
