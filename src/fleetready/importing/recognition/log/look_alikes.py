"""Finding a log's unused columns that look like a kind of work, an end or a downtime, to warn the user."""

from collections.abc import Callable
from functools import partial

from fleetready.importing.recognition.evidence.clues import GOOD, SLIGHT, header_points
from fleetready.importing.recognition.evidence.doubts import FieldHeaders
from fleetready.importing.recognition.evidence.profiles import HALF, MOST, Profile
from fleetready.importing.recognition.evidence.relations import share_determined
from fleetready.importing.recognition.log.kinds_of_work import names_planned_or_outside


def look_alikes(
    columns: FieldHeaders, chosen: FieldHeaders, machine: list[Profile], unused: list[Profile]
) -> dict[str, str]:
    """Map the header of each `unused` log column to the field it resembles: kind of work, end or downtime.

    Fields whose columns the user has `chosen` are skipped.
    """
    has_end = columns.get("end") or columns.get("end_time")
    tests: dict[str, Callable[[Profile], bool]] = (
        {} if has_end else {"downtime_hours": _is_like_downtime, "end": _is_like_end}
    )
    if not columns.get("kind"):
        tests["kind"] = partial(_is_like_kinds, machine=machine)
    return {
        column.header: name
        for name, test in tests.items()
        for column in unused
        if name not in chosen and column.size and test(column)
    }


def _is_like_downtime(column: Profile) -> bool:
    is_named = header_points("downtime_hours", column.header) > 0 or "mean_repair" in column.concepts
    return is_named and column.duration_share > HALF


def _is_like_end(column: Profile) -> bool:
    return max(column.date_share, column.clock_share) > HALF and header_points("end", column.header) > -SLIGHT


def _is_like_kinds(column: Profile, machine: list[Profile]) -> bool:
    return (
        column.could_be_names
        and 1 < column.distinct < HALF * column.size
        and (
            header_points("kind", column.header) >= GOOD
            or (column.concepts == {"type"} and share_determined(machine, column) < MOST)
            or (names_planned_or_outside(column) and column.meanings[None] < HALF * column.size)
        )
    )
