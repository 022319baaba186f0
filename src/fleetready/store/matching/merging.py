"""Merging a log into the stored records, so that no job counts twice and no two jobs become one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fleetready.domain.names import name_key
from fleetready.store.changes import Change, visible_changes
from fleetready.store.identities import Identities, Name
from fleetready.store.matching.corrections import Correction, list_corrections, prepare_updates, settle_doubts
from fleetready.store.matching.rules import RULES, Rule
from fleetready.store.sql import Connection, column_list, column_types, literal, one_row, scalar, stage_rows
from fleetready.store.tables import Counts

_JOB = ("machine", "component", "start")
# Columns that say how a value was written, and so do not tell two jobs apart.
_FORM = ("start_is_date", "end_is_date")


@dataclass(frozen=True)
class LogRows:
    """A log's checked rows, in the scratch relation `relation`.

    It has `row`; `machine_ref` and `component_ref`, which are places in `machines` and `components`;
    `cells` and `unused_cells`, hashes of the source's mapped and unmapped cells; and whichever columns
    of `records` the file gives. `fields` are the fields that it has a column for.
    """

    relation: str
    machines: Sequence[Name]
    components: Sequence[Name]
    fields: Sequence[str]


@dataclass(frozen=True)
class Merged:
    """`corrections` are the first of the `corrected` updates that replace a value. `asked` were doubtful."""

    counts: Counts
    corrections: list[Correction] = field(default_factory=list)
    corrected: int = 0
    asked: int = 0


def merge_log(change: Change, rows: LogRows, answers: Mapping[str, str], asked_before: int = 0) -> Merged:
    """Add, update or skip each row. `answers` settle the doubtful matches, as `settle_doubts` says."""
    db = change.db
    for farm in {farm for farm, _ in rows.machines}:
        change.access.require_farm(farm)
    identities = Identities(db, "machine")
    identities.stage(change, rows.machines)
    Identities(db, "component").stage(change, rows.components)
    db.execute(
        f"""CREATE OR REPLACE TEMP VIEW offered AS
            SELECT checked.* EXCLUDE (machine_ref, component_ref),
                   m.id AS machine_id, m.same AS machine, c.id AS component_id, c.same AS component
            FROM {rows.relation} AS checked
            JOIN machine_refs AS m ON m.ref = machine_ref JOIN component_refs AS c ON c.ref = component_ref;
            CREATE OR REPLACE TEMP TABLE repeats (row BIGINT, is_exact BOOLEAN);
            CREATE OR REPLACE TEMP TABLE matches (row BIGINT, id BIGINT, version BIGINT, doubtful BOOLEAN);
            CREATE OR REPLACE TEMP VIEW unmatched AS
            FROM offered ANTI JOIN repeats USING (row) ANTI JOIN matches USING (row)"""
    )
    stored = column_types(db, "records")
    given = [name for name in column_types(db, "offered") if name in stored]
    details = [name for name in given if name not in ("machine_id", "component_id", "start", *_FORM)]

    _find_repeats(db, details)
    updated, corrections, corrected, asked = 0, list[Correction](), 0, 0
    if scalar(db, "SELECT EXISTS (FROM records) OR EXISTS (FROM records_history)"):
        _stage_both_sides(change, identities, "farm" in rows.fields)
        _match_identical(db, details)
        if scalar(db, "SELECT EXISTS (FROM unmatched)"):
            _match_by_rules(db)
            prepare_updates(db, given, rows.fields)
            asked = settle_doubts(db, answers, asked_before)
            updated = scalar(db, "SELECT count() FROM updates")
            corrections, corrected = list_corrections(db)
    total, matched, repeated, superseded, on_another_sheet = one_row(
        db,
        f"""SELECT (SELECT count() FROM {rows.relation}), (SELECT count() FROM matches), count(),
                   count() FILTER (NOT is_exact),
                   (SELECT count() FROM matches
                    SEMI JOIN (FROM records WHERE change_id = {change.id or 0}) USING (id))
            FROM repeats""",
    )
    if not matched + repeated:
        db.execute("CREATE OR REPLACE TEMP VIEW unmatched AS FROM offered")
    joined = scalar(db, f"SELECT count() FROM ({continuations('unmatched', given, 'row')})")
    if change.id is not None:
        _write(change, given, updated)
    on_another_sheet = min(on_another_sheet, matched - updated)
    counts = Counts(
        added=total - matched - repeated,
        updated=updated,
        already_stored=matched - updated - on_another_sheet,
        repeated=repeated + on_another_sheet,
        superseded=superseded,
        joined=joined,
    )
    return Merged(counts, corrections, corrected, asked)


def read_differently(change: Change, file: str) -> int | None:
    """Return an earlier import of a file of this name that seems to hold the rows just merged as new.

    They start at the same moments, but under other names, as when the farm or a column was given otherwise.
    """
    earlier = (
        f"SELECT id FROM changes WHERE action = 'import' AND description = {literal(file)} "
        f"AND undone_at IS NULL AND id <> {change.id or 0} AND {visible_changes(change.access)}"
    )
    if not change.db.execute(earlier).fetchall():
        return None
    found = change.db.execute(
        f"""SELECT change_id FROM records ANTI JOIN matches USING (id)
            WHERE change_id IN ({earlier}) AND start IN (SELECT start FROM unmatched)
            GROUP BY change_id
            HAVING 2 * count(DISTINCT start) > (SELECT count(DISTINCT start) FROM unmatched)"""
    )
    return max((change_id for (change_id,) in found.fetchall()), default=None)


def continuations(relation: str, columns: Sequence[str], id_column: str = "id") -> str:
    """Return a query of the rows that continue another, as when a repair is cut at each change of shift.

    One starts at the very time that the other ends, on the same part, for the same cause.
    """
    if "end" not in columns:
        return "SELECT 0 AS later, 0 AS earlier LIMIT 0"
    same = "".join(
        f" AND lower(new.{name}::VARCHAR) IS NOT DISTINCT FROM lower(old.{name}::VARCHAR)"
        for name in ("failure", "position", "cause")
        if name in columns
    )
    return f"""
        SELECT later, min(earlier) FILTER (continues) AS earlier FROM (
            SELECT new.{id_column} AS later, old.{id_column} AS earlier,
                   old."end" > old.start AND NOT (new.start_is_date OR old.end_is_date) {same} AS continues
            FROM {relation} AS new JOIN {relation} AS old
              ON new.machine = old.machine AND new.component = old.component AND new.start = old."end")
        GROUP BY later HAVING bool_or(continues)"""


def _comparable(name: str, alias: str = "") -> str:
    column = column_list([name], alias)
    if name in ("position", "cause", "remedy", "record_id", "note"):
        return f"lower({column})"
    return f"round({column}, 6)" if name in ("downtime_hours", "hands_on_hours", "meter", "cost") else column


def _find_repeats(db: Connection, details: Sequence[str]) -> None:
    """Fill `repeats` with the rows that add nothing to the file.

    Such a row is another in every cell; or it is an open job that another row, with nothing else
    different, closes.
    """
    job = ", ".join(_JOB)
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE same_job AS FROM offered
            WHERE hash({job}) IN (SELECT hash({job}) AS job FROM offered GROUP BY job HAVING count() > 1);
            INSERT INTO repeats SELECT row, true FROM same_job
            QUALIFY row_number() OVER (
                PARTITION BY machine_id, component_id, start, cells, unused_cells ORDER BY row) > 1"""
    )
    if "end" in details:
        nothing_else = " AND ".join(
            f"({_comparable(name, 'open')} IS NULL "
            f"OR {_comparable(name, 'open')} = {_comparable(name, 'closed')})"
            for name in details
            if name != "still_down"
        )
        db.execute(
            f"""INSERT INTO repeats SELECT DISTINCT open.row, false
                FROM (FROM same_job ANTI JOIN repeats USING (row)
                      WHERE "end" IS NULL AND NOT start_is_date) AS open
                JOIN (FROM same_job WHERE "end" IS NOT NULL) AS closed USING ({job}, unused_cells)
                WHERE {nothing_else}"""
        )


