"""Edge weights as users store them, turned into floats."""

from collections.abc import Callable
from numbers import Number
from typing import Any

import numpy as np

from ..errors import InvalidInputError
from .adapter import Adapter


def parse_weights(
    values: Any, describe: Callable[[int], str]
) -> tuple[np.ndarray | None, np.ndarray | None]:
    """The weights as floats, with 1 for a missing one, and which were missing.

    Both are None when no edge has a weight. `describe` names an edge by its number.
    """
    if values is None:
        return None, None
    missing = None
    if isinstance(values, np.ndarray) and values.dtype.kind in "biuf":
        numbers = values.astype(np.float64, copy=False)
    else:
        try:
            numbers = np.fromiter(map(_real, values), np.float64, len(values))
        except (TypeError, ValueError, OverflowError):
            missing = np.array([value is None for value in values])
            if missing.all():
                return None, None
            numbers = np.array([_real_or_nan(value) for value in values])
    invalid = np.flatnonzero(~((numbers >= 0) & (numbers < np.inf)))
    if len(invalid):
        edge = int(invalid[0])
        raise InvalidInputError(
            f"The edge {describe(edge)} has weight {values[edge]!r} ({len(invalid):,} invalid in "
            "all). Weights must be finite numbers, not negative, with a point for decimals. "
            "Correct them, or use a degree-only model, which ignores weights."
        )
    return numbers, missing


def _real(value: Any) -> float:
    if type(value) is not int and isinstance(value, np.complexfloating):
        raise TypeError  # float() would drop the imaginary part
    return float(value)


def _real_or_nan(value: Any) -> float:
    try:
        return 1.0 if value is None else _real(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan


def no_weights_error(graph: Any, adapter: Adapter, weight: object) -> InvalidInputError:
    """The error for a weighted model on a graph without the attribute `weight`."""
    numeric = {
        repr(name)
        for record in adapter.edge_attributes(graph) or ()
        for name, value in record.items()
        if isinstance(value, Number | str) and np.isfinite(_real_or_nan(value))
    }
    remedy = (
        f"The numeric edge attributes are {', '.join(sorted(numeric))}: pass one as weight=."
        if numeric
        else "The edges have no numeric attribute: use a degree-only model, or weight=None for "
        "weights of 1."
    )
    return InvalidInputError(f"No edge has the weight attribute {weight!r}. {remedy}")
