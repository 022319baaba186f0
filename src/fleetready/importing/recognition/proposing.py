"""Completing the user's import options into a full column mapping, from an earlier one or by guessing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain
from pathlib import PurePath

from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG, Kind
from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.domain.text.messages import Message
from fleetready.domain.text.names import clean_name, name_key
from fleetready.domain.text.phrases import listing, paragraph, quoted_list, within_sentence
from fleetready.importing.recognition.evidence.clues import HINT, header_points
from fleetready.importing.recognition.evidence.doubts import ColumnDoubt, ColumnQuestion, FieldHeaders
from fleetready.importing.recognition.evidence.profiles import HALF, profile_columns
from fleetready.importing.recognition.kinds.ages import guess_lives_or_ages
from fleetready.importing.recognition.kinds.columns import (
    date_columns,
    match_columns,
    missing_fields,
    recognise,
)
from fleetready.importing.recognition.log.logs import LogGuess, guess_log_columns
from fleetready.importing.recognition.log.reasons import kind_of_work_candidates
from fleetready.importing.recognition.mapping import ANY_WORD, IGNORE, ROW_MEANINGS, UNSAID, ColumnMapping
from fleetready.importing.recognition.options import require_known
from fleetready.importing.table import NO_ROWS, Table, uncomputed_formulas
from fleetready.importing.vocabulary import lexicon
from fleetready.importing.vocabulary.dates import looks_like_date
from fleetready.importing.vocabulary.headers import header_unit, is_known_header
from fleetready.store.sheets.sources import ORIGIN_COLUMNS, Meanings

_PLAIN_SHEET = re.compile(r"(sheet|table|hoja|planilha|лист|аркуш|tabelle|feuil|foglio|arkusz|sayfa)\s?\d*")
_COMPOSED = {("log", "start"), ("weather", "date"), ("readings", "value")}  # by `compose_columns`


def propose(
    table: Table, file: str, options: ColumnMapping, earlier: ColumnMapping | None = None
) -> ColumnMapping:
    """Return a table's full column mapping, from the user's `options`, an `earlier` mapping and guesses.

    `earlier` is the mapping remembered for such a table, and whatever is still open is guessed from the
    headers and values. The result may lack required fields; `require_complete` says which.
    """
    require_known(options)
    chosen = {name: find_headers(table, headers) for name, headers in options.columns.items()}
    constants = {name: clean_name(value) for name, value in options.constants.items() if clean_name(value)}
    if not (
        earlier
        and earlier.kind
        and options.kind in (None, earlier.kind)
        and all(name in KINDS[earlier.kind] for name in chosen)
    ):
        earlier = ColumnMapping()
    earlier = with_own_headers(earlier, table)
    words = {name_key(word): meaning for word, meaning in options.words.items()}
    settled = _settled_columns(earlier, chosen)
    table = table.with_origins(chain(*settled.values()))
    answered = [word for word, meaning in words.items() if meaning in ROW_MEANINGS and meaning != IGNORE]
    log = guess_log_columns(
        table, {name: headers for name, headers in settled.items() if name in LOG}, constants, answered
    )
    kind = KINDS[name] if (name := options.kind or earlier.kind) else recognise(table, chosen, constants, log)
    _require_joinable(kind, chosen)
    if kind is not LOG:
        matched = match_columns(table, kind, settled)
        may_be_ages = kind.name == "lives" and "machine_age" not in settled
        log = guess_lives_or_ages(table, matched) if may_be_ages else LogGuess(matched)
    elif "machine" not in (*settled, *constants):
        _offer_sheet_names(table, log)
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
    same = {name for name in columns if columns[name] == earlier.columns.get(name)}
    only = {
        find_headers(table, [header])[0]: values for header, values in (options.only or earlier.only).items()
    }
    meanings = _meanings(table, columns, earlier.meanings, words, options.meanings) if kind is LOG else {}
    unsaid = {
        name_key(value) for said in options.meanings.values() for value in said if said[value] == UNSAID
    }
    mapping = ColumnMapping(
        kind=kind.name,
        columns={name: headers for name, headers in columns.items() if headers},
        constants={name: value for name, value in (earlier.constants | constants).items() if name in kind},
        words={word: meaning for word, meaning in (earlier.words | words).items() if word not in unsaid},
        meanings=meanings,
        only={header: values for header, values in only.items() if values},
        year=options.year or earlier.year,
        all_rows=options.all_rows or earlier.all_rows or log.all_rows,
        other_words=words.get(ANY_WORD)
        or (earlier.other_words if "kind" in same else None)
        or ("failure" if log.other_words or columns.get("kind", ()) == columns.get("cause") else None),
        reads_notes=earlier.reads_notes if options.reads_notes is None else options.reads_notes,
        zero=options.zero or earlier.zero,
        queries=earlier.queries | options.queries,
        gone=options.gone,
        zone=options.zone,
        as_written=earlier.as_written if options.as_written is None else options.as_written,
        sheets=options.sheets if options.confirmed else (),
        events=earlier.events and not (options.meanings or set(chosen) - same),
        asks_about_words="kind" not in settled and columns.get("kind") != ("kind",),
        is_rota=log.is_rota and not (options.all_rows or earlier.all_rows),
        status_header=log.status_header,
        doubts=log.doubts,
        passed_over={header: name for header, name in log.passed_over.items() if header not in meanings},
        units={name: unit for name, unit in earlier.units.items() if name in same} | options.units,
        date_order=options.date_order or earlier.date_order,
        decimal=options.decimal or earlier.decimal,
        similar=options.similar,
        usual_units=stated | {name: unit for name, unit in earlier.usual_units.items() if name in same},
        usual_date_order=earlier.usual_date_order,
        usual_decimal=earlier.usual_decimal,
        left_out=tuple(name for name, headers in columns.items() if not headers),
    )
    is_confirmed = options.confirmed or earlier.confirmed or _needs_no_confirming(table, mapping, options)
    return replace(mapping, confirmed=is_confirmed)


def _require_joinable(kind: Kind, chosen: FieldHeaders) -> None:
    """Raise an error if the user chose several columns for a field that takes one, such as the cost."""
    for item in kind.fields:
        headers = chosen.get(item.name, ())
        if headers[1:] and item.type not in ("name", "text") and (kind.name, item.name) not in _COMPOSED:
            raise FleetError(
                Message(
                    "The {field} is read from one column, so {headers} cannot be joined. Choose one of them, "
                    "or combine them in the file.",
                    field=item.noun,
                    headers=quoted_list(headers, 9),
                )
            )


def with_own_headers(mapping: ColumnMapping, table: Table) -> ColumnMapping:
    """Return a remembered column mapping with its headers as `table` spells them, less any that it lacks."""
    own = {lexicon.compact(header): header for header in reversed(table.headers)}

    def spelled(header: str) -> str | None:
        return header if header in (*table.headers, *ORIGIN_COLUMNS) else own.get(lexicon.compact(header))

    columns = {name: tuple(map(spelled, headers)) for name, headers in mapping.columns.items()}
    return replace(
        mapping,
        columns={name: tuple(filter(None, headers)) for name, headers in columns.items() if all(headers)},
        meanings={name: said for header, said in mapping.meanings.items() if (name := spelled(header))},
        only={name: kept for header, kept in mapping.only.items() if (name := spelled(header))},
        status_header=mapping.status_header and spelled(mapping.status_header),
    )


def _settled_columns(earlier: ColumnMapping, chosen: FieldHeaders) -> FieldHeaders:
    """Return the columns that need no guessing: the user's `chosen`, and remembered ones that do not clash.

    The other fields are guessed anew, since a column that was empty last time may now be filled. If the user
    changes a date's column, the column of its time of day is guessed anew too.
    """
    changed = {name for name, headers in chosen.items() if headers != earlier.columns.get(name, ())}
    taken = {header for name in changed for header in chosen[name]}
    # If the user picks another start, the former start's column must not be guessed as the end.
    unused = ("end",) if earlier.kind == "log" and "start" in changed else ()
    known = dict.fromkeys((*earlier.left_out, *unused), ()) | earlier.columns
    kept = {
        name: headers
        for name, headers in known.items()
        if not taken & set(headers) and name.removesuffix("_time") not in changed
    }
    return kept | chosen


def _offer_sheet_names(table: Table, log: LogGuess) -> None:
    """Suggest that each sheet's name or title is its machine, if a log of many sheets has no machine column.

    The suggestion is put into `log`, the guess at the log's columns, as a question for the user.
    """
    doubt = next((doubt for doubt in log.doubts if doubt.field == "machine"), None)
    found = log.columns.get("machine")
    is_unnamed = not found or (doubt and header_points("machine", found[0]) < HINT)
    names = [
        name
        for name in table.sheets
        if not (
            _PLAIN_SHEET.fullmatch(name.lower())
            or looks_like_date(f"1 {name}")
            or looks_like_date(f"1 {name} 2000")
        )
    ]
    is_named = len(names) == len(table.sheets) and not all(name.isdigit() for name in names)
    is_titled = len({origin.title for origin in table.origins} - {""}) == len(table.sheets)
    if is_unnamed and len(table.sheets) > 1 and (is_titled or len(names) == len(table.sheets)):
        by_sheet: FieldHeaders = {"machine": ("(title)" if is_titled and not is_named else "(sheet)",)}
        log.columns |= by_sheet
        offered = ColumnDoubt("machine", [by_sheet, *(doubt.guesses if doubt else ())])
        log.doubts = [offered, *(other for other in log.doubts if other is not doubt)]


def _meanings(
    table: Table, columns: FieldHeaders, earlier: Meanings, words: dict[str, str], given: Meanings
) -> Meanings:
    """Return the kind of work, such as planned, that the user has given to values in each column of a log.

    The `earlier` choices are updated with those `given` by header. `words` are choices with no header: each
    applies to the kind-of-work column if that has the value, or else to every text column that has it.
    """
    meanings = {header: dict(said) for header, said in earlier.items()}
    for word, meaning in words.items():
        if meaning in ROW_MEANINGS and word != ANY_WORD:
            likely, others = kind_of_work_candidates(table, columns)
            having = [name for name in (*likely, *others) if word in map(name_key, table.values(name))]
            for header in having[:1] if tuple(having[:1]) == columns.get("kind") else having:
                meanings.setdefault(header, {})[word] = meaning
    for header, said in given.items():
        own = meanings.setdefault(find_headers(table, [header])[0], {})
        own |= {name_key(value): meaning for value, meaning in said.items()}
    kept = {
        header: {value: each for value, each in said.items() if each != UNSAID}
        for header, said in meanings.items()
    }
    return {header: said for header, said in kept.items() if said}


def _needs_no_confirming(table: Table, mapping: ColumnMapping, options: ColumnMapping) -> bool:
    """Whether a column mapping can be used without the user's confirmation, as nothing important is guessed.

    That is so if the headers are the fields' own names, or if the user's options settle enough.
    """
    guessed = {
        name
        for name, headers in mapping.columns.items()
        if headers != (name,) and name not in options.columns
    }
    if mapping.kind != "log" or all(headers == (name,) for name, headers in mapping.columns.items()):
        return not guessed
    lengths = set(LENGTH_FIELDS) & {*mapping.columns, *options.columns}
    if guessed & {"machine", "farm", "start"} or (lengths and lengths <= guessed):
        return False
    is_answered = "kind" in options.columns or options.words or options.only or options.all_rows
    return bool(
        is_answered
        or mapping.columns.get("kind") == ("kind",)
        or not kind_of_work_candidates(table, mapping.columns)[0]
    )


def require_complete(table: Table, mapping: ColumnMapping) -> Kind:
    """Return what a table is, such as a log; raise if `mapping` lacks a needed column or is unsure of one."""
    kind = KINDS[mapping.kind or "log"]
    missing = missing_fields(kind, mapping.columns, mapping.constants)
    if not table.sample and len(table.headers) > 1 and (missing or mapping.doubts):
        raise FleetError(NO_ROWS)
    if not missing:
        if mapping.doubts:
            raise ColumnQuestion(table, mapping.doubts)
        return kind
    if table.uncomputed:
        raise FleetError(uncomputed_formulas(table.uncomputed))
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


def find_headers(table: Table, wanted: Sequence[str]) -> tuple[str, ...]:
    """Return the `wanted` headers as the table spells them. "Type+Number" stands for two columns."""
    by_form = {lexicon.compact(header): header for header in reversed(table.headers)}
    found: list[str] = []
    for name in filter(None, wanted):
        if name in table.headers or name in ORIGIN_COLUMNS:
            found.append(name)
        elif lexicon.compact(name) in by_form:
            found.append(by_form[lexicon.compact(name)])
        elif "+" in name:
            found.extend(find_headers(table, name.split("+")))
        else:
            raise FleetError(
                Message(
                    "It has no column “{name}”. Its columns are {headers}.",
                    name=name,
                    headers=listing(table.headers, 30),
                )
            )
    return tuple(found)