def _stage_both_sides(change: Change, machines: Identities, file_names_farms: bool) -> None:
    """Make the views `file_rows` and `versions`, which have every column of a record and the same keys.

    `versions` has the records of the farms that this person may see, and their forms from before a
    correction or a deletion by hand: uploading the sheet again must not bring back what was mended.
    """
    keys = (
        (id_, name_key(farm or ""), name_key(name).lstrip("0"))
        for id_, spelling in machines.spellings.items()
        for farm, name in [machines.resolve(spelling)]
        if change.access.sees(farm)
    )
    types = {"machine_id": "INTEGER", "farm": "VARCHAR", "plain_name": "VARCHAR"}
    stage_rows(change.db, "machine_keys", types, keys)
    change.db.execute(
        f"""CREATE OR REPLACE TEMP VIEW file_rows AS
            SELECT *, {file_names_farms} AS file_names_farms
            FROM (FROM offered UNION ALL BY NAME (SELECT * EXCLUDE (id, change_id) FROM records LIMIT 0))
            JOIN machine_keys USING (machine_id);

            CREATE OR REPLACE TEMP VIEW versions AS
            SELECT stored.*, farm, plain_name, m.same AS machine, c.same AS component,
                   action = 'edit' AS entered_by_hand, change_id = {change.id or 0} AS from_this_file
            FROM (SELECT *, rowid AS version, true AS is_current FROM records
                  UNION ALL BY NAME
                  SELECT * EXCLUDE (replaced_by), -1 - rowid AS version, false AS is_current
                  FROM records_history
                  WHERE replaced_by IN (SELECT id FROM changes WHERE action = 'edit')) AS stored
            JOIN machine_keys USING (machine_id) JOIN changes ON changes.id = change_id
            JOIN machine_same AS m ON m.id = machine_id JOIN component_same AS c ON c.id = component_id"""
    )


