"""Updating stored records to match the sheet rows that they came from, while keeping manual corrections."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from fleetready.store.changes import Change
from fleetready.store.file.sql import Connection, SqlFile, column_list, column_types, literal, quoted, scalar
from fleetready.store.matching.log_fields import TIME_ASPECTS, aspect_of

_sql = SqlFile(__file__)
_BLOCK_ROWS = 100_000  # compared at a time, since whole records on both sides take much memory


@dataclass(frozen=True)
class MergeReason:
    """Why rows are being merged into the log: they were uploaded, typed on a page, or are parsed again.

    A row that `is_typed` makes a new record unless an identical one exists. `touched` names the groups of
    fields, such as "kind", whose interpretation has changed. With `drops_rejected`, a row that can no longer
    be parsed loses its record. With `moves_clocks`, the times move to another time zone. A file that
    `is_unattended` (imported automatically) may cover only the last few days, and its rows that may duplicate
    a record wait for an answer instead of stopping the import.
    """

    is_reread: bool = False
    touched: Collection[str] = ()
    drops_rejected: bool = False
    is_typed: bool = False
    moves_clocks: bool = False
    is_unattended: bool = False


def find_updates(
    db: Connection, given: Sequence[str], fields_read: Sequence[str], rejected: str, occasion: MergeReason
) -> None:
    """Make the temporary table `updates`, with the new version of each record that a file's rows change.

    A row sets every field of a record that was made from it. In a record from elsewhere, it sets only the
    values that it has, and only if the row has changed. `rejected` is a query of the unparsable rows.
    """
    columns = [name for name in column_types(db, "records") if name not in ("id", "change_id")]
    typed = (
        f"any_value(typed.{quoted(name)}) FILTER (field = '{aspect_of(name)}') AS {quoted(name)}"
        for name in columns
    )
    db.execute(_sql("find_corrections", typed_values=", ".join(typed)))
    # In an upload, a kept row whose record another row now has is about to be replaced by that one.
    is_not_replaced = "true" if occasion.is_reread else "id NOT IN (FROM replaced_rows)"
    db.execute(_sql("begin_fates", is_not_replaced=is_not_replaced))
    rows = scalar(db, "SELECT coalesce(max(row) + 1, 0) FROM links")
    blocks = [{"first": first, "last": first + _BLOCK_ROWS - 1} for first in range(0, rows, _BLOCK_ROWS)]
    for block in blocks:
        db.execute(_sql("find_fates", rejected=rejected, **block))
    db.execute(_sql("keep_one_fate"))
    values = [f"{_value(name, given, fields_read, occasion)} AS {quoted(name)}" for name in columns]
    kind_is_touched = "kind" in occasion.touched
    db.execute(_sql("clear_updates"))
    for block in blocks:
        db.execute(
            _sql(
                "find_updates",
                **block,
                values=", ".join(values),
                old_values=", ".join(f"old.{quoted(name)}" for name in columns),
                columns=column_list(columns),
                comes_back=f"is_own OR is_changed OR {kind_is_touched} "
                f"OR NOT (has_others OR {occasion.is_reread})",
            )
        )


def _value(name: str, given: Sequence[str], fields_read: Sequence[str], occasion: MergeReason) -> str:
    """Return SQL for a log record's column `name` after an import: as uploaded, stored or hand-typed."""
    aspect, column = aspect_of(name), quoted(name)
    new, old = f"new.{column}", f"old.{column}"
    whole = new  # what a fresh import would store
    if name in ("machine_id", "component_id"):
        whole = new = f"if(new.{aspect} = old.{aspect}, {old}, {new})"  # another spelling is no change
    overriding = f"coalesce({new}, {old})"
    match name:
        case "component_id":  # none is stored as 0
            overriding = f"coalesce(nullif({new}, 0), {old})"
        case "end" if occasion.moves_clocks:  # an end that another file brought moves with the start
            whole = f"if(is_own, {new}, coalesce({new}, {old} + (new.start - old.start)))"
        case "failure":
            whole = f"coalesce({new}, true)"
        case "outside" | "kind_by" | "kind_word":
            overriding = f"if(new.outside IS NULL AND new.kind_by IS NULL, {old}, {new})"
        case "downtime_hours":
            overriding = f'if(new."end" <> old."end", {new}, {overriding})'
        case "still_down":  # a log with no ends has no open repairs
            whole = new if {"end", "still_down"} & set(given) else "false"
            overriding = f'if({new} AND old."end" IS NOT NULL, {old}, {overriding})'
        case "unread_cells":  # the texts follow the file, for the fields that it has
            forgotten = literal("{" + ", ".join(f'"{field}": null' for field in fields_read) + "}")
            merged = f"json_merge_patch(coalesce({old}, '{{}}'), {forgotten}, coalesce({new}, '{{}}'))"
            overriding = f"nullif({merged}::VARCHAR, '{{}}')"
    is_touched = aspect in occasion.touched or (occasion.moves_clocks and aspect in TIME_ASPECTS)
    is_whole = "true" if is_touched else f"is_own AND (is_changed OR {occasion.is_reread})"
    # An unchanged row of a file of events gains its end from a later row.
    is_ended = 'old."end" IS NULL AND new."end" IS NOT NULL' if aspect == "end" else "false"
    value = f"""CASE WHEN list_contains(aspects, '{aspect}') THEN by_hand.{column}
                     WHEN NOT is_stored OR ({is_whole}) THEN {whole}
                     WHEN is_own OR is_changed OR {is_ended} THEN {overriding} ELSE {old} END"""
    if name == "end":  # a duration counts from the start, whichever of the two was corrected by hand
        start, length = (_value(each, given, fields_read, occasion) for each in ("start", "downtime_hours"))
        is_duration = f"""CASE WHEN list_contains(aspects, 'end') THEN is_duration
            WHEN list_contains(aspects, 'start')
            THEN ends_by_duration(new.start, {new}, new.downtime_hours) END"""
        return f"if({is_duration}, ({start}) + to_seconds(round(({length}) * 3600)), {value})"
    if name != "unread_cells":
        return value
    # A cell no longer counts as unreadable once the user has typed its value.
    typed = "coalesce(to_json(map(aspects, list_transform(aspects, lambda _: NULL))), '{}')"
    patched = f"json_merge_patch(coalesce({value}, '{{}}'), {typed})::VARCHAR"
    return f"if(aspects IS NULL, {value}, nullif({patched}, '{{}}'))"


def write_updates(change: Change, occasion: MergeReason) -> None:
    """Apply the temporary table `updates` to the log, and delete records whose uploaded rows are left out."""
    removals = _sql(
        "find_removals", drops_rejected=occasion.drops_rejected, kind_is_touched="kind" in occasion.touched
    )
    change.db.execute(f"CREATE OR REPLACE TEMP TABLE removals AS {removals}")
    change.retire("records", "SELECT id FROM updates UNION SELECT record FROM removals")
    change.db.execute(
        f"INSERT INTO records BY NAME SELECT * EXCLUDE (row, doubtful), {change.id} AS change_id FROM updates"
    )
    # A correction stands until the sheet itself changes that cell.
    change.retire(
        "corrections",
        """SELECT corrections.id FROM corrections JOIN links USING (record)
           WHERE list_contains(changed, field)""",
    )
