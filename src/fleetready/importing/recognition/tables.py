"""Choosing which of a file's tables to import, and by which mapping."""

from collections.abc import Sequence
from datetime import date

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.messages import Message, Text
from fleetready.domain.phrases import paragraph, quoted_list
from fleetready.importing.layouts.tables import Source
from fleetready.importing.recognition.columns import missing_fields
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.profiles import profile_columns
from fleetready.importing.recognition.proposing import propose, require_complete
from fleetready.importing.table import Table
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.store.memory import Memory

MappedTable = tuple[Table, ColumnMapping]


_CORE = ({"machine"}, {"start"}, {"end", "end_time", "downtime_hours"})

_MOSTLY, _UNLIKELY = 0.5, 0.1


def recognise_tables(source: Source, options: ColumnMapping, memory: Memory) -> list[MappedTable]:
    """Return the tables to import, each with its mapping. The source's notes tell of the others.

    A question on the main log is asked. If nothing can be read, the refusal is that of the closest table.
    """
    proposed: list[MappedTable] = []
    refusals: list[tuple[Table, ColumnMapping | None, FleetError]] = []
    for table in source.tables:
        try:
            proposed.append(
                (table, propose(table, source.name, options, memory.mappings.get(table.signature)))
            )
        except FleetError as refusal:
            refusals.append((table, None, refusal))
    main, mapped = main_log(proposed), []
    for table, mapping in proposed:
        try:
            require_complete(table, mapping)
            if not options.sheets and (reason := why_left_out((table, mapping), main)):
                raise FleetError(reason)
            mapped.append((table, mapping))
        except FleetError as refusal:
            if main and table is main[0]:
                raise _about(table, source, refusal) from None
            refusals.append((table, mapping, refusal))
    if not mapped:
        closest, _, closest_refusal = max(
            refusals, key=lambda each: (len(each[1].columns) if each[1] else 0, each[0].rows)
        )
        raise _about(closest, source, closest_refusal)
    for table, _, why in refusals:
        because = why.problem if isinstance(why, OptionError) else why.message
        source.notes.append(
            paragraph(
                Message("The sheet {sheets} was left out.", sheets=quoted_list(table.sheets)),
                because if len(table.headers) > 1 and table.sample else None,
            )
        )
    return mapped


def main_log(proposed: Sequence[MappedTable]) -> MappedTable | None:
    """Return the log with the most records.

    One whose machine is in doubt counts for less, and so does one that may list trips or refuellings.
    """
    logs = [
        (table, mapping)
        for table, mapping in proposed
        if mapping.kind == "log" and not missing_fields(LOG, mapping.columns, mapping.constants)
    ]
    named = [log for log in logs if not any(doubt.field == "machine" for doubt in log[1].doubts)]
    has_other_kinds = any(
        mapping.kind != "log"
        and not missing_fields(KINDS[mapping.kind or "log"], mapping.columns, mapping.constants)
        for _, mapping in proposed
    )

    def records(log: MappedTable) -> float:
        table, mapping = log
        doubt = (1 if log in named else _MOSTLY) * (1 if _speaks_of_repairs(table) else _UNLIKELY)
        return (
            doubt * table.rows * len(table.values(mapping.columns["start"][-1])) / max(len(table.sample), 1)
        )

    return max(named if has_other_kinds and not named else logs, key=records, default=None)


def _speaks_of_repairs(table: Table) -> bool:
    words = (concepts_of(text) for text in (*table.sheets, *table.headers))
    return any(concepts & {"failure", "stop", "repair", "workshop"} for concepts in words)


def why_left_out(candidate: MappedTable, main: MappedTable | None) -> Text | None:
    """A further log sheet is read only if it says as much as the main one, of other jobs."""
    if main is None or candidate[0] is main[0] or candidate[1].kind != "log":
        return None
    sheet = quoted_list(main[0].sheets)
    if any(fields & set(main[1].columns) and not fields & set(candidate[1].columns) for fields in _CORE):
        return Message(
            "It lacks columns that the main sheet, {sheet}, has. Read it too with --sheet.", sheet=sheet
        )
    own, others = _machine_days(candidate), _machine_days(main)
    if not (own and others):
        return None
    names, days = {name for name, _ in others}, sorted(day for _, day in others)
    alongside = [name for name, day in own if name in names and days[0] <= day <= days[-1]]
    is_same_form = len(set(candidate[1].headers) & set(main[1].headers)) > _MOSTLY * len(candidate[1].headers)
    if len(own & others if is_same_form else alongside) >= _MOSTLY * len(own):
        return Message(
            "It is about the same machines and time as the main sheet, {sheet}. Read it too with --sheet.",
            sheet=sheet,
        )
    if _speaks_of_repairs(main[0]) and not _speaks_of_repairs(candidate[0]):
        return Message("Neither its name nor its headers speak of repairs. Read it too with --sheet.")
    return None


def _machine_days(log: MappedTable) -> set[tuple[str, date]]:
    table, mapping = log
    columns = {column.header: column for column in profile_columns(table)}
    names = (
        columns[mapping.columns["machine"][0]].keys
        if "machine" in mapping.columns
        else [""] * len(table.sample)
    )
    starts = columns[mapping.columns["start"][0]].moments
    return {(name or "", start.date()) for name, start in zip(names, starts, strict=True) if start}


def _about(table: Table, source: Source, refusal: FleetError) -> FleetError:
    if len(source.tables) > 1:
        refusal.name_file(Message("Sheet {sheets}", sheets=quoted_list(table.sheets)))
    return refusal
