"""Which column holds which field, and how its values are to be read."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any

from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message
from fleetready.importing.recognition.evidence.doubts import ColumnDoubt, FieldHeaders
from fleetready.importing.vocabulary.dates import DateOrder
from fleetready.store.sheets.sources import Layout, Meanings

ANY_WORD = "*"  # stands, in an answer, for every value that has no meaning of its own
IGNORE = "ignore"
ROW_MEANINGS = ("failure", "planned", "outside", "running", IGNORE)
UNSAID = "default"  # takes back what was said of a value
AS_WRITTEN = "as-written"  # in place of a time zone
NO_STOP, UNKNOWN = "no-stop", "unknown"
ZERO_ANSWERS = {
    NO_STOP: Message("The machine did not stop"),
    UNKNOWN: Message("It broke down, but the length was not written"),
}
QUERY_ANSWERS = {  # the first of each holds until another is given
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
# What is said or found of one file, and need not hold for the next of its layout.
_OF_ONE_FILE = (
    *("constants", "year", "only", "all_rows", "is_rota", "queries", "units", "date_order", "decimal"),
    *("usual_units", "usual_date_order", "usual_decimal", "as_written", "has_moments"),
)


@dataclass(frozen=True)
class ColumnMapping:
    """How to read one table. As the user's options for an import, any part may be left unset.

    `columns` gives each field its headers; a field with none is left out. A machine may be named by two
    columns. A start may have a second to fall back on, or be three: year, month and day. `constants` fill a
    name that the file lacks. `words` give the meaning of words by their name key, in any column, and
    `meanings` those of the values of one column. `units` has the unit of each field's plain numbers. The
    `usual_` settings are those of the last such file, and count only where this file leaves them open.
    `left_out` are the fields that the user has unmapped, in this file or an earlier one.

    `only` keeps the rows with one of some values under each header, and `sheets` keeps those sheets. `year`
    is that of dates which have none. `all_rows` is the kind of work where no column gives it, and
    `other_words` the meaning of any kind that is not understood. With `reads_notes`, a row's text gives its
    kind where no column does. `zero` says what a downtime of 0 means, and `queries` what was meant by
    implausible values. `similar` answers the question on rows that look like stored records, and `gone` that
    on stored rows which a new upload lacks. `zone` is the time zone of the farms that have none. With
    `as_written`, times are not converted even if they name a zone, and `has_moments` says that some do. Where
    the import `is_unattended`, doubtful rows wait for an answer, and doubtful values are set aside. `events`
    says that the last such file had a stop and its end on separate rows. With `asks_about_words`, the column
    of kinds was guessed, so the user is asked about its unknown words. The last four fields come from
    recognition: see `LogGuess`.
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
        """The headers that a field is read from."""
        return [header for headers in self.columns.values() for header in headers]

    @property
    def all_headers(self) -> list[str]:
        """Every header that affects the import: those of fields, value meanings, filters and the status."""
        return [*self.headers, *self.meanings, *self.only, *filter(None, [self.status_header])]

    def answer_to(self, query: str) -> str:
        return self.queries.get(query, UNKNOWN if self.is_unattended else next(iter(QUERY_ANSWERS[query])))

    def then(self, later: "ColumnMapping") -> "ColumnMapping":
        """Return these options, overridden by whatever is set in `later`."""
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
        """The settings that apply to one file only, as they are stored in JSON with its kept sheet."""
        noted = {name: value for name in _OF_ONE_FILE if (value := getattr(self, name))}
        return noted | ({"only": {name: list(kept) for name, kept in self.only.items()}} if self.only else {})

    def for_file(self, noted: Mapping[str, Any]) -> "ColumnMapping":
        """Return this mapping with its per-file settings replaced by those `noted` with a kept sheet."""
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
