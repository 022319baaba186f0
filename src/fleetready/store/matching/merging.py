"""Adding, updating or skipping each checked row of a log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from fleetready.domain.names import name_key
from fleetready.store.changes import Change, visible_changes
from fleetready.store.continuations import continuations
from fleetready.store.identities import Identities, Name
from fleetready.store.log_fields import DETAILS, comparable
from fleetready.store.matching.corrections import Correction, list_corrections, prepare_updates, settle_doubts
from fleetready.store.matching.rules import RULES
from fleetready.store.placing import is_hidden, require_own_time, within_stays
from fleetready.store.sql import (
    Connection,
    SqlFile,
    column_list,
    column_types,
    literal,
    one_row,
    scalar,
    stage_rows,
)
from fleetready.store.tables import Counts

_sql = SqlFile(__file__)
_pairs_sql = SqlFile(Path(__file__).with_stem("pairs"))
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
    moved: int = 0  # the rows that name a farm on which their machine was not at the time


def merge_log(change: Change, rows: LogRows, answers: Mapping[str, str], asked_before: int = 0) -> Merged:
    """Add, update or skip each row. `answers` settle the doubtful matches, as `settle_doubts` says."""
    db = change.db
    for farm in {farm for farm, _ in rows.machines}:
        change.access.require_farm(farm)
    identities = Identities(db, "machine")
    identities.stage(db, rows.machines, is_trial=change.id is None)
    Identities(db, "component").stage(db, rows.components, is_trial=change.id is None)
    db.execute(_sql("begin", checked=rows.relation))
    require_own_time(db, identities, change.access, "offered")
    elsewhere = within_stays(db, identities, lambda name, stay: stay.name[0] != name[0])
    moved = scalar(db, f"SELECT count() FROM offered WHERE {elsewhere}") if "farm" in rows.fields else 0
    stored = column_types(db, "records")
    given = [name for name in column_types(db, "offered") if name in stored]
    details = [name for name in given if name not in ("machine_id", "component_id", "start", *_FORM)]

    _find_repeats(db, details)
    updated, corrections, corrected, asked = 0, list[Correction](), 0, 0
    if scalar(db, "SELECT EXISTS (FROM records) OR EXISTS (FROM records_history)"):
        _stage_both_sides(change, identities, "farm" in rows.fields)
        db.execute(_sql("match_identical", details=", ".join(map(comparable, details)) or "NULL"))
        if scalar(db, "SELECT EXISTS (FROM unmatched)"):
            _match_by_rules(db)
            prepare_updates(db, given, rows.fields)
            asked = settle_doubts(db, answers, asked_before)
            updated = scalar(db, "SELECT count() FROM updates")
            corrections, corrected = list_corrections(db)
    total, matched, repeated, superseded, on_another_sheet = one_row(
        db, _sql("count", checked=rows.relation, change=change.id or 0)
    )
    pieces = continuations("unmatched", given, "row")
    joined = scalar(db, f"CREATE OR REPLACE TEMP TABLE continued AS SELECT later AS row FROM ({pieces})")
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
    return Merged(counts, corrections, corrected, asked, moved)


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
    found = change.db.execute(_sql("imports_with_the_same_starts", earlier=earlier))
    return max((change_id for (change_id,) in found.fetchall()), default=None)


def _find_repeats(db: Connection, details: Sequence[str]) -> None:
    """Fill `repeats` with the rows that add nothing to the file.

    Such a row is another in every cell; or it is an open job that another row, with nothing else
    different, closes.
    """
    db.execute(_sql("find_exact_repeats"))
    if "end" in details:
        pairs = [
            (comparable(name, "open"), comparable(name, "closed")) for name in details if name != "still_down"
        ]
        agree = " AND ".join(f"({own} IS NULL OR {own} = {other})" for own, other in pairs)
        db.execute(_sql("find_open_rows_closed_by_another", nothing_else_differs=agree))


def _stage_both_sides(change: Change, machines: Identities, file_names_farms: bool) -> None:
    """Make the views `file_rows` and `versions`, from which `pairs.sql` starts."""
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
        _sql("stage_both_sides", file_names_farms=file_names_farms, change=change.id or 0, is_hidden=hidden)
    )


def _match_by_rules(db: Connection) -> None:
    equalities = ", ".join(f"{comparable(name, 'new')} = {comparable(name, 'old')}" for name in DETAILS)
    db.execute(_pairs_sql("make_pairs", equalities_of_details=equalities))
    for rule in RULES:
        apply = _sql("apply_rule", condition=rule.condition, doubtful=rule.doubtful, alone=rule.alone)
        while scalar(db, "SELECT EXISTS (FROM pairs)") and scalar(db, apply):
            db.execute(_sql("drop_matched_pairs"))


def _write(change: Change, given: Sequence[str], updated: int) -> None:
    db, columns = change.db, [column_list(given)]
    first_id = scalar(db, _sql("next_id"))
    if updated:
        change.retire("records", "SELECT id FROM updates")
        db.execute(_sql("write_updates", change=change.id))
    # A log with no kinds holds failures, and one with no ends has no open repairs.
    if "failure" not in given:
        columns.append("true AS failure")
    if not {"end", "still_down"} & set(given):
        columns.append("false AS still_down")
    db.execute(_sql("write_new_records", first_id=first_id, change=change.id, columns=", ".join(columns)))
