"""Links drawn by skipping from one candidate pair to the next."""

from functools import cache

import numpy as np

from .compiler import kernel
from .intrinsics import column
from .laws import Formula, Law


@cache
def draw_kernel(law: Law) -> Formula:
    """The kernel that draws links, tile by tile, until its random numbers run out.

    A tile is the pairs between two cells. Its candidates come with probability ``odds[0]``, and
    each is kept with the link's own probability over that bound. ``odds[1]`` is the tile's rate,
    -log(1 - bound) for each pair, at which the exponential `clocks` run down between candidates.
    `state` holds the tile and the pair reached, so that the next call goes on from there.
    """
    link, gate_of, depth, level_count = law.link, law.gate, law.depth, law.level_count

    def draw(
        table: np.ndarray,
        nodes: np.ndarray,
        starts: np.ndarray,
        levels: np.ndarray,
        tiles: np.ndarray,
        odds: np.ndarray,
        clocks: np.ndarray,
        coins: np.ndarray,
        state: np.ndarray,
        out: np.ndarray,
    ) -> int:
        position, used, found, clock = state[1], 0, 0, clocks[0]
        for tile in range(state[0], tiles.shape[1]):
            one, other = np.uint64(tiles[0, tile]), np.uint64(tiles[1, tile])
            top, left, bound, rate = starts[one], starts[other], odds[0, tile], odds[1, tile]
            width = starts[other + np.uint64(1)] - left
            size = (starts[one + np.uint64(1)] - top) * width
            gate = gate_of(column(levels, one, level_count), column(levels, other, level_count))
            while position < size:
                if not clock < rate * (size - position):
                    clock -= rate * (size - position)
                    break
                position = min(position + np.int64(clock / rate), size - 1)
                row = np.int64(np.uint64(position) // np.uint64(width))
                i, j = top + row, left + position - row * width
                source, target = nodes[np.uint64(i)], nodes[np.uint64(j)]
                chance = link(gate, column(table, i, depth), column(table, j, depth))
                out[0, np.uint64(found)], out[1, np.uint64(found)] = source, target
                distinct = (source != target) & ((one != other) | (i < j))
                found += distinct & (coins[np.uint64(used)] * bound < chance)
                position += 1
                used += 1
                if used == len(clocks):
                    state[0], state[1] = tile, position
                    return found
                clock = clocks[np.uint64(used)]
            position = 0
        state[0] = tiles.shape[1]
        return found

    return kernel(draw, law.name)
