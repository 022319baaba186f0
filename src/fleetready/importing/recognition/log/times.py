"""Choosing together the columns that say when a stop began and ended, and how long it took."""

from collections.abc import Iterator
from dataclasses import replace

from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.importing.recognition.evidence.clues import (
    CLOSE,
    FAIR,
    GOOD,
    HINT,
    OWN_NAME,
    SLIGHT,
    SURE,
    TIME_WORDS,
    header_points,
)
from fleetready.importing.recognition.evidence.doubts import MOST_OFFERED, ColumnDoubt, FieldHeaders, offer
from fleetready.importing.recognition.evidence.profiles import (
    FEW,
    HALF,
    MOST,
    NEARLY_ALL,
    ROWS_FOR_A_RULE,
    Profile,
)
from fleetready.importing.recognition.evidence.relations import (
    AGREEING,
    IN_ORDER,
    repeats_start,
    share_differing,
    share_in_order,
    share_matching,
)
from fleetready.importing.recognition.evidence.time_choices import TimeColumns
from fleetready.importing.recognition.log.clocks import with_clocks
from fleetready.importing.recognition.log.dates import date_candidates
from fleetready.importing.recognition.log.durations import (
    doubt_of_duration,
    end_is_job_closing,
    ranked_durations,
)


def choose_times(
    free: list[Profile], chosen: dict[str, Profile | None]
) -> tuple[FieldHeaders, list[ColumnDoubt], TimeColumns | None]:
    """Guess which of a log's `free` (unused) columns hold the start, the end and the downtime.

    Return their headers by field, any questions for the user, and the best-scoring start and end columns. The
    fields in `chosen` are set by the user and are not guessed; None there means left out.
    """
    guesses = sorted(_guesses(free, chosen), key=lambda times: -times.points)
    if not guesses:
        return {}, [], None
    best = guesses[0]
    if not {"end", "end_time"} & set(chosen) and end_is_job_closing(best, free):
        best = replace(best, end=None, end_time=None)
    found = {name: getattr(best, name) for name in ("start", "start_time", "end", "end_time")}
    rest = [column for column in free if column not in found.values()]
    durations = ranked_durations(rest, best) if "downtime_hours" not in chosen else []
    found["downtime_hours"] = next((column for _, column in durations), None)
    is_end_idle = bool(found["downtime_hours"]) and not best.is_timed  # a duration beats two bare dates
    has_length = any(found.get(name) or chosen.get(name) for name in LENGTH_FIELDS)
    doubts = [
        _doubt_of_start(guesses) if "start" not in chosen else None,
        _doubt_of_end(guesses, rest, has_length) if "end" not in chosen and not is_end_idle else None,
        doubt_of_duration(durations, best),
    ]
    headers: FieldHeaders = {
        name: (column.header,) for name, column in found.items() if column and name not in chosen
    }
    if "start" not in chosen and (fallback := _fallback(best, rest)):
        headers["start"] += (fallback.header,)
    return headers, [doubt for doubt in doubts if doubt], best


def _guesses(free: list[Profile], chosen: dict[str, Profile | None]) -> Iterator[TimeColumns]:
    """Yield each plausible pair of a log's start and end columns, scored, and each start with no end."""
    dates = date_candidates("start", free, chosen)
    starts = [pair for pair in dates if pair[0] >= -GOOD] or dates[:1]
    ends: list[tuple[float, Profile | None]] = [
        pair for pair in date_candidates("end", free, chosen) if pair[0] >= HINT - SLIGHT / 2
    ]
    if not chosen.get("end"):
        ends.append((0.0, None))
    durations = [
        column
        for column in free
        if header_points("downtime_hours", column.header) >= HINT and column.duration_share > MOST
    ]
    for start_points, start in starts:
        # After "Stop", the machine's "Start" is the end.
        is_stop = "end" not in chosen and start.concepts - TIME_WORDS == {"stop"}
        restarts = [
            (HINT, column) for _, column in starts if is_stop and column.concepts - TIME_WORDS == {"start"}
        ]
        for end_points, end in [*ends, *restarts]:
            times = with_clocks(TimeColumns(start_points + end_points, start, end=end), free, chosen)
            if end is None or (end is not start and min(start_points, end_points) > OWN_NAME - SLIGHT):
                yield times
            elif end is not start and not (end_points < GOOD and _is_day_of(times, end)):
                in_order = share_in_order(start.moments, end.moments)
                is_backwards = in_order is not None and in_order < IN_ORDER and end.size >= ROWS_FOR_A_RULE
                yield replace(times, points=times.points + _agreement(times, durations) - SURE * is_backwards)


