"""The multipliers as users see them: the paper's, infinite where forced, in a fixed gauge."""

from collections.abc import Callable
from typing import Any

import numpy as np

from ..sums.sites import NEVER
from .solution import Solution


def paper_multipliers(solution: Solution) -> np.ndarray:
    """Each constraint's multiplier, by quantity, end and node."""
    law, theta, levels = solution.law, solution.multipliers(), solution.levels().astype(float)
    sides = solution.sums.sites.side[solution.node_sites]
    levels[levels < NEVER // 2] = -np.inf
    if law.mirror is not None:
        _fix_gauge(theta[:2], levels[:2], np.array([1, -1])[:, None, None] + 0 * sides, np.mean)
    elif sides.any():
        for channel in range(law.width):
            centre = np.mean if channel < law.link_channels else np.min
            _fix_gauge(theta[channel], levels[channel], sides, centre)
    theta[levels > 0], theta[levels < 0] = -np.inf, np.inf
    if law.discrete and law.link_channels:  # the fit constrains s - k in place of s
        finite = np.isfinite(theta[0])
        theta[0][finite] -= theta[1][finite]
    return theta


def _fix_gauge(
    theta: np.ndarray, levels: np.ndarray, sides: np.ndarray, centre: Callable[..., Any]
) -> None:
    """Add a constant to the sources and take it from the targets, which changes no pair.

    The largest block of free pairs gets finite multipliers, of equal `centre` on both sides.
    """
    alive = np.isfinite(levels)
    sources, targets = levels[alive & (sides > 0)], -levels[alive & (sides < 0)]
    if not len(sources) or not len(targets):
        return
    (ours, here), (theirs, there) = (np.unique(v, return_counts=True) for v in (sources, targets))
    shared, one, other = np.intersect1d(ours, theirs, return_indices=True)
    if not len(shared):  # every pair is forced, so no level may be zero
        levels -= sides * (np.floor(np.median(sources) + np.median(targets)) / 2 + 0.25)
        return
    levels -= sides * shared[(here[one] * there[other]).argmax()]
    source, target = (centre(theta[(levels == 0) & (sides == sign)]) for sign in (1, -1))
    theta += sides * (target - source) / 2
