"""Which column holds which field, and how its values are to be read."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from fleetready.domain.kinds import KINDS, LOG
from fleetready.importing.recognition.columns import match_columns
from fleetready.importing.recognition.doubts import ColumnDoubt, FieldHeaders
from fleetready.importing.recognition.logs import read_log
from fleetready.importing.table import Table
from fleetready.importing.vocabulary.dates import DateOrder


@dataclass(frozen=True)
class ColumnMapping:
    """How to read one table. As the user's options for an import, any part may be left unset.

    `columns` gives each field its headers, and no header leaves the field out. A machine may be named by two
    columns. A start may have a second to fall back on, or be three: year, month and day. `constants` fill a
    name that the file lacks. `words` give the meaning of words by their name key, and `units` the unit of
    each duration's plain numbers. `similar` answers the question on rows that look like stored records. The
    `usual` ones are those of the last such file, and count only where this one does not settle the matter.
    `left_out` are the fields that the user has unmapped, in this file or an earlier one.

    `only` keeps the rows with one of some values under each header, and `sheets` keeps those sheets. `year`
    is that of dates which have none. `all_rows` is the kind of work where no column gives it, and
    `other_words` the meaning of any kind that is not understood. `events` says that the last such file had a
    stop and its end on separate rows. With `asks_about_words`, the kind's column was recognised, so its
    unknown words are a question. The last three come from recognition: see `LogReading`.
    """

    kind: str | None = None
    columns: FieldHeaders = field(default_factory=dict)
    constants: dict[str, str] = field(default_factory=dict)
    words: dict[str, str] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    date_order: DateOrder | None = None
    decimal: str | None = None
    similar: dict[str, str] = field(default_factory=dict)
    usual_units: dict[str, str] = field(default_factory=dict)
    usual_date_order: DateOrder | None = None
    usual_decimal: str | None = None
    left_out: tuple[str, ...] = ()
    only: dict[str, tuple[str, ...]] = field(default_factory=dict)
    sheets: tuple[str, ...] = ()
    year: int | None = None
    all_rows: str | None = None
    other_words: str | None = None
    events: bool = False
    asks_about_words: bool = False
    zero_is_no_stop: bool = False
    doubts: Sequence[ColumnDoubt] = ()
    passed_over: dict[str, str] = field(default_factory=dict)

    @property
    def headers(self) -> list[str]:
        return [header for headers in self.columns.values() for header in headers]

    def to_json(
        self, table: Table, date_order: DateOrder | None, learned: Mapping[str, str], events: bool
    ) -> str:
        """Return what is worth remembering. The farm or machine of one file is not that of the next.

        `learned` has the "decimal" mark and each field's unit, as far as the file proved them.
        """
        units = {name: unit for name, unit in learned.items() if name != "decimal"}
        kind = KINDS[self.kind or "log"]
        recognised = (
            read_log(table, self.columns).columns if kind is LOG else match_columns(table, kind, self.columns)
        )
        remembered = {
            "kind": self.kind,
            "columns": self.columns,
            "left_out": sorted({*self.left_out, *recognised} - set(self.columns)),
            "words": self.words,
            "only": self.only,
            "events": events,
            "all_rows": self.all_rows,
            "other_words": self.other_words,
            "units": self.usual_units | units | self.units,
            "usual_date_order": date_order or self.usual_date_order,
            "decimal": self.decimal or learned.get("decimal") or self.usual_decimal,
        }
        return json.dumps(remembered, sort_keys=True)

    @classmethod
    def from_json(cls, text: str) -> "ColumnMapping":
        stored = json.loads(text)
        columns = {name: tuple(headers) for name, headers in stored["columns"].items()}
        # Format 1 did not note which fields were left out on purpose, but it could not read a status.
        others = {field.name for field in KINDS[stored["kind"]].fields} - {*columns, "still_down"}
        return cls(
            stored["kind"],
            columns,
            words=stored["words"],
            only={header: tuple(values) for header, values in stored.get("only", {}).items()},
            events=stored.get("events", False),
            all_rows=stored.get("all_rows"),
            other_words=stored.get("other_words"),
            usual_units=stored["units"],
            usual_date_order=stored["usual_date_order"],
            usual_decimal=stored["decimal"],
            left_out=tuple(sorted(stored.get("left_out", others))),
        )


def options_from(columns: Mapping[str, str | Sequence[str]]) -> FieldHeaders:
    return {
        name: (headers,) if isinstance(headers, str) else tuple(headers) for name, headers in columns.items()
    }