def _match_identical(db: Connection, details: Sequence[str]) -> None:
    """Pair the rows that are stored just as they are. In a sheet that grows, that is nearly all of them."""
    content = f"hash({', '.join([*_JOB, *map(_comparable, details)])})"
    nth = "row_number() OVER (PARTITION BY content ORDER BY {}) AS nth"
    db.execute(
        f"""INSERT INTO matches SELECT row, id, NULL, false
            FROM (SELECT *, {nth.format("row")} FROM (SELECT row, start, {content} AS content FROM unmatched))
            JOIN (SELECT *, {nth.format("id")} FROM
                  (SELECT DISTINCT id, start, {content} AS content FROM versions
                   WHERE start BETWEEN (SELECT min(start) FROM offered) AND (SELECT max(start) FROM offered)))
            USING (content, start, nth)
            QUALIFY row_number() OVER (PARTITION BY id ORDER BY row) = 1"""
    )


def _match_by_rules(db: Connection) -> None:
    db.execute(Path(__file__).with_name("pairs.sql").read_text(encoding="utf-8"))
    for rule in RULES:
        while scalar(db, "SELECT EXISTS (FROM pairs)") and _apply(db, rule):
            db.execute(
                "DELETE FROM pairs WHERE row IN (SELECT row FROM matches) OR id IN (SELECT id FROM matches)"
            )


def _apply(db: Connection, rule: Rule) -> int:
    """Match the rows and records that are each other's likest under a rule, and return how many did."""
    alone = "count() OVER (PARTITION BY row) = 1 AND count() OVER (PARTITION BY id) = 1"
    likest = """row_number() OVER (PARTITION BY row ORDER BY equal_details DESC, days_apart, id) = 1
            AND row_number() OVER (PARTITION BY id ORDER BY equal_details DESC, days_apart, row) = 1"""
    return scalar(
        db,
        f"""INSERT INTO matches SELECT row, id, version, {rule.doubtful} FROM (
                FROM pairs WHERE ({rule.condition}) AND (is_current OR NOT {rule.doubtful})
                -- Of a record's versions, take the one that a file wrote.
                QUALIFY row_number() OVER (
                    PARTITION BY row, id ORDER BY entered_by_hand, is_current DESC) = 1)
            QUALIFY {alone if rule.alone else likest}""",
    )


def _write(change: Change, given: Sequence[str], updated: int) -> None:
    db = change.db
    first_id = scalar(
        db,
        "SELECT coalesce(max(id), 0) + 1 FROM (SELECT id FROM records UNION ALL SELECT id FROM "
        "records_history)",
    )
    if updated:
        change.retire("records", "SELECT id FROM updates")
        db.execute(
            f"INSERT INTO records SELECT * EXCLUDE (row, doubtful) REPLACE ({change.id} AS change_id) "
            "FROM updates"
        )
    # A log with no kinds holds failures, and one with no ends has no open repairs.
    implied = "" if "failure" in given else ", true AS failure"
    implied += "" if {"end", "still_down"} & set(given) else ", false AS still_down"
    db.execute(
        f"""INSERT INTO records BY NAME
            SELECT {first_id} + row AS id, {change.id} AS change_id, {column_list(given)} {implied}
                FROM unmatched"""
    )
