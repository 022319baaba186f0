"""Guessing which column of a log says how long a machine stood still."""

from statistics import median

from fleetready.importing.recognition.evidence.clues import (
    CLOSE,
    FAIR,
    GOOD,
    HINT,
    LISTED_POINTS,
    OWN_NAME,
    SLIGHT,
    STRONG,
    SURE,
    TIE_BREAK,
    header_points,
)
from fleetready.importing.recognition.evidence.doubts import MOST_OFFERED, ColumnDoubt, offer
from fleetready.importing.recognition.evidence.profiles import (
    FEW,
    HALF,
    MOST,
    NEARLY_ALL,
    ROWS_FOR_A_RULE,
    SOME,
    Profile,
    is_yes_or_no,
)
from fleetready.importing.recognition.evidence.relations import (
    AGREEING,
    exceeds_log_span,
    repeats_start,
    share_matching,
)
from fleetready.importing.recognition.evidence.time_choices import TimeColumns
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import UNKNOWN
from fleetready.importing.vocabulary.headers import EXACT, header_scores, header_unit

LONGEST_USUAL_REPAIR_HOURS = 200  # under a bare "Hours", larger numbers are a meter's

_USUAL_TALLY = 3
_OF_A_STOP = {"stop", "failure", "repair", "workshop", "delay"}


def ranked_durations(columns: list[Profile], times: TimeColumns) -> list[tuple[float, Profile]]:
    scored = ((_duration_points(column, times), column) for column in columns)
    ranked = sorted(
        ((points - TIE_BREAK * column.place, column) for points, column in scored if points >= HINT),
        key=lambda pair: -pair[0],
    )
    # Small whole numbers under "Stops" are hours only if nothing else could be.
    return [
        (points, column) for points, column in ranked if points > SURE + HINT or not is_tally(column)
    ] or ranked


def _duration_points(column: Profile, times: TimeColumns) -> float:
    points = header_points("downtime_hours", column.header)
    if points >= OWN_NAME or not column.size:
        return points if points > GOOD else 0
    if points <= 0:
        return 0
    numbers = [number for number in column.numbers if number is not None]
    agrees = (share_matching(times.lengths, column) or 0) > AGREEING
    is_meter = (
        not column.concepts & {*_OF_A_STOP, "duration"}
        and header_unit(column.header) in ("hours", None)
        and median(numbers or [0]) > LONGEST_USUAL_REPAIR_HOURS
    )
    is_flag = (
        column.size > ROWS_FOR_A_RULE
        and column.share(is_yes_or_no) > NEARLY_ALL
        and not column.concepts & {"time_unit", "time", "duration"}
    )
    # Beside timestamps, a number that neither matches them nor names its unit adds only a question.
    is_needless = (
        times.is_timed
        and not agrees
        and (points < GOOD or (column.number_share > HALF and not header_unit(column.header)))
    )
    is_no_duration = column.date_share > HALF or (column.duration_share < HALF and points < LISTED_POINTS)
    if (
        is_no_duration
        or is_meter
        or is_flag
        or is_needless
        or (points < GOOD and repeats_start(column, times.starts))
    ):
        return 0
    is_just_time = column.concepts == {"time"} and len(lexicon.tokens(column.header)) == 1
    if is_just_time and column.number_share > MOST:  # plain numbers are no times of day
        points += SLIGHT
    return points + HINT * (agrees - (not any(numbers))) - (1 - column.filled)


def is_tally(column: Profile) -> bool:
    """Whether a column counts failures: small whole numbers under a header like "Stops", not "Downtime"."""
    if header_points("failure_count", column.header) < FAIR:
        return False
    numbers = [number for number in column.numbers if number is not None]
    if not (column.is_whole_numbers and numbers and median(numbers) <= _USUAL_TALLY):
        return False
    # A column that is plainly headed may be filled in only where there was more than one.
    skips_ones = column.filled < HALF and header_scores(column.header).get("failure_count", 0) >= EXACT
    return (min(numbers) <= 1 or skips_ones) and "downtime" not in lexicon.compact(column.header)


def doubt_of_duration(ranked: list[tuple[float, Profile]], times: TimeColumns) -> ColumnDoubt | None:
    if not ranked or times.is_timed:
        return None
    (points, best), *others = ranked
    rivals = [
        column
        for rival_points, column in others
        if points - rival_points < CLOSE
        and max(share_matching(best.numbers, column) or 0, share_matching(column.numbers, best) or 0)
        < 1 - FEW
    ]
    # "Hours" or "Duration" of something unknown may be of anything.
    is_vague = points <= GOOD and UNKNOWN in best.concepts and not best.concepts & _OF_A_STOP
    return offer("downtime_hours", [best, *rivals[: MOST_OFFERED - 2], None]) if rivals or is_vague else None


def doubt_of_overflow(machine: Profile, times: TimeColumns, durations: Profile) -> ColumnDoubt | None:
    """Return a question for the user if a vaguely headed downtime column adds up to more than the log covers.

    Such numbers are more likely to be machines' ages or parts' lives.
    """
    is_vague = header_points("downtime_hours", durations.header) < STRONG
    if is_vague and not times.is_timed and exceeds_log_span(machine, times.starts, durations):
        return offer("downtime_hours", [None, durations])
    return None


def end_is_job_closing(times: TimeColumns, columns: list[Profile]) -> bool:
    """Whether a log's end column says only when each job was closed, and not when the machine ran again.

    That is so if its header says "closed" and the time from start to end disagrees with a downtime column.
    """
    if not times.end or not times.is_timed or "closed" not in times.end.concepts:
        return False
    stated = [
        column
        for column in columns
        if header_points("downtime_hours", column.header) >= STRONG
        and "stop" in column.concepts
        and column.duration_share > MOST
    ]
    shares = [share for column in stated if (share := share_matching(times.lengths, column)) is not None]
    return bool(shares) and max(shares) < SOME
