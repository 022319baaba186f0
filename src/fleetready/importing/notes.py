"""The notes and warnings in an import's report: how the file was interpreted, and what to check."""

from collections.abc import Iterator, Sequence

from fleetready.domain.kinds import LOG
from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import QUOTED_CHARACTERS, in_quotes, listing, paragraph, quoted_list
from fleetready.importing.checking.rows import CheckedTable
from fleetready.importing.parsing.tables import ParsedTable
from fleetready.importing.parsing.word_fields import meanings_of
from fleetready.importing.recognition.kinds.columns import date_columns
from fleetready.importing.recognition.mapping import UNKNOWN, ColumnMapping
from fleetready.importing.report import place_of
from fleetready.importing.vocabulary.concepts import concepts_of
from fleetready.importing.vocabulary.quantities import parse_number
from fleetready.store.matching.copies import DELETE, Gone, GoneRow
from fleetready.store.matching.merging import Merged
from fleetready.store.tables import Counts

_ORDER_NOTES = {
    "day": Message("Dates are read day first."),
    "month": Message("Dates are read month first."),
    "year": Message("Dates are read year first."),
}
_QUERY_OUTCOMES = {
    ("times", UNKNOWN): Message(
        "Such a stop counts, but its length is unknown until you say what was meant."
    ),
    ("times", "swapped"): Message("The two times are taken as swapped."),
    ("times", "overnight"): Message("Such a stop is taken to last until the next day."),
    ("meter", UNKNOWN): Message("Such a reading is set aside."),
    ("meter", "tenth"): Message("Its last digit is dropped, unless you say otherwise."),
    ("meter", "right"): Message("It is taken as it stands."),
}
_CELLS_SHOWN = 8
_COSTS_TRIED = 100
_NO_COSTS = {"id", "place", "forecast", "statistic", "limit", "time_unit", "date"}


def how_it_was_read(parsed: ParsedTable) -> Iterator[Text]:
    table, mapping, kind = parsed.table, parsed.mapping, parsed.kind
    if table.sheets:
        yield Message("{format}: {sheets}.", format=table.description, sheets=quoted_list(table.sheets))
    else:
        yield Message("{format}.", format=table.description)
    if parsed.date_order:
        yield _ORDER_NOTES[parsed.date_order]
    renamed = [
        Message(
            "{header} as {field}",
            header=paragraph(*map(in_quotes, headers), separator=" + "),
            field=kind[name].noun,
        )
        for name, headers in mapping.columns.items()
        if headers != (name,)
    ]
    if renamed:
        yield Message("Read {columns}.", columns=listing(renamed, len(renamed)))
    if kind.named_by_file and kind.named_by_file not in mapping.columns:
        yield Message(
            "All rows are taken to be about the {field} “{name}”.",
            field=kind[kind.named_by_file].noun,
            name=mapping.constants[kind.named_by_file],
        )
    if unused := _unused_headers(parsed):
        yield Message("Kept, but not used in the figures: {columns}.", columns=quoted_list(unused, 12))
    titles = dict.fromkeys(origin.title[:QUOTED_CHARACTERS] for origin in table.origins if origin.title)
    if kind is LOG and len(titles) > 1 and table.sheets and "(title)" not in mapping.all_headers:
        yield Message(
            "The titles above the tables are not used: {titles}. If they name farms or machines, map "
            "“(title)”.",
            titles=quoted_list(titles, 3),
        )
    yield from parsed.cells.notes
    if farms := parsed.moments.adopted:
        yield Message(
            "The time zone of {farms} becomes {zone}.", farms=listing(filter(None, farms)), zone=mapping.zone
        )


def _unused_headers(parsed: ParsedTable) -> list[str]:
    used = {*parsed.mapping.all_headers, *parsed.cells.also_read}
    return [header for header in parsed.table.headers if header not in used and parsed.table.values(header)]


