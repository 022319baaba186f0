"""Merging a log file's validated rows into the stored records, by adding, updating or skipping each."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from fleetready.domain.text.names import name_key
from fleetready.store.changes import Change, visible_changes
from fleetready.store.file.sql import (
    Connection,
    SqlFile,
    column_list,
    column_types,
    literal,
    one_row,
    quoted,
    scalar,
    stage_rows,
)
from fleetready.store.matching.continuations import continuations
from fleetready.store.matching.copies import UploadComparison
from fleetready.store.matching.corrections import apply_match_answers, rewritten
from fleetready.store.matching.following import MergeReason, find_updates, write_updates
from fleetready.store.matching.log_fields import DETAILS, FORM, aspect_of, comparable
from fleetready.store.matching.rules import RULES
from fleetready.store.names.identities import Identities, Name
from fleetready.store.names.placing import is_hidden, require_visible_stays, within_stays
from fleetready.store.tables import Counts

_sql = SqlFile(__file__)
_pairs_sql = SqlFile(Path(__file__).with_stem("pairs"))
_UPLOAD = MergeReason()
_READ_FROM_TEXTS = ("failure", "outside", "position", "replaced")


@dataclass(frozen=True)
class LogRows:
    """A log file's validated rows, in the temporary table or view named `relation`.

    That table has the row's number, `row`; `machine_ref` and `component_ref`, which are indices in `machines`
    and `components`; `cells` and `unused_cells`, hashes of the row's cells in the columns that are and are
    not used; and whichever columns of the table `records` the file gives. `fields` are the log's fields, such
    as the start time, that the file has a column for, and `rejected` is a query of the rows that could not be
    read.
    """

    relation: str
    machines: Sequence[Name]
    components: Sequence[Name]
    fields: Sequence[str]
    rejected: str = "SELECT 0 LIMIT 0"


@dataclass(frozen=True)
class Merged:
    """The counts of what happened when one uploaded sheet of a log was merged into the stored records.

    `asked` counts the rows that only resemble a stored record, which the user is asked about. A new row's
    record has the id `first_id` plus the row's number.
    """

    counts: Counts
    asked: int = 0
    moved: int = 0  # the rows that name a farm on which their machine was not at the time
    first_id: int = 0


def clear_links(db: Connection) -> None:
    """Reset the temporary tables that link uploaded rows to stored ones, before a sheet is imported."""
    db.execute(_sql("clear_links"))


def next_id(db: Connection) -> int:
    return scalar(db, _sql("next_id"))


def merge_log(
    change: Change,
    rows: LogRows,
    answers: Mapping[str, str],
    asked_before: int = 0,
    occasion: MergeReason = _UPLOAD,
    copy: UploadComparison | None = None,
    moot: str = "false",
) -> Merged:
    """Merge a log file's rows into the stored records: update the records they match, and add the rest.

    `answers` say whether each row that only resembles a record is the same job, in the user's view. A row
    that meets the SQL condition `moot` needs no answer.
    """
    db = change.db
    identities, given = _offer(change, rows)
    require_visible_stays(db, identities, change.access, "offered")
    elsewhere = within_stays(db, identities, lambda name, stay: stay.name[0] != name[0])
    moved = scalar(db, f"SELECT count() FROM offered WHERE {elsewhere}") if "farm" in rows.fields else 0
    details = _details(given)
    _find_repeats(db, details)
    first_id, asked = next_id(db), 0
    on_another_sheet = updated = back = 0
    if scalar(db, "SELECT EXISTS (FROM records) OR EXISTS (FROM records_history)"):
        _match(change, identities, rows, given, occasion)
        if copy:
            copy.take_over()
        find_updates(db, given, rows.fields, rows.rejected, occasion)
        moot = f"({moot}) OR (row, id) IN (SELECT (row, id) FROM two_sources)"
        asked = apply_match_answers(db, answers, asked_before, moot, occasion.is_unattended)
        on_another_sheet, back = one_row(db, _sql("count_before_writing", change=change.id))
        write_updates(change, occasion)
        updated = scalar(
            db, f"SELECT count() FROM {rewritten(change)} WHERE new.id IN (SELECT id FROM matches)"
        )
    total, matched, repeated, superseded, held, left_out = one_row(db, _sql("count", checked=rows.relation))
    pieces = continuations("(FROM offered ANTI JOIN repeats USING (row))", given, "row")
    db.execute(f"CREATE OR REPLACE TEMP TABLE continued AS SELECT later AS row FROM ({pieces})")
    joined = scalar(db, "SELECT count() FROM continued SEMI JOIN unmatched USING (row)")
    _write_new_records(change, given, first_id)
    if not occasion.is_typed:
        _adopt_spellings(db, identities, rows.machines)
    on_another_sheet = min(on_another_sheet, matched - back - updated)
    counts = Counts(
        added=total - matched - repeated - held + back,
        updated=updated,
        already_stored=matched - back - updated - on_another_sheet + left_out,
        repeated=repeated + on_another_sheet,
        superseded=superseded,
        joined=joined,
        waiting=held - left_out,
    )
    return Merged(counts, asked, moved, first_id)


def note_records(db: Connection, first_id: int) -> None:
    """List in the table `file_records` the ids of the records that an uploaded sheet matched or added."""
    db.execute(_sql("note_records", first_id=first_id))


def link_earlier_records(change: Change, rows: LogRows, by_start: bool = False) -> None:
    """Link a file's rows to the records that an older release made from them without storing the rows.

    `rows` must be parsed as that release parsed them, and include those that an import now skips. With
    `by_start`, a row whose details have changed since is linked too, by its start time, since no later import
    could find its record.
    """
    identities, given = _offer(change, rows)
    _stage_both_sides(change, identities, "farm" in rows.fields)
    details = [name for name in _details(given) if name not in ("failure", "outside", "still_down")]
    among = _sql("is_from_before_rows_were_kept")
    _match_identical(change.db, details, among)
    change.db.execute(_sql("link_matches", is_changed=False))
    if by_start:
        _match_identical(change.db, [], among)
        change.db.execute(_sql("link_matches", is_changed=True))


def has_earlier_records(db: Connection) -> bool:
    """Whether any record has no stored copy of its uploaded row, since an older release did not keep them."""
    return scalar(db, f"SELECT EXISTS (FROM records WHERE {_sql('is_from_before_rows_were_kept')})")


def earlier_import_under_other_names(change: Change, file: str) -> int | None:
    """Return the id of an earlier import of this file name that seems to hold the same jobs, or None.

    That import's records start at the same times as the rows just added, but under other machine or farm
    names, as when each import was given another farm.
    """
    earlier = (
        f"SELECT id FROM changes WHERE action = 'import' AND description = {literal(file)} "
        f"AND undone_at IS NULL AND id <> {change.id} AND {visible_changes(change.access)}"
    )
    if not change.db.execute(earlier).fetchall():
        return None
    found = change.db.execute(_sql("imports_with_the_same_starts", earlier=earlier))
    return max((change_id for (change_id,) in found.fetchall()), default=None)


def _offer(change: Change, rows: LogRows) -> tuple[Identities, list[str]]:
    """Make the view `offered` of a log file's rows, after checking that the user may edit their farms.

    Return the lookup of machine ids by name, and the columns of the table `records` that the view has.
    """
    db = change.db
    for farm in {farm for farm, _ in rows.machines}:
        change.access.require_farm(farm)
    identities = Identities(db, "machine")
    identities.stage(db, rows.machines)
    Identities(db, "component").stage(db, rows.components)
    db.execute(_sql("begin", checked=rows.relation))
    stored = column_types(db, "records")
    return identities, [name for name in column_types(db, "offered") if name in stored]


def _adopt_spellings(db: Connection, machines: Identities, names: Sequence[Name]) -> None:
    """Give a stored machine an uploaded file's spelling of its name, if the file has most of its records."""
    if respelt := machines.spelled_otherwise(names):
        stage_rows(db, "respelt", {"id": "INTEGER", "name": "VARCHAR"}, respelt.items())
        db.execute(_sql("adopt_spellings"))


