"""Finding, correcting, deleting and exporting single records."""

import sys
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import UNSPECIFIED, name_key
from fleetready.domain.text.phrases import fixed
from fleetready.store.changes import Change, changing
from fleetready.store.file.sql import (
    Connection,
    column_list,
    column_types,
    dicts,
    literal,
    one_row,
    quoted,
    scalar,
    stage_rows,
)
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.corrections import mark_by_hand
from fleetready.store.matching.log_fields import FIELDS, FLAGS, KIND_IS_STATED, OWN_NUMBER, TEXTS, aspect_of
from fleetready.store.matching.merging import LogRows
from fleetready.store.names.identities import Identities
from fleetready.store.names.placing import place_records, require_visible_stays
from fleetready.store.sheets.kept_cells import KeptCells

if TYPE_CHECKING:
    import pandas as pd


LOGGED_END = 'logged_end(start, start_is_date, "end", end_is_date, downtime_hours)'

_GONE = Message("That record is no longer there. Reload the page to see the records as they are now.")


@dataclass(frozen=True)
class Search:
    """The filters of a search for log records. None means no limit.

    Every word of `text` must occur in a record's texts or in its uploaded cells. `cells` are pairs of an
    uploaded column's header and the value that it must have. `machines` are pairs of a farm and a name.
    """

    text: str = ""
    machines: frozenset[tuple[str, str]] | None = None
    first_day: date | None = None
    last_day: date | None = None
    ids: tuple[int, ...] | None = None
    cells: tuple[tuple[str, str], ...] = ()


def find_records(
    workspace: Workspace, search: Search, limit: int = sys.maxsize
) -> tuple["pd.DataFrame", int]:
    """Return the newest `limit` log records that match `search`, and how many match in all."""
    with _named_records(workspace, search) as db:
        newest = f"SELECT id FROM named ORDER BY start DESC, id DESC LIMIT {int(limit)}"
        found = db.execute(
            f"""SELECT named.*, {LOGGED_END} AS logged_end, made_by
                FROM named LEFT JOIN changes ON changes.id = change_id
                WHERE named.id IN ({newest}) ORDER BY start DESC, named.id DESC"""
        ).df()
        return found, scalar(db, "SELECT count() FROM named")


def kept_cells(workspace: Workspace, search: Search) -> "pd.DataFrame":
    """Return the uploaded cells behind the records that match `search`, by record id and header.

    They are the cells of each record's row in the log file, and of its machine's row in the register.
    """
    with _named_records(workspace, search) as db:
        kept = KeptCells(db, workspace.access)
        cells = db.execute(
            f"""SELECT record, header, arg_min(value, age) AS value FROM {kept.cells()}
                WHERE record IN (SELECT id FROM named) GROUP BY ALL"""
        ).df()
        spelled = {name_key(header): header for header in kept.headers()}
    cells["header"] = cells.header.map(lambda header: spelled.get(name_key(header)))
    wide = cells.groupby(["record", "header"]).value.first().unstack()
    return wide.reindex(columns=list(spelled.values())).astype("str")


def stored_record(workspace: Workspace, record: int) -> dict[str, Any]:
    """Return a log record's fields as exported, without the kind of work if its uploaded file stated none."""
    with _named_records(workspace, Search(ids=(record,))) as db:
        for row in dicts(db, _export_query(_export_columns(db))):
            if not scalar(db, f"SELECT {KIND_IS_STATED} FROM named"):
                del row["kind"]
            return row
    raise FleetError(_GONE)


def delete_records(workspace: Workspace, ids: Sequence[int], description: Text | None = None) -> None:
    counted = Plural("Deleted {count} record", "Deleted {count} records", len(ids))
    with changing(workspace, description or counted) as change:
        _retire(change, ids)


def replace_record(change: Change, record: int, row: LogRows, corrected: Collection[str]) -> None:
    """Replace a record with one validated row, and mark the fields in `corrected` as manually corrected."""
    db, checked, machines, components = change.db, row.relation, row.machines, row.components
    change.access.require_farm(machines[0][0])
    _retire(change, [record])
    identities = Identities(db, "machine")
    identities.stage(db, machines)
    placed = f"(SELECT id AS machine_id, start FROM {checked} JOIN machine_refs ON ref = machine_ref)"
    require_visible_stays(db, identities, change.access, placed)
    Identities(db, "component").stage(db, components)
    given = [name for name in column_types(db, checked) if name in column_types(db, "records")]
    kind = "" if "failure" in given else ", true AS failure"
    aspects = sorted(set(map(aspect_of, corrected)))
    if "kind" not in aspects:
        kind += ", kind_by, kind_word"
    db.execute(
        f"""INSERT INTO records BY NAME
            SELECT {int(record)} AS id, {change.id} AS change_id, m.id AS machine_id, c.id AS component_id,
                   {column_list(given)} {kind}
            FROM {checked} JOIN machine_refs AS m ON m.ref = machine_ref
            JOIN component_refs AS c ON c.ref = component_ref,
            (SELECT kind_by, kind_word FROM records_history
             WHERE id = {int(record)} AND replaced_by = {change.id})"""
    )
    mark_by_hand(change, f"SELECT {int(record)} AS record, unnest({aspects}::VARCHAR[]) AS field")


