"""Merging a log into the stored records, so that no job counts twice and no two jobs become one."""

from collections.abc import Sequence

from fleetready.names import name_key
from fleetready.store.changes import Change, visible_changes
from fleetready.store.identities import Identities, Name
from fleetready.store.sql import Connection, column_list, column_types, literal, quoted, scalar, stage_rows
from fleetready.store.tables import Counts

_JOB = ("machine", "component", "start")
_SAME_JOB = " AND ".join(f"new.{name} = old.{name}" for name in _JOB)
# Columns that say how a value was written, and so do not tell two jobs apart.
_FORM = ("start_is_date", "end_is_date", "still_down")


def merge_log(change: Change, checked: str, machines: Sequence[Name], components: Sequence[Name]) -> Counts:
    """Add, update or skip each row of the relation `checked`.

    It has `row`, `machine_ref` and `component_ref` (places in `machines` and `components`),
    `cells` (a hash of the whole source row), and whichever columns of `records` the file gives.
    """
    db = change.db
    for farm in {farm for farm, _ in machines}:
        change.access.require_farm(farm)
    identities = Identities(db, "machine")
    identities.stage(change, machines)
    Identities(db, "component").stage(change, components)
    db.execute(
        f"""CREATE OR REPLACE TEMP VIEW offered AS
            SELECT checked.* EXCLUDE (machine_ref, component_ref),
                   m.id AS machine_id, m.same AS machine, c.id AS component_id, c.same AS component
            FROM {checked} AS checked
            JOIN machine_refs AS m ON m.ref = machine_ref JOIN component_refs AS c ON c.ref = component_ref;
            CREATE OR REPLACE TEMP TABLE matches (row BIGINT, id BIGINT, exact BOOLEAN);
            CREATE OR REPLACE TEMP VIEW unmatched AS FROM offered ANTI JOIN matches USING (row)"""
    )
    stored = column_types(db, "records")
    given = [name for name in column_types(db, "offered") if name in stored]
    details = [name for name in given if name not in ("machine_id", "component_id", "start", *_FORM)]

    _skip_repeats(db, details)
    updated = 0
    if scalar(db, "SELECT EXISTS (FROM records) OR EXISTS (FROM records_history)"):
        _match_stored(db, details, identities)
        updated = _prepare_updates(db, given)
    total, matched = scalar(db, f"SELECT count() FROM {checked}"), scalar(db, "SELECT count() FROM matches")
    if not matched:
        db.execute("CREATE OR REPLACE TEMP VIEW unmatched AS FROM offered")
    joined = scalar(db, f"SELECT count() FROM ({continuations('unmatched', given, 'row')})")
    if change.id is not None:
        _write(change, given, updated)
    return Counts(total - matched, updated, matched - updated, joined)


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


def _skip_repeats(db: Connection, details: Sequence[str]) -> None:
    """Set aside the rows that the file itself repeats or supersedes."""
    job = ", ".join(_JOB)
    part = ", ".join(
        [job, *(_comparable(name) for name in ("position", "failure", "record_id") if name in details)]
    )
    # With bare dates, only a row that is the same in every cell is a repeat.
    repeats = [
        f"row_number() OVER (PARTITION BY {', '.join([job, 'cells', *map(_comparable, details)])} "
        "ORDER BY row) > 1"
    ]
    if "end" in details:
        repeats.append(
            f"""(NOT start_is_date AND "end" IS NULL AND count("end") OVER (PARTITION BY {part}) > 0)"""
        )
    if "record_id" in details:
        closed_first = '"end" IS NULL,' if "end" in details else ""
        latest = f"row_number() OVER (PARTITION BY {part} ORDER BY {closed_first} row DESC) = 1"
        repeats = [f"CASE WHEN record_id IS NULL THEN {' OR '.join(repeats)} ELSE NOT {latest} END"]
    db.execute(
        f"""INSERT INTO matches SELECT row, NULL, true FROM offered
            WHERE hash({job}) IN (SELECT hash({job}) AS job FROM offered GROUP BY job HAVING count() > 1)
            QUALIFY {" OR ".join(repeats)}"""
    )


