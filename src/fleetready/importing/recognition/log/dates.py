"""Guessing which columns could hold the dates of a log's starts or ends."""

from fleetready.domain.kinds import EARLIEST_YEAR, LATEST_YEAR
from fleetready.importing.recognition.evidence.clues import (
    GOOD,
    HINT,
    OWN_NAME,
    SLIGHT,
    STRONG,
    TIE_BREAK,
    TIME_WORDS,
    header_points,
)
from fleetready.importing.recognition.evidence.profiles import (
    HALF,
    MOST,
    NEARLY_ALL,
    ROWS_FOR_A_RULE,
    SOME,
    Profile,
    is_yes_or_no,
    profile_columns,
)
from fleetready.importing.recognition.evidence.relations import repeats_start, share_in_order
from fleetready.importing.table import Table
from fleetready.importing.vocabulary.concepts import UNKNOWN
from fleetready.importing.vocabulary.dates import looks_like_epoch
from fleetready.importing.vocabulary.headers import LISTED, header_scores

DATE_PARTS = ("year", "month", "date")  # the concepts of the three columns that a date may be split into
_PART_RANGES = ((EARLIEST_YEAR, LATEST_YEAR), (1, 12), (1, 31))
_MOST_TRIED = 4


def date_candidates(
    name: str, free: list[Profile], chosen: dict[str, Profile | None]
) -> list[tuple[float, Profile]]:
    """Return the likeliest date columns for a log's field `name`, "start" or "end", each with its score."""
    if name in chosen:
        return [(OWN_NAME, column) for column in [chosen[name]] if column]
    points = {column: _points(name, column) for column in free if _holds_dates(name, column)}
    if name == "start":
        points = {column: _unless_written_later(column, points) for column in points}
    return sorted(((each, column) for column, each in points.items()), key=lambda pair: -pair[0])[
        :_MOST_TRIED
    ]


def _holds_dates(name: str, column: Profile) -> bool:
    points = header_points(name, column.header)
    if not column.size:
        return points > GOOD and UNKNOWN not in column.concepts
    if points < HINT:
        return column.date_share >= MOST
    # The header of a Unix timestamp may name its unit, as in "start_ms".
    against = {"id"} if column.share(looks_like_epoch) >= SOME else {"id", "time_unit", "duration"}
    may_be_serials = not column.concepts & against and bool(
        column.concepts & {"date", "time", "start", "end"} or points > STRONG
    )
    # Under a known header, take even unreadable dates, so that their rows are rejected with a reason.
    is_garbled = (
        header_scores(column.header).get(name, 0) >= LISTED
        and max(column.duration_share, column.clock_share, column.share(is_yes_or_no)) < HALF
    )
    return (
        is_garbled or column.date_share + column.yearless_share + may_be_serials * column.serial_share >= SOME
    )


def _points(name: str, column: Profile) -> float:
    points = header_points(name, column.header)
    if not column.size:
        return points - HINT
    is_constant = column.distinct == 1 and column.size > 2 * ROWS_FOR_A_RULE  # the day of the export
    gaps = (1 - column.filled) * (SLIGHT + SLIGHT / 2 * (name == "start"))
    return points + SLIGHT / 4 * column.has_times - HINT * is_constant - gaps - TIE_BREAK * column.place


def _unless_written_later(column: Profile, points: dict[Profile, float]) -> float:
    """Score a date column as a log's start time, lower if its header says it is the date of reporting.

    Such a column ranks below a plain "Date" column whose dates nearly always come earlier.
    """
    if column.concepts - TIME_WORDS - {"order"} != {"reported"}:
        return points[column]
    earlier = [
        points[other]
        for other in points
        if other.concepts <= TIME_WORDS
        and points[other] >= HINT
        and (share_in_order(other.moments, column.moments) or 0) > NEARLY_ALL
        and not repeats_start(other, column.moments)
    ]
    return min(points[column], max(earlier) - SLIGHT) if earlier else points[column]


def date_in_parts(columns: list[Profile]) -> tuple[str, ...]:
    """Return the headers of the year, month and day columns, if no single column has whole start dates."""
    if any(column.date_share > HALF and header_points("start", column.header) >= HINT for column in columns):
        return ()
    named = [
        next((column for column in columns if _is_named_part(column, part)), None) for part in DATE_PARTS
    ]
    side_by_side = (
        three
        for three in zip(columns, columns[1:], columns[2:], strict=False)
        if all(map(_lies_within, three, _PART_RANGES))
        and not any(column.date_share > HALF for column in columns)
    )
    return tuple(column.header for column in (named if all(named) else next(side_by_side, ())) if column)


def _is_named_part(column: Profile, part: str) -> bool:
    return (
        bool(column.size)
        and part in column.concepts
        and not column.concepts & {"end", "time_unit", "other_day", "week"}
        and (part == "month" or column.is_whole_numbers)
    )


def _lies_within(column: Profile, limits: tuple[int, int]) -> bool:
    return (
        column.concepts <= {UNKNOWN}
        and column.is_whole_numbers
        and all(limits[0] <= number <= limits[1] for number in column.numbers if number is not None)
    )


def joined_dates(parts: list[Profile]) -> Profile:
    """Return statistics of the dates made by joining a file's year, month and day columns (`parts`)."""
    rows = [
        ["-".join(cell or "" for cell in cells)]
        for cells in zip(*(part.cells for part in parts), strict=True)
    ]
    return profile_columns(Table(["date"], rows, query="", description=""))[0]
