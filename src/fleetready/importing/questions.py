"""The questions that the Upload page asks about a file, such as which column is the machine."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import paragraph
from fleetready.importing.recognition.evidence.clues import header_points
from fleetready.importing.recognition.evidence.doubts import (
    ColumnDoubt,
    ColumnQuestion,
    FieldHeaders,
    samples_of,
)
from fleetready.importing.recognition.evidence.profiles import HALF, Profile, profile_columns
from fleetready.importing.recognition.log.reasons import kind_of_work_candidates
from fleetready.importing.recognition.mapping import NO_STOP, UNKNOWN, ZERO_ANSWERS, ColumnMapping
from fleetready.importing.recognition.tables import mapping_for
from fleetready.importing.table import REASON_HEADER, Table
from fleetready.store.sheets.memory import Memory

_QUESTION_OF = {"kind": "meaning", **dict.fromkeys(LENGTH_FIELDS, "length")}
_FEWEST_ZEROS, _SHARE_OF_ZEROS = 2, 0.05


@dataclass(frozen=True)
class Answer:
    """One choice for a question about an upload: its label, the import options it sets, and sample cells."""

    text: Text
    options: ColumnMapping
    samples: Text = ""


@dataclass(frozen=True)
class Question:
    """A question on how to interpret an uploaded table. If it `is_answered`, the first of `answers` applies.

    `is_close` says that the file's headers and cells left the answer in doubt.
    """

    name: str
    title: Text
    answers: list[Answer]
    is_close: bool = False
    is_answered: bool = True


def best_mapping(
    table: Table, file: str, options: ColumnMapping, memory: Memory
) -> tuple[ColumnMapping, list[ColumnDoubt]]:
    """Return which column of an uploaded table holds each field, and a list of the fields in doubt.

    A field in doubt gets its likeliest column. A column chosen that way, or by the user, gets no default
    unit, such as hours.
    """
    unaided = mapping_for(table, file, replace(options, columns={}), memory)
    mapping, doubts = (
        mapping_for(table, file, options, memory) if options.columns else unaided,
        list[ColumnDoubt](),
    )
    while mapping.doubts and mapping.doubts[0].field not in (doubt.field for doubt in doubts):
        doubts.append(mapping.doubts[0])
        options = replace(options, kind=mapping.kind, columns=doubts[-1].guesses[0] | options.columns)
        mapping = mapping_for(table, file, options, memory)
    units = {
        name: unit
        for name, unit in unaided.usual_units.items()
        if mapping.columns.get(name) == unaided.columns.get(name)
    }
    return replace(
        mapping, doubts=(), usual_units=units, asks_about_words=mapping.columns.get("kind") != ("kind",)
    ), doubts


def log_questions(table: Table, mapping: ColumnMapping, doubts: Sequence[ColumnDoubt] = ()) -> list[Question]:
    """Return the questions on which columns of a log give the machine, farm, start, length and kind of stop.

    Each offers every column, the likeliest first. A question on downtimes of 0 may follow.
    """
    columns = [
        column for column in profile_columns(table) if column.header not in (REASON_HEADER, *table.dropped)
    ]
    origins = table.headers_to_pick[len(table.headers) :]
    likely, others = kind_of_work_candidates(table, mapping.columns)

    def ranked(*fields: str, fits: Iterable[bool] = ()) -> list[Profile]:
        merits = zip(fits or [True] * len(columns), columns, strict=True)
        return [
            column
            for _, column in sorted(
                merits,
                key=lambda each: (
                    not (each[0] and each[1].size),
                    -max(header_points(name, each[1].header) for name in fields),
                ),
            )
        ]

    def each(field: str, headers: Iterable[str]) -> list[FieldHeaders]:
        return [{field: (header,)} for header in headers]

    def named(field: str) -> list[FieldHeaders]:
        found = ranked(field, fits=[column.could_be_names for column in columns])
        return each(field, [*(column.header for column in found), *origins])

    def ask(
        name: str, title: Text, fields: Sequence[str], offered: list[FieldHeaders], none: Text | None
    ) -> Question:
        now = {field: mapping.columns.get(field, ()) for field in fields}
        now = {field: headers for field, headers in now.items() if headers or not field.endswith("_time")}
        close = [doubt for doubt in doubts if _QUESTION_OF.get(doubt.field, doubt.field) == name]
        rivals = [
            {field: guess[field] for field in fields if field in guess}
            for doubt in close
            for guess in doubt.guesses
        ]
        nothing: list[FieldHeaders] = [dict.fromkeys(fields, ())] if none else []
        guesses = [now if any(now.values()) or not none else nothing[0], *rivals, *offered, *nothing]
        answers: dict[object, Answer] = {}
        for guess in guesses:
            key = tuple(sorted((field, headers) for field, headers in guess.items() if headers))
            if key or none:
                answers.setdefault(key, _answer(table, guess if key else nothing[0], none, name == "length"))
        return Question(name, title, list(answers.values()), bool(close), any(now.values()) or bool(none))

    starts = ranked("start", fits=[column.date_share + column.serial_share > HALF for column in columns])
    lengths = ranked(
        "end",
        "downtime_hours",
        fits=[max(c.date_share, c.clock_share, c.duration_share) > HALF for c in columns],
    )
    lengths.sort(
        key=lambda column: (
            column.header in (*mapping.columns.get("start", ()), *mapping.columns.get("start_time", ()))
        )
    )
    return [
        ask(
            "machine",
            Message("Which column is the machine?"),
            ["machine"],
            named("machine"),
            Message("None: all rows are about one machine"),
        ),
        ask(
            "farm",
            Message("Which column is the farm or site?"),
            ["farm"],
            named("farm"),
            Message("None: it is all one farm"),
        ),
        ask(
            "start",
            Message("When did it stop?"),
            ["start", "start_time"],
            each("start", (column.header for column in starts)),
            None,
        ),
        ask(
            "length",
            Message("How long did it stand?"),
            LENGTH_FIELDS,
            [guess for column in lengths for guess in _as_length(column)],
            Message("The sheet does not say"),
        ),
        ask(
            "meaning",
            Message("Which column says which rows are breakdowns?"),
            ["kind"],
            each("kind", [*likely, *others, *(column.header for column in columns), *origins]),
            Message("None: a row is a breakdown unless I say otherwise"),
        ),
        *_on_zeros(table, mapping),
    ]


def _as_length(column: Profile) -> Iterator[FieldHeaders]:
    """Yield the ways in which a column could give a stop's length: as its end, end time or duration.

    A date is an end, and a number a duration. A time of day may be an end time or a duration.
    """
    own = (column.header,)
    if column.date_share > HALF or (column.serial_share > HALF and header_points("end", column.header) > 0):
        yield {"end": own, "downtime_hours": ()}
        return
    if column.clock_share > HALF:
        yield {"end": (), "end_time": own, "downtime_hours": ()}
    yield {"end": (), "end_time": (), "downtime_hours": own}


def _answer(table: Table, guess: FieldHeaders, none: Text | None, is_length: bool) -> Answer:
    options = ColumnMapping(columns=guess)
    if not (headers := [header for own in guess.values() for header in own]):
        return Answer(none or "", options)
    text: Text = " + ".join(headers)
    if is_length:
        ends = " + ".join((*guess.get("end", ()), *guess.get("end_time", ())))
        downtime = " + ".join(guess.get("downtime_hours", ()))
        until, lasting = (
            Message("Until “{header}”", header=ends),
            Message("As long as “{header}” says", header=downtime),
        )
        both = Message("Until “{header}”, or else as long as “{word}” says", header=ends, word=downtime)
        text = both if ends and downtime else until if ends else lasting
    samples = (
        samples_of(table, headers[0])
        if len(headers) == 1
        else paragraph(*(next(iter(table.values(header)), None) for header in headers), separator=" | ")
    )
    return Answer(text, options, samples)


def _on_zeros(table: Table, mapping: ColumnMapping) -> Iterator[Question]:
    """Yield the question on what a downtime of 0 means, if more than a few of a log's rows have one."""
    columns, profiles = mapping.columns, {column.header: column for column in profile_columns(table)}

    def cells(*fields: str) -> list[tuple[str | None, ...]]:
        own = [
            profiles[header].cells
            for name in fields
            for header in columns.get(name, ())
            if header in profiles
        ]
        return list(zip(*own, strict=True))

    zeros = sum(
        number == 0
        for header in columns.get("downtime_hours", ())
        if header in profiles
        for number in profiles[header].numbers
    )
    for header in columns.get("end", ()):
        if header in profiles and (profiles[header].has_times or "end_time" in columns):
            zeros += sum(
                all(start) and start == end
                for start, end in zip(cells("start", "start_time"), cells("end", "end_time"), strict=False)
            )
    if mapping.zero or mapping.is_rota or zeros >= max(_FEWEST_ZEROS, _SHARE_OF_ZEROS * len(table.sample)):
        now = mapping.zero or (NO_STOP if mapping.is_rota else UNKNOWN)
        answers = [
            Answer(ZERO_ANSWERS[name], ColumnMapping(zero=name))
            for name in sorted(ZERO_ANSWERS, key=lambda name: name != now)
        ]
        yield Question(
            "zero",
            Message("Some rows have a downtime of 0. What does that mean?"),
            answers,
            is_close=not mapping.zero,
        )


def other_questions(table: Table, doubts: Sequence[ColumnDoubt]) -> Iterator[Question]:
    """Yield a question for each field whose column is in doubt, in an uploaded table that is not a log."""
    for doubt in doubts:
        asked = ColumnQuestion(table, [doubt])
        guesses = zip(asked.choices.values(), doubt.guesses, strict=True)
        answers = [Answer(text, ColumnMapping(columns=guess)) for text, guess in guesses]
        yield Question(doubt.field, asked.problem, answers, is_close=True, is_answered=False)
