"""A file's rows as one table of text, whatever its format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from fleetready.domain.messages import Message, Text
from fleetready.domain.names import clean_name
from fleetready.domain.phrases import quoted_list
from fleetready.importing.vocabulary import lexicon

SAMPLE_ROWS, SAMPLE_RUN = 1000, 25  # a sample has up to twice so many rows, in runs of neighbouring ones
NO_ROWS = Message("It has headers, but no rows under them.")
REASON_HEADER = "Why it was rejected"  # added to rejected rows, and passed over when they come back


@dataclass
class Table:
    """Headers, a sample from all over the file, and a query of every cell as text, in columns c0, c1 and on.

    Where `first_line` is set, the query reads the file itself and its rows are the lines from that
    one on; if it fails, or does not give so many `rows`, `rewrite` gives a slower table that is
    sure to work. Otherwise the query also gives `sheet`, `line` and `extra` (cells past the headers).

    Of a workbook, `merged` has the cells that only repeat a merged one above them, by header: the sheet,
    their line and that one's line. `uncomputed` are the headers over formulas with no stored value.
    """

    headers: list[str]
    sample: list[list[str]]
    query: str
    description: Text
    sheets: list[str] = field(default_factory=list)
    separator: str | None = None
    is_code_page: bool = False  # and so may have been misjudged
    decimal: str | None = None
    first_line: int | None = None
    rows: int = 0
    may_have_long_cells: bool = True
    rewrite: Callable[[], "Table"] | None = None
    merged: dict[str, list[tuple[str, int, int]]] = field(default_factory=dict)
    uncomputed: list[str] = field(default_factory=list)
    _values: dict[str, list[str]] = field(default_factory=dict, init=False, repr=False)

    def values(self, header: str) -> list[str]:
        """Return the sample's filled cells under a header."""
        if header not in self._values:
            column = self.headers.index(header)
            self._values[header] = [
                row[column].strip() for row in self.sample if not lexicon.is_empty(row[column])
            ]
        return self._values[header]

    @property
    def signature(self) -> str:
        return "|".join(sorted(lexicon.compact(header) for header in self.headers if header != REASON_HEADER))


def uncomputed_formulas(headers: Sequence[str]) -> Text:
    return Message(
        "The workbook holds formulas under {headers}, but not their results. Open it in a "
        "spreadsheet and save it, so that they are computed.",
        headers=quoted_list(headers),
    )


def unique_headers(cells: Sequence[str]) -> list[str]:
    names: list[str] = []
    for place, cell in enumerate(cells, start=1):
        name = clean_name(cell) or f"Column {place}"
        names.append(f"{name} (column {place})" if name in names else name)
    return names


def cell_columns(width: int) -> list[str]:
    return [f"c{index}" for index in range(width)]


def untagged(header: str) -> str:
    """Return the field that a translated template's header names, as in "Начало [#start]";
    else the header.
    """
    tag = re.search(r"\[#([a-z_]+)\]\s*$", header)
    return header if not tag else REASON_HEADER if tag[1] == "reason" else tag[1]
