"""Judging what an uploaded column is about, such as a supplier or a fault, by its header and its cells."""

import re
from collections.abc import Sequence
from functools import cache

from fleetready.domain.data.kept_columns import Role
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.concepts import UNKNOWN, concepts_of

_OUTCOME = {"status", "priority", "cost", "duration", "delay", "wait", "limit", "time_unit", "closed"}
_OUTCOME |= {"stop", "labour", "total", "count", "restored", "edited", "statistic", "forecast"}
_FAULT = {"failure", "cause", "remedy", "system", "text", "event", "technical", "order"}
_CALENDAR = {"date", "time", "year", "month", "week", "other_day"}


def role_of(header: str, cells: Sequence[str]) -> Role:
    """Return what a column is about, such as a supplier or a fault. `cells` are its distinct values."""
    concepts = concepts_of(header)
    if _has_word("supplier", header) and not concepts & _FAULT:
        return "supplier"
    if _has_word("person", header) or concepts & {"person", "workshop"}:
        # Who approves or closes a work order depends on the job's size, so it is an outcome and not a cause.
        return "outcome" if "edited" in concepts else "person"
    if header.startswith("(") or concepts & _CALENDAR or _has_word("calendar", header):
        return "calendar"
    if concepts & _FAULT or concepts - {"type", "id", "name"} in ({"component"}, {"work"}, {"repair"}):
        return "fault"
    # A bare "Type" or "Code" on a stop is that of the stop.
    if (
        concepts in ({"type"}, {"id"})
        or concepts - {UNKNOWN} == {"type", "work"}
        or _has_word("fault", header)
    ):
        return "fault"
    is_graded = 2 * sum(_has_word("outcome_cell", cell) for cell in cells) > len(cells)
    if "component" in concepts and "cost" not in concepts:  # such as a part's condition: new or used
        return "other"
    return "outcome" if concepts & _OUTCOME or _has_word("outcome", header) or is_graded else "other"


def _has_word(role: str, text: str) -> bool:
    return bool(_pattern(role).search(" ".join(lexicon.tokens(text))))


@cache
def _pattern(role: str) -> re.Pattern[str]:
    entries = (lexicon.fold(entry).replace("*", r"\w*") for entry in lexicon.section("roles")[role])
    return re.compile(rf"\b({'|'.join(entries)})\b")
