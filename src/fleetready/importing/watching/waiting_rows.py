"""Listing the rows of automatically imported files that need the user's decision, and applying it."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.names import name_key
from fleetready.importing import notes
from fleetready.importing.checking.rows import check_rows
from fleetready.importing.following import answer_similar, parse_kept
from fleetready.importing.recognition.mapping import ANY_WORD, ColumnMapping
from fleetready.importing.rereading import kept_values
from fleetready.importing.vocabulary import lexicon
from fleetready.store.changes import changing
from fleetready.store.file.sql import Connection
from fleetready.store.file.workspace import Workspace
from fleetready.store.matching.copies import DELETE, KEEP, GoneRow
from fleetready.store.matching.corrections import NEW, SAME, describe_records, mark_by_hand
from fleetready.store.matching.waiting import Why, among, mark, marked_rows, unmark
from fleetready.store.sheets.memory import recall_within
from fleetready.store.sheets.sources import kept_sheets, stored_layouts

LEAVE_OUT = "leave out"
ANSWERS: dict[Why, dict[str, Message]] = {
    Why.SIMILAR: {
        SAME: Message("The same job"),
        NEW: Message("Another job"),
        LEAVE_OUT: Message("Leave it out"),
    },
    Why.REJECTED: {LEAVE_OUT: Message("Leave it out")},
    Why.GONE: {KEEP: Message("Keep its record"), DELETE: Message("Delete its record")},
}


@dataclass(frozen=True)
class WaitingRow:
    """A row of an automatically imported file that needs the user's decision, identified by its record's id.

    `detail` describes the stored record that the row resembles, or says why the row was rejected.
    """

    record: int
    why: Why
    row: Text
    detail: Text | None

    @property
    def answers(self) -> dict[str, Message]:
        return {name: title for name, title in ANSWERS[self.why].items() if name != SAME or self.detail}


def waiting_rows(workspace: Workspace) -> list[WaitingRow]:
    """Return the rows of automatically imported files that need the user's decision, the oldest first.

    They may belong to any farm, so a user who is limited to some farms gets none.
    """
    if workspace.access.farms is not None or not workspace.path.exists():
        return []
    with workspace.reading() as db:
        rows = marked_rows(db)
        reasons = dict(_reasons(db, workspace, [row for row in rows if row["why"] == Why.REJECTED]))
        others = describe_records(db, [row["other"] for row in rows if row["other"]])
    return [
        WaitingRow(
            row["record"],
            Why(row["why"]),
            notes.gone_row(GoneRow(row["file"], row["sheet"], row["line"], row["cells"])),
            reasons.get(row["row"]) or others.get(row["other"]),
        )
        for row in rows
        if row["why"] != Why.REJECTED or row["row"] in reasons
    ]


def _reasons(
    db: Connection, workspace: Workspace, rows: Sequence[dict[str, Any]]
) -> Iterator[tuple[int, str]]:
    """Check an import's rejected rows again, and yield the id of each that still fails, with the reason.

    A row may pass now because the user has since said what a value in it means, such as planned work.
    """
    if not rows:
        return
    memory, ids = recall_within(db, workspace.access), [row["row"] for row in rows]
    own = {row["sheet_id"] for row in rows}
    for key in dict.fromkeys(row["layout"] for row in rows):
        mapping = replace(ColumnMapping.from_layout(memory.layouts[key]), is_unattended=True)
        sheets = [sheet for sheet in memory.sheets if sheet.id in own and sheet.layout == key]
        for _, parsed, placing in parse_kept(db, sheets, mapping, memory, ids):
            checked = check_rows(replace(parsed, events=None, question=None), placing)
            yield from zip(
                checked.rejected_kept_rows(), (each.reason for each in checked.rejections), strict=False
            )


def answer_rows(workspace: Workspace, records: Collection[int], answer: str) -> None:
    """Apply the user's `answer`, such as "leave it out", to rows that automatic imports held for a decision.

    All the rows are settled in one change, which can be undone.
    """
    workspace.access.require_farm(None)
    title = next(answers[answer] for answers in ANSWERS.values() if answer in answers)
    with changing(
        workspace, Message("Answered “{answer}” for waiting rows", answer=title), "meaning"
    ) as change:
        rows = [row for row in marked_rows(change.db, among(records)) if answer in ANSWERS[Why(row["why"])]]
        if len(rows) < len(set(records)):
            raise FleetError(Message("That row waits no longer. Nothing was changed."))
        marks = f"FROM waiting_rows WHERE {among(records)}"
        if answer in (SAME, NEW):
            answer_similar(change, rows, answer)
        elif answer == KEEP:
            mark_by_hand(change, f"SELECT record, 'kept' AS field {marks}")
        elif answer == DELETE:
            for table, column in (("records", "id"), ("source_rows", "record")):
                change.retire(table, f"SELECT id FROM {table} WHERE {column} IN (SELECT record {marks})")
        else:
            mark(change, Why.LEFT_OUT, f"SELECT record, other {marks} AND why = '{Why.SIMILAR}'")
        unmark(change, f"{among(records)} AND why <> '{Why.LEFT_OUT}'")


def new_values(workspace: Workspace) -> list[tuple[str, str]]:
    """Return (header, value) for each unknown kind of work that has appeared only in automatic imports.

    A value is unknown if neither the user nor the built-in word lists give it a meaning.
    """
    if workspace.access.farms is not None or not workspace.path.exists():
        return []
    found: dict[tuple[str, str], tuple[str, str]] = {}
    with workspace.reading() as db:
        every = [sheet for sheet in kept_sheets(db) if sheet.is_read]
        for key, layout in stored_layouts(db).items():
            mapping, sheets = (
                ColumnMapping.from_layout(layout),
                [each for each in every if each.layout == key],
            )
            watched = [sheet for sheet in sheets if sheet.reading.get("is_unattended")]
            deciding = dict.fromkeys([*mapping.columns.get("kind", ()), *mapping.meanings])
            for header in deciding if watched and mapping.kind == "log" else ():
                new, seen = (
                    [text for texts in kept_values(db, own, header).values() for text in texts]
                    for own in (watched, [sheet for sheet in sheets if sheet not in watched])
                )
                said = {"", *map(name_key, seen), *mapping.meanings.get(header, {}), *mapping.words}
                for text in new if ANY_WORD not in said else ():
                    if name_key(text) not in said and not lexicon.understand_work(header, text):
                        found.setdefault((header, name_key(text)), (header, text))
    return list(found.values())
