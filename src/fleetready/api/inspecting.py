"""The questions about how to interpret a file, which both the Upload page and `inspect` ask."""

from collections.abc import Iterator, Sequence

import pandas as pd

from fleetready.api.previews import Draft, Preview
from fleetready.api.results import result
from fleetready.domain.errors import AmbiguityError, FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.kinds import KINDS
from fleetready.domain.text.messages import Message, Plural, Text
from fleetready.domain.text.phrases import QUOTED_CHARACTERS
from fleetready.importing.parsing.kinds_of_row import WordQuestion
from fleetready.importing.questions import Answer, Question, best_mapping, log_questions, other_questions
from fleetready.importing.recognition.mapping import QUERY_ANSWERS, ROW_MEANINGS, ColumnMapping
from fleetready.importing.recognition.options import answering, written_for_a_shell
from fleetready.importing.recognition.proposing import find_headers
from fleetready.importing.recognition.tables import MappedTable, choose_tables, options_for
from fleetready.importing.table import NO_ROWS, Table
from fleetready.importing.values import count_values
from fleetready.store.matching.copies import DELETE, KEEP

QUESTION_COLUMNS = Columns("question", "rank", "answer", "options", "samples", "title")
VALUE_COLUMNS = Columns("value", "rows", "hours", "meaning")


def tables_to_read(draft: Draft, options: ColumnMapping) -> list[Table]:
    """Return the file's tables to import: the sheets that `options` name, or else the relevant ones."""
    wanted, others = choose_tables(draft.source, options, draft.memory)
    for choice in wanted:
        if choice.refusal and not choice.mapping:
            raise choice.refusal
    return [choice.table for choice in (*wanted, *(others if options.sheets else ())) if choice.table.sample]


def questions_on_outcome(preview: Preview, mapping: ColumnMapping) -> Iterator[Question]:
    """Yield the questions for the user that come up only in a trial import, such as on mistyped times."""
    figures = preview.figures
    if figures and figures.by_notes:
        answers = {
            True: Message("Count them as their notes say"),
            False: Message("Count them as breakdowns"),
        }
        is_off = mapping.reads_notes is False or (mapping.confirmed and not mapping.reads_notes)
        yield Question(
            "notes",
            Plural(
                "By its note, {count} row is a service or an outside stop, such as “{words}”. "
                "How should it count?",
                "By their notes, {count} rows are services or outside stops, such as “{words}”. "
                "How should they count?",
                figures.by_notes,
                words=figures.note_example[:QUOTED_CHARACTERS],
            ),
            [Answer(answers[on], ColumnMapping(reads_notes=on)) for on in (not is_off, is_off)],
        )
    for report in preview.reports:
        for name, problem in report.queries.items():
            now = mapping.answer_to(name)
            ranked = sorted(QUERY_ANSWERS[name], key=lambda answer: answer != now)
            choices = [
                Answer(QUERY_ANSWERS[name][answer], ColumnMapping(queries={name: answer}))
                for answer in ranked
            ]
            yield Question(name, problem, choices, is_close=name not in mapping.queries)
        if report.gone:
            fates = {KEEP: Message("Keep their records"), DELETE: Message("Delete their records")}
            title = Plural(
                "{count} stored row is gone from this copy of the sheet. What should happen to it?",
                "{count} stored rows are gone from this copy of the sheet. What should happen to them?",
                report.gone,
            )
            ranked = sorted(fates, key=lambda fate: fate != (mapping.gone or KEEP))
            yield Question(
                "gone",
                title,
                [Answer(fates[fate], ColumnMapping(gone=fate)) for fate in ranked],
                bool(report.gone_unanswered),
            )


