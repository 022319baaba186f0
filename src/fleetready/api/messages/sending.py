"""Sending digests, alerts and reviews to each recipient when they are due, and never twice.

That holds even if several processes try at once.
"""

import hashlib
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextvars import copy_context
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cache
from pathlib import Path
from typing import TypeVar

from fleetready.api.cache import open_study
from fleetready.api.messages import contents
from fleetready.api.messages.delivery import deliver
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import Automation, Recipient
from fleetready.domain.temporary import temporary_folder
from fleetready.domain.text.languages import language_for
from fleetready.domain.text.messages import Message, Plural, Text, use_language
from fleetready.domain.text.names import name_key
from fleetready.domain.text.phrases import labelled, moment
from fleetready.reporting.digest import Letter, late_repairs, letter_of
from fleetready.store.bookkeeping.sends import Send, State, claim, list_sends, note_sends
from fleetready.store.file.workspace import Workspace

Result = TypeVar("Result")
NOT_SET_UP = Message(
    "No one is set up to get messages. The owner names them in the settings file, as "
    "docs/unattended.md shows."
)
_FIRST_PAUSE, _LONGEST_PAUSE = timedelta(minutes=5), timedelta(hours=1)  # doubled after each failure
_WHAT = {
    "digest": Message("The digest"),
    "alert": Message("An alert"),
    "review": Message("The season review"),
    "test": Message("A test"),
}
_STATES = {
    State.SENT: Message("It was sent on {when}."),
    State.SENDING: Message("Sending began on {when}. It is not known to have ended, and is not repeated."),
    State.NOTHING: Message("There was nothing to say on {when}."),
    State.FAILED: Message(
        "It failed on {when}: the server could not be reached, or refused it. Check the address and the "
        "password in the settings file."
    ),
    State.NO_ADDRESS: Message("It failed on {when}: Apprise does not understand the address."),
    State.NO_VARIABLE: Message(
        "It failed on {when}: the address names an environment variable that is not set."
    ),
}


def outcome_of(send: Send) -> Text:
    return labelled(_WHAT[send.what], _STATES[send.state].filled(when=moment(send.tried)))


