"""Measuring how a log's columns relate in a sample of rows, such as whether the ends follow the starts."""

from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from datetime import datetime, timedelta
from itertools import pairwise
from statistics import median

from fleetready.importing.recognition.evidence.profiles import HALF, NEARLY_ALL, Profile
from fleetready.importing.vocabulary.headers import header_unit
from fleetready.importing.vocabulary.quantities import HOURS_IN

Moments = Sequence[datetime | None]
IN_ORDER = 0.85  # the share of rows that must not end before they start; the rest may be typing errors
AGREEING = 0.7  # a duration column agrees with the timestamps if it matches on this share of rows
_MATCH_MARGIN = 0.1  # a duration agrees with the timestamps within this share, plus its rounding
_ROUNDING_HOURS = 0.02
_SHORTEST_SPAN_HOURS = 30 * 24  # one long repair can outlast a shorter log


def moments_of(dates: Profile, clocks: Profile | None) -> Moments:
    if clocks is None:
        return dates.moments
    return [
        day + clock if day and clock is not None else day
        for day, clock in zip(dates.moments, clocks.clocks, strict=True)
    ]


def hours_between(starts: Moments, ends: Moments) -> list[float | None]:
    return [
        (end - start) / timedelta(hours=1) if start and end else None
        for start, end in zip(starts, ends, strict=True)
    ]


def share_in_order(starts: Moments, ends: Moments) -> float | None:
    """Return the share of rows that do not end before they start, or None if no row has both times.

    An end at midnight may be a date with no time, so it counts as any time on that day.
    """
    pairs = [(start, end) for start, end in zip(starts, ends, strict=True) if start and end]
    return (
        sum(end >= start or end == _midnight(start) for start, end in pairs) / len(pairs) if pairs else None
    )


def share_matching(lengths: Sequence[float | None], durations: Profile) -> float | None:
    """Return the share of rows in which the column `durations` agrees with `lengths`, which are in hours.

    The column is taken to be in whichever unit fits best. Return None if no row has both values.
    """
    pairs = [
        (hours, number)
        for hours, number in zip(lengths, durations.numbers, strict=True)
        if hours and hours > 0 and number
    ]
    if not pairs:
        return None
    return max(
        sum(abs(number * unit - hours) <= _MATCH_MARGIN * hours + _ROUNDING_HOURS for hours, number in pairs)
        for unit in HOURS_IN.values()
    ) / len(pairs)


def share_determined(by: Sequence[Profile], column: Profile) -> float:
    """Return how far the columns `by` determine `column`, as a machine determines its farm.

    That is the share of rows that have their group's most usual value. The first row of each group is left
    out, since it could not disagree. With no other rows, the share is 1.
    """
    values: defaultdict[object, Counter[str]] = defaultdict(Counter)
    for *group, value in zip(*(each.keys for each in by), column.keys, strict=True):
        if value and all(group):
            values[tuple(group)][value] += 1
    repeats = sum(counts.total() - 1 for counts in values.values())
    return sum(max(counts.values()) - 1 for counts in values.values()) / repeats if repeats else 1.0


def share_rising(machine: Profile | None, starts: Moments, meter: Profile) -> float | None:
    """Return the share of changes in each machine's meter that are upward, or None if it never changes."""
    names = machine.keys if machine else ["fleet"] * len(starts)
    rows = sorted(
        (name, start, number)
        for name, start, number in zip(names, starts, meter.numbers, strict=True)
        if name and start and number
    )
    steps = [
        later[2] - earlier[2]
        for earlier, later in pairwise(rows)
        if earlier[0] == later[0] and earlier[1] != later[1]
    ]
    changes = [step for step in steps if step]
    return sum(step > 0 for step in changes) / len(changes) if changes else None


def share_differing(one: Sequence[object], other: Sequence[object]) -> float:
    pairs = [
        (first, second)
        for first, second in zip(one, other, strict=True)
        if first is not None or second is not None
    ]
    return sum(first != second for first, second in pairs) / max(len(pairs), 1)


def share_of_days_listed(machine: Profile, starts: Moments) -> float:
    """Return the share of all (machine, day) pairs that have a row in a log. A shift report has them all."""
    listed = {
        (name, start.date()) for name, start in zip(machine.keys, starts, strict=True) if name and start
    }
    return len(listed) / max(machine.distinct * len({day for _, day in listed}), 1)


def repeats_start(column: Profile, starts: Moments) -> bool:
    """Whether a column merely repeats each row's start, or that start's date, time of day or hour."""

    def agrees(values: Sequence[object], part: Callable[[datetime], object]) -> bool:
        parts = [part(start) if start else None for start in starts]
        return share_differing(values, parts) < 1 - NEARLY_ALL

    if column.date_share > HALF:
        return agrees(column.moments, lambda start: start) or agrees(column.moments, _midnight)
    if column.clock_share > HALF:
        return agrees(column.clocks, lambda start: start - _midnight(start))
    return agrees(column.numbers, lambda start: start.hour)


def _midnight(moment: datetime) -> datetime:
    return moment.replace(hour=0, minute=0, second=0)


def exceeds_log_span(machine: Profile, starts: Moments, durations: Profile) -> bool:
    """Whether most machines' durations add up to more time than the log covers, too much to be downtime."""
    known = [start for start in starts if start]
    unit = HOURS_IN[header_unit(durations.header) or "minutes"]
    hours: defaultdict[str | None, float] = defaultdict(float)
    for name, number in zip(machine.keys, durations.numbers, strict=True):
        hours[name] += (number or 0) * unit
    span = (max(known) - min(known)) / timedelta(hours=1) if known else 0
    return span > _SHORTEST_SPAN_HOURS and median(hours.values()) > span


def share_changing(machine: Sequence[Profile], column: Profile) -> float:
    """Return the share of log rows whose value in `column` differs from the same machine's previous row."""
    values: defaultdict[object, list[str | None]] = defaultdict(list)
    for *name, value in zip(*(each.keys for each in machine), column.keys, strict=True):
        values[tuple(name)].append(value)
    steps = [earlier != later for own in values.values() for earlier, later in pairwise(own)]
    return sum(steps) / max(len(steps), 1)
