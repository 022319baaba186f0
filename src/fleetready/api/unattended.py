"""The part of `Fleet` that works while no one is looking."""

from collections.abc import Callable, Iterable
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from fleetready.api.results import result
from fleetready.domain.installation.automation import read_automation
from fleetready.domain.errors import FleetError
from fleetready.domain.frames import Columns
from fleetready.domain.text.messages import Message, Text
from fleetready.domain.text.phrases import labelled, paragraph
from fleetready.domain.installation.sharing import settings_path
from fleetready.store.file.workspace import Workspace

if TYPE_CHECKING:
    from fleetready.api.messages.sending import Post
    from fleetready.importing.watching.rounds import Look
    from fleetready.store.bookkeeping.sends import Send

WATCH_COLUMNS = Columns("file", "outcome", "added", "updated", "waiting_rows", "import_id")
DIGEST_COLUMNS = Columns("topic", "farm", "machine", "text")


class Unattended:
    _workspace: Workspace

    def _require_workspace(self) -> None:
        if not self._workspace.path.exists():
            raise FleetError(
                Message(
                    "There is no workspace at {path} yet. Import a file first.", path=self._workspace.path
                )
            )

    def watch(self, folder: str | Path) -> pd.DataFrame:
        """Import the new and changed files of a folder, and return a row for each file.

        Its `outcome` is "stored", "waiting", "unchanged" or "refused". The notes give the reasons.
        """
        from fleetready.importing.watching.rounds import look_once

        return looks_result(look_once(self._workspace, Path(folder).expanduser().resolve(), datetime.now()))

    def digest(
        self, *, send: bool = False, farm: str | None = None, settings: str | Path | None = None
    ) -> pd.DataFrame:
        """Return what needs attention now, a line in each row.

        With `send`, each recipient in the `settings` file also gets their own digest, unless they have had
        it today, and their alerts. That file is `fleetready.toml` beside the workspace, by default.
        """
        from fleetready.api.messages.contents import digest_lines

        if send and farm:
            raise FleetError(Message("Each recipient gets all of their farms, so a farm cannot be chosen."))
        self._require_workspace()
        lines = digest_lines(self._workspace, farm=farm)
        rows = ({name: getattr(line, name) for name in DIGEST_COLUMNS.names} for line in lines)
        notes = self._send(settings, lambda post: [*post.send_digest(), *post.send_alerts()]) if send else []
        nothing = None if lines else Message("There is nothing to say.")
        return result(DIGEST_COLUMNS.from_rows(rows), None, [nothing, *notes])

    def send_review(self, *, settings: str | Path | None = None) -> list[str]:
        """Send each recipient the latest season's review of their farms, and return what became of each."""
        self._require_workspace()
        return self._send(settings, lambda post: post.send_review())

    def _send(self, settings: str | Path | None, send: Callable[["Post"], list["Send"]]) -> list[str]:
        """Try everyone, and then refuse if any send has failed."""
        from fleetready.api.messages.sending import NOT_SET_UP, outcome_of, posts

        automation = read_automation(Path(settings) if settings else settings_path(self._workspace.path))
        if not (everyone := list(posts(self._workspace, automation))):
            raise FleetError(NOT_SET_UP)
        sends = {post.recipient.name: send(post) for post in everyone}
        said = [
            str(
                labelled(
                    name, paragraph(*map(outcome_of, own)) if own else Message("It has been sent already.")
                )
            )
            for name, own in sends.items()
        ]
        if any(each.has_failed for own in sends.values() for each in own):
            raise FleetError(paragraph(*said))
        return said


def looks_result(looks: Iterable["Look"]) -> pd.DataFrame:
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