@dataclass(frozen=True)
class RecipientSender:
    """The sender of one recipient's messages, in their language and limited to the farms they may see.

    `now` replaces the clock, to simulate other days.
    """

    workspace: Workspace
    settings: Automation
    recipient: Recipient
    now: datetime | None = None

    def preview(self) -> Letter:
        """Return the digest as it would be sent now. It has no sections if there is nothing to say."""
        return self._as_recipient(lambda own: contents.digest_letter(own, self.settings, self.now))

    def send_due(self) -> list[Send]:
        """Send the day's digest if its hour has come, and any new alerts. Retry failures after a pause."""
        digest = self.send_digest(is_patient=True) if self._moment.hour >= self.settings.hour else []
        return [*digest, *self.send_alerts(is_patient=True)]

    def send_digest(self, is_patient: bool = False) -> list[Send]:
        letter = cache(self.preview)
        return self._send("digest", [[str(self._moment.date())]], lambda _: letter(), is_patient)

    def send_alerts(self, is_patient: bool = False) -> list[Send]:
        """Send an alert on the repairs that have passed their allowed time and were not reported before."""

        def send(own: Workspace) -> list[Send]:
            lines = list(late_repairs(open_study(own, now=self.now)))

            def letter(places: Sequence[int]) -> Letter:
                subject = Plural(
                    "FleetReady: {count} repair has passed its allowed time",
                    "FleetReady: {count} repairs have passed their allowed time",
                    len(places),
                )
                return letter_of(subject, [lines[place] for place in places], self.settings.link)

            return self._send("alert", [line.repair for line in lines], letter, is_patient)

        return self._as_recipient(send) if self.recipient.at_once else []

    def send_review(self) -> list[Send]:
        """Send the latest season's review as a PDF, unless it has gone out today and nothing has changed."""
        with temporary_folder() as folder:
            pdf = folder / "review.pdf"
            write = cache(
                lambda: self._as_recipient(
                    lambda own: contents.review_letter(own, self.settings.link, pdf, self.now)
                )
            )
            key = f"{self._moment.date()} {self.workspace.revision()}"
            return self._send("review", [[key]], lambda _: write(), attachment=pdf)

    def send_test(self) -> list[Send]:
        letter = self._as_recipient(lambda _: contents.test_letter(self.settings.link))
        return self._send("test", [[uuid.uuid4().hex]], lambda _: letter)

    def last_sends(self) -> list[Send]:
        """Return the latest attempt to send each kind of message to each address, the newest first."""
        sends = list_sends(self.workspace).values()
        latest = {(each.recipient, each.what): each for each in sends if each.recipient in self._addresses}
        return sorted(latest.values(), key=lambda each: each.tried, reverse=True)

    @property
    def _moment(self) -> datetime:
        return self.now or datetime.now()

    @property
    def _addresses(self) -> dict[str, str]:
        """Return the recipient's addresses, each under a hash key that reveals nothing of the address."""
        name = name_key(self.recipient.name)
        return {_hash(name, place): address for place, address in enumerate(self.recipient.addresses)}

    def _as_recipient(self, work: Callable[[Workspace], Result]) -> Result:
        """Call `work` on the workspace with the recipient's rights and language, and return its result.

        The caller's language stays as it is.
        """
        access = self.recipient.access
        if access is None:
            raise FleetError(
                Message(
                    "{name} is not among the people who may enter, and gets nothing.",
                    name=self.recipient.name,
                )
            )
        context = copy_context()
        context.run(use_language, language_for([self.recipient.language]))
        return context.run(work, replace(self.workspace, access=access))

    def _send(
        self,
        what: str,
        things: Sequence[Sequence[str]],
        write: Callable[[Sequence[int]], Letter],
        is_patient: bool = False,
        attachment: Path | None = None,
    ) -> list[Send]:
        """Send each address a message on the `things` that it has not been sent, and return the attempts.

        A thing, such as a late repair, is given as the keys that identify it. `write` composes the message
        from the indices of the new things. An attempt is logged before it is made, so a killed process may
        lose a message but never sends one twice.
        """
        tried, known = [], list_sends(self.workspace) if things else {}
        for key, address in self._addresses.items():
            uids = [[_hash(key, what, each) for each in thing] for thing in things]
            earlier = [[known[uid] for uid in own if uid in known] for own in uids]
            new = [
                place
                for place, own in enumerate(earlier)
                if all(self._is_due(each, is_patient) for each in own)
            ]
            if not new:
                continue
            letter, before = write(new), [each for place in new for each in earlier[place]]
            tries = 1 + max((each.tries for each in before if each.has_failed), default=0)
            state = State.SENDING if letter.sections else State.NOTHING
            sends = [Send(uid, key, what, state, self._moment, tries) for place in new for uid in uids[place]]
            if claim(self.workspace, sends, before):
                if letter.sections:
                    state = deliver(address, letter, attachment)
                    note_sends(self.workspace, [replace(each, state=state) for each in sends])
                tried.append(replace(sends[0], state=state))
        return tried

    def _is_due(self, earlier: Send, is_patient: bool) -> bool:
        """Whether a message should be tried again, given the `earlier` attempt to send it.

        With `is_patient`, a failed attempt is retried only after a growing pause. Without, it is retried at
        once, and so is a message that had nothing to say.
        """
        if not is_patient:
            return earlier.has_failed or earlier.state == State.NOTHING
        pause = min(_FIRST_PAUSE * 2 ** min(earlier.tries - 1, 10), _LONGEST_PAUSE)
        return earlier.has_failed and self._moment - earlier.tried >= pause


def senders(
    workspace: Workspace, settings: Automation, now: datetime | None = None
) -> Iterator[RecipientSender]:
    """Yield a message sender for each configured recipient who has access to the workspace."""
    return (RecipientSender(workspace, settings, each, now) for each in settings.recipients if each.access)


def _hash(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:24]
