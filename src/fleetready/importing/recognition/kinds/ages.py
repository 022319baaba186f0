"""Deciding whether a table's hours are the lives of single parts, or each machine's age at its failures."""

import math
from itertools import pairwise

from fleetready.importing.recognition.evidence.doubts import ColumnDoubt, FieldHeaders
from fleetready.importing.recognition.evidence.profiles import profile_columns
from fleetready.importing.recognition.log.logs import LogGuess
from fleetready.importing.table import Table

_BY_CHANCE = 0.05  # suspect ages if unsorted lives would rise on every machine with less than this chance


def guess_lives_or_ages(table: Table, columns: FieldHeaders) -> LogGuess:
    """Return the columns of a table of part lives, adding `machine_age` if its hours are machines' ages.

    Hours that rise from row to row on every machine may be ages, or sorted lives. They are taken as ages if
    each machine's last row, and no other, has the outcome that marks the end of observation. Otherwise the
    result has a question for the user.
    """
    if not all(columns.get(name) for name in ("machine", "hours")):
        return LogGuess(columns)
    profiles = {column.header: column for column in profile_columns(table)}
    (header,) = columns["hours"]
    names = [profiles[name].keys for name in (*columns["machine"], *columns.get("component", ()))]
    outcomes = profiles[columns["failed"][0]].keys if columns.get("failed") else [None] * len(table.sample)
    rows: dict[tuple[str | None, ...], list[tuple[float, str | None]]] = {}
    for *part, age, outcome in zip(*names, profiles[header].numbers, outcomes, strict=True):
        if age is not None and all(part):
            rows.setdefault(tuple(part), []).append((age, outcome))
    rises = all(earlier[0] <= later[0] for own in rows.values() for earlier, later in pairwise(own))
    log_chance = -sum(math.lgamma(len(set(own)) + 1) for own in rows.values())
    if not rises or log_chance > math.log(_BY_CHANCE):
        return LogGuess(columns)
    last = {own[-1][1] for own in rows.values()}
    if (
        len(rows) > 1
        and len(last) == 1
        and all(row[1] not in last for own in rows.values() for row in own[:-1])
    ):
        return LogGuess(columns | {"machine_age": (header,)})
    guesses: list[FieldHeaders] = [{"hours": (header,), "machine_age": ages} for ages in ((header,), ())]
    return LogGuess(columns, [ColumnDoubt("hours", guesses)])
