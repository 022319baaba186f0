"""The `Fleet` methods that import from a watched folder, and send digests and reviews."""

from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fleetready.api.fleet.base import Base
from fleetready.api.results import result
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.installation.automation import Automation, read_automation
from fleetready.domain.installation.sharing import settings_path
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled, paragraph

if TYPE_CHECKING:
    from fleetready.api.messages.sending import RecipientSender
    from fleetready.importing.watching.rounds import FileOutcome
    from fleetready.store.bookkeeping.sends import Send
WATCH_COLUMNS = Columns("file", "outcome", "added", "updated", "waiting_rows", "import_id")
DIGEST_COLUMNS = Columns("topic", "farm", "machine", "text")


class Unattended(Base):
    def watch(self, folder: str | Path) -> pd.DataFrame:
        """Import the new and changed files of a folder. What needs a user's decision is left waiting.

        Args:
            folder: The folder to read, with its subfolders. It is never changed.

        Returns:
            A row for each `file`, with how many records it `added`. Its `outcome` is "stored", "waiting",
            "unchanged" or "refused", and the notes give the reasons.

        >>> fleet.watch("exports")[["outcome", "added"]].to_numpy().tolist()
        [['stored', 1]]
        """
        from fleetready.importing.watching.rounds import look_once

        return looks_result(look_once(self._workspace, Path(folder).expanduser().resolve(), datetime.now()))

    def digest(
        self, *, send: bool = False, farm: str | None = None, settings: str | Path | None = None
    ) -> pd.DataFrame:
        """List what needs attention now: what is down, late, due, to be ordered, or waiting for an answer.

        Args:
            send: Also send each recipient their own digest and alerts, unless they have had them.
            farm: One farm only.
            settings: The file that names the recipients. By default, `fleetready.toml` beside the workspace.

        Returns:
            A row for each line, with its `topic`, `farm`, `machine` and `text`.

        >>> _ = fleet.import_file("open repair.csv")
        >>> fleet.digest().query("topic == 'down'").machine.tolist()
        ['P2']
        """
        from fleetready.api.messages.contents import digest_lines

        if send and farm:
            raise FleetError(Message("Each recipient gets all of their farms, so a farm cannot be chosen."))
        self._require_workspace()
        lines = digest_lines(self._workspace, self._automation(settings), farm=farm)
        rows = ({name: getattr(line, name) for name in DIGEST_COLUMNS.names} for line in lines)
        notes = (
            self._send(settings, lambda sender: [*sender.send_digest(), *sender.send_alerts()])
            if send
            else []
        )
        nothing = None if lines else Message("There is nothing to say.")
        return result(DIGEST_COLUMNS.from_rows(rows), None, [nothing, *notes])

    def send_review(self, *, settings: str | Path | None = None) -> list[str]:
        """Send each recipient the latest season's review of their farms, as a PDF.

        Args:
            settings: As for `digest`.

        Returns:
            A sentence for each recipient, saying whether the review was sent.

        >>> fleet.send_review()
        Traceback (most recent call last):
        fleetready.domain.errors.FleetError: No one is set up to get messages...
        """
        self._require_workspace()
        return self._send(settings, lambda sender: sender.send_review())

    def _automation(self, settings: str | Path | None) -> Automation:
        return read_automation(Path(settings) if settings else settings_path(self._workspace.path))

    def _send(
        self, settings: str | Path | None, send: Callable[["RecipientSender"], list["Send"]]
    ) -> list[str]:
        """Call `send` for every recipient, and return a sentence on each outcome.

        If any message failed, raise an error with those sentences, once all recipients have been tried.
        """
        from fleetready.api.messages.sending import NOT_SET_UP, outcome_of, senders

        if not (everyone := list(senders(self._workspace, self._automation(settings)))):
            raise FleetError(NOT_SET_UP)
        sends = {sender.recipient.name: send(sender) for sender in everyone}
        said = [
            str(
                labelled(
                    name, paragraph(*map(outcome_of, own)) if own else Message("It has been sent already.")
                )
            )
            for name, own in sends.items()
        ]
        if any(each.has_failed for own in sends.values() for each in own):
            raise FleetError(paragraph(*said, separator="\n"))
        return said


def looks_result(looks: Iterable["FileOutcome"]) -> pd.DataFrame:
    rows, notes = [], list[Text]()
    for look in looks:
        reports = look.reports
        rows.append(
            {
                "file": look.file,
                "outcome": str(look.outcome),
                "added": sum(report.added for report in reports),
                "updated": sum(report.updated for report in reports),
                "waiting_rows": sum(each.waiting + each.rejected + each.gone_unanswered for each in reports),
                "import_id": reports[0].import_id if reports else None,
            }
        )
        notes += look.remarks
    return result(WATCH_COLUMNS.from_rows(rows).astype({"import_id": "Int64"}), None, notes)
