"""Classifying each row of a log: a failure, planned work, a stop with an outside cause, running, or ignored.

In order of priority: a correction by hand, the meaning that the user gave to a cell value, the user's rules
on repair notes, and the built-in word lists. Corrections and rules are applied later, so each row notes what
classified it.
"""

from collections import Counter
from typing import Literal

from fleetready.domain.errors import AmbiguityError
from fleetready.domain.kinds import LOG
from fleetready.domain.kinds.fleet import LENGTH_FIELDS
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import listing
from fleetready.importing.parsing.cells import Cells, is_blank
from fleetready.importing.parsing.word_fields import describe_words, left_out_by, word_in
from fleetready.importing.recognition.mapping import ANY_WORD, IGNORE, NO_STOP, ColumnMapping
from fleetready.importing.report import KindWord
from fleetready.importing.table import Table
from fleetready.importing.vocabulary import lexicon
from fleetready.store.file.sql import literal

Events = Literal["statuses", "releases"]
_FEW_ROWS = 0.05  # rows of unknown kind are just rejected up to this share; more would skew the figures
_MOST_FAILURES_A_ROW = 10_000
_MOST_WHOLE_ROWS = 0.1  # with both a start and an end, in a log that keeps them on separate rows
_MOST_WORDS_IN_A_MESSAGE = 25


class WordQuestion(AmbiguityError):
    """The error that asks the user what kind of work some unknown words mean, when many rows have them."""

    def __init__(self, header: str, words: list[KindWord]) -> None:
        self.header, self.unknown = header, [word for word in words if not word.meaning]
        listed = listing(
            (
                Plural("“{word}” ({count} row)", "“{word}” ({count} rows)", word.rows, word=word.word)
                for word in self.unknown
            ),
            _MOST_WORDS_IN_A_MESSAGE,
        )
        super().__init__(
            Message(
                "Under “{header}”, these words are not understood: {words}.", header=header, words=listed
            ),
            Message(
                'Nothing was stored. Say what each means, with --word "{word}=MEANING" (failure, planned, '
                'outside, running or ignore). --word "*=failure" answers for all of them, and --map kind= '
                "counts every row as a failure.",
                word=self.unknown[0].word,
            ),
            "words",
            {},
        )


def classify_rows(
    cells: Cells, mapping: ColumnMapping, words: list[KindWord]
) -> tuple[Events | None, WordQuestion | None]:
    """Classify a log's rows as failures, planned work and so on, and leave out those that are not stops.

    Each row gets its class (`kind`), what decided that (`kind_by`) and the deciding text (`kind_word`).
    `words` are the category values, such as "Planned", in the columns parsed so far. Return how a stop and
    its end are spread over separate rows, if they are, and any question for the user on values that the
    built-in dictionary lacks.
    """
    words = [word for word in words if word.field == "kind"]
    header = next(iter(mapping.columns.get("kind", ())), None)
    said = _said_by_owner(cells, mapping, header)
    _give_kinds(cells, mapping, header, {name: sql for name, (sql, _) in said.items()})
    says_running = any(
        word.meaning == "running" for each in (words, *(own for _, own in said.values())) for word in each
    )
    has_length = bool(set(LENGTH_FIELDS) & set(mapping.columns))
    is_history = not has_length and (says_running or (mapping.events and bool(words or said)))
    if is_history:
        telling = header or next(iter(said))
        cells.ignored.append((is_blank(cells.column(telling)), Message("the status is empty")))
    elif "kind" in cells.values:
        cells.ignored.append(("kind = 'running'", Message("the machine was running")))
    _leave_out_empty_rows(cells, mapping)
    unknown = sum(word.rows for word in words if not word.meaning)
    is_asked = unknown and (
        is_history or (mapping.asks_about_words and unknown > _FEW_ROWS * cells.table.rows)
    )
    events: Events | None = (
        "statuses" if is_history else "releases" if has_release_rows(cells.table, mapping) else None
    )
    return events, WordQuestion(header, words) if header and is_asked else None


def _said_by_owner(
    cells: Cells, mapping: ColumnMapping, kind_header: str | None
) -> dict[str, tuple[str, list[KindWord]]]:
    """Return, by header, SQL for the kind of stop that the user assigned to a row's value, and those values.

    The column with the most distinct values comes first, since it tells the rows apart most finely.
    """
    found = []
    for header in dict.fromkeys([*mapping.meanings, *filter(None, [kind_header])]):
        texts = cells.distinct([cells.column(header)]) if mapping.meanings else []
        if header == kind_header:
            found.append((len(texts), header, "if(kind_is_said, kind_meaning, NULL)", list[KindWord]()))
            continue
        meanings = mapping.meanings[header]
        rows = [
            (text, meanings.get(name_key(word_in(text)), meanings.get(ANY_WORD)), size)
            for text, size in texts
        ]
        cells.answers_used |= {f"word:{name_key(word_in(text))}" for text, meaning, _ in rows if meaning}
        alias = cells.look_up([cells.column(header)], {"meaning": "VARCHAR"}, (row[:2] for row in rows))
        cells.values[f"{alias}_said"] = f"{alias}.meaning"
        words = [KindWord(word_in(text), size, meaning) for text, meaning, size in rows if meaning]
        cells.notes.extend(describe_words(words))
        found.append((len(texts), header, f"{alias}_said", words))
    return {header: (sql, words) for _, header, sql, words in sorted(found, key=lambda each: -each[0])}