def _on_other_costs(parsed: ParsedTable) -> Iterator[Text]:
    """Yield a warning if a log has columns of costs that were not imported.

    There is none if the imported cost is a total, or if the user chose to import no cost.
    """
    (header,) = parsed.mapping.columns.get("cost") or ("",)
    if "total" in concepts_of(header) or "cost" in parsed.mapping.left_out:
        return
    others = [
        other
        for other in _unused_headers(parsed)
        if "cost" in concepts_of(other)
        and not concepts_of(other) & _NO_COSTS
        and any(parse_number(text, ".") for text in parsed.table.values(other)[:_COSTS_TRIED])
    ]
    if others and header:
        yield Message(
            "The cost is read from “{header}” alone, without {columns}. If that is only a part of it, add a "
            "column of totals to the file.",
            header=header,
            columns=quoted_list(others),
        )
    elif others:
        yield _looks_like(others[0], "cost")


def _looks_like(header: str, name: str) -> Text:
    return Message(
        "“{header}” was not read as the {field}, but looks like it. If it is, map it.",
        header=header,
        field=LOG[name].noun,
    )


def what_became_of_rows(checked: CheckedTable, counts: Counts) -> Iterator[Text]:
    yield from checked.left_out
    if repeats := counts.repeated - counts.superseded:
        yield Plural(
            "Stored once, because the file itself repeats them: {count} row.",
            "Stored once, because the file itself repeats them: {count} rows.",
            repeats,
        )
    if counts.superseded and checked.parsed.kind is LOG:
        yield Plural(
            "Stored once, as an open job that another row closes: {count} row.",
            "Stored once, as an open job that another row closes: {count} rows.",
            counts.superseded,
        )
    if counts.joined:
        yield Plural(
            "Joined to the row before, as one repair that was cut in pieces: {count} row.",
            "Joined to the row before, as one repair that was cut in pieces: {count} rows.",
            counts.joined,
        )
    if len(checked.rejections) < checked.rejected:
        yield Plural(
            "Only the first {count} rejected row is listed.",
            "Only the first {count} rejected rows are listed.",
            len(checked.rejections),
        )


def warnings_on(checked: CheckedTable, merged: Merged) -> Iterator[Text]:
    table, mapping, kind = checked.parsed.table, checked.parsed.mapping, checked.parsed.kind
    yield from checked.warnings
    if kind is not LOG:
        if replaced := merged.counts.superseded:
            fields = listing(kind[name].noun for name in kind.key if name in mapping.columns)
            yield Plural(
                "Replaced by a later row with the same {fields}, but other values: {count} row.",
                "Replaced by a later row with the same {fields}, but other values: {count} rows.",
                replaced,
                fields=fields,
            )
        return
    for query in checked.queries:
        yield paragraph(query.problem, _QUERY_OUTCOMES[query.name, query.answer])
    if merged.moved:
        yield Plural(
            "{count} row names a farm on which its machine was not at the time. It counts "
            "for the farm where the machine was.",
            "{count} rows name a farm on which their machine was not at the time. They "
            "count for the farm where the machine was.",
            merged.moved,
        )
    for header, name in mapping.passed_over.items():
        yield _looks_like(header, name)
    yield from _on_other_costs(checked.parsed)
    if mapping.all_rows == "reading":
        yield Message(
            "The rows are taken as readings of the meter, and not as failures. If they are "
            "failures, say that all rows are."
        )
        return
    if mapping.is_rota and not mapping.zero:
        yield Message(
            "There is a row for nearly every machine and date, so the rows with no downtime are not "
            "counted as stops. If they are stops, say that 0 means an unknown length."
        )
    if not (checked.parsed.events or set(LENGTH_FIELDS) & set(mapping.columns)):
        dates = [
            header for header in date_columns(table) if header not in (*mapping.headers, *mapping.passed_over)
        ]
        yield paragraph(
            Message(
                "No column gives an end or a downtime, so these records give counts and lives but no "
                "availability."
            ),
            Message("If {column} is the end, map it.", column=quoted_list(dates, last="or"))
            if dates
            else None,
        )


