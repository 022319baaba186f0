"""The loop of the `serve` and `watch` commands: import from watched folders, then send due messages."""

import time
import traceback
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from fleetready.api.messages.sending import outcome_of, senders
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import Automation, read_automation
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled
from fleetready.importing.watching.rounds import FileOutcome, look_once
from fleetready.store.bookkeeping.arrivals import Outcome
from fleetready.store.file.workspace import Workspace

_PAUSE_SECONDS = 20


class Watcher:
    """A loop that imports new files from the watched folders, and sends the messages that are due.

    `settings` returns the path of the settings file, which is read anew for each round. `folders`, if given,
    replace that file's folders. After a round, `faults` lists its errors and `sent` the messages sent.
    """

    def __init__(
        self, workspace: Workspace, settings: Callable[[], Path | None], folders: Sequence[Path] = ()
    ) -> None:
        self._workspace, self._settings, self._folders = workspace, settings, folders
        self._revision = ""
        self.faults: list[Text] = []
        self.sent: list[Text] = []

    def round(self, now: datetime | None = None) -> list[FileOutcome]:
        """Import from each watched folder once, send the due messages, and return each file's outcome.

        An error with one folder or recipient does not stop the others.
        """
        self.faults, self.sent, looks, settings = [], [], list[FileOutcome](), Automation()
        with self._noting_faults():
            settings = read_automation(self._settings())
        if folders := self._folders or settings.folders:
            with self._noting_faults():
                # Only a change to the workspace can have confirmed a layout.
                revision, self._revision = self._revision, self._workspace.revision()
            for folder in folders:
                with self._noting_faults():
                    looks += look_once(
                        self._workspace, folder, now or datetime.now(), revision != self._revision
                    )
        with self._noting_faults():
            settings, earlier = Automation(), settings
            # The imports may have taken long, and someone may have lost their rights meanwhile.
            settings = read_automation(self._settings()) if earlier.recipients else earlier
        for sender in senders(self._workspace, settings, now) if self._workspace.path.exists() else ():
            with self._noting_faults():
                for send in sender.send_due():
                    said = labelled(sender.recipient.name, outcome_of(send))
                    (self.faults if send.has_failed else self.sent).append(said)
        return looks

    def keep_watching(self, tell: Callable[[Text], object]) -> None:
        """Import from the watched folders and send due messages repeatedly, until the process ends.

        `tell` is called with each thing to report. A warning that persists between rounds is reported once.
        """
        told: set[str] = set()
        while True:
            looks = [look for look in self.round() if look.outcome != Outcome.UNCHANGED]
            stored = (
                Message("Imported {name}.", name=each.file)
                for each in looks
                if each.outcome == Outcome.STORED
            )
            remarks = {str(text): None for look in looks for text in look.remarks}
            lasting = [*remarks, *map(str, self.faults)]
            for text in (*stored, *(text for text in lasting if text not in told), *self.sent):
                tell(text)
            told = {*map(str, self.faults), *remarks, *(told if looks else ())}
            time.sleep(_PAUSE_SECONDS)

    @contextmanager
    def _noting_faults(self) -> Iterator[None]:
        try:
            yield
        except FleetError as refusal:
            self.faults.append(refusal.message)
        except Exception:  # a bug in our code must not end the watching for the rest of the season
            self.faults.append(traceback.format_exc())
