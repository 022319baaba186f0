"""Sets of time intervals, and the length of their unions."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from fleetready.domain.arrays import Bools, Floats, Ints, blocks, end_to_end, sum_by

EARLIEST, LATEST = (
    -(2.0**31),
    2.0**33,
)  # in seconds: the years 1901 and 2242, beyond any date that is accepted
_STRETCH = 4 * LATEST


def on_axis(farm: ArrayLike, seconds: ArrayLike) -> Floats:
    """Return moments shifted so that each farm has its own stretch of one long time axis.

    One sorted array can then hold the time intervals of every farm.
    """
    return end_to_end(farm, np.clip(seconds, EARLIEST, LATEST), _STRETCH)


@dataclass(frozen=True)
class Windows:
    """A set of disjoint time intervals: `edges` holds a start, its end, the next start, and so on.

    Intervals of several farms or machines are kept apart by shifting them with `on_axis`.
    """

    edges: Floats

    @classmethod
    def covering(cls, starts: Floats, ends: Floats, depth: int = 1) -> "Windows":
        """Return the time that is covered by at least `depth` of the intervals from `starts` to `ends`."""
        keep = ends > starts
        points, place = np.unique(np.concatenate([starts[keep], ends[keep]]), return_inverse=True)
        steps = np.bincount(place, np.repeat([1.0, -1.0], keep.sum()), len(points))
        inside = np.cumsum(steps) >= depth
        return cls(points[np.diff(inside, prepend=False)])

    def __and__(self, other: "Windows") -> "Windows":
        both = np.concatenate([self.edges, other.edges])
        return Windows.covering(both[0::2], both[1::2], depth=2)

    def __or__(self, other: "Windows") -> "Windows":
        both = np.concatenate([self.edges, other.edges])
        return Windows.covering(both[0::2], both[1::2])

    def __sub__(self, other: "Windows") -> "Windows":
        return self & Windows(np.concatenate([[-np.inf], other.edges, [np.inf]]))

    def spans(self) -> tuple[Ints, Floats, Floats]:
        """Return the farm or machine that each time interval belongs to, and its start and end in seconds."""
        group = ((self.edges[0::2] - EARLIEST) // _STRETCH).astype(int)
        return group, self.edges[0::2] - group * _STRETCH, self.edges[1::2] - group * _STRETCH

    def length_within(self, starts: Floats, ends: Floats) -> Floats:
        return self.elapsed(ends) - self.elapsed(starts)

    def contains(self, points: Floats) -> Bools:
        return np.searchsorted(self.edges, points, side="right") % 2 == 1

    def bounds(self, farms: int) -> tuple[Floats, Floats]:
        """Return each farm's earliest start and latest end among these time intervals, in seconds, or NaN."""
        origins = on_axis(np.arange(farms), 0.0)
        first = np.searchsorted(self.edges, origins + EARLIEST)
        after = np.searchsorted(self.edges, origins + LATEST, side="right")
        opens, closes = (
            np.append(self.edges, np.nan)[np.where(after > first, [first, after - 1], -1)] - origins
        )
        return opens, closes

    def elapsed(self, points: Floats) -> Floats:
        """Return the total length of the intervals before each point, like a clock that runs only in them."""
        return np.interp(points, self.edges, self._elapsed) if len(self.edges) else np.zeros(np.shape(points))

    @cached_property
    def _elapsed(self) -> Floats:
        steps = np.diff(self.edges, prepend=self.edges[0])
        steps[0::2] = 0
        return np.cumsum(steps)


@dataclass(frozen=True)
class AmountOverTime:
    """An amount, such as a loss, spread over time, held as its running `totals` at the times in `knots`."""

    knots: Floats
    totals: Floats

    @classmethod
    def over(cls, starts: Floats, ends: Floats, amounts: Floats) -> "AmountOverTime":
        """Build a running total in which each amount accrues evenly from its start time to its end time.

        The intervals must be in order, and must not overlap.
        """
        steps = np.column_stack([np.zeros(len(amounts)), amounts]).ravel()
        return cls(np.column_stack([starts, ends]).ravel(), np.cumsum(steps))

    def between(self, starts: Floats, ends: Floats) -> Floats:
        if not len(self.knots):
            return np.zeros(len(starts))
        return np.interp(ends, self.knots, self.totals) - np.interp(starts, self.knots, self.totals)

    def within(self, windows: Windows) -> "AmountOverTime":
        knots = np.union1d(self.knots, windows.edges)
        starts, ends = knots[:-1], knots[1:]
        return AmountOverTime.over(starts, ends, self.between(starts, ends) * windows.contains(starts))


def uncovered_from(starts: Ints, ends: Ints, groups: Ints) -> Ints:
    """Return each interval's start, moved up to the furthest end of its group's earlier intervals.

    Intervals are sorted by group and start, and none is below zero. The union of a group's intervals is made
    of the pieces from these points to the `ends`, where they have any length.
    """
    uncovered, stretch = np.empty_like(starts), int(ends.max(initial=0)) + 1
    furthest_end = np.zeros(1, np.int64)
    for rows in blocks(len(starts)):
        origins = end_to_end(groups[rows], 0, stretch)
        furthest_end = np.maximum.accumulate(np.append(furthest_end[-1], origins + ends[rows]))
        uncovered[rows] = np.maximum(starts[rows], furthest_end[:-1] - origins)
    return uncovered


def union_pieces(starts: Ints, ends: Ints, groups: Ints) -> Ints:
    """Return the length of each interval that the earlier intervals of its group do not already cover."""
    return np.maximum(ends - uncovered_from(starts, ends, groups), 0)


def length_by_bin(starts: Ints, ends: Ints, edges: Floats) -> Floats:
    """Return the total length of the intervals within each bin. The bins' `edges` must span all intervals."""
    size = len(edges) - 1

    def length_after(points: Ints) -> Floats:
        """Return how much of each time bin lies after a moment, summed over the moments in `points`."""
        bins = np.clip(np.searchsorted(edges, points, side="right") - 1, 0, size - 1)
        counts = np.bincount(bins, minlength=size)
        in_earlier_bins = np.cumsum(counts) - counts
        return sum_by(bins, edges[bins + 1] - points, size) + in_earlier_bins * np.diff(edges)

    return length_after(starts) - length_after(ends)
