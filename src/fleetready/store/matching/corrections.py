"""Describing what a file changes in the stored records, and asking about rows that only resemble one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import LOG
from fleetready.domain.text.messages import Message, Phrase, Plural, Text, tr
from fleetready.domain.text.names import UNSPECIFIED, machine_name
from fleetready.domain.text.phrases import QUOTED_CHARACTERS, day, exact, in_quotes, moment, paragraph
from fleetready.store.changes import Change
from fleetready.store.file.sql import Connection, dicts, scalar
from fleetready.store.matching.log_fields import BOOKKEEPING, DETAILS, comparable
from fleetready.store.names.identities import Identities

SAME, NEW, WAIT = "same", "new", "wait"
EVERY_CASE = ""  # the key of the answer that holds where a case has none of its own
MOST_LISTED = 1000
_MOST_IN_A_MESSAGE = 20
_IDENTITY = ("machine_id", "component_id", "start", "failure")
_SHOWN = (*_IDENTITY, "outside", *DETAILS)


@dataclass(frozen=True, repr=False)
class Correction(Phrase):
    """A description of a stored record, and the values that a file replaces in it, as (field, old, new)."""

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
    """Raised to ask the user whether some rows correct stored records or are separate jobs."""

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


def mark_by_hand(change: Change, fields: str) -> None:
    """Mark record fields as manually corrected. The query `fields` gives each `record` and `field`."""
    marks = f"""SELECT DISTINCT record || ' ' || field AS id, {change.id} AS change_id, record, field
                FROM ({fields})"""
    change.retire("corrections", f"SELECT id FROM ({marks})")
    change.db.execute(f"INSERT INTO corrections {marks}")


def apply_match_answers(
    db: Connection, answers: Mapping[str, str], asked_before: int, moot: str, may_wait: bool
) -> int:
    """Apply the user's answers on whether uploaded rows are the same jobs as similar stored records.

    Return the number of such cases. They are numbered in file order, after the `asked_before` cases of
    earlier sheets. A case that meets the SQL condition `moot` has the same result either way, and needs no
    answer. Any other unanswered case raises `SimilarRecordsError`, or with `may_wait` goes to the table
    `held`.
    """
    cases = db.execute(f"SELECT row, {moot} FROM updates WHERE doubtful ORDER BY row").fetchall()
    numbers = range(asked_before + 1, asked_before + len(cases) + 1)
    said = [
        answers.get(str(number), answers.get(EVERY_CASE, NEW if is_moot else WAIT if may_wait else None))
        for number, (_, is_moot) in zip(numbers, cases, strict=True)
    ]
    if None in said:
        described = _describe(db, "updates AS new JOIN records AS old USING (id) WHERE doubtful ORDER BY row")
        raise SimilarRecordsError(dict(zip(numbers, described, strict=False)), len(cases))
    others = [row for (row, _), answer in zip(cases, said, strict=True) if answer != SAME]
    held = [row for (row, _), answer in zip(cases, said, strict=True) if answer == WAIT]
    db.execute(f"INSERT INTO held SELECT row, id FROM updates WHERE row IN (SELECT unnest({held}::BIGINT[]))")
    for table in ("matches", "links", "fates", "updates"):
        db.execute(f"DELETE FROM {table} WHERE row IN (SELECT unnest({others}::BIGINT[]))")
    return len(cases)


def rewritten(change: Change) -> str:
    """Return SQL that joins the `new` and `old` versions of each record whose values one write altered."""
    names = (*_SHOWN, *BOOKKEEPING)
    differs = (f"{comparable(name, 'new')} IS DISTINCT FROM {comparable(name, 'old')}" for name in names)
    return f"""records AS new JOIN records_history AS old
               ON new.id = old.id AND old.replaced_by = {change.id} AND ({" OR ".join(differs)})"""


@dataclass(frozen=True)
class Effects:
    """How many stored records one write to the workspace, such as an import, has altered and removed."""

    changed: int
    removed: int


def count_effects(change: Change) -> Effects:
    replaced = f"FROM records_history WHERE replaced_by = {change.id}"
    if not scalar(change.db, f"SELECT EXISTS ({replaced})"):
        return Effects(0, 0)
    return Effects(
        scalar(change.db, f"SELECT count() FROM {rewritten(change)}"),
        scalar(change.db, f"SELECT count() {replaced} AND id NOT IN (SELECT id FROM records)"),
    )


def list_corrections(change: Change) -> tuple[list[Correction], int]:
    """Describe the first few records in which a write to the workspace replaced a value, and count them all.

    Records whose machine, component, start or kind changed come first.
    """

    def replaces(names: Sequence[str]) -> str:
        tests = {
            name: f"{comparable(name, 'new')} IS DISTINCT FROM {comparable(name, 'old')} "
            f"AND {comparable(name, 'old')} IS NOT NULL"
            for name in names
        }
        tests["component_id"] += " AND old.component_id <> 0"
        return f"({' OR '.join(tests.values())})"

    pairs = f"{rewritten(change)} WHERE {replaces(_SHOWN)}"
    total = scalar(change.db, f"SELECT count() FROM {pairs}")
    return _describe(
        change.db, f"{pairs} ORDER BY {replaces(_IDENTITY)} DESC, new.id"
    ) if total else [], total


def describe_records(db: Connection, ids: Sequence[int]) -> dict[int, Text]:
    """Return, by id, a text that gives the machine, component, start and end of each of these records."""
    own = f"records AS new JOIN records AS old USING (id) WHERE id IN {[0, *ids]} ORDER BY id"
    return {
        pair["id"]: paragraph(each.record, _moment(pair["old"], "end"), separator=" – ")
        for pair, each in zip(dicts(db, f"SELECT id, old FROM {own}"), _describe(db, own), strict=False)
    }


def _describe(db: Connection, relation: str) -> list[Correction]:
    pairs = dicts(db, f"SELECT old, new FROM {relation} LIMIT {MOST_LISTED}")
    machines, components = Identities(db, "machine").spellings, Identities(db, "component").spellings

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
                "component": components[record["component_id"]][1],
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
            if old[field.name] not in (None, UNSPECIFIED, new[field.name])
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
    if value is None:
        return Message("empty")
    if isinstance(value, bool):
        return Message("yes") if value else Message("no")
    return exact(value, 10) if isinstance(value, float) else in_quotes(str(value)[:QUOTED_CHARACTERS])
