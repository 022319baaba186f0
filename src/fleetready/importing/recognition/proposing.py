"""Completing the user's options to a mapping, from memory or by recognition."""

from collections.abc import Sequence
from pathlib import PurePath

from fleetready.domain.ages import UNITS
from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG, Kind
from fleetready.domain.kinds.fields import AGE_FIELDS
from fleetready.domain.messages import Message
from fleetready.domain.names import clean_name, name_key
from fleetready.domain.phrases import listing, paragraph, quoted_list, within_sentence
from fleetready.importing.recognition.ages import read_lives
from fleetready.importing.recognition.columns import date_columns, match_columns, missing_fields, recognise
from fleetready.importing.recognition.doubts import ColumnQuestion
from fleetready.importing.recognition.logs import LogReading, read_log
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.profiles import HALF, profile_columns
from fleetready.importing.table import NO_ROWS, Table, uncomputed_formulas
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.headers import header_unit, is_known_header
from fleetready.importing.vocabulary.quantities import HOURS_IN
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME

ANY_WORD = "*"  # stands, in an answer, for every word that is not understood
_KINDS_OF_WORK = ("failure", "planned", "outside", "running")
_ALL_ROWS = ("failure", "planned", "outside", "reading")


def propose(table: Table, file: str, options: ColumnMapping, remembered: str | None = None) -> ColumnMapping:
    """Complete the user's options from the last file with these headers, or else by recognition.

    The result may still lack required fields; `require_complete` says which.
    """
    _require_known(options)
    chosen = {name: _find_headers(table, headers) for name, headers in options.columns.items()}
    constants = {name: clean_name(value) for name, value in options.constants.items() if clean_name(value)}
    earlier = ColumnMapping.from_json(remembered) if remembered else ColumnMapping()
    words = {name_key(word): meaning for word, meaning in options.words.items()}
    kinds_of_work = [word for word, meaning in words.items() if meaning in _KINDS_OF_WORK]
    settled = chosen
    if (
        earlier.kind
        and options.kind in (None, earlier.kind)
        and all(name in KINDS[earlier.kind] for name in chosen)
    ):
        taken = {header for headers in chosen.values() for header in headers}
        known = {name: _find_headers(table, headers) for name, headers in earlier.columns.items()}
        # The other fields are recognised anew, since a column that was empty last time may now be filled.
        settled = (
            dict.fromkeys(earlier.left_out, ())
            | {name: headers for name, headers in known.items() if not taken & set(headers)}
            | chosen
        )
    else:
        earlier = ColumnMapping()
    log = read_log(
        table, {name: headers for name, headers in settled.items() if name in LOG}, constants, kinds_of_work
    )
    kind = KINDS[name] if (name := options.kind or earlier.kind) else recognise(table, chosen, constants, log)
    if kind is not LOG:
        matched = match_columns(table, kind, settled)
        may_be_ages = kind.name == "lives" and "machine_age" not in settled
        log = read_lives(table, matched) if may_be_ages else LogReading(matched)
    columns = log.columns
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
        words=earlier.words | words,
        only={
            _find_headers(table, [header])[0]: values
            for header, values in (options.only or earlier.only).items()
        },
        year=options.year,
        all_rows=options.all_rows or earlier.all_rows or log.all_rows,
        other_words=words.get(ANY_WORD) or earlier.other_words or ("failure" if log.other_words else None),
        events=earlier.events,
        asks_about_words="kind" not in settled and columns.get("kind") != ("kind",),
        zero_is_no_stop=log.zero_is_no_stop and not (options.all_rows or earlier.all_rows),
        doubts=log.doubts,
        passed_over=log.passed_over,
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
        if mapping.doubts:
            raise ColumnQuestion(table, mapping.doubts)
        return kind
    if table.uncomputed:
        raise FleetError(uncomputed_formulas(table.uncomputed))
    if not table.sample and len(table.headers) > 1:
        raise FleetError(NO_ROWS)
    found = Message("Its columns are {headers}.", headers=quoted_list(table.headers, 12))
    has_figures = any(column.number_share > HALF for column in profile_columns(table))
    if "start" in missing and has_figures and not date_columns(table):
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


def _require_known(options: ColumnMapping) -> None:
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
    for name, unit in options.units.items():
        if name in AGE_FIELDS and unit not in UNITS:
            raise FleetError(
                Message(
                    "“{unit}” is not a unit of age. Use {units}.", unit=unit, units=listing(UNITS, last="or")
                )
            )
        if name not in AGE_FIELDS and unit not in HOURS_IN:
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
    if options.all_rows not in (None, *_ALL_ROWS):
        raise FleetError(
            Message(
                "All rows can be {kinds}, but not “{kind}”.",
                kinds=listing(_ALL_ROWS, last="or"),
                kind=options.all_rows,
            )
        )
