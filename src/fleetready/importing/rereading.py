"""Changing how past uploads are interpreted, or undoing a change, and updating the records to match."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import labelled, listing, quoted_list
from fleetready.importing.farm_clocks import adopt_zones, follow_zones
from fleetready.importing.following import MappingChange, reparse_layout
from fleetready.importing.importer import naming, without_dropped
from fleetready.importing.keeping import completed_mapping
from fleetready.importing.kept_tables import header_indexes, kept_source, sheets_of_import
from fleetready.importing.layouts.tables import Source
from fleetready.importing.parsing.tables import ParsedTable, parse_tables, require_answers
from fleetready.importing.parsing.word_fields import word_in
from fleetready.importing.recognition.mapping import ANY_WORD, IGNORE, UNSAID, ColumnMapping
from fleetready.importing.recognition.options import require_known
from fleetready.importing.recognition.tables import MappedTable, recognise_tables
from fleetready.importing.report import ImportReport
from fleetready.importing.storing import BeforeCommit, Reports
from fleetready.store.changes import Change, changing, take_back, undoing
from fleetready.store.entries.settings import stored_zones
from fleetready.store.file.sql import Connection, scratch_database
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.corrections import count_effects
from fleetready.store.matching.merging import note_records
from fleetready.store.sheets.memory import Memory, recall
from fleetready.store.sheets.sources import (
    ORIGIN_COLUMNS,
    KeptSheet,
    kept_sheets,
    layouts_affected_by_undo,
    may_use,
    put_sheets,
    remember_layout,
    rows_of,
    stored_layouts,
)


def reread(
    workspace: Workspace, import_id: int, options: ColumnMapping, dry_run: bool = False
) -> list[ImportReport]:
    """Import a past upload's stored rows again with other options, as one change, and return the reports."""
    with temporary_folder() as work:
        source, memory = kept_source(workspace, import_id, work), recall(workspace)
        with naming(source.name):
            source = without_dropped(source, memory)
            mapped = recognise_tables(source, options, memory)
            return reread_tables(workspace, import_id, source, mapped, memory, dry_run, options)


def reread_tables(
    workspace: Workspace,
    import_id: int,
    source: Source,
    mapped: Sequence[MappedTable],
    memory: Memory,
    dry_run: bool = False,
    answers: ColumnMapping | None = None,
    look: BeforeCommit | None = None,
) -> list[ImportReport]:
    """Save new column mappings for a past import's tables, update the records, and return the reports.

    The choice of columns, and which cell values mean failure or planned work, apply to every upload with the
    same headers. Settings for one file, such as its farm or its sheets, apply to this import and to other
    uploaded versions of the same sheet.
    """
    with scratch_database() as db:
        parsed = parse_tables(db, mapped, memory)
        require_answers(parsed, bool(look))
        with changing(workspace, _description(source.name, parsed, memory), "meaning", db, dry_run) as change:
            if not (sheets := sheets_of_import(db, import_id)):
                raise FleetError(Message("Change {change_id} has already been undone.", change_id=import_id))
            adopt_zones(change, parsed)
            reports, layouts = Reports(change, source), stored_layouts(db)
            read = {table.table.layout: table for table in parsed}
            for key in dict.fromkeys(sheet.layout for sheet in sheets):
                before = ColumnMapping.from_layout(layouts[key]) if key in layouts else ColumnMapping()
                after = completed_mapping(read[key]) if key in read else before
                own = [sheet for sheet in sheets if sheet.layout == key]
                changed = [new for sheet in own if (new := _read_as(sheet, read.get(key), after)) != sheet]
                if changed:
                    put_sheets(change, changed)
                if after.kind:
                    remember_layout(change, key, after.to_layout())
                for checked, merged in reparse_layout(
                    change, key, MappingChange(before, after), [sheet.id for sheet in changed]
                ):
                    reports.add(checked, merged)
                    if after.kind == "log":
                        note_records(db, merged.first_id)
            found = reports.close(None if dry_run else change.id, answers, parsed)
            if look:
                look(db)
    return found


def _description(file: str, tables: Sequence[ParsedTable], memory: Memory) -> Text:
    """Return the history's label for reinterpreting a file, naming the fields whose mapping changed."""
    fields = [
        table.kind[name].noun
        for table in tables
        if (layout := memory.layouts.get(table.table.layout or ""))
        for name in sorted(MappingChange(ColumnMapping.from_layout(layout), completed_mapping(table)).touched)
        if name in table.kind
    ]
    said = Message("Read {file} anew", file=file)
    return labelled(said, listing(fields)) if fields else said


def _read_as(sheet: KeptSheet, parsed: ParsedTable | None, mapping: ColumnMapping) -> KeptSheet:
    """Return an uploaded sheet with its import settings, such as farm or units, updated from `mapping`.

    Settings that the new column mapping does not change stay as they are.
    """
    is_read = parsed is not None and sheet.sheet in {origin.sheet for origin in parsed.table.origins}
    noted = dict(sheet.reading) | {"is_read": is_read}
    if is_read != sheet.is_read or mapping.sheets:
        noted["is_chosen"] = True
    if parsed and is_read:
        before, after = ColumnMapping().for_file(parsed.table.noted).of_one_file, mapping.of_one_file
        noted |= {
            name: after.get(name)
            for name in before | after
            if before.get(name) != after.get(name) or not sheet.is_read
        }
    return replace(sheet, reading={name: value for name, value in noted.items() if value})


