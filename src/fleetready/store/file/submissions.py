"""Refusing a dashboard page's writes if the workspace has changed since the page was drawn."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path

from fleetready.domain.errors import FleetError
from fleetready.domain.text.messages import Message, Text

STALE = Message(
    "Nothing was saved: this page was out of date, because something was changed elsewhere. It now shows "
    "how things stand. Check it, and try again."
)


class StaleError(FleetError):
    """The workspace has changed since the page was drawn."""


@dataclass
class Submission:
    """The writes of one press of a save button, made only if the workspace is as the page showed it.

    `revision` is the revision that the next write must find. `changes` are those made so far, by id.
    """

    path: Path
    revision: str
    changes: dict[int, Text] = field(default_factory=dict)


_current: ContextVar[Submission | None] = ContextVar("submission", default=None)


@contextmanager
def submitting(submission: Submission) -> Iterator[None]:
    """Make each write to the workspace in this `with` block fail if the page being saved is out of date."""
    token = _current.set(submission)
    try:
        yield
    finally:
        _current.reset(token)


def submission_to(path: Path) -> Submission | None:
    submission = _current.get()
    return submission if submission and submission.path == path else None
