"""Guessing which columns of a log hold the times of day for date columns that have none."""

import re
from dataclasses import replace
from datetime import timedelta
from itertools import pairwise
from statistics import median_low

from fleetready.importing.recognition.evidence.clues import GOOD, HINT, SLIGHT, TIME_WORDS, header_points
from fleetready.importing.recognition.evidence.profiles import FEW, HALF, MOST, ROWS_FOR_A_RULE, Profile
from fleetready.importing.recognition.evidence.relations import IN_ORDER
from fleetready.importing.recognition.evidence.time_choices import TimeColumns
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import parse_clock

_NEAR = timedelta(hours=5)  # most stops are shorter than this, and most times of day are later

_MOST_OF_A_DAY = 16  # hours


def with_clocks(times: TimeColumns, free: list[Profile], chosen: dict[str, Profile | None]) -> TimeColumns:
    start, end = times.start, times.end
    start_time = chosen["start_time"] if "start_time" in chosen else _clock_of("start", start, free)
    end_time = chosen["end_time"] if "end_time" in chosen else _clock_of("end", end, free, start_time)
    if {"start_time", "end_time"} & set(chosen):
        return replace(times, start_time=start_time, end_time=end_time)
    if (
        not (start.has_times or end or end_time)
        and (pair := _pair_of_clocks(free))
        and start_time in (None, pair[0])
    ):
        start_time, end_time = pair
    if not (end or start_time or start.has_times):
        end_time = None
    times = replace(times, start_time=start_time, end_time=end_time)
    return replace(times, start_time=end_time, end_time=start_time) if _is_reversed(times) else times


def _clock_of(
    name: str, dates: Profile | None, free: list[Profile], start_time: Profile | None = None
) -> Profile | None:
    """Return the column with the times of day for the date column of a log's "start" or "end", or None.

    It is recognised by its header, or by coming right after the date column.
    """
    if dates and dates.has_times:
        return None
    best, most = None, HINT - SLIGHT / 2
    for column in free:
        points = max(header_points(f"{name}_time", column.header), header_points(name, column.header))
        if column in (start_time, dates) or not _holds_clocks(column, points):
            continue
        is_beside = dates is not None and column.place == dates.place + 1
        is_a_start = header_points("start", column.header) > header_points("end", column.header) + SLIGHT
        # "Stop time" may be when the machine stopped, or when the work did.
        may_end = start_time and column.concepts - TIME_WORDS == {"stop"} and _are_near(start_time, column)
        if name == "end" and is_a_start and not (is_beside or may_end):
            continue
        if dates and points > -SLIGHT:
            points += HINT * is_beside + SLIGHT * (
                column.concepts - TIME_WORDS == dates.concepts - TIME_WORDS
            )
        if points > most:
            best, most = column, points
    return best


def _holds_clocks(column: Profile, points: float) -> bool:
    """Whether a log's column holds times of day, not durations.

    `points` scores how much its header reads like the start or end of a stop.
    """
    if column.date_share > HALF:
        return False
    is_digits = (
        points > HINT
        and "time" in column.concepts
        and column.filled > HALF
        and column.share(lambda text: re.fullmatch(r"\d{3,4}", text) and parse_clock(text)) > MOST
    )
    if not (is_digits or column.clock_share > (FEW if points > GOOD else HALF)):
        return False
    if header_points("downtime_hours", column.header) <= points or column.concepts & {"start", "end"}:
        return True
    clocks = [clock for clock in column.clocks if clock is not None]
    return (
        column.concepts <= {*TIME_WORDS, "failure", "stop", "event"}
        and "downtime" not in lexicon.compact(column.header)
        and not (len(clocks) >= ROWS_FOR_A_RULE and median_low(clocks) < _NEAR)
    )


def _clock_pairs(one: Profile, other: Profile) -> list[tuple[timedelta, timedelta]]:
    return [
        (first, second)
        for first, second in zip(one.clocks, other.clocks, strict=True)
        if first is not None and second is not None
    ]


def _are_near(one: Profile, other: Profile) -> bool:
    gaps = [abs(second - first) for first, second in _clock_pairs(one, other)]
    return bool(gaps) and median_low(gaps) < _NEAR


def _pair_of_clocks(free: list[Profile]) -> tuple[Profile, Profile] | None:
    """Return two adjacent columns of times of day, the second nearly always later, as start and end."""
    for first, second in pairwise(free):
        if all(
            column.clock_share > MOST and header_points("start", column.header) > -HINT
            for column in (first, second)
        ):
            rows = _clock_pairs(first, second)
            if len(rows) >= ROWS_FOR_A_RULE and sum(one < other for one, other in rows) > IN_ORDER * len(
                rows
            ):
                return first, second
    return None


def _is_reversed(times: TimeColumns) -> bool:
    """Whether the start and end time columns look swapped, as nearly every stop would last most of a day."""
    lengths = [hours for hours in times.lengths if hours]
    return (
        bool(times.start_time and times.end_time and not times.end and "stop" in times.end_time.concepts)
        and len(lengths) >= ROWS_FOR_A_RULE
        and sum(hours > _MOST_OF_A_DAY for hours in lengths) > MOST * len(lengths)
    )