def set_meaning(workspace: Workspace, header: str, value: str, meaning: str, dry_run: bool = False) -> int:
    """Set what a value under a header means, such as planned work, in all uploaded logs that have it.

    Return how many records are added, changed or removed as a result.
    """
    require_known(ColumnMapping(meanings={header: {value: meaning}}))
    key = name_key(word_in(value))
    title = (
        Message("left out") if meaning == IGNORE else MEANING_TITLES.get(meaning, Message("as by default"))
    )
    description = Message("“{word}” under “{header}”: {meaning}", word=value, header=header, meaning=title)
    if not workspace.path.exists():
        raise FleetError(
            Message("There is no workspace at {path} yet. Import a file first.", path=workspace.path)
        )
    with changing(workspace, description, "meaning", dry_run=dry_run) as change:
        layouts, come_back = stored_layouts(change.db), 0
        for layout, own_header in _layouts_with(change, header, value).items():
            before = ColumnMapping.from_layout(layouts[layout])
            name = next(iter(header_indexes(list(before.meanings), [own_header])), own_header)
            said = {
                each: meant
                for each, meant in (before.meanings.get(name, {}) | {key: meaning}).items()
                if meant != UNSAID
            }
            after = replace(
                before,
                meanings={
                    each: values for each, values in (before.meanings | {name: said}).items() if values
                },
                words={word: meant for word, meant in before.words.items() if word != key},
            )
            outcomes = [
                (checked.parsed.events, merged.counts.added)
                for checked, merged in reparse_layout(change, layout, MappingChange(before, after))
            ]
            come_back += sum(added for _, added in outcomes)
            remember_layout(
                change, layout, replace(after, events=any(events for events, _ in outcomes)).to_layout()
            )
        effects = count_effects(change)
        change.record_counts(added=come_back, updated=effects.changed)
    return come_back + effects.changed + effects.removed


def _layouts_with(change: Change, header: str, value: str) -> dict[str, str]:
    """Find the uploaded log formats (sets of headers) that have `value` in the column `header`.

    Return each format's key, with the header as that format spells it.
    """
    layouts = stored_layouts(change.db)
    sheets = [
        sheet
        for sheet in kept_sheets(change.db)
        if may_use(change.access, sheet.layout)
        and sheet.is_read
        and layouts[sheet.layout].mapping["kind"] == "log"
    ]
    values = kept_values(change.db, sheets, header)
    if not values:
        known = dict.fromkeys(name for sheet in sheets for name in sheet.headers)
        raise FleetError(
            Message(
                "No log has a column “{header}”. The columns are {headers}.",
                header=header,
                headers=quoted_list(known, 30),
            )
            if known
            else Message("No log has its rows kept yet. Upload its file again first.")
        )
    key = name_key(word_in(value))
    having = {
        layout: own
        for (layout, own), texts in values.items()
        if key == ANY_WORD or key in map(name_key, texts)
    }
    if not having:
        found = dict.fromkeys(text for texts in values.values() for text in texts if text)
        raise FleetError(
            Message(
                "No row has {values} under “{header}”. It has {found}.",
                values=quoted_list([value]),
                header=header,
                found=quoted_list(found, 8),
            )
        )
    return having


def known_values(workspace: Workspace, sheets: Sequence[KeptSheet], header: str) -> set[str]:
    """Return the distinct values under a header in some uploaded sheets, with case and spacing normalised."""
    with workspace.reading() as db:
        return {name_key(text) for texts in kept_values(db, sheets, header).values() for text in texts}


def kept_values(db: Connection, sheets: Sequence[KeptSheet], header: str) -> dict[tuple[str, str], list[str]]:
    """Return the distinct values in the column `header` of some uploaded sheets.

    They are grouped by (the key of the sheet's set of headers, `header` as the sheet spells it).
    """
    groups: dict[tuple[str, str, int], list[KeptSheet]] = {}
    values: dict[tuple[str, str], list[str]] = {}
    for sheet in sheets:
        if header in ORIGIN_COLUMNS and header not in sheet.headers:
            values.setdefault((sheet.layout, header), []).append(getattr(sheet, ORIGIN_COLUMNS[header]))
        elif (place := header_indexes([header], sheet.headers).get(header)) is not None:
            groups.setdefault((sheet.layout, sheet.headers[place], place), []).append(sheet)
    for (layout, own, place), group in groups.items():
        texts = db.execute(
            f"SELECT DISTINCT cells[{place + 1}] FROM {rows_of(group)} ORDER BY ALL"
        ).fetchall()
        values.setdefault((layout, own), []).extend(word_in(text) for (text,) in texts)
    return values


def undo(workspace: Workspace, change_id: int) -> dict[str, Any]:
    """Undo any one change to the workspace, not only the latest, and return its entry in the history.

    Rows that were uploaded later are then parsed again by the column mapping that remains.
    """
    with undoing(workspace, change_id) as (change, entry):
        before, keys = stored_layouts(change.db), layouts_affected_by_undo(change)
        zones = stored_zones(change.db)
        take_back(change)
        after = stored_layouts(change.db)
        for key in keys & after.keys():
            old, new = (ColumnMapping.from_layout(each.get(key, after[key])) for each in (before, after))
            if after[key].mapping["kind"] == "log":
                for _ in reparse_layout(change, key, MappingChange(old, new)):
                    pass
        if stored_zones(change.db) != zones:
            follow_zones(change)
    return entry