def read_differently(number: int) -> Text:
    return Message(
        "Import {number}, of a file of the same name, has records that start at the same times "
        "under other names. If they are these rows read differently, undo that import, or they "
        "count twice.",
        number=number,
    )


def on_stored_records(corrected: int, removed: int) -> Iterator[Text]:
    if corrected:
        yield Plural(
            "Values that were stored are changed, in {count} record.",
            "Values that were stored are changed, in {count} records.",
            corrected,
        )
    if removed:
        yield Plural(
            "{count} stored record leaves the figures.", "{count} stored records leave the figures.", removed
        )


def rows_wait(rows: int) -> Text:
    return Plural(
        "{count} row looks like a stored record, and waits for an answer under Upload › Watched folder.",
        "{count} rows look like stored records, and wait for an answer under Upload › Watched folder.",
        rows,
    )


def gone_row(row: GoneRow) -> Text:
    cells = paragraph(
        *(cell[:QUOTED_CHARACTERS] for cell in row.cells[:_CELLS_SHOWN] if cell), separator=", "
    )
    return Message("{file}, {place}: {cell}", file=row.file, place=place_of(row.sheet, row.line), cell=cells)


def on_gone_rows(gone: Gone, answer: str | None) -> Iterator[Text]:
    if gone.total and answer != DELETE:
        yield Plural(
            "{count} stored row is gone from this copy of the sheet. Its record is kept.",
            "{count} stored rows are gone from this copy of the sheet. Their records are kept.",
            gone.total,
        )
    if gone.elsewhere:
        yield Plural(
            "{count} stored row is of a time or a farm that this file does not cover, and is kept.",
            "{count} stored rows are of a time or a farm that this file does not cover, and are kept.",
            gone.elsewhere,
        )


def unused_answers(
    answers: ColumnMapping, tables: Sequence[ParsedTable], doubts_asked: int
) -> Iterator[Text]:
    used = {answer for table in tables for answer in table.cells.answers_used}
    fields_of_words = {
        name_key(word.word): table.kind[word.field] for table in tables for word in table.words
    }
    for word, meaning in answers.words.items():
        if f"word:{name_key(word)}" in used:
            continue
        if found := fields_of_words.get(name_key(word)):
            yield Message(
                "The answer that “{word}” means {meaning} was not used: there it can mean {meanings}.",
                word=word,
                meaning=meaning,
                meanings=listing(meanings_of(found), 9, "or"),
            )
        else:
            yield Message(
                "The answer that “{word}” means {meaning} was not used: no column of words has it.",
                word=word,
                meaning=meaning,
            )
    for name, unit in answers.units.items():
        if f"unit:{name}" not in used:
            yield Message(
                "The answer that {field} is in {unit} was not used: no column is read as such a duration.",
                field=name,
                unit=unit,
            )
    for name, value in answers.constants.items():
        if f"constant:{name}" not in used:
            yield Message(
                "The {field} “{value}” was not used: no row lacks one that it could have.",
                field=name,
                value=value,
            )
    if answers.date_order and not any(table.date_order for table in tables):
        yield Message("The order of dates that was given was not used: every date shows its own.")
    if answers.year and "year" not in used:
        yield Message("The year that was given was not used: every date has its own.")
    if (answers.zone or answers.as_written) and "zone" not in used:
        yield Message(
            "The time zone that was given was not used: the farm has its own, or no time names a zone."
        )
    if answers.all_rows and all("kind" in table.mapping.columns or table.kind is not LOG for table in tables):
        yield Message("The kind that was given for all rows was not used: a column gives each row's own.")
    if answers.decimal and "decimal" not in used:
        yield Message("The decimal mark that was given was not used: no number is written as text.")
    if strays := [
        case or answer for case, answer in answers.similar.items() if int(case or 1) > doubts_asked
    ]:
        yield Message(
            "The answer on similar rows ({answers}) was not used: there is no such doubt.",
            answers=listing(strays),
        )
