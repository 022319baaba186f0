"""Asking what each value in an uploaded log's column counts as, such as a breakdown or planned work."""

from collections.abc import Mapping, Sequence
from functools import partial

import streamlit as st

from fleetready.dashboard.views.upload.answers import Answers
from fleetready.dashboard.widgets.text import aside, heading, literal_label, notice, say_with_aside
from fleetready.domain.kinds import Kind
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.text.messages import Message, Plural, Text, tr
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import capitalised, hours, in_quotes, paragraph, quoted_list
from fleetready.importing.parsing.word_fields import meanings_of
from fleetready.importing.recognition.mapping import ANY_WORD, IGNORE, UNSAID, ColumnMapping
from fleetready.importing.report import KindWord
from fleetready.importing.values import MIXED, Value

MEANINGS: dict[str, Text] = {
    "failure": Message("Breakdown"),
    "planned": Message("Planned work"),
    "outside": Message("Outside stop"),
    "running": Message("Running, no stop"),
    IGNORE: Message("Leave these out"),
}
_AS_OTHERS = Message("By other columns")
_IN_SIGHT, _MOST_LISTED, _MOST_WORDS_ASKED = 12, 60, 40
_LONGEST_VALUE = 90
_CONTROL_PIXELS = 185


def show_values(
    answers: Answers, table: str, mapping: ColumnMapping, values: Mapping[str, Sequence[Value]]
) -> None:
    """List the distinct values of some uploaded columns, each with a choice such as "Planned work".

    `table` is the signature of the uploaded table's headers. The answers hold for all tables with those
    headers.
    """
    for header, found in values.items():
        title = Message("What each value under “{header}” counts as", header=header)
        is_free_text = all(value.rows == 1 and value.meaning and not value.reads_like for value in found)
        with st.container(key=f"values {answers.key} {table} {header}", gap="xsmall"):
            if is_free_text and mapping.columns.get("kind") != (header,):
                with st.expander(literal_label(title)):
                    _one_column(answers, table, mapping, header, found)
            else:
                heading(title)
                notice(_mismatch_warning(found, mapping.meanings.get(header, {})), "warning")
                if not mapping.confirmed and any(
                    each.meaning == "failure" and not each.reads_like for each in found
                ):
                    notice(
                        Message(
                            "A value that is not understood counts as a breakdown until you say otherwise. "
                            "Look for breaks, changeovers and waiting among these."
                        )
                    )
                _one_column(answers, table, mapping, header, found)


def _mismatch_warning(values: Sequence[Value], said: Mapping[str, str]) -> Text | None:
    """Return a warning on uploaded words that sound like a failure but do not count as one, or vice versa."""
    odd = [
        value.text
        for value in values
        if value.is_plain
        and value.meaning in MEANINGS
        and name_key(value.text) not in said
        and (value.reads_like == "failure") != (value.meaning == "failure")
        and value.meaning != IGNORE
    ]
    return (
        Message("Please check {words}: the words suggest something else.", words=quoted_list(odd))
        if odd
        else None
    )


def _one_column(
    answers: Answers, table: str, mapping: ColumnMapping, header: str, found: Sequence[Value]
) -> None:
    said, is_kind = mapping.meanings.get(header, {}), mapping.columns.get("kind") == (header,)

    def ask(text: Text, about: Text | None, key: str, shown: str | None, more: Mapping[str, Text]) -> None:
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall", wrap=False):
            say_with_aside(text, about)
            answers.choose(
                text,
                (table, f"value {header} {key}"),
                MEANINGS | dict(more),
                shown,
                lambda meaning: ColumnMapping(
                    meanings={header: {key: meaning if meaning in MEANINGS else UNSAID}}
                ),
                label_visibility="collapsed",
                width=_CONTROL_PIXELS,
            )

    def ask_each(values: Sequence[Value]) -> None:
        for value in values:
            key = name_key(value.text)
            more = {MIXED: _AS_OTHERS} if value.meaning == MIXED or (key in said and not is_kind) else {}
            text = (
                in_quotes(value.text[:_LONGEST_VALUE])
                if value.text
                else capitalised(Message("an empty cell"))
            )
            ask(text, _about(value, key in said), key, value.meaning, more)

    ask_each(found[:_IN_SIGHT])
    if rest := found[_IN_SIGHT:]:
        title = Plural("{count} more value", "{count} more values", len(rest))
        with st.expander(str(title), expanded=any(value.meaning is None for value in rest)):
            if len(rest) > _MOST_LISTED:
                typed = st.text_input(
                    tr("Search"), key=f"{answers.key} {table} {header} search", icon=":material/search:"
                )
                rest = [value for value in rest if name_key(typed) in name_key(value.text)]
                aside(
                    Message("The first {shown} are listed.", shown=_MOST_LISTED)
                    if len(rest) > _MOST_LISTED
                    else None
                )
            ask_each(rest[:_MOST_LISTED])
    if len(found) > _IN_SIGHT or ANY_WORD in said or sum(value.meaning is None for value in found) > 1:
        others = (
            Message("All words that are not understood")
            if is_kind
            else Message("All values that I have not set")
        )
        unsaid = {} if is_kind else {MIXED: _AS_OTHERS}
        ask(others, None, ANY_WORD, said.get(ANY_WORD, mapping.other_words if is_kind else MIXED), unsaid)


def _about(value: Value, is_said: bool) -> Text:
    is_otherwise = value.is_plain and value.reads_like != value.meaning and not is_said
    return paragraph(
        Plural("{count} row", "{count} rows", value.rows),
        hours(value.hours) if value.hours is not None else None,
        Message("reads like: {meaning}", meaning=MEANINGS[value.reads_like or ""]) if is_otherwise else None,
        separator=" · ",
    )


def ask_other_words(answers: Answers, table: str, kind: Kind, found: Sequence[KindWord]) -> None:
    """Ask what an upload's unrecognised words mean in fixed-choice fields (except the kind of work)."""
    words = {
        (word.field, name_key(word.word)): word
        for word in found
        if word.word
        and word.field in kind
        and kind[word.field].words != "work"
        and (not word.meaning or (table, f"word {word.field} {name_key(word.word)}") in answers.given)
    }
    if any(not word.meaning for word in words.values()):
        notice(Message("These words are not understood. Say what each of them means."), "warning")
    with st.container(horizontal=True):
        for (field, key), word in list(words.items())[:_MOST_WORDS_ASKED]:
            title = Plural(
                "{field}: {word}, {count} row",
                "{field}: {word}, {count} rows",
                word.rows,
                field=kind[field].label,
                word=in_quotes(word.word),
            )
            choices = {
                each: MEANINGS[IGNORE] if each == IGNORE else capitalised(MEANING_TITLES[each])
                for each in meanings_of(kind[field])
            }
            answers.choose(
                title, (table, f"word {field} {key}"), choices, word.meaning, partial(_word, key), width=250
            )


def _word(key: str, meaning: str) -> ColumnMapping:
    return ColumnMapping(words={key: meaning})
