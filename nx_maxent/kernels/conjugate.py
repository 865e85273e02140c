"""Preconditioned conjugate gradients, for Newton steps.

The loop is written once. It runs in Python round any product, which may be threaded or compressed,
and compiled round the exact kernel for problems so small that Python's overhead would dominate.
"""

from functools import cache
from typing import Any

import numpy as np

from .compiler import kernel, pasted
from .intrinsics import add
from .laws import Formula, Law
from .sweep import each_pair_once_kernel

_SPENT = 1e-40  # of the residual's energy; what is left by then is beyond this step


@kernel
def _advance(
    state: np.ndarray, blocks: np.ndarray, units: np.ndarray, damping: np.ndarray, energy: float
) -> tuple[float, float]:
    """One step; with `energy` 0, the set-up.

    Returns the residual's energy, or 0 where the curvature gives out, and its largest entry in
    `units`. The image of the direction is overwritten.
    """
    width, size, curvature, largest, remaining = blocks.shape[0], blocks.shape[2], 0.0, 0.0, 0.0
    for i in range(len(damping)):
        state[3, i] += damping[i] * state[2, i]
    for i in range(len(units)):
        curvature = add(curvature, state[2, i] * state[3, i])
    if energy > 0 and not 0 < curvature < np.inf:
        return 0.0, np.inf
    length = energy / curvature if energy > 0 else 0.0
    for i in range(len(units)):
        state[0, i] += length * state[2, i]
        state[1, i] -= length * state[3, i]
        state[3, i] = 0.0
    for i in range(len(units)):
        if abs(state[1, i] * units[i]) > largest:
            largest = abs(state[1, i] * units[i])
    for a in range(width):
        for b in range(width):
            for site in range(size):
                term = blocks[a, b, site] * state[1, np.uint64(b * size + site)]
                state[3, np.uint64(a * size + site)] += term
    for i in range(len(units)):
        remaining = add(remaining, state[1, i] * state[3, i])
    carry = remaining / energy if energy > 0 else 0.0
    for i in range(len(units)):
        state[2, i] = state[3, i] + carry * state[2, i]
    return remaining, largest


def conjugate_loop(multiply: Formula, advance: Formula = _advance) -> Formula:
    """The solver whose ``multiply(state, arguments)`` sets the image of the direction.

    The rows of `state` are the solution, the residual, the direction and its image; all but the
    residual arrive as zeros. `damping` is added to the matrix's diagonal, and may be empty.
    """

    def conjugate_gradients(
        state: np.ndarray,
        blocks: np.ndarray,
        units: np.ndarray,
        damping: np.ndarray,
        wanted: float,
        arguments: Any,
    ) -> None:
        energy = spent = 0.0
        for step in range(50 + 2 * len(units)):
            energy, residual = advance(state, blocks, units, damping, energy)
            if step == 0:
                spent = _SPENT * energy
            elif residual <= wanted or not energy > spent:
                break
            multiply(state, arguments)

    return conjugate_gradients


@cache
def compiled_loop(law: Law) -> Formula:
    """`conjugate_loop` on few sites; its arguments are the sites' arrays, then scratch space."""
    each_pair_once, width = pasted(each_pair_once_kernel(law, "product")), law.width

    def multiply(state: np.ndarray, arguments: Any) -> None:
        table, groups, own, starts, counts, levels, scratch = arguments
        pushes, out, size = scratch[0], scratch[1], len(counts)
        for channel in range(width):
            for site in range(size):
                pushes[channel, site] = state[2, np.uint64(channel * size + site)]
        each_pair_once(table, groups, own, pushes, starts, counts, levels, out)
        for channel in range(width):
            for site in range(size):
                state[3, np.uint64(channel * size + site)] = out[channel, site] * counts[site]

    return kernel(conjugate_loop(pasted(multiply), pasted(_advance)), law.name)