def _details(given: Sequence[str]) -> list[str]:
    return [name for name in given if name not in ("machine_id", "component_id", "start", *FORM)]


def _match(
    change: Change, machines: Identities, rows: LogRows, given: Sequence[str], occasion: MergeReason
) -> None:
    """Link each row of a log file to the stored record of the same job, if any, in the table `matches`."""
    db = change.db
    _stage_both_sides(change, machines, "farm" in rows.fields)
    if occasion.is_typed:
        _match_identical(db, _details(given), among="is_current")
        return
    db.execute(_sql("match_linked", is_reread=occasion.is_reread))
    if scalar(db, "SELECT EXISTS (FROM unmatched)"):
        _match_identical(db, _details(given))
        if "own_number" in column_types(db, "offered"):
            others = [name for name in _details(given) if name not in _READ_FROM_TEXTS]
            same = (
                f"{comparable(name, 'new')} IS NOT DISTINCT FROM {comparable(name, 'old')}" for name in others
            )
            db.execute(_sql("match_own_export", same=" AND ".join(same) or "true"))
        db.execute(_sql("link_matches", is_changed=False))
    if scalar(db, "SELECT EXISTS (FROM unmatched)"):
        _match_by_rules(db, occasion)
        changed = (
            f"if(new.{quoted(name)} IS NOT NULL "
            f"AND new.{quoted(name)} IS DISTINCT FROM version.{quoted(name)}, '{aspect_of(name)}', NULL)"
            for name in given
            if name not in FORM
        )
        db.execute(_sql("link_by_rules", changed=", ".join(changed)))


