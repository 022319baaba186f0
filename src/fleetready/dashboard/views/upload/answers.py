"""The user's answers about how to interpret an uploaded file, and the controls that collect them.

The answers are the only state. Each control is reset on every run to the interpretation that now applies, so
that none keeps showing an outdated guess.
"""

from collections.abc import Callable, Hashable, Mapping
from dataclasses import dataclass, field
from functools import reduce
from typing import Any, TypeVar

import streamlit as st

from fleetready.dashboard.widgets.inputs import in_current_language
from fleetready.dashboard.widgets.text import aside, literal_label
from fleetready.domain.errors import OptionError
from fleetready.domain.text.messages import Message, Text, language, tr, words
from fleetready.domain.text.phrases import labelled
from fleetready.importing.questions import Answer, Question
from fleetready.importing.recognition.mapping import ColumnMapping
from fleetready.importing.recognition.options import written_for_a_shell

Result = TypeVar("Result")
WHOLE_FILE = ""  # stands for a table's signature in an answer that applies to the whole file
_MOST_REMEMBERED = 40


@dataclass
class Answers:
    """The user's answers so far about how to interpret one uploaded file.

    `given` holds the answers by (signature of a table's headers, question), oldest first. `asked` holds the
    questions that stopped the import.
    """

    key: str
    given: dict[tuple[str, str], ColumnMapping] = field(default_factory=dict)
    asked: dict[str, OptionError] = field(default_factory=dict)
    _results: dict[Hashable, Any] = field(default_factory=dict)

    def options(self, table: str = WHOLE_FILE) -> ColumnMapping:
        own = (answer for (about, _), answer in self.given.items() if about in (WHOLE_FILE, table))
        return reduce(ColumnMapping.overridden_by, own, ColumnMapping())

    def give(self, table: str, name: str, answer: ColumnMapping | None) -> None:
        self.given.pop((table, name), None)
        if answer is not None:
            self.given[table, name] = answer
        if name == "kind":  # another kind of file has other fields
            self.given = {key: each for key, each in self.given.items() if key[0] != table or key[1] == name}

    def remember(self, what: object, compute: Callable[[], Result]) -> Result:
        """Return the result of `compute()`, cached under the key `what` across runs of the page."""
        if (key := repr((what, language().code))) not in self._results:
            self._results = dict(list(self._results.items())[-_MOST_REMEMBERED:]) | {key: compute()}
        return self._results[key]

    def control(
        self,
        widget: Callable[..., Any],
        title: Text,
        about: tuple[str, str],
        shown: Any,
        answer: Callable[[Any], ColumnMapping | None],
        **more: Any,
    ) -> None:
        """Draw a Streamlit `widget` that asks about an upload, set to `shown`, and record the user's changes.

        `answer` turns the new value into import options. These are stored under `about`, which names the
        uploaded table and the question.
        """
        key = " ".join((self.key, *about))
        st.session_state[key] = shown
        widget(
            literal_label(title),
            key=key,
            on_change=lambda: self.give(*about, answer(st.session_state[key])),
            **more,
        )

    def choose(
        self,
        title: Text,
        about: tuple[str, str],
        choices: Mapping[Any, Text],
        shown: Any,
        answer: Callable[[Any], ColumnMapping | None],
        **more: Any,
    ) -> None:
        more = {"placeholder": tr("Choose…"), "index": None if shown is None else 0, **more}
        self.control(
            st.selectbox,
            title,
            about,
            shown,
            answer,
            options=list(choices),
            format_func=in_current_language(lambda choice: words(choices[choice])),
            **more,
        )

    def pick_column(self, question: Question, table: str) -> None:
        """Ask which column of a file to use, in a select box that shows sample cells of each column."""
        by_id = _by_id(question)
        titles = {
            id_: labelled(each.text, each.samples) if str(each.samples) else each.text
            for id_, each in by_id.items()
        }
        self.choose(
            question.title,
            (table, question.name),
            titles,
            next(iter(by_id), None) if question.is_answered else None,
            lambda id_: by_id[id_].options,
        )
        if question.is_close:
            aside(Message("This was a close call. Please check it."))

    def pick_one(self, question: Question, table: str = WHOLE_FILE) -> None:
        """Ask a question about a file with radio buttons, whose order does not depend on which is chosen."""
        by_id = _by_id(question)
        titles = {id_: literal_label(by_id[id_].text) for id_ in sorted(by_id)}
        shown = next(iter(by_id)) if question.is_answered else None
        self.control(
            st.radio,
            question.title,
            (table, question.name),
            shown,
            lambda id_: by_id[id_].options,
            options=list(titles),
            format_func=titles.__getitem__,
            index=None if shown is None else 0,
        )


def _by_id(question: Question) -> dict[str, Answer]:
    return {written_for_a_shell(answer.options): answer for answer in question.answers}
