"""The questions that an import puts to the user, and the answers given so far."""

from collections.abc import Sequence
from datetime import date
from typing import Any

import streamlit as st

from fleetready.dashboard.widgets.inputs import for_this_reader
from fleetready.dashboard.widgets.text import Tone, aside, literal_label, notice, say
from fleetready.domain.errors import AmbiguityError, OptionError
from fleetready.domain.kinds import EARLIEST_YEAR, LOG, Kind
from fleetready.domain.kinds.fields import MEANING_TITLES
from fleetready.domain.messages import Message, Plural, Text, tr
from fleetready.domain.names import name_key
from fleetready.domain.phrases import capitalised, in_quotes, paragraph, quoted_list
from fleetready.importing.parsing.word_fields import IGNORE, meanings_of
from fleetready.importing.recognition.doubts import ColumnDoubt, ColumnQuestion, FieldHeaders
from fleetready.importing.report import KindWord
from fleetready.importing.table import Table
from fleetready.store.matching.corrections import Correction, SimilarRecordsError

_MOST_WORDS_ASKED = 40
_CORRECTIONS_WITHOUT_SCROLLING = 6
_MOST_CORRECTIONS_SHOWN = 200


def ask_columns(table: Table, doubts: Sequence[ColumnDoubt], key: str) -> FieldHeaders | None:
    """Put the first doubt to the user, and return the reading that is chosen."""
    question, key = ColumnQuestion(table, doubts), f"{key} reading {doubts[0].field}"
    notice(question.problem, "info" if st.session_state.get(key) else "warning")
    answer = _choose(question, key)
    return question.readings[int(answer)] if answer else None


def ask_encoding(question: AmbiguityError, key: str) -> None:
    notice(question.problem, "info" if st.session_state.get(key) else "warning")
    _choose(question, key)


def _choose(question: AmbiguityError, key: str) -> str | None:
    labels = {answer: literal_label(words) for answer, words in question.choices.items()}
    return st.radio(tr("Which is right?"), list(labels), None, labels.__getitem__, key=key)


def ask(question: OptionError | None, key: str) -> None:
    """Put a new question to the user, and keep the earlier ones there to be answered differently."""
    asked: dict[str, OptionError] = st.session_state.setdefault(f"{key} questions", {})
    if question:
        asked[question.setting] = question
    for setting, each in asked.items():
        tone: Tone = "info" if setting in answers_given(key) else "warning"
        notice(each.summary if isinstance(each, SimilarRecordsError) else each.problem, tone)
        if isinstance(each, SimilarRecordsError):
            show_corrections(each.cases)
        if isinstance(each, AmbiguityError):
            _choose(each, f"{key} answer {setting}")
        else:
            st.number_input(
                tr("Year"), EARLIEST_YEAR, date.today().year, None, key=f"{key} answer year", width=160
            )
        if isinstance(each, SimilarRecordsError) and len(each.cases) > 1:
            st.multiselect(
                tr("Except these cases, for which the other answer holds"),
                list(each.cases),
                key=f"{key} answer exceptions",
                placeholder=tr("None"),
                width=420,
            )


def show_corrections(corrections: dict[int, Correction]) -> None:
    shown = list(corrections.items())[:_MOST_CORRECTIONS_SHOWN]
    with st.container(
        height=300 if len(shown) > _CORRECTIONS_WITHOUT_SCROLLING else "content", border=False, gap="xsmall"
    ):
        for number, correction in shown:
            say(Message("{number}. {correction}", number=number, correction=correction))
    if len(shown) < len(corrections):
        aside(Message("The first {shown} are listed.", shown=len(shown)))


def kind_words(found: list[KindWord], kind: Kind, until_then: Text, key: str) -> None:
    words = list(
        {
            (word.field, name_key(word.word)): word for word in found if word.word or word.field == "kind"
        }.values()
    )
    if not words:
        return
    unknown = [word for word in words if not word.meaning]
    if unknown:
        notice(
            paragraph(
                Message(
                    "Say what {words} should count as.", words=quoted_list(word.word for word in unknown)
                ),
                until_then,
            ),
            "warning",
        )
    if kind is LOG and (
        answers_given(key).get("other words") or any(word.field == "kind" for word in unknown)
    ):
        st.checkbox(
            tr("Count all words that are not understood as failures"), key=f"{key} answer other words"
        )
    asked_before = any(setting.startswith("word:") for setting in answers_given(key))
    with (
        st.expander(tr("What the words mean"), expanded=bool(unknown) or asked_before),
        st.container(horizontal=True),
    ):
        for word in (
            words if len(words) <= _MOST_WORDS_ASKED else [*unknown, *(w for w in words if w.meaning)]
        )[:_MOST_WORDS_ASKED]:
            field = kind[word.field]
            meanings = [None, *meanings_of(field)]
            with st.container(width=250, gap="xsmall"):
                written = in_quotes(word.word) if word.word else Message("an empty cell")
                like = (
                    Message("(like “{suggestion}”)", suggestion=word.suggestion) if word.suggestion else None
                )
                say(
                    paragraph(
                        Plural(
                            "{field}: {word}, {count} row",
                            "{field}: {word}, {count} rows",
                            word.rows,
                            field=field.label,
                            word=written,
                        ),
                        like,
                    )
                )
                st.selectbox(
                    tr("Counts as"),
                    meanings,
                    meanings.index(word.meaning),
                    for_this_reader(_meaning_title),
                    key=f"{key} answer word:{word.field}:{name_key(word.word)}",
                    label_visibility="collapsed",
                    persist_state="page",
                )


def _meaning_title(meaning: str | None) -> str:
    return str(
        {None: Message("Choose…"), IGNORE: Message("Leave these rows out")}.get(meaning)
        or capitalised(MEANING_TITLES[meaning or ""])
    )


def answers_given(key: str) -> dict[str, Any]:
    prefix = f"{key} answer "
    return {
        str(name).removeprefix(prefix): value
        for name, value in sorted(st.session_state.items())
        if str(name).startswith(prefix) and value
    }