def _agreement(times: TimeColumns, durations: list[Profile]) -> float:
    """Return a bonus for start and end columns whose difference matches one of the `durations` columns.

    The bonus is larger if that column's header speaks of the stop or the failure, and not just the repair.
    """
    return max(
        (
            HINT + SLIGHT * bool(column.concepts & {"stop", "failure"})
            for column in durations
            if (share_matching(times.lengths, column) or 0) > AGREEING
        ),
        default=0,
    )


def _fallback(times: TimeColumns, rest: list[Profile]) -> Profile | None:
    """Return a second date column to use where a log's start is empty, if the start is often empty.

    In a log with ends, a row with neither start nor end is a job not yet begun, and needs no date. If hardly
    any row has both, a row with only an end may close an earlier stop, so there is no fallback.
    """
    start, end = times.start, times.end
    lacking = [row for row, cell in enumerate(start.cells) if not cell and (not end or end.cells[row])]
    has_whole_rows = not end or sum(map(all, zip(start.cells, end.cells, strict=True))) > FEW * start.size
    if (
        len(lacking) <= FEW * len(start.cells)
        or not has_whole_rows
        or header_points("start", start.header) >= OWN_NAME
    ):
        return None
    others = (column for points, column in date_candidates("start", rest, {}) if points >= HINT)
    return next(
        (
            column
            for column in others
            if sum(bool(column.cells[row]) for row in lacking) > HALF * len(lacking)
        ),
        None,
    )


def _doubt_of_start(guesses: list[TimeColumns]) -> ColumnDoubt | None:
    best = guesses[0]

    # With no end, only the day matters to the figures.
    def days(times: TimeColumns) -> list[object]:
        return [start and (start if best.is_timed else start.date()) for start in times.starts]

    rivals = [
        times for times in guesses if best.points - times.points < CLOSE and times.start is not best.start
    ]
    rivals = [times for times in rivals if share_differing(days(best), days(times)) > FEW]
    # A log's only date column will do as the start, even if it says when the work was finished.
    is_only_one = len({times.start for times in guesses}) == 1 and not best.start.concepts & {
        "forecast",
        "other_day",
        "edited",
    }
    if not rivals and (
        header_points("start", best.start.header) >= HINT - SLIGHT / 2
        or (is_only_one and best.start.concepts)
    ):
        return None
    return offer("start", (times.start for times in guesses))


def _doubt_of_end(guesses: list[TimeColumns], rest: list[Profile], has_length: bool) -> ColumnDoubt | None:
    best = guesses[0]
    if best.end:
        alike = [
            times
            for times in guesses
            if times.start is best.start and times.end and times.end is not best.end
        ]
        rivals = [
            times.end
            for times in alike
            if best.points - times.points < CLOSE and share_differing(best.lengths, times.lengths) > FEW
        ]
        return offer("end", [best.end, *rivals]) if rivals else None
    if has_length:
        return None
    # A later date whose header does not say what it is could be the end.
    later = [
        column
        for column in rest
        if column.date_share > MOST
        and not column.concepts & {"reported", "edited"}
        and (share_in_order(best.start.moments, column.moments) or 0) > NEARLY_ALL
        and share_differing(best.start.moments, column.moments) > FEW
    ]
    if not any(header_points("end", column.header) > -FAIR for column in later):
        return None
    later.sort(
        key=lambda column: ("forecast" in column.concepts, header_points("end", column.header) <= -FAIR)
    )
    return offer("end", [*later[: MOST_OFFERED - 1], None])


def _is_day_of(times: TimeColumns, moments: Profile) -> bool:
    """Whether a log's start column holds only the date part of the timestamps in the column `moments`."""
    start = times.start
    return (
        moments.has_times
        and not (start.has_times or times.start_time)
        and repeats_start(start, moments.moments)
    )
