"""Saving a file's raw rows in the workspace, and finding earlier uploads of the same sheets."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

from fleetready.domain.text.names import name_key
from fleetready.importing.checking.rows import CheckedTable
from fleetready.importing.kept_tables import header_indexes
from fleetready.importing.parsing.cells import load_cells
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.importing.recognition.kinds.columns import match_columns
from fleetready.importing.recognition.log.logs import guess_log_columns
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.table import REASON_HEADER, Table
from fleetready.store.changes import Change
from fleetready.store.matching.copies import EarlierSheets, Upload, UploadComparison
from fleetready.store.matching.log_fields import aspect_of
from fleetready.store.matching.merging import clear_links, next_id
from fleetready.store.sheets.sources import KeptSheet, has_grown_from, kept_sheets, layout_key, next_sheet_id

_SET_ASIDE = "SELECT row FROM repeats UNION ALL SELECT row FROM held"
_NOT_REJECTED = "SELECT *, false AS is_rejected FROM ({})"


def completed_mapping(parsed: ParsedTable) -> ColumnMapping:
    """Return a table's column mapping, completed with what parsing found, such as units and date order.

    Fields that were recognised but are not mapped are listed as left out.
    """
    table, mapping, learned = parsed.table, parsed.mapping, dict(parsed.cells.learned)
    recognised = (
        guess_log_columns(table, mapping.columns).columns
        if parsed.kind.name == "log"
        else match_columns(table, parsed.kind, mapping.columns)
    )
    return replace(
        mapping,
        left_out=tuple({*mapping.left_out, *recognised} - set(mapping.columns)),
        events=bool(parsed.events),
        has_moments=bool(parsed.moments.table),
        usual_decimal=learned.pop("decimal", mapping.usual_decimal),
        usual_units=mapping.usual_units | learned,
        usual_date_order=parsed.date_order or mapping.usual_date_order,
    )


def sheet_settings(table: Table, mapping: ColumnMapping | None, is_chosen: bool) -> dict[str, Any]:
    """Return the settings, such as the separator, that are saved with an uploaded sheet to parse it again.

    A sheet with no `mapping` of its columns to fields is marked as stored but not imported.
    """
    own = {
        "separator": table.separator,
        "cells_decimal": table.decimal,
        "is_read": bool(mapping),
        "is_chosen": is_chosen,
        "is_unattended": mapping and mapping.is_unattended,
    }
    return {name: value for name, value in own.items() if value} | (mapping.of_one_file if mapping else {})


def terms_of(noted: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return two dicts of those settings of an uploaded sheet that affect how its cells are parsed.

    The first has the date order, decimal mark, year and units, each only if the sheet needed it. The second
    has the user's other choices, whether set or not.
    """
    found = {
        "date_order": noted.get("date_order") or noted.get("usual_date_order"),
        "decimal": noted.get("decimal") or noted.get("usual_decimal"),
        "year": noted.get("year"),
        **{
            f"unit {name}": unit
            for name, unit in (noted.get("usual_units", {}) | noted.get("units", {})).items()
        },
    }
    said = {
        name: noted.get(name) for name in ("is_read", "only", "all_rows", "is_rota", "queries", "as_written")
    }
    return {name: value for name, value in found.items() if value}, said


def read_alike(one: Mapping[str, Any], other: Mapping[str, Any]) -> bool:
    (found, said), (other_found, other_said) = terms_of(one), terms_of(other)
    return said == other_said and all(other_found.get(name, value) == value for name, value in found.items())


