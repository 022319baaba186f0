"""Choosing which of a file's tables to import, and which column of each holds which field."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import paragraph, quoted_list
from fleetready.domain.typed.inputs import find_name
from fleetready.importing.layouts.tables import Source
from fleetready.importing.recognition.evidence.profiles import profile_columns
from fleetready.importing.recognition.kinds.columns import date_columns, missing_fields
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.proposing import propose, require_complete
from fleetready.importing.table import Table, not_read
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.store.sheets.memory import Memory
from fleetready.store.sheets.sources import layout_key

MappedTable = tuple[Table, ColumnMapping]


_CORE = ({"machine"}, {"start"}, set(LENGTH_FIELDS))

_MOSTLY, _UNLIKELY = 0.5, 0.1


@dataclass(frozen=True)
class Choice:
    """One table of a file, its column mapping if one was found, and any reason for not importing it."""

    table: Table
    mapping: ColumnMapping | None
    refusal: FleetError | None = None


def recognise_tables(source: Source, options: ColumnMapping, memory: Memory) -> list[MappedTable]:
    """Return the tables to import from the file `source`, each with which of its columns holds which field.

    Notes on skipped tables are added to `source`. Raise a question for the user if the main log's columns are
    in doubt. If no table can be imported, raise the error of the table that came closest.
    """
    wanted, others = choose_tables(source, options, memory)
    for choice in wanted:
        if choice.refusal:
            raise _about(choice.table, source, choice.refusal) from None
    for choice in others:
        table, why = choice.table, choice.refusal
        because = why.problem if isinstance(why, OptionError) else why.message if why else None
        if table.sample:
            hint = None if because else Message("Read it too with --sheet.")
            said = paragraph(not_read(table), (because or hint) if len(table.headers) > 1 else None)
            (source.unread if date_columns(table) else source.notes).append(said)
    return [(choice.table, choice.mapping) for choice in wanted if choice.mapping]


def choose_tables(
    source: Source, options: ColumnMapping, memory: Memory
) -> tuple[list[Choice], list[Choice]]:
    """Return a file's tables in two lists: those to import, and those to leave out.

    A table to import may still carry an error or a question for the user, as its `refusal`.
    """
    tables, named, declined = _by_sheets(source, options, memory)
    choices = [_propose(table, source, options, memory, tables) for table in tables]
    main = main_log([(choice.table, choice.mapping) for choice in choices if choice.mapping])
    wanted, others = list[Choice](), [Choice(table, None) for table in declined]
    for choice in choices:
        table, mapping, refusal = choice.table, choice.mapping, choice.refusal
        if mapping and not refusal and not named & set(table.sheets):
            reason = why_left_out((table, mapping), main)
            choice = replace(choice, refusal=FleetError(reason) if reason else None)
        is_main = main is not None and table is main[0]
        (wanted if is_main or not choice.refusal else others).append(choice)
    if not wanted:
        closest = max(
            choices, key=lambda each: (len(each.mapping.columns) if each.mapping else 0, each.table.rows)
        )
        return [closest], [choice for choice in others if choice is not closest]
    return wanted, others


def mapping_for(table: Table, file: str, options: ColumnMapping, memory: Memory) -> ColumnMapping:
    """Return a table's column mapping: the user's options, completed from memory or else by guessing.

    `memory` has the mappings of earlier files, and one with the same or similar headers is used.
    """
    if table.layout:
        layout = memory.layouts.get(table.layout)
        kept = ColumnMapping.from_layout(layout).for_file(table.noted) if layout else None
        return propose(table, file, options, kept)
    if layout := memory.layouts.get(layout_key(memory.access, table.signature)):
        return propose(table, file, options, ColumnMapping.from_layout(layout))
    if layout := memory.similar_layout(table.signature):
        earlier = ColumnMapping.from_layout(layout)
        return propose(
            table,
            file,
            options,
            replace(earlier, confirmed=False, left_out=(), only={}, all_rows=None, events=False),
        )
    return propose(table, file, options)


def options_for(table: Table, tables: Sequence[Table], options: ColumnMapping) -> ColumnMapping:
    """Return the user's import options for one table, less columns found only in its file's other tables."""
    lacked = {header for other in tables for header in other.headers} - set(table.headers)
    own = {name: headers for name, headers in options.columns.items() if not lacked & set(headers)}
    return replace(options, columns=own)


def _by_sheets(
    source: Source, options: ColumnMapping, memory: Memory
) -> tuple[list[Table], set[str], list[Table]]:
    """Split an uploaded file's tables by whether the user chose their sheets, now or in an earlier import.

    Return the tables that may be imported, the names of the sheets asked for, and the tables left out. A
    table is left out if the user declined it before, or if it is imported only on request.
    """
    names = [name for table in source.tables for name in table.sheets]
    if named := {find_name(name, names, "sheet") for name in options.sheets}:
        return [table.of_sheets(named) for table in source.tables if named & set(table.sheets)], named, []
    keys = {
        (table.layout or layout_key(memory.access, table.signature), name)
        for table in source.tables
        for name in table.sheets
    }
    is_kept = any(table.layout for table in source.tables)
    earlier = {
        sheet.sheet: sheet.is_read
        for sheet in memory.sheets
        if (sheet.layout, sheet.sheet) in keys and (is_kept or sheet.reading.get("is_chosen"))
    }
    spare = dict.fromkeys((name for table in source.tables if table.is_spare for name in table.sheets), False)
    declined = {name for name, is_read in (spare | earlier).items() if not is_read}
    if not declined or declined >= set(names):
        return source.tables, set(earlier) - declined, []
    return (
        [table.of_sheets(set(names) - declined) for table in source.tables if set(table.sheets) - declined],
        set(earlier) - declined,
        [table.of_sheets(declined) for table in source.tables if declined & set(table.sheets)],
    )


def _propose(
    table: Table, source: Source, options: ColumnMapping, memory: Memory, tables: list[Table]
) -> Choice:
    mapping = None
    if options.sheets:
        options = options_for(table, tables, options)
    try:
        mapping = mapping_for(table, source.name, options, memory)
        require_complete(table, mapping)
    except FleetError as refusal:
        return Choice(table, mapping, refusal)
    return Choice(table, mapping)


def main_log(proposed: Sequence[MappedTable]) -> MappedTable | None:
    """Return the table that is a file's main log: of those recognised as logs, the one with the most records.

    A log counts for less if its machine column is in doubt, or if neither its sheet's name nor its headers
    mention repairs, since it may list trips or refuellings.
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
    """Return the reason for not importing a second log from the file of the `main` one, or None.

    The second log is imported only if it has the main log's essential columns and lists different repairs.
    """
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
    columns = {column.header: column for column in profile_columns(table.with_origins(mapping.headers))}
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