def copy_records(
    workspace: Workspace, search: Search, target: Path, parquet: bool, read: "pd.DataFrame | None"
) -> int:
    """Write the log records that match `search` to `target` as CSV or Parquet, and return their number.

    `read` overrides, by `id`, the kind of work, component and the like with values inferred from free text.
    """
    with _named_records(workspace, search, read) as db:
        columns = _export_columns(db)
        if not parquet:
            # A spreadsheet would run such text as a formula. The importer takes the quote off again.
            columns |= {name: rf"regexp_replace({name}, '^(''*[=+\-@])', '''\1')" for name in TEXTS}
        options = "FORMAT parquet" if parquet else "FORMAT csv, HEADER"
        return scalar(db, f"COPY ({_export_query(columns)}) TO {literal(target)} ({options})")


def export_frame(
    workspace: Workspace, search: Search, most: int, read: "pd.DataFrame | None"
) -> "pd.DataFrame":
    with _named_records(workspace, search, read) as db:
        if (total := scalar(db, "SELECT count() FROM named")) > most:
            raise FleetError(
                Message(
                    "{total} records do not fit in a workbook ({most} at most). Use CSV or Parquet.",
                    total=fixed(total),
                    most=fixed(most),
                )
            )
        return db.execute(_export_query(_export_columns(db))).df(date_as_object=True)


def _export_columns(db: Connection) -> dict[str, str]:
    columns = {name: quoted(name) for name in FIELDS}
    columns["component"] = f"nullif(component, '{UNSPECIFIED}')"
    for name in FLAGS:
        columns[name] = f"CASE {name} WHEN true THEN 'yes' WHEN false THEN 'no' END"
    for name in ("start", "end"):
        column, bare = quoted(name), f"{name}_is_date"
        some, every = one_row(
            db, f"SELECT bool_or({bare}), bool_and({bare}) FROM named WHERE {column} IS NOT NULL"
        )
        if some:
            columns[name] = (
                f"{column}::DATE" if every else f"if({bare}, {column}::DATE::VARCHAR, {column}::VARCHAR)"
            )
    # The id keeps two identical jobs of one day apart when the export is read back.
    return {**columns, OWN_NUMBER: "id"}


def _export_query(columns: dict[str, Any]) -> str:
    return (
        f"SELECT {', '.join(f'{sql} AS {quoted(name)}' for name, sql in columns.items())} FROM named "
        "ORDER BY id"
    )


@contextmanager
def _named_records(
    workspace: Workspace, search: Search, read: "pd.DataFrame | None" = None
) -> Iterator[Connection]:
    """Open the workspace with a view `named` of the log records matching `search` that the user may see.

    `read` overrides, by `id`, the kind of work, component, position and whether the part was replaced, with
    values inferred from the records' free text.
    """
    with workspace.reading() as db:
        machines, components = Identities(db, "machine"), Identities(db, "component")
        shown = ((id_, *name) for id_, name in place_records(db, machines).items())
        allowed = (
            row
            for row in shown
            if workspace.access.sees(row[1]) and (search.machines is None or row[1:] in search.machines)
        )
        stage_rows(db, "m", {"machine_id": "INTEGER", "farm": "VARCHAR", "machine": "VARCHAR"}, allowed)
        parts = ((id_, components.resolve(name)[1]) for id_, name in components.spellings.items())
        stage_rows(db, "c", {"component_id": "INTEGER", "component": "VARCHAR"}, parts)
        texts = f"lower(concat_ws(' ', {column_list(TEXTS)}))"
        words, conditions = search.text.replace("\0", "").split(), list[str]()
        if words or search.cells:
            kept = KeptCells(db, workspace.access)
            conditions += (
                f"(contains({texts}, lower({literal(word)})) OR {kept.with_word(word)})" for word in words
            )
            conditions += (kept.with_value(*cell) for cell in search.cells)
        if search.first_day:
            conditions.append(f"coalesce({LOGGED_END}, start) >= DATE '{search.first_day}'")
        if search.last_day:
            conditions.append(f"start::DATE <= DATE '{search.last_day}'")
        if search.ids is not None:
            conditions.append(_among(search.ids))
        db.execute(
            f"""CREATE TEMP VIEW named AS
                SELECT *, CASE WHEN failure THEN 'failure' WHEN outside THEN 'outside' ELSE 'planned' END
                          AS kind
                FROM placed AS records JOIN m USING (machine_id) JOIN c USING (component_id)
                WHERE {" AND ".join(conditions) or "true"}"""
        )
        if read is not None:
            db.register("texts_read", read)
            taken = (f"coalesce(texts_read.{name}, own.{name}) AS {name}" for name in read if name != "id")
            view = f"""SELECT own.* REPLACE ({", ".join(taken)})
                       FROM as_stored AS own LEFT JOIN texts_read USING (id)"""
            db.execute(f"ALTER VIEW named RENAME TO as_stored; CREATE TEMP VIEW named AS {view}")
        yield db


def _among(ids: Sequence[int]) -> str:
    """Return SQL that is true for these record ids. It holds them in one string, as lists parse slowly."""
    listed = ",".join(str(int(id_)) for id_ in ids) or "0"
    return f"records.id IN (SELECT unnest(string_split('{listed}', ','))::BIGINT)"


def _retire(change: Change, ids: Sequence[int]) -> None:
    names = place_records(change.db, Identities(change.db, "machine"))
    found = change.db.execute(f"SELECT machine_id FROM placed AS records WHERE {_among(ids)}").fetchall()
    if sum(change.access.sees(names[id_][0]) for (id_,) in found) < len(set(ids)):
        raise FleetError(_GONE)
    change.retire("records", f"SELECT id FROM records WHERE {_among(ids)}")
