"""Guessing a log's column for the kind of work (failure, planned or outside cause), and for job status."""

import re
from collections.abc import Collection

from fleetready.importing.recognition.evidence.clues import (
    FAIR,
    GOOD,
    HINT,
    OWN_NAME,
    SLIGHT,
    STRONG,
    SURE,
    TIE_BREAK,
    header_points,
)
from fleetready.importing.recognition.evidence.profiles import HALF, MOST, NEARLY_ALL, Profile, is_yes_or_no
from fleetready.importing.recognition.evidence.relations import share_changing, share_determined
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.headers import is_done_header

_MOST_WORDS = 40  # a column of kinds or statuses has few values
_FEW_WORDS, _A_CHOICE = 12, 3
_SOME_KNOWN, _MOSTLY_KNOWN = 0.25, 0.4  # the share of rows whose word the vocabulary knows


def choose_kind(
    columns: list[Profile], answered: Collection[str], machine: list[Profile], may_be_events: bool
) -> tuple[Profile | None, bool]:
    """Return the log's column that gives the kind of work, such as failure or planned, or None.

    Also return whether that column lists causes, in which case values that the built-in dictionary lacks mean
    failures. `answered` has the normalised values whose meaning the user has given. `may_be_events` says that
    the log has times of day but no ends, so each row may be a change of a machine's status.
    """
    scored = [
        (_points(column, answered) - TIE_BREAK * column.place, column)
        for column in columns
        if _could_be_kinds(column, answered, machine)
        or (may_be_events and _tells_of_running(column, machine))
    ]
    _, best = max(scored, key=lambda pair: pair[0], default=(0, None))
    return best, best is not None and _lists_reasons(best)


def _lists_reasons(column: Profile) -> bool:
    return header_points("cause", column.header) >= max(header_points("kind", column.header), HINT)


def _known(column: Profile) -> float:
    return 1 - column.meanings[None] / column.size if column.size else 0


def names_planned_or_outside(column: Profile) -> bool:
    return any(lexicon.is_plainly("work", text, ("planned", "outside")) for text in column.counts)


def _is_history(column: Profile) -> bool:
    """Whether a column holds a machine's statuses, some of them running and some stopped."""
    rows = column.meanings
    return (
        bool(rows["running"] and rows["failure"] + rows["planned"] + rows["outside"])
        and _known(column) >= _MOSTLY_KNOWN
    )


def _tells_of_running(column: Profile, machine: list[Profile]) -> bool:
    """Whether a log's column holds a few machine statuses, of which at least one is recognised as running.

    If its words could also be a job's status, such as "released", they must alternate in each machine's rows.
    """
    if (
        not 1 < column.distinct <= _FEW_WORDS
        or _lists_reasons(column)
        or column.concepts & {"text", "person"}
    ):
        return False
    known = lexicon.meanings("work")
    if not any(
        known.get(word) == "running"
        for text in column.counts
        for word in (lexicon.compact(text), *lexicon.tokens(text)[:1])
    ):
        return False
    return (
        not column.share(lambda text: lexicon.understand("status", text))
        or share_changing(machine, column) > MOST
    )


def _is_a_flag(column: Profile) -> bool:
    """Whether a yes/no column, such as "Planned", gives each row's kind of work.

    Ones and zeros under "Failures" do not: they are a count.
    """
    if not all(map(is_yes_or_no, column.counts)):
        return False
    rows = column.meanings
    is_count = column.number_share > HALF and lexicon.understand("work", column.header) == "failure"
    is_about_more = (
        column.concepts - {"failure", "repair", "forecast", "stop", "work"}
        and len(lexicon.tokens(column.header)) > 1
    )
    return bool((rows["planned"] or rows["running"]) and rows["failure"]) and not (is_count or is_about_more)


