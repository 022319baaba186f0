"""Updating the records when a column mapping changes, by parsing the stored rows of past uploads again."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fleetready.domain.kinds import KINDS
from fleetready.domain.text.names import name_key
from fleetready.importing.checking.rows import CheckedTable, check_rows
from fleetready.importing.keeping import read_alike
from fleetready.importing.kept_tables import kept_table
from fleetready.importing.parsing.tables import ParsedTable, parse_tables
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.proposing import with_own_headers
from fleetready.importing.vocabulary import lexicon
from fleetready.store.changes import Change
from fleetready.store.file.sql import ROW, Connection, SqlFile, scalar
from fleetready.store.matching.corrections import EVERY_CASE, NEW
from fleetready.store.matching.following import MergeReason
from fleetready.store.matching.log_fields import aspect_of
from fleetready.store.matching.merging import Merged, clear_links, merge_log
from fleetready.store.matching.waiting import among, take_place_of_other, unmark
from fleetready.store.sheets.memory import Memory, recall_within
from fleetready.store.sheets.sources import (
    KeptSheet,
    dropped_headers,
    keep_register_cells,
    kept_sheets,
    put_sheets,
    rows_of,
    stored_layouts,
)
from fleetready.store.tables import merge_rows

_sql = SqlFile(__file__)


@dataclass(frozen=True)
class MappingChange:
    """How the columns of files with one set of headers are interpreted, before and after an edit.

    `moves_clocks` is set if time zones changed.
    """

    before: ColumnMapping
    after: ColumnMapping
    moves_clocks: bool = False

    @property
    def fields(self) -> set[str]:
        """The fields, such as "start", that an edit has mapped to different columns of the uploaded files."""
        before, after = (
            {name: list(map(lexicon.compact, headers)) for name, headers in each.columns.items()}
            for each in (self.before, self.after)
        )
        return {name for name in before | after if before.get(name) != after.get(name)}

    @property
    def touched(self) -> set[str]:
        """The names of the record fields that may change now that a file's columns are interpreted anew.

        Fields that change together share one name, such as "end" for both the end date and the end time.
        """

        def of_kinds(mapping: ColumnMapping) -> object:
            meanings = {lexicon.compact(header): said for header, said in mapping.meanings.items()}
            return (
                mapping.kind,
                meanings,
                mapping.words,
                mapping.other_words,
                bool(mapping.reads_notes),
                mapping.zero,
            )

        return {
            *map(aspect_of, self.fields),
            *(["kind"] if of_kinds(self.before) != of_kinds(self.after) else []),
        }


def reparse_layout(
    change: Change,
    layout: str,
    shift: MappingChange,
    read_otherwise: Collection[int] = (),
    changed_rows: Collection[int] = (),
) -> Iterator[tuple[CheckedTable, Merged]]:
    """Parse again all uploaded rows with one set of headers, as now interpreted, and update their records.

    Yield each checked table with the outcome of storing it. `read_otherwise` are the ids of the sheets whose
    settings, such as their farm, have changed. `changed_rows` are the ids of uploaded rows that now belong to
    another record.
    """
    sheets = [sheet for sheet in kept_sheets(change.db) if sheet.layout == layout]
    if shift.fields:
        sheets = [
            sheet if sheet.id in read_otherwise else _for_other_columns(sheet, shift) for sheet in sheets
        ]
        put_sheets(change, sheets)
    is_log = shift.after.kind == "log"
    unread = rows_of([sheet for sheet in sheets if not (is_log and sheet.is_read)])
    change.retire("records", f"SELECT record FROM {unread} WHERE is_shared IS NOT true")
    uploads = _sql("changes_of_sheets", sheets=[0, *(sheet.id for sheet in sheets)])
    if sheets and shift.before.kind not in ("log", None):
        put_sheets(change, sheets)
        for name in (KINDS[shift.before.kind].table, "register_cells"):
            change.retire(name, f"SELECT id FROM {name} WHERE change_id IN ({uploads})")
            change.db.execute(_sql("put_back_replaced", table=name, changes=uploads, change=change.id))
    memory = recall_within(change.db, change.access)
    for group, parsed, placing in parse_kept(change.db, sheets, replace(shift.after, events=False), memory):
        checked = check_rows(parsed, placing)
        if is_log:
            is_changed = any(sheet.id in read_otherwise for sheet in group)
            yield checked, _merge(change, checked, shift, is_changed, changed_rows)
        else:
            later = f"old.change_id > {group[0].upload} AND old.change_id NOT IN ({uploads})"
            yield checked, merge_table(change, checked, spared=f"{later} AND old.change_id <> {change.id}")


def parse_kept(
    db: Connection,
    sheets: Sequence[KeptSheet],
    mapping: ColumnMapping,
    memory: Memory,
    only: Collection[int] = (),
) -> Iterator[tuple[list[KeptSheet], ParsedTable, Memory]]:
    """Parse the stored rows of uploaded sheets again, joining the sheets with like settings into one table.

    Yield each group of sheets, its parsed table, and `memory` updated with the farm of each of its machines.
    """
    for group in _groups([sheet for sheet in sheets if sheet.is_read], mapping.kind == "log"):
        table = kept_table(db, group, only)
        if table.rows:
            noted = {name: value for sheet in group for name, value in sheet.reading.items()}
            own = with_own_headers(replace(mapping, doubts=(), asks_about_words=False).for_file(noted), table)
            placing = _with_farms_of(db, group, memory)
            yield group, parse_tables(db, [(table, own)], placing)[0], placing


def answer_similar(change: Change, rows: Sequence[Mapping[str, Any]], answer: str) -> None:
    """Apply the user's decision on whether rows that resemble stored records correct them or are new."""
    records, layouts = [row["record"] for row in rows], stored_layouts(change.db)
    if answer != NEW:
        take_place_of_other(change, records)
    unmark(change, among(records))
    for key in dict.fromkeys(row["layout"] for row in rows):
        mapping = ColumnMapping.from_layout(layouts[key])
        for _ in reparse_layout(
            change, key, MappingChange(mapping, mapping), (), [row["row"] for row in rows]
        ):
            pass


