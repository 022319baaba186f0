"""Joining two rows of a log into one record, where one row starts a stop and a later row ends it."""

from collections.abc import Sequence
from typing import Any

from fleetready.domain.text.names import UNSPECIFIED, name_key
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.store.file.sql import SqlFile, column_list, column_types, scalar, stage_rows

_sql = SqlFile(__file__)
_WORKING_COLUMNS = (
    *("end", "end_is_date", "still_down", "moment", "status_kind", "pair_key", "pair_key_1", "machine_key"),
    *("component_key", "released", "released_is_date", "covers_until"),
)
_EARLIER_TYPES = {
    "machine_ref": "INTEGER",
    "component_ref": "INTEGER",
    "start": "TIMESTAMP",
    "start_is_date": "BOOLEAN",
    "failure": "BOOLEAN",
    "outside": "BOOLEAN",
    "position": "VARCHAR",
    "cause": "VARCHAR",
    "status_kind": "VARCHAR",
    "stored_end": "TIMESTAMP",
}


def pair_events(parsed: ParsedTable, good_rows: str, under_way: Sequence[dict[str, Any]]) -> str:
    """Pair a log's rows that start and end each stop in a temporary table, and return the table's name.

    A stop that no row ends stays open. `under_way` has the stops from earlier imports: the open ones, and the
    latest of those that have ended.
    """
    db, paired = parsed.cells.db, f"{parsed.cells.name}_paired"
    is_releases, columns = parsed.events == "releases", column_types(db, good_rows)
    # A status lasts until the next one, whereas a row with only an end can end only a stop that is open.
    _stage_names_and_earlier_stops(
        parsed, [stop for stop in under_way if stop["still_down"] or not is_releases]
    )
    details = [name for name in ("position", "cause") if name in columns]
    is_end = "start IS NULL" if is_releases else "status_kind = 'running'"
    repeated = [
        name
        for name in ("component_key", *details)
        if scalar(db, _sql("ends_repeat", good_rows=good_rows, is_end=is_end, detail=name))
    ]
    db.execute(
        _sql(
            "begin",
            good_rows=good_rows,
            is_releases=is_releases,
            written_end='"end"' if is_releases else "NULL",
            earlier_columns=column_list(name for name in _EARLIER_TYPES if name in columns),
            pair_key=f"hash({', '.join(['machine_key', *repeated])})",
        )
    )
    db.execute(_sql(parsed.events or "", paired=paired, working_columns=_WORKING_COLUMNS))
    return paired


def _stage_names_and_earlier_stops(parsed: ParsedTable, under_way: Sequence[dict[str, Any]]) -> None:
    db = parsed.cells.db
    keys = [(name_key(farm or ""), name_key(machine)) for farm, machine in parsed.machines]
    first_refs = {key: ref for ref, key in reversed(list(enumerate(keys)))}
    earlier, may_be_misplaced = [], not all(stop["has_rows"] for stop in under_way)
    # An older FleetReady may have stored these same rows with unconverted times. Those are not earlier stops.
    written = parsed.moments.written_starts(db) if may_be_misplaced else []
    misplaced = {(first_refs[keys[ref]], start) for ref, start in written}
    for stop in under_way:
        ref = first_refs.get((name_key(stop["farm"]), name_key(stop["machine"])))
        if ref is not None and (stop["has_rows"] or (ref, stop["start"]) not in misplaced):
            parsed.components.append((None, stop["component"]))
            kind = "failure" if stop["failure"] else "outside" if stop["outside"] else "planned"
            row = stop | {
                "machine_ref": ref,
                "component_ref": len(parsed.components) - 1,
                "status_kind": kind,
                "stored_end": stop["end"],
            }
            earlier.append([row[name] for name in _EARLIER_TYPES])
    stage_rows(db, "under_way", _EARLIER_TYPES, earlier)
    stage_rows(
        db,
        "machine_keys",
        {"machine_ref": "INTEGER", "machine_key": "INTEGER"},
        enumerate(first_refs[key] for key in keys),
    )
    components = (None if name == UNSPECIFIED else name_key(name) for _, name in parsed.components)
    stage_rows(
        db, "component_keys", {"component_ref": "INTEGER", "component_key": "VARCHAR"}, enumerate(components)
    )
