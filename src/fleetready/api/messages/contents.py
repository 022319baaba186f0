"""Composing the text of the morning digest, the season review's message and the test message."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from fleetready.api.cache import open_study
from fleetready.domain.data.selection import Selection
from fleetready.domain.installation.automation import Automation
from fleetready.domain.text.messages import Message, Plural
from fleetready.domain.text.phrases import day, moment, quoted_list
from fleetready.importing.watching.folder import error_of_reading
from fleetready.importing.watching.series import overdue_exports, series_of
from fleetready.importing.watching.waiting_rows import waiting_rows
from fleetready.reporting.digest import Letter, Line, digest_subject, fleet_lines, letter_of
from fleetready.store.bookkeeping.arrivals import Arrival, Outcome, list_arrivals
from fleetready.store.file.workspace import Workspace

WATCHED_VIEW = {"view": "Watched folder"}
_REFUSAL_IS_NEWS = timedelta(days=3)


def digest_lines(
    workspace: Workspace, settings: Automation, now: datetime | None = None, farm: str | None = None
) -> list[Line]:
    """Return the lines of the morning digest: what needs attention on the farms that the user may see."""
    study = open_study(workspace, Selection(farm), now=now)
    return [*fleet_lines(study), *file_lines(workspace, settings, now or datetime.now())]


def digest_letter(workspace: Workspace, settings: Automation, now: datetime | None = None) -> Letter:
    lines = digest_lines(workspace, settings, now)
    return letter_of(digest_subject(lines, day(now or datetime.now())), lines, settings.link)


def files_needing_attention(arrivals: list[Arrival]) -> list[Arrival]:
    """Return the watched-folder files that need the user's attention.

    Those are the files waiting for confirmation, and the refused files that have no newer version.
    """
    latest = {(each.folder, each.file): each for each in arrivals}
    return [
        each
        for each in arrivals
        if each.outcome == Outcome.WAITING or (each.is_open and latest[each.folder, each.file] == each)
    ]


def file_lines(workspace: Workspace, settings: Automation, now: datetime) -> Iterator[Line]:
    arrivals = list_arrivals(workspace)
    found = files_needing_attention(arrivals)
    waiting = [each for each in found if each.outcome == Outcome.WAITING]
    refused = [each.file for each in found if each not in waiting and now - each.seen < _REFUSAL_IS_NEWS]
    said = [
        *(lost_folders(settings) if workspace.access.farms is None else ()),
        *(silent_since(each.file, each.since) for each in overdue_exports(arrivals, now)),
        waiting
        and Plural(
            "{count} file waits for you to confirm it: {files}.",
            "{count} files wait for you to confirm them, among them {files}.",
            len(waiting),
            files=quoted_list({series_of(each): each.file for each in waiting}.values(), 2),
        ),
        refused
        and Plural(
            "{count} file could not be read: {files}.",
            "{count} files could not be read: {files}.",
            len(refused),
            files=quoted_list(refused, 2),
        ),
        (rows := len(waiting_rows(workspace)))
        and Plural("{count} row waits for your answer.", "{count} rows wait for your answer.", rows),
    ]
    yield from (Line("files", text, "upload", WATCHED_VIEW) for text in said if text)


def lost_folders(settings: Automation) -> Iterator[Message]:
    """Yield a warning for each watched folder that cannot be read, giving its name but not its full path."""
    for folder in filter(error_of_reading, settings.folders):
        yield Message("The watched folder “{name}” cannot be read, so no file comes in.", name=folder.name)


def silent_since(file: str, since: datetime) -> Message:
    return Message(
        "A file like “{file}” used to come daily, and none has come since {since}.",
        file=file,
        since=moment(since),
    )


def review_letter(workspace: Workspace, link: str, pdf: Path, now: datetime | None = None) -> Letter:
    """Write the latest season's review to `pdf`, and return a message with its opening sentences.

    If the workspace has no data, nothing is written and the message is empty.
    """
    from fleetready.reporting.review import content, documents

    study = open_study(workspace, now=now)
    if not study.has_data:
        return Letter("", [])
    review = content.build_review(study.latest_season(), advises_from_all=True)
    pdf.write_bytes(documents.review_bytes(review, "pdf"))
    lines = [Line("review", sentence, "season_review") for sentence in review.lead]
    return letter_of(Message("FleetReady: the season review"), lines, link)


def test_letter(link: str) -> Letter:
    said = Message("Messages from FleetReady reach you here. This line opens the dashboard.")
    return letter_of(Message("FleetReady: a test"), [Line("test", said)], link)
