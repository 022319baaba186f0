"""Which column holds which field, and how its values are to be read."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import PurePath

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG, Kind
from fleetready.domain.messages import Message
from fleetready.domain.names import clean_name, name_key
from fleetready.domain.phrases import listing, paragraph, quoted_list, within_sentence
from fleetready.importing.recognition.columns import (
    FieldHeaders,
    date_columns,
    match_columns,
    missing_fields,
    recognise,
)
from fleetready.importing.table import Table, uncomputed_formulas
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import DateOrder
from fleetready.importing.vocabulary.headers import header_unit, is_known_header
from fleetready.importing.vocabulary.quantities import HOURS_IN
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME


@dataclass(frozen=True)
class ColumnMapping:
    """How to read one table. As the user's options for an import, any part may be left unset.

    `columns` gives each field its header, or two for a machine named by two columns; no header
    leaves the field out. `constants` fill a name that the file lacks. `words` give the meaning of
    words by their name key, and `units` the unit of each duration field's plain numbers. `similar`
    answers the question on rows that look like stored records. The `usual` ones are those of the last
    such file, and count only where this one does not settle the matter itself. `left_out` are the
    fields that the user has unmapped, in this file or an earlier one.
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

    @property
    def headers(self) -> list[str]:
        return [header for headers in self.columns.values() for header in headers]

    def to_json(self, table: Table, date_order: DateOrder | None, learned: Mapping[str, str]) -> str:
        """Return what is worth remembering. The farm or machine of one file is not that of the next.

        `learned` has the "decimal" mark and each field's unit, as far as the file proved them.
        """
        units = {name: unit for name, unit in learned.items() if name != "decimal"}
        recognised = match_columns(table, KINDS[self.kind or "log"], self.columns)
        remembered = {
            "kind": self.kind,
            "columns": self.columns,
            "left_out": sorted({*self.left_out, *recognised} - set(self.columns)),
            "words": self.words,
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
            usual_units=stored["units"],
            usual_date_order=stored["usual_date_order"],
            usual_decimal=stored["decimal"],
            left_out=tuple(sorted(stored.get("left_out", others))),
        )


def propose(table: Table, file: str, options: ColumnMapping, remembered: str | None = None) -> ColumnMapping:
    """Complete the user's options from the last file with these headers, or else by recognition.

    The result may still lack required fields; `require_complete` says which.
    """
    if options.kind is not None and options.kind not in KINDS:
        raise FleetError(
            Message(
                "There is no kind of file “{kind}”. The kinds are {kinds}.",
                kind=options.kind,
                kinds=listing(KINDS, 20),
            )
        )
    known_fields = dict.fromkeys(field.name for kind in KINDS.values() for field in kind.fields)
    for name in options.columns:
        if name not in known_fields:
            raise FleetError(
                Message(
                    "There is no field “{name}”. A log has {fields}.",
                    name=name,
                    fields=listing((f.name for f in LOG.fields), 30),
                )
            )
    for unit in options.units.values():
        if unit not in HOURS_IN:
            raise FleetError(
                Message(
                    "“{unit}” is not a unit of time. Use {units}.",
                    unit=unit,
                    units=listing(HOURS_IN, 9, "or"),
                )
            )
    meanings = dict.fromkeys(
        meaning
        for kind in KINDS.values()
        for f in kind.fields
        if f.type in ("flag", "choice")
        for meaning in lexicon.section(f.words)
    )
    for meaning in options.words.values():
        if meaning not in meanings:
            raise FleetError(
                Message(
                    "A word can mean {meanings}, but not “{meaning}”.",
                    meanings=listing(meanings, 20, "or"),
                    meaning=meaning,
                )
            )
    for case, answer in options.similar.items():
        if answer not in (SAME, NEW) or not (case == EVERY_CASE or case.isdigit()):
            raise FleetError(
                Message(
                    "A row that looks like a stored record is “same” or “new”, not “{answer}”.", answer=answer
                )
            )
    chosen = {name: _find_headers(table, headers) for name, headers in options.columns.items()}
    constants = {name: clean_name(value) for name, value in options.constants.items() if clean_name(value)}
    earlier = ColumnMapping.from_json(remembered) if remembered else ColumnMapping()
    if (
        earlier.kind
        and options.kind in (None, earlier.kind)
        and all(name in KINDS[earlier.kind] for name in chosen)
    ):
        kind = KINDS[earlier.kind]
        taken = {header for headers in chosen.values() for header in headers}
        columns = {name: _find_headers(table, headers) for name, headers in earlier.columns.items()}
        columns = {name: headers for name, headers in columns.items() if not taken & set(headers)} | chosen
        # A column that was empty last time may now show what it holds.
        columns = match_columns(table, kind, dict.fromkeys(earlier.left_out, ()) | columns)
    else:
        earlier = ColumnMapping()
        kind = KINDS[options.kind] if options.kind else recognise(table, chosen, constants)
        columns = match_columns(table, kind, chosen)
    if strangers := [name for name in chosen if name not in kind]:
        raise FleetError(
            Message(
                "A {kind} has no field {fields}.", kind=within_sentence(kind.label), fields=listing(strangers)
            )
        )
    if kind.named_by_file and not columns.get(kind.named_by_file):
        values = columns.get("value", ())
        is_named = len(values) == 1 and not is_known_header(values[0])
        constants.setdefault(kind.named_by_file, values[0] if is_named else clean_name(PurePath(file).stem))
    # Naming a column as a field in hours says what its numbers are, unless its header says otherwise.
    stated = {name: "hours" for name, headers in chosen.items() if headers and kind[name].type == "hours"}
    stated = {name: unit for name, unit in stated.items() if not header_unit(chosen[name][0])}
    same_column = {
        name: unit
        for name, unit in earlier.usual_units.items()
        if columns.get(name) == earlier.columns.get(name)
    }
    return ColumnMapping(
        kind=kind.name,
        columns={name: headers for name, headers in columns.items() if headers},
        constants={name: value for name, value in constants.items() if name in kind},
        words=earlier.words | {name_key(word): meaning for word, meaning in options.words.items()},
        units=options.units,
        date_order=options.date_order,
        decimal=options.decimal,
        similar=options.similar,
        usual_units=stated | same_column,
        usual_date_order=earlier.usual_date_order,
        usual_decimal=earlier.usual_decimal,
        left_out=tuple(name for name, headers in columns.items() if not headers),
    )


