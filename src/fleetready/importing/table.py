"""A file's rows as one table of text, whatever its format."""

import re
from collections.abc import Callable, Collection, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import clean_name
from fleetready.domain.text.phrases import quoted_list
from fleetready.importing.vocabulary import lexicon
from fleetready.store.sheets.sources import ORIGIN_COLUMNS

SAMPLE_ROWS, SAMPLE_RUN = 1000, 25  # a sample has up to 2 * SAMPLE_ROWS rows, in runs of SAMPLE_RUN
NO_ROWS = Message("It has headers, but no rows under them.")
REASON_HEADER = "Why it was rejected"  # a column added to rejected rows, and ignored on a new upload


@dataclass(frozen=True)
class Origin:
    """Where some uploaded rows come from: their file, their sheet if any, and the title above them."""

    file: str = ""
    sheet: str = ""
    title: str = ""


@dataclass
class Table:
    """A table of an uploaded file: its headers, a sample of rows, and an SQL query of every cell as text.

    The query's columns are c0, c1 and on. Where `first_line` is set, it reads the file itself from that line
    on; if it fails, or does not give `rows` rows, `rewrite` gives a slower table that is sure to work.
    Otherwise the query also gives `origin` (an index into `origins`), `line`, `extra` (cells past the
    headers) and `merged`. `merged` is JSON: the header of each cell that only repeats a merged cell above it,
    with the headers under which the two rows differ. `sample_origins` has each sample row's origin.
    `uncomputed` are the headers over formulas with no stored value, and `dropped` those whose cells are not
    kept. A table that `is_spare` is read only on request. The last headers may be `added` ones, such as
    "(sheet)". A table rebuilt from rows kept in the workspace has the key of its `layout`, and in `noted` the
    settings stored with its latest sheet.
    """

    headers: list[str]
    sample: list[list[str]]
    query: str
    description: Text
    origins: list[Origin] = field(default_factory=lambda: [Origin()])
    sample_origins: list[int] = field(default_factory=list)
    separator: str | None = None
    is_code_page: bool = False  # the encoding is a legacy one, and may have been guessed wrongly
    decimal: str | None = None
    first_line: int | None = None
    rows: int = 0
    rows_by_origin: list[int] = field(default_factory=list)
    may_have_long_cells: bool = True
    rewrite: Callable[[], "Table"] | None = None
    has_merged_cells: bool = False
    is_spare: bool = False
    uncomputed: list[str] = field(default_factory=list)
    dropped: list[str] = field(default_factory=list)
    added: tuple[str, ...] = ()
    layout: str | None = None
    noted: Mapping[str, Any] = field(default_factory=dict)
    remembered: dict[Hashable, Any] = field(default_factory=dict, init=False, repr=False)

    def column(self, header: str) -> list[str]:
        """Return one column of an upload's sample rows. "(sheet)" gives each row's sheet name, and so on."""
        if header in self.headers:
            place = self.headers.index(header)
            return [row[place] for row in self.sample]
        places = self.sample_origins or [0] * len(self.sample)
        return [getattr(self.origins[place], ORIGIN_COLUMNS[header]) for place in places]

    def values(self, header: str) -> list[str]:
        """Return the non-empty cells under a header in the table's sample rows, trimmed."""
        if header not in self.remembered:
            self.remembered[header] = [
                cell.strip() for cell in self.column(header) if not lexicon.is_empty(cell)
            ]
        return self.remembered[header]

    @property
    def sheets(self) -> list[str]:
        return list(dict.fromkeys(origin.sheet for origin in self.origins if origin.sheet))

    @property
    def own_headers(self) -> list[str]:
        return self.headers[: len(self.headers) - len(self.added)]

    @property
    def signature(self) -> str:
        return "|".join(sorted(lexicon.compact(name) for name in self.own_headers if name != REASON_HEADER))

    @property
    def headers_to_pick(self) -> list[str]:
        """The headers that a user can map, plus "(file)", "(sheet)" and "(title)" if the rows have those."""
        return [
            *self.headers,
            *(name for name in ORIGIN_COLUMNS if name not in self.headers and self.values(name)),
        ]

    def with_origins(self, headers: Iterable[str]) -> "Table":
        """Return this uploaded table with added columns for each row's file name, sheet name or title.

        Each is added only if `headers` asks for it, as "(file)", "(sheet)" or "(title)".
        """
        wanted = set(headers)
        if not (new := [name for name in ORIGIN_COLUMNS if name in wanted and name not in self.headers]):
            return self
        sample = [[*row, *cells] for row, *cells in zip(self.sample, *map(self.column, new), strict=True)]
        return replace(self, headers=[*self.headers, *new], sample=sample, added=(*self.added, *new))

    def of_sheets(self, names: Collection[str]) -> "Table":
        """Return this uploaded table with only the rows that come from the named spreadsheet sheets."""
        kept = [place for place, origin in enumerate(self.origins) if origin.sheet in names]
        if len(kept) == len(self.origins):
            return self
        rows = [
            (row, kept.index(place))
            for row, place in zip(self.sample, self.sample_origins, strict=True)
            if place in kept
        ]
        place = f"list_position({kept}::INTEGER[], origin::INTEGER)"
        return replace(
            self,
            sample=[row for row, _ in rows],
            sample_origins=[place for _, place in rows],
            query=f"SELECT * REPLACE ({place} - 1 AS origin) FROM ({self.query}) WHERE {place} > 0",
            origins=[self.origins[place] for place in kept],
            rows=sum(self.rows_by_origin[place] for place in kept),
            rows_by_origin=[self.rows_by_origin[place] for place in kept],
        )


def not_read(table: Table) -> Text:
    return Plural(
        "Not read: {sheets}, with {count} row under {headers}.",
        "Not read: {sheets}, with {count} rows under {headers}.",
        table.rows,
        sheets=quoted_list(table.sheets),
        headers=quoted_list(table.headers, 5),
    )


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
    """Return the field named by a header's tag, as in "Начало [#start]", or else the header itself.

    Translated templates have such tags. [#reason] marks the column that says why a row was rejected.
    """
    tag = re.search(r"\[#([a-z_]+)\]\s*$", header)
    return header if not tag else REASON_HEADER if tag[1] == "reason" else tag[1]
