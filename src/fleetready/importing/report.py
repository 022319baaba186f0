"""The report on what an import did, or would do in a dry run."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.names import guard_formula, tagged
from fleetready.domain.text.phrases import capitalised, listing, paragraph
from fleetready.importing.table import REASON_HEADER
from fleetready.store.matching.corrections import Correction

_MOST_REASONS, _MOST_PLACES = 5, 3


@dataclass(frozen=True)
class Rejection:
    """A faulty row that was not imported: its sheet and line, the reason, and its cells by header."""

    sheet: str | None
    line: int
    reason: str
    cells: dict[str, str]

    def __str__(self) -> str:
        return tr(
            "{place}: {reason}.", place=capitalised(place_of(self.sheet, self.line)), reason=self.reason
        )


def place_of(sheet: str | None, line: int) -> Text:
    return (
        Message("sheet “{sheet}”, row {line}", sheet=sheet, line=line)
        if sheet
        else Message("line {line}", line=line)
    )


def summarise_faults(listed: Sequence[Rejection], total: int) -> list[Text]:
    """Return a message for each reason why uploaded rows failed one check, with a count and example lines.

    `listed` are the first of the `total` rows that failed. If there are many reasons, one message covers all.
    """
    alike: dict[str, list[Rejection]] = {}
    for rejection in listed:
        alike.setdefault(rejection.reason, []).append(rejection)
    if len(alike) > _MOST_REASONS or (total > len(listed) and len(alike) > 1):
        return [
            paragraph(
                str(listed[0]),
                Plural(
                    "In all, {count} row is rejected for this kind of reason.",
                    "In all, {count} rows are rejected for this kind of reason.",
                    total,
                ),
            )
        ]
    lines: list[Text] = []
    for first, *others in alike.values():
        places = listing(place_of(row.sheet, row.line) for row in others[:_MOST_PLACES])
        rows = total if len(alike) == 1 else 1 + len(others)
        if rows > 1 + _MOST_PLACES:
            also: Text | None = Plural(
                "That holds for {count} row, among them {places}.",
                "That holds for {count} rows, among them {places}.",
                rows,
                places=places,
            )
        else:
            also = (
                Plural(
                    "That holds for {count} row, also {places}.",
                    "That holds for {count} rows, also {places}.",
                    rows,
                    places=places,
                )
                if others
                else None
            )
        lines.append(paragraph(str(first), also))
    return lines


@dataclass(frozen=True)
class KindWord:
    """A word in an uploaded column of categories, such as "Breakdown", with its row count and its meaning.

    `meaning` is what the word counts as, such as "failure", or None if it is not recognised.
    """

    word: str
    rows: int
    meaning: str | None
    suggestion: str | None = None
    field: str = "kind"


@dataclass
class ImportReport:
    """The outcome of importing one kind of table from a file. `import_id` is None after a dry run.

    Each of its `rows` is added, updated, a duplicate, rejected, ignored (such as a cancelled job) or
    passed over (a total, a comment, a header). The `duplicates` are those `already_stored` and those
    `repeated` within the file. `joined` counts added rows that continue another row, and are read as one
    repair with it; `with_unread_cells` counts those kept although a cell could not be read.
    `columns` is the mapping that was used. For a log, `summary` and `first_rows` show what was understood.
    `corrections` are the first updates that replace a stored value. `faults` sum up the `rejections`, each
    reason once. `warnings` repeats the notes that call for a second look. All texts are in the language of
    whoever made the import.

    `confirmed` is false if the columns' meanings are only guessed. `gone` counts the rows of an earlier
    upload that this version of the sheet lacks, and `gone_rows` lists the first. `removed` counts the records
    that no longer count, because their rows are deleted or now left out. `left_out` says why rows are
    ignored, and `queries` which values are implausible. `waiting` counts the rows from a watched folder that
    resemble stored records, and await the user's decision.
    """

    file: str
    kind: str
    import_id: int | None = None
    added: int = 0
    updated: int = 0
    duplicates: int = 0
    rejected: int = 0
    joined: int = 0
    ignored: int = 0
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list, repr=False)
    rejections: list[Rejection] = field(default_factory=list, repr=False)
    separator: str = field(default=",", repr=False)
    words: list[KindWord] = field(default_factory=list, repr=False)
    rows: int = 0
    already_stored: int = 0
    repeated: int = 0
    passed_over: int = 0
    with_unread_cells: int = 0
    corrections: list[Correction] = field(default_factory=list, repr=False)
    faults: list[str] = field(default_factory=list, repr=False)
    columns: str = ""
    summary: str = ""
    first_rows: list[dict[str, Any]] = field(default_factory=list, repr=False)
    is_of_readings: bool = field(default=False, repr=False)
    confirmed: bool = True
    gone: int = 0
    removed: int = 0
    gone_rows: list[str] = field(default_factory=list, repr=False)
    gone_unanswered: int = field(default=0, repr=False)
    left_out: list[str] = field(default_factory=list, repr=False)
    queries: dict[str, str] = field(default_factory=dict, repr=False)
    waiting: int = field(default=0, repr=False)

    @property
    def kept(self) -> int:
        """The number of the imported file's rows that added a record, updated one, or duplicated one."""
        return self.added + self.updated + self.duplicates


def rejections_csv(rejections: Sequence[Rejection], separator: str = ",") -> bytes:
    """Return a CSV file of the rejected rows and the reasons, for the user to correct and upload again."""
    headers = list(
        dict.fromkeys(header for row in rejections for header in row.cells if header != REASON_HEADER)
    )
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    reason = tagged("reason", Message("Why it was rejected"))
    writer.writerow([*map(guard_formula, headers), REASON_HEADER if reason == "reason" else reason])
    writer.writerows(
        [*(guard_formula(row.cells.get(header, "")) for header in headers), str(row)] for row in rejections
    )
    return text.getvalue().encode("utf-8-sig")
