"""The settings for importing a table: which column holds which field, and how to interpret its values."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message
from fleetready.importing.recognition.evidence.doubts import ColumnDoubt, FieldHeaders
from fleetready.importing.vocabulary.dates import DateOrder
from fleetready.store.sheets.sources import Layout, Meanings

ANY_WORD = "*"  # in the user's answer, stands for every value that was given no meaning of its own
IGNORE = "ignore"
ROW_MEANINGS = ("failure", "planned", "outside", "running", IGNORE)
UNSAID = "default"  # removes the meaning that the user gave to a value
AS_WRITTEN = "as-written"  # in place of a time zone
NO_STOP, UNKNOWN = "no-stop", "unknown"
ZERO_ANSWERS = {
    NO_STOP: Message("The machine did not stop"),
    UNKNOWN: Message("It broke down, but the length was not written"),
}
QUERY_ANSWERS = {  # the first answer to each question is the default
    "times": {
        UNKNOWN: Message("I do not know: leave the length unknown"),
        "swapped": Message("The two times are swapped"),
        "overnight": Message("It did stand until the next day"),
    },
    "meter": {
        "tenth": Message("It has a digit too many"),
        UNKNOWN: Message("I do not know: set the reading aside"),
        "right": Message("The reading is right"),
    },
}
# The settings that belong to one file, and need not hold for the next file with the same headers.
_OF_ONE_FILE = (
    *("constants", "year", "only", "all_rows", "is_rota", "queries", "units", "date_order", "decimal"),
    *("usual_units", "usual_date_order", "usual_decimal", "as_written", "has_moments"),
)


@dataclass(frozen=True)
class ColumnMapping:
    """The settings for importing one uploaded table. When they are the user's options, any may be unset.

    Which columns and rows to use:
    - `columns` gives each field its headers; a field with none is left out. A machine may be named by two
      columns. A start may have a second column to fall back on, or be in three: year, month and day.
    - `constants` give all rows a name that the file lacks, such as the farm's.
    - `left_out` are the fields that the user has unmapped, in this file or an earlier one.
    - `only` keeps just the rows with one of the listed values under each header, and `sheets` those sheets.

    What the values mean:
    - `words` give the meaning of words in any column, ignoring case, and `meanings` do so for single columns.
    - `all_rows` is the kind of work (failure, planned work or outside stop) where no column gives it, and
      `other_words` that of any word in such a column that the built-in dictionary lacks.
    - With `reads_notes`, a row's free text gives its kind of work where no column does.
    - `units` has the unit of each field's plain numbers, and `year` the year of dates that have none.
    - The `usual_` settings are from the last file with these headers, and apply only if this file is unclear.
    - `zone` is the time zone of the farms that have none. `has_moments` says that some times name a zone, and
      with `as_written` even those are not converted.
    - `events` says that the last file with these headers had a stop's start and end on separate rows.

    Questions for the user:
    - `zero` says what a downtime of 0 means, and `queries` what was meant by implausible values.
    - `similar` says whether rows that look like stored records are the same ones.
    - `gone` says whether to keep or delete the stored rows that a new upload lacks.
    - If the import `is_unattended`, doubtful rows wait for an answer, and doubtful values are set aside.
    - With `asks_about_words`, the kind-of-work column was guessed, so the user is asked about unknown words.

    `is_rota`, `status_header`, `doubts` and `passed_over` come from `LogGuess`, the guess of a log's columns.
    """

    kind: str | None = None
    columns: FieldHeaders = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    decimal: str | None = None
    similar: dict[str, str] = field(default_factory=dict)
    meanings: Meanings = field(default_factory=dict)
    usual_units: dict[str, str] = field(default_factory=dict)
    usual_date_order: DateOrder | None = None
    usual_decimal: str | None = None
    left_out: tuple[str, ...] = ()
    only: dict[str, tuple[str, ...]] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    year: int | None = None
    all_rows: str | None = None
    other_words: str | None = None
    reads_notes: bool | None = None
    zero: str | None = None
    queries: dict[str, str] = field(default_factory=dict)
    gone: str | None = None
    zone: str | None = None
    as_written: bool | None = None
    has_moments: bool = False
    confirmed: bool = False
    is_unattended: bool = False
    events: bool = False
    asks_about_words: bool = False
    is_rota: bool = False
    status_header: str | None = None
    doubts: Sequence[ColumnDoubt] = ()
    passed_over: dict[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        """The headers of the uploaded columns that are mapped to a field, such as the start time."""
        return [header for headers in self.columns.values() for header in headers]

    @property
    def all_headers(self) -> list[str]:
        """Every column header that an import uses: for fields, word meanings, row filters or job status."""
        return [*self.headers, *self.meanings, *self.only, *filter(None, [self.status_header])]

    def answer_to(self, query: str) -> str:
        return self.queries.get(query, UNKNOWN if self.is_unattended else next(iter(QUERY_ANSWERS[query])))

    def overridden_by(self, later: "ColumnMapping") -> "ColumnMapping":
        """Return these import options, overridden by whatever is set in `later`."""
        unset, merged = ColumnMapping(), dict[str, Any]()
        for name in (each.name for each in fields(self)):
            own, new = getattr(self, name), getattr(later, name)
            if name == "meanings":
                merged[name] = own | {header: own.get(header, {}) | said for header, said in new.items()}
            elif new != getattr(unset, name):
                merged[name] = own | new if isinstance(own, dict) else new
        return replace(self, **merged)

    @property
    def of_one_file(self) -> dict[str, Any]:
        """The import settings that hold for one file only, as JSON values to store with its rows."""
        noted = {name: value for name in _OF_ONE_FILE if (value := getattr(self, name))}
        return noted | ({"only": {name: list(kept) for name, kept in self.only.items()}} if self.only else {})

    def for_file(self, noted: Mapping[str, Any]) -> "ColumnMapping":
        """Return these import settings with those that were stored for one uploaded file only, `noted`."""
        unset = ColumnMapping()
        own = {name: noted.get(name, getattr(unset, name)) for name in _OF_ONE_FILE}
        return replace(replace(self, **own), only=options_from(own["only"]))

    def to_layout(self) -> Layout:
        """Return the settings to remember for the next file with these headers, without this file's farm."""
        same = ("kind", "words", "events", "all_rows", "other_words", "reads_notes", "zero", "queries")
        return Layout(
            {name: getattr(self, name) for name in (*same, "confirmed", "status_header", "as_written")}
            | {
                "columns": {name: list(headers) for name, headers in self.columns.items()},
                "left_out": sorted(self.left_out),
                "only": self.of_one_file.get("only", {}),
                "units": self.usual_units | self.units,
                "usual_date_order": self.date_order or self.usual_date_order,
                "decimal": self.decimal or self.usual_decimal,
            },
            self.meanings,
        )

    @classmethod
    def from_layout(cls, layout: Layout) -> "ColumnMapping":
        stored = layout.mapping
        columns = options_from(stored["columns"])
        # Format 1 did not note which fields were left out on purpose, but it could not read a status.
        others = {field.name for field in KINDS[stored["kind"]].fields} - {*columns, "still_down"}
        return cls(
            stored["kind"],
            columns,
            words=stored["words"],
            meanings=layout.meanings,
            only=options_from(stored.get("only", {})),
            events=stored.get("events", False),
            queries=stored.get("queries", {}),
            confirmed=layout.is_confirmed,
            usual_units=stored["units"],
            usual_date_order=stored["usual_date_order"],
            usual_decimal=stored["decimal"],
            left_out=tuple(sorted(stored.get("left_out", others))),
            all_rows=stored.get("all_rows"),
            other_words=stored.get("other_words"),
            reads_notes=stored.get("reads_notes"),
            zero=stored.get("zero"),
            as_written=stored.get("as_written"),
            status_header=stored.get("status_header"),
        )


def options_from(columns: Mapping[str, str | Sequence[str]]) -> FieldHeaders:
    return {
        name: (headers,) if isinstance(headers, str) else tuple(headers) for name, headers in columns.items()
    }