def inspect(draft: Draft, options: ColumnMapping) -> pd.DataFrame:
    """Return every question on how to interpret a file, with its possible answers ranked.

    Notes attached to the result say what an import would store or why it would fail, unless a question must
    be answered first.
    """
    tables = tables_to_read(draft, options)
    if not tables:
        raise FleetError(NO_ROWS)
    main = max(tables, key=lambda table: table.rows)
    mapping, doubts = best_mapping(main, draft.source.name, options, draft.memory)
    kinds = sorted(KINDS, key=lambda name: name != mapping.kind)
    questions = [
        Question(
            "kind",
            Message("What kind of file is it?"),
            [Answer(name, ColumnMapping(name), KINDS[name].label) for name in kinds],
        ),
        *_on_sheets(draft, tables),
        *(log_questions(main, mapping, doubts) if mapping.kind == "log" else other_questions(main, doubts)),
    ]
    others = [(table, _mapping_of(draft, table, options)) for table in tables if table is not main]
    later, notes = _on_trial(draft, [(main, mapping), *others])
    rows = (
        {
            "question": question.name,
            "rank": rank,
            "answer": str(answer.text),
            "options": written_for_a_shell(answer.options),
            "samples": str(answer.samples),
            "title": str(question.title),
        }
        for question in (*questions, *later)
        for rank, answer in enumerate(question.answers, start=1)
    )
    return result(QUESTION_COLUMNS.from_rows(rows), None, notes)


def values_of(draft: Draft, options: ColumnMapping, header: str) -> pd.DataFrame:
    """Return each distinct value in a log file's column `header`, with its rows, hours and kind of work."""
    rows: list[dict[str, object]] = []
    refusals = [FleetError(Message("Only a breakdown log has values that mean a kind of work."))]
    for table in tables_to_read(draft, options):
        if (mapping := _mapping_of(draft, table, options)).kind == "log":
            try:
                (own,) = find_headers(table, [header])[:1]
            except FleetError as refusal:
                refusals.append(refusal)
                continue
            values = count_values(table, mapping, draft.memory, [own])[own]
            rows += (
                {"value": each.text, "rows": each.rows, "hours": each.hours, "meaning": each.meaning}
                for each in values
            )
    if not rows:
        raise refusals[-1]
    by_value = VALUE_COLUMNS.from_rows(rows).astype({"hours": float}).groupby("value", sort=False)
    summed = (
        by_value[["rows", "hours"]].sum(min_count=1).assign(meaning=by_value.meaning.first()).reset_index()
    )
    summed.attrs["notes"] = []
    return summed


def _mapping_of(draft: Draft, table: Table, options: ColumnMapping) -> ColumnMapping:
    own = options_for(table, draft.source.tables, options)
    return best_mapping(table, draft.source.name, own, draft.memory)[0]


def _on_sheets(draft: Draft, wanted: Sequence[Table]) -> Iterator[Question]:
    names = [name for table in draft.source.tables if table.sample for name in table.sheets]
    if len(names) > 1:
        chosen = {name for table in wanted for name in table.sheets}
        offered = [
            tuple(name for name in names if name in chosen),
            tuple(names),
            *((name,) for name in names),
        ]
        answers = [
            Answer(", ".join(sheets), ColumnMapping(sheets=sheets)) for sheets in dict.fromkeys(offered)
        ]
        yield Question("sheets", Message("Which sheets should be read?"), answers)


def _on_trial(draft: Draft, mapped: list[MappedTable]) -> tuple[list[Question], list[Text]]:
    """Repeat a trial import until it would succeed, giving the first answer to each question it raises.

    Return the questions that came up, and notes on the outcome.
    """
    questions: list[Question] = []
    while True:
        try:
            preview = draft.preview(mapped)
        except WordQuestion as asked:
            new = [
                Question(
                    "word",
                    Message("What does “{word}” under “{header}” mean?", word=word.word, header=asked.header),
                    [
                        Answer(f"{word.word}={meaning}", ColumnMapping(words={word.word: meaning}))
                        for meaning in ROW_MEANINGS
                    ],
                )
                for word in asked.unknown
            ]
            later = ColumnMapping(other_words="failure")
        except AmbiguityError as asked:
            answers = [
                Answer(text, answering(asked.setting, choice)) for choice, text in asked.choices.items()
            ]
            new, later = (
                [Question(asked.setting.partition(":")[0], asked.problem, answers)],
                answers[0].options,
            )
        except FleetError as refusal:
            return questions, [refusal.message]
        else:
            notes = [] if questions else [preview.sentence]
            return [*questions, *questions_on_outcome(preview, mapped[0][1])], notes
        answered = [(table, mapping.overridden_by(later)) for table, mapping in mapped]
        if [mapping for _, mapping in answered] == [mapping for _, mapping in mapped]:
            return questions, [question.title for question in new]
        questions, mapped = [*questions, *new], answered
