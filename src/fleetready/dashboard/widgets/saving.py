"""Saving from a page: each press of a button saves once, and only if the shown data are still current.

Every save is `if save_button(...): with saving(): ...`. A button carries what it acts on and the revision of
the workspace that was shown with it, and the store refuses a write at any other revision.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import streamlit as st

from fleetready.dashboard.widgets.links import run_javascript
from fleetready.dashboard.widgets.text import literal_label, notice
from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text, tr
from fleetready.domain.text.phrases import paragraph
from fleetready.importing.rereading import undo
from fleetready.store.file.submissions import STALE, Submission, submitting
from fleetready.store.file.workspace import Workspace

_UNDO = ("undo",)
_SHOW_QUESTION = "document.querySelector('.st-key-question').scrollIntoView({block: 'nearest'})"
Identity = tuple[object, ...]  # the name of a form, and then whatever its button acts on


@dataclass(frozen=True)
class _Press:
    """A press of a save button, with the revision of the workspace that was on the screen.

    `meant` is the text of the warning that the press confirms, if any.
    """

    identity: Identity
    revision: str
    meant: str = field(default="", compare=False)


@dataclass
class _Outcome:
    """The result of the last save, shown until the workspace changes or the user leaves the URL `place`."""

    text: Text
    submission: Submission
    place: object = None


@dataclass
class _SaveState:
    """The state of one user's saves, shared by the overlapping runs of a page that a double click starts."""

    workspace: Workspace | None = None
    revision: str = ""
    arrived: _Press | None = None  # a press that came in since the last run began
    press: _Press | None = None  # the press that this run handles
    applied: _Press | None = None
    asked: tuple[Identity, str] | None = None
    outcome: _Outcome | None = None
    has_fault: bool = False  # whether a control of this run holds an invalid value
    saves: Counter[object] = field(default_factory=Counter)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def receive(self, press: _Press) -> None:
        self.arrived = press


def _save_state() -> _SaveState:
    return st.session_state.setdefault("desk", _SaveState())


def begin_run(workspace: Workspace) -> None:
    """Note the workspace, its revision and any pressed save button, before a page reads any data."""
    desk = _save_state()
    with desk.lock:
        desk.workspace, desk.revision, desk.has_fault = workspace, workspace.revision(), False
        desk.press, desk.arrived = None if desk.arrived == desk.applied else desk.arrived, None
        if desk.press and desk.press.identity != _UNDO:
            desk.outcome = None


def draft_key(form: str) -> str:
    """Return a widget key for a form's controls that changes each time the form is saved, to clear them."""
    return f"{form} {_save_state().saves[form]}"


def refuse_to_save(fault: Text) -> None:
    """Show an error about an input's value, and block the save buttons below that input for this run."""
    _save_state().has_fault = True
    notice(fault, "error")


def save_button(
    label: Text,
    *identity: object,
    doubt: Text | None = None,
    in_form: bool = False,
    presses_itself: bool = False,
    **options: Any,
) -> bool:
    """Draw a save button, and return whether to save now.

    `doubt` is a warning that the user must confirm before the save goes ahead.
    """
    desk, draw = _save_state(), st.form_submit_button if in_form else st.button

    def button(text: Text, meant: str, **more: Any) -> None:
        press = _Press(identity, desk.revision, meant)
        draw(str(text), key=f"save {press}", on_click=desk.receive, args=(press,), **more)

    button(label, "", **options)
    question = str(doubt or "")
    if presses_itself and not desk.press:
        desk.press = _Press(identity, desk.revision)
    if desk.press and desk.press == _Press(identity, desk.revision):
        if desk.has_fault:
            notice(Message("Nothing was saved. First mend what is marked above."), "error")
            return False
        if question in ("", desk.press.meant):
            return True
        desk.asked = (identity, question)
    if desk.asked == (identity, question):
        with st.container(key="question"):
            notice(paragraph(doubt, Message("Nothing is saved yet.")), "warning")
            button(Message("Yes, that is meant"), question)
            run_javascript(_SHOW_QUESTION)
    return False


@contextmanager
def saving(done: Text | None = None, then: st.Page | None = None) -> Iterator[None]:
    """Run the `with` block's writes as one save, then redraw the page with the success message `done`.

    The default message describes what was written. `then` is another page to open instead. If the save is
    refused, the error is shown and what the user typed stays.
    """
    desk = _save_state()
    assert desk.workspace and desk.press
    press, revision = desk.press, desk.revision
    submission = Submission(desk.workspace.path, revision)
    try:
        with desk.lock, submitting(submission):
            try:
                yield
            finally:
                if submission.revision != revision:
                    _note_outcome(desk, press, submission, done)
    except FleetError as refusal:
        if press != desk.applied:
            notice(refusal.message, "error")
            return
    else:
        if submission.revision == revision:
            _note_outcome(
                desk, press, submission, Message("There was nothing to change.") if done != "" else done
            )
            desk.applied = None  # the revision is unchanged, so the same button may well be pressed again
    if then:
        st.switch_page(then)
    st.rerun()


def _note_outcome(desk: _SaveState, press: _Press, submission: Submission, done: Text | None) -> None:
    changes = (Message("{change}.", change=change) for change in submission.changes.values())
    desk.outcome = _Outcome(paragraph(*changes) if done is None else done, submission)
    desk.applied, desk.asked = press, None
    desk.saves[press.identity[0]] += 1


def show_outcome() -> None:
    """Show what the last press of a save button saved, with any undo, or that the page was out of date."""
    desk, place = _save_state(), (st.context.url, st.query_params.to_dict())
    outcome = desk.outcome
    news: Text | None = None
    with st.container(key="outcome", horizontal=True, vertical_alignment="center", gap="xsmall"):
        if desk.press and desk.press.revision != desk.revision:
            notice(news := STALE, "warning")
        elif outcome and outcome.submission.revision == desk.revision and outcome.place in (None, place):
            news, outcome.place = None if outcome.place else outcome.text, place
            notice(outcome.text, "success")
            _offer_undo(desk, outcome)
        else:
            desk.outcome = None
    if str(news or ""):  # on a phone, the top of the page may be out of sight
        st.toast(literal_label(news or ""))


def _offer_undo(desk: _SaveState, outcome: _Outcome) -> None:
    changes = outcome.submission.changes
    if not (desk.workspace and changes and str(outcome.text)):
        return
    if save_button(tr("Undo this"), *_UNDO, icon=":material/undo:"):
        with saving(Message("Undone: {change}.", change=paragraph(*changes.values(), separator="; "))):
            for change in reversed(changes):
                undo(desk.workspace, change)