def _could_be_kinds(column: Profile, answered: Collection[str], machine: list[Profile]) -> bool:
    """Whether a column could give each row's kind of work, such as failure or planned.

    The vaguer its header, the more of its values must be kinds of work in the built-in dictionary.
    """
    points = header_points("kind", column.header)
    if points >= OWN_NAME or not column.size:
        return points > GOOD
    if _is_a_flag(column):
        return True
    if column.distinct > _MOST_WORDS or not column.could_be_names or column.number_share > HALF:
        return False
    if set(answered) & set(column.keys) or (_is_history(column) and points > -GOOD):
        return True
    if column.share(lambda text: lexicon.understand("status", text)) > HALF:
        return False
    rows, known = column.meanings, _known(column)
    if _lists_reasons(column):
        return names_planned_or_outside(column) or (points >= GOOD and known > 0)
    if points >= STRONG or (points >= GOOD and (known or column.distinct > 1)):
        return True
    if points >= HINT and "type" in column.concepts:  # a bare "Type" or "Category"
        is_mixed = bool(rows["planned"]) and column.distinct <= _FEW_WORDS
        return known >= _SOME_KNOWN or is_mixed or _are_codes_of_events(column, machine)
    if names_planned_or_outside(column) or (rows["planned"] and known > MOST and points >= 0):
        return bool(rows["failure"]) and known >= _MOSTLY_KNOWN and points > -GOOD
    # A choice between "Breakdown" and one or two other things says which rows are breakdowns.
    return (
        1 < column.distinct <= _A_CHOICE
        and points > -GOOD
        and column.filled > MOST
        and _names_failure(column)
    )


def _points(column: Profile, answered: Collection[str]) -> float:
    points = header_points("kind", column.header)
    if points >= OWN_NAME:
        return 2 * OWN_NAME
    if matches := len(set(answered) & set(column.keys)):
        return points + OWN_NAME + matches
    if not column.size:
        return 0
    if _is_a_flag(column):
        return SURE
    known, is_mixed = _known(column), names_planned_or_outside(column)
    # Words that all plainly say "planned" or "unplanned" outweigh any header.
    if points >= 0 and known > NEARLY_ALL and is_mixed and column.meanings["failure"]:
        points = max(points, GOOD + SLIGHT / 2)
    return max(points, -SLIGHT) + HINT * (is_mixed + known + _is_history(column)) - FAIR * (1 - column.filled)


def _are_codes_of_events(column: Profile, machine: list[Profile]) -> bool:
    """Whether a column holds short codes that vary among one machine's rows, and so are not machine types."""
    is_codes = column.share(lambda text: re.fullmatch(r"[A-Z][A-Z\d]{1,3}", text)) > MOST
    return is_codes and column.size >= 2 * column.distinct and share_determined(machine, column) < MOST


def _names_failure(column: Profile) -> bool:
    return any(lexicon.meanings("work").get(lexicon.compact(text)) == "failure" for text in column.counts)


def sets_failures_apart(causes: Profile) -> bool:
    """Whether one of a log's few causes is like "Mechanical fault", so other causes may not be failures."""
    has_a_failure = any(
        lexicon.understand("work", text) == "failure" and len(lexicon.tokens(text)) <= 2
        for text in causes.counts
    )
    return causes.distinct <= _MOST_WORDS and causes.meanings[None] > HALF * causes.size and has_a_failure


def choose_status(columns: list[Profile]) -> Profile | None:
    """Return the log's column that says which repair jobs are closed, whatever its header, or None."""
    for column in sorted(columns, key=lambda column: -header_points("still_down", column.header)):
        if header_points("still_down", column.header) > GOOD:
            return column
        if not column.size or column.distinct > _MOST_WORDS:
            continue
        if is_done_header(column.header) and all(map(is_yes_or_no, column.counts)):
            return column
        is_closed = any(lexicon.understand("status", text) == "closed" for text in column.counts)
        if (
            is_closed
            and column.mean_length < 30
            and column.share(lambda text: lexicon.understand("status", text)) >= 0.5
        ):
            return column
    return None
