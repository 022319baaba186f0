"""The types of NumPy columns, and the few operations on them that all the statistics share."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.integer[Any]]
Bools = NDArray[np.bool_]

_BLOCK_ROWS = 250_000


def ratio(above: ArrayLike, below: ArrayLike) -> Any:
    """Divide, with NaN where there is nothing to divide by."""
    below = np.asarray(below, dtype=float)
    return np.asarray(above, dtype=float) / np.where(below > 0, below, np.nan)


def sum_by(codes: Any, values: Any, size: int) -> Floats:
    """Return the sum of the values under each code from 0 to `size` - 1."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def first_of_run(*keys: Ints) -> Bools:
    """Mark the rows at which any of the sorted keys changes."""
    first = np.zeros(len(keys[0]), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def end_to_end(groups: ArrayLike, values: ArrayLike, stretch: float) -> Any:
    """Lay groups one after another on a single axis, each in a `stretch` longer than any of its values.

    One search, running maximum or interpolation along that axis then serves every farm or machine at once,
    and never crosses from one into the next. A loop over 5,000 machines would take most of a command's time.
    """
    return np.multiply(groups, stretch, dtype=np.result_type(stretch, np.int64)) + values


def blocks(rows: int) -> Iterator[slice]:
    """Yield slices that cover some rows, for a formula of many steps over every record.

    Each step makes a column of its own. Whole ones would take ten million records past 2 GB.
    """
    return (slice(first, first + _BLOCK_ROWS) for first in range(0, rows, _BLOCK_ROWS))


def whole_blocks(groups: Ints) -> Iterator[slice]:
    """Like `blocks`, but each of the sorted groups lies within one slice. Even no rows give one slice."""
    firsts = np.unique(np.searchsorted(groups, groups[::_BLOCK_ROWS]))
    return (slice(*edges) for edges in pairwise([0, *firsts[1:], len(groups)]))