def _give_kinds(cells: Cells, mapping: ColumnMapping, header: str | None, said: dict[str, str]) -> None:
    """Add to `cells` the SQL that classifies each row of an uploaded log as a failure, planned work, etc.

    Any column may exclude a row from the import: a status of "Cancelled" does, whatever the others say.
    """
    leaving_out = {name: f"{sql} = '{IGNORE}'" for name, sql in said.items()}
    if (
        (status := mapping.status_header)
        and status != header
        and (void := _void_words(cells, mapping, status))
    ):
        is_void = f"{cells.column(status)} IN ({', '.join(map(literal, void))})"
        leaving_out[status] = f"({is_void} OR {leaving_out.get(status, 'false')})"
    cells.values.pop("kind", None)
    if leaving_out or mapping.all_rows:
        is_left_out = " OR ".join(leaving_out.values()) or "false"
        cells.values["kind_said"] = (
            f"if({is_left_out}, '{IGNORE}', coalesce({', '.join([*said.values(), 'NULL'])}))"
        )
        otherwise = "kind_meaning" if header else literal(mapping.all_rows) if mapping.all_rows else "NULL"
        cells.values["kind"] = f"coalesce(kind_said, {otherwise})"
    cells.ignored += [(condition, left_out_by(name)) for name, condition in leaving_out.items()]
    if header:
        cells.ignored.append((f"kind = '{IGNORE}'", left_out_by(header)))
        is_unsaid = "kind_text = ''" if mapping.reads_notes else "false"
        cells.values["kind_by"] = f"CASE WHEN kind_said IS NULL THEN if({is_unsaid}, 'text', 'words') END"
        cells.values["kind_word"] = (
            "if(kind_said IS NULL AND kind_text NOT IN ('', kind_meaning), kind_text, NULL)"
        )
    elif mapping.reads_notes:
        cells.values["kind_by"] = "if(kind IS NULL, 'text', NULL)" if "kind" in cells.values else "'text'"


def _void_words(cells: Cells, mapping: ColumnMapping, header: str) -> list[str]:
    """Return the statuses in a column that mean no work was done, such as "Cancelled".

    Those to which the user has given a meaning are not returned.
    """
    texts = (text for text, _ in cells.distinct([cells.column(header)]) if text)
    said = mapping.meanings.get(header, {})
    void = [
        text for text in texts if name_key(text) not in said and lexicon.understand("work", text) == IGNORE
    ]
    cells.notes.extend(describe_words([KindWord(word_in(text), 0, IGNORE) for text in void]))
    return void


def _leave_out_empty_rows(cells: Cells, mapping: ColumnMapping) -> None:
    """Leave out a log's rows whose number of failures is 0, or whose downtime is 0 if that means no stop."""
    values = cells.values
    is_failure = "coalesce(kind, 'failure') = 'failure'" if "kind" in values else "true"
    if "failure_count" in values:
        cells.ignored.append((f"failure_count = 0 AND {is_failure}", Message("the number of failures is 0")))
        cells.cannot_read(
            LOG["failure_count"],
            cells.column(mapping.columns["failure_count"][0]),
            f"failure_count > {_MOST_FAILURES_A_ROW}",
            Message("it counts too many failures for one row"),
        )
    no_downtime = Message("a downtime of 0 means no stop")
    if mapping.is_rota and mapping.zero in (None, NO_STOP) and "downtime_hours" in values:
        cells.ignored.append(("coalesce(downtime_hours, 0) = 0", no_downtime))
    elif mapping.zero == NO_STOP:
        timed = 'if(start_is_date OR end_is_date, NULL, "end" = start)' if "end" in values else "NULL"
        stated = "downtime_hours = 0" if "downtime_hours" in values else "NULL"
        cells.ignored.append((f"coalesce({timed}, {stated}) AND {is_failure}", no_downtime))


def has_release_rows(table: Table, mapping: ColumnMapping) -> bool:
    if "end" not in mapping.columns:
        return False
    places = [table.headers.index(mapping.columns[name][0]) for name in ("start", "end")]
    rows = Counter(tuple(not lexicon.is_empty(row[place]) for place in places) for row in table.sample)
    stops, releases, whole = rows[True, False], rows[False, True], rows[True, True]
    return whole <= _MOST_WHOLE_ROWS * releases and (mapping.events or min(stops, releases) > 0)
