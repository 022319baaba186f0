"""What an import did, or would do."""

import csv
import io
from collections.abc import Sequence
from dataclasses import dataclass, field

from fleetready.names import guard_formula

REASON_HEADER = "Why it was rejected"


@dataclass(frozen=True)
class Rejection:
    """A row that was not imported: where it stands, why, and its cells by header."""

    sheet: str | None
    line: int
    reason: str
    cells: dict[str, str]

    def __str__(self) -> str:
        place = f"Sheet “{self.sheet}”, row {self.line}" if self.sheet else f"Line {self.line}"
        return f"{place}: {self.reason}."


@dataclass(frozen=True)
class KindWord:
    """A word in the column of kinds, how many rows have it, and its meaning (None: not understood)."""

    word: str
    rows: int
    meaning: str | None
    suggestion: str | None = None


@dataclass
class ImportReport:
    """The outcome for one kind of table in one file. `import_id` is None after a dry run.

    `joined` counts rows that continue another row; they are stored, and read as one repair with it.
    `ignored` counts rows whose kind word was set to be left out. `warnings` repeats the notes that call for
    a second look.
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


def rejections_csv(rejections: Sequence[Rejection], separator: str = ",") -> bytes:
    """Return the rejected rows under their own headers, with the reasons, ready to mend and upload again."""
    headers = list(
        dict.fromkeys(header for row in rejections for header in row.cells if header != REASON_HEADER)
    )
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator)
    writer.writerow([*map(guard_formula, headers), REASON_HEADER])
    writer.writerows(
        [*(guard_formula(row.cells.get(header, "")) for header in headers), str(row)] for row in rejections
    )
    return text.getvalue().encode("utf-8-sig")
