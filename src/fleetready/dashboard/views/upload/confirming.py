"""The screen where the user confirms how an uploaded file is interpreted, and sees what would be stored."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from fleetready.api.inspecting import questions_on_outcome, tables_to_read
from fleetready.api.previews import Draft, Preview
from fleetready.dashboard.views.upload.answers import WHOLE_FILE, Answers
from fleetready.dashboard.views.upload.column_grid import (
    ask_default_name,
    pick_details,
    pick_fields,
    pick_kind,
)
from fleetready.dashboard.views.upload.questions import ask_blocking_questions, can_be_asked, show_lines
from fleetready.dashboard.views.upload.value_tables import ask_other_words, show_values
from fleetready.dashboard.widgets.inputs import in_current_language
from fleetready.dashboard.widgets.text import aside, heading, literal_label, notice, refusal_text
from fleetready.domain.errors import FleetError, OptionError
from fleetready.domain.kinds import KINDS, LOG
from fleetready.domain.text.messages import Message, Plural, tr, words
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import quoted_list
from fleetready.importing.parsing.kinds_of_row import WordQuestion
from fleetready.importing.questions import Question, best_mapping, log_questions, other_questions
from fleetready.importing.recognition.evidence.doubts import ColumnDoubt
from fleetready.importing.recognition.kinds.columns import date_columns, missing_fields
from fleetready.importing.recognition.log.reasons import kind_of_work_candidates
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.tables import MappedTable
from fleetready.importing.rereading import known_values
from fleetready.importing.table import NO_ROWS, Table, not_read
from fleetready.importing.values import Value, count_values
from fleetready.store.matching.corrections import EVERY_CASE, NEW
from fleetready.store.sheets.sources import layout_key

_MOST_TABLES_OF_VALUES = 3  # columns whose values are listed without the user asking


@dataclass(frozen=True)
class ReadyFile:
    """An uploaded file that is ready to import. If `is_routine`, it needs no confirmation."""

    mapped: list[MappedTable]
    preview: Preview
    is_routine: bool
    is_confirmed: bool


@dataclass(frozen=True)
class _Table:
    """One table of an uploaded file, and how it is now interpreted.

    `is_known` says that the user has confirmed a table with the same headers, and no new question arises.
    """

    table: Table
    mapping: ColumnMapping
    doubts: list[ColumnDoubt]
    values: dict[str, list[Value]]
    is_known: bool


def confirm_interpretation(draft: Draft, answers: Answers) -> ReadyFile | None:
    """Show the questions on how to interpret an uploaded file, with the best answers preselected.

    Return the file, ready to import, or None if an answer is missing or the import would be refused.
    """
    if not any(table.sample for table in draft.source.tables):
        notice(NO_ROWS, "error")
        return None
    revision, names = draft.workspace.revision(), _chosen_sheets(draft, answers)
    tables = [
        answers.remember(
            (
                revision,
                sorted(names),
                table.signature,
                answers.options(table.signature),
                _looked_at(answers, table),
            ),
            partial(_read, draft, answers, table.of_sheets(names)),
        )
        for table in draft.source.tables
        if table.sample and names & {origin.sheet for origin in table.origins}
    ]
    is_known = bool(tables) and all(each.is_known for each in tables)
    # Decided once for each file, so that the questions do not collapse while the user is answering them.
    is_folded = answers.remember("is folded", lambda: is_known and draft.import_id is None)
    with st.expander(tr("Change how the file is read")) if is_folded else st.container():
        _ask_sheets(draft, answers, names)
        asked = [_ask_about(each, answers, len(tables) > 1) for each in tables]
    if not tables:
        notice(Message("Choose at least one sheet."), "warning")
    if not tables or None in asked:
        return None
    sheets = tuple(sorted(filter(None, names)))
    mapped = [
        (each.table, replace(each.mapping, sheets=sheets).overridden_by(options or ColumnMapping()))
        for each, options in zip(tables, asked, strict=True)
    ]
    if (tried := _try_import(draft, answers, mapped, revision)) is None:
        return None
    mapped, preview, has_questions = tried
    reports = preview.reports
    is_routine = (
        is_known
        and not (has_questions or answers.given)
        and any(report.added or report.updated for report in reports)
        and not any(
            report.rejected
            or report.corrections
            or report.removed
            or (report.updated and report.kind != "log")
            for report in reports
        )
    )
    confirmed = [(table, replace(mapping, confirmed=True)) for table, mapping in mapped]
    return ReadyFile(confirmed, preview, is_routine, all(each.mapping.confirmed for each in tables))


def _chosen_sheets(draft: Draft, answers: Answers) -> set[str]:
    if (WHOLE_FILE, "sheets") in answers.given:
        return set(answers.given[WHOLE_FILE, "sheets"].sheets)
    tables = answers.remember("sheets", lambda: tables_to_read(draft, ColumnMapping()))
    return {origin.sheet for table in tables for origin in table.origins}


def _ask_sheets(draft: Draft, answers: Answers, chosen: set[str]) -> None:
    names = list(
        dict.fromkeys(name for table in draft.source.tables if table.sample for name in table.sheets)
    )
    if len(names) < 2:
        return
    answers.control(
        st.pills,
        Message("Which sheets should be read?"),
        (WHOLE_FILE, "sheets"),
        [name for name in names if name in chosen],
        lambda sheets: ColumnMapping(sheets=tuple(sheets)),
        options=names,
        selection_mode="multi",
        format_func=literal_label,
        wrap=True,
    )
    for table in draft.source.tables:
        if table.sample and not chosen & set(table.sheets):
            has_dates = answers.remember(("has dates", table.signature), partial(date_columns, table))
            (notice if has_dates else aside)(not_read(table))


def _looked_at(answers: Answers, table: Table) -> list[str]:
    return list(st.session_state.get(f"{answers.key} {table.signature} look at", []))


def _read(draft: Draft, answers: Answers, table: Table) -> _Table:
    memory, options = draft.memory, answers.options(table.signature)
    mapping, doubts = best_mapping(table, draft.source.name, replace(options, sheets=()), memory)
    key = table.layout or layout_key(memory.access, table.signature)
    sheets = [sheet for sheet in memory.sheets if sheet.layout == key]
    # A farm or a machine that was typed for the last file may not be this one's.
    is_known = (
        key in memory.layouts
        and memory.layouts[key].is_confirmed
        and not (doubts or any(sheet.reading.get("constants") for sheet in sheets[-1:]))
    )
    if mapping.kind != "log" or missing_fields(LOG, mapping.columns, mapping.constants):
        return _Table(table, mapping, doubts, {}, is_known)
    likely, others = kind_of_work_candidates(table, mapping.columns)
    deciding = [*mapping.columns.get("kind", ()), *mapping.meanings]
    headers = list(
        dict.fromkeys(
            [*(likely[:_MOST_TABLES_OF_VALUES] or others[:1]), *deciding, *_looked_at(answers, table)]
        )
    )
    try:
        values = count_values(table, mapping, memory, headers)
    except FleetError:  # the trial import raises the same error later, and shows it
        return _Table(table, mapping, doubts, {}, False)
    for header in deciding if is_known else ():
        seen = {*known_values(draft.workspace, sheets, header), *mapping.meanings.get(header, {}), ""}
        is_known &= all(value.reads_like or name_key(value.text) in seen for value in values[header])
    return _Table(table, mapping, doubts, values, is_known)


def _ask_about(read: _Table, answers: Answers, is_one_of_several: bool) -> ColumnMapping | None:
    """Show the questions about one table of an uploaded file.

    Return the import options that the preselected answers add, or None if an answer is missing.
    """
    table, mapping, about = read.table, read.mapping, read.table.signature
    kind, added = KINDS[mapping.kind or "log"], ColumnMapping()
    if is_one_of_several:
        heading(Plural("Sheet {names}", "Sheets {names}", len(table.sheets), names=quoted_list(table.sheets)))
    if kind is LOG:
        for question in _ask_about_log(read, answers):
            added = added.overridden_by(question.answers[0].options)
    else:
        pick_kind(answers, table, mapping)
        for question in other_questions(table, read.doubts):
            answers.pick_one(question, about)
        pick_fields(answers, table, mapping)
    more = st.expander(tr("More columns and settings"), key=f"{answers.key} {about} more", on_change="rerun")
    if more.open:
        with more:
            if kind is LOG:
                pick_kind(answers, table, mapping)
                pick_fields(answers, table, mapping)
            pick_details(answers, table, mapping)
    if missing := missing_fields(kind, mapping.columns, mapping.constants):
        notice(
            Message(
                "Choose the column for {fields}.", fields=quoted_list(kind[name].label for name in missing)
            ),
            "warning",
        )
    return None if missing or (kind is not LOG and read.doubts) else added


def _ask_about_log(read: _Table, answers: Answers) -> Sequence[Question]:
    """Show the questions about an uploaded log, such as which columns hold the machine and the start.

    Return the radio-button questions, whose preselected answers are stored even if the user leaves them.
    """
    table, mapping, about = read.table, read.mapping, read.table.signature
    machine, farm, start, length, meaning, *others = answers.remember(
        ("questions", table.sheets, about, mapping, read.doubts),
        partial(log_questions, table, mapping, read.doubts),
    )
    for pair in ((machine, farm), (start, length)):
        for question, place in zip(pair, st.columns(2), strict=True):
            with place, st.container(gap="xsmall"):
                answers.pick_column(question, about)
                if question.name in ("machine", "farm"):
                    ask_default_name(answers, table, LOG[question.name], mapping)
    for question in others:
        answers.pick_one(question, about)
    left, right = st.columns(2)
    with left, st.container(gap="xsmall"):
        answers.pick_column(meaning, about)
    with right:
        st.multiselect(
            tr("Go through the values of other columns too"),
            table.headers_to_pick,
            format_func=in_current_language(words),
            key=f"{answers.key} {about} look at",
            placeholder=tr("Choose one or more"),
        )
    show_values(answers, about, mapping, read.values)
    return others


def _try_import(
    draft: Draft, answers: Answers, mapped: list[MappedTable], revision: str
) -> tuple[list[MappedTable], Preview, bool] | None:
    """Run a trial import of a file, and show the questions that the trial raises.

    Return the file's tables with their column mappings, the preview of the result, and whether any
    preselected answer is doubtful. Return None if the import is refused.
    """

    def trial(tables: list[MappedTable]) -> Preview | FleetError:
        return answers.remember(
            (revision, [(table.sheets, mapping) for table, mapping in tables]),
            partial(_preview, draft, tables),
        )

    preview = trial(mapped)
    if isinstance(preview, OptionError) and can_be_asked(preview):
        answers.asked[preview.setting] = preview
    ask_blocking_questions(answers)
    if isinstance(preview, WordQuestion):
        unknown = quoted_list(word.word for word in preview.unknown)
        notice(
            Message(
                "Say above what {words} under “{header}” should count as.",
                words=unknown,
                header=preview.header,
            ),
            "warning",
        )
    elif isinstance(preview, FleetError) and not can_be_asked(preview):
        notice(refusal_text(preview), "error")
    if isinstance(preview, FleetError):
        return None
    log = next((mapping for _, mapping in mapped if mapping.kind == "log"), mapped[0][1])
    questions = list(questions_on_outcome(preview, log))
    for question in questions:
        if question.name == "gone":
            heading(Message("Rows that are gone from the sheet"))
            show_lines(
                dict(enumerate((row for report in preview.reports for row in report.gone_rows), start=1))
            )
        answers.pick_one(question)
        if question.name in ("notes", "gone"):
            mapped = [
                (table, mapping.overridden_by(question.answers[0].options)) for table, mapping in mapped
            ]
    for table, mapping in mapped:
        found = [word for report in preview.reports if report.kind == mapping.kind for word in report.words]
        ask_other_words(
            answers,
            table.signature,
            KINDS[mapping.kind or "log"],
            [word for word in found if word.field in mapping.columns],
        )
    if (
        draft.import_id is None
        and "similar" not in answers.asked
        and (log.similar or any(report.corrections for report in preview.reports))
    ):
        answers.control(
            st.checkbox,
            Message("Rows with another machine or start are other jobs, and no corrections"),
            (WHOLE_FILE, "other jobs"),
            bool(log.similar),
            lambda is_ticked: ColumnMapping(similar={EVERY_CASE: NEW}) if is_ticked else None,
        )
    if isinstance(final := trial(mapped), FleetError):
        notice(refusal_text(final), "error")
        return None
    return mapped, final, any(question.is_close for question in questions)


def _preview(draft: Draft, mapped: list[MappedTable]) -> Preview | FleetError:
    bar = st.empty()
    try:
        return draft.preview(mapped, bar.progress)
    except FleetError as refusal:
        return refusal
    finally:
        bar.empty()