def copy_of_log(
    change: Change, checked: CheckedTable, noted: dict[str, Any], beside: Collection[str]
) -> UploadComparison:
    """Return the object that matches an uploaded log's rows with those of earlier uploads, and saves them.

    `beside` identifies the headers of each table in the same file. An earlier sheet with another table's
    headers is never taken for an old version of this log.
    """
    parsed, every_row = checked.parsed, checked.every_row
    aspects = dict.fromkeys(parsed.mapping.all_headers, "kind") | {
        header: aspect_of(name) for name, headers in parsed.mapping.columns.items() for header in headers
    }
    sheets = _new_sheets(change, parsed.table, noted)
    rows = f"SELECT *, row IN ({checked.log_rows.rejected}) AS is_rejected FROM ({parsed.new_rows})"
    starts = f"SELECT row, start FROM {every_row} WHERE status <= 0"
    is_recordless = "true" if parsed.events else f"status <> 0 OR row IN ({_SET_ASIDE})"
    upload = Upload(
        sheets,
        rows if checked.rejected else _NOT_REJECTED.format(parsed.new_rows),
        starts,
        f"SELECT row, start FROM {every_row} WHERE {is_recordless}",
        aspects,
        {farm or "" for farm, _ in parsed.machines},
        is_whole=REASON_HEADER not in parsed.table.headers,
        is_unattended=parsed.mapping.is_unattended,
    )
    clear_links(change.db)
    return UploadComparison(change, upload, list(_earlier(change, sheets[0], parsed.table.signature, beside)))


def keep_table(change: Change, table: Table, rows: str, noted: dict[str, Any]) -> None:
    """Save the raw rows of an uploaded table that is not a log, or that is not imported.

    If the table is not imported, rows that an earlier upload has saved are skipped.
    """
    sheets = _new_sheets(change, table, noted)
    earlier = [] if sheets[0].is_read else list(_earlier(change, sheets[0], table.signature, None))
    clear_links(change.db)
    copy = UploadComparison(change, Upload(sheets, _NOT_REJECTED.format(rows)), earlier)
    copy.pair()
    copy.keep(next_id(change.db), None)


def keep_unread(change: Change, table: Table, dropped: Collection[str], is_chosen: bool) -> None:
    keep_table(
        change, table, load_cells(change.db, table, dropped).as_kept(), sheet_settings(table, None, is_chosen)
    )


def _new_sheets(change: Change, table: Table, noted: dict[str, Any]) -> list[KeptSheet]:
    first, layout = next_sheet_id(change.db), layout_key(change.access, table.signature)
    return [
        KeptSheet(
            first + place,
            change.id,
            first,
            layout,
            each.file,
            each.sheet,
            each.title,
            table.own_headers,
            noted,
        )
        for place, each in enumerate(table.origins)
    ]


def _earlier(
    change: Change, new: KeptSheet, signature: str, beside: Collection[str] | None
) -> Iterator[EarlierSheets]:
    """Yield the earlier uploaded sheets that `new` may be a copy of: with the same headers, then similar.

    Similar headers count only if `beside`, which identifies the headers of the new file's tables, is given
    and lacks them. Sheets for another farm or machine never count.
    """
    prefix, names = layout_key(change.access, ""), _names_given(new)
    groups: dict[tuple[bool, bool, tuple[str, ...]], list[KeptSheet]] = {}
    for sheet in kept_sheets(change.db):
        own, given = sheet.layout.removeprefix(prefix), _names_given(sheet)
        # Times with no zone, as in an export, cannot replace times with one, which follow their farm's zone.
        loses_moments = sheet.reading.get("has_moments") and not new.reading.get("has_moments")
        is_kindred = (
            beside is not None and own not in beside and not loses_moments and has_grown_from(signature, own)
        )
        if (
            sheet.layout.startswith(prefix)
            and sheet.upload != change.id
            and (own == signature or is_kindred)
            and all(given.get(name, value) == value for name, value in names.items())
        ):
            groups.setdefault((own != signature, given != names, tuple(sheet.headers)), []).append(sheet)
    for (is_other_layout, has_other_names, headers), sheets in sorted(
        groups.items(), key=lambda group: group[0]
    ):
        otherwise = [
            sheet.id
            for sheet in sheets
            if is_other_layout
            or names.keys() - _names_given(sheet).keys()
            or not read_alike(sheet.reading, new.reading)
        ]
        places = header_indexes([header for header in new.headers if header != REASON_HEADER], headers)
        yield EarlierSheets(sheets, places, otherwise, needs_proof=has_other_names or is_other_layout)


def _names_given(sheet: KeptSheet) -> dict[str, str]:
    return {field: name_key(name) for field, name in sheet.reading.get("constants", {}).items()}
