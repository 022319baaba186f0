"""The commands that a scheduler runs."""

from contextlib import suppress
from pathlib import Path
from typing import Annotated

import typer

from fleetready.cli.options import Db, Farm, Format, Output, Settings, app, fleet, workspace
from fleetready.cli.output import print_frame, print_note, printable
from fleetready.domain.errors import FleetError
from fleetready.domain.installation.automation import read_automation
from fleetready.domain.installation.sharing import settings_path
from fleetready.domain.text.messages import Message
from fleetready.domain.text.phrases import listing, paragraph


@app.command()
def watch(
    folder: Annotated[
        Path | None, typer.Argument(help="The folder to watch. [default: those in the settings file]")
    ] = None,
    once: Annotated[bool, typer.Option("--once", help="Look once and end, as for a scheduler.")] = False,
    settings: Settings = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Import the new and changed files of a folder, and send the messages that are due."""
    from fleetready.api.fleet.unattended import looks_result
    from fleetready.api.watcher import Watcher

    own, given = workspace(db), [folder.expanduser().resolve()] if folder else []
    automation = read_automation(settings or settings_path(own.path))
    if not (given or automation.folders or automation.recipients):
        raise FleetError(Message("Name a folder, here or under [watch] in the settings file."))
    watcher = Watcher(own, lambda: settings or settings_path(own.path), given)
    if not once:
        folders = listing(map(str, given or automation.folders), 9)
        print_note(Message("Watching {folders}. Press Ctrl+C to stop it.", folders=folders))
        with suppress(KeyboardInterrupt):
            watcher.keep_watching(print_note)
        return
    looks = watcher.round()
    if looks or not watcher.faults:
        print_frame(looks_result(looks), output)
    for said in watcher.sent:
        print_note(said)
    if watcher.faults:
        raise FleetError(paragraph(*watcher.faults, separator="\n"))


@app.command()
def digest(
    send: Annotated[
        bool, typer.Option("--send", help="Send each recipient theirs, unless they have had it today.")
    ] = False,
    farm: Farm = None,
    settings: Settings = None,
    db: Db = None,
    output: Output = Format.table,
) -> None:
    """Show or send the daily digest: what is down, late, due, to be ordered or waiting for an answer."""
    from fleetready.reporting.digest import TOPICS

    lines = fleet(db).digest(send=send, farm=farm, settings=settings)
    if output is not Format.table:
        print_frame(lines, output)
        return
    for note in lines.attrs["notes"]:
        print_note(note)
    for topic, own in lines.groupby("topic", sort=False):
        print(TOPICS[topic], *(f"  {printable(text)}" for text in own.text), sep="\n")
