"""Asking the questions that block an import until they are answered, such as the year or the time zone."""

from datetime import date
from functools import partial

import streamlit as st

from fleetready.dashboard.views.upload.answers import WHOLE_FILE, Answers
from fleetready.dashboard.widgets.text import Tone, aside, literal_label, notice, say
from fleetready.domain.errors import AmbiguityError, OptionError
from fleetready.domain.kinds import EARLIEST_YEAR
from fleetready.domain.text.messages import Message, Text, tr
from fleetready.domain.units.zones import zone_names
from fleetready.importing.recognition.mapping import AS_WRITTEN, ColumnMapping
from fleetready.importing.recognition.options import answering
from fleetready.store.matching.corrections import EVERY_CASE, NEW, SAME, SimilarRecordsError

_LINES_WITHOUT_SCROLLING = 6
_MOST_LINES_SHOWN = 200


def ask_encoding(question: AmbiguityError, key: str) -> None:
    notice(question.problem, "info" if st.session_state.get(key) else "warning")
    labels = {answer: literal_label(words) for answer, words in question.choices.items()}
    st.radio(tr("Which is right?"), list(labels), None, labels.__getitem__, key=key)


def ask_blocking_questions(answers: Answers) -> None:
    """Show each question that has blocked a file's import. An answered one stays, so it can be changed."""
    for setting, question in answers.asked.items():
        about = (WHOLE_FILE, setting)
        given = answers.given.get(about)
        tone: Tone = "info" if given else "warning"
        notice(question.summary if isinstance(question, SimilarRecordsError) else question.problem, tone)
        if isinstance(question, SimilarRecordsError):
            show_lines(dict(question.cases))
        if isinstance(question, AmbiguityError) and setting == "zone":
            _ask_zone(answers, question, given)
        elif isinstance(question, AmbiguityError):
            labels = {answer: literal_label(words) for answer, words in question.choices.items()}
            shown = next((choice for choice in labels if answering(setting, choice) == given), None)
            answers.control(
                st.radio,
                Message("Which is right?"),
                about,
                shown,
                partial(_answer, answers, setting),
                options=list(labels),
                format_func=labels.__getitem__,
                index=None,
            )
        else:
            answers.control(
                st.number_input,
                Message("Year"),
                about,
                given and given.year,
                lambda year: year and ColumnMapping(year=year),
                min_value=EARLIEST_YEAR,
                max_value=date.today().year,
                value=None,
                width=160,
            )
        if isinstance(question, SimilarRecordsError) and len(question.cases) > 1 and given:
            other = NEW if given.similar[EVERY_CASE] == SAME else SAME
            exceptions = answers.given.get((WHOLE_FILE, "exceptions"), ColumnMapping())
            answers.control(
                st.multiselect,
                Message("Except these cases, for which the other answer holds"),
                (WHOLE_FILE, "exceptions"),
                list(map(int, exceptions.similar)),
                partial(_for_cases, other),
                options=list(question.cases),
                placeholder=tr("None"),
                width=420,
            )


def _ask_zone(answers: Answers, question: AmbiguityError, given: ColumnMapping | None) -> None:
    """Ask for the farm's time zone. The browser's zone is listed first, but is not preselected."""
    names = zone_names()
    first = [name for name in names if name == st.context.timezone]
    answers.choose(
        Message("Time zone"),
        (WHOLE_FILE, "zone"),
        {name: question.choices.get(name, name) for name in (*first, AS_WRITTEN, *names)},
        given and (given.zone or AS_WRITTEN),
        partial(answering, "zone"),
        width=420,
    )


def can_be_asked(refusal: object) -> bool:
    """Whether an import error is a question that the user can answer on the page, by a choice or a year."""
    return (isinstance(refusal, AmbiguityError) and bool(refusal.choices)) or (
        isinstance(refusal, OptionError) and refusal.setting == "year"
    )


def _answer(answers: Answers, setting: str, choice: str) -> ColumnMapping:
    if setting == "similar":
        answers.give(WHOLE_FILE, "exceptions", None)
    return answering(setting, choice)


def _for_cases(answer: str, cases: list[int]) -> ColumnMapping:
    return ColumnMapping(similar=dict.fromkeys(map(str, cases), answer))


def show_lines(lines: dict[int, Text]) -> None:
    shown = list(lines.items())[:_MOST_LINES_SHOWN]
    with st.container(
        height=300 if len(shown) > _LINES_WITHOUT_SCROLLING else "content", border=False, gap="xsmall"
    ):
        for number, line in shown:
            say(Message("{number}. {correction}", number=number, correction=line))
    if len(shown) < len(lines):
        aside(Message("The first {shown} are listed.", shown=len(shown)))
