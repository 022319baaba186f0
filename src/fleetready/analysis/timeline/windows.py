"""Sets of time intervals, and the length of their unions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fleetready.domain.records import Bools, Floats, Ints, sum_by

# Farms lie one after another on a single axis, each in a stretch longer than any calendar. One
# search then serves all farms at once.
_STRETCH = 2.0**35
EARLIEST, LATEST = -(2.0**31), 2.0**33


def on_axis(farm: ArrayLike, seconds: ArrayLike) -> Floats:
    return np.asarray(farm) * _STRETCH + np.clip(seconds, EARLIEST, LATEST)


@dataclass(frozen=True)
class Windows:
    """Disjoint intervals on the farms' axis: `edges` holds a start, its end, the next start, and so on."""

    edges: Floats

    @classmethod
    def covering(cls, starts: Floats, ends: Floats, depth: int = 1) -> "Windows":
        """Return where at least `depth` of the intervals lie."""
        keep = ends > starts
        points, place = np.unique(np.concatenate([starts[keep], ends[keep]]), return_inverse=True)
        steps = np.bincount(place, np.repeat([1.0, -1.0], keep.sum()), len(points))
        inside = np.cumsum(steps) >= depth
        return cls(points[np.diff(inside, prepend=False)])

    def __and__(self, other: "Windows") -> "Windows":
        both = np.concatenate([self.edges, other.edges])
        return Windows.covering(both[0::2], both[1::2], depth=2)

    def contains(self, points: Floats) -> Bools:
        return np.searchsorted(self.edges, points, side="right").astype(np.uint8) % 2 == 1

    def bounds(self, farms: int) -> tuple[Floats, Floats]:
        """Return when each farm's first window opens and its last one closes, in seconds; NaN with none."""
        origins = on_axis(np.arange(farms), 0.0)
        first = np.searchsorted(self.edges, origins + EARLIEST)
        after = np.searchsorted(self.edges, origins + LATEST, side="right")
        opens, closes = (
            np.append(self.edges, np.nan)[np.where(after > first, [first, after - 1], -1)] - origins
        )
        return opens, closes

    def elapsed(self, points: Floats) -> Floats:
        """Return how much of the windows lies before each point: a clock that runs only inside them."""
        return np.interp(points, self.edges, self._elapsed) if len(self.edges) else np.zeros(np.shape(points))

    @cached_property
    def _elapsed(self) -> Floats:
        steps = np.diff(self.edges, prepend=self.edges[0])
        steps[0::2] = 0
        return np.cumsum(steps)


def uncovered_from(starts: Ints, ends: Ints, groups: Ints) -> Ints:
    """Return where each interval leaves the earlier ones of its group behind.

    Intervals are sorted by group and start. The union of a group's intervals is made of the pieces
    from these points to the `ends`, where they have any length.
    """
    if not len(starts):
        return starts.copy()
    apart = np.multiply(groups, int(ends.max()) + 1, dtype=np.int64)
    reach = np.empty(len(ends), np.int64)
    reach[0] = 0
    np.add(ends[:-1], apart[:-1], out=reach[1:])
    np.maximum.accumulate(reach, out=reach)
    reach -= apart
    return np.maximum(starts, reach, out=reach)


def union_pieces(starts: Ints, ends: Ints, groups: Ints) -> Ints:
    """Return what each interval adds to the union of the earlier ones of its group."""
    pieces = uncovered_from(starts, ends, groups)
    np.subtract(ends, pieces, out=pieces)
    return np.maximum(pieces, 0, out=pieces)


def length_by_bin(starts: Ints, ends: Ints, edges: Floats) -> Floats:
    """Return how much of the intervals lies between each two neighbouring `edges`, which span them all."""

    def after(points: Ints) -> Floats:
        bins = np.clip(np.searchsorted(edges, points, side="right") - 1, 0, len(edges) - 2)
        counts = np.bincount(bins, minlength=len(edges) - 1)
        return sum_by(bins, edges[bins + 1] - points, len(edges) - 1) + (
            np.cumsum(counts) - counts
        ) * np.diff(edges)

    return after(starts) - after(ends)


def first_of_run(*keys: Ints) -> Bools:
    """Mark the rows at which any of the sorted keys changes."""
    first = np.zeros(len(keys[0]), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    return first
