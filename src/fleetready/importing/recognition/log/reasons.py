"""Finding the columns whose values may show that some rows are not breakdowns, whatever their headers."""

from collections.abc import Collection

from fleetready.importing.recognition.evidence.doubts import FieldHeaders
from fleetready.importing.recognition.evidence.profiles import (
    FEW,
    HALF,
    NEARLY_ALL,
    ROWS_FOR_A_RULE,
    Profile,
    profile_columns,
)
from fleetready.importing.recognition.evidence.relations import share_determined
from fleetready.importing.table import REASON_HEADER, Table
from fleetready.importing.vocabulary import lexicon

_MAY_TELL = ("kind", "cause", "still_down", "note", "remedy", "component")  # searched, with unused columns
_TELLING_CONCEPTS = {"cause", "status", "type", "failure", "stop", "delay", "event"}
_OTHER_CONCEPTS = {"person", "shift", "site", "place", "priority", "month", "week", "year", "workshop"}
_A_LIST, _A_FEW = 60, 12  # limits on a column's number of distinct values


def kind_of_work_candidates(table: Table, columns: FieldHeaders) -> tuple[list[str], list[str]]:
    """Return the headers of a log's columns that seem to say which rows are breakdowns, and those that might.

    Only columns of words or codes count. The kind-of-work column leads, and the rest are likeliest first.
    """
    taken = {header for name, headers in columns.items() if name not in _MAY_TELL for header in headers}
    profiles = {column.header: column for column in profile_columns(table)}
    machine = [profiles[header] for header in columns.get("machine", ()) if header in profiles]
    named = (*columns.get("cause", ()), *columns.get("still_down", ()))
    signs = {
        header: _signs(column, named)
        for header, column in profiles.items()
        if header not in (*taken, REASON_HEADER, *columns.get("kind", ())) and _holds_words(column, machine)
    }
    ranked = sorted(signs, key=lambda header: (-signs[header], profiles[header].distinct))
    likely = [header for header in ranked if signs[header] >= 1]
    return [*columns.get("kind", ()), *likely], [header for header in ranked if 0 <= signs[header] < 1]


def _holds_words(column: Profile, machine: list[Profile]) -> bool:
    """Whether a log column holds words or a few codes, and is not just a fixed property of each machine."""
    if column.distinct < 2 and not (column.distinct and column.filled < HALF):
        return False
    is_coded = column.distinct <= _A_FEW and bool(column.concepts & _TELLING_CONCEPTS)
    if max(column.date_share, column.clock_share) > HALF or (column.duration_share > HALF and not is_coded):
        return False
    has_repeats = bool(machine) and column.size - machine[0].distinct >= ROWS_FOR_A_RULE
    return not (has_repeats and column.filled > HALF and share_determined(machine, column) > NEARLY_ALL)


def _signs(column: Profile, named: Collection[str]) -> float:
    is_a_list = column.distinct <= _A_LIST or column.distinct < FEW * column.size
    if not is_a_list:
        return float(column.header in named)
    repeats = column.distinct < column.size
    others = sum(rows for meaning, rows in column.meanings.items() if meaning not in (None, "failure"))
    has_statuses = any(lexicon.understand("status", text) for text in column.counts)
    return (
        (column.header in named or bool(column.concepts & _TELLING_CONCEPTS))
        + repeats * (bool(others) + others / column.size + has_statuses + HALF)
        - 2 * bool(column.concepts & _OTHER_CONCEPTS)
        - HALF * ("component" in column.concepts)
    )