def _match_stored(db: Connection, details: Sequence[str], machines: Identities) -> None:
    """Pair rows with stored records, one to one, by the surest rule first.

    Versions that were corrected or deleted by hand match too: uploading the sheet again must not
    bring back what its owner has mended.
    """
    db.execute(
        """CREATE OR REPLACE TEMP VIEW candidates AS
           SELECT versions.*, m.same AS machine, c.same AS component
           FROM (FROM records UNION ALL SELECT * EXCLUDE (replaced_by) FROM records_history
                 WHERE replaced_by IN (SELECT id FROM changes WHERE action = 'edit')) AS versions
           JOIN machine_same AS m ON m.id = machine_id JOIN component_same AS c ON c.id = component_id
           WHERE versions.id NOT IN (SELECT id FROM matches WHERE id IS NOT NULL)"""
    )
    content = f"hash({', '.join([*_JOB, *map(_comparable, details)])})"
    nth = "row_number() OVER (PARTITION BY content ORDER BY {}) AS nth"
    db.execute(
        f"""INSERT INTO matches SELECT row, id, true
            FROM (SELECT *, {nth.format("row")} FROM (SELECT row, start, {content} AS content FROM unmatched))
            JOIN (SELECT *, {nth.format("id")} FROM
                  (SELECT DISTINCT id, start, {content} AS content FROM candidates
                   WHERE start BETWEEN (SELECT min(start) FROM offered) AND (SELECT max(start) FROM offered)))
            USING (content, start, nth)"""
    )

    def agree(*names: str) -> str:
        checks = (
            f"coalesce({_comparable(n, 'new')} = {_comparable(n, 'old')}, true)"
            for n in names
            if n in details
        )
        return " AND ".join(["true", *checks])

    if "record_id" in details:
        # Farms number their work orders apart, so an id counts within its farm.
        farms = ((id_, name_key(farm or "")) for id_, (farm, _) in machines.spellings.items())
        stage_rows(db, "farm_of", {"id": "INTEGER", "farm": "VARCHAR"}, farms)
        same_id = """lower(new.record_id) = lower(old.record_id) AND
            (SELECT farm FROM farm_of WHERE id = new.machine_id) = (SELECT farm FROM farm_of
                WHERE id = old.machine_id)"""
        _pair(db, f"{same_id} AND {_SAME_JOB}")
        _pair(db, same_id, only_one=True)
    _pair(db, f"{_SAME_JOB} AND {agree(*details)}")
    same_part = f"{_SAME_JOB} AND {agree('position', 'record_id')}"
    is_timed = "NOT (new.start_is_date OR old.start_is_date)"
    _pair(db, f"{same_part} AND {is_timed}", only_one=True)
    # The component is often named later than the rest, or left unmapped at first.
    one_is_unnamed = (
        "new.machine = old.machine AND new.start = old.start AND "
        "least(new.component_id, old.component_id) = 0"
    )
    alike = [
        f"{_comparable(name, 'new')} = {_comparable(name, 'old')}" for name in details if name != "failure"
    ]
    _pair(db, f"{one_is_unnamed} AND {agree(*details)} AND ({' OR '.join([is_timed, *alike])})")
    if lengths := [
        f"new.{quoted(name)} IS NOT NULL" for name in ("end", "downtime_hours") if name in details
    ]:
        is_open = 'old."end" IS NULL AND old.downtime_hours IS NULL'
        _pair(db, f"{same_part} AND {agree('failure')} AND {is_open} AND ({' OR '.join(lengths)})")


def _pair(db: Connection, condition: str, only_one: bool = False) -> None:
    """Match the first free row with the first free record that meets `condition`, and so on."""
    rule = (
        "count() OVER (PARTITION BY row) = 1 AND count() OVER (PARTITION BY id) = 1"
        if only_one
        else (
            "row_number() OVER (PARTITION BY row ORDER BY id) = row_number() OVER (PARTITION BY id "
            "ORDER BY row)"
        )
    )
    db.execute(
        f"""INSERT INTO matches SELECT min(row), id, false FROM (
                SELECT row, min(id) AS id FROM (
                    FROM (SELECT DISTINCT new.row, old.id FROM unmatched AS new JOIN candidates AS old
                        ON {condition})
                    QUALIFY {rule})
                GROUP BY row)
            GROUP BY id"""
    )


def _prepare_updates(db: Connection, given: Sequence[str]) -> int:
    """Make the table `updates` of the matched records that change. An empty cell changes nothing."""
    values = {name: f"coalesce(new.{quoted(name)}, old.{quoted(name)})" for name in given}
    values["component_id"] = "coalesce(nullif(new.component_id, 0), old.component_id)"
    if "end" in given:
        duration = "new.downtime_hours" if "downtime_hours" in given else "NULL"
        values["downtime_hours"] = (
            f"""if(new."end" <> old."end", {duration}, coalesce({duration}, old.downtime_hours))"""
        )
    changed = " OR ".join(
        f"{value} IS DISTINCT FROM old.{quoted(name)}" for name, value in values.items() if name not in _FORM
    )
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE updates AS
            SELECT old.* REPLACE ({", ".join(f"{value} AS {quoted(name)}" for name, value in values.items())})
            FROM matches JOIN offered AS new USING (row) JOIN records AS old ON old.id = matches.id
            WHERE NOT exact AND ({changed})"""
    )
    return scalar(db, "SELECT count() FROM updates")


def _write(change: Change, given: Sequence[str], updated: int) -> None:
    db = change.db
    first_id = scalar(
        db,
        "SELECT coalesce(max(id), 0) + 1 FROM (SELECT id FROM records UNION ALL SELECT id FROM "
        "records_history)",
    )
    if updated:
        change.retire("records", "SELECT id FROM updates")
        db.execute(f"INSERT INTO records SELECT * REPLACE ({change.id} AS change_id) FROM updates")
    failure = "" if "failure" in given else ", true AS failure"
    db.execute(
        f"""INSERT INTO records BY NAME
            SELECT {first_id} + row AS id, {change.id} AS change_id, {column_list(given)} {failure}
                FROM unmatched"""
    )
