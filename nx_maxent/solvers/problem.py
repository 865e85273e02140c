"""The convex problem that every solver is given."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import numpy as np

from ..kernels.vectors import compare, invert_blocks, within
from ..runtime.limits import require_memory
from ..sums.coordinates import advance, weight_multipliers
from ..sums.exact import Sums

_LONGEST_STEP = 3.0  # in a multiplier that sits in an exponent
_NEAR = 0.1  # the relative error within which Newton steps need no damping
_SLIDE = 3.0  # how far a negative b and its partners may slide together, in multiples of that b
_NO_DAMPING = np.empty(0)
_LEAST_ROOM = 0.05  # the share of its distance to the domain's edge that a site must keep
_LEAST_COORDINATE = 1e-140  # beyond these, products of coordinates leave the range of a float


class Point:
    """One choice of the multipliers, with the derivatives there.

    The objective is the negative log-likelihood, which is convex. A vector is a flat float64
    array with one entry for each constraint of each class of equal nodes.

    Attributes
    ----------
    gradient : ndarray
        The observed constraints less the expected ones, each summed over its class.
    error : float
        The largest relative error of a constraint.

    Examples
    --------
    See `register_solver`.
    """

    def __init__(self, sums: Sums, observed: np.ndarray, units: np.ndarray) -> None:
        self._sums, self._observed, self._units = sums, observed, units
        self._shape = sums.law.width, len(sums.sites)
        self.gradient = np.empty(len(observed))
        self.error: float = compare(
            sums.moments, sums.sites.multiplicity, observed, units, self.gradient
        )

    @classmethod
    def _first(cls, sums: Sums, targets: np.ndarray) -> "Point":
        """The point at `sums`, for one node's `targets` at each site."""
        observed = (targets * sums.sites.multiplicity).ravel()
        return cls(sums, observed, 1 / (observed + (observed == 0)))

    def hessian_product(self, vector: np.ndarray) -> np.ndarray:
        """The Hessian times `vector`, in one pass over the pairs and linear memory."""
        product = self._sums.product(self._table_of(vector))
        product *= self._sums.sites.multiplicity
        return product.ravel()

    def hessian_diagonal(self) -> np.ndarray:
        """The variance of each constraint, summed over its class; 0 where it is forced."""
        width = self._shape[0]
        rows, columns = np.triu_indices(width)
        return (self._sums.moments[width:][rows == columns] * self._sums.sites.multiplicity).ravel()

    def hessian(self) -> np.ndarray:
        """The Hessian as a dense matrix. It is singular along directions that change no pair."""
        (width, size), sums = self._shape, self._sums
        require_memory(
            24.0 * (width * size) ** 2,
            f"A dense Newton step on {width * size:,} multipliers",
            "Use method='auto', which needs only linear memory.",
        )
        if sums.compressed:  # the blocks must match the exact pairs beside them
            sums = Sums(sums.law, sums.sites, sums.table, sums.threads)
        matrix, own = np.zeros((width, size, width, size)), np.arange(size)
        facing = sums.law.mirror or range(width)
        for one, other, factor in sums.partners():
            gate, mine, theirs = sums.sites.pairs(sums.law, sums.table, one, other)
            counted, factor = gate[0] * factor > 0, factor * sums.sites.multiplicity[one]
            for a, b, entry in _both_triangles(width, sums.law.moments(gate, mine, theirs)):
                matrix[a, one, facing[b], other] = np.where(counted, entry * factor, 0.0)
        for a, b, entry in _both_triangles(width, sums.moments):
            matrix[a, own, b, own] += entry * sums.sites.multiplicity
        return matrix.reshape(width * size, -1)

    def move(self, step: np.ndarray) -> "Point | None":
        """The point at these multipliers plus `step`, or None near or past the domain's edge."""
        law, sums = self._sums.law, self._sums
        table = advance(law, sums.table, self._table_of(step))
        positive = table if law.weight is None else table[: 1 + bool(law.discrete)]
        if not within(positive, _LEAST_COORDINATE, 1 / _LEAST_COORDINATE):
            return None
        sums = sums.at(table)
        if law.weight is not None:
            room = _room(sums)
            if not (room >= _LEAST_ROOM * self._room).all():
                return None
        moved = Point(sums, self._observed, self._units)
        if law.weight is not None:
            moved._room = room
        return moved if moved.error < np.inf else None

    def _without_drift(self, step: np.ndarray) -> np.ndarray:
        """`step`, less what it adds to one side of a block of free pairs and takes from the other.

        That changes no pair, but beside a long step in b it can dwarf the rest of the link
        multipliers' step, which cutting would then ruin.
        """
        law, sites, table = self._sums.law, self._sums.sites, self._table_of(step)
        if law.weight is None or not law.link_channels or abs(table[0]).max() < 1:
            return step
        keys = sites.block_keys
        block = np.unique(abs(keys), return_inverse=True)[1][sites.group]
        sign = np.sign(keys)[sites.group] * (self._sums.moments[law.width] > 0)
        drift = np.bincount(block, sign * table[0]) / np.bincount(block, abs(sign)).clip(1)
        return np.concatenate([table[0] - sign * drift[block], table[1]])

    def _limit(self, step: np.ndarray) -> np.ndarray:
        """`step`, cut site by site to a length that is safe to try."""
        law, sums = self._sums.law, self._sums
        if law.weight is None:
            return np.minimum(np.maximum(step, -_LONGEST_STEP), _LONGEST_STEP)
        cut = self._table_of(step).copy()
        bounded = cut[: law.link_channels + bool(law.discrete)]
        bounded.clip(-_LONGEST_STEP, _LONGEST_STEP, out=bounded)
        # The second share is under a half, so it is safe even if both ends of a pair take it.
        for share, kept in ((0.8, 0.2), (0.45, 0.1)):
            if (cut[-1] >= (kept - 1) / 2 * self._room).all():
                break
            trial = sums.at(advance(law, sums.table, cut))
            close = ~(_room(trial) >= kept * self._room)
            if not close.any():
                break
            cut[-1, close] = np.maximum(cut[-1, close], -share * self._room[close])
        return cut.ravel()

    def _safe_scale(self, step: np.ndarray) -> float:
        """The largest multiple of `step`, up to 1, that changes no exponent by too much."""
        law = self._sums.law
        longest = abs(self._table_of(step)[: law.link_channels + bool(law.discrete)]).max(initial=0)
        return float(_LONGEST_STEP / max(longest, _LONGEST_STEP))

    def _fixed_point_step(self) -> np.ndarray:
        """The step that scales each x or y by observed/expected, and each rate by the inverse."""
        law = self._sums.law
        excess = (-self.gradient * self._units * (self.hessian_diagonal() > 0)).reshape(self._shape)
        step = np.log1p(excess.clip(1e-15 - 1))
        if law.weight is not None and not (law.discrete and law.link_channels):
            # The smallest rate may have to cross zero, so it scales from the domain's edge.
            rate = np.maximum(weight_multipliers(law, self._sums.table), self._room / 2)
            rate = np.where(self._room < np.inf, rate, 0.0)
            step[-1] = np.minimum(rate, 1) * step[-1] if law.discrete else rate * excess[-1]
        return step.ravel()

    @cached_property
    def _room(self) -> np.ndarray:
        return _room(self._sums)

    def _damping(self) -> np.ndarray:
        """What to add to the Hessian's diagonal where a strength falls far short.

        A mean weight goes as 1/(b + b'), so there a plain Newton step would cross the domain's
        edge, and the other sites would answer that impossible move. This term keeps the step
        about right for a single pair, and it vanishes near the solution.

        A giant's b can be negative, and must then fall by many times its room while its partners'
        rise. Damping by the room alone would make that slide take hundreds of steps.
        """
        law = self._sums.law
        if law.weight is None or self.error < _NEAR:
            return _NO_DAMPING
        size, damping = self._shape[1], np.zeros(len(self.gradient))
        shortfall = self.gradient[-size:] - _NEAR / self._units[-size:]
        b = weight_multipliers(law, self._sums.table)
        depth = np.maximum(-b, b - self._room).clip(0)  # of its own b, or its closest partner's
        damping[-size:] = shortfall.clip(0) / (0.8 * self._room + _SLIDE * depth)
        return damping

    def _inverse_blocks(self, damping: np.ndarray) -> np.ndarray:
        (width, size), counts = self._shape, self._sums.sites.multiplicity
        blocks, triangles = np.empty((width, width, size)), self._sums.moments[width:]
        if len(damping):
            triangles = triangles.copy()
            triangles[np.equal(*np.triu_indices(width))] += self._table_of(damping) / counts
        invert_blocks(triangles, counts, blocks)
        return blocks

    def _table_of(self, vector: np.ndarray) -> np.ndarray:
        return np.ascontiguousarray(vector, np.float64).reshape(self._shape)


