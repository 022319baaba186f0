"""What a file changes in the stored records that it matches, and the question on doubtful matches."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import LOG
from fleetready.domain.messages import Message, Phrase, Plural, Text, tr
from fleetready.domain.names import UNSPECIFIED, machine_name
from fleetready.domain.phrases import QUOTED_CHARACTERS, day, exact, in_quotes, moment, paragraph
from fleetready.store.log_fields import DETAILS
from fleetready.store.sql import Connection, dicts, literal, quoted, scalar

SAME, NEW = "same", "new"
EVERY_CASE = ""  # the key of the answer that holds where a case has none of its own
MOST_LISTED = 1000
_MOST_IN_A_MESSAGE = 20
_IDENTITY = ("machine_id", "component_id", "start", "failure")
_SHOWN = (*_IDENTITY, "outside", *DETAILS)


@dataclass(frozen=True, repr=False)
class Correction(Phrase):
    """A stored record, and each value that a file replaces in it: the field, the old and the new one."""

    record: Text
    changes: list[tuple[str, str, str]]

    def __str__(self) -> str:
        changes = [
            Message("{field} from {old} to {new}", field=field, old=old, new=new)
            for field, old, new in self.changes
        ]
        if not changes:
            return tr("{record}: the same under another spelling.", record=self.record)
        return tr("{record}: {changes}.", record=self.record, changes=paragraph(*changes, separator="; "))


class SimilarRecordsError(AmbiguityError):
    """Rows that may be stored records in a corrected form, or may be other jobs."""

    def __init__(self, cases: dict[int, Correction], total: int) -> None:
        self.cases = cases
        self.summary = Plural(
            "{count} row looks like a stored record with a correction, but may be another job. "
            "Nothing was stored.",
            "{count} rows look like a stored record with a correction, but may be another job. "
            "Nothing was stored.",
            total,
        )
        listed = [
            Message("({number}) {case}", number=number, case=case)
            for number, case in list(cases.items())[:_MOST_IN_A_MESSAGE]
        ]
        super().__init__(
            paragraph(self.summary, *listed),
            Message(
                "Say which with --similar same (correct the record) or --similar new (keep both); "
                "--similar 2=new answers for case 2 alone."
            ),
            "similar",
            {
                SAME: Message("The same jobs: correct the stored records"),
                NEW: Message("Other jobs: keep both"),
            },
        )


def prepare_updates(db: Connection, given: Sequence[str], fields_read: Sequence[str]) -> None:
    """Make the table `updates`: each matched record as the file would leave it, with its `row`.

    A value is taken where the row differs from the version that it matched. So an empty cell erases
    nothing, and a correction by hand stands until the sheet itself changes that cell.
    """

    def taken(name: str, source: str = "") -> str:
        key = quoted(source or name)
        is_new = f"new.{key} IS NOT NULL AND new.{key} IS DISTINCT FROM version.{key}"
        return f"if({is_new}, new.{quoted(name)}, old.{quoted(name)})"

    values = {name: taken(name) for name in given}
    values["machine_id"] = taken("machine_id", "machine")
    values["component_id"] = (
        f"if(new.component_id = 0, old.component_id, {taken('component_id', 'component')})"
    )
    if "outside" in given:
        values["outside"] = "if(new.outside = coalesce(version.outside, false), old.outside, new.outside)"
    values["start_is_date"] = taken("start_is_date", "start")
    if "end" in given:
        values["end_is_date"] = taken("end_is_date", "end")
        values["downtime_hours"] = (
            f"""if(new."end" <> version."end", new.downtime_hours, {taken("downtime_hours")})"""
        )
    # The texts of unread cells follow the file, for the fields that it has.
    forgotten = literal("{" + ", ".join(f'"{name}": null' for name in fields_read) + "}")
    values[
        "unread_cells"
    ] = f"""if(new.unread_cells IS NOT DISTINCT FROM version.unread_cells, old.unread_cells,
        nullif(json_merge_patch(coalesce(old.unread_cells, '{{}}'), {forgotten},
                                coalesce(new.unread_cells, '{{}}'))::VARCHAR, '{{}}'))"""
    changed = " OR ".join(f"{value} IS DISTINCT FROM old.{quoted(name)}" for name, value in values.items())
    db.execute(
        f"""CREATE OR REPLACE TEMP TABLE updates AS
            SELECT matches.row, matches.doubtful,
                   old.* REPLACE ({", ".join(f"{value} AS {quoted(name)}" for name, value in values.items())})
            FROM matches JOIN free_rows AS new USING (row) JOIN free_records AS version USING (version)
            JOIN records AS old ON old.id = matches.id
            WHERE matches.doubtful OR {changed}"""
    )


def settle_doubts(db: Connection, answers: Mapping[str, str], asked_before: int) -> int:
    """Unmatch the doubtful pairs that the user calls other jobs, or ask. Return how many pairs there were.

    Cases are numbered in the order of the file, on from the `asked_before` of its earlier sheets.
    """
    rows = [row for (row,) in db.execute("SELECT row FROM updates WHERE doubtful ORDER BY row").fetchall()]
    numbers = range(asked_before + 1, asked_before + len(rows) + 1)
    said = [answers.get(str(number), answers.get(EVERY_CASE)) for number in numbers]
    if None in said:
        cases = _describe(db, "doubtful", "row")
        raise SimilarRecordsError(dict(zip(numbers, cases, strict=False)), len(rows))
    others = [row for row, answer in zip(rows, said, strict=True) if answer == NEW]
    for table in ("matches", "updates"):
        db.execute(f"DELETE FROM {table} WHERE row IN (SELECT unnest({others}::BIGINT[]))")
    return len(rows)


def list_corrections(db: Connection) -> tuple[list[Correction], int]:
    """Return the first updates that replace a stored value, the gravest first, and how many there are."""

    def replaces(names: Sequence[str]) -> str:
        tests = {name: f"new.{quoted(name)} <> old.{quoted(name)}" for name in names}
        tests["component_id"] += " AND old.component_id <> 0"
        return f"coalesce({' OR '.join(tests.values())}, false)"

    total = scalar(
        db, f"SELECT count() FROM updates AS new JOIN records AS old USING (id) WHERE {replaces(_SHOWN)}"
    )
    return _describe(db, replaces(_SHOWN), f"{replaces(_IDENTITY)} DESC, row") if total else [], total


def _describe(db: Connection, condition: str, order: str) -> list[Correction]:
    pairs = dicts(
        db,
        f"""SELECT old, new FROM updates AS new JOIN records AS old USING (id)
            WHERE {condition} ORDER BY {order} LIMIT {MOST_LISTED}""",
    )
    machines = {id_: (farm, name) for id_, farm, name in db.execute("FROM machine_spellings").fetchall()}
    components = {id_: name for id_, _, name in db.execute("FROM component_spellings").fetchall()}

    def named(record: dict[str, Any]) -> dict[str, Any]:
        farm, machine = machines[record["machine_id"]]
        kind = "failure" if record["failure"] else "outside" if record["outside"] else "planned"
        moments = {name: _moment(record, name) for name in ("start", "end", "work_start")}
        return (
            record
            | moments
            | {
                "farm": farm,
                "machine": machine,
                "component": components[record["component_id"]],
                "kind": kind,
            }
        )

    fields = [
        field for field in LOG.fields if field.name in ("farm", "machine", "component", "kind", *_SHOWN)
    ]
    corrections = []
    for old, new in ((named(pair["old"]), named(pair["new"])) for pair in pairs):
        part = None if old["component"] == UNSPECIFIED else old["component"]
        changes = [
            (str(field.noun), str(_text(old[field.name])), str(_text(new[field.name])))
            for field in fields
            if old[field.name] not in (None, UNSPECIFIED, new[field.name]) and new[field.name] is not None
        ]
        corrections.append(
            Correction(
                paragraph(machine_name(old["farm"], old["machine"]), part, old["start"], separator=", "),
                changes,
            )
        )
    return corrections


def _moment(record: dict[str, Any], name: str) -> Text | None:
    value: datetime | None = record[name]
    if value is None:
        return None
    return str(day(value) if record.get(f"{name}_is_date") else moment(value, with_seconds=value.second > 0))


def _text(value: object) -> Text:
    if isinstance(value, bool):
        return Message("yes") if value else Message("no")
    return exact(value, 10) if isinstance(value, float) else in_quotes(str(value)[:QUOTED_CHARACTERS])
