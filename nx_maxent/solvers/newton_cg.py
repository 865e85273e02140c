"""The default: Newton's method without the matrix."""

from collections.abc import Iterator

import numpy as np

from ..kernels.vectors import conjugate_step
from .line_search import descend
from .problem import Point

_SPENT = 1e-40  # of the residual's energy; what is left by then is beyond this step


def newton_cg(start: Point, tol: float) -> Iterator[Point]:
    """Newton steps, each solved by conjugate gradients on Hessian-vector products."""
    return descend(start, lambda point: _newton_step(point, tol))


def _newton_step(point: Point, tol: float) -> np.ndarray:
    """A step after which the linearised error is small enough to keep convergence superlinear."""
    size, error = len(point.gradient), point.error
    wanted = max(min(error, 1.0) * min(0.1, error**0.5), tol / 4)
    damping = point._damping()
    state, blocks = np.zeros((3, size)), point._inverse_blocks(damping)
    state[1] -= point.gradient
    energy, residual = conjugate_step(state, np.zeros(size), blocks, point._units, 0.0)
    spent = _SPENT * energy
    for _ in range(50 + 2 * size):
        image = point.hessian_product(state[2])
        if damping is not None:
            image += damping * state[2]
        energy, residual = conjugate_step(state, image, blocks, point._units, energy)
        if residual <= wanted or not energy > spent:
            break
    return state[0]