def merge_table(change: Change, checked: CheckedTable, spared: str = "false") -> Merged:
    """Store an uploaded table that is not a log. For a register of machines, also keep its other columns."""
    parsed = checked.parsed
    counts = merge_rows(change, parsed.kind.table, checked.relation, spared=spared)
    if parsed.kind.name == "machines":
        dropped = dropped_headers(change.db)
        named = (*parsed.mapping.columns.get("farm", ()), *parsed.mapping.columns.get("machine", ()))
        headers = [
            name for name in parsed.table.own_headers if name not in named and name_key(name) not in dropped
        ]
        if headers:
            keep_register_cells(
                change,
                checked.relation,
                parsed.cells.loaded,
                {parsed.cells.column(name): name for name in headers},
            )
    return Merged(counts)


def _merge(
    change: Change, checked: CheckedTable, shift: MappingChange, is_changed: bool, rows: Collection[int]
) -> Merged:
    db = change.db
    clear_links(db)
    changed = f"{is_changed} OR kept_id IN {[0, *rows]}"
    db.execute(_sql("link_kept_rows", row=ROW, loaded=checked.parsed.cells.loaded, is_changed=changed))
    occasion = MergeReason(
        True, shift.touched, drops_rejected=bool(shift.fields) or is_changed, moves_clocks=shift.moves_clocks
    )
    merged = merge_log(change, checked.log_rows, {EVERY_CASE: NEW}, occasion=occasion)
    # A row that had no record may now match a record that came from another file.
    if scalar(db, _sql("find_relinked", change=change.id)):
        change.retire("source_rows", "SELECT id FROM relinked")
        db.execute("INSERT INTO source_rows FROM relinked")
    return merged


def _for_other_columns(sheet: KeptSheet, shift: MappingChange) -> KeptSheet:
    """Return a stored uploaded sheet with its settings, such as units, updated for a new choice of columns.

    A field that moved to another column loses its old unit. Settings that the sheet lacks are filled in.
    """
    after, noted = shift.after, dict(sheet.reading)
    for name, said in (("units", after.units), ("usual_units", after.usual_units)):
        kept = {field: unit for field, unit in noted.get(name, {}).items() if field not in shift.fields}
        noted[name] = kept | {field: unit for field, unit in said.items() if field in shift.fields}
    noted["usual_date_order"] = noted.get("usual_date_order") or after.date_order or after.usual_date_order
    noted["usual_decimal"] = noted.get("usual_decimal") or after.decimal or after.usual_decimal
    noted["year"] = noted.get("year") or after.year
    if "downtime_hours" in shift.fields:
        noted["is_rota"] = after.is_rota
    if "machine" not in after.columns:
        noted["constants"] = after.constants | noted.get("constants", {})
    return replace(sheet, reading={name: value for name, value in noted.items() if value})


def _groups(sheets: Sequence[KeptSheet], is_log: bool) -> list[list[KeptSheet]]:
    """Group the sheets of past uploads whose settings, such as units, let them be parsed as one table.

    A log's groups span uploads, since a stop may begin in one upload and end in another.
    """
    groups: list[list[KeptSheet]] = []

    def go_together(one: KeptSheet, other: KeptSheet) -> bool:
        same = ("constants", "separator", "cells_decimal")
        return (
            (is_log or one.upload == other.upload)
            and all(one.reading.get(name) == other.reading.get(name) for name in same)
            and read_alike(one.reading, other.reading)
        )

    for sheet in sheets:
        group = next((own for own in groups if all(go_together(sheet, other) for other in own)), None)
        if group is None:
            groups.append([sheet])
        else:
            group.append(sheet)
    return groups


def _with_farms_of(db: Connection, sheets: Sequence[KeptSheet], memory: Memory) -> Memory:
    """Return the importer's `memory` of each machine's farm, updated from the stored records of `sheets`.

    A row that names no farm then stays on its farm, even if another farm now has a machine of the same name.
    """
    farms: dict[str, dict[str, str]] = {}
    for farm, machine in db.execute(_sql("machines_of_rows", rows=rows_of(sheets))).fetchall():
        farms.setdefault(name_key(machine), {})[name_key(farm)] = farm
    own = {machine: found for machine, found in farms.items() if len(found) == 1}
    return replace(memory, farms_of_machine=memory.farms_of_machine | own)