class TiedPoint(Point):
    """A point at which all multipliers move together, to meet the sum of their constraints."""

    def __init__(self, free: Point, total: float) -> None:
        self._free, self._sums, self._shape = free, free._sums, (1, 1)
        self._observed, self._units = np.array([total]), np.array([1 / (total or 1)])
        counts = self._sums.sites.multiplicity
        expected, self._variance = (self._sums.moments * counts).sum(axis=1)
        self.gradient = self._observed - expected
        self.error = float(abs(self.gradient[0]) * self._units[0])

    def hessian_product(self, vector: np.ndarray) -> np.ndarray:
        return self.hessian_diagonal() * vector

    def hessian_diagonal(self) -> np.ndarray:
        return np.array([2 * self._variance])

    def hessian(self) -> np.ndarray:
        return self.hessian_diagonal()[None]

    def move(self, step: np.ndarray) -> Point | None:
        moved = self._free.move(np.full(len(self._sums.sites), step[0]))
        return moved and TiedPoint(moved, self._observed[0])

    def _inverse_blocks(self, damping: np.ndarray) -> np.ndarray:
        return np.ones((1, 1, 1))


def _room(sums: Sums) -> np.ndarray:
    """How far each site's b can fall, alone, before it leaves the domain."""
    gap = sums.least_gap()
    if sums.law.discrete:
        return np.where(gap < np.inf, -np.log1p(-np.minimum(gap, 0.99)), np.inf)
    return gap


def _both_triangles(width: int, moments: np.ndarray) -> Iterator[tuple[Any, Any, np.ndarray]]:
    for a, b, entry in zip(*np.triu_indices(width), moments[width:]):
        yield a, b, entry
        if a != b:
            yield b, a, entry
