"""Type aliases for NumPy arrays, and the few array operations that all the statistics share."""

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
    """Return `above` / `below` element by element, with NaN wherever `below` is not above zero."""
    below = np.asarray(below, dtype=float)
    return np.asarray(above, dtype=float) / np.where(below > 0, below, np.nan)


def sum_by(codes: Any, values: Any, size: int) -> Floats:
    """Return the sum of `values` for each group, where `codes` numbers the groups from 0 to `size` - 1."""
    return np.bincount(codes, values, size).astype(np.float64, copy=False)


def first_of_run(*keys: Ints) -> Bools:
    """Return a mask that is true for the first row, and wherever any of the sorted `keys` changes value."""
    first = np.zeros(len(keys[0]), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first


def end_to_end(groups: ArrayLike, values: ArrayLike, stretch: float) -> Any:
    """Return each value plus its group's number times `stretch`, which must be larger than any value.

    The groups then lie one after another on one axis. One search, running maximum or interpolation serves
    every farm or machine at once, and never crosses from one into the next. A loop over 5,000 machines would
    take most of a command's time.
    """
    return np.multiply(groups, stretch, dtype=np.result_type(stretch, np.int64)) + values


def blocks(rows: int) -> Iterator[slice]:
    """Yield slices that split this many `rows` into blocks, so a long formula can run a block at a time.

    Each step of a formula makes a new column. At full length, ten million records would take over 2 GB.
    """
    return (slice(first, first + _BLOCK_ROWS) for first in range(0, rows, _BLOCK_ROWS))


def whole_blocks(groups: Ints) -> Iterator[slice]:
    """Yield slices that split rows into blocks, keeping rows with the same value in `groups` together.

    `groups` must be sorted. If it is empty, one empty slice is yielded.
    """
    firsts = np.unique(np.searchsorted(groups, groups[::_BLOCK_ROWS]))
    return (slice(*edges) for edges in pairwise([0, *firsts[1:], len(groups)]))