def require_complete(table: Table, mapping: ColumnMapping) -> Kind:
    """Return the mapping's kind, or refuse with what the table lacks."""
    kind = KINDS[mapping.kind or "log"]
    missing = missing_fields(kind, mapping.columns, mapping.constants)
    if not missing:
        return kind
    if table.uncomputed:
        raise FleetError(uncomputed_formulas(table.uncomputed))
    found = Message("Its columns are {headers}.", headers=quoted_list(table.headers, 12))
    if missing == ["start"] and not date_columns(table):
        raise FleetError(
            paragraph(
                Message(
                    "It has no column of dates, so it looks like a summary report and not a list of records."
                ),
                found,
                Message("A log has one row for each breakdown, with the machine and when it stopped."),
            )
        )
    fields = quoted_list((kind[name].label for name in missing), 9)
    hint = (
        Message("If all rows are about one machine, name it with --machine.")
        if "machine" in missing
        else None
    )
    raise OptionError(
        paragraph(
            Message(
                "No column for {fields} was found, which a {kind} needs.",
                fields=fields,
                kind=within_sentence(kind.label),
            ),
            found,
        ),
        paragraph(Message("Name the column with --map {field}=HEADER.", field=missing[0]), hint),
        "columns",
    )


def options_from(columns: Mapping[str, str | Sequence[str]]) -> FieldHeaders:
    return {
        name: (headers,) if isinstance(headers, str) else tuple(headers) for name, headers in columns.items()
    }


def _find_headers(table: Table, wanted: Sequence[str]) -> tuple[str, ...]:
    """Return the table's own spelling of each header; "Type+Number" names two."""
    by_form = {lexicon.compact(header): header for header in reversed(table.headers)}
    found: list[str] = []
    for name in filter(None, wanted):
        if name in table.headers or lexicon.compact(name) in by_form:
            found.append(name if name in table.headers else by_form[lexicon.compact(name)])
        elif "+" in name:
            found.extend(_find_headers(table, name.split("+")))
        else:
            raise FleetError(
                Message(
                    "It has no column “{name}”. Its columns are {headers}.",
                    name=name,
                    headers=listing(table.headers, 30),
                )
            )
    return tuple(found)