def _match_identical(db: Connection, details: Sequence[str], among: str = "true") -> None:
    compared = (f"coalesce({name}, true)" if name == "failure" else comparable(name) for name in details)
    db.execute(_sql("match_identical", details=", ".join(compared) or "NULL", among=among))


def _find_repeats(db: Connection, details: Sequence[str]) -> None:
    """Fill the table `repeats` with the rows that only repeat another row of the same file.

    Such a row equals the other in every cell, or is an open job that the other closes with nothing else
    different.
    """
    db.execute(_sql("find_exact_repeats"))
    if "end" in details:
        pairs = [
            (comparable(name, "open"), comparable(name, "closed")) for name in details if name != "still_down"
        ]
        agree = " AND ".join(f"({own} IS NULL OR {own} = {other})" for own, other in pairs)
        db.execute(_sql("find_open_rows_closed_by_another", nothing_else_differs=agree))


def _stage_both_sides(change: Change, machines: Identities, file_names_farms: bool) -> None:
    """Make the views compared to find the same job: uploaded `file_rows`, and stored records' `versions`."""
    keys = (
        (id_, name_key(farm or ""), name_key(name).lstrip("0"))
        for id_, spelling in machines.spellings.items()
        for farm, name in [machines.latest(spelling, change.access)]
        if change.access.sees(farm)
    )
    types = {"machine_id": "INTEGER", "farm": "VARCHAR", "plain_name": "VARCHAR"}
    stage_rows(change.db, "machine_keys", types, keys)
    hidden = is_hidden(change.db, machines, change.access)
    change.db.execute(
        _sql("stage_both_sides", file_names_farms=file_names_farms, change=change.id, is_hidden=hidden)
    )


def _match_by_rules(db: Connection, occasion: MergeReason) -> None:
    equalities = ", ".join(f"{comparable(name, 'new')} = {comparable(name, 'old')}" for name in DETAILS)
    db.execute(_pairs_sql("make_pairs", equalities_of_details=equalities, may_roll=occasion.is_unattended))
    for rule in RULES:
        apply = _sql("apply_rule", condition=rule.condition, doubtful=rule.doubtful, alone=rule.alone)
        while scalar(db, "SELECT EXISTS (FROM pairs)") and scalar(db, apply):
            db.execute(_sql("drop_matched_pairs"))


def _write_new_records(change: Change, given: Sequence[str], first_id: int) -> None:
    # A row that does not say its kind is a failure, and a log with no ends has no open repairs.
    columns = [
        column_list(name for name in given if name != "failure"),
        "coalesce(failure, true) AS failure" if "failure" in given else "true AS failure",
    ]
    if not {"end", "still_down"} & set(given):
        columns.append("false AS still_down")
    change.db.execute(
        _sql("write_new_records", first_id=first_id, change=change.id, columns=", ".join(columns))
    )
